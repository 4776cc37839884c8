"""A package adds its formats through an entry point."""

import json
import os
import subprocess
import sys

import pytest

FORMAT = """
from construct import Const, Int8ul
from deltat_schemas import Framed, register_format, register_jsf_message
def register(kind, magic, field="level"):
    register_format(Framed(kind.title(), "magic" / Const(magic), field / Int8ul, kind=kind))
"""
MODULES = {
    "gauge": FORMAT + "import deltat_io\ndeltat_io.load(b'')\nregister('gauge', b'GAUG')",
    "later": FORMAT + "def start():\n    register('later', b'LATE')",
    "half": FORMAT + "register('half', b'HALF')\nregister('gauge', b'GAUG', 'spoilt')\n"
    "register_jsf_message(9001, 'Halfway', 'x' / Int8ul)\nraise SystemExit('no licence')",
}
ENTRY_POINTS = "[deltat.formats]\ngauge = gauge\nhalf = half\nlater = later:start\n"
WARNING = "the format half of the package tools is left out: SystemExit: no licence"


@pytest.fixture
def python(tmp_path):
    """Runs Python with those packages installed, in a folder that holds a file of the first format."""
    site = tmp_path / "site"
    (site / "tools-1.0.dist-info").mkdir(parents=True)
    (site / "tools-1.0.dist-info" / "METADATA").write_text("Metadata-Version: 2.1\nName: tools\nVersion: 1.0\n")
    (site / "tools-1.0.dist-info" / "entry_points.txt").write_text(ENTRY_POINTS)
    for name, text in MODULES.items():
        (site / f"{name}.py").write_text(text)
    (tmp_path / "tide.gauge").write_bytes(b"GAUG\7GAUG\x08")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *sys.path]), "COLUMNS": "200"}

    def run(*arguments):
        result = subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True)
        assert result.returncode == 0, result.stderr
        return result.stdout.decode(), result.stderr.decode()

    return run


def test_the_command(python):
    output, errors = python("-m", "deltat_io", "dump", "tide.gauge")
    assert [json.loads(line)["level"] for line in output.splitlines()] == [7, 8]
    assert errors.count(WARNING) == len(errors.splitlines()) == 1


def test_the_library_keeps_nothing_of_a_package_that_fails(python):
    script = (
        "import deltat_io, deltat_schemas, later\n"
        "later.register('later', b'LATE', 'mine')\n"
        "print(deltat_io.load('tide.gauge')['level'], deltat_io.load(b'LATE\\1')['mine'])\n"
        "print('half' in deltat_schemas.catalog.KINDS, 9001 in deltat_schemas.JsfMessage.bodies)"
    )
    output, errors = python("-c", script)
    assert output.splitlines() == ["[7 8] [1]", "False False"]
    assert errors.count(WARNING) == 1


def test_help_loads_nothing(python):
    _, errors = python("-m", "deltat_io", "--help")
    assert errors == ""
