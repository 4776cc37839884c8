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

    # This file's `latency` replaces that of an earlier one, so it holds those of the other quantities too.
    latencies = dict(job.corrections.latency)
    comment = "As it was given."
    if result["latency"] is not None:
        latencies[LATE_QUANTITY] = result["latency"]
        comment = f"+/- {_in_milliseconds(result['uncertainty'][LATENCY.name] or 0)} for the {LATE_QUANTITY}"
    if latencies:
        pairs = ", ".join(f'{quantity} = "{_in_milliseconds(seconds)}"' for quantity, seconds in latencies.items())
        lines.append(f"latency = {{ {pairs} }}  # {comment}")
    if result["latency"] is None:
        lines.append(f"# The lines cannot tell the latency. {LATENCY.advice}")

    with whole_file(path) as file:
        file.write("".join(f"{line}\n" for line in lines).encode())


def _in_milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:g}ms"
