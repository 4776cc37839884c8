"""The formulas that turn stored bytes into values.

A field type states its decoding once, as a `construct` expression in which `this.name` is the number stored for a
field of the record. The same tree is evaluated on one record, evaluated on NumPy columns, and printed as Python for
the fast record path or as C, Lua or Kaitai for the exports.
"""

from __future__ import annotations

import operator
import struct
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from itertools import groupby
from typing import Any, ClassVar, TypeAlias

import numpy as np
from construct import Int8ub
from construct.expr import BinExpr, ExprMixin, Path

Expr: TypeAlias = Any
"""A `construct` expression, or a constant."""

Values: TypeAlias = Any
"""One Python value, or a NumPy column of them. Code that takes these serves records and tables alike."""


class Node(ExprMixin):
    """What `construct`'s own expressions lack."""

    children: tuple[Expr, ...] = ()

    def __call__(self, scope: Any, *_: Any) -> Values:
        return evaluate(self, scope)


class Choose(Node):
    """`yes if test else no`."""

    def __init__(self, test: Expr, yes: Expr, no: Expr) -> None:
        self.children = (test, yes, no)


class Let(Node):
    """A step that a formula uses more than once, and works out only once."""

    def __init__(self, name: str, value: Expr) -> None:
        self.name = name
        self.children = (value,)


class Peek(Node):
    """A number read from inside a field that is stored as bytes."""

    def __init__(self, name: str, at: int, number: Any = Int8ub) -> None:
        self.name, self.at, self.number = name, at, number


class Call(Node):
    """A last step that only Python takes, such as making a `datetime`: `one` for a record, `many` for columns."""

    def __init__(self, one: Callable[..., Any], many: Callable[..., Any], *arguments: Expr) -> None:
        self.one, self.many = one, many
        self.children = arguments


class Truncated(Call):
    """A float that is not negative, as a whole number. Every language can do this."""

    def __init__(self, value: Expr) -> None:
        super().__init__(int, operator.methodcaller("astype", np.int64), value)


def all_of(*tests: Expr) -> Expr:
    remaining = [test for test in tests if test is not True]
    return reduce(operator.and_, remaining) if remaining else True


def any_of(*tests: Expr) -> Expr:
    return reduce(operator.or_, tests)


def between(value: Expr, low: Expr, high: Expr) -> Expr:
    return (value >= low) & (value <= high)


def lookup(key: Expr, table: Mapping[int, Expr], default: Expr = 0) -> Expr:
    """A stretch of codes whose values rise with them is one step, since compilers limit how deep choices may nest."""
    for _, run in groupby(enumerate(sorted(table.items())), _stretch):
        (first, value), *others = [pair for _, pair in run]
        if others:
            default = Choose(
                between(key, first, others[-1][0]),
                key + (value - first) if value >= first else key - (first - value),
                default,
            )
        else:
            default = Choose(key == first, value, default)
    return default


def _stretch(entry: tuple[int, tuple[int, Expr]]) -> object:
    place, (code, value) = entry
    return (code - place, value - place) if type(value) is int else place


def where(test: Values, yes: Values, no: Values) -> Values:
    if isinstance(test, np.ndarray):
        return np.where(test, yes, no)
    return yes if test else no


def negate(test: Values) -> Values:
    return test ^ True


def numpy_type(number: Any) -> np.dtype[Any]:
    """The dtype of a `construct` number such as `Int16ub`."""
    order, code = number.fmtstr
    return np.dtype(f"{order}{'f' if code in 'efd' else 'u' if code.isupper() else 'i'}{number.length}")


def widen(stored: Any) -> Any:
    """A column of stored numbers in a type that arithmetic does not overflow."""
    if stored.ndim > 1 or stored.dtype.kind == "b" or stored.dtype == np.uint64:
        return stored
    return stored.astype(np.float64 if stored.dtype.kind == "f" else np.int64)


def evaluate(expr: Expr, scope: Any, known: dict[int, Values] | None = None) -> Values:
    """The value of `expr`, where `scope[name]` gives what is stored for one record or for many."""
    if type(expr) is Path:
        return expr(scope)
    if type(expr) is int or not isinstance(expr, ExprMixin):
        return expr
    known = {} if known is None else known
    if type(expr) is BinExpr:
        right = expr.rhs if type(expr.rhs) is int else evaluate(expr.rhs, scope, known)
        return expr.op(evaluate(expr.lhs, scope, known), right)
    if isinstance(expr, Let):
        if id(expr) not in known:
            known[id(expr)] = evaluate(expr.children[0], scope, known)
        return known[id(expr)]
    if isinstance(expr, Peek):
        return _peek(expr, scope[expr.name])
    if isinstance(expr, Choose):
        test, yes, no = expr.children
        chosen = evaluate(test, scope, known)
        if not isinstance(chosen, np.ndarray):
            return evaluate(yes if chosen else no, scope, known)
        if chosen.size and np.count_nonzero(chosen) in (0, chosen.size):  # The usual case: all records are alike.
            value = evaluate(yes if chosen.flat[0] else no, scope, known)
            return value if isinstance(value, np.ndarray) else np.broadcast_to(value, chosen.shape)
        return np.where(chosen, evaluate(yes, scope, known), evaluate(no, scope, known))
    arguments = [evaluate(argument, scope, known) for argument in expr.children]
    return (expr.many if any(isinstance(a, np.ndarray) for a in arguments) else expr.one)(*arguments)


