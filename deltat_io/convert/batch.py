"""Many inputs to one output, or to one each."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Unpack

from ..arrays import Array
from ..errors import EXPECTED, Cost, FormatError, MissingExtraError, OptionError, collected_warnings, explain
from ..files import Outcome, warn_of_failures
from ..options import lists_options
from ..output import NAME, claim, one_each, whole_path
from ..remarks import Note, Remarks
from ..stream import Source
from ..survey.bathymetry import FirstLook, look_at_file, settled, with_flyers
from ..survey.gridding import is_mosaic, positions_of
from ..survey.jobs import (
    Each,
    Input,
    Inputs,
    Job,
    Positions,
    TableSource,
    cluster,
    file_name_of,
    inspected,
    job_sources,
    made_rereadable,
    one_by_one,
    operation_for,
    paths_of,
)
from ..survey.maps import has_another_datum
from ..survey.options import ConvertOptions, Request
from ..survey.water import require_no_water
from ..text import printable
from .writers import options_for, suffix_of, writer_for

_GRIDS = ".tif"


@lists_options(ConvertOptions)
def convert(
    inputs: Inputs,
    output: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    **options: Unpack[ConvertOptions],
) -> Outcome:
    """Write the format that the suffix of `output` names. The options are those of `deltat convert`.

    An input is a path, a folder, bytes, a binary file or a `Table`, whose edits count as they would be saved.

    All inputs go to one file, unless `output` has `{name}` in it: then each gets its own. `jobs` processes or a Dask
    `scheduler` share such outputs, or the lines of one `.tif`. A bad input does not stop the others: it is in the
    outcome's `failed`, with a `DataWarning`. If there is only one input, its error is raised. `force` is `overwrite`.
    """
    pattern = os.fspath(output)
    request = Request.of(options).for_output(options_for(Path(pattern)))
    if "statistic" in request.given_directly() and suffix_of(Path(pattern)) != _GRIDS:
        raise OptionError(f"{pattern}: --statistic is for the cells of a grid of depths, so write a {_GRIDS}")
    chosen = request.options
    sources = job_sources(inputs, chosen)
    is_parallel = _is_parallel(request, pattern, sources)
    if NAME in pattern:
        paths = one_each([file_name_of(source) for source in sources], pattern)
    else:
        paths = [Path(pattern)]
    input_paths = [path for source in sources for path in paths_of(source)] + request.paths
    for path in paths:
        claim(path, force=overwrite or chosen["force"], inputs=input_paths)

    with ExitStack() as stack:
        # Workers on other machines do not see our temporary files, but may see the output's folder.
        shared_folder = paths[0].resolve().parent if is_parallel and chosen["scheduler"] else None
        sources = [made_rereadable(source, stack, shared_folder) for source in sources]
        batch = _Batch(Job.of(request, sources), sources)
        if is_parallel:
            workers = cluster(min(chosen["jobs"], len(sources)), chosen["scheduler"])
            batch.each = stack.enter_context(workers)
        if NAME in pattern:
            batch.to_one_each(paths)
        else:
            batch.to_one(paths[0])
    converted = [source.name for source in sources if source.name not in batch.outcome.failed]
    batch.job.report(converted, pattern)
    warn_of_failures(batch.outcome, "converted")
    return batch.outcome


def _is_parallel(request: Request, pattern: str, sources: Sequence[Source]) -> bool:
    """Workers can share the lines of one grid, or inputs that each have an output of their own."""
    if suffix_of(Path(pattern)) != _GRIDS and NAME not in pattern:
        if request.asks_for_workers():
            raise ValueError(
                f"only a {_GRIDS} is made by several processes: for other work in parallel, put {NAME} in its name"
            )
        return False
    has_work_to_share = request.options["jobs"] > 1 and len(sources) > 1
    if not has_work_to_share and request.options["scheduler"] is None:
        return False
    if any(source.path is None and not isinstance(source, TableSource) for source in sources):
        raise ValueError("work in parallel takes paths, not streams")
    return True


class _Checked(NamedTuple):
    file: Input
    contents: object
    """What it would put in the output. Inputs can share one only if this is the same for them."""


class _Task(NamedTuple):
    """One input that has an output of its own."""

    source: Source
    partial: Path
    """Where the output is written, until it is whole."""
    output: Path
    flyers: Array | None


class _Batch:
    """Runs a job, and keeps its outcome.

    The work on one input returns its error and does not raise it, so that the others go on, here or on workers.
    """

    def __init__(self, job: Job, sources: Sequence[Source]) -> None:
        self.job = job
        self.outcome = Outcome()
        self.each: Each = one_by_one
        self._sources = sources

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

    def _fail(self, source: Source, error: Exception) -> None:
        """Note it. The error of a sole input is raised, and so is one that every input would have."""
        if len(self._sources) == 1 or isinstance(error, MissingExtraError):
            raise error
        self.outcome.failed[source.name] = explain(error)

    def _show_progress(self, source: Source) -> None:
        """For a worker that has read it, and has no progress bar."""
        if self._is_remote and source.progress and source.path:
            source.progress(source.path.stat().st_size)

    def _choose_operation(self, lines: Iterable[list[Positions]]) -> None:
        """One for all inputs and outputs, so that they fit each other. `lines` is read only if there is a choice."""
        crs = self.job.options["crs"]
        if crs is not None and has_another_datum(crs):
            self.job.operation = operation_for(crs, itertools.chain.from_iterable(lines))

    def _positions_of_all(self, output: Path) -> Iterator[list[Positions]]:
        yield from self.each(_positions_in_source, self._sent, self.job, output)

    def to_one(self, output: Path) -> None:
        inputs = self._usable_inputs(output)
        if not inputs:
            return
        self._choose_operation(_positions_to_project(file, self.job, output) for file in inputs)
        if _is_cleaned(inputs[0], self.job, output):
            inputs = with_flyers(inputs, self.job, self.each)
        with whole_path(output) as partial:
            _write(inputs, partial, output, self.job, self.each)
        self.outcome.written.append(output)

    def _usable_inputs(self, output: Path) -> list[Input]:
        """The first good one decides what the output holds."""
        usable: list[_Checked] = []
        results = self.each(_checked, self._sent, self.job, output)
        for source, result in zip(self._sources, results, strict=True):
            if isinstance(result, Exception):
                self._fail(source, result)
            elif usable and result.contents != usable[0].contents:
                clash = f"{source.name} has {result.contents}, which cannot share a file with {usable[0].contents}"
                self._fail(source, FormatError(clash))
            else:
                self._show_progress(source)
                usable.append(result)
        return [checked.file for checked in usable]

    def to_one_each(self, outputs: Sequence[Path]) -> None:
        """This process owns every unfinished file, even where a worker writes it, so that none outlasts the job.

        Each output has a guard. Leaving the guard puts the file in its place, or with an error removes it.
        """
        if outputs:
            self._choose_operation(self._positions_of_all(outputs[0]))
        with ExitStack() as unfinished:
            guards = [unfinished.enter_context(ExitStack()) for _ in outputs]
            tasks: Iterable[_Task] = self._tasks(outputs, guards)
            if self._is_remote:
                tasks = list(tasks)
            results = self.each(_alone, tasks, self.job.afresh())
            for source, guard, output, result in zip(self._sources, guards, outputs, results, strict=True):
                try:
                    with guard:
                        if isinstance(result, Exception):
                            raise result
                except EXPECTED as error:
                    self._fail(source, error)
                    continue
                self._show_progress(source)
                self.job.remarks.add(result, file=source.name)
                self.outcome.written.append(output)

    def _tasks(self, outputs: Sequence[Path], guards: Sequence[ExitStack]) -> Iterator[_Task]:
        """An unfinished file is made only when its task is taken."""
        flyers = self._flyers_of_all(outputs[0]) if outputs and self.job.options["clean"] else {}
        for number, (source, output, guard) in enumerate(zip(self._sent, outputs, guards, strict=True)):
            partial = guard.enter_context(whole_path(output, is_shared=self._is_remote))
            yield _Task(source, partial, output, flyers.get(number))

    def _flyers_of_all(self, output: Path) -> dict[int, Array]:
        """By the number of the source. Lines confirm each other's objects, though each has an output of its own."""
        results = self.each(_look_at_source, self._sent, self.job, output)
        looks = {number: look for number, look in enumerate(results) if look is not None}
        return dict(zip(looks, settled(list(looks.values())), strict=True))


