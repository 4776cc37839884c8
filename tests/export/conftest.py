import os
import shutil
import subprocess
from collections.abc import Mapping
from datetime import UTC, datetime

import numpy as np
import pytest
from construct import Const, CString, Enum, Int8ul, Int16ul, Struct, this
from strategies import scrambled
from vendor_tables import EXAMPLES

from deltat_io import read
from deltat_schemas import ExternalControl, Framed, HeadReply, SwitchCommand, TextLine, register_format
from deltat_schemas.catalog import KINDS
from deltat_schemas.fields import Checksum, Length, Scaled


@pytest.fixture(scope="session")
def program():
    """Runs an outside program, or skips without it. In CI, where it must be there, its absence is a failure."""

    def run(name, *arguments, probe=None):
        is_there = shutil.which(name) and not (probe and subprocess.run([name, *probe], capture_output=True).returncode)
        if not is_there:
            (pytest.fail if os.environ.get("DELTAT_REQUIRE_PROGRAMS") else pytest.skip)(
                f"needs {name}: see docs/development.md"
            )
        result = subprocess.run([name, *map(str, arguments)], capture_output=True, encoding="utf-8", errors="replace")
        assert result.returncode == 0, result.stderr[:3000] + result.stdout[:1000]
        return result.stdout

    return run


@pytest.fixture(scope="session")
def samples(demo):
    """For each binary kind, the bytes of records: from the demo, from the vendor's tables, and those scrambled."""
    found = {kind: [] for kind in KINDS}
    for suffix in ("83P", "83B", "837", "jsf"):
        for record in list(read(demo[suffix]))[: 3 if suffix == "83B" else 12]:
            found[record.kind].append(record["_source"])
    for name, example in EXAMPLES.items():
        found[example.schema.kind] += [
            example.data,
            *(scrambled(name, seed, share) for seed, share in enumerate((0.1, 0.5, 1))),
        ]
    found["switch"] = [
        SwitchCommand.build({"nadir_offset": -20.5, "auto_gain": True, "range": 250, "frequency": 120_000})
    ]
    found["reply"] = [
        HeadReply.build({"sensor_type": 2, "pitch": 4.5, "heading": 10, "range": 30}),
        HeadReply.build({"packet_number": 3}),
    ]
    found["EC"] = [ExternalControl.build({"tilt": -90, "beamwidth": "narrow", "offset_y": 1.5})]
    return {kind: records for kind, records in found.items() if records}


@pytest.fixture(scope="session")
def numbers_of():
    """A record as every export sees it: floats in their usual order, times in seconds, bytes and text left out."""

    def flatten(record):
        values = {}
        for name, value in record.items():
            if isinstance(value, Mapping):
                values[name] = flatten(value)
            elif isinstance(value, datetime):
                values[name] = value.replace(tzinfo=UTC).timestamp()
            elif isinstance(value, np.ndarray) and not value.dtype.names:
                values[name] = value.ravel().tolist()
            elif isinstance(value, int | float) or value is None:
                values[name] = value
        return values

    return lambda schema, data: flatten(schema.parse(data, sensor_float_order="little", offset_float_order="big"))


@pytest.fixture
def mixed(own_formats):
    """A format with members that only Python can run, and text between its records; and the bytes of one."""
    schema = Framed(
        "Mixed",
        "length" / Length(Int8ul),
        "header" / Struct("magic" / Const(b"MIX")),
        "mode" / Enum(Int8ul, deep=1),
        "depth" / Scaled(Int16ul, 0.01),
        "label" / CString("ascii"),
        "gain" / Int8ul,
        "checksum" / Checksum(Int16ul, sum, start=1),
        kind="mixed",
        size=this.length,
    )
    register_format(schema, TextLine("Remark", kind="remark"))
    return schema, b"\x0fMIX\1\xae\1port\0\7\x6a\3"
