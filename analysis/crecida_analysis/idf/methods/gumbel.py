"""Curves made of one distribution for each duration, and their extension from daily rain.

The ratios and Bell's formula are as in Fuentes Palacios (2013), sections 4.5 and 5.5.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.idf.maxima import Maxima
from crecida_analysis.idf.model import Estimate, IdfModel, Support
from crecida_analysis.idf.options import DAY_MIN, HOUR_MIN
from crecida_analysis.marginals import Distribution
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.return_periods import reduced_variate

_BELL_SHORTEST_MIN, _BELL_LONGEST_MIN = 5, 120
_BELL_PERIODS_YR = 2.0, 100.0
_PIVOT_RECORDS, _PIVOTS_KEPT = 4000, 200
_GUMBEL_SKEW, _GUMBEL_KURTOSIS = 1.1395470994, 5.4


@dataclass(frozen=True)
class Disaggregation:
    """Depth as a share of the day's: by the table up to an hour, then straight in ln(duration)."""

    one_hour_ratio: float
    duration_ratios: tuple[tuple[int, float], ...]

    @property
    def shortest_min(self) -> int:
        return self.duration_ratios[0][0]

    def share_of_day(self, durations_min: Floats) -> Floats:
        within_hour = np.interp(durations_min, *np.array(self.duration_ratios).T)
        past_hour = _progress(durations_min, HOUR_MIN)
        return np.asarray(self.one_hour_ratio * (within_hour - past_hour) + past_hour)


@dataclass(frozen=True, eq=False)
class ByDuration(IdfModel):
    """Between the fitted `durations_min`, depth is straight on log–log paper."""

    durations_min: Ints
    disaggregation: Disaggregation | None

    @abstractmethod
    def fitted_depth_mm(self, periods: Floats) -> Floats: ...

    @property
    def duration_limits_min(self) -> tuple[float, float]:
        shortest, longest = self.durations_min[[0, -1]].tolist()
        return self.disaggregation.shortest_min if self.disaggregation else shortest, longest

    def _depth_mm(self, durations: Floats, periods: Floats) -> Floats:
        return self.spread(self.fitted_depth_mm(periods), durations)

    def spread(self, fitted_mm: Floats, durations: Floats) -> Floats:
        """Carries a table at the fitted durations to a column of others."""
        last = self.durations_min.size - 1
        place = np.interp(np.log(durations[:, 0]), np.log(self.durations_min), np.arange(last + 1))
        below = place.astype(int)
        depth, share = fitted_mm[..., below, :], (place - below)[:, None]
        if share.any():
            above = fitted_mm[..., np.minimum(below + 1, last), :]
            wet = (depth > 0) & (above > 0)
            growth = np.divide(above, depth, out=np.ones_like(depth), where=wet)
            depth = np.where(wet, depth * growth**share, depth + share * (above - depth))
        if self.disaggregation:
            depth = depth * self.disaggregation.share_of_day(durations)
        return np.asarray(depth)


@dataclass(frozen=True, eq=False)
class GumbelByDuration(ByDuration):
    """`parameters` are the means of the durations' depths, then their standard deviations."""

    def fitted_depth_mm(self, periods: Floats) -> Floats:
        count = self.durations_min.size
        mean, deviation = self.parameters[..., :count, None], self.parameters[..., count:, None]
        factor = (reduced_variate(periods) - np.euler_gamma) * math.sqrt(6) / math.pi
        return np.asarray(mean + factor * deviation)


@dataclass(frozen=True, eq=False)
class GumbelBell(GumbelByDuration):
    """Bell's formula on R times the two-year daily depth, up to its limit of two hours.

    At a day it would give 2.83·R times that depth, whatever the gauge measured. So from two hours
    on, depth runs straight in ln(duration) to the gauge's own Gumbel daily depth.
    """

    one_hour_ratio: float

    @property
    def duration_limits_min(self) -> tuple[float, float]:
        return 1.0, float(self.durations_min[-1])

    def _one_hour_mm(self) -> Floats:
        return self.one_hour_ratio * self.fitted_depth_mm(np.array([2.0]))[..., :1, :]

    def _depth_mm(self, durations: Floats, periods: Floats) -> Floats:
        by_duration = 0.54 * np.minimum(durations, _BELL_LONGEST_MIN) ** 0.25 - 0.50
        bell = (0.35 * np.log(periods) + 0.76) * by_duration * self._one_hour_mm()
        daily = super()._depth_mm(durations, periods)
        return np.asarray(bell + (daily - bell) * _progress(durations, _BELL_LONGEST_MIN))

    def coefficients(self) -> dict[str, float]:
        mean, deviation = self.parameters[[0, self.durations_min.size]].tolist()
        scale = deviation * math.sqrt(6) / math.pi
        return {
            "p60_2_mm": self._one_hour_mm().item(),
            "one_hour_ratio": self.one_hour_ratio,
            "daily_location_mm": mean - np.euler_gamma * scale,
            "daily_scale_mm": scale,
        }

    def equation(self) -> str:
        return "i = (0.35 * ln(T) + 0.76) * (0.54 * d^0.25 - 0.50) * {p60_2_mm} * 60 / d"

    def cautions(self) -> tuple[Message, ...]:
        return (
            Message(
                "Bell's formula holds from 5 to 120 minutes and from 2 to 100 years, and its growth"
                " with return period is not this gauge's. Past 120 minutes the table leaves the"
                " formula and runs to the gauge's own daily depth."
            ),
        )


