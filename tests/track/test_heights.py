"""The antenna's heights, from sentences typed by hand."""

import numpy as np
import pytest
from log_lines import nmea

from deltat_io import read_track
from deltat_io.track import antenna_heights


def fix(second, sentence, rest):
    return f"2024-05-17T10:00:{second:02}Z ${sentence},1000{second:02}.00,4433.0,N,06327.0,W,{rest}\n"


def gga(second, quality, height, talker="GP"):
    return fix(second, f"{talker}GGA", f"{quality},12,0.8,{height},M,-21.3,M,,")


def gns(second, mode, height):
    return fix(second, "GNGNS", f"{mode},12,0.8,{height},-21.3,,")


def heights_in(*logs, **options):
    return antenna_heights(read_track(["".join(lines).encode() for lines in logs], **options))


def test_only_a_fixed_solution_has_a_height():
    heights = heights_in([gga(quality, quality, 3.25) for quality in range(7)] + [gga(7, 4, "")])
    assert heights.curve.values == pytest.approx([np.nan] * 4 + [3.25] + [np.nan] * 3, nan_ok=True)
    heights = heights_in([gns(0, "RR", -1.5), gns(1, "FF", 2), gns(2, "RN", -1.25), gns(3, "DA", 2)])
    assert heights.curve.values == pytest.approx([-1.5, np.nan, -1.25, np.nan], nan_ok=True)


def test_the_heights_are_those_of_the_receiver_that_gives_the_positions():
    two_receivers = [gga(second, 4, height, talker) for second in range(3) for height, talker in ((3, "GP"), (1, "IN"))]
    assert set(heights_in(two_receivers, source={"position": "INGGA"}).curve.values) == {1}
    assert set(heights_in(two_receivers, source={"position": "GPGGA"}).curve.values) == {3}


def test_heights_go_on_from_file_to_file_and_are_on_the_pings_clock():
    heights = heights_in([gga(0, 2, 9), gga(1, 2, 9)], [gga(2, 4, 1), gga(3, 4, 2)], clock_offset=60)
    assert heights.curve.values == pytest.approx([np.nan, np.nan, 1, 2], nan_ok=True)
    assert heights.curve.times[0] == np.datetime64("2024-05-17T10:01:00").astype(int)


def test_heights_are_as_late_as_the_positions():
    log = (nmea("GPGGA,100000.00,5000.000,N,00100.000,E,4,08,0.9,5.4,M,46.9,M,,") + "\r\n").encode()
    on_time, late = (antenna_heights(read_track(log, latency={"position": seconds})) for seconds in (0, 0.2))
    assert on_time.curve.times - late.curve.times == pytest.approx([0.2])
