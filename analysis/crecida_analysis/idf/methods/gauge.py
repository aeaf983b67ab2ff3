"""Which methods suit a gauge, and how each is fitted to it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.idf.maxima import Maxima, Ranked, rank
from crecida_analysis.idf.methods.copula import fit_duration_copula
from crecida_analysis.idf.methods.formulas import fit_chow, fit_mijares, fit_regression
from crecida_analysis.idf.methods.gumbel import Disaggregation, fit_gumbel, fit_gumbel_bell
from crecida_analysis.idf.methods.scaling import fit_scaling_gev
from crecida_analysis.idf.model import Estimate
from crecida_analysis.idf.options import DAILY_GAUGE_DURATIONS_MIN, DAY_MIN, IdfOptions


@dataclass(frozen=True, eq=False)
class Gauge:
    measured: Maxima
    options: IdfOptions

    @property
    def daily_only(self) -> bool:
        return bool(self.measured.durations_min[0] == DAY_MIN)

    @cached_property
    def interval_factors(self) -> Floats:
        """A window of several fixed days misses less of the wettest spell, about in proportion."""
        excess = self.options.fixed_interval_factor - 1 if self.daily_only else 0.0
        return np.asarray(1 + excess * DAY_MIN / self.measured.durations_min)

    @cached_property
    def maxima(self) -> Maxima:
        return replace(self.measured, depth_mm=self.measured.depth_mm * self.interval_factors)

    @cached_property
    def disaggregation(self) -> Disaggregation | None:
        ratios = self.options.one_hour_ratio, self.options.duration_ratios
        return Disaggregation(*ratios) if self.daily_only else None

    @cached_property
    def table_durations_min(self) -> Ints:
        if self.options.durations_min is not None:
            return np.array(self.options.durations_min)
        standard = DAILY_GAUGE_DURATIONS_MIN if self.daily_only else ()
        return np.array(sorted({*standard, *self.measured.durations_min.tolist()}))

    def derived(self, method: str, durations_min: Ints) -> Bools:
        if np.any(self.interval_factors != 1):
            return np.ones(durations_min.size, dtype=bool)
        return (durations_min < DAY_MIN) & (self.daily_only or method == "gumbel_bell")

    def suitable_methods(self) -> tuple[str, ...]:
        """The default first. More formulas on derived durations would only restate the ratios."""
        count = self.measured.durations_min.size
        if self.daily_only:
            return "gumbel_bell", "gumbel", "per_duration", "regression"
        if count < 3:
            return ("gumbel", "per_duration", "regression")[: count + 1]
        return "scaling_gev", "gumbel", "per_duration", "regression", "chow", "mijares", "copula"

    def ranked(self, counts: Ints, plotting_position: str, *, durations: int) -> Ranked:
        """At a daily gauge, the table's durations up to a day, derived from the daily series."""
        if self.disaggregation is None:
            self.maxima.require_durations(durations)
            return rank(self.maxima, counts, plotting_position)
        shortest = self.disaggregation.shortest_min
        grid = [each for each in self.table_durations_min.tolist() if shortest <= each <= DAY_MIN]
        if len(grid) < durations:
            grid = [each for each in DAILY_GAUGE_DURATIONS_MIN if each >= shortest]
        derived = np.array(grid, dtype=float)
        daily = self.maxima.select(self.maxima.durations_min == DAY_MIN)
        shares = self.disaggregation.share_of_day(derived)
        return rank(daily, counts, plotting_position).derive(derived, shares)


def _regression(gauge: Gauge, counts: Ints) -> Estimate:
    gauge.maxima.require_rain()
    offset = gauge.options.regression_offset_min
    ranked = gauge.ranked(counts, "weibull", durations=3 if offset is None else 2)
    return fit_regression(ranked, offset)


# Every method but `per_duration`, which has the bands of its own frequency analyses.
REPLICATED_METHODS: dict[str, Callable[[Gauge, Ints], Estimate]] = {
    "scaling_gev": lambda gauge, counts: fit_scaling_gev(
        gauge.maxima, counts, with_offset=gauge.options.scaling_offset
    ),
    "gumbel": lambda gauge, counts: fit_gumbel(gauge.maxima, counts, gauge.disaggregation),
    "regression": _regression,
    "chow": lambda gauge, counts: fit_chow(gauge.ranked(counts, "gringorten", durations=3)),
    "mijares": lambda gauge, counts: fit_mijares(gauge.ranked(counts, "gringorten", durations=3)),
    "gumbel_bell": lambda gauge, counts: fit_gumbel_bell(
        gauge.maxima, counts, gauge.options.one_hour_ratio
    ),
    "copula": lambda gauge, counts: fit_duration_copula(
        gauge.maxima, counts, gauge.options.copula_marginal
    ),
}
