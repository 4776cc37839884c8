"""Correct the sound velocity of a line. Two bytes of each ping change, and nothing else.

python correct_sound_velocity.py line.83P corrected.83P 1482.0
"""

import sys

import deltat_io


def corrected(records, sound_velocity):
    for record in records:
        if "sound_velocity" in record:
            record.sound_velocity = sound_velocity
        yield record


source, target, sound_velocity = sys.argv[1:]
deltat_io.write(target, corrected(deltat_io.read(source), float(sound_velocity)))
