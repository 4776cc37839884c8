"""Introspection, JSON Schema, generated files, and schemas of a user's own."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from construct import Float16l, Int32sl, Int64ul
from jsonschema import Draft202012Validator

import deltat_schemas
from deltat_io import load
from deltat_io.files.jsonl import record_line
from deltat_schemas import (
    JsfMessage,
    NmeaSentence,
    ProfilePing,
    RawShot,
    describe,
    fields,
    register_jsf_message,
    register_nmea_sentence,
)
from deltat_schemas.catalog import KINDS
from deltat_schemas.export import export
from deltat_schemas.export.common import nested
from deltat_schemas.jsf.message import BODIES

ROOT = Path(__file__).parents[2]


def test_describe():
    fields = {field.name: field for field in describe(ProfilePing)}
    pitch = fields["pitch"]
    assert (pitch.offset, pitch.size, pitch.stored_type, pitch.byte_order) == (64, 2, "uint16", "big")
    assert (pitch.scale, pitch.bias, pitch.unit, pitch.absent) == (0.1, 900, "deg", "bit 15 is clear")
    assert (fields["heave"].offset, fields["heave"].stored_type, fields["heave"].byte_order) == (
        128,
        "float32",
        "little",
    )
    shot = {field.name: field for field in describe(RawShot)}
    assert (shot["heave"].offset, shot["heave"].follows) == (None, ("echo", 25))
    assert (shot["display_mode"].enum[3], shot["range"].enum[201]) == ("profile", 250)


def test_every_value_is_described():
    for schema in [*KINDS.values(), *(body for outer in KINDS.values() for body, _ in nested(outer))]:
        assert [field.name for field in describe(schema) if field.visible and not field.description] == []


def validator(kind):
    schema = json.loads(export(KINDS[kind], "json-schema"))
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


@pytest.mark.parametrize(
    ("suffix", "kind"), [("83P", "83P"), ("83B", "83B"), ("837", "837"), ("jsf", "JSF"), ("nmea", "NMEA")]
)
def test_the_demo_dumps_validate(deltat, demo, suffix, kind):
    check, lines = validator(kind), deltat("dump", "-", stdin=demo[suffix].read_bytes()[:70_000]).stdout.splitlines()
    assert len(lines) > 1
    for line in lines:
        check.validate(json.loads(line))


def test_odd_records_validate_and_wrong_ones_do_not(samples):
    for kind, records in samples.items():
        check = validator(kind)
        for data in records[-12:] if kind != "JSF" else records[12:]:
            check.validate(json.loads(record_line(KINDS[kind].parse(data))))
    ping, trace = (json.loads(record_line(KINDS[kind].parse(samples[kind][3]))) for kind in ("83P", "JSF"))
    for wrong in ({"pitch": "level"}, {"pich": 1}, {"course": None}, {"time": "noon"}, {"range_samples": [1.5]}):
        assert not validator("83P").is_valid(ping | wrong)
    assert not validator("JSF").is_valid(trace | {"body": trace["body"] | {"heading": "north"}})


def test_generated_files_are_fresh():
    expected = runpy.run_path(str(ROOT / "docs" / "regenerate.py"))["generated"]()
    stale = [path.name for path, text in expected.items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "run: python docs/regenerate.py"
    assert set((ROOT / "docs" / "reference").iterdir()) <= expected.keys()


def test_the_command(deltat):
    assert "| 64-65 | `pitch` | uint16 big, bits 0-14 | deg; (stored - 900) x 0.1 |" in deltat("schema", "83p").stdout
    assert deltat("schema", ".837", "--as", "c").stdout == export(RawShot, "c")
    assert "expected one of 83P" in deltat("schema", "XTF", status=2).stderr
    assert "line of text" in deltat("schema", "NMEA", "--as", "kaitai", status=1).stderr


@pytest.mark.slow
def test_a_type_checker_knows_the_fields(tmp_path):
    (tmp_path / "script.py").write_text(
        "from deltat_schemas import JsfMessage, ProfilePing\n"
        "from deltat_schemas.typed import SonarDataRecord\n"
        "ping = ProfilePing.parse(b'')\n"
        "reveal_type(ping.latitude)\n"
        "ping.sound_velocty = 1482.0\n"
        "trace: SonarDataRecord = JsfMessage.parse(b'').body\n"
        "trace.weighting_factor = 'high'\n"
        "ProfilePing.build(ping)\n"
        "from deltat_io import load\n"
        "load('a')[load('a')['heave'].argmax()].heave\n"
    )
    for package in ("deltat_schemas", "deltat_io"):
        shutil.copytree(Path(deltat_schemas.__file__).parents[1] / package, tmp_path / package)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "--no-error-summary", "script.py"]
    lines = (
        subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        .stdout.replace("builtins.", "")
        .splitlines()
    )
    assert [line.split(":")[1] for line in lines] == ["4", "5", "7"]
    assert '"float | None"' in lines[0] or "Union[float, None]" in lines[0]
    assert 'maybe "sound_velocity"' in lines[1]


ADDED = """
import io, json
import deltat_io, deltat_schemas
from deltat_schemas import ProfilePing
from deltat_schemas.export import export

