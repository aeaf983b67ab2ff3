"""From stamped values to a series in order and on one step."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.dates import DAY_S, Dates
from crecida.readers.files.document import Document, shown
from crecida.readers.values.accumulated import settled
from crecida.readers.values.fillers import as_filler, without_repeated_fillers
from crecida.readers.values.stray_rows import are_few, disputed_days, named_values, on_real_dates
from crecida.records import DAY_MIN, TimeSeries, Variable
from crecida_analysis.arrays import Bools, Floats, Ints, Times
from crecida_analysis.messages import Message

UNKNOWN_STEP = 0
_STEADY_STAMPS = 72  # so many in a row at a longer step are a change of step, not gaps
_UNEVEN_SHARE = 0.2  # readings at 6, 12 and 18 h are no six-hourly series with gaps
_MAX_INTERPOLATED = 2_000_000


def stamped(
    station: str,
    variable: Variable,
    times: Times,
    values: Floats,
    lines: Ints,
    flags: NDArray[np.uint16] | None = None,
    step_min: int = UNKNOWN_STEP,
) -> TimeSeries:
    """Values as they come, for `regular` or `differenced` to put in order."""
    flags = np.zeros(len(times), np.uint16) if flags is None else flags
    return TimeSeries(station, variable, step_min, times, values, flags, lines)


def dated(
    station: str,
    variable: Variable,
    dates: Dates,
    values: Floats,
    flags: NDArray[np.uint16] | None = None,
    step_min: int = UNKNOWN_STEP,
) -> TimeSeries:
    """As `stamped`, from dates as they are written, less a few that do not exist."""
    real = on_real_dates(variable, dates, values)
    dates, flags = dates[real], None if flags is None else flags[real]
    return stamped(station, variable, dates.times(), values[real], dates.lines, flags, step_min)


def steps_s(times: Times) -> Ints:
    return np.diff(times).astype(np.int64)


def negative() -> Message:
    return Message(
        "the value is negative. Correct it or, if it marks a missing value, add it to the setting "
        "`missing` (--missing)."
    )


def rival(name: str, chosen: str) -> Message:
    return Message(
        "the series “{name}” was left out in favour of “{chosen}”, of the same variable.",
        name=shown(name),
        chosen=shown(chosen),
    )


def off_the_step(series: TimeSeries, place: int) -> Message:
    return Message(
        "{time} is off the step of {step_min:,} minutes, so the period of its rain is not known. "
        "Keep one step to a file, or give the rain as a cumulative curve.",
        time=str(series.times[place]).replace("T", " "),
        step_min=series.step_min,
    )


def _rows(series: TimeSeries, rows: Ints | Bools | slice) -> TimeSeries:
    times, values, flags = series.times[rows], series.values[rows], series.flags[rows]
    return replace(series, times=times, values=values, flags=flags, lines=series.lines[rows])


def _present(series: TimeSeries) -> TimeSeries:
    missing = np.isnan(series.values)
    return _rows(series, ~missing) if missing.any() else series


def in_order(document: Document, series: TimeSeries, *, lenient: bool = False) -> TimeSeries:
    """Sorted, with each time once. A repeat may be missing or equal, and not different, though
    `lenient` leaves out a few such days."""
    if (series.times[1:] > series.times[:-1]).all():
        return series
    series = _rows(series, np.lexsort((np.isnan(series.values), series.times)))
    repeats = np.flatnonzero(series.times[1:] == series.times[:-1]) + 1
    differ = np.abs(series.values[repeats] - series.values[repeats - 1]) > 0
    if differ.any():
        if lenient and (days := disputed_days(document, series, repeats[differ])) is not None:
            return in_order(document, _rows(series, ~days))
        place = repeats[differ.argmax()]
        cause = Message(
            "{station} already has a different value for {time}, on line {other_line}. Keep one.",
            station=series.station,
            time=str(series.times[place]).replace("T", " ").removesuffix(" 00:00:00"),
            other_line=int(series.lines[place - 1]),
        )
        raise document.error("contradictory_values", series.lines[place], cause)
    return _rows(series, np.delete(np.arange(len(series.times)), repeats))


def regular(document: Document, series: TimeSeries, *, official: bool = False) -> TimeSeries | None:
    """The series on its step, or None if it has no values.

    An `official` file is not the user's to correct, so its negative flows are only left out.
    """
    if np.isnan(series.values).all():
        return None
    series = _without_negatives(document, series, official)
    if series.step_min != DAY_MIN:
        series = in_order(document, series, lenient=True)
    if series.step_min == DAY_MIN or (not series.step_min and _is_daily(series.times)):
        days = series.times.astype("datetime64[D]").astype("datetime64[s]")
        series = in_order(document, replace(series, times=days, step_min=DAY_MIN), lenient=True)
    else:
        series = _within_the_day(document, series)
    if series.variable == "rain":
        series = settled(document, series)
    series = _present(without_repeated_fillers(document, _present(series)))
    return series if len(series.times) else None


def _without_negatives(document: Document, series: TimeSeries, official: bool) -> TimeSeries:
    below = series.values < 0
    if series.variable == "level" or not below.any():
        return series
    line, places = series.lines[below.argmax()], np.flatnonzero(below)
    if series.variable == "rain" or not official:
        days = np.unique(series.times.view(np.int64) // DAY_S)
        marks = [v for v in np.unique(series.values[places]) if as_filler(series.variable, v)]
        others = places[~np.isin(series.values[places], marks)]
        is_daily = len(days) > 0.9 * len(below)
        if len(others) and not (is_daily and are_few(len(others), len(days))):
            raise document.error("negative_value", series.lines[others[0]], negative())
        cause = Message(
            "negative values were taken as missing ({count:,}): {rows}. Correct them or, if they "
            "mark missing values, add them to the setting `missing` (--missing).",
            count=len(places),
            rows=named_values(series, places),
        )
        document.note("warning", "negative_readings", line, cause)
        return replace(series, values=np.where(below, np.nan, series.values))
    cause = Message(
        "negative flows were taken as missing: {count:,}, from this line on.", count=below.sum()
    )
    document.note("warning", "negative_flows", line, cause)
    return replace(series, values=np.where(below, np.nan, series.values))


def _is_daily(times: Times) -> bool:
    """Whether there is at most one reading a day, at whatever hour."""
    if len(times) > 1 and times[1] - times[0] < np.timedelta64(1, "h"):
        return False
    return bool(np.diff(times.view(np.int64) // DAY_S).all())


def _commonest(steps: Ints) -> int:
    if 2 * np.count_nonzero(steps == steps[0]) > len(steps):
        return int(steps[0])
    distinct, counts = np.unique(steps, return_counts=True)
    return int(distinct[counts.argmax()])


def _to_the_minute(document: Document, series: TimeSeries) -> TimeSeries:
    """Loggers and spreadsheets stamp 10:04:59 for 10:05."""
    seconds = series.times.view(np.int64)
    if not (seconds % 60).any():
        return series
    rounded = (seconds + 30) // 60 * 60
    if not np.diff(rounded).all():
        return series
    return in_order(document, replace(series, times=rounded.view("datetime64[s]")))


def _within_the_day(document: Document, series: TimeSeries) -> TimeSeries:
    series = _to_the_minute(document, series)
    steps = steps_s(series.times)
    series = replace(series, step_min=series.step_min or max(1, _commonest(steps) // 60))
    odd = np.flatnonzero(steps != series.step_min * 60)
    off_step = odd[steps[odd] % (series.step_min * 60) > 0]
    change = _change_of_step(steps, odd)
    is_even = not len(off_step) and change is None and DAY_MIN % series.step_min == 0
    if is_even and (series.variable == "rain" or len(odd) <= _UNEVEN_SHARE * len(steps) + 1):
        return series
    if series.variable != "rain":
        cause = Message("the readings come at no fixed step, so each day's largest was kept.")
        document.note("info", "daily_maxima", None, cause)
        return daily_maxima(series)
    if change is not None:
        cause = Message(
            "the step here is {found_min:,} minutes, and elsewhere {step_min:,}. Split the file "
            "where the step changes.",
            found_min=int(steps[change] // 60),
            step_min=series.step_min,
        )
        raise document.error("irregular_times", series.lines[change + 1], cause)
    if not len(off_step):
        return series
    place = int(off_step[0]) + 1
    raise document.error("irregular_times", series.lines[place], off_the_step(series, place))


def _change_of_step(steps: Ints, odd: Ints) -> int | None:
    """Where a long run of stamps at another step begins."""
    reach = _STEADY_STAMPS
    if len(odd) <= reach:
        return None
    breaks = np.concatenate(([0], np.cumsum((np.diff(odd) > 1) | (np.diff(steps[odd]) != 0))))
    steady = breaks[reach:] == breaks[:-reach]
    return int(odd[steady.argmax()]) if steady.any() else None


def daily_maxima(series: TimeSeries) -> TimeSeries:
    """The largest of each day's readings, for flows and levels read at no fixed step."""
    series = _present(series)
    days = series.times.astype("datetime64[D]").astype("datetime64[s]")
    variable: Variable = "level" if series.variable == "level" else "peak"
    series = replace(series, times=days, variable=variable, step_min=DAY_MIN)
    series = _rows(series, np.lexsort((-series.values, days)))
    return _rows(series, np.unique(series.times, return_index=True)[1])


