"""`crecida verify`: the published cases, recomputed."""

import textwrap
from typing import Annotated

import typer

from crecida.cli.common import print_json, print_table
from crecida.cli.flags import AsJson


def verify(
    as_json: AsJson = False,
    every_case: Annotated[
        bool, typer.Option("--all", help="List every case, not only those that fail or differ.")
    ] = False,
    only_skipped: Annotated[
        bool, typer.Option("--skipped", help="List only the published cases that are not checked.")
    ] = False,
) -> None:
    """Recompute the published cases and show the differences. Needs no workspace."""
    from crecida.verification import tables
    from crecida.verification.cases import all_checks, skipped_cases

    skipped = skipped_cases()
    if only_skipped:
        if as_json:
            print_json([vars(case) for case in skipped])
        else:
            _print_list("Skipped", [f"- {line}" for line in tables.skipped_lines(skipped)])
        return
    checks = all_checks()
    if as_json:
        print_json([{**vars(check), "passed": check.passed} for check in checks])
    else:
        for title, headings, rows in tables.case_tables(checks, every_case=every_case):
            print_table(headings, rows, title)
            print()
        numbered = enumerate(tables.reasons(checks), 1)
        _print_list("Why the print differs", [f"[{at}] {reason}" for at, reason in numbered])
        _print_list("Skipped", [f"- {line}" for line in tables.skipped_lines(skipped)])
        title, headings, rows = tables.totals(checks, skipped)
        print_table(headings, rows, title)
        print(f"\n{tables.closing_line(checks, skipped)}")
    if not all(check.passed for check in checks):
        raise typer.Exit(1)


def _print_list(title: str, lines: list[str]) -> None:
    print(
        title, *(textwrap.fill(line, 100, subsequent_indent="    ") for line in lines), "", sep="\n"
    )
