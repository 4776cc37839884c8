"""EdgeTech JSF: a 16-byte header, then a body whose layout the message type names. Everything is little-endian."""

from .bathymetry import Bathymetry
from .common import PORT_SIDE, SIDE_SCAN, STARBOARD_SIDE, SUB_BOTTOM
from .message import JsfMessage, register_jsf_message
from .packets import join_packets
from .sonar import SAMPLE_TYPES, SonarData

__all__ = [
    "PORT_SIDE",
    "SAMPLE_TYPES",
    "SIDE_SCAN",
    "STARBOARD_SIDE",
    "SUB_BOTTOM",
    "Bathymetry",
    "JsfMessage",
    "SonarData",
    "join_packets",
    "register_jsf_message",
]
