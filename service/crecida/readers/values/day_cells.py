"""What observers write among the numbers of a daily series: marks of totals, and stray words."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.dates import Dates
from crecida.readers.cells.numbers import TRACES, is_missing
from crecida.readers.files.document import shown
from crecida.readers.tables.table import SEPARATOR, Table
from crecida.readers.values.accumulated import cell_mark
from crecida.readers.values.stray_rows import are_few, named_rows
from crecida.settings.names import fold
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import InputError, Message

_NO_NUMBER = re.compile(r"[^\d.,+-]")
_SAMPLED_ROWS = 400


def are_days(dates: Dates | None) -> bool:
    """Whether most rows are within a day of the row above."""
    if dates is None or len(dates.day) < 3:
        return False
    first = dates[:_SAMPLED_ROWS]
    days = (first.year * 13 + first.month) * 32 + first.day
    steps = np.abs(np.diff(days))
    return bool(np.mean(steps <= 1) > 0.5 and (steps == 1).any())


def day_numbers(
    table: Table,
    positions: Sequence[int],
    read: Callable[[], Floats],
    is_daily: Callable[[], bool],
    *,
    is_rain: bool,
) -> tuple[Floats, NDArray[np.uint16] | None]:
    """What `read` makes of the columns; and the flags of marked cells, a column for each.

    Cells are looked at one by one only where `read` fails, or where rain has a `*`.
    """
    blocks = (block for position in positions for block in table.columns[position].blocks)
    if not (is_rain and any("*" in block for block in blocks) and is_daily()):
        try:
            return read(), None
        except InputError as error:
            if error.code != "bad_number" or not is_daily():
                raise
    columns = [list(table.columns[position]) for position in positions]
    marks = np.zeros((len(table.lines), len(positions)), np.uint16)
    words, declared = [], table.document.options.missing
    for place, cells in enumerate(columns):
        odd = {cell for cell in set(cells) if _NO_NUMBER.search(cell) and cell not in declared}
        marked = {cell: mark for cell in odd if is_rain and (mark := cell_mark(cell))}
        stray = {cell for cell in odd - marked.keys() if _is_stray(cell, declared, is_rain)}
        for row, cell in enumerate(cells):
            if cell in marked:
                cells[row], marks[row, place] = marked[cell]
            elif cell in stray:
                words.append((row, place, cell))
    if words and are_few(len(words), marks.size):
        for row, place, _ in words:
            columns[place][row] = ""
        _note_words(table, sorted(words))
    written = [table.columns[position].blocks for position in positions]
    try:
        for position, cells in zip(positions, columns, strict=True):
            table.columns[position].blocks = [SEPARATOR.join(cells)]
        return read(), marks if marks.any() else None
    finally:
        for position, own in zip(positions, written, strict=True):
            table.columns[position].blocks = own


def _is_stray(cell: str, declared: tuple[str, ...], is_rain: bool) -> bool:
    """A cell with a digit is never one: it may be the largest numbers that are spelled oddly."""
    if cell == "#DIV/0!":
        return True
    is_trace = is_rain and fold(cell).rstrip(".") in TRACES
    return not (is_trace or is_missing(cell, declared) or any(map(str.isdigit, cell)))


def _note_words(table: Table, words: list[tuple[int, int, str]]) -> None:
    cause = Message(
        "words in place of numbers were taken as missing: {rows}. If one stands for a flood or a "
        "storm, its year's maximum may be lost. Write the value, or add the word to the setting "
        "`missing` (--missing).",
        rows=named_rows(
            Message("“{cell}” (line {line})", cell=shown(cell), line=table.lines[row])
            for row, _, cell in words
        ),
    )
    table.document.note("warning", "stray_words", table.lines[words[0][0]], cause)
