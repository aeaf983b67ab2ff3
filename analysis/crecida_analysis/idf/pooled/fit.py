"""The pooled curves of one gauge.

With one duration, the frequency curve is that series' own pooled estimate. With more, a law of
duration brings every maximum to one hour, and one GEV is weighed on them all.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.idf.curves import with_band
from crecida_analysis.idf.maxima import Maxima
from crecida_analysis.idf.methods.gauge import Gauge
from crecida_analysis.idf.methods.gumbel import Disaggregation, duration_support
from crecida_analysis.idf.methods.scaling import fit_duration_law
from crecida_analysis.idf.options import IdfOptions
from crecida_analysis.idf.pooled.dependence import year_weights
from crecida_analysis.idf.pooled.model import BELL_RATIOS, PooledRain, duration_factor
from crecida_analysis.idf.pooled.posterior import GevCurves, gev_posterior
from crecida_analysis.idf.pooled.series import expected_of, median_and_band
from crecida_analysis.idf.results import IdfCurves, PooledIdf
from crecida_analysis.marginals import (
    RAIN_PRIOR,
    Distribution,
    FrequencyAnalysis,
    Pooling,
    Record,
    estimate_pooled,
)
from crecida_analysis.numerics.percentiles import band_limits

_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class PooledFit:
    """`median` and the rows of `draws` are on the scale of the model's expected curve, with a
    column for each return period. `laws` are the model's parameters in replicates of the years."""

    model: PooledRain
    pooling: Pooling
    effective_years: float
    median: Floats
    draws: Floats
    laws: Floats | None = None

    def tabulated(self, curves: IdfCurves, options: IdfOptions) -> IdfCurves:
        """Adds the median and the band to the model's table."""
        durations = curves.durations_min[:, None].astype(float)
        factor = self.model.factor(durations)
        curves = replace(curves, estimate="pooled", median_mm=factor * self.median)
        if not options.replicates:
            return curves
        if self.laws is None:
            return with_band(curves, *(factor * self.draws[:, None]))
        # The draws are in order, so taking the laws in turn pairs the two evenly.
        laws = self.laws[np.arange(_DRAWS) % len(self.laws)]
        depths = replace(self.model, parameters=laws).factor(durations) * self.draws[:, None]
        return with_band(curves, *band_limits(depths, options.confidence))


