"""`info` and `plot` of a cast or a tide file."""

import json

import pytest
from made_up_casts import CASTS

from deltat_io import DataWarning, FormatError, info
from deltat_io.plots import plot

RAW_CAST = "Cast time: 2024-05-06 12:30\nsv (m/s),depth (ft)\n0,0\n1500,10\n2900,15\n1490,20\n1491,12\n"
TIDE = "# Time zone: EST\ntime,level (cm)\n" + "".join(
    f"2024-05-06 {time},{level}\n"
    for time, level in [("07:00", 100), ("07:06", 110), ("07:12", -999), ("07:18", 120), ("07:24", 125), ("09:00", 150)]
)


def test_info_of_a_cast(deltat, tmp_path):
    (tmp_path / "cast.csv").write_bytes(RAW_CAST.encode())
    assert deltat("info", "cast.csv").stdout.splitlines()[3:] == [
        "  depth from      column 2 'depth (ft)', in ft",
        "  velocity from   column 1 'sv (m/s)', in m/s",
        "  cast            2024-05-06 12:30:00 UTC",
        "                  3.05 to 6.10 m deep, 1490.0 to 1500.0 m/s",
        "                  2 used; left out: 1 in air, 1 on the way up, 1 in spikes",
    ]
    summary = json.loads(deltat("info", "cast.csv", "--json").stdout)
    assert (summary["format"], summary["records"], summary["start"]) == ("cast", 5, "2024-05-06T12:30:00+00:00")
    assert summary["casts"][0]["depth"] == [3.048, 6.096]
    assert summary["casts"][0]["left_out"] == {"in_air": 1, "way_up": 1, "spike": 1}


def test_info_of_a_tide(deltat, tmp_path):
    (tmp_path / "tide.csv").write_bytes(TIDE.encode())
    text = deltat("info", "tide.csv").stdout
    assert "column 1 'time', in EST" in text
    assert "2024-05-06 12:00:00 UTC to 2024-05-06 14:00:00 UTC" in text
    assert "taken as UTC-5" in text
    summary = json.loads(deltat("info", "tide.csv", "--json").stdout)
    assert (summary["format"], summary["level"], summary["gaps"]) == ("tide", [1, 1.5], 1)
    assert summary["left_out"] == {"no_value": 1}


@pytest.mark.parametrize("kind", CASTS)
def test_info_knows_each_makers_kind(kind):
    summary = info(CASTS[kind].encode())
    assert summary["casts"][0]["time"] == "2024-05-06T12:30:00+00:00"


def test_info_takes_the_order_of_dates(deltat, tmp_path):
    (tmp_path / "tide.csv").write_text("time,level\n05/06/2024 12:00,1\n")
    assert "--date-order" in deltat("info", "tide.csv", status=1).stderr
    assert "2024-06-05 12:00:00" in deltat("info", "tide.csv", "--date-order", "dmy").stdout


def test_info_gives_the_cause_for_a_cast_that_cannot_be_used():
    with pytest.raises(FormatError, match="has no sound velocity"):
        info(b"pressure,temperature,salinity\n1,12,35\n2,11,35\n")


def test_bare_rows_are_a_probes_log_as_well_as_a_cast():
    summary = info(b"1.0 1500.25\n5.0 1495.5\n")
    assert (summary["format"], summary["records"], summary["damage"]) == ("SVP", 2, [])
    assert summary["casts"][0]["depth"] == [1, 5]


def test_a_track_with_heights_is_no_tide():
    track = b"time,lat,lon,height\n2024-05-06 12:00:00,50.1,1,1.2\n2024-05-06 12:00:01,50.2,1,1.3\n"
    with pytest.raises(FormatError, match="no record of a format we know"):
        info(track)
    assert info(track.replace(b"50.2", b"50.1"))["format"] == "tide"


def drawn(text):
    return {line.get_label(): line for line in plot(text.encode()).axes[0].lines}


def test_the_picture_of_a_cast_shows_what_was_left_out():
    lines = drawn(RAW_CAST)
    assert lines["used, 2024-05-06T12:30:00 UTC"].get_xydata().tolist() == [[1500, 3.048], [1490, 6.096]]
    assert lines["left out: 1 on the way up"].get_xdata().tolist() == [1491]
    (spike,) = lines["left out: 1 in spikes"].get_xydata()
    assert 1500 < spike[0] < 1502
    assert spike[1] == pytest.approx(4.572)


def test_the_picture_of_a_tide_breaks_at_a_gap():
    with pytest.warns(DataWarning, match="UTC-5"):
        lines = drawn(TIDE)
    assert lines["used"].get_ydata() == pytest.approx([1, 1.1, 1.2, 1.25, float("nan"), 1.5], nan_ok=True)
    assert str(lines["left out: 1 without a value"].get_xdata()[0]).startswith("2024-05-06T12:12")


def test_the_command_draws_a_cast(deltat, tmp_path):
    (tmp_path / "cast.csv").write_text(RAW_CAST)
    deltat("plot", "cast.csv", "-o", "cast.png")
    assert (tmp_path / "cast.png").read_bytes().startswith(b"\x89PNG")
    assert "no use for draft" in deltat("plot", "cast.csv", "-o", "b.png", "--draft", 1, status=1).stderr
