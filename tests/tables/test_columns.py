"""A column says what the records say, and editing one does what editing them would."""

import io
import math
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import records
from vendor_tables import EXAMPLES, fields_of

from deltat_io import load, read, save, write
from deltat_schemas import FieldError

GROUPS = {}
for _name in EXAMPLES:
    GROUPS.setdefault(_name.split()[0], []).append(_name)
del GROUPS["83Z"]

every_schema = pytest.mark.parametrize("group", GROUPS)
fewer = settings(max_examples=settings().max_examples // 3)


def streams(group):
    return st.lists(st.sampled_from(GROUPS[group]).flatmap(records), min_size=1, max_size=6).map(b"".join)


def loaded(group, data):
    return load(data, 80 if group.startswith("83") else int(group), strict=True)


def saved(table):
    target = io.BytesIO()
    save(target, table)
    return target.getvalue()


def assert_cell(cell, value, name):
    if isinstance(cell, np.ndarray):
        value = np.frombuffer(value, np.uint8) if isinstance(value, bytes) else np.zeros(0) if value is None else value
        if cell.ndim > value.ndim:
            assert not cell[:, 1:].any()
            cell = cell[:, 0]
        np.testing.assert_array_equal(cell[: len(value)], value, name)
        assert not any(cell[len(value) :].tobytes()), name
    elif isinstance(cell, np.datetime64):
        assert cell.item() == (value and value.replace(tzinfo=None)), name
    elif value is None:
        assert cell is None or math.isnan(cell), name
    else:
        assert cell == value, name


@every_schema
@fewer
@given(data=st.data())
def test_each_column_equals_the_records(group, data):
    stream = data.draw(streams(group))
    table, parsed = loaded(group, stream), list(read(stream))
    assert len(table) == len(parsed)
    for row, record in enumerate(parsed):
        values = {**record, **fields_of(record)}
        assert set(table.columns) == set(values) - {"kind", "body", "_source"}
        for name in table.columns:
            assert_cell(table[name][row], values[name], name)
    assert saved(table) == stream
    assert list(table) == parsed


@every_schema
@fewer
@given(data=st.data())
def test_editing_a_column_writes_what_editing_the_records_would(group, data):
    stream, example = data.draw(streams(group)), fields_of(EXAMPLES[GROUPS[group][-1]].values)
    single = sorted(name for name, value in example.items() if isinstance(value, int | float | str | datetime))
    names = [
        name
        for name in single
        if not name.endswith(("count", "data_format", "_size", "beams", "points", "_length", "intensities"))
    ]
    edits = {
        name: data.draw(st.sampled_from([example[name], None]))
        for name in data.draw(st.sets(st.sampled_from(names), max_size=3))
    }
    edits = {name: value or example[name] if isinstance(example[name], str) else value for name, value in edits.items()}
    parsed, table, expected = list(read(stream)), loaded(group, stream), io.BytesIO()
    for record in parsed:
        fields_of(record).update(edits)
    for name, value in edits.items():
        table[name] = value
    try:
        write(expected, parsed)
    except FieldError:
        with pytest.raises(FieldError):
            saved(table)
    else:
        assert saved(table) == expected.getvalue()
