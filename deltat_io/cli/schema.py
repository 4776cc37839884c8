"""`schema`."""

from enum import StrEnum
from typing import Annotated

import typer

from deltat_schemas.catalog import KINDS
from deltat_schemas.export import TARGETS, export

from ..output import whole_file
from . import options

Target = StrEnum("Target", list(TARGETS))  # type: ignore[misc]
_MARKDOWN = Target("markdown")


def schema(
    name: Annotated[
        str,
        typer.Argument(metavar="NAME", help=f"One of {', '.join(KINDS)}, or its name in Python.", show_default=False),
    ],
    target: Annotated[Target, typer.Option("--as", help="What to print.")] = _MARKDOWN,
    output: options.Output = options.STANDARD,
    force: options.Force = False,
) -> None:
    """Print a format as a byte table, a Kaitai description, a Wireshark dissector, a C header or a JSON Schema."""
    names = {spelling.lower(): found for found in KINDS.values() for spelling in (found.kind, found.title)}
    if name.lower().lstrip(".") not in names:
        raise typer.BadParameter(f"expected one of {', '.join(KINDS)}, not {name!r}", param_hint="NAME")
    with whole_file(options.target(output, force, is_text=True)) as file:
        file.write(export(names[name.lower().lstrip(".")], target).encode())
