"""`Meaning`: what the author of a format says of its fields, and how that becomes the `FullMeaning` of a schema."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .engine import Field, Interpreted
from .fields import Samples, StructItems, Token
from .meaning import NOMINAL_SOUND_VELOCITY, POSITION, QUANTITIES, Beams, Echoes, FullMeaning, NamedColumns, Role
from .units import ANGLE, DURATION, LENGTH, SPEED, VELOCITY, Units

Given: TypeAlias = str | Callable[[NamedColumns], ArrayLike]
"""The name of a field, or a function that works the values out from a table."""
Fields: TypeAlias = Mapping[str, Field]

UNITS = {
    **dict.fromkeys((*POSITION, "heading", "course", "pitch", "roll"), ANGLE),
    **dict.fromkeys(("heave", "depth", "altitude"), LENGTH),
    "speed_knots": SPEED,
    "sound_velocity": VELOCITY,
}
"""Of each of the track's quantities."""

_NUMBERS = ("integer", "number")
_SIGNS = {
    "longitude": {"east": 1, "west": -1},
    "pitch": {"bow up": 1, "bow down": -1},
    "roll": {"port up": 1, "starboard down": 1, "starboard up": -1, "port down": -1},
    "heave": {"up": 1, "down": -1},
    "depth": {"down": 1, "up": -1},
    "angles": {"starboard": 1, "port": -1},
}
"""For each way in which a format can count as positive: its sign in the track, or in a survey."""


@dataclass(frozen=True)
class Meaning:
    """What a record gives the track and a survey. Give it to `Framed`, `Schema` or a `register_` function.

    `quantities` names those of the track's quantities that the record has. Where a field has another name, give a
    dict such as `{"latitude": "lat"}`. A field's `unit` is converted, and with none it is taken as the track's.
    `positive` says where a sign differs from the track's, as in `{"heave": "down", "roll": "starboard up"}`.
    `instant` is the time at which the values were true.

    A sonar gives `angles` from the vertical, either `ranges` or `two_way_times`, and perhaps `intensities`. Each is an
    array, or a field of its items as in `"samples.angle"`. A range or time of 0 or NaN is no sounding.

    For the instant and each array, a function may stand in place of the name. It takes a table, and gives datetime64
    or an array of pings by beams in degrees, metres or seconds.
    """

    quantities: Collection[str] | Mapping[str, str] = ()
    _: KW_ONLY
    positive: Mapping[str, str] = field(default_factory=dict)
    instant: Given = "time"
    angles: Given | None = None
    ranges: Given | None = None
    two_way_times: Given | None = None
    intensities: Given | None = None

    def __post_init__(self) -> None:
        if isinstance(self.quantities, str):
            raise TypeError(f"quantities takes a list, as in [{self.quantities!r}]")
        for quantity in self.quantities:
            if quantity not in QUANTITIES:
                raise ValueError(f"the track has no {quantity!r}: its quantities are {', '.join(QUANTITIES)}")
        if ("latitude" in self.quantities) != ("longitude" in self.quantities):
            raise ValueError("a position needs both latitude and longitude")

        distances = [given for given in (self.ranges, self.two_way_times) if given is not None]
        has_beams = self.angles is not None and len(distances) == 1
        if not has_beams and (distances or self.angles is not None or self.intensities is not None):
            raise ValueError("beams need angles, and either ranges or two_way_times")

        for name, way in self.positive.items():
            if name not in _SIGNS:
                raise ValueError(f"positive takes {', '.join(_SIGNS)}; not {name!r}")
            if way not in _SIGNS[name]:
                raise ValueError(f"{name} is positive {' or '.join(map(repr, _SIGNS[name]))}, not {way!r}")
            is_given = has_beams if name == "angles" else name in self.quantities
            if not is_given:
                raise ValueError(f"positive names {name}, which this Meaning does not give")


def full_meaning(meaning: Meaning, title: str, fields: Fields) -> FullMeaning:
    """Check a meaning against the visible `fields` of its schema."""
    try:
        full = _for_the_track(meaning, fields)
        if meaning.angles is not None:
            full = _with_beams(full, meaning, fields)
    except ValueError as error:
        raise ValueError(f"the Meaning of {title}: {error}") from None
    return full


