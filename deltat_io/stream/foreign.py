"""Formats that we do not read, but that our users meet."""

from deltat_schemas.sensors import GPSD_JSON

_STARTS = {
    b"\x1f\x8b\x08": "a gzip file: unpack it first, or pass gzip.open(path) in Python",
    b"PK\x03\x04": "a zip archive: unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive: unpack it first",
    b"LASF": "a LAS point cloud",
    b"\x89HDF": "a NetCDF or HDF5 file",
    b"%PDF": "a PDF document",
    b'{"kind"': "a JSON Lines dump: deltat build turns it back into a recording",
    b"\x7b\x01": "an XTF file",
}
RECORDINGS = ("an XTF file", "a SEG-Y file", "a LAS point cloud")
"""Those that are a header and then records, which a user can declare."""
_SEGY_SAMPLE_FORMATS = range(1, 17)


def recognise(head: bytes) -> str | None:
    """What a file that starts with `head` is, in words, if we know."""
    for start, name in _STARTS.items():
        if head.startswith(start):
            return name
    if head.startswith(GPSD_JSON.encode()) and b"$" not in head and b"!" not in head:
        return "gpsd's JSON, with no NMEA sentence in it: gpspipe -r records the sentences"
    if len(head) >= 3600:
        # 40 lines of text that start with C, in EBCDIC or ASCII, then a binary header that names the sample format.
        numbered = any(head[:3200:80].count(letter) >= 20 for letter in (b"\xc3", b"C"))
        is_text = any(head[:3200].count(space) > 1000 for space in (b"\x40", b" "))
        if numbered or (is_text and int.from_bytes(head[3224:3226]) in _SEGY_SAMPLE_FORMATS):
            return "a SEG-Y file"
    return "a SEG-Y file" if head[:4] in (b"\xc3\x40\xf1\x40", b"\xc3\xf0\xf1\x40", b"C 1 ", b"C01 ") else None
