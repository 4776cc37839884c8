"""One log with two gyros under one talker, which read 40 and 55 degrees."""

import numpy as np
import pytest
from log_lines import START, at, checksum, hdt, log

from deltat_io import DataWarning, read_track


def tag_block(tags):
    return f"\\{tags}*{checksum(tags)}\\"


def milliseconds(seconds):
    return round(at(seconds).timestamp() * 1000)


MARGINS = {
    "a line count": lambda name, count, time: tag_block(f"s:{name},n:{count},c:{milliseconds(time)}"),
    "a group first": lambda name, count, time: tag_block(f"g:1-2-{count},c:{milliseconds(time)},s:{name}"),
    "a remark": lambda name, count, time: tag_block(f"c:{milliseconds(time)},t:line{count},s:{name}"),
    "a stamp too": lambda name, count, time: f"{at(time):%Y-%m-%dT%H:%M:%S.%fZ} " + tag_block(f"s:{name},n:{count}"),
    "a plain count": lambda name, count, time: f"{count} {name} {at(time):%Y-%m-%dT%H:%M:%S.%fZ} ",
}


def two_gyros(margin, second_line=None):
    lines = []
    for second in range(20):
        lines.append(margin("HE0001", second, second) + hdt(40))
        lines.append(margin("HE0002", second, second + 0.5) + (second_line or hdt(55)))
    return log(lines)


def headings(data, **options):
    return set(read_track(data, **options).at(START.timestamp() + np.arange(1, 19, 0.25))["heading"].round(6))


@pytest.mark.parametrize("margin", MARGINS.values(), ids=MARGINS)
def test_what_changes_from_line_to_line_does_not_mix_them(margin):
    with pytest.warns(DataWarning, match="took the heading from HE0001:HEHDT, not HE0002:HEHDT"):
        assert headings(two_gyros(margin)) == {40}
    assert headings(two_gyros(margin), source={"heading": "HE0002"}) == {55}


def test_one_without_checksums_is_not_taken_for_cut_lines_of_the_other():
    data = two_gyros(MARGINS["a line count"], second_line="$HEHDT,55.0,T")
    assert headings(data, source={"heading": "HE0002"}) == {55}
