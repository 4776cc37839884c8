"""What the pictures share."""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import numpy as np

from deltat_schemas.engine import Offsets

from ..arrays import Array
from ..errors import FormatError, OptionError, require
from ..options import Group, lists_options
from ..stream import Source
from ..survey.jobs import Input, Inputs, Job, OneInput, Pings, inspected, job_sources, made_rereadable
from ..survey.options import Request
from ..survey.water import require_no_water
from ..text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


ACROSS_THE_TRACK = "Across the track (m), port to starboard"
_DOTS_AN_INCH = 130
_MOST_NAMES = 2
"""Of files, in a title."""

F = TypeVar("F", bound=Callable[..., "Figure"])


class Subject(NamedTuple):
    """The files that have been opened for a picture."""

    files: Sequence[Input]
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
def opened_together(source: Inputs | Subject, options: Mapping[str, Any], takes: Collection[str]) -> Iterator[Subject]:
    """For a picture that `takes` those options. What it assumed or left out is said at the end."""
    require("matplotlib", "plot")
    if isinstance(source, Subject):
        yield source
        return
    given = {name: value for name, value in options.items() if value is not None}
    request = Request.of(given, takes).for_output(takes)
    with ExitStack() as stack:
        sources = [made_rereadable(each, stack) for each in job_sources(source, request.options)]
        for each in sources:
            require_no_water(each)
        files = [inspected(each) for each in sources]
        job = Job.of(request, sources)
        yield Subject(files, job)
        job.require_track("the picture")
        job.report([file.name for file in files], "the picture")


@contextmanager
def opened(
    source: OneInput | Subject, options: Mapping[str, Any], takes: Collection[str]
) -> Iterator[tuple[Input, Job]]:
    """The same, for a picture of one file."""
    with opened_together(source, options, takes) as (files, job):
        if len(files) > 1:
            raise OptionError(f"this picture is of one file, not of {len(files)}. Only map and mosaic draw several")
        yield files[0], job


def figure(source: Input | Source | Sequence[Input], title: str, size: tuple[float, float] = (9, 6)) -> Figure:
    """An empty one of that size in inches, under the names of its files."""
    files = source if isinstance(source, Sequence) else [source]
    names = [Path(file.name).name for file in files]
    if len(names) > _MOST_NAMES:
        names = [f"{names[0]} and {len(names) - 1} more"]
    made = require("matplotlib.figure", "plot").Figure(figsize=size, dpi=_DOTS_AN_INCH, layout="constrained")
    made.suptitle(printable(f"{', '.join(names)}: {title}"), parse_math=False)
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
