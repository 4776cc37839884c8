"""Whole jobs, each in a new process and beside its baseline."""

import inputs
from measure import Row, at_most, in_new_processes, process

IMPORTS = """
import json, pathlib, warnings
import laspy, netCDF4, pyproj, pyxtf, rasterio, tifffile
from deltat_io import *
from deltat_io.convert import convert
from deltat_schemas import scaled_samples, slant_ranges
warnings.simplefilter("ignore")
"""
WATER = "svp='cast.svp', tide='tide.csv'"
CONVERSIONS = {
    "83P to .tif": ("survey.83P", "tif", "", 27),
    "83P to .las": ("survey.83P", "las", "", 36),
    "83P to .xyz": ("survey.83P", "xyz", "", 45),
    "83P to .nc": ("survey.83P", "nc", "", 25),
    "JSF to .xtf": ("survey.jsf", "xtf", "subsystem=20", 10),
    "Sub-bottom to .sgy": ("profiler.jsf", "sgy", "", 12),
    "A mosaic of one subsystem": ("survey.jsf", "tif", "subsystem=20", 50),
}


def _read(name):
    return f"data = pathlib.Path({name!r}).read_bytes()"


def _timed(folder, *codes, rounds=3):
    return in_new_processes(folder, IMPORTS, codes, rounds)


def loading(folder):
    for name, derive in (("survey.83P", "slant_ranges"), ("survey.jsf", "scaled_samples")):
        code = f"table = load({name!r}); found = [table[name] for name in table.columns], {derive}(table)"
        (ours, peak), (read, _) = _timed(folder, code, _read(name), rounds=7)
        yield at_most(f"`load` of {name[-3:].upper()}, every column", ours, read, "the read", 2.5, f"; {peak:.0f} MB")


def inspecting(folder):
    for name in ("survey.83P", "survey.jsf"):
        rewrite = f"{_read(name)}; pathlib.Path('out.raw').write_bytes(data)"
        codes = _read(name), rewrite, f"info({name!r})", f"check({name!r})", f"copy({name!r}, 'out.raw')"
        read, both, *ours = (seconds for seconds, _ in _timed(folder, *codes, rounds=5))
        ours[2] -= both - read
        for job, seconds in zip(("`info`", "`check`", "`copy`, less the write,"), ours, strict=True):
            yield at_most(f"{job} of {name[-3:].upper()}", seconds, read, "the read", 2)


def converting(folder):
    for job, (name, suffix, options, limit) in CONVERSIONS.items():
        (ours, peak), (read, _) = _timed(folder, f"convert({name!r}, 'out.{suffix}', {options})", _read(name))
        yield at_most(job, ours, read, "the read", limit, f"; {peak:.0f} MB")


def correcting(folder):
    """Memory for the result is touched first: a virtual machine can take longer to find it than the work takes."""
    touch = "import numpy; numpy.ones(1 << 28); START"
    codes = (f"{touch}; found = soundings(load('survey.83P'), {options})" for options in (WATER, ""))
    (ours, _), (straight, _) = _timed(folder, *codes, rounds=7)
    yield at_most("Soundings with ray tracing and tide", ours, straight, "straight ones", 2)


def cleaning(folder):
    """The ranges of survey.83P are random, so it shows what it costs to clean a line that has no bed."""
    for name, job in (("dirty.83P", "A cleaned grid"), ("survey.83P", "A cleaned grid of noise")):
        codes = (f"convert({name!r}, 'out.tif', clean={clean})" for clean in (True, False))
        (ours, peak), (plain, _) = _timed(folder, *codes)
        yield at_most(job, ours, plain, "a plain one", 4, f"; {peak:.0f} MB")


def calibrating(folder):
    options = "nav=['patch/gps.log', 'patch/motion.log'], tide='patch/tide.csv'"
    (ours, peak), (grid, _) = _timed(
        folder, f"calibrate('patch', {options})", f"convert('patch', 'out.tif', clean=True, {options})"
    )
    measured = f"{ours:.1f} s, {ours / grid:.1f} x their cleaned grid; {peak:.0f} MB"
    yield Row("A patch test of four lines of a minute", measured, "30 s", ours < 30)


