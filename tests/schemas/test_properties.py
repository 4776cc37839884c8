"""Nothing is lost, and the fast paths agree with construct's own interpretation."""

import copy
import io
import json
import pickle
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import records
from vendor_tables import EXAMPLES, VALIDITY_BITS, differing, fields_of

from deltat_schemas import FieldError, JsfMessage, Record
from deltat_schemas.engine import evaluate
from deltat_schemas.jsf.message import BODIES
from deltat_schemas.json_values import from_json, to_json

_COARSE = {"speed_knots": 0.1, "course": 1, "pulse_length": 0.001}
"""The steps of fields whose fine parts are reserved bytes up to protocol 8."""
every_example = pytest.mark.parametrize("name", EXAMPLES)


@every_example
@given(data=st.data())
def test_any_record_builds_back_to_its_bytes(name, data):
    schema, original = EXAMPLES[name].schema, data.draw(records(name))
    record = schema.parse(original)
    assert schema.build(record) == original
    for twin in (copy.deepcopy(record), pickle.loads(pickle.dumps(record)), record.copy()):
        assert twin == record
        assert schema.build(twin) == original
    text = json.dumps(to_json(schema, record), allow_nan=False)
    assert schema.build(from_json(schema, json.loads(text))) == original


@every_example
@settings(max_examples=settings().max_examples // 3)
@given(data=st.data())
def test_the_fast_path_equals_a_plain_struct_of_the_same_fields(name, data):
    schema, original = EXAMPLES[name].schema, data.draw(records(name))
    fast = schema.parse(original)
    pairs = [(fast, interpreted(schema, original))]
    if schema is JsfMessage:
        pairs.append((fast.body, interpreted(BODIES[fast.message_type], original[16:], fast)))
    for record, slow in pairs:
        assert record == Record({key: slow.get(key, record.get("kind")) for key in record})


def interpreted(schema, data, outer=None):
    """Finds every byte through construct's own parsing, field by field, and uses no computed offset."""
    stream, stored, layout = io.BytesIO(data), {"_": outer}, schema.layout
    for name, field in layout.fields.items():
        if (storage := field.storage(stored)) is not None:
            stored[name] = storage.parse_stream(stream)
    stored |= {setting.key: evaluate(setting.inference, stored) for setting in layout.settings}
    return {name: field.decode(stored) for name, field in layout.visible.items()}


_STRUCTURAL = {"version", "beams", "has_intensities", "data_points", "video_length", "data_format", "coordinate_units"}
_STRUCTURAL |= {"sensor_type", "format_revision", "image_size", "extra", "text", "video", "image", "x", "y"}
_STRUCTURAL |= {"voxels_x", "voxels_y", "voxels_z"}
_ALSO = {"80": {"latitude": {104, 105}, "longitude": {104, 105}}, "837": {"sensor_": {8125, 16125}}}
_FLAGS = {
    name.split()[0]: set(range(at, at + 8 if name == "2100" else at + 4)) for name, (at, _) in VALIDITY_BITS.items()
}
_FLAGS |= {"83P": {137}, "80": {46, 47}, "2101": {32, 33}, "3002": {24}, "3003": {24}, "3004": {24}, "3005": {24}}


@every_example
@given(data=st.data())
def test_an_edit_changes_only_the_bytes_of_its_field(name, data):
    schema, _, values, places = EXAMPLES[name]
    editable = sorted(key for key in places if key not in _STRUCTURAL and not key.endswith("sample_count"))
    if not editable:
        return
    key, original = data.draw(st.sampled_from(editable)), data.draw(records(name))
    record = schema.parse(original)
    fields_of(record)[key] = value = fields_of(values)[key]
    try:
        built = schema.build(record)
    except FieldError as error:  # Refusing is right where the scrambled record has no room for the value.
        assert any(reason in str(error) for reason in ("give both", "cannot be stored while", "at most"))
        return
    kind = name.split()[0]
    also = [covered for start, covered in _ALSO.get(kind, {}).items() if key.startswith(start)]
    assert differing(original, built) <= places[key].union(_FLAGS.get(kind, ()), *also)
    orders = {order: record[order] for order in record if order.endswith("float_order")}
    now = fields_of(schema.parse(built, **orders))[key]
    if isinstance(value, dict):
        assert now["angle_steps"].tolist() == value["angle_steps"]
    elif key.endswith("time"):
        assert abs(now - value) < timedelta(seconds=0.01)
    elif kind == "80" and record.protocol_version <= 8 and key in _COARSE:
        assert abs(now - value) < _COARSE[key]
    else:
        assert now == pytest.approx(np.asarray(value) if isinstance(value, list) else value) or now == value
