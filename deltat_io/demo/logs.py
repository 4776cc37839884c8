"""The text files that come off a boat."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..files import build_record
from ..output import whole_file
from .sensors import Sensor, Values
from .world import Array, Pose, Times


def write_text(path: Path, lines: Iterable[str]) -> None:
    with whole_file(path) as file:
        for line in lines:
            file.write(f"{line}\r\n".encode())


def stamped(time: np.datetime64, values: Values) -> str:
    """A sensor's line, with a logger's stamp before it."""
    text = build_record(values).decode().strip()
    return f"{time.astype('datetime64[ms]')}Z {text}"


def sensor_lines(sensor: Sensor, pose: Pose) -> list[str]:
    """What a logger writes of a sensor that sends at each pose."""
    lines = []
    for row, time in enumerate(pose.time):
        for values in sensor(pose, row):
            lines.append(stamped(time, values))
    return lines


def write_tide(path: Path, times: Times, levels: Array) -> None:
    lines = ["time (UTC),level (m)"]
    for time, level in zip(times, levels, strict=True):
        lines.append(f"{time.item():%Y-%m-%d %H:%M},{level:.3f}")
    write_text(path, lines)
