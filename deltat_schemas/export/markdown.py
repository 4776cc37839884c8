"""The byte tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..engine import Checksum
from ..fields import exact
from ..introspection import FieldInfo, Number, describe, is_text_line
from ..structs import NamedStruct
from .common import joined, nested
from .outline import checksum_in_words

_MOST_CODES_LISTED = 16
_LARGEST_NUMERATOR_SHOWN = 10**6


def markdown(schema: NamedStruct) -> str:
    heading = f"# {schema.title}"
    if schema.kind:
        heading += f" ({schema.kind})"
    sections = [_section(heading, schema)]
    for inner, holder in nested(schema):
        heading = f"## {inner.title}\n\nThe {_role(inner, holder)}. Places count from its own start."
        sections.append(_section(heading, inner))
    return "\n".join(sections)


def _role(inner: NamedStruct, holder: FieldInfo) -> str:
    if not holder.selector:
        return f"item of `{holder.name}`"
    code = next(code for code, item in holder.items.items() if item is inner)
    return f"`{holder.name}` where `{holder.selector}` is {code}"


def _section(heading: str, schema: NamedStruct) -> str:
    first_title = "Token" if is_text_line(schema) else "Bytes"
    titles = [first_title, "Field", "Stored", "Value", "Absent when", "Description"]
    lines = [heading, "", _row(titles), _row(["---"] * len(titles))]
    for field in describe(schema):
        name = f"`{field.name}`" if field.visible else f"({field.name})"
        cells = [_place(field), name, _stored(field), _value(field), _absent(field), field.description]
        lines.append(_row(cells))

    notes = [f"Building refuses this: {_escaped(rule.message)}." for rule in schema.layout.rules]
    for name, member in schema.layout.fields.items():
        if isinstance(member, Checksum):
            notes.append(f"({name}) is {checksum_in_words(member)}.")
    if any(field.parsed_by for field in describe(schema)):
        notes.append("The table does not spell out the members that `construct` parses: see the schema for those.")
    if notes:
        lines.append("")
    lines += [f"- {note}" for note in notes]
    return "\n".join(lines) + "\n"


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(map(_escaped, cells)) + " |"


def _escaped(text: str) -> str:
    one_line = " ".join(text.split())
    return one_line.replace("|", r"\|").replace("<", "&lt;")


def _place(field: FieldInfo) -> str:
    if field.follows:
        block, distance = field.follows
        return f"end of {block} + {distance}" if distance else f"end of {block}"
    if field.offset is None:
        return ""
    if field.size is None:
        return f"{field.offset} on"
    if field.size > 1:
        return f"{field.offset}-{field.offset + field.size - 1}"
    return str(field.offset)


def _stored(field: FieldInfo) -> str:
    if field.kind != "samples":
        number = joined(" ", field.stored_type, field.byte_order)
        return joined(", ", number, field.place)
    if field.selector:
        choices = [f"{code}: {_item(item)}" for code, item in field.items.items()]
        return f"by {field.selector}, {', '.join(choices)}"
    return "array of " + ", ".join(map(_item, field.items.values()))


def _item(item: Number | NamedStruct) -> str:
    if not isinstance(item, Number):
        return item.title
    number = joined(" ", item.type, item.byte_order)
    if item.width > 1:
        return f"{item.width} x {number}"
    return number


def _absent(field: FieldInfo) -> str:
    if field.fallback is None:
        return field.absent
    return f"{field.absent}: then {field.fallback}"


def _value(field: FieldInfo) -> str:
    if field.constant:
        return f"always {field.constant.hex(' ')}"
    if field.parsed_by:
        return f"as construct's {field.parsed_by} gives it"
    parts = [field.unit, _formula(field), _codes(field)]
    if field.visible:
        if not field.unit:
            parts[0] = field.kind.replace("_", " ")
        if field.limits:
            least, most = field.limits
            parts.append(f"{least:g} to {most:g}")
        if field.default is not None:
            parts.append(f"default {field.default}")
    return joined("; ", *parts)


def _formula(field: FieldInfo) -> str:
    """Such as `(stored - 900) x 0.1`. Nothing where the value is what is stored."""
    stored = "stored"
    if field.bias > 0:
        stored = f"(stored - {field.bias})"
    elif field.bias < 0:
        stored = f"(stored + {-field.bias})"

    factors = _factors(field.scale)
    if factors != "1":
        return f"{stored} x {factors}"
    return stored if field.bias else ""


def _factors(scale: float | Mapping[int, float] | None) -> str:
    if not isinstance(scale, Mapping):
        return _factor(scale or 1)
    distinct = set(scale.values())
    if len(distinct) == 1:
        return _factor(distinct.pop())
    return ", ".join(f"{_factor(step)} if {code}" for code, step in scale.items())


def _factor(scale: float) -> str:
    """As a short decimal or a short fraction if it is one, and else with all its digits."""
    decimal = f"{scale:g}"
    if float(decimal) == scale:
        return decimal
    ratio = exact(scale)
    if abs(ratio.numerator) <= _LARGEST_NUMERATOR_SHOWN:
        return str(ratio)
    return repr(scale)


def _codes(field: FieldInfo) -> str:
    codes = [f"{code}: {meaning}" for code, meaning in field.enum.items()]
    if len(codes) > _MOST_CODES_LISTED:
        codes[2:-4] = ["..."]
    return ", ".join(codes)
