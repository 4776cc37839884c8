"""A sonar head, from the vendor's table."""

import socket


def reply(packet, fill, letter=b"U", status=0x40, sensor=1, trigger=0):
    """By hand: range 30 m, pitch -5.625, roll 11.25, heading 270, gain 14."""
    first = bytes([sensor]) + bytes.fromhex("00fc 0008 0040 0000 00 00 0e") if packet == 0 else b""
    header = b"I" + letter + b"X\x10" + bytes([status, packet, 0x35, 30, 0xAB, 0xCD, 3, 0xE8, trigger]) + first
    return header.ljust(32, b"\0") + bytes([fill]) * 1000 + b"\xfc"


def head_script(fill, answer=lambda connection, packet, data: connection.sendall(data), closed=None):
    def script(connection):
        while command := connection.recv(27, socket.MSG_WAITALL):
            if answer(connection, command[13], reply(command[13], fill)) == "hang up":
                return
        if closed is not None:
            closed.append(True)

    return script
