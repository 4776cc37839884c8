"""Which writer makes which suffix."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..pipeline import Input, Options, check_soundings
from . import fields, geojson, geotiff, las, netcdf, profiles, segy, xtf, xyz


class Writer(NamedTuple):
    check: Callable[[Input, Options], object]
    """Raises if it cannot use an input. Inputs can share an output only if it returns the same for them."""
    write: Callable[[Sequence[Input], Path, Options], None]
    takes: tuple[str, ...]
    """The options that mean something to it."""


_SOUNDING = ("installation", "crs")
_SELECTORS = ("message_type", "subsystem", "channel", "kind")
_FIELDS = Writer(fields.check, fields.write, (*_SELECTORS, "headers"))

WRITERS = {
    ".xyz": Writer(check_soundings, xyz.write_xyz, (*_SOUNDING, "z_up")),
    ".csv": Writer(check_soundings, xyz.write_csv, (*_SOUNDING, "z_up")),
    ".las": Writer(check_soundings, las.write, _SOUNDING),
    ".laz": Writer(check_soundings, las.write_compressed, _SOUNDING),
    ".tif": Writer(check_soundings, geotiff.write, (*_SOUNDING, "z_up", "cell_size")),
    ".xtf": Writer(xtf.check, xtf.write, ("subsystem",)),
    ".sgy": Writer(segy.check, segy.write, ("subsystem", "channel", "real")),
    ".nc": Writer(fields.check, netcdf.write, _SELECTORS),
    ".geojson": Writer(geojson.check, geojson.write, ("message_type", "subsystem", "channel")),
    ".83p": Writer(profiles.check, profiles.write, ("detection", "threshold", "min_range")),
}
_SPELLINGS = {".tiff": ".tif", ".segy": ".sgy"}


def suffix_of(output: Path) -> str:
    suffix = _SPELLINGS.get(output.suffix.lower(), output.suffix.lower())
    if suffix not in WRITERS:
        raise ValueError(f"{output}: the suffix names the format, and must be one of {', '.join(WRITERS)}")
    return suffix


def writer_for(output: Path, source: Input, options: Options) -> Writer:
    """A `.csv` holds the soundings of 83P, and the header fields of anything else."""
    suffix = suffix_of(output)
    return _FIELDS if suffix == ".csv" and (options.headers or source.format != "83P") else WRITERS[suffix]
