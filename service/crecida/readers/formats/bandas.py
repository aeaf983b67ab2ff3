"""Tables of Mexico's Banco Nacional de Datos de Aguas Superficiales, exported from Access to CSV.

`DD<station>` has a row a month of daily flows, and `HD<station>` readings at any hour, in m³/s.
"""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from crecida.readers.cells.dates import Dates, Fields, with_centuries, written_dates
from crecida.readers.cells.numbers import column_numbers
from crecida.readers.files.document import Document
from crecida.readers.tables.locate import named_table, require_columns
from crecida.readers.tables.table import Table
from crecida.readers.unused import note_unread_columns
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.fillers import without_fillers
from crecida.readers.values.series import daily_maxima, regular, stamped
from crecida.readers.values.stray_rows import on_real_dates
from crecida.records import DAY_MIN
from crecida_analysis.arrays import Bools, Floats
from crecida_analysis.messages import Message

_DAYS = tuple(f"ngastod{day:02}" for day in range(1, 32))
_FIRST_YEAR = 1880
_TABLE_NAME = re.compile(
    r"(?:^|[^a-z])[dh]d[ _-]?(\d{5})(?!\d)|(?<!\d)(\d{5})(?!\d)", re.IGNORECASE
)


def recognises(document: Document) -> bool:
    opening = document.opening.replace(" ", "_")
    return ("pk_anio" in opening and "ngasto_d01" in opening) or (
        "pk_fecha" in opening and "ngasto" in opening
    )


def read(document: Document, builder: ReadingBuilder) -> None:
    code = _TABLE_NAME.search(document.sheet or "") or _TABLE_NAME.search(document.stem)
    station = document.options.station or (code[1] or code[2] if code else document.station)
    is_daily = "pk_anio" in document.opening.replace(" ", "_")
    dates, flows = _days(document) if is_daily else _readings(document)
    flows = without_fillers(document, flows, dates.lines)
    unlikely = (dates.year < _FIRST_YEAR) | (dates.year > date.today().year)
    kept = on_real_dates("mean_flow", dates, flows, unlikely)
    dates = dates[kept]
    series = stamped(station, "mean_flow", dates.times(), flows[kept], dates.lines, None, DAY_MIN)
    # The hour is not needed for a day's largest reading, and hour 24 stays in its own day.
    series = series if is_daily else daily_maxima(series)
    builder.add_series(document, regular(document, series, official=True))


def _whole(table: Table, position: int) -> Fields:
    numbers = np.nan_to_num(column_numbers(table, position))
    is_whole = (numbers >= 0) & (numbers < 10_000) & (numbers % 1 == 0)
    return np.where(is_whole, numbers, 0).astype(np.int32)


def _days(document: Document) -> tuple[Dates, Floats]:
    table, names = named_table(document, "pkanio", ("pkmes", *_DAYS))
    year, month, *days = require_columns(table, names, ("pkanio", "pkmes", *_DAYS))
    flows = np.column_stack([column_numbers(table, position) for position in days]).ravel()
    years, months = (np.repeat(_whole(table, position), 31) for position in (year, month))
    numbers = np.tile(np.arange(1, 32, dtype=np.int32), len(table.lines))
    lines = np.repeat(table.lines, 31)
    note_unread_columns(table, numbers_only=True)
    return Dates(document, lines, years, months, numbers, np.zeros_like(numbers)), flows


def _readings(document: Document) -> tuple[Dates, Floats]:
    table, names = named_table(document, "pkfecha", ("pkhora", "ngasto"))
    when, flow = require_columns(table, names, ("pkfecha", "ngasto"))
    written = written_dates(table, when)
    dates = with_centuries(written)
    swapped = _day_comes_first(dates, written.unordered)
    month = np.where(swapped, dates.day, dates.month)
    day = np.where(swapped, dates.month, dates.day)
    dates = replace(dates, month=month, day=day, second=np.zeros_like(day))
    flows = column_numbers(table, flow)
    table.mark_read(position for position, name in enumerate(names) if name == "pkhora")
    note_unread_columns(table, numbers_only=True)
    return dates, flows


def _day_comes_first(dates: Dates, unordered: Bools) -> Bools:
    """Day and month change places from one year to another, so each year settles its own order."""
    first, second = dates.month > 12, dates.day > 12
    declared = dates.document.options.date_order
    dates.document.heeded.add("date_order")
    is_usual = declared == "dmy" if declared else first.sum() >= second.sum()
    swapped: Bools = unordered & is_usual
    doubtful = []
    for year in np.unique(dates.year).tolist():
        rows = dates.year == year
        by_first, by_second = first[rows].any(), second[rows].any()
        if by_first != by_second:
            swapped[rows] = by_first
        if by_first == by_second and (by_first or (unordered[rows].any() and not declared)):
            doubtful.append(year)
    if doubtful:
        cause = Message(
            "years in which the order of day and month is not certain: {years}. Their maxima hold "
            "for calendar years, but their dates may not.",
            years=", ".join(map(str, doubtful)),
        )
        dates.document.note("warning", "doubtful_dates", None, cause)
    return (swapped | first) & ~second
