"""Shorthands for writing formulas, and for code that serves one value and a column alike."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np
from construct.expr import BinExpr, ExprMixin, Path, UniExpr

from .expressions import Choose, Expr, Values, as_binary, path_names
from .printer import is_test

if TYPE_CHECKING:
    from .field import Field


def resolved(expr: Expr, fields: Mapping[str, Field]) -> Expr:
    """An author's expression in the few forms that records, columns and every export work out alike.

    Each field says what its name stands for. Between a test and a number, the test counts as 1 or 0, as in Python.
    """
    if isinstance(expr, np.generic):
        return expr.item()
    if isinstance(expr, UniExpr):
        return resolved(as_binary(expr), fields)
    if isinstance(expr, BinExpr):
        return _resolved_operation(expr, resolved(expr.lhs, fields), resolved(expr.rhs, fields))
    if isinstance(expr, Path):
        names = path_names(expr)
        if names and names[0] in fields:
            return fields[names[0]].as_operand(expr)
    return expr


def _resolved_operation(expr: BinExpr, left: Expr, right: Expr) -> Expr:
    if expr.op in (operator.and_, operator.or_) and is_test(left) and is_test(right):
        return BinExpr(expr.op, left, right)
    return BinExpr(expr.op, _as_number(left), _as_number(right))


def _as_number(expr: Expr) -> Expr:
    if isinstance(expr, bool):
        return int(expr)
    if is_test(expr):
        return Choose(expr, 1, 0)
    return expr


def as_test(expr: Expr) -> Expr:
    """A number holds if it is not 0. Joined to other tests by `&`, only its lowest bit would count."""
    if isinstance(expr, ExprMixin) and not is_test(expr):
        return expr != 0
    return expr


def all_of(*tests: Expr) -> Expr:
    """The tests joined by `&`. With none left but `True`, the result is `True` itself, which callers check for."""
    remaining = [test for test in tests if test is not True]
    if not remaining:
        return True
    return reduce(operator.and_, remaining)


def any_of(*tests: Expr) -> Expr:
    return reduce(operator.or_, tests)


def between(value: Expr, low: Expr, high: Expr) -> Expr:
    """From `low` to `high`, both included."""
    return (value >= low) & (value <= high)


def lookup(key: Expr, table: Mapping[int, Expr], default: Expr = 0) -> Expr:
    """The expression for `table.get(key, default)`, as nested choices.

    Compilers limit how deep choices may nest. So a run of codes whose values rise with them, such as 1: 11, 2: 12
    and 3: 13, is one choice with an addition.
    """
    result = default
    for codes in _rising_runs(table):
        first = codes[0]
        value = table[first]
        if len(codes) == 1:
            result = Choose(key == first, value, result)
            continue
        is_in_run = between(key, first, codes[-1])
        result = Choose(is_in_run, _plus(key, value - first), result)
    return result


def _rising_runs(table: Mapping[int, Expr]) -> list[list[int]]:
    """The codes in order, in runs along which both code and value go up by one."""
    runs: list[list[int]] = []
    for code in sorted(table):
        value = table[code]
        previous = table.get(code - 1)
        if type(value) is int and type(previous) is int and value == previous + 1:
            runs[-1].append(code)
        else:
            runs.append([code])
    return runs


def _plus(key: Expr, difference: int) -> Expr:
    """Spelt so that an export has `x - 3`, and not `x + -3`."""
    if difference >= 0:
        return key + difference
    return key - abs(difference)


def where(test: Values, yes: Values, no: Values) -> Values:
    """`yes if test else no`, for one value or for columns."""
    if isinstance(test, np.ndarray):
        return np.where(test, yes, no)
    return yes if test else no


def negate(test: Values) -> Values:
    """`not test`, for one value or for a column. `~True` would be -2."""
    return test ^ True
