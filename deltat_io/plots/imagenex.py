"""Pictures of 83P and 83B."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from deltat_schemas import beam_angles
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ..errors import FormatError
from ..stream import Readable
from ..survey import Installation, locate, report
from .common import contrast, figure, one_ping, opened, thinned_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PINGS = 2000
_ACROSS = "Across the track (m), port to starboard"


def depth_map(source: Readable, **installation: Any) -> Figure:
    """The soundings of an 83P file from above, with the track. The options are those of `soundings`."""
    with opened(source) as file:
        file.expect("83P", "a depth map")
        table = thinned_table(file, file.summary["kinds"]["83P"], _MOST_PINGS, kind="83P")
    found = locate(table, Installation.of(installation))
    report(found.shortfalls(), file.name)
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
    on_track = ~found.without_position
    track = unwrapped(table["longitude"][on_track]), table["latitude"][on_track]
    axes.plot(*track, color="crimson", linewidth=1.2, marker="o", markevery=[0], label="Track, from the dot")
    axes.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)")
    axes.set_aspect(1 / max(np.cos(np.radians(latitude)), 0.01), "datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=5)
    axes.legend(loc="upper right")
    picture.colorbar(dots, label="Depth (m)").ax.invert_yaxis()
    return picture


def ping_profile(source: Readable, ping_number: int | None = None, **installation: Any) -> Figure:
    """One 83P ping, seen from astern. By default, the one in the middle of the file."""
    with opened(source) as file:
        table = one_ping(file, "83P", ping_number)
    found = locate(table, Installation.of(installation))
    picture = figure(file, f"ping {table['ping_number'][0]}", (9, 4.2))
    axes = picture.add_subplot()
    has_intensities = table["has_intensities"][0] == 1
    colours = table["intensities"][0] if has_intensities else found.depth[0]
    dots = axes.scatter(
        found.across[0], found.depth[0], c=colours, s=9, cmap="viridis" if has_intensities else "viridis_r"
    )
    axes.plot(0, 0, "v", color="crimson")
    axes.set(xlabel=_ACROSS, ylabel="Depth (m)")
    axes.set_aspect("equal", "datalim")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    picture.colorbar(dots, label="Intensity (normalised amplitude)" if has_intensities else "Depth (m)")
    return picture


def fan(source: Readable, ping_number: int | None = None) -> Figure:
    """One 83B ping, seen from astern, with the head's tilt and without the boat's roll."""
    with opened(source) as file:
        table = one_ping(file, "83B", ping_number)
    ping: Any = table[0]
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
