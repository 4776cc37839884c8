"""Sensors' lines, written from their standards and not by our schemas."""

import functools
import operator
from datetime import UTC, datetime, timedelta

START = datetime(2025, 3, 14, 10, 0, tzinfo=UTC)


def at(seconds):
    return START + timedelta(seconds=seconds)


def checksum(text):
    return f"{functools.reduce(operator.xor, text.encode()):02X}"


def nmea(text):
    return f"${text}*{checksum(text)}"


def place(latitude, longitude, decimals=5):
    def angle(degrees, width, letters):
        whole, minutes = divmod(round(abs(degrees) * 60, decimals), 60)
        return f"{whole:0{width}.0f}{minutes:0{decimals + 3}.{decimals}f},{letters[int(degrees < 0)]}"

    return f"{angle(latitude, 2, 'NS')},{angle(longitude, 3, 'EW')}"


def clock(seconds):
    return f"{at(seconds):%H%M%S.%f}"[:-4]


def gga(seconds, latitude, longitude=5, talker="GP", decimals=5):
    return nmea(f"{talker}GGA,{clock(seconds)},{place(latitude, longitude, decimals)},1,08,0.9,5.4,M,46.9,M,,")


def rmc(seconds, latitude, longitude=5, knots=4):
    return nmea(f"GPRMC,{clock(seconds)},A,{place(latitude, longitude)},{knots},0.0,{at(seconds):%d%m%y},,,A")


def zda(seconds):
    return nmea(f"GPZDA,{clock(seconds)},{at(seconds):%d,%m,%Y},,")


def hdt(degrees, talker="HE"):
    return nmea(f"{talker}HDT,{'' if degrees is None else f'{round(degrees, 2) % 360:.2f}'},T")


def tss1(heave, roll, pitch):
    heave, roll, pitch = (f"{round(100 * value): 05d}" for value in (heave, roll, pitch))
    return f":00FFCA {heave}F{roll} {pitch}"


def tag_block(moment, line):
    tag = f"s:boat,c:{round(moment.timestamp() * 1000)}"
    return f"\\{tag}*{checksum(tag)}\\{line}"


STYLES = {
    "iso": lambda moment, line: f"{moment:%Y-%m-%dT%H:%M:%S.%fZ} {line}",
    "scs": lambda moment, line: f"{moment:%m/%d/%Y,%H:%M:%S.%f}"[:-3] + f",{line}",
    "day of the year": lambda moment, line: f"gyro\t{moment:%Y:%j:%H:%M:%S.%f}\t{line}",
    "seconds after": lambda moment, line: f"{line},{moment.timestamp():.3f}",
    "quoted": lambda moment, line: f'"{moment:%Y-%m-%d %H:%M:%S.%f}","{line}"',
    "tag block": tag_block,
    "local time": lambda moment, line: f"[{moment + timedelta(hours=2):%Y-%m-%d %H:%M:%S.%f}+02:00] {line}",
    "no date": lambda moment, line: f"{moment:%H:%M:%S.%f} {line}",
}


def log(lines):
    return "".join(f"{line}\r\n" for line in lines).encode()


def stamped(timed_lines, style="iso"):
    return log(STYLES[style](at(seconds), line) for seconds, line in sorted(timed_lines, key=lambda pair: pair[0]))
