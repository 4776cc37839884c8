"""A boat: where its instruments sit, what is wrong with them, and how it moves along a line."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import world
from ..world import Array, Pose, Vector

Lever = tuple[float, float, float]
"""Metres forward, to starboard and down from the head."""
_HEAD: Lever = (0, 0, 0)
_TIDAL_PERIOD = 44_712
"""Seconds: that of the main lunar tide."""


@dataclass(frozen=True, kw_only=True)
class Boat:
    """As it comes it has no fault: every instrument is at the head, which is level and at the waterline."""

    draft: float = 0
    """The head's depth on a level boat at rest."""
    squat: float = 0
    """How much lower the boat lies under way. Only the GPS heights show it."""
    antenna: Lever = _HEAD
    motion_sensor: Lever = _HEAD
    """The boat rolls and pitches about this point."""
    roll_offset: float = 0
    """Degrees by which the head is turned on its pole: port up, bow up, and to starboard."""
    pitch_offset: float = 0
    heading_offset: float = 0
    latency: float = 0
    """Seconds by which the roll, pitch and heave are reported late."""
    rolls_during_echo: bool = False
    """Whether a beam has the roll of the instant at which its echo arrives, as a real one does."""

    # How far it goes to each side of level, in degrees and metres.
    roll: float = 6
    pitch: float = 2
    yaw: float = 1.5
    heave: float = 0.25


class Run(NamedTuple):
    """A straight line, from where it starts."""

    east: float
    north: float
    course: float
    seconds: float = 60
    speed: float = world.SPEED


class Attitude(NamedTuple):
    """In degrees: port up, bow up, and east of north."""

    roll: Array | float
    pitch: Array | float
    heading: Array | float

    def turn(self, forward: Array | float, starboard: Array | float, down: Array | float) -> Vector:
        """A vector that is fixed in a body with this attitude, in the axes around that body."""
        starboard, down = _turned(starboard, down, self.roll)
        down, forward = _turned(down, forward, self.pitch)
        north, east = _turned(forward, starboard, self.heading)
        return Vector(east=east, north=north, down=down)


def _turned(first: Array | float, second: Array | float, degrees: Array | float) -> tuple[Array, Array]:
    """A turn in a plane, from its first axis towards its second."""
    sine = np.sin(np.radians(degrees))
    cosine = np.cos(np.radians(degrees))
    return first * cosine - second * sine, first * sine + second * cosine


def tide_level(seconds: Array, tidal_range: float) -> Array:
    """Metres above the datum, that long after `world.START`. It is then near half tide, and rising."""
    return tidal_range / 2 * (1 + np.sin(2 * np.pi * seconds / _TIDAL_PERIOD + 0.2))


@dataclass(frozen=True, kw_only=True)
class Passage:
    """The boat on one run. Every method takes seconds since the run began, in an array of any shape."""

    boat: Boat
    run: Run
    began: float
    """Seconds after `world.START`."""
    tidal_range: float
    phases: tuple[float, ...]
    """Of the roll, pitch, yaw and heave."""

    def roll(self, seconds: Array) -> Array:
        return self.boat.roll * _swell(seconds, period=5.3, phase=self.phases[0])

    def attitude(self, seconds: Array) -> Attitude:
        pitch = self.boat.pitch * _swell(seconds, period=4.1, phase=self.phases[1])
        yaw = self.boat.yaw * _swell(seconds, period=10.7, phase=self.phases[2])
        return Attitude(roll=self.roll(seconds), pitch=pitch, heading=self.run.course + yaw)

    def heave(self, seconds: Array) -> Array:
        """Of the motion sensor, and positive up."""
        return self.boat.heave * _swell(seconds, period=6.7, phase=self.phases[3])

    def place(self, seconds: Array, lever: Lever = _HEAD) -> Vector:
        """Where a point of the boat is, with its depth below the datum. The motion sensor keeps to the line."""
        boat, run = self.boat, self.run
        sailed = run.speed * seconds
        east = run.east + sailed * np.sin(np.radians(run.course))
        north = run.north + sailed * np.cos(np.radians(run.course))
        below_water = boat.draft + boat.motion_sensor[2] + boat.squat - self.heave(seconds)
        down = below_water - tide_level(self.began + seconds, self.tidal_range)
        arm = self.attitude(seconds).turn(*np.subtract(lever, boat.motion_sensor))
        return Vector(east=east + arm.east, north=north + arm.north, down=down + arm.down)

    def reported(self, seconds: Array) -> Pose:
        """What the instruments say: the antenna's position and heading, and the motion, which may be late."""
        antenna = self.place(seconds, self.boat.antenna)
        latitude, longitude = world.degrees(antenna.east, antenna.north)
        late = seconds - self.boat.latency
        motion = self.attitude(late)
        milliseconds = np.rint((self.began + seconds) * 1000).astype("timedelta64[ms]")
        return Pose(
            time=world.START + milliseconds,
            east=antenna.east,
            north=antenna.north,
            latitude=latitude,
            longitude=longitude,
            course=np.full(seconds.shape, self.run.course % 360),
            heading=np.round(self.attitude(seconds).heading, 2) % 360,
            pitch=np.asarray(motion.pitch),
            roll=np.asarray(motion.roll),
            heave=self.heave(late),
            speed_knots=world.knots(self.run.speed),
        )


def _swell(seconds: Array, *, period: float, phase: float) -> Array:
    """From -1 to 1. It is two sines, so that it does not repeat itself and no delay looks like another."""
    angle = 2 * np.pi * seconds / period + phase
    return 0.75 * np.sin(angle) + 0.25 * np.sin(1.618 * angle)
