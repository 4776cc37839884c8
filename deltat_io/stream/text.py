"""A source as lines of text."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator

from ..errors import FormatError
from ..text import encoding_of
from .source import Source


def text_lines(source: Source, longest: int) -> Iterator[str]:
    """Without their endings. In UTF-8, or in UTF-16, which is what `>` writes in Windows PowerShell."""
    decoder, head = None, b""
    unfinished: list[str] = []
    for chunk, last in source.chunks(1 << 20):
        head += chunk.tobytes()
        if decoder is None and len(head) < 4 and not last:
            continue
        decoder = decoder or io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding_of(head[:4]))(), True)
        try:
            *lines, rest = decoder.decode(head, last).split("\n")
        except UnicodeError:
            raise FormatError(
                f"{source.name} is not JSON Lines in UTF-8 or UTF-16, such as deltat dump writes"
            ) from None
        if lines:
            lines[0], unfinished = "".join([*unfinished, lines[0]]), []
        yield from lines
        head = b""
        unfinished.append(rest)
        if sum(map(len, unfinished)) >= longest:
            raise FormatError(f"{source.name}: a line is longer than {longest >> 20} MiB")
    yield "".join(unfinished)
