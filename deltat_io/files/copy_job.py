"""`copy`: its options, and which input goes to which output."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from construct import ConstructError

from deltat_schemas.catalog import suffixes

from ..errors import EXPECTED, DataWarning, OptionError, explain, warn
from ..options import as_assignments, as_duration, as_list, as_size, changed, declared, flag_of, lists_options, resolved
from ..output import CONVERTED_SUFFIXES, NAME, Writable, claim, one_each
from ..remarks import PINGS, Remarks
from ..stream import FloatOrders, Readable, Source, sources_of
from ..tables import as_datetime64
from ..track import Navigation, TrackOptions, report_track
from .copy_loop import Copier
from .edits import Edit, SetFields
from .merge import MergeNavigation
from .parts import Splitter
from .record_filter import Choice
from .versions import VERSIONS, To80, ToVersion


@dataclass
class Outcome:
    written: list[Path] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)
    """The name of each input that could not be used, with the reason."""


@dataclass
class Copied(Outcome):
    read: int = 0
    kept: int = 0
    """Of the records that were read."""


@lists_options(TrackOptions)
def copy(
    inputs: Readable | Iterable[Readable],
    output: Writable,
    *,
    start: datetime | np.datetime64 | str | None = None,
    end: datetime | np.datetime64 | str | None = None,
    first_ping: int | None = None,
    last_ping: int | None = None,
    message_type: int | Iterable[int] | None = None,
    subsystem: int | Iterable[int] | None = None,
    channel: int | Iterable[int] | None = None,
    keep_damage: bool = False,
    set: Mapping[str, Any] | None = None,
    to: str | int | None = None,
    split_size: int | str | None = None,
    split_time: float | str | None = None,
    force: bool = False,
    overwrite: bool = False,
    float_order: FloatOrders = None,
    **navigation: Unpack[TrackOptions],
) -> Copied:
    """Join, select, repair, edit and split files, as `deltat copy` does. All else stays the same, bit for bit.

    `set` maps fields to values. `nav` and the other options of `read_track` merge navigation. With `{name}` in
    `output`, each input gets its own, and a bad one is in the result's `failed`. `overwrite` is the same as `force`.
    """
    pings, types = (first_ping, last_ping), map(as_list, (message_type, subsystem, channel))
    choice = Choice(_time(start, "start"), _time(end, "end"), *pings, *types)
    values = as_assignments(set)
    conversion = _conversion(to, values)
    splitter = Splitter((split_size and as_size(split_size)) or None, (split_time and as_duration(split_time)) or None)
    _check_output(output, is_split=bool(splitter))
    sources = sources_of(inputs, float_order=float_order)
    logs = _navigation(navigation)
    protected = [source.path for source in (*sources, *logs.sources) if source.path]
    if isinstance(output, str | os.PathLike) and NAME not in os.fspath(output) and not splitter:
        claim(Path(output), force or overwrite, protected)  # Before a long log is read.
    track, total, remarks = logs.track(sources), Copied(), Remarks()

    def write(some: list[Source], target: Writable) -> None:
        edits: list[Edit] = deepcopy(conversion)
        edits += [MergeNavigation(track, remarks)] if track else []
        edits += [SetFields(values)] if values else []
        copier = Copier(choice, edits, keep_damage, deepcopy(splitter))
        total.written += copier.run(some, target, lambda path: claim(path, force or overwrite, protected))
        total.read, total.kept = total.read + copier.read, total.kept + copier.kept

    outputs: list[tuple[list[Source], Writable]] = [(sources, output)]
    if isinstance(output, str | os.PathLike) and NAME in os.fspath(output):
        paths = one_each([source.name for source in sources], os.fspath(output))
        outputs = [([source], path) for source, path in zip(sources, paths, strict=True)]
    for some, target in outputs:
        try:
            write(some, target)
        except EXPECTED as error:
            if len(outputs) == 1:
                raise
            total.failed[some[0].name] = explain(error)
    if track and remarks.total(PINGS):
        report_track(track, remarks, "the output")
    warn_of_failures(total, "copied")
    return total


def _navigation(given: TrackOptions) -> Navigation:
    options = resolved(TrackOptions, given)
    navigation = Navigation(options)
    if not as_list(navigation.nav):
        for name in changed(TrackOptions, options):
            if name not in ("nav", "columns"):
                raise OptionError(f"{flag_of(name, declared(TrackOptions)[name])} goes with --nav")
    return navigation


def warn_of_failures(outcome: Outcome, done: str) -> None:
    for name, reason in outcome.failed.items():
        located = reason if name in reason else f"{name}: {reason}"
        warn(DataWarning(f"not {done}: {located}", is_urgent=True))


def _time(moment: Any, option: str) -> np.datetime64 | None:
    if moment is None:
        return None
    text = moment if isinstance(moment, datetime | np.datetime64) else str(moment).strip()
    is_whole_day = option == "end" and isinstance(text, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", text)
    try:
        return as_datetime64(f"{text}T23:59:59.999999" if is_whole_day else text)
    except ConstructError:
        raise OptionError(f"--{option}: expected a time such as 2024-05-17T09:30:00, not {moment!r}") from None


def _conversion(to: Any, values: dict[str, Any]) -> list[Edit]:
    """Setting the version or the message type means converting to it."""
    versions = VERSIONS | {str(number): number for number in VERSIONS.values()}
    for name, targets in (("version", versions), ("message_type", ["80"])):
        if str(values.get(name)).strip() in targets:
            to = values.pop(name)
    target = f"{to:.2f}" if isinstance(to, float) else str(to).strip()
    if to is not None and target not in ("80", *versions):
        raise OptionError(f"--to: expected {', '.join(VERSIONS)} or 80, not {to!r}")
    return [] if to is None else [To80() if target == "80" else ToVersion(versions[target])]


def _check_output(output: Writable, is_split: bool) -> None:
    if not isinstance(output, str | os.PathLike):
        if is_split:
            raise OptionError("parts cannot go to standard output: name a file, and they are numbered after it")
    elif (name := os.fspath(output)).endswith(("/", os.sep)):
        raise OptionError(f"{name} is a folder: name a file, or one for each input with {name}{NAME}.83P")
    elif Path(name).suffix.lower() in CONVERTED_SUFFIXES and Path(name).suffix.lower() not in suffixes():
        raise OptionError(f"copy keeps the format: for {name}, use deltat convert")
