"""One record of each format, packed by hand at the offsets in the vendors' tables, with the values that it means."""

import math
import struct
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from deltat_schemas import BeamPing, IdleMessage, JsfMessage, ProfilePing, RawShot


class Example(NamedTuple):
    schema: object
    data: bytes
    values: dict
    places: dict
    """For each field, the bytes that its row of the table covers."""


def packed(schema, size, order, *rows):
    """Each row is an offset, a struct format, what is stored, and the values that this gives."""
    data, values, places = bytearray(size), {}, {}
    for offset, code, stored, meaning in rows:
        code = code if code[0] in "<>" else order + code
        struct.pack_into(code, data, offset, *(stored if isinstance(stored, tuple) else [stored]))
        values |= meaning
        for name in meaning:
            places.setdefault(name, set()).update(range(offset, offset + struct.calcsize(code)))
    return Example(schema, bytes(data), values, places)


def in_a_row(offset, code, *names, first=1.5):
    """Floats that follow each other, each with a value of its own."""
    return [(offset + n * struct.calcsize(code), code, first + n, {name: first + n}) for n, name in enumerate(names)]


def _radians(offset, code, *names):
    """Powers of two, which turn into degrees and back exactly."""
    angles = {name: 2.0**-n for n, name in enumerate(names)}
    size = struct.calcsize(code)
    return [(offset + n * size, code, a, {name: math.degrees(a)}) for n, (name, a) in enumerate(angles.items())]


WHEN = b"17-MAY-2024\x0009:30:45\x00.67\x00"
POSITION = b" 44.33.12345 S063.27.54321 W"
LATITUDE, LONGITUDE = -(44 + 33.12345 / 60), -(63 + 27.54321 / 60)


def _navigation(at):
    return [
        (at, "14s", POSITION[:14], {"latitude": LATITUDE}),
        (at + 14, "14s", POSITION[14:], {"longitude": LONGITUDE}),
        (at + 28, "B", 43, {"speed_knots": 4.3}),
        (at + 29, "H", 2715, {"course": 271.5}),
    ]


def _attitude(at):
    return [
        (at, "H", 0x8000 | 877, {"pitch": -2.3}),
        (at + 2, "H", 0x8000 | 951, {"roll": 5.1}),
        (at + 4, "H", 0x8000 | 3599, {"heading": 359.9}),
    ]


_GEOMETRY = [
    *_navigation(33),
    *_attitude(64),
    (70, "H", 3, {"beams": 3}),
    (72, "H", 5000, {"samples_per_beam": 5000}),
    (74, "H", 90, {"sector_size": 90}),
    (76, "H", 13525, {"start_angle": -44.75}),
    (78, "B", 75, {"angle_increment": 0.75}),
    (79, "H", 300, {"range": 300}),
    (81, "H", 675, {"frequency": 675_000}),
    (83, "H", 0x8000 | 14876, {"sound_velocity": 1487.6}),
    (85, "H", 8, {"range_resolution": 0.008}),
    (87, "H", 360, {"pulse_length": 0.00036}),
    (89, "H", 150, {"tilt": -30}),
    (91, "H", 167, {"ping_interval": 0.167}),
    (93, "I", 4_000_000_001, {"ping_number": 4_000_000_001}),
]
_OFFSETS = in_a_row(100, "f", "offset_x", "offset_y", "offset_z", first=-1.25)
_RANGES = (256, "3H", (3632, 0, 65535), {"range_samples": [3632, 0, 65535]})
_HUNDREDTHS = (8, "25s", WHEN, {"time": datetime(2024, 5, 17, 9, 30, 45, 670_000)})
_THOUSANDTHS = {"time": datetime(2024, 5, 17, 9, 30, 45, 678_000)}
_V3 = [
    _HUNDREDTHS,
    *_GEOMETRY,
    *_OFFSETS,
    (112, "5s", b".678", _THOUSANDTHS),
    (118, "H", 123, {"ping_latency": 0.0123}),
    (120, "H", 40001, {"data_latency": 4.0001}),
    _RANGES,
]
_INTENSITIES = [(117, "B", 1, {"has_intensities": True}), (262, "3H", (7, 40000, 9), {"intensities": [7, 40000, 9]})]
_V10 = [
    *_V3,
    (122, "B", 1, {"high_resolution": True}),
    (123, "B", 0b101, {"roll_corrected": True, "ray_bending_corrected": False, "overlapped": True}),
    (125, "B", 25, {"pings_averaged": 25}),
    (126, "H", 2004, {"center_ping_offset": 0.2004}),
    (128, "<f", -0.375, {"heave": -0.375}),
    (132, "B", 201, {"user_byte": 201}),
    (133, "<f", 14.5, {"altitude": 14.5}),
    (137, "B", 0b1111, {}),
    *in_a_row(138, "<f", "external_pitch", "external_roll", "external_heading", first=-3.25),
    (150, "B", 1, {"auto_scan": True}),
    (151, "<f", -12.5, {"transmit_scan_angle": -12.5}),
]


