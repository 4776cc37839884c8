"""The schemas against the vendors' tables."""

import numpy as np
import pytest
from vendor_tables import EXAMPLES, VALIDITY_BITS, fields_of

from deltat_schemas import Schema
from deltat_schemas.engine import check_fields
from deltat_schemas.jsf.message import BODIES
from deltat_schemas.structs import SHIPPED


def assert_has(record, values):
    for name, value in values.items():
        if isinstance(value, dict):
            assert_has(record[name], value)
        elif isinstance(value, list | np.ndarray):
            assert record[name].tolist() == np.asarray(value).tolist(), name
        elif name in ("latitude", "longitude", "speed_knots"):
            assert record[name] == pytest.approx(value, rel=1e-15), name
        else:
            assert record[name] == value, name


@pytest.mark.parametrize("name", EXAMPLES)
def test_parses_to_the_values_of_the_table(name):
    schema, data, values, _ = EXAMPLES[name]
    assert_has(schema.parse(data), values)


@pytest.mark.parametrize("name", EXAMPLES)
def test_builds_the_bytes_of_the_table(name):
    schema, data, values, _ = EXAMPLES[name]
    assert schema.build(values) == data


@pytest.mark.parametrize("name", [name for name in EXAMPLES if not name.startswith("83P") or "1.10 with" in name])
def test_the_table_covers_every_field(name):
    schema, data, values, _ = EXAMPLES[name]
    names = {name for name in fields_of(schema.parse(data)) if not name.startswith("_")}
    assert names - {"kind", "extra", "sensor_float_order", "offset_float_order"} <= fields_of(values).keys()


def test_every_message_type_has_an_example():
    assert {example.values.get("message_type") for example in EXAMPLES.values()} >= BODIES.keys()


@pytest.mark.parametrize(
    ("name", "fields", "place"),
    [(name, fields, 8 * at + bit) for name, (at, bits) in VALIDITY_BITS.items() for fields, bit in bits.items()],
)
def test_a_clear_validity_bit_hides_its_values_and_no_others(name, fields, place):
    schema, data, _, _ = EXAMPLES[name]
    cleared = bytearray(data)
    cleared[place // 8] &= ~(1 << place % 8)
    before, after = fields_of(schema.parse(data)), fields_of(schema.parse(cleared))
    assert {key for key in before if before[key] is not None and after[key] is None} == set(fields.split())


@pytest.mark.parametrize(
    ("name", "absent"),
    [("83P 1.00", "offset_x ping_latency heave altitude"), ("83P 1.03", "heave altitude overlapped")],
)
def test_what_a_version_lacks_is_absent(name, absent):
    schema, data, _, _ = EXAMPLES[name]
    junk = data[:122] + b"\x3f" * 134 + data[256:]
    assert [schema.parse(junk)[field] for field in absent.split()] == [None] * len(absent.split())


@pytest.mark.parametrize("title", [title for title, schema in SHIPPED.items() if isinstance(schema, Schema)])
def test_our_own_declarations_pass_the_checks_that_importing_skips(title):
    schema = SHIPPED[title]
    check_fields(schema.layout.fields, schema.title)
    schema.layout.verify()
