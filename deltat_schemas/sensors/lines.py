"""Schemas for text: a table of token fields, and the lines that hold such tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Generic, TypeVar

from construct import Construct, stream_seek, stream_tell

from ..engine import ARRIVAL, SOURCE, BaseRecord, check_names, differs
from ..errors import FieldError, RecordError
from ..fields import Literal, Position, Token
from ..meaning import Meaning
from ..structs import NamedStruct, RecordStruct
from .stamps import HOLE, ZEROED, arrival_in, is_margin, time_in

R = TypeVar("R", bound=BaseRecord)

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
_GAP = re.compile(r"""(?:[^\\]*\\)?[\s,;:"'\])>|]*(?:[A-Za-z][\w-]*[\s,;:"']+)?""")
"""Between a stamp and a line that no mark starts: a tag block's end, separators, and an instrument's name."""


@dataclass(slots=True)
class Found:
    """A sensor's text in a line, and the margin around it."""

    match: re.Match[str]
    margin: str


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


class Fields(NamedStruct):
    """Named token fields, in the order of their tokens."""

    def __init__(self, title: str, *subcons: Construct, kind: str = "", meaning: Meaning | None = None) -> None:
        super().__init__(title, subcons, kind, meaning=meaning)
        self.tokens: Mapping[str, Any] = self.layout.fields
        self.places: dict[str, list[int]] = {}
        self._readers: dict[tuple[str, ...], Callable[[Sequence[str]], tuple[Any, ...] | None]] = {}
        self.span = 0
        for key, field in self.tokens.items():
            self.places[key] = list(range(self.span, self.span + field.span))
            self.span += field.span

    def _field_of(self, name: str, subcon: Construct) -> Token:
        if not name or not isinstance(subcon, Token):
            raise TypeError(f'a line holds named token fields, as in "depth" / Decimal("m"); not {subcon!r}')
        return subcon

    def _places(self, field: Token) -> list[int]:
        return self.places[field.key] + (self.places[field.also] if field.also else [])

    def _padded(self, tokens: Sequence[str]) -> list[str]:
        return [*tokens, *[""] * (self.span - len(tokens))]

    def fits(self, tokens: Sequence[str]) -> bool:
        return self.reader(())(tokens) is not None

    def reader(self, names: tuple[str, ...]) -> Callable[[Sequence[str]], tuple[Any, ...] | None]:
        """One compiled function from tokens to the values of those fields; or to None, if they have another layout."""
        if names not in self._readers:
            objects: dict[str, Any] = {"padding": [""] * self.span}
            source = f"def read(t):\n    if len(t) < {self.span}: t = [*t, *padding]\n"
            for key, field in ((key, field) for key, field in self.tokens.items() if isinstance(field, Literal)):
                objects[f"fits_{key}"], token = field.fits, f"t[{self.places[key][0]}]"
                source += f"    if {token} != {field.default!r} and not fits_{key}([{token}]): return None\n"
            objects |= {f"read_{name}": self.tokens[name].read for name in names}
            source += f"    return ({''.join(f'{self._formula(self.tokens[name])}, ' for name in names)})"
            exec(compile(source, f"<{self.title} reader>", "exec"), objects)
            self._readers[names] = objects["read"]
        return self._readers[names]

    def _formula(self, field: Token) -> str:
        statuses = ((f"t[{self.places[name][0]}]", sign) for name, sign in field.void.items())
        is_void = " or ".join(f"({token} and not {token}.upper().strip({sign!r}))" for token, sign in statuses)
        value = f"read_{field.key}(({''.join(f't[{place}], ' for place in self._places(field))}))"
        return f"None if {is_void} else {value}" if is_void else value

    def step(self, name: str, tokens: Sequence[str]) -> float:
        """The resolution of a field, as these tokens spell it."""
        return self.tokens[name].step(self._padded(tokens)[self.places[name][0] :])

    def _voided(self, field: Token, tokens: Sequence[str]) -> list[str]:
        return [name for name, sign in field.void.items() if set(tokens[self.places[name][0]].upper()) == {sign}]

    def values(self, tokens: Sequence[str]) -> dict[str, Any]:
        names = tuple(self.layout.visible)
        return dict(zip(names, self.reader(names)(tokens) or (), strict=True))

    def record(self, values: Mapping[str, Any]) -> Any:
        return self.layout.record_type({"kind": self.kind, **values} if self.kind else values)

    def edited(self, values: Mapping[str, Any], source: Sequence[str] | None) -> list[str]:
        """The tokens of `source`, or of a new line, with those of the values that differ spelt anew."""
        tokens = self._padded(source or [])
        old = self.values(tokens)
        changed = {
            key: values[key]
            for key in old
            if key in values and (source is None or differs(self.tokens[key], values[key], old[key]))
        }
        if source is None:
            changed = {key: value for key, value in changed.items() if value is not None}
            for key, field in self.tokens.items():
                if field.default is not None:
                    tokens[self.places[key][0]] = str(field.default)
        for key, value in changed.items():
            field, places = self.tokens[key], self._places(self.tokens[key])
            accepted = None if value is None else field.accept(value)
            spelt = [""] * len(places) if accepted is None else field.spell(accepted, [tokens[n] for n in places])
            for place, token in zip(places, spelt, strict=True):
                tokens[place] = token
            self._follow_status(field, accepted is not None, tokens, changed)
        while source is not None and len(tokens) > len(source) and not tokens[-1]:
            tokens.pop()
        return tokens

    def _follow_status(self, field: Token, is_present: bool, tokens: list[str], changed: Mapping[str, Any]) -> None:
        """A value makes its status good, and a cleared position makes it void, unless the caller set the status."""
        voided = self._voided(field, tokens)
        for name, sign in field.void.items():
            place = self.places[name][0]
            if name not in changed and is_present and name in voided:
                self._blank_the_void(field, name, tokens, changed)
                tokens[place] = "1" if sign == "0" else "A"
            elif name not in changed and not is_present and isinstance(field, Position) and tokens[place]:
                tokens[place] = sign

    def _blank_the_void(self, field: Token, status: str, tokens: list[str], changed: Mapping[str, Any]) -> None:
        """What stood under a void status must not become valid with it."""
        for other in (f for f in self.tokens.values() if status in f.void and f.key not in changed):
            if isinstance(field, Position) and isinstance(other, Position):
                raise FieldError(f"{field.key} alone is no position: give latitude and longitude too")
            for place in self.places[other.key]:
                tokens[place] = ""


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
