"""`copy`: its options, and which input goes to which output."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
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
from .record_filter import RecordFilter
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
    wanted = RecordFilter(
        start=_time(start, "start"),
        end=_time(end, "end"),
        first_ping=first_ping,
        last_ping=last_ping,
        message_types=as_list(message_type),
        subsystems=as_list(subsystem),
        channels=as_list(channel),
    )
    values = as_assignments(set)
    conversion = _conversion(to, values)
    splitter = Splitter(as_size(split_size) if split_size else None, as_duration(split_time) if split_time else None)
    _check_output(output, is_split=bool(splitter))
    sources = sources_of(inputs, float_order=float_order)
    logs = _navigation(navigation)

    input_paths = [source.path for source in (*sources, *logs.sources) if source.path]
    claim_output = partial(claim, force=force or overwrite, inputs=input_paths)
    if isinstance(output, str | os.PathLike) and NAME not in os.fspath(output) and not splitter:
        claim_output(Path(output))  # Before a long log is read.
    track = logs.track(sources)
    outputs = _outputs(sources, output)

    total = Copied()
    remarks = Remarks()
    for own_sources, target in outputs:
        edits: list[Edit] = deepcopy(conversion)
        if track:
            edits.append(MergeNavigation(track, remarks))
        if values:
            edits.append(SetFields(values))
        copier = Copier(wanted, edits, keep_damage=keep_damage, splitter=deepcopy(splitter))
        try:
            total.written += copier.run(own_sources, target, claim_output)
        except EXPECTED as error:
            if len(outputs) == 1:
                raise
            total.failed[own_sources[0].name] = explain(error)
        else:
            total.read += copier.read
            total.kept += copier.kept
    if track and remarks.total(PINGS):
        remarks.report([source.name for source in sources])
        report_track(track, remarks, "the output")
    warn_of_failures(total, "copied")
    return total


def _outputs(sources: list[Source], output: Writable) -> list[tuple[list[Source], Writable]]:
    """Each output, with the inputs that go into it."""
    if isinstance(output, str | os.PathLike) and NAME in os.fspath(output):
        paths = one_each([source.name for source in sources], os.fspath(output))
        return [([source], path) for source, path in zip(sources, paths, strict=True)]
    return [(sources, output)]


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


def _time(moment: datetime | np.datetime64 | str | None, option: str) -> np.datetime64 | None:
    """As an `end`, a day stands for its last moment."""
    if moment is None:
        return None
    given = moment
    if not isinstance(moment, datetime | np.datetime64):
        moment = str(moment).strip()
        if option == "end" and re.fullmatch(r"\d{4}-\d\d-\d\d", moment):
            moment += "T23:59:59.999999"
    try:
        return as_datetime64(moment)
    except ConstructError:
        raise OptionError(f"--{option}: expected a time such as 2024-05-17T09:30:00, not {given!r}") from None


def _conversion(to: str | float | None, values: dict[str, Any]) -> list[Edit]:
    """Setting the version or the message type means converting to it, so those are taken out of `values`."""
    versions = VERSIONS | {str(number): number for number in VERSIONS.values()}
    if str(values.get("version")).strip() in versions:
        to = values.pop("version")
    if str(values.get("message_type")).strip() == "80":
        to = values.pop("message_type")
    if to is None:
        return []
    target = f"{to:.2f}" if isinstance(to, float) else str(to).strip()
    if target == "80":
        return [To80()]
    if target in versions:
        return [ToVersion(versions[target])]
    raise OptionError(f"--to: expected {', '.join(VERSIONS)} or 80, not {to!r}")


def _check_output(output: Writable, is_split: bool) -> None:
    if not isinstance(output, str | os.PathLike):
        if is_split:
            raise OptionError("parts cannot go to standard output: name a file, and they are numbered after it")
        return
    name = os.fspath(output)
    if name.endswith(("/", os.sep)):
        raise OptionError(f"{name} is a folder: name a file, or one for each input with {name}{NAME}.83P")
    suffix = Path(name).suffix.lower()
    if suffix in CONVERTED_SUFFIXES and suffix not in suffixes():
        raise OptionError(f"copy keeps the format: for {name}, use deltat convert")
