import math
import socket
import time
from itertools import islice

import numpy as np
import pytest
from vendor_tables import IMAGENEX, patched

from deltat_io import DataWarning, LinkError, read
from deltat_io.files.records import build_record
from deltat_io.live import TcpBeamformer, TcpSimulator, UdpBeamformer, UdpSimulator, pushed_link
from deltat_io.live.simulators.feeds import replayed
from deltat_schemas import FieldError, slant_ranges

PING, BEAMS, IDLE = (IMAGENEX[name].data for name in ("83P 1.10", "83B", "83Z"))


def numbered(number):
    return patched(PING, 93, number.to_bytes(4))


def test_udp_receives_each_kind_and_answers_only_real_messages(udp):
    strays = [b"", b"hello", PING[:-1], PING + b"x", b"EC" + bytes(254)]
    with UdpBeamformer("127.0.0.1", 0, control={"range": 30, "gain_db": 12}, timeout=20) as sonar:
        for datagram in [*strays, PING, BEAMS, IDLE, b"83F\0anything"]:
            udp.sendto(datagram, sonar.address)
        records = list(islice(sonar, 4))
        answers = [udp.recvfrom(999) for _ in records]
        sonar.configure(range=5)
        udp.sendto(IDLE, sonar.address)
        assert udp.recv(999)[7:9] == b"\2\x0c"
    assert [record.kind for record in records] == ["83P", "83B", "83Z", "83F"]
    assert [build_record(record) for record in records] == [PING, BEAMS, IDLE, b"83F\0anything"]
    assert {(len(answer), answer[:9], origin) for answer, origin in answers} == {
        (256, b"EC\0\1\0\0\0\5\x0c", sonar.address)
    }
    assert sonar.counts.skipped == len(strays)


def test_udp_is_silent_without_control_and_can_accept_one_sender(udp, until):
    udp.settimeout(0.01)  # An answer would have been sent by the time that its link has closed.
    with UdpBeamformer("127.0.0.1", 0, timeout=20) as sonar:
        udp.sendto(PING, sonar.address)
        assert next(sonar).arrival is not None
    with UdpBeamformer("127.0.0.1", 0, control={}, sender="127.0.0.2", timeout=0.01) as sonar:
        udp.sendto(PING, sonar.address)
        until(lambda: sonar.counts.skipped)
        with pytest.raises(TimeoutError, match="though 1 stray datagrams came"):
            next(sonar)
    with pytest.raises(TimeoutError):
        udp.recv(999)


def test_lost_pings_are_counted_but_late_ones_and_restarts_are_not(udp):
    numbers = [500, 499, 501, 504, 503, 503, 480, 505, 1, 2]
    with UdpBeamformer("127.0.0.1", 0, timeout=20) as sonar:
        for number in numbers:
            udp.sendto(numbered(number), sonar.address)
        assert [ping.ping_number for ping in islice(sonar, len(numbers))] == numbers
    assert sonar.counts.lost == 1


def flood(udp, sonar, count):
    """Each answer shows that the datagram has left the socket."""
    for number in range(count):
        udp.sendto(numbered(number), sonar.address)
        udp.recv(999)
    sonar.stop()


def test_a_slow_consumer_loses_nothing(udp):
    with UdpBeamformer("127.0.0.1", 0, control={}) as sonar:
        flood(udp, sonar, 3000)
        assert [ping.ping_number for ping in sonar] == list(range(3000))


def test_a_full_backlog_is_not_silent(udp, monkeypatch):
    monkeypatch.setattr(pushed_link, "BACKLOG", 10 * len(PING))
    with (
        UdpBeamformer("127.0.0.1", 0, control={}) as sonar,
        pytest.warns(DataWarning, match="messages have been dropped"),
    ):
        flood(udp, sonar, 25)
        assert len(list(sonar)) == 10
    assert sonar.counts.overflowed == 15


def test_a_taken_port_and_a_closed_link(udp):
    with pytest.raises(LinkError, match="cannot listen there"), UdpBeamformer(*udp.getsockname()):
        pass
    with pytest.raises(LinkError, match="use it in a with statement"):
        next(UdpBeamformer("127.0.0.1", 0))


def answering(*answers, requests=None):
    def script(connection):
        for pieces in answers:
            request = connection.recv(256, socket.MSG_WAITALL)
            if requests is not None:
                requests.append(request)
            for piece in pieces:
                connection.sendall(piece)
                time.sleep(0.003)

    return script


def test_tcp_asks_once_for_each_ping_and_takes_partial_reads(scripted):
    requests = []
    ends_like_magic = PING[:-1] + b"8"
    script = answering(
        [PING[:2], PING[2:100], PING[100:]],
        [b"junk", ends_like_magic],
        [BEAMS[:5], BEAMS[5:]],
        [IDLE],
        requests=requests,
    )
    with TcpBeamformer(*scripted(script), control={"range": 100}) as sonar:
        assert [build_record(record) for record in islice(sonar, 4)] == [PING, ends_like_magic, BEAMS, IDLE]
    assert [(len(request), request[:2], request[7]) for request in requests] == [(256, b"EC", 10)] * 4
    assert sonar.counts.skipped == 1


@pytest.mark.filterwarnings("ignore:.*connecting again")  # The system may say closed, reset or refused.
def test_tcp_never_joins_the_halves_of_two_connections(scripted):
    address = scripted(answering([numbered(1)], [numbered(2)[:200]]), answering([numbered(3)]))
    with TcpBeamformer(*address, retries=1) as sonar, pytest.warns(DataWarning, match="connection was closed"):
        assert [build_record(record) for record in islice(sonar, 2)] == [numbered(1), numbered(3)]
        with pytest.raises(LinkError, match="gave up after 2 tries"):
            next(sonar)
    assert sonar.counts.lost == 1


@pytest.mark.parametrize(
    ("control", "complaint"),
    [({"output": "83F"}, "no published length"), ({"display_mode": "sector"}, "needs display_mode=profile")],
)
def test_what_tcp_cannot_do_is_refused(control, complaint):
    with pytest.raises(FieldError, match=complaint):
        TcpBeamformer("127.0.0.1", control=control)


def test_the_tcp_simulator_obeys():
    with (
        TcpSimulator(speed=math.inf) as program,
        TcpBeamformer(*program.address, control={"range": 30, "beams": 240}) as sonar,
    ):
        first = next(sonar)
        sonar.configure(output="83B", beams=120)
        second = next(sonar)
    assert (first.range, first.beams, second.kind, second.ping_number) == (30, 240, "83B", 2)
    assert 16 < np.nanmin(slant_ranges(first)) < 18


def test_the_udp_simulator_obeys():
    with (
        UdpBeamformer("127.0.0.1", 0, control={"range": 80}, timeout=20) as sonar,
        UdpSimulator(*sonar.address, speed=10),
    ):
        first, is_obeyed = next(sonar).range, any(ping.range == 80 for ping in islice(sonar, 1000))
    assert (first, is_obeyed, sonar.counts.lost) == (50, True, 0)


def test_a_replay_has_the_recorded_bytes_and_pace(demo):
    assert {round(wait, 6) for wait, _ in list(replayed(demo["83B"], ["83B"], 9))[1:]} == {0.16}
    with TcpSimulator(replay=demo["83B"], speed=math.inf) as program, TcpBeamformer(*program.address) as sonar:
        assert list(islice(sonar, 24)) == list(read(demo["83B"]))
