"""The options that choose what of a file goes into an output."""

from typing import Annotated, TypedDict

from ...options import Choice, Flag, Integer, Option

_PANEL = "What to take"


class SubsystemOption(TypedDict, total=False):
    subsystem: Annotated[
        int | None,
        Integer("JSF: such as 20 or 21 for side scan.", panel=_PANEL),
    ]


class ChannelOption(TypedDict, total=False):
    channel: Annotated[
        int | None,
        Integer("JSF: of that subsystem.", panel=_PANEL),
    ]


class MessageTypeOption(TypedDict, total=False):
    message_type: Annotated[
        int | None,
        Integer("JSF to .nc, .csv and .geojson. Default: the pings.", panel=_PANEL),
    ]


class KindOption(TypedDict, total=False):
    kind: Annotated[
        str | None,
        Option("For .nc and .csv, where a file mixes kinds: GGA, TSS1, 83B...", unit="KIND", panel=_PANEL),
    ]


class CsvOptions(TypedDict, total=False):
    headers: Annotated[
        bool,
        Flag("83P to .csv: write the header fields, and not soundings.", panel=_PANEL),
    ]
    soundings: Annotated[
        bool,
        Flag("JSF to .csv: write soundings, and not header fields.", panel=_PANEL),
    ]


class RealPartOption(TypedDict, total=False):
    real: Annotated[
        bool,
        Flag("SEG-Y: the real part of analytic data, not the envelope.", panel=_PANEL),
    ]


class PictureOption(TypedDict, total=False):
    picture: Annotated[
        str | None,
        Choice(
            "map, profile, fan, waterfall, mosaic, section or motion. Default: what suits the format.",
            words=("map", "profile", "fan", "waterfall", "mosaic", "section", "motion"),
            unit="NAME",
        ),
    ]


class PingOption(TypedDict, total=False):
    ping_number: Annotated[
        int | None,
        Integer("For profile and fan. Default: the middle one.", flag="--ping"),
    ]
