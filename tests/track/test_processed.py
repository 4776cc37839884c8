"""RTKLIB's .pos, GPX and MB-System's .fnv as tracks."""

import random
import warnings

import numpy as np
import pytest
from processed_tracks import EVERY_FORMAT, FNV, GPX, POS, START

from deltat_io import FormatError, read_track
from deltat_io.gps_time import utc_of
from deltat_io.track import Surface, antenna_heights

TIMES = START + np.arange(4) / 2
DEGREES = POS["degrees in GPS time"]
IN_A_MILLIMETRE = {"abs": 1e-8}


def read(text, **options):
    """The track, and all its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        track = read_track(text.encode() if isinstance(text, str) else text, **options)
    return track, "\n".join(str(warning.message) for warning in caught)


def assert_is_the_track(track, fixes=(0, 1, 2, 3)):
    fixes = np.array(fixes)
    assert track.curve("latitude").times.tolist() == TIMES[fixes].tolist()
    values = track.at(TIMES[fixes])
    assert values["latitude"] == pytest.approx(50.55 + 1e-5 * fixes, **IN_A_MILLIMETRE)
    assert values["longitude"] == pytest.approx(-0.45 - 2e-5 * fixes, **IN_A_MILLIMETRE)


@pytest.mark.parametrize("form", POS)
def test_every_form_of_pos_gives_the_same_fixes_and_only_fixed_heights(form):
    track, said = read(POS[form])
    assert_is_the_track(track)
    heights = antenna_heights(track)
    assert heights.curve.values == pytest.approx([47.25, 47.35, np.nan, 47.55], abs=2e-4, nan_ok=True)
    assert (heights.source.heights_above, said) == (Surface.ELLIPSOID, "")


def test_a_pos_says_what_its_heights_are_above():
    geodetic, _ = read(DEGREES.replace("ellipsoidal", "geodetic"))
    without_a_legend, _ = read(DEGREES.partition("\n")[2])
    assert antenna_heights(geodetic).source.heights_above is Surface.SEA_LEVEL
    assert antenna_heights(without_a_legend).source.heights_above is Surface.UNSTATED


def test_gps_time_is_ahead_by_the_leap_seconds_of_its_day():
    new_year_2017 = 1483228800
    in_utc = utc_of(new_year_2017 + np.array([16.5, 17.5, 18.0]))
    assert in_utc == pytest.approx([new_year_2017 - 0.5, np.nan, new_year_2017], abs=0, nan_ok=True)
    track, _ = read(DEGREES.replace("2024/05/17", "2014/05/17"))
    assert track.span()[0] == np.datetime64("2014-05-17T19:30:02").astype(int)


def test_a_pos_without_its_notes_must_be_told_its_time_scale():
    rows = "".join(DEGREES.splitlines(keepends=True)[2:])
    with pytest.raises(FormatError, match=r"GPS time or UTC, which are 18 s apart.*--nav-time"):
        read(rows)
    assert_is_the_track(read(rows, nav_time="gps")[0])


def test_the_scale_that_a_pos_states_is_not_overruled():
    assert_is_the_track(read(DEGREES, nav_time="utc")[0])


def test_a_backward_solution_and_joined_files_are_read():
    legend, titles, *rows = DEGREES.splitlines(keepends=True)
    assert_is_the_track(read("".join([legend, titles, rows[3], rows[2], legend, titles, rows[1], rows[0]]))[0])


def test_poor_fixes_are_counted_and_void_ones_left_out():
    track, said = read(DEGREES.replace("47.2500   1", "47.2500   0").replace("47.4500   2", "47.4500   5"))
    assert_is_the_track(track, fixes=(1, 2, 3))
    assert "1 rows with no fix" in said
    assert "1 fixes have Q=5" in said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (DEGREES.replace("WGS84", "Tokyo"), "datum Tokyo"),
        (DEGREES.replace("GPST", "TAI"), "in TAI"),
        (DEGREES + DEGREES.replace("GPST", "UTC"), "differ in their time scale"),
        (DEGREES + DEGREES.replace("ellipsoidal", "geodetic"), "differ in their heights"),
        (POS["baselines, with semicolons"].partition("\n")[2], "no note `% ref pos`"),
        (DEGREES.replace("2024/05/17", "05/06/2024"), "line 3 .* 05/06/2024 is no date such as"),
        (FNV.replace(" 19 30 ", " 20 30 "), "line 2 .* disagree with its Unix time"),
        (GPX.replace("<gpx", '<!DOCTYPE gpx [<!ENTITY a "50.55">]><gpx'), "has a DOCTYPE"),
        (GPX.replace("</name>", "</nam>"), "line 4 is not XML: mismatched tag"),
        (GPX.replace("Out", "<a>" * 100), "over 64 deep"),
        (GPX.replace("time>", "desc>"), "no track point with a position and a time. It has 4 track points with no"),
        ('<gpx><rte><rtept lat="1" lon="2"/></rte></gpx>', "1 points of routes"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_rightly_is_refused_with_its_cause(text, cause):
    with pytest.raises(FormatError, match=cause):
        read(text)


@pytest.mark.parametrize("text", [DEGREES, FNV], ids=["pos", "fnv"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
        lambda text: text.replace(" ", "\xa0").encode(),
        lambda text: text.replace(".", ",").encode(),
        lambda text: "\n\n".join(";".join(f'"{cell}"' for cell in line.split()) for line in text.splitlines()).encode(),
    ],
    ids=["UTF-16", "CR and a mark", "hard spaces", "decimal commas", "quoted cells"],
)
def test_a_file_that_was_saved_again_reads_the_same(text, save):
    track, said = read(save(text))
    assert_is_the_track(track)
    assert "not used for the track" not in said


@pytest.mark.parametrize(("text", "lost"), [(DEGREES, 4), (FNV, 12), (GPX, 30)], ids=["pos", "fnv", "gpx"])
def test_a_cut_end_costs_only_the_last_fix(text, lost):
    track, said = read(text[:-lost])
    assert_is_the_track(track, fixes=(0, 1, 2))
    assert "not used for the track: 1 " in said


def test_fnv_gives_knots_and_takes_a_steady_depth_for_a_draft():
    track, said = read(FNV)
    assert_is_the_track(track)
    values = {name: column[0] for name, column in track.at([START]).items() if np.isfinite(column[0])}
    expected = {"heading": 308, "speed_knots": 5, "roll": 2.5, "pitch": -1.5, "heave": 0.1}
    assert values == pytest.approx({"latitude": 50.55, "longitude": -0.45, **expected})
    assert "--draft 1.2" in said
    assert "heave is taken as positive up" in said


def test_a_depth_that_changes_is_the_sonars_own():
    track, said = read(FNV.replace("1.2000\t2.800", "30.5000\t2.800"))
    assert track.at(TIMES)["depth"].tolist() == [1.2, 1.2, 1.2, 30.5]
    assert "--source depth=none" in said


@pytest.mark.parametrize("ending", ["", " 0.0000 0.000 0.000 0.0000 -0.451 50.551 -0.449 50.549"])
def test_what_an_fnv_does_not_have_is_no_source(ending):
    rows = [" ".join(line.split()[:11]) + ending for line in FNV.splitlines()[1:]]
    track, _ = read("\n".join(rows))
    assert list(track.sources) == ["position", "heading", "speed"]


@pytest.mark.parametrize(
    "text",
    [
        GPX,
        "\n " + GPX,
        GPX.replace(' xmlns="http://www.topografix.com/GPX/1/1"', ""),
        GPX.replace("</", "<~").replace("<", "<g:").replace("<g:~", "</g:").replace("g:x:", "x:").replace("g:?", "?")
        .replace("xmlns=", "xmlns:g="),
        GPX.encode("utf-16"),
        GPX.replace("Out", "Baie d'été").replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    ],
    ids=["plain", "blank start", "no namespace", "a prefix", "UTF-16", "Latin-1"],
)  # fmt: skip
def test_gpx_joins_its_tracks_and_segments_and_applies_zones(text):
    track, said = read(text)
    assert_is_the_track(track)
    assert said == ""


def test_gpx_counts_void_points_and_times_with_no_zone():
    track, said = read(GPX.replace("<ele>1.6</ele>", "<fix>none</fix>").replace("01.500Z", "01.500"))
    assert_is_the_track(track, fixes=(1, 2, 3))
    assert "1 track points with no fix" in said
    assert "1 times name no zone" in said


def test_gpx_1_0_has_its_speed_in_metres_a_second():
    track, _ = read(GPX.replace("1/1", "1/0").replace("<ele>1.6</ele>", "<course>308</course><speed>2.572222</speed>"))
    values = track.at([START])
    assert (values["course"][0], values["speed_knots"][0]) == pytest.approx((308, 5))


def test_tracks_of_one_time_are_never_mixed():
    two_boats = GPX.replace("16:00:01-03:30", "19:30:00.25Z").replace('lat="50.5500', 'lat="50.6500', 3)
    track, said = read(two_boats)
    assert "--source position=track" in said
    track, _ = read(two_boats, source={"position": "track1"})
    assert track.curve("latitude").values.tolist() == [50.55, 50.65001]


@pytest.mark.parametrize(("start", "limit"), [(DEGREES, 256), (FNV, 256), (GPX, 64)], ids=["pos", "fnv", "gpx"])
def test_a_larger_file_is_refused(tmp_path, start, limit):
    with (tmp_path / "large").open("wb") as file:
        file.write(start.encode())
        file.truncate((limit << 20) + 1)
    with pytest.raises(FormatError, match=f"over {limit} MiB"):
        read_track(tmp_path / "large")


@pytest.mark.parametrize("seed", range(len(EVERY_FORMAT)))
def test_a_mangled_file_is_read_or_refused(seed):
    choose = random.Random(seed)
    pieces = [b"", b"nan", b"1e308", b"-", b",", b"\n", b"\0", b"9" * 30, b"<", b":", b"\xff", b" ", b"%"]
    taken = 0
    for _ in range(60):
        data = bytearray(EVERY_FORMAT[seed])
        for _ in range(choose.randint(1, 3)):
            place = choose.randrange(len(data))
            piece = choose.choice(pieces)
            data[place : place + choose.choice([len(piece), 1])] = piece
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", RuntimeWarning)
            try:
                track = read_track(bytes(data), nav_time="gps", nav_date="2024-05-17")
            except FormatError:
                continue
        taken += 1
        assert (np.abs(track.curve("latitude").values) <= 90).all()
    assert taken
