"""Writes the members that `construct` itself builds.

Any of them may depend on any other value, as a `Rebuild` or a `Switch` does. So each is built twice: as it was, and as
it is now. If the two agree it keeps its old bytes. Otherwise it gets the new ones, with the bits that were not read.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress

from construct import Container

from ..errors import FieldError, RecordError
from .block import Block
from .decoder import CompiledLayout
from .expressions import Scope, Values
from .interpreted import Interpreted, new_context
from .nested import leaves, same, same_leaf, without_raw_copies
from .record_editor import Parts, RecordEditor, split
from .unread_bits import with_unread_bits

_ZEROS = bytes(1 << 16)
"""A member that a new record is not given has the value that these bytes would have."""


class MemberWriter:
    """For one record. `source` has its old bytes, or is None for a new one."""

    def __init__(
        self, layout: CompiledLayout, values: Mapping[str, Values], source: bytes | None, outer: Scope
    ) -> None:
        self._layout = layout
        self._outer = outer
        self._old_parts: Parts | None = None
        self._old = new_context(outer)
        if source is not None:
            self._old_parts = split(layout, source, outer)
            _, self._old = layout.interpret(source, outer)

        self._given = {key: values[key] for key in layout.visible if key in values}
        for member in layout.interpreted:
            if member.key in self._given:
                self._given[member.key] = member.accept(values[member.key], self._old.get(member.key))

        self._defaults: dict[str, Values] = {}

        # Our own fields read these, and may set them, as an array does its count.
        read_by_ours = layout.selectors | layout.size_fields
        self._early = [member for member in layout.interpreted if member.key in read_by_ours]
        self._late = [member for member in layout.interpreted if member.key not in read_by_ours]

    def has_edits(self) -> bool:
        """Whether any value, of any field, differs from the source's."""
        if not self._given.keys() <= self._old.keys():
            return True
        return not all(same(value, self._old[key]) for key, value in self._given.items())

    def write_early(self, editor: RecordEditor) -> None:
        """Before our own fields are written."""
        context = self._context(editor, fields=())
        if self._old_parts is None:
            self._fill_in_defaults(context)
        for member in self._early:
            self._write(member, editor, context)

    def _fill_in_defaults(self, context: Container) -> None:
        """A `Rebuild` may need the value of a later member that the new record is not given."""
        for member in self._layout.interpreted:
            if self._given.get(member.key) is None:
                with suppress(FieldError):
                    _, context[member.key] = self._new(member, 0, context)
                    self._defaults[member.key] = context[member.key]

    def write_provisionally(self, editor: RecordEditor) -> None:
        """The others, while the record's lengths are still the old ones. A member that reads those may fail for now."""
        context = self._context_of_stored(editor)
        for member in self._late:
            try:
                self._write(member, editor, context)
            except FieldError:
                value = self._given.get(member.key)
                if isinstance(member, Block) and isinstance(value, bytes):
                    editor.blocks[member.key] = value

    def write_late(self, editor: RecordEditor) -> None:
        """The others, once our own fields have been written."""
        context = self._context_of_stored(editor)
        for member in self._late:
            self._write(member, editor, context)

    def check(self, editor: RecordEditor) -> None:
        """Refuse a count that has been overruled, and a record that would not read back as it was written."""
        for member in self._early:
            if member.key in self._layout.size_fields and self._is_edited(member):
                editor.subject = member.key
                wanted = self._given[member.key]
                stored = self._read(member, editor.bytes_of(member), 0, new_context(self._outer))
                editor.refuse(
                    isinstance(wanted, int) and wanted != stored, "is {}, but the data says {}", wanted, stored
                )
        try:
            as_read = split(self._layout, editor.joined(), self._outer)
        except RecordError as error:
            raise FieldError(f"{self._layout.name} would not read back: {error}") from None
        for key, data in as_read.blocks.items():
            editor.subject = key
            written = len(editor.blocks[key])
            editor.refuse(len(data) != written, "has {} bytes, but would read back with {}", written, len(data))

    # What `this` is

    def _context(self, editor: RecordEditor, fields: Iterable[str]) -> Container:
        """As in `construct`, later members are in it too. Those named in `fields` are as the editor has stored them."""
        context = new_context(self._outer)
        for key, field in self._layout.fields.items():
            if key in self._old:
                context[key] = self._old[key]
            elif field.is_in_context and not isinstance(field, Block | Interpreted):
                context[key] = field.decode(editor) if field.default is None else field.default
        context.update(self._given | self._defaults)
        for key in fields:
            context[key] = self._layout.fields[key].decode(editor)
        return context

    def _context_of_stored(self, editor: RecordEditor) -> Container:
        ours = []
        for key, field in self._layout.fields.items():
            if field.is_in_context and not isinstance(field, Interpreted):
                ours.append(key)
        context = self._context(editor, fields=ours)
        for member in self._early:
            context[member.key] = self._read(member, editor.bytes_of(member), 0, context)
        return context

    # One member

    def _is_edited(self, member: Interpreted) -> bool:
        """In a record that has a source. A new one takes whatever `construct` makes of its values."""
        if self._old_parts is None or member.key not in self._given:
            return False
        return not same(self._given[member.key], self._old[member.key])

    def _write(self, member: Interpreted, editor: RecordEditor, context: Container) -> None:
        """Store its bytes, and put its value in `context` as it will be read."""
        start = editor.start_of(member)
        if self._old_parts is None:
            data, value = self._new(member, start, context)
        else:
            data, value = self._edited(member, self._old_parts, start, context)
        editor.set_bytes(member, data)
        if data:  # One with no bytes, such as a `Peek`, may need those of others to be read.
            value = self._read(member, data, start, context)
        context[member.key] = value

    def _read(self, member: Interpreted, data: bytes, start: int, context: Container) -> Values:
        context = Container(context)
        try:
            member.read(bytes(start) + data, start, context)
        except RecordError as error:
            raise FieldError(f"{self._layout.name} would not read back: {error}") from None
        return context[member.key]

    def _new(self, member: Interpreted, start: int, context: Container) -> tuple[bytes, Values]:
        value = self._given.get(member.key)
        try:
            return member.build_at(start, value, context)
        except FieldError as error:
            lacks_another_value = isinstance(error.__cause__, KeyError | AttributeError)
            if value is not None or (member.flagbuildnone and not lacks_another_value):
                raise
        for zeros in (b"", _ZEROS):
            blank = Container(context)
            with suppress(RecordError):
                end = member.read(zeros, 0, blank)
                return zeros[:end], blank[member.key]
        raise FieldError(f"{member.key} is missing, and has no default")

    def _edited(self, member: Interpreted, parts: Parts, start: int, context: Container) -> tuple[bytes, Values]:
        old_bytes = RecordEditor(self._layout, parts, self._outer, settings={}).bytes_of(member)
        old_value = self._old[member.key]
        is_edited = self._is_edited(member)
        value = self._given[member.key] if is_edited else old_value
        try:
            rebuilt, _ = member.build_at(start, old_value, self._old)
        except FieldError:  # An adapter that only decodes, or one that cannot encode all that it decodes.
            return member.build_at(start, value, context) if is_edited else (old_bytes, old_value)

        new, built = member.build_at(start, value, context)
        if is_edited:
            _refuse_overruled(member, old_value, given=value, built=built)
        if new == rebuilt:
            return old_bytes, built
        if len(old_bytes) > len(rebuilt):
            raise FieldError(
                f"{member.key} cannot change: it has {len(old_bytes) - len(rebuilt)} bytes that its declaration does"
                " not read, and they would be lost. End the declaration with GreedyBytes"
            )
        if len(old_bytes) < len(rebuilt) or old_bytes == rebuilt:
            return new, built

        as_given = leaves(value)
        as_built = leaves(without_raw_copies(self._read(member, new, start, context)))

        def reads_right(data: bytes) -> bool:
            try:
                as_read = leaves(without_raw_copies(self._read(member, data, start, context)))
            except FieldError:
                return False
            if as_read.keys() != as_built.keys():
                return False
            changed = [place for place, leaf in as_read.items() if not same_leaf(leaf, as_built[place])]
            # An adapter can round a value that nobody edited. The old bits then bring it back.
            return all(same_leaf(as_read[place], as_given.get(place)) for place in changed)

        return with_unread_bits(old_bytes, rebuilt, new, reads_right), built


def _refuse_overruled(member: Interpreted, old: Values, given: Values, built: Values) -> None:
    """`construct` ignores a value that is given for a `Computed` or a `Rebuild`. An edit must not vanish that way."""
    if member.stored is not None and member.width == 0:
        raise FieldError(f"{member.key} has no bytes of its own, so it cannot be edited: edit what it is made from")
    old_leaves = leaves(old)
    built_leaves = leaves(built)
    for place, leaf in leaves(given).items():
        is_edit = leaf is not None and place in old_leaves and not same_leaf(leaf, old_leaves[place])
        if is_edit and not same_leaf(leaf, built_leaves.get(place, leaf)):
            name = ".".join(map(str, (member.key, *place)))
            raise FieldError(f"{name} is worked out from other fields, which make it {built_leaves[place]}, not {leaf}")
