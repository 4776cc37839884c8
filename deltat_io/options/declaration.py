"""How an option is declared, once, for the command, for Python, for settings files and for an output's history.

Options that belong together are a `TypedDict`, here called a group. Each key has its type, and an `Option` that holds
the rest:

    class GateOptions(TypedDict, total=False):
        max_depth: Annotated[float | None, Number("Leave out what is deeper.", unit="M")]

A larger group inherits from smaller ones. A function takes `**options: Unpack[Group]`, so mypy knows its keywords, and
`resolved` turns them into checked values, with the default of each that was not given.
"""

from __future__ import annotations

import difflib
import inspect
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeVar, cast

from ..errors import OptionError, UnknownOptionError

Group = type[Mapping[str, object]]
"""A `TypedDict` of options."""

G = TypeVar("G", bound=Mapping[str, object])
F = TypeVar("F", bound=Callable[..., object])

_HELP_WIDTH = 100


@dataclass(frozen=True)
class Option:
    """An option that takes any value. Its subclasses in `kinds` check theirs."""

    help: str
    _: KW_ONLY
    default: Any = None
    unit: str | None = None
    """What the command's help shows for the value: M, DEG, FILE."""
    panel: str | None = None
    """The heading under which the command's help lists it."""
    flag: str | None = None
    """Only if it is not the option's name with dashes."""

    typed_as: ClassVar[Any] = str
    """What the command line makes of its text. A list makes the flag repeatable."""

    def read(self, value: Any) -> Any:
        """The value in the one form that the code uses. Reading that again changes nothing.

        A wrong value raises a `ValueError` whose text goes on from the option's name: "takes a number, not 'x'".
        """
        return value

    def from_folder(self, value: Any, folder: Path) -> Any:
        """A settings file's value, with any paths in it starting from that folder."""
        return value

    @property
    def description(self) -> str:
        if not self.default:
            return self.help
        return f"{self.help} Default: {self.default}."


def declared(group: Group) -> dict[str, Option]:
    """The options of a group by name, in order. Its module must not import `annotations` from `__future__`."""
    return {name: annotation.__metadata__[0] for name, annotation in group.__annotations__.items()}


def flag_of(name: str, option: Option) -> str:
    return option.flag or "--" + name.replace("_", "-")


def checked(option: Option, value: object, spelling: str) -> Any:
    """The value as `option` reads it. An error names the option as the user spelt it."""
    try:
        return option.read(value)
    except ValueError as error:
        raise OptionError(f"{spelling} {error}") from None


def require_known(names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name in known:
            continue
        if similar := difflib.get_close_matches(name, known, n=1):
            raise UnknownOptionError(f"there is no option {name} here. Did you mean {similar[0]}?")
        raise UnknownOptionError(f"there is no option {name} here. There are {', '.join(known)}")


def resolved(group: type[G], given: Mapping[str, object]) -> G:
    """Every option of the group: its checked value if one is given, and else its default. None is not a value."""
    options = declared(group)
    require_known(given, options)
    values = {}
    for name, option in options.items():
        if given.get(name) is None:
            values[name] = option.default
        else:
            values[name] = checked(option, given[name], name)
    return cast(G, values)


def changed(group: Group, values: Mapping[str, object]) -> dict[str, Any]:
    """Those of the group's options whose resolved values differ from their defaults."""
    found = {}
    for name, option in declared(group).items():
        value = values[name]
        if value is None:
            continue
        if option.default is None or value != option.default:
            found[name] = value
    return found


def lists_options(group: Group) -> Callable[[F], F]:
    """For a function with `**options`: show each in its signature and its docstring, for `help()` and notebooks."""

    def decorate(function: F) -> F:
        signature = inspect.signature(function)
        *own, catch_all = signature.parameters.values()
        options = declared(group)
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
            for name, option in options.items()
            if name not in signature.parameters
        ]
        function.__signature__ = signature.replace(parameters=[*own, *keywords, catch_all])  # type: ignore[attr-defined]
        lines = [_help_line(name, option) for name, option in options.items()]
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Options:", *lines])
        return function

    return decorate


def _help_line(name: str, option: Option) -> str:
    text = f"{name}: {option.description}"
    return textwrap.fill(text, _HELP_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
