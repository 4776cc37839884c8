"""Imagenex DeltaT and EdgeTech JSF formats as `construct` Structs that parse and build without loss."""

# First, so that NumPy and construct load near the top of the stack. Deep in it, Python 3.11 takes half as long again.
from .engine import Record

# isort: split
from .catalog import register_format
from .companions import FileHeader, TextLine
from .derived import beam_angles, center_ping_time, scaled_samples, slant_ranges
from .errors import FieldError, RecordError
from .framed import Framed
from .imagenex import BeamPing, Comment, ExternalControl, HeadReply, IdleMessage, ProfilePing, RawShot, SwitchCommand
from .introspection import describe
from .jsf import JsfMessage, join_packets, register_jsf_message
from .own_meaning import Meaning
from .sbet import Sbet
from .schema import Schema
from .sensors import NmeaSentence, Sbe37, SoundVelocity, Tss1, register_nmea_sentence

__all__ = [
    "BeamPing",
    "Comment",
    "ExternalControl",
    "FieldError",
    "FileHeader",
    "Framed",
    "HeadReply",
    "IdleMessage",
    "JsfMessage",
    "Meaning",
    "NmeaSentence",
    "ProfilePing",
    "RawShot",
    "Record",
    "RecordError",
    "Sbe37",
    "Sbet",
    "Schema",
    "SoundVelocity",
    "SwitchCommand",
    "TextLine",
    "Tss1",
    "beam_angles",
    "center_ping_time",
    "describe",
    "join_packets",
    "register_format",
    "register_jsf_message",
    "register_nmea_sentence",
    "scaled_samples",
    "slant_ranges",
]
