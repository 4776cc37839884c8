"""Programs written against a release keep working. Its examples stay as they were, and another test runs them."""

import json
import re
from pathlib import Path

import pytest
from released import surface
from vendor_tables import EXAMPLES

DATA = Path(__file__).parent / "data"


@pytest.fixture(params=["0.1", "0.2"])
def released(request):
    return [json.loads(line) for line in (DATA / f"released-{request.param}.jsonl").read_text().splitlines()]


@pytest.fixture(scope="module")
def today():
    return surface(Path(__file__).parents[1] / "examples")


@pytest.mark.parametrize("part", ["fields", "flags", "examples"])
def test_nothing_is_gone(part, released, today):
    gone = {name: set(items) - set(today[part].get(name, ())) for kind, name, items in released if kind == part}
    assert gone
    assert not {name: items for name, items in gone.items() if items}


def test_every_call_still_works(released, today):
    for name, old in ((name, items) for kind, name, items in released if kind == "callables"):
        new = today["callables"][name]
        by_position = [parameter for parameter in old if parameter.startswith("p:")]
        assert new[: len(by_position)] == by_position, name
        keywords = {parameter[2:] for parameter in new}
        keywords |= {keyword.partition("=")[0] for keyword in keywords}  # One that was required may gain a default.
        assert {parameter[2:] for parameter in old if parameter[0] == "k"} <= keywords, name
        assert any(p[0] == "v" for p in new) or not any(p[0] == "v" for p in old), name
        assert all("=" in parameter or parameter[0] == "v" for parameter in set(new) - set(old)), name


def test_help_shows_no_python_types(deltat, today):
    for command in today["flags"]:
        assert not re.findall(r"<\w[^>]*>", deltat(*[command] * (command != "deltat"), "--help").stdout), command


def test_a_dump_of_the_second_release_builds_the_vendors_examples(deltat):
    """The file holds every example that `vendor_tables` had then. Never write it anew."""
    dumped = list(EXAMPLES.values())[: len((DATA / "dump-0.2.jsonl").read_text().splitlines())]
    built = deltat("build", DATA / "dump-0.2.jsonl", "-o", "-").stdout_bytes
    assert built == b"".join(example.data for example in dumped)


def test_a_dumped_log_of_the_second_release_builds_with_its_stamps_and_damage(deltat):
    log = (
        b"2024-05-17T09:30:00.183000Z $HEHDT,84.44,T*23\r\n"
        b"\\s:GP0001,c:1741946400*2C\\$GPGGA,100000,4433.0,N,06327.0,W,1,08,1.0,2.0,M,,,,\r\n"
        b":00FFCA -0003F-0325  0319\r\n"
        b"$PHTRO,0.41,P,0.44,B*46\r\n"
        b" 1437.71 \r\n"
        b"$P A,1*7D\r\n"
        b"junk\r\n"
    )
    assert deltat("build", DATA / "dump-0.2-log.jsonl", "-o", "-").stdout_bytes == log
