"""Field types for lines of text. Each reads one token of a line, or a few, and spells a value back.

A token is what stands between two commas, or in a fixed range of columns.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, Unpack

from construct import Container, SizeofError, stream_write

from ..engine import Field

if TYPE_CHECKING:
    from .options import TokenOptions

Tokens = Sequence[str]

_NMEA_DELIMITERS = frozenset(",*$!")


class Token(Field):
    """One field of a line. An empty or unreadable token is an absent value.

    `void` maps the names of status fields to the character with which each of them says that this value is no good.
    """

    span = 1
    """How many tokens it takes."""
    also: str | None = None
    """Another field, whose tokens it reads after its own."""
    present: Any = None
    """Not a formula here: any token can be empty."""

    def __init__(self, *, unit: str = "", default: object = None, void: Mapping[str, str] | None = None) -> None:
        Field.__init__(self, None, unit=unit, default=default)
        self.void = void or {}

    def read(self, tokens: Tokens) -> Any:
        raise NotImplementedError

    def spell(self, value: Any, old: Tokens) -> list[str]:
        """The tokens for an accepted value, in the style of the `old` ones that they replace."""
        raise NotImplementedError

    def step(self, tokens: Tokens) -> float:
        """The least change that these tokens can show."""
        return 10.0 ** -decimals_in(tokens[0])

    def fits(self, tokens: Tokens) -> bool:
        """False if these tokens show that the line has another layout."""
        return True

    # In a plain Struct, each token ends with a comma.

    def _parse(self, stream: BinaryIO, context: Container, path: str) -> Any:
        return self.read([_read_token(stream) for _ in range(self.span)])

    def _build(self, obj: object, stream: BinaryIO, context: Container, path: str) -> object:
        tokens = [""] * self.span
        if obj is not None:
            tokens = self.spell(self.accept(obj), tokens)
        data = (",".join(tokens) + ",").encode("latin-1")
        stream_write(stream, data, len(data), path)
        return obj

    def _sizeof(self, context: Container, path: str) -> int:
        raise SizeofError("text has no fixed size", path=path)


def _read_token(stream: BinaryIO) -> str:
    token = b""
    while (byte := stream.read(1)) not in (b",", b""):
        token += byte
    return token.decode("latin-1")


def decimals_in(token: str) -> int:
    _, _, decimals = token.strip().partition(".")
    return len(decimals)


class Word(Token):
    """Text. With `choices`, building takes only one of those characters."""

    kind = "text"

    def __init__(self, choices: str = "", *, unit: str = "", **options: Unpack[TokenOptions]) -> None:
        super().__init__(unit=unit, **options)
        self.choices = choices

    def read(self, tokens: Tokens) -> str | None:
        return tokens[0] or None

    def accept(self, value: object) -> str:
        if self.choices and value not in tuple(self.choices):
            raise self.wrong(value, f"one of {', '.join(self.choices)}")
        if not isinstance(value, str) or not _can_be_a_token(value):
            raise self.wrong(value, "ASCII text without , * $ or !")
        return value

    def spell(self, value: str, old: Tokens) -> list[str]:
        return [value]


def _can_be_a_token(text: str) -> bool:
    return text.isascii() and text.isprintable() and _NMEA_DELIMITERS.isdisjoint(text)


class Literal(Token):
    """A token that is always the same or empty, such as the M after a height. Any other means another layout."""

    kind = "text"
    visible = False

    def __init__(self, text: str) -> None:
        super().__init__(default=text)

    def read(self, tokens: Tokens) -> str:
        return tokens[0]

    def fits(self, tokens: Tokens) -> bool:
        token = tokens[0].strip().upper()
        return token in ("", self.default.upper())


class Held(Token):
    """Tokens that another field reads, such as the date of a `DateTime`."""

    kind = "text"
    visible = False

    def __init__(self, span: int = 1) -> None:
        super().__init__()
        self.span = span

    def read(self, tokens: Tokens) -> str:
        return ",".join(tokens)
