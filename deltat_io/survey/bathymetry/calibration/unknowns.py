"""What a patch test looks for, and what it returns. Arrays of values have the order of `UNKNOWNS`."""

from __future__ import annotations

from typing import NamedTuple, TypedDict


class Unknown(NamedTuple):
    """Its numbers are in degrees, or for the latency in seconds."""

    name: str
    resolution: float
    """To which its value is rounded. No uncertainty is smaller, and derivatives are taken over ten of these."""
    widest: float
    """A value with a larger uncertainty is left out. It is two or three times what a good patch test reaches."""
    spread: float
    """How far it may well be from its starting value. That holds the fit together where the lines tell nothing."""
    advice: str
    """For when it is left out."""

    def rounded(self, value: float) -> float:
        return round(round(value / self.resolution) * self.resolution, 6)


ROLL = Unknown(
    "roll_offset",
    resolution=0.01,
    widest=0.15,
    spread=10,
    advice="For the roll offset, run one line both ways over a flat bed.",
)
PITCH = Unknown(
    "pitch_offset",
    resolution=0.01,
    widest=0.5,
    spread=10,
    advice="For the pitch offset, run one line both ways over an object or up a steep bank, in deep water.",
)
HEADING = Unknown(
    "heading_offset",
    resolution=0.01,
    widest=0.6,
    spread=10,
    advice=(
        "For the heading offset, run two lines the same way and half a swath apart, with an object or a steep bank"
        " between them."
    ),
)
LATENCY = Unknown(
    "latency",
    resolution=0.001,
    widest=0.02,
    spread=0.5,
    advice="For the latency, run one line twice while the boat rolls, and log the motion sensor.",
)
UNKNOWNS = (ROLL, PITCH, HEADING, LATENCY)

LATE_QUANTITY = "attitude"
"""The name under which `--latency` takes that of the motion. The heave goes with it."""


class Agreement(TypedDict):
    """The median of the metres by which two passes differ in a cell. None where no lines overlap."""

    before: float | None
    after: float | None
    cells: int
    cell_size: float | None


class Calibration(TypedDict):
    """The values to give to `convert`, in degrees and seconds. Each is None where the lines cannot tell."""

    roll_offset: float | None
    pitch_offset: float | None
    heading_offset: float | None
    latency: float | None
    uncertainty: dict[str, float | None]
    """Under the same names: how far the truth may lie to either side, at 95%."""
    agreement: Agreement
    advice: list[str]
    """Which lines to run for what is left out."""
