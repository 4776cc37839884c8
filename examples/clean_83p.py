"""Write 83P lines without their flyers, to go on in another program. A flyer's range becomes 0, which is no echo.

python clean_83p.py cleaned line1.83P line2.83P [boat.toml]

The lines are cleaned together, so a small object that two of them saw stays. That takes their positions: if the pings
have none, name the logs in a settings file.
"""

import sys
from pathlib import Path

import numpy as np

import deltat_io

folder, *paths = map(Path, sys.argv[1:])
settings = [path for path in paths if path.suffix == ".toml"]
lines = [path for path in paths if path not in settings]
flyers = deltat_io.soundings(deltat_io.load(lines), settings=settings, clean=True).flyers

folder.mkdir()  # It must be new, so that no raw line is written over.
first_ping = 0
for line in lines:
    pings = deltat_io.load(line)
    ranges = pings["range_samples"]
    own_flyers = flyers[first_ping : first_ping + len(pings), : ranges.shape[1]]
    pings["range_samples"] = np.where(own_flyers, 0, ranges)
    deltat_io.save(folder / line.name, pings)
    first_ping += len(pings)
