import json
import shutil
from datetime import datetime
from functools import partial
from pathlib import Path

import pytest
from vendor_tables import EXAMPLES, IMAGENEX, JSF, differing, patched

from deltat_io import read
from deltat_io.demo import BAY, FILES
from deltat_schemas import ProfilePing

PING = IMAGENEX["83P 1.10"].data
DATA = Path(__file__).parents[1] / "data"


def pings(*changes):
    return b"".join(ProfilePing.build({**ProfilePing.parse(PING), **change}) for change in changes)


def test_demo(deltat, demo, bay, monkeypatch):
    # The fixtures have run these same functions already, and they take seconds.
    for makers, folder in ((FILES, demo["83P"].parent), (BAY, bay)):
        for name in makers:
            monkeypatch.setitem(makers, name, partial(shutil.copy, folder / name))
    assert deltat("demo", "survey").stdout.count("built back to identical bytes") == 5
    assert deltat("check", "survey").stdout.count("no damage, no doubtful values") == 4
    assert "add --force" in deltat("demo", "survey", status=1).stderr


def test_info(deltat, tmp_path):
    times = [datetime(2024, 5, 17, 9, 30, 0, 200_000 * n) for n in (0, 1, 4)]
    data = pings(
        *(
            {"time": t, "ping_number": n, "longitude": lon}
            for t, n, lon in zip(times, (7, 8, 11), (179.5, -179.75, None), strict=True)
        )
    )
    (tmp_path / "a").write_bytes(data + b"junk")
    summary = json.loads(deltat("info", "a", "--json").stdout)
    expected = {"format": "83P", "records": 3, "start": "2024-05-17T09:30:00.000", "end": "2024-05-17T09:30:00.800"}
    expected |= {"damaged_bytes": 4, "missing_pings": 2, "range": [300, 300], "versions": {"10": 3}}
    assert {key: summary[key] for key in expected} == expected
    assert (summary["bounding_box"]["west"], summary["bounding_box"]["east"]) == (179.5, -179.75)
    text = deltat("info", "a").stdout
    assert all(words in text for words in ("version 1.10", "2 missing", "sensor little; offset big", "4 at byte 786"))


def test_info_on_jsf(deltat, demo):
    summary = json.loads(deltat("info", "--json", "-", stdin=demo["jsf"].read_bytes()).stdout)
    assert (summary["start"], summary["messages"]) == (
        "2024-05-17T09:30:00.000+00:00",
        {"80": 750, "182": 1, "2002": 60, "2020": 300},
    )
    assert [(c["subsystem"], c["channel"], c["pings"], c["ping_rate"]) for c in summary["channels"]] == [
        (0, 0, 150, 2.5),
        (20, 0, 300, 5),
        (20, 1, 300, 5),
    ]


@pytest.mark.parametrize("command", ["info", "check"])
def test_every_record_can_be_summarised_and_a_bad_file_stops_no_other(deltat, tmp_path, command):
    for name, data in {"i": IMAGENEX, "j": JSF, "empty": {}}.items():
        (tmp_path / name).write_bytes(b"".join(example.data for example in data.values()))
    (tmp_path / "text").write_text("hello")
    result = deltat(command, "missing", "text", "i", "j", "empty", status=1)
    assert "missing: No such file" in result.stderr
    assert "text is not DeltaT, JSF or sensor data" in result.stderr
    assert "empty" in result.stdout


def test_check(deltat, tmp_path):
    odd = pings(
        {"sound_velocity": 148.0}, {"ping_number": 4_000_000_005, "time": datetime(2024, 5, 17, 9, 30, 44, 678_000)}
    )
    (tmp_path / "a").write_bytes(odd + patched(PING, 8, bytes(11)))
    assert deltat("check", "a").stdout.splitlines() == [
        "a: record 0 at byte 0: sound_velocity is not between 1350 and 1700: 148.0",
        "a: record 1 at byte 262: time steps back, in seconds: 1.0",
        "a: record 1 at byte 262: pings are missing before this one: 3",
        "a: record 2 at byte 524: time is unreadable",
        "a: no damage, 4 doubtful values",
    ]
    (tmp_path / "a").write_bytes(PING + PING[:50])
    assert "a: byte 262: damage: 50 bytes" in deltat("check", "a", status=1).stdout


def strict_json(text):
    return [json.loads(line, parse_constant=pytest.fail) for line in text.splitlines()]


