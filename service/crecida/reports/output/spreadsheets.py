"""A report's tables as a workbook or as CSV files. Text is never left to be run as a formula."""

import csv
import io
import math
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from crecida import __version__
from crecida.reports.content import Issue
from crecida.reports.document import Datum, Table
from crecida.reports.output.formula_escape import escape_formula
from crecida.reports.translation import Wording

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_SHEET_NAME = 31


def _grid(table: Table, words: Wording) -> Iterator[list[Datum]]:
    """The headings, then the rows. A band takes two columns."""
    headings: list[Datum] = []
    for column in table.columns:
        if column.kind == "band":
            headings.append(words.say("{heading}, lower end", heading=column.heading))
            headings.append(words.say("{heading}, upper end", heading=column.heading))
        else:
            headings.append(column.heading)
    yield headings
    for row in table.rows:
        line: list[Datum] = []
        for cell, column in zip(row.cells, table.columns, strict=True):
            width = 2 if column.kind == "band" else 1
            line.extend(_storable(datum) for datum in (*cell.data, None)[:width])
        yield line


def _storable(datum: Datum) -> Datum:
    if isinstance(datum, str):
        return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", datum)
    if datum is None or math.isnan(datum):
        return None
    if math.isinf(datum):
        return str(datum)
    return int(datum) if float(datum).is_integer() and abs(datum) < 1e15 else float(datum)


def _grids(
    tables: Sequence[Table], issue: Issue, words: Wording, stamp: str
) -> Iterator[tuple[str, Iterable[list[Datum]]]]:
    """A list of the tables, which also names the report, and then each table."""
    seen: Counter[str] = Counter()
    names = []
    for table in tables:
        stem = table.name[: _LONGEST_SHEET_NAME - 4]
        seen[stem] += 1
        names.append(stem if seen[stem] == 1 else f"{stem}_{seen[stem]}")
    contents: list[list[Datum]] = [
        [words.say("Table"), words.say("Contents"), words.say("Notes")],
        ["", _storable(issue.report_id), f"Crecida {__version__}, {words.date(issue.issued_at)}"],
    ]
    if stamp:
        contents.append(["", _storable(stamp), ""])
    for name, table in zip(names, tables, strict=True):
        contents.append([name, _storable(table.caption), _storable(table.note)])
    yield "contents", contents
    for name, table in zip(names, tables, strict=True):
        yield name, _grid(table, words)


def _archive(members: Iterable[tuple[str, bytes]]) -> bytes:
    """Members carry no date, so that equal tables give equal bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members:
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def csv_archive(tables: Sequence[Table], issue: Issue, words: Wording, stamp: str = "") -> bytes:
    members = []
    for name, grid in _grids(tables, issue, words, stamp):
        text = io.StringIO()
        csv.writer(text).writerows([escape_formula(datum) for datum in line] for line in grid)
        # Excel needs the byte-order mark to read accents.
        members.append((f"{name}.csv", text.getvalue().encode("utf-8-sig")))
    return _archive(members)


def workbook(tables: Sequence[Table], issue: Issue, words: Wording, stamp: str = "") -> bytes:
    book = Workbook(write_only=True)
    issued_at = issue.issued_at.astimezone(UTC).replace(tzinfo=None)
    book.properties.creator = f"Crecida {__version__}"
    book.properties.created = book.properties.modified = issued_at
    bold, wrapped = Font(bold=True), Alignment(wrap_text=True, vertical="top")
    for name, grid in _grids(tables, issue, words, stamp):
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        if stamp:  # for a sheet that is printed; a lone & would start a code
            sheet.oddHeader.center.text = str(_storable(stamp)).replace("&", "&&")
        lines = list(grid)
        for number, column in enumerate(zip(*lines[1:200], strict=True), start=1):
            longest = max(len(datum) if isinstance(datum, str) else 0 for datum in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(max(longest + 2, 16), 90)
        for number, line in enumerate(lines):
            cells = [WriteOnlyCell(sheet, datum) for datum in line]
            for cell, datum in zip(cells, line, strict=True):
                if isinstance(datum, str):
                    cell.data_type = "s"  # openpyxl takes "=…" for a formula
                if number == 0:
                    cell.font, cell.alignment = bold, wrapped
            sheet.append(cells)
    stream = io.BytesIO()
    # Workbook.save would stamp the present time on the file.
    ExcelWriter(book, zipfile.ZipFile(stream, "w")).save()
    with zipfile.ZipFile(stream) as written:
        return _archive((name, written.read(name)) for name in written.namelist())
