"""What the pictures share."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..errors import FormatError, require
from ..pipeline import Input, inspected
from ..stream import Readable, Source
from ..tables import Table, joined

if TYPE_CHECKING:
    from matplotlib.figure import Figure

T = TypeVar("T")
R = TypeVar("R")


@contextmanager
def opened(source: Readable | Input) -> Iterator[Input]:
    require("matplotlib", "plot")
    with ExitStack() as stack:
        yield source if isinstance(source, Input) else inspected(Source.of(source), stack)


def figure(source: Input, title: str, size: tuple[float, float] = (9, 6)) -> Figure:
    made = require("matplotlib.figure", "plot").Figure(figsize=size, dpi=130, layout="constrained")
    made.suptitle(f"{Path(source.name).name}: {title}", parse_math=False)
    made._repr_png_ = partial(_as_png, made)  # Or a notebook that has not used pyplot yet would show only text.
    return made


def _as_png(made: Figure) -> bytes:
    made.savefig(picture := io.BytesIO(), format="png")
    return picture.getvalue()


def thinned(items: Iterable[T], most: int, reduce: Callable[[T], R]) -> list[R]:
    """Every item reduced, or every second, fourth... so that at most `most` are ever held."""
    kept: list[R] = []
    step = 1
    for n, item in enumerate(items):
        if n % step == 0 and len(kept) == most:
            kept, step = kept[::2], 2 * step
        if n % step == 0:
            kept.append(reduce(item))
    return kept


def thinned_table(source: Input, count: int, most: int, **selectors: Any) -> Table:
    """At most `most` of the `count` rows, evenly spaced."""
    step, seen, parts = max(1, -(-count // most)), 0, []
    for table in source.tables(**selectors):
        parts.append(joined([table[-seen % step :: step].stored]))
        seen += len(table)
    if not parts:
        raise FormatError(f"{source.name} has no record to draw")
    return Table(joined(parts))


def one_ping(source: Input, kind: str, ping_number: int | None) -> Table:
    """That ping; by default, the one in the middle of the file."""
    source.expect(kind, "this picture")
    before = source.summary["kinds"][kind] // 2
    for table in source.tables(kind=kind):
        rows = np.arange(len(table)) == before if ping_number is None else table["ping_number"] == ping_number
        if rows.any():
            return table[[int(rows.argmax())]]
        before -= len(table)
    raise FormatError(f"{source.name} has no ping with the number {ping_number}")


def contrast(values: Any, low: float = 1, high: float = 99) -> dict[str, Any]:
    """Limits for a colour scale that a few outliers do not stretch."""
    finite = values[np.isfinite(values)]
    least, most = np.percentile(finite, [low, high]).tolist() if finite.size else (0, 1)
    return {"vmin": least, "vmax": most if most > least else least + 1}
