"""Building: edits are written over a record's own bytes, so that everything else stays as it was.

A parsed record carries its bytes. They are decoded again, and only a value that differs from theirs is encoded. A new
record starts from zeros and its constants, and every value that it is given counts as an edit.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple, TypeAlias

from construct.expr import ExprMixin

from ..errors import FieldError
from .block import Block
from .decoder import CompiledLayout
from .editor import SIZE
from .expressions import Scope, Values, evaluate, names_in
from .field import Field
from .interpreted import Interpreted
from .layout import Layout
from .member_writer import MemberWriter
from .names import check_names
from .record import SOURCE
from .record_editor import Parts, RecordEditor, split

ByName: TypeAlias = Mapping[str, Values]


def build(layout: CompiledLayout, values: ByName, outer: Scope) -> bytes:
    """The bytes of a record: its source with the changed values written in, or a new record if it has no source.

    The source is the record's bytes, or the `Parts` of them that a dump has kept.
    """
    check_names(layout, values)
    settings = {}
    for setting in layout.settings:
        choice = values.get(setting.key)
        if choice is not None:
            settings[setting.key] = setting.accept(choice)

    source = values.get(SOURCE)
    members = MemberWriter(layout, values, source, outer) if layout.interpreted else None
    if source is None:
        data = _build_new(layout, values, outer, settings, members)
    elif members and not members.has_edits():
        data = source
    else:
        data = _build_over(source, layout, values, outer, settings, members)
    if layout.checksums:
        return layout.with_checksums(data, outer)
    return data


def _build_new(
    layout: Layout, values: ByName, outer: Scope, settings: dict[str, bool], members: MemberWriter | None
) -> bytes:
    for setting in layout.settings:
        settings.setdefault(setting.key, setting.accept(setting.default))
    edits = {key: values[key] for key in layout.scalars if key in values}

    parts = Parts(fixed=_constants(layout), blocks={})
    editor = RecordEditor(layout, parts, outer, settings)
    accepted = _accepted(layout, _constant_defaults(layout) | edits)
    editor.edits = {key: accepted[key] for key in edits}
    if members:
        members.write_early(editor)
    _write_scalars(editor, accepted)
    _pack_blocks(editor, values, is_new=True)
    _write_dependent_defaults(editor)
    if members:
        _write_members_and_lengths(editor, members, before=None)
    else:
        _write_lengths(editor, before=None)

    _check_counts(editor, edits)
    for rule in layout.rules:
        if evaluate(rule.broken, editor):
            raise FieldError(rule.message)
    return editor.joined()


def _build_over(
    source: bytes | Parts,
    layout: CompiledLayout,
    values: ByName,
    outer: Scope,
    settings: dict[str, bool],
    members: MemberWriter | None,
) -> bytes:
    parts = source if isinstance(source, Parts) else split(layout, source, outer)
    old, settings = layout.decode_scalars(parts.fixed, outer, settings)
    edits = _changed(layout, old, values)
    if layout.rescalable:
        edits |= _rescaled(layout, old, edits)

    editor = RecordEditor(layout, parts, outer, settings)
    editor.edits = _accepted(layout, edits)
    if members:
        members.write_early(editor)
    _write_scalars(editor, editor.edits)
    editor.keeps_sizes = isinstance(source, bytes) and not members and layout.size_fields.isdisjoint(edits)
    _pack_blocks(editor, values, is_new=False)
    if not editor.keeps_sizes:
        before = RecordEditor(layout, parts, outer, settings)
        if members:
            _write_members_and_lengths(editor, members, before)
        else:
            _write_lengths(editor, before)
        _check_counts(editor, edits)

    for rule in layout.rules:
        if evaluate(rule.broken, editor) and names_in(rule.broken) & edits.keys():
            raise FieldError(rule.message)
    return editor.joined()


# Which values are edits


def _changed(layout: Layout, old: ByName, values: ByName) -> dict[str, Values]:
    """The values that differ from the `old` ones. A quick `!=` rules most out, and `differs` judges the rest."""
    try:
        suspects = [key for key, was in old.items() if values[key] != was]
    except (KeyError, ValueError):  # A field was left out, or an array stands where one value should.
        suspects = [key for key in old if key in values]
    changed = {}
    for key in suspects:
        if differs(layout.fields[key], values[key], old[key]):
            changed[key] = values[key]
    return changed


def differs(field: Field, new: Values, old: Values) -> bool:
    """Whether a value is an edit. The same one can come in another form: a time as text, or NaN for None."""
    if new is None or type(new) is type(old):
        return bool(new != old)
    new = field.accept(new)
    if old is not None:
        old = field.accept(old)
    return bool(new != old)


def _rescaled(layout: Layout, old: ByName, edits: ByName) -> dict[str, Values]:
    """The values whose scale is being changed, unless another edit takes their bytes. They are stored anew."""
    rescaled = {}
    for field in layout.rescalable:
        if field.scaled_by not in edits or old[field.key] is None:
            continue
        taken = {_home(layout.fields[key]) for key in edits}
        if _home(field) not in taken:
            rescaled[field.key] = old[field.key]
    return rescaled


def _home(field: Field) -> str | None:
    """The field whose bytes hold a number."""
    return field.details().get("home")


# Fields of fixed size


def _accepted(layout: Layout, values: ByName) -> dict[str, Values]:
    accepted = {}
    for key, value in values.items():
        if value is not None:
            value = layout.fields[key].accept(value)
        accepted[key] = value
    return accepted


def _write_scalars(editor: RecordEditor, accepted: ByName) -> None:
    layout = editor.layout

    def order(key: str) -> tuple[bool, bool]:
        return layout.edit_order(key, has_value=accepted[key] is not None)

    for key in sorted(accepted, key=order):
        editor.write(layout.fields[key], accepted[key])


def _has_constant_default(field: Field) -> bool:
    return field.default is not None and not isinstance(field.default, ExprMixin)


@cache
def _constants(layout: Layout) -> bytes:
    """The fixed bytes of a new record before it has any value: zeros, but for the magic and its like."""
    zeros = Parts(fixed=bytes(layout.fixed_size), blocks={})
    editor = RecordEditor(layout, zeros, outer={}, settings={})
    for field in layout.fields.values():
        if not field.visible and _has_constant_default(field):
            editor.write(field, field.default)
    return bytes(editor.fixed)


@cache
def _constant_defaults(layout: Layout) -> dict[str, Values]:
    defaults = {}
    for key, field in layout.scalars.items():
        if _has_constant_default(field):
            defaults[key] = field.default
    return defaults


def _write_dependent_defaults(editor: RecordEditor) -> None:
    """The defaults that are formulas over other fields, once those have been written."""
    for key, field in editor.layout.scalars.items():
        if key not in editor.edits and isinstance(field.default, ExprMixin):
            value = evaluate(field.default, editor)
            editor.write(field, field.accept(value))


# Blocks, and the lengths and counts that follow from them


def _pack_blocks(editor: RecordEditor, values: ByName, is_new: bool) -> None:
    for block in editor.layout.blocks:
        key = block.key
        if isinstance(block, Interpreted):
            editor.blocks.setdefault(key, b"")
            continue
        editor.subject = key
        old = editor.blocks.get(key)
        is_given = key in values
        if is_given and is_new and not block.when:
            is_given = values[key] is not None  # It cannot be absent, so None asks for a blank one.

        if block.visible and is_given:
            new = block.pack(values[key], editor)
        elif block.visible and not is_new:
            new = _left_out(block, editor)
        else:
            new = block.kept_or_blank(old, editor)

        editor.blocks[key] = new
        if old is None or len(old) != len(new):
            editor.keeps_sizes = False


def _left_out(block: Block, editor: RecordEditor) -> bytes:
    """The source's bytes for a block that the caller has not given, if they still suit the other fields."""
    editor.refuse(block.key not in editor.blocks, "is missing")
    if block.kind == "record":
        editor.refuse(not block.inputs.isdisjoint(editor.edits), "is of the old type")
    old = editor.blocks[block.key]
    if block.size is not None:
        editor.refuse(len(old) != block.size_in(editor), "no longer fits: give it too")
    return old


