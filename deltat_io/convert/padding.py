"""Zeros in place of data, in the formats that need them. The limit on padding is that of a table's columns."""

from __future__ import annotations

from collections.abc import Sequence

from deltat_schemas.errors import PaddingError
from deltat_schemas.fields import PADDING_ALLOWANCE, PADDING_FACTOR

from ..errors import Cost
from ..remarks import PingRemark
from ..survey.jobs import Input


def limit_padding(inputs: Sequence[Input], *, padded: int, needed: int, cause: str, advice: str) -> None:
    """`padded` and `needed` are the bytes of a whole output's samples, with and without the padding."""
    if padded <= max(PADDING_ALLOWANCE, PADDING_FACTOR * needed):
        return
    name = inputs[0].name if len(inputs) == 1 else f"{len(inputs)} files from {inputs[0].name} on"
    raise PaddingError(f"{name}: {needed / 1e6:.1f} MB of samples would take {padded / 1e6:.0f} MB {cause}. {advice}")


def shown_as_zeros(what: str) -> PingRemark:
    """For a format that cannot say that a value is missing."""
    return PingRemark(f"have no {what}; this format can only show that as zeros", Cost.DATA)
