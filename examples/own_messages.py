"""A JSF message and an NMEA sentence of your own.

Import this before you read a file, or pass it to the command: deltat --plugin own_messages.py dump line.jsf
"""

from construct import Int16ul, Int32sl

from deltat_schemas import register_jsf_message, register_nmea_sentence
from deltat_schemas.fields import Bit, Decimal, EpochTime, Hidden, Literal, Scaled

register_jsf_message(
    9001,
    "Turbidity",
    "time" / EpochTime(Int32sl, "milliseconds", 1000) * "Time of the reading, in UTC",
    "milliseconds" / Hidden(Int32sl),
    "validity" / Hidden(Int16ul),
    "turbidity_ntu" / Scaled(Int16ul, 0.01, unit="NTU", when=Bit("validity", 0)) * "At the towfish",
)

register_nmea_sentence("PWNCH", "cable_out" / Decimal("m") * "From the winch", "metres" / Literal("M"))

if __name__ == "__main__":
    import deltat_io
    from deltat_schemas import JsfMessage, NmeaSentence

    message = JsfMessage.build({"message_type": 9001, "body": {"time": "2024-05-17T09:30:00", "turbidity_ntu": 4.3}})
    print(deltat_io.load(message * 3, message_type=9001)["turbidity_ntu"])

    line = NmeaSentence.build({"sentence": "PWNCH", "body": {"cable_out": 12.5}})
    print(line.decode().strip(), deltat_io.load(line, kind="PWNCH")["cable_out"])
