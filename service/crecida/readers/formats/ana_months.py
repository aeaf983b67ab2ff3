"""From HidroWeb's rows, of which a month may have several, to one value a day."""

from dataclasses import dataclass, fields, replace

import numpy as np

from crecida.readers.cells.dates import Dates
from crecida.readers.files.document import Document
from crecida.readers.values.accumulated import SAID
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.series import regular, stamped
from crecida.readers.values.stray_rows import named_row, named_rows, on_real_dates
from crecida.records import DAY_MIN, Flag, TimeSeries, Variable, unit_symbol
from crecida.settings.idle import listed
from crecida_analysis.arrays import Bools, Floats, Ints, Times
from crecida_analysis.messages import Message

# The statuses that each export's header explains. The last is a dry gauge in flows and levels.
_BLANK, _REAL, _ESTIMATED, _DOUBTFUL, _ACCUMULATED = _STATUSES = range(5)
_ROUNDING = 1.005  # a printed maximum may have fewer decimals than its day


@dataclass(frozen=True, eq=False)
class Months:
    """An item for each row. `values` and `statuses` have 31 columns, and NaN where blank."""

    first_days: Times
    lines: Ints
    is_checked: Bools
    is_reading: Bools  # at one hour, and not the day's mean
    values: Floats
    statuses: Floats
    maxima: Floats
    days_of_maxima: Floats
    statuses_of_maxima: Floats

    def __getitem__(self, rows: Ints | Bools) -> "Months":
        return Months(*(getattr(self, field.name)[rows] for field in fields(self)))

    def series(self, station: str, variable: Variable, cells: Bools) -> TimeSeries:
        """Unsorted, and perhaps with a day more than once."""
        is_total = (self.statuses == _ACCUMULATED) & (variable == "rain")
        rows, columns = np.nonzero(cells & (is_total | ~np.isnan(self.values)))
        is_doubted = np.isin(self.statuses[rows, columns], (_ESTIMATED, _DOUBTFUL))
        flags = is_doubted * Flag.ESTIMATED.value | ~self.is_checked[rows] * Flag.PROVISIONAL.value
        flags |= is_total[rows, columns] * SAID
        times = (self.first_days[rows] + columns).astype("datetime64[s]")
        values, lines = self.values[rows, columns], self.lines[rows]
        return stamped(station, variable, times, values, lines, flags.astype(np.uint16), DAY_MIN)


def add_months(
    document: Document, builder: ReadingBuilder, station: str, variable: Variable, months: Months
) -> None:
    months = _with_lone_maxima(months)
    _note_unknown_statuses(document, months)
    is_unread = ((months.statuses == _BLANK) & ~(np.abs(months.values) > 0)).all(axis=1)
    months = replace(months, values=np.where(is_unread[:, None], np.nan, months.values))
    in_force = _in_force(months, by_kind=variable == "mean_flow")
    cells = in_force[:, None] & _real_days(document, variable, months)
    # Flows read at an hour are no daily means. A day's level is the highest that is known.
    apart = months.is_reading[:, None] & (variable == "mean_flow")
    if variable != "level":
        _note_repeats(document, months.series(station, variable, cells & ~apart))
    kinds: list[tuple[Variable, Bools]] = [(variable, cells & ~apart), ("peak", cells & apart)]
    for kind, chosen in kinds:
        series = _largest_of_each_day(months.series(station, kind, chosen))
        builder.add_series(document, regular(document, series, official=True))
    _note_larger_maxima(document, station, variable, months, in_force, cells)
    if replaced := np.count_nonzero(~in_force & ~np.isnan(months.values).all(axis=1)):
        cause = Message(
            "raw rows of {station} that were left out in favour of the checked rows of the same "
            "months: {count:,}.",
            station=station,
            count=int(replaced),
        )
        document.note("info", "rows_left_out", None, cause)


def _with_lone_maxima(months: Months) -> Months:
    """A month with no days may still give its maximum, and the day of it."""
    is_dated = np.isin(months.days_of_maxima, range(1, 32))
    rows = np.flatnonzero(np.isnan(months.values).all(axis=1) & (months.maxima > 0) & is_dated)
    columns = months.days_of_maxima[rows].astype(np.int64) - 1
    values, statuses = months.values.copy(), months.statuses.copy()
    values[rows, columns] = months.maxima[rows]
    statuses[rows, columns] = months.statuses_of_maxima[rows]
    return replace(months, values=values, statuses=statuses)


