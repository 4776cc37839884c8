"""Lines of text from serial sensors: NMEA 0183, TSS1 and sound velocity probes."""

from .instruments import Sbe37, SoundVelocity, Tss1, sbe37_columns
from .lines import COMMENT, LONGEST_LINE, Found, Line, one_line, text_codec, text_span
from .nmea import NmeaSentence, register_nmea_sentence
from .stamps import arrival_in

__all__ = [
    "COMMENT",
    "LONGEST_LINE",
    "Found",
    "Line",
    "NmeaSentence",
    "Sbe37",
    "SoundVelocity",
    "Tss1",
    "arrival_in",
    "one_line",
    "register_nmea_sentence",
    "sbe37_columns",
    "text_codec",
    "text_span",
]
