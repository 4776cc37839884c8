"""The fields of SEG-Y's binary headers that we fill, by the first byte that the standard gives for each.

It counts from 1: in the file for the binary header, and in the trace for a trace's. All are big-endian.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

TEXT_BYTES = 3200
BINARY_BYTES = 400
TRACE_HEADER_BYTES = 240
SAMPLE = np.dtype(">f4")

_BINARY_FIELDS = {
    "traces_in_ensemble": (3213, "i2"),
    "microseconds": (3217, "i2"),
    "recorded_microseconds": (3219, "i2"),
    "sample_count": (3221, "u2"),
    "recorded_sample_count": (3223, "u2"),
    "sample_format": (3225, "i2"),
    "sorting": (3229, "i2"),
    "sweep_start_hertz": (3233, "i2"),
    "sweep_end_hertz": (3235, "i2"),
    "sweep_milliseconds": (3237, "i2"),
    "sweep_type": (3239, "i2"),
    "length_unit": (3255, "i2"),
    "revision": (3501, "u1"),
    "has_fixed_length": (3503, "i2"),
    # From revision 2 on.
    "extended_sample_count": (3269, "i4"),
    "extended_microseconds": (3273, "f8"),
    "byte_order": (3297, "i4"),
    "trace_count": (3513, "u8"),
    "first_trace_offset": (3521, "u8"),
}

_TRACE_FIELDS = {
    "number_in_line": (1, "i4"),
    "number_in_file": (5, "i4"),
    "field_record": (9, "i4"),
    "number_in_field_record": (13, "i4"),
    "ensemble": (21, "i4"),
    "trace_type": (29, "i2"),
    "receiver_elevation": (41, "i4"),
    "surface_elevation": (45, "i4"),
    "source_depth": (49, "i4"),
    "water_depth_at_source": (61, "i4"),
    "water_depth_at_receiver": (65, "i4"),
    "elevation_scalar": (69, "i2"),
    "coordinate_scalar": (71, "i2"),
    "source_x": (73, "i4"),
    "source_y": (77, "i4"),
    "receiver_x": (81, "i4"),
    "receiver_y": (85, "i4"),
    "coordinate_unit": (89, "i2"),
    "delay": (109, "i2"),
    "sample_count": (115, "u2"),
    "microseconds": (117, "i2"),
    "sweep_start_hertz": (127, "i2"),
    "sweep_end_hertz": (129, "i2"),
    "sweep_milliseconds": (131, "i2"),
    "sweep_type": (133, "i2"),
    "year": (157, "i2"),
    "day_of_year": (159, "i2"),
    "hour": (161, "i2"),
    "minute": (163, "i2"),
    "second": (165, "i2"),
    "time_basis": (167, "i2"),
    "ensemble_x": (181, "i4"),
    "ensemble_y": (185, "i4"),
    "time_scalar": (215, "i2"),
}

_MILLISECOND = {1: (233, "i4"), 2: (173, "i2")}
"""By revision. SEG-Y has no field for it, and revision 2 reserves the free bytes, so one for work on land serves."""


def _layout(fields: Mapping[str, tuple[int, str]], first_byte: int, size: int) -> np.dtype[np.void]:
    return np.dtype(
        {
            "names": list(fields),
            "formats": [f">{kind}" for _, kind in fields.values()],
            "offsets": [byte - first_byte for byte, _ in fields.values()],
            "itemsize": size,
        }
    )


BINARY_HEADER = _layout(_BINARY_FIELDS, first_byte=TEXT_BYTES + 1, size=BINARY_BYTES)


def trace_layout(revision: int, sample_count: int) -> np.dtype[np.void]:
    """A trace's header, with a field `millisecond`, and then its `samples`."""
    fields = {
        **_TRACE_FIELDS,
        "millisecond": _MILLISECOND[revision],
        "samples": (TRACE_HEADER_BYTES + 1, f"({sample_count},)f4"),
    }
    return _layout(fields, first_byte=1, size=TRACE_HEADER_BYTES + SAMPLE.itemsize * sample_count)


def millisecond_bytes(revision: int) -> str:
    first, kind = _MILLISECOND[revision]
    return f"{first}-{first + np.dtype(kind).itemsize - 1}"
