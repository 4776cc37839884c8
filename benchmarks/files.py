"""Reading, writing and converting files."""

import io

import construct as c
import inputs
import numpy as np
import pyjsf
from measure import Row, as_fast, at_most, process, side_by_side

import deltat_io
from deltat_io.convert.numbers_as_text import DecimalCells, lines
from deltat_schemas import ProfilePing, scaled_samples, slant_ranges


def _each(field, names):
    return [name / field for name in names.split()]


PLAIN = c.Struct(
    "magic" / c.Const(b"83P"), "version" / c.Byte, "length" / c.Int16ub, c.Padding(2), "time" / c.Bytes(25),
    *_each(c.Bytes(14), "latitude longitude"), "speed" / c.Byte,
    *_each(c.Int16ub, "course pitch roll heading beams samples sector start"), "increment" / c.Byte,
    *_each(c.Int16ub, "range frequency sound_velocity resolution pulse tilt interval"), "ping_number" / c.Int32ub,
    c.Padding(3), *_each(c.Float32b, "x y z"), "milliseconds" / c.Bytes(5), "has_intensities" / c.Byte,
    *_each(c.Int16ub, "ping_latency data_latency"), *_each(c.Byte, "rate options reserved averaged"),
    "center" / c.Int16ub, "heave" / c.Float32l, "user" / c.Byte, "altitude" / c.Float32l, "flags" / c.Byte,
    *_each(c.Float32l, "pitch2 roll2 heading2"), "scan" / c.Byte, "angle" / c.Float32l, c.Padding(101),
    *_each(c.Array(c.this.beams, c.Int16ub), "range_samples intensities"),
)  # fmt: skip
"""83P as one would write it with construct alone. It gives raw numbers, so it does less than our schema."""


def everything(path, derive):
    """The table keeps each decoded column. It is returned, so that freeing it goes untimed, as for the peer."""
    table = deltat_io.load(path)
    for name in table.columns:
        table[name]
    return table, derive(table)


def columns(folder):
    path = folder / "survey.83P"
    (found, ranges), plain = everything(path, slant_ranges), PLAIN.parse(path.read_bytes()[-2176:])
    assert (found["intensities"][-1].tolist(), found["heave"][-1]) == (plain.intensities, plain.heave)
    np.testing.assert_allclose(ranges[-1, 3:], np.array(plain.range_samples[3:]) * 0.008 * 1487.6 / 1500, rtol=1e-6)
    del found, ranges

    path = folder / "survey.jsf"
    (found, scaled), theirs = everything(path, scaled_samples), [m for m in pyjsf.jsf_read(path) if len(m) == 3]
    assert found["latitude"].tolist() == [trace.latitude / 600_000 for _, trace, _ in theirs]
    assert all(np.array_equal(mine, other[2]) for mine, other in zip(scaled, theirs, strict=True))
    del found, scaled, theirs

    ours, peer = side_by_side(lambda: everything(path, scaled_samples), lambda: pyjsf.jsf_read(path), rounds=3)
    yield as_fast("JSF: every column, scaled samples", ours, peer, "pyjsf", 3)


def records(folder):
    path = folder / "survey.jsf"

    def one_by_one():
        traces = (message.body for message in deltat_io.read(path) if message.message_type == 80)
        return [(trace.time, trace.latitude, trace.longitude, trace.samples) for trace in traces]

    ours, peer = side_by_side(one_by_one, lambda: pyjsf.jsf_read(path), rounds=3)
    yield as_fast("JSF: record by record", ours, peer, "pyjsf", 1, each=6 * inputs.JSF_PINGS)

    with (folder / "survey.83P").open("rb") as file:
        pings = [file.read(2176) for _ in range(300)]
    ours, peer = side_by_side(
        *(lambda s=schema: list(map(s.parse, pings)) for schema in (ProfilePing, PLAIN)), rounds=25
    )
    yield as_fast("83P: parse a record", ours, peer, "plain construct", 15, each=len(pings))
    mine = [ProfilePing.parse(ping) | {"sound_velocity": 1482.0} for ping in pings]
    plain = [{**PLAIN.parse(ping), "sound_velocity": 0x8000 | 14820} for ping in pings]
    assert list(map(ProfilePing.build, mine)) == list(map(PLAIN.build, plain))
    ours, peer = side_by_side(
        lambda: list(map(ProfilePing.build, mine)), lambda: list(map(PLAIN.build, plain)), rounds=25
    )
    yield as_fast("83P: build after an edit", ours, peer, "plain construct", 10, each=len(pings))


