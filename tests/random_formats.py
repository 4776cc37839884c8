"""Random declarations, ours and construct's, each with records and with a twin that uses construct alone.

The twin is a plain Struct whose values come from exact arithmetic and `datetime`, so it shares no code with ours.
"""

import math
import operator
import random
import struct
import zlib
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import construct as c
import numpy as np
from construct import this

from deltat_schemas import Framed, Schema
from deltat_schemas import fields as f

UNSIGNED = [c.Int8ul, c.Int16ul, c.Int16ub, c.Int32ul, c.Int32ub]
NARROW = [*UNSIGNED, c.Int8sl, c.Int16sl, c.Int16sb, c.Int32sl, c.Int32sb]
INTEGERS = [*NARROW, c.Int64ul, c.Int64sl, c.Int64ub]
FLOATS = [c.Float32l, c.Float32b, c.Float64l, c.Float64b]
SCALES = [1, 1000, -1, 0.1, -0.25, 1e-7, 1 / 3, 1 / 1852, 180 / 2**31, math.pi / 180, np.float64(0.01), 1e12, 2**-60]
OPERATORS = [
    *(operator.add, operator.sub, operator.mul, operator.floordiv, operator.mod, operator.truediv),
    *(operator.and_, operator.or_, operator.xor, operator.lshift, operator.rshift),
]
COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.ge]
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Part(NamedTuple):
    ours: list
    twin: list
    data: Callable
    """Makes its bytes for a new record."""


class Declaration(NamedTuple):
    declare: Callable
    twin: c.Struct
    records: list


