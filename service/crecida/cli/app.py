"""Registers the commands, and turns a refusal into a message and exit code 2."""

import importlib
import io
import os
import sys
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

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class _PosixCommand(TyperCommand):
    """Refuses before it has imported or written anything, and still gives its --help."""

    def invoke(self, ctx: Any) -> Any:
        require_linux()
        return super().invoke(ctx)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"crecida {__version__}")
        raise typer.Exit


@app.callback()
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


for _name in COMMANDS:
    _module = importlib.import_module(f"crecida.cli.{_name}")
    if hasattr(_module, _name):
        _kind = TyperCommand if _name in PORTABLE else _PosixCommand
        _function = getattr(_module, _name)
        if _name not in _WITHOUT_UNITS:
            _function = with_units_flag(_function)
        app.command(_name.rstrip("_"), cls=_kind)(_function)
    else:
        for _command in _module.app.registered_commands:
            _command.cls = _PosixCommand
        app.add_typer(_module.app, name=_name)


def main() -> None:
    # The work is parallel by process; BLAS threads only fight over the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper) and (
        sys.stdout.errors == "strict" or sys.stdout.encoding != "utf-8"
    ):
        # A file named in another encoding, or a terminal without "³", must not lose the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="crecida")
    except CrecidaError as error:
        print(f"crecida: {TERMINAL.sentence(error.message)}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"crecida: {place}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)
