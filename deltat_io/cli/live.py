"""`listen`, `head` and `sensor`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import typer
from construct import ConstructError

from deltat_schemas import ExternalControl, RawShot, Record, SwitchCommand
from deltat_schemas.catalog import PORT
from deltat_schemas.engine import Field

from ..files import value_from_text
from ..live import MOUNTING, Head, Ini, Link, SerialSensor, TcpBeamformer, UdpBeamformer, read_ini, shared_taps
from ..options import as_assignments
from . import live_options, options
from .addresses import NO_SCHEME, check_host, parse_address
from .recording import RecordingOptions, Write, run_link

_ANSWER_WITHIN = 5.0
"""Seconds, over TCP."""
_NMEA_BAUD = 4800
_PORT_AND_BAUD = re.compile(r"(?P<port>.*)@(?P<baud>\d+)")


def listen(
    url: live_options.ListenUrl = "udp://",
    count: live_options.Count = None,
    output: live_options.Recording = None,
    assign: live_options.ListenSettings = None,
    sender: live_options.Sender = None,
    ini: live_options.IniFile = None,
    timeout: live_options.ListenTimeout = None,
    retries: live_options.Retries = 3,
    rotate_size: live_options.RotateSize = None,
    rotate_time: live_options.RotateTime = None,
    append: live_options.Append = False,
    force: options.Force = False,
    float_order: options.FloatOrderTexts = None,
) -> None:
    """Receive or record what DeltaT.exe sends, and control it.

    With --set, and always over TCP, a command sets *every* control of DeltaT.exe: those that you leave out get their
    defaults, the sound velocity too. {sender} in the output's name gives each head on a UDP port its own file.
    """
    from_ini = _read_ini(ini)
    scheme, host, port = parse_address(url, ("udp", "tcp"))
    if not host and scheme == "udp":
        host = from_ini.output_host
    if port is None:
        port = from_ini.output_port or PORT
    if not host:
        raise typer.BadParameter(f"name a host, as in {scheme}://HOST:{port}; for UDP, --ini can give it")
    if sender and scheme == "tcp":
        raise typer.BadParameter("--sender is for UDP: over TCP, the URL names the sender")
    if sender:
        check_host(sender)
    order = options.float_order(float_order)

    link: Link
    with _bad_settings_as_usage_errors(ini):
        settings = _settings(assign, ExternalControl.layout.visible, from_ini)
        if scheme == "udp":
            control = settings if assign else None  # A tilt in the INI is no reason to take control.
            link = UdpBeamformer(host, port, control=control, sender=sender, timeout=timeout, float_order=order)
        else:
            link = TcpBeamformer(
                host,
                port,
                control=settings,
                timeout=timeout or _ANSWER_WITHIN,
                retries=_none_if_endless(retries),
                float_order=order,
            )
    recording = RecordingOptions(force=force, append=append, rotate_size=rotate_size, rotate_time=rotate_time)
    with recording.open(output) as write:
        run_link(link, count=count, write=write)


def head(
    where: live_options.HeadAddress = "",
    count: live_options.Count = None,
    output: live_options.Recording = None,
    assign: live_options.HeadSettings = None,
    sensor: live_options.Sensors = None,
    source: live_options.Sources = None,
    sensor_log: live_options.SensorLog = None,
    columns: options.Columns = None,
    max_age: live_options.MaxAge = 2.0,
    interval: live_options.Interval = 0.0,
    ini: live_options.IniFile = None,
    timeout: live_options.HeadTimeout = None,
    retries: live_options.Retries = 3,
    rotate_size: live_options.RotateSize = None,
    rotate_time: live_options.RotateTime = None,
    append: live_options.Append = False,
    force: options.Force = False,
) -> None:
    """Drive the sonar head directly, and record .837. The default settings are for a 260 kHz head."""
    from_ini = _read_ini(ini)
    address = parse_address(where, (NO_SCHEME, "tcp"))
    host = address.host or from_ini.sonar_host
    if not host:
        raise typer.BadParameter("name the head's address, or a DeltaT.INI that has it with --ini")
    if sensor_log and (not sensor or _is_same_path(sensor_log, output)):
        raise typer.BadParameter("--sensor-log needs a --sensor, and a file of its own")

    sensors: list[SerialSensor] = []  # They are opened and added only once the settings have been accepted.
    with _bad_settings_as_usage_errors(ini):
        link = Head(
            host,
            address.port or PORT,
            sensors=sensors,
            source=as_assignments(source, "QUANTITY=NAME"),
            max_age=max_age,
            interval=interval,
            timeout=timeout or _ANSWER_WITHIN,
            retries=_none_if_endless(retries),
        )
        link.configure(**_settings(assign, _head_fields(), from_ini))

    recording = RecordingOptions(force=force, append=append, rotate_size=rotate_size, rotate_time=rotate_time)
    with ExitStack() as stack:
        write = stack.enter_context(recording.open(output))
        write_log = None
        if sensor_log:
            write_log = stack.enter_context(recording.open(sensor_log))
        for unopened in _sensors(sensor or [], columns, write_log):
            sensors.append(stack.enter_context(unopened))
        run_link(link, count=count, write=write)


def sensor(
    port: live_options.SensorPort,
    baud: live_options.Baud = _NMEA_BAUD,
    count: live_options.Count = None,
    output: live_options.Recording = None,
    columns: options.Columns = None,
    timeout: live_options.SensorTimeout = None,
    rotate_size: live_options.RotateSize = None,
    rotate_time: live_options.RotateTime = None,
    stamp: live_options.Stamp = False,
    append: live_options.Append = False,
    force: options.Force = False,
) -> None:
    """Read a GPS, a motion sensor or a sound velocity probe, on a serial port or in datagrams."""
    recording = RecordingOptions(force=force, append=append, rotate_size=rotate_size, rotate_time=rotate_time)
    with recording.open(output) as tap:
        link = SerialSensor(port, baud, columns=columns, timeout=timeout, tap=tap, stamp=stamp)
        run_link(link, count=count, write=_already_recorded if tap else None)


def _already_recorded(_record: Record) -> None:
    """A sensor is recorded through its tap, which gets the noise between the records too."""


def _read_ini(path: Path | None) -> Ini:
    return read_ini(path) if path else Ini()


def _none_if_endless(retries: int) -> int | None:
    return None if retries < 0 else retries


def _is_same_path(log: str, output: str | None) -> bool:
    return output is not None and Path(log).resolve() == Path(output).resolve()


@contextmanager
def _bad_settings_as_usage_errors(ini: Path | None) -> Iterator[None]:
    try:
        yield
    except ConstructError as error:
        place = f"--set, or in {ini}" if ini else "--set"
        raise typer.BadParameter(str(error), param_hint=place) from None


def _head_fields() -> dict[str, Field]:
    """What `head --set` takes: the fields of the command, and some that only the shots have."""
    fields = dict(SwitchCommand.layout.visible)
    for name in (*MOUNTING, "sound_velocity"):
        fields[name] = RawShot.layout.visible[name]
    return fields


def _settings(assignments: list[str] | None, fields: Mapping[str, Field], ini: Ini) -> dict[str, object]:
    """The values of `--set`, over that of the INI."""
    settings: dict[str, object] = {}
    if ini.tilt is not None:
        settings["tilt"] = ini.tilt
    for name, text in as_assignments(assignments).items():
        if name in fields:
            settings[name] = value_from_text(fields[name], text)
        else:
            settings[name] = text  # The schema will refuse the name, and knows what to suggest.
    return settings


def _sensors(texts: Sequence[str], columns: str | None, write_log: Write | None) -> Iterator[SerialSensor]:
    """One for each `PORT[@BAUD]`. If there is a log, they share it."""
    taps = shared_taps(write_log, len(texts)) if write_log else None
    for number, text in enumerate(texts):
        port, baud = _port_and_baud(text)
        tap = taps[number] if taps else None
        yield SerialSensor(port, baud, columns=columns, tap=tap, stamp=True)


def _port_and_baud(text: str) -> tuple[str, int]:
    match = _PORT_AND_BAUD.fullmatch(text)
    if match is None:
        return text, _NMEA_BAUD
    return match["port"], int(match["baud"])
