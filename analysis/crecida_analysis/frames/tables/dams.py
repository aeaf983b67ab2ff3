"""The tables of floods through a reservoir, and of a dam's assessment."""

import math
from collections.abc import Callable
from typing import Any, get_args

import numpy as np

from crecida_analysis.frames.tables.declare import Row, Rows, cells, down, listed, table
from crecida_analysis.reservoir import (
    AS_OPERATED,
    AsOperated,
    DamAssessment,
    Hindcast,
    Hydrograph,
    MarkName,
    RoutedFlood,
    ScenarioAssessment,
    ScreeningFlood,
    SourceResult,
    StartingLevels,
)
from crecida_analysis.reservoir.dam import FAR_OVER_CREST_M

_Judged = DamAssessment | ScenarioAssessment
_JUDGED = (DamAssessment, ScenarioAssessment)
_STEPS = "inflow_m3s outflow_m3s level_m storage_hm3"
_LEVEL = "design_level_m design_level_band_low design_level_band_high"
_LEVELS = "level_m band_low band_high median_m outflow_m3s outflow_band_low outflow_band_high"
_YEAR = "year:int | routed_level_m synthetic_level_m observed_level_m"
_MARKS = " ".join(
    f"{mark}_{column}"
    for mark in get_args(MarkName)
    for column in (
        "level_m",
        "return_period_yr",
        "band_low",
        "band_high",
        "freeboard_m",
        "life_risk",
    )
)


def _scenarios(result: _Judged) -> tuple[ScenarioAssessment, ...]:
    return result.scenarios if isinstance(result, DamAssessment) else (result,)


def _with_operation(result: _Judged | AsOperated) -> list[tuple[ScenarioAssessment, Row]]:
    """Each scenario, and the columns that say which question it answers."""
    if isinstance(result, AsOperated):
        scenarios = [result.scenario]
    else:
        operated = result.as_operated if isinstance(result, DamAssessment) else None
        scenarios = [*_scenarios(result), *([operated.scenario] if operated else [])]
    return [
        (one, {"scenario": one.id, "question": "operation" if one.id == AS_OPERATED else "safety"})
        for one in scenarios
    ]


def _parts(result: _Judged, field: str) -> Rows:
    for scenario in _scenarios(result):
        yield from ({**cells(part), "scenario": scenario.id} for part in getattr(scenario, field))


def _design_level(result: ScenarioAssessment | SourceResult) -> Row:
    return {
        **cells(result),
        "design_level_band_low": result.design_level_low_m,
        "design_level_band_high": result.design_level_high_m,
    }


def _highest_credible_level_m(result: _Judged | AsOperated) -> float | None:
    """The dam's own, from what its result shows. None if it has no marks or no routed flood."""
    scenarios = [scenario for scenario, _ in _with_operation(result)]
    floods = [f for one in scenarios for f in (one.design_flood, *one.design_floods) if f]
    routed = [flood.routed for flood in floods if flood.routed]
    routed += [given.routed for one in scenarios for given in one.given_floods]
    if any(flood.crest_overflow_m3s is not None for flood in routed):
        return math.inf
    marks_m = [mark.level_m for one in scenarios for mark in one.marks]
    return max(marks_m) + FAR_OVER_CREST_M if routed and marks_m else None


def _of_levels(
    name: str, columns: str, levels: str, *kinds: type
) -> Callable[[Callable[[Any], Rows]], Callable[[Any], Rows]]:
    """A table that also says where any of its `levels` means only "over the crest"."""

    def declare(rows: Callable[[Any], Rows]) -> Callable[[Any], Rows]:
        @table(name, f"{columns} far_over_crest:bool", *kinds)
        def flagged(result: _Judged | AsOperated) -> Rows:
            limit_m = _highest_credible_level_m(result)
            for row in rows(result):
                level_m = np.fmax.reduce(np.array([row[level] for level in levels.split()], float))
                yield {**row, "far_over_crest": None if limit_m is None else level_m > limit_m}

        return rows

    return declare


