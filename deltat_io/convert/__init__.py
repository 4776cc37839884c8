"""From pings to what surveyors deliver. Each writer imports its own library, and only when it is used."""

from .batch import convert

__all__ = ["convert"]
