"""What else was tried: scenarios, criteria, sensitivities and remedies."""

from collections.abc import Iterator

from crecida.reports import cells
from crecida.reports.document import Block, Column, Row, Table, text_cell
from crecida.reports.naming import scenario_name
from crecida.reports.sections.dam.estimates import other_estimate
from crecida.reports.sections.dam.over_crest import Levels, level_notes
from crecida.reports.sections.standing import reservations_of, standing
from crecida.reports.translation import Wording, capital
from crecida_analysis.copulas import KINDS
from crecida_analysis.reservoir import Dam, DamAssessment, ScenarioAssessment


def _conditions(
    words: Wording, dam: Dam, scenario: ScenarioAssessment, base_days: int | None
) -> str:
    conditions = [words.say("starts at {level} m", level=words.number(scenario.initial_level_m, 2))]
    for declared in dam.scenarios:
        if declared.id != scenario.id:
            continue
        if declared.outflow_factor != 1:
            conditions.append(words.say("outflow × {factor:g}", factor=declared.outflow_factor))
        if declared.curve is not None:
            conditions.append(words.say("another curve"))
        if declared.season is not None:
            conditions.append(words.say("season {name}", name=declared.season))
    window = scenario.volume_window
    if window and window.days not in (None, base_days):
        conditions.append(words.say("volumes of {days} days", days=window.days or 0))
    return capital("; ".join(conditions))


def _scenarios(words: Wording, dam: Dam, assessment: DamAssessment, stale: bool) -> Table:
    """It is exported even with one row, since no other table says how firmly the dam passes."""
    levels, rows, notes = Levels.of(words, dam), [], []
    window = assessment.base.volume_window
    curves = {scenario.id: scenario.curve for scenario in dam.scenarios}
    for scenario in assessment.scenarios:
        name, mark = scenario_name(words, scenario), scenario.mark("name")
        years = mark.return_period_yr if mark else None
        top_m = (curves.get(scenario.id) or dam.curve).top_m
        row = [
            text_cell(name),
            text_cell(_conditions(words, dam, scenario, window.days if window else None)),
            levels.cell(scenario.design_level_m, scenario.extrapolated),
            levels.band(
                scenario.design_level_low_m,
                scenario.design_level_high_m,
                dam.name_level_m,
                top_m,
            ),
            cells.period(words, years, assessment.design_return_period_yr),
            cells.verdict(words, standing(scenario.verdict, reservations_of(dam, scenario), stale)),
        ]
        rows.append(Row(row, chosen=scenario is assessment.base))
        if scenario.reason is not None:
            notes.append(f"{name}: {words.message(scenario.reason)}")
    notes.append(level_notes(words, rows))
    columns = [
        Column(words.say("Scenario"), "text", 1.8),
        Column(words.say("Conditions"), "text", 1.7),
        Column(words.say("Design level (m)")),
        cells.band_column(words, assessment.confidence, words.elevation_unit, 1.3),
        Column(words.say("NAME once in (years)"), weight=1.2),
        Column(words.say("Verdict"), "text", 1.7),
    ]
    caption = words.say("The verdict in each scenario.")
    printed = len(rows) > 1 and any(each.verdict != "undetermined" for each in assessment.scenarios)
    return Table("scenarios", caption, columns, rows, " ".join(notes).strip(), printed=printed)


def alternative_blocks(
    words: Wording, dam: Dam, assessment: DamAssessment, stale: bool
) -> Iterator[Block]:
    base, levels = assessment.base, Levels.of(words, dam)
    is_assessed = base.design_level_m is not None or base.criteria
    if (scenarios := _scenarios(words, dam, assessment, stale)).printed or is_assessed:
        yield scenarios
    if not is_assessed:
        return

    def row(name: str, level_m: float, extrapolated: bool, verdict: str, own: bool = False) -> Row:
        change_m = None if base.design_level_m is None else level_m - base.design_level_m
        level = levels.cell(level_m, extrapolated)
        change = cells.number(words, change_m, 2, signed=True)
        change = levels.unless_over(change, level_m, base.design_level_m)
        return Row([text_cell(capital(name)), level, change, cells.verdict(words, verdict)], own)

    def with_role(entry: Row) -> Row:
        return Row([*entry.cells, cells.role(words, entry.chosen)], entry.chosen)

    outcome = [
        Column(words.say("Level (m)"), weight=0.9),
        Column(words.say("Change (m)"), weight=0.8),
        Column(words.say("Verdict"), "text", 1.3),
    ]
    rows = [
        row(
            words.word("criterion", entry.criterion),
            entry.level_m,
            entry.extrapolated,
            entry.verdict,
            entry.criterion == base.criterion,
        )
        for entry in base.criteria
    ]
    notes = [level_notes(words, rows)]
    if any(flood.kind in KINDS for flood in base.design_floods):
        notes.append(words.say("Flood taken from each joint curve: {pick}.", pick=dam.pick))
    caption = words.say("The outcome under each criterion; the one that decides is shaded.")
    columns = [Column(words.say("Criterion"), "text", 2.2), *outcome, cells.role_column(words, 1.2)]
    yield Table("criteria", caption, columns, list(map(with_role, rows)), " ".join(notes).strip())

    others = assessment.sensitivities
    rows = [
        row(words.message(o.label), o.design_level_m, o.extrapolated, o.verdict) for o in others
    ]
    if other := other_estimate(assessment):
        name = cells.estimate_name(words, other.estimate)
        rows.insert(0, row(name, other.level_m, other.extrapolated, other.verdict))
    caption = words.say("Alternatives to the design level, each with one choice made differently.")
    note = level_notes(words, rows)
    columns = [Column(words.say("Alternative"), "text", 3), *outcome]
    yield Table("sensitivity", caption, columns, rows, note)

    rows = []
    for remedy in base.remedies:  # the level behind a raised crest is one that it would hold
        level_m = None if remedy.far_over_crest else remedy.rerouted_level_m
        level = cells.level(words, level_m, remedy.extrapolated and level_m is not None)
        rows.append(Row([text_cell(words.message(remedy.message)), level]))
    columns = [Column(words.say("Remedy"), "text", 4), Column(words.say("Design level (m)"))]
    caption = words.say("Remedies, each taken alone and checked by routing the floods again.")
    note = level_notes(words, rows)
    yield Table("remedies", caption, columns, rows, note, printed=False)  # they are on page one
