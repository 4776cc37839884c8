"""`Line`: the schema of a whole line of text, which can be found in a log and written back with its edits."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, BinaryIO, Generic, TypeVar

from construct import Construct, stream_seek, stream_tell

from ..engine import ARRIVAL, SOURCE, BaseRecord, check_names
from ..errors import FieldError, RecordError
from ..meaning import FullMeaning
from ..structs import RecordStruct
from .line_text import LONGEST_LINE, SINGLE_BYTES, one_line, text_codec, text_span
from .stamps import ZEROED, arrival_in, is_margin, margin_around, time_in
from .token_table import Fields

R = TypeVar("R", bound=BaseRecord)

_TAG_BLOCK_END = r"(?:[^\\]*\\)?"
_SEPARATORS = r"""[\s,;:"'\])>|]*"""
_INSTRUMENT_NAME = r"""(?:[A-Za-z][\w-]*[\s,;:"']+)?"""
_AFTER_A_STAMP = re.compile(_TAG_BLOCK_END + _SEPARATORS + _INSTRUMENT_NAME)
"""What may stand between a stamp and a line that no mark starts."""

_LONGEST_RECORD = 8 * LONGEST_LINE
"""How far a stream is read for one line: enough for two bytes a character, and some comments."""


@dataclass(slots=True)
class Found:
    """A sensor's text in a line, and the margin around it: what a logger added, such as the time."""

    match: re.Match[str]
    margin: str


class Line(Fields, RecordStruct, Generic[R]):
    """A whole line. `pattern` has one group for each token, and `template` spells a new line from its tokens."""

    marks = ""
    """The characters that start such a line, by which it can be found after noise."""

    def __init__(
        self,
        title: str,
        *subcons: Construct,
        kind: str,
        pattern: str,
        template: str = "",
        meaning: FullMeaning | None = None,
    ) -> None:
        super().__init__(title, *subcons, kind=kind, meaning=meaning)
        self._pattern = pattern
        self.template = template

    # Finding

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(self._pattern)

    @cached_property
    def _pattern_at_the_end(self) -> re.Pattern[str]:
        """Starting apart from what precedes it, and followed only by separators."""
        return re.compile(rf"""(?<![\w.:+-]){self._pattern}(?=[\s"',;\[(]*\Z)""")

    def find(self, text: str, first: int, last: int) -> Found | None:
        """The sensor's text in the line from `first` to `last`, if all else there is a logger's margin.

        A line such as a bare number could be mistaken for part of a time. So the time is found first, and the sensor's
        text must fill what lies after it, or else what lies before it.
        """
        match = self.pattern.fullmatch(text, first, last)
        if match:
            return Found(match, "")

        stamp = time_in(text[first:last].translate(ZEROED))
        if not stamp:
            return None
        stamp_start, stamp_end = stamp.span
        match = self._after_stamp(text, first + stamp_end, last) or self._before_stamp(text, first, first + stamp_start)
        if not match:
            return None
        margin = margin_around(match, first, last)
        return Found(match, margin) if is_margin(margin) else None

    def _after_stamp(self, text: str, stamp_end: int, last: int) -> re.Match[str] | None:
        match = self._pattern_at_the_end.search(text, stamp_end, last)
        if match and _AFTER_A_STAMP.fullmatch(text, stamp_end, match.start()):
            return match
        return None

    def _before_stamp(self, text: str, first: int, stamp_start: int) -> re.Match[str] | None:
        match = self._pattern_at_the_end.search(text, first, stamp_start)
        if match and not text[first : match.start()].strip("\"' "):
            return match
        return None

    def _find_in_first_line(self, text: str) -> Found | None:
        line = one_line().match(text)
        if not line:
            return None
        first, last = text_span(line)
        return self.find(text, first, last)

    def locate(self, data: bytes) -> Found:
        """The sensor's text in the bytes of one record. Raises RecordError if it is not there."""
        codec = text_codec(data)
        ends_in_half_a_character = codec != SINGLE_BYTES and len(data) % 2 == 1
        text = "" if ends_in_half_a_character else data.decode(codec, "surrogatepass")
        found = self._find_in_first_line(text)
        if not found:
            raise RecordError(self.why_not(data, text))
        return found

    def why_not(self, data: bytes, text: str) -> str:
        """The error message for bytes that are no such line."""
        return f"{data[:80]!r} is not a line of {self.title}"

    def accepts(self, data: bytes) -> bool:
        try:
            self.locate(data)
        except RecordError:
            return False
        return True

    def is_whole(self, found: Found, has_ending: bool) -> bool:
        """Whether a line from a log or a port cannot have been cut."""
        return True

    # Reading

    def contents(self, match: re.Match[str], keywords: Mapping[str, Any]) -> tuple[str, Fields | None, Sequence[str]]:
        """The name of the line's sender, the table of its values if it has one, and their tokens."""
        return self.kind, self, match.groups("")

    def line_values(self, match: re.Match[str], keywords: Mapping[str, Any]) -> dict[str, Any]:
        return self.values(match.groups(""))

    def parse(self, data: bytes | bytearray | memoryview | str, **context: Any) -> R:
        """The record on the first line of `data`, which may be text, and need not have a line ending."""
        data = data.encode() if isinstance(data, str) else bytes(memoryview(data))
        return self.decode_framed(_first_line(data), self.keywords(context))

    def decode_framed(self, data: bytes, settings: Mapping[str, Any]) -> R:
        return self.decode_found(self.locate(data), data, settings)

    def decode_found(self, found: Found, data: bytes, settings: Mapping[str, Any]) -> R:
        record = self.record(self.line_values(found.match, settings))
        record[SOURCE] = data
        if found.margin:
            arrival = arrival_in(found.margin)
            if arrival:
                record[ARRIVAL] = arrival
        return record

    def read_from(self, stream: BinaryIO, keywords: Mapping[str, Any], path: str) -> R:
        start = stream_tell(stream, path)
        record = self.parse(stream.read(_LONGEST_RECORD), **keywords)
        stream_seek(stream, start + len(record[SOURCE]), 0, path)
        return record

    # Writing

    def encode(self, values: Mapping[str, Any]) -> bytes:
        check_names(self.layout, values)
        source = values.get(SOURCE)
        if source is None:
            text = self.line_text(values, old=None)
            codec = SINGLE_BYTES
        else:
            text = self.line_text(values, old=self.locate(source).match)
            codec = text_codec(source)
        if not self._would_read_back(text):
            raise FieldError(f"these values make {text.strip()[:80]!r}, which is not a line of {self.title}")
        return text.encode(codec, "surrogatepass")

    def _would_read_back(self, text: str) -> bool:
        line = one_line().match(text)
        if not line or len(line[1].strip()) > LONGEST_LINE:
            return False
        return self.find(text, *text_span(line)) is not None

    def line_text(self, values: Mapping[str, Any], old: re.Match[str] | None) -> str:
        """The whole line: a new one, or the old one with its edits."""
        if old is None:
            return self.join(self.edited(values, None)) + "\r\n"

        old_tokens = old.groups("")
        tokens = self.edited(values, old_tokens)
        text = old.string
        if _filled(tokens) != _filled(old_tokens):  # A token came or went, and its separator with it.
            before = text[: old.start()].rstrip(" ")
            return before + self.join(tokens) + text[old.end() :]

        # Each token goes where the old one stood. From the last, so that the places of the others hold.
        for group in range(len(tokens), 0, -1):
            token = tokens[group - 1]
            if token:
                start, end = old.span(group)
                text = text[:start] + token + text[end:]
        return text

    def join(self, tokens: list[str]) -> str:
        """The sensor's text for these tokens."""
        for key in self.places:
            if not tokens[self.first_place(key)]:
                raise FieldError(f"{key} cannot be absent: the format has no way to say so")
        return self.template.format(*tokens)


def _filled(tokens: Sequence[str]) -> list[bool]:
    return [token != "" for token in tokens]


def _first_line(data: bytes) -> bytes:
    """With the comments and blank lines that belong to it."""
    codec = text_codec(data)
    whole_characters = data
    if codec != SINGLE_BYTES and len(data) % 2 == 1:
        whole_characters = data[:-1]
    line = one_line().match(whole_characters.decode(codec, "surrogatepass"))
    if not line:
        return data
    return line[0].encode(codec, "surrogatepass")
