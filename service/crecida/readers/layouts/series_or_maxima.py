"""Whether values are a series or a list of maxima, which their dates say better than a heading."""

from dataclasses import replace

import numpy as np

from crecida.readers.cells.dates import DAY_S, FIRST_YEAR, Dates, Fields
from crecida.readers.layouts.annual import annual_values, note_not_maxima
from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.layouts.columns.measures import Measure
from crecida.readers.layouts.columns.value_columns import note_left_out
from crecida.readers.layouts.split import SeriesValues
from crecida.readers.tables.table import Table
from crecida.readers.values.accumulated import flags_of_readings
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.day_cells import are_days
from crecida.readers.values.periods import add_floods, add_monthly_maxima
from crecida.readers.values.series import UNKNOWN_STEP, differenced, regular, stamped, steps_s
from crecida.readers.values.stray_rows import on_real_dates
from crecida.records import DAY_MIN, AnnualValue, Flag, TimeSeries, Variable
from crecida_analysis.messages import InputError, Message

_DENSE_SHARE = 0.3  # of the dates follow the one before within a day
_SAMPLED_ROWS = 2000
_RISES_TO_A_FALL = 5
_TOO_MANY_TO_BE_GAPS = 12
_ROWS_OF_A_DAILY_MONTH = 10


def add_values(keys: Keys, builder: ReadingBuilder, part: SeriesValues) -> None:
    document = keys.table.document
    if not part.present().any():
        if are_days(keys.dates):
            cause = Message(
                "every value of {station} in column “{column}” is missing, so it gives no maxima.",
                station=part.station,
                column=keys.table.label(part.measure.position),
            )
            document.note("info", "all_missing", None, cause)
        return
    if part.measure.is_minimum:
        note_not_maxima(keys.table, part.measure)
        return
    years = None if keys.years is None else keys.years[part.rows]
    dates = None if keys.dates is None else keys.dates[part.rows]
    if "duration" in keys and years is None and keys.dates and not part.measure.is_maximum:
        _refuse_overlaps(keys, keys.dates)
    if years is not None and (dates is None or _are_annual(years)):
        is_count = (
            "flags" not in keys
            and len(years) < FIRST_YEAR
            and np.array_equal(years, np.arange(1, len(years) + 1))
        )
        values = _undated(keys, part) if is_count else annual_values(keys, part, years)
    elif dates is not None:
        if keys.has_water_years and dates.month.any() and not dates.year.any():
            raise keys.no_year_start()
        values = _add_dated(keys, builder, part, dates, years)
    elif "first_year" in keys and "last_year" in keys:
        values = _single_years(keys, part)
    else:
        values = _undated(keys, part)
    for value in values:
        builder.add_value(document, value)


def _are_annual(years: Fields) -> bool:
    written = years[years > 0][:400]
    return len(set(written.tolist())) == len(written)


def _undated(keys: Keys, part: SeriesValues) -> list[AnnualValue]:
    table = keys.table
    if (part.measure.quantity == "flow" and not part.measure.is_maximum) or "elapsed" in keys:
        raise no_time_column(table)
    if "index" in keys:
        numbered = np.array([cell[:1].isdigit() for cell in keys.cells("index")])[part.rows]
        if numbered.any() and (stray := part.present() & ~numbered).any():
            cause = Message(
                "the row has a value and no number in the list, and may be a total. Number it or "
                "remove it."
            )
            raise table.document.error("bad_row", table.lines[part.rows][stray.argmax()], cause)
    cause = Message(
        "the table has no years. Each row was taken as one year's maximum, numbered from 1."
    )
    table.document.note("info", "no_years", table.heading_line, cause)
    places = np.arange(1, len(part.values) + 1, dtype=np.int32)
    return annual_values(keys, part, places, Flag.UNDATED)


def no_time_column(table: Table) -> InputError:
    cause = Message(
        "no column of years or dates was found. Head one `year` or `date`, or name it in the "
        "setting `columns` (--column)."
    )
    return table.heading_error("no_time_column", cause)


def _single_years(keys: Keys, part: SeriesValues) -> list[AnnualValue]:
    """Of a table of periods, the floods. A longer period is a perception threshold."""
    first, last = (keys.whole_numbers(role)[part.rows] for role in ("first_year", "last_year"))
    values = annual_values(keys, part, first)
    is_single = (first == last)[part.present()].tolist()
    for value, end, single in zip(values, last[part.present()].tolist(), is_single, strict=False):
        if not single:
            cause = Message(
                "{first} to {last} is a period and not a flood. Declare it in the settings as a "
                "`threshold` of the station.",
                first=value.year,
                last=end,
            )
            keys.table.document.note("warning", "period_left_out", value.line, cause)
    return [value for value, single in zip(values, is_single, strict=False) if single]


