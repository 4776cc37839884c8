"""How an option is declared, and how its values are read. The options themselves stand with their subjects."""

from .declaration import Group, Option, changed, checked, declared, flag_of, lists_options, require_known, resolved
from .kinds import Assignments, Choice, Choices, Day, Duration, Files, Flag, Integer, Number, NumberOrWord
from .settings import read_settings
from .values import as_assignments, as_duration, as_list, as_size

__all__ = [
    "Assignments",
    "Choice",
    "Choices",
    "Day",
    "Duration",
    "Files",
    "Flag",
    "Group",
    "Integer",
    "Number",
    "NumberOrWord",
    "Option",
    "as_assignments",
    "as_duration",
    "as_list",
    "as_size",
    "changed",
    "checked",
    "declared",
    "flag_of",
    "lists_options",
    "read_settings",
    "require_known",
    "resolved",
]
