"""Reads the casts in a text file, whichever probe or program wrote it.

One rule serves all makers. `table` finds the readings among the lines, `titles` and `by_values` tell what each column
holds, `columns` chooses among them, `pressure` makes depths, and `times` finds when the cast was taken. `section` takes
those steps in turn. What cannot be read from a file itself, such as whether 05/06 is in May, is listed in `makers`.
"""

from .columns import Column
from .makers import is_of_a_maker
from .reading import LARGEST_CAST, CastFile, parse_casts, read_cast_file, read_casts

__all__ = ["LARGEST_CAST", "CastFile", "Column", "is_of_a_maker", "parse_casts", "read_cast_file", "read_casts"]
