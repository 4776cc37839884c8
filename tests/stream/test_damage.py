"""Damage costs only the records that it touches, however the stream is split."""

import io
import pickle
import random
import struct
import tracemalloc
import warnings
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vendor_tables import IMAGENEX, JSF, patched

import deltat_io
from deltat_io import DamageError, DamageWarning, load
from deltat_io.files import jsonl
from deltat_io.files.records import build_record
from deltat_io.stream.framer import Framer
from deltat_schemas import JsfMessage, ProfilePing, catalog

PING, TRACE, ATTITUDE = IMAGENEX["83P 1.10"].data, JSF["80 format 0"].data, JSF["2020"].data
FAMILIES = {"imagenex": (IMAGENEX, catalog.format_of(ProfilePing)), "jsf": (JSF, catalog.format_of(JsfMessage))}


def outcome(source):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        records = [build_record(record) for record in deltat_io.read(source)]
    return records, [(warning.message.offset, warning.message.length) for warning in caught]


def framed(schemas, chunks):
    finder, found = Framer(schemas), []
    for n, chunk in enumerate(chunks, 1):
        batch = finder.feed(chunk, final=n == len(chunks))
        found += zip((batch.offset + batch.starts).tolist(), (batch.offset + batch.ends).tolist(), strict=True)
    return found


@pytest.mark.parametrize("record", [PING, TRACE, IMAGENEX["837 IUX"].data, IMAGENEX["83B"].data], ids=len)
class TestEachKindOfDamage:
    def test_junk_before_the_first_record(self, record):
        assert outcome(b"junk" * 100 + record * 2) == ([record] * 2, [(0, 400)])

    @pytest.mark.parametrize("kept", [1, 2, 10, 130, -1])
    def test_a_cut_last_record(self, record, kept):
        assert outcome(record + record[:kept]) == ([record], [(len(record), len(record[:kept]))])

    @pytest.mark.parametrize("kept", [1, 5, 16, 130, 258, -1])
    def test_a_cut_record_in_the_middle(self, record, kept):
        assert outcome(record + record[:kept] + record * 2) == ([record] * 3, [(len(record), len(record[:kept]))])

    def test_zeroed_sectors(self, record):
        assert outcome(record + bytes(4096) + record + bytes(512)) == (
            [record] * 2,
            [(len(record), 4096), (2 * len(record) + 4096, 512)],
        )

    @pytest.mark.parametrize("byte", [0x00, 0x03, 0xFF])
    def test_a_corrupt_length(self, record, byte):
        corrupt = patched(record, 12 if record is TRACE else 4, bytes([byte, byte]))
        assert outcome(record + corrupt + record * 9) == ([record] * 10, [(len(record), len(record))])

    def test_the_only_record_is_cut(self, record):
        assert outcome(record[:-3]) == ([], [(0, len(record) - 3)])


def test_a_cut_that_lands_on_a_later_boundary_swallows_nothing():
    cut = TRACE[: -len(ATTITUDE)]
    assert outcome(TRACE + cut + ATTITUDE + TRACE) == ([TRACE, ATTITUDE, TRACE], [(len(TRACE), len(cut))])


