"""Pictures of soundings, and of a beamformed image."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from deltat_schemas import beam_angles
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY, Echoes

from ..errors import FormatError
from ..options import declared
from ..stream import Readable
from ..survey.bathymetry import MultibeamLine, as_arrays
from ..survey.jobs import Input, Job
from ..survey.options import BathymetryOptions, InputOptions, SubsystemOption
from .common import Subject, contrast, figure, one_ping, opened, picture_with, thinned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PINGS = 2000
_ACROSS = "Across the track (m), port to starboard"


class SoundingPictureOptions(InputOptions, BathymetryOptions, SubsystemOption, total=False):
    pass


@picture_with(SoundingPictureOptions)
def depth_map(source: Readable | Subject, /, **options: Unpack[SoundingPictureOptions]) -> Figure:
    """The soundings of a file from above, with the track."""
    with opened(source, options, declared(SoundingPictureOptions)) as (file, job):
        multibeam = _multibeam_line(file, job, "a depth map")
        channels = np.unique(multibeam.pings["channel"])
        sides = [np.flatnonzero(multibeam.pings["channel"] == channel) for channel in channels]
        rows = np.sort(np.concatenate([side[thinned(len(side), _MOST_PINGS // len(sides))] for side in sides]))
        found = as_arrays(multibeam, multibeam.pings.take(rows).read(), rows)
    kept = np.isfinite(found.latitude)
    if not kept.any():
        raise FormatError(f"{file.name} has no sounding with a position, so no map: try the picture named profile")
    latitude, longitude = found.latitude[kept][0], found.longitude[kept][0]

    def unwrapped(longitudes: Any) -> Any:
        return (longitudes - longitude + 180) % 360 - 180 + longitude

    picture = figure(file, "depth and track", (7.5, 7.5))
    axes, depths = picture.add_subplot(), found.depth[kept]
    style: dict[str, Any] = {
        "s": float(np.clip(6e5 / kept.sum(), 2, 30)),
        "marker": "s",
        "linewidths": 0,
        "rasterized": True,
    }
    dots = axes.scatter(
        unwrapped(found.longitude[kept]),
        found.latitude[kept],
        c=depths,
        cmap="viridis_r",
        **style,
        **contrast(depths, 0.2, 99.8),
    )
    on_track = sides[0][thinned(len(sides[0]), _MOST_PINGS)]
    steps = np.diff(multibeam.pings["seconds"][on_track], prepend=np.inf)
    pauses = np.flatnonzero(steps > 60 + 5 * np.median(steps))
    north, east = (np.insert(axis[on_track], pauses, np.nan) for axis in multibeam.route.positions)
    track = unwrapped(east), north
    axes.plot(*track, color="crimson", linewidth=1.2, marker="o", markevery=[0], label="Track, from the dot")
    axes.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)")
    axes.set_aspect(1 / max(np.cos(np.radians(latitude)), 0.01), "datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=5)
    axes.legend(loc="upper right")
    label = f"Depth (m), from {depths.min():.2f} to {depths.max():.2f}"
    picture.colorbar(dots, label=label, extend="both").ax.invert_yaxis()
    return picture


def _multibeam_line(file: Input, job: Job, picture: str) -> MultibeamLine:
    job.check_water(file.expect(Echoes.BEAMS, picture)["seconds"])
    return MultibeamLine.of(job, file)


@picture_with(SoundingPictureOptions)
def ping_profile(
    source: Readable | Subject, /, ping_number: int | None = None, **options: Unpack[SoundingPictureOptions]
) -> Figure:
    """The soundings of one ping, seen from astern. By default, the one in the middle of the file."""
    with opened(source, options, declared(SoundingPictureOptions)) as (file, job):
        multibeam = _multibeam_line(file, job, "this picture")
        rows = one_ping(file, multibeam.pings, ping_number)
        table = multibeam.pings.take(rows).read()
        found = as_arrays(multibeam, table, rows)
    picture = figure(file, f"ping {table['ping_number'][0]}", (9, 4.2))
    axes = picture.add_subplot()
    intensities = table.meaning.intensities(table)  # type: ignore[misc]
    has_intensities = bool(intensities.size) and not np.isnan(intensities).any()
    colours, scale = (intensities, "viridis") if has_intensities else (found.depth, "viridis_r")
    dots = axes.scatter(found.across.ravel(), found.depth.ravel(), c=colours.ravel(), s=9, cmap=scale)
    axes.plot(0, 0, "v", color="crimson")
    axes.set(xlabel=_ACROSS, ylabel="Depth (m)")
    axes.set_aspect("equal", "datalim")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    picture.colorbar(dots, label="Intensity, as stored" if has_intensities else "Depth (m)")
    return picture


def fan(source: Readable | Subject, ping_number: int | None = None) -> Figure:
    """One 83B ping, seen from astern, with the head's tilt and without the boat's roll."""
    with opened(source, {}, ()) as (file, _):
        pings = file.expect(Echoes.IMAGE, "this picture")
        ping = pings.take(one_ping(file, pings, ping_number)).read()[0]
    if not ping.beams or not ping.range_resolution:
        raise FormatError(f"{file.name}: ping {ping.ping_number} has no beams, or no range resolution")
    centres = beam_angles(ping) + ping.tilt
    edges = np.radians(np.append(centres, centres[-1] + ping.angle_increment) - ping.angle_increment / 2)[:, np.newaxis]
    ranges = (
        (np.arange(ping.image.shape[1] + 1) - 0.5).clip(0)
        * ping.range_resolution
        * ping.sound_velocity
        / NOMINAL_SOUND_VELOCITY
    )
    picture = figure(file, f"ping {ping.ping_number}", (9, 5))
    axes = picture.add_subplot()
    limits = contrast(ping.image, 0, 99.9)
    mesh = axes.pcolormesh(
        ranges * np.sin(edges), ranges * np.cos(edges), ping.image, cmap="inferno", rasterized=True, **limits
    )
    axes.set(xlabel=_ACROSS, ylabel="Below the head (m)", aspect="equal")
    axes.invert_yaxis()
    picture.colorbar(mesh, label="Echo strength (0 to 255)")
    return picture
