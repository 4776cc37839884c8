"""The `deltat` command. Only this package imports Typer and Rich."""

import importlib
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from .. import plugins
from ..version import VERSION
from .guard import guarded, interrupt_on_signals, printable_usage_errors

_PANELS = {
    "Files": {"demo": "demo", "info": "files", "check": "files", "copy": "copy", "dump": "files", "build": "files"},
    "Results": {"convert": "convert", "plot": "convert", "calibrate": "calibrate"},
    "Live": {"listen": "live", "head": "live", "sensor": "live", "simulate": "simulate"},
    "Reuse": {"schema": "schema"},
}
"""The module of each command. Only that of the one that runs is imported."""


def _plain_type(shown: str) -> str:
    """What the help shows for a value: N for a number, the choices if there are some, and no Python type."""
    if shown in ("<int>", "<float>"):
        return "N"
    is_python_type = "<" in shown and "|" not in shown
    return "" if is_python_type else shown.strip("<>")


class _PlainHelp:
    """Typer's help shows a Python type, such as `<list[str]>`, for whatever has no name for its value."""

    def format_help(self, context: Any, formatter: Any) -> None:
        for parameter in self.get_params(context):  # type: ignore[attr-defined]
            if hasattr(parameter, "display_type_rich"):
                plain = _plain_type(parameter.display_type_rich(context) or "")
                parameter.display_type_rich = lambda ctx, plain=plain: plain
        super().format_help(context, formatter)  # type: ignore[misc]


class _Command(_PlainHelp, TyperCommand):
    pass


class _Group(_PlainHelp, TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return [name for modules in _PANELS.values() for name in modules]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        known = self.list_commands(ctx)
        needed = [cmd_name] if cmd_name in known else known  # For a misspelt one, Typer suggests the nearest.
        for panel, modules in _PANELS.items():
            for name, module in modules.items():
                if name in needed and name not in self.commands:
                    self.add_command(_imported_command(name, module=module, panel=panel), name)
        return self.commands.get(cmd_name)

    def invoke(self, ctx: Any) -> Any:
        with printable_usage_errors():
            return super().invoke(ctx)


def _imported_command(name: str, module: str, panel: str) -> Any:
    function = getattr(importlib.import_module(f"{__name__}.{module}"), name)
    holder = typer.Typer(add_completion=False, rich_markup_mode="markdown")
    holder.command(cls=_Command, rich_help_panel=panel)(guarded(function))
    return typer.main.get_command(holder)


app = typer.Typer(
    cls=_Group,
    help="Read, check, edit and convert Imagenex DeltaT and EdgeTech JSF sonar data. Start with: deltat demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"deltat {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
    plugin: Annotated[
        list[Path] | None,
        typer.Option(
            envvar=plugins.VARIABLE,
            exists=True,
            dir_okay=False,
            metavar="FILE.py",
            help="Run this first, to register your own messages.",
        ),
    ] = None,
) -> None:
    guarded(plugins.load)(plugin or [])


def main() -> None:
    interrupt_on_signals()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A file's name may not fit the console's code page.
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="deltat")
