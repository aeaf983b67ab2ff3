"""An inventory's file into the keys of each dam, with a fault of its own for each bad row."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from crecida.dams.inventory.cells import CellReader
from crecida.dams.inventory.columns import Column, blocks, doubt, read_columns, score
from crecida.dams.inventory.keys import LISTS
from crecida.dams.reservoir.long_tables import NO_DAM, in_cell, is_long
from crecida.readers.files.document import Document, located, shown
from crecida.readers.formats.registry import refuse_non_data
from crecida.readers.reading import documents_of
from crecida.readers.tables.dam_names import LONGEST_ID, dam_id
from crecida.readers.tables.named_rows import NamedRow, NamedRows, find_named_rows
from crecida.settings.dam_folder import dam_key
from crecida.settings.idle import listed
from crecida.settings.names import fold
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.messages import InputError, Message

_TOTAL = re.compile(
    r"(?:gran |grand |sub ?)?(?:total(?:es|s)?|suma|sum|promedio|average)(?: general)?:?"
)


@dataclass
class Row:
    """`keys` is nested like a dam file, but a list of tables, such as the scenarios, is by id."""

    dam: str
    line: int
    keys: dict[str, Any] = field(default_factory=dict)
    faults: dict[tuple[str, ...], InputError] = field(default_factory=dict)  # () is the whole row
    doubts: list[Column] = field(default_factory=list)


@dataclass
class Sheet:
    """`nameless` are the refusals of the rows that cannot be put down to any dam."""

    document: Document
    columns: list[Column]
    rows: list[Row] = field(default_factory=list)
    nameless: list[InputError] = field(default_factory=list)

    def refusal(self, row: Row, path: tuple[str, ...], cause: Message) -> InputError:
        """At the key's column, or else at one of its table's; a missing key is only named."""
        if not path:
            return self.document.error("bad_setting", row.line, cause)
        exact = [column for column in self.columns if column.path == path]
        within = [column for column in self.columns if column.path[: len(path)] == path]
        if found := exact or within:
            return in_cell("bad_setting", self.document, row.line, found[0].label, cause)
        place = Message(
            "{file}, line {line}, key {key}",
            file=self.document.name,
            line=row.line,
            key=".".join(path),
        )
        return InputError("bad_setting", Message("{place}: {cause}", place=place, cause=cause))

    def check_doubts(self, row: Row, given: set[str]) -> None:
        for column in row.doubts:
            if blocks(column, given):
                raise in_cell(
                    "unknown_column", self.document, row.line, column.label, doubt(column)
                )


def read_sheet(
    path: Path, name: str, options: ReadOptions | None, known: Collection[str]
) -> tuple[Sheet, list[Document]]:
    """The dams, and the workbook's other sheets. `known` has the keys of existing dams."""
    documents = documents_of(path, options, name)
    if len(documents) == 1:
        refuse_non_data(documents[0])
    table = _only_table(name, documents)
    ids, columns = read_columns(table)
    sheet, cells = Sheet(table.document, columns), CellReader(table, columns)
    label, remarks = shown(table.headings[ids]), []
    for written in table.rows:
        dam, filled = dam_id(written.cells[ids]), list(filter(None, written.cells))
        is_known = dam is not None and dam_key(dam) in known
        if not is_known and (len(filled) == 1 or _TOTAL.fullmatch(fold(filled[0]))):
            remarks.append(f"{written.line} ({shown(filled[0])})")
        elif dam is None or (written.fault and ids and not is_known):
            sheet.nameless.append(_nameless(table.document, written, label, written.cells[ids]))
        else:
            sheet.rows.append(_row(sheet, cells, dam, written))
    if remarks:
        cause = Message(
            "rows that were left out as notes or totals: lines {lines}.", lines=listed(remarks)
        )
        table.document.note("info", "rows_left_out", None, cause)
    if not table.rows:
        table.document.note("warning", "no_data", None, Message("there are no values in it."))
    sheet.rows = list(_without_repeats(sheet, label))
    return sheet, [each for each in documents if each is not table.document and each.text.strip()]


def _only_table(name: str, documents: list[Document]) -> NamedRows:
    """A sheet of curves has a column of dams too, but none of their levels or heights."""
    tables = [table for each in documents if (table := find_named_rows(each, score))]
    if len(tables) > 1:
        tables = [table for table in tables if _describes_dams(table)] or tables
    if len(tables) > 1:
        cause = Message(
            "several sheets list dams: {names}. Put them all in one, or hide the others.",
            names=", ".join(table.document.sheet or table.document.name for table in tables),
        )
        raise InputError("several_tables", located(name, None, cause))
    if not tables:
        cause = Message(
            "no row of headings was found. Head the column of ids “dam” or “Presa”, and the others"
            " with the keys of a dam file."
        )
        raise InputError("no_column", located(name, None, cause))
    return tables[0]


def _describes_dams(table: NamedRows) -> bool:
    return score(table.headings) > 1 and not (is_long(table.headings) and score(table.headings) < 4)


def _nameless(document: Document, row: NamedRow, column: str, cell: str) -> InputError:
    cause = NO_DAM
    if row.fault:
        return document.error("bad_row", row.line, row.fault)
    if cell:
        cause = Message(
            "“{cell}” cannot be a dam's id. Use up to {limit} letters and digits, in a column that"
            " the spreadsheet keeps as text.",
            cell=shown(cell),
            limit=LONGEST_ID,
        )
    return in_cell("bad_dam_id", document, row.line, column, cause)


def _row(sheet: Sheet, cells: CellReader, dam: str, written: NamedRow) -> Row:
    row = Row(dam, written.line)
    if written.fault:
        row.faults[()] = sheet.document.error("bad_row", row.line, written.fault)
        return row
    for column in sheet.columns:
        if not (cell := written.cells[column.position]):
            continue
        if column.key is None:
            row.doubts += [column] if column.resembles and not cells.is_blank(cell) else []
        elif isinstance(value := cells.value(column, cell), Message):
            fault = in_cell("bad_setting", sheet.document, row.line, column.label, value)
            row.faults[column.path] = fault
        elif value is not None:
            table = row.keys
            for depth, part in enumerate(column.path[:-1]):
                is_id = depth == 1 and column.path[0] in LISTS
                table = table.setdefault(
                    fold(part) if is_id else part, {"id": part} if is_id else {}
                )
            table[column.path[-1]] = value
    return row


def _without_repeats(sheet: Sheet, column: str) -> Iterator[Row]:
    """Neither of two rows for one dam can be trusted over the other."""
    by_dam: dict[str, list[Row]] = {}
    for row in sheet.rows:
        by_dam.setdefault(dam_key(row.dam), []).append(row)
    for first, *others in by_dam.values():
        if others:
            cause = Message(
                "the dam “{dam}” is also on line {lines}. Keep one row, or give each its own id."
                " Capitals, accents and leading zeros do not tell ids apart.",
                dam=shown(first.dam),
                lines=listed([str(row.line) for row in others]),
            )
            first.faults = {(): in_cell("repeated_dam", sheet.document, first.line, column, cause)}
        yield first
