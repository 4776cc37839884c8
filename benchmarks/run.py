"""Make the inputs, run us and the peers side by side, check that they agree, and print a table."""

import argparse
import tempfile
import warnings
from pathlib import Path

import files
import inputs
import jobs
import live

JOBS = [jobs.loading, jobs.inspecting, jobs.converting, jobs.correcting, jobs.dumping, jobs.tracking, jobs.starting]
JOBS += [jobs.cleaning, jobs.calibrating, jobs.sharing, jobs.growing]
JOBS += [files.columns, files.records, files.saving, files.importing, files.junk, files.sounding, live.udp, live.head]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[job.__name__ for job in JOBS])
    parser.add_argument("--folder", type=Path, help="keep the inputs here; the largest job needs 18 GB for a while")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "neither --svp nor --tide")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        inputs.make(folder)
        print("| Job | Measured | Target | Met |\n| --- | --- | --- | --- |")
        for job in JOBS:
            for row in job(folder) if job.__name__ in (arguments.only or [job.__name__]) else ():
                print(f"| {row.job} | {row.measured} | {row.target} | {'yes' if row.is_met else 'no'} |", flush=True)


if __name__ == "__main__":
    main()
