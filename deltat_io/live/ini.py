"""`DeltaT.INI`, as Windows saves it."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import FormatError
from ..text import decoded

_MIB = 1 << 20
LARGEST = _MIB
_HIGHEST_PORT = 65535
_END_OF_FILE = "\x1a"
"""Old DOS editors end a file with this."""


@dataclass(frozen=True)
class Ini:
    """None where the file does not say."""

    sonar_host: str | None = None
    output_host: str | None = None
    output_port: int | None = None
    tilt: float | None = None


def _host(text: str) -> str:
    if re.fullmatch(r"[\d.]+", text):
        return _ip_address(text)
    if not re.fullmatch(r"[A-Za-z0-9.:_-]+", text):
        raise ValueError
    return text


def _ip_address(text: str) -> str:
    """Without leading zeros: a socket would take 010 as octal."""
    numbers = [int(part) for part in text.split(".")]
    if len(numbers) != 4 or max(numbers) > 255:
        raise ValueError
    return ".".join(map(str, numbers))


def _port(text: str) -> int:
    port = int(text)
    if not 1 <= port <= _HIGHEST_PORT:
        raise ValueError
    return port


def _angle(text: str) -> float:
    """Windows writes a decimal comma in many countries."""
    angle = float(text.replace(",", "."))
    if not math.isfinite(angle):
        raise ValueError
    return angle


class _Key(NamedTuple):
    attribute: str
    """Of `Ini`."""
    parse: Callable[[str], Any]
    """Raises `ValueError`."""
    takes: str
    """What it takes, in words."""


_KEYS = {
    "ipaddress_sonar1": _Key("sonar_host", _host, "an address"),
    "ipaddress_output1": _Key("output_host", _host, "an address"),
    "remoteport_output1": _Key("output_port", _port, f"a port from 1 to {_HIGHEST_PORT}"),
    "profiletiltangle": _Key("tilt", _angle, "an angle in degrees"),
}


def read_ini(path: str | os.PathLike[str]) -> Ini:
    """`IPAddress_Sonar1`, `IPAddress_Output1`, `RemotePort_Output1` and `ProfileTiltAngle`, from any section."""
    with Path(path).open("rb") as file:
        data = file.read(LARGEST + 1)
    if len(data) > LARGEST:
        raise FormatError(f"{path} is over {LARGEST // _MIB} MiB, so it is no DeltaT.INI")
    return parse_ini(data, os.fspath(path))


def parse_ini(data: bytes, name: str) -> Ini:
    """Keys count in any section and any case, and the first of two wins, as on Windows."""
    ini = Ini()
    for number, line in enumerate(decoded(data).splitlines(), 1):
        spelt_key, text = _key_and_value(line)
        key = _KEYS.get(spelt_key.lower())
        if key is None or not text:
            continue
        try:
            value = key.parse(text)
        except ValueError:
            raise FormatError(f"{name}: line {number}: {spelt_key} takes {key.takes}, not {text[:60]!r}") from None
        if getattr(ini, key.attribute) is None:
            ini = replace(ini, **{key.attribute: value})
    if ini == Ini():
        raise FormatError(
            f"{name} has none of IPAddress_Sonar1, IPAddress_Output1, RemotePort_Output1, ProfileTiltAngle"
        )
    return ini


def _key_and_value(line: str) -> tuple[str, str]:
    """The value is without its comment and its quotes."""
    key, _, rest = line.partition("=")
    value = re.split("[;#]", rest)[0]
    value = value.strip().strip("\"'" + _END_OF_FILE)
    return key.strip(), value.strip()