def _profile(version, size, *rows):
    start = [(0, "3s", b"83P", {}), (3, "B", version, {"version": version}), (4, "H", size, {})]
    return packed(ProfilePing, size, ">", *start, *rows)


def _shot(index, points, video=b""):
    echo, last, size = bytes(n % 251 for n in range(points)), 111 + points, {10: 8192, 11: 16384}[index]
    return packed(
        RawShot,
        size + len(video),
        ">",
        (0, "3s", b"837", {}),
        (3, "B", index, {"data_points": points}),
        (4, "HH", (size, points + 13), {}),
        _HUNDREDTHS,
        (33, "I", 0x80000000 | len(video) if video else 0, {"video_length": len(video) or None}),
        (37, "B", 0b11000011, {"transducer_up": True, "display_mode": 3}),
        (38, "B", 17, {"gain_db": 17}),
        (39, "H", 0x8000 | 1555, {"tilt": -24.5}),
        (43, "B", 9, {"pings_averaged": 9}),
        (44, "B", 250, {"pulse_length": 0.0025}),
        (45, "B", 77, {"user_byte": 77}),
        (46, "H", 0x8000 | 15123, {"sound_velocity": 1512.3}),
        *_navigation(48),
        (80, "H", 1700, {"frequency": 1_700_000}),
        *_attitude(82),
        (88, "H", 254, {"ping_interval": 0.254}),
        (90, "B", 65, {"display_gain_percent": 65}),
        (93, "5s", b".678", _THOUSANDTHS),
        (100, "3s", {10: b"IUX", 11: b"IVX"}[index], {}),
        (103, "B", 16, {"head_id": 16}),
        (
            104,
            "B",
            0b01000100,
            {"switch_error": False, "sensor_timeout": True, "switches_accepted": True, "overrun": False},
        ),
        (105, "B", 7, {"packet_number": 7}),
        (106, "B", 5, {"firmware_version": 5}),
        (107, "B", 201, {"range": 250}),
        (110, "H", 1000, {"data_bytes": 1000}),
        (112, f"{points}s", echo, {"echo": echo}),
        (last + 1, "B", 0xFC, {}),
        *in_a_row(last + 2, "f", "offset_x", "offset_y", "offset_z"),
        (last + 14, "B", 1, {"sensor_type": 1}),
        (last + 15, "<h", -1024, {"sensor_pitch": -5.625}),
        (last + 17, "<h", 2048, {"sensor_roll": 11.25}),
        (last + 19, "<h", -16384, {"sensor_heading": 90.0}),
        (last + 21, "<H", 51234, {"timer_ticks": 51234}),
        (last + 23, "H", 600, {"azimuth_position": 600}),
        (last + 25, "B", 1, {"azimuth_up": True}),
        (last + 26, "<f", 0.625, {"heave": 0.625}),
        (size, f"{len(video)}s", video, {"video": video or None}),
    )


_IMAGE = (np.arange(1500) % 256).reshape(3, 500)

IMAGENEX = {
    "83P 1.00": _profile(0, 262, _HUNDREDTHS, *_GEOMETRY, _RANGES),
    "83P 1.03": _profile(3, 262, *_V3),
    "83P 1.03 with intensities": _profile(3, 268, *_V3, *_INTENSITIES),
    "83P 1.10": _profile(10, 262, *_V10),
    "83P 1.10 with intensities": _profile(10, 268, *_V10, *_INTENSITIES),
    "83B": packed(
        BeamPing,
        1756,
        ">",
        (0, "3s", b"83B", {}),
        (3, "B", 2, {"version": 2}),
        (4, "3s", (1756).to_bytes(3), {}),
        _HUNDREDTHS,
        *_GEOMETRY,
        *_OFFSETS,
        (256, "1500B", tuple(_IMAGE.ravel()), {"image": _IMAGE}),
    ),
    "83Z": packed(IdleMessage, 32, ">", (0, "3s", b"83Z", {}), (3, "B", 1, {"version": 1})),
    "837 IUX": _shot(10, 8000),
    "837 IVX with video": _shot(11, 16000, b"BM" + bytes(range(64))),
}


