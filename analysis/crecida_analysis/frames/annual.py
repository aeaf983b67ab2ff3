"""Annual maxima in pandas, paired by year and never by position."""

from collections.abc import Hashable, Mapping
from datetime import timedelta

import numpy as np
import pandas as pd

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.frames import reading
from crecida_analysis.messages import AnalysisError, Message


def by_year(series: pd.Series, year_start_month: int | None) -> pd.Series:
    """The values that are not missing, as floats, under their rising years."""
    values = reading.numbers(series)
    known = ~np.isnan(values)
    years = pd.Index(reading.years(series[known], year_start_month), name="year")
    if years.has_duplicates:
        year = years[years.duplicated()].min()
        count = int((years == year).sum())
        if count > 2:
            reason = Message(
                "The year {year} has {count} values, and a record takes one a year. Take the maxima"
                " of a daily or finer series with frames.annual_maxima.",
                year=year,
                count=count,
            )
        else:
            reason = Message(
                "The year {year} has two values. If they belong to different water years, give"
                " year_start_month. Otherwise keep only the larger.",
                year=year,
            )
        raise reading.refusal(series, reason)
    return pd.Series(values[known], years, name=series.name).sort_index()


def align_years(
    maxima: pd.DataFrame | Mapping[Hashable, pd.Series], *, year_start_month: int | None = None
) -> pd.DataFrame:
    """Several series of annual `maxima` as one table, with a row for each year that any has.

    A year that a series lacks is NaN. The indexes, `year_start_month` and the errors are as in
    `Record.from_series`, and each series may have its own kind of index.
    """
    named = list(maxima.items()) if isinstance(maxima, pd.DataFrame | Mapping) else []
    if not named or len(dict(named)) < len(named):
        raise AnalysisError(
            "invalid_record",
            Message("Give a DataFrame, or a dict of Series, with one name for each series."),
        )
    columns = {
        name: by_year(one.rename(name) if isinstance(one, pd.Series) else one, year_start_month)
        for name, one in named
    }
    return pd.DataFrame(columns).sort_index()


def rain_maxima(
    depths_mm: pd.DataFrame | Mapping[Hashable, pd.Series], *, year_start_month: int | None = None
) -> tuple[Ints, Ints, Floats]:
    """The years, durations in minutes and depths that `analyse_idf` and `GaugeRecord` take.

    `depths_mm` has one series of annual maxima for each duration. Its name is a number of minutes,
    a `Timedelta`, or text such as "30min" or "24h". `year_start_month` and the errors are as in
    `align_years`. A name that is no duration, or repeats one, also raises `invalid_record`.
    """
    table = align_years(depths_mm, year_start_month=year_start_month)
    durations_min: list[int] = []
    for name in table.columns:
        minutes = _minutes(name)
        if not (minutes > 0 and minutes.is_integer()) or minutes in durations_min:
            raise AnalysisError(
                "invalid_record",
                Message(
                    "The column “{name}” must be named by a duration of its own, in whole minutes,"
                    " such as 60 or “24h”.",
                    name=str(name),
                ),
            )
        durations_min.append(int(minutes))
    row, column = np.nonzero(table.notna().to_numpy())
    years = table.index.to_numpy(np.int64)
    return years[row], np.array(durations_min, np.int64)[column], table.to_numpy()[row, column]


def _minutes(name: object) -> float:
    try:
        if isinstance(name, timedelta) or str(name)[-1:].isalpha():
            return float(pd.Timedelta(name) / pd.Timedelta(minutes=1))
        return float(str(name))
    except ValueError:
        return np.nan
