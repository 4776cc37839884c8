"""What every reader of navigation returns: a `Series` for each sensor, in the `FileReadings` of its file."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from enum import Enum
from pathlib import Path

import numpy as np

from deltat_schemas.meaning import ATTITUDE, POSITION

from ..arrays import Array
from ..remarks import Note
from .clocks import UTC, Clock
from .curve import TIME_DECIMALS, Curve
from .repeated_fixes import between_fixes
from .wild_fixes import wild_fixes

GROUPS = {
    "position": POSITION,
    "heading": ("heading",),
    "attitude": ATTITUDE,
    "heave": ("heave",),
    "course": ("course",),
    "speed": ("speed_knots",),
    "depth": ("depth",),
    "altitude": ("altitude",),
    "sound_velocity": ("sound_velocity",),
}
"""The quantities as `--source` names them, and the arrays of each."""


def group_of(name: str) -> str:
    return next(group for group, names in GROUPS.items() if name in names)


class Surface(Enum):
    """What heights are counted from, in words. The first two can be 100 m apart."""

    SEA_LEVEL = "the receiver's sea level"
    ELLIPSOID = "the ellipsoid"
    UNSTATED = "a surface that the file does not name"


@dataclass(eq=False)
class Series:
    """The readings of one source, such as a sentence or a JSF message, in the order of its file.

    A reader must give the first four fields. Each array has one row for each reading.
    """

    name: str
    """What `--source` calls it, such as `GPGGA` or `2020`."""
    files: tuple[str, ...]
    times: Array
    """Seconds since 1970 in UTC; or, without `is_dated`, since the midnight before the file began."""
    values: dict[str, Array]
    """Under the names and in the signs of `QUANTITIES`, with NaN where the sensor gave none."""
    steps: dict[str, float] = field(default_factory=dict)
    """The resolution of each quantity. Of two sources, the finer is preferred."""
    is_dated: bool = True
    notes: list[Note] = field(default_factory=list)
    """What was assumed or dropped. It is said if the source is used."""
    heights: Array | None = None
    """Of a receiver's antenna, with NaN where the fix is not good to centimetres."""
    heights_above: Surface = Surface.SEA_LEVEL
    states_quality: bool = True
    """If not, all its heights are taken as good."""
    is_magnetic: Array | None = None
    """Of a source with a compass: which of its headings are from magnetic north."""

    # Which device it is.
    label: str = ""
    """What tells it from another source of the same name."""
    sender: str = ""
    """The talker of a sentence, such as `GP`. Sources with the same file, label and sender are one device."""
    instrument: str = ""
    """What its logger calls it, or its port in a sonar's file, even where no label is needed."""
    parts: tuple[Series, ...] = ()
    """If this is the pool of a receiver that takes turns between sentences: those sentences."""
    is_of_pings: bool = False
    """Whether it is the headers of pings, which only repeat what some sensor said."""
    at_the_head: tuple[str, ...] = ()
    """The quantities that the sonar measured at its own head."""

    # Where its times come from.
    stamps: Array | None = None
    """In a sonar's file: the times by the sonar's own clock."""
    fix_times: Array | None = None
    """Of a receiver's sentence: the time that each fix itself states, or NaN, whatever clock `times` is on."""
    states_its_times: bool = False
    """Whether each reading has its own time in UTC, as a fix does, so that no logger's clock matters to it."""
    has_borrowed_times: bool = False
    """Whether most of its lines have no time, and took that of another line."""

    places: Array | None = None
    """Of positions, for `check`: the offset, length and number of each one's record."""

    def __post_init__(self) -> None:
        """A quantity is dropped if it has no reading that comes with a time."""
        is_timed = np.isfinite(self.times)
        self.values = {name: values for name, values in self.values.items() if np.isfinite(values[is_timed]).any()}
        self._curves: dict[str, Curve] = {}

    @property
    def title(self) -> str:
        return f"{self.label}:{self.name}" if self.label else self.name

    @property
    def is_compass_sentence(self) -> bool:
        """HDG or HDM. Unlike a sonar's own heading, which a gyro may feed, these are known to be from a compass."""
        return bool(self.sender) and self.is_magnetic is not None

    def is_called(self, title: str) -> bool:
        """Whether `--source` means this one by that: a sentence with or without its talker, a label, or a file."""
        names = [self.name, self.title, self.name.removeprefix(self.sender), self.label]
        for file in self.files:
            for spelling in (file, Path(file).name, Path(file).stem):
                names += [spelling, f"{spelling}:{self.name}"]
        return title.strip().lower() in {name.lower() for name in names}

    @property
    def span(self) -> tuple[float, float]:
        """The times of its first and its last reading."""
        curves = [self.curve(name) for name in self.values]
        first = min(curve.times[0] for curve in curves)
        last = max(curve.times[-1] for curve in curves)
        return first, last

    def curve(self, name: str) -> Curve:
        if name not in self._curves:
            self._curves[name] = Curve.of(name, self.times, self._values_to_interpolate(name))
        return self._curves[name]

    def _values_to_interpolate(self, name: str) -> Array:
        if name not in POSITION or not self.is_of_pings:
            return self.values[name]
        latitude, longitude = between_fixes(self.times, self.values["latitude"], self.values["longitude"])
        return latitude if name == "latitude" else longitude

    def conflicts(self, name: str) -> int:
        """How many readings lose to another value for the same moment."""
        curve = self.curve(name)
        is_reading = np.isfinite(self.values[name]) & np.isfinite(self.times)
        if self.is_of_pings or np.count_nonzero(is_reading) == len(curve.times):
            return 0
        moments = self.times[is_reading].round(TIME_DECIMALS)
        winners = curve.values[curve.times.searchsorted(moments)]
        return int(np.count_nonzero(winners != self.values[name][is_reading]))

    def without_wild_fixes(self) -> Series:
        """They become NaN, and a note counts them."""
        if "latitude" not in self.values or "longitude" not in self.values:
            return self
        order = np.arange(len(self.times))
        if not self.is_of_pings:  # A curve takes the first reading of each moment, so only that one matters.
            times = np.where(np.isnan(self.values["latitude"]), np.nan, self.times)
            _, order = np.unique(times.round(TIME_DECIMALS), return_index=True)
        wild = wild_fixes(
            self.times[order],
            self.values["latitude"][order],
            self.values["longitude"][order],
            resolution=self.steps.get("latitude", 0),
            of_pings=self.is_of_pings,
        )
        notes = wild.notes(self.files[0], self.title)
        if not notes:
            return self

        is_wild = np.zeros(len(self.times), bool)
        is_wild[order] = wild.rows
        if not self.is_of_pings:  # Or a line that was logged twice would take the place of its twin.
            is_wild = np.isin(self.times, self.times[is_wild])
        positions = {name: np.where(is_wild, np.nan, self.values[name]) for name in POSITION}
        return replace(self, values=self.values | positions, notes=self.notes + notes)

    def on(self, times: Array) -> Series:
        """The same readings at other times."""
        return replace(self, times=times)


