"""The vendor's settings files, for Windows and for Linux."""

from dataclasses import astuple

import pytest

from deltat_io import FormatError
from deltat_io.live import read_ini

LINUX = "IPAddress:\n127.0.0.2\nRange:\n10\nGain:\n16\nUDPAddress:\n127.0.0.3\nUDPPort:\n4041\nExitOnKeyStroke:\n0\n"


def values_in(tmp_path, data):
    (tmp_path / "a.ini").write_bytes(data)
    return astuple(read_ini(tmp_path / "a.ini"))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16", "utf-16-le"])
def test_an_ini_file_as_windows_saves_it(tmp_path, encoding):
    text = 'ipaddress_output1 = "127.0.0.3" ; côté\r\n[Net]\r\n'
    text += ";RemotePort_Output1=1\r\nRemotePort_Output1=4041  # ours\r\nRemotePort_Output1=9\r\nIPAddress_Sonar1=\r\n"
    (tmp_path / "a.ini").write_bytes(text.encode(encoding))
    ini = read_ini(tmp_path / "a.ini")
    assert (ini.output_host, ini.output_port, ini.sonar_host, ini.tilt) == ("127.0.0.3", 4041, None, None)


def test_a_bad_ini_value_is_named(tmp_path):
    (tmp_path / "a.ini").write_text("[Net]\nIPAddress_Sonar1=127.0.0.X5 or so\n")
    with pytest.raises(FormatError, match="line 2: IPAddress_Sonar1 takes an address"):
        read_ini(tmp_path / "a.ini")


AS_SAVED = {
    "clean": LINUX.encode(),
    "by Notepad": LINUX.replace("\n", "\r\n").encode("utf-8-sig"),
    "by PowerShell": LINUX.replace("\n", "\r\n").encode("utf-16"),
    "line endings converted twice": LINUX.replace("\n", "\r\r\n").encode(),
    "no last line ending": LINUX.partition("\nExit")[0].encode(),
    "padded": LINUX.replace(":", " :").replace("\n", " \t\n\n  ").encode(),
    "lower case": LINUX.lower().encode(),
    "with notes": ("Bateau côtier\n" + LINUX.replace(":\n", ": # ours\n# was: 9\n")).encode("cp1252"),
    "values beside their keys": LINUX.replace(":\n", ": ").encode(),
    "equals signs": LINUX.replace(":\n", "=").encode(),
    "no colons": LINUX.replace(":", "").encode(),
    "leading zeros": LINUX.replace("127.0.0.", "127.000.000.00").encode(),
}


@pytest.mark.parametrize("how", AS_SAVED)
def test_the_linux_beamformers_file(tmp_path, how):
    assert values_in(tmp_path, AS_SAVED[how]) == ("127.0.0.2", "127.0.0.3", 4041, None)


def test_a_key_with_no_value_does_not_take_the_next_one(tmp_path):
    text = LINUX.replace("127.0.0.2", "").replace("127.0.0.3\n", "")
    assert values_in(tmp_path, text.encode()) == (None, None, 4041, None)


def test_a_bad_value_of_the_linux_file_is_named_with_its_own_line(tmp_path):
    with pytest.raises(FormatError, match="line 10: UDPPort takes a port from 1 to 65535, not '4o41'"):
        values_in(tmp_path, LINUX.replace("4041", "4o41").encode())


def test_the_windows_file_may_hold_another_devices_address(tmp_path):
    text = "[GPS]\nIPAddress=not set\nUDPPort=9\n[Sonar]\nIPAddress_Sonar1=127.0.0.2\nProfileTiltAngle=\n[End]\n"
    assert values_in(tmp_path, text.encode()) == ("127.0.0.2", None, None, None)


def test_a_file_with_no_address_is_refused_with_the_keys_of_both(tmp_path):
    with pytest.raises(FormatError, match=r"none of IPAddress_Sonar1, .* IPAddress, UDPAddress, UDPPort"):
        values_in(tmp_path, b"Range:\n10\n")


def test_listen_takes_its_address_from_the_linux_file(deltat, tmp_path, udp):
    port = udp.getsockname()[1]  # It is taken, so the refusal shows where the command went.
    (tmp_path / "a.ini").write_text(f"UDPAddress:\n127.0.0.1\nUDPPort:\n{port}\n")
    assert f"udp://127.0.0.1:{port}" in deltat("listen", "--ini", "a.ini", "--timeout", 0.01, status=1).stderr
