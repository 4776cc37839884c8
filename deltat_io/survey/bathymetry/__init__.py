"""From travel times and angles to soundings.

The steps, in the order in which a ping goes through them:

    detection      finds the bottom in a beamformed image, for 83B
    motion         the heading, pitch and roll of each ping, and what stands in where one is missing
    head_position  where the head is, by its `lever_arms`, the heave, and the tide or the `gps_tide`
    orientation    which way each beam points, with the `echo_roll` of the instant at which it arrived
    ray_tracing    how far each beam went, straight or through a cast
    gates          which soundings the user's limits leave out

`swath` takes some pings through those steps, and `multibeam_line` gives it the pings of a file. The results go on as
`points` for the writers, as `depth_grids`, or as `sounding_arrays` for Python.

With `--clean`, `flyers` first takes all the lines through `cleaning`, and what it finds is left out of those results.

`calibration` tries those steps with other mounting angles, until lines that overlap agree.
"""

from .calibration import Calibration, calibrate
from .depth_grids import depth_parts, soundings_extent
from .detection import Detector
from .flyers import FirstLook, has_flyers_left, lie_too_deep, look_at_file, remarks_on_flyers, settled, with_flyers
from .multibeam_line import MultibeamLine, check_soundings
from .points import Points, each_chunk, require_soundings
from .sounding_arrays import Soundings, as_arrays, soundings

__all__ = [
    "Calibration",
    "Detector",
    "FirstLook",
    "MultibeamLine",
    "Points",
    "Soundings",
    "as_arrays",
    "calibrate",
    "check_soundings",
    "depth_parts",
    "each_chunk",
    "has_flyers_left",
    "lie_too_deep",
    "look_at_file",
    "remarks_on_flyers",
    "require_soundings",
    "settled",
    "soundings",
    "soundings_extent",
    "with_flyers",
]
