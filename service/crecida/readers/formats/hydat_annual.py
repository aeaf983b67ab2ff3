"""The extremes of each calendar year that the Water Survey of Canada publishes.

They are instantaneous peaks, or the largest daily means. Minima stand beside them, or in rows of
their own.
"""

import re

import numpy as np

from crecida.readers.cells.dates import FIRST_YEAR, NO_YEAR, Dates, Fields, column_dates
from crecida.readers.cells.numbers import is_missing
from crecida.readers.files import limits
from crecida.readers.formats.agency import point_numbers
from crecida.readers.formats.hydat_table import Quantity, SurveyTable
from crecida.readers.tables.locate import compact
from crecida.readers.tables.table import foreign_row
from crecida.readers.values.builder import ReadingBuilder
from crecida.records import DAY_MIN, NO_FLAGS, AnnualValue, Flag, StationInfo, Variable
from crecida_analysis.arrays import Bools
from crecida_analysis.messages import Message

_EXTREME = ("peakcode", "peakcodeen", "sumstat")
_MAXIMUM, _OTHER = ("h", "max", "maximum"), ("l", "min", "minimum", "mean")
_MONTH_AND_DAY = re.compile(r"([0-9]{1,2})?--([0-9]{1,2})?")
_YEAR_IN_IDENTIFIER = re.compile(r"\.([12][0-9]{3})(?![0-9])")
# By quantity, and by whether the extreme is instantaneous.
_KINDS: dict[tuple[Quantity, bool], tuple[Variable, int | None, Flag]] = {
    ("flow", True): ("peak", None, NO_FLAGS),
    ("flow", False): ("mean_flow", DAY_MIN, NO_FLAGS),
    ("level", True): ("level", None, NO_FLAGS),
    ("level", False): ("level", None, Flag.DAILY_MEAN),
}


def read(survey: SurveyTable, builder: ReadingBuilder) -> None:
    table, document = survey.table, survey.table.document
    limits.check_annual_values(document.name, len(table.lines))
    is_instantaneous = survey.find("peakcode", "peakcodeen", "hhmm", "timezone") is not None
    position = survey.need("max", "peak", "maxvalue", "value")
    symbols = survey.symbols_after(position) or survey.find(
        "maxsymbol", "maxsymbolen", "symbol", "symbolen"
    )
    values = point_numbers(table, position)
    kept = _are_maxima(survey) & ~np.isnan(values)
    dates = _dates(survey, position)
    dates[kept].check()
    if (undated := kept & (dates.year < FIRST_YEAR)).any():
        raise table.error("bad_year", int(undated.argmax()), NO_YEAR)
    days, flags = dates.texts(), {}
    for station, quantity, rows in survey.records():
        if quantity not in flags:
            flags[quantity] = survey.flags(symbols, quantity)
        variable, duration_min, always = _KINDS[quantity, is_instantaneous]
        builder.add_station(StationInfo(station, year_start_month=1))
        for row in rows[kept[rows]]:
            value = AnnualValue(
                station,
                variable,
                duration_min,
                int(dates.year[row]),
                float(values[row]),
                days[row],
                Flag(int(flags[quantity][row])) | always,
                line=int(table.lines[row]),
            )
            builder.add_value(document, value)
    if survey.find("min", "minvalue", *_EXTREME) is not None:
        cause = Message("only the maxima are used, and not the minima or means.")
        document.note("info", "unused_minima", None, cause)


def _are_maxima(survey: SurveyTable) -> Bools:
    table = survey.table
    if (position := survey.find(*_EXTREME)) is None:
        return np.ones(len(table.lines), np.bool_)
    cells, codes = table.columns[position].labels(table.document.name)
    for place, cell in enumerate(cells):
        if compact(cell) not in (*_MAXIMUM, *_OTHER):
            raise foreign_row(table.document, int(table.lines[(codes == place).argmax()]), cell)
    return np.array([compact(cell) in _MAXIMUM for cell in cells])[codes]


def _dates(survey: SurveyTable, of_values: int) -> Dates:
    table = survey.table
    year = month = day = none = np.zeros(len(table.lines), np.int32)
    if survey.names[of_values - 1] == "mmdd":
        month, day = _months_and_days(survey, of_values - 1)
    elif (position := survey.find("maxdate", "date")) is not None:
        written = column_dates(table, position)
        year, month, day = written.year, written.month, written.day
    else:
        positions = survey.find("maxmonth", "month"), survey.find("maxday", "day")
        month, day = (none if at is None else survey.whole_numbers(at) for at in positions)
    if "year" in survey.names:
        year = survey.whole_numbers(survey.need("year"))
    elif "identifier" in survey.names:  # where GeoMet has no date, the year is only there
        found = map(_YEAR_IN_IDENTIFIER.search, table.columns[survey.need("identifier")])
        named = np.array([int(match[1]) if match else 0 for match in found], np.int32)
        year = np.where(year > 0, year, named)
    return Dates(table.document, table.lines, year, month, day, none)


def _months_and_days(survey: SurveyTable, position: int) -> tuple[Fields, Fields]:
    table = survey.table
    cells, codes = table.columns[position].labels(table.document.name)
    parts = np.zeros((len(cells), 2), np.int32)
    for place, cell in enumerate(cells):
        if match := _MONTH_AND_DAY.fullmatch(cell):
            parts[place] = [int(part) for part in match.groups("0")]
        elif not is_missing(cell):
            raise foreign_row(table.document, int(table.lines[(codes == place).argmax()]), cell)
    return parts[codes, 0], parts[codes, 1]
