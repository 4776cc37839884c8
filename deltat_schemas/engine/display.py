"""Values as text for people, and as HTML for notebooks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np


def brief(value: Any, show: Callable[[Any], str] = str) -> str:
    if isinstance(value, np.ndarray):
        numbers = " ".join(np.array2string(value, threshold=6, edgeitems=2 if value.ndim > 1 else 3).split())
        return f"{numbers} ({' x '.join(map(str, value.shape))})"
    if isinstance(value, bytes) and len(value) > 16:
        return f"{value[:16]!r}... ({len(value)} bytes)"
    return repr(value) if isinstance(value, str | bytes) else show(value)


def html_table(caption: str, headings: Sequence[Sequence[str]], rows: Sequence[Sequence[Any]]) -> str:
    head, body = _html_rows(headings, "th"), _html_rows(rows, "td")
    table = f"<table><caption>{_escaped(caption)}</caption><thead>{head}</thead><tbody>{body}</tbody></table>"
    return f'<div style="overflow-x: auto; white-space: nowrap">{table}</div>'


def _html_rows(rows: Sequence[Sequence[Any]], tag: str) -> str:
    return "".join("<tr>" + "".join(f"<{tag}>{_cell(value)}</{tag}>" for value in row) + "</tr>" for row in rows)


def _cell(value: Any) -> str:
    if hasattr(value, "_repr_html_"):
        return value._repr_html_()
    return "&hellip;" if value is ... else _escaped(value if isinstance(value, str) else brief(value))


def _escaped(text: str) -> str:
    import html  # It is slow to import, and only a notebook needs it.

    return html.escape(text).replace("$", "<span>$</span>")  # Or a notebook would typeset it as mathematics.
