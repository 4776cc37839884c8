"""Ten pings a second repeat one fix a second, on a boat that makes 2 m/s. Positions are in metres, for short."""

import numpy as np
import pytest

from deltat_io.track.repeated_fixes import between_fixes

METRE = 1 / 111_195
PINGS = np.arange(3, 197)
SECONDS = PINGS / 10


def shown(late):
    """The time of the fix that each ping shows, if it is written that many pings `late`."""
    return (PINGS - late) // 10


def placed(north, east):
    latitude, longitude = between_fixes(SECONDS, north * METRE, east * METRE)
    return latitude / METRE, longitude / METRE


@pytest.mark.parametrize("late", [1, 2, 5, 9, -1])
def test_a_longitude_that_changes_on_another_ping_is_only_as_late_as_that(late):
    north, east = placed(1.2 * shown(0), 1.6 * shown(late))
    assert north == pytest.approx(1.2 * SECONDS, abs=1e-6)
    assert east == pytest.approx(1.6 * (SECONDS - late / 10), abs=1e-6)


def test_only_some_fixes_are_torn():
    late = np.where(shown(0) % 4 == 2, 1, 0)
    _, east = placed(1.2 * shown(0), 1.6 * shown(late))
    assert east == pytest.approx(1.6 * SECONDS, abs=0.17)


def test_a_boat_that_goes_due_north_does_not_start_its_turn_early():
    def path(seconds):
        return 2.0 * np.minimum(seconds, 4), 2.0 * np.maximum(seconds - 4, 0)

    np.testing.assert_allclose(placed(*path(shown(0))), path(SECONDS), atol=1e-6)
