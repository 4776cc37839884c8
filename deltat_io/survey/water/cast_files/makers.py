"""The few facts about each maker's files that the general rule cannot read from the file itself.

A file of a maker who is not listed is read all the same, if it names its columns or their values tell them apart.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

SEARCHED = 1 << 16
"""Characters at the start of a file in which a signature is looked for."""
_DEPTH_AND_VELOCITY = ("depth (m)", "sound velocity (m/s)")
_CLOCK = r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d))?"
_DIGITS_OF_CLOCK = r"(?P<hour>\d\d),?(?P<minute>\d\d),?(?P<second>\d\d)?"
_SSP_DATAGRAM = rf",\d+,\d+,{_DIGITS_OF_CLOCK},(?P<day>\d\d?),(?P<month>\d\d?),(?P<year>\d{{4}}),?(?P<first_row>.*)"
"""What follows the name of Kongsberg's datagram, as in `$MVS12`. The first reading is on the same line."""
_SSP_POSITION = r"^[\d.]*,[NS],[\d.]*,[EW],.*"
"""The last line of that datagram."""
_MVP_STATISTICS = r"(?<=\n\n)(?: *-?\d.*\n){4}(?= *\n)"
"""The least, the greatest, the mean and the deviation of each column, in a block of their own for each way."""


@dataclass(frozen=True)
class Maker:
    name: str
    signature: str
    """A pattern for a line by which the files are known. Case and leading blanks are ignored.

    It may give the cast's time in the groups `year`, `month` and `day` or else `day_of_year`, `hour`, `minute` and
    `second`.
    """
    starts_each_cast: bool = False
    """Whether that line is a heading, of which one file can have several."""
    titles: tuple[str, ...] = ()
    """Of the first columns, where the files do not name them."""
    date_order: str | None = None
    unit_of_untitled_depth: str = ""
    """Where the files have no titles, and the place of that column varies."""
    not_readings: str = ""
    """A pattern for lines that look like readings, but are none."""

    @property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(rf"^[ \t]*(?:{self.signature})", re.IGNORECASE | re.MULTILINE)

    def without_false_readings(self, text: str) -> str:
        """Their lines are left blank, so that the others keep their numbers."""
        if not self.not_readings:
            return text
        return re.sub(self.not_readings, lambda found: "\n" * found[0].count("\n"), text, flags=re.MULTILINE)


MAKERS = (
    Maker(
        "CARIS",
        rf"section\s+(?P<year>\d{{4}})-(?P<day_of_year>\d{{1,3}})\s+{_CLOCK}",
        starts_each_cast=True,
        titles=_DEPTH_AND_VELOCITY,
    ),
    Maker(
        "Kongsberg",
        r"\(\s*SoundVelocity\s+\S+\s+\S+\s+(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)" + _DIGITS_OF_CLOCK,
        starts_each_cast=True,
        titles=_DEPTH_AND_VELOCITY,
    ),
    Maker(
        "Kongsberg",
        rf"\$\w\wS(?:0[016]|1\d){_SSP_DATAGRAM}",
        starts_each_cast=True,
        titles=_DEPTH_AND_VELOCITY,
        not_readings=_SSP_POSITION,
    ),
    # The other datagrams leave the velocity to the sonar, which works it out from the other values.
    Maker(
        "Kongsberg",
        rf"\$\w\wS\d\d{_SSP_DATAGRAM}",
        starts_each_cast=True,
        titles=("pressure or depth", "", "temperature", "salinity or conductivity"),
    ),
    Maker(
        "MB-System",
        rf"(?:#+ *)?MB-SVP +(?P<year>\d{{4}})/(?P<month>\d\d?)/(?P<day>\d\d?) +{_CLOCK}",
        starts_each_cast=True,
        titles=_DEPTH_AND_VELOCITY,
    ),
    Maker("HYPACK", r"FTP +NEW\b", starts_each_cast=True, titles=_DEPTH_AND_VELOCITY, date_order="mdy"),
    # The miniSVP and its kin. The notes give the unit of the first column, which can be a depth.
    Maker("Valeport", r"Now: *\d+/", starts_each_cast=True, titles=("pressure",), date_order="dmy"),
    Maker("Valeport", r"Previous File Location|Pressure_?Tare", date_order="dmy"),
    Maker("AML", r"\[cast header\]|\[MeasurementData\]", date_order="mdy", unit_of_untitled_depth="dbar"),
    Maker("MVP", r"<END_OF_HEADER>", not_readings=_MVP_STATISTICS),
    Maker(
        "Digibar or AML",
        rf"DATE: ?(?P<year>\d\d|\d{{4}})(?P<day_of_year>\d{{3}}) +TIME: ?{_DIGITS_OF_CLOCK}",
        starts_each_cast=True,
    ),
    Maker(
        "Digibar",
        r"\d\d?-\d\d?-\d\d, +\d\d?:\d\d?:\d\d?, +1[3-7]\d\d\.\d+(?:, +[-.\d]+){3}$",
        titles=("date", "time", "sound velocity (m/s)", "depth (m)"),
        date_order="mdy",
    ),
    Maker("CastAway", r"% Cast time \(UTC\)"),
    # The first SBE 19 gives a cast no year. That stands in its status, some lines before.
    Maker(
        "Sea-Bird",
        r"\* *SEACAT PROFILER.{0,60} \d\d/\d\d/(?P<year>\d\d) (?s:.{0,5000}?)"
        rf"\bcast +\d+ +(?P<month>\d\d)/(?P<day>\d\d) +{_CLOCK}",
    ),
    Maker("Sea-Bird", r"\* *Sea-Bird"),
    Maker("Sippican", r"Date of Launch", date_order="mdy"),
    Maker("Idronaut", r"cast start time", date_order="dmy"),
    Maker("SAIV", r"Ser[\t;]Meas", date_order="dmy"),
    Maker("Sonardyne", r"\A.*\n\d\d/\d\d/\d{4} *\n\d\d:\d\d:\d\d *$", titles=_DEPTH_AND_VELOCITY, date_order="dmy"),
    Maker(
        "UNB",
        rf"\A[12]\b.*\n *(?P<year>\d{{4}}) +(?P<day_of_year>\d{{1,3}}) +{_CLOCK}",
        titles=("number", *_DEPTH_AND_VELOCITY),
    ),
    Maker(
        "Leidos ISS",
        rf"\A000\S*(?: +\S+){{3}} +{_DIGITS_OF_CLOCK} +(?P<year>\d\d)(?P<day_of_year>\d{{3}}) ",
        titles=_DEPTH_AND_VELOCITY,
    ),
)
"""The first whose signature is found counts."""
UNKNOWN = Maker("", signature="(?!)")


def maker_of(text: str) -> Maker:
    for maker in MAKERS:
        if maker.pattern.search(text[:SEARCHED]):
            return maker
    return UNKNOWN


def is_of_a_maker(text: str) -> bool:
    return maker_of(text.replace("\r\n", "\n")) is not UNKNOWN
