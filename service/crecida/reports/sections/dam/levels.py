"""How often the reservoir reaches each level."""

from collections.abc import Iterator
from functools import partial

from crecida.reports import cells
from crecida.reports.document import Block, Column, Figure, Paragraph, Row, Table
from crecida.reports.figures import reservoir as figures
from crecida.reports.naming import borrows_durations
from crecida.reports.sections.dam.as_operated import operated_blocks
from crecida.reports.sections.dam.floods import other_level_note
from crecida.reports.sections.dam.over_crest import Levels, level_notes
from crecida.reports.translation import Wording
from crecida_analysis.reservoir import Dam, DamAssessment, life_risk


def _level_method(words: Wording, dam: Dam, assessment: DamAssessment) -> str:
    if assessment.floods == "rain":
        return words.say(
            "Design storms of several durations are turned into floods and routed, and the one "
            "that raises the pool most counts. A flood is assumed to be as rare as its storm."
        )
    by_level = any(entry.criterion == "level_frequency" for entry in assessment.base.criteria)
    if dam.criterion == "flow_duration" or not by_level:
        return words.say("Each level is that of the Q-d-T flood of the same return period.")
    if borrows_durations(dam, assessment):
        return words.say(
            "The chance of each level is that of all the floods that would exceed it, whatever "
            "their peak and their duration."
        )
    if assessment.surface is None:
        return words.say(
            "Each level is that of the hydrograph scaled to the peak of the same return period."
        )
    return words.say(
        "No return period of peak and volume is the return period of the reservoir's level. "
        "That one is computed here, over all the floods that the model allows."
    )


def level_blocks(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    if assessment.base.level_curve is not None:
        yield from _full_pool(words, dam, assessment)
    yield from operated_blocks(words, dam, assessment)


def _full_pool(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    sentences = [_level_method(words, dam, assessment)]
    if assessment.estimate == "pooled":
        sentences.append(words.say("The levels are the expected ones of the pooled estimate."))
        sentences.append(cells.expected_note(words))
    if assessment.band_method is not None:
        sentences.append(words.message(assessment.band_method))
    yield Paragraph(" ".join(sentences))
    caption = words.say("How often each reservoir level is exceeded.")
    if assessment.base.hindcast:
        caption += " " + words.say("The years are plotted at Weibull's positions.")
    if assessment.alternative and assessment.alternative.estimate == "pooled":
        caption += " " + cells.expected_note(words)
    yield Figure(caption, partial(figures.level_frequency, dam=dam, assessment=assessment))
    yield _level_table(words, dam, assessment)


def _level_table(words: Wording, dam: Dam, assessment: DamAssessment) -> Table:
    base, top_m, rows = assessment.base, dam.curve.top_m, []
    levels = Levels.of(words, dam)
    has_median = any(entry.median_m is not None for entry in base.level_frequency)
    for entry in base.level_frequency:
        outflows = cells.band(entry.outflow_band_low, entry.outflow_band_high, words.significant)
        row = [
            cells.exact(words, entry.return_period_yr),
            levels.cell(entry.level_m, entry.extrapolated),
            levels.band(entry.band_low, entry.band_high, dam.name_level_m, top_m),
            levels.unless_over(cells.estimate(words, entry.outflow_m3s), entry.level_m),
            levels.unless_over(outflows, entry.band_high),
        ]
        if has_median:
            row.append(levels.cell(entry.median_m, (entry.median_m or top_m) > top_m))
        row.append(cells.percent(words, life_risk(entry.return_period_yr, dam.life_yr)))
        rows.append(Row(row, chosen=entry.return_period_yr == assessment.design_return_period_yr))
    columns = [
        cells.period_column(words),
        Column(words.say("Reservoir level (m)")),
        cells.band_column(words, assessment.confidence, words.elevation_unit, 1.55),
        Column(words.say("Outflow (m³/s)")),
        cells.band_column(words, assessment.confidence, "m³/s", 1.2),
    ]
    if has_median:
        columns.append(Column(cells.with_role(words, words.say("median level (m)"))))
    columns.append(Column(words.say("Risk in {years:g} years", years=dam.life_yr), weight=0.75))
    notes = [level_notes(words, rows)]
    if base.design_level_m is not None and not figures.gives_design_level(assessment):
        notes.insert(0, other_level_note(words, dam, base))
    caption = words.say("Level and outflow by return period; the design period is shaded.")
    source = cells.estimate_name(words, assessment.estimate)
    caption += " " + words.say("Estimate: {source}.", source=source)
    return Table("level_frequency", caption, columns, rows, " ".join(notes).strip())
