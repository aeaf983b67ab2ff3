"""Daily records of Mexico's Servicio Meteorológico Nacional, in the old layout and the new.

Rain is in millimetres, from 08:00 to 08:00.
"""

import re
from dataclasses import replace

import numpy as np

from crecida.readers.cells.dates import column_dates
from crecida.readers.cells.degrees import degrees
from crecida.readers.cells.numbers import TRACES, column_numbers
from crecida.readers.files.document import Document
from crecida.readers.formats.conagua import header_fields, unescaped
from crecida.readers.tables.table import foreign_row, table_of
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.fillers import without_fillers
from crecida.readers.values.series import dated, regular
from crecida.records import DAY_MIN, StationInfo
from crecida_analysis.messages import Message

_COLUMNS = re.compile(r"^\W*(?:fecha\W+)?precip\W+evap\W+tmax\W+tmin\W*$", re.MULTILINE)
_STATION_LINE = re.compile(r'^[ "]*estaci.{1,2}n *:', re.MULTILINE | re.IGNORECASE)
_CELLS_IN_A_ROW = 5


def recognises(document: Document) -> bool:
    opening = unescaped(document.opening)
    return bool(_STATION_LINE.search(opening) and _COLUMNS.search(opening))


def read(document: Document, builder: ReadingBuilder) -> None:
    """Several stations' files may have been joined end to end."""
    document = replace(document, text=unescaped(document.text))
    starts = [match.start() for match in _STATION_LINE.finditer(document.text)]
    for count, part in enumerate(document.parts(starts), 1):
        _read_station(part, builder, is_last=count == len(starts))
    cause = Message("columns that are not used: {columns}.", columns="EVAP, TMAX, TMIN")
    document.note("info", "unused_columns", None, cause)


def _read_station(document: Document, builder: ReadingBuilder, *, is_last: bool) -> None:
    fields = header_fields(document.text)
    station = fields.get("estacion", document.station)
    latitude = degrees(fields.get("latitud", ""), 90)
    longitude = degrees(fields.get("longitud", ""), 180)
    builder.add_station(StationInfo(station, fields.get("nombre"), latitude, longitude))
    rows, lines = _rows(document, is_last)
    table = table_of(document, ("FECHA", "PRECIP"), rows, lines)
    rain_mm = without_fillers(document, column_numbers(table, 1, words=TRACES), table.lines)
    present = ~np.isnan(rain_mm)
    dates = column_dates(table, 0, usual_order="dmy")[present]
    series = dated(station, "rain", dates, rain_mm[present], None, DAY_MIN)
    builder.add_series(document, regular(document, series, official=True))


def _cells(text: str) -> list[str]:
    """Parted by tabs or spaces; or by semicolons or commas, once a spreadsheet has saved it."""
    for delimiter in "\t;":
        if len(cells := text.strip(" ").split(delimiter)) >= _CELLS_IN_A_ROW:
            return [cell.strip() for cell in cells]
    if len(cells := text.split()) >= _CELLS_IN_A_ROW or "," not in text:
        return cells
    return [cell.strip() for cell in text.split(",")] if '"' not in text else cells


def _rows(document: Document, is_last: bool) -> tuple[list[list[str]], list[int]]:
    rows: list[list[str]] = []
    lines = []
    for line, text in enumerate(document.text.split("\n"), document.lines_before + 1):
        cells = _cells(text)
        is_dated = bool(cells) and cells[0][:1].isdigit()
        if is_dated and len(cells) >= _CELLS_IN_A_ROW:
            rows.append(cells[:2])
            lines.append(line)
        elif is_dated or (rows and is_last and any(map(str.isdigit, text))):
            raise foreign_row(document, line, text)
    return rows, lines
