"""The lines of `deltat info` for a cast or a tide file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ..survey.water import LeftOut

_SHOWN_CASTS = 20


def water_lines(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """The label and the text of each."""
    for quantity, columns in summary["columns"].items():
        yield f"{quantity.replace('sound_', '')} from", _columns(columns)
    if "level" in summary:
        yield from _tide(summary)
    casts = summary.get("casts", [])
    for cast in casts[:_SHOWN_CASTS]:
        yield from _cast(cast)
    if len(casts) > _SHOWN_CASTS:
        yield "", f"and {len(casts) - _SHOWN_CASTS} more casts, which --json lists"
    for note in summary["notes"]:
        yield "note", note


def _columns(columns: list[Mapping[str, Any]]) -> str:
    texts = []
    for column in columns:
        title = f" {column['title']!r}" if column["title"] else ""
        texts.append(f"{column['number']}{title}")
    noun = "column" if len(columns) == 1 else "columns"
    return f"{noun} {', '.join(texts)}, in {columns[0]['unit']}"


def _cast(cast: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield "cast", _time(cast["time"])
    shallowest, deepest = cast["depth"]
    slowest, fastest = cast["sound_velocity"]
    yield "", f"{shallowest:.2f} to {deepest:.2f} m deep, {slowest:.1f} to {fastest:.1f} m/s"
    yield "", _readings(cast)


def _tide(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield "time", f"{_time(summary['start'])} to {_time(summary['end'])}"
    lowest, highest = summary["level"]
    yield "level", f"{lowest:.3f} to {highest:.3f} m"
    yield "readings", _readings(summary)
    if summary["interval"]:
        yield "", f"one every {_duration(summary['interval'])}; gaps too long to bridge: {summary['gaps']}"


def _duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.4g} min"


def _time(text: str | None) -> str:
    if text is None:
        return "with no time"
    return text.replace("T", " ").replace("+00:00", " UTC")


def _readings(counts: Mapping[str, Any]) -> str:
    left_out = [f"{count:,} {LeftOut[reason.upper()].wording}" for reason, count in counts["left_out"].items()]
    return f"{counts['used']:,} used; left out: {', '.join(left_out) or 'none'}"
