"""Text into rows, and the rows under the headings into columns."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from crecida.readers.cells.date_spellings import MONTHS
from crecida.readers.cells.numbers import is_missing
from crecida.readers.files import limits
from crecida.readers.files.document import Document, shown
from crecida.readers.tables.table import SEPARATOR, Cells, no_rows
from crecida.readers.tables.vocabulary import ROLES
from crecida.settings.idle import listed
from crecida.settings.names import fold
from crecida_analysis.arrays import Ints
from crecida_analysis.messages import Message

SPACES = " "  # as a delimiter: any run of blanks
_CHUNK_CHARACTERS = 1 << 17
_BLOCK_ROWS = 2048
_OTHER_BYTES = {
    delimiter: bytes(set(range(256)) - {ord(delimiter), ord("\n")}) for delimiter in ",;\t|"
}
_SUMMARY = re.compile(
    r"\W*(grand? |sub ?)?(total(es|s)?|totais|s[uo]mas?|sum|promedios?|prom|medi[ao]s?|mean"
    r"|averages?|avg"
    r"|median[ao]?|max(im[oa]s?|um)?|min(im[oa]s?|um)?|maximum|minimum|desv\w*|std\w*|standard dev"
    r"\w*|varian[zc]\w+|coef\w*|cv|sesgo|asimetria|skew\w*|curtosis|kurtosis|count|n|fuentes?"
    r"|fontes?|assimetria|sources?|not[ae]s?|elabor\w+)\b"
)
_REMARK = re.compile(r"\W*(?!fuente|fonte|source|elabor)\w+(\W+\w+){2}")  # three words or more
_SPLIT_THOUSANDS = re.compile(r"(^|,)[1-9]\d{0,2},\d{3}(\.\d+)?,")
_NUMBER = re.compile(r"[-+<>]?[.,]?\d[\d.,\s]*([eE][-+]?\d+)?")
_KEY = re.compile(r"[-+.,]?\d|[^\W\d]{3,10}\.?[-/ ,]+\d")  # also "Jan 31, 2024"
COMMENT = re.compile(r"```|#(?![A-Z/0¡¿]{3,7}[!?]$|N/[AD]$)")  # and not a spreadsheet's #REF!
_OTHER_THAN_DIGIT = re.compile(rf"{SEPARATOR}(?!\d)")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _is_summary(cell: str) -> bool:
    return not cell[:1].isdigit() and bool(_SUMMARY.match(fold(cell))) and not is_missing(cell)


def has_key(row: Sequence[str], keys: Sequence[int]) -> bool:
    """Whether a row has a year, a date or a number in one of the columns that identify it."""
    return any(_KEY.match(row[key]) and not _is_summary(row[key]) for key in keys if key < len(row))


class Rows:
    """The rows of a document, a few at a time."""

    def __init__(self, document: Document, delimiter: str) -> None:
        self.document, self.delimiter = document, delimiter
        self.line = document.lines_before
        self._offset = 0

    def _next_chunk(self) -> str:
        text, reach = self.document.text, self._offset + _CHUNK_CHARACTERS
        end = text.find("\n", reach, reach + limits.MAX_LINE_CHARACTERS) + 1
        return text[self._offset : end or reach + limits.MAX_LINE_CHARACTERS + 1]

    def _lines(self) -> Iterator[str]:
        while chunk := self._next_chunk():
            for line in io.StringIO(chunk):
                if len(line) > limits.MAX_COLUMNS:
                    self._check_length(line)
                self._offset += len(line)
                yield " ".join(line.split()) + "\n" if self.delimiter == SPACES else line

    def _check_length(self, line: str) -> None:
        name = self.document.name
        cells = line.split() if self.delimiter == SPACES else line.split(self.delimiter)
        limits.check_shape(name, 1, len(cells))
        limits.check_line(name, len(line))

    def take_columns(
        self, width: int, accept: Callable[[list[str]], bool]
    ) -> tuple[list[str], Ints] | None:
        """The next rows as joined columns, if they have no quotes and `width` cells each.

        Most of a long file is like that, and needs no list for each row.
        """
        chunk, delimiter = self._next_chunk(), self.delimiter
        if '"' in chunk or not chunk.endswith("\n") or delimiter not in _OTHER_BYTES:
            return None
        count = chunk.count("\n")
        skeleton = chunk.encode(errors="replace").translate(None, _OTHER_BYTES[delimiter])
        if skeleton != (delimiter * (width - 1) + "\n").encode() * count:
            return None
        cells = chunk[:-1].replace("\n", delimiter).split(delimiter)
        has_blanks = not chunk.isascii() or any(b in chunk for b in " \t\f\v" if b != delimiter)
        join = _stripped if has_blanks else SEPARATOR.join
        block = [join(cells[position::width]) for position in range(width)]
        if not accept(block):
            return None
        self._offset += len(chunk)
        self.line += count
        return block, np.arange(self.line - count + 1, self.line + 1)

    def take(self, count: int) -> tuple[list[list[str]], Ints]:
        """Up to `count` more rows, with the line on which each starts."""
        first, skips_spaces = self.line + 1, self.delimiter != SPACES
        reader = csv.reader(self._lines(), delimiter=self.delimiter, skipinitialspace=skips_spaces)
        try:
            rows = list(islice(reader, count))
        except csv.Error:
            raise self.document.error("bad_quotes", first, open_quote()) from None
        self.line += reader.line_num
        if reader.line_num == len(rows):
            return rows, np.arange(first, self.line + 1)
        heights = np.array([1 + sum(cell.count("\n") for cell in row) for row in rows])
        lines = first + np.cumsum(heights) - heights
        for place in np.flatnonzero(heights > 1):
            self._refuse_swallowed(rows[place], int(lines[place]))
        return rows, lines

    def _refuse_swallowed(self, row: list[str], line: int) -> None:
        """A stray quote turns the rows that follow it into part of one cell."""
        for cell in row:
            for rest in cell.split("\n")[1:]:
                if sum(is_number(piece.strip(' "')) for piece in rest.split(self.delimiter)) > 1:
                    raise self.document.error("bad_quotes", line, open_quote())


def uneven_row(found: int, expected: int) -> Message:
    return Message(
        "the row has {found} cells and the table has {expected} columns. Look for a missing cell "
        "or a stray separator, such as a comma inside a number.",
        found=found,
        expected=expected,
    )


def cut_row() -> Message:
    return Message("the file ends in the middle of a row. Get a complete copy of it.")


def note_short_rows(document: Document, lines: Sequence[int]) -> None:
    if lines:
        cause = Message(
            "rows with fewer cells than the table has columns: {count:,}, from this line on. "
            "Their last columns were taken as empty.",
            count=len(lines),
        )
        document.note("warning", "short_rows", lines[0], cause)


def open_quote() -> Message:
    return Message("a quotation mark opens here or below and is not closed. Close or remove it.")


@dataclass
class Body:
    """Gathers the rows of values, leaving out blank rows, totals, repeated headings and notes."""

    source: Rows
    width: int
    headed: int  # the columns up to the last that has a heading
    keys: Sequence[int]
    above: Sequence[Sequence[str]]  # the titles and headings, which each printed page may repeat
    _blocks: list[list[str]] = field(default_factory=list)
    _lines: list[Ints] = field(default_factory=list)
    _note: tuple[int, str] | None = None
    _remark: tuple[int, str] | None = None
    _short_lines: list[int] = field(default_factory=list)
    _left_out: list[int] = field(default_factory=list)  # the lines of totals and the like
    _long_lines: dict[int, bool] = field(default_factory=dict)  # whether 1,250 may be the cause

    def gather(self, rows: list[list[str]], lines: Ints) -> tuple[list[Cells], Ints]:
        """The columns and lines of `rows` and of all that the source has left."""
        document = self.source.document
        limits.check_shape(document.name, document.text.count("\n"), self.width)
        while rows:
            is_even = set(map(len, rows)) == {self.width}
            if is_even and self._is_clean(block := _joined_columns(rows)):
                self._add(block, lines)
            else:
                self._add_sifted(rows, lines)
            while clean := self.source.take_columns(self.width, self._is_clean):
                self._add(*clean)
            rows, lines = self.source.take(_BLOCK_ROWS)
        if not self._blocks:
            raise no_rows(document)
        self._check_ending()
        self._check_long_rows()
        self._note_remark()
        self._note_left_out()
        columns = [Cells(blocks) for blocks in zip(*self._blocks, strict=True)]
        return columns, np.concatenate(self._lines)

    def _is_clean(self, block: list[str]) -> bool:
        """Whether every row is one of values, so that none needs a look of its own."""
        if self._note or not self.keys or SEPARATOR + "#" in SEPARATOR + block[0]:
            return False
        return not any(_OTHER_THAN_DIGIT.search(SEPARATOR + block[key]) for key in self.keys)

    def _add(self, block: list[str], lines: Ints) -> None:
        self._blocks.append(block)
        self._lines.append(lines)

    def _add_sifted(self, rows: list[list[str]], lines: Ints) -> None:
        kept, kept_lines = [], []
        for row, line in zip(rows, lines.tolist(), strict=True):
            cells = [cell.strip() for cell in row]
            if self._holds_values(cells, line):
                kept.append(cells if len(cells) == self.width else self._fitted(cells, line))
                kept_lines.append(line)
            elif self._has_figures(cells):
                self._left_out.append(line)
        if kept:
            self._add(_joined_columns(kept), np.array(kept_lines, np.int64))

    def _is_a_station(self, row: list[str]) -> bool:
        """In a table of stations and one fact of each, such as the area, that fact may be blank."""
        if self.keys or not (
            len(row) == self.width == 2 and row[0] and self.above and self.above[-1]
        ):
            return False
        return ROLES.get(fold(self.above[-1][0])) == "station"

    def _holds_values(self, row: list[str], line: int) -> bool:
        is_query = self.source.document.is_query
        if not any(row) or (COMMENT.match(row[0]) and not is_query):
            return False
        in_keys = [row[key] for key in self.keys if key < len(row)]
        if any(map(_is_summary, in_keys)):
            self._keep_remark(row, line)
            return False
        if not is_query and not has_key(row, self.keys):
            filled = [cell for cell in row if cell]
            if filled in self.above or not any(c.isalnum() for cell in filled for c in cell):
                return False
            if self.keys and _is_summary(filled[0]):
                self._keep_remark(row, line)
                return False
            has_values = any(map(is_number, filled)) or any(fold(c) in MONTHS for c in in_keys[1:])
            if not has_values and (self.keys or len(filled) == 1) and not self._is_a_station(row):
                self._note = self._note or (line, " ".join(filled))
                return False
        if self._note:
            cause = Message(
                "“{text}” interrupts the table. If the rows below it are of another station or "
                "table, move them to a file or sheet of their own. If they go on with this one, "
                "start the row with #.",
                text=shown(self._note[1]),
            )
            raise self.source.document.error("bad_row", self._note[0], cause)
        return True

    def _has_figures(self, row: list[str]) -> bool:
        """Unlike a repeated heading, or a comment that is no row of the table."""
        if not any(map(is_number, row)) or list(filter(None, row)) in self.above:
            return False
        return not row[0].startswith("#") or has_key([row[0].lstrip("# "), *row[1:]], self.keys)

    def _note_left_out(self) -> None:
        if self._left_out:
            cause = Message(
                "rows with numbers that were left out as totals, statistics or comments: "
                "{count:,}, on lines {lines}.",
                count=len(self._left_out),
                lines=listed(list(map(str, self._left_out))),
            )
            self.source.document.note("info", "rows_left_out", None, cause)

    def _keep_remark(self, row: list[str], line: int) -> None:
        """What starts like a total may be a note, or the title of another table."""
        filled = [cell for cell in row if cell]
        is_text = filled not in self.above and not any(map(is_number, filled))
        if not self._remark and is_text and _REMARK.match(fold(filled[0])):
            self._remark = (line, " ".join(filled))

    def _note_remark(self) -> None:
        if self._remark and self._remark[0] < self._lines[-1][-1]:
            cause = Message(
                "“{text}” was passed over, and the rows below it were read like those above. If "
                "they are of another station, variable or unit, give them a file of their own.",
                text=shown(self._remark[1]),
            )
            self.source.document.note("warning", "remark_in_table", self._remark[0], cause)

    def _check_long_rows(self) -> None:
        """Between commas, 1,250 before an empty last cell looks like a harmless spare comma."""
        is_some = 0 < len(self._long_lines) < sum(map(len, self._lines))
        if is_some and all(self._long_lines.values()):
            cause = uneven_row(self.width + 1, self.headed)
            raise self.source.document.error("bad_row", next(iter(self._long_lines)), cause)

    def _fitted(self, row: list[str], line: int) -> list[str]:
        if any(row[self.width :]) or self.source.delimiter == SPACES:
            raise self.source.document.error("bad_row", line, uneven_row(len(row), self.headed))
        if len(row) < self.headed:
            self._short_lines.append(line)
        elif len(row) > self.width and self.source.delimiter == ",":
            self._long_lines[line] = _SPLIT_THOUSANDS.search(",".join(row)) is not None
        return (row + [""] * self.width)[: self.width]

    def _check_ending(self) -> None:
        document, last = self.source.document, int(self._lines[-1][-1])
        unended = document.text[document.text.rfind("\n") + 1 :]
        is_cut = self._short_lines == [last] or unended.count('"') % 2
        if unended and last == self.source.line and is_cut:
            raise document.error("truncated_file", last, cut_row())
        note_short_rows(document, self._short_lines)


def _stripped(cells: Sequence[str]) -> str:
    joined = SEPARATOR.join(cells)
    if joined.isascii() and not any(blank in joined for blank in "\t\n\f\v"):
        ends = f"{SEPARATOR}{joined}{SEPARATOR}"
        if f" {SEPARATOR}" not in ends and f"{SEPARATOR} " not in ends:
            return joined
    return SEPARATOR.join(map(str.strip, cells))


def _joined_columns(rows: list[list[str]]) -> list[str]:
    return list(map(_stripped, zip(*rows, strict=True)))
