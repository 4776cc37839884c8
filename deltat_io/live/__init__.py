"""Live links to the sonar head, to DeltaT.exe and to serial sensors. None of their protocols has authentication.

`head.py`, `beamformer.py` and `sensor.py` hold the links. Each is an `AskingLink` or a `PushedLink`, which deal with
sockets, threads and timeouts. What the bytes mean is decided apart from that, in modules with no I/O: the two
protocols, `datagram_lines.py`, `senders.py` and `readings.py`. `recorder.py` writes what any link yields.
"""

from .beamformer import TcpBeamformer, UdpBeamformer
from .beamformer_protocol import BeamformerProtocol
from .head import Head
from .head_protocol import MOUNTING as MOUNTING
from .head_protocol import HeadProtocol
from .ini import Ini as Ini
from .ini import read_ini
from .link import POLL as POLL
from .link import Link as Link
from .recorder import Recorder
from .sensor import SerialSensor
from .sensor_log import shared_taps as shared_taps
from .sensor_log import with_sender_name as with_sender_name
from .simulators.base import LOOPBACK as LOOPBACK
from .simulators.base import Simulator as Simulator
from .simulators.beamformer import TcpSimulator, UdpSimulator
from .simulators.head import HeadSimulator
from .simulators.sensor import SensorSimulator

__all__ = [
    "BeamformerProtocol",
    "Head",
    "HeadProtocol",
    "HeadSimulator",
    "Recorder",
    "SensorSimulator",
    "SerialSensor",
    "TcpBeamformer",
    "TcpSimulator",
    "UdpBeamformer",
    "UdpSimulator",
    "read_ini",
]
