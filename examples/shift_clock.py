"""Shift the clock of any DeltaT or JSF file by some seconds.

python shift_clock.py line.jsf shifted.jsf -3600
"""

import sys
from datetime import timedelta

import deltat_io
from deltat_schemas import Record


def shifted(records, shift):
    for record in records:
        timed = record.get("body", record)  # A JSF message has its time in its body.
        if isinstance(timed, Record) and timed.get("time"):
            timed.time += shift
        yield record


source, target, seconds = sys.argv[1:]
deltat_io.write(target, shifted(deltat_io.read(source), timedelta(seconds=float(seconds))))
