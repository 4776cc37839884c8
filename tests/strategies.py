"""Records with arbitrary bytes wherever they do not frame the record."""

import random

from hypothesis import strategies as st
from vendor_tables import EXAMPLES

_FRAMING = {
    "83P": [*range(8), 70, 71, 117],
    "83B": [0, 1, 2, 4, 5, 6, 70, 71],
    "83Z": [0, 1, 2],
    "837": [*range(6), *range(33, 37)],
    "80": [16 + 17, 16 + 34, 16 + 35, 16 + 114, 16 + 115],
    "82": [*range(16 + 12, 16 + 16), 16 + 36, 16 + 37],
    "86": [*range(16 + 76, 16 + 80), *range(16 + 112, 16 + 116), *range(16 + 148, 16 + 152)],
    "1260": [*range(16 + 816, 16 + 820)],
    "4000": [*range(16 + 12, 16 + 24)],
    "3000": [16 + 12, 16 + 13, 16 + 68],
}
_JSF_HEADER = [0, 1, 4, 5, 12, 13, 14, 15]
_NASTY = b"\x00\x00\x00\xff\xff\x7f\x80\x01 _.0169NSEWs"


def scrambled(name, seed, share):
    """An example with some `share` of its bytes replaced, by any byte or by one that tends to mean something."""
    kind, data, dice = name.split()[0], bytearray(EXAMPLES[name].data), random.Random(seed)
    keep = set(_FRAMING.get(kind, []) + (_JSF_HEADER if data[0] == 1 else []))
    places = [*range(min(len(data), 900)), *range(max(900, len(data) - 400), len(data))]
    style = dice.choice([_NASTY, bytes(range(256)), b"\0", b"\xff"])
    for place in places:
        if place not in keep and dice.random() < share:
            data[place] = dice.choice(style)
    return bytes(data)


def records(name):
    return st.builds(scrambled, st.just(name), st.integers(0, 2**32), st.sampled_from([0.0, 0.02, 0.1, 0.5, 1.0]))
