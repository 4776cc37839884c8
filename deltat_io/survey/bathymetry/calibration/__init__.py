"""The patch test: the head's mounting angles and the motion's latency, from lines that overlap.

Its modules, in the order in which to read them:

    unknowns       what is sought, how well it must be known, and which line shows it
    sample         the pings that are compared, and their soundings for any trial values
    cells          how far the passes differ in each cell of the bed
    shadows        which of those cells the passes did not see alike
    terms          how each unknown, and each other fault of a survey, would change those differences
    fit            the least-squares step from those differences, and its uncertainty
    patch_test     `calibrate`, which repeats those steps until the values settle
    settings_file  the result as a file for `convert`
"""

from .patch_test import calibrate
from .unknowns import Calibration

__all__ = ["Calibration", "calibrate"]
