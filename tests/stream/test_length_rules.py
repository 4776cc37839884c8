"""A record whose length chains to the next is a record, though a flag disagrees or it has bytes beyond its fields."""

import io
import struct

import numpy as np
import pytest
from vendor_tables import IMAGENEX, patched

import deltat_io
from deltat_schemas import FieldError, ProfilePing

PLAIN, FULL, IMAGE = (IMAGENEX[name].data for name in ("83P 1.10", "83P 1.10 with intensities", "83B"))
FLAG_ONLY = patched(PLAIN, 117, b"\1")


def longer(record, more, at=4):
    return patched(record, at, struct.pack(">H", len(record) + len(more))) + more


ODD = {
    "a flag without intensities": FLAG_ONLY,
    "intensities without a flag": patched(FULL, 117, b"\0"),
    "zeros beyond": longer(FULL, bytes(5)),
    "bytes beyond an image": longer(IMAGE, b"more", at=5),
}


@pytest.mark.parametrize("record", ODD.values(), ids=ODD)
def test_it_is_read_and_kept(record):
    data, written, saved, dumped, built = record * 3, *(io.BytesIO() for _ in range(4))
    assert deltat_io.write(written, deltat_io.read(data, strict=True)) == 3
    deltat_io.save(saved, deltat_io.load(data))
    deltat_io.dump(data, dumped)
    deltat_io.build(dumped.getvalue(), built)
    assert written.getvalue() == saved.getvalue() == built.getvalue() == data
    assert [finding.offset for finding in deltat_io.check(data) if "length" in finding.message] == [
        n * len(record) for n in range(3)
    ]


def test_a_flag_without_intensities_gives_none():
    ping, table = ProfilePing.parse(FLAG_ONLY), deltat_io.load(FLAG_ONLY + FULL)
    assert (ping.range_samples.tolist(), ping.intensities, ping.has_intensities) == ([3632, 0, 65535], None, False)
    assert table["intensities"].tolist() == [[0, 0, 0], [7, 40000, 9]]
    assert ProfilePing.build(ping | {"intensities": [7, 40000, 9]}) == FULL
    assert ProfilePing.build(ping | {"user_byte": 1}) == patched(FLAG_ONLY, 132, b"\1")


def test_bytes_beyond_the_fields_outlast_an_edit():
    ping = ProfilePing.parse(longer(PLAIN, b"more"))
    assert ProfilePing.build(ping | {"intensities": [7, 40000, 9]}) == longer(FULL, b"more")
    shorter = ProfilePing.parse(ProfilePing.build(ping | {"range_samples": np.array([5])}))
    assert (shorter.beams, shorter["_source"][256:]) == (1, b"\0\5more")


def test_a_length_that_chains_to_nothing_or_swallows_a_record_is_damage():
    for bad in (longer(PLAIN, b"more") + b"junk", longer(PLAIN, PLAIN + b"junk")):
        with pytest.warns(deltat_io.DamageWarning):
            assert {len(ping["_source"]) for ping in deltat_io.read(PLAIN + bad + PLAIN)} == {len(PLAIN)}


def test_the_bytes_of_one_kind_never_lie_under_another():
    with pytest.raises(FieldError, match="another kind of record"):
        ProfilePing.build({"_source": patched(PLAIN, 2, b"B")})
