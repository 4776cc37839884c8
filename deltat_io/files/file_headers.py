"""The `FileHeader` of a user's format, in a copy that joins or splits files."""

from __future__ import annotations

import numpy as np

from deltat_schemas import FileHeader

from ..errors import FormatError
from ..stream import Batch, Mask


class FileHeaders:
    """Is shown each batch of a copy. Joined files share one header, and each part of a split file repeats it."""

    def __init__(self) -> None:
        self.header = b""
        """Empty until one has been seen."""
        self._first_file = ""

    def repeated_in(self, batch: Batch, name: str) -> Mask:
        """Which record is the header of a later file, and so is left out. It must be the same as the first."""
        is_repeated = np.zeros(len(batch), bool)
        starts_the_file = len(batch) > 0 and batch.first == 0
        if not starts_the_file or not isinstance(batch.first_schema, FileHeader):
            return is_repeated
        header = next(batch.raw())
        if not self.header:
            self.header = header
            self._first_file = name
        elif header == self.header:
            is_repeated[0] = True
        else:
            raise FormatError(f"{name} cannot be joined to {self._first_file}: their file headers differ")
        return is_repeated
