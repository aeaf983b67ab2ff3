"""Finding the table in a text: its delimiter, its titles, its headings and its first row."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from itertools import islice
from typing import TypeAlias

from crecida.readers.files.document import Document, shown
from crecida.readers.tables.formulas import check_formulas
from crecida.readers.tables.headings import parse_heading
from crecida.readers.tables.panels import has_repeats, panels_of, stacked
from crecida.readers.tables.rows import SPACES, Body, Rows, has_key, is_number, uneven_row
from crecida.readers.tables.table import Table, no_rows
from crecida.readers.tables.units import is_unit
from crecida.settings.names import fold
from crecida_analysis.arrays import Ints
from crecida_analysis.messages import InputError, Message

_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_STATION_ROLES = ("station", "code", "name", "latitude", "longitude", "basin")
_SEARCHED_ROWS = 300
_SPANNING_SCORE = 4
_LEAST_COMMENTS = 3
_SEARCHED_CHARACTERS = 1 << 16
_STATED_DELIMITER = re.compile(r'"?sep=(.)"?[ ,;]*\n', re.IGNORECASE)
DATE_LIKE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_NOT_A_WORD = re.compile(r"[^a-z0-9]+")


class Cue(IntEnum):
    """How much a cell says that its row is the headings."""

    NONE = 0
    KNOWN = 1
    KEY = 2  # heads a column that identifies the rows, such as the year


CueOf: TypeAlias = Callable[[str], Cue]


def compact(heading: str) -> str:
    """`Código Estación` and `codigo_estacion` both give `codigoestacion`."""
    return _NOT_A_WORD.sub("", fold(heading))


@dataclass(frozen=True)
class Located:
    """Where a table is, before its rows are gathered."""

    source: Rows
    rows: list[list[str]]
    lines: Ints
    header: int
    first: int  # the first row of values
    keys: list[int]
    score: tuple[int, bool]  # of the headings, and whether the first row splits as they do
    descriptions: Collection[int] = ()  # rows under the headings, such as each station's altitude

    @property
    def title_rows(self) -> list[list[str]]:
        return [row for row in self.rows[: self.header] if any(row)]

    @cached_property
    def heading_lines(self) -> list[str]:
        """The rows of headings as the file writes them."""
        document, last = self.source.document, min(self.headings()[1], len(self.lines) - 1)
        start, end = (int(self.lines[p]) - document.lines_before - 1 for p in (self.header, last))
        lines = re.finditer(r"(?m)^.*", document.text)
        return [line[0] for line in islice(lines, start, max(end, start + 1))]

    def headings(self, *, with_upper_row: bool = True) -> tuple[list[str], int]:
        """The headings, from all their rows, and the place of the first row of values."""
        rows, header = self.rows, self.header
        headings, first = list(rows[header]), self.first
        for place in range(header + 1, self.first):
            if place in self.descriptions:
                continue
            if self.source.document.is_query or not _is_subheading(
                rows[place], headings, self.keys
            ):
                first = place
                break
            headings = beneath(headings, rows[place])
        has_upper_row = header and has_repeats(headings) and sum(map(bool, rows[header - 1])) > 1
        if with_upper_row and has_upper_row:
            headings = beneath(rows[header - 1], headings, self.keys)
        return headings, first


def find_table(document: Document, cue_of: CueOf) -> Table | None:
    """The table whose headings `cue_of` knows best, or None if it knows no row."""
    if (found := locate_table(document, cue_of)) is None:
        return None
    table = table_at(found)
    return stacked(table, panels) if (panels := panels_of(table)) else table


def locate_table(document: Document, cue_of: CueOf) -> Located | None:
    best: Located | None = None
    refusal: InputError | None = None
    for delimiter in delimiters(document):
        if delimiter == SPACES and best and (best.keys or best.score[1]):
            break
        try:
            found = _candidate(Rows(document, delimiter), cue_of)
        except InputError as error:
            refusal = refusal or error
            continue
        if found and (best is None or found.score > best.score):
            best = found
    if refusal and (best is None or best.source.delimiter == SPACES):
        raise refusal
    return best


def named_table(document: Document, key: str, names: Collection[str]) -> tuple[Table, list[str]]:
    """An agency's table, known by its `compact` headings, which are returned with it."""

    def cue_of(cell: str) -> Cue:
        name = compact(cell)
        return Cue.KEY if name == key else Cue.KNOWN if name in names else Cue.NONE

    table = find_table(document, cue_of)
    if table is None or key not in map(compact, table.headings):
        raise no_rows(document)
    # Agencies write a decimal point, unless a spreadsheet saved the file again with semicolons.
    table = replace(table, point_is_usual=";" not in document.text[-200:])
    return table, [compact(heading) for heading in table.headings]


