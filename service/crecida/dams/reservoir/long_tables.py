"""Tables that hold the curves of many dams, with a column that says whose each row is."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from crecida.readers import NumberTable
from crecida.readers.cells.numbers import CellNumbers
from crecida.readers.files.document import Document, located, shown
from crecida.readers.number_table import heads, is_us_unit, number_columns
from crecida.readers.reading import documents_of
from crecida.readers.tables.dam_names import dam_id, id_position
from crecida.readers.tables.named_rows import NamedRow, NamedRows, find_named_rows
from crecida.readers.tables.rows import is_number
from crecida.readers.tables.table import table_of
from crecida.readers.unused import heeded_in
from crecida.settings.dam_folder import dam_key
from crecida.settings.sections.reading import ReadOptions
from crecida.units.conversion import unit_of_key
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import InputError, Message

_COLUMNS = ("elevation_m", "storage_hm3", "area_ha", "outflow_m3s")
NO_DAM = Message("this row names no dam. Give its id.")


def _score(headings: list[str]) -> int:
    if id_position(headings) is None:
        return 0
    found = [any(heads(heading, name) for heading in headings) for name in _COLUMNS]
    return sum(found) if found[0] and (found[1] or found[2]) else 0


def is_long(headings: list[str]) -> bool:
    return _score(headings) > 0


def _has_values(row: NamedRow) -> bool:
    """Unlike a note or a title."""
    return any(map(is_number, row.cells)) or sum(map(bool, row.cells)) > 1


class LongTable:
    """A fault in one dam's rows refuses that dam alone."""

    def __init__(self, path: Path, found: NamedRows) -> None:
        self.path, self.document = path, found.document
        rows = [row for row in found.rows if _has_values(row)]
        cells, lines = [row.cells for row in rows], [row.line for row in rows]
        table = table_of(self.document, found.headings, cells, lines)
        self._table = replace(table, heading_line=found.heading_line)
        self._columns = number_columns(self._table, _COLUMNS)
        numbers = (row[position] for row in cells for position, _ in self._columns.values())
        self._numbers = CellNumbers(numbers, self.document.options, found.point_is_usual)
        self.spellings: dict[str, str] = {}
        self._rows: dict[str, list[NamedRow]] = {}
        self._share_out(rows, id_position(found.headings) or 0)

    def _share_out(self, rows: list[NamedRow], position: int) -> None:
        """Merged cells name each dam once. Otherwise a blank may be either neighbour's."""
        names = [dam_id(row.cells[position]) for row in rows]
        self.spellings = {dam_key(name): name for name in names if name}
        is_merged = len(self.spellings) == sum(map(bool, names))
        last: list[NamedRow] | None = None
        waiting: list[NamedRow] = []
        for row, name in zip(rows, names, strict=True):
            if name:
                last = self._rows.setdefault(dam_key(name), [])
                last += [*waiting, row]
                waiting = []
            elif is_merged and last is not None and not row.cells[position]:
                last.append(row)
            else:
                waiting.append(replace(row, fault=NO_DAM))
                (last or []).append(waiting[-1])

        if not self._rows:
            raise self.document.error("bad_row", waiting[0].line, NO_DAM)

    def has(self, dam: str) -> bool:
        return dam_key(dam) in self._rows

    def rows_of(self, dam: str) -> NumberTable:
        rows = self._rows[dam_key(dam)]
        columns: dict[str, Floats] = {}
        for row in rows:
            if row.fault:
                raise self.document.error("bad_row", row.line, row.fault)
        for name, (position, factor) in self._columns.items():
            numbers = [self._numbers.number(row.cells[position]) for row in rows]
            is_needed = name == "elevation_m" or (name == "area_ha" and len(columns) == 1)
            if is_needed or any(number is not None for number in numbers):
                self._check(rows, numbers, position)
                columns[name] = np.array(numbers, float) * factor
        if len(columns.keys() - {"outflow_m3s"}) < 2:
            self._check(rows, [None] * len(rows), self._columns["storage_hm3"][0])
        us = (unit_of_key(name) for name in columns if is_us_unit(self._columns[name][1]))
        # Without the line of the headings, which would change a report when the table moves.
        notices = (
            replace(each, message=located(self.document.name, None, cause))
            for each in self.document.notices
            if each.code == "column_assumed"
            and isinstance(cause := each.message.values["cause"], Message)
        )
        return NumberTable(
            columns,
            np.array([row.line for row in rows]),
            tuple(notices),
            frozenset({*heeded_in(self.document), "decimal", "missing"}),
            typed_in_us=frozenset(unit.si for unit in us if unit),
        )

    def _check(
        self, rows: list[NamedRow], numbers: list[float | Message | None], position: int
    ) -> None:
        column = self._table.label(position)
        for row, number in zip(rows, numbers, strict=True):
            if number is None:
                cause = Message("column “{column}” has no value here.", column=column)
                raise self.document.error("missing_value", row.line, cause)
            if isinstance(number, Message):
                raise in_cell("bad_number", self.document, row.line, column, number)


def in_cell(code: str, document: Document, line: int, column: str, cause: Message) -> InputError:
    place = Message(
        "{file}, line {line}, column “{column}”", file=document.name, line=line, column=column
    )
    return InputError(code, Message("{place}: {cause}", place=place, cause=cause))


def long_tables_in(path: Path, documents: list[Document]) -> list[LongTable]:
    tables = (find_named_rows(document, _score) for document in documents)
    return [
        LongTable(path, found) for found in tables if found and any(map(_has_values, found.rows))
    ]


def only(tables: list[LongTable]) -> LongTable | None:
    if len(tables) > 1:
        cause = Message(
            "there are several tables of curves by dam: {names}. Keep one.",
            names=", ".join(table.document.name for table in tables),
        )
        raise InputError("several_tables", cause)
    return tables[0] if tables else None


@dataclass
class LongTables:
    """The files that dams name as their curve, each looked at once."""

    _read: dict[tuple[Path, str], LongTable | InputError | None] = field(default_factory=dict)

    def rows_of(
        self, path: Path, options: ReadOptions | None, dam: str, is_listed: bool
    ) -> NumberTable | None:
        """None unless the file is a long table.

        The curve of one dam may spell its name in any way, unless that dam `is_listed` in the
        inventory, where the same file is easily copied down a column.
        """
        key = (path, repr(options))
        if key not in self._read:
            try:
                self._read[key] = only(long_tables_in(path, documents_of(path, options, str(path))))
            except InputError as refusal:
                self._read[key] = refusal
        table = self._read[key]
        if isinstance(table, InputError):
            if is_listed:
                raise table
            return None  # the reader of single curves reads it, or says what is wrong
        if table is None or (len(table.spellings) < 2 and not is_listed):
            return None
        if not table.has(dam):
            cause = Message("there are no rows for the dam “{dam}”. Add them.", dam=shown(dam))
            raise table.document.error("bad_curve", None, cause)
        return table.rows_of(dam)
