"""The benchmark's files."""

from pathlib import Path

import numpy as np

import deltat_io
from deltat_io.demo import world
from deltat_schemas import JsfMessage, NmeaSentence

PINGS, BEAMS = 100_000, 480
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


def make(folder: Path) -> None:
    """`survey.83P` and `survey.jsf`, unless they are there."""
    for name, write in (("survey.83P", _profiles), ("survey.jsf", _side_scan)):
        if not (folder / name).exists():
            write(folder / name)


def tenfold(path: Path) -> Path:
    long = path.with_stem("tenfold")
    with long.open("wb") as file:
        file.writelines([path.read_bytes()] * 10)
    return long
