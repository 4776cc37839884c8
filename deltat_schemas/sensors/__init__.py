"""Lines of text from serial sensors: NMEA 0183, TSS1 and sound velocity probes."""

from .instruments import Sbe37, SoundVelocity, Tss1, sbe37_columns
from .lines import END, LEAD, LONGEST_LINE, Line
from .nmea import NmeaSentence, register_nmea_sentence

__all__ = [
    "END",
    "LEAD",
    "LONGEST_LINE",
    "Line",
    "NmeaSentence",
    "Sbe37",
    "SoundVelocity",
    "Tss1",
    "register_nmea_sentence",
    "sbe37_columns",
]