def test_dump_and_build_reproduce_a_damaged_file(deltat):
    data = b"junk" + patched(PING, 128, b"\1\0\xc0\x7f") + PING[:70] + PING + bytes(2_500_000)
    dumped = deltat("dump", "-", stdin=data).stdout
    lines = strict_json(dumped)
    assert [line["kind"] for line in lines] == ["damage", "83P", "damage", "83P"] + ["damage"] * 3
    assert (lines[1]["heave"], lines[1]["time"], lines[2]["offset"]) == (None, "2024-05-17T09:30:45.678", 266)
    assert deltat("build", "-", "-o", "-", stdin=dumped).stdout_bytes == data


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_edit_in_a_dump_takes_effect_however_it_is_saved(deltat, tmp_path, encoding):
    dumped = deltat("dump", "-", stdin=PING).stdout.replace('"sound_velocity":1487.6', '"sound_velocity": 1402')
    (tmp_path / "a.jsonl").write_bytes(f"\n{dumped}\n".replace("\n", "\r\n").encode(encoding))
    deltat("build", "a.jsonl", "-o", "a.83P")
    assert differing(PING, (tmp_path / "a.83P").read_bytes()) == {83, 84}


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('{"kind":"83P","pitch":-95}', "line 2: pitch -95 does not fit"),
        ('{"kind":"83P","pich":1}', "line 2: pich is not a field"),
        ('{"kind":"83P","time":"noon"}', "line 2: time takes a time such as"),
        ('{"kind":"83P","_source":{"fixed":"00"}}', "line 2: _source is not that of a ProfilePing"),
        ('{"kind":"JSF","body":{"samples":[[1,2],[3]]}}', "line 2: samples takes rows of equal length"),
        ('{"kind":"damage","data":"xyz"}', "line 2: data must hold"),
        ('{"pitch":1}', "line 2: kind must be one of"),
        ('{"kind":', "line 2, column 9: not JSON"),
        ("[1]", "line 2: expected a JSON object"),
    ],
)
def test_a_bad_line_is_named(deltat, tmp_path, line, complaint):
    assert complaint in deltat("build", "-", "-o", "a", stdin=f'{{"kind":"83Z"}}\n{line}\n', status=1).stderr
    assert not list(tmp_path.iterdir())


def test_dumps_of_the_first_release_still_build(deltat):
    """The file holds every example of `vendor_tables`. Never write it anew: add to it."""
    built = deltat("build", DATA / "dump-0.1.jsonl", "-o", "-").stdout_bytes
    later = ("837 IVX", "3041", "4000", "4034")
    assert built == b"".join(example.data for name, example in EXAMPLES.items() if not name.startswith(later))


def test_head_ends_quietly(spawn, demo):
    process = spawn("dump", demo["83P"])
    assert json.loads(process.stdout.readline())["ping_number"] == 1
    process.stdout.close()
    assert (process.wait(60), process.stderr.read()) == (0, b"")


def test_copy_joins_and_repairs(deltat, tmp_path):
    (tmp_path / "a").write_bytes(PING + b"junk")
    assert "warning: a: 4 damaged bytes at byte 262" in deltat("copy", "a", "a", "-o", "b").stderr
    assert (tmp_path / "b").read_bytes() == PING * 2
    assert deltat("copy", "a", "a", "-o", "-", "--keep-damage").stdout_bytes == (PING + b"junk") * 2


@pytest.mark.parametrize(
    ("options", "numbers"),
    [
        (["--start", "2024-05-17 09:30:16", "--end", "2024-05-17T11:30:16.32+02:00"], [101, 102, 103]),
        (["--first-ping", 916], [916, 917]),
        (["--last-ping", 0, "--first-ping", 0], None),
    ],
)
def test_copy_selects_pings(deltat, demo, options, numbers):
    result = deltat("copy", demo["83P"], "-o", "-", *options, status=0 if numbers else 1)
    assert [ping.ping_number for ping in read(result.stdout_bytes)] == (numbers or [])


def test_copy_selects_jsf_messages(deltat, demo):
    def copied(*options):
        return {
            (m.message_type, m.subsystem, m.channel)
            for m in read(deltat("copy", demo["jsf"], "-o", "-", *options).stdout_bytes)
        }

    assert copied("--subsystem", 20, "--channel", 1) == {(80, 20, 1)}
    assert copied("--message-type", 182, "--message-type", 2002) == {(182, 0, 0), (2002, 100, 2)}
    assert copied("--end", "2024-05-17T09:30:00", "--subsystem", 0) == {(182, 0, 0), (80, 0, 0)}


