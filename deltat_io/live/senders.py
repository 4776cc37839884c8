"""Telling apart the devices that send to one UDP port. No I/O."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

SENDER = "_sender"
"""In a record that came over UDP: its sender, as `HOST:PORT`."""
SENDER_NAME = "_sender_name"
"""In a sensor's record: the name of its sender, if another sent such lines first. See `SenderNames`."""
MOST_SENDERS = 64
OTHERS = "others"
"""What all senders past `MOST_SENDERS` are called."""

_RESTART = timedelta(seconds=5)
"""A device that has been silent for this long may come back from a new port."""
_MOST_SINGLE_USE_PORTS = 4
"""A host that has sent just one line from each of so many ports opens a new port for every datagram."""
_TALKER = re.compile(rb"[$!](G|P[A-Z]{3}|[A-Z]{2})")
"""Every satellite system has a talker that starts with G, and one receiver uses several."""


class SentBytes(bytes):
    """Bytes that know their `sender`, so that a recorder can fill in `{sender}`."""

    sender: str

    @classmethod
    def of(cls, data: bytes, sender: str) -> Self:
        sent = cls(data)
        sent.sender = sender
        return sent


def host_of(sender: str) -> str:
    return sender.rpartition(":")[0]


def _device_kind(line: bytes) -> bytes:
    """What sort of device sent a line. Unless a log names them, a reader takes two devices of one sort for one."""
    talker = _TALKER.search(line)
    if talker:
        return talker[1]
    if line.lstrip().startswith(b":"):
        return b"TSS1"
    return b"SBE 37" if b"," in line else b"probe"


@dataclass
class _Device:
    name: str
    sender: str
    last_heard: datetime
    lines: int = 0
    former_sender: str = ""


class SenderNames:
    """Gives a name to each device but the first of its kind, such as `udp-127-0-0-1-5001` to a second gyro.

    A device is known by its address and port. But the port is often one that the system picked, and changes when the
    device restarts. So a new port carries on for one of the same host that has fallen silent. If the old port is heard
    again after all, they are two devices.
    """

    def __init__(self) -> None:
        self._devices: dict[bytes, list[_Device]] = {}
        self._count = 0

    def name_of(self, sender: str, line: bytes, arrival: datetime) -> str:
        """Empty for the first device of its kind."""
        kind = _device_kind(line)
        alike = self._devices.get(kind, [])
        device = _known_as(sender, alike) or _moved_to(sender, alike, arrival)
        if device is None:
            if self._count >= MOST_SENDERS:
                return OTHERS
            name = _name_for(sender) if alike else ""
            device = _Device(name, sender, arrival)
            self._devices[kind] = [*alike, device]
            self._count += 1
        device.last_heard = arrival
        device.lines += 1
        return device.name


def _name_for(sender: str) -> str:
    """One word, as a log's reader expects beside a stamp."""
    numbers = re.findall(r"\w+", sender)
    return "-".join(["udp", *numbers])


def _known_as(sender: str, alike: list[_Device]) -> _Device | None:
    for device in alike:
        if device.sender == sender:
            return device
    return None


def _moved_to(sender: str, alike: list[_Device], arrival: datetime) -> _Device | None:
    """The device that a new sender carries on for, if there is one. It is given its new port."""
    on_host = [device for device in alike if host_of(device.sender) == host_of(sender)]
    if any(device.former_sender == sender for device in on_host):
        return None
    heard_once = [device for device in on_host if device.lines == 1]
    silent = [device for device in on_host if arrival - device.last_heard > _RESTART]
    candidates = heard_once if len(heard_once) >= _MOST_SINGLE_USE_PORTS else silent
    if not candidates:
        return None
    device = candidates[0]
    device.former_sender = device.sender
    device.sender = sender
    device.lines = 0
    return device