def _in_force(months: Months, *, by_kind: bool) -> Bools:
    """A checked month replaces the raw one whole, since the check may have struck out a day."""
    days, checked = months.first_days, months.is_checked & ~np.isnan(months.values).all(axis=1)
    is_replaced = np.isin(days, days[checked])
    if by_kind:  # checked readings do not stand in for raw daily means
        is_replaced &= months.is_reading | np.isin(days, days[checked & ~months.is_reading])
    return months.is_checked | ~is_replaced


def _real_days(document: Document, variable: Variable, months: Months) -> Bools:
    """Which of each row's 31 days exist. A value on another is named."""
    counts = np.repeat(months.first_days.astype("datetime64[M]").view(np.int64), 31)
    year, month = (counts // 12 + 1970).astype(np.int32), (counts % 12 + 1).astype(np.int32)
    day = np.tile(np.arange(1, 32, dtype=np.int32), len(months.lines))
    dates = Dates(document, np.repeat(months.lines, 31), year, month, day, np.zeros_like(day))
    real = np.zeros(len(day), np.bool_)
    real[on_real_dates(variable, dates, months.values.ravel(), unlikely=np.zeros_like(real))] = True
    return real.reshape(-1, 31)


def _largest_of_each_day(series: TimeSeries) -> TimeSeries:
    order = np.lexsort((-series.values, series.times))
    times, firsts = np.unique(series.times[order], return_index=True)
    kept = order[firsts]
    values, flags, lines = series.values[kept], series.flags[kept], series.lines[kept]
    return replace(series, times=times, values=values, flags=flags, lines=lines)


def _note_unknown_statuses(document: Document, months: Months) -> None:
    unknown = ~np.isin(months.statuses, _STATUSES) & ~np.isnan(months.statuses)
    if unknown.any():
        cause = Message(
            "statuses that the export does not explain: {statuses}, on {count:,} days from this "
            "line on. Their values were kept: check those days.",
            statuses=listed([f"{status:g}" for status in np.unique(months.statuses[unknown])]),
            count=unknown.sum(),
        )
        document.note("warning", "unknown_qualifier", months.lines[unknown.any(axis=1)][0], cause)


def _note_repeats(document: Document, series: TimeSeries) -> None:
    order = np.lexsort((series.values, series.times))
    times, values, lines = series.times[order], series.values[order], series.lines[order]
    differ = np.flatnonzero((times[1:] == times[:-1]) & (values[1:] > values[:-1]))
    if len(differ):
        worst = differ[(values[differ + 1] - values[differ]).argmax()]
        cause = Message(
            "months of {station} that come twice with different values: {months}. Each day's "
            "larger value was kept, as on {day}: {kept:g} {unit}, and not the {other:g} {unit} of "
            "line {other_line}. Remove the wrong rows.",
            station=series.station,
            months=listed(list(map(str, np.unique(times[differ].astype("datetime64[M]"))))),
            day=str(times[worst].astype("datetime64[D]")),
            kept=values[worst + 1],
            other=values[worst],
            unit=unit_symbol(series.variable),
            other_line=int(lines[worst]),
        )
        document.note("warning", "repeated_months", lines[worst + 1], cause)


def _note_larger_maxima(
    document: Document,
    station: str,
    variable: Variable,
    months: Months,
    in_force: Bools,
    cells: Bools,
) -> None:
    """`Maxima` is only a check: it would bring back a day that somebody has corrected."""
    years = np.unique(months.first_days.astype("datetime64[Y]"), return_inverse=True)[1]
    largest = np.full(years.max() + 1, -np.inf)
    of_rows = np.fmax.reduce(months.values, axis=1)
    np.fmax.at(largest, years, np.fmax.reduce(np.where(cells, months.values, np.nan), axis=1))
    above = in_force & (months.maxima > _ROUNDING * np.abs(np.fmax(largest[years], of_rows)))
    if above.any():
        rows = np.flatnonzero(above)[np.unique(months.first_days[above], return_index=True)[1]]
        rows = rows[np.argsort(-months.maxima[rows], kind="stable")]
        named = np.datetime_as_string(months.first_days, "M")
        cause = Message(
            "months of {station} whose column Maxima is above every day of their year: {values}. "
            "The days were used. If these are true peaks, give them in a table of annual maxima.",
            station=station,
            values=named_rows(
                named_row(variable, months.maxima[row], str(named[row]), months.lines[row])
                for row in rows
            ),
        )
        document.note("warning", "maximum_above_days", months.lines[rows[0]], cause)