data = ProfilePing.build({"keel_depth": 4.3})
assert data[124] == 43
assert ProfilePing.parse(data).keel_depth == 4.3
assert deltat_io.load(data)["keel_depth"].tolist() == [4.3]
deltat_io.dump(data, dumped := io.BytesIO())
assert json.loads(dumped.getvalue())["keel_depth"] == 4.3
for target in ("kaitai", "wireshark", "c", "json-schema", "markdown"):
    assert "keel_depth" in export(ProfilePing, target) and "Down to the keel" in export(ProfilePing, target), target
print(deltat_schemas.__file__)
"""


def test_a_field_added_in_one_place_is_everywhere(tmp_path):
    source = (
        shutil.copytree(Path(deltat_schemas.__file__).parent, tmp_path / "deltat_schemas") / "imagenex" / "profile.py"
    )
    field = '"keel_depth" / Scaled(Int8ub, 0.1, unit="m") * "Down to the keel"'
    source.write_text(source.read_text().replace('"reserved_124" / Reserved(1)', field))
    edited_first = os.environ | {"PYTHONPATH": str(tmp_path)}
    result = subprocess.run(
        [sys.executable, "-c", ADDED], cwd=tmp_path, env=edited_first, capture_output=True, text=True
    )
    assert str(tmp_path) in result.stdout, result.stderr


@pytest.mark.slow
def test_registered_messages_work_in_the_command(spawn, tmp_path):
    def run(*arguments):
        output, errors = spawn("--plugin", ROOT / "examples" / "own_messages.py", *arguments).communicate(timeout=100)
        assert not errors
        return output.decode()

    (tmp_path / "a.jsf").write_bytes(JsfMessage.build({"message_type": 9001, "body": bytes(8) + b"\1\0\x2b\0"}))
    assert json.loads(run("dump", "a.jsf"))["body"]["turbidity_ntu"] == 0.43
    assert "turbidity_ntu" in run("schema", "JSF", "--as", "kaitai")
    (tmp_path / "b.jsf").write_bytes((tmp_path / "a.jsf").read_bytes())
    batch = ["convert", "a.jsf", "b.jsf", "--message-type", 9001, "--jobs", 2, "-o", "{name}.csv"]
    assert spawn("--plugin", ROOT / "examples" / "own_messages.py", *batch).wait(100) == 0
    assert (tmp_path / "b.csv").read_text().endswith(",0.43\n")
    assert "cable_out" in run("schema", "NMEA")
    assert NmeaSentence.parse("$PWNCH,12.5,M").body == ["12.5", "M"]


def test_what_is_built_in_cannot_be_replaced():
    with pytest.raises(ValueError, match="80 is already SonarData"):
        register_jsf_message(80, "Mine")
    with pytest.raises(ValueError, match="GGA is built in"):
        register_nmea_sentence("GGA")


def test_64_unsigned_bits_do_not_wrap(monkeypatch):
    monkeypatch.setitem(BODIES, 9002, None)
    register_jsf_message(9002, "Counter", "count" / Int64ul)
    assert load(JsfMessage.build({"message_type": 9002, "body": {"count": 2**63 + 5}}), 9002)["count"].tolist() == [
        2**63 + 5
    ]
    assert "uint64_t deltat_counter_count(" in export(JsfMessage, "c")


@pytest.mark.parametrize("name", ["cableOut", "check", "gain_raw", "kind"])
def test_a_name_that_an_export_cannot_have_is_refused(name):
    with pytest.raises(ValueError, match="cannot have a field named"):
        register_jsf_message(9003, "Odd", name / Int64ul)


@pytest.mark.parametrize(
    ("title", "field", "complaint"),
    [
        ("Odd", lambda: fields.Float(Float16l), "float of 16 bits"),
        ("Odd", lambda: fields.EpochTime(Int32sl, "milliseconds", 1000), "x needs a field named 'milliseconds'"),
        ("Odd", lambda: fields.Integer(Int32sl, when=fields.Bit("wrod", 4)), "x needs a field named 'wrod'"),
        ("Odd", lambda: fields.Samples(Int32sl, "n"), "x needs a field named 'n'"),
        ("Odd", lambda: fields.Integer(Int32sl, when=fields.Bit("word", 64)), "word has no bit 64"),
        ("Odd", lambda: fields.Integer(Int32sl, when=fields.When(lambda c: c.word, "")), "takes an expression"),
        ("Odd", lambda: fields.Decimal("m"), "use a binary type"),
        ("3D", lambda: Int32sl, "start with a letter"),
        ("SonarData", lambda: Int32sl, "must be new"),
    ],
)
def test_a_wrong_definition_is_refused_when_it_is_registered(title, field, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        register_jsf_message(9003, title, "word" / fields.Hidden(Int64ul), "x" / field())


def test_a_broken_plugin_is_named_with_its_line(deltat, tmp_path, monkeypatch):
    monkeypatch.setenv("DELTAT_PLUGIN", "")
    (tmp_path / "bad.py").write_text("import construct\nx = 1 / 0\n")
    assert "bad.py, line 2: ZeroDivisionError" in deltat("--plugin", "bad.py", "schema", "JSF", status=1).stderr
