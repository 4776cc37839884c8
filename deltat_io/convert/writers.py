"""Which writer makes which suffix."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from deltat_schemas.catalog import KINDS
from deltat_schemas.meaning import Echoes

from ..errors import OptionError
from ..options import declared
from ..survey.bathymetry import check_soundings
from ..survey.gridding import is_mosaic
from ..survey.jobs import Input, Job
from ..survey.options import MOSAIC, SOUNDING, TRACKING, DetectionOptions, Options
from . import fields, geojson, geotiff, las, netcdf, profiles, segy, xtf, xyz


class Writer(NamedTuple):
    check: Callable[[Input, Job], object]
    """Raises if it cannot use an input. Inputs can share an output only if it returns the same for them."""
    write: Callable[..., None]
    takes: tuple[str, ...]
    """The options that mean something to it."""


_POINTS = (*SOUNDING, "crs")
_SELECTORS = ("message_type", "subsystem", "channel", "kind")
_FIELDS = Writer(fields.check, fields.write, (*_SELECTORS, "headers", "columns"))
_MOSAIC = Writer(geotiff.check, geotiff.write, MOSAIC)

WRITERS = {
    ".xyz": Writer(check_soundings, xyz.write_xyz, (*_POINTS, "z_up")),
    ".csv": Writer(check_soundings, xyz.write_csv, (*_POINTS, "z_up", "soundings")),
    ".las": Writer(check_soundings, las.write, _POINTS),
    ".laz": Writer(check_soundings, las.write_compressed, _POINTS),
    ".tif": Writer(geotiff.check, geotiff.write, (*_POINTS, "z_up", "cell_size", "statistic")),
    ".xtf": Writer(xtf.check, xtf.write, (*TRACKING, "subsystem")),
    ".sgy": Writer(segy.check, segy.write, (*TRACKING, "subsystem", "channel", "real", "layback")),
    ".nc": Writer(fields.check, netcdf.write, (*_SELECTORS, "columns")),
    ".geojson": Writer(geojson.check, geojson.write, (*TRACKING, "message_type", "subsystem", "channel", "layback")),
    ".83p": Writer(profiles.check, profiles.write, tuple(declared(DetectionOptions))),
}
_SPELLINGS = {".tiff": ".tif", ".segy": ".sgy"}


def suffix_of(output: Path) -> str:
    spelt = output.suffix.lower()
    suffix = _SPELLINGS.get(spelt, spelt)
    if suffix not in WRITERS:
        known = ", ".join(WRITERS)
        raise OptionError(f"{output}: the suffix names the format, and must be one of {known}. For a picture, use plot")
    return suffix


def options_for(output: Path) -> set[str]:
    """The options that some writer of that suffix has a use for."""
    suffix = suffix_of(output)
    writers = [WRITERS[suffix]]
    if suffix == ".csv":
        writers.append(_FIELDS)
    if suffix == ".tif":
        writers.append(_MOSAIC)
    return {name for writer in writers for name in writer.takes}


def writer_for(output: Path, file: Input, options: Options) -> Writer:
    suffix = suffix_of(output)
    if suffix == ".csv" and not _csv_holds_soundings(file, options):
        return _FIELDS
    if suffix == ".tif" and is_mosaic(file, options):
        return _MOSAIC
    return WRITERS[suffix]


def _csv_holds_soundings(file: Input, options: Options) -> bool:
    """And not header fields. Unless it is told, it does if the file's format holds nothing but soundings."""
    if options["soundings"]:
        return True
    if options["headers"] or file.format not in KINDS:
        return False
    return KINDS[file.format].meaning.echoes is Echoes.BEAMS
