import struct
from datetime import UTC, datetime

import numpy as np
import pyjsf
import pytest
from vendor_tables import JSF, MOMENT, differing, patched

from deltat_schemas import FieldError, JsfMessage, join_packets, scaled_samples

TRACE = JSF["80 format 0"].data
BODY = 16


def body(data):
    return JsfMessage.parse(data).body


def edited(data, **values):
    message = JsfMessage.parse(data)
    message.body.update(values)
    return JsfMessage.build(message)


def resized(data, size):
    return patched(data[: BODY + size].ljust(BODY + size, b"\x55"), 12, struct.pack("<I", size))


def test_samples_are_scaled_by_the_signed_weighting_factor():
    scaled = scaled_samples(JsfMessage.parse(TRACE))
    assert (scaled.dtype, scaled.tolist()) == (np.float32, [8, 32768 * 8, 65535 * 8])
    pairs = scaled_samples(JsfMessage.parse(edited(JSF["80 format 1"].data, weighting_factor=1)))
    assert (pairs.dtype, pairs.tolist()) == (np.complex64, [0.5 - 1j, -1.5 + 2j])


def test_samples_of_a_proprietary_format_stay_bytes():
    data = patched(TRACE, BODY + 34, struct.pack("<h", 256))
    assert body(data).samples == TRACE[256:]
    assert differing(data, edited(data, ping_number=3_000_000_008)) == {BODY + 8}
    with pytest.raises(ValueError, match="data format 256, which is not public"):
        scaled_samples(JsfMessage.parse(data))


def test_the_header_length_rules():
    assert body(resized(TRACE, 250)).extra == b"\x55" * 4
    for size in (245, 100, 0):
        assert body(resized(TRACE, size)) == TRACE[BODY : BODY + size]
        assert JsfMessage.build(JsfMessage.parse(resized(TRACE, size))) == resized(TRACE, size)
    assert body(patched(TRACE, 4, struct.pack("<H", 2040))) == TRACE[BODY:]


def test_old_protocols_have_their_time_in_the_calendar_fields_and_no_high_bits():
    old = body(patched(patched(TRACE, 2, b"\7"), BODY, bytes(4)))
    assert (old.time, old.start_frequency, old.mark_number) == (MOMENT, 144_640, 5)


def test_a_new_time_goes_into_every_copy():
    data = edited(TRACE, time=datetime(2025, 1, 2, 3, 4, 5, 6000, UTC))
    assert struct.unpack_from("<i", data, BODY) == (1_735_787_045,)
    assert struct.unpack_from("<5h", data, BODY + 156) == (2025, 2, 3, 4, 5)
    assert struct.unpack_from("<I", data, BODY + 200) == (11_045_006,)


def test_a_long_trace_uses_the_high_bits_where_the_protocol_has_them():
    data = JsfMessage.build({"body": {"samples": np.ones(70_000, int)}})
    assert (data[BODY + 17] & 15, struct.unpack_from("<H", data, BODY + 114)) == (1, (70_000 - 65_536,))
    with pytest.raises(FieldError, match=r"sample_count 70000 does not fit \(65535 at most\)"):
        JsfMessage.build({"protocol_version": 8, "body": {"samples": np.ones(70_000, int)}})


UNFLAGGED = patched(patched(TRACE, BODY + 30, bytes(2)), BODY + 136, bytes(4))


def test_without_any_validity_bit_what_is_not_zero_is_present():
    trace = body(UNFLAGGED)
    assert (trace.latitude, trace.heading, trace.annotation, trace.depth) == (-44.55, 359.99, "line 7", None)


@pytest.mark.parametrize("edit", [{"depth": 5.0}, {"depth": 0.0}, {"heading": None}, {"position_interpolated": True}])
def test_an_edit_there_hides_nothing(edit):
    assert body(edited(UNFLAGGED, **edit)) == {**body(UNFLAGGED), **edit}


def test_clearing_the_last_bit_reveals_nothing():
    only_heading = patched(TRACE, BODY + 30, b"\x08\0")
    assert body(edited(only_heading, heading=None)) == {**body(only_heading), "heading": None}


@pytest.mark.parametrize(("units", "x"), [(1, -38_070.0), (3, -3_807_000.0), (4, -380_700.0)])
def test_a_projected_position_has_no_latitude(units, x):
    trace = body(patched(TRACE, BODY + 88, bytes([units])))
    assert (trace.x, trace.latitude, trace.longitude) == (x, None, None)


def test_a_position_chooses_its_units():
    for protocol, stored in ((17, (46_425_137, 493_306_011, 4)), (16, (4_642_514, 49_330_601, 3))):
        trace = patched(TRACE, 2, bytes([protocol]))
        projected = edited(trace, x=464_251.37, y=4_933_060.11)
        assert struct.unpack_from("<iih", projected, BODY + 80) == stored
        assert edited(projected, latitude=-44.55, longitude=-63.45) == trace
    new = JsfMessage.parse(JsfMessage.build({"body": {"x": 464_251.37, "y": 1}}))
    assert (new.protocol_version, new.body.x) == (17, 464_251.37)


def test_protocol_8_has_no_fine_parts():
    new = JsfMessage.build({"body": {"course": 271.57, "speed_knots": 4.38, "pulse_length": 0.0025}})
    old = patched(new, 2, b"\x08")
    assert (body(old).course, body(old).speed_knots, body(old).pulse_length) == (271, 4.3, 0.002)
    assert edited(old, course=10.6) == patched(old, BODY + 192, b"\x0b\0")
    assert edited(old, course=271.57) == old  # As a dump of 0.1 has it.