def message(message_type, size, *rows, protocol=13):
    body = packed(None, size, "<", *rows)
    header = struct.pack("<HBBHBBBBHI", 0x1601, protocol, 3, message_type, 2, 21, 1, 99, 0, size)
    values = {"protocol_version": protocol, "session_id": 3, "message_type": message_type, "command_type": 2}
    values |= {"subsystem": 21, "channel": 1, "sequence_number": 99, "body": body.values}
    places = {name: {16 + place for place in covered} for name, covered in body.places.items()}
    return Example(JsfMessage, header + body.data, values, places)


SECONDS = 1_715_938_245  # 2024-05-17 09:30:45 UTC, which is day 138.
MOMENT = datetime(2024, 5, 17, 9, 30, 45, 678_000, UTC)
_T = (0, "ii", (SECONDS, 678), {"time": MOMENT})
_N = (0, "II", (SECONDS, 678_901_000), {"time": MOMENT.replace(microsecond=678_901)})
_MILLISECONDS_TODAY = (9 * 3600 + 30 * 60 + 45) * 1000 + 678


def trace(data_format, code, stored, samples):
    return message(
        80,
        240 + struct.calcsize(code),
        (0, "i", SECONDS, {"time": MOMENT}),
        (4, "I", 55, {"start_sample": 55}),
        (8, "I", 3_000_000_007, {"ping_number": 3_000_000_007}),
        (16, "H", 0x3021, dict.fromkeys(["start_frequency", "end_frequency", "mark_number"])),
        (18, "B", 201, {"sample_interval_fraction": 201}),
        (19, "B", 37, {"course": None}),
        (20, "H", 789 << 4 | 6, {"speed_knots": None, "pulse_length": None}),
        (28, "h", 1, {"id_code": 1}),
        (30, "H", 0x7FFF, {"position_interpolated": True}),
        (34, "h", data_format, {"data_format": data_format}),
        (36, "h", -150, {"tow_point_aft": -1.5}),
        (38, "h", 275, {"tow_point_starboard": 2.75}),
        (44, "f", 12.125, {"pipe_km": 12.125}),
        (48, "f", -0.25, {"heave": -0.25}),
        (76, "f", 3.5, {"gap_filler_offset": 3.5}),
        (80, "i", -38_070_000, {"longitude": -63.45, "x": None}),
        (84, "i", -26_730_000, {"latitude": -44.55, "y": None}),
        (88, "h", 2, {"coordinate_units": 2}),
        (90, "24s", b"line 7", {"annotation": "line 7"}),
        (114, "H", len(samples), {"sample_count": len(samples)}),
        (116, "I", 23_040, {"sample_interval": 23.04e-6}),
        (120, "H", 8, {"adc_gain": 8}),
        (122, "h", 85, {"transmit_power_percent": 85}),
        (126, "H", 14_464, {"start_frequency": 800_000}),
        (128, "H", 28_928, {"end_frequency": 1_600_000}),
        (130, "H", 4, {"pulse_length": 0.004789}),
        (132, "i", 29_392, {"pressure_psi": 29.392}),
        (136, "i", 10_123, {"depth": 10.123}),
        (140, "H", 43_402, {"sample_frequency_modulo": 43_402}),
        (142, "H", 50_001, {"pulse_id": 50_001}),
        (144, "i", 8_765, {"altitude": 8.765}),
        (148, "f", 1487.5, {"sound_velocity": 1487.5}),
        (152, "f", 410_000.0, {"mixer_frequency": 410_000}),
        (156, "5h", (2024, 138, 9, 30, 45), {"time": MOMENT}),
        (166, "h", 3, {"time_basis": 3}),
        (168, "h", -3, {"weighting_factor": -3}),
        (170, "h", 2, {"pulses": 2}),
        (172, "H", 35_999, {"heading": 359.99}),
        (174, "h", -1024, {"pitch": -5.625}),
        (176, "h", 2048, {"roll": 11.25}),
        (178, "h", 312, {"temperature": 31.2}),
        (182, "h", 2, {"trigger_source": 2}),
        (184, "H", 5, {"mark_number": 3 * 65536 + 5}),
        (186, "3h", (23, 59, 58), {"fix_time": datetime(2023, 12, 31, 23, 59, 58, tzinfo=UTC)}),
        (192, "h", 271, {"course": 271.37}),
        (194, "h", 43, {"speed_knots": 4.36}),
        (196, "2h", (365, 2023), {"fix_time": datetime(2023, 12, 31, 23, 59, 58, tzinfo=UTC)}),
        (200, "I", _MILLISECONDS_TODAY, {"time": MOMENT}),
        (204, "H", 40_000, {"adc_maximum": 40_000}),
        (210, "6s", b"35.0.1", {"software_version": "35.0.1"}),
        (216, "i", 1234, {"spherical_correction": 12.34}),
        (220, "H", 6, {"packet_number": 6}),
        (222, "h", 250, {"adc_decimation": 2.5}),
        (224, "h", 4, {"fft_decimation": 4}),
        (226, "h", -12, {"water_temperature": -1.2}),
        (228, "f", 55.5, {"layback": 55.5}),
        (236, "H", 40_001, {"cable_out": 4000.1}),
        (238, "H", 101, {"towfish_depth": 10.1}),
        (240, code, stored, {"samples": samples}),
    )


