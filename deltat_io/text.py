"""Text files as people save them."""

import codecs


def encoding_of(head: bytes) -> str:
    """From a file's first bytes: UTF-16 with or without its mark, UTF-8, or else the Windows code page."""
    if head[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if len(head) >= 4 and head[:4].count(0) == 2 and 0 in (head[0] | head[2], head[1] | head[3]):
        return "utf-16-le" if head[0] else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def decoded(data: bytes) -> str:
    return data.decode(encoding_of(data), "replace")
