import io
import pickle
import struct
import sys
from datetime import datetime

import numpy as np
import pytest
from vendor_tables import IMAGENEX, JSF, differing, patched

from deltat_io import DamageWarning, DataWarning, DeltaTError, FormatError, Index, Table, load, load_chunks, read, save
from deltat_schemas import (
    Comment,
    FieldError,
    IdleMessage,
    JsfMessage,
    ProfilePing,
    beam_angles,
    center_ping_time,
    scaled_samples,
    slant_ranges,
)

PING = IMAGENEX["83P 1.10 with intensities"].data
WIDE = ProfilePing.build({**ProfilePing.parse(IMAGENEX["83P 1.00"].data), "range_samples": [1, 2, 3, 4, 5]})


def saved(table):
    target = io.BytesIO()
    save(target, table)
    return target.getvalue()


def test_an_uneven_file():
    with pytest.warns(DamageWarning):
        table = load(Comment.build({"text": "hello"}) + PING + b"junk" + WIDE)
    assert table["beams"].tolist() == [3, 5]
    assert table["range_samples"].tolist() == [[3632, 0, 65535, 0, 0], [1, 2, 3, 4, 5]]
    assert table["intensities"].tolist() == [[7, 40000, 9], [0, 0, 0]]
    assert np.isnan(slant_ranges(table)).tolist() == [[False, True, False, True, True], [False] * 5]
    np.testing.assert_array_equal(beam_angles(table)[0], [-44.75, -44, -43.25, np.nan, np.nan])
    assert center_ping_time(table).tolist() == [center_ping_time(ping) for ping in read(PING + WIDE)]
    assert saved(table) == PING + WIDE


def test_a_selection_sheds_its_padding_and_keeps_its_edits():
    table = load(PING + WIDE)
    table["range_samples"][0, 0] = 9
    table["heading"] -= 9.9
    narrow = table[table["beams"] == 3]
    assert narrow["range_samples"].tolist() == [[9, 0, 65535]]
    assert (narrow[0].heading, table[-1].heading) == (350, 350)
    assert differing(PING, saved(pickle.loads(pickle.dumps(narrow)))) == {68, 69, 256, 257}


def test_edits_that_change_the_size_of_records():
    table = load(PING * 2 + WIDE)
    table["range_samples"] = table["range_samples"][:, :2]
    table["intensities"] = None
    assert [(ping.range_samples.tolist(), ping.intensities) for ping in read(saved(table))] == [
        ([3632, 0], None)
    ] * 2 + [([1, 2], None)]


def test_a_value_that_does_not_fit_names_its_row():
    table = load(PING * 3)
    table["pitch"][2] = -95
    with pytest.raises(FieldError, match=r"row 2 at byte 536: pitch -95.0 does not fit \(-90.0 at least\)"):
        saved(table)
    table = load(PING * 3)
    table["range_samples"] = table["range_samples"].astype(int) + np.array([[0], [1], [0]])
    with pytest.raises(FieldError, match=r"row 1 at byte 268: range_samples\[2\] 65536 does not fit"):
        saved(table)
    with pytest.raises(KeyError, match="did you mean pitch"):
        table["pich"] = 1


def test_jsf_is_selected_by_type_subsystem_and_channel(demo):
    assert [
        len(load(demo["jsf"], *selectors)) for selectors in [(80,), (80, 20), (80, 20, 1), (80, 0), (2020,), (82,)]
    ] == [750, 600, 300, 150, 300, 0]
    with pytest.raises(ValueError, match="message type 428 has no schema"):
        load(demo["jsf"], 428)


def test_mixed_sample_formats_share_a_table():
    data = b"".join(JSF[f"80 format {code}"].data for code in (0, 1, 2)) + patched(JSF["80 format 0"].data, 50, b"\0\1")
    table = load(data)
    nan = np.nan
    expected = [[8, 262144, 524280], [8 - 16j, -24 + 32j, nan], [8, -262144, -8], [nan] * 3]
    np.testing.assert_array_equal(scaled_samples(table), np.array(expected, np.complex64))
    assert saved(table) == data
    assert table[:1]["samples"].dtype == np.uint16


def test_short_bodies_are_left_out_with_a_warning():
    short = patched(JSF["80 format 0"].data[:100], 12, struct.pack("<I", 84))
    with pytest.warns(DataWarning, match="1 messages of type 80 are too short"):
        assert len(load(short + JSF["80 format 0"].data * 2)) == 2


def test_padding_that_would_multiply_memory_is_refused():
    table = load(JsfMessage.build({"body": {"samples": np.ones(500_000, int)}}) + JSF["80 format 0"].data * 200)
    with pytest.raises(ValueError, match=r"201 MB.*by subsystem and channel"):
        table["samples"]
    assert table[1:]["samples"].shape == (200, 3)


def test_mixed_kinds_need_a_choice():
    data = PING + IMAGENEX["83B"].data
    with pytest.raises(FormatError, match="mixes 83B, 83P: choose one with kind="):
        load(data)
    assert load(data, kind="83B")["image"].shape == (1, 3, 500)


