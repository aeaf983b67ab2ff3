"""Formulas that a program wrote with 0 in place of a result, and that nothing has calculated."""

from collections.abc import Collection, Sequence

from crecida.readers.files.document import Cell, Document, cell_name
from crecida.readers.files.spreadsheets.book import no_result
from crecida.readers.tables.headings import column_heading, parse_heading
from crecida.readers.tables.table import Table
from crecida.settings.idle import listed
from crecida_analysis.messages import Message


def check_formulas(table: Table) -> None:
    """Only those among the table's values count: a row of totals below it refuses nothing."""
    document = table.document
    if not document.facts.doubtful_zeros:
        return
    lines = set(table.lines.tolist())
    if cells := doubtful_cells(document, table.headings, lines):
        if not document.facts.has_results:
            raise document.error("uncalculated_formula", cells[0].line, no_result(cells[0]))
        note_doubtful(document, cells)


def doubtful_cells(
    document: Document, headings: Sequence[str], lines: Collection[int]
) -> list[Cell]:
    read = {p for p, heading in enumerate(headings) if _may_be_read(document, p, heading)}
    zeros = document.facts.doubtful_zeros
    return [cell for cell in zeros if cell.line in lines and cell.column in read]


def note_doubtful(document: Document, cells: Sequence[Cell]) -> None:
    """Beside formulas that have results, a 0 is most likely a result too."""
    if not any(notice.code == "doubtful_formula" for notice in document.notices):
        cause = Message(
            "formulas were read as the 0 that is stored with them, but the workbook asks to be "
            "calculated again: {cells}. Calculate it in a spreadsheet program and save it.",
            cells=listed(list(map(cell_name, cells))),
        )
        document.note("warning", "doubtful_formula", cells[0].line, cause)


def _may_be_read(document: Document, position: int, text: str) -> bool:
    heading = parse_heading(column_heading(document, position, text))
    is_bare = not (heading.quantity or heading.unit or heading.rest)
    is_computed = is_bare and heading.qualities & {"total", "derived"}
    if not text and not document.options.columns:
        return position < 2  # only a table of two columns is read with no headings
    return not (heading.role == "ignore" or "logarithm" in heading.qualities or is_computed)