def _add_dated(
    keys: Keys, builder: ReadingBuilder, part: SeriesValues, dates: Dates, years: Fields | None
) -> list[AnnualValue]:
    """Adds a series or dated maxima; returns the values if they are annual after all."""
    table, measure, document = keys.table, part.measure, keys.table.document
    _refuse_days_with_no_date(table, dates)
    spacing = _spacing(dates)
    lists_floods = any(heading.qualities & {"max", "peak"} for heading in keys.headings)
    are_maxima = measure.is_maximum or (measure.quantity == "volume" and lists_floods)
    if spacing == "dense" and are_maxima and _years_apart(dates):
        spacing = "sparse"
    if spacing == "dense" or (spacing == "sparse" and not are_maxima and years is None):
        _add_series(keys, builder, part, dates)
    elif spacing == "monthly":
        if not measure.is_maximum:
            raise not_daily(table, measure)
        add_monthly_maxima(document, builder, annual_values(keys, part, dates.year))
    elif years is not None:
        return annual_values(keys, part, _years_of_floods(keys, part, dates, years))
    elif are_maxima or (spacing == "annual" and _are_flood_dates(dates)):
        add_floods(document, builder, annual_values(keys, part, dates.year))
        if not are_maxima and not part.duration_is_column:
            cause = Message(
                "column “{column}” has about one value a year, and was read as annual maxima.",
                column=table.label(measure.position),
            )
            document.note("warning", "maxima_assumed", table.heading_line, cause)
    else:
        raise not_daily(table, measure)
    return []


def _years_of_floods(keys: Keys, part: SeriesValues, dates: Dates, years: Fields) -> Fields:
    """A `year` that only repeats the date's, and comes twice, is not the year of the maxima."""
    present = part.present()
    if "water_year" in keys or not ((dates.year == years) & (dates.month > 0))[present].all():
        return years
    count = len(np.unique((years * 416 + dates.month * 32 + dates.day)[present]))
    by_start = {m: years + ((m > 1) & (dates.month >= m)).astype(np.int32) for m in range(1, 13)}
    starts = [m for m, named in by_start.items() if len(np.unique(named[present])) == count]
    if not starts or 1 in starts:
        return years
    if (start := keys.table.document.year_start(part.station)) in starts:
        return by_start[start]
    cause = Message(
        "some calendar years have two maxima, so the years seem to be hydrological. Give the month "
        "in which they start in the setting `year_start_month` (--year-start-month). These months "
        "leave one a year: {months}.",
        months=", ".join(map(str, starts)),
    )
    raise keys.table.heading_error("no_year_start", cause)


def _refuse_days_with_no_date(table: Table, dates: Dates) -> None:
    if dates.day.any() or not dates.month.all():
        return
    if len(dates.day) >= _ROWS_OF_A_DAILY_MONTH * len(np.unique(dates.year * 13 + dates.month)):
        cause = Message(
            "each month has many rows, and no column of days was found. Head one `day`, or name "
            "it in the setting `columns` (--column)."
        )
        raise table.heading_error("no_day_column", cause)


def _refuse_overlaps(keys: Keys, dates: Dates) -> None:
    """A gauge's reports over several periods, as against one row a year and duration."""
    durations = np.unique(keys.durations_min[keys.durations_min > 0])
    stations, years = len(keys.stations[0]), len(np.unique(dates.year))
    if len(durations) > 1 and (
        years < 3 or len(dates.year) > 2 * len(durations) * stations * years
    ):
        cause = Message(
            "each row is the total of a period of its own, and the periods may overlap. Give a "
            "series of one value a step, a cumulative curve, or annual maxima by duration."
        )
        raise keys.table.heading_error("overlapping_periods", cause)


def _years_apart(dates: Dates) -> bool:
    """A few floods, two of which happen to fall on the days either side of a year's end."""
    return len(dates.year) < _SAMPLED_ROWS and len(dates.year) < 2 * len(np.unique(dates.year))


def _are_flood_dates(dates: Dates) -> bool:
    """Annual means and totals are all stamped on one day of the year, and floods are not."""
    return not dates.month.any() or len(np.unique(dates.month * 32 + dates.day)) > 1


