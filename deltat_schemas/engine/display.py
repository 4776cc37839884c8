"""Values as text for people, and as HTML for notebooks."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Column

_MOST_NUMBERS = 6
_MOST_BYTES = 16


def brief(value: object, show: Callable[[object], str] = str) -> str:
    """A value on one line: arrays and long bytes are cut short, text is quoted, and `show` spells anything else."""
    if isinstance(value, np.ndarray):
        return _brief_array(value)
    if isinstance(value, bytes) and len(value) > _MOST_BYTES:
        return f"{value[:_MOST_BYTES]!r}... ({len(value)} bytes)"
    if isinstance(value, str):
        return repr(str(value))  # The name that an `Enum` gives has a long repr of its own.
    if isinstance(value, bytes):
        return repr(value)
    return show(value)


def _brief_array(array: Column) -> str:
    at_each_end = 2 if array.ndim > 1 else 3
    lines = np.array2string(array, threshold=_MOST_NUMBERS, edgeitems=at_each_end)
    numbers = " ".join(lines.split())
    shape = " x ".join(map(str, array.shape))
    return f"{numbers} ({shape})"


def html_table(caption: str, headings: Sequence[Sequence[str]], rows: Sequence[Sequence[object]]) -> str:
    """A table that scrolls sideways. A cell that is `...` shows as an ellipsis."""
    head = _html_rows(headings, "th")
    body = _html_rows(rows, "td")
    table = f"<table><caption>{_escaped(caption)}</caption><thead>{head}</thead><tbody>{body}</tbody></table>"
    return f'<div style="overflow-x: auto; white-space: nowrap">{table}</div>'


def _html_rows(rows: Sequence[Sequence[object]], tag: str) -> str:
    pieces = []
    for row in rows:
        pieces.append("<tr>")
        for value in row:
            pieces.append(f"<{tag}>{_cell(value)}</{tag}>")
        pieces.append("</tr>")
    return "".join(pieces)


def _cell(value: object) -> str:
    if hasattr(value, "_repr_html_"):
        return value._repr_html_()
    if value is ...:
        return "&hellip;"
    if isinstance(value, str):
        return _escaped(value)
    return _escaped(brief(value))


def _escaped(text: str) -> str:
    import html  # It is slow to import, and only a notebook needs it.

    # A notebook would typeset the text between two bare dollar signs as mathematics.
    return html.escape(text).replace("$", "<span>$</span>")
