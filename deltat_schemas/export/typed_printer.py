"""Formulas in languages whose numbers are not Python's.

Python rounds `//` and `%` down, takes a test for 0 or 1, and has integers of any size. Each target differs somewhere.
So this works out the type of every part of a formula, and lets the target spell each case in its own way.
"""

from __future__ import annotations

import math
import operator
from enum import Enum, auto

from construct.expr import BinExpr, Path, UniExpr

from ..engine import Choose, Expr, Let, Peek, Printer, Truncated, as_binary, is_test, path_names
from ..introspection import describe
from ..structs import NamedStruct
from .outline import outline

_DIVISIONS = {operator.floordiv: "//", operator.mod: "%"}
_KEEP_THE_SIGN = (operator.add, operator.mul, operator.floordiv, operator.rshift, operator.or_, operator.xor)
"""What these make of two numbers that are not negative is not negative."""


class Type(Enum):
    TEST = auto()
    INTEGER = auto()
    UNSIGNED_64 = auto()
    """What a field of that type stores. Arithmetic on it stays unsigned."""
    FLOAT = auto()


class TypedPrinter(Printer):
    """Besides Python's operators, a subclass's `operators` can have these templates:

    - `float //` and `float %`, where either side is a float;
    - `signed //` and `signed %`, where either side could be negative, or the divisor 0;
    - `truncate`, which makes a whole number of a float, and `to signed`, which makes one of an unsigned number;
    - `infinity` and `nan`.
    """

    def __init__(self, schema: NamedStruct) -> None:
        super().__init__()
        self._stored_types = {field.name: field.stored_type or "" for field in describe(schema)}
        self.outline = outline(schema, self.can_compute)
        self.fields = {field.name: field for field in self.outline.fields}

    def can_compute(self, *exprs: Expr) -> bool:
        return True

    # Types

    def type_of(self, expr: Expr) -> Type:
        if is_test(expr):
            return Type.TEST
        if isinstance(expr, UniExpr):
            return self.type_of(as_binary(expr))
        if isinstance(expr, BinExpr):
            if expr.op is operator.truediv:
                return Type.FLOAT
            return self._widest(expr.lhs, expr.rhs)
        if isinstance(expr, Let):
            return self.type_of(expr.children[0])
        if isinstance(expr, Choose):
            _, yes, no = expr.children
            return self._widest(yes, no)
        stored_type = self.stored_type(expr)
        if isinstance(expr, float) or stored_type.startswith("float"):
            return Type.FLOAT
        if stored_type == "uint64":
            return Type.UNSIGNED_64
        return Type.INTEGER

    def _widest(self, *exprs: Expr) -> Type:
        types = [self.type_of(expr) for expr in exprs]
        for wide in (Type.FLOAT, Type.UNSIGNED_64):
            if wide in types:
                return wide
        return Type.INTEGER

    def stored_type(self, expr: Expr) -> str:
        """Such as `uint16`, if the expression is just what a field stores."""
        if not isinstance(expr, Path):
            return ""
        *outer, name = path_names(expr)
        if outer:  # What a header shares with its bodies is a version.
            return ""
        return self._stored_types[name]

    def _is_never_negative(self, expr: Expr) -> bool:
        if is_test(expr) or isinstance(expr, Peek):
            return True
        if isinstance(expr, BinExpr):
            left = self._is_never_negative(expr.lhs)
            right = self._is_never_negative(expr.rhs)
            if expr.op is operator.mod:
                return right
            if expr.op is operator.and_:
                return left or right
            return expr.op in _KEEP_THE_SIGN and left and right
        if isinstance(expr, Let | Truncated):
            return self._is_never_negative(expr.children[0])
        if isinstance(expr, Choose):
            return all(map(self._is_never_negative, expr.children[1:]))
        if isinstance(expr, int | float):
            return expr >= 0
        return self.stored_type(expr).startswith("uint")

    # Source code

    def __call__(self, expr: Expr) -> str:
        if isinstance(expr, Truncated):
            return self._whole(expr.children[0])
        if isinstance(expr, float) and not math.isfinite(expr):
            sign = "-" if expr < 0 else ""
            return sign + self.operators["nan" if math.isnan(expr) else "infinity"]
        return super().__call__(expr)

    def _whole(self, expr: Expr) -> str:
        template = "truncate" if self.type_of(expr) is Type.FLOAT else "to signed"
        return self.operators.get(template, "{}").format(self(expr))

    def _operation(self, expr: BinExpr) -> str:
        joins_tests = expr.op in (operator.and_, operator.or_) and is_test(expr)
        if joins_tests:
            return super()._operation(expr)
        expr = BinExpr(expr.op, _as_number(expr.lhs), _as_number(expr.rhs))
        template = self.template_for(expr)
        if template is None:
            return super()._operation(expr)
        return template.format(self(expr.lhs), self(expr.rhs))

    def template_for(self, expr: BinExpr) -> str | None:
        """The template for an operation on these very operands, if it is not the operator's usual one."""
        symbol = _DIVISIONS.get(expr.op)
        if symbol is None:
            return None
        result = self.type_of(expr)
        if result is Type.FLOAT:
            return self.operators.get(f"float {symbol}")
        has_fixed_divisor = isinstance(expr.rhs, int) and expr.rhs > 0
        if has_fixed_divisor and (result is Type.UNSIGNED_64 or self._is_never_negative(expr.lhs)):
            return None
        return self.operators.get(f"signed {symbol}")


def _as_number(expr: Expr) -> Expr:
    if is_test(expr):
        return Choose(expr, 1, 0)
    return expr
