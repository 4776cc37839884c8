"""A file's summary, for people."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from deltat_schemas.catalog import KINDS
from deltat_schemas.jsf import SIDE_SCAN, SUB_BOTTOM
from deltat_schemas.structs import is_shipped

from ..text import printable

_SHOWN_DAMAGE = 3


def summary_text(summary: Mapping[str, Any]) -> str:
    lines = [summary["file"], *(f"  {label:<16}{text}" for label, text in _lines(summary))]
    return "\n".join(map(printable, lines))


def _counted(counts: Mapping[Any, int], name: Any = str) -> str:
    return ", ".join(f"{name(key)} ({count})" if len(counts) > 1 else name(key) for key, count in counts.items())


def _size(count: int) -> str:
    power = min((len(str(count)) - 1) // 3, 4)
    return f"{count / 1000**power:,.1f} {' kMGT'[power]}B" if power else f"{count} byte{'s' * (count != 1)}"


def _span(ends: list[float], unit: str = "", scale: float = 1) -> str:
    low, high = (f"{end / scale:g}" for end in ends)
    return f"{low if low == high else f'{low} to {high}'} {unit}".strip()


def _pings(pings: Mapping[str, Any]) -> str:
    rate = f" at {pings['ping_rate']:g} a second" if pings["ping_rate"] else ""
    return f"{pings['pings']} pings{rate}, {pings['missing_pings'] or 'none'} missing"


def _channel(subsystem: int, channel: int) -> str:
    side = {0: "port", 1: "starboard"}.get(channel, "")
    role = f"side scan {side}" if subsystem in SIDE_SCAN else "sub-bottom" if subsystem in SUB_BOTTOM else ""
    return f"subsystem {subsystem}, channel {channel}{f' ({role.strip()})' if role else ''}"


def _lines(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    form, kinds = summary["format"], summary.get("kinds", {})
    has_messages = "messages" in summary
    is_imagenex = form in KINDS and is_shipped(KINDS[form]) and not has_messages
    versions = _counted(summary.get("versions", {}), (lambda number: f"1.{number:0>2}") if is_imagenex else str)
    yield "format", (form or "none") + f", {'protocol' if has_messages else 'version'} {versions}" * bool(versions)
    yield (
        "records",
        f"{summary['records']} in {_size(summary['bytes'])}" + (f": {_counted(kinds)}" if len(kinds) > 1 else ""),
    )
    if summary["start"]:
        start, end = (datetime.fromisoformat(summary[key]) for key in ("start", "end"))
        clock = "UTC" if start.tzinfo else "by the recording clock"
        length = timedelta(seconds=round((end - start).total_seconds()))
        yield "time", f"{start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S} {clock} ({length})"
    if box := summary["bounding_box"]:
        yield "latitude", f"{box['south']:.6f} to {box['north']:.6f}"
        yield "longitude", f"{box['west']:.6f} to {box['east']:.6f}"
    for axis, ends in summary.get("projected_box", {}).items():
        yield axis, f"{ends[0]:.2f} to {ends[1]:.2f} m"
    if summary["records"] and not box and "projected_box" not in summary:
        yield "position", "none"
    if "pings" in summary:
        yield "pings", _pings(summary)
    for key, unit, scale in (
        ("beams", "", 1),
        ("range", "m", 1),
        ("frequency", "kHz", 1000),
        ("sound_velocity", "m/s", 1),
    ):
        if key in summary:
            yield key.replace("_", " "), _span(summary[key], unit, scale)
    orders = {group: summary.get(f"{group}_float_orders") for group in ("sensor", "offset")}
    if any(orders.values()):
        yield "float order", "; ".join(f"{group} {_counted(counts)}" for group, counts in orders.items() if counts)
    for n, channel in enumerate(summary.get("channels", ())):
        yield "channels" * (n == 0), _channel(channel["subsystem"], channel["channel"])
        chirp = channel.get("start_frequency", [])[:1] + channel.get("end_frequency", [])[1:]
        parts = (
            [_pings(channel), _span(channel["sample_count"], "samples")] if channel["pings"] else ["no first packet"]
        )
        yield "", "  " + ", ".join(parts + ([_span(chirp, "kHz", 1000)] if any(chirp) else []))
    for n, (number, count) in enumerate(summary.get("messages", {}).items()):
        body = KINDS[form].bodies.get(int(number))
        yield "messages" * (n == 0), f"{count} of type {number} ({body.title if body else 'bytes'})"
    if "sentences" in summary:
        yield "sentences", _counted(summary["sentences"])
    for n, source in enumerate(summary.get("sources", ())):
        rate = f"{source['rate']:g} a second" if source["rate"] else "once"
        gaps = f"gaps: {source['gaps']}, the longest {source['longest_gap']:g} s" if source["gaps"] else "no gap"
        yield "sources" * (n == 0), f"{source['name']}: {', '.join(source['quantities'])}"
        yield "", f"  {rate}, {source['start'].replace('T', ' ')} to {source['end'].replace('T', ' ')}, {gaps}"
    places = ", ".join(f"{d['length']} at byte {d['offset']}" for d in summary["damage"][:_SHOWN_DAMAGE])
    more = "; deltat check lists them all" * (summary["damaged_stretches"] > _SHOWN_DAMAGE)
    yield "damage", f"{summary['damaged_bytes']} bytes: {places}{more}" if places else "none"
