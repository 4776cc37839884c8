"""Options are declared once, and reach the command, Python, `help()`, mypy and settings files from there."""

import inspect
import pydoc
import subprocess
import sys
import warnings

import numpy as np
import pytest

import deltat_io
from deltat_io.convert import convert
from deltat_io.plots import depth_map, plot
from deltat_io.survey.options import Request
from deltat_schemas import ProfilePing

PING = ProfilePing.build(
    {
        "time": "2024-05-17T09:30:00",
        "latitude": 44.5,
        "longitude": -63.5,
        "heading": 0,
        "pitch": 0,
        "roll": 0,
        "sound_velocity": 1500,
        "start_angle": 0,
        "angle_increment": 1,
        "range_resolution": 0.01,
        "range_samples": [1000],
    }
)
"""One beam straight down, to 10 m."""


@pytest.fixture
def line(tmp_path):
    (tmp_path / "line.83P").write_bytes(PING)
    return tmp_path / "line.83P"


def depth_in(path):
    return float(path.read_text().split()[2])


def test_a_misspelt_keyword_gets_a_suggestion(line, tmp_path):
    with pytest.raises(TypeError, match=r"no option drft here\. Did you mean draft"):
        deltat_io.soundings(deltat_io.load(line), drft=1)
    with pytest.raises(TypeError, match="Did you mean max_depth"):
        convert(line, tmp_path / "a.xyz", maxdepth=1)
    with pytest.raises(TypeError, match="Did you mean clock_offset"):
        deltat_io.read_track(line, clock_ofset=1)
    with pytest.raises(ValueError, match="Did you mean draft"):
        plot(line, drft=1)


@pytest.mark.parametrize("function", [deltat_io.soundings, convert, plot, depth_map])
def test_help_lists_the_options(function):
    assert "max_depth: Leave out what is deeper" in pydoc.plain(pydoc.render_doc(function))
    assert inspect.signature(function).parameters["draft"].default == 0


