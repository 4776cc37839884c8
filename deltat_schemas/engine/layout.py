"""Where each field of a Struct lies.

A record is a row of segments. Each is some fields of fixed size, and then a block, whose size varies; the last has no
block. Take the blocks out, and what is left are the record's *fixed bytes*, in which every field has one offset.

    magic length count | samples | flags | text | checksum
    ---- segment 0 --------------  - segment 1 -  segment 2
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from ..errors import RecordError
from .block import Block
from .checksum import Checksum
from .expressions import OUTER, Expr
from .field import Field
from .formulas import all_of
from .interpreted import Interpreted
from .record import Record, record_class
from .setting import Setting

_CONTEXT_KEYS = ("_", "_root", "_params", "_parsing", "_building", "_sizing", "_subcons", "_io", "_index")
"""What `construct` itself keeps in `this`."""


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
        self.interpreted: list[Interpreted] = []
        """The members that `construct` itself parses and builds."""
        self.checksums: list[Checksum] = []
        self.segments = [Segment(start=0)]
        self.places: dict[str, int] = {}
        """The offset of each stored field among the fixed bytes."""

        for key, docs, field in declared:
            self._check_name(key)
            self._add(field.bound(key, docs, self.fields))
        self.fixed_size = self.segments[-1].end
        self.block_keys = [block.key for block in self.blocks]

    def _check_name(self, key: str) -> None:
        if key in self.fields:
            raise ValueError(f"{self.name} has two fields named {key!r}: rename one, or leave it without a name")
        if key in ("kind", *_CONTEXT_KEYS) or not (key.isascii() and key.isidentifier()):
            raise ValueError(
                f"{self.name} cannot have a field named {key!r}. A name is made of letters, digits and underscores,"
                " and is not kind, which says what record it is"
            )

    def _add(self, field: Field) -> None:
        self.fields[field.key] = field
        if field.visible:
            self.visible[field.key] = field
        if isinstance(field, Interpreted):
            self.interpreted.append(field)
        elif isinstance(field, Checksum):
            self.checksums.append(field)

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

    def trailer(self, block: Block) -> int:
        """How many bytes every record has after a block. One that takes the rest of the record leaves those."""
        number = self.block_keys.index(block.key)
        size = self.fixed_size - self.segments[number].end
        for later in self.blocks[number + 1 :]:
            if not later.is_remainder and isinstance(later.size, int):
                size += later.size
        return size

    @cached_property
    def scalars(self) -> dict[str, Field]:
        """The visible fields that are encoded into the fixed bytes."""
        scalars = {}
        for key, field in self.visible.items():
            if not isinstance(field, Block | Setting | Interpreted):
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