def shared_pooling(by_duration: Mapping[int, Pooling]) -> Pooling:
    """One for all of a gauge's durations: of those that most stations taught, the middle one."""
    most = max((pooling.stations for pooling in by_duration.values()), default=0)
    best = [pooling for _, pooling in sorted(by_duration.items()) if pooling.stations == most]
    return best[len(best) // 2] if best else Pooling(RAIN_PRIOR, RAIN_PRIOR)


def fit_pooled(
    gauge: Gauge, pooling: Pooling, given: Mapping[int, FrequencyAnalysis], counts: Ints
) -> PooledFit:
    """`counts` are the record and its replicates, for the doubt about the law of duration."""
    if gauge.measured.durations_min.size == 1:
        return _one_duration(gauge, pooling, given)
    laws, curves, effective_years = _across_durations(gauge, pooling, counts)
    periods = np.array(gauge.options.return_periods_yr)
    draws = curves.percentiles(periods, np.append(0.5, (np.arange(_DRAWS) + 0.5) / _DRAWS))
    model = _model(gauge, laws[0], curves.expected())
    return PooledFit(model, pooling, effective_years, draws[0], draws[1:], laws)


def expected_mm(
    gauge: Gauge, pooling: Pooling, given: Mapping[int, FrequencyAnalysis], cells: IdfCurves
) -> Floats:
    """The depths of `fit_pooled` in the table of the pooled `cells`, with no cost of a band."""
    periods, model = cells.return_periods_yr, cells.model
    assert isinstance(model, PooledRain)
    if gauge.measured.durations_min.size == 1:
        record = _only_record(gauge, given)
        expected = expected_of(record, pooling, gauge.options.min_years, 1 / periods.max())
        model = replace(model, expected=expected)
    else:
        record_only = np.ones((1, gauge.maxima.years.size), dtype=np.int64)
        laws, curves, _ = _across_durations(gauge, pooling, record_only)
        model = replace(model, parameters=laws[0], expected=curves.expected())
    return model.depth_mm(cells.durations_min, periods)


def _across_durations(
    gauge: Gauge, pooling: Pooling, counts: Ints
) -> tuple[Floats, GevCurves, float]:
    """The laws that could be fitted, the one-hour curves, and the effective years."""
    maxima = gauge.maxima
    laws = fit_duration_law(maxima, counts, with_offset=gauge.options.scaling_offset)
    factors = duration_factor(laws[:, :1], laws[:, 1:], maxima.durations_min.astype(float))
    weights = year_weights(maxima)[:, None] * maxima.present
    hourly_mm = (maxima.depth_mm / factors[0])[maxima.present]
    curves = gev_posterior(hourly_mm, weights[maxima.present], pooling)

    # The posterior has the doubt about the level, so a replicate only tilts and bends the law.
    level = np.exp(np.log(factors[0] / factors) @ weights.sum(axis=0) / weights.sum())
    parameters = np.column_stack([level, laws])
    return parameters[np.isfinite(parameters).all(axis=1)], curves, float(weights.sum())


def _one_duration(
    gauge: Gauge, pooling: Pooling, given: Mapping[int, FrequencyAnalysis]
) -> PooledFit:
    options, analysis = gauge.options, given.get(int(gauge.measured.durations_min[0]))
    pooled = analysis.pooled if analysis else None
    if pooled is None or pooled.pooling != pooling:
        pooled = estimate_pooled(_only_record(gauge, given), pooling, options.frequency_options())
    table = median_and_band(pooled, np.array(options.return_periods_yr), options.confidence)
    # An exponent of 1 leaves the depth as it is.
    model = _model(gauge, np.array([gauge.interval_factors[0], 1, 0]), pooled.distribution)
    return PooledFit(model, pooling, float(pooled.record.values.size), table[0], table[1:])


def _only_record(gauge: Gauge, given: Mapping[int, FrequencyAnalysis]) -> Record:
    analysis = given.get(int(gauge.measured.durations_min[0]))
    return analysis.record if analysis else Record(*gauge.measured.series(0))


def _model(gauge: Gauge, parameters: Floats, expected: Distribution) -> PooledRain:
    options, measured = gauge.options, gauge.measured.durations_min
    disaggregation = gauge.disaggregation
    support = duration_support(gauge.maxima, disaggregation)
    reach_min = None if measured.size > 2 else (support.shortest_min, support.longest_min)
    if disaggregation:
        if options.duration_ratios == IdfOptions.duration_ratios:
            disaggregation = Disaggregation(options.one_hour_ratio, BELL_RATIOS)
        reach_min = disaggregation.shortest_min, support.longest_min
    longest_yr = float(max(*options.return_periods_yr, 100))
    return PooledRain(parameters, support, expected, disaggregation, reach_min, longest_yr)


def explained(
    gauge: Gauge, fit: PooledFit, curves: IdfCurves, given: Mapping[int, FrequencyAnalysis]
) -> PooledIdf:
    pooling, alone_mm = fit.pooling, None
    if pooling.has_network:
        alone = Pooling(pooling.default_prior, pooling.default_prior)
        alone_mm = expected_mm(gauge, alone, given, curves)
    return PooledIdf(curves, pooling, fit.effective_years, alone_mm)


def first_years(gauge: Gauge, years: int) -> Gauge:
    measured = gauge.measured
    first = Maxima(measured.years[:years], measured.durations_min, measured.depth_mm[:years])
    return Gauge(first, gauge.options)
