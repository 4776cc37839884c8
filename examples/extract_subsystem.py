"""Pull one subsystem's pings out of a JSF file, and keep the navigation and attitude messages with them.

python extract_subsystem.py line.jsf side-scan.jsf 20
"""

import sys

import deltat_io

PINGS = (80, 82, 86, 3000)

source, target, subsystem = sys.argv[1:]
messages = deltat_io.read(source)
deltat_io.write(target, (m for m in messages if m.message_type not in PINGS or m.subsystem == int(subsystem)))
