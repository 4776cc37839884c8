"""What is fuzzed, and what must hold for any input. Each target has a check and some inputs to start from."""

import contextlib
import io
import json
import math
import warnings
import zlib
from datetime import UTC
from functools import partial
from itertools import pairwise

import numpy as np
from construct import Const, ConstructError, Int8ul, Int16ul, this
from made_up_casts import CASTS
from processed_tracks import EVERY_FORMAT, sbet
from vendor_tables import EXAMPLES

import deltat_io
from deltat_io import FormatError
from deltat_io.files import jsonl
from deltat_io.files.records import build_record
from deltat_io.live.ini import parse_ini
from deltat_io.stream import bytes_of
from deltat_io.stream.framer import Framer
from deltat_io.stream.scanning import scan
from deltat_io.stream.source import Source
from deltat_io.survey.water.cast_files import parse_casts
from deltat_io.survey.water.rays import trace
from deltat_io.survey.water.tide_files import parse_tide
from deltat_io.tables.selection import groups
from deltat_io.text import decoded
from deltat_schemas import Framed, RecordError, catalog, register_format
from deltat_schemas.fields import Length, Samples
from deltat_schemas.sensors.sentences import SENTENCES

warnings.simplefilter("error")
warnings.simplefilter("ignore", deltat_io.DataWarning)


