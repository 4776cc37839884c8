"""The `deltat` command. Only this package imports Typer and Rich."""

import importlib
import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from .. import plugins
from ..version import VERSION
from .guard import guarded

_PANELS = {
    "Files": {"demo": "demo", "info": "files", "check": "files", "copy": "copy", "dump": "files", "build": "files"},
    "Results": {"convert": "convert", "plot": "convert"},
    "Live": {"listen": "live", "head": "live", "sensor": "live", "simulate": "simulate"},
    "Reuse": {"schema": "schema"},
}
"""The module of each command. Only that of the one that runs is imported."""


class _PlainHelp:
    """Typer's help shows a Python type, such as `<list[str]>`, for whatever has no name for its value."""

    def format_help(self, context: Any, formatter: Any) -> None:
        for parameter in self.get_params(context):  # type: ignore[attr-defined]
            if hasattr(parameter, "display_type_rich"):
                shown = parameter.display_type_rich(context) or ""
                plain = {"<int>": "N", "<float>": "N"}.get(shown, "" if "<" in shown and "|" not in shown else shown)
                parameter.display_type_rich = lambda ctx, plain=plain: plain.strip("<>")
        super().format_help(context, formatter)  # type: ignore[misc]


class _Command(_PlainHelp, TyperCommand):
    pass


class _Group(_PlainHelp, TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return [name for modules in _PANELS.values() for name in modules]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        is_known = cmd_name in self.list_commands(ctx)  # If not, all are needed, for a suggestion.
        for panel, modules in _PANELS.items():
            for name in (modules.keys() & {cmd_name} if is_known else modules.keys()) - self.commands.keys():
                function = getattr(importlib.import_module(f"{__name__}.{modules[name]}"), name)
                one = typer.Typer(add_completion=False, rich_markup_mode="markdown")
                one.command(cls=_Command, rich_help_panel=panel)(guarded(function))
                self.add_command(typer.main.get_command(one), name)
        return self.commands.get(cmd_name)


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
    # As Ctrl-C does, so that unfinished outputs are removed and links are closed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A file's name may not fit the console's code page.
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="deltat")
