"""Registers the commands, and turns a refusal into a message and exit code 2."""

import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from crecida import __version__
from crecida.cli.common import PORTABLE, require_linux
from crecida.cli.units import follow_setting, with_units_flag
from crecida.settings.workspace import Workspace
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import CrecidaError

# In the order of --help. Each is the function, or the Typer group `app`, of its own module.
COMMANDS = (
    *("demo", "init", "import_", "run", "serve", "worker", "status", "report", "review"),
    *("acknowledge", "plot", "sql", "joint"),
    *("sample", "read", "fit", "route", "idf", "backtest", "verify", "db"),
)
# These show no quantity, or show the views as they are. `serve` follows the setting alone.
_WITHOUT_UNITS = ("init", "serve", "worker", "sql", "verify")


class _PosixCommand(TyperCommand):
    """Refuses before it has imported or written anything, and still gives its --help."""

    def invoke(self, ctx: Any) -> Any:
        require_linux()
        return super().invoke(ctx)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"crecida {__version__}")
        raise typer.Exit


def options(
    context: typer.Context,
    workspace: Annotated[
        Path,
        typer.Option(
            "--workspace", "-w", metavar="DIR", help="The folder that holds crecida.toml."
        ),
    ] = Path(),
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Keep design floods, IDF curves and dam-safety verdicts current."""
    context.obj = Workspace(workspace.expanduser().resolve())
    follow_setting(context.obj)


def _application(commands: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(options)
    for name in commands:
        module = importlib.import_module(f"crecida.cli.{name}")
        if function := getattr(module, name, None):
            kind = TyperCommand if name in PORTABLE else _PosixCommand
            if name not in _WITHOUT_UNITS:
                function = with_units_flag(function)
            app.command(name.rstrip("_"), cls=kind)(function)
        else:
            for command in module.app.registered_commands:
                command.cls = _PosixCommand
            app.add_typer(module.app, name=name)
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command."""
    if name != "app":
        raise AttributeError(name)
    return _application(COMMANDS)


def _commands_needed(arguments: Sequence[str]) -> Sequence[str]:
    """Only the one that is plainly asked for, since loading them all is slow."""
    words = arguments[2:] if arguments and arguments[0] in ("-w", "--workspace") else arguments
    return [name for name in COMMANDS if name.rstrip("_") in words[:1]] or COMMANDS


def main() -> None:
    # The work is parallel by process; BLAS threads only fight over the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper) and (
        sys.stdout.errors == "strict" or sys.stdout.encoding != "utf-8"
    ):
        # A file named in another encoding, or a terminal without "³", must not lose the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _application(_commands_needed(sys.argv[1:]))(prog_name="crecida")
    except CrecidaError as error:
        print(f"crecida: {TERMINAL.sentence(error.message)}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"crecida: {place}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)
