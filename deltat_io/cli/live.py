"""`listen`, `head` and `sensor`."""

import itertools
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from construct import ConstructError

from deltat_schemas import ExternalControl, RawShot, Record, SwitchCommand
from deltat_schemas.catalog import PORT

from ..files import value_from_text
from ..live import (
    MOUNTING,
    Head,
    Ini,
    Link,
    SerialSensor,
    TcpBeamformer,
    UdpBeamformer,
    read_ini,
    shared_taps,
    with_sender_name,
)
from ..option_values import as_assignments
from . import options
from .addresses import address
from .recording import Keeping, print_line, run_link

Count = Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after this many records. Otherwise: Ctrl-C.")]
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
    int | None, typer.Option(parser=options.size, metavar="SIZE", help="Begin a new file at this size: 500MB.")
]
RotateTime = Annotated[
    float | None, typer.Option(parser=options.duration, metavar="TIME", help="Begin a new file this often: 10min.")
]
IniFile = Annotated[
    Path | None, typer.Option("--ini", metavar="FILE", help="Take addresses and the tilt from a DeltaT.INI.")
]
Retries = Annotated[
    int,
    typer.Option(min=-1, metavar="N", help="After a fault on a connection, try again this often; -1 waits for ever."),
]
_ANSWER_WITHIN = 5.0


def _timeout(text: str) -> Any:
    return typer.Option(parser=options.duration, metavar="SECONDS", help=text)


def _set_option(schema: str) -> Any:
    text = f"A setting, such as range=30 or gain_db=12. Repeat for more. All are listed by: deltat schema {schema}"
    return typer.Option("--set", metavar="FIELD=VALUE", help=text)


@contextmanager
def _refused_as_usage(ini: Path | None) -> Iterator[None]:
    try:
        yield
    except ConstructError as error:
        raise typer.BadParameter(str(error), param_hint=f"--set, or in {ini}" if ini else "--set") from None


def _settings(texts: list[str] | None, fields: Mapping[str, Any], ini: Ini) -> dict[str, Any]:
    """An unknown name is left for the schema, which knows what to suggest."""
    given = as_assignments(texts)
    values = {name: value_from_text(fields[name], text) if name in fields else text for name, text in given.items()}
    return ({} if ini.tilt is None else {"tilt": ini.tilt}) | values


def listen(
    url: Annotated[
        str,
        typer.Argument(
            metavar="URL",
            help="udp://HOST:PORT on this computer, where DeltaT.exe sends; or tcp://HOST:PORT, where it serves.",
            show_default=False,
        ),
    ] = "udp://",
    count: Count = None,
    output: Recording = None,
    assign: Annotated[list[str] | None, _set_option("ExternalControl")] = None,
    sender: Annotated[
        str | None, typer.Option(metavar="HOST", help="UDP: accept datagrams from this host only.")
    ] = None,
    ini: IniFile = None,
    timeout: Annotated[
        float | None, _timeout("Give up after this long without a record. For TCP: 5 for each answer.")
    ] = None,
    retries: Retries = 3,
    rotate_size: RotateSize = None,
    rotate_time: RotateTime = None,
    append: Append = False,
    force: options.Force = False,
    float_order: options.FloatOrderTexts = None,
) -> None:
    """Receive or record what DeltaT.exe sends, and control it.

    With --set, and always over TCP, a command sets *every* control of DeltaT.exe: those that you leave out get their
    defaults, the sound velocity too. {sender} in the output's name gives each head on a UDP port its own file.
    """
    known, (scheme, host, port) = read_ini(ini) if ini else Ini(), address(url, ("udp", "tcp"))
    host = host or (known.output_host if scheme == "udp" else None)
    port = (known.output_port or PORT) if port is None else port
    if not host:
        raise typer.BadParameter(f"name a host, as in {scheme}://HOST:{port}; for UDP, --ini can give it")
    if sender and scheme == "tcp":
        raise typer.BadParameter("--sender is for UDP: over TCP, the URL names the sender")
    order = options.float_order(float_order)
    with _refused_as_usage(ini):
        control = _settings(assign, ExternalControl.layout.visible, known)
        link: Link
        if scheme == "udp":
            link = UdpBeamformer(
                host, port, control=control if assign else None, sender=sender, timeout=timeout, float_order=order
            )
        else:
            tries = None if retries < 0 else retries
            link = TcpBeamformer(
                host, port, control=control, timeout=timeout or _ANSWER_WITHIN, retries=tries, float_order=order
            )
    with Keeping(force, append, rotate_size, rotate_time).to(output) as write:
        run_link(link, count, write or print_line, prints=output is None)


