"""An author's conditions and sizes, made to come out the same for a record, a column and an export.

One record is worked out in Python's integers, which have no limit. Columns and the exports reckon in 64 bits, where
`this.start - this.end` or `1 << this.bit` could wrap round. So each step gets the least and the greatest result that
its fields allow. A step that might not fit is done in Python's integers for columns too, and an export leaves it out.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from construct import FormatField
from construct.expr import BinExpr, ExprMixin, Path

from .arrays import numpy_type
from .expressions import Call, Choose, Expr, Truncated, Values, path_names, walk
from .field import Field
from .formulas import as_test, between, resolved
from .printer import is_test

_Operation = Callable[[int, int], int]
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)
_SHIFTS = (operator.lshift, operator.rshift)
_LONGEST_SHIFT = 255
"""What a byte can count. Junk in a wider field would ask for a number of gigabytes."""


class _Span(NamedTuple):
    least: int
    most: int

    def holds(self, other: _Span) -> bool:
        return self.least <= other.least and other.most <= self.most


_SIGNED = _Span(-(2**63), 2**63 - 1)
_UNSIGNED = _Span(0, 2**64 - 1)
_SIZES = _Span(-(2**32), 2**32)
_SHIFTS_IN_A_WORD = _Span(0, 63)
_UNLIMITED = _Span(-(2**128), 2**128)
"""For a step whose limits are not known, beyond that they may not fit."""
_A_VERSION = _Span(0, 2**32 - 1)
"""What a header shares with its bodies."""


class _Step(NamedTuple):
    expr: Expr
    span: _Span | None
    """None for a float."""


class _InPython(Call):
    """An operation that is done in Python's integers, for a column too."""

    def __init__(self, operation: _Operation, left: Expr, right: Expr) -> None:
        super().__init__(operation, self._of_many, left, right)

    def _of_many(self, left: Values, right: Values) -> Values:
        return np.frompyfunc(self._of_one_row, 2, 1)(left, right)

    def _of_one_row(self, left: int, right: int) -> int:
        """A column is also worked out for the rows where the condition fails for lack of a result."""
        if self.one in _SHIFTS and not 0 <= right <= _LONGEST_SHIFT:
            return 0
        if self.one in _DIVISIONS and right == 0:
            return 0
        return self.one(left, right)


def as_condition(expr: Expr, fields: Mapping[str, Field]) -> Expr:
    """As a test. It fails where it would divide by zero, or shift by a count that makes no sense."""
    test = as_test(resolved(expr, fields))
    checked = _checked(test, fields).expr
    for needed in _needed_for_a_result(test):
        checked = Choose(_checked(needed, fields).expr, checked, False)
    return checked


def as_size(expr: Expr, fields: Mapping[str, Field]) -> Expr:
    """For a length or a count that has been `resolved`. Where it has no result it is -1, which makes it damage."""
    size = _with_short_fields(expr, fields)
    for needed in _needed_for_a_result(expr):
        size = Choose(_checked(needed, fields).expr, size, -1)
    return size


def _with_short_fields(expr: Expr, fields: Mapping[str, Field]) -> Expr:
    """A field of 64 bits is cut off at a size that no record has.

    Sums and products of what is left have a sign, as offsets do, and junk cannot make them wrap round.
    """
    spans = [_span_of_operand(node, fields) for node in walk(expr) if isinstance(node, Path)]
    if _SIGNED not in spans and _UNSIGNED not in spans:
        return expr
    if isinstance(expr, BinExpr) and expr.op in (operator.add, operator.sub, operator.mul, operator.floordiv):
        return BinExpr(expr.op, _with_short_fields(expr.lhs, fields), _with_short_fields(expr.rhs, fields))
    number, span = _checked(expr, fields)
    if span is None or _SIZES.holds(span):
        return number
    fits = number <= _SIZES.most if span.least >= 0 else between(number, *_SIZES)
    return Truncated(Choose(fits, number, _SIZES.most))


def _needed_for_a_result(expr: Expr) -> Iterator[Expr]:
    """Those of an operation come before those of its operands."""
    if isinstance(expr, Choose):
        for child in expr.children:
            yield from _needed_for_a_result(child)
    if not isinstance(expr, BinExpr):
        return
    if isinstance(expr.rhs, ExprMixin) and expr.op in _DIVISIONS:
        yield expr.rhs != 0
    if isinstance(expr.rhs, ExprMixin) and expr.op in _SHIFTS:
        yield between(expr.rhs, 0, _LONGEST_SHIFT)
    yield from _needed_for_a_result(expr.lhs)
    yield from _needed_for_a_result(expr.rhs)


