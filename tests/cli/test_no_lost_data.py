"""Whatever goes wrong while a command writes, the input is unharmed and no half of an output passes for a whole one."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import time
from itertools import islice

import pytest

from deltat_io import dump, read, write

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and signals")

COMMANDS = [
    "copy in.83P -o out.83P",
    "dump in.83P -o out.jsonl",
    "build in.jsonl -o out.83P",
    "convert in.83P -o out.xyz",
    "plot in.83P -o out.png --ping 3",
]
WRITERS = [
    *(f"convert in.83P -o out.{suffix}" for suffix in ("csv", "las", "laz", "tif", "nc", "geojson")),
    *(f"convert in.jsf -o out.{suffix}" for suffix in ("xtf", "sgy", "csv")),
    "convert in.83B -o out.83P",
]
SPLIT = "copy in.83P -o out.83P --split-size 50kB"


@pytest.fixture(scope="module")
def inputs(demo, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for suffix in ("83P", "83B", "jsf"):
        write(folder / f"in.{suffix}", islice(read(demo[suffix]), 100))
    dump(folder / "in.83P", folder / "in.jsonl")
    return folder


@pytest.fixture
def folder(inputs, tmp_path):
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def caches_written(inputs, tmp_path_factory):
    """Run each command once with room to spare. On a small disk, Python and Matplotlib cannot write their caches."""
    folder = shutil.copytree(inputs, tmp_path_factory.mktemp("room") / "inputs")
    code = """if True:
        import sys
        from deltat_io.cli import app
        for command in sys.argv[1:]:
            assert not app([*command.split(), "--force"], standalone_mode=False), command
    """
    subprocess.run([sys.executable, "-c", code, *COMMANDS, *WRITERS, SPLIT], cwd=folder, check=True)


def on_a_small_disk(command, folder, *, killed=False):
    """No file can pass 1,000 bytes. The write that tries fails, or with `killed` ends the process on the spot."""
    code = f"""if True:
        import resource, signal, sys
        from deltat_io.cli import main
        sys.dont_write_bytecode = True
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        signal.signal(signal.SIGXFSZ, signal.{"SIG_DFL" if killed else "SIG_IGN"})
        main()
    """
    return subprocess.run([sys.executable, "-c", code, *command.split()], cwd=folder, capture_output=True, text=True)


@linux
@pytest.mark.parametrize("command", [*COMMANDS, *WRITERS, SPLIT])
@pytest.mark.slow
def test_a_full_disk_leaves_the_old_output_and_nothing_else(caches_written, folder, command):
    name = command.split()[3]
    (folder / name).write_bytes(b"old")
    before = contents(folder)
    result = on_a_small_disk(f"{command} --force", folder)
    assert (result.returncode, contents(folder)) == (1, before), result.stderr
    assert result.stderr.splitlines()[-1].startswith("error: out"), result.stderr
    assert "Traceback" not in result.stderr


@linux
@pytest.mark.parametrize("command", [*COMMANDS, SPLIT, "demo ."])
@pytest.mark.slow
def test_a_killed_command_leaves_only_a_hidden_partial_file(caches_written, folder, command):
    before = contents(folder)
    assert on_a_small_disk(command, folder, killed=True).returncode == -signal.SIGXFSZ
    after = contents(folder)
    (partial,) = after.keys() - before.keys()
    assert (partial[0], partial.rpartition(".")[2], len(after.pop(partial))) == (".", "partial", 1000)
    assert after == before


@linux
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupted_command_leaves_nothing(spawn, demo, tmp_path, name):
    process = spawn("copy", "-", "-o", "out.83P", stdin=subprocess.PIPE)
    process.stdin.write(demo["83P"].read_bytes())
    deadline = time.monotonic() + 20
    while not any(contents(tmp_path).values()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    process.send_signal(getattr(signal, name))
    assert (process.wait(20), process.stderr.read(), contents(tmp_path)) == (130, b"interrupted\n", {})


@pytest.mark.parametrize("command", COMMANDS)
def test_the_input_is_never_the_output_under_any_name(deltat, folder, command):
    verb, source, _, output, *_ = command.split()
    os.link(folder / source, folder / output)
    before = contents(folder)
    assert "is also an input" in deltat(*command.split(), "--force", status=1).stderr
    if verb in ("copy", "dump", "build"):
        assert "is also an input" in deltat(verb, source, "-o", f"./{source}", "--force", status=1).stderr
    assert contents(folder) == before


def test_a_part_or_a_navigation_log_is_an_input_too(deltat, demo, folder):
    shutil.copy(folder / "in.83P", folder / "out_0002.83P")
    shutil.copy(demo["nmea"], folder / "log")
    before = contents(folder)
    for command in ("copy out_0002.83P -o out.83P --split-size 50kB", "copy in.83P -o log --nav log"):
        assert "is also an input" in deltat(*command.split(), "--force", status=1).stderr
    assert contents(folder) == before


@linux
@pytest.mark.parametrize("command", [*COMMANDS, "demo ."])
@pytest.mark.slow
def test_a_read_only_folder(spawn, folder, command):
    def obey_permissions():
        ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)  # Root gives up CAP_DAC_OVERRIDE; anyone else never had it.

    before = contents(folder)
    folder.chmod(0o555)
    process = spawn(*command.split(), preexec_fn=obey_permissions, text=True)
    message = process.communicate()[1]
    folder.chmod(0o755)
    name = "demo.83P" if command == "demo ." else command.split()[3]
    not_warnings = [line for line in message.splitlines() if not line.startswith("warning: ")]
    assert (process.returncode, not_warnings) == (1, [f"error: {name}: Permission denied"])
    assert contents(folder) == before


@pytest.mark.parametrize("command", [*COMMANDS, *WRITERS])
def test_paths_with_spaces_and_accents(deltat, folder, command):
    verb, source, _, output, *options = command.split()
    odd = folder / "Levé à Tromsø [2]"
    odd.mkdir()
    shutil.copy(source, odd / f"línea 1 {source}")
    deltat(*command.split())
    deltat(verb, odd / f"línea 1 {source}", "-o", odd / f"sortie é {output}", *options)
    assert sorted(contents(odd)) == [f"línea 1 {source}", f"sortie é {output}"]
    is_named_inside = output.endswith((".nc", ".geojson", ".png", ".las", ".laz", ".tif"))
    size, expected = (odd / f"sortie é {output}").stat().st_size, (folder / output).stat().st_size
    assert size == pytest.approx(expected, rel=0.2 * is_named_inside, abs=0)
