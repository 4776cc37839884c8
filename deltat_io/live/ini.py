"""The addresses in the vendor's settings files.

DeltaT.exe keeps them in `DeltaT.INI`, as `Key=value`. The beamformer for Linux keeps them in `Linux_DeltaT.INI`, under
other names, with `Key:` on one line and its value on the next. The vendor's documents do not describe that file: its
layout is the one that public launch scripts write for version 1023.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterator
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
_KEY_AND_VALUE = re.compile(r"(?P<key>[A-Za-z][\w \t]*)[=:](?P<value>.*)")
_LONGEST_QUOTE = 60
"""Characters of a bad value that an error shows."""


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


_SONAR_HOST = _Key("sonar_host", _host, "an address")
_OUTPUT_HOST = _Key("output_host", _host, "an address")
_OUTPUT_PORT = _Key("output_port", _port, f"a port from 1 to {_HIGHEST_PORT}")
_TILT = _Key("tilt", _angle, "an angle in degrees")

_WINDOWS_KEYS = {
    "IPAddress_Sonar1": _SONAR_HOST,
    "IPAddress_Output1": _OUTPUT_HOST,
    "RemotePort_Output1": _OUTPUT_PORT,
    "ProfileTiltAngle": _TILT,
}
_LINUX_KEYS = {"IPAddress": _SONAR_HOST, "UDPAddress": _OUTPUT_HOST, "UDPPort": _OUTPUT_PORT}
_LINUX_NAMES = {name.lower() for name in _LINUX_KEYS}


class _Entry(NamedTuple):
    key: str
    """As the file spells it."""
    value: str
    line: int
    """The number of the value's line."""


def read_ini(path: str | os.PathLike[str]) -> Ini:
    """The addresses and the tilt in a `DeltaT.INI`, or the addresses in a `Linux_DeltaT.INI`."""
    with Path(path).open("rb") as file:
        data = file.read(LARGEST + 1)
    if len(data) > LARGEST:
        raise FormatError(f"{path} is over {LARGEST // _MIB} MiB, so it is no DeltaT.INI")
    return parse_ini(data, os.fspath(path))


def parse_ini(data: bytes, name: str) -> Ini:
    """The keys for Windows are tried first: in that file, a plain `IPAddress` could be any device's."""
    entries = list(_entries(decoded(data)))
    for keys in (_WINDOWS_KEYS, _LINUX_KEYS):
        ini = _values_of(keys, entries, name)
        if ini != Ini():
            return ini
    raise FormatError(
        f"{name} has none of {', '.join(_WINDOWS_KEYS)}; nor, as on Linux, a value for any of {', '.join(_LINUX_KEYS)}"
    )


def _values_of(keys: dict[str, _Key], entries: list[_Entry], name: str) -> Ini:
    """Keys count in any section and any case, and the first of two wins, as on Windows."""
    in_lower_case = {spelling.lower(): key for spelling, key in keys.items()}
    ini = Ini()
    for entry in entries:
        key = in_lower_case.get(entry.key.lower())
        if key is None:
            continue
        try:
            value = key.parse(entry.value)
        except ValueError:
            quote = entry.value[:_LONGEST_QUOTE]
            raise FormatError(f"{name}: line {entry.line}: {entry.key} takes {key.takes}, not {quote!r}") from None
        if getattr(ini, key.attribute) is None:
            ini = replace(ini, **{key.attribute: value})
    return ini


def _entries(text: str) -> Iterator[_Entry]:
    """The keys that have a value. It stands on the key's line or, after `Key:`, on the next that is not blank."""
    waiting_key = None
    for number, whole_line in enumerate(text.splitlines(), 1):
        line = _without_comment_and_quotes(whole_line)
        if not line:
            continue
        if line.lower() in _LINUX_NAMES:  # Its colon was left out.
            waiting_key = line
            continue
        match = _KEY_AND_VALUE.fullmatch(line)
        if match is None:
            if waiting_key:
                yield _Entry(waiting_key, line, number)
            waiting_key = None
            continue
        key = match["key"].strip()
        value = _without_comment_and_quotes(match["value"])
        if value:
            yield _Entry(key, value, number)
        waiting_key = key if line.endswith(":") and not value else None


def _without_comment_and_quotes(text: str) -> str:
    before_comment = re.split("[;#]", text)[0]
    return before_comment.strip().strip("\"'" + _END_OF_FILE).strip()
