"""Installs the toolkit in each way that the docs name, outside the checkout. These need a package index."""

import os
import shutil
import subprocess

import pytest
from manual import PAGES, ROOT, blocks

pytestmark = [pytest.mark.install, pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")]

# The second is the command that runs the tests, which .ci/run takes from the README.
MAIN_JOB, _, AS_A_TOOL = (block.code for page in PAGES for block in blocks(page) if block.installs)


@pytest.fixture
def shell(tmp_path):
    """Runs a command line in a folder that has a fresh repository of the sources in `toolkit`."""
    left_out = shutil.ignore_patterns(".*", "__pycache__", "deltat-demo", "node_modules")
    shutil.copytree(ROOT, tmp_path / "toolkit", ignore=left_out)
    environment = os.environ | {"UV_TOOL_DIR": str(tmp_path / "tools"), "UV_TOOL_BIN_DIR": str(tmp_path / "bin")}
    environment["PIP_NO_COMPILE"] = "0"  # As pip reads it, this turns compiling off, which halves the time.

    def run(line, status=0):
        result = subprocess.run(line, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert result.returncode == status, result.stderr
        return result.stdout + result.stderr

    run("cd toolkit && git init && git add . && git -c user.name=test -c user.email=test@localhost commit -m test")
    return run


def round_trips(printed):
    return printed.count("built back to identical bytes")


def test_the_first_command_of_the_readme(shell):
    assert round_trips(shell(f"cd toolkit && {MAIN_JOB}")) == 5


def test_as_a_tool(shell):
    assert round_trips(shell(f"(cd toolkit && {AS_A_TOOL}) && rm -rf toolkit && bin/deltat demo")) == 5


def test_from_a_git_url(shell):
    shell('uv venv env && uv pip install --python env "git+file://$PWD/toolkit" && rm -rf toolkit')
    assert round_trips(shell("env/bin/deltat demo")) == 5


def test_a_wheel_with_no_extra(shell):
    shell("uv build toolkit -o dist && rm -rf toolkit && uv venv env && uv pip install --python env dist/*.whl")
    assert round_trips(shell("env/bin/deltat demo")) == 5
    assert "wrote line.xyz" in shell("env/bin/deltat convert deltat-demo/demo.83P -o line.xyz")
    for extra, command in {
        "las": "convert deltat-demo/demo.83P -o out.laz",
        "geotiff": "convert deltat-demo/demo.83P -o out.tif",
        "netcdf": "convert deltat-demo/demo.83P -o out.nc",
        "geo": "convert deltat-demo/demo.83P -o out.xyz --crs EPSG:32620",
        "xtf": "convert deltat-demo/demo.jsf -o out.xtf",
        "plot": "plot deltat-demo/demo.jsf -o out.png",
        "calibrate": "calibrate deltat-demo/demo.83P",
    }.items():
        (line,) = shell(f"env/bin/deltat {command}", status=1).splitlines()
        assert f'pip install ".[{extra}]"' in line
