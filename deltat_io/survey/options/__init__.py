"""The options of `convert`, `plot`, `soundings` and `calibrate`, each declared once, in its subject's module."""

from .bathymetry import DetectionOptions, GateOptions, ShowFlyersOption, VesselOptions
from .groups import (
    MOSAIC,
    SOUNDING,
    TRACKING,
    BathymetryOptions,
    CalibrateOptions,
    ConvertOptions,
    MosaicOptions,
    Options,
    PlotOptions,
    SoundingsOptions,
)
from .jobs import InputOptions, WorkerOptions
from .maps import CellSizeOption, CrsOption, StatisticOption
from .positions import FROM_CABLE, FROM_FILE
from .request import Request
from .selection import PictureOption, SubsystemOption
from .sidescan import AltitudeOption, GainOptions, WaterfallViewOptions
from .water import is_gps

__all__ = [
    "FROM_CABLE",
    "FROM_FILE",
    "MOSAIC",
    "SOUNDING",
    "TRACKING",
    "AltitudeOption",
    "BathymetryOptions",
    "CalibrateOptions",
    "CellSizeOption",
    "ConvertOptions",
    "CrsOption",
    "DetectionOptions",
    "GainOptions",
    "GateOptions",
    "InputOptions",
    "MosaicOptions",
    "Options",
    "PictureOption",
    "PlotOptions",
    "Request",
    "ShowFlyersOption",
    "SoundingsOptions",
    "StatisticOption",
    "SubsystemOption",
    "VesselOptions",
    "WaterfallViewOptions",
    "WorkerOptions",
    "is_gps",
]
