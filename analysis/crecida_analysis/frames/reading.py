"""The numbers, dates and years in a Series, whatever its dtypes."""

import re
from datetime import date

import numpy as np
import pandas as pd

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.series import year_of

_FIRST_YEAR, _LAST_YEAR = 1000, 3000  # outside them lie row numbers, and dates written as numbers
_DAY = re.compile(r"\d{4}-\d\d-\d\d([ T].*)?")
_TWO_YEARS = re.compile(r"(\d{4})\s*[-/–]\s*(\d{4})")


def refusal(series: object, reason: Message) -> AnalysisError:
    if isinstance(series, pd.Series) and series.name is not None:
        reason = Message("Series “{name}”: {reason}", name=str(series.name), reason=reason)
    return AnalysisError("invalid_record", reason)


def numbers(series: pd.Series) -> Floats:
    """NaN where pandas says that a value is missing. Anything else must be a finite number."""
    if not isinstance(series, pd.Series):
        reason = Message(
            "A pandas Series is needed, not a {kind}. From a DataFrame, take one column.",
            kind=type(series).__name__,
        )
        raise refusal(series, reason)
    if series.dtype.kind in "fiu":
        values = series.to_numpy(np.float64, na_value=np.nan)
        bad = np.isinf(values)
    else:
        text = series.astype(object).map(str)  # so that True and dates are no numbers
        values = pd.to_numeric(text, errors="coerce").to_numpy(np.float64, na_value=np.nan)
        bad = ~np.isfinite(values) & series.notna().to_numpy()
    if bad.any():
        reason = Message(
            "The value at {label} is “{value}”, which is not a finite number. Correct it, or set it"
            " to NaN if it is missing.",
            label=str(series.index[bad][0]),
            value=str(series[bad].iloc[0]),
        )
        raise refusal(series, reason)
    return np.asarray(values)


def dates(series: pd.Series) -> pd.DatetimeIndex | None:
    """The index as dates, in its own time zone. None if it holds anything else."""
    index = series.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif not isinstance(index, pd.DatetimeIndex):
        if not all(isinstance(at, date) or _DAY.fullmatch(str(at)) for at in index):
            return None
        try:
            index = pd.DatetimeIndex(pd.to_datetime(index.astype(object), format="ISO8601"))
        except (TypeError, ValueError):
            return None
    return None if index.hasnans else index


def years(series: pd.Series, year_start_month: int | None) -> Ints:
    """The year of each label. One that does not start in January is named after its end."""
    index = series.index
    annual = isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("Y")
    if annual and not index.hasnans:
        return np.asarray(index.year, np.int64)
    if (times := dates(series)) is None:
        return np.array([_year(series, label) for label in index], np.int64)
    times = times.tz_localize(None)
    if year_start_month is None:
        year_start_month = 1
        # As `resample("YS-OCT")` writes them; but 1 July may also be the middle of a calendar year.
        if len(times) > 2 and (times.day == 1).all() and (times.month == times[0].month).all():
            _require_january(series, times[0].month)
    return year_of(times.to_numpy(), year_start_month)


def _require_january(series: pd.Series, month: int) -> None:
    if month != 1:
        reason = Message(
            "Every date is the first day of month {month}. Give year_start_month={month} if each"
            " year starts then, or year_start_month=1 for calendar years.",
            month=month,
        )
        raise refusal(series, reason)


def _year(series: pd.Series, label: object) -> int:
    text = str(label).strip()
    if (span := _TWO_YEARS.fullmatch(text)) and int(span[2]) == int(span[1]) + 1:
        text = span[2]
    if re.fullmatch(r"\d{4}(\.0*)?", text) and _FIRST_YEAR <= int(text[:4]) <= _LAST_YEAR:
        return int(text[:4])
    reason = Message(
        "The index holds “{label}”, which is not a year or a date. Make the years the index, with"
        " set_index. Convert dates in text with pandas.to_datetime.",
        label=text,
    )
    raise refusal(series, reason)
