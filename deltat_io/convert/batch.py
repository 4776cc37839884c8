"""Many inputs to one output, or to one each."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Unpack

from ..errors import EXPECTED, Cost, FormatError, MissingExtraError, collected_warnings, explain
from ..files import Outcome, warn_of_failures
from ..options import lists_options
from ..output import NAME, claim, one_each, whole_path
from ..remarks import Note, Remarks
from ..stream import Readable, Source, rereadable, sources_of
from ..survey.gridding import is_mosaic, one_by_one, positions_of
from ..survey.jobs import Input, Job, Positions, cluster, inspected, operation_for
from ..survey.maps import has_another_datum
from ..survey.options import ConvertOptions, Request
from ..text import printable
from .writers import options_for, suffix_of, writer_for

_GRIDS = ".tif"


@lists_options(ConvertOptions)
def convert(
    inputs: Readable | Iterable[Readable],
    output: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    **options: Unpack[ConvertOptions],
) -> Outcome:
    """Write the format that the suffix of `output` names. The options are those of `deltat convert`.

    All inputs go to one file, unless `output` has `{name}` in it: then each gets its own. `jobs` processes or a Dask
    `scheduler` share such outputs, or the lines of one `.tif`. A bad input does not stop the others: it is in the
    outcome's `failed`, with a `DataWarning`. If there is only one input, its error is raised. `force` is `overwrite`.
    """
    pattern = os.fspath(output)
    request = Request.of(options).for_output(options_for(Path(pattern)))
    jobs = request.options["jobs"]
    scheduler = request.options["scheduler"]
    sources = sources_of(inputs, float_order=request.options["float_order"], columns=request.options["columns"])
    can_be_shared = suffix_of(Path(pattern)) == _GRIDS or NAME in pattern
    asks_for_workers = options.get("jobs") not in (None, 1) or options.get("scheduler")
    if asks_for_workers and not can_be_shared:
        raise ValueError(
            f"only a {_GRIDS} is made by several processes: for other work in parallel, put {NAME} in its name"
        )
    is_parallel = can_be_shared and ((jobs > 1 and len(sources) > 1) or scheduler is not None)
    if is_parallel and any(source.path is None for source in sources):
        raise ValueError("work in parallel takes paths, not streams")
    paths = one_each([source.name for source in sources], pattern) if NAME in pattern else [Path(pattern)]
    input_paths = [source.path for source in sources if source.path] + request.paths
    for path in paths:
        claim(path, force=overwrite or request.options["force"], inputs=input_paths)

    with ExitStack() as stack:
        sources = [rereadable(source, stack) for source in sources]
        batch = _Batch(Job.of(request, sources), sources, raises=len(sources) == 1)
        if is_parallel:
            batch.each = stack.enter_context(cluster(min(jobs, len(sources)), scheduler))
        if NAME in pattern:
            batch.to_one_each(paths)
        else:
            batch.to_one(paths[0])
    converted = [source.name for source in sources if source.name not in batch.outcome.failed]
    batch.job.report(converted, pattern)
    warn_of_failures(batch.outcome, "converted")
    return batch.outcome


class _Batch:
    """Runs a job, and keeps its outcome. An input's error is raised if `raises`, and else only noted."""

    def __init__(self, job: Job, sources: Sequence[Source], raises: bool) -> None:
        self.job = job
        self.outcome = Outcome()
        self._sources = sources
        self._raises = raises
        self.each: Callable[..., Iterator[Any]] = one_by_one

    @property
    def _is_remote(self) -> bool:
        return self.each is not one_by_one

    @cached_property
    def _sent(self) -> list[Source]:
        """The sources as writers get them: under names that any output can hold."""
        sent = []
        for source in self._sources:
            named = replace(source, label=printable(source.name))
            if source.path and self._is_remote:  # A worker has its own working folder, and no progress bar.
                named = replace(named, thing=source.path.resolve(), progress=None)
            sent.append(named)
        return sent

    def _is_good(self, source: Source, result: Any) -> bool:
        """Note an input's failure, or move the progress bar for a worker that has read it."""
        if isinstance(result, Exception):
            if self._raises or isinstance(result, MissingExtraError):
                raise result
            self.outcome.failed[source.name] = explain(result)
        elif self._is_remote and source.progress and source.path:
            source.progress(source.path.stat().st_size)
        return not isinstance(result, Exception)

    def _choose_operation(self, lines: Iterable[list[Positions]]) -> None:
        """One for all inputs and outputs, so that they fit each other. `lines` is read only if there is a choice."""
        crs = self.job.options["crs"]
        if crs is not None and has_another_datum(crs):
            self.job.operation = operation_for(crs, itertools.chain.from_iterable(lines))

    def _positions_of_all(self, output: Path) -> Iterator[list[Positions]]:
        yield from self.each(_positions_in_source, self._sent, self.job, output)

    def to_one(self, output: Path) -> None:
        inputs: list[Input] = []
        shared = None
        for source, result in zip(self._sources, self.each(_checked, self._sent, self.job, output), strict=True):
            if inputs and not isinstance(result, Exception) and result[1] != shared:
                result = FormatError(f"{source.name} has {result[1]}, which cannot share a file with {shared}")
            if self._is_good(source, result):
                inputs.append(result[0])
                shared = result[1]
        if inputs:
            workers = [self.each] if self._is_remote else []  # Only the writer of grids takes them.
            self._choose_operation(_positions_to_project(file, self.job, output) for file in inputs)
            with whole_path(output) as partial:
                _write(inputs, partial, output, self.job, *workers)
            self.outcome.written.append(output)

    def to_one_each(self, outputs: Sequence[Path]) -> None:
        """This process owns every unfinished file, so that none outlasts it."""
        if outputs:
            self._choose_operation(self._positions_of_all(outputs[0]))
        with ExitStack() as unfinished:
            guards = [unfinished.enter_context(ExitStack()) for _ in outputs]
            partials = (
                guard.enter_context(whole_path(path, is_shared=self._is_remote))
                for guard, path in zip(guards, outputs, strict=True)
            )
            tasks = zip(self._sent, partials, outputs, strict=True)
            results = self.each(_alone, list(tasks) if self._is_remote else tasks, self.job.afresh())
            for source, guard, output, result in zip(self._sources, guards, outputs, results, strict=True):
                try:
                    with guard:
                        if isinstance(result, Exception):
                            raise result
                except EXPECTED as error:
                    result = error
                if self._is_good(source, result):
                    self.job.remarks.add(result, file=source.name)
                    self.outcome.written.append(output)


