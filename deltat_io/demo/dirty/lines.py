"""A simulated survey: what the sonar measured on each line, and the truth beside it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .. import world
from ..world import Array, Vector, as_column
from .boat import Attitude, Boat, Passage, Run
from .flyers import Echo, Flyers, with_flyers
from .seabed import Seabed

_RANGES = (5, 10, 20, 30, 40, 50, 60, 80, 100, 150, 200, 250, 300)
"""Those to which a DeltaT can be set, in metres."""
_RANGE_IN_DEPTHS = 3.5


@dataclass(frozen=True, kw_only=True)
class Head:
    beams: int = 240
    sector: int = 120
    """Degrees."""
    ping_interval: float = 0.125
    noise: float = 0.001
    """The standard deviation of a range straight down, as a share of it. At 60 degrees the share is twice that."""

    @property
    def increment(self) -> float:
        """Degrees between beams, as finely as 83P holds it."""
        return round(self.sector / self.beams, 2)

    @property
    def angles(self) -> Array:
        """To starboard."""
        return self.increment * np.arange(self.beams) - self.sector / 2


@dataclass(frozen=True, kw_only=True)
class Line:
    """The arrays are of pings by beams."""

    passage: Passage
    seconds: Array
    """Of each ping, since the run began."""
    ranges: Array
    """What the sonar measured, in metres, with noise and flyers. NaN where it detected nothing."""
    echoes: NDArray[np.uint8]
    """The `Echo` of each."""
    bed: Vector
    """Where each beam truly met the seabed, whatever it detected. NaN where that was out of range."""
    solids: NDArray[np.int8]
    """The number of the solid that it met there, or `GROUND`."""

    @property
    def is_flyer(self) -> NDArray[np.bool_]:
        return self.echoes > Echo.BED


@dataclass(frozen=True, kw_only=True)
class Survey:
    """The water has one sound velocity, so rays are straight. The same seed gives the same survey."""

    runs: tuple[Run, ...]
    seabed: Seabed = field(default_factory=Seabed)
    boat: Boat = field(default_factory=Boat)
    head: Head = field(default_factory=Head)
    flyers: Flyers = field(default_factory=Flyers)
    seed: int = 0
    tidal_range: float = 0
    between_runs: float = 120
    """Seconds."""
    datum_height: float = 0
    """Metres by which the datum lies above the sea level from which GGA's heights count."""
    poor_fixes: tuple[float, float] = (0, 0)
    """The seconds of each run between which the GPS loses its RTK fix, and its heights are wrong."""

    @property
    def range(self) -> int:
        """The sonar's setting, in metres."""
        wanted = min(_RANGE_IN_DEPTHS * self.seabed.depth, _RANGES[-1])
        return min(metres for metres in _RANGES if metres >= wanted)

    @cached_property
    def lines(self) -> list[Line]:
        lines = []
        began = 0.0
        for number, run in enumerate(self.runs):
            random = np.random.default_rng([self.seed, number])
            phases = tuple(random.uniform(0, 100, 4).tolist())
            passage = Passage(boat=self.boat, run=run, began=began, tidal_range=self.tidal_range, phases=phases)
            lines.append(self._line(passage, random))
            began += run.seconds + self.between_runs
        return lines

    def sees(self, line: Line, name: str) -> NDArray[np.bool_]:
        """Which soundings of the line are true echoes from the solids of that name."""
        numbers = [number for number, solid in enumerate(self.seabed.solids) if solid.name == name]
        return np.isin(line.solids, numbers) & (line.echoes == Echo.BED)

    def _line(self, passage: Passage, random: Generator) -> Line:
        seconds = np.arange(0, passage.run.seconds, self.head.ping_interval)
        bed_ranges, bed, solids = self._trace(passage, as_column(seconds))
        ranges, echoes = with_flyers(bed_ranges, self.flyers, increment=self.head.increment, random=random)
        spread = self.head.noise / np.cos(np.radians(self.head.angles))
        ranges *= 1 + spread * random.standard_normal(ranges.shape)
        is_lost = ranges >= self.range
        ranges[is_lost] = np.nan
        echoes[is_lost] = Echo.NONE
        return Line(passage=passage, seconds=seconds, ranges=ranges, echoes=echoes, bed=bed, solids=solids)

    def _trace(self, passage: Passage, seconds: Array) -> tuple[Array, Vector, NDArray[np.int8]]:
        """Each beam's range, where it ends, and on which solid.

        The roll at an echo's arrival depends on the range, and the range on that roll. Each round of working out
        one from the other leaves under a twentieth of the error.
        """
        mounting = Attitude(roll=self.boat.roll_offset, pitch=self.boat.pitch_offset, heading=self.boat.heading_offset)
        angles = np.radians(self.head.angles)
        on_boat = mounting.turn(forward=0, starboard=np.sin(angles), down=np.cos(angles))
        start = passage.place(seconds)
        attitude = passage.attitude(seconds)
        rounds = 3 if self.boat.rolls_during_echo else 1
        for _ in range(rounds):
            direction = attitude.turn(forward=on_boat.north, starboard=on_boat.east, down=on_boat.down)
            ranges, solids = self.seabed.trace(start, direction)
            arrival = seconds + 2 * np.minimum(ranges, self.range) / world.SOUND_VELOCITY
            attitude = attitude._replace(roll=passage.roll(arrival))
        in_range = np.where(ranges < self.range, ranges, np.nan)
        bed = Vector(*(place + in_range * step for place, step in zip(start, direction, strict=True)))
        return ranges, bed, solids
