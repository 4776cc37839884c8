"""What a job was asked to do: the options that were given directly, over those of its settings files."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ...options import as_list, changed, checked, declared, read_settings, require_known, resolved
from ...stream import Source
from ...track import Navigation
from ..maps import as_crs
from .groups import OF_EVERY_JOB, Options

_EVERY_OPTION = tuple(declared(Options))


def _laid_over(earlier: Mapping[str, object], later: Mapping[str, object]) -> dict[str, object]:
    """The later values win. In an option with a value for each quantity, such as `latency`, only for their own."""
    values = {**earlier, **later}
    for name in earlier.keys() & later.keys():
        kept = earlier[name]
        if isinstance(kept, Mapping):
            new = checked(declared(Options)[name], later[name], name)
            if isinstance(new, Mapping):
                values[name] = {**kept, **new}
    return values


class Request:
    def __init__(self, direct: Mapping[str, object], from_settings: Mapping[str, object]) -> None:
        self._direct = direct
        self._from_settings = from_settings
        self.options = resolved(Options, _laid_over(from_settings, direct))
        """A checked value for every option."""
        self.navigation = Navigation(self.options, mirror=self.options["mirror"])

    @classmethod
    def of(cls, given: Mapping[str, Any], takes: Collection[str] = _EVERY_OPTION) -> Request:
        """From a function's keywords, which must be among those that it `takes`."""
        require_known(given, takes)
        direct = {name: value for name, value in given.items() if value is not None}
        from_settings: dict[str, object] = {}
        for path in as_list(direct.get("settings")):
            from_settings = _laid_over(from_settings, read_settings(path, Options))
        request = cls(direct, from_settings)
        if request.options["crs"] is not None:
            as_crs(request.options["crs"])  # A wrong one is refused before any input is read.
        return request

    def for_output(self, useful: Collection[str]) -> Request:
        """Without the settings that are for other outputs. One settings file serves all, so those are no error."""
        kept = {name: value for name, value in self._from_settings.items() if name in (*useful, *OF_EVERY_JOB)}
        return Request(self._direct, kept)

    def without(self, names: Collection[str]) -> Request:
        """With those options at their defaults."""
        direct = {name: value for name, value in self._direct.items() if name not in names}
        from_settings = {name: value for name, value in self._from_settings.items() if name not in names}
        return Request(direct, from_settings)

    def with_options(self, values: Mapping[str, object]) -> Request:
        """As if those had been given directly."""
        return Request({**self._direct, **values}, self._from_settings)

    def changed(self) -> dict[str, Any]:
        """The options that shape an output, and differ from their defaults."""
        return {name: value for name, value in changed(Options, self.options).items() if name not in OF_EVERY_JOB}

    def given_directly(self) -> list[str]:
        """The names of those that the caller itself changed."""
        return [name for name in self.changed() if name in self._direct]

    def asks_for_workers(self) -> bool:
        """Whether the caller itself did. A settings file may name them for other outputs."""
        return self._direct.get("jobs", 1) != 1 or "scheduler" in self._direct

    @property
    def paths(self) -> list[Path]:
        """Of the logs, casts, tide and settings. They are inputs too, and no output may replace them."""
        sources = list(self.navigation.sources)
        for things in (self.options["svp"], self.options["tide"], self.options["settings"]):
            sources += [Source.of(thing) for thing in as_list(things)]
        return [source.path for source in sources if source.path]