def require_columns(table: Table, names: Sequence[str], needed: Sequence[str]) -> list[int]:
    """The positions of some columns of a `named_table`."""
    if absent := [name for name in needed if name not in names]:
        cause = Message("the column “{column}” of this format is missing.", column=absent[0])
        raise table.heading_error("no_column", cause)
    return [names.index(name) for name in needed]


def headless_table(document: Document) -> Table | None:
    """A table with values from its first row, or under headings that nothing here knows."""
    for delimiter in delimiters(document):
        source = Rows(document, delimiter)
        rows, lines = source.take(_SEARCHED_ROWS)
        rows = [[cell.strip() for cell in row] for row in rows]
        for first, row in enumerate(rows):
            if len(row) > 1 and has_key(row, [0]) and any(map(is_number, row[1:])):
                widths = {len(below) for below in rows[first + 1 : first + 4]}
                if 0 < first == _starred_comments(rows) and min(widths, default=0) > len(row):
                    cause = Message("the short row of numbers above the table was left out.")
                    document.note("info", "rows_left_out", lines[first], cause)
                    continue  # such as the station's place
                above = [list(filter(None, row)) for row in rows[:first] if any(row)]
                columns, lines = Body(source, len(row), len(row), [0], above).gather(
                    rows[first:], lines[first:]
                )
                titles = [" ".join(row) for row in above]
                usual = delimiter == ","
                table = Table(document, [""] * len(row), columns, lines, None, titles, usual)
                check_formulas(table)
                return table
    return None


def delimiters(document: Document) -> list[str]:
    stated = _STATED_DELIMITER.match(document.text)
    known = document.delimiter or (stated[1] if stated else document.options.delimiter)
    if known and known not in '"\n\r':
        return [known]
    opening = document.text[:_SEARCHED_CHARACTERS]
    return [delimiter for delimiter in _DELIMITERS if delimiter in opening] or [","]


def _candidate(source: Rows, cue_of: CueOf) -> Located | None:
    rows, lines = source.take(_SEARCHED_ROWS)
    header, first, best_score = -1, len(rows), 0
    keys: list[int] = []
    comments = _starred_comments(rows)
    for place, raw in enumerate(rows):
        row = rows[place] = [cell.strip() for cell in raw]
        if place < comments:
            continue
        if has_key(row, keys):
            first = place
            break
        if not any(row) or (source.delimiter == SPACES and len(row) < 2):
            continue
        if row[0].startswith("#"):
            row = [row[0].lstrip("# ") or "#", *row[1:]]  # NumPy writes headings as a comment
        cues = [cue_of(cell) if _may_be_heading(cell) else Cue.NONE for cell in row]
        if Cue.KEY not in cues and (not any(cues) or any(map(is_number, row))):
            continue
        # Headings span the table, which tells them from a title with a known word in it.
        score = sum(cues) + _SPANNING_SCORE * (Cue.KEY in cues and sum(map(bool, row)) > 1)
        if score >= best_score:
            rows[place], header, best_score = row, place, score
            keys = [position for position, cue in enumerate(cues) if cue is Cue.KEY]
    described = [p for p, row in enumerate(rows[:first]) if row[1:] and _describes(row[0])]
    if not keys and (register := _register(rows, described)):
        header, first = register
        rows[header][0], keys, best_score = "date", [0], len(rows[header])
        described = list(range(header, first))
    if header < 0:
        return None
    if first == len(rows):
        first = _after_units(rows, header)
        if not keys and first < len(rows) and rows[first] and DATE_LIKE.match(rows[first][0]):
            keys = [0]
    below = [place for place in described if header < place < first and keys == [0]]
    is_even = first < len(rows) and len(rows[first]) == len(rows[header]) > 1
    return Located(source, rows, lines, header, first, keys, (best_score, is_even), below)


def _starred_comments(rows: list[list[str]]) -> int:
    """How many rows at the top are a block of `*` comments, as Fortran programs write."""
    count = next((p for p, row in enumerate(rows) if not "".join(row[:1]).startswith("*")), 0)
    return count if count >= _LEAST_COMMENTS else 0


