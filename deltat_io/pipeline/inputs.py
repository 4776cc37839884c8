"""What every writer is given."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import FormatError
from ..files import summarise
from ..stream import Source
from ..survey import Installation
from ..tables import Table, load_chunks

_CHUNK = 1 << 22
"""Bytes of input at a time. Soundings and their text take about fifty times that."""


@dataclass(frozen=True)
class Options:
    """`docs/converting.md` says which output takes which."""

    installation: Installation = field(default_factory=Installation)
    crs: Any = None
    z_up: bool = False
    cell_size: float | None = None
    headers: bool = False
    message_type: int | None = None
    subsystem: int | None = None
    channel: int | None = None
    kind: str | None = None
    real: bool = False
    detection: str = "bottom_following"
    threshold: int = 40
    min_range: float = 1.0


@dataclass(frozen=True)
class Input:
    """A source that can be read again and again, and the summary from a first pass over it."""

    source: Source
    summary: dict[str, Any]

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def format(self) -> str:
        return self.summary["format"]

    @property
    def quiet(self) -> Source:
        """For a further pass, which need not report the damage or move the progress bar again."""
        return replace(self.source, progress=None, is_quiet=True)

    def selectors(self, options: Options) -> dict[str, Any]:
        """For `load`. A JSF file's traces are in message 80, or else in 82."""
        types = self.summary.get("messages", {})
        usual = next((number for number in (80, 82, 86, 3000) if number in types), 80)
        chosen = {"subsystem": options.subsystem, "channel": options.channel, "kind": options.kind}
        return {"message_type": options.message_type or usual, **chosen}

    def tables(self, *, quiet: bool = False, **selectors: Any) -> Iterator[Table]:
        return load_chunks(self.quiet if quiet else self.source, chunk_bytes=_CHUNK, **selectors)

    def expect(self, kind: str, output: str) -> None:
        if kind not in self.summary.get("kinds", {}):
            raise FormatError(f"{self.name} holds {self.format or 'no record'}, but {output} is made from {kind}")


def inspected(source: Source, stack: ExitStack) -> Input:
    """Writers read more than once, so a stream is first copied to a temporary file."""
    if source.path is None or (source.path.exists() and not source.path.is_file()):
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input"
        with copy.open("wb") as file:
            file.writelines(chunk.data for chunk, _ in replace(source, progress=None).chunks(1 << 22))
        source = replace(source, thing=copy, label=source.name)
    return Input(source, summarise(replace(source, progress=None)))
