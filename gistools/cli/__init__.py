"""The command line. Each module of `commands/` is one command, named after it, with a function `command`."""

import pkgutil
import sys
import traceback
from importlib import import_module
from typing import Annotated

import typer

from gistools.cli import commands
from gistools.cli.messages import reporting
from gistools.cli.stopping import stoppable
from gistools.core.errors import GistoolsError
from gistools.core.spelling import FLAGS, spelling_as
from gistools.core.version import __version__

BAD_INPUT = 2


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gistools {__version__}")
        raise typer.Exit


def _gistools(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Forest carbon from tree measurements, and how much it depends on its assumptions.

    Start with `gistools demo demo`. For your own file, run `gistools check FILE`, and then `gistools stems FILE`.
    """


def command_names() -> list[str]:
    names = [module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__)]
    return sorted(names, key=lambda name: (name != "stems", name))


def build_app(names: list[str], *, rich_help: bool = True) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich" if rich_help else None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    app.callback()(_gistools)
    for name in names:
        module = import_module(f"{commands.__name__}.{name.replace('-', '_')}")
        # Without a short help, the list of commands would cut each sentence off at the end of the line.
        purpose = " ".join(module.command.__doc__.partition("\n\n")[0].split())
        needs_arguments = not getattr(module, "NEEDS_NO_ARGUMENTS", False)
        app.command(name, short_help=purpose, no_args_is_help=needs_arguments)(module.command)
    return app


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    names = command_names()
    named = [name for name in names if arguments[:1] == [name]]
    # Rich groups a command's many options into panels, but loading it would double the time of a bare --help.
    wants_panels = bool(named) and (len(arguments) == 1 or "--help" in arguments or "-h" in arguments)
    try:
        with stoppable(), reporting(), spelling_as(FLAGS):
            build_app(named or names, rich_help=wants_panels)(arguments, prog_name="gistools")
    except GistoolsError as error:
        print(f"error: {error}", file=sys.stderr)
        # The frames hold the failed run's database, which the next run of this process could use.
        traceback.clear_frames(error.__traceback__)
        sys.exit(BAD_INPUT)
