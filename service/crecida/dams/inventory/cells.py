"""An inventory's cells as the values that a dam file would give."""

import re
from typing import Any

from crecida.dams.inventory.columns import Column
from crecida.dams.inventory.keys import measure_in
from crecida.dams.inventory.vocabulary import CHOICES
from crecida.readers.cells.dates import column_dates
from crecida.readers.cells.degrees import degrees, marks_no_degrees, not_degrees
from crecida.readers.cells.numbers import CellNumbers, is_missing
from crecida.readers.files.document import shown
from crecida.readers.tables.dam_names import SHEET_ERROR, name_in
from crecida.readers.tables.named_rows import NamedRows, as_text
from crecida.readers.tables.table import table_of
from crecida.readers.tables.units import flattened
from crecida.readers.tables.vocabulary import TRUTHS
from crecida.settings.names import fold
from crecida.settings.toml_file import not_one_of
from crecida_analysis.messages import InputError, Message

_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d) ?([^\d\s.,eE].*)")
_WHOLE_DATE = re.compile(r"\d{5}|(?=.*\d{4}).*\d.*[-/. ].*")  # a serial, or with its century
_AMERICAS_DEG = (30, 125)


class CellReader:
    def __init__(self, table: NamedRows, columns: list[Column]) -> None:
        self._table, self._missing = table, table.document.options.missing
        known = [column for column in columns if column.key]
        numeric = [column.position for column in known if column.type.kind == "number"]
        cells = (row.cells[p] for row in table.rows if not row.fault for p in numeric)
        self._numbers = CellNumbers(cells, table.document.options, table.point_is_usual)
        self._dates: dict[str, str] = {}
        for column in known:
            if column.type.kind == "date":
                self._read_dates(column)

    def is_blank(self, cell: str) -> bool:
        return is_missing(cell, self._missing)

    def value(self, column: Column, cell: str) -> Any:
        """None for a blank, and a `Message` for a cell that cannot be read."""
        kind = column.type.kind
        if kind == "choice" and (choice := _choice(column, cell)):
            return choice
        if self.is_blank(cell):
            return None
        if SHEET_ERROR.fullmatch(cell):
            return Message("“{cell}” is a spreadsheet's error. Correct it.", cell=shown(cell))
        match kind:
            case "number":
                return self._number(column, cell)
            case "choice":
                is_days = column.key == "volume_window" and name_in(cell).isdecimal()
                return (
                    int(name_in(cell)[:9])
                    if is_days
                    else not_one_of(shown(cell), column.type.choices)
                )
            case "truth":
                return TRUTHS.get(fold(name_in(cell)), not_one_of(shown(cell), ["yes", "no"]))
            case "degrees":
                return _degrees(column, cell)
            case "months":
                months = re.split(r"[\s,;/]+", as_text(cell).strip("[] "))
                return [int(m) if m.isdecimal() and len(m) < 3 else m for m in months]
            case "date":
                return self._dates.get(cell) or name_in(cell)
        return name_in(cell) if kind == "name" else as_text(cell)

    def _number(self, column: Column, cell: str) -> float | Message | None:
        measure, own = column.measure, column.type.measure
        if own and (parts := _WITH_UNIT.fullmatch(cell)):
            written, rest = measure_in(flattened(parts[2]))
            if written and written.dimension == own.dimension and not rest.strip(" ."):
                measure, cell = written, parts[1]
        if column.key == "wind.upstream_slope":
            cell = cell.replace(" ", "").removesuffix(":1")
        number = self._numbers.number(cell)
        if own is None or not isinstance(number, float):
            return number
        if measure is None:
            return Message(
                "the column states no unit. Put it in the heading, as in {key}.",
                key=".".join(column.path),
            )
        # Twelve figures hide the last-bit noise of a conversion, or of a spreadsheet's formula.
        return float(f"{number * measure.factor / own.factor:.12g}")

    def _read_dates(self, column: Column) -> None:
        """As ISO dates, however they are saved. The date is only printed, so one that is unclear,
        such as 03/04/2019 with no other to show the order, stays as it is written."""
        written = (row.cells[column.position] for row in self._table.rows)
        cells = [cell for cell in dict.fromkeys(written) if _WHOLE_DATE.fullmatch(name_in(cell))]
        if not self._add_dates(cells):
            for cell in cells:
                self._add_dates([cell])

    def _add_dates(self, cells: list[str]) -> bool:
        try:
            rows = [[name_in(cell)] for cell in cells]
            dates = column_dates(table_of(self._table.document, [""], rows, range(len(rows))), 0)
            dates.check()
        except InputError:
            return False
        self._dates |= {cell: text for cell, text in zip(cells, dates.texts(), strict=True) if text}
        return True


def _choice(column: Column, cell: str) -> str | None:
    word = re.sub(r"[ -]", "_", fold(cell))
    spelled = (c for c in column.type.choices if word == c or word in CHOICES.get(c, "").split())
    return next(spelled, None)


def _degrees(column: Column, cell: str) -> float | Message | None:
    if marks_no_degrees(cell):
        return None
    is_latitude = column.key == "latitude_deg"
    text = as_text(cell).upper()
    if text[0] in "NSEWO":
        text = f"{text[1:]} {text[0]}"
    side = text[-1] if text[-1].isalpha() else ""
    angle = degrees(text, 90 if is_latitude else 180)
    if angle is None or side not in ("NS" if is_latitude else "EWO"):
        return not_degrees(cell)
    if column.is_west_or_south and not side:
        angle = -abs(angle)
    is_unsigned = not (side or is_latitude or column.words & {"este", "east"})
    if is_unsigned and "longitud" in column.words and _AMERICAS_DEG[0] < angle < _AMERICAS_DEG[1]:
        return Message(
            "“{cell}” lies east of Greenwich. If it is west, give it a minus sign, or head the"
            " column “Longitud oeste”.",
            cell=shown(cell),
        )
    return round(angle, 7)
