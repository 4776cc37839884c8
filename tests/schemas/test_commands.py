"""The head's packets and external control, against literals from the vendor's tables."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from vendor_tables import patched

from deltat_schemas import ExternalControl, FieldError, HeadReply, SwitchCommand

SWITCH = bytes.fromhex("fe44 10 c9 00 f000 00 11 01 07 c8 00 0d 96 00 03 04d2 10 08 02 13 00 19 3a fd")
SWITCH_VALUES = {
    "range": 250, "nadir_offset": -22.5, "gain_db": 17, "absorption_db_per_m": 0.07, "agc_threshold": 200,
    "packet_number": 13, "pulse_length": 0.0015, "trigger_rising_edge": True, "trigger_enabled": True,
    "trigger_delay": 0.1234, "data_points": 16000, "sensor_command": 2, "receive_only": True, "tvg_disabled": True,
    "auto_gain": True, "switch_delay": 0.05, "frequency": 120_000,
}  # fmt: skip
CONTROL = bytes.fromhex(
    "4543 00 01 02 0000 0d 13 41 01 01 03 01 07 0258 3a1c 03 00 01 2a 59 01 96 01 02 01 00 00 02 2710 02 02"
)
CONTROL = (CONTROL + struct.pack(">3f", 0.5, -1.5, 2.5)).ljust(256, b"\0")
CONTROL_VALUES = {
    "external_control": True, "receive_only": False, "plotting_disabled": True, "range": 250, "gain_db": 19,
    "display_gain_percent": 65, "gain_equalization": True, "sector_size": 60, "beamwidth": 3, "beams": 240,
    "pings_averaged": 7, "persistence": 600, "sound_velocity": 1487.6, "display_mode": 3, "output": 0,
    "profile_detection": True, "profile_minimum_range": 42, "profile_minimum_level_percent": 89, "transducer_up": True,
    "tilt": -30, "roll_correction": True, "units": 2, "record_837": True, "trigger_rising_edge": False,
    "trigger_enabled": True, "trigger_delay": 1, "profile_filter": 2, "gyro_stabilization": True, "offset_x": 0.5,
    "offset_y": -1.5, "offset_z": 2.5,
}  # fmt: skip
ECHO = bytes(range(250)) * 4
REPLY = (
    b"IVX"
    + bytes.fromhex("10 c1 00 05 ca 0000 03e8 83 01 00fc 0008 0040 22c8 12 00 0e 01f3 1234 000000")
    + ECHO
    + b"\xfc"
)
REPLY_VALUES = {
    "data_points": 16000, "switch_error": True, "sensor_timeout": False, "switches_accepted": True, "overrun": True,
    "packet_number": 0, "firmware_version": 5, "range": 300, "data_bytes": 1000, "trigger_supported": True,
    "trigger_is_input": True, "trigger_found": True, "sensor_type": 1, "pitch": -5.625, "roll": 11.25, "heading": 270,
    "timer_ticks": 51234, "receive_only": False, "tvg_disabled": True, "auto_gain": True, "gain_db": 14,
    "agc_range_bin": 499, "agc_maximum": 0x1234, "echo": ECHO,
}  # fmt: skip
PACKETS = [
    (SwitchCommand, SWITCH, SWITCH_VALUES),
    (ExternalControl, CONTROL, CONTROL_VALUES),
    (HeadReply, REPLY, REPLY_VALUES),
]
every_packet = pytest.mark.parametrize(("schema", "data", "values"), PACKETS, ids=["switch", "control", "reply"])


@every_packet
def test_against_the_table(schema, data, values):
    record = schema.parse(data)
    assert {name: record[name] for name in values} == values
    assert schema.build(values) == data


@every_packet
@given(noise=st.randoms(use_true_random=False))
def test_any_bytes_build_back(schema, data, values, noise):
    scrambled = data[:3] + noise.randbytes(min(60, len(data) - 4)) + data[min(63, len(data) - 1) :]
    assert schema.build(schema.parse(scrambled)) == scrambled


@pytest.mark.parametrize(
    ("metres", "code", "pulse"),
    [(5, 5, 3), (30, 30, 18), (100, 100, 60), (150, 150, 90), (200, 200, 120), (250, 201, 150), (300, 202, 180)],
)
def test_the_pulse_follows_the_range(metres, code, pulse):
    command = SwitchCommand.build({"range": metres, "frequency": 120_000})
    assert (command[3], command[14]) == (code, pulse)


@pytest.mark.parametrize(
    ("hertz", "code", "absorption"),
    [(120e3, 58, 3), (250e3, 84, 10), (260e3, 86, 10), (675e3, 169, 20), (1.7e6, 68, 170)],
)
def test_the_absorption_follows_the_frequency(hertz, code, absorption):
    command = SwitchCommand.build({"frequency": hertz})
    assert (command[25], command[10]) == (code, absorption)


def test_the_defaults():
    assert (
        SwitchCommand.build({}).hex(" ")
        == "fe 44 10 14 00 00 00 00 06 01 0a 78 00 00 0c 00 00 00 00 08 08 80 00 00 00 56 fd"
    )
    assert (
        ExternalControl.build({})[:26].hex(" ")
        == "45 43 00 01 00 00 00 04 06 32 00 03 01 00 00 00 00 3a 98 03 00 01 00 0a 00 b4"
    )
    assert ExternalControl.build({"output": "83B"})[11:22:2] == bytes([3, 2, 0, 0x3A, 3, 0])
    assert [ExternalControl.build({"tilt": tilt})[25] for tilt in (-90, -45, 45, 90)] == [50, 135, 225, 51]


@pytest.mark.parametrize(
    ("schema", "values", "complaint"),
    [
        (SwitchCommand, {"range": 25}, "range 25 is not allowed: choose from 5, 10, 20, 30, 40, 50, 60, 80, 100, 150"),
        (SwitchCommand, {"range": 150}, "120 kHz heads only"),
        (SwitchCommand, {"gain_db": 21}, r"gain_db 21 does not fit \(0 to 20\)"),
        (SwitchCommand, {"packet_number": 8}, "0 to 7"),
        (SwitchCommand, {"pulse_length": 0.0012}, "for ranges of 200"),
        (SwitchCommand, {"agc_threshold": 9}, "10 to 250"),
        (SwitchCommand, {"sensor_command": 1}, "choose from 0 .none."),
        (ExternalControl, {"output": "83B", "beams": 480}, "needs sector_size=120 and beams=120"),
        (ExternalControl, {"profile_detection": False}, "needs profile_detection"),
        (ExternalControl, {"sound_velocity": 1399}, "1400 to 1600"),
        (ExternalControl, {"tilt": 46}, "choose from -90, -45 to 45, 90"),
        (ExternalControl, {"beamwidth": "thin"}, "narrow_mixed"),
        (ExternalControl, {"record_83p": True}, "must be false"),
    ],
)
def test_what_the_vendor_forbids_is_refused(schema, values, complaint):
    with pytest.raises(FieldError, match=complaint):
        schema.build(values)


def test_only_the_first_packet_has_attitude_and_an_837b_reverses_it():
    assert HeadReply.parse(patched(REPLY, 5, b"\1")).pitch is None
    reversed_signs = HeadReply.parse(patched(REPLY, 13, b"\2"))
    assert (reversed_signs.pitch, reversed_signs.roll, reversed_signs.heading) == (5.625, -11.25, 270)
