"""Runs the code blocks of the README and the manual. A `text` block is what the block before it must print."""

import importlib
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib

import pytest
from manual import PAGES, ROOT, blocks

from deltat_io.demo import dirty
from deltat_schemas import fields

each_page = pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])


def with_free_ports(code):
    def free(_):
        with socket.create_server(("127.0.0.1", 0)) as server:
            return server.getsockname()[1]

    ports = {port: free(port) for port in re.findall(r"127\.0\.0\.1:(\d+)", code)}
    return re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda found: str(ports[found[0]]), code)


def run_commands(code, deltat, spawn):
    printed, simulators = "", []
    for program, *arguments in map(shlex.split, with_free_ports(code).replace("\\\n", "").splitlines()):
        assert program == "deltat"
        if arguments[0] == "simulate":
            simulators.append(spawn(*arguments))
            assert b"127.0.0.1" in simulators[-1].stderr.readline()
        else:
            printed += deltat(*arguments).stdout
    for simulator in simulators:
        simulator.kill()
    return printed


@pytest.fixture(scope="module")
def wreck_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dirty")
    dirty.write_wreck_site(folder)
    return folder


@each_page
@pytest.mark.slow
def test_every_block_runs(page, demo, bay, wreck_site, deltat, spawn, tmp_path, monkeypatch):
    shutil.copytree(demo["83P"].parent, tmp_path / "deltat-demo")
    shutil.copytree(bay, tmp_path / "deltat-demo" / "bay")
    shutil.copytree(wreck_site, tmp_path / "deltat-demo" / "dirty")
    script, expected = "", []
    for block in blocks(page):
        if block.language == "python":
            script += block.code
            expected.append(block.output)
        elif block.language == "py":  # An excerpt.
            source = "".join(path.read_text("utf-8") for path in ROOT.glob("deltat_*/**/*.py"))
            lines = [line.strip() for line in block.code.splitlines() if line.strip() not in ("...", "...,")]
            assert [line for line in lines if line not in source] == []
        elif block.language == "toml":
            assert tomllib.loads(block.code)
        elif block.language == "csv":
            (tmp_path / "track.csv").write_text(block.code)
            deltat("copy", demo["83P"], "-o", "tracked.83P", "--nav", tmp_path / "track.csv")
        elif not block.installs:  # test_install.py runs those.
            assert block.language == "sh"
            folder, code = re.fullmatch(r"(?:cd (.*?)\n)?(.*)", block.code, re.DOTALL).groups()
            monkeypatch.chdir(folder or ".")
            assert block.output in run_commands(code, deltat, spawn)
    if script:
        # The short examples give no cast and no tide. Any other warning would be a surprise to their reader.
        command = [sys.executable, "-W", "ignore:neither --svp nor --tide", "-c", script]
        result = subprocess.run(command, capture_output=True, text=True)
        assert (result.returncode, result.stderr) == (0, "")
        assert [output for output in expected if output not in result.stdout] == [], result.stdout


@each_page
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
    for path in re.findall(r'<img src="(.*?)"', page.read_text("utf-8")):
        assert (page.parent / path).exists()


def test_the_api_page_lists_what_is_public():
    for section in (ROOT / "docs" / "api.md").read_text("utf-8").split("\n## ")[1:]:
        listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)))
        assert sorted(listed) == sorted(importlib.import_module(section.split()[0]).__all__)
    extending = (ROOT / "docs" / "extending.md").read_text("utf-8")
    assert [name for name in fields.__all__ if f"`{name}(" not in extending] == []
