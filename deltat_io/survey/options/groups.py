"""Which options each step and each function takes. A new option goes into one of the small groups that these join."""

from ...options import declared
from ...output import ForceOption
from ...track import TrackOptions
from .bathymetry import (
    CleanOption,
    DepthOptions,
    DetectionOptions,
    DirectionOptions,
    GateOptions,
    LeverOptions,
    ShowFlyersOption,
    VesselOptions,
)
from .jobs import InputOptions, SettingsOption, WorkerOptions
from .maps import CellSizeOption, CrsOption, HeightsOption, StatisticOption
from .positions import KeepFixesOption, LaybackOption
from .selection import (
    ChannelOption,
    CsvOptions,
    KindOption,
    MessageTypeOption,
    PictureOption,
    PingOption,
    RealPartOption,
    SubsystemOption,
)
from .sidescan import AltitudeOption, GainOptions, OverlapOption, WaterfallViewOptions
from .water import WaterOptions


class BathymetryOptions(
    VesselOptions,
    LeverOptions,
    TrackOptions,
    WaterOptions,
    DepthOptions,
    GateOptions,
    CleanOption,
    KeepFixesOption,
    LaybackOption,
    total=False,
):
    """What turns pings into soundings."""


class MosaicOptions(
    TrackOptions,
    KeepFixesOption,
    LaybackOption,
    DirectionOptions,
    AltitudeOption,
    GainOptions,
    OverlapOption,
    CrsOption,
    CellSizeOption,
    SubsystemOption,
    total=False,
):
    """What turns side scan into a mosaic."""


class SoundingsOptions(SettingsOption, BathymetryOptions, CrsOption, total=False):
    """Those of `soundings`."""


class CalibrateOptions(InputOptions, ForceOption, BathymetryOptions, SubsystemOption, total=False):
    """Those of `calibrate`."""


class ConvertOptions(
    InputOptions,
    ForceOption,
    BathymetryOptions,
    MosaicOptions,
    StatisticOption,
    HeightsOption,
    CsvOptions,
    MessageTypeOption,
    SubsystemOption,
    ChannelOption,
    KindOption,
    RealPartOption,
    DetectionOptions,
    WorkerOptions,
    total=False,
):
    """Those of `convert`."""


class PlotOptions(
    InputOptions,
    PingOption,
    BathymetryOptions,
    ShowFlyersOption,
    MosaicOptions,
    StatisticOption,
    WaterfallViewOptions,
    ChannelOption,
    total=False,
):
    """Those of `plot`."""


class Options(ConvertOptions, PlotOptions, PictureOption, total=False):
    """Every option. A settings file may hold any of them, and a job has a value for each."""


TRACKING = tuple(declared(TrackOptions))
SOUNDING = (*declared(BathymetryOptions), *declared(SubsystemOption))
MOSAIC = tuple(declared(MosaicOptions))
"""The names of the options of each step, by which an output says which it has a use for."""

OF_EVERY_JOB = (*declared(InputOptions), *declared(ForceOption), *declared(WorkerOptions), *declared(PictureOption))
"""Those that say how a job is run, whatever its output."""