def test_a_spherical_correction_can_be_switched_off():
    off = patched(TRACE, BODY + 216, b"\xff" * 4)
    assert body(off).spherical_correction is None
    assert edited(TRACE, spherical_correction=None) == edited(off, spherical_correction=-0.01) == off


def test_bathymetry_repeats_its_channel():
    assert JsfMessage.build({"message_type": 3000, "channel": 1})[BODY + 14] == 1


def test_a_new_message_type_gets_a_new_body():
    message = JsfMessage.parse(JSF["2111"].data[:12] + struct.pack("<I", 16) + JSF["2111"].data[16:24] + b"\xee" * 8)
    expected = JsfMessage.build({**message, "_source": None, "message_type": 2020, "body": {"time": message.body.time}})
    del message.body["extra"]
    for changed in (message.body, dict(message.body)):
        assert JsfMessage.build(message | {"message_type": 2020, "body": changed}) == expected
    with pytest.raises(FieldError, match="is not a field of PitchRoll"):
        JsfMessage.build(JsfMessage.parse(TRACE) | {"message_type": 2020})
    with pytest.raises(FieldError, match="body is of the old type"):
        JsfMessage.build({"_source": TRACE, "message_type": 2020})


def test_half_a_position_or_hidden_junk_never_becomes_a_value():
    with pytest.raises(FieldError, match="latitude shares its validity bit with longitude"):
        JsfMessage.build({"body": {"latitude": 44.0}})
    with pytest.raises(FieldError, match="pitch shares its validity bit with roll"):
        edited(patched(TRACE, BODY + 30, b"\1\0"), pitch=1.0)


def test_codes_for_absent_values():
    assert body(patched(JSF["82 format 0"].data, BODY + 72, b"\xff" * 4)).altitude is None
    log = body(edited(JSF["2080"].data, bottom_range_2=None, velocity_x=None))
    assert (log.bottom_range_1, log.bottom_range_2, log.velocity_x, log.velocity_y) == (8.01, None, None, 1.502)
    assert edited(JSF["2080"].data, velocity_x=None)[BODY + 32 : BODY + 34] == b"\0\x80"


def test_month_13_is_an_absent_time():
    assert body(patched(JSF["86 format 8"].data, BODY + 8, b"\x0d")).time is None


def test_an_enumeration_is_a_number_with_a_name():
    assert repr(body(TRACE).trigger_source) == "2 (coupled)"
    assert body(edited(TRACE, trigger_source="external")).trigger_source == 1
    assert body(edited(TRACE, trigger_source=77)).trigger_source == 77


def packet(channel, ping, number, samples, weighting=0):
    values = {"ping_number": ping, "packet_number": number, "samples": samples, "weighting_factor": weighting}
    return JsfMessage.parse(JsfMessage.build({"channel": channel, "body": values}))


def test_packets_join_by_channel_and_ping():
    packets = [packet(0, 1, 1, [1]), packet(1, 1, 1, [7]), packet(0, 1, 2, [2, 3]), packet(1, 1, 2, [16], weighting=1)]
    packets += [JsfMessage.parse(JSF["2020"].data), packet(0, 2, 1, [4]), packet(0, 2, 3, [6])]
    attitude, *pings = join_packets(packets)
    assert attitude.message_type == 2020
    found = sorted((m.channel, m.body.ping_number, m.body.packet_number, scaled_samples(m).tolist()) for m in pings)
    assert found == [(0, 1, 1, [1, 2, 3]), (0, 2, 1, [4]), (0, 2, 3, [6]), (1, 1, 1, [7, 8])]
    assert body(JsfMessage.build(pings[0])).sample_count == 3
    assert packets[0].body.samples.tolist() == [1]


def test_pyjsf_reads_what_we_build(tmp_path):
    values = {**JSF["80 format 3"].values, "body": JSF["80 format 3"].values["body"] | {"weighting_factor": 2}}
    (tmp_path / "ours.jsf").write_bytes(JsfMessage.build(values) + JsfMessage.build(JSF["2020"].values))
    (header, trace, samples), (_, attitude) = pyjsf.jsf_read(tmp_path / "ours.jsf")
    assert (header.protocol_version, header.subsystem_number, header.channel_number) == (13, 21, 1)
    assert (trace.ping_time, trace.ping_number, trace.number_samples) == (int(MOMENT.timestamp()), 3_000_000_007, 3)
    assert (trace.latitude / 600_000, trace.longitude / 600_000, trace.compass_heading) == (-44.55, -63.45, 35_999)
    assert (trace.altitude, trace.sound_speed, trace.sampling_interval, trace.heave_metres) == (
        8765,
        1487.5,
        23_040,
        -0.25,
    )
    assert samples.tolist() == [0.25, -8192, -0.25]
    assert (attitude.pitch, attitude.estimated_heave) == (-1024, -321)


def test_other_units_keep_the_position():
    projected = edited(TRACE, x=1000.0, y=2000.0)
    moved = body(edited(projected, coordinate_units="millimetres", x=1001.0))
    assert (moved.x, moved.y) == (1001, 2000)
    with pytest.raises(FieldError, match="x cannot be stored while coordinate_units"):
        edited(projected, coordinate_units=2)
    assert edited(projected, coordinate_units=2, latitude=-44.55, longitude=-63.45) == TRACE


def test_none_beside_a_value_of_the_same_bit_is_refused():
    with pytest.raises(FieldError, match="roll shares its validity bit with pitch: give both, or clear both"):
        JsfMessage.build({"body": {"pitch": None, "roll": 3.0}})
