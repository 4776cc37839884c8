"""What a job assumed or left out, as one block at its end."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..errors import Cost, DataWarning
from .guard import say

_HEADINGS = {
    Cost.METRES: "can cost metres",
    Cost.DATA: "left out or chosen",
    Cost.LITTLE: "minor",
}


@contextmanager
def remarks_as_one_block() -> Iterator[None]:
    """Hold back the `DataWarning`s, and print them when the job has ended or failed. Other warnings come at once."""
    held: dict[str, DataWarning] = {}
    show_at_once = warnings.showwarning

    def hold(message: Warning | str, *where: Any, **more: Any) -> None:
        if isinstance(message, DataWarning) and not message.is_urgent:
            held[str(message)] = message
        else:
            show_at_once(message, *where, **more)

    warnings.showwarning = hold
    try:
        yield
    finally:
        warnings.showwarning = show_at_once
        for line in _lines(list(held.values())):
            say(line)


def _lines(remarks: Sequence[DataWarning]) -> list[str]:
    """If several remarks name a file, and all name the same one, it is named once, at the top."""
    if len(remarks) <= 1:
        return [f"warning: {remark}" for remark in remarks]
    subjects = [remark.subject for remark in remarks if remark.subject]
    shared_subject = ""
    if len(subjects) > 1 and len(set(subjects)) == 1:
        shared_subject = subjects[0]
    title = f"{len(remarks)} things were assumed or left out"
    lines = [f"warning: {shared_subject}: {title}" if shared_subject else f"warning: {title}"]
    for cost, heading in _HEADINGS.items():
        texts = [remark.text if shared_subject else str(remark) for remark in remarks if remark.cost == cost]
        if texts:
            lines.append(f"  {heading}:")
            lines += [f"  - {text}" for text in texts]
    return lines
