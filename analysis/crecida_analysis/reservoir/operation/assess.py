"""The scenario "as-operated" from a dam's records, and what is to be said of it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals import (
    FrequencyAnalysis,
    FrequencyOptions,
    Record,
    analyse_frequency,
    with_pooled,
)
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.numerics.percentiles import around, band_limits
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.assessment.level_frequency import level_frequency
from crecida_analysis.reservoir.assessment.reservations import is_settled
from crecida_analysis.reservoir.dam import Dam, Scenario
from crecida_analysis.reservoir.floods.pooled_replicates import ranked_fits
from crecida_analysis.reservoir.inputs import DailyRecord, DamOptions, FloodInputs, LevelRecord
from crecida_analysis.reservoir.operation.floods import OperatedFloods
from crecida_analysis.reservoir.operation.levels import (
    require_possible_releases,
    screened_levels,
    unusable_levels,
    within_curve,
)
from crecida_analysis.reservoir.operation.notices import about_operation
from crecida_analysis.reservoir.operation.results import AS_OPERATED, AsOperated, FloodSize
from crecida_analysis.reservoir.operation.shapes import YearlyFloods, critical_duration
from crecida_analysis.reservoir.operation.starts import RecordedStarts, no_daily_levels
from crecida_analysis.reservoir.results import ScenarioAssessment

_MOST_REPLICATES = 500
# Closer than for a full pool, since the curve bends where floods take over from starts.
_RUNG = 0.12


def as_operated(
    dam: Dam,
    inputs: FloodInputs,
    options: DamOptions | None = None,
    seed: int = 0,
    full_pool: ScenarioAssessment | None = None,
) -> tuple[AsOperated | None, tuple[Notice, ...]]:
    """How often `dam` reaches each level when floods find it as its recorded levels did.

    It needs the daily flows and the daily levels of `inputs`. With no levels at all it gives
    nothing; where the records cannot give a curve it gives None, and a notice says why. `options`
    set the periods and the bands, which take 500 replicates at most, drawn from `seed`. With the
    base scenario as `full_pool`, it warns if a full pool is not the worse case.
    """
    if inputs.levels is None:
        return None, ()
    if unusable := unusable_levels(dam, inputs.levels):
        return None, (unusable,)
    levels, notices = screened_levels(dam, inputs.levels, inputs.daily)
    try:
        result = _assess(dam, inputs, levels, options or DamOptions(), seed, notices)
    except AnalysisError as error:
        text = Message("There is no as-operated curve. {cause}", cause=error.message)
        return None, (Notice("warning", error.code, text, 0.8), *notices)
    return result, (*about_operation(dam, result, levels, full_pool), *notices)


def _assess(
    dam: Dam,
    inputs: FloodInputs,
    levels: LevelRecord,
    options: DamOptions,
    seed: int,
    notices: list[Notice],
) -> AsOperated:
    if levels.level_m is None or levels.first_day is None:
        raise AnalysisError("no_daily_levels", no_daily_levels())
    if (daily := inputs.daily) is None:
        text = Message("It needs daily flows, and the dam's station has none. Add them.")
        raise AnalysisError("no_daily_flows", text)
    peak_factor = DesignLevels(dam, inputs).peak_factor or 1.0
    days, reason = _duration(dam, daily, peak_factor)
    yearly = YearlyFloods.of(daily, days)
    fit = _fitted(dam, inputs, yearly)
    month_shares = yearly.month_shares()
    require_possible_releases(dam, levels, daily)
    levels = within_curve(dam, levels, month_shares, notices)
    recorded = RecordedStarts.of(levels, month_shares, daily.year_start_month)
    cut = [] if dam.flood_shapes else yearly.shapes(peak_factor)
    if not (shapes := dam.flood_shapes or tuple(shape for shape, _ in cut)):
        text = Message("Every recorded flood has a gap, so none gives a shape. Fill the gaps.")
        raise AnalysisError("no_flood_shape", text)

    count = min(options.replicates, _MOST_REPLICATES)
    floods = OperatedFloods(
        fit.design_distribution,
        days,
        tuple(shape.hydrograph for shape in shapes),
        recorded.starts,
        tuple(size_m3s for _, size_m3s in cut) or None,
        ranked_fits(fit, (np.arange(count) + 0.5) / count, seed) if count else None,
        recorded.replicate_shares(count, seed),
    )
    periods_yr = np.unique(np.r_[options.return_periods_yr, float(dam.design_return_period_yr)])
    return AsOperated(
        scenario=_scenario(dam, floods, periods_yr, options.confidence),
        estimate=fit.estimate,
        replicates=int(floods.refitted.sum()) if floods.has_band else 0,
        band_method=floods.band_method if floods.has_band else None,
        critical_duration_days=days,
        duration_reason=reason,
        sizes=tuple(_sizes(floods, periods_yr, options.confidence)),
        months=recorded.months,
        starts=recorded.starts,
        shapes=shapes,
        peak_factor=peak_factor if cut else None,
        flow_years=tuple(yearly.years.tolist()),
        level_years=tuple(recorded.years.tolist()),
    )


def _duration(dam: Dam, daily: DailyRecord, peak_factor: float) -> tuple[int, Message]:
    if dam.critical_duration_days is not None:
        return dam.critical_duration_days, Message("The dam's file gives the critical duration.")
    given_days = (np.ptp(shape.hydrograph.time_h) / 24 for shape in dam.flood_shapes)
    return critical_duration(daily, dam.pool(), peak_factor, min(given_days, default=np.inf))


def _fitted(dam: Dam, inputs: FloodInputs, yearly: YearlyFloods) -> FrequencyAnalysis:
    """Pooled under any edition, since it judges nothing. A pin of the Q-d-T floods holds."""
    pin = dam.flow_duration
    options = FrequencyOptions(replicates=0, family=pin.family, method=pin.method)
    if inputs.peak:
        options = replace(options, min_years=inputs.peak.options.min_years)
    try:
        fit = analyse_frequency(Record(yearly.years, yearly.size_m3s), options)
    except AnalysisError as error:
        text = Message("The daily flows cannot be fitted. {cause}", cause=error.message)
        raise AnalysisError("daily_flows_not_fitted", text) from error
    return with_pooled(fit, inputs.daily_pooling)


def _scenario(
    dam: Dam, floods: OperatedFloods, periods_yr: Floats, confidence: float
) -> ScenarioAssessment:
    starts, period_yr = floods.starts, dam.design_return_period_yr
    pool = dam.pool(Scenario(AS_OPERATED, initial_level_m=float(starts.level_m[0])))
    pool = replace(pool, base_flow_m3s=0.0)
    frequency = level_frequency(floods, dam, pool, periods_yr, confidence, rung=_RUNG)
    design = next(row for row in frequency.quantiles if row.return_period_yr == period_yr)
    exceeding = frequency.name_exceedance
    result = ScenarioAssessment(
        id=AS_OPERATED,
        title="",
        criterion="level_frequency",
        verdict=dam.verdict(design.level_m),
        initial_level_m=float(starts.level_m[np.searchsorted(np.cumsum(starts.share), 0.5)]),
        design_level_m=design.level_m,
        design_level_low_m=design.band_low,
        design_level_high_m=design.band_high,
        design_level_median_m=design.median_m,
        design_outflow_m3s=design.outflow_m3s,
        extrapolated=design.extrapolated,
        passing_share=None if exceeding is None else float(np.mean(exceeding <= 1 / period_yr)),
        marks=tuple(frequency.marks(dam, design.level_m)),
        level_frequency=frequency.quantiles,
        level_curve=frequency.curve,
    )
    return replace(result, settled=is_settled(dam, result))


def _sizes(floods: OperatedFloods, periods_yr: Floats, confidence: float) -> Iterator[FloodSize]:
    sizes_m3s = floods.size_m3s(periods_yr)
    band = [[None] * periods_yr.size] * 2
    if floods.has_band:
        limits = band_limits(floods.replicate_sizes_m3s(periods_yr), confidence, "linear")
        band = around(sizes_m3s, limits).tolist()
    return map(FloodSize, periods_yr.tolist(), sizes_m3s.tolist(), *band)
