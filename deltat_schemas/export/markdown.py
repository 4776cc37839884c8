"""The byte tables."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ..introspection import FieldInfo, Number, describe
from .common import nested

_LISTED_CODES = 16


def markdown(schema: Any) -> str:
    sections = [_section(f"# {schema.title}" + f" ({schema.kind})" * bool(schema.kind), schema)]
    for inner, holder in nested(schema):
        code = next(code for code, item in holder.items.items() if item is inner)
        where = (
            f"`{holder.name}` where `{holder.selector}` is {code}" if holder.selector else f"item of `{holder.name}`"
        )
        sections.append(_section(f"## {inner.title}\n\nThe {where}. Places count from its own start.", inner))
    return "\n".join(sections)


def _section(heading: str, schema: Any) -> str:
    fields = describe(schema)
    titles = [
        "Token" if fields[0].stored_type == "text" else "Bytes",
        "Field",
        "Stored",
        "Value",
        "Absent when",
        "Description",
    ]
    rows = [titles, ["---"] * len(titles)]
    for field in fields:
        name = f"`{field.name}`" if field.visible else f"({field.name})"
        absent = field.absent + f": then {field.fallback}" * (field.fallback is not None)
        rows.append([_place(field), name, _stored(field), _value(field), absent, field.description])
    table = "".join("| " + " | ".join(_escaped(cell) for cell in row) + " |\n" for row in rows)
    rules = "".join(f"- Building refuses this: {_escaped(rule.message)}.\n" for rule in schema.layout.rules)
    return f"{heading}\n\n{table}" + f"\n{rules}" * bool(rules)


def _escaped(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|").replace("<", "&lt;")


def _place(field: FieldInfo) -> str:
    if field.follows:
        return f"end of {field.follows[0]}" + f" + {field.follows[1]}" * bool(field.follows[1])
    if field.offset is None:
        return ""
    return (
        f"{field.offset} on"
        if field.size is None
        else f"{field.offset}" + f"-{field.offset + field.size - 1}" * (field.size > 1)
    )


def _item(item: Any) -> str:
    if not isinstance(item, Number):
        return item.title
    return f"{item.width} x " * (item.width > 1) + item.type + f" {item.byte_order}" * bool(item.byte_order)


def _stored(field: FieldInfo) -> str:
    if field.kind == "samples":
        each = ", ".join(f"{code}: " * bool(field.selector) + _item(item) for code, item in field.items.items())
        return f"by {field.selector}, {each}" if field.selector else f"array of {each}"
    number = " ".join(filter(None, [field.stored_type, field.byte_order]))
    return ", ".join(filter(None, [number, field.place]))


def _factor(scale: float) -> str:
    if float(f"{scale:.6g}") == scale:
        return f"{scale:g}"
    return str(Fraction(scale).limit_denominator(10**6))


def _value(field: FieldInfo) -> str:
    if field.constant:
        return f"always {field.constant.hex(' ')}"
    parts = [field.kind.replace("_", " ")] if field.visible and not field.unit else [field.unit]
    scales = field.scale if isinstance(field.scale, Mapping) else {None: field.scale or 1}
    if field.bias or set(scales.values()) != {1}:
        stored = f"(stored {'+' if field.bias < 0 else '-'} {abs(field.bias)})" if field.bias else "stored"
        factors = [_factor(scale) + f" if {code}" * (len(set(scales.values())) > 1) for code, scale in scales.items()]
        parts.append(stored + f" x {', '.join(dict.fromkeys(factors))}" * (set(scales.values()) != {1}))
    codes = [f"{code}: {meaning}" for code, meaning in field.enum.items()]
    parts.append(", ".join(codes if len(codes) <= _LISTED_CODES else [*codes[:2], "...", *codes[-4:]]))
    if field.visible:
        parts.append("{:g} to {:g}".format(*field.limits) if field.limits else "")
        parts.append("" if field.default is None else f"default {field.default}")
    return "; ".join(filter(None, parts))
