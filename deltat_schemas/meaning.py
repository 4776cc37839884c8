"""What a record means beyond its fields. Each schema states it once, and `deltat_io` asks here."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

NOMINAL_SOUND_VELOCITY = 1500.0
"""What a sonar assumes when it is told nothing else, in metres per second."""

POSITION = ("latitude", "longitude")
OVER_GROUND = ("course", "speed_knots")
ATTITUDE = ("pitch", "roll")
QUANTITIES = (*POSITION, "heading", *OVER_GROUND, *ATTITUDE, "heave", "depth", "altitude", "sound_velocity")
"""What a track holds. Bow up, port up and heave up are positive; depth is the vehicle's, and positive down."""


class Role(Enum):
    """What a record is to the file that it is in."""

    PING = auto()
    READING = auto()
    """A sensor's values at one time."""
    NOTE = auto()
    """A comment or a sign of life, which shares nothing with the records around it."""


class Echoes(Enum):
    """What a ping holds."""

    BEAMS = auto()
    """A travel time and an angle for each sounding."""
    IMAGE = auto()
    """Amplitude against time, for each beam."""
    TRACE = auto()
    """Amplitude against time, on one channel."""


class Beams(NamedTuple):
    """Arrays of pings by beams, or of one row that holds for every ping."""

    ticks: NDArray[Any]
    """One-way travel time, in steps of `tick`. It is 0 where there is no sounding."""
    tick: NDArray[Any]
    """Seconds, for each ping."""
    angles: NDArray[Any]
    """Degrees from the head's axis; port is negative."""
    left_out: int = 0
    """Samples that the sonar marked as empty or bad."""
    tilt: float | NDArray[np.float64] = 0.0
    """Degrees by which the head is mounted off the vertical."""
    lever: tuple[float, float, float] | NDArray[np.float64] = (0.0, 0.0, 0.0)
    """Metres forward, to starboard and down from the position to the head."""
    is_roll_corrected: bool | NDArray[np.bool_] = False
    """Whether the sonar has taken the roll out of the angles already."""
    is_refracted: bool | NDArray[np.bool_] = False
    """Whether the sonar has bent the rays already."""


class Towed(NamedTuple):
    """The fields that say where a towfish is."""

    tow_point_aft: str
    tow_point_starboard: str
    """With `tow_point_aft`, where the cable leaves the ship, from the position."""
    layback: str
    """How far it is behind the tow point."""
    depths: tuple[str, str]
    """Its depth, and a coarser one that may be there instead."""
    applied: str
    """A flag: the position is the towfish's already."""


class AntennaHeight(NamedTuple):
    """The fields that say how high a receiver's antenna is, and whether that holds to centimetres."""

    metres: str
    quality: str
    is_precise: Callable[[object], bool]
    """Is given the value of `quality`."""


class Compass(NamedTuple):
    """The field `heading` is from a magnetic compass, and these fields correct it. East is positive."""

    deviation: str | None = None
    variation: str | None = None
    """A record that states it has a true heading."""


class NamedColumns(Protocol):
    """A table of records, or one record."""

    def __getitem__(self, name: str) -> NDArray[Any]: ...
    def __contains__(self, name: object) -> bool: ...


def _own_time(columns: NamedColumns) -> NDArray[np.datetime64]:
    return columns["time"]


