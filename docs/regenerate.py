"""Write the files that are generated from the schemas. A test fails while any of them is stale."""

from pathlib import Path

from deltat_schemas.catalog import KINDS
from deltat_schemas.export import export
from deltat_schemas.export.stubs import stubs

ROOT = Path(__file__).parents[1]


def generated() -> dict[Path, str]:
    pages = {
        ROOT / "docs" / "reference" / f"{schema.title}.md": export(schema, "markdown") for schema in KINDS.values()
    }
    return pages | {ROOT / "deltat_schemas" / "typed.py": stubs()}


if __name__ == "__main__":
    for path, text in generated().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