def _checked(source: Source, job: Job, output: Path) -> tuple[Input, object] | Exception:
    """An input, and what it would put in the output."""
    try:
        file = inspected(source)
        return file, writer_for(output, file, job.options).check(file, job) or "soundings"
    except EXPECTED as error:
        return error


def _positions_to_project(file: Input, job: Job, output: Path) -> list[Positions]:
    if "crs" not in writer_for(output, file, job.options).takes:
        return []
    as_mosaic = suffix_of(output) == _GRIDS and is_mosaic(file, job.options)
    return [positions_of(file, job, as_mosaic=as_mosaic)]


def _positions_in_source(source: Source, job: Job, output: Path) -> list[Positions]:
    """What is wrong with an input is said when it is converted."""
    try:
        with collected_warnings():
            return _positions_to_project(inspected(replace(source, is_quiet=True)), job, output)
    except EXPECTED:
        return []


def _alone(task: tuple[Source, Path, Path], job: Job) -> Remarks | Exception:
    """Write one input's own output, and return what was counted on the way."""
    source, partial, output = task
    job = job.afresh()
    if isinstance(checked := _checked(source, job, output), Exception):
        return checked
    try:
        _write([checked[0]], partial, output, job)
    except EXPECTED as error:
        return error
    return job.remarks


def _write(inputs: Sequence[Input], partial: Path, output: Path, job: Job, *each: Callable[..., Any]) -> None:
    writer = writer_for(output, inputs[0], job.options)
    if unused := [name for name in job.request.given_directly() if name not in writer.takes]:
        job.remarks.note(Note(f"this output has no use for {', '.join(unused)}", Cost.DATA, str(output)))
    writer.write(inputs, partial, job, *each)
    job.require_track(str(output))
