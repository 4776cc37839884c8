"""Where each field of a Struct lies."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from ..errors import RecordError
from .expressions import Expr, all_of
from .field import Block, Field, Setting
from .record import Record, record_class

_USABLE_NAME = re.compile(r"(?!(kind|check|is_valid)$)[a-z][a-z0-9_]*(?<!_raw)(?<!_at)(?<!_present)")


class Segment:
    """Fields of fixed size that follow each other, and the block that ends them."""

    def __init__(self, start: int) -> None:
        self.start = start
        """Its place among the record's fixed bytes: all of its segments, joined."""
        self.size = 0
        self.fields: list[Field] = []
        self.block: Block | None = None


class Rule(NamedTuple):
    """A combination of values that the vendor forbids. Building refuses it, unless the source already had it."""

    broken: Expr
    message: str


class Layout:
    """A Struct, walked once."""

    def __init__(
        self, name: str, declared: Iterable[tuple[str, str, Field]], kind: str = "", rules: Iterable[Rule] = ()
    ) -> None:
        self.name, self.kind, self.rules = name, kind, tuple(rules)
        self.fields: dict[str, Field] = {}
        self.segments = [Segment(0)]
        self.places: dict[str, int] = {}
        """The offset of each stored field among the fixed bytes."""
        for key, docs, unbound in declared:
            if key in self.fields or not _USABLE_NAME.fullmatch(key):
                raise ValueError(
                    f"{name} cannot have a field named {key!r}. For the exports' sake a name is in lower_case, is used"
                    " once, is not kind, check or is_valid, and does not end in _raw, _at or _present"
                )
            self._place(self.fields.setdefault(key, unbound.bound(key, docs, self.fields)))
        self.fixed_size = self.segments[-1].start + self.segments[-1].size
        self.blocks = [segment.block for segment in self.segments if segment.block is not None]
        self.block_keys = [block.key for block in self.blocks]
        self.settings = [f for f in self.fields.values() if isinstance(f, Setting)]
        self.visible = {key: f for key, f in self.fields.items() if f.visible}

    def _place(self, bound: Field) -> None:
        segment = self.segments[-1]
        if isinstance(bound, Block):
            segment.block = bound
            self.segments.append(Segment(segment.start + segment.size))
        elif bound.stored is not None:
            self.places[bound.key] = segment.start + segment.size
            segment.fields.append(bound)
            segment.size += bound.width

    def verify(self) -> None:
        """Refuse a field that names another which is not there. It waits for first use, to keep imports quick."""
        for key, bound in self.fields.items():
            try:
                names = bound.inputs - {"_"}
            except KeyError as error:
                names = set(error.args)
            if missing := names - self.fields.keys():
                raise ValueError(f"{self.name}: {key} needs a field named {min(missing)!r}, and there is none")

    @cached_property
    def scalars(self) -> dict[str, Field]:
        """The visible fields that are encoded into the fixed bytes."""
        return {key: f for key, f in self.visible.items() if not isinstance(f, Block | Setting)}

    @cached_property
    def selectors(self) -> set[str]:
        """Fields that decide how others are read, such as a version. They are written first."""
        self.verify()
        read = {name for key, f in self.fields.items() for name in f.reads - {key}}
        return {name for name in read if not self.fields[name].scaled_by}

    @cached_property
    def rescalable(self) -> list[Field]:
        return [f for f in self.fields.values() if f.scaled_by]

    @cached_property
    def needed(self) -> set[str]:
        """Fields whose bytes matter for reading: all but the reserved ones."""
        return {name for f in self.fields.values() for name in f.reads}

    @cached_property
    def valid(self) -> Expr:
        return all_of(*(f.required() for f in self.fields.values()))

    @cached_property
    def size_fields(self) -> set[str]:
        """Fields that decide the size or type of a block."""
        return {name for block in self.blocks for name in (block.sized_by | block.reads) - {block.key}}

    @cached_property
    def record_type(self) -> type[Record]:
        units = {"kind": ""} if self.kind else {}
        units |= {key: field.unit for key, field in self.visible.items()}
        return record_class(self.name, tuple(units), tuple(units.values()))

    def turn(self, key: str, has_value: bool) -> tuple[bool, bool]:
        """Sorts edits: versions and units, then what is cleared, then values. Each may depend on those before."""
        return key not in self.selectors, has_value

    def mismatch(self) -> RecordError:
        return RecordError(f"these bytes are no {self.name}: a constant in them is wrong")

    def too_short(self, size: int, needed: int, part: str) -> RecordError:
        if needed < 0:
            return RecordError(f"{self.name} gives its {part} a negative size")
        error = RecordError(f"{self.name} is cut short: {size} bytes, where its {part} would end at byte {needed}")
        error.needed = needed
        return error