class _Length(NamedTuple):
    """A hidden field that building works out, from the formula that is its default."""

    field: Field
    is_total: bool
    """Whether it follows the size of the whole record."""


@cache
def _lengths(layout: Layout) -> list[_Length]:
    lengths = []
    for field in layout.fields.values():
        if not field.visible and isinstance(field.default, ExprMixin):
            is_total = SIZE in names_in(field.default)
            lengths.append(_Length(field, is_total))
    return lengths


def _write_lengths(editor: RecordEditor, before: RecordEditor | None) -> None:
    """One that an edit does not affect keeps what the record's writer put there, even if we would not."""
    for field, is_total in _lengths(editor.layout):
        value = evaluate(field.default, editor)
        if before is None or is_total or value != evaluate(field.default, before):
            editor.write(field, value)


def _write_members_and_lengths(editor: RecordEditor, members: MemberWriter, before: RecordEditor | None) -> None:
    """A length follows from the members, and yet a member may read it, as `Bytes(this.length - 8)` does."""
    if _lengths(editor.layout):
        members.write_provisionally(editor)
        _write_lengths(editor, before)
    members.write_late(editor)
    _write_lengths(editor, before)
    members.check(editor)


def _check_counts(editor: RecordEditor, edits: ByName) -> None:
    """Packing a block sets its count. Refuse a count that the caller gave, and that has been overruled."""
    layout = editor.layout
    for key in layout.size_fields.intersection(edits):
        editor.subject = key
        wanted = editor.edits[key]
        stored = layout.fields[key].decode(editor)
        is_overruled = wanted is not None and stored != wanted
        editor.refuse(is_overruled, "is {}, but the data says {}", edits[key], stored)