@dataclass(frozen=True)
class FullMeaning:
    """What the track and the survey steps need to know of a schema. Fields are given by name.

    Our own formats state one. For any other, it is made from the public `Meaning` in `own_meaning.py`.
    """

    role: Role = Role.READING
    instants: Callable[[NamedColumns], NDArray[np.datetime64]] = _own_time
    """When each record's values were true."""

    # What it gives the track
    quantities: tuple[str, ...] = ()
    """Those of `QUANTITIES` that can be trusted for the track. Each is the name of its field, unless `renamed`."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """For a quantity, the name of its field."""
    factors: Mapping[str, float] = field(default_factory=dict)
    """For a quantity, what turns its field's values into the track's unit, and but for heave into its sign."""
    refused: tuple[str, ...] = ()
    """Values that have the name of a quantity but cannot be used, in words."""
    preferred: Mapping[str, str] = field(default_factory=dict)
    """For a quantity, a better field, which is used where it is present."""
    heave_sign: int = 1
    """-1 where the format has down as positive."""
    at_the_head: tuple[str, ...] = ()
    """Quantities that the sonar measures at its own head. No other sensor's are chosen over them."""
    antenna_height: AntennaHeight | None = None
    compass: Compass | None = None
    sentence: str | None = None
    """The field that holds a sensor's line of text."""

    # How it says that a value is missing or poor
    zero_is_absent: tuple[tuple[str, ...], ...] = ()
    """Groups of quantities that have no flag, and that writers leave at zero when they have no value."""
    error_flag: str | None = None
    """A flag with which the sensor disowns a whole reading."""
    reduced: tuple[str, frozenset[int | str]] | None = None
    """A field, and the values with which the sensor says that it is not at its best."""
    grades: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Fields that grade quantities in other lines: 0 is normal, 1 reduced and 2 invalid."""
    graded: tuple[str, ...] = ()
    """How the names of those lines start."""

    # What a ping gives a survey
    echoes: Echoes | None = None
    beams: Callable[[NamedColumns], Beams] | None = None
    """Makes the travel times and angles of a table of pings, where its echoes are `BEAMS`."""
    intensities: Callable[[NamedColumns], NDArray[Any]] | None = None
    """Of those beams, with NaN where there is none."""
    unapplied: tuple[str, ...] = ()
    """Fields that would move soundings, but whose use is not documented."""
    towed: Towed | None = None

    def fields_of(self, quantity: str) -> list[str]:
        """The names of the fields that hold a quantity, the best first."""
        usual = self.renamed.get(quantity, quantity)
        if quantity in self.preferred:
            return [self.preferred[quantity], usual]
        return [usual]

    def factor(self, quantity: str) -> float:
        """What turns the values of those fields into the track's unit and sign."""
        factor = self.factors.get(quantity, 1)
        if quantity == "heave":
            return factor * self.heave_sign
        return factor

    def only(self, names: Collection[str]) -> FullMeaning:
        """The same, for some of its quantities."""
        wanted = set(names)
        quantities = tuple(name for name in self.quantities if name in wanted)
        preferred = {name: better for name, better in self.preferred.items() if name in wanted}
        zero_is_absent = tuple(group for group in self.zero_is_absent if wanted.issuperset(group))
        return replace(self, quantities=quantities, preferred=preferred, zero_is_absent=zero_is_absent)

    def navigation(self, column: Callable[[str], NDArray[Any]]) -> dict[str, NDArray[np.float64]]:
        """Its quantities in the track's units and signs. `column` gives a field's values, with NaN for absent."""
        values = {name: self._best(name, column) for name in self.quantities}
        if "heading" in values:
            for name in self.compass_fields:
                values["heading"] = (values["heading"] + np.nan_to_num(column(name))) % 360
        if self.error_flag:
            _blank(values, self.quantities, column(self.error_flag) == 1)
        self._blank_what_stands_for_nothing(values)
        return values

    @property
    def compass_fields(self) -> list[str]:
        return [name for name in self.compass or () if name]

    def is_magnetic(self, column: Callable[[str], NDArray[Any]]) -> NDArray[np.bool_] | None:
        """Which of the headings that `navigation` gives are from magnetic north. None if it has no compass."""
        if self.compass is None or "heading" not in self.quantities:
            return None
        *better_fields, usual = self.fields_of("heading")
        is_magnetic = ~np.isnan(column(usual))
        for name in (*better_fields, self.compass.variation):
            if name:
                is_magnetic &= np.isnan(column(name))
        return is_magnetic

    def _best(self, quantity: str, column: Callable[[str], NDArray[Any]]) -> NDArray[np.float64]:
        *better_fields, usual = self.fields_of(quantity)
        values = np.array(column(usual), np.float64)
        for name in better_fields:
            better = column(name)
            np.copyto(values, better, where=~np.isnan(better))
        if self.factor(quantity) != 1:
            values *= self.factor(quantity)
        return values

    def _blank_what_stands_for_nothing(self, values: Mapping[str, NDArray[np.float64]]) -> None:
        for group in self.zero_is_absent:
            are_zero = [values[name] == 0 for name in group]
            _blank(values, group, np.all(are_zero, axis=0))
        if "sound_velocity" in values:
            _blank(values, ["sound_velocity"], values["sound_velocity"] <= 0)
        if "latitude" in values:
            _blank(values, POSITION, ~is_position(values["latitude"], values["longitude"]))


def _blank(values: Mapping[str, NDArray[np.float64]], names: Collection[str], rows: NDArray[np.bool_]) -> None:
    for name in names:
        values[name][rows] = np.nan


NOTE = FullMeaning(Role.NOTE)


def is_position(latitude: NDArray[Any], longitude: NDArray[Any]) -> NDArray[np.bool_]:
    """On the globe, and not the 0, 0 that some writers store for no fix."""
    is_on_the_globe = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360)
    is_no_fix = (latitude == 0) & (longitude == 0)
    return is_on_the_globe & ~is_no_fix
