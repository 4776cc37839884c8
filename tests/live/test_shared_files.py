"""A recording is never destroyed: not by a second recorder, and not by a restart after a power cut."""

import errno
import sys
from pathlib import Path

import pytest
from log_lines import hdt, log
from vendor_tables import IMAGENEX

from deltat_io import DamageWarning, DataWarning, FormatError, copy, read
from deltat_io.live import Recorder, locks

PING = IMAGENEX["83P 1.10"].data
LINE = log([hdt(1)])


@pytest.mark.parametrize("has_begun", [False, True])
@pytest.mark.parametrize("options", [{}, {"append": True}, {"overwrite": True}])
def test_a_second_recorder_is_refused(tmp_path, options, has_begun):
    path = tmp_path / "a.83P"
    with Recorder(path) as first:
        if has_begun:
            first.write(PING)
        with pytest.raises(FileExistsError), Recorder(path, **options):
            pass
        first.write(PING)
        assert len(list(read(path))) == 1 + has_begun  # A reader is not locked out.
    assert path.read_bytes() == PING * (1 + has_begun)


def test_a_recorder_in_another_process_is_respected_until_it_dies(deltat, spawn):
    first = spawn("listen", "udp://127.0.0.1:0", "-o", "a.83P")
    assert b"listening" in first.stderr.readline()
    refusal = deltat("listen", "udp://127.0.0.1:0", "-o", "a.83P", "--force", "--timeout", 1, status=1)
    assert "a.83P: another recorder has it open" in refusal.stderr
    first.kill()
    first.wait()
    with Recorder("a.83P") as recorder:
        recorder.write(PING)
    assert Path("a.83P").read_bytes() == PING


@pytest.mark.skipif(sys.platform == "win32", reason="there, a file that is open keeps its name")
@pytest.mark.parametrize("later_pings", [0, 2])
@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_recording_that_is_deleted_or_replaced_meanwhile_is_saved(tmp_path, is_replaced, later_pings):
    path = tmp_path / "a.83P"
    with pytest.warns(DataWarning, match="the recording is now .*a_0001.83P") as said, Recorder(path) as recorder:
        recorder.write(PING * 300)
        if is_replaced:
            copy(PING, path, force=True)
        else:
            path.unlink()
        for _ in range(later_pings):
            recorder.write(PING)
    assert (recorder.paths, len(said)) == ([tmp_path / "a_0001.83P"], 1)
    assert recorder.paths[0].read_bytes() == PING * (300 + later_pings)
    assert not is_replaced or path.read_bytes() == PING


@pytest.mark.skipif(sys.platform == "win32", reason="there, a file that is open keeps its name")
def test_a_recording_that_is_moved_goes_on_under_its_new_name(tmp_path):
    with Recorder(tmp_path / "a.83P") as recorder:
        recorder.write(PING)
        (tmp_path / "a.83P").rename(tmp_path / "b.83P")
        recorder.write(PING)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"b.83P": PING * 2}


@pytest.mark.parametrize(("name", "options"), [("a.83P", {"rotate_bytes": 9999}), ("%Y.83P", {"overwrite": True})])
def test_recorders_that_choose_their_names_pass_each_other(tmp_path, name, options):
    with Recorder(tmp_path / name, **options) as first, Recorder(tmp_path / name, **options) as second:
        second.write(PING * 2)
        first.write(PING)
    assert [path.read_bytes() for path in first.paths + second.paths] == [PING, PING * 2]


@pytest.mark.parametrize("gets_a_record", [False, True])
def test_where_there_are_no_locks_the_one_that_waited_still_destroys_nothing(tmp_path, monkeypatch, gets_a_record):
    def no_locks(file):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locks, "_lock", no_locks)
    with Recorder(tmp_path / "a") as waiting:
        with Recorder(tmp_path / "a") as other:
            other.write(PING * 3)
        if gets_a_record:
            with pytest.raises(FileExistsError):
                waiting.write(PING)
    assert (tmp_path / "a").read_bytes() == PING * 3


@pytest.mark.parametrize(
    ("record", "zeroed"),
    [(PING, 512), (PING, 70_000), (PING, 10**6), (LINE, 512)],
    ids=["a sector", "many sectors", "all of it", "a log"],
)
def test_appending_after_a_power_cut_zeroed_the_start(tmp_path, record, zeroed):
    old = bytearray(record * 300)
    old[:zeroed] = bytes(min(zeroed, len(old)))
    (tmp_path / "a").write_bytes(old)
    with Recorder(tmp_path / "a", append=True) as recorder, pytest.warns(DataWarning, match="going on after"):
        recorder.write(record)
    assert (tmp_path / "a").read_bytes() == old + record
    with pytest.warns(DamageWarning):
        assert len(list(read(tmp_path / "a"))) == old.count(record) + 1


@pytest.mark.parametrize(
    ("old", "new"),
    [(bytes(512) + PING * 3, LINE), (bytes(512) + LINE * 30, PING), (b"Notes of the day\r\n", PING)],
    ids=["lines after pings", "pings after lines", "pings after notes"],
)
def test_a_zeroed_start_hides_no_other_format(tmp_path, old, new):
    (tmp_path / "a").write_bytes(old)
    with Recorder(tmp_path / "a", append=True) as recorder, pytest.raises(FormatError, match="another format"):
        recorder.write(new)
    assert (tmp_path / "a").read_bytes() == old


def test_senders_past_the_limit_share_one_file(tmp_path):
    ping = next(read(PING))
    with Recorder(tmp_path / "{sender}.83P") as recorder, pytest.warns(DataWarning, match="over 64 senders") as said:
        for port in [*range(70), 0]:
            recorder.write(ping | {"_sender": f"127.0.0.1:{port}"})
    pings = {path.stem: path.stat().st_size // len(PING) for path in tmp_path.iterdir()}
    assert (len(pings), pings["127.0.0.1_0"], pings["others"], len(said)) == (65, 2, 6, 1)


def test_a_senders_old_file_does_not_end_the_recording(tmp_path):
    (tmp_path / "127.0.0.1_7.83P").write_bytes(b"old")
    with Recorder(tmp_path / "{sender}.83P") as recorder:
        recorder.write(next(read(PING)) | {"_sender": "127.0.0.1:7"})
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert files == {"127.0.0.1_7.83P": b"old", "127.0.0.1_7_0001.83P": PING}
