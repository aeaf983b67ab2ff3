"""What the commands share: the workspace, and how results are printed."""

import csv
import importlib
import io
import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import typer

from crecida.cli.units import us_keys, with_us_columns
from crecida.reports.output.formula_escape import NUMBER, escape_formula
from crecida.settings.workspace import Workspace
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import CrecidaError, InputError, Message, Notice

if TYPE_CHECKING:
    from crecida_analysis.marginals import Estimate

# These can do without a database, so they also work on Windows.
PORTABLE = ("init", "read", "fit", "route", "idf", "backtest", "verify")

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def workspace_of(context: typer.Context) -> Workspace:
    workspace: Workspace = context.find_root().obj
    return replace(workspace, units=TERMINAL.flag)


def require_linux() -> None:
    try:
        for module in ("fcntl", "pwd"):
            importlib.import_module(module)
    except ImportError:
        message = Message(
            "This command needs Linux, so run it on a Linux machine or in WSL (Windows"
            " Subsystem for Linux); only these work here: {commands}.",
            commands=", ".join(PORTABLE).replace("backtest", "backtest FILE"),
        )
        raise CrecidaError("needs_linux", message) from None


def printable(text: object) -> str:
    """Users' text must not drive the terminal."""
    return _CONTROL.sub(" ", str(text))


def printable_lines(message: Message, variable: str | None = None) -> str:
    """Only the message's own lines are kept, such as those of a command to copy."""
    return TERMINAL.sentence(message.map_text(printable), variable)


def print_sentence(message: Message) -> None:
    print(printable_lines(message))


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None
) -> None:
    """Aligned columns that are never cut or wrapped, so that a number cannot lose digits."""
    cells = [["" if cell is None else printable(cell) for cell in row] for row in rows]
    columns = [[row[i] for row in cells] for i in range(len(headings))]
    widths = [max(map(len, [h, *column])) for h, column in zip(headings, columns, strict=True)]
    numeric = [all(NUMBER.fullmatch(cell) for cell in column if cell) for column in columns]
    if title:
        print(printable(title))
    for row in [list(map(printable, headings)), ["-" * width for width in widths], *cells]:
        padded = (
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        )
        print("  ".join(padded).rstrip())


def period_text(years: float, against_yr: float | None = None) -> str:
    """An estimated return period, rounded as in the reports."""
    from crecida.reports.translation import NO_BREAK, Wording

    return Wording("en_US").period(years, against_yr).replace(f">{NO_BREAK}", "over ")


def print_json(value: object) -> None:
    escaped = (sys.stdout.encoding or "").lower() != "utf-8"
    print(json.dumps(_json_ready(value), indent=2, ensure_ascii=escaped, allow_nan=False))


def _json_ready(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _json_ready(item) for key, item in {**value, **us_keys(value)}.items()}
    if isinstance(value, list | tuple):
        return [_json_ready(item) for item in value]
    if isinstance(value, Decimal):
        whole = value.is_finite() and value == value.to_integral_value()
        return int(value) if whole else _json_ready(float(value))
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)  # JSON has no such number; PostgreSQL's to_json does the same
    if hasattr(value, "tolist"):
        return _json_ready(value.tolist())
    if hasattr(value, "isoformat"):
        return value.isoformat()
    return value if value is None or isinstance(value, int | float | str) else str(value)


def print_csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # In a file or a pipe, an escaped name would be another station's.
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerows(map(escape_formula, line) for line in with_us_columns(headings, rows))


def print_notices(
    notices: Iterable[Notice], subject: str | None = None, variable: str | None = None
) -> None:
    for notice in notices:
        named = not subject or str(notice.message).startswith((f"{subject}:", f"{subject}, line"))
        about = "" if named else f"{subject}: "
        text = printable_lines(notice.message, variable)
        print(f"{TERMINAL.severity(notice.severity)}: {printable(about)}{text}", file=sys.stderr)


def default_estimate(context: typer.Context) -> "Estimate":
    """Of a command that needs no workspace, but follows the one that it is run in."""
    workspace = workspace_of(context)
    if not workspace.settings_file.is_file():
        return "single_fit"
    try:
        return workspace.load_settings().estimate
    except InputError as refusal:
        message = Message(
            "The workspace's estimate is not known, so the single fit gives the design values."
            " Give --estimate to choose. {reason}",
            reason=refusal.message,
        )
        print_notices([Notice("warning", refusal.code, message)])
        return "single_fit"
