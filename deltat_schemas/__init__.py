"""Imagenex DeltaT and EdgeTech JSF formats as `construct` Structs that parse and build without loss."""

from .derived import beam_angles, center_ping_time, scaled_samples, slant_ranges
from .engine.record import Record
from .errors import FieldError, RecordError
from .imagenex.beams import BeamPing, IdleMessage
from .imagenex.control import ExternalControl
from .imagenex.head import HeadReply, SwitchCommand
from .imagenex.profile import Comment, ProfilePing
from .imagenex.raw import RawShot
from .introspection import describe
from .jsf.message import JsfMessage, register_jsf_message
from .jsf.packets import join_packets
from .schema import Schema
from .sensors.instruments import Sbe37, SoundVelocity, Tss1
from .sensors.nmea import NmeaSentence, register_nmea_sentence

__all__ = [
    "BeamPing",
    "Comment",
    "ExternalControl",
    "FieldError",
    "HeadReply",
    "IdleMessage",
    "JsfMessage",
    "NmeaSentence",
    "ProfilePing",
    "RawShot",
    "Record",
    "RecordError",
    "Sbe37",
    "Schema",
    "SoundVelocity",
    "SwitchCommand",
    "Tss1",
    "beam_angles",
    "center_ping_time",
    "describe",
    "join_packets",
    "register_jsf_message",
    "register_nmea_sentence",
    "scaled_samples",
    "slant_ranges",
]