def meaning_by_names(title: str, fields: Fields) -> FullMeaning:
    """For a record that states no meaning: fields that are named as the track's quantities are those.

    One in a unit that we cannot convert costs only that quantity, since the format may never be used for a track.
    """
    if "time" not in fields or fields["time"].kind != "time":
        return FullMeaning(_role(fields))

    usable = []
    refused = []
    for name in QUANTITIES:
        if name not in fields or not _may_be(fields[name], _NUMBERS):
            continue
        unit = fields[name].unit
        if not fields[name].is_numeric:
            refused.append(f"values of {name} in {title}, which may be no numbers (if they are, say so with a Meaning)")
        elif UNITS[name].factor(unit) is None:
            refused.append(f"values of {name} in {title}, whose unit {unit!r} is none of {UNITS[name].listed()}")
        else:
            usable.append(name)
    if not set(usable).issuperset(POSITION):
        usable = [name for name in usable if name not in POSITION]
    return replace(full_meaning(Meaning(usable), title, fields), refused=tuple(refused))


def _role(fields: Fields) -> Role:
    return Role.PING if "ping_number" in fields else Role.READING


def _may_be(member: Field, kinds: Collection[str]) -> bool:
    """What an adapter or a `Computed` gives shows only when it is parsed."""
    return member.kind in kinds or member.kind == "object"


def _field(name: str, fields: Fields, purpose: str) -> Field:
    if name not in fields:
        raise ValueError(f"there is no visible field {name!r} for the {purpose}")
    return fields[name]


def _factor(member: Field, units: Units) -> float:
    factor = units.factor(member.unit)
    if factor is None:
        raise ValueError(f"{member.key} is in {member.unit!r}, which is none of {units.listed()}")
    return factor


def _sign(meaning: Meaning, name: str) -> int:
    if name not in meaning.positive:
        return 1
    return _SIGNS[name][meaning.positive[name]]


# The track


def _for_the_track(meaning: Meaning, fields: Fields) -> FullMeaning:
    renamed = dict(meaning.quantities) if isinstance(meaning.quantities, Mapping) else {}
    quantities = tuple(name for name in QUANTITIES if name in meaning.quantities)
    factors = {}
    for quantity in quantities:
        member = _field(renamed.get(quantity, quantity), fields, quantity)
        if not _may_be(member, _NUMBERS):
            raise ValueError(f"{member.key} is no single number, so it cannot be the {quantity}")
        factors[quantity] = _factor(member, UNITS[quantity])
        if quantity != "heave":  # Its sign is kept apart, for --depth-from heave.
            factors[quantity] *= _sign(meaning, quantity)

    full = FullMeaning(
        _role(fields),
        quantities=quantities,
        renamed=renamed,
        factors=factors,
        heave_sign=_sign(meaning, "heave"),
    )
    is_a_line = _are_tokens(fields.values())
    if is_a_line and meaning.instant != "time":
        raise ValueError("a sentence takes no instant: its time is its first TimeOfDay, or else its line's")
    if is_a_line or not (quantities or meaning.angles):
        return full
    if isinstance(meaning.instant, str) and not _may_be(_field(meaning.instant, fields, "instant"), ["time"]):
        raise ValueError(f"{meaning.instant} is no time: make it an EpochTime or a CalendarTime, or give a function")
    return replace(full, instants=_Instants(meaning.instant).of)


def _are_tokens(members: Iterable[Field]) -> bool:
    return any(isinstance(member, Token) for member in members)


class _Instants(NamedTuple):
    given: Given

    def of(self, table: NamedColumns) -> NDArray[np.datetime64]:
        times = np.asarray(table[self.given] if isinstance(self.given, str) else self.given(table))
        if times.dtype.kind != "M":
            raise ValueError(f"the instant of a Meaning must come as datetime64, not {times.dtype}")
        return times.astype("datetime64[us]")


# Beams


class _Array(NamedTuple):
    """Gives pings by beams, in our unit and sign."""

    given: Given
    factor: float

    def __call__(self, pings: NamedColumns) -> NDArray[np.float64]:
        if not isinstance(self.given, str):
            return _padded(self.given(pings)) * self.factor
        name, _, item_name = self.given.partition(".")
        column = pings[name]
        if not item_name:
            return _padded(column) * self.factor
        if column.dtype.names:
            return _padded(column[item_name]) * self.factor
        rows = []
        for items in column:  # An `Array` of Structs, as `construct` has parsed it.
            rows.append([item[item_name] for item in items])
        return _padded(rows) * self.factor


