"""`listen`, `head` and `sensor`."""

import itertools
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from construct import ConstructError
from rich.console import Console
from rich.live import Live
from rich.text import Text

from deltat_schemas import ExternalControl, RawShot, Record, SwitchCommand
from deltat_schemas.catalog import PORT
from deltat_schemas.engine import SOURCE

from ..files import record_line, value_from_text
from ..live import MOUNTING, Head, Ini, Link, Recorder, SerialSensor, TcpBeamformer, UdpBeamformer, read_ini
from ..option_values import as_assignments
from ..output import claim
from . import options
from .addresses import address
from .guard import say

Count = Annotated[int | None, typer.Option(min=1, metavar="N", help="Stop after this many records. Otherwise: Ctrl-C.")]
Recording = Annotated[
    str | None,
    typer.Option("--output", "-o", metavar="FILE", help="Record the bytes here. Without it, JSON Lines are printed."),
]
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
    int, typer.Option(min=-1, metavar="N", help="After a fault on a connection, try again this often; -1 for ever.")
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


@contextmanager
def _recording(
    output: str | None, force: bool, size: int | None, seconds: float | None
) -> Iterator[Callable[[bytes], Any] | None]:
    if (size or seconds) and output in (None, options.STANDARD):
        raise typer.BadParameter("rotation needs a file to record to: add -o FILE")
    if output is None:
        yield None
    elif output == options.STANDARD:
        options.target(output, force)
        yield _print
    else:
        path = Path(output) if size or seconds else claim(Path(output), force)
        with Recorder(path, rotate_bytes=size, rotate_seconds=seconds, overwrite=force) as recorder:
            yield recorder.write


def _print(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def _writer(record_bytes: Callable[[bytes], Any] | None) -> Callable[[Record], Any]:
    return lambda record: record_bytes(record[SOURCE]) if record_bytes else _print(record_line(record))


def _status(link: Link, began: float, last: Record | None = None) -> str:
    counts, seconds = link.counts, max(time.monotonic() - began, 1e-3)
    troubles = {"skipped": counts.skipped, "dropped": counts.overflowed, "reconnections": counts.reconnections}
    records = f"{counts.records} record{'s' * (counts.records != 1)}"
    parts = [f"{records} in {seconds:.0f} s ({counts.records / seconds:.1f} a second)"]
    parts += [] if isinstance(link, SerialSensor) else [f"{counts.lost} lost"]
    parts += [f"{count} {name}" for name, count in troubles.items() if count]
    if last is not None and "range" in last:
        fix = "no fix" if None in (last.latitude, last.longitude) else f"{last.latitude:.5f} {last.longitude:.5f}"
        parts += [f"range {last.range} m", fix]
    return ", ".join(parts)


@contextmanager
def _stopping(link: Link) -> Iterator[None]:
    """The first Ctrl-C or SIGTERM lets what has come be written. A second one does not wait."""

    def stop(number: int, _: object) -> None:
        link.stop()
        signal.signal(number, signal.default_int_handler)

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _run(link: Link, count: int | None, write: Callable[[Record], Any], prints: bool) -> None:
    began, last = time.monotonic(), None
    with _stopping(link), link, ExitStack() as display:
        say(f"{link.name}: {'listening' if isinstance(link, UdpBeamformer) else 'open'}; Ctrl-C stops")
        display.callback(lambda: say(f"{link.name}: {_status(link, began)}"))
        if sys.stderr.isatty() and not (prints and sys.stdout.isatty()):
            line = Live(
                console=Console(stderr=True),
                get_renderable=lambda: Text(_status(link, began, last), no_wrap=True, overflow="ellipsis"),
                transient=True,
                redirect_stdout=False,
            )
            display.enter_context(line)
        for last in itertools.islice(link, count):
            write(last)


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
    force: options.Force = False,
    float_order: options.FloatOrderTexts = None,
) -> None:
    """Receive or record what DeltaT.exe sends, and control it.

    With --set, and always over TCP, a command sets *every* control of DeltaT.exe: those that you leave out get their
    defaults, the sound velocity too.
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
    with _recording(output, force, rotate_size, rotate_time) as record_bytes:
        _run(link, count, _writer(record_bytes), prints=output is None)


def head(
    where: Annotated[
        str, typer.Argument(metavar="HOST[:PORT]", help=f"The head; its port is {PORT}.", show_default=False)
    ] = "",
    count: Count = None,
    output: Recording = None,
    assign: Annotated[list[str] | None, _set_option("SwitchCommand; there are also tilt and transducer_up")] = None,
    sensor: Annotated[
        list[str] | None,
        typer.Option(metavar="PORT[@BAUD]", help="Stamp shots from this GPS, motion sensor or probe. Repeat for more."),
    ] = None,
    columns: options.Columns = None,
    max_age: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="An older fix is not used.")] = 2.0,
    interval: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="The least time between pings.")] = 0.0,
    ini: IniFile = None,
    timeout: Annotated[float | None, _timeout("How long the head may take to answer; by default 5.")] = None,
    retries: Retries = 3,
    rotate_size: RotateSize = None,
    rotate_time: RotateTime = None,
    force: options.Force = False,
) -> None:
    """Drive the sonar head directly, and record .837. The default settings are for a 260 kHz head."""
    known, (_, host, port) = read_ini(ini) if ini else Ini(), address(where)
    if not (host := host or known.sonar_host):
        raise typer.BadParameter("name the head's address, or a DeltaT.INI that has it with --ini")
    sensors = [_sensor(text, columns) for text in sensor or ()]
    with _refused_as_usage(ini):
        fields = SwitchCommand.layout.visible | {name: RawShot.layout.visible[name] for name in MOUNTING}
        tries = None if retries < 0 else retries
        link = Head(
            host,
            port or PORT,
            sensors=sensors,
            max_age=max_age,
            interval=interval,
            timeout=timeout or _ANSWER_WITHIN,
            retries=tries,
        )
        link.configure(**_settings(assign, fields, known))
    with _recording(output, force, rotate_size, rotate_time) as record_bytes, ExitStack() as ports:
        for attached in sensors:
            ports.enter_context(attached)
        _run(link, count, _writer(record_bytes), prints=output is None)


def _sensor(text: str, columns: str | None) -> SerialSensor:
    port, _, baud = text.rpartition("@") if text.rpartition("@")[2].isdigit() and "@" in text else (text, "", "4800")
    return SerialSensor(port, int(baud), columns=columns)


def sensor(
    port: Annotated[
        str, typer.Argument(metavar="PORT", help="Such as COM3 or /dev/ttyUSB0, or a pyserial URL.", show_default=False)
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
    force: options.Force = False,
) -> None:
    """Read a GPS, a motion sensor or a sound velocity probe on a serial port."""
    with _recording(output, force, rotate_size, rotate_time) as tap:
        link = SerialSensor(port, baud, columns=columns, timeout=timeout, tap=tap)
        _run(link, count, (lambda _: None) if tap else _writer(None), prints=output is None)
