"""A registered format gets all that a built-in one has."""

import io
import json
import pickle
import runpy
import struct
from pathlib import Path

import jsonschema
import pytest
from construct import Byte, Const, Int16ub, this

import deltat_io
from deltat_schemas import FieldError, Framed, ProfilePing, catalog, register_format
from deltat_schemas.export import export
from deltat_schemas.fields import Length, Samples, Text

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_format.py"
NOTE = b"CTDN\x08\0hi"


def reading(second, *temperatures):
    body = struct.pack(
        f"<IBHB{len(temperatures)}h", 1_715_938_200 + second, 1, 250 * second, len(temperatures), *temperatures
    )
    return b"CTD1" + struct.pack("<H", 6 + len(body)) + body


DIVE = NOTE + reading(0, 1, -2) + reading(1, 3) + reading(2, 5, 6)


@pytest.fixture(autouse=True)
def own():
    formats, kinds = list(catalog.FORMATS), dict(catalog.KINDS)
    yield runpy.run_path(str(EXAMPLE))
    catalog.FORMATS[:] = formats
    for kind in catalog.KINDS.keys() - kinds.keys():
        del catalog.KINDS[kind]


def test_records_and_columns():
    assert [record.kind for record in deltat_io.read(DIVE, strict=True)] == ["note", "CTD", "CTD", "CTD"]
    table = deltat_io.load(DIVE)
    assert (table["depth"].tolist(), table["temperatures_mk"].tolist()) == ([0, 2.5, 5], [[1, -2], [3, 0], [5, 6]])
    assert len(deltat_io.Table.from_arrays("CTD", {"depth": [1, 2]})) == 2


def test_every_command(deltat, tmp_path):
    damaged = b"junk" + DIVE + reading(3, 7)[:-3] + reading(4, 8)
    (tmp_path / "dive.ctd").write_bytes(damaged)
    summary = json.loads(deltat("info", "--json", tmp_path).stdout)
    assert (summary["format"], summary["end"], summary["damaged_bytes"]) == ("CTD", "2024-05-17T09:30:04.000+00:00", 17)
    assert "CTD (4)" in deltat("info", "dive.ctd").stdout
    assert "2 damaged stretches" in deltat("check", "dive.ctd", status=1).stdout
    edited = deltat("copy", "dive.ctd", "-o", "-", "--start", "2024-05-17T09:30:04", "--set", "depth=0").stdout_bytes
    assert edited == NOTE + reading(4, 8).replace(struct.pack("<H", 1000), b"\0\0")
    dump = deltat("dump", "dive.ctd").stdout
    assert deltat("build", "-", "-o", "-", stdin=dump).stdout_bytes == damaged
    shape = json.loads(deltat("schema", "CTD", "--as", "json-schema").stdout)
    assert shape["$schema"] == jsonschema.Draft202012Validator.META_SCHEMA["$id"]
    for line in dump.splitlines():
        jsonschema.validate(json.loads(line), shape)
    deltat("convert", "dive.ctd", "-o", "dive.csv")
    assert (tmp_path / "dive.csv").read_text().splitlines()[2] == "2024-05-17T09:30:01.000000Z,2.5,1"


def test_xarray(tmp_path):
    xarray = pytest.importorskip("xarray")
    (tmp_path / "dive").write_bytes(DIVE)
    assert xarray.open_dataset(tmp_path / "dive")["temperatures_mk"].sel(thermistor=0).values.tolist() == [1, 3, 5]


@pytest.mark.parametrize("target", ["kaitai", "wireshark", "c", "markdown"])
def test_every_export(own, target):
    assert "temperatures_mk" in export(own["Reading"], target)


def test_one_byte_of_magic_and_a_constant_after_the_samples():
    fields = "magic" / Const(b"\2"), "length" / Length(Byte), "n" / Byte, "v" / Samples(Byte, "n"), "end" / Const(b"\3")
    register_format(Framed("Tiny", *fields, kind="tiny", size=this.length))
    good, bad = b"\2\6\2\2\2\3", b"\2\6\2\2\2\4"
    with pytest.warns(deltat_io.DamageWarning, match="6 damaged bytes at byte 12"):
        assert [record.v.tolist() for record in deltat_io.read(good * 2 + bad + good * 2)] == [[2, 2]] * 4
    assert [finding.offset for finding in deltat_io.check(ProfilePing.build({"time": "2024-01-01"}) + good)] == [256]


def test_registrations_travel_to_another_process(own):
    travelled = pickle.loads(pickle.dumps(catalog.Registrations.current()))
    travelled.adopt()
    assert catalog.KINDS["CTD"] is not own["Reading"]
    deltat_io.write(target := io.BytesIO(), deltat_io.read(DIVE))
    assert target.getvalue() == DIVE


@pytest.mark.parametrize(
    ("fields", "options", "complaint"),
    [
        (["n" / Byte], {}, "must start with a constant"),
        (["magic" / Const(b"XYZ")], {"kind": "83P"}, "needs a kind that no other record has"),
        (["magic" / Const(b"83")], {}, "starts as ProfilePing does"),
        (["magic" / Const(b"XYZ"), "n" / Int16ub], {}, "more than its size"),
        (["magic" / Const(b"XYZ")], {"size": this.lenght}, "lenght"),
    ],
)
def test_a_wrong_definition_is_explained(fields, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        register_format(Framed("Wrong", *fields, **{"kind": "wrong", "size": 3} | options))


def test_a_length_that_building_cannot_keep_right_is_refused():
    own = Framed("Own", "magic" / Const(b"XYZ"), "length" / Byte, kind="own", size=this.length)
    with pytest.raises(FieldError, match="would have 4 bytes, but its header says 0"):
        own.build({})


def test_a_format_of_nothing_but_text_gives_a_table():
    register_format(Framed("Label", "magic" / Const(b"LABEL"), "name" / Text(4), kind="label"))
    assert deltat_io.load(b"LABELportLABELbow\0")["name"].tolist() == ["port", "bow"]
