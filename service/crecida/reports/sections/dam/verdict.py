"""A dam report's first page: the verdict, how sure it is, and what would fix a failure."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from crecida.reports import cells
from crecida.reports.content import DamContent, FailingFlood
from crecida.reports.document import Column, Figure, Row, Table, text_cell
from crecida.reports.figures.dam_section import dam_section
from crecida.reports.naming import given_name, is_ungauged
from crecida.reports.sections.dam.as_operated import operated_sentences
from crecida.reports.sections.dam.certainty import (
    certainty_sentences,
    is_by_maximum_flood,
    is_reversed,
)
from crecida.reports.sections.dam.changes import change_lines
from crecida.reports.sections.dam.design_flood import design_flood_sentences
from crecida.reports.sections.dam.estimates import estimates_text
from crecida.reports.sections.dam.floods import daily_basis
from crecida.reports.sections.dam.history import disagreements
from crecida.reports.sections.dam.over_crest import Levels
from crecida.reports.sections.dam.sources import source_lines
from crecida.reports.sections.dam.works.norm import norm_sentences
from crecida.reports.sections.dam.works.waves import wave_sentences
from crecida.reports.sections.findings import notice_lines
from crecida.reports.sections.record_age import age_sentences, sentences_since
from crecida.reports.sections.standing import (
    flood_sentences,
    reservations_of,
    standing,
)
from crecida.reports.translation import Wording, abridged, capital
from crecida_analysis.reservoir import Dam, DamAssessment, ScenarioAssessment

_REASONS_PRINTED = 2
_SCENARIOS_NAMED = 3
# A first page is set in one of four ways, from roomy to tight.
_LINES_THAT_FIT = (20, 28)
_DRAWING_HEIGHTS_PT = (180, 135, 110, 100)
_FAILURES = ("exceeds_name", "overtops_crest")


def verdict_of(content: DamContent) -> str:
    return content.assessment.base.verdict if content.assessment else "undetermined"


def _margin(words: Wording, metres: float) -> str:
    if 0 < abs(metres) < 0.005:
        return words.say("less than {value}", value=words.number(0.01, 2))
    return words.number(abs(metres), 2)


def _failing_floods(base: ScenarioAssessment) -> list[FailingFlood]:
    """The highest first."""
    floods = [
        FailingFlood(f.title, f.id, f.verdict, f.routed.max_level_m, f.routed.extrapolated)
        for f in base.given_floods
        if f.verdict in _FAILURES
    ]
    return sorted(floods, key=lambda flood: -flood.level_m)


def _pass(words: Wording, reservations: Sequence[str], stale: bool) -> str:
    if stale:
        return words.say("The dam met its criterion when it was last assessed.")
    if reservations:
        return words.say("With reservations, the dam passes.")
    return words.say("The dam passes.")


def _sentence(
    words: Wording, dam: Dam, assessment: DamAssessment, level_m: float, stale: bool
) -> str:
    base = assessment.base
    if is_by_maximum_flood(dam, base) and assessment.maximum_rain:
        flood = capital(words.say("the screening probable maximum flood"))
    elif is_by_maximum_flood(dam, base):
        flood = words.say("Its probable maximum flood")
    elif base.criterion == "given_hydrographs":
        flood = words.say("The worst of its given floods")
    else:
        years = assessment.design_return_period_yr
        flood = words.say("The {years:,.0f}-year flood", years=years)
    if dam.is_far_over_crest(level_m):
        return words.say("The dam does not pass. {flood} goes over the crest.", flood=flood)
    values = {
        "flood": flood,
        "level": words.number(level_m, 2),
        "name": _margin(words, level_m - dam.name_level_m),
    }
    crest = _margin(words, level_m - dam.crest_level_m)
    if base.verdict == "within_name":
        return words.say(
            "{outcome} {flood} raises the reservoir to {level} m, {name} m below NAME.",
            outcome=_pass(words, reservations_of(dam, base), stale),
            **values,
        )
    if base.verdict == "exceeds_name":
        return words.say(
            "The dam does not pass. {flood} raises the reservoir to {level} m, {name} m above "
            "NAME, though {crest} m below the crest.",
            crest=crest,
            **values,
        )
    return words.say(
        "The dam does not pass. {flood} raises the reservoir to {level} m, {name} m above NAME "
        "and {crest} m above the crest.",
        crest=crest,
        **values,
    )


def _reasons(words: Wording, content: DamContent) -> list[str]:
    if content.assessment is not None and content.assessment.base.reason is not None:
        messages = [content.assessment.base.reason]
    else:
        messages = [notice.message for notice in content.findings if notice.severity == "error"]
    reasons = [abridged(words.message(message), 420) for message in messages[:_REASONS_PRINTED]]
    return reasons or [words.say("The dam has not been assessed yet.")]


def _marks(words: Wording, dam: Dam, assessment: DamAssessment) -> Table:
    design_yr = assessment.design_return_period_yr
    levels, level_m, rows = Levels.of(words, dam), assessment.base.design_level_m, []
    for mark in assessment.base.marks:
        period = cells.period(words, mark.return_period_yr, design_yr)
        if not period.text.startswith(">"):
            period = replace(period, text=words.say("about {value}", value=period.text))
        row = [
            text_cell(words.title("mark", mark.name)),
            cells.level(words, mark.level_m),
            levels.unless_over(cells.number(words, mark.freeboard_m, 2, signed=True), level_m),
            period,
            cells.period_band(words, mark.band_low, mark.band_high, design_yr),
            cells.percent(words, mark.life_risk),
            cells.band(mark.life_risk_low, mark.life_risk_high, words.percent),
        ]
        rows.append(Row(row))
    columns = [
        Column(words.say("Level"), "text", 0.75),
        Column(words.say("Elevation (m)"), weight=0.85),
        Column(words.say("Freeboard (m)"), weight=0.85),
        Column(words.say("Exceeded once in (years)"), weight=1.3),
        cells.band_column(words, assessment.confidence, words.say("years"), 1.9),
        Column(words.say("Risk in {years:g} years", years=dam.life_yr), weight=0.85),
        Column(words.say("Band of the risk"), "band", 1.35),
    ]
    return Table("marks", words.say("How often each level is exceeded."), columns, rows)


def _failing_scenarios(assessment: DamAssessment) -> list[ScenarioAssessment]:
    """Beside the dam as it stands, the highest water first."""
    failing = [each for each in assessment.scenarios[1:] if each.verdict in _FAILURES]
    return sorted(failing, key=lambda each: each.design_level_m or 0.0, reverse=True)


def _name(scenario: ScenarioAssessment) -> str:
    return abridged(scenario.title or scenario.id, 60)


def _advice(words: Wording, dam: Dam, assessment: DamAssessment, stale: bool) -> list[str]:
    """For a dam that passes, which is not always the end of the matter."""
    reservations, other = reservations_of(dam, assessment.base), assessment.alternative
    if "waves" in reservations and assessment.base.remedies:
        lines = [words.message(remedy.message) for remedy in assessment.base.remedies]
    elif "given_flood" in reservations:
        lines = [words.say("It meets its criterion, but does not pass under a given flood.")]
    elif "band" in reservations:
        lines = [words.say("The estimate calls for no remedy, but its band does not rule one out.")]
    elif reservations or stale:
        lines = [words.say("The estimate calls for no remedy. Clear up what is said above first.")]
    elif not is_reversed(assessment):
        lines = [words.say("No remedy is needed for the dam as it stands.")]
    else:
        lines = [words.say("The estimate in force calls for no remedy.")]
    if other and is_reversed(assessment):
        lines.append(
            words.say(
                "It does not pass under the alternative: {estimate}.", estimate=other.estimate
            )
        )
    failing = _failing_scenarios(assessment)
    lines += [
        words.say("It does not pass in the scenario “{name}”.", name=_name(scenario))
        for scenario in failing[:_SCENARIOS_NAMED]
    ]
    if more := len(failing[_SCENARIOS_NAMED:]):
        lines.append(words.say("Other scenarios in which it does not pass: {count}.", count=more))
    if unjudged := sum(each.verdict == "undetermined" for each in assessment.scenarios):
        lines.append(words.say("Scenarios without a verdict: {count}.", count=unjudged))
    return lines


def _remedies(words: Wording, content: DamContent) -> tuple[str, list[str]]:
    dam, assessment, verdict = content.dam, content.assessment, verdict_of(content)
    if dam is None or assessment is None or verdict == "undetermined":
        advice = words.say(
            "Supply what is missing, or correct what the findings name. The dam is assessed again "
            "in the next cycle. Until then, do not take it as safe."
        )
        return words.say("What is needed"), [advice]
    if verdict == "within_name":
        return words.say("What to do"), _advice(words, dam, assessment, content.stale)
    remedies = [words.message(remedy.message) for remedy in assessment.base.remedies]
    remedies.append(
        words.say("Each remedy just meets the estimate, with no margin for its doubt.")
        if remedies
        else words.say("No remedy was computed.")
    )
    return words.say("What would fix it"), remedies


def _dam_notice_lines(words: Wording, assessment: DamAssessment | None) -> list[str]:
    """Whatever is worse than the verdict itself."""
    if assessment is None:
        return []
    base, lines = assessment.base, []
    if base.criteria_disagree:
        lines.append(words.say("The design criteria do not all give the same verdict."))
    if base.verdict == "overtops_crest":
        return lines
    for flood in sorted(base.given_floods, key=lambda flood: -flood.routed.max_level_m)[:2]:
        name = capital(given_name(words, flood.id, flood.title))
        if flood.verdict == "overtops_crest":
            lines.append(words.say("{flood} overtops the crest.", flood=name))
        elif flood.verdict == "exceeds_name" != base.verdict:
            lines.append(words.say("{flood} exceeds NAME.", flood=name))
    for worst in _failing_scenarios(assessment)[:1]:
        if worst.verdict == "overtops_crest":
            lines.append(
                words.say("In the scenario “{name}” the crest is overtopped.", name=_name(worst))
            )
    return lines


def _checks(words: Wording, dam: Dam, assessment: DamAssessment) -> list[tuple[str, str]]:
    """A line each, after the words that lead it."""
    lines = [
        (words.say("Design flood"), design_flood_sentences(words, dam, assessment)),
        (words.say("Waves"), wave_sentences(words, dam, assessment)),
        (words.say("History"), disagreements(words, assessment)),
        (words.say("As operated"), operated_sentences(words, dam, assessment)),
    ]
    return [(lead, " ".join(sentences)) for lead, sentences in lines if sentences]


def _lines(content: DamContent, front: dict[str, Any]) -> int:
    """About how many the page's text takes. With more, the drawing and the type must shrink."""
    texts = [
        (front["sentence"], 70),
        (front["certainty"], 105),
        (front["estimates"], 105),
        *((f"{lead}. {text}", 150) for lead, text in front["sources"]),
        (" ".join(front["cautions"]), 120),
        *((f"{lead}. {text}", 120) for lead, text in front["checks"]),
    ]
    lines = sum(math.ceil(len(text) / per_line) for text, per_line in texts)
    lines += max(
        sum(math.ceil(len(line) / per_line) for line in "\n".join(front[column]).splitlines())
        for column, per_line in (("changes", 40), ("remedies", 64))
    )
    return lines + 3 * content.stale + len(content.title) // 45


