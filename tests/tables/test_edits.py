"""An edit means the same whatever was read before, and nothing else changes."""

import copy
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vendor_tables import IMAGENEX, JSF

from deltat_io import load, save
from deltat_schemas import FieldError, JsfMessage, beam_angles, center_ping_time, scaled_samples, slant_ranges

FULL, PLAIN = IMAGENEX["83P 1.10 with intensities"].data, IMAGENEX["83P 1.10"].data
REAL, PAIRS = JSF["80 format 0"].data, JSF["80 format 1"].data


def outcome(table):
    try:
        save(target := io.BytesIO(), table)
    except FieldError as error:
        return str(error)
    return target.getvalue()


EDITS = {
    FULL * 2 + PLAIN: {
        "range_samples": [[[1, 2]] * 3, [[1, 2, 3]] * 3, [[1, 2, 3, 4]] * 3],
        "intensities": [None, [[5, 6]] * 3],
        "beams": [2, 4, [3, 1, 3]],
        "has_intensities": [True, False],
        "version": [0, 3],
        "heave": [1.5],
    },
    REAL + PAIRS: {
        "samples": [[[1, 2]] * 2, [[1j, 2]] * 2],
        "data_format": [1, 2, 300],
        "sample_count": [1, 3],
        "annotation": ["new"],
        "message_type": [82],
    },
}


@pytest.mark.parametrize("stored", EDITS, ids=["83P", "JSF"])
@given(data=st.data())
def test_reading_any_columns_never_changes_the_outcome_of_an_edit(stored, data):
    choices = [(name, value) for name, values in EDITS[stored].items() for value in values]
    edits = data.draw(st.lists(st.sampled_from(choices), max_size=3))

    def after_reading(names):
        table = load(stored)
        try:
            for name, value in edits:
                for other in names:
                    table[other]
                table[name] = value
        except ValueError as error:
            return str(error)
        return outcome(table)

    some = data.draw(st.sets(st.sampled_from(sorted(EDITS[stored]))))
    assert after_reading([]) == after_reading(some) == after_reading(load(stored).columns)


@pytest.mark.parametrize(
    "before", [lambda t: None, lambda t: t["intensities"].mean(), lambda t: t["intensities"].fill(1)]
)
def test_thinning_one_array_of_two_is_refused(before):
    table = load(FULL)
    before(table)
    table["range_samples"] = table["range_samples"][:, ::2]
    assert "range_samples has 2 values a row, but intensities has 3" in outcome(table)
    table["intensities"] = [[7, 9]]
    assert outcome(table)[256:] == np.array([3632, 65535, 7, 9], ">u2").tobytes()


def test_exports_and_copies_are_not_the_table():
    table = load(FULL)
    dataset, frame, twin = table.to_xarray(), table.to_pandas(), copy.copy(table)
    dataset["heave"].values[:] = dataset["range_samples"].values[:] = twin["heave"][:] = 1
    frame.loc[:, "heave"] = 1.0
    assert outcome(table) == FULL


def test_complex_samples_keep_their_imaginary_part_or_are_refused():
    table = load(PAIRS)
    table["samples"] = [[1 + 2j, 3 - 4j]]
    assert JsfMessage.parse(outcome(table)).body.samples.tolist() == [[1, 2], [3, -4]]
    table = load(REAL)
    table["samples"] = [[1, 2, 3 - 4j]]
    assert "samples[2] has an imaginary part" in outcome(table)
    assert "imaginary part" in outcome(table[:1])


@pytest.mark.parametrize(
    ("derive", "data"),
    [
        *((derive, FULL * 2) for derive in (slant_ranges, beam_angles, center_ping_time)),
        (beam_angles, IMAGENEX["83B"].data * 2),
        (scaled_samples, REAL + PAIRS),
        (scaled_samples, REAL * 2),
    ],
    ids=range(6),
)
def test_derived_values_of_a_dataset_or_a_dict_are_those_of_the_table(derive, data):
    table = load(data)
    expected, dataset = derive(table), table.to_xarray()
    for many in (dataset, {name: table[name] for name in table.columns}):
        np.testing.assert_array_equal(derive(many), expected, strict=True)
    np.testing.assert_array_equal(derive(dataset.isel(record=1)), expected[1], strict=True)


def test_a_flag_selects_rows():
    table = load(FULL + PLAIN + IMAGENEX["83P 1.00"].data + FULL)
    assert table[table["has_intensities"]].stored.offsets.tolist() == [0, 792]
    with pytest.raises(IndexError, match="column of flags"):
        table[table["sound_velocity"]]


def test_a_notebook_shows_units_and_text_stays_text():
    table = load(JsfMessage.build({"body": {"annotation": "<script>", "depth": 4.5}}) * 12)
    for html in (table._repr_html_(), table[0]._repr_html_()):
        assert "<td>4.5</td>" in html
        assert ">m/s<" in html
        assert "&lt;script&gt;" in html
    assert table._repr_html_().count("<tr>") == 2 + 11
