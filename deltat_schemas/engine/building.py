"""Building: edits are written over a record's own bytes, so that everything else stays as it was."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from construct.expr import ExprMixin

from ..errors import FieldError
from .decoder import CompiledLayout
from .editor import SIZE, OneEditor
from .expressions import Values, evaluate, names_in
from .field import Field
from .layout import Layout
from .record import SOURCE


class Parts(NamedTuple):
    """A record's bytes: its fields of fixed size, joined, and each block that is known."""

    fixed: bytes
    blocks: Mapping[str, bytes]


def split(layout: CompiledLayout, data: bytes, outer: Any) -> Parts:
    ends = [0, *layout.bounds(data, len(data), outer)]
    pieces = [data[start:end] for start, end in pairwise(ends)]
    return Parts(b"".join(pieces[::2]), dict(zip(layout.block_keys, pieces[1::2], strict=True)))


class RecordEditor(OneEditor):
    def __init__(self, layout: Layout, parts: Parts, outer: Any, settings: Mapping[str, bool]) -> None:
        super().__init__(parts.blocks)
        self.layout = layout
        self.fixed = bytearray(parts.fixed)
        self._others = {"_": outer, **settings}

    def __getitem__(self, name: str) -> Values:
        place = self.layout.places.get(name)
        if place is not None:
            return self.layout.fields[name].packer.unpack_from(self.fixed, place)[0]
        if name == SIZE:
            return len(self.fixed) + sum(map(len, self.blocks.values()))
        return self._others[name] if name in self._others else self.blocks[name]

    def __setitem__(self, name: str, stored: Values) -> None:
        stored = bytes(stored) if isinstance(stored, list) else stored
        self.layout.fields[name].packer.pack_into(self.fixed, self.layout.places[name], stored)

    def write(self, field: Field, value: Any) -> None:
        """Store an accepted value, or mark the field absent."""
        self.subject = field.key
        if value is not None:
            field.write(value, self)
        elif field.default is not None or evaluate(field.present, self):
            field.clear(self)

    def joined(self) -> bytes:
        pieces: list[bytes | bytearray] = []
        for segment in self.layout.segments:
            pieces.append(self.fixed[segment.start : segment.start + segment.size])
            if segment.block is not None:
                pieces.append(self.blocks[segment.block.key])
        return b"".join(pieces)


def build(layout: CompiledLayout, values: Mapping[str, Any], outer: Any) -> bytes:
    """The bytes of a record: its source with the changed values written in, or a new record if it has no source."""
    check_names(layout, values)
    source = values.get(SOURCE)
    settings = {s.key: s.accept(values[s.key]) for s in layout.settings if values.get(s.key) is not None}
    if source is None:
        parts = Parts(_constants(layout), {})
        settings = {s.key: s.accept(s.default) for s in layout.settings} | settings
        given = {key: values[key] for key in layout.scalars if key in values}
        changed = _constant_defaults(layout) | given
    else:
        parts = source if isinstance(source, Parts) else split(layout, source, outer)
        old, settings = layout.decode_scalars(parts.fixed, outer, settings)
        given = changed = _changed(layout, old, values)
        given |= _rescaled(layout, old, given) if layout.rescalable else {}

    editor = RecordEditor(layout, parts, outer, settings)
    accepted = {key: None if v is None else layout.fields[key].accept(v) for key, v in changed.items()}
    editor.edits = {key: accepted[key] for key in given}
    for key in sorted(accepted, key=lambda key: layout.turn(key, accepted[key] is not None)):
        editor.write(layout.fields[key], accepted[key])
    editor.keeps_sizes = isinstance(source, bytes) and layout.size_fields.isdisjoint(given)
    _pack_blocks(editor, values, is_new=source is None)
    if source is None:
        _write_dependent_defaults(editor, given)
    if not editor.keeps_sizes:
        _follow_sizes(editor, None if source is None else RecordEditor(layout, parts, outer, settings))
    for key in layout.size_fields.intersection(given):
        editor.subject, stored = key, layout.fields[key].decode(editor)
        wanted = editor.edits[key]
        editor.refuse(wanted is not None and stored != wanted, "is {}, but the data says {}", given[key], stored)
    for broken, message in layout.rules:
        if evaluate(broken, editor) and (source is None or not names_in(broken).isdisjoint(given)):
            raise FieldError(message)
    return editor.joined()


