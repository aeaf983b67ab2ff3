"""The floods that are routed in a scenario, and the one that its design level speaks of."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas import KINDS
from crecida_analysis.messages import Message
from crecida_analysis.reservoir.assessment.design_floods import (
    design_flood,
    picked_floods,
)
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.dam import BASE, Dam, Pick, Scenario
from crecida_analysis.reservoir.floods.joint import JointFloods
from crecida_analysis.reservoir.floods.peak_and_duration import DurationFloods
from crecida_analysis.reservoir.floods.peak_only import PeakFloods
from crecida_analysis.reservoir.floods.rain import RainFloods
from crecida_analysis.reservoir.hydrographs import Hydrograph
from crecida_analysis.reservoir.results import (
    DesignFlood,
    GivenFloodResult,
    ScenarioAssessment,
)
from crecida_analysis.reservoir.routing.pool import Pool

_DESIGN_POINTS = 240


def with_design_flood(
    levels: DesignLevels, pool: Pool, result: ScenarioAssessment
) -> ScenarioAssessment:
    """With the flood that reaches the design level, whichever criterion gave that."""
    dam, level_m, period_yr = levels.dam, result.design_level_m, levels.dam.design_return_period_yr
    if level_m is None:
        return result
    if result.criterion == "given_hydrographs":
        return replace(result, design_flood=_highest_given(dam, pool))
    is_borrowed = isinstance(levels.annual, DurationFloods | RainFloods)
    if result.criterion == "level_frequency" or (is_borrowed and result.criterion in KINDS):
        # With no isolines, these are the only floods of the other periods.
        others = (row for row in result.level_frequency if row.return_period_yr != period_yr)
        asked = [(row.return_period_yr, row.level_m) for row in others] if is_borrowed else []
        found = (_reaching(levels, pool, *each) for each in sorted([*asked, (period_yr, level_m)]))
        floods = tuple(flood for flood in found if flood)
        flood = next((each for each in floods if each.routed), None)
        return replace(result, design_flood=flood, design_floods=(*result.design_floods, *floods))
    wanted: tuple[str, Pick | None] = result.criterion, dam.pick
    if result.criterion == "flow_duration":
        wanted = "flow_duration", None
    elif levels.inputs.joint is None:  # with a peak alone, the isolines are all one flood
        wanted = "univariate", None
    drawn = (each for each in result.design_floods if each.routed)
    return replace(
        result, design_flood=next((f for f in drawn if (f.kind, f.pick) == wanted), None)
    )


def _reaching(
    levels: DesignLevels, pool: Pool, period_yr: float, level_m: float
) -> DesignFlood | None:
    """The likeliest flood that just reaches the level. That of the design period is routed."""
    dam, model = levels.dam, levels.annual
    assert model is not None
    find = model.inflow if isinstance(model, RainFloods) else model.most_likely_flood
    if (found := find(pool, level_m, period_yr)) is None:
        return None
    flood = design_flood(dam, pool, "level_frequency", "most_likely", period_yr, found)
    if period_yr != dam.design_return_period_yr:
        return flood
    routed = pool.route_hydrograph(found) if isinstance(found, Hydrograph) else pool.route(*found)
    return replace(flood, routed=routed.thinned(_DESIGN_POINTS))


def _highest_given(dam: Dam, pool: Pool) -> DesignFlood:
    given = max(dam.given_floods, key=lambda each: pool.level_under_m(each.hydrograph))
    period_yr, inflow = dam.design_return_period_yr, given.hydrograph
    flood = design_flood(dam, pool, "given_hydrographs", None, period_yr, inflow)
    routed = pool.route_hydrograph(inflow).thinned(_DESIGN_POINTS)
    return replace(flood, routed=routed, given_id=given.id)


def design_floods(
    levels: DesignLevels, scenario: Scenario, pool: Pool, periods_yr: Floats
) -> Iterator[DesignFlood]:
    dam, daily = levels.dam, levels.flow_duration(scenario.season)
    for period_yr in periods_yr.tolist():
        is_design = period_yr == dam.design_return_period_yr
        for flood in () if scenario.season else _annual_floods(levels, pool, period_yr):
            is_flood = flood.peak_m3s > 0 and flood.volume_hm3 > 0
            if is_design and is_flood and _is_drawn(dam, scenario, flood):
                routed = pool.route(flood.peak_m3s, flood.volume_hm3).thinned()
                yield replace(flood, routed=routed)
            elif is_flood:
                yield flood
        if not isinstance(daily, Message) and (hydrograph := daily.hydrograph(period_yr)):
            flood = design_flood(dam, pool, "flow_duration", None, period_yr, hydrograph)
            kept = pool.route_hydrograph(hydrograph).thinned(_DESIGN_POINTS) if is_design else None
            yield replace(flood, routed=kept)


def _annual_floods(levels: DesignLevels, pool: Pool, period_yr: float) -> Iterator[DesignFlood]:
    for kind in KINDS:
        if isoline := levels.isoline(kind, period_yr):
            floods = picked_floods(pool, isoline)
            for pick in get_args(Pick):
                yield design_flood(levels.dam, pool, kind, pick, period_yr, floods[pick])
    if isinstance(annual := levels.annual, JointFloods | PeakFloods):
        period = np.array(period_yr)
        flood = float(annual.peak_m3s(period)), float(annual.volume_hm3(period))
        yield design_flood(levels.dam, pool, "univariate", None, period_yr, flood)


def _is_drawn(dam: Dam, scenario: Scenario, flood: DesignFlood) -> bool:
    drawn = [("univariate", None), ("kendall", "worst"), (dam.criterion, dam.pick)]
    if scenario is BASE:
        drawn += [("kendall", "most_likely"), ("and", "worst"), ("or", "worst")]
    return (flood.kind, flood.pick) in drawn


def given_floods(dam: Dam, pool: Pool) -> Iterator[GivenFloodResult]:
    for flood in dam.given_floods:
        routed = pool.route_hydrograph(flood.hydrograph).thinned()
        yield GivenFloodResult(flood.id, flood.title, dam.verdict(routed.max_level_m), routed)
