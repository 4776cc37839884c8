"""The picture of a beamformed image."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from deltat_schemas import beam_angles
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY, Echoes

from ..errors import FormatError
from ..survey.jobs import OneInput
from .common import ACROSS_THE_TRACK, Subject, contrast, figure, one_ping, opened

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fan(source: OneInput | Subject, ping_number: int | None = None) -> Figure:
    """One 83B ping, seen from astern, with the head's tilt and without the boat's roll."""
    with opened(source, options={}, takes=()) as (file, _):
        pings = file.expect(Echoes.IMAGE, "this picture")
        ping = pings.take(one_ping(file, pings, ping_number)).read()[0]
    if not ping.beams or not ping.range_resolution:
        raise FormatError(f"{file.name}: ping {ping.ping_number} has no beams, or no range resolution")

    # A mesh takes the edges of its cells, which lie halfway between the beams and between the samples.
    centres = beam_angles(ping) + ping.tilt
    centres = np.append(centres, centres[-1] + ping.angle_increment)
    angles = np.radians(centres - ping.angle_increment / 2)[:, np.newaxis]
    samples = np.arange(ping.image.shape[1] + 1) - 0.5
    ranges = samples.clip(0) * ping.range_resolution * ping.sound_velocity / NOMINAL_SOUND_VELOCITY
    across = ranges * np.sin(angles)
    down = ranges * np.cos(angles)

    picture = figure(file, f"ping {ping.ping_number}", (9, 5))
    axes = picture.add_subplot()
    limits = contrast(ping.image, low=0, high=99.9)
    mesh = axes.pcolormesh(across, down, ping.image, cmap="inferno", rasterized=True, **limits)
    axes.set(xlabel=ACROSS_THE_TRACK, ylabel="Below the head (m)", aspect="equal")
    axes.invert_yaxis()
    picture.colorbar(mesh, label="Echo strength (0 to 255)")
    return picture
