import subprocess
import sys
from pathlib import Path

import numpy as np
from dirty_sites import over_a_wreck, saved, soundings_of
from vendor_tables import differing

from deltat_io import load, read

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name, *arguments):
    result = subprocess.run(
        [sys.executable, EXAMPLES / f"{name}.py", *map(str, arguments)], capture_output=True, text=True
    )
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def test_correct_sound_velocity(demo, tmp_path):
    run("correct_sound_velocity", demo["83P"], tmp_path / "out", 1402)
    assert {place % 2176 for place in differing(demo["83P"].read_bytes(), (tmp_path / "out").read_bytes())} == {83, 84}
    assert set(load(tmp_path / "out")["sound_velocity"]) == {1402}


def test_shift_clock(demo, tmp_path):
    for suffix, message_type in (("837", 80), ("jsf", 2020)):
        run("shift_clock", demo[suffix], tmp_path / "out", -3600.5)
        shifts = load(tmp_path / "out", message_type)["time"] - load(demo[suffix], message_type)["time"]
        assert set(shifts / np.timedelta64(1, "s")) == {-3600.5}


def test_extract_subsystem(demo, tmp_path):
    run("extract_subsystem", demo["jsf"], tmp_path / "out", 20)
    assert {(m.message_type, m.subsystem) for m in read(tmp_path / "out")} == {
        (80, 20),
        (182, 0),
        (2002, 100),
        (2020, 101),
    }


def test_own_messages():
    assert run("own_messages") == "[4.3 4.3 4.3]\n$PWNCH,12.5,M*17 [12.5]\n"


def test_vehicle_log(demo, tmp_path):
    assert run("vehicle_log", demo["83P"], tmp_path / "log") == "1.44 s: ping 10, 480 beams\n"


def test_head_with_asyncio():
    assert run("head_with_asyncio").count("range 30 m") == 3


def test_own_format(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("own_format") == "{'CTD': 2, 'note': 1} [1.5 2. ]\n"


def test_clean_83p(tmp_path):
    lines = saved(over_a_wreck(), tmp_path)
    subprocess.run([sys.executable, EXAMPLES / "clean_83p.py", tmp_path / "out", *lines], check=True)
    cleaned = [tmp_path / "out" / line.name for line in lines]
    assert np.array_equal(soundings_of(cleaned).depth, soundings_of(lines, clean=True).depth, equal_nan=True)
    header, record = 256, 256 + 2 * 240
    assert min(place % record for place in differing(lines[0].read_bytes(), cleaned[0].read_bytes())) >= header
