"""The byte order of floats, settled from many records, for a format that does not state it.

About one swapped float in ten looks plausible, so one record can mislead. Each record votes for the order under which
more of its floats are plausible, and is read in the order that leads among all records up to it, or among those in the
first `WARM_UP` bytes if that reaches further. Only a record in which two or more floats say otherwise goes its own
way, as those of a joined file may.

Each group of floats that share an order has a vote of its own, under the name of its `FloatOrder` field. Throughout,
a positive number or True stands for big-endian.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import Framed
from deltat_schemas.engine import Columns, Values, header_reader, names_in
from deltat_schemas.fields import FloatOrder

from .batch import Batch, Mask
from .source import FloatOrders

WARM_UP = 1 << 20
"""Bytes, from the first record on, whose votes are all counted before any of them is read."""
_GROUPS = ("sensor", "offset")
"""The groups whose order a caller can force."""
_LEAD_WEIGHT = 1.5
"""The leading order counts for more than one of a record's own floats, and for less than two."""

Evidence: TypeAlias = dict[str, NDArray[np.int64]]
"""For each group and record: how many more floats are plausible as big-endian than as little-endian."""


def forced_orders(order: FloatOrders) -> dict[str, bool]:
    """A caller's `"big"`, `"little"` or `{"sensor": "big"}`, as whether each named group is big-endian."""
    if not order:
        return {}
    by_group = order if isinstance(order, Mapping) else dict.fromkeys(_GROUPS, order)
    forced = {}
    for group, choice in by_group.items():
        if group not in _GROUPS or choice not in FloatOrder.choices:
            raise ValueError(f"a float order is big or little, for the group sensor or offset; not {order!r}")
        forced[f"{group}_float_order"] = choice == "big"
    return forced


def order_fields(batch: Batch) -> dict[str, FloatOrder]:
    """The groups that the batch's format has. A batch without records has none."""
    if not len(batch):
        return {}
    fields = {}
    for schema in batch.schemas:
        for field in schema.layout.settings:
            if isinstance(field, FloatOrder):
                fields[field.key] = field
    return fields


def evidence(batch: Batch) -> Evidence:
    """What each record's own floats say. It is 0 for a record that has none of a group."""
    found = {name: np.zeros(len(batch), np.int64) for name in order_fields(batch)}
    if not found:
        return found
    for schema in batch.schemas:
        rows = batch.rows(schema)
        fields = schema.layout.settings
        if not (len(rows) and fields):
            continue
        formulas = [field.evidence for field in fields]
        columns = Columns(schema.layout, batch.data, batch.starts[rows], batch.ends[rows], wanted=names_in(*formulas))
        for field in fields:
            found[field.key][rows] = columns.evaluate(field.evidence)
    return found


class OrderVote:
    """The vote over one file. A reader holds it, and a writer holds one too, to see what a reader will make of it."""

    def __init__(self) -> None:
        self.leads: Counter[str] = Counter()
        """For each group, the votes so far for big-endian less those for little-endian."""
        self._warm_up_end: int | None = None
        self._waiting: list[tuple[Batch, Evidence]] = []

    def add(self, batch: Batch) -> None:
        """Take the file's next batch. It waits until `count` is called."""
        found = evidence(batch)
        if found and self._warm_up_end is None:
            self._warm_up_end = batch.offset + int(batch.starts[0]) + WARM_UP
        self._waiting.append((batch, found))

    @property
    def has_waiting(self) -> bool:
        return bool(self._waiting)

    def is_warming_up(self, offset: int) -> bool:
        """Whether the records up to `offset` still depend on the votes of later ones."""
        return self._warm_up_end is not None and offset < self._warm_up_end

    def count(self) -> list[tuple[Batch, dict[str, Mask]]]:
        """Each batch that was waiting, with the records that are to be read as big-endian in each group."""
        waiting = self._waiting
        self._waiting = []
        warm_up_leads = self._warm_up_leads(waiting)
        counted = []
        for batch, found in waiting:
            is_early = self._is_in_warm_up(batch)
            orders = {}
            for name, field in order_fields(batch).items():
                votes = np.sign(found[name])
                running_lead = self.leads[name] + np.cumsum(votes)
                self.leads[name] = int(running_lead[-1])
                lead = np.where(is_early, warm_up_leads[name], running_lead)
                orders[name] = _is_big_endian(field, found[name], np.sign(lead))
            counted.append((batch, orders))
        return counted

    def _warm_up_leads(self, waiting: Sequence[tuple[Batch, Evidence]]) -> Counter[str]:
        leads: Counter[str] = Counter()
        for batch, found in waiting:
            is_early = self._is_in_warm_up(batch)
            for name, margins in found.items():
                votes = np.sign(margins[is_early])
                leads[name] += int(votes.sum())
        return leads

    def _is_in_warm_up(self, batch: Batch) -> Mask:
        return batch.offset + batch.starts < (self._warm_up_end or 0)


def _is_big_endian(field: FloatOrder, margin: Values, leader: Values) -> Values:
    """For one record or many. `margin` is its own evidence, and `leader` is 1, -1, or 0 while the vote is tied."""
    score = margin + _LEAD_WEIGHT * leader
    if field.default == "big":
        return score >= 0
    return score > 0


def with_float_orders(batches: Iterable[Batch], forced: Mapping[str, bool]) -> Iterator[Batch]:
    """Give each batch its `settings`. Batches are held back only during the warm-up."""
    vote = OrderVote()
    try:
        for batch in batches:
            vote.add(batch)
            if not vote.is_warming_up(batch.end_offset):
                yield from _settled(vote, forced)
    except Exception:
        yield from _settled(vote, forced)  # What was read before the failure is still good.
        raise
    yield from _settled(vote, forced)


def _settled(vote: OrderVote, forced: Mapping[str, bool]) -> Iterator[Batch]:
    for batch, orders in vote.count():
        for name in orders.keys() & forced.keys():
            orders[name] = np.full(len(batch), forced[name])
        batch.settings.update(orders)
        yield batch


class RunningOrders:
    """The same vote for a live link, one record at a time and with no warm-up."""

    def __init__(self, order: FloatOrders = None) -> None:
        self._forced = forced_orders(order)
        self._leads: Counter[str] = Counter()

    def settings(self, schema: Framed[Any], data: bytes) -> dict[str, bool]:
        """Count this record's votes, and say whether each of its groups is big-endian."""
        settings = {}
        for field, read_margin in _evidence_readers(schema):
            margin = read_margin(data, 0)
            self._leads[field.key] += _sign(margin)
            leader = _sign(self._leads[field.key])
            settings[field.key] = _is_big_endian(field, margin, leader)
        return settings | self._forced


def _sign(number: int) -> int:
    if number == 0:
        return 0
    return 1 if number > 0 else -1


@cache
def _evidence_readers(schema: Framed[Any]) -> list[tuple[FloatOrder, Callable[[bytes, int], int]]]:
    """Each group, with a function that gives its evidence from a record's bytes and offset."""
    readers = []
    for field in schema.layout.settings:
        if isinstance(field, FloatOrder):
            readers.append((field, header_reader(schema.layout, field.evidence)))
    return readers
