"""Any declaration is refused in words; or else records, columns, a plain Struct and the exports agree on it.

DELTAT_SEEDS=START:STOP tries others than the usual ones.
"""

import io
import json
import math
import os
import random
import warnings
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta

import jsonschema
import numpy as np
import pytest
from c_reader import read_in_c
from random_formats import declaration

import deltat_io
from deltat_schemas import FieldError, describe, register_format
from deltat_schemas.export import export

SEEDS = range(*map(int, os.environ.get("DELTAT_SEEDS", "0:80").split(":")))
A_MICROSECOND = timedelta(microseconds=1)


def is_absent(value):
    return value is None or (isinstance(value, float | np.floating | np.datetime64) and np.isnan(value))


def agree(ours, theirs):
    """Floats may differ in their last bits, and times by how they were rounded to a microsecond."""
    if is_absent(ours) or is_absent(theirs):
        return is_absent(ours) and is_absent(theirs)
    if isinstance(ours, np.datetime64):
        ours = ours.item().replace(tzinfo=UTC)
    if isinstance(theirs, datetime):
        return abs(ours - theirs) <= A_MICROSECOND
    if isinstance(theirs, Mapping):
        return all(agree(ours[name], value) for name, value in theirs.items() if not name.startswith("_"))
    if isinstance(theirs, list | np.ndarray):
        return len(ours) == len(theirs) and all(map(agree, ours, theirs))
    if isinstance(theirs, float) or isinstance(ours, float):
        return math.isclose(ours, theirs, rel_tol=1e-15)
    return ours == theirs


def declared(seed):
    """The schema, or None if it is refused."""
    made = declaration(seed)
    try:
        return made.declare(), made
    except (TypeError, ValueError) as error:
        refusal = str(error)
    assert refusal.startswith(f"Random{seed}: ") and len(refusal.split()) > 8, refusal
    return None, made


def check_records_and_columns(schema, made, table):
    for row, data in enumerate(made.records):
        record, expected = schema.parse(data), made.twin.parse(data)
        assert schema.build(record) == data
        for name, field in schema.layout.visible.items():
            assert agree(record[name], expected[name]), (name, record[name], expected[name])
            cell = table[name][row]
            if field.kind == "samples":
                cell = cell[: len(record[name])]
            assert agree(cell, record[name]), (name, cell, record[name])


def check_dump(schema, data):
    deltat_io.dump(data, dumped := io.BytesIO())
    validator = jsonschema.Draft202012Validator(json.loads(export(schema, "json-schema")))
    for line in dumped.getvalue().splitlines():
        validator.validate(json.loads(line))
    deltat_io.build(dumped.getvalue(), built := io.BytesIO())
    assert built.getvalue() == data


def check_edits(schema, made):
    """The first record takes each value of the second in turn, as a record and in a table."""
    first, second = made.records[:2]
    for name, field in schema.layout.scalars.items():
        record = schema.parse(first)
        record[name] = value = schema.parse(second)[name]
        try:
            built = schema.build(record)
        except FieldError:  # Such as a count that its array overrules.
            continue
        assert agree(made.twin.parse(built)[name], value), (name, value)

        table = deltat_io.load(first)
        table[name] = deltat_io.load(second)[name]
        is_rounded_in_a_column = field.kind == "integer" and field.dtype.kind == "f" and abs(value or 0) > 2**53
        if not is_rounded_in_a_column:
            deltat_io.save(saved := io.BytesIO(), table)
            assert saved.getvalue() == built, (name, value)


def check_damage(schema, made, seed):
    """With some bytes of one record changed, a table has the records that `read` finds."""
    chance = random.Random(seed)
    first, second, *rest = made.records
    spoilt = bytearray(second)
    for place in chance.sample(range(len(spoilt)), 2):
        spoilt[place] = chance.choice([0x80, 0xFF, spoilt[place] ^ 1])
    data = b"".join([first, spoilt, *rest])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", deltat_io.DamageWarning)
        found = [schema.build(record) for record in deltat_io.read(data)]
        deltat_io.save(saved := io.BytesIO(), deltat_io.load(data))
    assert saved.getvalue() == b"".join(found)
    assert first in found or rest[-1] in found


@pytest.mark.parametrize("seed", SEEDS)
def test_records_columns_and_a_plain_struct_agree(own_formats, seed):
    schema, made = declared(seed)
    if schema is None:
        return
    register_format(schema)
    data = b"".join(made.records)
    check_records_and_columns(schema, made, deltat_io.load(data, strict=True))
    check_dump(schema, data)
    check_edits(schema, made)
    check_damage(schema, made, seed)
    assert schema.title in export(schema, "markdown")


def test_the_compiled_c_export_agrees(program, tmp_path):
    cases = []
    for schema, made in map(declared, SEEDS):
        has_private_names = schema and any(name.startswith("_") for name in schema.layout.fields)
        if schema and not has_private_names:
            cases += [(schema, data, made.twin.parse(data)) for data in made.records]
    assert len(cases) > 3 * len(SEEDS)  # Of four records each: so most are not refused.

    found = read_in_c(program, tmp_path, [(schema, data) for schema, data, _ in cases])
    for (schema, data, expected), in_c in zip(cases, found, strict=True):
        assert in_c.pop("size") == len(data), schema.title
        for name, number in in_c.items():
            value = expected[name]
            if isinstance(value, datetime):
                assert number == pytest.approx(value.timestamp(), rel=1e-15, abs=2e-6), (schema.title, name)
            else:
                assert agree(number, value), (schema.title, name, number, value)
        left_out = [field.name for field in describe(schema) if field.value is not None and field.name not in in_c]
        notes = export(schema, "c").partition("Not expressed")[2].partition("*/")[0]
        assert [name for name in left_out if name not in notes] == [], schema.title