@pytest.mark.slow
def test_mypy_catches_a_misspelt_keyword_and_a_wrong_type(tmp_path, pytestconfig):
    program = """import deltat_io
table = deltat_io.load("a.83P")
deltat_io.soundings(table, draft=1, nav=["gps.log"], clock_offset="2h", tide=1.5)
deltat_io.soundings(table, drft=1)
deltat_io.soundings(table, draft="deep")
"""
    # Only our own modules are followed, which makes it quick.
    settings = "[mypy]\nfollow_imports = skip\nignore_missing_imports = true\nno_site_packages = true\n"
    settings += f"mypy_path = {pytestconfig.rootpath}\n[mypy-deltat_io.*]\nfollow_imports = silent\n"
    (tmp_path / "mypy.ini").write_text(settings)
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    errors = [line for line in checked.stdout.splitlines() if ": error:" in line]
    assert len(errors) == 2, checked.stdout
    assert 'Unexpected keyword argument "drft"' in errors[0]
    assert 'Argument "draft"' in errors[1]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"draft": 10**400}, "draft takes a finite number"),
        ({"draft": "1"}, "draft takes a finite number, not '1'"),
        ({"mirror": "no"}, "mirror takes True or False"),
        ({"tilt_axis": "yaw"}, "tilt_axis takes roll or pitch"),
        ({"max_gap": "soon"}, "max_gap takes a time such as 90s"),
        ({"layback": "far"}, "layback takes a number, or file"),
    ],
)
def test_a_wrong_value_is_refused_by_the_options_name(line, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        deltat_io.soundings(deltat_io.load(line), **options)


def test_a_picture_takes_the_option_source_and_a_file_by_that_name(deltat, line):
    drawn = deltat("plot", line, "-o", "a.png", "--picture", "profile", "--source", "heading=none")
    assert "neither a heading nor a course" in drawn.stderr
    assert "ping 0" in plot(source=line, picture="profile").get_suptitle()


def test_settings_serve_the_command_and_python(deltat, line, tmp_path):
    (tmp_path / "boat.toml").write_text("draft = 0.5\ntide = 2\n")
    deltat("convert", line, "-o", "a.xyz", "--settings", "boat.toml")
    assert depth_in(tmp_path / "a.xyz") == 8.5
    assert deltat_io.soundings(deltat_io.load(line), settings="boat.toml").depth == 8.5


def test_a_direct_option_wins_even_with_its_default_value_and_so_does_a_later_file(deltat, line, tmp_path):
    (tmp_path / "boat.toml").write_text("draft = 0.5\nz_up = true\n")
    (tmp_path / "today.toml").write_text("draft = 0.75\n")
    deltat("convert", line, "-o", "a.xyz", "--settings", "boat.toml", "--draft", "0", "--no-z-up")
    deltat("convert", line, "-o", "b.xyz", "--settings", "boat.toml", "--settings", "today.toml")
    assert depth_in(tmp_path / "a.xyz") == 10
    assert depth_in(tmp_path / "b.xyz") == -10.75


def test_paths_start_from_the_folder_of_the_settings(deltat, line, tmp_path):
    (tmp_path / "survey").mkdir()
    (tmp_path / "survey" / "tide.csv").write_text("time,level\n2024-05-17 09:20,1\n2024-05-17 09:40,2\n")
    (tmp_path / "survey" / "survey.toml").write_text("tide = 'tide.csv'\n")
    deltat("convert", line, "-o", "a.xyz", "--settings", "survey/survey.toml")
    assert depth_in(tmp_path / "a.xyz") == 8.5
    refused = deltat("convert", line, "-o", "survey/tide.csv", "--force", "--settings", "survey/survey.toml", status=1)
    assert "input" in refused.stderr


def test_a_setting_of_another_output_is_no_error_and_no_warning(line, tmp_path):
    settings = tmp_path / "all.toml"
    settings.write_text(
        "cell_size = 2\nground_range = true\npicture = 'profile'\nping = 0\njobs = 2\ndraft = 1\ntide = 0"
    )
    with warnings.catch_warnings(action="error", category=deltat_io.DataWarning):
        convert(line, tmp_path / "a.xyz", settings=settings)
        convert(line, tmp_path / "a.geojson", settings=settings)
        assert "ping 0" in plot(line, settings=settings).get_suptitle()
    assert depth_in(tmp_path / "a.xyz") == 11


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_as_windows_saves_them_and_with_the_flags_dashes(line, tmp_path, encoding):
    (tmp_path / "boat.toml").write_bytes("# Båt\r\nroll-offset = 60\r\n".encode(encoding))
    found = deltat_io.soundings(deltat_io.load(line), settings=tmp_path / "boat.toml")
    np.testing.assert_allclose(found.depth, 5, atol=1e-5)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("drfat = 1", r"boat.toml: there is no option drfat here\. Did you mean draft"),
        ("cell_size = 'fine'", "boat.toml: cell_size takes a finite number"),
        ("draft = 0,6", "boat.toml: not TOML: .*line 1"),
        ("[boat]\ndraft = 1", r"Remove the line \[boat\]"),
        ('nav = "logs\\nav.log"', "Put a Windows path in single quotes"),
        ("settings = 'other.toml'", "cannot stand in a settings file"),
        ("max_depth = 1\nmax-depth = 2", "max_depth is given twice"),
    ],
)
def test_wrong_settings_are_refused_with_the_place_and_the_cause(line, tmp_path, text, complaint):
    (tmp_path / "boat.toml").write_text(text)
    with pytest.raises(ValueError, match=complaint):
        convert(line, tmp_path / "a.xyz", settings=tmp_path / "boat.toml")


def test_a_latency_replaces_only_that_of_its_own_quantity(tmp_path):
    (tmp_path / "boat.toml").write_text("latency = { position = '0.2s', heading = '10ms' }")
    (tmp_path / "patch.toml").write_text("latency = { attitude = '40ms' }")
    request = Request.of({"settings": [tmp_path / "boat.toml", tmp_path / "patch.toml"], "latency": ["heading=0s"]})
    assert request.options["latency"] == {"position": 0.2, "attitude": 0.04, "heading": 0}
