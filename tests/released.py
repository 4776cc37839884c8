"""What a program can rely on, as JSON. Run on a release's code, it prints the file that `test_released.py` holds."""

import hashlib
import importlib
import inspect
import json
import sys
from pathlib import Path

import typer

import deltat_schemas
from deltat_io.cli import app

MODULES = ["deltat_schemas", "deltat_schemas.fields", "deltat_schemas.export"]
MODULES += ["deltat_io", "deltat_io.convert", "deltat_io.plots", "deltat_io.live"]


def _parameters(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    shown = []
    for parameter in parameters:
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        if parameter.name != "self":
            shown.append(f"{parameter.kind.name[0].lower()}:{parameter.name}{default}")
    return shown


def _callables(module):
    for name in importlib.import_module(module).__all__:
        thing = getattr(sys.modules[module], name)
        yield f"{module}.{name}", thing.__init__ if inspect.isclass(thing) else thing
        is_used_by_its_methods = inspect.isclass(thing) and module.startswith("deltat_io")
        for member in dir(thing) if is_used_by_its_methods and not issubclass(thing, BaseException) else ():
            if not member.startswith("_"):
                yield f"{module}.{name}.{member}", getattr(thing, member)


def _fields(schema):
    visible = [field for field in deltat_schemas.describe(schema) if field.visible]
    yield schema.title, [f"{field.name} {field.unit}".strip() for field in visible]
    for inner in (item for field in visible for item in field.items.values() if hasattr(item, "title")):
        yield from _fields(inner)


def _flags(command):
    return [flag for option in command.params for flag in (*option.opts, *option.secondary_opts) if flag[0] == "-"]


def surface(examples):
    schemas = [thing for thing in vars(deltat_schemas).values() if hasattr(thing, "subcons")]
    root = typer.main.get_command(app)
    commands = {name: root.get_command(None, name) for name in root.list_commands(None)}
    return {
        "callables": {name: _parameters(thing) for module in MODULES for name, thing in _callables(module)},
        "fields": dict(pair for schema in schemas for pair in _fields(schema)),
        "flags": {name: _flags(command) for name, command in ({"deltat": root} | commands).items()},
        "examples": {
            path.name: [hashlib.sha256(path.read_text().encode()).hexdigest()] for path in examples.glob("*.py")
        },
    }


if __name__ == "__main__":
    parts = surface(Path(sys.argv[1])).items()
    print("\n".join(json.dumps([part, *entry]) for part, entries in parts for entry in sorted(entries.items())))