def front_page(
    words: Wording, content: DamContent, tighter: int = 0, agency_norm: str | None = None
) -> dict[str, Any]:
    """It is set `tighter` steps more closely than its length suggests."""
    dam, assessment, verdict = content.dam, content.assessment, verdict_of(content)
    level_m = assessment.base.design_level_m if assessment else None
    levels = Levels.of(words, dam) if dam else Levels(words)
    remedies_title, remedies = _remedies(words, content)
    reservations = reservations_of(dam, assessment.base) if dam and assessment else ()
    front: dict[str, Any] = {
        "verdict": verdict,
        "sentence": words.say("No verdict can be given for this dam."),
        "standing": standing(verdict, reservations, content.stale),
        "unsettled": verdict == "within_name" and bool(reservations or content.stale),
        "criterion": "",
        "estimates": "",
        "sources": source_lines(words, content, dam, assessment) if dam and assessment else [],
        "section": None,
        "marks": None,
        "checks": _checks(words, dam, assessment) if dam and assessment else [],
        "changes": change_lines(levels, content.changes, verdict, level_m),
        "remedies_title": remedies_title,
        "remedies": remedies,
        "cautions": _dam_notice_lines(words, assessment) + notice_lines(words, content),
    }
    if dam is not None:
        norm = " ".join(norm_sentences(words, dam, agency_norm))
        front["checks"].insert(0, (words.say("Norm"), norm))
    if dam is None or assessment is None or level_m is None or verdict == "undetermined":
        front["certainty_title"] = words.say("Why")
        certainty = _reasons(words, content)
    else:
        front["sentence"] = _sentence(words, dam, assessment, level_m, content.stale)
        criterion = assessment.base.criterion
        front["criterion"] = words.say("Criterion: {criterion}", criterion=criterion)
        if is_by_maximum_flood(dam, assessment.base) and assessment.maximum_rain:
            name = words.say("screening probable maximum flood")
            front["criterion"] = words.say("Criterion: {criterion}", criterion=name)
        front["certainty_title"] = words.say("How sure")
        certainty = certainty_sentences(words, dam, assessment)
        front["estimates"] = estimates_text(levels, content, assessment)
        if "probable_maximum_flood_missing" in {notice.code for notice in content.findings}:
            certainty.append(words.say("Its probable maximum flood is due, and was not given."))
        front["marks"] = _marks(words, dam, assessment) if assessment.base.marks else None
    failing = _failing_floods(assessment.base) if assessment else []
    floods = flood_sentences(words, failing, levels.highest_m)
    if verdict not in _FAILURES:  # then the worst of them is the main thing to know
        front["sentence"], floods = " ".join([front["sentence"], *floods[:1]]), floods[1:]
    ages = [] if is_ungauged(assessment) else age_sentences(words, content.issue, content.series)
    if (daily := daily_basis(content)) and daily.last_year is not None:
        ages = sentences_since(words, content.issue, daily.last_year)
    if verdict == "undetermined":
        front["cautions"], ages = ages + front["cautions"], []
    front["certainty"] = " ".join([*certainty, *floods, *ages])
    lines = _lines(content, front)
    step = min(
        sum(lines > most for most in _LINES_THAT_FIT) + tighter, len(_DRAWING_HEIGHTS_PT) - 1
    )
    front["crowded"], front["packed"], front["tight"] = step > 0, step > 1, step > 2
    if front["tight"]:  # the causes have their own section
        front["changes"] = front["changes"][:1]
    if dam is not None:
        caption = words.say(
            "The dam in section, with its crest enlarged; only the levels are to scale. NAMO is "
            "the highest ordinary level, and NAME the highest allowed in the design flood."
        )
        if assessment and assessment.base.design_flood:
            caption = words.say("The design flood, with its outflow dashed.") + f" {caption}"
        height_pt = _DRAWING_HEIGHTS_PT[step]
        painter = partial(dam_section, dam=dam, assessment=assessment, height_pt=height_pt)
        front["section"] = Figure(caption, painter)
    return front
