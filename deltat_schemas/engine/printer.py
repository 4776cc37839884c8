"""Formulas as source code: Python for the fast record path, and other languages for the exports."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from construct.expr import BinExpr, Path, UniExpr

from .expressions import Call, Choose, Expr, Let, Peek, as_binary, path_names

_COMPARISONS = {
    operator.eq: "==",
    operator.ne: "!=",
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
}
SYMBOLS = {
    **_COMPARISONS,
    operator.add: "+",
    operator.sub: "-",
    operator.mul: "*",
    operator.truediv: "/",
    operator.floordiv: "//",
    operator.mod: "%",
    operator.and_: "&",
    operator.or_: "|",
    operator.xor: "^",
    operator.lshift: "<<",
    operator.rshift: ">>",
}
_BETWEEN_TESTS = {operator.and_: "and", operator.or_: "or"}
"""An expression can only be written with `&` and `|`. Between tests, they are printed as these."""


def is_test(expr: Expr) -> bool:
    """Whether `expr` is true or false, and not a number."""
    if isinstance(expr, BinExpr):
        if expr.op in _BETWEEN_TESTS:
            return is_test(expr.lhs) and is_test(expr.rhs)
        return expr.op in _COMPARISONS
    if isinstance(expr, UniExpr):
        return is_test(as_binary(expr))
    if isinstance(expr, Let | Choose):
        return is_test(expr.children[-1])
    return isinstance(expr, bool)


class Step(NamedTuple):
    """A `Let` as a variable, which must be defined before the source that uses it."""

    name: str
    source: str
    expr: Let


class Printer:
    """`printer(expr)` is the source code of an expression. A subclass says how its language differs from Python."""

    operators: ClassVar[Mapping[str, str]] = {}
    """Templates by Python's spelling of the operator, with `and` and `or` for those that join tests."""
    choice: ClassVar[str] = "({yes} if {test} else {no})"
    truth: ClassVar[tuple[str, str]] = ("False", "True")

    def __init__(self) -> None:
        self.steps: list[Step] = []
        """Each `Let` met so far, in the order in which they must be defined."""
        self._step_names: dict[int, str] = {}

    def __call__(self, expr: Expr) -> str:
        if isinstance(expr, BinExpr):
            return self._operation(expr)
        if isinstance(expr, UniExpr):
            return self(as_binary(expr))
        if isinstance(expr, Path):
            *outer, name = path_names(expr)
            return self.stored(name, outer=bool(outer))
        if isinstance(expr, Choose):
            test, yes, no = map(self, expr.children)
            return self.choice.format(test=test, yes=yes, no=no)
        if isinstance(expr, Let):
            return self._variable(expr)
        if isinstance(expr, Peek):
            return self.peek(expr)
        if isinstance(expr, Call):
            return self.call(expr)
        if isinstance(expr, bool):
            return self.truth[expr]
        return repr(expr)

    def _operation(self, expr: BinExpr) -> str:
        symbol = SYMBOLS[expr.op]
        if expr.op in _BETWEEN_TESTS and is_test(expr):
            symbol = _BETWEEN_TESTS[expr.op]
        left = self(expr.lhs)
        right = self(expr.rhs)
        if symbol in self.operators:
            return self.operators[symbol].format(left, right)
        return f"({left} {symbol} {right})"

    def _variable(self, let: Let) -> str:
        key = id(let)
        if key not in self._step_names:
            source = self(let.children[0])  # First, since it may add steps that this one needs.
            name = self.step_name(let.name)
            self._step_names[key] = name
            self.steps.append(Step(name, source, let))
        return self._step_names[key]

    def forget_steps(self) -> None:
        """Begin a new function."""
        self.steps = []
        self._step_names = {}

    def step_name(self, name: str) -> str:
        """A variable's name, which no other step has."""
        return f"{name}_{len(self.steps)}"

    def stored(self, name: str, outer: bool) -> str:
        """The source for `this.name`, or with `outer` for `this._.name`."""
        raise NotImplementedError

    def peek(self, peek: Peek) -> str:
        raise NotImplementedError

    def call(self, call: Call) -> str:
        raise NotImplementedError