def test_copy_sets_fields_and_nothing_else(deltat):
    comment = b"83P\0\1\0##hello".ljust(256, b"\0")
    copied = deltat(
        "copy", "-", "-o", "-", "--set", "sound_velocity=1402", "--set", "roll=none", stdin=comment + PING
    ).stdout_bytes
    assert differing(comment + PING, copied) == {256 + place for place in (66, 67, 83, 84)}
    data = JSF["80 format 0"].data + JSF["2060"].data + JSF["2002"].data
    trace, pressure, text = read(
        deltat("copy", "-", "-o", "-", "--set", "80.depth=5", "--set", "text=hi", stdin=data).stdout_bytes
    )
    assert (trace.body.depth, pressure.body.depth, text.body.text) == (5, 10, "hi")


@pytest.mark.parametrize(
    ("options", "status", "complaint"),
    [
        (["--set", "pich=1"], 1, "did you mean pitch?"),
        (["--set", "pitch=1,5"], 1, "pitch takes a finite number, not '1,5'"),
        (["--set", "pitch"], 2, "expected FIELD=VALUE"),
        (["--start", "noon"], 2, "expected a time such as"),
        (["--subsystem", 20], 1, "is not JSF"),
        (["--split-size", "big"], 2, "500MB"),
        (["jsf"], 1, "cannot be joined"),
    ],
)
def test_copy_refuses(deltat, tmp_path, options, status, complaint):
    (tmp_path / "a").write_bytes(PING)
    (tmp_path / "jsf").write_bytes(JSF["2020"].data)
    assert complaint in deltat("copy", "a", *options, "-o", "b", status=status).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "jsf"]


@pytest.mark.parametrize(
    ("options", "counts"), [(["--split-time", "1min"], [375, 375, 167]), (["--split-size", "1MB"], [459, 458])]
)
def test_copy_splits(deltat, demo, tmp_path, options, counts):
    deltat("copy", demo["83P"], "-o", "part.83P", *options)
    parts = sorted(tmp_path.iterdir())
    assert [(part.name, part.stat().st_size // 2176) for part in parts] == [
        (f"part_000{n}.83P", count) for n, count in enumerate(counts, 1)
    ]
    assert b"".join(part.read_bytes() for part in parts) == demo["83P"].read_bytes()
    assert "add --force" in deltat("copy", demo["83P"], "-o", "part.83P", *options, status=1).stderr


def test_copy_gives_each_input_its_own_output(deltat, tmp_path):
    for name, data in {"a.83P": PING, "bad.83P": b"PK\3\4", "c.83P": PING * 2, "._c.83P": b"\0\5"}.items():
        (tmp_path / name).write_bytes(data)
    result = deltat("copy", ".", "-o", "new/{name}.83P", "--set", "sound_velocity=1402", status=1)
    assert result.stderr.count("error: ") == result.stderr.count("error: bad.83P is not") == 1
    written = {path.name: [ping.sound_velocity for ping in read(path)] for path in (tmp_path / "new").iterdir()}
    assert written == {"a.83P": [1402], "c.83P": [1402, 1402]}
    assert "is also an input" in deltat("copy", "a.83P", "-o", "{name}.83P", "--force", status=1).stderr


@pytest.mark.parametrize(
    ("output", "status", "complaint"),
    [("a.xyz", 2, "use deltat convert"), ("new/", 2, "is a folder"), ("new/a", 1, "its folder does not exist")],
)
def test_copy_refuses_a_misleading_output(deltat, tmp_path, output, status, complaint):
    assert complaint in deltat("copy", "-", "-o", output, stdin=PING, status=status).stderr
    assert not list(tmp_path.iterdir())


def test_a_day_as_the_end_includes_that_day(deltat, demo):
    assert "917 of 917" in deltat("copy", demo["83P"], "-o", "day.83P", "--end", "2024-05-17").stderr


def test_check_says_that_a_file_is_empty(deltat):
    assert "empty" in deltat("check", "-", stdin=b"").stdout
    assert "empty" not in deltat("check", "-", stdin=PING).stdout
    assert "empty" not in deltat("check", "-", stdin=b"$HEHDT,84.44,T*23\r\n").stdout
