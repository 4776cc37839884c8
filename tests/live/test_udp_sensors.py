"""Sensors that send datagrams: several to one port, and with or without line endings."""

import socket
from contextlib import ExitStack
from itertools import islice

import pytest
from head_mock import head_script
from log_lines import at, checksum, gga, hdt, log, rmc, tss1

from deltat_io import DataWarning, read, read_track
from deltat_io.files import record_line
from deltat_io.live import Head, Recorder, SerialSensor, shared_taps, with_sender_name
from deltat_io.live.datagram_lines import DatagramLines
from deltat_io.live.senders import SenderNames

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning", "ignore::deltat_io.DamageWarning")

A, B = "127.0.0.1:1", "127.0.0.1:2"


@pytest.fixture
def two_senders():
    with socket.socket(type=socket.SOCK_DGRAM) as first, socket.socket(type=socket.SOCK_DGRAM) as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        yield first, second


def address_of(sensor):
    return "127.0.0.1", int(sensor.name.rpartition(":")[2])


def name_of(sender):
    return f"udp-127-0-0-1-{sender.getsockname()[1]}"


def heard(senders, lines, **options):
    """The records of two senders that each send their line five times, in turn."""
    with SerialSensor("udp://127.0.0.1:0", timeout=20, **options) as sensor:
        senders[0].sendto(log([gga(0, 60)]), address_of(sensor))
        for _ in range(5):
            for sender, line in zip(senders, lines, strict=True):
                sender.sendto(log([line]), address_of(sensor))
        return list(islice(sensor, 11))


def values_by_source(log, quantity):
    sources = [series for series in read_track(log).series if quantity in series.values]
    return sorted((set(series.values[quantity]) for series in sources), key=min)


RIVALS = {
    "heading": ([hdt(40), hdt(55)], [{40}, {55}]),
    "pitch": ([tss1(0, 0, 1), tss1(0, 0, 2)], [{1}, {2}]),
    "sound_velocity": (["1480.5", "1490.5"], [{1480.5}, {1490.5}]),
}


@pytest.mark.parametrize("quantity", RIVALS)
def test_two_devices_stay_two_sources_in_a_log_and_in_json_lines(two_senders, tmp_path, quantity):
    lines, expected = RIVALS[quantity]
    with Recorder(tmp_path / "a.log") as recorder, pytest.warns(DataWarning, match="kept apart as udp-127") as said:
        records = heard(two_senders, lines, tap=recorder.write, stamp=True)
    (tmp_path / "a.jsonl").write_bytes(b"".join(record_line(with_sender_name(record)) for record in records))
    assert len(said) == 1
    for name in ("a.log", "a.jsonl"):
        assert values_by_source(tmp_path / name, quantity) == expected


def test_with_no_stamps_the_second_device_is_named_in_a_tag_block(two_senders):
    tapped = []
    heard(two_senders, [hdt(40), hdt(55)], tap=tapped.append)
    tag = f"s:{name_of(two_senders[1])}"
    assert b"".join(tapped) == log([gga(0, 60), *[hdt(40), f"\\{tag}*{checksum(tag)}\\{hdt(55)}"] * 5])
    assert values_by_source(b"".join(tapped) + log([gga(1, 60)]), "heading") == [{40}, {55}]


def test_each_sender_can_have_its_own_log(two_senders, tmp_path):
    with Recorder(tmp_path / "{sender}.log") as recorder:
        heard(two_senders, [hdt(40), hdt(55)], tap=recorder.write, stamp=True)
    assert [[line.body.get("heading") for line in read(path)] for path in recorder.paths] == [
        [None, *[40] * 5],
        [55] * 5,
    ]


def test_shots_keep_to_one_of_two_gyros(two_senders, scripted, no_cycle_wait):
    with ExitStack() as stack:
        gyros = stack.enter_context(SerialSensor("udp://127.0.0.1:0"))
        source = {"heading": name_of(two_senders[1])}
        head = stack.enter_context(Head(*scripted(head_script(0)), sensors=[gyros], source=source, max_age=60))
        for sender, degrees in zip(two_senders * 2, [40, 55, 41], strict=False):
            sender.sendto(log([hdt(degrees)]), address_of(gyros))
        assert next(shot for shot in head if gyros.counts.records == 3).heading == 55


