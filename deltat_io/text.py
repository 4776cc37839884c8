"""Text files as people save them, and text that is safe to show."""

import codecs
import re

_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f"  # Control characters.
    r"\u2028\u2029"  # Unicode's own line breaks.
    r"\u202a-\u202e\u2066-\u2069"  # These turn the rest of a line from right to left.
    r"\ud800-\udfff]"  # Surrogates, which no encoding takes.
)
_UNDECODED_BYTES = range(0xDC80, 0xDD00)
"""Python keeps each byte of a file's name that is not UTF-8 as 0xDC00 plus the byte (PEP 383)."""


def encoding_of(head: bytes) -> str:
    """From a file's first bytes: UTF-16 with or without its mark, UTF-8, or else the Windows code page."""
    if head[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    zeros = [byte == 0 for byte in head[:4]]  # In UTF-16, every other byte of ASCII text is 0.
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    if zeros == [True, False, True, False]:
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def decoded(data: bytes) -> str:
    return data.decode(encoding_of(data), "replace")


def printable(text: str) -> str:
    r"""One line that any terminal, picture or UTF-8 file takes as plain text.

    A control character is spelt out, as `\x1b` or `\n`. So is a byte of a name that is not UTF-8, as in `caf\xe9.83P`.
    """
    return _UNPRINTABLE.sub(_spelt_out, text)


def _spelt_out(found: re.Match[str]) -> str:
    code = ord(found[0])
    if code in _UNDECODED_BYTES:
        return f"\\x{code & 0xFF:02x}"
    return found[0].encode("unicode_escape").decode("ascii")
