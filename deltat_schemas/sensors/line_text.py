"""Where a line of text starts and ends.

Every byte of a log must belong to some record, or it could not be written back. So blank lines and comments go with
the line before them, and those that start a file go with its first line.
"""

from __future__ import annotations

import re
from functools import cache

LONGEST_LINE = 1024
GPSD_JSON = '{"class":'
"""How the reports start that `gpspipe` writes before and between the sentences."""

# Each repeat has a bound, so that a file of blanks or comments is never held whole as one record.
_HASH = r"#(?![ \t]*-?\d{1,2}\.\d+,)"
"""An SBE 37 starts its own lines with # too, and then a temperature."""
_COMMENT_START = "|".join([_HASH, "//", "[;%]", "REM ", re.escape(GPSD_JSON)])
COMMENT = rf"(?:{_COMMENT_START})[^\x00-\x08\x0a-\x1f]{{0,1024}}"
"""A line that is kept and never used."""

_BLANK_OR_COMMENT = rf"[ \t]{{0,80}}(?:{COMMENT})?"
_BYTE_ORDER_MARK = r"(?:\xef\xbb\xbf|\ufeff)"
_BEFORE_A_LINE = rf"{_BYTE_ORDER_MARK}?(?:{_BLANK_OR_COMMENT}[\r\n]){{0,1024}}[ \t]*"
_AFTER_A_LINE = rf"(?:[\r\n](?:{_BLANK_OR_COMMENT}[\r\n\x1a]){{0,1024}}|\Z)"
"""Any line ending, with the blank lines and comments that follow. DOS ends a file with 0x1A."""
_LINE_ITSELF = r"([ -~]*[^\r\n]*)"
"""The first class adds nothing but speed: a range is matched faster than a negation."""

SINGLE_BYTES = "latin-1"


@cache
def one_line() -> re.Pattern[str]:
    """Matches all the text of one record. Its group is the line itself."""
    return re.compile(_BEFORE_A_LINE + _LINE_ITSELF + _AFTER_A_LINE)


def text_span(line: re.Match[str]) -> tuple[int, int]:
    """Of a match of `one_line`, less the blanks at its end."""
    first = line.start(1)
    text = line[1].rstrip(" \t\x1a")
    return first, first + len(text)


def text_codec(data: bytes) -> str:
    """Lines are ASCII, in single bytes or, as PowerShell saves them, in two.

    Without a byte order mark, UTF-16 shows by the zero in every other byte.
    """
    start = data[:4]
    if start.startswith(b"\xff\xfe") or (start[1::2] == b"\0\0" and start[0]):
        return "utf-16-le"
    if start.startswith(b"\xfe\xff") or (start[0::2] == b"\0\0" and start[1]):
        return "utf-16-be"
    return SINGLE_BYTES