def _describes(cell: str) -> bool:
    """Whether it labels a row of the stations' names, places or altitudes."""
    if not cell[:1].isalpha():
        return False
    heading = parse_heading(cell)
    is_altitude = "height" in heading.qualities and not heading.rest
    return is_altitude or heading.role in _STATION_ROLES


def _register(rows: list[list[str]], described: list[int]) -> tuple[int, int] | None:
    """A column per station, with rows that describe them and no heading over the dates.

    Returns the places of the row of stations and of the first row of values.
    """
    header = next((p for p in described if parse_heading(rows[p][0]).role == "station"), None)
    if header is None or len(described) < 3:
        return None
    first = next((p for p, row in enumerate(rows) if row and _ISO_DATE.match(row[0])), 0)
    return (
        (header, first) if first > described[-1] and len(rows[first]) == len(rows[header]) else None
    )


def _may_be_heading(cell: str) -> bool:
    return bool(cell) and not cell.endswith(":") and not is_number(cell)


def _after_units(rows: list[list[str]], header: int) -> int:
    """With no key to go by, only a row of units may come between the headings and the values."""
    below = rows[header + 1] if header + 1 < len(rows) else []
    are_units = any(below) and all(not cell or is_unit(cell) for cell in below)
    return header + 1 + are_units


def table_at(found: Located) -> Table:
    rows, header, document = found.rows, found.header, found.source.document
    headings, first = found.headings()
    if found.descriptions:
        cause = Message("the rows that describe the stations, under the headings, were left out.")
        document.note("info", "rows_left_out", found.lines[min(found.descriptions)], cause)
    headed = max(position for position, heading in enumerate(headings) if heading) + 1
    above = [list(filter(None, row)) for row in rows[:first]]
    body = Body(found.source, len(headings), headed, found.keys, above)
    if first >= len(rows):
        columns, lines = body.gather(*found.source.take(_SEARCHED_ROWS))
    else:
        columns, lines = body.gather(rows[first:], found.lines[first:])
    title_texts = [" ".join(filter(None, row)) for row in found.title_rows]
    line, usual = int(found.lines[header]), found.source.delimiter == ","
    table = Table(document, headings, columns, lines, line, title_texts, usual)
    check_formulas(table)
    if usual and headed < len(headings):
        _refuse_split_numbers(table, headed)
    _refuse_shifted(table, headed)
    return table


def _refuse_shifted(table: Table, headed: int) -> None:
    """The SMN's headings have a spare tab, which would give the rain the evaporation's values."""
    if table.columns[headed - 1].sample():
        return
    first = next(position for position, heading in enumerate(table.headings) if heading)
    for position in range(first, headed):
        if not table.headings[position] and any(map(is_number, table.columns[position].sample())):
            cause = Message(
                "column {position} has numbers and no heading, and “{column}” has no values, so "
                "the headings seem to be shifted. Put each above its own column.",
                position=position + 1,
                column=shown(table.headings[headed - 1]),
            )
            raise table.heading_error("shifted_headings", cause)


def _refuse_split_numbers(table: Table, position: int) -> None:
    """Digits past the last heading are most likely what followed a comma inside a number."""
    if table.columns[position].sample():
        for row, cell in enumerate(table.columns[position]):
            if is_number(cell):
                raise table.error("bad_row", row, uneven_row(position + 1, position))


def _is_subheading(row: Sequence[str], headings: Sequence[str], keys: Sequence[int]) -> bool:
    """Units, or the durations under one heading that spans them."""
    if not any(map(is_number, row)):
        return True
    spanned = any(cell and not heading for cell, heading in zip(row, headings, strict=False))
    return spanned and not any(row[key] for key in keys if key < len(row))


def beneath(upper: Sequence[str], lower: Sequence[str], keys: Sequence[int] = ()) -> list[str]:
    """Two rows of headings as one. An upper heading spans the empty cells to its right."""
    merged, spanning = [], ""
    if lower and lower[0].startswith("#"):
        if lower[0] != "#" or not any(map(is_unit, lower)):
            return list(upper)
        lower = ["", *lower[1:]]  # units written as a comment
    for position in range(max(len(upper), len(lower))):
        above = upper[position] if position < len(upper) else ""
        below = lower[position] if position < len(lower) else ""
        below = below if below.strip("-=_: ") else ""
        spanning = above or spanning
        if position in keys:
            merged.append(below)
        else:
            merged.append(f"{spanning} {below}".strip() if below and below != above else above)
    return merged