def _peek(peek: Peek, stored: Any) -> Values:
    if not isinstance(stored, np.ndarray):
        return struct.unpack_from(peek.number.fmtstr, stored, peek.at)[0]
    numbers = stored[:, peek.at : peek.at + peek.number.length].view(numpy_type(peek.number))[:, 0]
    return numbers.astype(np.float32 if numbers.dtype.kind == "f" else np.int32)


def walk(expr: Expr) -> Iterator[Expr]:
    pending, seen = [expr], set()
    while pending:
        node = pending.pop()
        if isinstance(node, ExprMixin) and id(node) not in seen:
            seen.add(id(node))
            yield node
            if isinstance(node, BinExpr):
                pending += (node.lhs, node.rhs)
            elif isinstance(node, Node):
                pending += node.children


def path_names(path: Expr) -> list[str]:
    """`["x"]` for `this.x`, and `["_", "x"]` for `this._.x`, a field of the enclosing record."""
    return repr(path).split("'")[1::2]


def names_in(*exprs: Expr) -> set[str]:
    """The fields of the record itself that the expressions read."""
    nodes = [node for expr in exprs for node in walk(expr)]
    names = {path_names(node)[0] for node in nodes if isinstance(node, Path)}
    return (names | {node.name for node in nodes if isinstance(node, Peek)}) - {"_"}


def reads_outer(*exprs: Expr) -> bool:
    return any(isinstance(node, Path) and path_names(node)[0] == "_" for expr in exprs for node in walk(expr))


_COMPARISONS = {
    operator.eq: "==", operator.ne: "!=", operator.lt: "<", operator.le: "<=", operator.gt: ">", operator.ge: ">=",
}  # fmt: skip
_SYMBOLS = _COMPARISONS | {
    operator.add: "+", operator.sub: "-", operator.mul: "*", operator.truediv: "/", operator.floordiv: "//",
    operator.mod: "%", operator.and_: "&", operator.or_: "|", operator.rshift: ">>",
}  # fmt: skip


def is_test(expr: Expr) -> bool:
    """Whether `expr` is true or false, and not a number."""
    if isinstance(expr, BinExpr):
        return expr.op in _COMPARISONS or (expr.op in (operator.and_, operator.or_) and is_test(expr.lhs))
    if isinstance(expr, Let | Choose):
        return is_test(expr.children[-1])
    return isinstance(expr, bool)


class Printer:
    """Prints expressions as source code. A subclass says how its language differs from Python."""

    operators: ClassVar[Mapping[str, str]] = {}
    """Templates by Python's spelling of the operator, with `and` and `or` for those that join tests."""
    choice: ClassVar[str] = "({yes} if {test} else {no})"
    truth: ClassVar[tuple[str, str]] = ("False", "True")

    def __init__(self) -> None:
        self.steps: list[tuple[str, str, Expr]] = []
        """Name, source and expression of each `Let` met so far, in the order in which they must be defined."""
        self._named: dict[int, str] = {}

    def __call__(self, expr: Expr) -> str:
        if isinstance(expr, BinExpr):
            symbol = _SYMBOLS[expr.op]
            if symbol in "&|" and is_test(expr):
                symbol = "and" if symbol == "&" else "or"
            return self.operators.get(symbol, f"({{}} {symbol} {{}})").format(self(expr.lhs), self(expr.rhs))
        if isinstance(expr, Path):
            *outer, name = path_names(expr)
            return self.stored(name, outer=bool(outer))
        if isinstance(expr, Choose):
            test, yes, no = map(self, expr.children)
            return self.choice.format(test=test, yes=yes, no=no)
        if isinstance(expr, Let):
            if id(expr) not in self._named:
                source = self(expr.children[0])
                self._named[id(expr)] = self.step_name(expr.name)
                self.steps.append((self._named[id(expr)], source, expr))
            return self._named[id(expr)]
        if isinstance(expr, Peek):
            return self.peek(expr)
        if isinstance(expr, Call):
            return self.call(expr)
        return self.truth[expr] if isinstance(expr, bool) else repr(expr)

    def forget_steps(self) -> None:
        """Begin a new function."""
        self.steps, self._named = [], {}

    def step_name(self, name: str) -> str:
        return f"{name}_{len(self.steps)}"

    def stored(self, name: str, outer: bool) -> str:
        raise NotImplementedError

    def peek(self, peek: Peek) -> str:
        raise NotImplementedError

    def call(self, call: Call) -> str:
        raise NotImplementedError
