"""From 83P ranges to places on the seabed. Rays are straight, and there is no tide.

The boat's axes are x forward, y starboard and z down. Beam angle `a` points along (0, sin a, cos a), and is turned by
the head's mounting, then by roll, pitch and heading.
"""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import center_ping_time, slant_ranges
from deltat_schemas.engine import in_pieces

from ..errors import DataWarning, require
from ..tables import Table

Array = NDArray[Any]

_SEMI_MAJOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3
TILT_AXES = ("roll", "pitch")
_SHORTFALLS = {
    "without_position": "have no position, so their soundings have none",
    "without_heading": "have neither a heading nor a course, so their soundings have no position",
    "heading_from_course": "have no heading: the course over ground stood in for it",
    "without_attitude": "have no pitch or no roll, and were taken as level",
}


@dataclass(frozen=True)
class Installation:
    """What the file does not know, or has wrong. Angles are in degrees."""

    draft: float = 0.0
    """Metres from the waterline down to the point that the file's offsets start from."""
    roll_offset: float = 0.0
    """How the head is mounted, from a patch test: port up is positive."""
    pitch_offset: float = 0.0
    """Bow up is positive."""
    heading_offset: float = 0.0
    """Clockwise is positive."""
    tilt_axis: str = "roll"
    """Whether the file's tilt swings the fan sideways, or adds to the `"pitch"` as in MB-System."""
    mirror: bool = False
    """The head is mounted the other way round, so beam 0 is to starboard."""
    clock_offset: float = 0.0
    """Seconds by which the recording PC's clock is ahead of UTC."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name == "mirror" and value not in (True, False):
                raise ValueError(f"mirror takes True or False, not {value!r}")
            if name not in ("mirror", "tilt_axis") and not (isinstance(value, Real) and math.isfinite(value)):
                raise ValueError(f"{name} takes a finite number, not {value!r}")
        if self.tilt_axis not in TILT_AXES:
            raise ValueError(f"tilt_axis is roll or pitch, not {self.tilt_axis!r}")

    @classmethod
    def of(cls, options: dict[str, Any]) -> Installation:
        check_options(options, cls)
        return cls(**options)


def check_options(given: Iterable[str], *holders: Any) -> None:
    known = [field.name for holder in holders for field in fields(holder) if field.name != "installation"]
    if unknown := set(given) - set(known):
        raise TypeError(f"there is no option {min(unknown)}; beyond the signature, there are {', '.join(known)}")


@dataclass(frozen=True)
class Soundings:
    """Arrays of pings by beams, with NaN where there is no detection. The masks and `time` have one value a ping."""

    across: Array
    """Metres to starboard of the position."""
    along: Array
    """Metres ahead of it."""
    depth: Array
    """Metres below the waterline."""
    latitude: Array
    longitude: Array
    x: Array
    """In the CRS that was asked for, easting first; or else the longitude."""
    y: Array
    time: Array
    """Of the centre ping, in UTC."""
    without_position: Array
    without_heading: Array
    heading_from_course: Array
    without_attitude: Array

    def __repr__(self) -> str:
        return "<Soundings of {} pings by {} beams: {}>".format(*self.depth.shape, ", ".join(vars(self)))

    def shortfalls(self) -> Counter[str]:
        return Counter({name: int(getattr(self, name).sum()) for name in _SHORTFALLS} | {"pings": len(self.time)})


def soundings(table: Table, *, crs: Any = None, **installation: Any) -> Soundings:
    """Where the beams of an 83P table met the seabed.

    The result has arrays of pings by beams: `across` (to starboard), `along` (ahead) and `depth` (down) in metres,
    `latitude` and `longitude`, and `x` and `y` in the CRS.

    The options are `draft` in metres; `roll_offset`, `pitch_offset` and `heading_offset` in degrees, with port up, bow
    up and clockwise positive; `tilt_axis`; `mirror`; and `clock_offset`, the seconds that the PC was ahead of UTC.
    `crs`, which needs the `geo` extra, is anything that pyproj takes. A `DataWarning` counts the pings that lack a
    position, a heading or an attitude.
    """
    found = locate(table, Installation.of(installation), crs)
    report(found.shortfalls(), table.stored.name)
    return found


def report(counts: Counter[str], name: str) -> None:
    for key, consequence in _SHORTFALLS.items():
        if counts[key]:
            warnings.warn(f"{name}: {counts[key]} of {counts['pings']} pings {consequence}", DataWarning, stacklevel=3)


def locate(table: Table, installation: Installation, crs: Any = None) -> Soundings:
    if not isinstance(table, Table):
        raise TypeError(f"soundings takes a Table, such as load returns, not {type(table).__name__}")
    if table.kind != "83P":
        raise ValueError(f"soundings come from 83P pings, not from {table.kind}")
    ranges = slant_ranges(table)
    pitch, roll, heading = (_either(table[f"external_{name}"], table[name]) for name in ("pitch", "roll", "heading"))
    is_corrected = table["roll_corrected"] == 1
    without_attitude = np.isnan(pitch) | (np.isnan(roll) & ~is_corrected)
    from_course = np.isnan(heading) & ((table["course"] != 0) | (table["speed_knots"] != 0))  # Both are 0 with no GPS.
    heading = np.where(from_course, table["course"], heading)
    latitude, longitude = table["latitude"], table["longitude"]
    without_position = np.isnan(latitude + longitude) | ((latitude == 0) & (longitude == 0))

    fan = _Fan(table, installation, np.nan_to_num(pitch), np.nan_to_num(roll), is_corrected)
    earth = _Earth(np.where(without_position, np.nan, latitude), longitude, heading)
    along, across, depth = (np.empty(ranges.shape, np.float32) for _ in range(3))
    latitudes, longitudes = np.empty(ranges.shape), np.empty(ranges.shape)

    def fill(rows: slice) -> None:
        fan.trace(rows, ranges[rows], along[rows], across[rows], depth[rows])
        earth.place(rows, along[rows], across[rows], latitudes[rows], longitudes[rows])

    in_pieces(fill, len(table), 32 * ranges.shape[1])
    x, y = (longitudes, latitudes) if crs is None else project(crs, longitudes, latitudes)
    time = center_ping_time(table) - np.timedelta64(round(installation.clock_offset * 1e6), "us")
    masks = without_position, np.isnan(heading), from_course, without_attitude
    return Soundings(across, along, depth, latitudes, longitudes, x, y, time, *masks)


def _either(first: Array, second: Array) -> Array:
    return np.where(np.isnan(first), second, first)


def _turn(axis: int, degrees: Any) -> Array:
    """Right-handed rotations about x, y or z: port up, bow up, or to starboard."""
    angle = np.radians(np.atleast_1d(degrees))
    a, b = (axis + 1) % 3, (axis + 2) % 3
    matrices = np.zeros((len(angle), 3, 3))
    matrices[:, axis, axis] = 1
    matrices[:, a, a] = matrices[:, b, b] = np.cos(angle)
    matrices[:, a, b], matrices[:, b, a] = -np.sin(angle), np.sin(angle)
    return matrices


class _Fan:
    """For each ping, where its beams start and which way they point, in level axes that turn with the heading."""

    def __init__(self, table: Table, how: Installation, pitch: Array, roll: Array, is_corrected: Array) -> None:
        tilt, side = np.nan_to_num(table["tilt"]), -1 if how.mirror else 1
        sideways, forward = (tilt, 0) if how.tilt_axis == "roll" else (0, side * tilt)
        mounting = _turn(2, how.heading_offset) @ _turn(1, how.pitch_offset) @ _turn(0, how.roll_offset)
        self._axes = (_turn(1, pitch + forward) @ _turn(0, np.where(is_corrected, 0, roll)) @ mounting).astype(
            np.float32
        )
        lever = np.nan_to_num(np.stack([table["offset_y"], table["offset_x"], table["offset_z"]], axis=1))
        origin = (_turn(1, pitch) @ _turn(0, roll) @ lever[..., np.newaxis])[..., 0]
        origin[:, 2] += how.draft - np.nan_to_num(table["heave"])
        self._origin = origin.astype(np.float32)
        self._angles = side * np.radians(np.stack([table["start_angle"] + sideways, table["angle_increment"]], axis=1))

    def trace(self, rows: slice, ranges: Array, *targets: Array) -> None:
        angles = self._angles[rows]
        angles = angles[:1] if (angles == angles[:1]).all() else angles
        angles = angles[:, :1] + angles[:, 1:] * np.arange(ranges.shape[1])
        sideways, down = ranges * np.sin(angles).astype(np.float32), ranges * np.cos(angles).astype(np.float32)
        for axis, target in enumerate(targets):
            np.multiply(sideways, self._axes[rows, axis, 1:2], out=target)
            target += down * self._axes[rows, axis, 2:]
            target += self._origin[rows, axis, np.newaxis]


class _Earth:
    """Metres from each ping to degrees on WGS 84, to second order: within 1 mm at 300 m, up to latitude 85."""

    def __init__(self, latitude: Array, longitude: Array, heading: Array) -> None:
        phi, psi = np.radians(latitude), np.radians(heading)
        flattened = 1 - _ECCENTRICITY_SQUARED * np.sin(phi) ** 2
        normal = _SEMI_MAJOR / np.sqrt(flattened)
        meridian = normal * (1 - _ECCENTRICITY_SQUARED) / flattened
        factors = (
            np.cos(psi),
            np.sin(psi),
            np.tan(phi) / normal,
            np.degrees(1 / meridian),
            np.degrees(1 / (normal * np.cos(phi))),
        )
        self._factors = np.stack(factors).astype(np.float32)[..., np.newaxis]
        self._start = np.stack([latitude, longitude])[..., np.newaxis]

    def place(self, rows: slice, along: Array, across: Array, latitude: Array, longitude: Array) -> None:
        cosine, sine, bend, per_metre_north, per_metre_east = self._factors[:, rows]
        north, east = along * cosine - across * sine, along * sine + across * cosine
        bent = east * bend
        np.add((north - bent * east / 2) * per_metre_north, self._start[0, rows], out=latitude)
        np.add((east + bent * north) * per_metre_east, self._start[1, rows], out=longitude)
        if (np.abs(self._start[1, rows]) > 179).any():
            longitude[:] = (longitude + 180) % 360 - 180


@cache
def _transformer(crs: Any) -> Any:
    return require("pyproj", "geo").Transformer.from_crs(4326, as_crs(crs), always_xy=True)


def as_crs(crs: Any) -> Any:
    pyproj = require("pyproj", "geo")
    try:
        found = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"{crs!r} is no CRS that PROJ knows: try a code such as EPSG:32620") from None
    if len(found.axis_info) != 2 or not (found.is_projected or found.is_geographic):
        raise ValueError(f"{found.name} is not a horizontal CRS. Depths are always in metres below the waterline")
    return found


def project(crs: Any, longitude: Array, latitude: Array) -> tuple[Array, Array]:
    x, y = _transformer(as_crs(crs).to_wkt() if isinstance(crs, dict) else crs).transform(longitude, latitude)
    is_placed = np.isfinite(x) & np.isfinite(y)
    if (~is_placed & np.isfinite(latitude)).any():
        raise ValueError(f"some soundings lie outside what the CRS {as_crs(crs).name} can hold")
    return np.where(is_placed, x, np.nan), np.where(is_placed, y, np.nan)
