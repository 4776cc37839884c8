"""What `info` says of a cast or a tide file. `docs/water.md` lists the keys."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arrays import Array
from ...times import time_text
from .cast_files import CastFile, Column
from .cleaning import CleanedCast
from .findings import LeftOut, reasons_in
from .recognition import WaterFile
from .tide import longest_bridged
from .tide_files import TideFile


def summary_of(file: WaterFile) -> dict[str, Any]:
    contents = file.contents
    own = _of_casts(contents) if isinstance(contents, CastFile) else _of_tide(contents)
    notes = [note.text for note in file.findings.notes]
    return {"file": file.findings.file, "bytes": file.size, **own, "notes": notes}


def _of_casts(file: CastFile) -> dict[str, Any]:
    times = [cleaned.cast.seconds for cleaned in file.casts if math.isfinite(cleaned.cast.seconds)]
    return {
        "format": "cast",
        "maker": file.maker or None,
        "records": sum(len(cleaned.lines) for cleaned in file.casts),
        "start": _time(min(times, default=math.nan)),
        "end": _time(max(times, default=math.nan)),
        "columns": {
            "pressure" if file.depth.is_pressure else "depth": [_cast_column(file.depth)],
            "sound_velocity": [_cast_column(file.velocity)],
        },
        "casts": [_of_cast(cleaned) for cleaned in file.casts],
    }


def _cast_column(column: Column) -> dict[str, Any]:
    return _column(column.place, str(column.title), column.unit_symbol)


def _of_cast(cleaned: CleanedCast) -> dict[str, Any]:
    return {
        "time": _time(cleaned.cast.seconds),
        "depth": _span(cleaned.cast.depths),
        "sound_velocity": _span(cleaned.cast.velocities),
        **_counts(cleaned.left_out),
    }


def _of_tide(file: TideFile) -> dict[str, Any]:
    curve = file.curve
    titles = file.layout.header.titles
    zones = ", ".join(zone.name or "UTC" for zone in file.zones)
    return {
        "format": "tide",
        "records": len(file.lines),
        "start": _time(curve.times[0]),
        "end": _time(curve.times[-1]),
        "columns": {
            "time": [_column(place, titles[place], zones) for place in file.layout.when],
            "level": [_column(place, titles[place], file.layout.unit) for place in file.layout.levels],
        },
        "level": _span(curve.values),
        "interval": curve.interval or None,
        "gaps": len(curve.gaps(longest_bridged(curve))),
        **_counts(file.left_out),
    }


def _column(place: int, title: str, unit: str) -> dict[str, Any]:
    return {"number": place + 1, "title": title or None, "unit": unit}


def _counts(left_out: Array) -> dict[str, Any]:
    return {
        "used": int(np.count_nonzero(left_out == LeftOut.NO)),
        "left_out": {reason.name.lower(): int(np.count_nonzero(left_out == reason)) for reason in reasons_in(left_out)},
    }


def _span(values: Array) -> list[float]:
    return [round(float(values.min()), 3), round(float(values.max()), 3)]


def _time(seconds: float) -> str | None:
    return f"{time_text(seconds)}+00:00" if math.isfinite(seconds) else None
