"""The flags of a command, from the declarations of its options."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import typer
from typer.models import OptionInfo

from ..options import Flag, Group, Option, checked, declared, flag_of

Command = Callable[..., None]


def typer_option(group: Group, name: str) -> OptionInfo:
    option = declared(group)[name]
    flag = flag_of(name, option)
    if _shows_its_opposite(option):
        flag = f"{flag}/{_opposite(flag)}"
    return typer.Option(
        flag, help=option.description, metavar=option.unit, rich_help_panel=option.panel, show_default=False
    )


def with_flags(group: Group) -> Callable[[Command], Command]:
    """Give a command with `**given` a flag for each option of the group.

    The command gets only those that were typed, checked and under their names in Python. So it can tell `--draft 0`
    from no `--draft` at all, and the first wins over a settings file.
    """
    options = declared(group)

    def decorate(command: Command) -> Command:
        signature = inspect.signature(command)
        *own, _ = signature.parameters.values()

        @functools.wraps(command)
        def run(**typed: Any) -> None:
            arguments = {parameter.name: typed[parameter.name] for parameter in own}
            for name, option in options.items():
                if typed.get(f"no_{name}"):
                    arguments[name] = False
                elif typed[name] not in (None, [], ()):
                    arguments[name] = checked(option, typed[name], flag_of(name, option))
            command(**arguments)

        run.__signature__ = signature.replace(parameters=[*own, *_parameters(group)])  # type: ignore[attr-defined]
        return run

    return decorate


def _parameters(group: Group) -> Iterator[inspect.Parameter]:
    for name, option in declared(group).items():
        yield _parameter(name, option.typed_as, typer_option(group, name))
        if isinstance(option, Flag) and not _shows_its_opposite(option):
            # It only serves to overrule a settings file, so the help leaves it out.
            opposite = typer.Option(_opposite(flag_of(name, option)), hidden=True)
            yield _parameter(f"no_{name}", bool, opposite)


def _parameter(name: str, typed_as: Any, flag: OptionInfo) -> inspect.Parameter:
    annotation = Annotated[typed_as | None, flag]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _shows_its_opposite(option: Option) -> bool:
    return isinstance(option, Flag) and option.default is not False


def _opposite(flag: str) -> str:
    return "--no-" + flag.removeprefix("--")
