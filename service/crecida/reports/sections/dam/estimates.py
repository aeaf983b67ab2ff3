"""Which estimate a dam's verdict rests on, and its level under the other."""

from crecida.reports import cells
from crecida.reports.content import DamContent
from crecida.reports.naming import is_ungauged
from crecida.reports.sections.dam.over_crest import Levels
from crecida.reports.translation import Wording
from crecida_analysis.reservoir import AlternativeLevel, DamAssessment, ScenarioAssessment


def other_estimate(assessment: DamAssessment) -> AlternativeLevel | None:
    """None too where a given flood sets the level under both estimates."""
    base, other = assessment.base, assessment.alternative
    if other and base.criterion == "given_hydrographs" and other.level_m == base.design_level_m:
        return None
    return other


def is_given_level(base: ScenarioAssessment, level_m: float | None) -> bool:
    """A failing probable maximum flood stands in for every lower level of the design flood."""
    return any(
        each.criterion == "given_hydrographs" and each.level_m == level_m for each in base.criteria
    )


def weighs_copulas(content: DamContent) -> bool:
    """Whether the level frequency is a mean over the copulas, and rests on no one of them."""
    is_pooled = any(s.frequency and s.frequency.estimate == "pooled" for s in content.series)
    return is_pooled and content.joint is not None and not content.joint.pinned


def _alternative(levels: Levels, other: AlternativeLevel) -> str:
    words, level = levels.words, levels.text(other.level_m)
    if levels.over(other.level_m):
        return words.say(
            "As an alternative, the {estimate} overtops the crest.", estimate=other.estimate
        )
    if other.extrapolated:
        level = words.say("{level} m by extrapolation", level=words.number(other.level_m, 2))
    if other.estimate == "pooled":
        return words.say(
            "As an alternative, the pooled estimate gives an expected level of {level} "
            "({verdict}).",
            level=level,
            verdict=other.verdict,
        )
    return words.say(
        "As an alternative, the single fit gives {level} ({verdict}).",
        level=level,
        verdict=other.verdict,
    )


def passing_sentences(words: Wording, assessment: DamAssessment, share: float) -> list[str]:
    percent = words.percent(share)
    values: dict[str, str | int] = {"share": percent, "count": assessment.replicates}
    if assessment.floods == "rain":
        sentence = words.say(
            "The dam passes in {share} of {count:,} draws of the rain and the catchment.", **values
        )
    elif assessment.estimate != "pooled":
        sentence = words.say(
            "The dam passes in {share} of {count:,} bootstrap replicates.", **values
        )
    else:
        sentence = words.say("The dam passes with {share} of the credible curves.", share=percent)
    sentences = [sentence]
    if assessment.estimate == "pooled" and share > 0.5 and assessment.base.verdict != "within_name":
        sentences.append(words.say("The others exceed NAME often enough to decide the verdict."))
    return sentences


def _basis(words: Wording, content: DamContent, assessment: DamAssessment) -> list[str]:
    """The estimate that the design level rests on."""
    if assessment.base.criterion == "given_hydrographs":
        if not assessment.base.marks:
            return []
        source = cells.estimate_name(words, assessment.estimate)
        if assessment.maximum_rain:
            return [words.say("Estimate of the return periods: {source}.", source=source)]
        return [
            words.say(
                "The verdict rests on a given flood. Estimate of the return periods: {source}.",
                source=source,
            )
        ]
    if is_ungauged(assessment):
        if assessment.estimate != "pooled":
            return [words.say("The verdict rests on the single fit: one curve for each variable.")]
        return [words.say("The verdict rests on the expected level, over all that is in doubt.")]
    fits = [(each.variable, each.frequency) for each in content.series if each.frequency]
    is_annual = assessment.base.criterion != "flow_duration"
    pinned = [variable for variable, fit in fits if fit.pinned and is_annual]
    if assessment.estimate == "pooled":
        sentences = [
            words.say(
                "The verdict rests on the expected value of the pooled estimate, which weighs all "
                "credible flood curves."
            )
        ]
    else:
        sentences = [words.say("The verdict rests on the single fit: one curve for each variable.")]
    if pinned:
        names = ", ".join(words.word("variable", variable) for variable in pinned)
        sentences.append(words.say("An engineer pinned the fit of: {names}.", names=names))
    return sentences


def estimates_text(levels: Levels, content: DamContent, assessment: DamAssessment) -> str:
    """Which estimate the verdict rests on, and the level under the other."""
    words = levels.words
    base, sentences = assessment.base, _basis(words, content, assessment)
    other = other_estimate(assessment)
    if sentences and assessment.estimate == "pooled":
        sentences.append(cells.expected_note(words))
    if other is not None:
        sentences.append(_alternative(levels, other))
        sentences += [cells.expected_note(words)] * (other.estimate == "pooled")
    median_m = base.design_level_median_m
    is_own = base.criterion != "given_hydrographs" and not is_given_level(base, median_m)
    if median_m is not None and is_own:
        level = levels.text(median_m)
        sentences.append(words.say("The median, an alternative, is {level}.", level=level))
    return " ".join(sentences)
