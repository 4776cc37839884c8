"""What the command does to files, Python does too."""

import io
import json
from datetime import datetime

import numpy as np
import pytest
from vendor_tables import IMAGENEX, JSF, patched

import deltat_io
from deltat_io import DataWarning, DeltaTError, FormatError, Table, load
from deltat_schemas import ProfilePing

PING = IMAGENEX["83P 1.10"].data


def test_info_is_what_the_command_prints(demo, deltat):
    for path in demo.values():
        assert deltat_io.info(path) == json.loads(deltat("info", "--json", path).stdout)


def test_check_gives_places_and_messages():
    damage, doubt = deltat_io.check(PING + b"junk" + patched(PING, 83, (0x8000 | 9000).to_bytes(2)))
    assert (damage.offset, damage.length, damage.message, damage.is_damage) == (262, 4, "damage: 4 bytes", True)
    assert (doubt.offset, doubt.length, doubt.is_damage) == (266, 262, False)
    assert doubt.message == "sound_velocity is not between 1350 and 1700: 900.0"


def test_copy_takes_plain_values(demo, deltat, tmp_path):
    options = {"start": datetime(2024, 5, 17, 9, 31), "last_ping": 400, "set": {"sound_velocity": 1482, "heave": None}}
    done = deltat_io.copy(demo["83P"], tmp_path / "ours.83P", **options)
    flags = "--start 2024-05-17T09:31 --last-ping 400 --set sound_velocity=1482 --set heave=none"
    assert (tmp_path / "ours.83P").read_bytes() == deltat("copy", demo["83P"], "-o", "-", *flags.split()).stdout_bytes
    assert (done.read, done.kept, done.written) == (917, 25, [tmp_path / "ours.83P"])
    with pytest.raises(DeltaTError, match="exists"):
        deltat_io.copy(PING, tmp_path / "ours.83P")
    assert len(deltat_io.copy([PING, PING], tmp_path / "part.83P", split_size="300B").written) == 2
    assert deltat_io.copy(demo["jsf"], io.BytesIO(), subsystem=20, channel=[0]).kept == 300


def test_a_bad_input_does_not_stop_the_others(demo, tmp_path):
    with pytest.warns(DataWarning, match="not copied"):
        done = deltat_io.copy([tmp_path / "missing.83P", demo["837"]], tmp_path / "{name}.837")
    assert (list(done.failed), done.written) == ([str(tmp_path / "missing.83P")], [tmp_path / "demo.837"])


def test_build_is_the_reverse_of_dump(tmp_path):
    deltat_io.dump(PING, tmp_path / "dump")
    deltat_io.build(tmp_path / "dump", tmp_path / "built")
    assert (tmp_path / "built").read_bytes() == PING


def test_several_files_are_one_table(tmp_path):
    paths = [tmp_path / "a.83P", tmp_path / "b.83P"]
    for path, data in zip(paths, (PING * 2, ProfilePing.build({"range_samples": [9]})), strict=True):
        path.write_bytes(data)
    table = load(paths)
    assert (
        table["range_samples"].tolist()
        == load(tmp_path)["range_samples"].tolist()
        == [[3632, 0, 65535]] * 2 + [[9, 0, 0]]
    )
    table["pitch"][2] = -95
    with pytest.raises(Exception, match=r"b\.83P: row 2 at byte 0"):
        deltat_io.save(io.BytesIO(), table)
    with pytest.raises(DeltaTError, match="left out"):
        deltat_io.save(paths[0], load(paths)[1:])
    with pytest.raises(FormatError, match="has 83P and input has JSF 80"):
        load([PING, JSF["80 format 0"].data])


def test_concat_and_copy_keep_the_edits_and_share_nothing():
    table = load(PING)
    table["heave"][:] = 1
    twin = table.copy()
    twin["heave"][:] = 2
    both = Table.concat([table, twin])
    table["heave"][:] = 3
    np.testing.assert_array_equal(both["heave"], [1, 2])


def orders_mixed(*counts):
    """Altitude alone tells the order, so one such ping is outvoted by the others."""
    files = [ProfilePing.build({"altitude": 18.7, "sensor_float_order": order}) for order in ("little", "big")]
    return [data * count for data, count in zip(files, counts, strict=True)]


@pytest.mark.parametrize("counts", [(5, 2), (2, 5), (5000, 3), (3, 5000)])
@pytest.mark.parametrize("way", ["write", "save", "build"])
def test_records_of_both_float_orders_read_back_right(counts, way):
    files, target, dump = orders_mixed(*counts), io.BytesIO(), io.BytesIO()
    with pytest.warns(DataWarning, match=f"{counts[1]} records were written with the sensor_float_order little"):
        if way == "write":
            deltat_io.write(target, (ping for data in files for ping in deltat_io.read(data)))
        elif way == "save":
            deltat_io.save(target, load(files))
        else:
            for data in files:
                deltat_io.dump(data, dump)
            deltat_io.build(dump.getvalue(), target)
    assert target.getvalue() == files[0][:256] * sum(counts)


def test_a_mixed_file_that_reads_right_keeps_its_bytes():
    values = {"altitude": 18.7, "heave": 0.3, "external_roll": 1.1}
    data = ProfilePing.build(values) * 3 + ProfilePing.build(values, sensor_float_order="big") * 2
    deltat_io.write(target := io.BytesIO(), deltat_io.read(data))
    assert target.getvalue() == data
    assert data[-256:][133:137] == np.array(18.7, ">f4").tobytes()