@pytest.mark.parametrize(
    ("record", "swallowed", "others"),
    [
        (TRACE, JSF["2002"].data, ATTITUDE),
        (JSF["1260"].data, TRACE, TRACE),
        (IMAGENEX["83B"].data, b"83P\0\1\0##".ljust(256, b"\0"), b""),
        (IMAGENEX["83B"].data, IMAGENEX["83Z"].data, b""),
    ],
    ids=range(4),
)
def test_the_size_of_a_chunk_changes_nothing(record, swallowed, others):
    laps = (record + others) * (1_500_000 // len(record))
    data = laps + record[: -len(swallowed)] + swallowed + laps + b"junk" + laps
    family = catalog.format_of(JsfMessage) if data[0] == 1 else catalog.format_of(ProfilePing)
    searched = framed(family, [data])
    assert len(data) - sum(end - start for start, end in searched) == len(record) - len(swallowed) + 4
    assert framed(family, [data[at : at + 100_000] for at in range(0, len(data), 100_000)]) == searched


def test_load_finds_a_cut_record_in_a_large_file():
    ping = ProfilePing.build({"range_samples": [1] * 480, "intensities": [1] * 480})
    odd = ProfilePing.build({"range_samples": [1] * 77})
    with pytest.warns(DamageWarning, match=f"{len(ping) - len(odd)} damaged bytes"):
        table = load(ping * 33_000 + ping[: -len(odd)] + odd + ping * 100, float_order="little")
    assert table["beams"][32_999:33_002].tolist() == [480, 77, 480]


@pytest.mark.parametrize("padding", [b"", b"\5\6" * 9])
def test_magic_or_a_whole_record_inside_samples_is_no_damage(padding):
    ping = ProfilePing.build({"range_samples": np.frombuffer(padding + PING + padding, ">u2")})
    trace = JsfMessage.build({"body": {"samples": np.frombuffer(padding + ATTITUDE + padding, "<u2")}})
    assert outcome(ping * 2) == ([ping] * 2, [])
    assert outcome(trace * 2) == ([trace] * 2, [])


def test_magic_inside_samples_is_no_damage_even_before_junk():
    ping = ProfilePing.build({"range_samples": np.frombuffer(b"83P\n83Z\n837\n" * 30, ">u2")})
    trace = JsfMessage.build({"body": {"samples": [0x1601, 13, 80, 0, 0, 0, 40, 0] * 30}})
    for record in (ping, trace):
        assert outcome(record + b"junk" + record) == ([record] * 2, [(len(record), 4)])


@pytest.mark.parametrize("length", [2**28 + 1, 2**32 - 1, 2**28])
def test_a_huge_length_is_damage_and_is_never_allocated(length):
    data = TRACE + patched(TRACE, 12, struct.pack("<I", length)) + TRACE
    tracemalloc.start()
    try:
        assert outcome(data) == ([TRACE] * 2, [(len(TRACE), len(TRACE))])
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


def test_strict_raises_after_the_records_before_the_damage():
    records = deltat_io.read(PING + b"junk" + PING, strict=True)
    assert next(records).beams == 3
    with pytest.raises(DamageError, match="input: 4 damaged bytes at byte 262") as caught:
        next(records)
    twin = pickle.loads(pickle.dumps(caught.value))
    assert (twin.offset, twin.length) == (262, 4)


def test_a_long_stretch_is_one_warning():
    assert outcome(io.BytesIO(bytes(3_000_000) + PING + bytes(5_000_000) + PING)) == (
        [PING] * 2,
        [(0, 3_000_000), (3_000_262, 5_000_000)],
    )


@st.composite
def damaged_streams(draw, family):
    """Records; and the stream in which some bytes of them are removed, replaced or inserted; and the untouched ones."""
    examples = [example.data for example in FAMILIES[family][0].values()]
    records = draw(st.lists(st.sampled_from(examples), min_size=3, max_size=8))
    whole, bounds = b"".join(records), np.cumsum([0, *map(len, records)]).tolist()
    start = min(len(whole), draw(st.sampled_from(bounds)) + draw(st.integers(0, 300)))
    stop = min(len(whole), start + draw(st.sampled_from([0, 1, 7, 60, 256, 512]) | st.integers(0, 900)))
    noise = draw(st.sampled_from([b"", bytes(stop - start), random.Random(start).randbytes(draw(st.integers(1, 600)))]))
    shift = len(noise) - (stop - start)
    intact = [(a, b) if b <= start else (a + shift, b + shift) for a, b in pairwise(bounds) if b <= start or a >= stop]
    return whole[:start] + noise + whole[stop:], intact


@pytest.mark.parametrize("family", FAMILIES)
@given(data=st.data())
def test_damage_costs_only_the_records_that_it_touches(family, data):
    stream, intact = data.draw(damaged_streams(family))
    found = framed(FAMILIES[family][1], [stream])
    assert set(intact) <= set(found)
    if found:
        records, damage = outcome(stream)
        assert records == [stream[start:end] for start, end in found]
        assert sum(map(len, records)) + sum(length for _, length in damage) == len(stream)
        dumped, rebuilt = io.BytesIO(), io.BytesIO()
        with warnings.catch_warnings(action="ignore"):
            jsonl.dump(stream, dumped)
        jsonl.build(io.BytesIO(dumped.getvalue()), rebuilt)
        assert rebuilt.getvalue() == stream


@pytest.mark.parametrize("family", FAMILIES)
@given(data=st.data())
def test_any_split_gives_the_same_records(family, data):
    stream, _ = data.draw(damaged_streams(family))
    schemas = FAMILIES[family][1]
    whole = framed(schemas, [stream])
    near_boundaries = [max(0, end + step) for _, end in whole for step in (-1, 0, 1, 2, 3, 17)]
    cuts = sorted(
        data.draw(st.lists(st.integers(0, len(stream)) | st.sampled_from([0, *near_boundaries]), max_size=25))
    )
    assert framed(schemas, [stream[a:b] for a, b in pairwise([0, *cuts, None])]) == whole


def test_byte_by_byte():
    stream = b"\1" + TRACE + TRACE[:99] + ATTITUDE + b"\1\x16"
    assert framed(catalog.format_of(JsfMessage), [bytes([byte]) for byte in stream]) == [(1, 263), (362, 422)]