class Maker:
    """Each method that is listed in `KINDS` makes a part of a record."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.integers = []
        """The names of plain integers so far, which conditions can read."""

    def noise(self, size):
        """Often the least or the greatest number."""
        edges = [bytes(size), b"\xff" * size, b"\x80".ljust(size, b"\0"), b"\x80".rjust(size, b"\0")]
        small = self.random.randrange(6).to_bytes(size, self.pick(["big", "little"]))
        return self.pick([self.pick(edges), small, self.random.randbytes(size), self.random.randbytes(size)])

    def of_noise(self, ours, twin):
        size = c.Struct(*twin).sizeof()
        return Part(ours, twin, lambda: self.noise(size))

    def same(self, name, declared, values=None):
        """One of construct's own, with random bytes or else those of some values."""
        if values is None:
            return self.of_noise([name / declared], [name / declared])
        return Part([name / declared], [name / declared], lambda: declared.build(self.pick(values)))

    def number(self, depth):
        if depth == 0:
            return this[self.pick(self.integers)]
        operand = self.number(depth - 1)
        operation = self.pick([*OPERATORS, operator.neg])
        if operation is operator.neg:
            return -operand
        if operation in (operator.lshift, operator.rshift):
            return operation(operand, self.pick([1, 4, 9, 40, self.number(0) & 7, self.number(0) & 255]))
        if operation is operator.truediv:  # It would be no operand for the operators on bits.
            return (operand / self.pick([4, self.number(0)]) > 1.5) + operand
        if self.random.random() < 0.4:
            return operation(operand, self.number(0))
        return operation(operand, self.pick([2, 3, 7, -3, 255]))

    def condition(self):
        number = self.number(self.pick([0, 1, 2]))
        test = self.pick(COMPARISONS)(number, self.pick([0, 1, 2, -1, 100]))
        other = self.number(1) > 2
        return self.pick([test, test, ~test, ~number, number, test & other, test | other, test ^ other, test & number])

    # Our field types

    def integer(self, name):
        self.integers.append(name)
        return self.same(name, self.pick(INTEGERS))

    def scaled(self, name):
        stored, scale, bias = self.pick(INTEGERS), self.pick(SCALES), self.pick([0, 0, 900, -5, 2**63, 0.5])
        # So far from the bias, a float cannot tell one count from the next, and might be stored as the code.
        code = None if bias == 2**63 else self.pick([None, None, 0, 1])
        test = self.condition() if self.integers and self.random.random() < 0.5 else None
        when = []
        if code is not None:
            when.append(f.Unless(code))
        if test is not None:
            when.append(f.When(test, "it is off"))

        def value(count, context):
            if count == code or (test is not None and not _holds(test, context)):
                return None
            return float((count - Fraction(bias)) * Fraction(scale))

        field = f.Scaled(stored, scale, bias=bias, when=when)
        return self.of_noise([name / field], [name / c.ExprAdapter(stored, value, None)])

    def floating(self, name):
        stored, scale = self.pick(FLOATS), self.pick([1, 1, 0.01, -1000])

        def value(number, _):
            return number * scale if math.isfinite(number * scale) else None

        return self.of_noise([name / f.Float(stored, scale)], [name / c.ExprAdapter(stored, value, None)])

    def bits(self, name):
        stored, word = self.pick(INTEGERS), f"{name}_word"
        flag, first, end = sorted(self.random.sample(range(8 * stored.length + 1), 3))
        field = f.Scaled(f.Bits(word, first, end - first), 0.5, bias=3, when=f.Bit(word, flag))

        def value(context):
            return ((context[word] >> first) % 2 ** (end - first) - 3) / 2 if context[word] >> flag & 1 else None

        ours = [word / f.Hidden(stored), name / field]
        return self.of_noise(ours, [word / stored, name / c.Computed(value)])

    def named(self, name):
        stored = self.pick(NARROW)
        return self.of_noise([name / f.Named(stored, {0: "off", 3: "on"})], [name / stored])

    def epoch_time(self, name):
        stored, part = self.pick(INTEGERS), f"{name}_part"
        rate, steps = self.pick([(100, c.Int8ul), (60, c.Int8sl), (65536, c.Int16ul), (2**32, c.Int32ub)])
        if self.random.random() < 0.4:
            rate = self.pick([1, 1000, 1024, 10**9])
            twin = [name / c.ExprAdapter(stored, lambda count, _: _after(EPOCH, Fraction(count, rate)), None)]
            return self.of_noise([name / f.EpochTime(stored, rate=rate)], twin)

        def value(context):
            if not 0 <= context[part] < rate:
                return None
            return _after(EPOCH, context[f"{name}_whole"] + Fraction(context[part], rate))

        ours = [name / f.EpochTime(stored, part, rate), part / f.Hidden(steps)]
        return self.of_noise(ours, [f"{name}_whole" / stored, part / steps, name / c.Computed(value)])

    def float_time(self, name):
        stored = self.pick(FLOATS)
        twin = c.ExprAdapter(stored, lambda seconds, _: _after(EPOCH, seconds), None)
        values = [1715938200.75, -0.125, 1e30, math.nan, self.random.uniform(0, 4e9)]
        return Part([name / f.EpochTime(stored)], [name / twin], lambda: stored.build(self.pick(values)))

    def calendar_time(self, name):
        pieces = ["year", "month", "day", "hour", "minute", "second", "fraction"]
        names = {piece: f"{name}_{piece}" for piece in pieces}
        types = [c.Int16ul, *(self.pick(NARROW) for _ in range(5)), c.Int32sl]
        rate = self.pick([100, 65536, 10**9])

        def value(context):
            *whole, fraction = (context[key] for key in names.values())
            try:
                return _after(datetime(*whole, tzinfo=UTC), Fraction(fraction, rate)) if abs(fraction) < rate else None
            except ValueError:
                return None

        def data():
            ends = [(1890, 2110), (1, 13), (1, 32), (0, 25), (0, 60), (0, 61), (-rate, rate + 1)]
            return b"".join(kind.build(self.random.randrange(*end)) for kind, end in zip(types, ends, strict=True))

        ours = [key / f.Hidden(kind) for key, kind in zip(names.values(), types, strict=True)]
        twin = [key / kind for key, kind in zip(names.values(), types, strict=True)]
        return Part([name / f.CalendarTime(**names, rate=rate), *ours], [*twin, name / c.Computed(value)], data)

    def counted(self, count_type, ours, twin, item_size):
        def data():
            count = self.random.randrange(4)
            return count_type.build(count) + bytes(self.random.randrange(100) for _ in range(count * item_size))

        return Part(ours, twin, data)

    def samples(self, name):
        count_type, item, count = self.pick([*INTEGERS, c.Int24ul]), self.pick(NARROW + FLOATS), f"{name}_count"
        ours = [count / count_type, name / f.Samples(item, count)]
        return self.counted(count_type, ours, [count / count_type, name / item[this[count]]], item.length)

    def packed_count(self, name):
        low, high, count = f"{name}_low", f"{name}_high", f"{name}_count"
        field = f.Integer(f.Packed(f.Bits(high, 1, 6), f.Bits(low, 0, 1)))
        ours = [low / f.Hidden(c.Byte), high / f.Hidden(c.Byte), count / field, name / f.Samples(c.Byte, count)]
        total = c.Computed((this[high] >> 1 & 63) * 2 + (this[low] & 1))

        def data():
            size = self.random.randrange(5)
            return bytes([0x80 | size % 2, size // 2 << 1 | 1]) + self.random.randbytes(size)

        return Part(ours, [low / c.Byte, high / c.Byte, count / total, name / c.Byte[this[count]]], data)

    def text(self, name):
        ours = [name / f.Text(4), f"{name}_spare" / f.Reserved(1)]
        return Part(ours, [name / c.PaddedString(4, "ascii"), c.Byte], lambda: self.pick([b"ab\0\0x", b"abcdy"]))

    # Those of construct

    def fixed(self, name):
        declared = self.pick(
            [
                *(c.Int24ul, c.Int24sb, c.Flag, c.Float16l, c.Bytes(3), c.Hex(c.Int16ul), c.Int16sl[2]),
                c.Enum(c.Int8ul, off=0, on=1),
                c.FlagsEnum(c.Int16ul, armed=1, wet=0x100),
                c.BitStruct("mode" / c.BitsInteger(3), c.Padding(1), "gain" / c.Nibble),
                c.Default(c.Int16sb, 7),
                c.ExprAdapter(c.Int16ul, lambda count, _: count / 8, lambda value, _: round(value * 8)),
                c.Struct("x" / c.Int8sl, c.Padding(1), "y" / c.Int16ub),
                c.Padded(3, c.Int16ul),
                c.ByteSwapped(c.Int32ub),
            ]
        )
        return self.same(name, declared)

    def padding(self, name):
        member = self.pick([c.Padding(2), c.Int16ul, f"_{name}" / c.Int8ul])
        return self.of_noise([member], [member])

    def varying(self, name):
        declared, values = self.pick(
            [
                (c.PaddedString(6, "ascii"), ["", "sonar"]),
                (c.CString("ascii"), ["", "sonar"]),
                (c.PascalString(c.Byte, "utf8"), ["", "écho"]),
                (c.VarInt, [0, 300, 2**40]),
                (c.PrefixedArray(c.Byte, c.Int16sl), [[], [1, -2]]),
                (c.Prefixed(c.Byte, c.GreedyBytes), [b"", b"abc"]),
            ]
        )
        return self.same(name, declared, values)

    def array(self, name):
        count = f"{name}_count"
        count_type = self.pick([c.Int8ul, c.Int16ub])
        counter = self.pick([count_type, c.Rebuild(count_type, c.len_(this[name]))])
        beam = self.pick([c.Struct("angle" / c.Int8sl, "range" / c.Int8ul), c.Int16ul])
        array, size = self.pick([(c.Bytes(this[count]), 1), (beam[this[count]], 2)])
        members = [count / counter, name / array]
        return self.counted(count_type, members, members, size)

    def chosen(self, name):
        code = f"{name}_code"
        declared, size = self.pick(
            [
                (c.If(this[code] == 1, c.Int16ul), {1: 2}),
                (c.IfThenElse(this[code] == 1, c.Int16ul, c.Int8sl), {0: 1, 1: 2, 2: 1}),
                (c.Switch(this[code], {0: c.Int8ul, 2: c.Struct("x" / c.Int16sb)}), {0: 1, 2: 2}),
            ]
        )

        def data():
            chosen = self.random.randrange(3)
            return bytes([chosen]) + self.random.randbytes(size.get(chosen, 0))

        members = [code / c.Byte, name / declared]
        return Part(members, members, data)

    def computed(self, name):
        members = [name / c.Computed(partial(_holds, self.condition()) if self.integers else 5)]
        return Part(members, members, bytes)

    def nested(self, name):
        ours = Schema("Inner", "depth" / f.Scaled(c.Int16ul, 0.25))
        twin = c.Struct("depth" / c.ExprAdapter(c.Int16ul, lambda count, _: count / 4, None))
        return self.of_noise([name / ours], [name / twin])

    def unworkable(self, name):
        return self.same(name, self.pick([c.Pointer(0, c.Byte), c.Lazy(c.Byte), c.Union(0, "x" / c.Byte)]), [{"x": 1}])


OURS = ["integer", "integer", "scaled", "scaled", "scaled", "floating", "bits", "named", "text"]
OURS += ["epoch_time", "float_time", "calendar_time", "samples", "packed_count"]
FOR_CONDITIONS = ["integer", "scaled"]
KINDS = [*OURS, "fixed", "fixed", "fixed", "padding", "varying", "array", "chosen", "computed", "nested"]


def _holds(condition, context):
    try:
        return condition(context)
    except ZeroDivisionError:
        return False


def _after(start, seconds):
    """None beyond what a `datetime` holds."""
    try:
        return start + timedelta(microseconds=round(Fraction(seconds) * 10**6))
    except (OverflowError, ValueError):
        return None


def declaration(seed, record_count=4):
    maker = Maker(seed)
    kinds = maker.pick([OURS, KINDS, KINDS, FOR_CONDITIONS])
    parts = [getattr(maker, maker.pick(kinds))(f"f{number}") for number in range(maker.random.randint(1, 6))]
    if maker.random.random() < 0.03:
        parts.append(maker.unworkable("odd")._replace(data=lambda: b"\0"))

    magic = "magic" / c.Const(b"RND" + seed.to_bytes(2))
    if kinds is KINDS and maker.random.random() < 0.3:
        magic = "header" / c.Struct(magic)
    framing = maker.pick(["magic first", "length first", "no size"])
    length_type = maker.pick([c.Int16ul, c.Int32sb, c.Int64ul])
    length = [] if framing == "no size" else ["length" / f.Length(length_type)]
    twin_length = [length_type for _ in length]
    head = [*length, magic] if framing == "length first" else [magic, *length]
    twin_head = [*twin_length, magic] if framing == "length first" else [magic, *twin_length]
    checksum = maker.pick([[], ["crc" / f.Checksum(c.Int32ul, zlib.crc32)]])
    if length and maker.random.random() < 0.25:
        tail = c.ExprAdapter(c.GreedyBytes, lambda data, _: data[: len(data) - 4 * len(checksum)], None)
        parts.append(Part(["tail" / c.GreedyBytes], ["tail" / tail], lambda: b"end"[: maker.random.randrange(4)]))

    records = []
    for _ in range(record_count):
        body = b"".join(part.data() for part in parts)
        size = length_type.build(5 + length_type.length + len(body) + 4 * len(checksum)) * len(length)
        data = (size + magic.build(None) if framing == "length first" else magic.build(None) + size) + body
        records.append(data + struct.pack("<I", zlib.crc32(data)) * len(checksum))

    members = [*head, *(member for part in parts for member in part.ours), *checksum]
    twin = c.Struct(*twin_head, *(member for part in parts for member in part.twin))
    size = this.length if length else None
    return Declaration(lambda: Framed(f"Random{seed}", *members, kind=f"r{seed}", size=size), twin, records)
