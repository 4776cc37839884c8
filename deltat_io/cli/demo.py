"""`demo`."""

import io
from pathlib import Path
from typing import Annotated

import typer

from ..demo import BAY, FILES, dirty
from ..errors import DeltaTError
from ..files import read, write
from ..output import claim
from ..summaries import info
from . import options
from .guard import show
from .summary_text import summary_text


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path("deltat-demo"),
    force: options.Force = False,
) -> None:
    """Write a synthetic survey in each file format, read it back, and prove the round trip."""
    bay = folder / "bay"
    # All are claimed first, so that nothing is written if one of them exists.
    samples = [claim(folder / name, force) for name in FILES]
    bay_files = [claim(bay / name, force) for name in BAY]
    wreck_site = folder / "dirty"
    for name in dirty.WRECK_SITE_FILES:
        claim(wreck_site / name, force)

    folder.mkdir(parents=True, exist_ok=True)
    for path in samples:
        FILES[path.name](path)
        count = _prove_round_trip(path)
        print(summary_text(info(path)))
        print(f"  {'round trip':<16}{count} records parsed and built back to identical bytes\n")

    bay.mkdir(exist_ok=True)
    for path in bay_files:
        BAY[path.name](path)
    show(str(bay))
    print(f"  a survey to process: {', '.join(BAY)}\n")

    wreck_site.mkdir(exist_ok=True)
    dirty.write_wreck_site(wreck_site)
    show(str(wreck_site))
    print(f"  a survey to calibrate and clean: {', '.join(dirty.WRECK_SITE_FILES)}\n")
    show(f"This survey is synthetic. Next, try: deltat dump {samples[0]}, or deltat --help")


def _prove_round_trip(path: Path) -> int:
    """Returns the number of records."""
    rebuilt = io.BytesIO()
    count = write(rebuilt, read(path, strict=True))
    if rebuilt.getvalue() != path.read_bytes():
        raise DeltaTError(f"{path} does not build back to the same bytes")
    return count