def test_a_table_from_arrays_equals_records_from_the_same_values():
    times = np.datetime64("2024-05-17T09:30") + np.arange(3) * np.timedelta64(250, "ms")
    columns = {
        "time": times,
        "heave": [0.5, np.nan, 1.0],
        "range": 30,
        "beams": [2, 1, 2],
        "range_samples": [[1, 2], [3, 0], [5, 6]],
    }
    rows = [(0.5, [1, 2]), (None, [3]), (1.0, [5, 6])]
    expected = [
        {"time": t, "heave": heave, "range": 30, "range_samples": r} for t, (heave, r) in zip(times, rows, strict=True)
    ]
    assert saved(Table.from_arrays("83P", columns)) == b"".join(map(ProfilePing.build, expected))

    sides = Table.from_arrays("JSF", {"message_type": 82, "channel": [0, 1], "samples": [[1], [2]]})
    expected = [{"message_type": 82, "channel": n, "body": {"samples": [n + 1]}} for n in (0, 1)]
    assert saved(sides) == b"".join(map(JsfMessage.build, expected))


def test_chunks_add_up_to_the_whole(demo):
    chunks = list(load_chunks(demo["83P"], chunk_bytes=300_000))
    assert 5 < len(chunks) < 10
    assert saved(chunks) == demo["83P"].read_bytes()


def test_random_access(demo, tmp_path):
    path = tmp_path / "line.83P"
    path.write_bytes(demo["83P"].read_bytes())
    index = Index(path)
    assert (len(index), index[500].ping_number, index[-1].ping_number) == (917, 501, 917)
    assert index[[7, 3]]["ping_number"].tolist() == [8, 4]
    assert index.between(datetime(2024, 5, 17, 9, 30, 16), "2024-05-17T09:30:16.32")["ping_number"].tolist() == [
        101,
        102,
        103,
    ]
    assert index.nearest("2024-05-17T09:30:16.1").ping_number == 102
    path.write_bytes(b"x" + demo["83P"].read_bytes())
    with pytest.raises(DeltaTError, match="has changed"):
        index[3]


@pytest.mark.skipif(sys.platform == "win32", reason="needs sparse files")
@pytest.mark.slow
def test_a_jsf_file_over_4_gib(tmp_path):
    padding, trace = 60_000_000, JSF["80 format 0"].data
    with (tmp_path / "huge.jsf").open("wb") as file:
        for _ in range(72):
            file.write(struct.pack("<HBBHBBBBHI", 0x1601, 13, 0, 428, 2, 0, 0, 0, 0, padding))
            file.seek(padding, 1)
        file.write(trace + b"junk")
    with pytest.warns(DamageWarning) as caught:
        index = Index(tmp_path / "huge.jsf")
    assert caught[0].message.offset == 72 * (padding + 16) + len(trace) > 2**32
    assert JsfMessage.build(index[0]) == trace


def traces(*lengths, **values):
    return b"".join(JsfMessage.build({"body": {"samples": np.arange(1, n + 1), **values}}) for n in lengths)


def test_a_new_width_never_turns_padding_into_samples():
    table = load(traces(8, 4))
    with pytest.raises(ValueError, match="leaves sample_count unknown"):
        table["samples"] = table["samples"][:, 2:]
    table["sample_count"] -= 2
    table["samples"] = table["samples"][:, 2:]
    assert [message.body.samples.tolist() for message in table] == [[3, 4, 5, 6, 7, 8], [3, 4]]


def test_no_edit_of_a_column_is_ignored():
    table = load(traces(2, 2, depth=5.0, x=1000.0, y=2000.0, pitch=1.0, roll=2.0))
    table["depth"] = np.ma.array([6.0, 7.0], mask=[False, True])
    table["coordinate_units"], table["data_format"] = 1, 1
    table["samples"] = np.ones((2, 2, 2), int)
    assert [(m.body.depth, m.body.y, m.body.samples.shape) for m in [*table[:1], table[1]]] == [
        (6, 2000, (2, 2)),
        (None, 2000, (2, 2)),
    ]

    table = load(traces(2, pitch=1.0, roll=2.0))
    table["pitch"], table["roll"] = np.nan, 3.0
    with pytest.raises(FieldError, match="give both, or clear both"):
        saved(table)
    table = load(PING + IMAGENEX["83P 1.10"].data)
    table["intensities"] += 1
    with pytest.raises(FieldError, match=r"row 1 .* has values where has_intensities is not true"):
        saved(table)


def test_times_from_pandas_are_in_nanoseconds():
    times = np.array(["2024-05-17T09:30:00.123", "NaT"], "datetime64[ns]")
    np.testing.assert_array_equal(Table.from_arrays("83P", {"time": times})["time"], times)


def test_a_part_of_a_file_never_takes_its_place(tmp_path):
    path = tmp_path / "line.83P"
    path.write_bytes(PING * 3)
    with pytest.raises(DeltaTError, match=f"has {len(PING)} bytes that the table left out"):
        save(path, load(path)[:2])
    save(path, load_chunks(path, chunk_bytes=300))
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [PING * 3]


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        (lambda table: setattr(table, "heave", 1), "columns are set by name"),
        (lambda table: table[["latitude", "longitude"]], "one column at a time"),
        (lambda table: save(table, "out"), "the target first"),
        (lambda table: save(io.BytesIO(), list(table)), "for records, use write"),
        (lambda table: load(PING, subsystem="20"), "takes one whole number"),
    ],
)
def test_mistakes_with_tables_are_explained(mistake, complaint):
    with pytest.raises((AttributeError, TypeError), match=complaint):
        mistake(load(PING))


def test_columns_of_a_long_table_share_no_values():
    table = load(IdleMessage.build({}) + PING * 40_000)
    expected = {name: load(PING)[name][0] for name in table.columns}
    for name in table.columns:
        table[name]
    table["heave"][:] = 7
    for name, value in (expected | {"heave": 7}).items():
        np.testing.assert_array_equal(table[name][[0, -1]], [value, value], name)
