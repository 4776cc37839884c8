"""Scales, bits and times of other people's formats are the same in each export."""

import math
from datetime import datetime

import pytest
from c_reader import read_in_c
from own_fields import CASES, OF_64_BITS, READ_ONLY, framed


def as_number(value):
    if isinstance(value, datetime):
        return value.timestamp()
    return math.nan if value is None else value


def test_c(program, tmp_path):
    cases = CASES | READ_ONLY | OF_64_BITS
    records = [framed(name, example) for name, example in cases.items()]
    for (name, example), theirs in zip(cases.items(), read_in_c(program, tmp_path, records), strict=True):
        assert theirs[name] == pytest.approx(as_number(example.value), rel=3e-16, abs=1e-12, nan_ok=True), name
