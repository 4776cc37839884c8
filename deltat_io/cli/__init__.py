"""The `deltat` command. Only this package imports Typer and Rich."""

import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from .. import plugins
from ..version import VERSION
from . import convert, copy, demo, files, live, options, schema, simulate
from .guard import guarded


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
    pass


app = typer.Typer(
    cls=_Group,
    help="Read, check, edit and convert Imagenex DeltaT and EdgeTech JSF sonar data. Start with: deltat demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)

for _panel, _commands in {
    "Files": (demo.demo, files.info, files.check, copy.copy, files.dump, files.build),
    "Results": (convert.convert, convert.plot),
    "Live": (live.listen, live.head, live.sensor, simulate.simulate),
    "Reuse": (schema.schema,),
}.items():
    for _command in _commands:
        app.command(cls=_Command, rich_help_panel=_panel)(guarded(_command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"deltat {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, options.flag("--version", "Print the version.", callback=_print_version, is_eager=True)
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