@table("hydrograph", "time_h | flow_m3s", Hydrograph, ScreeningFlood)
def _hydrograph(result: Hydrograph | ScreeningFlood) -> Rows:
    yield cells(result if isinstance(result, Hydrograph) else result.hydrograph)


@table("hydrograph", f"time_h | {_STEPS}", RoutedFlood)
def _routed(flood: RoutedFlood) -> Rows:
    yield cells(flood)


@_of_levels(
    "dam_safety",
    f"scenario:str | question:str verdict:str criterion:str {_LEVEL} design_level_median_m"
    " design_return_period_yr extrapolated:bool passing_share settled:bool criteria_disagree:bool"
    " reservations:str reason:str design_outflow_m3s design_peak_m3s design_volume_hm3"
    f" {_MARKS} wave_allowance_m wave_margin_m overflow_depth_m overflow_duration_h",
    "design_level_m",
    *_JUDGED,
    AsOperated,
)
def _safety(result: _Judged | AsOperated) -> Rows:
    for scenario, named in _with_operation(result):
        row = cells(scenario.design_flood, "design_") | cells(scenario.overflow, "overflow_")
        if isinstance(result, DamAssessment):
            row["design_return_period_yr"] = result.design_return_period_yr
        for mark in scenario.marks:
            row |= cells(mark, f"{mark.name}_")
        yield {
            **row,
            **_design_level(scenario),
            **named,
            "criteria_disagree": scenario.criteria_disagree,
            "reservations": listed(scenario.reservations),
            "wave_allowance_m": scenario.waves and scenario.waves.allowance_m,
            "wave_margin_m": scenario.waves and scenario.waves.spare_m,
        }


@_of_levels(
    "level_frequency",
    f"scenario:str return_period_yr | {_LEVELS} extrapolated:bool question:str",
    "level_m",
    *_JUDGED,
    AsOperated,
)
def _level_frequency(result: _Judged | AsOperated) -> Rows:
    for scenario, named in _with_operation(result):
        yield from ({**cells(level), **named} for level in scenario.level_frequency)


@_of_levels(
    "level_curve", f"scenario:str return_period_yr | {_LEVELS}", "level_m", *_JUDGED, AsOperated
)
def _level_curve(result: _Judged | AsOperated) -> Rows:
    for scenario, named in _with_operation(result):
        if curve := scenario.level_curve:
            yield {**cells(curve), **named, "return_period_yr": curve.return_periods_yr}


@_of_levels(
    "dam_criteria",
    "scenario:str criterion:str | verdict:str level_m extrapolated:bool",
    "level_m",
    *_JUDGED,
)
def _criteria(result: _Judged) -> Rows:
    return _parts(result, "criteria")


@_of_levels(
    "design_floods",
    "scenario:str kind:str | pick:str return_period_yr given_flood:str peak_m3s volume_hm3"
    " max_level_m max_outflow_m3s extrapolated:bool verdict:str",
    "max_level_m",
    *_JUDGED,
)
def _design_floods(result: _Judged) -> Rows:
    for scenario in _scenarios(result):
        yield from _parts(scenario, "design_floods")
        for given in _parts(scenario, "given_floods"):
            yield {**cells(given["routed"]), **given, "kind": "given", "given_flood": given["id"]}


@_of_levels("design_hydrographs", f"scenario:str time_h | {_STEPS}", "level_m", *_JUDGED)
def _design_hydrographs(result: _Judged) -> Rows:
    for scenario in _scenarios(result):
        if scenario.design_flood and scenario.design_flood.routed:
            yield {**cells(scenario.design_flood.routed), "scenario": scenario.id}


@table(
    "dam_remedies",
    "scenario:str kind:str | value rerouted_level_m extrapolated:bool far_over_crest:bool"
    " message:str",
    *_JUDGED,
)
def _remedies(result: _Judged) -> Rows:
    return _parts(result, "remedies")


@_of_levels("hindcast", f"scenario:str {_YEAR}", "routed_level_m synthetic_level_m", *_JUDGED)
def _hindcasts(result: _Judged) -> Rows:
    for scenario in _scenarios(result):
        if scenario.hindcast:
            yield from ({**row, "scenario": scenario.id} for row in _hindcast(scenario.hindcast))