def dumping(folder):
    lines = "lines = pathlib.Path('part.jsonl').read_text().splitlines()"
    dumps = f"{lines}; values = list(map(json.loads, lines)); START; [json.dumps(value) for value in values]"
    codes = (
        "dump('part.83P', 'out.jsonl')",
        dumps,
        "build('part.jsonl', 'out.83P')",
        f"{lines}; START; all(map(json.loads, lines))",
    )
    seconds = [seconds for seconds, _ in _timed(folder, *codes)]
    yield at_most("`dump`", *seconds[:2], "`json.dumps`", 2)
    yield at_most("`build`", *seconds[2:], "`json.loads`", 2)


def starting(folder):
    commands = ("-m", "deltat_io", "--version"), ("-c", "import numpy, construct")
    ours, peer = map(min, zip(*([process(*command)[0] for command in commands] for _ in range(15)), strict=True))
    yield at_most("`deltat --version`", ours, peer, "importing NumPy and construct", 1.8)


def tracking(folder):
    peer = "import pynmea2; START\nfor line in open('day.log'):\n    sentence = pynmea2.parse(line[25:])\n"
    peer += "    values = [getattr(sentence, field[1]) for field in sentence.fields]"
    (ours, peak), (theirs, _) = _timed(folder, "read_track('day.log')", peer, rounds=2)
    row = at_most("A day's log of 1.7 million lines to a track", ours, theirs, "pynmea2", 1, f"; {peak:.0f} MB")
    yield row._replace(target=f"{row.target}; 500 MB", is_met=row.is_met and peak < 500)


def growing(folder):
    jobs = [
        (job, name, f"convert('@', 'out.{suffix}', {more})", 500)
        for job, (name, suffix, more, _) in CONVERSIONS.items()
    ]
    jobs.append(("A cleaned grid", "dirty.83P", "convert('@', 'out.tif', clean=True)", 500))
    for job, code in {"info": "info('@')", "check": "check('@')", "copy": "copy('@', 'out.raw')"}.items():
        jobs += [(f"`{job}` of {name[-3:].upper()}", name, code, 300) for name in ("survey.83P", "survey.jsf")]
    for name in sorted({name for _, name, _, _ in jobs}):
        long = inputs.tenfold(folder / name)
        for job, code, limit in ((job, code, limit) for job, own, code, limit in jobs if own == name):
            (once, _), (tenfold, peak) = _timed(folder, *(code.replace("@", n) for n in (name, long.name)), rounds=1)
            measured = f"{tenfold / once:.1f} x the time ({tenfold:.3g} s); {peak:.0f} MB"
            is_met = tenfold < 12 * once and peak < limit
            yield Row(f"{job}, ten times the input", measured, f"12 x at most; {limit} MB", is_met)
        long.unlink()


def sharing(folder):
    """Each worker has one thread, as on a cluster, and is running already."""
    start = "from distributed import LocalCluster; cluster = LocalCluster(n_workers={}, threads_per_worker=1,"
    start += " host='127.0.0.1', dashboard_address=None, scheduler_kwargs=dict(dashboard_address='127.0.0.1:0'))"
    run = "convert({}, 'out.tif', scheduler=cluster.scheduler_address, force=True)"
    codes = (
        f"{start.format(n)}; {run.format(['part.83P'] * 4)}; START; {run.format(['survey.83P'] * 8)}" for n in (2, 1)
    )
    (two, _), (one, _) = _timed(folder, *codes, rounds=1)
    measured = f"{one / two:.2f} x as fast as one ({two:.3g} s and {one:.3g} s)"
    yield Row("A grid of eight lines on two workers", measured, "1.6 x at least", one / two >= 1.6)
