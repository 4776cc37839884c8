"""Lines of text from serial sensors: NMEA 0183, TSS1 and sound velocity probes."""

from .instruments import Sbe37, SoundVelocity, Tss1, sbe37_columns
from .line_text import COMMENT, GPSD_JSON, LONGEST_LINE, one_line, text_codec, text_span
from .lines import Found, Line
from .nmea import NmeaSentence, register_nmea_sentence, sentence_of
from .stamps import ZEROED, Stamp, arrival_in, stamp_of
from .token_table import Fields

__all__ = [
    "COMMENT",
    "GPSD_JSON",
    "LONGEST_LINE",
    "ZEROED",
    "Fields",
    "Found",
    "Line",
    "NmeaSentence",
    "Sbe37",
    "SoundVelocity",
    "Stamp",
    "Tss1",
    "arrival_in",
    "one_line",
    "register_nmea_sentence",
    "sbe37_columns",
    "sentence_of",
    "stamp_of",
    "text_codec",
    "text_span",
]
