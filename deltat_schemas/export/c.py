"""A self-contained header for C99 and C++: `helpers.h`, followed by small functions for each field."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping
from typing import ClassVar

from ..engine import Expr, Peek, names_in
from ..introspection import FieldInfo, Number
from ..structs import NamedStruct
from .common import ORIGIN, code_names, documentation, notes_on, packaged_text, snake, stored_number
from .typed_printer import Type, TypedPrinter

_USAGE = """Every function takes `r`, the address of a record's first byte; those of a body take the whole message's.
They read single bytes, so alignment and the machine's byte order do not matter. Call the record's _check first, and
a body's _check before its fields: the other functions do not check bounds.

NAME(r) is the physical value, or NAN where it is absent, so do not compile with -ffinite-math-only. NAME_raw(r) and
NAME_set_raw(r, v) are what is stored, NAME_at(r) is its offset, and NAME_bytes(r) is the size of a field that varies.
Text and bytes are at r + NAME_at(r). Finding the next record after damage is left to the caller."""

_COMMENT_WIDTH = 112
_C_TYPES = {Type.TEST: "int", Type.INTEGER: "int64_t", Type.UNSIGNED_64: "uint64_t", Type.FLOAT: "double"}


def c_header(schema: NamedStruct) -> str:
    guard = f"DELTAT_{snake(schema.title).upper()}_H"
    parts = [
        _comment(f"{ORIGIN}\n\n{_USAGE}"),
        f"#ifndef {guard}\n#define {guard}\n\n",
        packaged_text("helpers.h"),
        _Accessors(schema).text(),
        "\n#endif\n",
    ]
    return "".join(parts)


def _comment(text: str) -> str:
    text = text.replace("*/", "* /")
    paragraphs = []
    for paragraph in text.split("\n\n"):
        lines = textwrap.wrap(paragraph, _COMMENT_WIDTH)
        paragraphs.append("\n   ".join(lines))
    return "/* " + "\n\n   ".join(paragraphs) + " */\n"


def _define(name: str, value: object) -> str:
    return f"#define {name.upper()} {value}\n"


def _integer(number: int) -> str:
    """A plain literal must fit `int64_t`, and so must a negative one without its sign."""
    if number >= 2**63:
        return f"UINT64_C({number})"
    if number == -(2**63):
        return "INT64_MIN"
    return str(int(number))


def _differs(address: str, constant: bytes) -> str:
    literal = "".join(f"\\x{code:02x}" for code in constant)
    return f'memcmp({address}, "{literal}", {len(constant)})'


def _size_and_order(number: Number) -> str:
    """The arguments `size` and `big` of the helpers."""
    is_big = number.byte_order == "big"
    return f"{number.size}, {int(is_big)}"


def _read(number: Number, address: str) -> tuple[str, str]:
    """The C type of a stored number, and the expression that reads it."""
    bits = f"deltat_get({address}, {_size_and_order(number)})"
    if number.type.startswith("float"):
        return "double", f"deltat_float({bits}, {number.size})"
    if number.type.startswith("int"):
        return "int64_t", f"deltat_signed({bits}, {number.size})"
    if number.size == 8:
        return "uint64_t", bits
    return "int64_t", f"(int64_t){bits}"


class _Accessors(TypedPrinter):
    """The functions of one schema. For a body, `outer` is its message, and `start` and `end` are C expressions."""

    operators: ClassVar[Mapping[str, str]] = {
        "and": "({} && {})",
        "or": "({} || {})",
        "/": "((double){} / {})",
        "//": "({} / {})",
        "<<": "deltat_shift_left({}, {})",
        "float //": "deltat_floor((double){} / {})",
        "float %": "deltat_float_remainder({}, {})",
        "signed //": "deltat_quotient({}, {})",
        "signed %": "deltat_remainder({}, {})",
        "truncate": "(int64_t){}",
        "to signed": "(int64_t){}",
        "infinity": "(double)INFINITY",
        "nan": "(double)NAN",
    }
    choice = "({test} ? {yes} : {no})"
    truth = ("0", "1")

    def __init__(
        self,
        schema: NamedStruct,
        outer: _Accessors | None = None,
        start: str | None = None,
        end: str | None = None,
    ) -> None:
        super().__init__(schema)
        self.prefix = f"deltat_{snake(schema.title)}"
        self._title = schema.title
        self._outer = outer
        self._start = start
        self._end = end
        self._frame = self.outline.frame
        self._with_bytes = [field for field in self.fields.values() if field.has_bytes]
        self._is_open_ended = end is None and self._frame.size is None and self.outline.runs_to_the_end
        if self._is_open_ended:
            self._leave_the_end_out()

    def _leave_the_end_out(self) -> None:
        """A function has only a record's address. With no size in the record, it cannot place what ends it."""
        last = next(field for field in self._with_bytes if field.takes_rest is not False)
        beyond = self._with_bytes[self._with_bytes.index(last) + 1 :]
        lost = {field.name for field in (last, *beyond)}
        self._with_bytes = [field for field in self._with_bytes if field not in beyond]
        for name, field in list(self.fields.items()):
            if name in lost or not lost.isdisjoint(names_in(field.value, field.present)):
                del self.fields[name]
        note = f"The record has no size that C can read, so _check takes n for it. Only {last.name}_at is given"
        if beyond:
            note += f", and nothing for {', '.join(field.name for field in beyond)}"
        self.outline.notes.append(f"{note}.")

    def text(self) -> str:
        """C needs each function before its first use, so: the stored numbers, the check, the values, the bodies."""
        parts = [f"\n/* ---- {self._title} ---- */\n\n"]
        notes = notes_on(self._title, self.outline.notes)
        if notes:
            parts.append(_comment("\n\n".join(notes)) + "\n")
        for field in self._with_bytes:
            parts += self._storage_functions(field)
        parts.append(self._check_function())
        for field in self.fields.values():
            if field.visible:
                parts += self._value_functions(field)
        for field in self.fields.values():
            parts += self._inner_schemas(field)
        return "".join(parts)

    # Expressions

    def stored(self, name: str, outer: bool) -> str:
        owner = self._outer if outer and self._outer else self
        return f"{owner.prefix}_{name}_raw(r)"

    def peek(self, peek: Peek) -> str:
        return f"(int64_t)r[{self._at(peek.name)} + {peek.at}]"

    def _at(self, name: str) -> str:
        return f"{self.prefix}_{name}_at(r)"

    def _bytes(self, name: str) -> str:
        return f"{self.prefix}_{self._free_name(f'{name}_bytes')}(r)"

    def _free_name(self, name: str) -> str:
        """The function `echo_count` of the array `echo` gives way to a field of that name."""
        while name in self.fields:
            name += "_"
        return name

    def __call__(self, expr: Expr) -> str:
        if isinstance(expr, int) and not isinstance(expr, bool):
            return _integer(expr)
        return super().__call__(expr)

    def _type_of(self, expr: Expr) -> str:
        return _C_TYPES[self.type_of(expr)]

    def _function(self, result: str, name: str, statements: list[str], parameters: str = "const uint8_t *r") -> str:
        """It starts with the steps that printing its statements brought in."""
        body = [f"const {self._type_of(expr)} {step} = {source};" for step, source, expr in self.steps]
        self.forget_steps()
        body += statements
        fits_one_line = len(body) == 1
        uses_r = any("(r" in line or "r[" in line for line in body)
        if not uses_r:
            body.insert(0, "(void)r;")

        head = f"static inline {result} {self.prefix}_{name}({parameters}) {{"
        if fits_one_line:
            return " ".join([head, *body]) + " }\n"
        return "\n    ".join([head, *body]) + "\n}\n"

    def _returning(self, result: str, name: str, value: str) -> str:
        return self._function(result, name, [f"return {value};"])

    # What is stored

    def _storage_functions(self, field: FieldInfo) -> Iterator[str]:
        yield self._returning("int64_t", f"{field.name}_at", self._offset(field))
        if field.name not in self.fields:
            return
        if field.size is None or field.kind in ("samples", "bytes", "text"):
            yield self._returning("int64_t", self._free_name(f"{field.name}_bytes"), self._size(field))
        elif field.stored_type != "bytes":
            yield from self._raw_functions(field)

    def _offset(self, field: FieldInfo) -> str:
        if field.follows:
            block, distance = field.follows
            return f"{self._at(block)} + {self._bytes(block)} + {distance}"
        if self._start:
            return f"{self._start} + {field.offset}"
        return str(field.offset)

    def _size(self, field: FieldInfo) -> str:
        if field.takes_rest is True:
            return self._rest(field)
        size = self(field.extent) if field.size is None else str(field.size)
        if field.takes_rest is False:
            return size
        rest = self._rest(field)
        return f"{self(field.takes_rest)} ? {rest} : {size}"

    def _rest(self, field: FieldInfo) -> str:
        """The number of bytes from a field to the end of the record, or to its trailer."""
        end = self._end or self(self._frame.size)
        rest = f"{end} - {self._at(field.name)}"
        if field.trailer:
            return f"{rest} - {field.trailer}"
        return rest

    def _raw_functions(self, field: FieldInfo) -> Iterator[str]:
        number = stored_number(field)
        address = f"r + {self._at(field.name)}"
        c_type, reading = _read(number, address)
        yield self._returning(c_type, f"{field.name}_raw", reading)

        bits = f"deltat_float_bits(v, {number.size})" if c_type == "double" else "(uint64_t)v"
        put = f"deltat_put({address}, {_size_and_order(number)}, {bits});"
        yield self._function("void", f"{field.name}_set_raw", [put], parameters=f"uint8_t *r, {c_type} v")

    def _check_function(self) -> str:
        if self._end:
            about = "Nonzero if the body is long enough."
            parameters = "const uint8_t *r"
        else:
            about = "The size of the record in the n bytes at r, or 0 if they hold no whole one."
            parameters = "const uint8_t *r, size_t n"

        statements = [f"const int64_t end = {self._end or '(int64_t)n'};"]
        for failure in self._failures():
            statements.append(f"if ({failure}) return 0;")
        last = self._with_bytes[-1]
        last_size = self._bytes(last.name) if last.size is None else last.size
        size = "n" if self._is_open_ended else f"(size_t)({self._at(last.name)} + {last_size})"
        statements.append(f"return {self(self._frame.valid)} ? {size} : 0;")

        function = self._function("size_t", "check", statements, parameters)
        return f"\n{_comment(about)}{function}\n"

    def _failures(self) -> Iterator[str]:
        """Each size is read only after the bytes that it depends on are known to be there."""
        for field in self._with_bytes:
            at = self._at(field.name)
            if field.name not in self.fields:  # It ends where the bytes do.
                yield f"{at} + {field.trailer} > end"
            elif field.size is None:
                size = self._bytes(field.name)
                yield f"{at} > end || {size} < 0 || {at} + {size} > end"
            elif field is self._with_bytes[-1]:
                yield f"{at} + {field.size} > end"
        for field in self._with_bytes:
            if field.constant:
                yield _differs(f"r + {self._at(field.name)}", field.constant)

        magic, offset = self._frame.magic, self._frame.magic_offset
        is_a_field = any(field.constant and field.offset == offset for field in self._with_bytes)
        if magic and not is_a_field:  # It lies in a nested Struct.
            yield f"{offset + len(magic)} > end || {_differs(f'r + {offset}', magic)}"

    # Values

    def _value_functions(self, field: FieldInfo) -> Iterator[str]:
        yield _comment(f"{field.name}: {documentation(field)}")
        for code, name in code_names(field).items():
            yield _define(f"{self.prefix}_{field.name}_{snake(name)}", code)

        if field.kind == "record":
            for body_code, body in field.schemas.items():
                yield _define(snake(f"deltat_{body.title}") + "_type", body_code)
        elif field.kind == "samples":
            yield from self._sample_functions(field)
        elif field.value is not None:
            yield self._scalar_function(field)
        elif field.present is not True:
            yield self._returning("int", f"{field.name}_present", self(field.present))

    def _scalar_function(self, field: FieldInfo) -> str:
        if field.present is not True:
            absent = "NAN" if field.fallback is None else self(field.fallback)
            value = f"{self(field.present)} ? (double){self(field.value)} : (double){absent}"
            return self._returning("double", field.name, value)
        return self._returning(self._type_of(field.value), field.name, self(field.value))

    def _sample_functions(self, field: FieldInfo) -> Iterator[str]:
        counts = []
        values = []
        for code, item in field.items.items():
            if isinstance(item, Number):
                _, reading = _read(item, f"r + {self._at(field.name)} + i * {item.size}")
                counts.append(f"case {code}: return {self._bytes(field.name)} / {item.size};")
                values.append(f"case {code}: return (double){reading};")
        if not counts:
            return

        yield _comment("How many numbers it has, and number i. The numbers of a pair or a row follow each other.")
        statements = self._switch(field.item_code, counts, otherwise="0")
        yield self._function("int64_t", self._free_name(f"{field.name}_count"), statements)
        statements = self._switch(field.item_code, values, otherwise="(double)NAN")
        yield self._function("double", field.name, statements, parameters="const uint8_t *r, int64_t i")

    def _switch(self, code: Expr, cases: list[str], otherwise: str) -> list[str]:
        return [f"switch ({self(code)}) {{", *cases, "}", f"return {otherwise};"]

    def _inner_schemas(self, field: FieldInfo) -> Iterator[str]:
        start = self._at(field.name)
        for inner in field.schemas.values():
            if field.kind == "record":
                end = f"{start} + {self._bytes(field.name)}"
                yield _Accessors(inner, outer=self, start=start, end=end).text()
            else:
                yield "\n"
                yield _comment(f"For these, r is the address of one item: r + {start} + i * its size.")
                yield _Accessors(inner).text()
