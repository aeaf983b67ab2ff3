"""`crecida sql`: one read-only query."""

import json
import sys
from collections import Counter
from typing import Annotated

import typer

from crecida.cli.common import print_csv, print_json, print_table
from crecida.cli.db import database_of


def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(help="The query, or - to read it from standard input.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print a list of objects.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
) -> None:
    """Query the views, as in "SELECT * FROM dam_safety". It cannot write."""
    if as_json and as_csv:
        raise typer.BadParameter("give --json or --csv, not both")

    from crecida.store.admin.read_only import run_read_only

    text = sys.stdin.read() if query == "-" else query
    with database_of(context) as database:
        answer = run_read_only(database.engine, text)
    if as_json:
        keys = _distinct(answer.columns)
        print_json([dict(zip(keys, row, strict=True)) for row in answer.rows])
    else:
        show = print_csv if as_csv else print_table
        show(answer.columns, [[_cell(value) for value in row] for row in answer.rows])


def _distinct(columns: list[str]) -> list[str]:
    """A query may repeat a column's name, and an object would keep only the last."""
    seen: Counter[str] = Counter()
    keys = []
    for name in columns:
        seen[name] += 1
        keys.append(name if seen[name] == 1 else f"{name}:{seen[name]}")
    return keys


def _cell(value: object) -> object:
    if isinstance(value, bool | dict | list):
        return json.dumps(value, ensure_ascii=False, default=str)
    return f"\\x{value.hex()}" if isinstance(value, bytes) else value
