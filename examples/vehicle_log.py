"""Embed 83P pings in a vehicle's own log format, with plain construct.

python vehicle_log.py line.83P vehicle.log
"""

import sys
from itertools import islice

from construct import Const, Float64l, GreedyRange, Int32ul, Prefixed, Struct

import deltat_io
from deltat_schemas import ProfilePing

Entry = Struct("sync" / Const(b"AUV1"), "mission_time" / Float64l, "ping" / Prefixed(Int32ul, ProfilePing))
Log = GreedyRange(Entry)

pings = islice(deltat_io.read(sys.argv[1]), 10)
Log.build_file([{"mission_time": 0.16 * n, "ping": ping} for n, ping in enumerate(pings)], sys.argv[2])

last = Log.parse_file(sys.argv[2])[-1]
print(f"{last.mission_time:.2f} s: ping {last.ping.ping_number}, {last.ping.beams} beams")
