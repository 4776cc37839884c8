"""`simulate`."""

from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from deltat_schemas.catalog import PORT

from ..live import LOOPBACK, POLL, HeadSimulator, SensorSimulator, TcpSimulator, UdpSimulator
from .addresses import NO_SCHEME, parse_address
from .guard import say

_ANY_FREE_PORT = 0


class Device(StrEnum):
    head = "head"
    udp = "udp"
    tcp = "tcp"
    gps = "gps"
    motion = "motion"
    probe = "probe"


_SENSORS = (Device.gps, Device.motion, Device.probe)


def simulate(
    device: Annotated[
        Device,
        typer.Argument(
            help="The sonar head; DeltaT.exe over udp or tcp; or a gps, motion sensor or sound velocity probe.",
            show_default=False,
        ),
    ],
    where: Annotated[
        str,
        typer.Argument(
            metavar="[HOST:PORT]",
            help=f"Where to serve; for udp, where to send. Default: {LOOPBACK}:{PORT}; for a sensor, a free port.",
            show_default=False,
        ),
    ] = "",
    replay: Annotated[Path | None, typer.Option(metavar="FILE", help="Serve this recording, and end with it.")] = None,
    speed: Annotated[float, typer.Option(min=0.001, help="Times the real pace.")] = 1.0,
    serial_port: Annotated[
        str | None, typer.Option(metavar="PORT", help="A sensor writes to this serial port.")
    ] = None,
    baud: Annotated[int, typer.Option(min=1, help="Of that port.")] = 4800,
) -> None:
    """Stand in for a device, with the demo survey or a recording. Ctrl-C stops it."""
    address = parse_address(where, (NO_SCHEME, "udp", "tcp"))
    if serial_port and device not in _SENSORS:
        raise typer.BadParameter("--serial-port is for gps, motion and probe")
    host = address.host or LOOPBACK
    port = address.port
    if port is None:
        port = _ANY_FREE_PORT if device in _SENSORS else PORT

    simulator: HeadSimulator | UdpSimulator | TcpSimulator | SensorSimulator
    if device == Device.head:
        simulator = HeadSimulator(host, port, replay=replay, speed=speed)
    elif device == Device.udp:
        simulator = UdpSimulator(host, port, replay=replay, speed=speed)
    elif device == Device.tcp:
        simulator = TcpSimulator(host, port, replay=replay, speed=speed)
    else:
        simulator = SensorSimulator(device, host, port, replay=replay, speed=speed, serial_port=serial_port, baud=baud)

    with suppress(KeyboardInterrupt), simulator:
        if not isinstance(simulator, UdpSimulator):
            host, port = simulator.address  # A server knows only now which free port it got.
        if serial_port:
            say(f"writing to {serial_port}")
        else:
            say(f"simulating; in another terminal, run: {_command_to_read(device, host, port)}")
        while not simulator.finished.wait(POLL):  # On Windows, Ctrl-C does not end a wait that has no limit.
            pass


def _command_to_read(device: Device, host: str, port: int) -> str:
    if device in _SENSORS:
        return f"deltat sensor socket://{host}:{port}"
    if device == Device.head:
        return f"deltat head {host}:{port}"
    return f"deltat listen {device}://{host}:{port}"
