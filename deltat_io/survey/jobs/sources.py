"""What a job is given: files, and tables in their place.

A job reads its inputs several times, in chunks and perhaps on workers. So a table is saved to a temporary file, with
its edits, and from there on it is a file like any other. A table of JSF pings holds one type of message, and their
navigation is in others. Those are copied in from the files that it was loaded from.
"""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias, cast

import numpy as np

from deltat_schemas.meaning import Role

from ...errors import Cost, warn
from ...stream import Batch, Origin, Readable, RecordWriter, Source, forced_orders, rereadable, scan, sources_of
from ...tables import Table, edited, groups
from ..options import Options

OneInput: TypeAlias = "Readable | Table"
Inputs: TypeAlias = "OneInput | Iterable[OneInput]"


@dataclass(frozen=True)
class TableSource(Source):
    """Its `thing` is a table, and after `made_rereadable` the file that holds it."""

    file_name: str = ""
    """After which an output of its own is named."""
    message_type: int | str | None = None
    loaded_from: tuple[Path, ...] = ()


def job_sources(inputs: Inputs, options: Options) -> list[Source]:
    """A folder stands for its files. Tables are named after the files that they were loaded from."""
    things = cast("Readable", inputs)  # `sources_of` takes a table for one input, and does not read it.
    given = sources_of(things, float_order=options["float_order"], columns=options["columns"])
    stems = Counter(_file_of(source).stem.lower() for source in given)
    sources = []
    for number, source in enumerate(given, 1):
        if isinstance(source, TableSource) or not isinstance(source.thing, Table):
            sources.append(source)
            continue
        is_ambiguous = stems[_file_of(source).stem.lower()] > 1
        sources.append(_table_source(source, number if is_ambiguous else None))
    return sources


def _file_of(source: Source) -> Path:
    if isinstance(source.thing, Table):
        return Path(source.thing.stored.origins[0].name)
    return Path(source.name)


def _table_source(source: Source, number: int | None) -> TableSource:
    """`number` is its place among the inputs, where its file's name does not tell it from another."""
    rows = source.thing.stored
    file = _file_of(source)
    file_name = file.name
    what = "table"
    if number is not None:
        file_name = f"{file.stem}-{number}{file.suffix}"
        what += f" {number}"
    if len(rows.origins) > 1:
        what += f" of {len(rows.origins)} files"
    return TableSource(
        source.thing,
        label=f"{file.name} ({what})",
        columns=rows.options.get("columns"),
        file_name=file_name,
        message_type=rows.message_type,
        loaded_from=tuple(origin.thing for origin in rows.origins if isinstance(origin.thing, Path)),
    )


def file_name_of(source: Source) -> str:
    """Its stem takes the place of `{name}`."""
    return source.file_name if isinstance(source, TableSource) else source.name


def paths_of(source: Source) -> list[Path]:
    """The files that no output may replace."""
    if isinstance(source, TableSource):
        return list(source.loaded_from)
    return [source.path] if source.path else []


def made_rereadable(source: Source, stack: ExitStack, folder: Path | None = None) -> Source:
    """A table's file lies in `folder`, or else with other temporary files. It lasts as long as `stack`."""
    if not isinstance(source.thing, Table):
        return rereadable(source, stack)
    own_folder = stack.enter_context(tempfile.TemporaryDirectory(prefix=".deltat-", dir=folder))
    path = Path(own_folder) / "table"
    with path.open("wb") as file, RecordWriter(file, source.name) as writer:
        for batch in _sensor_messages(source.thing):
            writer.add_batch(batch)
        for rows in edited(source.thing):
            writer.add_batch(rows.as_batch())
    return replace(source, thing=path, float_order=_float_orders(source.thing))


def _sensor_messages(table: Table) -> Iterator[Batch]:
    """For a table of pings: the messages in its files that are no pings. Damage was reported when it was loaded."""
    rows = table.stored
    if not rows.schema.bodies or table.meaning.role is not Role.PING:
        return
    for number in np.unique(rows.origin_numbers):
        origin = rows.origins[number]
        is_gone = isinstance(origin.thing, Path) and not origin.thing.exists()
        if is_gone or origin.thing is None:
            why = "is gone" if is_gone else "was loaded from an open file and not by its path"
            warn(f"{origin.name} {why}, so the table of its pings goes without its sensor messages", Cost.METRES)
        else:
            yield from _without_pings(origin)


def _without_pings(origin: Origin) -> Iterator[Batch]:
    for batch in scan(Source(origin.thing, label=origin.name)):
        places = [places for places, table in groups(batch, origin) if table.meaning.role is not Role.PING]
        if places:
            yield batch.take(np.sort(np.concatenate(places)))


def _float_orders(table: Table) -> dict[str, str]:
    """Those that all its records have. They were settled on loading, and a few rows might vote otherwise."""
    orders = {}
    for name in forced_orders("big"):
        if name not in table:
            continue
        found = np.unique(table[name])
        if len(found) == 1:
            orders[name.removesuffix("_float_order")] = str(found[0])
    return orders
