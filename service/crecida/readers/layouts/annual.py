"""One station's maxima of one variable: by year, by date, by month, or in a list with no years."""

import math
from dataclasses import replace

import numpy as np

from crecida.readers.cells.dates import FIRST_YEAR, NO_YEAR, Dates, Fields
from crecida.readers.files import limits
from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.layouts.columns.measures import Measure
from crecida.readers.layouts.split import SeriesValues
from crecida.readers.tables.table import Table
from crecida.readers.values.accumulated import flags_of_maxima
from crecida.records import DAY_MIN, NO_FLAGS, AnnualValue, Flag, Variable
from crecida_analysis.messages import Message

_LONGEST_DURATION_MIN = 366 * DAY_MIN
_ROUNDING = 0.02  # 0.083 h is five minutes
_WITHOUT_DURATION: dict[str, Variable] = {"flow": "peak", "volume": "volume", "level": "level"}
_FEWEST_STAMPS = 3
_CENSORED = Flag.LESS_THAN | Flag.GREATER_THAN


def annual_variable(table: Table, measure: Measure) -> tuple[Variable, int | None] | None:
    """The variable and duration of a column of maxima; None, with a notice, if it is of totals."""
    if is_summary(table, measure):
        note_not_maxima(table, measure)
        return None
    if "maybe_runoff" in measure.qualities:
        cause = Message(
            "column “{column}” was read as the volume of each year's flood, and might be the "
            'whole year\'s runoff. If it is runoff, set it to "ignore" in the setting `columns` '
            "(--column). If not, head it as in “Flood volume (hm3)”, with its own unit.",
            column=table.label(measure.position),
        )
        table.document.note("warning", "volume_may_be_runoff", table.heading_line, cause)
    if not has_duration(measure):
        return _WITHOUT_DURATION[measure.quantity], None
    if (duration := _own_duration(measure)) is None:
        duration = table.document.options.duration_min or _usual_duration(table, measure)
    minutes = round(duration)
    if not 0 < minutes <= _LONGEST_DURATION_MIN or abs(minutes - duration) > _ROUNDING * minutes:
        cause = Message(
            "a duration of {minutes:g} minutes cannot be used: it must be whole, from a minute to "
            "a year.",
            minutes=duration,
        )
        raise table.heading_error("bad_duration", cause)
    return "mean_flow" if measure.quantity == "flow" else "rain", minutes


def has_duration(measure: Measure) -> bool:
    """Rain has, and a flow that is averaged over some time."""
    if measure.quantity != "flow":
        return measure.quantity in ("rain", "intensity")
    is_averaged = measure.duration_min is not None or bool(measure.qualities & {"mean", "daily"})
    return is_averaged and "peak" not in measure.qualities


def _own_duration(measure: Measure) -> float | None:
    is_daily = measure.duration_min is None and "daily" in measure.qualities
    return DAY_MIN if is_daily else measure.duration_min


def is_summary(table: Table, measure: Measure) -> bool:
    """Whether the words say totals, means or minima. A source's `duration_min` serves many files,
    and so does not overrule them."""
    said = measure.qualities
    if measure.is_minimum or _is_runoff(measure):
        return True
    if not has_duration(measure):
        return bool(said & {"monthly", "mean"}) and not measure.is_maximum
    if _own_duration(measure) is not None:
        return False
    if measure.is_maximum:
        return {"mean", "monthly"} <= said  # the largest of twelve means
    is_undeclared_mean = "mean" in said and not table.document.options.duration_min
    return bool(said & {"total", "annual", "monthly", "min"}) or is_undeclared_mean


def _is_runoff(measure: Measure) -> bool:
    said = measure.qualities
    is_of_a_period = "monthly" in said or ("annual" in said and not measure.is_maximum)
    if measure.quantity != "volume":
        return "runoff" in said and not measure.is_maximum
    return "annual_runoff" in said or (is_of_a_period and "flood" not in said)


def note_not_maxima(table: Table, measure: Measure) -> None:
    if measure.quantity == "volume" and _is_runoff(measure):
        cause = Message(
            "column “{column}” was left out, since it seems to hold the runoff of whole years or "
            "months: totals, and not a flood's volume. Only if each value is of one flood, head it "
            "as in “Flood volume (hm3)”, with its own unit.",
            column=table.label(measure.position),
        )
        table.document.note("warning", "not_maxima", table.heading_line, cause)
        return
    cause = Message(
        "column “{column}” was left out, since it seems to hold totals, means or minima. If they "
        "are maxima, say so in its heading or in the setting `columns` (--column), as in "
        "“peak_m3s”, “flood_volume_hm3” or “max_rain_24h_mm”.",
        column=table.label(measure.position),
    )
    table.document.note("warning", "not_maxima", table.heading_line, cause)


def _usual_duration(table: Table, measure: Measure) -> int:
    column = table.label(measure.position)
    if not measure.is_maximum or measure.quantity == "intensity":
        cause = Message(
            "column “{column}” has no duration, and might be a total. Only if it holds maxima, "
            "put their duration in the heading, as in “rain_24h_mm”, or give the setting "
            "`duration_min` (--duration-min); a day is 1440.",
            column=column,
        )
        raise table.heading_error("no_duration", cause)
    cause = Message(
        "column “{column}” has no duration, and was read as maxima of one day. If it is not, give "
        "the setting `duration_min` (--duration-min).",
        column=column,
    )
    table.document.note("warning", "duration_assumed", table.heading_line, cause)
    return DAY_MIN


