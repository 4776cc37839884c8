"""What a job assumed is one block at its end, however many lines it had."""

import warnings

import pytest

import deltat_io
from deltat_io.convert import convert
from deltat_schemas import ProfilePing

WHOLE = {
    "time": "2024-05-17T09:30:00",
    "latitude": 44.5,
    "longitude": -63.5,
    "heading": 0,
    "pitch": 0,
    "roll": 0,
    "sound_velocity": 1500,
    "start_angle": 0,
    "angle_increment": 2,
    "range_resolution": 0.01,
    "range_samples": [1000, 2000],
}
LEVEL = "pings have no pitch or no roll, and were taken as level"


@pytest.fixture
def lines(tmp_path):
    """Twelve lines of two pings. None has a roll, and one has no sound velocity either."""
    (tmp_path / "lines").mkdir()
    for n in range(12):
        ping = WHOLE | {"roll": None, "sound_velocity": None if n == 7 else 1500}
        (tmp_path / "lines" / f"{n:02}.83P").write_bytes(2 * ProfilePing.build(ping))
    return "lines"


@pytest.mark.parametrize("output", ["all.xyz", "{name}.xyz"])
def test_a_batch_prints_one_block_with_what_can_cost_metres_first(deltat, lines, output):
    said = deltat("convert", lines, "-o", output, "--max-angle", "1").stderr.replace("\\", "/").splitlines()
    block = [line for line in said if not line.startswith("wrote") and "--tide" not in line]
    assert block[0].startswith("warning: ")
    assert block[1:] == [
        "  can cost metres:",
        f"  - 12 files from lines/00.83P on: 24 of 24 {LEVEL}",
        "  - lines/07.83P: 2 of 2 pings have no sound velocity, and 1500 m/s was assumed."
        " --nav or copy --set can give one",
        "  minor:",
        "  - 12 files from lines/00.83P on: 24 soundings lie beyond --max-angle, and were left out",
    ]


def test_in_python_each_cause_is_one_data_warning_that_blames_the_caller(lines, tmp_path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        convert(tmp_path / lines, tmp_path / "{name}.xyz", cell_size=2)
    assert {(warning.category, warning.filename) for warning in caught} == {(deltat_io.DataWarning, __file__)}
    texts = [str(warning.message) for warning in caught]
    assert sum(LEVEL in text for text in texts) == 1
    assert sum("no use for cell_size" in text for text in texts) == 1


def test_the_block_comes_before_the_error_that_it_explains(deltat, lines):
    said = deltat("convert", lines, "-o", "a.xyz", "--max-depth", "1", status=1).stderr
    assert said.index("48 soundings lie beyond") < said.index("error: ")
