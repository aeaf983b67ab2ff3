"""One scenario's design level and verdict, with its band, its waves and its remedies."""

from dataclasses import replace
from typing import get_args

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas import KINDS
from crecida_analysis.messages import Message
from crecida_analysis.numerics.percentiles import around, band_limits
from crecida_analysis.reservoir.assessment.ceilings import ceilings, level_without_ceilings_m
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.assessment.level_frequency import LevelFrequency, level_frequency
from crecida_analysis.reservoir.assessment.remedies import higher_crest, remedies
from crecida_analysis.reservoir.assessment.scenario_floods import (
    design_floods,
    given_floods,
    with_design_flood,
)
from crecida_analysis.reservoir.dam import Criterion, Dam, Scenario
from crecida_analysis.reservoir.inputs import FloodInputs
from crecida_analysis.reservoir.results import (
    CriterionVerdict,
    ScenarioAssessment,
    WaveCheck,
)
from crecida_analysis.reservoir.routing.pool import Pool


def assess_scenario(
    levels: DesignLevels, scenario: Scenario, periods_yr: Floats, confidence: float
) -> ScenarioAssessment:
    dam, pool = levels.dam, levels.dam.pool(scenario)
    result = _by_criterion(levels, scenario, pool, periods_yr, confidence)
    judge = levels
    if result.design_level_m is None:  # then the probable maximum flood is all there is to hold
        judge = DesignLevels(replace(dam, criterion="given_hydrographs"), FloodInputs())
    elif bounds := tuple(ceilings(levels, scenario)):
        lifted_m = level_without_ceilings_m(levels, scenario)
        result = replace(result, ceilings=bounds, level_without_ceilings_m=lifted_m)
    if (maximum_m := levels.failing_maximum_flood_m(scenario, pool)) is not None:
        result = _under_maximum_flood(dam, pool, result, maximum_m)
    level_m = result.design_level_m
    water_m = None if level_m is None else levels.highest_water_m(scenario, pool, level_m)
    waves = _wave_check(dam, level_m, water_m)
    result = replace(with_design_flood(levels, pool, result), waves=waves)
    if level_m is None or water_m is None:
        return result
    if level_m > dam.name_level_m:
        return replace(result, remedies=remedies(judge, scenario, pool, level_m))
    if result.waves and not result.waves.fits:
        result = replace(result, remedies=(higher_crest(judge, scenario, pool, water_m),))
    if not scenario.season and (reason := lacking_maximum_flood(dam, result, level_m)):
        return replace(result, verdict="undetermined", reason=reason)
    return result


def _wave_check(dam: Dam, level_m: float | None, water_m: float | None) -> WaveCheck | None:
    if dam.wind is None:
        return None
    waves = dam.wind.waves()
    highest_m = dam.overflow_level_m - waves.allowance_m
    return WaveCheck(
        **vars(waves),
        top_level_m=dam.overflow_level_m,
        spare_m=None if water_m is None else highest_m - water_m,
        maximum_flood_m=None if water_m == level_m else water_m,
        spare_at_name_m=highest_m - dam.name_level_m,
    )


def lacking_maximum_flood(dam: Dam, result: ScenarioAssessment, level_m: float) -> Message | None:
    """A level within the NAME is no pass without the whole probable maximum flood."""
    if not dam.needs_probable_maximum_flood:
        return None
    if cut := [flood.id for flood in result.given_floods if flood.routed.rising_at_end]:
        return Message(
            "The design level, {level:,.2f} m, is within the NAME, but the reservoir is still"
            ' rising when the hydrograph "{id}" ends, and the class calls for the whole probable'
            " maximum flood. Add the rest of the flood.",
            level=level_m,
            id=cut[0],
        )
    if not result.given_floods:
        return Message(
            "The design level, {level:,.2f} m, is within the NAME, but the dam's class also calls"
            " for the probable maximum flood, and none is given. Add it as a [[given_hydrograph]].",
            level=level_m,
        )
    return None


