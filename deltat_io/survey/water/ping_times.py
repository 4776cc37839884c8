"""How a message about a cast or a tide of another day says when the pings are."""

import numpy as np

from ...arrays import Array
from ...times import time_text


def span_of_pings(seconds: Array) -> str:
    if np.isnan(seconds).all():
        return "the pings have no time"
    return f"the pings span {time_text(np.nanmin(seconds))} to {time_text(np.nanmax(seconds))} UTC"
