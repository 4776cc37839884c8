"""A table of token fields."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from construct import Construct

from ..engine import differs
from ..errors import FieldError
from ..fields import Literal, Position, Token
from ..meaning import Meaning
from ..structs import NamedStruct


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
