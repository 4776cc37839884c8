"""The benchmark's files."""

import functools
import operator
from pathlib import Path

import numpy as np

import deltat_io
from deltat_io.demo import dirty, water, world
from deltat_schemas import JsfMessage, NmeaSentence

PINGS, BEAMS = 100_000, 480
DIRTY_LINES = 50
JSF_PINGS, SAMPLES = 8_000, 4_000


def _profiles(path: Path) -> None:
    random, pose = np.random.default_rng(1), world.boat(np.arange(PINGS) * 0.16)
    columns = {
        name: getattr(pose, name) for name in ("time", "latitude", "longitude", "course", "speed_knots", "heave")
    }
    for name in ("pitch", "roll", "heading"):
        columns[name] = columns[f"external_{name}"] = getattr(pose, name)
    columns |= {"ping_number": np.arange(PINGS), "sound_velocity": 1487.6, "range_resolution": 0.008, "altitude": 18.5}
    ranges = random.integers(1500, 5000, (PINGS, BEAMS), np.uint16)
    ranges[:, :3] = 0
    columns |= {"range_samples": ranges, "intensities": random.integers(0, 65536, (PINGS, BEAMS), np.uint16)}
    deltat_io.save(path, deltat_io.Table.from_arrays("83P", columns))


def _dirty_profiles(path: Path) -> None:
    """As many pings as `_profiles`, on lines side by side, over sand waves and a wreck, with flyers."""
    head = dirty.Head(beams=BEAMS)
    seconds = PINGS * head.ping_interval / DIRTY_LINES
    seabed = dirty.Seabed(wave_height=0.4, solids=dirty.wreck(100, 250, bed=14))
    with path.open("wb") as file:
        for number in range(DIRTY_LINES):
            run = dirty.Run(east=20 * number, north=0, course=0, seconds=seconds)
            survey = dirty.Survey(runs=(run,), seabed=seabed, head=head, flyers=dirty.USUAL_FLYERS, seed=number)
            pings = dirty.profile_pings(survey, survey.lines[0])
            pings["time"] = pings["time"] + np.timedelta64(10 * number, "m")
            deltat_io.save(file, pings)


def _patch_test(folder: Path) -> None:
    starts = [(0, 0, 0), (1, 120, 180), (-18, 0, 0), (18, 120, 180)]
    survey = dirty.Survey(
        runs=tuple(dirty.Run(*start, seconds=60) for start in starts),
        seabed=dirty.Seabed(wave_height=0.4, solids=dirty.wreck(-7, 60, bed=14)),
        boat=dirty.Boat(roll_offset=1.2, pitch_offset=-0.9, heading_offset=1.5, latency=0.04, rolls_during_echo=True),
        head=dirty.Head(beams=BEAMS, ping_interval=0.05),
        flyers=dirty.USUAL_FLYERS,
    )
    folder.mkdir()
    dirty.write_survey(survey, folder)


def _side_scan(path: Path) -> None:
    random, pose = np.random.default_rng(2), world.boat(np.arange(JSF_PINGS) * 0.2)
    motion = {name: getattr(pose, name) for name in ("time", "heading", "pitch", "roll", "heave")}
    ping = motion | {name: getattr(pose, name) for name in ("latitude", "longitude", "course", "speed_knots")}
    ping |= {"ping_number": np.arange(JSF_PINGS), "sample_interval": 23.04e-6, "altitude": 8.5}
    tables = [deltat_io.Table.from_arrays("JSF", motion | {"message_type": 2020, "subsystem": 101})]
    for channel in range(4):
        # Below 32768, because pyjsf reads envelope samples as signed, and the two must agree.
        samples = random.integers(0, 32768, (JSF_PINGS, SAMPLES), np.uint16)
        trace = {"samples": samples, "weighting_factor": random.integers(1, 9, JSF_PINGS)}
        tables.append(
            deltat_io.Table.from_arrays("JSF", ping | trace | {"subsystem": 20 + channel // 2, "channel": channel % 2})
        )
    with path.open("wb") as file:
        for n, records in enumerate(zip(*tables, strict=True)):
            fix = {
                "time": pose.time[n],
                "latitude": pose.latitude[n],
                "longitude": pose.longitude[n],
                "course": pose.course[n],
            }
            text = NmeaSentence.build({"sentence": "RMC", "body": fix}).decode().strip()
            file.write(
                JsfMessage.build({"message_type": 2002, "subsystem": 100, "body": {"time": pose.time[n], "text": text}})
            )
            file.writelines(record["_source"] for record in records)


def _sub_bottom(path: Path) -> None:
    random, pose = np.random.default_rng(3), world.boat(np.arange(2 * JSF_PINGS) * 0.2)
    ping = {name: getattr(pose, name) for name in ("time", "latitude", "longitude", "heading", "heave")}
    ping |= {"ping_number": np.arange(2 * JSF_PINGS), "sample_interval": 40e-6, "depth": 2, "altitude": 8.5}
    ping |= {"data_format": 1, "samples": random.integers(-9000, 9000, (2 * JSF_PINGS, SAMPLES, 2), np.int16)}
    deltat_io.save(path, deltat_io.Table.from_arrays("JSF", ping))


def _day(path: Path) -> None:
    """Each second: five fixes, five courses and ten headings."""
    pose = world.boat(np.arange(864_000) / 10)
    with path.open("w") as file:
        for n, stamp in enumerate(np.datetime_as_string(pose.time, "ms", "UTC").tolist()):
            clock, place = stamp[11:22].replace(":", ""), (pose.latitude[n] % 1 * 60, -pose.longitude[n] % 1 * 60)
            fix = "GPGGA,{},44{:08.5f},N,063{:08.5f},W,2,11,0.8,2.4,M,-21.3,M,1.0,0133".format(clock, *place)
            course = f"GPVTG,{pose.course[n]:.1f},T,,M,3.9,N,7.2,K,D"
            for text in (course if n % 2 else fix, f"HEHDT,{pose.heading[n]:.2f},T"):
                file.write(f"{stamp} ${text}*{functools.reduce(operator.xor, text.encode()):02X}\n")


def _cast(path: Path) -> None:
    depths = np.arange(0, 60, 0.25)
    np.savetxt(path, np.stack([depths, 1480 - 8 * np.tanh((depths - 9) / 3)], axis=1), "%.2f")


def _tide(path: Path) -> None:
    times = world.START + np.arange(60) * np.timedelta64(6, "m")
    path.write_text("".join(f"{time} {level:.3f}\n" for time, level in zip(times, water.tide(times), strict=True)))


def make(folder: Path) -> None:
    """Those that are not there."""
    writers = {"survey.83P": _profiles, "survey.jsf": _side_scan, "profiler.jsf": _sub_bottom, "day.log": _day}
    writers |= {"cast.svp": _cast, "tide.csv": _tide, "dirty.83P": _dirty_profiles, "patch": _patch_test}
    writers["part.83P"] = lambda path: deltat_io.copy(folder / "survey.83P", path, last_ping=9_999)
    writers["part.jsonl"] = lambda path: deltat_io.dump(folder / "part.83P", path)
    for name, write in writers.items():
        if not (folder / name).exists():
            write(folder / name)


def tenfold(path: Path) -> Path:
    long = path.with_stem("tenfold")
    with long.open("wb") as file:
        file.writelines([path.read_bytes()] * 10)
    return long