def unknown_field(name: str, owner: str, known: Collection[str]) -> str:
    import difflib  # Only a mistake needs it.

    close = difflib.get_close_matches(str(name), list(known), n=1, cutoff=0.7)
    hint = f"did you mean {close[0]}?" if close else f"it has {', '.join(known)}"
    return f"{name} is not a field of {owner}; {hint}"


def check_names(layout: Layout, values: Mapping[str, Any]) -> None:
    if not isinstance(values, Mapping):
        raise FieldError(f"{layout.name} is built from a record or a dict, not from {values!r:.60}")
    for name in values.keys() - layout.visible.keys():
        if name == "kind":
            if values[name] != layout.kind:
                raise FieldError(f"kind is {values[name]!r}, which {layout.name} does not build")
        elif not str(name).startswith("_"):
            raise FieldError(unknown_field(name, layout.name, layout.visible))


def _changed(layout: Layout, old: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    try:
        differ = [key for key, was in old.items() if values[key] != was]
    except (KeyError, ValueError):  # A field was left out, or an array stands where one value should.
        differ = [key for key in old if key in values]
    return {key: values[key] for key in differ if differs(layout.fields[key], values[key], old[key])}


def _rescaled(layout: Layout, old: Mapping[str, Any], edits: Mapping[str, Any]) -> dict[str, Any]:
    """The values whose scale is being changed, unless another edit takes their bytes."""
    fields = [field for field in layout.rescalable if field.scaled_by in edits and old[field.key] is not None]
    taken = {layout.fields[key].details().get("home") for key in edits} if fields else ()
    return {field.key: old[field.key] for field in fields if field.details()["home"] not in taken}


def differs(field: Field, new: Any, old: Any) -> bool:
    """Whether a value is an edit. The same one can come in another form: a time as text, or NaN for None."""
    if new is None or type(new) is type(old):
        return bool(new != old)
    return bool(field.accept(new) != (None if old is None else field.accept(old)))


@cache
def _constants(layout: Layout) -> bytes:
    """The fixed bytes of a new record before it has any value: zeros, but for the magic and its like."""
    editor = RecordEditor(layout, Parts(bytes(layout.fixed_size), {}), None, {})
    for field in layout.fields.values():
        if not field.visible and field.default is not None and not isinstance(field.default, ExprMixin):
            editor.write(field, field.default)
    return bytes(editor.fixed)


@cache
def _constant_defaults(layout: Layout) -> dict[str, Any]:
    defaults = {key: field.default for key, field in layout.scalars.items()}
    return {key: value for key, value in defaults.items() if value is not None and not isinstance(value, ExprMixin)}


def _write_dependent_defaults(editor: RecordEditor, given: Collection[str]) -> None:
    for key, field in editor.layout.scalars.items():
        if key not in given and isinstance(field.default, ExprMixin):
            editor.write(field, field.accept(evaluate(field.default, editor)))


def _pack_blocks(editor: RecordEditor, values: Mapping[str, Any], is_new: bool) -> None:
    for block in editor.layout.blocks:
        editor.subject = key = block.key
        old = editor.blocks.get(key)
        if key in values and (values[key] is not None or block.when or not is_new) and block.visible:
            new = block.pack(values[key], editor)
        elif block.visible and not is_new:
            editor.refuse(old is None, "is missing")
            editor.refuse(not block.inputs.isdisjoint(editor.edits) and block.kind == "record", "is of the old type")
            new = editor.blocks[key]
            editor.refuse(block.size is not None and len(new) != block.size_in(editor), "no longer fits: give it too")
        else:
            new = block.kept_or_blank(old, editor)
        editor.blocks[key] = new
        if old is None or len(old) != len(new):
            editor.keeps_sizes = False


@cache
def _lengths(layout: Layout) -> list[tuple[Field, bool]]:
    """The fields that building works out, and whether each follows the size of the whole record."""
    fields = [field for field in layout.fields.values() if not field.visible and isinstance(field.default, ExprMixin)]
    return [(field, SIZE in names_in(field.default)) for field in fields]


def _follow_sizes(editor: RecordEditor, before: RecordEditor | None) -> None:
    """Write the lengths. One that an edit does not affect keeps what its writer put there."""
    for field, is_total in _lengths(editor.layout):
        value = evaluate(field.default, editor)
        if before is None or is_total or value != evaluate(field.default, before):
            editor.write(field, value)
