"""Daily mean flows and levels of the Water Survey of Canada, in each of their layouts."""

from collections.abc import Callable, Sequence

import numpy as np

from crecida.readers.cells.dates import Dates, Fields, column_dates, months_and_days
from crecida.readers.formats.agency import point_numbers
from crecida.readers.formats.hydat_table import Quantity, SurveyTable
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.series import dated, regular
from crecida.records import DAY_MIN, Variable
from crecida_analysis.arrays import Ints

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_VALUE = ("value", "valeur", "valuevaleur", "flow", "level")
_SYMBOL = ("sym", "symbol", "symbolsymbole")


def read_days(survey: SurveyTable, builder: ReadingBuilder) -> None:
    """A row a day, dated in full or by the year and the number of its day."""
    dates = _dates(survey)
    columns = [(survey.need(*_VALUE), survey.find(*_SYMBOL))]
    _add_series(survey, builder, columns, lambda rows, _: dates[rows])


def read_flow_beside_level(survey: SurveyTable, builder: ReadingBuilder) -> None:
    """GeoMet's layout."""
    dates = _dates(survey)
    both: dict[str, Quantity] = {"discharge": "flow", "level": "level"}
    for name, quantity in both.items():
        if name in survey.names:
            columns = [(survey.need(name), survey.find(f"{name}symbolen"))]
            _add_series(survey, builder, columns, lambda rows, _: dates[rows], quantity)


def read_month_columns(survey: SurveyTable, builder: ReadingBuilder) -> None:
    """A row for each day of the month, in each year."""
    year, day = (survey.whole_numbers(survey.need(name)) for name in ("year", "dd"))
    columns = [(at, survey.symbols_after(at)) for at in map(survey.need, _MONTHS)]

    def dates_of(rows: Ints, places: Ints) -> Dates:
        return _whole_days(survey, rows, year[rows], places + 1, day[rows])

    _add_series(survey, builder, columns, dates_of)


def read_day_columns(survey: SurveyTable, builder: ReadingBuilder) -> None:
    """The tables DLY_FLOWS and DLY_LEVELS, with a row a month."""
    year, month = (survey.whole_numbers(survey.need(name)) for name in ("year", "month"))
    quantity: Quantity = "flow" if "flow1" in survey.names else "level"
    columns = [
        (survey.need(f"{quantity}{day}"), survey.find(f"{quantity}symbol{day}"))
        for day in range(1, 32)
    ]

    def dates_of(rows: Ints, places: Ints) -> Dates:
        return _whole_days(survey, rows, year[rows], month[rows], places + 1)

    _add_series(survey, builder, columns, dates_of, quantity)


def _whole_days(survey: SurveyTable, rows: Ints, *parts: Ints | Fields) -> Dates:
    year, month, day = (part.astype(np.int32) for part in parts)
    table = survey.table
    return Dates(table.document, table.lines[rows], year, month, day, np.zeros_like(day))


def _dates(survey: SurveyTable) -> Dates:
    if "date" in survey.names:
        return column_dates(survey.table, survey.need("date"))
    year, number = (survey.whole_numbers(survey.need(name)) for name in ("year", "dd"))
    return _whole_days(survey, np.arange(len(year)), year, *months_and_days(year, number))


def _add_series(
    survey: SurveyTable,
    builder: ReadingBuilder,
    columns: Sequence[tuple[int, int | None]],
    dates_of: Callable[[Ints, Ints], Dates],
    quantity: Quantity | None = None,
) -> None:
    """`columns` are of values, with their symbols. `dates_of` takes rows, and places among them."""
    document = survey.table.document
    values = np.column_stack([point_numbers(survey.table, at) for at, _ in columns])
    flags = {}
    for station, found, rows in survey.records(quantity):
        if found not in flags:
            flags[found] = np.column_stack([survey.flags(at, found) for _, at in columns])
        within, places = np.nonzero(~np.isnan(values[rows]))
        cells = rows[within], places
        dates = dates_of(*cells)
        variable: Variable = "mean_flow" if found == "flow" else "level"
        series = dated(station, variable, dates, values[cells], flags[found][cells], DAY_MIN)
        builder.add_series(document, regular(document, series, official=True))
