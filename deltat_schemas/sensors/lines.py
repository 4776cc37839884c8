"""Schemas for text: a table of token fields, and the lines that hold such tables."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from construct import Construct, stream_seek, stream_tell

from ..engine import SOURCE, BaseRecord, check_names, differs
from ..errors import FieldError, RecordError
from ..fields import Position, Token
from ..meaning import Meaning
from ..structs import NamedStruct, RecordStruct

R = TypeVar("R", bound=BaseRecord)

LONGEST_LINE = 1024
LEAD = r"(?:\xef\xbb\xbf)?[\r\n]{0,1024}[ \t]*"
"""What may come before a line and belongs to it: a byte order mark, or blank lines at the start of a file."""
END = r"[ \t]*(?:[\r\n](?:[ \t]{0,80}[\r\n\x1a]){0,1024}|\x1a?\Z)"
"""Any line ending, with the blank lines that follow."""
_ONE_LINE = re.compile(rf"{LEAD}[^\r\n]*{END}".encode())


class Fields(NamedStruct):
    """Named token fields, in the order of their tokens."""

    def __init__(self, title: str, *subcons: Construct, kind: str = "", meaning: Meaning | None = None) -> None:
        super().__init__(title, subcons, kind, meaning=meaning)
        self.tokens: Mapping[str, Any] = self.layout.fields
        self.places: dict[str, list[int]] = {}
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
        tokens = self._padded(tokens)
        return all(field.fits([tokens[n] for n in self.places[key]]) for key, field in self.tokens.items())

    def _voided(self, field: Token, tokens: Sequence[str]) -> list[str]:
        return [name for name, sign in field.void.items() if set(tokens[self.places[name][0]].upper()) == {sign}]

    def values(self, tokens: Sequence[str]) -> dict[str, Any]:
        tokens = self._padded(tokens)
        return {
            key: None if self._voided(field, tokens) else field.read([tokens[n] for n in self._places(field)])
            for key, field in self.tokens.items()
            if field.visible
        }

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

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(f"{LEAD}{self._pattern}{END}")

    def match(self, data: bytes) -> re.Match[str]:
        found = self.pattern.match(data.decode("latin-1"))
        if not found:
            raise RecordError(f"{data[:80]!r} is not a line of {self.title}")
        return found

    def accepts(self, line: bytes) -> bool:
        """Whether a line from a log or a port is such a record."""
        return bool(self.pattern.fullmatch(line.decode("latin-1")))

    def parse(self, data: bytes | bytearray | memoryview | str, **context: Any) -> R:
        """The record on the first line of `data`, which may be text, and need not have a line ending."""
        data = data.encode() if isinstance(data, str) else bytes(memoryview(data))
        return self.decode_framed(data[: _first_line(data)], self.keywords(context))

    def decode_framed(self, data: bytes, settings: Mapping[str, Any]) -> R:
        found = self.match(data)
        return self.record({**self.values(found.groups("")), SOURCE: data[: found.end()]})

    def encode(self, values: Mapping[str, Any]) -> bytes:
        check_names(self.layout, values)
        if values.get(SOURCE) is None:
            return self._checked(self.spell(self.edited(values, None)) + "\r\n")
        found = self.match(values[SOURCE])
        tokens, text = self.edited(values, found.groups("")), found.string
        if any(bool(token) != bool(found[n]) for n, token in enumerate(tokens, 1)):
            return self._checked(self.spell(tokens) + "\r\n")
        for n, token in reversed(list(enumerate(tokens, 1))):
            text = text[: found.start(n)] + token + text[found.end(n) :] if token else text
        return self._checked(text)

    def spell(self, tokens: list[str]) -> str:
        for key, places in self.places.items():
            if not tokens[places[0]]:
                raise FieldError(f"{key} cannot be absent: the format has no way to say so")
        return self.template.format(*tokens)

    def _checked(self, text: str) -> bytes:
        data = text.encode("latin-1")
        if not self.pattern.fullmatch(text) or len(data.strip()) > LONGEST_LINE:
            raise FieldError(f"these values make {text.strip()[:80]!r}, which is not a line of {self.title}")
        return data

    def read_from(self, stream: Any, keywords: Mapping[str, Any], path: str) -> R:
        start = stream_tell(stream, path)
        record = self.parse(stream.read(8 * LONGEST_LINE), **keywords)
        stream_seek(stream, start + len(record[SOURCE]), 0, path)
        return record


def _first_line(data: bytes) -> int:
    found = _ONE_LINE.match(data)
    return found.end() if found else len(data)
