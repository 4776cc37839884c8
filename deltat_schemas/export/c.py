"""A self-contained header for C99 and C++."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from ..engine import Expr, Peek, is_test
from ..introspection import FieldInfo, Number
from .common import ORIGIN, TypedPrinter, frame, sentence, snake

_USAGE = """Every function takes `r`, the address of a record's first byte; those of a body take the whole message's.
They read single bytes, so alignment and the machine's byte order do not matter. Call the record's _check first, and
a body's _check before its fields: the other functions do not check bounds.

NAME(r) is the physical value, or NAN where it is absent, so do not compile with -ffinite-math-only. NAME_raw(r) and
NAME_set_raw(r, v) are what is stored, NAME_at(r) is its offset, and NAME_bytes(r) is the size of a field that varies.
Text and bytes are at r + NAME_at(r). Finding the next record after damage is left to the caller."""

_HELPERS = """#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifndef DELTAT_HELPERS
#define DELTAT_HELPERS
static inline uint64_t deltat_get(const uint8_t *p, int size, int big) {
    uint64_t v = 0;
    for (int i = 0; i < size; i++) v = v << 8 | p[big ? i : size - 1 - i];
    return v;
}
static inline void deltat_put(uint8_t *p, int size, int big, uint64_t v) {
    for (int i = 0; i < size; i++, v >>= 8) p[big ? size - 1 - i : i] = (uint8_t)(v & 0xFF);
}
static inline int64_t deltat_signed(uint64_t v, int size) {
    const uint64_t sign = (uint64_t)1 << (8 * size - 1);
    return v & sign ? -(int64_t)(~v & (sign - 1)) - 1 : (int64_t)v;
}
static inline double deltat_float(uint64_t v, int size) {
    const uint32_t word = (uint32_t)v;
    float single;
    double wide;
    memcpy(&single, &word, sizeof single);
    memcpy(&wide, &v, sizeof wide);
    return size == 4 ? (double)single : wide;
}
static inline uint64_t deltat_float_bits(double v, int size) {
    const float single = size == 4 ? (float)v : 0;
    uint32_t word;
    uint64_t wide;
    memcpy(&word, &single, sizeof word);
    memcpy(&wide, &v, sizeof wide);
    return size == 4 ? word : wide;
}
#endif
"""


def _comment(text: str) -> str:
    lines = [line for part in text.replace("*/", "* /").split("\n\n") for line in [*textwrap.wrap(part, 112), ""]][:-1]
    return "/* " + "\n   ".join(lines).replace("\n   \n", "\n\n") + " */\n" if lines else ""


def _read(number: Number, address: str) -> tuple[str, str]:
    """The C type of a stored number, and the expression that reads it."""
    bits = f"deltat_get({address}, {number.size}, {int(number.byte_order == 'big')})"
    if number.type.startswith("float"):
        return "double", f"deltat_float({bits}, {number.size})"
    if number.type.startswith("int"):
        return "int64_t", f"deltat_signed({bits}, {number.size})"
    return ("uint64_t", bits) if number.size == 8 else ("int64_t", f"(int64_t){bits}")


class _Record(TypedPrinter):
    """The functions of one schema, which starts at the C expression `start` and ends at `end`."""

    operators: ClassVar[Mapping[str, str]] = {
        "and": "({} && {})",
        "or": "({} || {})",
        "/": "((double){} / {})",
        "//": "({} / {})",
        "truncate": "(int64_t){}",
    }
    choice = "({test} ? {yes} : {no})"
    truth = ("0", "1")

    def __init__(self, schema: Any, outer: _Record | None = None, start: str = "0", end: str | None = None) -> None:
        super().__init__(schema)
        self.prefix, self._schema, self._outer = f"deltat_{snake(schema.title)}", schema, outer
        self._start, self._end, self._frame = start, end, frame(schema)

    def stored(self, name: str, outer: bool) -> str:
        return f"{self._outer.prefix if outer and self._outer else self.prefix}_{name}_raw(r)"

    def peek(self, peek: Peek) -> str:
        return f"(int64_t)r[{self.prefix}_{peek.name}_at(r) + {peek.at}]"

    def _function(self, result: str, name: str, *statements: str, more: str = "", const: str = "const ") -> str:
        """With the steps that printing its statements brought in."""
        steps = [f"const {self._type(expr)} {step} = {source};" for step, source, expr in self.steps]
        self.forget_steps()
        body = [*steps, *statements]
        body = body if any("(r" in line or "r[" in line for line in body) else ["(void)r;", *body]
        head = f"static inline {result} {self.prefix}_{name}({const}uint8_t *r{more}) {{"
        return (
            f"{head} {' '.join(body)} }}\n"
            if len(steps + list(statements)) == 1
            else "\n    ".join([head, *body]) + "\n}\n"
        )

    def _type(self, expr: Expr) -> str:
        return "int" if is_test(expr) else "double" if self.is_float(expr) else "int64_t"

    def text(self) -> str:
        stored = [field for field in self.fields.values() if field.has_bytes]
        parts = [
            f"\n/* ---- {self._schema.title} ---- */\n\n",
            *(text for field in stored for text in self._storage(field)),
        ]
        parts += [self._check(stored), "\n", *(text for field in self.fields.values() for text in self._value(field))]
        for field in stored:
            for item in (item for item in field.items.values() if not isinstance(item, Number)):
                at, size = f"{self.prefix}_{field.name}_at(r)", f"{self.prefix}_{field.name}_bytes(r)"
                if field.kind == "record":
                    parts.append(_Record(item, self, at, f"{at} + {size}").text())
                else:
                    parts += [
                        "\n",
                        _comment(f"For these, r is the address of one item: r + {at} + i * its size."),
                        _Record(item).text(),
                    ]
        return "".join(parts)

    def _storage(self, field: FieldInfo) -> Iterator[str]:
        name, after = field.name, field.follows
        base = f"{self.prefix}_{after[0]}_at(r) + {self.prefix}_{after[0]}_bytes(r)" if after else self._start
        yield self._function(
            "int64_t", f"{name}_at", f"return {f'{base} + ' * (base != '0')}{after[1] if after else field.offset};"
        )
        at = f"{self.prefix}_{name}_at(r)"
        if field.size is None or field.kind in ("samples", "bytes", "text"):
            size = (
                str(field.size) if field.size is not None else "0" if field.takes_rest is True else self(field.extent)
            )
            if field.takes_rest is not False:
                if self._end is None and self._frame.size is None:
                    raise ValueError(f"{self._schema.title} has no length of its own: export the record that holds it")
                rest = f"{self._end or self(self._frame.size)} - {at}"
                size = rest if field.takes_rest is True else f"{self(field.takes_rest)} ? {rest} : {size}"
            yield self._function("int64_t", f"{name}_bytes", f"return {size};")
        elif field.stored_type != "bytes":
            number = Number(field.stored_type or "", field.size, field.byte_order)
            result, reading = _read(number, f"r + {at}")
            yield self._function(result, f"{name}_raw", f"return {reading};")
            bits = f"deltat_float_bits(v, {number.size})" if result == "double" else "(uint64_t)v"
            put = f"deltat_put(r + {at}, {number.size}, {int(number.byte_order == 'big')}, {bits});"
            yield self._function("void", f"{name}_set_raw", put, more=f", {result} v", const="")

    def _check(self, stored: list[FieldInfo]) -> str:
        """Each size is read only after the bytes that it depends on are known to be there."""
        lines = [f"const int64_t end = {self._end or '(int64_t)n'};"]
        for place, field in enumerate(stored):
            at = f"{self.prefix}_{field.name}_at(r)"
            if field.size is None:
                size = f"{self.prefix}_{field.name}_bytes(r)"
                lines.append(f"if ({at} > end || {size} < 0 || {at} + {size} > end) return 0;")
            elif place == len(stored) - 1:
                lines.append(f"if ({at} + {field.size} > end) return 0;")
        for field in (field for field in stored if field.constant):
            literal = "".join(f"\\x{code:02x}" for code in field.constant or b"")
            lines.append(f'if (memcmp(r + {self.prefix}_{field.name}_at(r), "{literal}", {field.size})) return 0;')
        last = f"{self.prefix}_{stored[-1].name}"
        size = f"{last}_at(r) + {f'{last}_bytes(r)' if stored[-1].size is None else stored[-1].size}"
        lines.append(f"return {self(self._frame.valid)} ? (size_t)({size}) : 0;")
        about = (
            "Nonzero if the body is long enough."
            if self._end
            else "The size of the record in the n bytes at r, or 0 if they hold no whole one."
        )
        return (
            "\n" + _comment(about) + self._function("size_t", "check", *lines, more="" if self._end else ", size_t n")
        )

    def _value(self, field: FieldInfo) -> Iterator[str]:
        if not field.visible:
            return
        yield _comment(f"{field.name}: {sentence(field)}")
        for code, name in field.enum.items():
            yield (
                f"#define {self.prefix}_{field.name}_{snake(name)} {code}\n".upper().replace("#DEFINE", "#define")
                if isinstance(name, str)
                else ""
            )
        if field.kind == "record":
            yield from (
                f"#define {snake('deltat_' + item.title).upper()}_TYPE {code}\n" for code, item in field.items.items()
            )
        elif field.kind == "samples":
            yield from self._samples(field)
        elif field.value is None:
            yield (
                ""
                if field.present is True
                else self._function("int", f"{field.name}_present", f"return {self(field.present)};")
            )
        elif field.present is True:
            result = "uint64_t" if (field.stored_type, field.kind) == ("uint64", "integer") else self._type(field.value)
            yield self._function(result, field.name, f"return {self(field.value)};")
        else:
            absent = "NAN" if field.fallback is None else field.fallback
            yield self._function(
                "double", field.name, f"return {self(field.present)} ? (double){self(field.value)} : (double){absent};"
            )

    def _samples(self, field: FieldInfo) -> Iterator[str]:
        numbers = {code: item for code, item in field.items.items() if isinstance(item, Number)}
        if numbers:
            start, size = (f"{self.prefix}_{field.name}_{part}(r)" for part in ("at", "bytes"))
            counts = [f"case {code}: return {size} / {item.size};" for code, item in numbers.items()]
            values = [
                f"case {c}: return (double){_read(item, f'r + {start} + i * {item.size}')[1]};"
                for c, item in numbers.items()
            ]
            yield _comment("How many numbers it has, and number i. The numbers of a pair or a row follow each other.")
            yield self._function(
                "int64_t", f"{field.name}_count", f"switch ({self(field.item_code)}) {{", *counts, "}", "return 0;"
            )
            yield self._function(
                "double",
                field.name,
                f"switch ({self(field.item_code)}) {{",
                *values,
                "}",
                "return (double)NAN;",
                more=", int64_t i",
            )


def c_header(schema: Any) -> str:
    guard = f"DELTAT_{snake(schema.title).upper()}_H"
    return (
        _comment(f"{ORIGIN}\n\n{_USAGE}")
        + f"#ifndef {guard}\n#define {guard}\n\n{_HELPERS}{_Record(schema).text()}\n#endif\n"
    )