def differenced(document: Document, curve: TimeSeries, storms: Ints | None) -> TimeSeries | None:
    """The rain in each step of a cumulative curve, stamped at the step's end.

    The curve may start again where `storms`, a code for each row, changes.
    """
    curve = _without_negatives(document, curve, official=False)
    unsorted_lines = curve.lines
    curve = _to_the_minute(document, in_order(document, _present(curve)))
    if len(curve.times) < 2:
        return None
    joined = np.ones(len(curve.times) - 1, np.bool_)
    if storms is not None:
        by_line = np.argsort(unsorted_lines, kind="stable")
        codes = storms[by_line][np.searchsorted(unsorted_lines[by_line], curve.lines)]
        joined = codes[1:] == codes[:-1]
    rises = np.round(np.diff(curve.values), 9)
    if (falls := joined & (rises < 0)).any():
        place = int(falls.argmax())
        cause = Message(
            "the cumulative rain falls from {before:g} to {after:g} mm. Add the siphon's capacity "
            "at each emptying, or number the storms in a `storm` column; if these are the depths "
            "of each step, head the column rain_mm.",
            before=curve.values[place],
            after=curve.values[place + 1],
        )
        raise document.error("cumulative_falls", curve.lines[place + 1], cause)
    if not joined.any():
        return None
    depths, step_s = _on_one_step(document, curve, rises, joined)
    return regular(document, replace(depths, step_min=max(1, step_s // 60)))


def _on_one_step(
    document: Document, curve: TimeSeries, rises: Floats, joined: Bools
) -> tuple[TimeSeries, int]:
    steps = steps_s(curve.times)
    step_s = _commonest(steps[joined])
    ends = replace(_rows(curve, slice(1, None)), values=rises)
    if (
        5 * np.count_nonzero(joined & (steps == step_s)) >= 4 * np.count_nonzero(joined)
        and not (steps[joined] % step_s).any()
    ):
        # A logger's record: a longer step is a gap, within which the rain cannot be placed.
        values = np.where(joined & (steps == step_s), rises, np.nan)
        return replace(ends, values=values), step_s
    # The break points of a digitised chart, which is straight between them.
    step_s = max(60, int(np.gcd.reduce(steps)))
    counts = np.where(joined & (steps <= DAY_S) & (steps % step_s == 0), steps // step_s, 0)
    if counts.sum() > _MAX_INTERPOLATED or (steps[joined] % step_s).any():
        place = int((steps != _commonest(steps)).argmax()) + 1
        cause = off_the_step(replace(curve, step_min=step_s // 60), place)
        raise document.error("irregular_times", curve.lines[place], cause)
    segments = np.repeat(np.arange(len(counts)), counts)
    steps_to_end = np.cumsum(counts)[segments] - np.arange(len(segments)) - 1
    spread = _rows(ends, segments)
    times = spread.times - (steps_to_end * step_s).astype("timedelta64[s]")
    cause = Message(
        "the cumulative curve has uneven steps, and was taken as straight between its points, "
        "every {step_min:,} minutes.",
        step_min=step_s // 60,
    )
    document.note("info", "curve_interpolated", None, cause)
    return replace(spread, times=times, values=spread.values / counts[segments]), step_s
