import numpy as np
import pytest

import deltat_io
from deltat_io import FormatError, load, read_track, soundings
from deltat_io.convert import convert

pandas = pytest.importorskip("pandas")

MIDDLE = ["2024-05-17T09:30:02"]


@pytest.fixture
def frame():
    return pandas.DataFrame(
        {
            "time": pandas.to_datetime(["2024-05-17 09:30:00", "2024-05-17 09:30:04"]),
            "Lat": [0.00001, 0.00003],
            "Lon": [-63.45, -63.45],
            "heave (cm)": [12, -8],
        }
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("time"),
        lambda frame: frame.set_index("time", drop=False),
        lambda frame: frame.set_index("time").rename_axis(None),
        lambda frame: frame.set_index("time").tz_localize("UTC").tz_convert("America/Halifax"),
        lambda frame: frame.assign(time=frame["time"] + pandas.Timedelta(1, "ns")),
        lambda frame: frame.assign(time=[1715938200.0, 1715938204.0]),
        lambda frame: frame.assign(time=["17 May 2024 09:30:00", "17 May 2024 09:30:04"]),
        lambda frame: frame.reindex([0, 5, 1]),
        lambda frame: frame.convert_dtypes(),
    ],
    ids=["column", "index", "both", "unnamed", "zone", "nanoseconds", "unix", "text", "empty row", "nullable"],
)
def test_it_reads_as_its_csv_would(frame, change):
    track = read_track(change(frame))
    assert isinstance(track, deltat_io.Track)
    found = track.at(MIDDLE)
    assert (found["latitude"], found["heave"]) == (pytest.approx([0.00002]), pytest.approx([0.02]))


@pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")
def test_jobs_take_it_alone_or_among_logs(frame, demo, tmp_path):
    table = load(demo["83P"])[:10]
    assert np.nanmax(np.abs(soundings(table, nav=frame).latitude)) < 0.001
    convert(table, tmp_path / "a.xyz", nav=[frame[["time", "heave (cm)"]], frame[["time", "Lat", "Lon"]]])
    assert np.abs(np.loadtxt(tmp_path / "a.xyz")[:, 1]).max() < 0.001


def test_one_without_times_is_refused(frame):
    with pytest.raises(FormatError, match="DataFrame needs a column or an index named time"):
        read_track(frame.drop(columns="time"))