def _checked(expr: Expr, fields: Mapping[str, Field]) -> _Step:
    if isinstance(expr, BinExpr):
        return _operation(expr, _checked(expr.lhs, fields), _checked(expr.rhs, fields))
    if isinstance(expr, Choose):
        test, yes, no = (_checked(child, fields) for child in expr.children)
        return _Step(Choose(test.expr, yes.expr, no.expr), _either(yes.span, no.span))
    if isinstance(expr, Truncated):  # Some bits of a word, whose own arithmetic is sound.
        return _Step(expr, _checked(expr.children[0], fields).span or _SIGNED)
    return _Step(expr, _span_of_operand(expr, fields))


def _either(one: _Span | None, other: _Span | None) -> _Span | None:
    if one is None or other is None:
        return None
    return _Span(min(one.least, other.least), max(one.most, other.most))


def _span_of_operand(expr: Expr, fields: Mapping[str, Field]) -> _Span | None:
    if isinstance(expr, int):
        return _Span(expr, expr)
    if isinstance(expr, Call):
        return _SIGNED
    if not isinstance(expr, Path):
        return None
    names = path_names(expr)
    if len(names) != 1 or names[0] not in fields:
        return _A_VERSION
    stored = fields[names[0]].stored
    if not isinstance(stored, FormatField) or numpy_type(stored).kind == "f":
        return None
    limits = np.iinfo(numpy_type(stored))
    return _Span(limits.min, limits.max)


def _operation(expr: BinExpr, left: _Step, right: _Step) -> _Step:
    step = BinExpr(expr.op, left.expr, right.expr)
    holds_objects = any(isinstance(node, _InPython) for node in walk(left.expr, right.expr))
    if holds_objects and expr.op in _DIVISIONS:  # Only NumPy's own numbers can be divided by zero.
        return _in_python(expr, left, right, None if expr.op is operator.truediv else _UNLIMITED)
    if left.span is None or right.span is None or expr.op is operator.truediv:
        return _Step(step, _Span(0, 1) if is_test(expr) else None)

    result = _Span(0, 1) if is_test(expr) else _span_of_result(expr.op, left.span, right.span)
    if all(map(_SIGNED.holds, (left.span, right.span, result))):
        return _Step(step, result)

    # A field of 64 bits without a sign stays so in a column. It can meet a constant, but no column with a sign.
    is_stored_unsigned = isinstance(left.expr, Path) and left.span == _UNSIGNED
    meets_a_constant = isinstance(right.expr, int) and _UNSIGNED.holds(right.span)
    if is_stored_unsigned and meets_a_constant and is_test(expr):
        return _Step(step, result)
    if is_stored_unsigned and meets_a_constant and _SIGNED.holds(result) and result.least >= 0:
        return _Step(Truncated(step), result)
    return _in_python(expr, left, right, result)


def _in_python(expr: BinExpr, left: _Step, right: _Step, result: _Span | None) -> _Step:
    step = _InPython(expr.op, left.expr, right.expr)
    if is_test(expr):
        return _Step(step != 0, result)
    return _Step(step, result)


def _span_of_result(operation: _Operation, left: _Span, right: _Span) -> _Span:
    largest = max(map(abs, (*left, *right)))
    if operation in _SHIFTS and not _SHIFTS_IN_A_WORD.holds(right):
        return _UNLIMITED
    if operation is operator.mod:
        return _Span(min(0, right.least), max(0, right.most))
    if operation is operator.floordiv and right.least <= 0 <= right.most:
        return _Span(-largest, largest)
    if operation in (operator.and_, operator.or_, operator.xor):
        return _span_of_bits(operation, left, right)
    # Each of the others rises or falls steadily with either operand, so its ends come from theirs.
    corners = [operation(one, other) for one in left for other in right]
    return _Span(min(corners), max(corners))


def _span_of_bits(operation: _Operation, left: _Span, right: _Span) -> _Span:
    masks = [span.most for span in (left, right) if span.least >= 0]
    if operation is operator.and_ and masks:
        return _Span(0, min(masks))
    most = max(left.most, right.most)
    least = min(left.least, right.least)
    bits = max(most, ~least).bit_length()  # Of a negative number, `~` gives the bits that are not its sign.
    if len(masks) == 2:
        return _Span(0, 2**bits - 1)
    return _Span(-(2**bits), 2**bits - 1)
