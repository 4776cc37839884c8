"""Write the files that are generated from the schemas. A test fails while any of them is stale.

With `--pictures`, draw the README's pictures from the demo too. Their bytes differ between versions of Matplotlib,
so no test compares them.
"""

import sys
import tempfile
from pathlib import Path

from deltat_io import calibrate, plots
from deltat_io.demo import BAY, dirty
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
    save(picture, "mosaic.jpg")


def draw_dirty_survey() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        dirty.write_wreck_site(folder)
        boat = folder / "boat.toml"
        patch = folder / "patch.toml"
        calibrate(folder, patch, settings=boat)
        save(plots.depth_map(folder, settings=boat, cell_size=0.5), "before.jpg")
        save(plots.depth_map(folder, settings=[boat, patch], cell_size=0.5, clean=True), "after.jpg")


def save(picture, name: str) -> None:
    picture.savefig(ROOT / "docs" / "pictures" / name, dpi=104, pil_kwargs={"quality": 80})


if __name__ == "__main__":
    for path, text in generated().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
    if "--pictures" in sys.argv:
        draw_mosaic()
        draw_dirty_survey()
