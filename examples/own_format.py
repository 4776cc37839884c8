"""A whole format of your own: the log of a small CTD, with readings and notes.

Import this before you read a file, or pass it to the command: deltat --plugin own_format.py info dive.ctd
"""

from construct import Const, Int8ul, Int16sl, Int16ul, Int32ul, this

from deltat_schemas import Framed, register_format
from deltat_schemas.fields import Bit, EpochTime, Hidden, Length, Samples, Scaled, TextToEnd

Reading = Framed(
    "CtdReading",
    "magic" / Const(b"CTD1"),
    "length" / Length(Int16ul) * "Bytes in the record",
    "time" / EpochTime(Int32ul) * "Of the reading, in UTC",
    "validity" / Hidden(Int8ul),
    "depth" / Scaled(Int16ul, 0.01, unit="m", when=Bit("validity", 0)) * "Below the surface",
    "count" / Int8ul * "Thermistors in the chain",
    "temperatures_mk" / Samples(Int16sl, "count", axes=("thermistor",)) * "Thousandths of a degree Celsius",
    kind="CTD",
    size=this.length,
)

Note = Framed(
    "CtdNote",
    "magic" / Const(b"CTDN"),
    "length" / Length(Int16ul) * "Bytes in the record",
    "text" / TextToEnd() * "What the operator typed",
    kind="note",
    size=this.length,
)

register_format(Reading, Note)

if __name__ == "__main__":
    import deltat_io

    readings = [{"kind": "CTD", "time": f"2024-05-17T09:30:0{n}", "depth": n / 2} for n in range(5)]
    deltat_io.write("dive.ctd", [{"kind": "note", "text": "In the water"}, *readings])
    deltat_io.copy("dive.ctd", "deep.ctd", start="2024-05-17T09:30:03", force=True)
    print(deltat_io.info("deep.ctd")["kinds"], deltat_io.load("deep.ctd")["depth"])
