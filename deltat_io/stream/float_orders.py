"""The byte order of Imagenex floats, settled from many records.

About one swapped float in ten looks plausible, so one record can mislead. Each record votes for the order under which
more of its floats are plausible, and is read in the order that leads among all records up to it, or among those in the
first `WARM_UP` bytes if that reaches further. Only a record in which two or more floats say otherwise goes its own
way, as those of a joined file may.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import Framed
from deltat_schemas.engine import Columns, Offsets, Values, header_reader, names_in
from deltat_schemas.fields import FloatOrder

from .batch import Batch
from .source import FloatOrders

WARM_UP = 1 << 20
_SUFFIX = "_float_order"
_GROUPS = ("sensor", "offset")


def forced_orders(order: FloatOrders) -> dict[str, bool]:
    """A caller's `"big"`, `"little"` or `{"sensor": "big"}`, as whether each named group is big-endian."""
    orders = order if isinstance(order, Mapping) else dict.fromkeys(_GROUPS, order) if order else {}
    if orders.keys() - set(_GROUPS) or set(orders.values()) - set(FloatOrder.choices):
        raise ValueError(f"a float order is big or little, for the group sensor or offset; not {order!r}")
    return {group + _SUFFIX: choice == "big" for group, choice in orders.items()}


def settle(batches: Iterable[Batch], forced: Mapping[str, bool]) -> Iterator[Batch]:
    """Give each batch its `settings`. Holds batches back only during the warm-up."""
    tallies: dict[str, int] = {}
    held: list[tuple[Batch, dict[str, Offsets]]] = []
    warm_until = None

    def release() -> Iterator[Batch]:
        for (batch, _), orders in zip(held, inferred(held, tallies, warm_until or 0), strict=True):
            batch.settings |= orders | {name: np.full(len(batch), forced[name]) for name in forced.keys() & orders}
            yield batch
        held.clear()

    try:
        for batch in batches:
            votes = evidence(batch)
            if votes and warm_until is None:
                warm_until = batch.offset + int(batch.starts[0]) + WARM_UP
            held.append((batch, votes))
            if warm_until is None or batch.offset + len(batch.data) >= warm_until:
                yield from release()
    except Exception:
        yield from release()  # What was read before the failure is still good.
        raise
    yield from release()


def inferred(
    held: Sequence[tuple[Batch, dict[str, Offsets]]], tallies: dict[str, int], warm_until: int
) -> list[dict[str, NDArray[np.bool_]]]:
    """For each batch with its evidence, which records a reader takes as big-endian. Their votes go into `tallies`."""
    opening: Counter[str] = Counter()
    early = [batch.offset + batch.starts < warm_until for batch, _ in held]
    for (_, votes), is_early in zip(held, early, strict=True):
        opening.update({name: int(np.sign(margins[is_early]).sum()) for name, margins in votes.items()})
    found: list[dict[str, NDArray[np.bool_]]] = []
    for (batch, votes), is_early in zip(held, early, strict=True):
        found.append({})
        for name, field in order_fields(batch).items():
            running = tallies.get(name, 0) + np.cumsum(np.sign(votes[name]))
            tallies[name] = int(running[-1])
            found[-1][name] = _is_big(field, votes[name], np.sign(np.where(is_early, opening[name], running)))
    return found


def _is_big(field: FloatOrder, margin: Values, lead: Values) -> Values:
    score = 2 * margin + 3 * lead
    return (score > 0) | ((score == 0) & (field.default == "big"))


class RunningOrders:
    """The same vote for a live link, one record at a time and with no warm-up."""

    def __init__(self, order: FloatOrders = None) -> None:
        self._forced = forced_orders(order)
        self._tallies: Counter[str] = Counter()

    def settings(self, schema: Framed[Any], data: bytes) -> dict[str, bool]:
        settings = {}
        for field, read_margin in _evidence_readers(schema):
            margin = read_margin(data, 0)
            self._tallies[field.key] += _sign(margin)
            settings[field.key] = _is_big(field, margin, _sign(self._tallies[field.key]))
        return settings | self._forced


def _sign(number: int) -> int:
    return (number > 0) - (number < 0)


@cache
def _evidence_readers(schema: Framed[Any]) -> list[tuple[Any, Any]]:
    fields: list[Any] = schema.layout.settings
    return [(field, header_reader(schema.layout, field.evidence)) for field in fields]


def order_fields(batch: Batch) -> dict[str, FloatOrder]:
    layouts = [schema.layout for schema in batch.schemas] if len(batch) else []
    return {field.key: field for layout in layouts for field in layout.settings}


def evidence(batch: Batch) -> dict[str, Offsets]:
    """For each group and record: how many more floats are plausible as big-endian than as little-endian."""
    found = {name: np.zeros(len(batch), np.int64) for name in order_fields(batch)}
    for schema in batch.schemas if found else ():
        rows, fields = batch.rows(schema), schema.layout.settings
        if len(rows) and fields:
            wanted = names_in(*(field.evidence for field in fields))
            columns = Columns(schema.layout, batch.data, batch.starts[rows], batch.ends[rows], wanted=wanted)
            for field in fields:
                found[field.key][rows] = columns.evaluate(field.evidence)
    return found
