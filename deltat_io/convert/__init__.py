"""From pings to what surveyors deliver. Each writer imports its own library, and only when it is used."""

from . import batch as batch
from . import writers as writers
from .batch import convert
from .writers import WRITERS as WRITERS

__all__ = ["convert"]
