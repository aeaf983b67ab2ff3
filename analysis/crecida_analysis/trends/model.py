"""Lognormal, log-Pearson III and GEV floods whose logarithms follow a straight line in time.

The conditional moments of Campos-Aranda (2019), doi:10.24850/j-tyca-2019-06-03, after Serago and
Vogel (2018). Equation numbers are Campos-Aranda's.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats, Ints, as_floats
from crecida_analysis.marginals import Distribution, Gev, Lognormal3, LogPearson3, check_values
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.screening import annual_record

TREND_FAMILIES = ("lognormal3", "log_pearson3", "gev")

_LARGEST_LOG_GROWTH = 200.0  # the squares of larger quantiles overflow


@dataclass(frozen=True)
class TrendModel:
    """ln x has the mean `log_mean + log_slope_per_yr · (year − centre_year)`, and `log_deviation`
    about it. `skew` is that of x for lognormal3 and of ln x for log_pearson3; the GEV takes its
    own from the deviation."""

    family: str
    centre_year: float
    log_mean: float
    log_slope_per_yr: float
    log_deviation: float
    skew: float

    def at(self, year: float) -> Distribution:
        """The distribution in `year`. Raises `AnalysisError`: `trend_model` if growth to that year
        overflows, or `shape_out_of_reach` if the family cannot have the skew."""
        log_growth = self.log_slope_per_yr * (year - self.centre_year)
        if not abs(log_growth) <= _LARGEST_LOG_GROWTH:
            raise AnalysisError(
                "trend_model",
                Message(
                    "The trend of a record centred on {centre:.0f} cannot be carried to {year:.0f}."
                    " Check the years.",
                    centre=self.centre_year,
                    year=year,
                ),
            )
        centre = self.log_mean + log_growth
        if self.family == "log_pearson3":
            return _from_moments(self.family, centre, self.log_deviation, self.skew)
        mean = math.exp(centre + self.log_deviation**2 / 2)
        # Eq. 18. Eq. 22 repeats it with the −1 inside the exponential, a slip.
        variation = math.sqrt(math.expm1(self.log_deviation**2))
        skew = 3 * variation + variation**3 if self.family == "gev" else self.skew
        return _from_moments(self.family, mean, variation * mean, skew)

    def quantiles(self, years: ArrayLike, return_periods_yr: ArrayLike) -> Floats:
        """One row for each of `years`, one column for each of `return_periods_yr`. Every quantile
        grows by the same factor. A period of 1 or less raises `invalid_option`."""
        for period_yr in np.ravel(return_periods_yr):
            require_within(1, strict=True, return_periods_yr=period_yr)
        require_within(-math.inf, strict=True, years=float(np.sum(as_floats(years))))
        central = floods_of(self.at(self.centre_year), return_periods_yr)
        return np.outer(self._growth(self.centre_year, years), central)

    def detrend(self, years: ArrayLike, values: ArrayLike, year: float) -> Floats:
        """The `values` of `years` as they would have been had every year been like `year`."""
        return np.asarray(np.multiply(values, self._growth(years, year)))

    def _growth(self, start: ArrayLike, end: ArrayLike) -> Floats:
        return np.asarray(np.exp(self.log_slope_per_yr * np.subtract(end, start, dtype=float)))


def trend_model(
    years: ArrayLike, values: ArrayLike, family: str, *, residual_skew: bool = False
) -> TrendModel:
    """Fits `family`, one of `TREND_FAMILIES`, to the `values` of ten or more `years`, in any unit.

    With `residual_skew`, log-Pearson III takes its skew from the scatter about the trend. Raises
    `AnalysisError`: the codes of `check_values`, `trend_needs_positive_values`, or `trend_model`
    for another family or values with no scatter.
    """
    when, observed = positive_record(years, values)
    return fit_models(family, when, observed[None], residual_skew)[0]


def stationary_distribution(values: ArrayLike, family: str) -> Distribution:
    """`family`, one of `TREND_FAMILIES`, fitted by moments to positive `values` with no NaN.

    The log-Pearson III skew has Bobée and Robitaille's correction, eq. 35. Raises `AnalysisError`:
    `trend_model` for another family, or the codes of `Family.from_moments`.
    """
    _check_family(family)
    sample = np.asarray(values, dtype=float)
    correction = 1.0
    if family == "log_pearson3":
        sample, correction = np.log(sample), 1 + 8.5 / sample.size
    skew = correction * float(sample_skew(sample))
    return _from_moments(family, float(sample.mean()), float(sample.std(ddof=1)), skew)


def positive_record(years: ArrayLike, values: ArrayLike) -> tuple[Ints, Floats]:
    when, observed = annual_record(years, values)
    if np.any(observed <= 0):
        raise AnalysisError(
            "trend_needs_positive_values",
            Message(
                "The trend models work on logarithms, and the value of {year} is not above zero.",
                year=when[observed <= 0][0],
            ),
        )
    check_values(when, observed)
    return when, observed


def _check_family(family: str) -> None:
    if family not in TREND_FAMILIES:
        raise AnalysisError(
            "trend_model",
            Message(
                "There is no trend model for {family}. Use lognormal3, log_pearson3 or gev.",
                family=family,
            ),
        )


def check_median(fitted: Distribution) -> None:
    """A very scattered record gives x a deviation that its skew cannot keep above zero."""
    if fitted.isf(0.5) <= 0:
        raise AnalysisError(
            "trend_model",
            Message(
                "The record is too scattered for the {family} trend model, which puts most years"
                " below zero. Use log_pearson3 instead.",
                family=fitted.family,
            ),
        )


def floods_of(fitted: Distribution, return_periods_yr: ArrayLike) -> Floats:
    """Never below zero, as in the stationary analysis."""
    return np.maximum(fitted.isf(1 / np.asarray(return_periods_yr, dtype=float)), 0)


def fit_models(family: str, years: Ints, records: Floats, residual_skew: bool) -> list[TrendModel]:
    """One model for each row of `records`. With gaps, time is still the actual year."""
    _check_family(family)
    n, logs, time = years.size, np.log(records), years - years.mean()
    means = logs.mean(axis=1)
    slopes = (logs * time).sum(axis=1) / (time**2).sum()
    residuals = logs - means[:, None] - slopes[:, None] * time
    deviations = residuals.std(axis=1, ddof=1)
    if deviations.min() < 1e-6:
        raise AnalysisError(
            "trend_model", Message("The values follow their trend exactly, with no scatter to fit.")
        )
    if family == "log_pearson3":
        skews = (1 + 6 / n) * sample_skew(residuals if residual_skew else logs)  # eq. 38
    else:
        skews = sample_skew(records)
    centre = float(years.mean())
    rows = np.column_stack([means, slopes, deviations, skews]).tolist()
    return [TrendModel(family, centre, *row) for row in rows]


def sample_skew(samples: Floats) -> Floats:
    n = samples.shape[-1]
    cubes = ((samples - samples.mean(axis=-1, keepdims=True)) ** 3).sum(axis=-1)
    return np.asarray(n * cubes / ((n - 1) * (n - 2) * samples.std(axis=-1, ddof=1) ** 3))


def _from_moments(family: str, mean: float, deviation: float, skew: float) -> Distribution:
    """For log-Pearson III the moments are those of the natural logarithms."""
    if family == "log_pearson3":
        return LogPearson3(mean / math.log(10), deviation / math.log(10), skew)
    return (Gev if family == "gev" else Lognormal3).from_moments(mean, deviation, skew)


def trend_notices(model: TrendModel, years: Ints, year: int, *, pinned: bool) -> tuple[Notice, ...]:
    factor = math.exp(model.log_slope_per_yr * (year - model.centre_year))
    notices = []
    if year - years[-1] > years[-1] - years[0] or not 1 / 3 < factor < 3:
        message = Message(
            "By {year} the trend of {first_year}–{last_year} makes every quantile {factor:,.2f}"
            " times that of the middle of the record. The data cannot say that it will last.",
            year=year,
            first_year=years[0],
            last_year=years[-1],
            factor=factor,
        )
        notices.append(Notice("warning" if pinned else "info", "trend_extrapolated", message))
    if pinned and factor < 1:
        message = Message(
            "The pinned trend model lowers the design values of {year} to {factor:.0%} of those of"
            " the middle of the record. That is safe only if the cause is known and permanent.",
            year=year,
            factor=factor,
        )
        notices.append(Notice("warning", "trend_lowers_design", message, 0.8))
    return tuple(notices)