_UNSIGNED = ("3H", (1, 32768, 65535), [1, 32768, 65535])
_SIGNED = ("3h", (1, -32768, -1), [1, -32768, -1])
_PAIRS = ("4h", (1, -2, -3, 4), [[1, -2], [-3, 4]])


def _side_scan(data_format, code, stored, samples):
    return message(
        82,
        80 + struct.calcsize(code),
        (0, "HH", (21, 1), {"source_subsystem": 21, "source_channel": 1}),
        (4, "I", 70_000, {"ping_number": 70_000}),
        (8, "H", 2, {"packet_number": 2}),
        (10, "H", 1, {"trigger_source": 1}),
        (12, "I", len(samples), {"sample_count": len(samples)}),
        (16, "I", 46_080, {"sample_interval": 46.08e-6}),
        (20, "I", 12, {"start_sample": 12}),
        (24, "h", -5, {"weighting_factor": -5}),
        (26, "H", 16, {"adc_gain": 16}),
        (28, "H", 33_000, {"adc_maximum": 33_000}),
        (30, "H", 755, {"range": 75.5}),
        (32, "H", 404, {"pulse_id": 404}),
        (34, "H", 9, {"mark_number": 9}),
        (36, "H", data_format, {"data_format": data_format}),
        (38, "B", 4, {"pulses": 4}),
        (40, "Ih4H", (_MILLISECONDS_TODAY, 2024, 138, 9, 30, 45), {"time": MOMENT}),
        (54, "H", 16_230, {"heading": 270.5}),
        (56, "h", -1024, {"pitch": -5.625}),
        (58, "h", 2048, {"roll": 11.25}),
        (60, "h", -35, {"heave": -0.35}),
        (62, "h", -90, {"yaw": -1.5}),
        (64, "I", 3_000_000_001, {"pressure_psi": 3_000_000.001}),
        (68, "h", 288, {"temperature": 28.8}),
        (70, "h", -15, {"water_temperature": -1.5}),
        (72, "i", 9_001, {"altitude": 9.001}),
        (80, code, stored, {"samples": samples}),
    )


def _sas(data_format, port, starboard):
    sizes = (
        "along_track_spacing",
        "along_track_resolution",
        "across_track_spacing",
        "across_track_resolution",
        "start_range",
    )
    floats = np.concatenate([np.ravel(port), np.ravel(starboard)])
    return message(
        86,
        152 + 4 * len(floats),
        (0, "i", 812, {"range_line": 812}),
        (4, "5if", (2024, 5, 17, 9, 30, 45.678), {"time": MOMENT}),
        *in_a_row(28, "d", "latitude", "longitude", first=-44.55),
        *in_a_row(44, "f", "heading", "pitch", "roll"),
        (56, "f", 1.852, {"speed_knots": np.float32(1.852).item() * 3600 / 1852}),
        *in_a_row(60, "f", "depth", "altitude", "sound_velocity", first=20.25),
        (72, "i", 5, {"beam_number": 5}),
        (76, "i", data_format, {"data_format": data_format}),
        (80, "3i", (-1, 120_000, 31), {"port_available": True, "port_frequency": 120_000, "port_waveform_id": 31}),
        *in_a_row(92, "f", *(f"port_{size}" for size in sizes), first=0.125),
        (112, "i", len(port), {"port_sample_count": len(port)}),
        (
            116,
            "3i",
            (-1, 130_000, 32),
            {"starboard_available": True, "starboard_frequency": 130_000, "starboard_waveform_id": 32},
        ),
        *in_a_row(128, "f", *(f"starboard_{size}" for size in sizes), first=0.375),
        (148, "i", len(starboard), {"starboard_sample_count": len(starboard)}),
        (152, f"{len(floats)}f", tuple(floats), {"port_samples": port, "starboard_samples": starboard}),
    )