def _spacing(dates: Dates) -> str:
    """One of dense, sparse (a series with few values), periodic, monthly and annual."""
    if len(dates.year) > _SAMPLED_ROWS and _spacing(dates[:_SAMPLED_ROWS]) == "dense":
        return "dense"
    dates = dates[(dates.year > 0) & ~dates.impossible()]
    whole = dates.complete()
    steps_d = steps_s(np.unique(dates[whole].times())) / DAY_S
    close = np.count_nonzero(steps_d < 1.5)
    if close and close >= _DENSE_SHARE * len(steps_d):
        return "dense"
    months = np.unique(dates.year * 13 + dates.month)
    per_year = len(months) / max(1, len(np.unique(dates.year)))
    one_a_month = len(months) == len(np.unique(dates.year * 416 + dates.month * 32 + dates.day))
    on_month_ends = np.isin(dates.day, (0, 1, 15, 28, 29, 30, 31)).all()
    has_only_months = not dates.day.any() and per_year > 1.5
    if one_a_month and (per_year > 6 or (per_year > 2 and on_month_ends) or has_only_months):
        return "monthly"
    if per_year <= 1.5 and one_a_month and (len(months) > 2 or not whole.all()):
        return "annual"
    return "periodic" if not close and len(steps_d) >= _TOO_MANY_TO_BE_GAPS else "sparse"


def not_daily(table: Table, measure: Measure) -> InputError:
    cause = Message(
        "the values of “{column}” are not daily but monthly or further apart, and totals or means "
        "of such periods give no maxima. Use the daily data; or, if these are maxima, say so in "
        "the heading or the setting `columns` (--column), as in “peak_m3s” or “max_rain_24h_mm”.",
        column=table.label(measure.position),
    )
    return table.heading_error("not_daily", cause)


def series_variable(measure: Measure) -> Variable | None:
    variables: dict[str, Variable] = {"level": "level", "rain": "rain", "intensity": "rain"}
    if measure.quantity != "flow":
        return variables.get(measure.quantity)
    return "peak" if measure.is_maximum and "mean" not in measure.qualities else "mean_flow"


def _add_series(keys: Keys, builder: ReadingBuilder, part: SeriesValues, dates: Dates) -> None:
    table, measure, document = keys.table, part.measure, keys.table.document
    if (variable := series_variable(measure)) is None:
        note_left_out(table, {measure.position: keys.headings[measure.position]})
        return
    values, flags, storms = part.values, keys.flags[part.rows], None
    if part.signs is not None:
        flags = flags | part.signs.astype(np.uint16)
    if "storm" in keys:
        storms = keys.cells("storm").labels(document.name)[1][part.rows]
    real = on_real_dates(variable, dates, values)
    dates, values, flags = dates[real], values[real], flags[real]
    storms = None if storms is None else storms[real]
    times = dates.times()
    if variable == "rain" and keys.days_in_totals is not None:
        flags = flags | flags_of_readings(times, values, keys.days_in_totals[part.rows][real])
    is_daily = "daily" in measure.qualities and not dates.second.any()
    step_min = DAY_MIN if is_daily else UNKNOWN_STEP
    written = stamped(part.station, variable, times, values, dates.lines, flags, step_min)
    if variable == "rain" and _is_cumulative(measure, written):
        series = differenced(document, written, storms)
        measure = replace(measure, qualities=measure.qualities - {"per_day"})  # a curve is no rate
    else:
        series = regular(document, written)
    if series is not None:
        builder.add_series(document, _as_depths(table, measure, series))


def _is_cumulative(measure: Measure, written: TimeSeries) -> bool:
    """Depths by the step fall about as often as they rise."""
    if measure.duration_min:
        return False
    if "maybe_cumulative" in measure.qualities and "cumulative" not in measure.qualities:
        in_time = written.values[np.argsort(written.times)]
        changes = np.diff(in_time[~np.isnan(in_time)])
        return bool((changes > 0).sum() > _RISES_TO_A_FALL * max(1, (changes < 0).sum()))
    return "cumulative" in measure.qualities


def _as_depths(table: Table, measure: Measure, series: TimeSeries) -> TimeSeries:
    stated_min = measure.duration_min or (DAY_MIN if "daily" in measure.qualities else None)
    is_daily_peak = measure.quantity == "intensity" and measure.is_maximum
    if series.variable != "level" and (stated_min not in (None, series.step_min) or is_daily_peak):
        cause = Message(
            "the values of “{column}” come every {step_min:,} minutes and are not totals or means "
            "of that step. Give a series of one value a step, or annual maxima by duration.",
            column=table.label(measure.position),
            step_min=series.step_min,
        )
        raise table.document.error("overlapping_periods", series.lines[0], cause)
    factor = measure.depth_factor(table, series.step_min)
    return series if factor == 1 else replace(series, values=series.values * factor)
