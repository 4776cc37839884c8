"""Drive the sonar head from asyncio. The protocol has no I/O of its own, so any event loop can carry it.

python head_with_asyncio.py HOST PORT, or with no arguments to use the simulator
"""

import asyncio
import sys
from datetime import UTC, datetime

from deltat_io.live import HeadProtocol, HeadSimulator


async def ping_three_times(host, port):
    protocol = HeadProtocol(range=30, gain_db=10)
    reader, writer = await asyncio.open_connection(host, port)
    try:
        for _ in range(3):
            protocol.begin(datetime.now(UTC))
            while protocol.shot is None:
                writer.write(protocol.command())
                async with asyncio.timeout(5):
                    protocol.receive(await reader.readexactly(1033))
            print(f"range {protocol.shot.range} m, roll {protocol.shot.roll}, {len(protocol.shot.echo)} bytes")
    finally:
        writer.close()  # A head that is left with open connections can refuse new ones.
        await writer.wait_closed()


if len(sys.argv) == 3:
    asyncio.run(ping_three_times(sys.argv[1], int(sys.argv[2])))
else:
    with HeadSimulator() as simulator:
        asyncio.run(ping_three_times(*simulator.address))
