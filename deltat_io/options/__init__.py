"""How an option is declared, and how its values are read."""

from .values import as_assignments, as_duration, as_list, as_size, check_names_of

__all__ = ["as_assignments", "as_duration", "as_list", "as_size", "check_names_of"]
