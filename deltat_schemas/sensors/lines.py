"""Schemas for text: a table of token fields, and the lines that hold such tables."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from construct import Construct, stream_seek, stream_tell

from ..engine import ARRIVAL, SOURCE, BaseRecord, check_names
from ..errors import FieldError, RecordError
from ..meaning import Meaning
from ..structs import RecordStruct
from .line_text import LONGEST_LINE, one_line, text_codec, text_span
from .stamps import HOLE, ZEROED, arrival_in, is_margin, time_in
from .token_table import Fields

R = TypeVar("R", bound=BaseRecord)
_GAP = re.compile(r"""(?:[^\\]*\\)?[\s,;:"'\])>|]*(?:[A-Za-z][\w-]*[\s,;:"']+)?""")
"""Between a stamp and a line that no mark starts: a tag block's end, separators, and an instrument's name."""


@dataclass(slots=True)
class Found:
    """A sensor's text in a line, and the margin around it."""

    match: re.Match[str]
    margin: str


class Line(Fields, RecordStruct, Generic[R]):
    """A whole line. `pattern` has one group for each token, and `template` spells a new line from its tokens."""

    def __init__(
        self,
        title: str,
        *subcons: Construct,
        kind: str,
        pattern: str,
        template: str = "",
        meaning: Meaning | None = None,
    ) -> None:
        super().__init__(title, *subcons, kind=kind, meaning=meaning)
        self._pattern, self.template = pattern, template

    marks = ""
    """The characters that start such a line, by which it can be found after noise."""

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(self._pattern)

    @cached_property
    def _within_margin(self) -> re.Pattern[str]:
        return re.compile(rf"""(?<![\w.:+-]){self._pattern}(?=[\s"',;\[(]*\Z)""")

    def find(self, text: str, first: int, last: int) -> Found | None:
        """The sensor's text in the line from `first` to `last`, if all else there is a logger's margin."""
        if match := self.pattern.fullmatch(text, first, last):
            return Found(match, "")
        if not (stamp := time_in(text[first:last].translate(ZEROED))):
            return None
        start, end = (first + place for place in stamp.span)
        match = self._within_margin.search(text, end, last)
        if not (match and _GAP.fullmatch(text, end, match.start())):
            match = self._within_margin.search(text, first, start)
            if not match or text[first : match.start()].strip("\"' "):
                return None
        margin = f"{text[first : match.start()]}{HOLE}{text[match.end() : last]}"
        return Found(match, margin) if is_margin(margin) else None

    def is_whole(self, found: Found, has_ending: bool) -> bool:
        """Whether a line from a log or a port cannot have been cut."""
        return True

    def contents(self, match: re.Match[str], keywords: Mapping[str, Any]) -> tuple[str, Fields | None, Sequence[str]]:
        """The name of the line's sender, the table of its values if it has one, and their tokens."""
        return self.kind, self, match.groups("")

    def locate(self, data: bytes) -> Found:
        codec = text_codec(data)
        text = data.decode(codec, "surrogatepass") if codec == "latin-1" or len(data) % 2 == 0 else ""
        line = one_line().match(text)
        if not (found := line and self.find(text, *text_span(line))):
            raise RecordError(self.complaint(data, text))
        return found

    def complaint(self, data: bytes, text: str) -> str:
        return f"{data[:80]!r} is not a line of {self.title}"

    def accepts(self, data: bytes) -> bool:
        with suppress(RecordError):
            return bool(self.locate(data))
        return False

    def parse(self, data: bytes | bytearray | memoryview | str, **context: Any) -> R:
        """The record on the first line of `data`, which may be text, and need not have a line ending."""
        data = data.encode() if isinstance(data, str) else bytes(memoryview(data))
        codec = text_codec(data)
        text = data[: len(data) - len(data) % 2 * (codec != "latin-1")].decode(codec, "surrogatepass")
        line = one_line().match(text)
        return self.decode_framed(line[0].encode(codec, "surrogatepass") if line else data, self.keywords(context))

    def decode_framed(self, data: bytes, settings: Mapping[str, Any]) -> R:
        return self.decode_found(self.locate(data), data, settings)

    def decode_found(self, found: Found, data: bytes, settings: Mapping[str, Any]) -> R:
        record = self.record(self.line_values(found.match, settings))
        record[SOURCE] = data
        if arrival := found.margin and arrival_in(found.margin):
            record[ARRIVAL] = arrival
        return record

    def line_values(self, match: re.Match[str], keywords: Mapping[str, Any]) -> dict[str, Any]:
        return self.values(match.groups(""))

    def encode(self, values: Mapping[str, Any]) -> bytes:
        check_names(self.layout, values)
        if (source := values.get(SOURCE)) is None:
            return self._checked(self.spelt(values, None))
        return self._checked(self.spelt(values, self.locate(source).match), text_codec(source))

    def spelt(self, values: Mapping[str, Any], old: re.Match[str] | None) -> str:
        """The whole line: a new one, or the old one with its edits."""
        if old is None:
            return self.spell(self.edited(values, None)) + "\r\n"
        tokens, text = self.edited(values, old.groups("")), old.string
        if any(bool(token) != bool(old[n]) for n, token in enumerate(tokens, 1)):
            return text[: old.start()].rstrip(" ") + self.spell(tokens) + text[old.end() :]
        for n, token in reversed(list(enumerate(tokens, 1))):
            text = text[: old.start(n)] + token + text[old.end(n) :] if token else text
        return text

    def spell(self, tokens: list[str]) -> str:
        for key, places in self.places.items():
            if not tokens[places[0]]:
                raise FieldError(f"{key} cannot be absent: the format has no way to say so")
        return self.template.format(*tokens)

    def _checked(self, text: str, codec: str = "latin-1") -> bytes:
        line = one_line().match(text)
        if not (line and len(line[1].strip()) <= LONGEST_LINE and self.find(text, *text_span(line))):
            raise FieldError(f"these values make {text.strip()[:80]!r}, which is not a line of {self.title}")
        return text.encode(codec, "surrogatepass")

    def read_from(self, stream: Any, keywords: Mapping[str, Any], path: str) -> R:
        start = stream_tell(stream, path)
        record = self.parse(stream.read(8 * LONGEST_LINE), **keywords)
        stream_seek(stream, start + len(record[SOURCE]), 0, path)
        return record