def _named(prefix, *names):
    return [prefix + name for name in names]


SOUNDINGS = {
    "delay_steps": [40_000, 2],
    "angle_steps": [-300, 4],
    "amplitude_db": [100.5, 3.0],
    "angle_uncertainty": [0.14, 5.1],
    "filter_flags": [3, 0],
    "empty": [False, True],
    "other_flags": [2, 0],
    "snr_db": [17, 31],
    "quality": [5, 0],
}

JSF = {
    **{
        f"80 format {code}": trace(code, *samples)
        for code, samples in [(0, _UNSIGNED), (1, _PAIRS), (2, _SIGNED), (3, _SIGNED), (4, _SIGNED), (9, _PAIRS)]
    },
    **{
        f"82 format {code}": _side_scan(code, *samples)
        for code, samples in [(0, _UNSIGNED), (1, _PAIRS), (2, _SIGNED), (3, _SIGNED)]
    },
    "86 format 7": _sas(7, [[1.5, -2.5]], [[3.5, 4.5], [-5.5, 6.5]]),
    "86 format 8": _sas(8, [1.5, 2.5, 3.5], [4.5]),
    "40": message(
        40,
        100,
        (0, "II", (3, 4), {"overflows": 3, "errors": 4}),
        (8, "10h", tuple(range(-5, 5)), {"last_errors": list(range(-5, 5))}),
        (28, "IIB", (900_000, 77, 5), {"free_disk_kb": 900_000, "activity": 77, "self_test_failures": 5}),
        (39, "3B", (6, 7, 8), {"storage_flags": 6, "temperature_status": 7, "time_sync_status": 8}),
        (
            44,
            "3i",
            (31_250, -1_500, 47_900),
            {"bottle_temperature": 31.25, "ambient_temperature": -1.5, "supply_volts": 47.9},
        ),
        (60, "4h", (9, -10, 11, 12), {"analog_values": [9, -10, 11, 12]}),
        (68, "8B", tuple(range(200, 208)), {"serial_port_states": list(range(200, 208))}),
        (76, "i", 1025, {"alerts": 1025}),
    ),
    "181": message(
        181,
        64,
        *in_a_row(
            0,
            "f",
            *_named(
                "offset_",
                "x",
                "y",
                "latitude",
                "longitude",
                "aft",
                "starboard",
                "depth",
                "altitude",
                "heading",
                "pitch",
                "roll",
                "yaw",
            ),
            "tow_point_elevation",
        ),
    ),
    "182": message(
        182,
        27,
        (0, "3i", (11, 1, 3501), {"system_type": 11, "low_rate_io": True, "software_build": 3501}),
        (12, "3i", (2, 4, 48_213), {"subsystems": 2, "serial_devices": 4, "serial_number": 48_213}),
        (24, "3s", b"new", {"extra": b"new"}),
    ),
    "426": message(426, 8, (0, "i", SECONDS, {"time": MOMENT.replace(microsecond=0)})),
    "1260": message(
        1260,
        828,
        _T,
        (
            8,
            "IBBh",
            (9001, 20, 1, 2),
            {"ping_number": 9001, "source_subsystem": 20, "source_channel": 1, "coordinate_units": 2},
        ),
        *in_a_row(
            16,
            "f",
            "stored_x",
            "stored_y",
            "altitude",
            "course",
            "heading",
            "slant_range",
            *_named("target_", "length", "width", "height"),
        ),
        (52, "H", 7, {"version": 7}),
        *in_a_row(
            56,
            "f",
            *_named(
                "offset_", "x", "y", "latitude", "longitude", "depth", "heading", "pitch", "roll", "aft", "starboard"
            ),
            first=-20.5,
        ),
        (
            96,
            "40s40s128s512s",
            (b"wreck", b"T1", b"upright", b"C:\\t.jpg"),
            {"name": "wreck", "tag": "T1", "description": "upright", "path": "C:\\t.jpg"},
        ),
        (816, "I", 4, {"image_size": 4}),
        (824, "4s", b"\xff\xd8\xff\xd9", {"image": b"\xff\xd8\xff\xd9"}),
    ),
    "2002": message(
        2002, 29, _T, (8, "b", 2, {"source": 2}), (12, "17s", b"$HEHDT,84.44,T*23", {"text": "$HEHDT,84.44,T*23"})
    ),
    "2020": message(
        2020,
        44,
        _T,
        (12, "3h", (16384, -8192, 4096), {"acceleration_x_g": 15, "acceleration_y_g": -7.5, "acceleration_z_g": 3.75}),
        (18, "3h", (16384, -8192, 4096), {"angular_rate_x": 375, "angular_rate_y": -187.5, "angular_rate_z": 93.75}),
        (24, "h", -1024, {"pitch": -5.625}),
        (26, "h", 2048, {"roll": 11.25}),
        (28, "h", 215, {"temperature": 21.5}),
        (30, "H", 60_000, {"device_info": 60_000}),
        (32, "h", -321, {"heave": -0.321}),
        (34, "H", 35_001, {"heading": 350.01}),
        (36, "i", 0x1FFF, {}),
        (40, "H", 34_002, {"yaw": 340.02}),
    ),
    "2060": message(
        2060,
        76,
        _T,
        (
            12,
            "3i",
            (29_392, -1_234, 35_100),
            {"pressure_psi": 29.392, "water_temperature": -1.234, "salinity_ppm": 35_100},
        ),
        (24, "i", 0x3F, {}),
        (28, "3i", (42_914, 1_487_612, 10), {"conductivity_us_cm": 42_914, "sound_velocity": 1487.612, "depth": 10}),
    ),
    "2071": message(
        2071,
        32,
        _T,
        (12, "I", 17, {"ping_number": 17}),
        *in_a_row(16, "f", "coefficient_db", "altitude_ms", "calibration_gain_db", "calibration_reference_db"),
    ),
    "2080": message(
        2080,
        72,
        _T,
        (12, "I", 0x80001FFF, {"ship_coordinates": True, "error": True}),
        (16, "4i", (801, 802, 803, 804), {f"bottom_range_{n}": (800 + n) / 100 for n in range(1, 5)}),
        (32, "3h", (-101, 1502, 13), {"velocity_x": -0.101, "velocity_y": 1.502, "velocity_z": 0.013}),
        (
            38,
            "3h",
            (-204, 1305, -16),
            {"water_velocity_x": -0.204, "water_velocity_y": 1.305, "water_velocity_z": -0.016},
        ),
        (
            44,
            "HhhH",
            (40_001, -250, 17_999, 35_998),
            {"depth": 4000.1, "pitch": -2.5, "roll": 179.99, "heading": 359.98},
        ),
        (52, "Hhh", (35, -125, 1488), {"salinity_ppm": 35_000, "water_temperature": -1.25, "sound_velocity": 1488}),
    ),
    "2090": message(
        2090,
        276,
        _T,
        (12, "I", 2**28 - 1, {}),
        (20, "Q", SECONDS * 10**6 + 123_456, {"source_time": MOMENT.replace(microsecond=123_456)}),
        *in_a_row(
            28,
            "d",
            "latitude",
            "longitude",
            "depth",
            "heading",
            "pitch",
            "roll",
            "surge",
            "sway",
            "heave",
            *_named("velocity_", "forward", "starboard", "keel", "north", "east", "down"),
            *_named("angular_rate_", *"xyz"),
            *_named("acceleration_", *"xyz"),
            *(f"{name}_deviation" for name in ("latitude", "longitude", "depth", "heading", "pitch", "roll")),
        ),
    ),
    "2091": message(
        2091,
        100,
        _T,
        (12, "IB", (2**13 - 1, 2), {"velocity_frame": 2}),
        (20, "Q", SECONDS * 10**7 + 1_234_560, {"source_time": MOMENT.replace(microsecond=123_456)}),
        *in_a_row(28, "d", "latitude", "longitude", first=-44.55),
        *in_a_row(
            44,
            "f",
            "depth",
            "altitude",
            "heave",
            *_named("velocity_", "1", "2", "down"),
            "pitch",
            "roll",
            "heading",
            "sound_velocity",
            "water_temperature",
        ),
    ),
    "2100": message(
        2100,
        32,
        _T,
        *in_a_row(12, "f", "cable_out", "cable_speed"),
        (20, "4hf", (1, 1, -7, 1, 350.5), {"error_code": -7, "tension_kg": 350.5}),
    ),
    "2101": message(
        2101, 20, _T, (8, "B", 3, {"source": 3}), (12, "fhh", (41.25, 1, -2), {"pipe_km": 41.25, "error_code": -2})
    ),
    "2111": message(2111, 12, _T),
    "3000": message(
        3000,
        96,
        _N,
        (8, "IH", (501, 2), {"ping_number": 501, "sample_count": 2}),
        (
            14,
            "4BH",
            (1, 6, 3, 7, 250),
            {"source_channel": 1, "algorithm": 6, "pulses": 3, "pulse_phase": 7, "pulse_length": 0.00025},
        ),
        *in_a_row(
            20, "f", "transmit_amplitude", *(f"{name}_frequency" for name in ("start", "end", "mixer", "sample"))
        ),
        (40, "I", 1_500_001, {"first_sample_delay": 0.001500001}),
        *in_a_row(
            44, "f", "delay_uncertainty", "time_scale", "time_scale_accuracy_percent", "angle_scale", first=0.0625
        ),
        (
            64,
            "I3B",
            (9_000_002, 4, 2, 40),
            {"first_bottom_return": 0.009000002, "format_revision": 4, "binning": 2, "tvg_db_per_100m": 40},
        ),
        *in_a_row(72, "f", "span", "bin_size", first=60.5),
        (
            80,
            "Hh4BHh4B",
            (40_000, -300, 201, 7, 0b10000011, 5 << 5 | 17, 2, 4, 6, 255, 0b00100000, 31),
            {"samples": SOUNDINGS},
        ),
    ),
    "3001": message(3001, 32, _N, (8, "I", 31, {}), *in_a_row(12, "f", "heading", "heave", "pitch", "roll", "yaw")),
    "3002": message(
        3002,
        36,
        _N,
        (8, "I", 63, {}),
        *in_a_row(
            12, "f", "pressure_psi", "water_temperature", "salinity_ppm", "conductivity", "sound_velocity", "depth"
        ),
    ),
    "3003": message(3003, 24, _N, (8, "I", 7, {}), *in_a_row(12, "f", "altitude", "speed_knots", "heading")),
    "3004": message(
        3004,
        56,
        _N,
        (8, "HH", (255, 20), {"utm_zone": 20}),
        *in_a_row(12, "d", "x", "y", "latitude", "longitude"),
        *in_a_row(44, "f", "speed_knots", "heading", "antenna_height", first=7.25),
    ),
    "3005": message(
        3005,
        64,
        _N,
        (8, "H4B", (15, 1, 4, 3, 12), {"version": 1, "gga_status": 4, "ggk_status": 3, "satellites": 12}),
        (16, "f", 0.75, {"dilution": 0.75}),
    ),
    "3041": message(
        3041,
        76,
        (0, "H", 7, {"algorithm": 7}),
        (2, "H", 0b10001, {"heave_inverted": True, "nmea_time_ignored": False}),
        (2, "H", 0b10001, {"altitude_is_manual": True, "amplitude_is_automatic": False}),
        *in_a_row(4, "f", "port_installation_angle", "starboard_installation_angle", "greatest_range", "least_range"),
        *in_a_row(20, "f", "greatest_altitude", "least_altitude", "manual_altitude", first=9.5),
        *in_a_row(32, "B", "port_elements", "starboard_elements", first=8),
        *in_a_row(34, "B", "port_mounting_direction", "starboard_mounting_direction", first=0),
        *in_a_row(36, "f", "port_horizontal_offset", "starboard_horizontal_offset", "amplitude_sensitivity"),
        (48, "IfI", (3, 0.25, 90), {"multipath_suppression": 3, "covariance_region": 0.25, "amplitude_threshold": 90}),
        (60, "ffI", (0.5, 80, 2), {"least_quality": 0.5, "greatest_angle": 80, "decimation": 2}),
        *in_a_row(72, "B", "altitude_source", "tvg", "greatest_tvg", "snr_threshold_db", first=1),
    ),
    "4000": message(
        4000,
        32 + 4 * 6,
        *in_a_row(0, "f", "voxel_size_x", "voxel_size_y", "voxel_size_z"),
        *in_a_row(12, "f", "voxels_x", "voxels_y", "voxels_z", first=1),
        (24, "d", SECONDS + 0.678, {"time": MOMENT}),
        (32, "6f", (1, 2, 3, 4, 5, 6.5), {"voxels": [1, 2, 3, 4, 5, 6.5]}),
    ),
    "4034": message(
        4034,
        120,
        _T,
        (12, "3I", (0x76543210, 108, 5), {"telegram_length": 108, "telegram_id": 5}),
        (24, "II", (SECONDS, 600_001), {"source_time": MOMENT.replace(microsecond=600_001)}),
        (32, "HH", (2, 0b1110_0000_0011_1111), {"mode": 2, "ship_coordinates": False}),
        *_radians(36, "d", "latitude", "longitude"),
        *in_a_row(52, "f", "depth", "altitude"),
        *_radians(60, "f", "roll", "pitch", "heading"),
        *in_a_row(72, "f", "velocity_north", "velocity_east", "velocity_down", first=4.5),
        *_radians(84, "f", "angular_rate_x", "angular_rate_y", "angular_rate_z"),
        *in_a_row(96, "f", "acceleration_x", "acceleration_y", "acceleration_z", "current_north", "current_east"),
        (116, "f", 1487.5, {"sound_velocity": 1487.5}),
    ),
    "17229": message(17229, 6, (0, "6s", b"hello", {"text": "hello"})),
}

