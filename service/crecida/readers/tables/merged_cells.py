"""Cells merged down a table of values.

A workbook keeps a merged cell in its first row alone. A label, such as a station, a year or a flag,
is true of every row that it spans. A measurement is not, and so it is never repeated.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from crecida.readers.cells.date_spellings import MONTHS
from crecida.readers.cells.numbers import TRACES
from crecida.readers.files import limits
from crecida.readers.files.document import Cell, Document, Merge, cell_name, shown
from crecida.readers.files.spreadsheets.book import damaged
from crecida.readers.tables.headings import Heading, declared_heading, may_head_dates, parse_heading
from crecida.readers.tables.units import is_unit, parse_unit
from crecida.readers.tables.vocabulary import KEY_ROLES
from crecida.settings.idle import listed
from crecida.settings.names import fold
from crecida_analysis.messages import Message

_SEARCHED_ROWS = 300
_NUMBER = re.compile(r"[<>≤≥~±+\-−\s(]*[.,]?\d")
_TYPED_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_DIGIT = re.compile(r"\d")


def with_merges_filled(document: Document) -> Document:
    """Titles and headings stay as they are, and so do rows that hold nothing of their own."""
    if not document.facts.merges:
        return document
    sheet = _Sheet(document)
    if not sheet.keys:
        return document
    sheet.fill()
    if not sheet.changes:
        return document
    return replace(document, text=sheet.text(), facts=replace(document.facts, merges=()))


def merges_within(document: Document, height: int, width: int) -> Iterator[Merge]:
    """Cut to the sheet. Merges do not overlap, so together they cover no more than it."""
    covered = 0
    for merge in document.facts.merges:
        if 0 < merge.line <= min(height, merge.last_line) and merge.column < width:
            last_line = min(merge.last_line, height)
            last_column = max(merge.column, min(merge.last_column, width - 1))
            covered += (last_line - merge.line + 1) * (last_column - merge.column + 1)
            if covered > 2 * height * width:
                raise damaged(document.name)
            yield merge._replace(last_line=last_line, last_column=last_column)


def _meaning(upwards: Sequence[Heading], is_key: bool) -> Heading:
    """Of a column, from its cells among the headings."""
    for place, heading in enumerate(upwards):
        # `Duración` above 10, 30 and 60, or `Estación` above names, heads measurements.
        spans = any(below.rest or below.unit or below.duration_min for below in upwards[:place])
        if heading.quantity or heading.month or (heading.role and (is_key or not spans)):
            return heading
    return upwards[0] if upwards else Heading()


class _Sheet:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.lines = ["", *document.text.split("\n")]  # by their numbers
        self.width = document.text.partition("\n")[0].count("\t") + 1
        self.changes: dict[int, list[str | None]] = {}  # by column, then by line
        self.size = len(document.text)
        self.headings: list[Heading] = []
        self.keys: list[int] = []
        self.first = 1  # the first line of values
        self._find_headings()

    def cell(self, line: int, column: int) -> str:
        changed = self.changes[column][line] if column in self.changes else None
        if changed is not None:
            return changed
        cells = self.lines[line].split("\t", column + 1)
        return cells[column] if column < len(cells) else ""

    def change(self, line: int, column: int, cell: str) -> None:
        if column not in self.changes:
            self.changes[column] = [None] * len(self.lines)
        self.changes[column][line] = cell

    def text(self) -> str:
        for line, text in enumerate(self.lines):
            changed = {p: c for p, cells in self.changes.items() if (c := cells[line]) is not None}
            if changed:
                self.lines[line] = "\t".join(map(changed.get, range(self.width), text.split("\t")))
        return "\n".join(self.lines[1:])

    def _heading(self, cell: str) -> Heading:
        cell = cell.strip()
        if not cell or cell.endswith(":"):
            return Heading()
        cell = declared_heading(self.document, cell)
        if is_unit(cell):
            return Heading(unit=parse_unit(cell))  # and `m` is no rank
        return parse_heading(cell)

    def _find_headings(self) -> None:
        """They run from just above the last row that names a key to the first row of values."""
        block: list[list[Heading]] = []
        declared = self.document.options.columns
        given = {int(key) - 1: parse_heading(to) for key, to in declared.items() if key.isdecimal()}
        given = {position: to for position, to in given.items() if 0 <= position < self.width}
        self.keys = [position for position, to in given.items() if to.role in KEY_ROLES]
        above = [Heading()] * self.width
        for line, text in enumerate(self.lines[1:_SEARCHED_ROWS], 1):
            self.first = line
            if self._has_key(line):
                break
            cells = (text.split("\t") + [""] * self.width)[: self.width]
            row = list(map(self._heading, cells))
            keys = [position for position, each in enumerate(row) if each.role in KEY_ROLES]
            if not keys:  # beside a year, `Data` may be English
                keys = [position for position, cell in enumerate(cells) if may_head_dates(cell)][:1]
                row = [Heading(role="time") if p in keys else each for p, each in enumerate(row)]
            if keys and sum(map(bool, cells)) > 1:
                self.keys, block = keys, [above]
            block.append(above := row)
        for position in range(self.width):
            column = [row[position] for row in reversed(block) if row[position] != Heading()]
            self.headings.append(given.get(position) or _meaning(column, position in self.keys))
        self.keys = [p for p, heading in enumerate(self.headings) if heading.role in KEY_ROLES]

    def _keys_of(self, line: int) -> list[str]:
        return [self.cell(line, key) for key in self.keys]

    def _has_key(self, line: int) -> bool:
        cells = self._keys_of(line)
        return any(len(c) < 40 and (_DIGIT.search(c) or fold(c) in MONTHS) for c in cells if c)

    def fill(self) -> None:
        merges = list(merges_within(self.document, len(self.lines) - 1, self.width))
        merges = [merge for merge in merges if merge.line >= self.first]
        merges.sort(key=lambda merge: merge.column not in self.keys)
        kept, left_out = [], []
        for merge in merges:
            cell = self.cell(merge.line, merge.column)
            below = [n for n in range(merge.line + 1, merge.last_line + 1) if self._is_own(n)]
            heading = self.headings[merge.column]
            is_number = _NUMBER.match(cell) and not _TYPED_DATE.match(cell)
            if heading.role or not (is_number or fold(cell) in TRACES):
                if cell and any(map(self._has_key, (merge.line, *below))):
                    self._repeat(cell, merge.column, below)
            elif is_number and self._spans_values(merge, below):
                name = f"{cell_name(Cell(merge.line, merge.column))} ({shown(cell)})"
                if self._may_be_a_total(heading):
                    self.change(merge.line, merge.column, "")
                    left_out.append((merge.line, name))
                else:
                    kept.append((merge.line, name))
        self._note(kept, left_out)

    def _is_own(self, line: int) -> bool:
        return bool(self.lines[line].strip())

    def _repeat(self, cell: str, column: int, lines: Sequence[int]) -> None:
        self.size += len(cell) * len(lines)
        limits.check_unpacked(self.document.name, self.size)
        for line in lines:
            if not self.cell(line, column):
                self.change(line, column, cell)

    def _spans_values(self, merge: Merge, below: Sequence[int]) -> bool:
        """Whether it covers other days or years, and not just room that the layout gave it."""
        heading = self.headings[merge.column]
        is_summary = heading.qualities & {"total", "mean", "min"} and not heading.quantity
        if is_summary or "annual" in heading.qualities or not self._has_key(merge.line):
            return False
        own = self._keys_of(merge.line)
        beside = self.headings[merge.column + 1 : merge.last_column + 1]
        return any(each.month or each.rest.isdigit() for each in beside) or any(
            self._has_key(line) and self._keys_of(line) != own for line in below
        )

    def _may_be_a_total(self, heading: Heading) -> bool:
        """The rain of several days would pass for the largest day's."""
        roles = {each.role for each in self.headings}
        has_days = "day" in roles or ("time" in roles and not roles & {"year", "water_year"})
        has_days = has_days or ("month" in roles and heading.rest.isdigit())
        is_other = heading.quantity not in (None, "rain", "depth", "value")
        return has_days and not is_other and not heading.qualities & {"max", "peak", "cumulative"}

    def _note(self, kept: list[tuple[int, str]], left_out: list[tuple[int, str]]) -> None:
        if kept:
            cause = Message(
                "numbers in merged cells were read for the first row and column only: {cells}. If "
                "they belong elsewhere, unmerge the cells and put each in its place.",
                cells=listed([name for _, name in kept]),
            )
            self.document.note("warning", "merged_number", kept[0][0], cause)
        if left_out:
            cause = Message(
                "numbers in cells merged over several days may be totals, and were left out: "
                "{cells}. If one is a single day's, unmerge the cell and put it on that day.",
                cells=listed([name for _, name in left_out]),
            )
            self.document.note("warning", "merged_number", left_out[0][0], cause)
