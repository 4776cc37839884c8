"""Faults that Windows shows first. They are tested on every system."""

import errno
import io
import stat

import pytest
from vendor_tables import IMAGENEX

from deltat_io import copy
from deltat_io.output import whole_path

PING = IMAGENEX["83P 1.10"].data


class LostShare(io.BytesIO):
    name = "share.83P"

    def read(self, size=-1):
        if self.tell():
            raise OSError(errno.EINVAL, "Invalid argument")
        return super().read(size)


def test_a_failed_read_is_blamed_on_its_input(tmp_path):
    with pytest.raises(OSError, match=r"Invalid argument: 'share\.83P'"):
        copy(LostShare(PING * 9), tmp_path / "out.83P")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("command", [["copy", "-o", "-"], ["info"], ["dump"]])
def test_a_failed_read_is_no_closed_pipe(deltat, tmp_path, monkeypatch, command):
    (tmp_path / "share.83P").write_bytes(PING)
    monkeypatch.setattr(
        "deltat_io.stream.source._file_chunks", lambda *_: [share := LostShare(PING), share.read(), share.read()]
    )
    monkeypatch.setattr("deltat_io.cli.guard._IS_WINDOWS", True)
    assert deltat(*command, "share.83P", status=1).stderr == "error: share.83P: Invalid argument\n"


def test_a_closed_pipe_is_silent_for_any_number_of_files(spawn, tmp_path):
    (tmp_path / "a.83P").write_bytes(PING)
    process = spawn("info", *["a.83P"] * 50)
    process.stdout.close()
    assert (process.stderr.read(), process.wait(60)) == (b"", 0)


def test_a_wildcard_that_matches_nothing(deltat):
    assert "*.83P: no file matches" in deltat("info", "*.83P", status=1).stderr


def test_schema_writes_a_file(deltat, tmp_path):
    deltat("schema", "83P", "--as", "c", "-o", "ping.h")
    assert (tmp_path / "ping.h").read_bytes() == deltat("schema", "83P", "--as", "c").stdout_bytes


def test_force_replaces_a_file_that_is_read_only(deltat, tmp_path):
    (tmp_path / "a.83P").write_bytes(b"old")
    (tmp_path / "a.83P").chmod(stat.S_IREAD)
    deltat("copy", "-", "-o", "a.83P", "--force", stdin=PING)
    assert [(path.read_bytes(), path.stat().st_mode & stat.S_IWRITE) for path in tmp_path.iterdir()] == [(PING, 0)]


def test_an_output_that_its_writer_left_empty_replaces_nothing(tmp_path):
    (tmp_path / "a.nc").write_bytes(b"good")
    with pytest.raises(OSError, match="left it empty"), whole_path(tmp_path / "a.nc"):
        pass
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"good"]


def test_an_output_is_synced_before_it_replaces_another(tmp_path, monkeypatch):
    (tmp_path / "a.83P").write_bytes(b"old")
    seen = []
    monkeypatch.setattr("os.fsync", lambda _: seen.append(sorted(path.read_bytes() for path in tmp_path.iterdir())))
    copy(PING, tmp_path / "a.83P", force=True)
    assert seen == [[PING, b"old"]]