def annual_values(
    keys: Keys, part: SeriesValues, years: Fields, flag: Flag = NO_FLAGS
) -> list[AnnualValue]:
    """A value for each row that has one. `years` is of the rows of `part`."""
    table, rows, present = keys.table, part.rows, part.present()
    if not present.any() or (kind := annual_variable(table, part.measure)) is None:
        return []
    limits.check_annual_values(table.document.name, int(present.sum()))
    variable, duration = kind
    lines = table.lines[rows][present]
    flags = (keys.flags[rows] | (0 if part.signs is None else part.signs))[present]
    flags = flags | flag.value
    if variable == "rain" and duration == DAY_MIN and keys.days_in_totals is not None:
        flags |= flags_of_maxima(table.document, keys.days_in_totals[rows][present] > 1, lines)
    years = years[present]
    wrong = (years < np.where(flags & Flag.UNDATED.value, 1, FIRST_YEAR)) | (years > 9999)
    if wrong.any():
        raise table.document.error("bad_year", lines[wrong.argmax()], NO_YEAR)
    factor = part.measure.depth_factor(table, duration)
    station, named = part.station, {bits: Flag(bits) for bits in set(flags.tolist())}
    values = [
        AnnualValue(station, variable, duration, year, value, day, named[bits], ok, line=line)
        for year, value, day, bits, ok, line in zip(
            years.tolist(),
            (part.values[present] * factor).tolist(),
            _observed_on(keys, part, years),
            flags.tolist(),
            keys.usable[rows][present].tolist(),
            lines.tolist(),
            strict=True,
        )
    ]
    if part.lower is None and part.upper is None:
        return values
    lower, upper = (
        [math.nan] * len(values) if bound is None else bound[present].tolist()
        for bound in (part.lower, part.upper)
    )
    return [_bounded(table, *parts) for parts in zip(values, lower, upper, strict=True)]


def _observed_on(keys: Keys, part: SeriesValues, years: Fields) -> list[str | None]:
    if keys.dates is None:
        return [None] * len(years)
    dates = keys.dates[part.rows][part.present()]
    dates.check()
    is_exact = "time" in keys and keys.table.headings[keys.positions["time"]] == "observed_on"
    if not is_exact and _are_stamps(dates):
        names_year = (dates.month == 1).all() or ((dates.month == 12) & (dates.day == 31)).all()
        dates = replace(dates, day=_days_beside(keys, part, dates))
        if names_year and not dates.day.any():
            dates = replace(dates, month=dates.day)
    if (astray := (dates.year > 0) & (np.abs(dates.year - years) > 1)).any():
        cause = Message(
            "dates that do not fall in their row's year were left out: {count:,}, from this line "
            "on. The years were believed.",
            count=astray.sum(),
        )
        keys.table.document.note(
            "warning", "date_outside_year", dates.lines[astray.argmax()], cause
        )
        dates = replace(dates, year=np.where(astray, 0, dates.year))
    return dates.texts()


def _are_stamps(dates: Dates) -> bool:
    """Dates all on the 1st, the 15th or the last day name their month or year, and not a day."""
    known = dates[dates.complete()]
    if len(np.unique(known.year * 13 + known.month)) < _FEWEST_STAMPS:
        return False
    are_last = (known.month == 2) & (known.day == 28) | replace(
        known, day=known.day + 1
    ).impossible()
    return bool((known.day == 1).all() or (known.day == 15).all() or are_last.all())


def _days_beside(keys: Keys, part: SeriesValues, dates: Dates) -> Fields:
    """The day of each month's maximum, from a column such as `Día del máximo`; or else 0."""
    unknown = np.zeros_like(dates.day)
    if "day" not in keys or not all(map(str.isdigit, keys.cells("day").sample())):
        return unknown
    days = keys.whole_numbers("day")[part.rows][part.present()]
    beside = replace(dates, day=days)
    return unknown if beside.impossible().any() or _are_stamps(beside) else days


def _bounded(table: Table, flood: AnnualValue, lower: float, upper: float) -> AnnualValue:
    """A flood with a value of its own stays a plain one: its bounds are only checked."""
    value = math.nan if flood.value is None else flood.value
    if lower > upper or lower > value or value > upper:
        cause = Message("the lower bound, the flood and the upper bound are not in rising order.")
        raise table.document.error("bad_bounds", flood.line, cause)
    if lower == upper:
        return replace(flood, value=lower)
    if math.isnan(lower) and math.isnan(upper):
        return flood
    if not math.isnan(value) and not flood.flags & (Flag.INTERVAL | _CENSORED):
        return flood
    low, high = 0.0 if math.isnan(lower) else lower, None if math.isnan(upper) else upper
    if flood.flags & _CENSORED and not math.isnan(value):
        return replace(flood, lower=low, upper=high)
    return replace(flood, value=None, lower=low, upper=high, flags=flood.flags | Flag.INTERVAL)
