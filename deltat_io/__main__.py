"""`python -m deltat_io` is the `deltat` command."""

import sys
from pathlib import Path

# Python searches the working folder first, where a `random.py` among the data would stand in for Python's own.
if not sys.flags.safe_path and Path(sys.path[0]) != Path(__file__).parents[1]:
    sys.path.append(sys.path.pop(0))

from .cli import main

main()
