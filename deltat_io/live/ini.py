"""`DeltaT.INI`, as Windows saves it."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import FormatError
from ..text import decoded

LARGEST = 1 << 20


@dataclass(frozen=True)
class Ini:
    """None where the file does not say."""

    sonar_host: str | None = None
    output_host: str | None = None
    output_port: int | None = None
    tilt: float | None = None


def _host(text: str) -> str:
    if re.fullmatch(r"[\d.]+", text):
        numbers = list(map(int, text.split(".")))
        if len(numbers) != 4 or max(numbers) > 255:
            raise ValueError
        return ".".join(map(str, numbers))  # A socket would take 010 as octal.
    if not re.fullmatch(r"[A-Za-z0-9.:_-]+", text):
        raise ValueError
    return text


def _port(text: str) -> int:
    if not 0 < int(text) < 65536:
        raise ValueError
    return int(text)


def _angle(text: str) -> float:
    if not math.isfinite(angle := float(text.replace(",", "."))):
        raise ValueError
    return angle


_KEYS: dict[str, tuple[str, Callable[[str], Any], str]] = {
    "ipaddress_sonar1": ("sonar_host", _host, "an address"),
    "ipaddress_output1": ("output_host", _host, "an address"),
    "remoteport_output1": ("output_port", _port, "a port from 1 to 65535"),
    "profiletiltangle": ("tilt", _angle, "an angle in degrees"),
}


def read_ini(path: str | os.PathLike[str]) -> Ini:
    """`IPAddress_Sonar1`, `IPAddress_Output1`, `RemotePort_Output1` and `ProfileTiltAngle`, from any section."""
    with Path(path).open("rb") as file:
        data = file.read(LARGEST + 1)
    if len(data) > LARGEST:
        raise FormatError(f"{path} is over {LARGEST >> 20} MiB, so it is no DeltaT.INI")
    return parse_ini(data, os.fspath(path))


def parse_ini(data: bytes, name: str) -> Ini:
    """Keys count in any section and any case, and the first of two wins, as on Windows."""
    values: dict[str, Any] = {}
    for number, line in enumerate(decoded(data).splitlines(), 1):
        key, _, text = (part.strip() for part in line.partition("="))
        text = re.split("[;#]", text)[0].strip().strip("\"'\x1a").strip()
        if key.lower() in _KEYS and text:
            field, convert, wanted = _KEYS[key.lower()]
            try:
                values.setdefault(field, convert(text))
            except ValueError:
                raise FormatError(f"{name}: line {number}: {key} takes {wanted}, not {text[:60]!r}") from None
    if not values:
        raise FormatError(
            f"{name} has none of IPAddress_Sonar1, IPAddress_Output1, RemotePort_Output1, ProfileTiltAngle"
        )
    return Ini(**values)
