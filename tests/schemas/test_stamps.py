"""Logs as ships save them: a stamp is part of its record."""

import io
import warnings
from datetime import UTC, datetime

import pytest

import deltat_io
from deltat_io import DamageWarning, load, read
from deltat_schemas import NmeaSentence

LINES = {
    "$HEHDT,84.44,T*23": ("heading", 84.44),
    "$HEHDT,84.44,T": ("heading", 84.44),
    ":00FFCA -0003F-0325  0319": ("roll", -3.25),
    "1487.612": ("sound_velocity", 1487.612),
    "10.351 21.488 1506.739": ("sound_velocity", 1506.739),
    "# 21.4880, 4.12345": ("water_temperature", 21.488),
}
MOMENT = datetime(2025, 3, 14, 10, 0, 0, 183_000, UTC)
STYLES = {
    "2025-03-14T10:00:00.183000Z {}": MOMENT,
    "gyro1 2025-03-14T10:00:00.183Z {}": MOMENT,
    "2025-03-14 11:00:00,183+01:00\t{}": MOMENT,
    "03/14/2025,10:00:00.183,{}": MOMENT,
    "14.03.2025 10:00:00.183;{}": MOMENT,
    "[14-Mar-2025 10:00:00.183 AM] {}": MOMENT,
    "gyr1 2025:073:10:00:00.1830 {}": MOMENT,
    "20250314T100000.183 {}": MOMENT,
    "1741946400.183 {}": MOMENT,
    '2025-03-14T10:00:00.183Z,"{}"': MOMENT,
    "{} 2025-03-14T10:00:00.183Z": MOMENT,
    "MSG 0 36000.183 {}": None,
    "10:00:00.183 {}": None,
    "05/06/2025 10:00:00 {}": None,
}


def values(record):
    return record.body if "body" in record else record


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("style", STYLES)
def test_any_stamp_beside_any_line(line, style):
    data, (name, value) = f"{style.format(line)}\r\n".encode() * 2, LINES[line]
    records = list(read(data, strict=True))
    assert [(values(record)[name], record.arrival) for record in records] == [(value, STYLES[style])] * 2
    values(records[1])[name] = value = round(value + 1, 2)
    deltat_io.write(edited := io.BytesIO(), records)
    again = list(read(edited.getvalue(), strict=True))[1]
    assert (values(again)[name], again.arrival) == (value, STYLES[style])


def test_a_tag_block():
    tags = b"s:GP0001,c:1741946400183"
    line = b"\\%s*%s\\$HEHDT,84.44,T*23\r\n" % (tags, _sum(tags))
    assert next(read(line, strict=True)).arrival == MOMENT
    with pytest.warns(DamageWarning):
        assert next(read(line.replace(b"183", b"184"))).arrival is None


def _sum(text):
    total = 0
    for code in text:
        total ^= code
    return b"%02X" % total


LOG = "# Started by the mate\n2025-03-14T10:00:00.183Z $HEHDT,84.44,T*23\n\n// $HEHDT,1.0,T\n"
LOG += '2025-03-14T10:00:01Z "$HEHDT,84.44,T*23"\n; Tromsø'


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
def test_comments_and_encodings_are_kept_and_not_used(codec):
    data, (copied, dumped, built) = LOG.encode(codec), (io.BytesIO() for _ in range(3))
    assert [record.body.heading for record in read(data, strict=True)] == [84.44] * 2
    assert load(data)["arrival"].tolist() == [MOMENT.replace(tzinfo=None), datetime(2025, 3, 14, 10, 0, 1)]
    deltat_io.copy(data, copied)
    deltat_io.dump(data, dumped)
    deltat_io.build(dumped.getvalue(), built)
    assert copied.getvalue() == built.getvalue() == data
    assert b'"arrival":"2025-03-14T10:00:00.183+00:00"' in dumped.getvalue()


@pytest.mark.parametrize("before", [b"$GPGGA,1000", b"44.0,M,,", b"\xf8\x80 10:00:00 \0"])
def test_noise_is_no_stamp(before):
    with pytest.warns(DamageWarning, match=f"{len(before)} damaged bytes at byte 0"):
        assert len(list(read(before + b"$HEHDT,84.44,T*23\r\n"))) == 1


def test_a_comment_after_a_stamp_is_not_used():
    with pytest.warns(DamageWarning):
        assert len(list(read(b"$HEHDT,84.44,T*23\n2025-03-14T10:00:00Z # $HEHDT,84.44,T*23\n"))) == 1


@pytest.mark.parametrize("text", [b"PTNL_x,1", b"pfec,GPatt,1", b"PMAKERSLONGNAME1,a!b", b"PX"])
def test_a_right_checksum_makes_any_sentence_good(text):
    line = b"$%s*%s\r\n" % (text, _sum(text))
    assert [NmeaSentence.build(record) for record in read(line, strict=True)] == [line]


def test_seapath():
    quality, other, motion = read(b"$PSXN,20,1,0,0,0*3A\n$PSXN,22,0.03,-0.80*1F\n$PSXN,23,0.35,-1.74,218.26,0.58*13\n")
    assert motion.body == {"roll": 0.35, "pitch": -1.74, "heading": 218.26, "heave": 0.58}
    assert (quality.body.position_quality, other.body) == (1, ["22", "0.03", "-0.80"])
    assert NmeaSentence.build({"sentence": "PSXN", "body": quality.body}) == b"$PSXN,20,1,0,0,0*3A\r\n"


def test_a_damaged_log_gives_one_warning():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert len(list(read(b"$HEHDT,84.44,T*23\n$HEHDT,84.44,T*24\n" * 500))) == 500
    assert [str(warning.message) for warning in caught] == [
        "input: 9000 damaged bytes in 500 stretches from byte 18 on; deltat check lists them"
    ]
