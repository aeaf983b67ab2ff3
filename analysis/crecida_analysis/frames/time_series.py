"""A daily or finer Series to annual maxima, by the rules that the service applies to files."""

from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats, Times
from crecida_analysis.frames import reading
from crecida_analysis.frames.tables.declare import origin
from crecida_analysis.messages import Message
from crecida_analysis.series import coverage, flood_season, sliding_maxima, year_maxima, year_start

_DAY_MIN = 1440
_MINUTE = np.timedelta64(1, "m")


def annual_maxima(
    series: pd.Series,
    *,
    year_start_month: int = 1,
    rain_duration_min: int | None = None,
    min_completeness: float = 0.8,
    min_season_completeness: float = 0.85,
    flood_season_months: Collection[int] | None = None,
) -> pd.DataFrame:
    """Each year's maximum of a daily or finer `series` of flow or rain, indexed by date.

    Years begin in `year_start_month`, and are named after the year in which they end. For rain,
    give `rain_duration_min`: the values are then each step's depth in mm, and the maximum is their
    largest sum over that time with no gap.

    A year is `usable` if it is over, and if `min_completeness` of it and `min_season_completeness`
    of its `flood_season_months` were observed. By default those are the four months with the
    highest floods. In other years `value` is NaN, `reason` says why, and `largest_observed` has
    what was seen. NaN and absent dates are gaps.

    Raises `AnalysisError`: `invalid_record` for an index that is not of dates, a repeated time, a
    step over a day or a negative value; `bad_duration` for one that is no multiple of the step;
    `bad_month` and `invalid_option`.
    """
    require_within(
        0, 1, min_completeness=min_completeness, min_season_completeness=min_season_completeness
    )
    for month in () if flood_season_months is None else list(flood_season_months) or [0]:
        require_within(1, 12, flood_season_months=month)
    times, values, step_min = _observed(series)
    if (values < 0).any():
        reason = Message(
            "The value at {label} is negative. If “{value}” stands for a missing value, replace it"
            " with NaN.",
            label=str(times[values < 0][0]),
            value=f"{values[values < 0][0]:g}",
        )
        raise reading.refusal(series, reason)
    months = flood_season(times, values) if flood_season_months is None else flood_season_months
    if rain_duration_min is None:
        maxima = year_maxima(times, values, year_start_month)
        # Rivers are often read hourly in a flood and once a day otherwise.
        seen, step_min = np.unique(times.astype("datetime64[D]")), _DAY_MIN
    else:
        _require_steps(series, times, step_min)
        by_duration = sliding_maxima(times, values, step_min, [rain_duration_min], year_start_month)
        maxima, seen = by_duration[rain_duration_min], times
    shares = coverage(seen, step_min, months, year_start_month)

    years = pd.Index(shares.years, name="year")
    largest = pd.Series(maxima.values, maxima.years).reindex(years)
    last_day = year_start(years[-1] + 1, year_start_month) - 1
    is_running = last_day >= np.datetime64(date.today()) and times[-1] < last_day
    short = (shares.year_share < min_completeness) | (shares.season_share < min_season_completeness)
    reasons = pd.Series(pd.NA, years, "string")
    reasons[(largest == 0) & (rain_duration_min is not None)] = "no_rain"
    reasons[short | largest.isna()] = "incomplete"
    reasons[(years == years[-1]) & is_running] = "running_year"
    table = pd.DataFrame(
        {
            "value": largest.where(reasons.isna()),
            "usable": reasons.isna(),
            "reason": reasons,
            "largest_observed": largest,
            "observed_on": pd.Series(times[maxima.first], maxima.years).reindex(years),
            "year_share": shares.year_share,
            "season_share": shares.season_share,
        }
    )
    table.attrs = origin("annual_maxima") | {
        "year_start_month": year_start_month,
        "rain_duration_min": rain_duration_min,
        "min_completeness": min_completeness,
        "min_season_completeness": min_season_completeness,
        "flood_season_months": sorted(map(int, months)),
    }
    return table


def _observed(series: pd.Series) -> tuple[Times, Floats, int]:
    """The rising local times that have a value, the values, and the commonest step in minutes."""
    values, index = reading.numbers(series), reading.dates(series)
    if index is None or np.count_nonzero(~np.isnan(values)) < 2:
        reason = Message(
            "A time series needs two values or more, and a date for each in its index. Use"
            " pandas.to_datetime and set_index."
        )
        raise reading.refusal(series, reason)
    times = _local_times(index)
    order = np.argsort(times)
    steps = np.diff(np.unique(times))  # of the missing values too: they show the logger's step
    order = order[~np.isnan(values[order])]
    times, values = times[order], values[order]
    if (repeated := times[1:] == times[:-1]).any():
        reason = Message(
            "The time {label} has more than one value. Keep one, and take each station by itself.",
            label=str(times[1:][repeated][0]),
        )
        raise reading.refusal(series, reason)
    lengths, counts = np.unique(steps, return_counts=True)
    step_min = max(1, round(lengths[counts.argmax()] / _MINUTE))
    if step_min >= 2 * _DAY_MIN:
        reason = Message(
            "The values are {days:g} days apart, and a daily or finer series is needed. If they are"
            " annual maxima already, use Record.from_series.",
            days=step_min / _DAY_MIN,
        )
        raise reading.refusal(series, reason)
    return times, values, step_min


def every_day(
    series: pd.Series, year_start_month: int
) -> tuple[np.datetime64, Floats, dict[int, float]]:
    """A daily series' first day, a value or NaN for each day on, and the usable years' maxima."""
    times, values, _ = _observed(series)
    days = times.astype("datetime64[D]")
    if (days[1:] == days[:-1]).any():
        reason = Message(
            "A day has more than one value. Take the daily means first, of the complete days only."
        )
        raise reading.refusal(series, reason)
    offsets = (days - days[0]).astype(np.int64)
    daily = np.full(offsets[-1] + 1, np.nan)
    daily[offsets] = values
    maxima = annual_maxima(series, year_start_month=year_start_month)["value"].dropna()
    return days[0], daily, maxima.to_dict()


def _local_times(index: pd.DatetimeIndex) -> Times:
    """Summer time repeats an hour and skips one, so finer series are put in standard time."""
    wall = index.tz_localize(None)
    if index.tz is not None and (wall - wall.normalize()).nunique() > 1:
        universal = index.tz_convert(None)
        wall = universal + (wall - universal).min()
    return np.asarray(wall.to_numpy().astype("datetime64[s]"))


def _require_steps(series: pd.Series, times: Times, step_min: int) -> None:
    if (uneven := np.diff(times) % (step_min * _MINUTE) != np.timedelta64(0)).any():
        reason = Message(
            "Rain needs equal steps, but {label} is off the step of {step} min. Sum the series to"
            " one step, and keep its gaps as NaN.",
            label=str(times[1:][uneven][0]),
            step=step_min,
        )
        raise reading.refusal(series, reason)
