"""Which soundings are flyers: fish, bubbles, multiples and side lobes. This is arithmetic on arrays, and reads nothing.

1. `bed` finds the broad shape of the bed, from what many pings in a row agree on. Most soundings lie on it.
2. `first_look` joins the others into patches. A large one is real, such as a part of a wreck. One that could be a small
   object is doubtful. The rest are flyers.
3. `second_look` keeps a doubtful patch if another pass met something at the same place.
"""

from .first_look import FEWEST_PINGS, MARGIN, Strays, Verdict, first_look
from .second_look import ANOTHER_PASS, NO_DOUBT, SIGHTING, confirmed_patches
from .stretch import Stretch

__all__ = [
    "ANOTHER_PASS",
    "FEWEST_PINGS",
    "MARGIN",
    "NO_DOUBT",
    "SIGHTING",
    "Strays",
    "Stretch",
    "Verdict",
    "confirmed_patches",
    "first_look",
]
