"""The formulas that turn stored bytes into values, and how they are evaluated.

A field type states its decoding once, as a `construct` expression in which `this.name` is the number stored for a
field of the record. The same tree is evaluated on one record, evaluated on NumPy columns, and printed as Python for
the fast record path or as C, Lua or Kaitai for the exports (see `printer.py`).
"""

from __future__ import annotations

import operator
import struct
from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeAlias

import numpy as np
from construct import FormatField, Int8ub
from construct.expr import BinExpr, ExprMixin, Path, UniExpr

from .arrays import numpy_type

Expr: TypeAlias = Any
"""A `construct` expression, or a constant. `construct` has no type annotations, so no narrower type can be checked."""

Values: TypeAlias = Any
"""One Python value, or a NumPy column of them. Code that takes these serves records and tables alike."""

LetValues: TypeAlias = dict[int, Values]
"""The value of each `Let` that has been worked out, by the `id` of its node."""

OUTER = "_"
"""`construct`'s name for the enclosing record, as in `this._.version`."""


class Scope(Protocol):
    """What `this` stands for: `scope[name]` is what one record, or many, have stored for a field."""

    def __getitem__(self, name: str, /) -> Values: ...


class Node(ExprMixin):
    """The base of the kinds of expression that `construct` lacks."""

    children: tuple[Expr, ...] = ()

    def __call__(self, scope: Scope, *_: object) -> Values:
        return evaluate(self, scope)


class Choose(Node):
    """`yes if test else no`."""

    def __init__(self, test: Expr, yes: Expr, no: Expr) -> None:
        self.children = (test, yes, no)


class Let(Node):
    """A step that a formula uses more than once, and works out only once. Printed, it is a variable."""

    def __init__(self, name: str, value: Expr) -> None:
        self.name = name
        self.children = (value,)


class Peek(Node):
    """The `number` that starts `at` a byte inside the field `name`, which is stored as bytes."""

    def __init__(self, name: str, at: int, number: FormatField = Int8ub) -> None:
        self.name = name
        self.at = at
        self.number = number


class Call(Node):
    """A last step that only Python takes, such as making a `datetime`: `one` for a record, `many` for columns."""

    def __init__(self, one: Callable[..., Values], many: Callable[..., Values], *arguments: Expr) -> None:
        self.one = one
        self.many = many
        self.children = arguments


class Truncated(Call):
    """A float that is not negative, as a whole number. Every language can do this."""

    def __init__(self, value: Expr) -> None:
        super().__init__(int, operator.methodcaller("astype", np.int64), value)


def evaluate(expr: Expr, scope: Scope, known: LetValues | None = None) -> Values:
    """The value of `expr`. Formulas that share their `Let` steps can share the work too, through `known`."""
    # Building runs this for each edit, so the commonest nodes come first, and are told by their exact type.
    node_type = type(expr)
    if node_type is Path:
        return expr(scope)
    if node_type is int or not isinstance(expr, ExprMixin):
        return expr
    if known is None:
        known = {}
    if node_type is BinExpr:
        right = expr.rhs
        if type(right) is not int:
            right = evaluate(right, scope, known)
        return expr.op(evaluate(expr.lhs, scope, known), right)
    if isinstance(expr, Let):
        key = id(expr)
        if key not in known:
            known[key] = evaluate(expr.children[0], scope, known)
        return known[key]
    if isinstance(expr, Peek):
        return _evaluate_peek(expr, scope)
    if isinstance(expr, Choose):
        return _evaluate_choice(expr, scope, known)
    if isinstance(expr, UniExpr):
        return evaluate(as_binary(expr), scope, known)
    return _evaluate_call(expr, scope, known)


def as_binary(expr: UniExpr) -> Expr:
    """The same with an operator that columns and every export have. In `construct`, `~x` means `not x`."""
    if expr.op is operator.not_:
        return BinExpr(operator.eq, expr.operand, 0)
    if expr.op is operator.neg:
        return BinExpr(operator.sub, 0, expr.operand)
    return expr.operand


def _evaluate_peek(peek: Peek, scope: Scope) -> Values:
    stored = scope[peek.name]
    number = peek.number
    if not isinstance(stored, np.ndarray):
        return struct.unpack_from(number.fmtstr, stored, peek.at)[0]
    its_bytes = stored[:, peek.at : peek.at + number.length]
    numbers = its_bytes.view(numpy_type(number))[:, 0]
    if numbers.dtype.kind == "f":
        return numbers.astype(np.float32)
    return numbers.astype(np.int32)


def _evaluate_choice(choice: Choose, scope: Scope, known: LetValues) -> Values:
    """Usually all records are alike, and then only the branch that they take is worked out."""
    test, yes, no = choice.children
    holds = evaluate(test, scope, known)
    if not isinstance(holds, np.ndarray):
        return evaluate(yes if holds else no, scope, known)

    count = np.count_nonzero(holds)
    if holds.size == 0 or 0 < count < holds.size:
        if_yes = evaluate(yes, scope, known)
        if_no = evaluate(no, scope, known)
        return np.where(holds, if_yes, if_no)

    value = evaluate(yes if count else no, scope, known)
    if isinstance(value, np.ndarray):
        return value
    return np.broadcast_to(value, holds.shape)


def _evaluate_call(call: Call, scope: Scope, known: LetValues) -> Values:
    arguments = [evaluate(child, scope, known) for child in call.children]
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            return call.many(*arguments)
    return call.one(*arguments)


def walk(*exprs: Expr) -> Iterator[Expr]:
    """Each node of the expressions, once. Constants are left out."""
    pending = list(exprs)
    seen = set()
    while pending:
        node = pending.pop()
        if not isinstance(node, ExprMixin) or id(node) in seen:
            continue
        seen.add(id(node))
        yield node
        if isinstance(node, BinExpr):
            pending += (node.lhs, node.rhs)
        elif isinstance(node, UniExpr):
            pending.append(node.operand)
        elif isinstance(node, Node):
            pending += node.children


def path_names(path: Path) -> list[str]:
    """`["x"]` for `this.x`, and `["_", "x"]` for `this._.x`, a field of the enclosing record."""
    # Any attribute of a Path is a longer Path, so its parts are read from its spelling: this['_']['x'].
    between_quotes = repr(path).split("'")
    return between_quotes[1::2]


def names_in(*exprs: Expr) -> set[str]:
    """The fields of the record itself that the expressions read."""
    names = set()
    for node in walk(*exprs):
        if isinstance(node, Path):
            names.update(path_names(node)[:1])  # `this` by itself has no name.
        elif isinstance(node, Peek):
            names.add(node.name)
    names.discard(OUTER)
    return names


def reads_outer(*exprs: Expr) -> bool:
    """Whether the expressions read a field of the enclosing record."""
    paths = [node for node in walk(*exprs) if isinstance(node, Path)]
    return any(path_names(path)[:1] == [OUTER] for path in paths)