def _under_maximum_flood(
    dam: Dam, pool: Pool, result: ScenarioAssessment, maximum_m: float
) -> ScenarioAssessment:
    """The higher of the two levels judges, in the estimate and in every replicate."""
    band_m = result.design_level_low_m, result.design_level_median_m, result.design_level_high_m
    low_m, median_m, high_m = (None if each is None else max(each, maximum_m) for each in band_m)
    result = replace(
        result,
        design_level_low_m=low_m,
        design_level_median_m=median_m,
        design_level_high_m=high_m,
        passing_share=None if result.passing_share is None else 0.0,
    )
    if result.design_level_m is not None and result.design_level_m >= maximum_m:
        return result
    return replace(
        result,
        criterion="given_hydrographs",
        verdict=dam.verdict(maximum_m),
        reason=None,
        design_level_m=maximum_m,
        design_outflow_m3s=max(flood.routed.max_outflow_m3s for flood in result.given_floods),
        extrapolated=pool.extrapolates(maximum_m),
        marks=tuple(replace(mark, freeboard_m=mark.level_m - maximum_m) for mark in result.marks),
    )


def _by_criterion(
    levels: DesignLevels, scenario: Scenario, pool: Pool, periods_yr: Floats, confidence: float
) -> ScenarioAssessment:
    dam, criterion = levels.dam, levels.criterion_of(scenario)
    wanted: list[Criterion] = [criterion] if scenario.season else list(get_args(Criterion))
    if levels.inputs.joint is None:  # with a peak alone, the isolines are all one flood
        wanted = [each for each in wanted if each == criterion or each not in KINDS]
    level_m = levels.criterion_level_m(scenario, pool)
    by_criterion = {
        each: level_m if each == criterion else levels.design_level_m(each, pool) for each in wanted
    }
    result = ScenarioAssessment(
        id=scenario.id,
        title=scenario.title,
        criterion=criterion,
        verdict="undetermined",
        initial_level_m=float(pool.initial_level_m),
        criteria=tuple(
            CriterionVerdict(each, dam.verdict(level), level, pool.extrapolates(level))
            for each, level in by_criterion.items()
            if not isinstance(level, Message)
        ),
        design_floods=tuple(design_floods(levels, scenario, pool, periods_yr)),
        given_floods=tuple(given_floods(dam, pool)),
    )
    if isinstance(level_m, Message):
        return replace(result, reason=level_m)

    model = levels.frequency_model(scenario)
    if model is None or criterion == "given_hydrographs":
        outflow_m3s = max(flood.routed.max_outflow_m3s for flood in result.given_floods)
    else:
        peak_m3s = model.peak_m3s(np.array([dam.design_return_period_yr], float))[0]
        outflow_m3s = float(pool.max_outflow_m3s(level_m, peak_m3s))
    result = replace(
        result,
        verdict=dam.verdict(level_m),
        design_level_m=level_m,
        design_outflow_m3s=outflow_m3s,
        extrapolated=pool.extrapolates(level_m),
    )
    if model is None:
        return result
    # One level for the verdict and the table, so that they cannot differ in the last digit.
    known_m = by_criterion.get(
        "flow_duration" if criterion == "flow_duration" else "level_frequency"
    )
    frequency = level_frequency(
        model, dam, pool, periods_yr, confidence, None if isinstance(known_m, Message) else known_m
    )
    result = replace(
        result,
        marks=tuple(frequency.marks(dam, level_m)),
        level_frequency=frequency.quantiles,
        level_curve=frequency.curve,
    )
    return _with_design_band(levels, pool, result, frequency, confidence)


def _with_design_band(
    levels: DesignLevels,
    pool: Pool,
    result: ScenarioAssessment,
    frequency: LevelFrequency,
    confidence: float,
) -> ScenarioAssessment:
    dam, period_yr = levels.dam, levels.dam.design_return_period_yr
    assert result.design_level_m is not None
    if result.criterion == "given_hydrographs" or frequency.name_exceedance is None:
        return result
    replicates = levels.isoline_replicates if result.criterion in KINDS else None
    if replicates is None:
        design = next(row for row in frequency.quantiles if row.return_period_yr == period_yr)
        low_m, median_m, high_m = design.band_low, design.median_m, design.band_high
        passes = frequency.name_exceedance <= 1 / period_yr
    else:
        levels_m = replicates.levels_m(pool)
        limits_m = band_limits(levels_m, confidence, "linear")
        low_m, high_m = around(result.design_level_m, limits_m).tolist()
        median_m = float(np.median(levels_m)) if levels.is_pooled else None
        passes = levels_m <= dam.name_level_m
    return replace(
        result,
        design_level_low_m=low_m,
        design_level_median_m=median_m,
        design_level_high_m=high_m,
        passing_share=float(passes.mean()),
    )
