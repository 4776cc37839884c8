"""Where each field of a Struct lies.

A record is a row of segments. Each is some fields of fixed size, and then a block, whose size varies; the last has no
block. Take the blocks out, and what is left are the record's *fixed bytes*, in which every field has one offset.

    magic length count | samples | flags | text | checksum
    ---- segment 0 --------------  - segment 1 -  segment 2
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from ..errors import RecordError
from .block import Block
from .expressions import OUTER, Expr
from .field import Field
from .formulas import all_of
from .record import Record, record_class
from .setting import Setting

# The exports make functions and members of a field's name, with these beside them.
_LOWER_CASE = re.compile(r"[a-z][a-z0-9_]*")
_RESERVED_NAMES = ("kind", "check", "is_valid")
_RESERVED_ENDINGS = ("_raw", "_at", "_present")


class Segment:
    """Fields of fixed size that follow each other, and the block that ends them."""

    def __init__(self, start: int) -> None:
        self.start = start
        """Its place among the record's fixed bytes."""
        self.size = 0
        """Without the block."""
        self.fields: list[Field] = []
        self.block: Block | None = None

    @property
    def end(self) -> int:
        return self.start + self.size


class Rule(NamedTuple):
    """A combination of values that the vendor forbids. Building refuses it, unless the source already had it."""

    broken: Expr
    message: str


class Layout:
    """A Struct, walked once. `declared` has the name, the description and the type of each field."""

    def __init__(
        self,
        name: str,
        declared: Iterable[tuple[str, str, Field]],
        kind: str = "",
        rules: Iterable[Rule] = (),
    ) -> None:
        self.name = name
        self.kind = kind
        self.rules = tuple(rules)
        self.fields: dict[str, Field] = {}
        self.visible: dict[str, Field] = {}
        self.blocks: list[Block] = []
        self.settings: list[Setting] = []
        self.segments = [Segment(start=0)]
        self.places: dict[str, int] = {}
        """The offset of each stored field among the fixed bytes."""

        for key, docs, field in declared:
            self._check_name(key)
            self._add(field.bound(key, docs, self.fields))
        self.fixed_size = self.segments[-1].end
        self.block_keys = [block.key for block in self.blocks]

    def _check_name(self, key: str) -> None:
        is_reserved = key in _RESERVED_NAMES or key.endswith(_RESERVED_ENDINGS)
        if key in self.fields or is_reserved or not _LOWER_CASE.fullmatch(key):
            raise ValueError(
                f"{self.name} cannot have a field named {key!r}. For the exports' sake a name is in lower_case, is used"
                " once, is not kind, check or is_valid, and does not end in _raw, _at or _present"
            )

    def _add(self, field: Field) -> None:
        self.fields[field.key] = field
        if field.visible:
            self.visible[field.key] = field

        segment = self.segments[-1]
        if field.stored is not None:
            self.places[field.key] = segment.end
            segment.fields.append(field)
            segment.size += field.width
        elif isinstance(field, Block):
            self.blocks.append(field)
            segment.block = field
            self.segments.append(Segment(start=segment.end))
        elif isinstance(field, Setting):
            self.settings.append(field)

    def verify(self) -> None:
        """Refuse a field that names another which is not there. It waits for first use, to keep imports quick."""
        for key, field in self.fields.items():
            try:
                names = field.inputs - {OUTER}
            except KeyError as error:  # Making a formula looked for a sibling.
                names = set(error.args)
            missing = names - self.fields.keys()
            if missing:
                raise ValueError(f"{self.name}: {key} needs a field named {min(missing)!r}, and there is none")

    def segment_number(self, name: str) -> int:
        """Which segment holds a field of fixed size."""
        field = self.fields[name]
        for number, segment in enumerate(self.segments):
            if field in segment.fields:
                return number
        raise KeyError(name)

    @cached_property
    def scalars(self) -> dict[str, Field]:
        """The visible fields that are encoded into the fixed bytes."""
        scalars = {}
        for key, field in self.visible.items():
            if not isinstance(field, Block | Setting):
                scalars[key] = field
        return scalars

    @cached_property
    def selectors(self) -> set[str]:
        """Fields that decide how others are read, such as a version. They are written first."""
        self.verify()
        read_by_others: set[str] = set()
        for key, field in self.fields.items():
            read_by_others |= field.reads - {key}
        # A field with a chosen scale must wait for the field that chooses it.
        return {name for name in read_by_others if not self.fields[name].scaled_by}

    @cached_property
    def rescalable(self) -> list[Field]:
        """Fields whose scale another field chooses."""
        return [field for field in self.fields.values() if field.scaled_by]

    @cached_property
    def needed(self) -> set[str]:
        """Fields whose bytes matter for reading: all but the reserved ones."""
        names: set[str] = set()
        for field in self.fields.values():
            names |= field.reads
        return names

    @cached_property
    def size_fields(self) -> set[str]:
        """Fields that decide the size or type of a block."""
        names: set[str] = set()
        for block in self.blocks:
            names |= (block.sized_by | block.reads) - {block.key}
        return names

    @cached_property
    def valid(self) -> Expr:
        """Whether every constant is right."""
        tests = [field.required() for field in self.fields.values()]
        return all_of(*tests)

    @cached_property
    def record_type(self) -> type[Record]:
        units = {}
        if self.kind:
            units["kind"] = ""
        for key, field in self.visible.items():
            units[key] = field.unit
        return record_class(self.name, names=tuple(units), units=tuple(units.values()))

    def edit_order(self, key: str, has_value: bool) -> tuple[bool, bool]:
        """Sorts edits: versions and units, then what is cleared, then values. Each may depend on those before."""
        return key not in self.selectors, has_value

    # The errors of the compiled functions

    def mismatch(self) -> RecordError:
        return RecordError(f"these bytes are no {self.name}: a constant in them is wrong")

    def negative_size(self, part: str) -> RecordError:
        return RecordError(f"{self.name} gives its {part} a negative size")

    def too_short(self, size: int, needed: int, part: str) -> RecordError:
        error = RecordError(f"{self.name} is cut short: {size} bytes, where its {part} would end at byte {needed}")
        error.needed = needed
        return error
