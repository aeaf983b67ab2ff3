"""A dam's assessment as the rows of its views."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import get_args

from crecida.pipeline.outcome import Row
from crecida.pipeline.steps.inputs import DamInputs
from crecida.store import codec
from crecida.store.results.rows import ResultRows
from crecida.store.results.views import dams as views
from crecida_analysis.reservoir import Dam, DamAssessment, ScenarioAssessment, Verdict, life_risk
from crecida_analysis.reservoir.dam import MarkName
from crecida_analysis.reservoir.description import Description
from crecida_analysis.reservoir.results import Envelopes, FlowDurationTable, SourceResult

_UNRANKED = ("pick", "return_period_yr")
_FILLED_LATER = (
    *("scenario", "question", "estimate", "alternative_level_m", "alternative_verdict"),
    *("newest_edition_level_m", "newest_edition_verdict"),
    *("missing_datum", "missing_datum_text", "missing_datum_parts"),
)
_OF_A_MARK = ("return_period_yr", "band_low", "band_high", "freeboard_m", "life_risk")


def dam_rows(
    assessment: DamAssessment,
    dam: Dam,
    inputs: DamInputs,
    station_window_days: int | None,
    newest_edition: tuple[float | None, Verdict] | None,
) -> dict[ResultRows, list[Row]]:
    rows: dict[ResultRows, list[Row]] = defaultdict(list)
    has_floods = assessment.floods or any(each.criteria for each in assessment.scenarios)
    in_force = assessment.estimate if has_floods else None
    cases = [(each, "safety", in_force) for each in assessment.scenarios]
    if operated := assessment.as_operated:
        cases.append((operated.scenario, "operation", operated.estimate))
    for scenario, question, estimate in cases:
        named = {"scenario": scenario.id, "question": question, "estimate": estimate}
        row = {**_safety_row(scenario, assessment, dam, inputs, station_window_days), **named}
        if scenario is assessment.base:
            if other := assessment.alternative:
                row |= {"alternative_level_m": other.level_m, "alternative_verdict": other.verdict}
            if newest_edition:
                row["newest_edition_level_m"], row["newest_edition_verdict"] = newest_edition
            if missing := assessment.missing_datum:
                row["missing_datum"], row["missing_datum_text"] = missing.datum, missing.message
                row["missing_datum_parts"] = codec.to_plain(missing.message)
        rows[views.dam_safety].append(row)
        rows[views.level_frequency] += [
            views.level_frequency.row(
                level,
                (),
                life_yr=dam.life_yr,
                life_risk=life_risk(level.return_period_yr, dam.life_yr),
                **named,
            )
            for level in scenario.level_frequency
        ]
    for scenario in assessment.scenarios:
        for table, made in _scenario_rows(scenario):
            rows[table].append(made)
    rows[views.dam_sensitivity] = list(map(views.dam_sensitivity.row, assessment.sensitivities))
    rows[views.flow_duration] = [
        row for fitted in assessment.flow_duration for row in _flow_duration_rows(fitted)
    ]
    if assessment.envelopes:
        rows[views.flood_envelopes] = list(_envelope_rows(assessment.envelopes))
    rows[views.dams] = [_description_row(dam, inputs)]
    rows[views.flood_sources] = list(map(_source_row, assessment.sources))
    rows[views.diversion_floods] = [
        views.diversion_floods.row(
            flood,
            sizes=";".join(flood.sizes),
            construction_yr=dam.construction_yr,
            band_low=flood.band_low_m3s,
            band_high=flood.band_high_m3s,
            estimate=assessment.estimate,
        )
        for flood in assessment.diversion
    ]
    return rows


def _station(inputs: DamInputs) -> str | None:
    return inputs.station if inputs.station_key or inputs.names_station else None


def _description_row(dam: Dam, inputs: DamInputs) -> Row:
    catchment = dam.catchment
    return views.dams.row(
        dam.description or Description(),
        title=inputs.title,
        area_km2=None if "area_km2" in inputs.of_station else dam.area_km2,
        screening_curve=dam.screening_curve,
        station=_station(inputs),
        rain=inputs.rain,
        curve_number=catchment and catchment.curve_number,
        time_of_concentration_h=catchment and catchment.time_of_concentration_h,
    )


def _source_row(source: SourceResult) -> Row:
    return views.flood_sources.row(
        source,
        design_level_band_low=source.design_level_low_m,
        design_level_band_high=source.design_level_high_m,
        peak_band_low=source.peak_low_m3s,
        peak_band_high=source.peak_high_m3s,
        cautions=" ".join(str(caution.message) for caution in source.cautions) or None,
    )


def _scenario_rows(scenario: ScenarioAssessment) -> Iterator[tuple[ResultRows, Row]]:
    flood = scenario.design_flood
    for table, items, null in (
        (views.dam_criteria, scenario.criteria, ()),
        (views.design_floods, scenario.design_floods, ("given_flood",)),
        (views.design_hydrographs, [flood.routed] if flood and flood.routed else (), ()),
        (views.dam_remedies, scenario.remedies, ()),
        (views.hindcast, scenario.hindcast.years if scenario.hindcast else (), ()),
    ):
        yield from ((table, table.row(item, null, scenario=scenario.id)) for item in items)
    for given in scenario.given_floods:
        named = {"kind": "given", "given_flood": given.id, "verdict": given.verdict}
        row = views.design_floods.row(given.routed, _UNRANKED, scenario=scenario.id, **named)
        yield views.design_floods, row


def _envelope_rows(envelopes: Envelopes) -> Iterator[Row]:
    for limit in envelopes.limits:
        yield views.flood_envelopes.row(
            envelopes,
            kind=limit.kind,
            limit_m3s=limit.peak_m3s,
            limit_k=limit.k,
            passed_by=limit.passed_by,
            given_flood=limit.given_id,
            band_low=envelopes.band_low_m3s,
            band_high=envelopes.band_high_m3s,
        )


def _flow_duration_rows(fitted: FlowDurationTable) -> Iterator[Row]:
    grids = {
        "mean_flow_m3s": fitted.mean_flow_m3s,
        "median_m3s": fitted.median_m3s,
        "band_low": fitted.band_low_m3s,
        "band_high": fitted.band_high_m3s,
    }
    for i, period_yr in enumerate(fitted.return_periods_yr):
        flows = {name: None if grid is None else grid[i] for name, grid in grids.items()}
        yield views.flow_duration.row(
            fitted, (), return_period_yr=period_yr, duration_d=fitted.durations_d, **flows
        )


def _safety_row(
    scenario: ScenarioAssessment,
    assessment: DamAssessment,
    dam: Dam,
    inputs: DamInputs,
    station_window_days: int | None,
) -> Row:
    marks = {name: scenario.mark(name) for name in get_args(MarkName)}
    flood, overflow, waves = scenario.design_flood, scenario.overflow, scenario.waves
    window, credible_m = scenario.volume_window, dam.highest_credible_level_m
    description = dam.description or Description()
    return views.dam_safety.row(
        scenario,
        _FILLED_LATER,
        **{f"{name}_{f}": m and getattr(m, f) for name, m in marks.items() for f in _OF_A_MARK},
        **{f"{name}_level_m": getattr(dam, f"{name}_level_m") for name in marks},
        station=_station(inputs),
        title=inputs.title,
        design_return_period_yr=assessment.design_return_period_yr,
        reservations=";".join(scenario.reservations) or None,
        design_level_band_low=scenario.design_level_low_m,
        design_level_band_high=scenario.design_level_high_m,
        floods=assessment.floods,
        screening_curve=dam.screening_curve,
        size=description.size,
        loss_of_life=description.loss_of_life,
        wave_allowance_m=waves and waves.allowance_m,
        wave_margin_m=waves and waves.spare_m,
        volume_window=window and window.basis,
        volume_window_days=window and (window.days or station_window_days),
        design_peak_m3s=flood and flood.peak_m3s,
        design_volume_hm3=flood and flood.volume_hm3,
        crest_overflow_m3s=flood and flood.routed and flood.routed.crest_overflow_m3s,
        overflow_depth_m=overflow and overflow.depth_m,
        overflow_duration_h=overflow and overflow.duration_h,
        highest_credible_level_m=credible_m if math.isfinite(credible_m) else None,
    )
