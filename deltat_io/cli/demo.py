"""`demo`."""

import io
from pathlib import Path
from typing import Annotated

import typer

from ..demo import BAY, FILES
from ..errors import DeltaTError
from ..files import info, read, write
from ..output import claim
from . import options
from .guard import show
from .summary_text import summary_text


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path("deltat-demo"),
    force: options.Force = False,
) -> None:
    """Write a synthetic survey in each file format, read it back, and prove the round trip."""
    paths = [claim(folder / name, force) for name in FILES]
    in_the_bay = [claim(folder / "bay" / name, force) for name in BAY]
    folder.mkdir(parents=True, exist_ok=True)
    for path in paths:
        FILES[path.name](path)
        rebuilt = io.BytesIO()
        count = write(rebuilt, read(path, strict=True))
        if rebuilt.getvalue() != path.read_bytes():
            raise DeltaTError(f"{path} does not build back to the same bytes")
        print(summary_text(info(path)))
        print(f"  {'round trip':<16}{count} records parsed and built back to identical bytes\n")
    (folder / "bay").mkdir(exist_ok=True)
    for path in in_the_bay:
        BAY[path.name](path)
    show(str(folder / "bay"))
    print(f"  a survey to process: {', '.join(BAY)}\n")
    show(f"This survey is synthetic. Next, try: deltat dump {paths[0]}, or deltat --help")
