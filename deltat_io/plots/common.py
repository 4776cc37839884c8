"""What the pictures share."""

from __future__ import annotations

import io
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import numpy as np

from deltat_schemas.engine import Offsets

from ..errors import FormatError, require
from ..options import Group, lists_options
from ..stream import Readable, Source, rereadable
from ..survey.jobs import Input, Job, Pings, inspected
from ..survey.options import Request
from ..text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


F = TypeVar("F", bound=Callable[..., "Figure"])


class Subject(NamedTuple):
    """A file that has been opened for a picture."""

    file: Input
    job: Job


def picture_with(group: Group) -> Callable[[F], F]:
    """For a function that draws a file, and takes the options of that group.

    The file comes first, and the option `source` chooses among sensors. But the file's parameter is named `source` too,
    and programs pass it by that name. So where no file comes first, `source` is the file.
    """

    def decorate(draw: F) -> F:
        @wraps(draw)
        def drawn(*arguments: Any, **options: Any) -> Figure:
            if not arguments and "source" in options:
                arguments = (options.pop("source"),)
            return draw(*arguments, **options)

        return lists_options(group)(cast(F, drawn))

    return decorate


@contextmanager
def opened(source: Readable | Subject, options: Mapping[str, Any], takes: Collection[str]) -> Iterator[Subject]:
    """For a picture that `takes` those options. What it assumed or left out is said at the end."""
    require("matplotlib", "plot")
    if isinstance(source, Subject):
        yield source
        return
    given = {name: value for name, value in options.items() if value is not None}
    request = Request.of(given, takes).for_output(takes)
    with ExitStack() as stack:
        readable = Source.of(source, float_order=request.options["float_order"], columns=request.options["columns"])
        file = inspected(rereadable(readable, stack))
        job = Job.of(request, [file.source])
        yield Subject(file, job)
        job.require_track("the picture")
        job.report([file.name], "the picture")


def figure(source: Input, title: str, size: tuple[float, float] = (9, 6)) -> Figure:
    made = require("matplotlib.figure", "plot").Figure(figsize=size, dpi=130, layout="constrained")
    made.suptitle(printable(f"{Path(source.name).name}: {title}"), parse_math=False)
    made._repr_png_ = partial(_as_png, made)  # Or a notebook that has not used pyplot yet would show only text.
    return made


def _as_png(made: Figure) -> bytes:
    made.savefig(picture := io.BytesIO(), format="png")
    return picture.getvalue()


def one_ping(file: Input, pings: Pings, ping_number: int | None) -> Offsets:
    """The rows of that ping; by default, of the one in the middle of the file."""
    row = len(pings) // 2 if ping_number is None else int((pings["ping_number"] == ping_number).argmax())
    if ping_number not in (None, pings["ping_number"][row]):
        raise FormatError(f"{file.name} has no ping with the number {ping_number}")
    is_same = (pings["ping_number"] == pings["ping_number"][row]) & (pings["seconds"] == pings["seconds"][row])
    return np.union1d([row], np.flatnonzero(is_same & (pings["channel"] != pings["channel"][row])))


def thinned(count: int, most: int) -> Offsets:
    """At most that many places, evenly spaced."""
    return np.arange(0, count, max(1, -(-count // most)))


def contrast(values: Any, low: float = 1, high: float = 99) -> dict[str, Any]:
    """Limits for a colour scale that a few outliers do not stretch."""
    finite = values[np.isfinite(values)]
    least, most = np.percentile(finite, [low, high]).tolist() if finite.size else (0, 1)
    return {"vmin": least, "vmax": most if most > least else least + 1}