def _padded(rows: Any) -> NDArray[np.float64]:
    """Rows of any lengths as one array, with NaN after the shorter ones."""
    is_rectangular = isinstance(rows, np.ndarray) and rows.dtype != object
    if is_rectangular or not all(map(np.iterable, rows)):
        return np.atleast_2d(np.asarray(rows, np.float64))
    longest = max(map(len, rows), default=0)
    padded = np.full((len(rows), longest), np.nan)
    for target, row in zip(padded, rows, strict=True):
        target[: len(row)] = row
    return padded


def _array(given: Given, fields: Fields, purpose: str, units: Units | None, sign: int = 1) -> _Array:
    if not isinstance(given, str):
        return _Array(given, sign)
    name, _, item_name = given.partition(".")
    member = _field(name, fields, purpose)
    if isinstance(member, Interpreted) and member.kind == "object":  # Such as an `Array`, which has no unit.
        if item_name and item_name not in member.names_inside:
            raise ValueError(f"the items of {name} have no member {item_name!r} for the {purpose}")
        return _Array(given, sign)
    if not isinstance(member, Samples):
        raise ValueError(f"the {purpose} come from an array or from a function, and {name} is neither")
    items = next(iter(member.items.values()))
    if isinstance(items, StructItems):
        member = _field(item_name, items.layout.visible, f"{purpose} in the items of {name}")
    elif item_name or items.shape:
        raise ValueError(f"{given} is not one number for each beam")
    if units is None:
        return _Array(given, sign)
    return _Array(given, _factor(member, units) * sign)


class _Fan(NamedTuple):
    """Makes the `Beams` of a table of pings."""

    angles: _Array
    distances: _Array
    intensities: _Array | None
    are_ranges: bool
    navigation: FullMeaning

    def beams(self, pings: NamedColumns) -> Beams:
        distances = self.distances(pings)
        angles = self.angles(pings)
        count = len(pings["ping_number"])
        if distances.ndim != 2 or len(distances) != count or angles.shape not in (distances.shape, distances[:1].shape):
            raise ValueError(
                f"a Meaning must give a row of beams for each of {count} pings,"
                f" but its angles have the shape {angles.shape} and its ranges or times {distances.shape}"
            )
        is_sounding = np.isfinite(distances) & (distances > 0) & np.isfinite(angles)
        ticks = np.where(is_sounding, distances, 0).astype(np.float32)
        return Beams(ticks=ticks, tick=self._seconds_a_tick(pings, count), angles=np.nan_to_num(angles))

    def _seconds_a_tick(self, pings: NamedColumns, count: int) -> NDArray[np.float64]:
        """One way. A sonar that gives ranges made them with its own sound velocity, which this undoes."""
        if not self.are_ranges:
            return np.full(count, 0.5)
        stated = self.navigation.only(["sound_velocity"]).navigation(pings.__getitem__)
        velocity = stated.get("sound_velocity", np.full(count, np.nan))
        return 1 / np.nan_to_num(velocity, nan=NOMINAL_SOUND_VELOCITY)

    def intensities_of(self, pings: NamedColumns) -> NDArray[np.float32]:
        if self.intensities is None:
            return np.full(self.distances(pings).shape, np.nan, np.float32)
        return self.intensities(pings).astype(np.float32)


def _with_beams(full: FullMeaning, meaning: Meaning, fields: Fields) -> FullMeaning:
    if "ping_number" not in fields or "time" not in fields or fields["time"].kind != "time":
        raise ValueError("a record with beams needs a field named ping_number, and a time named time")
    assert meaning.angles is not None
    if meaning.ranges is not None:
        distances = _array(meaning.ranges, fields, "ranges", LENGTH)
    else:
        assert meaning.two_way_times is not None
        distances = _array(meaning.two_way_times, fields, "two_way_times", DURATION)
    intensities = None
    if meaning.intensities is not None:
        intensities = _array(meaning.intensities, fields, "intensities", units=None)

    fan = _Fan(
        angles=_array(meaning.angles, fields, "angles", ANGLE, sign=_sign(meaning, "angles")),
        distances=distances,
        intensities=intensities,
        are_ranges=meaning.ranges is not None,
        navigation=full,
    )
    return replace(full, echoes=Echoes.BEAMS, beams=fan.beams, intensities=fan.intensities_of)
