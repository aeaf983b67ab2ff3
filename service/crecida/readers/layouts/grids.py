"""Tables with a column per month, or per day of the month."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.dates import FIRST_YEAR, NO_YEAR, Dates, Fields, iso_date
from crecida.readers.layouts.annual import (
    annual_variable,
    has_duration,
    is_summary,
    note_not_maxima,
)
from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.layouts.columns.measures import Measure, measure_of
from crecida.readers.layouts.columns.value_columns import note_left_out
from crecida.readers.layouts.series_or_maxima import no_time_column, series_variable
from crecida.readers.layouts.split import no_station, row_measures, station_rows
from crecida.readers.layouts.titles import table_title
from crecida.readers.tables.headings import Heading
from crecida.readers.tables.locate import compact
from crecida.readers.tables.rows import is_number
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.day_cells import day_numbers
from crecida.readers.values.fillers import without_fillers
from crecida.readers.values.periods import add_monthly_maxima
from crecida.readers.values.series import dated, regular
from crecida.records import DAY_MIN, AnnualValue, Flag
from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.messages import Message

_DAY_HEADING = re.compile(r"(?:d|dia|day)?0?([1-9]|[12]\d|3[01])")
_INITIALS = ("efmamjjasond", "jfmamjjasond")
_MONTHS_OF_A_GRID = 4  # fewer may be stations: Mayo, San Marcos
_SUMMARIES = {"annual", "total", "max", "min", "mean"}


def month_columns(keys: Keys) -> dict[int, int]:
    """The month of each column that is one."""
    headings = keys.table.headings
    initials = "".join(text.lower() if len(text) == 1 else "_" for text in headings)
    for run in _INITIALS:
        if run in initials:
            return {initials.index(run) + place: place + 1 for place in range(12)}
    months = {p: heading.month for p, heading in enumerate(keys.headings) if heading.month}
    return months if len(months) >= _MONTHS_OF_A_GRID else {}


def note_normals(keys: Keys) -> None:
    """Of a table of stations. Its names and places are still of use, so it is not refused."""
    table, months = keys.table, month_columns(keys)
    numbers = {cell for p in months for cell in table.columns[p].sample() if is_number(cell)}
    if len(numbers) > 2:  # and not the ticks of the months in which a gauge works
        cause = Message(
            "the table has a column per month and no years, as monthly normals have. Such totals "
            "or means are no maxima: use the daily data. Only its stations were read."
        )
        table.document.note("warning", "not_maxima", table.heading_line, cause)
        table.mark_read(months)


def day_columns(keys: Keys) -> dict[int, int]:
    if "month" not in keys:
        return {}
    matches = (_DAY_HEADING.fullmatch(compact(text)) for text in keys.table.headings)
    days = {position: int(match[1]) for position, match in enumerate(matches) if match}
    return days if len(days) >= 28 else {}


def add_grid(
    keys: Keys, builder: ReadingBuilder, columns: dict[int, int], *, of_months: bool
) -> None:
    table = keys.table
    if keys.years is None:
        raise no_time_column(table)
    if len({replace(keys.headings[p], month=None, rest="") for p in columns}) > 1 and of_months:
        cause = Message("the months are not all of one variable and unit. Keep one to a table.")
        raise table.heading_error("bad_months", cause)
    others = {
        position: heading
        for position, heading in enumerate(keys.headings)
        if position not in columns and not heading.role and not heading.qualities & _SUMMARIES
    }
    note_left_out(table, others)
    heading = keys.headings[next(iter(columns))] if of_months else Heading()
    across = np.array(list(columns.values()), np.int32)
    of_days = not of_months or "day" in keys
    for measure, among, grid, marks in _blocks(keys, list(columns), heading, of_days):
        filled, years = ~np.isnan(grid), keys.years[among]
        if (wrong := filled.any(axis=1) & ((years < FIRST_YEAR) | (years > 9999))).any():
            raise table.error("bad_year", int(among[wrong.argmax()]), NO_YEAR)
        for station, places in station_rows(keys, among):
            down, over = np.nonzero((filled | (marks > 0))[places])
            rows, values = among[places[down]], grid[places[down], over]
            if not len(rows):
                continue
            if not station:
                raise table.error("no_station", int(rows[0]), no_station())
            if not of_days:
                _add_months(keys, builder, station, measure, rows, across, over, values)
            else:
                dates = _dates(keys, station, rows, across[over], across)
                flags = keys.flags[rows] | marks[places[down], over]
                _add_days(keys, builder, station, measure, dates, values, flags)


def _blocks(
    keys: Keys, positions: list[int], heading: Heading, of_days: bool
) -> Iterator[tuple[Measure, Ints, Floats, NDArray[np.uint16]]]:
    """The rows of each variable, unit and duration, their values in the stored unit, and the flags
    of marked cells."""
    table, every = keys.table, np.arange(len(keys.table.lines))
    if "variable" in keys or "unit" in keys:
        measures = list(row_measures(keys, positions[0], heading, every >= 0))
    else:
        measures = [(measure_of(table, positions[0], heading, table_title(table)), every)]
    grids: dict[str, tuple[Floats, NDArray[np.uint16]]] = {}
    for measure, rows in measures:
        if measure.quantity not in grids:
            grids[measure.quantity] = _written(keys, positions, measure, of_days)
        grid, marks = grids[measure.quantity]
        durations = np.zeros(len(rows))
        if "duration" in keys:
            durations = np.nan_to_num(keys.durations_min[rows])
        for duration in np.unique(durations).tolist():
            among = rows[durations == duration]
            written, lines = grid[among], table.lines[among]
            values = without_fillers(table.document, written.ravel(), lines.repeat(len(positions)))
            timed = replace(measure, duration_min=duration or measure.duration_min)
            yield timed, among, values.reshape(written.shape) * measure.factor, marks[among]


def _written(
    keys: Keys, positions: list[int], measure: Measure, of_days: bool
) -> tuple[Floats, NDArray[np.uint16]]:
    def read() -> Floats:
        return np.column_stack([measure.written(keys.table, p) for p in positions])

    is_rain = measure.quantity == "rain"
    grid, marks = day_numbers(keys.table, positions, read, lambda: of_days, is_rain=is_rain)
    return grid, np.zeros(grid.shape, np.uint16) if marks is None else marks


def _dates(keys: Keys, station: str, rows: Ints, headed: Fields, across: Fields) -> Dates:
    """`headed` is the month or day that heads each value's column."""
    table = keys.table
    years = keys.years[rows] if keys.years is not None else headed * 0
    if "day" in keys:
        if (np.diff(across) < 0).any():
            cause = Message("the months of a table of days must run from January to December.")
            raise table.heading_error("bad_months", cause)
        months, days = headed, keys.whole_numbers("day")[rows]
    else:
        months, days = keys.months[rows], headed
    if "calendar_year" in keys:
        years = keys.whole_numbers("calendar_year")[rows]
    elif keys.has_water_years:
        if (start := table.document.year_start(station)) == 1:
            raise keys.no_year_start()
        years = years - (months >= start).astype(np.int32)
    return Dates(table.document, table.lines[rows], years, months, days, np.zeros_like(days))


