"""A simulated towfish, with the faults of real ones. It shares no code with the mosaics that it tests.

Places are metres east and north of `ORIGIN`, which is the middle of the CRS `LOCAL`.
"""

import io
import warnings
from dataclasses import dataclass, field, replace

import numpy as np
import pyproj
import rasterio

import deltat_io
from deltat_io.convert import convert

ORIGIN = (-63.0, 44.0)
LOCAL = "+proj=aeqd +lon_0={} +lat_0={} +datum=WGS84".format(*ORIGIN)
TARGETS = [(7, 14), (-9, 24), (16, 31), (-6, 37), (-21, 44), (11, 52)]
"""Bright discs, a metre across."""
PINGS_A_SECOND = 5
SPEED = 1.5


def plain(east, north):
    return np.ones_like(east)


def with_targets(east, north):
    strength = plain(east, north)
    for x, y in TARGETS:
        strength[np.hypot(east - x, north - y) < 0.5] = 8
    return strength


@dataclass(frozen=True)
class Line:
    """A straight line over a bed that is level from side to side."""

    start: tuple = (0, 0)
    course: float = 0
    pings: int = 220
    range: float = 40
    samples: int = 800
    seabed: object = with_targets
    """The strength of the echo by east and north."""
    altitude: object = lambda seconds: 9 + 2.5 * np.sin(seconds / 7) + 0.2 * np.sin(seconds)
    altimeter: object = lambda altitude: altitude
    """What the headers say, for the true altitudes."""
    in_the_water: tuple = ()
    """Functions of the ping's number, the slant range, the altitude and the side, which give further echoes."""
    beam: object = lambda degrees: 0.35 + np.exp(-(((degrees - 55) / 22) ** 2))
    by_range: object = lambda slant: 10 / (slant + 5)
    gain: object = lambda ping, side: 1
    power: object = lambda ping: 1
    noise: float = 0.02
    headers: dict = field(default_factory=dict)
    ship_ahead: float = 0
    """Metres from the fish to the position in the headers."""
    first_second: float = 0
    seed: int = 0

    def but(self, **changes):
        return replace(self, **changes)

    def along(self, metres):
        turn = np.radians(self.course)
        return self.start[0] + metres * np.sin(turn), self.start[1] + metres * np.cos(turn)

    @property
    def seconds(self):
        return np.arange(self.pings) / PINGS_A_SECOND

    def echoes(self, side):
        """Amplitudes by ping and sample. The side is -1 for port and 1 for starboard."""
        random = np.random.default_rng([self.seed, side + 1])
        ping = np.arange(self.pings)[:, None]
        slant = np.arange(self.samples)[None, :] * self.range / self.samples
        height = self.altitude(self.seconds)[:, None]
        abeam = np.sqrt((slant**2 - height**2).clip(0))
        east, north = self.along(SPEED * self.seconds[:, None])
        bearing = np.radians(self.course + 90 * side)
        bed = self.seabed(east + abeam * np.sin(bearing), north + abeam * np.cos(bearing))
        bed = bed * self.beam(np.degrees(np.arctan2(abeam, height))) * self.by_range(slant)
        level = np.where(slant >= height, bed, 0) * self.power(ping) + self.noise
        for echo in self.in_the_water:
            level = level + echo(ping, slant, height, side)
        return 700 * level * self.gain(ping, side) * random.rayleigh(0.8, level.shape)

    def jsf(self):
        east, north = self.along(SPEED * self.seconds + self.ship_ahead)
        longitude, latitude = pyproj.Proj(LOCAL)(east, north, inverse=True)
        milliseconds = np.rint(1000 * (self.first_second + self.seconds)).astype("timedelta64[ms]")
        header = {
            "time": np.datetime64("2024-05-17T12:00") + milliseconds,
            "ping_number": np.arange(self.pings),
            "latitude": latitude,
            "longitude": longitude,
            "position_interpolated": not self.ship_ahead,
            "heading": self.course,
            "altitude": self.altimeter(self.altitude(self.seconds)),
            "sound_velocity": 1500,
            "sample_interval": self.range / self.samples / 750,
            "subsystem": 20,
        }
        header = {name: value for name, value in (header | self.headers).items() if value is not None}
        file = io.BytesIO()
        for channel, side in enumerate((-1, 1)):
            samples = self.echoes(side).clip(0, 65535).astype(np.uint16)
            deltat_io.save(file, deltat_io.Table.from_arrays("JSF", header | {"channel": channel, "samples": samples}))
        return file.getvalue()


class Mosaic:
    """That of some lines, as read back from its GeoTIFF, and the warnings that came with it."""

    def __init__(self, folder, *lines, **options):
        inputs = [line.jsf() if isinstance(line, Line) else line for line in lines]
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always", deltat_io.DataWarning)
            convert(inputs, folder / "mosaic.tif", overwrite=True, **{"crs": LOCAL, "cell_size": 0.25} | options)
        self.said = "\n".join(str(each.message) for each in said if each.category is deltat_io.DataWarning)
        with rasterio.open(folder / "mosaic.tif") as file:
            self.values = file.read(1)
            self.tags = file.tags()
            rows, columns = np.indices(file.shape) + 0.5
            self.east = file.bounds.left + columns * file.res[0]
            self.north = file.bounds.top - rows * file.res[1]

    def within(self, east, north):
        """The cells between two eastings and two northings."""
        return self.values[
            (self.east > east[0]) & (self.east < east[1]) & (self.north > north[0]) & (self.north < north[1])
        ]

    def misses(self, targets=TARGETS):
        """Metres from each target to the middle of the brightest spot within 6 m of it."""
        values = np.nan_to_num(self.values)
        spots = sum(np.roll(values, (down, right), (0, 1)) for down in (-1, 0, 1) for right in (-1, 0, 1))
        misses = []
        for east, north in targets:
            near = np.where(np.hypot(self.east - east, self.north - north) < 6, spots, 0)
            peak = np.unravel_index(near.argmax(), near.shape)
            is_spot = (near > 0.8 * near[peak]) & (
                np.hypot(self.east - self.east[peak], self.north - self.north[peak]) < 1
            )
            misses.append(np.hypot(self.east[is_spot].mean() - east, self.north[is_spot].mean() - north))
        return np.array(misses)


# Echoes in the water.


def burst(ping, slant, altitude, side):
    return 30 * np.exp(-slant / 0.4)


def surface(ping, slant, altitude, side):
    """In 12.5 m of water."""
    return 3 * (np.abs(slant - (12.5 - altitude)) < 0.15)


def wake(ping, slant, altitude, side):
    return 1.5 * ((ping > 60) & (ping < 180) & (slant > 2) & (slant < 5))


def school_on_the_bed(ping, slant, altitude, side):
    """To port, with no clear water under it."""
    return 0.6 * ((side < 0) & (ping > 50) & (ping < 150) & (slant > altitude - 3) & (slant < altitude))


def multiple(ping, slant, altitude, side):
    return 0.3 * (np.abs(slant - 2 * altitude) < 0.1)


# Altimeters.


def absent(altitude):
    return None


def sticking(altitude):
    return np.concatenate([altitude[:70], np.full(110, altitude[70]), altitude[180:]])


def doubling(altitude):
    return np.concatenate([altitude[:40], 2 * altitude[40:180], altitude[180:]])


def dropping_out(altitude):
    return np.concatenate([altitude[:70], np.zeros(60), altitude[130:]])
