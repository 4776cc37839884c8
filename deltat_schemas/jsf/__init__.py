"""EdgeTech JSF: a 16-byte header, then a body whose layout the message type names. Everything is little-endian."""

from .common import SIDE_SCAN, SUB_BOTTOM
from .message import JsfMessage, register_jsf_message
from .packets import TRACE_TYPES, join_packets
from .sonar import SAMPLE_TYPES, SonarData

__all__ = [
    "SAMPLE_TYPES",
    "SIDE_SCAN",
    "SUB_BOTTOM",
    "TRACE_TYPES",
    "JsfMessage",
    "SonarData",
    "join_packets",
    "register_jsf_message",
]
