"""Copies fields out of many records, into one array for each field."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from construct import FormatField

from .arrays import Buffer, Column, Offsets, at_every_byte, numpy_type
from .field import Field
from .parallel import in_pieces

_GATHER_COST = 512
"""Fetching one header from memory costs about as much as copying this many bytes in sequence."""
_WORD_SIZES = (2, 4, 8)


def stored_type(field: Field) -> np.dtype[Any]:
    """The dtype of a field's bytes: a number in the file's byte order, or else so many opaque bytes."""
    if isinstance(field.stored, FormatField):
        return numpy_type(field.stored)
    return np.dtype(f"V{field.width}")


def gather(data: Buffer, starts: Offsets, fields: Sequence[Field], offsets: Sequence[int]) -> dict[str, Column]:
    """What is stored for each of the `fields`, which lie at those `offsets` from each of the `starts`.

    All are read in one pass, through a structured dtype: a pass for each would fetch every header from memory again.
    """
    stored = {}
    targets = {}
    formats = []
    for field in fields:
        in_file = stored_type(field)
        column = np.empty(len(starts), in_file.newbyteorder("="))
        stored[field.key] = column
        if in_file.kind == "V" and in_file.itemsize in _WORD_SIZES:
            # NumPy copies plain words far faster than opaque values of the same size.
            in_file = np.dtype(f"u{in_file.itemsize}")
            column = column.view(in_file)
        targets[field.key] = column
        formats.append(in_file)

    header_type = np.dtype({"names": list(stored), "formats": formats, "offsets": offsets})
    headers = at_every_byte(data, f"V{header_type.itemsize}")

    def fill(rows: slice) -> None:
        fetched = headers[starts[rows]].view(header_type)
        for key, target in targets.items():
            target[rows] = fetched[key]

    in_pieces(fill, count=len(starts), row_bytes=_GATHER_COST)
    return stored
