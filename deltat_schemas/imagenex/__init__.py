"""Imagenex DeltaT: what DeltaT.exe records and sends, and the packets of the sonar head. Integers are big-endian."""

from .beams import BINS, BeamPing, IdleMessage
from .control import ExternalControl
from .head import PAYLOAD, HeadReply, SwitchCommand, with_reply
from .profile import Comment, ProfilePing, center_shift
from .raw import RawShot

__all__ = [
    "BINS",
    "PAYLOAD",
    "BeamPing",
    "Comment",
    "ExternalControl",
    "HeadReply",
    "IdleMessage",
    "ProfilePing",
    "RawShot",
    "SwitchCommand",
    "center_shift",
    "with_reply",
]