def saving(folder):
    table, data, target = deltat_io.load(folder / "survey.83P"), (folder / "survey.83P").read_bytes(), folder / "saved"
    table["sound_velocity"] = 1482.0

    def anew(write):
        target.unlink(missing_ok=True)
        write()

    peer, ours = side_by_side(
        lambda: anew(lambda: target.write_bytes(data)), lambda: anew(lambda: deltat_io.save(target, table))
    )
    assert PLAIN.parse(target.read_bytes()[-2176:]).sound_velocity == 0x8000 | 14820
    target.unlink()
    yield at_most("save after editing a column", ours, peer, "the write", 3)


def importing(folder):
    def seconds(modules):
        code = f"import time; start = time.perf_counter(); import {modules}; print(time.perf_counter() - start)"
        return float(process("-c", code)[2])

    ours, peer = np.min([(seconds("deltat_schemas"), seconds("numpy, construct")) for _ in range(15)], axis=0)
    yield at_most("import deltat_schemas", ours, peer, "numpy and construct", 1.5)


def sounding(folder):
    path = folder / "survey.83P"
    seconds, read = side_by_side(lambda: deltat_io.soundings(deltat_io.load(path)), path.read_bytes, rounds=3)
    rate = inputs.PINGS * inputs.BEAMS / seconds / 1e6
    yield Row(
        "soundings with positions, from the file",
        f"{rate:.0f} million a second; {seconds / read:.1f} x the read",
        "15 million",
        rate >= 15,
    )

    found = deltat_io.soundings(deltat_io.load(path)[:1000])
    points = np.stack([found.longitude, found.latitude, found.depth], axis=-1)[:, 3:].reshape(-1, 3)
    columns = list(zip(points.T.copy(), (8, 8, 3), strict=True))

    def ours():
        return lines([DecimalCells(*column) for column in columns], b" ").tobytes()

    def savetxt():
        np.savetxt(text := io.BytesIO(), points, "%.8f %.8f %.3f")
        return text.getvalue()

    texts = [np.array(text.split(), float) for text in (ours(), savetxt())]
    assert (np.abs(texts[0] - texts[1]).reshape(-1, 3) < [1.1e-8, 1.1e-8, 1.1e-3]).all()
    yield as_fast(".xyz text", *side_by_side(ours, savetxt, rounds=3), "numpy.savetxt", 3)


def junk(folder):
    path = folder / "junk"
    code = "import sys, deltat_io\ntry: list(deltat_io.load_chunks(sys.argv[1]))\nexcept deltat_io.FormatError: pass"
    for name, pattern in {
        "zeros": b"\0",
        "83P": b"83P",
        "83Z": b"83Z",
        "837": b"837",
        "JSF markers": b"\1\x16",
        "JSF headers": b"\1\x16\0\0\0\0",
    }.items():
        results = []
        for size in (10**7, 10**8):
            path.write_bytes(pattern * (size // len(pattern)))
            results.append(process("-W", "ignore", "-c", code, path)[:2])
        (once, _), (tenfold, peak) = results
        yield Row(
            f"100 MB of {name}",
            f"peak {peak:.0f} MB; {tenfold:.1f} s, and {once:.1f} s for 10 MB",
            "300 MB; linear",
            peak < 300 and tenfold < 12 * once,
        )
    path.unlink()
