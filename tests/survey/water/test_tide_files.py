"""Tide files as gauges and their offices write them."""

from datetime import UTC, datetime

import pytest

from deltat_io import DataWarning, FormatError
from deltat_io.survey.water import read_tide

NOON = datetime(2024, 5, 17, 12, tzinfo=UTC).timestamp()


def readings(text):
    """Minutes from noon, and metres."""
    curve = read_tide(text.encode()).levels
    return ((curve.times - NOON) / 60).tolist(), curve.values.round(4).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "# Time zone: EST\nTime,Level\n2024-05-17 07:00,1\n2024-05-17 08:00,1.5\n",
        "Station,1\nTime_zone,AST\nObs_date,SLEV(metres)\n2024/05/17 08:00,1\n2024/05/17 09:00,1.5\n",
        "All times are PDT\n2024-05-17 05:00 1\n2024-05-17 06:00 1.5\n",
        "Time EST,Level\n2024-05-17 07:00,1\n2024-05-17 08:00,1.5\n",
        "datetime\ttz_cd\tlevel\n2024-05-17 07:00\tEST\t1\n2024-05-17 09:00\tEDT\t1.5\n",
        "2024-05-17 14:00 CEST 1\n2024-05-17 15:00 CEST 1.5\n",
    ],
)
def test_a_zone_is_applied_and_its_offset_is_said(text):
    with pytest.warns(DataWarning, match=r"its times are in [A-Z]+, which is taken as UTC[-+]\d"):
        assert readings(text) == ([0, 60], [1, 1.5])


@pytest.mark.parametrize(
    "text",
    [
        "Time (UTC+9:30),Level\n2024-05-17 21:30,1\n2024-05-17 22:30,1.5\n",
        "Local time (UTC-3)\ntime,level\n2024-05-17 09:00,1\n2024-05-17 10:00,1.5\n",
        "Retrieved 10:00 EDT\ntime,level\n2024-05-17 12:00,1\n2024-05-17 13:00,1.5\n",
        "202405171200 1\n202405171300 1.5\n",
        "time,level\n2024051712,1\n2024051713,1.5\n",
        "20240517T120000Z,1\n20240517T130000Z,1.5\n",
        "2024 5 17 12 0 0 1.0\n2024 5 17 13 0 0 1.5\n",
        "Year,Month,Day,Hour,Minute,Second,Level\n2024,5,17,12,0,0,1\n2024,5,17,13,0,0,1.5\n",
        "Units: Metric\nTime Zone: GMT\n\nDate \t\tDay\tTime\tPred\n2024/05/17\tFri\t12:00 PM\t1\n"
        "2024/05/17\tFri\t01:00 PM\t1.5\n",
        "Units: cm\nDate Time,Water Level\n2024-05-17 12:00,100\n2024-05-17 13:00,150\n",
    ],
)
@pytest.mark.filterwarnings("error")
def test_spellings_of_time_that_leave_no_doubt(text):
    assert readings(text) == ([0, 60], [1, 1.5])


@pytest.mark.parametrize(
    "header",
    [
        "Time Zone: LST/LDT\ntime,level",
        "Times are in local time\ntime,level",
        "Time (XYT),level",
        "# Time zone: Europe/Paris\ntime,level",
        "Pacific Standard Time\ntime,level",
    ],
)
def test_a_zone_with_no_known_offset_is_refused(header):
    with pytest.raises(FormatError, match=r"is not in UTC but in .* time \(UTC-5\)"):
        readings(header + "\n2024-05-17 12:00,1\n")


def test_noaas_download_across_the_end_of_its_verified_month():
    text = (
        '"Date","Time (GMT)","Predicted (ft)","Preliminary (ft)","Verified (ft)"\n'
        '"2024/05/17","12:00","9","-","10"\n"2024/05/17","12:06","9","10.5","-"\n'
    )
    with pytest.warns(DataWarning, match=r"from 'Verified .ft.', then 'Preliminary .ft.', and not 'Predicted"):
        assert readings(text) == ([0, 6], [3.048, 3.2004])


@pytest.mark.parametrize("mark", ["-999", "-99.99", "9999", "-9.999", "-32767", "NaN", ""])
def test_a_mark_for_no_value_is_a_gap(mark):
    with pytest.warns(DataWarning, match=r"1 of 3 readings are not used: 1 without a value \(from line 3\)"):
        found = readings(f"time,level\n2024-05-17 12:00,1\n2024-05-17 12:06,{mark}\n2024-05-17 12:12,1.1\n")
    assert found == ([0, 12], [1, 1.1])


def test_nines_that_fit_their_neighbours_are_a_level():
    text = "time,level (mm)\n2024-05-17 12:00,990\n2024-05-17 12:06,999\n2024-05-17 12:12,1010\n"
    assert readings(text)[1] == [0.99, 0.999, 1.01]


@pytest.mark.parametrize("marks", [("H", "L"), ("", "")])
def test_a_table_of_high_and_low_waters_is_refused_for_what_it_is(marks):
    turns = [("02:10", 3.1), ("08:25", 0.4), ("14:37", 3.0), ("20:50", 0.5)]
    rows = [f"2024-05-17 {time},{level},{marks[row % 2]}\n" for row, (time, level) in enumerate(turns)]
    with pytest.raises(FormatError, match="is a table of high and low waters"):
        readings("Date Time,Prediction,Type\n" + "".join(rows))


def test_one_wild_level_costs_only_itself():
    levels = [1.0] * 12
    levels[5] = 7.3
    text = "".join(f"2024-05-17 12:{minute:02} {level}\n" for minute, level in enumerate(levels))
    with pytest.warns(DataWarning, match=r"1 of 12 readings are not used: 1 in spikes \(from line 6\)"):
        assert readings(text)[1] == [1] * 11


def test_a_prediction_in_place_of_an_empty_measurement_is_said():
    with pytest.warns(DataWarning, match="no measured level, so 'Predicted' is taken"):
        assert readings("Time,Date,Predicted,Verified\n12:00,2024-05-17,1,-\n") == ([0], [1])
