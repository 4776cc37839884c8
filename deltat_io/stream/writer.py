"""Records to a file, such that a reader gets the same values back."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import IO, Any, Self

import numpy as np
from numpy.typing import NDArray

from deltat_schemas import Framed
from deltat_schemas.catalog import KINDS
from deltat_schemas.engine import ARRIVAL, Buffer, Columns, at_every_byte
from deltat_schemas.fields import FloatOrder

from ..errors import warn
from ..output import Joiner
from .batch import Batch, runs
from .float_orders import WARM_UP, evidence, inferred, order_fields


class RecordWriter:
    """Ends a log's last line before another follows, and keeps a reader from taking floats in the wrong order.

    No byte says which order a float has, so in a file that mixes both, the majority can outvote a record. Records
    stay as they are while a reader would get them right. From the first that it would not, all get one order.
    """

    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file, self._name, self._join = file, name, Joiner()
        self._held: list[Batch] = []
        self._loose, self._places = bytearray(), list[tuple[int, int, Any, Mapping[str, Any]]]()
        self._offset = 0
        self._warm_until: int | None = None
        self._tallies: dict[str, int] = {}
        self._seen: defaultdict[str, dict[bool, None]] = defaultdict(dict)
        self._chosen: dict[str, bool] = {}
        self._swapped: Counter[str] = Counter()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        with suppress(OSError) if error_type else nullcontext():  # A pipe gets all that came before a failure.
            self.flush()
        for name, count in self._swapped.items() if error_type is None else ():
            order = FloatOrder.choices[self._chosen[name]]
            reason = f"a reader could not tell them from the others. Set {name} in the records to choose"
            warn(f"{self._name}: {count} records were written with the {name} {order}, since {reason}")

    def add(self, data: bytes, kind: str, values: Mapping[str, Any]) -> None:
        """One record with the values that it was built from, or bytes that are none."""
        schema = KINDS.get(kind)
        if schema and schema.layout.settings and isinstance(schema, Framed):
            orders = {s.key: s.accept(values.get(s.key) or s.default) for s in schema.layout.settings}
            self._places.append((len(self._loose), len(self._loose) + len(data), schema, orders))
        self._loose += self._join(data, kind)
        if len(self._loose) >= WARM_UP or not (self._places or self._held) or ARRIVAL in values:
            self.flush()

    def add_batch(self, batch: Batch) -> None:
        """Records of one kind, whose `settings` have their orders."""
        if not batch.settings:
            for start, end in (
                zip(batch.starts, batch.ends, strict=True) if batch.is_text else runs(batch.starts, batch.ends)
            ):
                self._file.write(self._join(batch.data[start:end].data, batch.schemas[0].kind))
            return
        sizes, pieces = batch.ends - batch.starts, [batch.data[a:b] for a, b in runs(batch.starts, batch.ends)]
        data = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
        self._hold(replace(batch, data=data, starts=np.cumsum(sizes) - sizes, ends=np.cumsum(sizes)))
        if self._offset >= WARM_UP:
            self.flush()

    def _hold(self, batch: Batch) -> None:
        self._held.append(replace(batch, offset=self._offset))
        if self._warm_until is None:
            self._warm_until = self._offset + int(batch.starts[0]) + WARM_UP
        self._offset += len(batch.data)

    def flush(self) -> None:
        loose, places, self._loose, self._places = self._loose, self._places, bytearray(), []
        if places:
            self._hold(_as_batch(loose, places))
        held, self._held = self._held, []
        if held:
            self._judge(held)
            self._file.writelines(self._in_chosen_order(batch).data for batch in held)
        if loose and not places:
            self._file.write(loose)
            self._offset += len(loose)

    def _judge(self, held: list[Batch]) -> None:
        before = dict(self._tallies)
        readings = inferred([(batch, evidence(batch)) for batch in held], self._tallies, self._warm_until or 0)
        for batch in held:
            for name, orders in batch.settings.items():
                self._seen[name] |= dict.fromkeys([bool(orders[0]), bool(orders.min()), bool(orders.max())])
        for batch, read in zip(held, readings, strict=True):
            for name in (name for name in read if len(self._seen[name]) > 1 and name not in self._chosen):
                if _telling(batch, name, read[name] != batch.settings[name]):
                    self._chosen[name] = before[name] > 0 if before.get(name) else next(iter(self._seen[name]))

    def _in_chosen_order(self, batch: Batch) -> Buffer:
        for name in self._chosen.keys() & batch.settings.keys():
            batch = replace(batch, data=batch.data.copy())
            for columns, field in _telling(batch, name, batch.settings[name] != self._chosen[name]):
                self._swapped[name] += len(columns)
                for member in field.members:
                    places = columns.offsets(member.key)[columns.evaluate(member.marked)]
                    floats = at_every_byte(batch.data, np.uint32)
                    floats[places] = floats[places].byteswap()
        return batch.data


def _telling(batch: Batch, name: str, among: NDArray[np.bool_]) -> list[tuple[Columns, FloatOrder]]:
    """For each schema, the records among those whose values depend on an order."""
    found = []
    for schema in (schema for schema in batch.schemas if name in schema.layout.fields):
        rows, field = np.intersect1d(batch.rows(schema), np.flatnonzero(among)), schema.layout.fields[name]
        if len(rows):
            columns = Columns(schema.layout, batch.data, batch.starts[rows], batch.ends[rows])
            found.append((columns.take(columns.evaluate(field.matters)), field))
    return [(columns, field) for columns, field in found if len(columns)]


def _as_batch(data: bytearray, places: Sequence[tuple[int, int, Any, Mapping[str, Any]]]) -> Batch:
    starts, ends, used, orders = zip(*places, strict=True)
    schemas = list(dict.fromkeys(used))
    kinds = np.array(list(map(schemas.index, used)))
    batch = Batch(np.frombuffer(data, np.uint8), 0, np.array(starts), np.array(ends), kinds, schemas)
    for name, field in order_fields(batch).items():
        batch.settings[name] = np.array([record.get(name, field.default == "big") for record in orders])
    return batch
