"""A seabed: sloping ground with sand waves, and solid things on it. Places are in metres east, north and down."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..world import Array, Vector

GROUND = -1
"""In place of the number of a solid, for a ray that met none."""
_HALVINGS = 12
"""They bring a ray to within a 2000th of the sand waves' height."""
_NEARLY_ZERO = 1e-12


@dataclass(frozen=True, kw_only=True)
class Box:
    """Upright sides and a level top. Its length lies along `bearing`, in degrees east of north."""

    name: str
    east: float
    north: float
    top: float
    """Its depth below the datum."""
    length: float
    width: float
    bearing: float = 0

    def covers(self, east: Array, north: Array) -> NDArray[np.bool_]:
        along, across = self._own_axes(east - self.east, north - self.north)
        return (np.abs(along) <= self.length / 2) & (np.abs(across) <= self.width / 2)

    def crossing(self, start: Vector, direction: Vector) -> tuple[Array, Array]:
        """The ranges at which rays enter and leave its outline, seen from above."""
        along, across = self._own_axes(start.east - self.east, start.north - self.north)
        along_a_metre, across_a_metre = self._own_axes(direction.east, direction.north)
        enters_ends, leaves_ends = _between_walls(along, along_a_metre, self.length)
        enters_sides, leaves_sides = _between_walls(across, across_a_metre, self.width)
        return np.maximum(enters_ends, enters_sides), np.minimum(leaves_ends, leaves_sides)

    def _own_axes(self, east: Array, north: Array) -> tuple[Array, Array]:
        sine = np.sin(np.radians(self.bearing))
        cosine = np.cos(np.radians(self.bearing))
        return east * sine + north * cosine, east * cosine - north * sine


def _between_walls(place: Array, step: Array, gap: float) -> tuple[Array, Array]:
    """The ranges between which rays lie between two walls, which are `gap` apart and centred on zero."""
    step = np.where(step == 0, _NEARLY_ZERO, step)
    one = (-gap / 2 - place) / step
    other = (gap / 2 - place) / step
    return np.minimum(one, other), np.maximum(one, other)


@dataclass(frozen=True, kw_only=True)
class Column:
    """An upright cylinder, such as a funnel or a pile."""

    name: str
    east: float
    north: float
    top: float
    width: float

    def covers(self, east: Array, north: Array) -> NDArray[np.bool_]:
        return np.hypot(east - self.east, north - self.north) <= self.width / 2

    def crossing(self, start: Vector, direction: Vector) -> tuple[Array, Array]:
        """The ranges at which rays enter and leave its outline, seen from above. NaN for those that pass it by."""
        east = start.east - self.east
        north = start.north - self.north
        level_squared = direction.east**2 + direction.north**2 + _NEARLY_ZERO
        nearest = -(east * direction.east + north * direction.north) / level_squared
        miss_squared = (east + nearest * direction.east) ** 2 + (north + nearest * direction.north) ** 2
        with np.errstate(invalid="ignore"):
            half_chord = np.sqrt(((self.width / 2) ** 2 - miss_squared) / level_squared)
        return nearest - half_chord, nearest + half_chord


Solid = Box | Column


@dataclass(frozen=True, kw_only=True)
class Seabed:
    depth: float = 14
    """Of the ground at the origin, below the datum."""
    slope_east: float = 0
    """Degrees by which the ground falls away to the east."""
    slope_north: float = 0
    wave_height: float = 0
    """Of the sand waves, from trough to crest."""
    wave_length: float = 11
    solids: tuple[Solid, ...] = ()

    def depth_at(self, east: Array, north: Array) -> Array:
        """The least depth at those places."""
        depth = self._ground(east, north)
        for solid in self.solids:
            depth = np.where(solid.covers(east, north), np.minimum(depth, solid.top), depth)
        return depth

    def trace(self, start: Vector, direction: Vector) -> tuple[Array, NDArray[np.int8]]:
        """How far straight rays go, which is infinite if they meet nothing; and the number of the solid they meet."""
        ranges = self._range_to_ground(start, direction)
        met = np.full(ranges.shape, GROUND, np.int8)
        for number, solid in enumerate(self.solids):
            enters, leaves = solid.crossing(start, direction)
            passes_top = (solid.top - start.down) / np.maximum(direction.down, _NEARLY_ZERO)
            enters = np.maximum(enters, passes_top)
            is_first = (enters > 0) & (enters < leaves) & (enters < ranges)
            ranges = np.where(is_first, enters, ranges)
            met[is_first] = number
        return ranges, met

    def _fall(self, east: Array, north: Array) -> Array:
        """How much deeper the slope is after those steps."""
        return east * np.tan(np.radians(self.slope_east)) + north * np.tan(np.radians(self.slope_north))

    def _waves(self, east: Array, north: Array) -> Array:
        """Their crests meander, and lie at a slant to both axes. Single precision is enough, and faster."""
        radians_a_metre = 2 * np.pi / self.wave_length
        east = (east * radians_a_metre).astype(np.float32)
        north = (north * radians_a_metre).astype(np.float32)
        meander = np.sin(east / 5)
        return self.wave_height / 2 * np.sin(0.8 * north + 0.6 * east + meander)

    def _ground(self, east: Array, north: Array) -> Array:
        return self.depth + self._fall(east, north) + self._waves(east, north)

    def _range_to_ground(self, start: Vector, direction: Vector) -> Array:
        """Each ray is taken to the plane of the slope. Steps to and fro, each half the last, then find the waves."""
        closing = direction.down - self._fall(direction.east, direction.north)
        is_closing = closing > 0
        closing = np.where(is_closing, closing, 1)
        to_plane = (self.depth + self._fall(start.east, start.north) - start.down) / closing
        below_plane = np.zeros(closing.shape)
        if self.wave_height:
            for halvings in range(1, _HALVINGS + 1):
                ranges = to_plane + below_plane / closing
                waves = self._waves(start.east + ranges * direction.east, start.north + ranges * direction.north)
                below_plane += np.sign(waves - below_plane) * (self.wave_height / 2 ** (halvings + 1))
        return np.where(is_closing, to_plane + below_plane / closing, np.inf)


def wreck(east: float, north: float, *, bed: float, bearing: float = 20) -> tuple[Solid, ...]:
    """A hull 3 m high on a bed of that depth. It has a deckhouse amidships, and a funnel 6 m ahead of that."""
    funnel_east = east + 6 * np.sin(np.radians(bearing))
    funnel_north = north + 6 * np.cos(np.radians(bearing))
    return (
        Box(name="hull", east=east, north=north, top=bed - 3, length=26, width=7, bearing=bearing),
        Box(name="deckhouse", east=east, north=north, top=bed - 4.5, length=5, width=3.5, bearing=bearing),
        Column(name="funnel", east=funnel_east, north=funnel_north, top=bed - 5.5, width=0.8),
    )


def cube(east: float, north: float, *, bed: float, side: float = 1) -> Box:
    return Box(name="cube", east=east, north=north, top=bed - side, length=side, width=side)


def quay(east: float) -> Box:
    """A wall that runs north and south, with the land to the east of it."""
    land = 1000
    return Box(name="quay", east=east + land / 2, north=0, top=-5, length=100 * land, width=land)
