import json
from pathlib import Path

import pytest
from own_fields import together

from deltat_schemas.catalog import KINDS
from deltat_schemas.export import export

pytestmark = pytest.mark.slow

PROBE = ["-e", "require('kaitai-struct-compiler'); require('kaitai-struct'); require('js-yaml')"]


def parse_with_kaitai(program, folder, schema, data):
    (folder / "format.ksy").write_text(export(schema, "kaitai"))
    (folder / "data").write_bytes(data)
    return json.loads(
        program("node", Path(__file__).with_name("kaitai_dump.js"), folder / "format.ksy", folder / "data", probe=PROBE)
    )


def assert_same(theirs, ours):
    for name, value in ours.items():
        other = theirs.get(name.replace("_", ""))
        if isinstance(value, dict):
            assert_same(other, value)
        elif isinstance(value, list):
            finite = [number if abs(number) < float("inf") else None for number in value]
            assert (other["values"] if isinstance(other, dict) else other) == finite, name
        else:
            assert other == (
                value if value is None else pytest.approx(value, rel=1e-14, abs=2e-6 * name.endswith("time"))
            ), name


@pytest.mark.parametrize("kind", ["83P", "83B", "83Z", "837", "JSF", "switch", "reply", "EC"])
def test_field_by_field(program, samples, numbers_of, tmp_path, kind):
    parsed = parse_with_kaitai(program, tmp_path, KINDS[kind], b"".join(samples[kind]))
    for theirs, data in zip(parsed, samples[kind], strict=True):
        assert_same(theirs, numbers_of(KINDS[kind], data))


def test_scales_bits_and_times_of_other_formats(program, tmp_path):
    schema, data, values = together()
    assert_same(parse_with_kaitai(program, tmp_path, schema, data)[0], values)


def test_a_comment_between_pings(program, samples, tmp_path):
    comment = b"83P\0\1\0##" + b"words " * 41 + b"\0\0"
    parsed = parse_with_kaitai(program, tmp_path, KINDS["83P"], comment + samples["83P"][0])
    assert [record["isvalid"] for record in parsed] == [False, True]
    assert "Python infers it" in export(KINDS["83P"], "kaitai")


def test_members_that_only_python_can_run(mixed, program, tmp_path):
    schema, data = mixed
    _, second = parse_with_kaitai(program, tmp_path, schema, data * 2)
    assert (second["depth"], second["moderaw"], second["checksum"]) == (4.3, 1, 0x36A)
    assert bytes(second["bytesfromlabel"]) == b"port\0\7"
