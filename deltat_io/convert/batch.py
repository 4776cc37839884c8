"""Many inputs to one output, or to one each."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from .. import plugins
from ..errors import EXPECTED, DataWarning, FormatError, MissingExtraError, explain, require
from ..files import Outcome, warn_of_failures
from ..output import NAME, claim, one_each, whole_path
from ..pipeline import Input, Options, inspected
from ..stream import FloatOrders, Readable, Source, sources_of
from ..survey import Installation, as_crs, check_options
from .writers import suffix_of, writer_for


def convert(
    inputs: Readable | Iterable[Readable],
    output: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    float_order: FloatOrders = None,
    **options: Any,
) -> Outcome:
    """Write the format that the suffix of `output` names. `options` are those of `deltat convert`, with underscores.

    All inputs go to one file, unless `output` has `{name}` in it: then each gets its own, and `jobs` processes or a
    Dask `scheduler` share the work. A bad input does not stop the others: it is in the outcome's `failed`, with a
    `DataWarning`. If there is only one input, its error is raised.
    """
    sources = sources_of(inputs, float_order=float_order)
    chosen, pattern = _options(options), os.fspath(output)
    suffix_of(Path(pattern))
    if NAME not in pattern and (jobs > 1 or scheduler):
        raise ValueError(f"one output is written by one process: for work in parallel, put {NAME} in its name")
    tasks = [(sources, Path(pattern))]
    if NAME in pattern:
        tasks = list(zip(([source] for source in sources), one_each([s.name for s in sources], pattern), strict=True))
    for _, path in tasks:
        claim(path, overwrite, [source.path for source in sources if source.path])

    if len(sources) == 1 and not scheduler:
        return _run(*tasks[0], chosen, raises=True)
    outcomes = (
        _in_parallel(tasks, chosen, jobs, scheduler)
        if jobs > 1 or scheduler
        else (_run(*task, chosen) for task in tasks)
    )
    total = Outcome()
    for outcome in outcomes:
        total.written += outcome.written
        total.failed |= outcome.failed
    warn_of_failures(total, "converted")
    return total


def _options(given: dict[str, Any]) -> Options:
    mounting = {f.name: given.pop(f.name) for f in fields(Installation) if f.name in given}
    check_options(given, Installation, Options)
    options = Options(Installation(**mounting), **given)
    if options.crs is not None:
        as_crs(options.crs)
    return options


def _run(sources: Sequence[Source], output: Path, options: Options, *, raises: bool = False) -> Outcome:
    outcome = Outcome()
    inputs: list[Input] = []
    shared = None
    with ExitStack() as stack:
        for source in sources:
            try:
                candidate = inspected(source, stack)
                content = writer_for(output, inputs[0] if inputs else candidate, options).check(candidate, options)
                if inputs and content != shared:
                    raise FormatError(f"{source.name} has {content}, which cannot share a file with {shared}")
                shared = content
                inputs.append(candidate)
            except EXPECTED as error:
                if raises:
                    raise
                outcome.failed[source.name] = explain(error)
        try:
            if inputs:
                writer = writer_for(output, inputs[0], options)
                _warn_of_unused(options, writer.takes, output)
                with whole_path(output) as partial:
                    writer.write(inputs, partial, options)
                outcome.written.append(output)
        except EXPECTED as error:
            if raises or len(sources) > 1 or isinstance(error, MissingExtraError):
                raise
            outcome.failed[sources[0].name] = explain(error)
    return outcome


def _warn_of_unused(options: Options, takes: Sequence[str], output: Path) -> None:
    def changed(values: Any) -> list[str]:
        return [f.name for f in fields(values) if getattr(values, f.name) != getattr(type(values)(), f.name)]

    for name in (name for name in changed(options) if name not in takes):
        names = ", ".join(changed(options.installation)) if name == "installation" else name
        warnings.warn(f"{output} has no use for {names}", DataWarning, stacklevel=2)


def _run_elsewhere(sources: Sequence[Source], output: Path, options: Options) -> tuple[Outcome, list[Warning]]:
    plugins.load_inherited()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        outcome = _run(sources, output, options)
    return outcome, [warning.message for warning in caught if isinstance(warning.message, UserWarning)]


def _in_parallel(
    tasks: Sequence[tuple[list[Source], Path]], options: Options, jobs: int, scheduler: str | None
) -> Iterator[Outcome]:
    """Workers get absolute paths, so those of a cluster must see the same files under the same names."""
    distributed = require("distributed", "dask")
    if any(source.path is None for (source,), _ in tasks):
        raise ValueError("work in parallel takes paths, not streams")
    with ExitStack() as stack:
        local = {
            "host": "127.0.0.1",
            "dashboard_address": None,
            "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
        }
        cluster = scheduler or stack.enter_context(
            distributed.LocalCluster(n_workers=min(jobs, len(tasks)), threads_per_worker=1, **local)
        )
        client = stack.enter_context(distributed.Client(cluster, timeout=10))
        futures = []
        for (source,), output in tasks:
            remote = replace(source, thing=Path(source.thing).resolve(), label=source.name, progress=None)
            futures.append(client.submit(_run_elsewhere, [remote], output.resolve(), options, pure=False))
        for future, ((source,), output) in zip(futures, tasks, strict=True):
            outcome, caught = future.result()
            for warning in caught:
                warnings.warn(warning, stacklevel=2)
            if source.progress and outcome.written:
                source.progress(Path(source.thing).stat().st_size)
            yield Outcome([output] * len(outcome.written), outcome.failed)
