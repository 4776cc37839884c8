"""The result of a patch test as a file for `--settings`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from ....output import whole_file
from ...jobs import Job
from .unknowns import HEADING, LATE_QUANTITY, LATENCY, PITCH, ROLL, Calibration


def write_settings(path: str | os.PathLike[str], result: Calibration, job: Job) -> None:
    """What the lines could not tell keeps the value that the job was given, if it had one."""
    found: Mapping[str, Any] = result
    given: Mapping[str, Any] = job.options
    lines = ["# From deltat calibrate. Give it with --settings, after the boat's own settings."]
    for unknown in (ROLL, PITCH, HEADING):
        name = unknown.name
        if found[name] is not None:
            lines.append(f"{name} = {found[name]}  # +/- {result['uncertainty'][name]} degrees")
            continue
        if given[name]:
            lines.append(f"{name} = {given[name]}  # As it was given.")
        lines.append(f"# The lines cannot tell {name}. {unknown.advice}")

    if result["latency"] is not None:
        uncertainty = _in_milliseconds(result["uncertainty"][LATENCY.name] or 0)
        lines.append(f"{_latency_line(result['latency'])}  # +/- {uncertainty}")
    elif given_latency := job.corrections.latency.get(LATE_QUANTITY):
        lines.append(f"{_latency_line(given_latency)}  # As it was given.")
    if result["latency"] is None:
        lines.append(f"# The lines cannot tell the latency. {LATENCY.advice}")

    with whole_file(path) as file:
        file.write("".join(f"{line}\n" for line in lines).encode())


def _latency_line(seconds: float) -> str:
    return f'latency = {{ {LATE_QUANTITY} = "{_in_milliseconds(seconds)}" }}'


def _in_milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:g}ms"
