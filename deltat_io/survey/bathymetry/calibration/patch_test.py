"""`calibrate`: from the files of overlapping lines to the values that make them agree."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple, Unpack

import numpy as np

from ....arrays import Array
from ....errors import Cost, FormatError, OptionError, require
from ....options import declared, lists_options
from ....output import claim
from ....remarks import Note
from ....track import GROUPS, Curve
from ...jobs import Input, Inputs, Job, inspected, job_sources, made_rereadable, paths_of
from ...options import CalibrateOptions, Request, is_gps
from ..flyers import with_flyers
from ..multibeam_line import check_soundings
from .cells import Overlap, cell_size_for, overlap_of
from .fit import Fit
from .sample import Sample
from .settings_file import write_settings
from .shadows import seen_alike
from .terms import terms_of
from .unknowns import HEADING, LATE_QUANTITY, LATENCY, PITCH, ROLL, UNKNOWNS, Agreement, Calibration

_OUTPUT = "a patch test"
_COARSENESS = (4, 2, 1)
"""The cells of each stage, in those of the last. Large cells find a shape that has moved by metres."""
_MOST_STEPS = 8
_FEWEST_PAIRS = 50
_WIDEST = np.array([unknown.widest for unknown in UNKNOWNS])
_LONGEST_STEP = np.array([unknown.spread / 2 for unknown in UNKNOWNS])
_RESOLUTIONS = np.array([unknown.resolution for unknown in UNKNOWNS])
_SETTLED = 0.3
"""A stage ends with a step of under this many standard errors, or one that is too small to show."""
_POOR_AGREEMENT = 0.005
"""As a share of the depth. Sonars of this kind do better when all is well."""

_NO_OVERLAP = "No two lines overlap enough to be compared."
_FROM_HEADERS = Note(
    "the motion is from the pings' headers, so the latency also makes up for the time that the echoes take, and holds"
    " for this depth only. A log of the motion sensor, given with --nav, shows the true one",
    Cost.LITTLE,
)
_NO_ANTENNA = Note(
    "no --antenna was given. If it is ahead or astern of where the file's offsets put it, the pitch offset is wrong by"
    " degrees, however small its uncertainty",
    Cost.METRES,
)
_REPEATED_FIXES = Note(
    "the positions are from the pings' headers, which show each fix up to a ping late. That passes for some tenths of a"
    " degree of pitch offset, which then holds for this depth and speed only. Give the GPS log with --nav",
    Cost.METRES,
)


@lists_options(CalibrateOptions)
def calibrate(
    inputs: Inputs,
    output: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    **options: Unpack[CalibrateOptions],
) -> Calibration:
    """A patch test: the head's mounting angles and the motion's latency, from lines of 83P or JSF that overlap.

    The result is what `deltat calibrate --json` prints. `roll_offset`, `pitch_offset` and `heading_offset` are in
    degrees, and `latency`, that of the attitude, in seconds. They are the whole values to give to `convert`: any
    among the options are only where the search starts. One that the lines cannot tell is None, and `advice` says
    which line to run. There are also `uncertainty` and `agreement`.

    Flyers are always left out. `output` names a settings file to write. `force` is `overwrite`.
    """
    require("scipy", "calibrate")
    takes = declared(CalibrateOptions)
    request = Request.of(options, takes).for_output(takes).with_options({"clean": True})
    sources = job_sources(inputs, request.options)
    if not sources:
        raise FormatError("there is no line to calibrate with")
    if output is not None:
        if Path(output).suffix.lower() != ".toml":
            raise OptionError(f"{output}: a patch test writes a settings file, whose name ends in .toml")
        input_paths = [path for source in sources for path in paths_of(source)] + request.paths
        claim(Path(output), force=overwrite or request.options["force"], inputs=input_paths)

    with ExitStack() as stack:
        sources = [made_rereadable(source, stack) for source in sources]
        job = Job.of(request, sources)
        job.notes_on_headers = ()  # The latency is what is sought.
        start = _starting_values(job)
        sample = Sample(_cleaned([inspected(source) for source in sources], job), job)
    job.require_track(_OUTPUT)
    result = _patch_test(sample, start, job)
    if output is not None:
        write_settings(output, result, job)
    if result["latency"] is not None:  # Then there is no need to warn that the motion is late.
        job = job.with_latency({LATE_QUANTITY: result["latency"]})
    job.report([source.name for source in sources], _OUTPUT)
    return result


def _starting_values(job: Job) -> Array:
    for quantity in GROUPS[LATE_QUANTITY]:
        if quantity in job.corrections.latency:
            raise OptionError(
                f"a patch test finds one latency for roll and pitch. Give --latency {LATE_QUANTITY}=TIME as its start,"
                f" in place of {quantity}=TIME"
            )
    values = {
        ROLL: job.options["roll_offset"],
        PITCH: job.options["pitch_offset"],
        HEADING: job.options["heading_offset"],
        LATENCY: job.corrections.latency.get(LATE_QUANTITY, 0),
    }
    return np.array([values[unknown] for unknown in UNKNOWNS], float)


def _cleaned(inputs: Sequence[Input], job: Job) -> list[Input]:
    for file in inputs:
        check_soundings(file, job)
    return with_flyers(inputs, job)


class _Estimate(NamedTuple):
    values: Array
    uncertainties: Array


def _patch_test(sample: Sample, start: Array, job: Job) -> Calibration:
    cloud = sample.cloud(start)
    size = cell_size_for(cloud)
    nothing = _Estimate(start, np.full(len(UNKNOWNS), np.inf))
    before = overlap_of(cloud, size) if size else None
    if size is None or before is None or len(before.shares) < _FEWEST_PAIRS:
        result = _result(nothing, Agreement(before=None, after=None, cells=0, cell_size=None))
        result["advice"].insert(0, _NO_OVERLAP)
        return result

    estimate = _search(sample, start, size, has_tide=_has_tide(job)) or nothing
    # The agreement is that which `convert` will have: with the starting value for whatever is left out.
    is_told = estimate.uncertainties <= _WIDEST
    after = overlap_of(sample.cloud(np.where(is_told, estimate.values, start), cloud.motions), size)
    agreement = Agreement(
        before=_median_difference(before),
        after=_median_difference(after),
        cells=after.cells,
        cell_size=round(size, 2),
    )
    result = _result(estimate, agreement)
    _note_doubts(result, sample, job, depth=float(np.median(np.abs(before.first.below))))
    return result


def _note_doubts(result: Calibration, sample: Sample, job: Job, *, depth: float) -> None:
    """What the uncertainties do not cover."""
    agreement = result["agreement"]
    if result["latency"] is not None and not sample.has_motion_log:
        job.remarks.note(_FROM_HEADERS)
    if result["pitch_offset"] is not None:
        if job.options["antenna"] is None:
            job.remarks.note(_NO_ANTENNA)
        if sample.has_repeated_fixes:
            job.remarks.note(_REPEATED_FIXES)
    if (agreement["after"] or 0) > _POOR_AGREEMENT * depth:
        text = (
            f"the lines still differ by {agreement['after']:.2f} m, so something else is wrong too. Check the tide, the"
            " cast, the lever arms, the positions, the clock and --mirror"
        )
        job.remarks.note(Note(text, Cost.METRES))


def _has_tide(job: Job) -> bool:
    """One level for the whole job says nothing of how the water rose between the lines."""
    if job.tide is None:
        return is_gps(job.options["tide"])
    return isinstance(job.tide.levels, Curve)


def _search(sample: Sample, start: Array, size: float, *, has_tide: bool) -> _Estimate | None:
    """Gauss and Newton's method, from large cells to small. None if the lines come apart on the way."""
    values = start
    for coarseness in _COARSENESS:
        is_near = coarseness == 1
        fit = None
        motions = None
        for _ in range(_MOST_STEPS):
            cloud = sample.cloud(values, motions)
            motions = cloud.motions
            overlap = overlap_of(cloud, coarseness * size)
            if is_near:
                overlap = seen_alike(overlap)
            if len(overlap.shares) < _FEWEST_PAIRS:
                fit = None
                break
            fit = Fit(overlap, terms_of(overlap, has_tide=has_tide), is_near=is_near)
            values = values + fit.step.clip(-_LONGEST_STEP, _LONGEST_STEP)
            if np.all(np.abs(fit.step) < np.maximum(_SETTLED * fit.standard_errors, coarseness * _RESOLUTIONS)):
                break
    if fit is None:
        return None
    # A value that is still moving is uncertain by its last step too.
    return _Estimate(values, fit.uncertainties(sample.heading) + np.abs(fit.step))


def _median_difference(overlap: Overlap) -> float | None:
    if not len(overlap.shares):
        return None
    return round(float(np.median(np.abs(overlap.differences))), 3)


def _result(estimate: _Estimate, agreement: Agreement) -> Calibration:
    values: dict[str, float | None] = {}
    uncertainties: dict[str, float | None] = {}
    advice = []
    for unknown, value, uncertainty in zip(UNKNOWNS, estimate.values, estimate.uncertainties, strict=True):
        if uncertainty <= unknown.widest:
            values[unknown.name] = unknown.rounded(value)
            uncertainties[unknown.name] = unknown.rounded(uncertainty + unknown.resolution)
        else:
            values[unknown.name] = uncertainties[unknown.name] = None
            advice.append(unknown.advice)
    return Calibration(
        roll_offset=values[ROLL.name],
        pitch_offset=values[PITCH.name],
        heading_offset=values[HEADING.name],
        latency=values[LATENCY.name],
        uncertainty=uncertainties,
        agreement=agreement,
        advice=advice,
    )
