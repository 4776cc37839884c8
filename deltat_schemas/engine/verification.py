"""Refuses a declaration that cannot work, and says what to write instead."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping

import construct
from construct.expr import BinExpr, ExprMixin, Path, UniExpr

from .block import Block
from .constructs import expressions_in, is_plain_number, parts
from .expressions import OUTER, Choose, Expr, Node, names_in, path_names, walk
from .field import Field
from .interpreted import Interpreted, WholeNumberIn
from .printer import SYMBOLS, is_test
from .setting import Setting

_ON_BITS = (operator.and_, operator.or_, operator.xor, operator.lshift, operator.rshift)
_AT_OTHER_PLACES = "reads at another place in the file. Declare the members in the order of their bytes"
_LAZY = "would read after its record is gone. Declare the same without Lazy"
_UNWORKABLE = {
    construct.Pointer: _AT_OTHER_PLACES,
    construct.Seek: _AT_OTHER_PLACES,
    construct.Lazy: _LAZY,
    construct.LazyArray: _LAZY,
    construct.LazyStruct: _LAZY,
    construct.Union: "builds only its first member, so edits would be lost. Declare one, and the others as Computed",
}


def refuse_function(expr: Expr, what: str) -> None:
    if callable(expr) and not isinstance(expr, ExprMixin):
        raise TypeError(
            f"{what} cannot be a function, since it is worked out for many records at once. Write an expression such"
            " as (this.a == 1) & (this.b < 9); or, for any test of a whole record, add a member Check(lambda this: ...)"
        )


def check_formula(expr: Expr, fields: Mapping[str, Field], what: str) -> None:
    """One of our own expressions, in which `this.x` is a stored number. `what` names it in the error."""
    refuse_function(expr, what)
    nodes = list(walk(expr))
    for node in nodes:
        if isinstance(node, BinExpr | UniExpr):
            _check_operation(node, fields, what)
        elif isinstance(node, Path):
            _check_path(node, fields, what)
        elif not isinstance(node, Node):
            raise TypeError(f"{what} cannot use {node!r}. Use the field that holds the count, or arithmetic on numbers")
    if isinstance(expr, Path):
        _check_is_number(expr, fields, what)


def _check_operation(node: BinExpr | UniExpr, fields: Mapping[str, Field], what: str) -> None:
    if isinstance(node, UniExpr):
        operands = [node.operand]
    else:
        operands = [node.lhs, node.rhs]
        if node.op not in SYMBOLS:
            raise TypeError(f"{what} cannot use the operator in {node!r}. Multiply, or for a power of two write 1 << n")
    for operand in operands:
        if isinstance(operand, Path):
            _check_is_number(operand, fields, what)
        elif not isinstance(operand, ExprMixin | int | float):
            refuse_function(operand, what)
            raise TypeError(
                f"{what} has {operand!r}, but there this.x is the number that is stored for x, and never a name, text"
                " or bytes. Write the number; for bytes that never change, declare a Const"
            )
    if node.op in _ON_BITS and not all(is_whole(operand, fields) for operand in operands):
        raise TypeError(f"{what} takes the bits of a float. To join conditions, write each as in (this.x != 0)")


def _check_path(path: Path, fields: Mapping[str, Field], what: str) -> None:
    names = path_names(path)
    if names and names[0] == OUTER:
        return
    if len(names) != 1 or repr(path) != f"this[{names[0]!r}]":
        raise TypeError(f"{what} cannot look inside a member, as {path!r} does. For some bits of a word, use >> and &")
    if names[0] not in fields:
        raise ValueError(f"{what} needs a field named {names[0]!r}, and there is none")


def _check_is_number(path: Path, fields: Mapping[str, Field], what: str) -> None:
    _check_path(path, fields, what)
    field = fields.get(path_names(path)[0])
    if field is None or isinstance(field, Setting):  # The first is in the enclosing record.
        return
    if not is_plain_number(field.stored):
        raise TypeError(
            f"{what} reads this.{field.key}, but no plain number is stored under that name. Name a field of 8, 16, 32"
            " or 64 bits, and use >> and & for some bits of it"
        )


def is_whole(expr: Expr, fields: Mapping[str, Field]) -> bool:
    """Whether an expression gives a whole number. What is not known here, as of the enclosing record, is taken to."""
    if is_test(expr):
        return True
    if isinstance(expr, Choose):
        return all(is_whole(branch, fields) for branch in expr.children[1:])
    if isinstance(expr, BinExpr):
        return expr.op is not operator.truediv and is_whole(expr.lhs, fields) and is_whole(expr.rhs, fields)
    if isinstance(expr, UniExpr):
        return is_whole(expr.operand, fields)
    if isinstance(expr, Path):
        field = fields.get(path_names(expr)[0])
        return field is None or field.packer.format[-1] not in "fd"
    return isinstance(expr, int | Node)


def check_fields(fields: Mapping[str, Field], title: str) -> None:
    """Every field of a layout, with its formulas."""
    runs_to_the_end = None
    for key, field in fields.items():
        what = f"{title}: {key}"
        if isinstance(field, Interpreted):
            _check_member(field, fields, what)
        else:
            _check_own_field(field, fields, what)

        if isinstance(field, Block) and not isinstance(field.size, int):
            if runs_to_the_end:
                raise ValueError(
                    f"{what} varies in size, and follows {runs_to_the_end}, which takes the rest of the record. Give"
                    f" {runs_to_the_end} a size, as in Bytes(this.count)"
                )
            if field.size is None and not isinstance(field, Interpreted):
                runs_to_the_end = key


def _check_own_field(field: Field, fields: Mapping[str, Field], what: str) -> None:
    refuse_function(field.default, f"{what}'s default")
    if isinstance(field, Block):
        refuse_function(getattr(field, "count", None), f"{what}'s count")
    try:
        formulas = list(_formulas(field))
    except KeyError as error:  # Making a formula looked for a sibling.
        raise ValueError(f"{what} needs a field named {error.args[0]!r}, and there is none") from None
    for formula in formulas:
        is_its_bytes = isinstance(formula, Path) and path_names(formula) == [field.key]
        if not is_its_bytes:
            check_formula(formula, fields, what)
    size = field.size if isinstance(field, Block) and not field.is_remainder else None
    if size is not None and not is_whole(size, fields):
        raise TypeError(f"{what} needs a whole number as its count. Name an integer field; to divide, write //")

    for node in walk(*formulas):
        if isinstance(node, WholeNumberIn) and not node.member.stands_alone:
            raise TypeError(f"{what} needs a count of fixed size, and not {node.member.key}. Use Array in its place")


def _formulas(field: Field) -> Iterator[Expr]:
    if isinstance(field, Block) and not field.is_remainder:
        yield field.size
    if field.visible:
        yield field.present
        yield field.value


def _check_member(member: Interpreted, fields: Mapping[str, Field], what: str) -> None:
    for part in parts(member.declared):
        advice = _UNWORKABLE.get(type(part))
        if advice:
            raise TypeError(f"{what} has a {type(part).__name__}, which {advice}")
        if isinstance(part, Field) and not part.works_alone:
            raise TypeError(
                f"{what} holds a {type(part).__name__} that depends on other fields. Declare it among the record's"
                " own members, or put it with those fields in a Schema(...)"
            )
    if isinstance(member.declared, construct.StopIf):
        raise TypeError(f"{what} is a StopIf, but a record always has all its fields. Put If(...) around later ones")

    earlier = list(fields)[: list(fields).index(member.key)]
    for holder, expr in expressions_in(member.declared):
        is_only_for_building = isinstance(holder, construct.Rebuild | construct.Default)
        known = fields if is_only_for_building else earlier
        for name in names_in(expr) - {"_root", "_index", "_io", "_parsing", "_building"}:
            if name not in known or not fields[name].is_in_context:
                place = "" if is_only_for_building else " before it"
                raise ValueError(f"{what} needs a field named {name!r}{place}, and there is none with a value")
