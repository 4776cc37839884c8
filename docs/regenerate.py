"""Write the files that are generated from the schemas. A test fails while any of them is stale.

With `--pictures`, draw the README's mosaic from the demo too. Its bytes differ between versions of Matplotlib, so no
test compares them.
"""

import sys
import tempfile
from pathlib import Path

from deltat_io import plots
from deltat_io.demo import BAY
from deltat_schemas.catalog import KINDS
from deltat_schemas.export import export
from deltat_schemas.export.stubs import stubs

ROOT = Path(__file__).parents[1]


def generated() -> dict[Path, str]:
    pages = {
        ROOT / "docs" / "reference" / f"{schema.title}.md": export(schema, "markdown") for schema in KINDS.values()
    }
    return pages | {ROOT / "deltat_schemas" / "typed.py": stubs()}


def draw_mosaic() -> None:
    with tempfile.TemporaryDirectory() as folder:
        towed = Path(folder) / "towed.jsf"
        BAY[towed.name](towed)
        picture = plots.mosaic(towed)
    picture.savefig(ROOT / "docs" / "pictures" / "mosaic.jpg", dpi=104, pil_kwargs={"quality": 80})


if __name__ == "__main__":
    for path, text in generated().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
    if "--pictures" in sys.argv:
        draw_mosaic()