@dataclass
class FileReadings:
    """What a file holds for the track."""

    name: str
    series: list[Series] = field(default_factory=list)
    unused: Counter[str] = field(default_factory=Counter)
    """What else it holds, such as `cut lines`, and how many of each."""
    span: tuple[float, float] | None = None
    """The times of a log's first and last line, if they have a date."""
    has_times: bool = True
    """If not, the times of its series are only the order of its lines."""
    needs_date_order: bool = False
    """Whether its dates could have the day or the month first, and were therefore not read."""
    lacks_time_scale: bool = False
    """Whether its times could be GPS time or UTC. They are then as the file has them."""
    lacks_week: bool = False
    """Whether its times are seconds since the start of a week that it does not name."""

    clock: Clock | None = None
    """The one that stamped it, as its GPS sentences show that."""
    has_whole_seconds: bool = False
    """Whether its stamps are too coarse to show a small error."""
    clock_place: tuple[int, int, int] = (0, 0, 0)
    """The offset, length and number of the first record that shows it."""
    stamp_span: tuple[float, float] | None = None
    """The first and the last stamp of a log that has no GPS sentence to check them by."""

    @property
    def applied_clock(self) -> Clock:
        """The one by which its stamps were turned into the `times` of its series."""
        return self.clock.less_delay() if self.clock else UTC