def read_whole(data):
    """Records and damage add up to the input, and each record builds to its own bytes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", deltat_io.DamageWarning)
        try:
            records = list(deltat_io.read(data))
        except FormatError:
            return []
    rest = bytearray(data)
    stretches = [damage for batch in scan(Source(data)) for damage in batch.damage]
    assert sum(warning.message.length for warning in caught) == sum(length for _, length in stretches)
    for offset, length in reversed(stretches):
        del rest[offset : offset + length]
    assert b"".join(map(build_record, records)) == rest
    return records


def framer(data):
    read_whole(data)
    for family in catalog.FORMATS:
        cut, split = data[-1] * len(data) // 256 if data else 0, Framer(family)
        pieces = [*split.feed(data[:cut]).raw(), *split.feed(data[cut:], final=True).raw()]
        assert pieces == list(Framer(family).feed(data, final=True).raw())


Own = Framed(
    "Own",
    "magic" / Const(b"\xa5Z"),
    "length" / Length(Int16ul),
    "count" / Int8ul,
    "levels" / Samples(Int16ul, "count"),
    kind="OWN",
    size=this.length,
)


def registered(data):
    if Own.kind not in catalog.KINDS:
        register_format(Own)
    framer(data)


def columns_equal_the_record(data, record):
    values = {**record, **record["body"]} if isinstance(record.get("body"), dict) else record
    for _, table in (group for batch in scan(Source(data)) for group in groups(batch, Source(data).origin)):
        for name in table.columns:
            cell, value = table[name][0], values[name]
            if isinstance(cell, np.ndarray):
                assert (
                    value is None or (isinstance(value, bytes) and not cell.size) or cell.tobytes() == bytes(value)
                ), name
            elif isinstance(cell, np.datetime64):
                assert cell.item() == (value and value.replace(tzinfo=None)), name
            else:
                assert cell == value or (value is None and math.isnan(cell)), name
        deltat_io.save(saved := io.BytesIO(), table)
        assert saved.getvalue() == data


def schema_target(schema):
    def check(data):
        try:
            record = schema.parse(data)
        except RecordError:
            return
        source = record["_source"]
        assert data.startswith(source)
        assert schema.build(record) == source
        actual = catalog.KINDS[record.kind]
        assert bytes_of(json.loads(jsonl.record_line(record))) == source
        # A table costs a hundred parses, so one input in eight gets one. The checksum keeps the choice repeatable.
        is_chosen = isinstance(actual, Framed) and zlib.crc32(source) % 8 == 0
        if is_chosen and list(Framer([actual]).feed(source, final=True).raw()) == [source]:
            with contextlib.suppress(FormatError):
                columns_equal_the_record(source, record)

    return check


def lines(data):
    for schema in catalog.LINES:
        schema_target(schema)(data)
    records = [record for record in read_whole(data) if catalog.KINDS[record.kind] in catalog.LINES]
    track(data)
    for body in (record.body for record in records if isinstance(record.get("body"), dict)):
        assert body.get("time") is None or body.time.tzinfo is UTC
        assert abs(body.get("latitude") or 0) <= 90


def json_lines(data):
    with contextlib.suppress(FormatError, ConstructError):
        jsonl.build(io.BytesIO(data), io.BytesIO())


def track(data, **options):
    with contextlib.suppress(FormatError), warnings.catch_warnings(action="ignore", category=deltat_io.DamageWarning):
        found = deltat_io.read_track(data, **options)
        for name, choice in found.chosen.items():
            curve = choice.series.curve(name)
            assert np.isfinite(curve.at(curve.times)).all()


def cast(data):
    with contextlib.suppress(FormatError):
        for found in parse_casts(decoded(data), "fuzz"):
            assert (np.diff(found.depths) > 0).all()
            sideways, depth = trace(found, np.ones(1), np.full(1, 3e-4), np.zeros(1, bool), np.full(1, 0.1))
            assert 120 < np.hypot(sideways, depth - 1)[0] <= 175


def tide(data):
    with contextlib.suppress(FormatError):
        found = parse_tide(decoded(data), "fuzz")
        assert (np.abs(found.at(found.levels.times)) <= 20).all()


def ini(data):
    with contextlib.suppress(FormatError):
        assert 0 < (parse_ini(data, "fuzz").output_port or 1) < 65536


_RECORDS = [example.data for example in EXAMPLES.values()]
_SMALL = [data for data in _RECORDS if len(data) < 2000]
_FIX = ",123519.25,A,4527.458,S,16709.165,W,4.3,84.4,230394,3.1,W,A\r\n"
_LINES = [
    catalog.KINDS["NMEA"].build({"sentence": name, "has_checksum": False}) for name in SENTENCES if "," not in name
] + [
    f"$GPRMC{_FIX}$HEHDT,84.44,T*23\r\n$GPZDA,123520,23,03,1994,,\n".encode(),
    b"$GPGGA,123519,4527.458,S,16709.165,W,2,08,0.9,5.4,M,-46.9,M,2.5,0133\r\n:00FFCA -0003F-0325  0319\r\n",
    b"10.351 21.488 1506.739\r\n 1505340\r\n",
    b"# 21.4880, 4.12345, 1506.739, 01 Jan 2020, 12:00:01\r\n",
]
_CSV = [
    b"time,latitude,longitude,heading\n2024-06-13T09:30:00Z,-10.5,-20.25,358\n1718271002,-10.75,-20.75,6\n",
    "Title\nDate;Time;Lat;Lon;Heave (cm);Status\n13.06.2024;9:30:00,5 AM;10°30' S;W 20 15 00;3,5;A\n".encode(),
]
_STAMPED = [
    b"2024-06-13T09:30:00.25Z $HEHDT,84.44,T*23\n2024-06-13T09:30:01Z :00FFCA -0003F-0325  0319\n",
    b'"$HEHDT,84.44,T*23",1718271000.5\r\n\\s:gyro,c:1718271001*00\\$HEHDT,84.44,T*23\r\n# a note\r\n',
    f"13/06/2024,12:35:19.5,$GPRMC{_FIX}13/06/2024,12:35:20,$PSXN,20,1,0,2,0\r\n".encode("utf-16"),
]
_CASTS = [
    b"[SVP_VERSION_2]\nx.svp\nSection 2024-165 09:30:00 44:00:00 -063:00:00\n0.5 1500.1\n10 1490\n30.5 1480.2\n",
    b"( SoundVelocity  1.0 0 202406130930 44 -63 -1 0 0 x P 3 )\n0.00 1500.00\n12.5 1491\n12000 1675.8\n",
    b"Depth (ft);Temp;Sound velocity (ft/s)\n0,0;12,5;4921,3\n30;11;4900\n",
]
_TIDES = [
    b"--------\n2024/06/13 09:00:00 1.25\n2024/06/13 09:06:00 1.30\n",
    b'"Date","Time (GMT)","Predicted (ft)","Verified (ft)"\n"2024/06/13","09:00","4.1","4.2"\n',
]

TARGETS = {
    "framer": (framer, [a + b[:-9] + b"junk" + a for a, b in pairwise(_SMALL)]),
    **{
        schema.kind: (
            schema_target(schema),
            [schema.build({}), *(data for data in _RECORDS if data[:3] == schema.build({})[:3])],
        )
        for schema in catalog.KINDS.values()
        if schema not in (*catalog.LINES, *catalog.UNMARKED) and schema.kind != "comment"
    },
    "registered": (registered, [Own.build({"levels": [1, 2]}) * 2 + b"junk" + Own.build({})]),
    "lines": (lines, _LINES),
    "jsonl": (json_lines, [jsonl.record_line(next(deltat_io.read(data))) for data in _SMALL + _LINES[-4:]]),
    "stamped": (lines, _STAMPED),
    "csv": (track, _CSV),
    "SBET": (schema_target(catalog.KINDS["SBET"]), [sbet()]),
    "processed": (partial(track, nav_time="gps", nav_date="2024-05-17"), EVERY_FORMAT),
    "cast": (cast, _CASTS + [text.encode() for text in CASTS.values()]),
    "tide": (tide, _TIDES),
    "ini": (ini, [b"[A]\r\nIPAddress_Sonar1=127.0.0.1\r\nRemotePort_Output1=4040\r\nProfileTiltAngle=-1,5 ; x\r\n"]),
}
