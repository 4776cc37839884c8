"""Surveys by the simulated boat, for the tests of cleaning."""

import warnings

import numpy as np

import deltat_io
from deltat_io.demo import dirty, world
from deltat_io.demo.dirty import Run, Seabed, Survey


def over_a_wreck(seed=0, **changes):
    """Two lines in 14 m of water, with a wreck and a cube between them."""
    solids = (*dirty.wreck(-6, 32, bed=14, bearing=20 + 37 * seed), dirty.cube(-4, 10, bed=14))
    site = {
        "runs": (Run(0, 0, 0, seconds=25), Run(-11, 50, 180, seconds=25)),
        "seabed": Seabed(wave_height=0.4, solids=solids),
        "flyers": dirty.USUAL_FLYERS,
        "seed": seed,
    }
    return Survey(**site | changes)


def saved(survey, folder):
    """The paths of its lines, as 83P with the navigation in the pings."""
    paths = []
    for number, line in enumerate(survey.lines, 1):
        paths.append(folder / f"line{number}.83P")
        deltat_io.save(paths[-1], dirty.profile_pings(survey, line))
    return paths


def soundings_of(paths, **options):
    with warnings.catch_warnings(action="ignore", category=deltat_io.DataWarning):
        return deltat_io.soundings(deltat_io.load(paths), crs=world.CRS, **options)


def of_all_lines(survey, of_line):
    return np.concatenate([of_line(line) for line in survey.lines])


def said(work, *arguments, **options):
    """The warnings that speak of flyers."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        work(*arguments, **options)
    return [str(warning.message) for warning in caught if "flyers" in str(warning.message)]
