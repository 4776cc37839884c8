"""`simulate`."""

from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from deltat_schemas.catalog import PORT

from ..live import LOOPBACK, POLL, HeadSimulator, SensorSimulator, Simulator, TcpSimulator, UdpSimulator
from .addresses import address
from .guard import say


class Device(StrEnum):
    head = "head"
    udp = "udp"
    tcp = "tcp"
    gps = "gps"
    motion = "motion"
    probe = "probe"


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
    _, host, port = address(where, ("", "udp", "tcp"))
    host, is_sensor = host or LOOPBACK, device in (Device.gps, Device.motion, Device.probe)
    port = (0 if is_sensor else PORT) if port is None else port
    if serial_port and not is_sensor:
        raise typer.BadParameter("--serial-port is for gps, motion and probe")
    makers: dict[Device, Callable[..., Simulator]] = {
        Device.head: HeadSimulator,
        Device.udp: UdpSimulator,
        Device.tcp: TcpSimulator,
    }
    if is_sensor:
        simulator: Simulator = SensorSimulator(
            device, host, port, replay=replay, speed=speed, serial_port=serial_port, baud=baud
        )
    else:
        simulator = makers[device](host, port, replay=replay, speed=speed)
    with suppress(KeyboardInterrupt), simulator:
        place = "{}:{}".format(*getattr(simulator, "address", (host, port)))
        reader = (
            f"sensor socket://{place}"
            if is_sensor
            else f"head {place}"
            if device == Device.head
            else f"listen {device}://{place}"
        )
        say(f"writing to {serial_port}" if serial_port else f"simulating; in another terminal, run: deltat {reader}")
        while not simulator.finished.wait(POLL):
            pass