@pytest.mark.parametrize("quantity", RIVALS)
def test_two_ports_that_share_a_log_stay_two_sources(tmp_path, quantity):
    lines, expected = RIVALS[quantity]
    logged = []
    taps = shared_taps(logged.append, 2)
    for second in range(5):
        for tap, line in zip(taps, lines, strict=True):
            tap(log([f"{at(second):%Y-%m-%dT%H:%M:%S.%f}Z {line}"]))
    assert values_by_source(b"".join(logged), quantity) == expected


def test_a_ports_name_does_not_depend_on_which_speaks_first():
    logged = []
    first, second = shared_taps(logged.append, 2)
    second(b"10:00:00 1490.5\r\n10:00:00 udp-127-0-0-1-9 1495.5\r\n")
    first(b"10:00:00 1480.5\r\n")
    assert logged == [b"10:00:00 sensor2 1490.5\r\n10:00:00 sensor2-udp-127-0-0-1-9 1495.5\r\n", b"10:00:00 1480.5\r\n"]


def names(*events):
    known = SenderNames()
    return [known.name_of(f"127.0.0.1:{port}", line.encode(), at(seconds)) for seconds, port, line in events]


def test_devices_of_different_kinds_need_no_names_but_a_second_receiver_does():
    assert names((0, 1, gga(0, 60)), (0, 2, hdt(1)), (0, 3, rmc(0, 61))) == ["", "", "udp-127-0-0-1-3"]


def test_a_device_that_restarts_on_another_port_is_the_same_unless_the_old_port_goes_on():
    events = [(0, 1), (1, 1), (30, 2), (31, 2), (40, 1), (41, 2)]
    assert names(*((*event, hdt(1)) for event in events)) == ["", "", "", "", "udp-127-0-0-1-1", ""]


def test_a_program_that_opens_a_port_for_each_datagram_soon_counts_as_one():
    assert set(names(*((port / 2, port, hdt(1)) for port in range(200)))[4:]) == {""}


def test_devices_past_the_limit_share_a_name():
    known = SenderNames()
    found = [known.name_of(f"127.0.0.{host}:1", hdt(1).encode(), at(0)) for host in range(1, 71)]
    assert (len(set(found)), found.count("others")) == (65, 6)


def lines_of(*datagrams):
    """What is made of datagrams that come a tenth of a second apart: the lines, and which datagram's time they got."""
    joiner, found = DatagramLines(), []
    for number, (sender, text) in enumerate(datagrams):
        found += joiner.add(text.encode(), at(number / 10), sender)
    found += joiner.overdue(at(60))
    return [(lines.data.decode(), round((lines.arrival - at(0)).total_seconds() * 10)) for lines in found]


@pytest.mark.parametrize(
    "line", [hdt(40), "$HEHDT,40.0,T", "$SDDPT,12.3,0.5", tss1(1, 2, 3), "1480.25", " 1480250", "23.6261, 0.00002"]
)
@pytest.mark.parametrize("count", [1, 3])
def test_a_datagram_with_no_ending_is_a_line_with_its_own_time(line, count):
    assert lines_of(*[(A, line)] * count) == [(line + "\r\n", number) for number in range(count)]


@pytest.mark.parametrize(
    "line", [hdt(140), "$SDDPT,12.3,0.5", tss1(1, 2, 3), " 10.351 21.488 1506.739", "23.6261, 0.00002, 1.5, 1480.25"]
)
def test_a_line_that_is_split_anywhere_is_joined_whatever_others_send(line):
    start = (A, hdt(0) + "\r\n")
    for place in range(1, len(line)):
        found = lines_of(start, (A, line[:place]), (B, hdt(55)), (A, line[place:] + "\r\n"))
        assert found[1:] == [(hdt(55) + "\r\n", 2), (line + "\r\n", 3)]


def test_a_line_whose_rest_was_lost_is_not_taken_for_whole():
    found = lines_of((A, "$HEHDT,1"), (A, "23.4,T\r\n$HEHDT,12"), (A, "$HEHDT,123.6,T\r\n"))
    assert [line.body.heading for line in read("".join(text for text, _ in found).encode())] == [123.4, 123.6]


def test_a_last_datagram_with_no_ending_is_not_lost(udp):
    with SerialSensor("udp://127.0.0.1:0", timeout=20) as sensor:
        udp.sendto(b"1480.25", address_of(sensor))
        assert next(sensor).sound_velocity == 1480.25
    with SerialSensor("udp://127.0.0.1:0", timeout=20) as sensor:
        udp.sendto(log([hdt(1)]) + b"1480.5", address_of(sensor))
        next(sensor)
        sensor.stop()
        assert [record.sound_velocity for record in sensor] == [1480.5]
