"""What bears on the verdict of one scenario."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.assessment.notices.of_ceilings import on_ceilings
from crecida_analysis.reservoir.assessment.notices.of_routing import (
    ENDS_TOO_SOON,
    above_table,
    over_crest,
)
from crecida_analysis.reservoir.assessment.notices.of_waves import on_waves
from crecida_analysis.reservoir.assessment.notices.routed_record import routed_record
from crecida_analysis.reservoir.assessment.notices.wording import CRITERIA, VERDICTS, outcome
from crecida_analysis.reservoir.assessment.reservations import holds_name
from crecida_analysis.reservoir.dam import (
    BASE,
    LONGEST_PERIOD_YR,
    Dam,
    Scenario,
)
from crecida_analysis.reservoir.results import ScenarioAssessment
from crecida_analysis.reservoir.ungauged.maximum_flood import has_screening_flood

_SEVERITY = list(VERDICTS)
_NOTABLE_RISE_M = 0.01


def in_scenario(scenario: Scenario, notice: Notice) -> Notice:
    if scenario is BASE:
        return notice
    text = Message('Scenario "{id}": {remark}', id=scenario.id, remark=notice.message)
    return Notice(notice.severity, notice.code, text, notice.priority / 2)


def about_scenario(
    levels: DesignLevels, scenario: Scenario, result: ScenarioAssessment, confidence: float
) -> Iterator[Notice]:
    dam, pool = levels.dam, levels.dam.pool(scenario)
    if result.reason is not None:
        text = Message("No verdict can be given. {reason}", reason=result.reason)
        yield Notice("warning", "undetermined", text, 1.0)
    if result.initial_level_m > dam.name_level_m:
        text = Message("The reservoir starts above the NAME, so it fails before any flood comes.")
        yield Notice("warning", "starts_above_name", text, 0.9)
    if result.extrapolated and result.design_level_m is not None:
        text = above_table(dam, result.design_level_m, pool.curve.top_m)
        yield Notice("warning", "level_extrapolated", text, 0.8)
    elif scenario is BASE and pool.extrapolates(result.design_level_high_m or pool.curve.top_m):
        text = Message(
            "The band of the design level runs above the reservoir curve, which ends at {top:,.2f}"
            " m. That part shows how large the floods may be, not a level the water can reach.",
            top=pool.curve.top_m,
        )
        yield Notice("info", "band_extrapolated", text, 0.6)
    if result.design_level_m is not None and (scenario is BASE or result.overflow):
        yield from over_crest(dam, result.design_level_m, result.overflow)
    if scenario is BASE or holds_name(dam, result):
        yield from on_waves(dam, result)
    share, side = result.passing_share, 1 if holds_name(dam, result) else -1
    if share is not None and round(side * (share - 0.5) - confidence / 2, 12) < 0:
        text = Message(
            "The record cannot settle the verdict: the dam stays within the NAME in {share:.0%} of"
            " the replicates.",
            share=share,
        )
        if levels.ungauged:
            text = Message(
                "With no gauge, the verdict is not settled: the dam stays within the NAME in"
                " {share:.0%} of the replicates.",
                share=share,
            )
        # The verdict itself says so, by its band and its reservations.
        yield Notice("info", "verdict_uncertain", text, 0.9)
    yield from _on_start(levels, scenario, result)
    if scenario is BASE or holds_name(dam, result):
        yield from routed_record(levels, scenario)
    if result.ceilings and (scenario is BASE or scenario.season or holds_name(dam, result)):
        yield on_ceilings(levels, result)
    yield from _on_criteria(dam, scenario, result)
    yield from _on_season(levels, scenario, result)
    if scenario is BASE and any(mark.beyond_range for mark in result.marks):
        text = Message(
            "The level of {level:,.2f} m is exceeded less than once in {longest:,.0f} years under"
            " the fitted model. Longer periods are not computed, and no record supports them.",
            level=min(mark.level_m for mark in result.marks if mark.beyond_range),
            longest=LONGEST_PERIOD_YR,
        )
        yield Notice("info", "period_beyond_range", text)
    yield from _on_floods(dam, result)


def _on_criteria(dam: Dam, scenario: Scenario, result: ScenarioAssessment) -> Iterator[Notice]:
    is_of_note = scenario is BASE or result.verdict == "within_name"
    if result.verdict != "undetermined" and result.criteria_disagree and is_of_note:
        own = _SEVERITY.index(result.verdict)
        other = max(result.criteria, key=lambda each: abs(_SEVERITY.index(each.verdict) - own))
        text = Message(
            "The criteria disagree: by {own} the water {verdict}, but by {other} it {outcome}.",
            own=CRITERIA[result.criterion],
            verdict=VERDICTS[result.verdict],
            other=CRITERIA[other.criterion],
            outcome=outcome(dam, other.level_m),
        )
        yield Notice("warning", "criteria_disagree", text, 0.7)


def _on_season(
    levels: DesignLevels, scenario: Scenario, result: ScenarioAssessment
) -> Iterator[Notice]:
    dam, pool = levels.dam, levels.dam.pool(scenario)
    if scenario.season and dam.criterion != "flow_duration" and result.reason is None:
        text = Message(
            "A season is judged by its Q-d-T floods, since only daily flows describe it."
        )
        yield Notice("info", "season_by_flow_duration", text)
    if scenario.season and result.design_level_m is not None:
        all_year_m = levels.design_level_m("flow_duration", pool)
        if (
            not isinstance(all_year_m, Message)
            and result.design_level_m > all_year_m + _NOTABLE_RISE_M
        ):
            yield _season_exceeds_year(levels, scenario, result.design_level_m, all_year_m)


def _on_floods(dam: Dam, result: ScenarioAssessment) -> Iterator[Notice]:
    for design in result.design_floods:
        if design.kind == "flow_duration" and design.routed and design.routed.rising_at_end:
            text = Message(
                "The reservoir is still rising when the Q-d-T flood ends, so a longer flood would"
                " reach higher. Raise days under [flow_duration]."
            )
            decides = result.criterion == "flow_duration"
            yield Notice("warning" if decides else "info", "flow_duration_too_short", text, 0.8)
    for flood in result.given_floods:
        if flood.verdict != "within_name":
            text = Message(
                'Under the hydrograph "{id}" the water {outcome}.',
                id=flood.id,
                outcome=outcome(dam, flood.routed.max_level_m),
            )
            if has_screening_flood(dam):
                text = Message(
                    "Under the screening probable maximum flood the water {outcome}.",
                    outcome=text.values["outcome"],
                )
            yield Notice("warning", "given_flood_fails", text, 0.85)
        if flood.routed.rising_at_end:
            text = Message('Hydrograph "{id}": {remark}', id=flood.id, remark=ENDS_TOO_SOON)
            yield Notice("warning", "hydrograph_cut_short", text, 0.7)


def _season_exceeds_year(
    levels: DesignLevels, scenario: Scenario, level_m: float, all_year_m: float
) -> Notice:
    level, year = map(levels.dam.level_in_words, (level_m, all_year_m))
    if (floods := levels.frequency_model(scenario)) and floods.is_pooled:
        text = Message(
            "The season's expected level, {level}, is above the whole year's, {year}. No season has"
            " larger floods than its year, but each is estimated from its own record. Trust the"
            " higher.",
            level=level,
            year=year,
        )
        return Notice("info", "season_exceeds_year", text, 0.9)
    text = Message(
        "The season's level, {level}, is above the whole year's, {year}, and the two cannot both be"
        " right. Their fitted tails differ: pin one family under [flow_duration], and until then"
        " trust the higher.",
        level=level,
        year=year,
    )
    return Notice("warning", "season_exceeds_year", text, 0.9)


def _on_start(
    levels: DesignLevels, scenario: Scenario, result: ScenarioAssessment
) -> Iterator[Notice]:
    """Unless the outflow at the starting level equals the base flow, the pool would not stay there,
    and the design level depends on how long before its peak a hydrograph happens to begin."""
    dam, pool = levels.dam, levels.dam.pool(scenario)
    start_m, base_m3s = pool.initial_level_m, levels.base_flow_m3s(scenario)
    release_m3s, most_m3s = pool.outflow_at([start_m, dam.name_level_m])
    if result.design_level_m is None or start_m > dam.name_level_m - _NOTABLE_RISE_M:
        return
    if dam.is_far_over_crest(result.design_level_m):
        return
    if release_m3s > base_m3s and start_m > pool.curve.bottom_m:
        steady = replace(pool, curve=pool.curve.cut_below(start_m))
        code = "drawdown_lowers_level"
        cause = Message(
            "The pool falls from {start:,.2f} m before the flood builds up. If the gates hold it"
            " there, give a curve that starts at that level.",
            start=start_m,
        )
    elif release_m3s < base_m3s <= most_m3s:
        rows_m = pool.curve.rows[:, 0]
        held_m = min(float(np.interp(base_m3s, pool.outflow_at(rows_m), rows_m)), dam.name_level_m)
        steady = replace(pool, initial_level_m=held_m)
        code = "base_flow_raises_start"
        cause = Message(
            "The base flow alone would lift the pool from {start:,.2f} to {held:,.2f} m before any"
            " flood. Unless another outlet passes it, start from there.",
            start=start_m,
            held=held_m,
        )
    else:
        return
    level_m = levels.known_level_m(scenario, steady)
    is_same = dam.verdict(level_m) == dam.verdict(result.design_level_m)
    if level_m > result.design_level_m + _NOTABLE_RISE_M or not is_same:
        text = Message(
            "{cause} The water then {outcome}, where the design level is {design:,.2f} m.",
            cause=cause,
            outcome=outcome(dam, level_m),
            design=result.design_level_m,
        )
        yield Notice("info" if is_same else "warning", code, text, 0.85)
