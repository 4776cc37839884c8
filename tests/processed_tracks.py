"""One short track in each format of processed tracks, for the tests and the fuzzer.

It has four fixes, half a second apart from 2024-05-17T19:30:00Z. They start at 50.55 N, 0.45 W and 47.25 m above the
ellipsoid, and each is 0.00001 degrees north, 0.00002 degrees west and 0.1 m up from the last.
"""

import math
import struct

START = 1715974200
SECONDS_OF_WEEK = 5 * 86400 + 19 * 3600 + 30 * 60
"""That was a Friday."""

# RTKLIB 2.4.3's `outsol` wrote these rows from the values above. The columns after `ns` are left off.
POS = {
    "degrees in GPS time": """\
% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,2:float)
%  GPST                  latitude(deg) longitude(deg)  height(m)   Q  ns
2024/05/17 19:30:18.000   50.550000000   -0.450000000    47.2500   1   9
2024/05/17 19:30:18.500   50.550010000   -0.450020000    47.3500   1   9
2024/05/17 19:30:19.000   50.550020000   -0.450040000    47.4500   2   9
2024/05/17 19:30:19.500   50.550030000   -0.450060000    47.5500   1   9
""",
    "weeks in GPS time, with tabs": """\
% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,2:float)
%  GPST        \t latitude(deg)\tlongitude(deg)\t height(m)\t  Q\t ns
2314\t502218.000\t  50.550000000\t  -0.450000000\t   47.2500\t  1\t  9
2314\t502218.500\t  50.550010000\t  -0.450020000\t   47.3500\t  1\t  9
2314\t502219.000\t  50.550020000\t  -0.450040000\t   47.4500\t  2\t  9
2314\t502219.500\t  50.550030000\t  -0.450060000\t   47.5500\t  1\t  9
""",
    "minutes and seconds in JST, with commas": """\
% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,2:float)
%  JST                 ,   latitude(d'"),  longitude(d'"), height(m),  Q, ns
2024/05/18 04:30:00.000,  50,33,00.00000,  -0,27,00.00000,   47.2500,  1,  9
2024/05/18 04:30:00.500,  50,33,00.03600,  -0,27,00.07200,   47.3500,  1,  9
2024/05/18 04:30:01.000,  50,33,00.07200,  -0,27,00.14400,   47.4500,  2,  9
2024/05/18 04:30:01.500,  50,33,00.10800,  -0,27,00.21600,   47.5500,  1,  9
""",
    "earth-centred, weeks in UTC": """\
% (x/y/z-ecef=WGS84,Q=1:fix,2:float)
%  UTC               x-ecef(m)      y-ecef(m)      z-ecef(m)   Q  ns
2314 502200.000   4060715.0857    -31893.4375   4901925.0149   1   9
2314 502200.500   4060714.2791    -31894.8487   4901925.7990   1   9
2314 502201.000   4060713.4726    -31896.2599   4901926.5830   2   9
2314 502201.500   4060712.6660    -31897.6711   4901927.3671   1   9
""",
    "baselines, with semicolons": """\
% ref pos   : 50.700000000   -0.700000000    60.0000
% (e/n/u-baseline=WGS84,Q=1:fix,2:float)
%  UTC                 ; e-baseline(m); n-baseline(m); u-baseline(m);  Q; ns
2024/05/17 19:30:00.000;    17718.7023;   -16656.3539;      -59.0763;  1;  9
2024/05/17 19:30:00.500;    17717.2814;   -16655.2465;      -58.9695;  1;  9
2024/05/17 19:30:01.000;    17715.8604;   -16654.1392;      -58.8627;  2;  9
2024/05/17 19:30:01.500;    17714.4395;   -16653.0318;      -58.7558;  1;  9
""",
}

FNV = """\
## <yyyy mm dd hh mm ss.ssssss> <epoch seconds> <longitude (deg)> <latitude (deg)> <heading (deg)> <speed (km/hr)> \
<draft (m)> <roll (deg)> <pitch (deg)> <heave (m)>
2024 05 17 19 30 00.000000\t1715974200.000000\t-0.4500000\t50.5500000\t308.000\t9.260\t1.2000\t2.500\t-1.500\t0.1000
2024 05 17 19 30 00.500000\t1715974200.500000\t-0.4500200\t50.5500100\t309.000\t9.260\t1.2000\t2.600\t-1.400\t0.2000
2024 05 17 19 30 01.000000\t1715974201.000000\t-0.4500400\t50.5500200\t310.000\t9.260\t1.2000\t2.700\t-1.300\t0.3000
2024 05 17 19 30 01.500000\t1715974201.500000\t-0.4500600\t50.5500300\t311.000\t9.260\t1.2000\t2.800\t-1.200\t0.4000
"""

GPX = """\
<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:x="urn:example">
<metadata><time>2024-05-18T08:00:00Z</time></metadata>
<trk><name>Out</name><trkseg>
<trkpt lat="50.55" lon="-0.45"><ele>1.6</ele><time>2024-05-17T19:30:00Z</time></trkpt>
</trkseg><trkseg>
<trkpt lon="-0.45002" lat="50.55001"><time>2024-05-17T20:30:00.5+01:00</time></trkpt>
</trkseg></trk>
<trk><name>Back</name><trkseg>
<trkpt lat="50.55002" lon="-0.45004"><time>2024-05-17T16:00:01-03:30</time><x:time>2020-01-01T00:00:00Z</x:time></trkpt>
<trkpt lat="50.55003" lon="-0.45006"><time> 2024-05-17T19:30:01.500Z </time>
<extensions><time>2020-01-01T00:00:00Z</time></extensions></trkpt>
</trkseg></trk>
</gpx>
"""


def sbet_record(seconds, latitude, longitude, height=0, *, roll=0, pitch=0, heading=0, wander=0, velocity=(0, 0, 0)):
    """Angles are given in degrees, and the heading is the true one."""
    position = map(math.radians, (latitude, longitude))
    angles = map(math.radians, (roll, pitch, heading + wander, wander))
    return struct.pack("<17d", seconds, *position, height, *velocity, *angles, *[0] * 6)


def sbet(first_second=SECONDS_OF_WEEK + 18, **attitude):
    """By default it is in GPS time."""
    fixes = [(first_second + n / 2, 50.55 + 1e-5 * n, -0.45 - 2e-5 * n, 47.25 + n / 10) for n in range(4)]
    return b"".join(sbet_record(*fix, **attitude) for fix in fixes)


EVERY_FORMAT = [*(text.encode() for text in (*POS.values(), FNV, GPX)), sbet()]
