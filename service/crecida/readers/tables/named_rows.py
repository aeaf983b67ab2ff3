"""Tables whose rows are known by a name and not by a date, and in which each row stands alone.

A row that cannot be split gets a fault of its own, so that the others can still be used.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from crecida.readers.files import limits
from crecida.readers.files.document import TYPED_SUFFIX, Document
from crecida.readers.files.spreadsheets.book import no_result
from crecida.readers.tables.formulas import doubtful_cells, note_doubtful
from crecida.readers.tables.locate import beneath, delimiters
from crecida.readers.tables.merged_cells import merges_within
from crecida.readers.tables.rows import (
    COMMENT,
    SPACES,
    cut_row,
    is_number,
    note_short_rows,
    open_quote,
    uneven_row,
)
from crecida.settings.idle import listed
from crecida_analysis.messages import Message

_SEARCHED_ROWS = 60
_TYPED = re.compile(rf"(-?\d+\.\d+){TYPED_SUFFIX}")


@dataclass(frozen=True)
class NamedRow:
    line: int
    cells: list[str]
    fault: Message | None = None


@dataclass(frozen=True)
class NamedRows:
    """`headings` have those above them that span several columns; `own_headings` do not."""

    document: Document
    headings: list[str]
    own_headings: list[str]
    heading_line: int
    rows: list[NamedRow]
    point_is_usual: bool


def as_text(cell: str) -> str:
    """Without the mark of a number that came typed from a workbook."""
    return typed[1] if (typed := _TYPED.fullmatch(cell)) else cell


def find_named_rows(document: Document, score: Callable[[list[str]], int]) -> NamedRows | None:
    """The table under the first row of the highest `score`; None if no row scores."""
    lines = document.text.split("\n")
    best = (0, ",", 0)
    for delimiter in (each for each in delimiters(document) if each != SPACES):
        above: list[str] = []
        for place, row in enumerate(islice(_split(document, lines, delimiter), _SEARCHED_ROWS)):
            cells = _uncommented(row.cells)
            if (points := score(cells)) > best[0]:
                best = (points, delimiter, place)
            if _is_beneath(cells, above) and (points := score(beneath(above, cells))) > best[0]:
                best = (points, delimiter, place - 1)
            above = cells
    points, delimiter, header = best
    return (
        _table(document, list(_split(document, lines, delimiter)), header, delimiter)
        if points
        else None
    )


def _uncommented(cells: list[str]) -> list[str]:
    return [cells[0].lstrip("# ") or cells[0], *cells[1:]] if cells else cells


def _is_beneath(row: Sequence[str], headings: Sequence[str]) -> bool:
    """Units, or the headings under one that spans them: words, and none under the first heading."""
    first = next((position for position, heading in enumerate(headings) if heading), len(row))
    is_wide = sum(map(bool, headings)) > 1 and first < len(row)
    return is_wide and any(row) and not row[first].strip("-") and not any(map(is_number, row))


def _split(document: Document, lines: list[str], delimiter: str) -> Iterator[NamedRow]:
    start = 0
    while start < len(lines):
        line, height, fault = lines[start], 1, None
        limits.check_line(document.name, len(line))
        cells = line.split(delimiter)
        limits.check_shape(document.name, len(lines), len(cells))
        if '"' in line:
            if record := _quoted_record(lines[start : start + _SEARCHED_ROWS], delimiter):
                cells, height = record
            else:
                cells, fault = [cell.strip(' "') for cell in cells], open_quote()
        yield NamedRow(start + 1, [" ".join(cell.split()) for cell in cells], fault)
        start += height


def _quoted_record(lines: list[str], delimiter: str) -> tuple[list[str], int] | None:
    """The first record and its lines; None if a stray quote would swallow the rows below it."""
    ended = [*(f"{line}\n" for line in lines), "\n"]
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return None
    swallowed = (rest for cell in cells for rest in cell.split("\n")[1:])
    has_rows = any(
        any(is_number(piece.strip(' "')) for piece in rest.split(delimiter)[1:])
        for rest in swallowed
    )
    return None if has_rows or reader.line_num > len(lines) else (cells, reader.line_num)


def _table(document: Document, rows: list[NamedRow], header: int, delimiter: str) -> NamedRows:
    headings = own = _uncommented(rows[header].cells)
    first = header + 1
    upper = rows[header - 1].cells if header else []
    if _spans(upper, own):
        headings = beneath(upper, own)
    while first < min(len(rows), header + 3) and _is_beneath(below := rows[first].cells, own):
        headings, own = beneath(headings, below), _lowest(own, below)
        first += 1
    own = (own + [""] * len(headings))[: len(headings)]
    repeated = [list(filter(None, row.cells)) for row in rows[:first]]
    body, comments = [], []
    for row in rows[first:]:
        filled = list(filter(None, row.cells))
        if filled and COMMENT.match(row.cells[0]):
            comments += [str(row.line)] * (len(filled) > 1)
        elif any(map(str.isalnum, "".join(filled))) and filled not in repeated:
            body.append(row)
    if comments:
        cause = Message(
            "rows that start with # were left out: lines {lines}.", lines=listed(comments)
        )
        document.note("info", "rows_left_out", None, cause)
    _fill_merges(document, body, len(rows), len(rows[header].cells))
    fitted = _fitted(document, body, headings, len(rows[header].cells))
    fitted = _with_formulas_checked(document, fitted, headings)
    return NamedRows(document, headings, own, rows[header].line, fitted, delimiter == ",")


def _fill_merges(document: Document, body: list[NamedRow], height: int, width: int) -> None:
    """A cell merged down several rows is true of each, whether it is a word or a number."""
    by_line = {row.line: row.cells for row in body}
    size = len(document.text)
    for merge in merges_within(document, height, width):
        if (top := by_line.get(merge.line)) is None or merge.column >= len(top):
            continue
        size += len(top[merge.column]) * (merge.last_line - merge.line)
        limits.check_unpacked(document.name, size)
        for line in range(merge.line + 1, merge.last_line + 1):
            if merge.column < len(cells := by_line.get(line, [])):
                cells[merge.column] = cells[merge.column] or top[merge.column]


def _with_formulas_checked(
    document: Document, rows: list[NamedRow], headings: list[str]
) -> list[NamedRow]:
    if not document.facts.doubtful_zeros:
        return rows
    cells = doubtful_cells(document, headings, {row.line for row in rows})
    if cells and document.facts.has_results:
        note_doubtful(document, cells)
        return rows
    faults = {cell.line: no_result(cell) for cell in reversed(cells)}
    return [replace(row, fault=row.fault or faults.get(row.line)) for row in rows]


def _spans(upper: Sequence[str], headings: Sequence[str]) -> bool:
    """Unlike a title, a row of groups is as wide as the table, and has more than a first cell."""
    filled = [cell for cell in upper if cell]
    is_label = any(is_number(cell) or cell.endswith(":") for cell in filled)
    return len(upper) == len(headings) and any(upper[1:]) and not is_label


def _lowest(upper: list[str], lower: list[str]) -> list[str]:
    width = max(len(upper), len(lower))
    padded = ((row + [""] * width)[:width] for row in (upper, lower))
    return [below.strip("-=_: ") or above for above, below in zip(*padded, strict=True)]


def _fitted(
    document: Document, rows: list[NamedRow], headings: list[str], written: int
) -> list[NamedRow]:
    """A cell too many or too few moves the others into the wrong columns."""
    width = len(headings)
    headed = max(position for position, heading in enumerate(headings) if heading) + 1
    wide = [row.cells for row in rows if sum(map(bool, row.cells)) > 1]
    usual = Counter(map(len, wide)).most_common(1)[0][0] if wide else written
    # Some programs leave out the empty cells at the end of every row.
    is_trimmed = all(cells[-1] for cells in wide)
    unended = document.text.count("\n") + 1
    fitted, short_lines = [], []
    for row in rows:
        count, fault = len(row.cells), row.fault
        is_spare = count > max(written, usual) or (count > written and len(wide) == 1)
        has_more = any(row.cells[width:]) or (
            document.sheet is None and any(map(is_number, row.cells[headed:]))
        )
        is_short = count < headed and sum(map(bool, row.cells)) > 1
        if is_short and row.line == unended:
            fault = cut_row()
        elif is_spare or has_more or (is_short and not is_trimmed):
            fault = fault or uneven_row(count, headed)
        elif is_short:
            short_lines.append(row.line)
        fitted.append(replace(row, cells=(row.cells + [""] * width)[:width], fault=fault))
    note_short_rows(document, short_lines)
    return fitted