def _checked(source: Source, job: Job, output: Path) -> _Checked | Exception:
    try:
        require_no_water(source)
        file = inspected(source, with_motion=job.needs_motion_between_pings)
        contents = writer_for(output, file, job.options).check(file, job)
    except EXPECTED as error:
        return error
    return _Checked(file, contents or "soundings")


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


def _is_cleaned(file: Input, job: Job, output: Path) -> bool:
    return job.options["clean"] and "clean" in writer_for(output, file, job.options).takes


def _look_at_source(source: Source, job: Job, output: Path) -> FirstLook | None:
    """What is wrong with an input is said when it is converted."""
    with collected_warnings():
        checked = _checked(replace(source, is_quiet=True), job, output)
        if isinstance(checked, Exception) or not _is_cleaned(checked.file, job, output):
            return None
        try:
            return look_at_file(checked.file, job)
        except EXPECTED:
            return None


def _alone(task: _Task, job: Job) -> Remarks | Exception:
    """Write one input's own output, and return what was counted on the way."""
    job = job.afresh()
    checked = _checked(task.source, job, task.output)
    if isinstance(checked, Exception):
        return checked
    try:
        _write([replace(checked.file, flyers=task.flyers)], task.partial, task.output, job, one_by_one)
    except EXPECTED as error:
        return error
    return job.remarks


def _write(inputs: Sequence[Input], partial: Path, output: Path, job: Job, each: Each) -> None:
    writer = writer_for(output, inputs[0], job.options)
    unused = [name for name in job.request.given_directly() if name not in writer.takes]
    if unused:
        job.remarks.note(Note(f"this output has no use for {', '.join(unused)}", Cost.DATA, str(output)))
    if suffix_of(output) == _GRIDS:  # Only the lines of a grid can be shared out.
        writer.write(inputs, partial, job, each)
    else:
        writer.write(inputs, partial, job)
    job.require_track(str(output))