def _add_days(
    keys: Keys,
    builder: ReadingBuilder,
    station: str,
    measure: Measure,
    dates: Dates,
    values: Floats,
    flags: NDArray[np.uint16],
) -> None:
    document = keys.table.document
    variable = series_variable(measure)
    if variable is None or measure.quantity == "intensity" or measure.is_minimum:
        note_not_maxima(keys.table, measure)
        return
    written = dated(station, variable, dates, values, flags, DAY_MIN)
    builder.add_series(document, regular(document, written))


def _add_months(
    keys: Keys,
    builder: ReadingBuilder,
    station: str,
    measure: Measure,
    rows: Ints,
    across: Fields,
    over: Ints,
    values: Floats,
) -> None:
    table, document = keys.table, keys.table.document
    has_stated_duration = document.options.duration_min or "duration" in keys
    is_declared = has_stated_duration and has_duration(measure) and "total" not in measure.qualities
    if not (measure.is_maximum or (is_declared and not is_summary(table, measure))):
        cause = Message(
            "the table has a column per month, and nothing says that these are each month's "
            "maxima. Monthly totals and means give no annual maxima: use the daily data. Only if "
            "each value is the largest of its month, say so in the title, or give the setting "
            "`duration_min` (--duration-min) for rain or `variable` = peak for flows."
        )
        raise table.heading_error("not_daily", cause)
    kind = annual_variable(table, replace(measure, qualities=measure.qualities | {"max"}))
    if kind is None or keys.years is None:
        return
    values = values * measure.depth_factor(table, kind[1])
    # Columns that run from October to September are a year already, named after its end.
    turns = np.flatnonzero(np.diff(across) < 0)
    start_month = int(across[0]) if len(turns) else None
    years = keys.years[rows] - (over <= turns[0] if len(turns) else 0)
    months = [
        AnnualValue(
            station, *kind, year, value, iso_date(year, month, 0), Flag(bits), ok, line=line
        )
        for year, month, value, bits, ok, line in zip(
            years.tolist(),
            across[over].tolist(),
            values.tolist(),
            keys.flags[rows].tolist(),
            keys.usable[rows].tolist(),
            table.lines[rows].tolist(),
            strict=True,
        )
    ]
    add_monthly_maxima(document, builder, months, start_month)
