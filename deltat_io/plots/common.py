"""What the pictures share."""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import numpy as np

from deltat_schemas.engine import Offsets

from ..arrays import Array
from ..errors import FormatError, require
from ..options import Group, lists_options
from ..stream import Readable, Source, rereadable
from ..survey.jobs import Input, Job, Pings, inspected
from ..survey.options import Request
from ..text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


ACROSS_THE_TRACK = "Across the track (m), port to starboard"
_DOTS_AN_INCH = 130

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


def figure(source: Input | Source, title: str, size: tuple[float, float] = (9, 6)) -> Figure:
    """An empty one of that size in inches, under the file's name."""
    made = require("matplotlib.figure", "plot").Figure(figsize=size, dpi=_DOTS_AN_INCH, layout="constrained")
    made.suptitle(printable(f"{Path(source.name).name}: {title}"), parse_math=False)
    made._repr_png_ = partial(_as_png, made)  # Or a notebook that has not used pyplot yet would show only text.
    return made


def _as_png(made: Figure) -> bytes:
    picture = io.BytesIO()
    made.savefig(picture, format="png")
    return picture.getvalue()


def one_ping(file: Input, pings: Pings, ping_number: int | None) -> Offsets:
    """The rows of that ping, one for each channel. By default, of the ping in the middle of the file."""
    numbers = pings["ping_number"]
    if ping_number is None:
        row = len(pings) // 2
    elif ping_number in numbers:
        row = int(np.argmax(numbers == ping_number))
    else:
        raise FormatError(f"{file.name} has no ping with the number {ping_number}")
    has_its_number = numbers == numbers[row]
    has_its_time = pings["seconds"] == pings["seconds"][row]
    is_of_another_channel = pings["channel"] != pings["channel"][row]
    partners = np.flatnonzero(has_its_number & has_its_time & is_of_another_channel)
    return np.union1d([row], partners)


def thinned(count: int, most: int) -> Offsets:
    """At most that many places, evenly spaced."""
    step = max(1, math.ceil(count / most))
    return np.arange(0, count, step)


def contrast(values: Array, low: float = 1, high: float = 99) -> dict[str, Any]:
    """Matplotlib's keywords for a colour scale between those percentiles, which a few outliers do not stretch."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return {"vmin": 0, "vmax": 1}
    least, most = np.percentile(finite, [low, high]).tolist()
    if most <= least:
        most = least + 1
    return {"vmin": least, "vmax": most}