EXAMPLES = IMAGENEX | JSF

VALIDITY_BITS = {
    "83P 1.10": (137, {"external_heading": 0, "external_roll": 1, "external_pitch": 2, "heave": 3}),
    "80 format 0": (
        16 + 30,
        {
            "latitude longitude": 0,
            "course": 1,
            "speed_knots": 2,
            "heading": 3,
            "pressure_psi": 4,
            "pitch roll": 5,
            "altitude": 6,
            "heave": 7,
            "water_temperature": 8,
            "depth": 9,
            "annotation": 10,
            "cable_out": 11,
            "pipe_km": 12,
            "sound_velocity": 14,
        },
    ),
    "2020": (
        16 + 36,
        {
            "acceleration_x_g": 0,
            "acceleration_y_g": 1,
            "acceleration_z_g": 2,
            "angular_rate_x": 3,
            "angular_rate_y": 4,
            "angular_rate_z": 5,
            "pitch": 6,
            "roll": 7,
            "heave": 8,
            "heading": 9,
            "temperature": 10,
            "device_info": 11,
            "yaw": 12,
        },
    ),
    "2060": (
        16 + 24,
        {
            "pressure_psi": 0,
            "water_temperature": 1,
            "salinity_ppm": 2,
            "conductivity_us_cm": 3,
            "sound_velocity": 4,
            "depth": 5,
        },
    ),
    "2080": (
        16 + 12,
        {
            "velocity_x velocity_y": 0,
            "velocity_z": 2,
            "water_velocity_x water_velocity_y": 3,
            "water_velocity_z": 4,
            "bottom_range_1 bottom_range_2 bottom_range_3 bottom_range_4": 5,
            "heading": 6,
            "pitch": 7,
            "roll": 8,
            "water_temperature": 9,
            "depth": 10,
            "salinity_ppm": 11,
            "sound_velocity": 12,
        },
    ),
    "2090": (
        16 + 12,
        {
            "source_time": 0,
            "latitude": 1,
            "longitude": 2,
            "heave": 9,
            "velocity_down": 15,
            "acceleration_z": 21,
            "roll_deviation": 27,
        },
    ),
    "2091": (
        16 + 12,
        {
            "source_time": 0,
            "longitude": 1,
            "latitude": 2,
            "depth": 3,
            "altitude": 4,
            "heave": 5,
            "velocity_1 velocity_2": 6,
            "velocity_down": 7,
            "pitch": 8,
            "roll": 9,
            "heading": 10,
            "sound_velocity": 11,
            "water_temperature": 12,
        },
    ),
    "2100": (16 + 20, {"cable_out": 0, "cable_speed": 16, "tension_kg": 48}),
    "3001": (16 + 8, {"heading": 0, "heave": 1, "pitch": 2, "roll": 3, "yaw": 4}),
    "3004": (
        16 + 8,
        {
            "utm_zone": 0,
            "x": 1,
            "y": 2,
            "latitude": 3,
            "longitude": 4,
            "speed_knots": 5,
            "heading": 6,
            "antenna_height": 7,
        },
    ),
    "4034": (
        16 + 34,
        {
            "latitude longitude": 0,
            "depth": 1,
            "roll pitch": 2,
            "heading": 3,
            "velocity_north velocity_east velocity_down": 4,
            " ".join(f"{name}_{axis}" for name in ("angular_rate", "acceleration") for axis in "xyz"): 5,
            "altitude": 13,
            "current_north current_east": 14,
            "sound_velocity": 15,
        },
    ),
    "3005": (16 + 8, {"gga_status": 0, "ggk_status": 1, "satellites": 2, "dilution": 3}),
}
"""The offset of a little-endian validity word, and the bit of each field."""


def fields_of(record):
    """The record that has the values: for JSF, the body."""
    return record["body"] if "body" in record else record  # noqa: SIM401


def patched(data, offset, new):
    return data[:offset] + new + data[offset + len(new) :]


def differing(a, b):
    assert len(a) == len(b)
    return {place for place, pair in enumerate(zip(a, b, strict=True)) if pair[0] != pair[1]}
