"""From pings to what surveyors deliver. Each writer imports its own library, and only when it is used."""

from .batch import convert
from .writers import suffix_of as suffix_of

__all__ = ["convert"]