@dataclass(frozen=True, eq=False)
class ChosenByDuration(ByDuration):
    """`parameters` are the fixed-interval factors, by which each duration's quantiles grow."""

    distributions: tuple[Distribution, ...]

    def fitted_depth_mm(self, periods: Floats) -> Floats:
        quantiles = np.array([each.isf(1 / periods) for each in self.distributions])
        return np.asarray(quantiles * self.parameters[..., None])


def fit_gumbel(maxima: Maxima, counts: Ints, disaggregation: Disaggregation | None) -> Estimate:
    """By moments, with the asymptotic constants."""
    parameters, deviations = _moments(maxima, counts)
    support = duration_support(maxima, disaggregation)
    model = GumbelByDuration(parameters, support, maxima.durations_min, disaggregation)
    return Estimate(model, deviations, _implied(maxima, parameters[0]))


def fit_gumbel_bell(maxima: Maxima, counts: Ints, one_hour_ratio: float) -> Estimate:
    if DAY_MIN not in maxima.durations_min:
        raise AnalysisError("no_daily_maxima", Message("It needs daily maxima."))
    maxima = maxima.select(maxima.durations_min >= DAY_MIN)
    parameters, deviations = _moments(maxima, counts)
    shortest_yr, longest_yr = _BELL_PERIODS_YR
    support = Support(_BELL_SHORTEST_MIN, int(maxima.durations_min[-1]), longest_yr, shortest_yr)
    model = GumbelBell(parameters, support, maxima.durations_min, None, one_hour_ratio)
    return Estimate(model, deviations, _implied(maxima, parameters[0]))


def duration_support(maxima: Maxima, disaggregation: Disaggregation | None) -> Support:
    support = maxima.support(extrapolates=True)
    return replace(support, shortest_min=disaggregation.shortest_min) if disaggregation else support


def _moments(maxima: Maxima, counts: Ints) -> tuple[Floats, Floats]:
    """Means and deviations, and their errors in Gumbel samples as two independent parts."""
    centre = np.nanmean(maxima.depth_mm, axis=0)
    departures = np.nan_to_num(maxima.depth_mm - centre)
    drawn = maxima.years_drawn(counts)
    n = np.where(drawn > 2, drawn, np.nan)
    shift, squares = (
        np.einsum("by,yd->bd", counts, each) / n for each in (departures, departures**2)
    )
    deviation = np.sqrt(np.maximum(squares - shift**2, 0) * n / (n - 1))
    error = deviation / np.sqrt(n)
    unshared = math.sqrt(_GUMBEL_KURTOSIS - 1 - _GUMBEL_SKEW**2) / 2
    parts = [np.hstack([error, error * _GUMBEL_SKEW / 2]), np.hstack([0 * error, error * unshared])]
    return np.hstack([centre + shift, deviation]), np.stack(parts, axis=1)


def _implied(maxima: Maxima, moments: Floats) -> Floats:
    """Percentiles over these means and deviations are exact limits for Gumbel maxima."""
    mean, deviation = moments.reshape(2, -1)
    shift, stretch = np.stack([_pivots(n) for n in maxima.present.sum(axis=0).tolist()], axis=2)
    return np.hstack([mean - deviation * shift / stretch, deviation / stretch])


@lru_cache(maxsize=256)
def _pivots(years: int) -> Floats:
    """Means and deviations of standardised Gumbel records, thinned evenly by their rare depths."""
    variates = np.random.default_rng(0).gumbel(size=(_PIVOT_RECORDS, years))
    records = (variates - np.euler_gamma) * math.sqrt(6) / math.pi
    mean, deviation = records.mean(axis=1), records.std(axis=1, ddof=1)
    step = _PIVOT_RECORDS // _PIVOTS_KEPT
    kept = np.argsort((3 - mean) / deviation)[step // 2 :: step]
    return np.array([mean[kept], deviation[kept]])


def _progress(durations_min: Floats, start_min: float) -> Floats:
    """From 0 at the start to 1 at a day, in the logarithm of duration."""
    return np.asarray(
        (np.log(durations_min / start_min) / math.log(DAY_MIN / start_min)).clip(0, 1)
    )
