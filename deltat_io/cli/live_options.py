"""The arguments and options of `listen`, `head` and `sensor`."""

from pathlib import Path
from typing import Annotated

import typer
from typer.models import OptionInfo

from deltat_schemas.catalog import PORT

from . import options


def _timeout(text: str) -> OptionInfo:
    return typer.Option(parser=options.duration, metavar="SECONDS", help=text)


def _settings(schema: str) -> OptionInfo:
    text = f"A setting, such as range=30 or gain_db=12. Repeat for more. All are listed by: deltat schema {schema}"
    return typer.Option("--set", metavar="FIELD=VALUE", help=text)


# Of several commands.

Count = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Stop after this many records. Otherwise: Ctrl-C."),
]
Recording = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Record the bytes here; {time} in the name is when the file began. Without it, JSON Lines are printed.",
    ),
]
Append = Annotated[bool, options.flag("--append", "Go on with a recording that exists.")]
RotateSize = Annotated[
    int | None,
    typer.Option(parser=options.size, metavar="SIZE", help="Begin a new file at this size: 500MB."),
]
RotateTime = Annotated[
    float | None,
    typer.Option(parser=options.duration, metavar="TIME", help="Begin a new file this often: 10min."),
]
IniFile = Annotated[
    Path | None,
    typer.Option("--ini", metavar="FILE", help="Take addresses and the tilt from a DeltaT.INI or Linux_DeltaT.INI."),
]
Retries = Annotated[
    int,
    typer.Option(min=-1, metavar="N", help="After a fault on a connection, try again this often; -1 waits for ever."),
]

# Of `listen`.

ListenUrl = Annotated[
    str,
    typer.Argument(
        metavar="URL",
        help="udp://HOST:PORT on this computer, where DeltaT.exe sends; or tcp://HOST:PORT, where it serves.",
        show_default=False,
    ),
]
ListenSettings = Annotated[list[str] | None, _settings("ExternalControl")]
ListenTimeout = Annotated[
    float | None,
    _timeout("Give up after this long without a record. For TCP: 5 for each answer."),
]
Sender = Annotated[
    str | None,
    typer.Option(metavar="HOST", help="UDP: accept datagrams from this host only."),
]

# Of `head`.

HeadAddress = Annotated[
    str,
    typer.Argument(metavar="HOST[:PORT]", help=f"The head; its port is {PORT}.", show_default=False),
]
HeadSettings = Annotated[list[str] | None, _settings("SwitchCommand; also tilt, transducer_up and sound_velocity")]
HeadTimeout = Annotated[float | None, _timeout("How long the head may take to answer; by default 5.")]
Sensors = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PORT[@BAUD]",
        help="Stamp shots from this GPS, motion sensor or probe; or from udp://HOST:PORT. Repeat for more.",
    ),
]
Sources = Annotated[
    list[str] | None,
    typer.Option(metavar="WHAT=NAME", help="Take a quantity from this sentence or port, such as heading=HEHDT."),
]
SensorLog = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Also record the sensors' lines, each with its time of arrival."),
]
MaxAge = Annotated[float, typer.Option(min=0, metavar="SECONDS", help="An older fix is not used.")]
Interval = Annotated[float, typer.Option(min=0, metavar="SECONDS", help="The least time between pings.")]

# Of `sensor`.

SensorPort = Annotated[
    str,
    typer.Argument(metavar="PORT", help="COM3, /dev/ttyUSB0, a pyserial URL, or udp://HOST:PORT.", show_default=False),
]
SensorTimeout = Annotated[float | None, _timeout("Give up after this long without a record.")]
Baud = Annotated[
    int,
    typer.Option(min=1, metavar="N", help="A GPS mostly uses 4800, TSS1 38400 and an OCTANS 115200."),
]
Stamp = Annotated[
    bool,
    options.flag("--stamp", "Record each line with its time of arrival, so that it can be merged with pings."),
]