@table("hindcast", _YEAR, Hindcast)
def _hindcast(hindcast: Hindcast) -> Rows:
    yield from map(cells, hindcast.years)


@_of_levels(
    "dam_sensitivity",
    "kind:str label:str | design_level_m change_m verdict:str extrapolated:bool",
    "design_level_m",
    DamAssessment,
)
def _sensitivities(assessment: DamAssessment) -> Rows:
    yield from map(cells, assessment.sensitivities)


@table(
    "flow_duration",
    "return_period_yr duration_d:int | season:str mean_flow_m3s median_m3s band_low band_high"
    " family:str estimate:str",
    DamAssessment,
)
def _flow_duration(assessment: DamAssessment) -> Rows:
    for fitted in assessment.flow_duration:
        yield {
            **cells(fitted),
            "return_period_yr": down(fitted.return_periods_yr),
            "duration_d": fitted.durations_d,
            "band_low": fitted.band_low_m3s,
            "band_high": fitted.band_high_m3s,
        }


@_of_levels(
    "flood_sources",
    f"source:str | judges:bool verdict:str {_LEVEL} extrapolated:bool peak_m3s peak_band_low"
    " peak_band_high crest_return_period_yr peak_band_factor gauged_band_factor area_ratio"
    " area_exponent storm_duration_h basis:str cautions:str",
    "design_level_m",
    DamAssessment,
)
def _sources(assessment: DamAssessment) -> Rows:
    for source in assessment.sources:
        yield {
            **_design_level(source),
            "peak_band_low": source.peak_low_m3s,
            "peak_band_high": source.peak_high_m3s,
            "cautions": listed((caution.message for caution in source.cautions), " "),
        }


@table(
    "flood_envelopes",
    "kind:str | limit_m3s limit_k passed_by:str given_flood:str area_km2 peak_m3s k creager_c"
    " period_peak_m3s band_low band_high band_high_k",
    DamAssessment,
)
def _envelopes(assessment: DamAssessment) -> Rows:
    if envelopes := assessment.envelopes:
        band = {"band_low": envelopes.band_low_m3s, "band_high": envelopes.band_high_m3s}
        for limit in envelopes.limits:
            own = {"limit_m3s": limit.peak_m3s, "limit_k": limit.k, "given_flood": limit.given_id}
            yield {**cells(limit), **cells(envelopes), **band, **own}


@table(
    "diversion_floods",
    "return_period_yr | sizes:str applies:bool risk peak_m3s band_low band_high",
    DamAssessment,
)
def _diversion(assessment: DamAssessment) -> Rows:
    for flood in assessment.diversion:
        band = {"band_low": flood.band_low_m3s, "band_high": flood.band_high_m3s}
        yield {**cells(flood), **band, "sizes": listed(flood.sizes)}


@table("level_surface", "volume_hm3 peak_m3s | level_m", DamAssessment)
def _surface(assessment: DamAssessment) -> Rows:
    if surface := assessment.surface:
        yield {**cells(surface), "volume_hm3": down(surface.volume_hm3)}


@table("flood_sizes", "return_period_yr | mean_flow_m3s band_low band_high", AsOperated)
def _sizes(operated: AsOperated) -> Rows:
    yield from map(cells, operated.sizes)


@table("flood_months", "month:int | share days:int low_m median_m high_m", AsOperated)
def _months(operated: AsOperated) -> Rows:
    yield from map(cells, operated.months)


@table("flood_shapes", "shape:str time_h | flow_m3s", AsOperated)
def _shapes(operated: AsOperated) -> Rows:
    yield from ({**cells(shape.hydrograph), "shape": shape.id} for shape in operated.shapes)


@table("starting_levels", "level_m | share", AsOperated, StartingLevels)
def _starts(result: AsOperated | StartingLevels) -> Rows:
    yield cells(result.starts if isinstance(result, AsOperated) else result)
