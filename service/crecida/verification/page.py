"""The generated part of docs/verification.md."""

from collections.abc import Callable, Iterator, Sequence

from crecida.verification import tables
from crecida.verification.cases import all_checks, skipped_cases

# The recomputed figure stands for Crecida's, whose last digits differ between processors.
_COLUMNS = [tables.HEADINGS.index(name) for name in ("case", "printed", "recomputed", "print")]


def blocks(table: Callable[[Sequence[str], Sequence[Sequence[str]]], str]) -> Iterator[str]:
    """Markdown, with each table written by `table` from its headings and rows."""
    checks, skipped = all_checks(), skipped_cases()
    yield tables.closing_line(checks, skipped) + "\n"
    _, headings, rows = tables.totals(checks, skipped)
    yield table([heading.capitalize() for heading in headings], rows)
    yield "## Cases that differ from print\n"
    for source, _, rows in tables.case_tables(checks, every_case=False):
        yield f"### {source}\n"
        shown = [[row[column] for column in _COLUMNS] for row in rows]
        yield table(("Case", "Printed", "Recomputed", "Reason"), shown)
    yield "### Reasons\n"
    yield "".join(f"{at}. {reason}\n" for at, reason in enumerate(tables.reasons(checks), 1))
    yield "## Skipped cases\n"
    yield "".join(f"- {line}\n" for line in tables.skipped_lines(skipped))
