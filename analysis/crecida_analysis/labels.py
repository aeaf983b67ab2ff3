"""Functions on arrays pair values by position. These checks catch a pandas index that disagrees.

They never import pandas.
"""

import sys
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.messages import AnalysisError, Message

# Whole numbers outside this range are taken for the numbers of rows.
_FIRST_YEAR, _LAST_YEAR = 1700, 2200


def is_labelled(values: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(values, pandas.Series | pandas.DataFrame)


def unlabelled(values: Any) -> Floats:
    """As floats, with NaN for every kind of missing value that pandas has."""
    if is_labelled(values):
        values = np.where(values.isna(), np.nan, values.to_numpy(object))
    return np.asarray(values, np.float64)


def paired_years(years: ArrayLike, *series: Any) -> ArrayLike:
    """`years`, with any date as its calendar year, once the index of each series agrees.

    It raises `invalid_record` where the pairing is surely wrong: an index has these years in
    another order, one index has these years and another has not, or paired dates are over a year
    apart. Any other index of years that differs may be meant, and gives a warning.
    """
    own_index = getattr(years, "index", None) if is_labelled(years) else None
    if (dated := _calendar_years(years)) is not None:
        years = dated
    indexes = [
        labels
        for one in series
        if (labels := _year_labels(one)) is not None
        and not (own_index is not None and own_index.equals(one.index))
    ]
    if not indexes:
        return years
    if any(_over_a_year_apart(series[0], other) for other in series[1:]):
        raise AnalysisError("invalid_record", _other_years())
    given = np.asarray(years, np.float64)
    # Unequal lengths have their own refusal.
    others = [
        (labels, slack)
        for labels, slack in indexes
        if labels.shape == given.shape and (np.abs(labels - given) > slack).any()
    ]
    if not others:
        return years
    reordered = any(np.array_equal(np.sort(labels), np.sort(given)) for labels, _ in others)
    if reordered or any(np.array_equal(labels, given) for labels, _ in indexes):
        raise AnalysisError("invalid_record", _other_years())
    warnings.warn(str(_other_years()), stacklevel=3)
    return years


def warn_if_misaligned(x: object, y: object) -> None:
    """Only a warning, since a series may be set against itself a year later on purpose."""
    first, second = _year_labels(x), _year_labels(y)
    if first is None or second is None or first[0].shape != second[0].shape:
        return
    if (np.abs(first[0] - second[0]) > max(first[1], second[1])).any() or _over_a_year_apart(x, y):
        warnings.warn(str(_other_years()), stacklevel=4)


def one_a_day(first_day: Any, values: Any) -> Any:
    """`values` without their index. Raises `invalid_record` if its dates skip a day."""
    if not is_labelled(values):
        return values
    if (times := _wall_times(values.index)) is not None:
        days = times.astype("datetime64[D]")
        if not np.array_equal(days, np.datetime64(first_day, "D") + np.arange(days.size)):
            raise AnalysisError(
                "invalid_record",
                Message(
                    "The index must have every day from first_day on, in order. Build the record"
                    " with from_series, which leaves a gap for each missing day."
                ),
            )
    return unlabelled(values)


def elapsed(name: str, times: ArrayLike) -> Floats:
    """A copy as floats. Raises `invalid_option` for dates, which NumPy would count in ticks."""
    if getattr(getattr(times, "dtype", None), "kind", "") in ("M", "m"):
        raise AnalysisError(
            "invalid_option",
            Message(
                "{name} takes plain numbers, not dates or time spans. Subtract the first time, and"
                " divide by one hour or one minute, as its name says.",
                name=name,
            ),
        )
    return np.array(times, float)


def _other_years() -> Message:
    return Message(
        "These values are paired by position, but their index gives them other years. Pair them by"
        " year with Record.from_series or frames.align_years. If position is what you mean, pass"
        " them with .to_numpy()."
    )


def _over_a_year_apart(x: Any, y: Any) -> bool:
    first, second = (_wall_times(one.index) if is_labelled(one) else None for one in (x, y))
    if first is None or second is None or first.shape != second.shape:
        return False
    return bool((np.abs(first - second) > np.timedelta64(366, "D")).any())


def _year_labels(values: Any) -> tuple[Ints, int] | None:
    """The years in an index, and how far off they may be: a date's water year may be another."""
    if not is_labelled(values) or not len(index := values.index):
        return None
    if (dated := _calendar_years(index)) is not None:
        times = _wall_times(index)
        months = {0} if times is None else set(times.astype("datetime64[M]").view(np.int64) % 12)
        return dated, int(months not in ({0}, {11}))
    try:
        labels = np.asarray(index, np.float64)
    except (TypeError, ValueError):
        return None
    are_years = ((labels >= _FIRST_YEAR) & (labels <= _LAST_YEAR)).all()
    return (labels.astype(np.int64), 0) if are_years else None


def _calendar_years(labels: Any) -> Any:
    if str(getattr(labels, "dtype", "")).startswith("period"):
        years: Ints = np.asarray(getattr(labels, "dt", labels).year, np.int64)
        return years
    times = _wall_times(labels)
    if times is None or np.isnat(times).any():
        return None if times is None else np.full(times.shape, np.nan)  # refused later
    return times.astype("datetime64[Y]").astype(np.int64) + 1970


def _wall_times(labels: Any) -> Any:
    dtype = getattr(labels, "dtype", None)
    if getattr(dtype, "kind", "") != "M":
        return None
    if hasattr(dtype, "tz"):
        labels = getattr(labels, "dt", labels).tz_localize(None)
    return np.asarray(labels)
