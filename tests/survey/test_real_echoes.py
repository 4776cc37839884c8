"""The main job on echoes that real sonars of other makers recorded, repacked as JSF."""

import numpy as np
import pyproj
import pytest
import pyxtf
import rasterio

MOUNTING_ROLL = 0.17
"""Degrees, from the multibeam's own installation record."""
SHADOW_RANGE = 13.8
"""Metres of slant range at which the wreck casts its shadow."""


def test_a_multibeam_gives_its_own_depths(foreign_data, deltat):
    folder = foreign_data / "multibeam"
    theirs = np.genfromtxt(folder / "soundings.csv", delimiter=",", names=True)
    corrections = ["--svp", folder / "cast.txt", "--roll-offset", MOUNTING_ROLL]

    deltat("convert", folder / "em2040c.jsf", "-o", "points.csv", "--soundings", *corrections)
    ours = np.genfromtxt("points.csv", delimiter=",", names=True, usecols=range(5))
    assert len(ours) == len(theirs)
    assert np.sqrt(np.mean((ours["depth"] - theirs["depth"]) ** 2)) < 0.01
    assert np.abs(ours["across"] - theirs["across"]).max() < 0.1  # The repacked file has no offsets of the head.

    deltat("convert", folder / "em2040c.jsf", "-o", "grid.tif", "--cell-size", 0.1, *corrections)
    with rasterio.open("grid.tif") as grid:
        places = pyproj.Transformer.from_crs(4326, grid.crs, always_xy=True).transform(
            ours["longitude"], ours["latitude"]
        )
        gridded = grid.read(1)[rasterio.transform.rowcol(grid.transform, *places)]
    assert np.nanmedian(np.abs(gridded - theirs["depth"])) < 0.01


@pytest.mark.parametrize("gain", ["--even-gain", "--no-even-gain"])
def test_a_mosaic_has_the_wreck_to_starboard(foreign_data, deltat, gain):
    """pyxtf reads the vehicle's own file, which says where the wreck's shadow must lie."""
    folder = foreign_data / "sidescan"
    deltat("convert", folder / "scotsman.jsf", "-o", "mosaic.tif", gain)

    _, packets = pyxtf.xtf_read(str(folder / "scotsman.xtf"))
    beside_the_wreck = packets[pyxtf.XTFHeaderType.sonar][250:310]
    with rasterio.open("mosaic.tif") as mosaic:
        starboard = np.array([strength_at(mosaic, ping, SHADOW_RANGE, 90) for ping in beside_the_wreck])
        port = np.array([strength_at(mosaic, ping, SHADOW_RANGE, -90) for ping in beside_the_wreck])

    in_the_shadow = [
        recorded_at(ping, 1, SHADOW_RANGE) / recorded_at(ping, 0, SHADOW_RANGE) for ping in beside_the_wreck
    ]
    assert np.median(in_the_shadow) < 0.1
    assert np.median(starboard / port) < 0.1


def test_a_mosaic_of_real_echoes_is_even_and_its_altimeter_is_believed(foreign_data, deltat):
    """Evenness is the 90th percentile over the 10th, of the medians of squares of a metre."""
    said = deltat("convert", foreign_data / "sidescan" / "scotsman.jsf", "-o", "mosaic.tif", "--cell-size", 0.1).stderr
    with rasterio.open("mosaic.tif") as mosaic:
        cells = mosaic.read(1)
    squares = np.lib.stride_tricks.sliding_window_view(cells, (10, 10))[::10, ::10]
    dark, bright = np.nanpercentile(np.median(squares, axis=(2, 3)), [10, 90])
    assert bright / dark < 3
    assert "altitude that sticks" not in said
    assert "clockwise of its course" in said


def recorded_at(ping, channel, slant_range):
    near_to_far = ping.data[channel] if channel else ping.data[channel][::-1]
    return float(near_to_far[round(len(near_to_far) * slant_range / ping.ping_chan_headers[channel].SlantRange)])


def strength_at(mosaic, ping, slant_range, bearing):
    ground_range = np.sqrt(slant_range**2 - ping.SensorPrimaryAltitude**2)
    start = ping.SensorXcoordinate, ping.SensorYcoordinate
    longitude, latitude, _ = pyproj.Geod(ellps="WGS84").fwd(*start, ping.SensorHeading + bearing, ground_range)
    place = pyproj.Transformer.from_crs(4326, mosaic.crs, always_xy=True).transform(longitude, latitude)
    return next(mosaic.sample([place]))[0]
