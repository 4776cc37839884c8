"""Settings files: options in TOML, so that a boat's offsets and a survey's logs are typed once."""

from __future__ import annotations

import os
import tomllib
from pathlib import Path
from typing import Any

from ..errors import FormatError, OptionError, UnknownOptionError
from ..text import decoded
from .declaration import Group, Option, checked, declared, flag_of, require_known

_LARGEST_FILE = 1 << 20
"""Bytes. It keeps a sonar file that was named by mistake from being read whole."""


def read_settings(path: str | os.PathLike[str], group: Group) -> dict[str, Any]:
    """The checked values of the options in one file. Paths start from its folder."""
    path = Path(path)
    options = declared(group)
    values = {}
    for key, value in _table_in(path).items():
        name = _name_of(key, value, options, path)
        if name in values:
            raise OptionError(f"{path}: {name} is given twice")
        try:
            located = options[name].from_folder(value, path.parent)
        except ValueError as error:
            raise OptionError(f"{path}: {key} {error}") from None
        values[name] = checked(options[name], located, f"{path}: {key}")
    return values


def _table_in(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise FormatError(f"{path} is over 1 MiB, so it is no settings file")
    text = decoded(data).replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise FormatError(
            f"{path}: not TOML: {error}. Write one option a line, as in draft = 0.6 or svp = 'cast.svp'"
        ) from None


def _name_of(key: str, value: object, options: dict[str, Option], path: Path) -> str:
    """A key is an option's name, or its flag without the two dashes."""
    for name, option in options.items():
        if key.replace("_", "-") in (name.replace("_", "-"), flag_of(name, option).removeprefix("--")):
            return name
    try:
        require_known([key], options)
    except UnknownOptionError as error:
        if isinstance(value, dict):
            raise UnknownOptionError(f"{path}: options stand under no heading. Remove the line [{key}]") from None
        raise UnknownOptionError(f"{path}: {error}") from None
    return key
