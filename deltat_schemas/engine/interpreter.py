"""Fields under `construct`'s ordinary, field-by-field interpretation.

This is how a field type works in a plain `construct.Struct`, and it is the oracle for the fast paths: it finds every
byte through `construct`'s own parsing, and uses no computed offset.
"""

from __future__ import annotations

from typing import Any

from construct import stream_seek, stream_tell

from ..errors import FieldError, RecordError
from .building import build
from .expressions import evaluate
from .field import Field, Setting
from .layout import Layout

_STORED = "_stored"


def interpret(field: Field, stream: Any, context: Any, path: str) -> Any:
    if not field.key:
        field = _alone(field, path).fields["value"]
        stored = _look_ahead(field, stream, context, path)
    elif _STORED in context:
        stored = context[_STORED]
    else:
        stored = context[_STORED] = _look_ahead(field, stream, context, path)
    storage = field.storage(stored)
    if storage is not None:
        storage._parsereport(stream, context, path)
    if not evaluate(field.required(), stored):
        raise RecordError("a constant is wrong", path=path)
    return field.decode(stored) if field.visible else stored.get(field.key)


def build_alone(field: Field, value: Any, path: str) -> bytes:
    try:
        return build(_alone(field, path), {} if value is None and field.present is True else {"value": value}, {})
    except FieldError as error:
        raise FieldError(str(error), path=path) from None


def _look_ahead(first: Field, stream: Any, context: Any, path: str) -> dict[str, Any]:
    """What is stored for every field of the record, since a validity word may come after its values."""
    start = stream_tell(stream, path)
    stored: dict[str, Any] = {"_": context.get("_", {})}
    for name, field in first.siblings.items():
        storage = field.storage(stored)
        if storage is not None:
            stored[name] = storage._parsereport(stream, context, path)
    for name, field in first.siblings.items():
        if isinstance(field, Setting):
            given = context._params.get(name)
            stored[name] = evaluate(field.inference, stored) if given is None else field.accept(given)
    stream_seek(stream, start, 0, path)
    return stored


def _alone(field: Field, path: str) -> Layout:
    try:
        return Layout("field", [("value", "", field)])
    except (KeyError, TypeError):
        raise FieldError("this field depends on others, so it works only in a Schema", path=path) from None
