"""Field types for lines of text. Each reads one token of a line, or a few, and spells a value back."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from construct import SizeofError, stream_write

from ..engine import Field

Tokens = Sequence[str]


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

    def __init__(self, *, unit: str = "", default: Any = None, void: Mapping[str, str] | None = None) -> None:
        Field.__init__(self, None, unit=unit, default=default)
        self.void = void or {}

    def read(self, tokens: Tokens) -> Any:
        raise NotImplementedError

    def spell(self, value: Any, old: Tokens) -> list[str]:
        """The tokens for an accepted value."""
        raise NotImplementedError

    def step(self, tokens: Tokens) -> float:
        """The least change that these tokens can show."""
        return 10.0 ** -len(tokens[0].strip().partition(".")[2])

    def fits(self, tokens: Tokens) -> bool:
        """False if these tokens show that the line has another layout."""
        return True

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        tokens = [b"".join(iter(lambda: stream.read(1).strip(b","), b"")).decode("latin-1") for _ in range(self.span)]
        return self.read(tokens)

    def _build(self, obj: Any, stream: Any, context: Any, path: str) -> Any:
        tokens = [""] * self.span if obj is None else self.spell(self.accept(obj), [""] * self.span)
        data = "".join(f"{token}," for token in tokens).encode("latin-1")
        stream_write(stream, data, len(data), path)
        return obj

    def _sizeof(self, context: Any, path: str) -> int:
        raise SizeofError("text has no fixed size", path=path)


class Word(Token):
    """Text. With `choices`, building takes only one of those characters."""

    kind = "text"

    def __init__(self, choices: str = "", **options: Any) -> None:
        super().__init__(**options)
        self.choices = choices

    def read(self, tokens: Tokens) -> str | None:
        return tokens[0] or None

    def accept(self, value: Any) -> str:
        if self.choices and value not in tuple(self.choices):
            raise self.wrong(value, f"one of {', '.join(self.choices)}")
        if not isinstance(value, str) or not re.fullmatch(r"[ -~]*", value) or set(value) & set(",*$!"):
            raise self.wrong(value, "ASCII text without , * $ or !")
        return value

    def spell(self, value: str, old: Tokens) -> list[str]:
        return [value]


class Literal(Token):
    """A token that is always the same or empty, such as the M after a height. Any other means another layout."""

    kind = "text"
    visible = False

    def __init__(self, text: str) -> None:
        super().__init__(default=text)

    def read(self, tokens: Tokens) -> str:
        return tokens[0]

    def fits(self, tokens: Tokens) -> bool:
        return tokens[0].strip().upper() in ("", self.default.upper())


class Held(Token):
    """Tokens that another field reads."""

    kind = "text"
    visible = False

    def __init__(self, span: int = 1) -> None:
        super().__init__()
        self.span = span

    def read(self, tokens: Tokens) -> str:
        return ",".join(tokens)
