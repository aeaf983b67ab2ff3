"""A table's headings and cells, with the line of each row."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from crecida.readers.files import limits
from crecida.readers.files.document import Document, shown
from crecida_analysis.arrays import Ints
from crecida_analysis.messages import InputError, Message

SEPARATOR = "\0"  # never part of a decoded text
_FILLED_CELL = re.compile(f"[^{SEPARATOR}]+")


@dataclass
class Cells:
    """One column, in blocks of joined cells: a string per cell would take ten times the memory.

    Taking its labels, numbers or dates marks it as read, and so does a warning that names it.
    The other columns are then named as unused.
    """

    blocks: Sequence[str]
    is_read: bool = False

    def __iter__(self) -> Iterator[str]:
        for block in self.blocks:
            yield from block.split(SEPARATOR)

    def __getitem__(self, row: int) -> str:
        for block in self.blocks:
            size = block.count(SEPARATOR) + 1
            if row < size:
                return block.split(SEPARATOR)[row]
            row -= size
        raise IndexError(row)

    def sample(self, count: int = 20) -> list[str]:
        """The first cells that are not empty."""
        for block in self.blocks:
            if cells := [cell[0] for cell in islice(_FILLED_CELL.finditer(block), count)]:
                return cells
        return []

    def labels(self, name: str) -> tuple[list[str], Ints]:
        """The distinct cells in order of appearance, and each row's place among them.

        `name` is the file's, for the refusal of too many.
        """
        self.is_read = True
        places: dict[str, int] = {}
        codes = []
        for block in self.blocks:
            cells = block.split(SEPARATOR)
            for cell in dict.fromkeys(cells):
                places.setdefault(cell, len(places))
            limits.check_groups(name, len(places))
            codes.append(np.fromiter(map(places.__getitem__, cells), np.int64, len(cells)))
        return list(places), np.concatenate(codes)


@dataclass(frozen=True, eq=False)
class Table:
    document: Document
    headings: Sequence[str]
    columns: Sequence[Cells]
    lines: Ints
    heading_line: int | None = None
    titles: Sequence[str] = ()  # the rows above the headings
    point_is_usual: bool = False  # 1.234 has a decimal point unless something shows otherwise

    def error(self, code: str, row: int, cause: Message) -> InputError:
        return self.document.error(code, self.lines[row], cause)

    def heading_error(self, code: str, cause: Message) -> InputError:
        return self.document.error(code, self.heading_line, cause)

    def label(self, position: int) -> str:
        """What messages and the settings call a column: its heading, or its position from 1."""
        return shown(self.headings[position] or str(position + 1))

    def mark_read(self, positions: Iterable[int], *, is_read: bool = True) -> None:
        for position in positions:
            self.columns[position].is_read = is_read


def table_of(
    document: Document, headings: Sequence[str], rows: Sequence[Sequence[str]], lines: Sequence[int]
) -> Table:
    """A table of rows that a format with a layout of its own has already split."""
    if not rows:
        raise no_rows(document)
    columns = [Cells([SEPARATOR.join(cells)]) for cells in zip(*rows, strict=True)]
    return Table(document, headings, columns, np.array(lines, np.int64), point_is_usual=True)


def foreign_row(document: Document, line: int, text: str) -> InputError:
    cause = Message(
        "“{text}” is not a row of this format. Get a new copy of the file.", text=shown(text)
    )
    return document.error("bad_row", line, cause)


def no_rows(document: Document) -> InputError:
    return document.error("no_data", None, Message("there are no values in it."))


def rows_by_code(codes: Ints) -> Iterator[Ints]:
    """The rows that share each code, in the order of the file."""
    order = np.argsort(codes, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def rows_by_cells(table: Table, positions: Sequence[int]) -> Iterator[tuple[list[str], Ints]]:
    """Each combination of the cells of some columns, with the rows that have it."""
    labelled = [table.columns[position].labels(table.document.name) for position in positions]
    combined = np.zeros(len(table.lines), np.int64)
    for labels, codes in labelled:
        combined = np.unique(combined * len(labels) + codes, return_inverse=True)[1]
    limits.check_groups(table.document.name, int(combined.max()) + 1)
    for rows in rows_by_code(combined):
        yield [labels[codes[rows[0]]] for labels, codes in labelled], rows
