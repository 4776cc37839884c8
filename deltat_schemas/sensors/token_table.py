"""A table of token fields: the part of a line's schema that knows the values, and nothing of the text around them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from construct import Construct

from ..engine import differs
from ..errors import FieldError
from ..fields import Literal, Position, Token
from ..meaning import FullMeaning
from ..own_meaning import Meaning
from ..structs import NamedStruct

Reader = Callable[[Sequence[str]], tuple[Any, ...] | None]
"""From a line's tokens to the values of some fields; or to None, if the tokens have another layout."""


class Fields(NamedStruct):
    """Named token fields, in the order of their tokens."""

    def __init__(
        self, title: str, *subcons: Construct, kind: str = "", meaning: Meaning | FullMeaning | None = None
    ) -> None:
        super().__init__(title, subcons, kind, meaning=meaning)
        self.tokens = cast("Mapping[str, Token]", self.layout.fields)
        self.places: dict[str, list[int]] = {}
        """The indexes of each field's own tokens."""
        self.span = 0
        """How many tokens all the fields take."""
        for key, field in self.tokens.items():
            self.places[key] = list(range(self.span, self.span + field.span))
            self.span += field.span
        self._readers: dict[tuple[str, ...], Reader] = {}

    def _field_of(self, name: str, subcon: Construct) -> Token:
        if not name or not isinstance(subcon, Token):
            raise TypeError(f'a line holds named token fields, as in "depth" / Decimal("m"); not {subcon!r}')
        return subcon

    def first_place(self, name: str) -> int:
        return self.places[name][0]

    def _places_read_by(self, field: Token) -> list[int]:
        if field.also:
            return self.places[field.key] + self.places[field.also]
        return self.places[field.key]

    def _padded(self, tokens: Sequence[str]) -> list[str]:
        """Older senders end a sentence early. What they leave out reads as empty."""
        missing = self.span - len(tokens)
        return list(tokens) + [""] * missing

    # Reading

    def fits(self, tokens: Sequence[str]) -> bool:
        """Whether the tokens have this layout."""
        return self.reader(())(tokens) is not None

    def values(self, tokens: Sequence[str]) -> dict[str, Any]:
        names = tuple(self.layout.visible)
        values = self.reader(names)(tokens) or ()
        return dict(zip(names, values, strict=True))

    def record(self, values: Mapping[str, Any]) -> Any:
        if self.kind:
            values = {"kind": self.kind, **values}
        return self.layout.record_type(values)

    def step(self, name: str, tokens: Sequence[str]) -> float:
        """The resolution of a field, as these tokens spell it."""
        own_tokens = self._padded(tokens)[self.first_place(name) :]
        return self.tokens[name].step(own_tokens)

    def reader(self, names: tuple[str, ...]) -> Reader:
        if names not in self._readers:
            self._readers[names] = self._compile_reader(names)
        return self._readers[names]

    def _compile_reader(self, names: tuple[str, ...]) -> Reader:
        """A log has millions of lines, so the loop over the fields is written out as one function. For HDT:

        def read(t):
            if len(t) < 2: t = [*t, *padding]
            if t[1] != 'T' and not fits_true([t[1]]): return None
            return (read_heading((t[0], )), )
        """
        namespace: dict[str, Any] = {"padding": [""] * self.span}
        lines = ["def read(t):", f"if len(t) < {self.span}: t = [*t, *padding]"]
        for key, field in self.tokens.items():
            if isinstance(field, Literal):
                namespace[f"fits_{key}"] = field.fits
                token = f"t[{self.first_place(key)}]"
                lines.append(f"if {token} != {field.default!r} and not fits_{key}([{token}]): return None")

        values = ""
        for name in names:
            field = self.tokens[name]
            namespace[f"read_{name}"] = field.read
            values += f"{self._value_source(field)}, "
        lines.append(f"return ({values})")

        exec(compile("\n    ".join(lines), f"<{self.title} reader>", "exec"), namespace)
        return namespace["read"]

    def _value_source(self, field: Token) -> str:
        tokens = "".join(f"t[{place}], " for place in self._places_read_by(field))
        value = f"read_{field.key}(({tokens}))"
        if not field.void:
            return value
        # A status such as that of GNS has a letter for each constellation, and is void only if all of them are.
        tests = []
        for status, void_sign in field.void.items():
            token = f"t[{self.first_place(status)}]"
            tests.append(f"({token} and not {token}.upper().strip({void_sign!r}))")
        return f"None if {' or '.join(tests)} else {value}"

    # Writing

    def edited(self, values: Mapping[str, Any], source: Sequence[str] | None) -> list[str]:
        """The tokens of `source`, or of a new line, with those of the values that differ spelt anew."""
        given = {key: values[key] for key in self.layout.visible if key in values}
        if source is None:
            tokens = self._default_tokens()
            changes = {key: value for key, value in given.items() if value is not None}
        else:
            tokens = self._padded(source)
            changes = self._differing(given, self.values(tokens))

        for key, value in changes.items():
            self._write(self.tokens[key], value, tokens, changes)

        if source is not None:  # A line that ended early grows no more than it must.
            while len(tokens) > len(source) and not tokens[-1]:
                tokens.pop()
        return tokens

    def _default_tokens(self) -> list[str]:
        tokens = [""] * self.span
        for key, field in self.tokens.items():
            if field.default is not None:
                tokens[self.first_place(key)] = str(field.default)
        return tokens

    def _differing(self, given: Mapping[str, Any], old: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in given.items() if differs(self.tokens[key], value, old[key])}

    def _write(self, field: Token, value: object, tokens: list[str], changes: Mapping[str, Any]) -> None:
        places = self._places_read_by(field)
        accepted = None if value is None else field.accept(value)
        if accepted is None:
            spelt = [""] * len(places)
        else:
            old = [tokens[place] for place in places]
            spelt = field.spell(accepted, old)
        for place, token in zip(places, spelt, strict=True):
            tokens[place] = token

        # A value makes its status good, and a cleared position makes it void, unless the caller set the status.
        for status, void_sign in field.void.items():
            if status in changes:
                continue
            place = self.first_place(status)
            is_void = set(tokens[place].upper()) == {void_sign}
            if accepted is not None and is_void:
                self._blank_others_under(status, field, tokens, changes)
                tokens[place] = _good_status(void_sign)
            elif accepted is None and isinstance(field, Position) and tokens[place]:
                tokens[place] = void_sign

    def _blank_others_under(self, status: str, field: Token, tokens: list[str], changes: Mapping[str, Any]) -> None:
        """What stood under a void status must not become valid with it."""
        for other in self.tokens.values():
            if status not in other.void or other.key in changes:
                continue
            if isinstance(field, Position) and isinstance(other, Position):
                raise FieldError(f"{field.key} alone is no position: give latitude and longitude too")
            for place in self.places[other.key]:
                tokens[place] = ""


def _good_status(void_sign: str) -> str:
    """An autonomous fix: 1 in GGA's numbers, and A in the letters of all other sentences."""
    return "1" if void_sign == "0" else "A"
