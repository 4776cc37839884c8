"""Programs written against a release keep working. Its examples stay as they were, and another test runs them."""

import json
import re
from pathlib import Path

import pytest
from released import surface

RELEASED = [
    json.loads(line) for line in (Path(__file__).parent / "data" / "released-0.1.jsonl").read_text().splitlines()
]


@pytest.fixture(scope="module")
def today():
    return surface(Path(__file__).parents[1] / "examples")


@pytest.mark.parametrize("part", ["fields", "flags", "examples"])
def test_nothing_is_gone(part, today):
    gone = {name: set(items) - set(today[part].get(name, ())) for kind, name, items in RELEASED if kind == part}
    assert gone
    assert not {name: items for name, items in gone.items() if items}


def test_every_call_still_works(today):
    for name, old in ((name, items) for kind, name, items in RELEASED if kind == "callables"):
        new = today["callables"][name]
        by_position = [parameter for parameter in old if parameter.startswith("p:")]
        assert new[: len(by_position)] == by_position, name
        assert {parameter[2:] for parameter in old if parameter[0] == "k"} <= {p[2:] for p in new}, name
        assert any(p[0] == "v" for p in new) or not any(p[0] == "v" for p in old), name
        assert all("=" in parameter or parameter[0] == "v" for parameter in set(new) - set(old)), name


def test_help_shows_no_python_types(deltat, today):
    for command in today["flags"]:
        assert not re.findall(r"<\w[^>]*>", deltat(*[command] * (command != "deltat"), "--help").stdout), command