def head(
    where: Annotated[
        str, typer.Argument(metavar="HOST[:PORT]", help=f"The head; its port is {PORT}.", show_default=False)
    ] = "",
    count: Count = None,
    output: Recording = None,
    assign: Annotated[
        list[str] | None, _set_option("SwitchCommand; also tilt, transducer_up and sound_velocity")
    ] = None,
    sensor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PORT[@BAUD]",
            help="Stamp shots from this GPS, motion sensor or probe; or from udp://HOST:PORT. Repeat for more.",
        ),
    ] = None,
    source: Annotated[
        list[str] | None,
        typer.Option(metavar="WHAT=NAME", help="Take a quantity from this sentence or port, such as heading=HEHDT."),
    ] = None,
    sensor_log: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also record the sensors' lines, each with its time of arrival.")
    ] = None,
    columns: options.Columns = None,
    max_age: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="An older fix is not used.")] = 2.0,
    interval: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="The least time between pings.")] = 0.0,
    ini: IniFile = None,
    timeout: Annotated[float | None, _timeout("How long the head may take to answer; by default 5.")] = None,
    retries: Retries = 3,
    rotate_size: RotateSize = None,
    rotate_time: RotateTime = None,
    append: Append = False,
    force: options.Force = False,
) -> None:
    """Drive the sonar head directly, and record .837. The default settings are for a 260 kHz head."""
    known, (_, host, port) = read_ini(ini) if ini else Ini(), address(where)
    if not (host := host or known.sonar_host):
        raise typer.BadParameter("name the head's address, or a DeltaT.INI that has it with --ini")
    if sensor_log and (not sensor or Path(sensor_log).resolve() == Path(output or ".").resolve()):
        raise typer.BadParameter("--sensor-log needs a --sensor, and a file of its own")
    sensors: list[SerialSensor] = []  # They are opened only once the settings have been accepted.
    with _refused_as_usage(ini):
        of_shots = {name: RawShot.layout.visible[name] for name in (*MOUNTING, "sound_velocity")}
        link = Head(
            host,
            port or PORT,
            sensors=sensors,
            source=as_assignments(source, "QUANTITY=NAME"),
            max_age=max_age,
            interval=interval,
            timeout=timeout or _ANSWER_WITHIN,
            retries=None if retries < 0 else retries,
        )
        link.configure(**_settings(assign, SwitchCommand.layout.visible | of_shots, known))
    keeping = Keeping(force, append, rotate_size, rotate_time)
    with keeping.to(output) as write, ExitStack() as ports:
        log = ports.enter_context(keeping.to(sensor_log)) if sensor_log else None
        taps = shared_taps(log, len(sensor or ())) if log else itertools.repeat(None)
        for text, tap in zip(sensor or (), taps, strict=False):
            name, _, baud = text.rpartition("@") if re.search(r"@\d+$", text) else (text, "", "4800")
            sensors.append(ports.enter_context(SerialSensor(name, int(baud), columns=columns, tap=tap, stamp=True)))
        run_link(link, count, write or print_line, prints=output is None)


def sensor(
    port: Annotated[
        str,
        typer.Argument(
            metavar="PORT", help="COM3, /dev/ttyUSB0, a pyserial URL, or udp://HOST:PORT.", show_default=False
        ),
    ],
    baud: Annotated[
        int, typer.Option(min=1, metavar="N", help="A GPS mostly uses 4800, TSS1 38400 and an OCTANS 115200.")
    ] = 4800,
    count: Count = None,
    output: Recording = None,
    columns: options.Columns = None,
    timeout: Annotated[float | None, _timeout("Give up after this long without a record.")] = None,
    rotate_size: RotateSize = None,
    rotate_time: RotateTime = None,
    stamp: Annotated[
        bool, options.flag("--stamp", "Record each line with its time of arrival, so that it can be merged with pings.")
    ] = False,
    append: Append = False,
    force: options.Force = False,
) -> None:
    """Read a GPS, a motion sensor or a sound velocity probe, on a serial port or in datagrams."""
    with Keeping(force, append, rotate_size, rotate_time).to(output) as tap:
        link = SerialSensor(port, baud, columns=columns, timeout=timeout, tap=tap, stamp=stamp)
        run_link(link, count, (lambda _: None) if tap else _print_with_sender, prints=output is None)


def _print_with_sender(record: Record) -> None:
    print_line(with_sender_name(record))
