"""tshark reads capture files that are written here. Nothing is sent or captured."""

import json
import struct
from datetime import UTC, datetime

import pytest
from own_fields import together

from deltat_schemas.catalog import KINDS
from deltat_schemas.export import export
from deltat_schemas.export.common import snake

LOOPBACK = bytes([127, 0, 0, 1])


def capture(payloads, transport):
    packets, sequence = [], 1
    for payload in payloads:
        if transport == "udp":
            segment = struct.pack(">4H", 50_000, 4040, 8 + len(payload), 0) + payload
        else:
            segment = struct.pack(">HHIIBBHHH", 4040, 50_000, sequence, 1, 5 << 4, 0x18, 65535, 0, 0) + payload
            sequence += len(payload)
        packet = (
            struct.pack(">BBHIBBH", 0x45, 0, 20 + len(segment), 0, 64, 17 if transport == "udp" else 6, 0)
            + LOOPBACK * 2
            + segment
        )
        packets.append(struct.pack("<4I", len(packets), 0, len(packet), len(packet)) + packet)
    return struct.pack("<IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 262_144, 101) + b"".join(packets)


@pytest.fixture
def tshark(program, tmp_path):
    def run(kind, payloads, transport, *options):
        (tmp_path / "deltat.lua").write_text(export(KINDS.get(kind, kind), "wireshark"))
        (tmp_path / "traffic.pcap").write_bytes(capture(payloads, transport))
        return program(
            "tshark", "-n", "-X", f"lua_script:{tmp_path / 'deltat.lua'}", "-r", tmp_path / "traffic.pcap", *options
        )

    return run


def leaves(tree):
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from leaves(value)
        else:
            yield name, value


def assert_same(theirs, ours, prefix, bodies):
    for name, value in ours.items():
        text = theirs.get(f"{prefix}.{name}")
        if isinstance(value, dict):
            assert_same(theirs, value, f"jsf_message.{snake(bodies[ours['message_type']].title)}", None)
        elif value is None:
            assert text is None, name
        elif isinstance(value, list):
            shown = [float(item) for item in (text if isinstance(text, list) else [text] * bool(text))]
            assert shown == pytest.approx(value if len(value) <= 1024 else [], nan_ok=True), name
        elif name.endswith("time"):
            if 0 <= value < 2**31:  # Wireshark's own times reach no further on every platform.
                moment = datetime.strptime(text[:-7], "%b %d, %Y %H:%M:%S.%f").replace(tzinfo=UTC)
                assert moment.timestamp() == pytest.approx(value, abs=2e-6, rel=0), name
        else:
            assert float({"True": 1, "False": 0}.get(text, text)) == pytest.approx(float(value), rel=1e-13), name


@pytest.mark.parametrize("kind", ["83P", "83B", "83Z", "837", "JSF", "switch", "reply", "EC"])
def test_field_by_field_over_udp(tshark, samples, numbers_of, kind):
    schema = KINDS[kind]
    packets = json.loads(tshark(kind, samples[kind], "udp", "-T", "json", "--no-duplicate-keys"))
    protocol = snake(schema.title) if kind in ("837", "JSF") else "deltat"
    for packet, data in zip(packets, samples[kind], strict=True):
        theirs = dict(leaves(packet["_source"]["layers"]))
        assert not [name for name in theirs if name.startswith(("_ws.lua.error", "_ws.expert"))], theirs
        bodies = schema.body.bodies if kind == "JSF" else None
        assert_same(theirs, numbers_of(schema, data), f"{protocol}.{snake(schema.title)}", bodies)


def test_tcp_is_reassembled_and_can_be_filtered(tshark, samples):
    stream = b"xx" + b"".join(samples["83P"][:4]) + samples["83B"][0] + samples["EC"][0] + samples["83P"][4]
    segments = [stream[:4], stream[4:60], *(stream[at : at + 1400] for at in range(60, len(stream), 1400))]
    fields = [
        "-T",
        "fields",
        "-e",
        "deltat.profile_ping.ping_number",
        "-e",
        "deltat.beam_ping.beams",
        "-e",
        "deltat.external_control.tilt",
    ]
    rows = [line.split("\t") for line in tshark("83P", segments, "tcp", "-Y", "deltat", *fields).splitlines()]
    assert [",".join(filter(None, column)) for column in zip(*rows, strict=True)] == ["1,2,3,4,5", "120", "-90"]
    wanted = "deltat.profile_ping.ping_number == 3 && deltat.profile_ping.latitude > 44.5"
    assert len(tshark("83P", segments, "tcp", "-Y", wanted).splitlines()) == 1


def test_scales_bits_and_times_of_other_formats(tshark):
    schema, data, values = together()
    (packet,) = json.loads(tshark(schema, [data], "udp", "-T", "json"))
    assert_same(dict(leaves(packet["_source"]["layers"]["own"])), values, "own.own", None)


def test_members_that_only_python_can_run(mixed, tshark):
    schema, data = mixed
    printed = tshark(schema, [data + b"Restarted\n" + data], "tcp", "-T", "fields", "-e", "mixed.mixed.depth")
    assert printed.split() == ["4.3,4.3"]
