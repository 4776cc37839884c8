"""Where a line of text starts and ends."""

from __future__ import annotations

import re
from functools import cache

LONGEST_LINE = 1024
GPSD_JSON = '{"class":'
"""How the reports start that `gpspipe` writes before and between the sentences."""
COMMENT = rf"(?:#(?![ \t]*-?\d{{1,2}}\.\d+,)|//|[;%]|REM |{re.escape(GPSD_JSON)})[^\x00-\x08\x0a-\x1f]{{0,1024}}"
"""A line that is kept and never used. An SBE 37 starts its own lines with # too."""
LEAD = rf"(?:\xef\xbb\xbf|\ufeff)?(?:[ \t]{{0,80}}(?:{COMMENT})?[\r\n]){{0,1024}}[ \t]*"
"""What may come before a line and belongs to it: a byte order mark, or blank lines and comments that start a file."""
END = rf"(?:[\r\n](?:[ \t]{{0,80}}(?:{COMMENT})?[\r\n\x1a]){{0,1024}}|\Z)"
"""Any line ending, with the blank lines and comments that follow."""
ONE_LINE = rf"{LEAD}([ -~]*[^\r\n]*){END}"
"""The first class adds nothing but speed: a range is matched faster than a negation."""


def text_codec(data: bytes) -> str:
    """Lines are ASCII, in single bytes or, as PowerShell saves them, in two."""
    if data[:2] == b"\xff\xfe" or (data[1:2] == b"\0" and data[3:4] == b"\0" and data[0]):
        return "utf-16-le"
    return "utf-16-be" if data[:2] == b"\xfe\xff" or (data[:1] == data[2:3] == b"\0" and data[1]) else "latin-1"


def text_span(line: re.Match[str]) -> tuple[int, int]:
    """Of a match of `ONE_LINE`, less the blanks at its end."""
    first = line.start(1)
    return first, first + len(line[1].rstrip(" \t\x1a"))


@cache
def one_line() -> re.Pattern[str]:
    return re.compile(ONE_LINE)
