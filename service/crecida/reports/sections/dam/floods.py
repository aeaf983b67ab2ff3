"""The floods that a dam is checked against, routed through its reservoir."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from crecida.reports import cells
from crecida.reports.content import DamContent
from crecida.reports.document import Block, Cell, Column, Figure, Paragraph, Row, Table, text_cell
from crecida.reports.figures import reservoir as figures
from crecida.reports.figures.joint import DesignOverlay, joint_curves
from crecida.reports.naming import given_title, is_scaled, is_ungauged
from crecida.reports.sections.dam import design_flood
from crecida.reports.sections.dam.over_crest import Levels, level_notes
from crecida.reports.sections.dam.works.diversion import diversion_table
from crecida.reports.sections.joint import curves_figure
from crecida.reports.translation import Wording
from crecida_analysis.copulas import KINDS, JointAnalysis
from crecida_analysis.reservoir import (
    Dam,
    DamAssessment,
    DesignFlood,
    FlowDurationTable,
    RoutedFlood,
    ScenarioAssessment,
)


def _at_design(assessment: DamAssessment) -> list[DesignFlood]:
    design_yr = assessment.design_return_period_yr
    return [flood for flood in assessment.base.design_floods if flood.return_period_yr == design_yr]


def whole_year(assessment: DamAssessment) -> FlowDurationTable | None:
    """The Q-d-T floods of the dam as it stands, and not those of a season."""
    return next((table for table in assessment.flow_duration if table.season is None), None)


def daily_basis(content: DamContent) -> FlowDurationTable | None:
    """Those floods, if the verdict rests on them and not on the annual maxima."""
    dam, assessment = content.dam, content.assessment
    return (
        whole_year(assessment) if dam and assessment and dam.criterion == "flow_duration" else None
    )


def level_contours_figure(
    words: Wording,
    dam: Dam | None,
    assessment: DamAssessment | None,
    joint: JointAnalysis,
    titles: tuple[str, str],
) -> Figure:
    # A scaled gauge's curves are of its own floods, and the levels of the dam's.
    if dam is None or assessment is None or assessment.surface is None or is_scaled(assessment):
        return curves_figure(words, joint, titles)
    caption = words.say(
        "Joint return period curves over the level that each flood would reach. Floods beyond the "
        "NAME line exceed it. The thick part of each curve holds 95% of the floods that lie on it."
    )
    if dam.is_far_over_crest(float(assessment.surface.level_m.max())):
        caption += " " + words.say("No level is drawn far over the crest.")
    else:
        caption += " " + cells.above_table_sentence(words, dam.curve.top_m)
    flood = assessment.base.design_flood
    design = DesignOverlay(
        assessment.design_return_period_yr,
        [flood for flood in _at_design(assessment) if flood.pick == "worst"],
        assessment.surface,
        {"name": dam.name_level_m, "crest": dam.crest_level_m},
        dam.highest_credible_level_m,
        flood if flood and flood.kind not in ("flow_duration", "given_hydrographs") else None,
    )
    return Figure(caption, partial(joint_curves, joint=joint, titles=titles, design=design))


def _flood_name(words: Wording, assessment: DamAssessment, flood: DesignFlood) -> str:
    if is_ungauged(assessment) and flood.kind == "level_frequency":
        return words.say("The {years:,.0f}-year flood", years=flood.return_period_yr)
    if flood.kind == "univariate" and assessment.surface is None:  # the station has no volumes
        return words.say("Scaled hydrograph")
    kind = words.title("kind", flood.kind)
    return kind if flood.pick is None else f"{kind}, {words.word('pick', flood.pick)}"


def _flood_cells(
    levels: Levels, name: str, flood: DesignFlood | RoutedFlood, verdict: str
) -> list[Cell]:
    words = levels.words
    return [
        text_cell(name),
        cells.estimate(words, flood.peak_m3s),
        cells.estimate(words, flood.volume_hm3),
        levels.unless_over(cells.estimate(words, flood.max_outflow_m3s), flood.max_level_m),
        levels.cell(flood.max_level_m, flood.extrapolated),
        cells.verdict(words, verdict),
    ]


def _flood_columns(words: Wording) -> list[Column]:
    return [
        Column(words.say("Flood"), "text", 2),
        Column(words.say("Peak inflow (m³/s)")),
        Column(words.say("Volume (hm³)")),
        Column(words.say("Peak outflow (m³/s)"), weight=1.1),
        Column(words.say("Highest level (m)")),
        Column(words.say("Outcome"), "text", 1.6),
    ]


def _is_design_flood(dam: Dam, assessment: DamAssessment, flood: DesignFlood) -> bool:
    is_picked = flood.kind not in KINDS or flood.pick == dam.pick
    return flood.kind == assessment.base.criterion and is_picked


def _drawn_floods(
    words: Wording, dam: Dam, assessment: DamAssessment
) -> list[tuple[str, RoutedFlood]]:
    """The design flood first, and Kendall's for comparison; Q-d-T and given floods apart."""
    routed = [(flood, flood.routed) for flood in _at_design(assessment) if flood.routed]
    kind = dam.criterion if dam.criterion in ("or", "and") else "kendall"
    main = [pair for pair in routed if pair[0].kind == kind]
    main.sort(key=lambda pair: pair[0].pick != dam.pick)
    own = assessment.base.design_flood
    if own and own.routed and own.kind == "level_frequency":
        main = [(own, own.routed), *main[:1]]
    if assessment.surface is not None or not main:  # with a peak alone, the two are one flood
        main += [pair for pair in routed if pair[0].kind == "univariate"]
    return [(_flood_name(words, assessment, flood), series) for flood, series in main[:3]]


def _role_note(words: Wording, dam: Dam, assessment: DamAssessment, rows: Sequence[Row]) -> str:
    if len(rows) == 1 and rows[0].chosen:
        return ""
    if any(row.chosen for row in rows):
        return words.say("The shaded flood gives the design level; the others are alternatives.")
    base = assessment.base
    return "" if base.design_level_m is None else other_level_note(words, dam, base)


def other_level_note(words: Wording, dam: Dam, base: ScenarioAssessment) -> str:
    return words.say(
        "These levels are alternatives. The design level is {level} (criterion: {criterion}).",
        level=Levels.of(words, dam).text(base.design_level_m),
        criterion=base.criterion,
    )


def flood_blocks(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    floods = _at_design(assessment)
    years, levels = assessment.design_return_period_yr, Levels.of(words, dam)
    yield from design_flood.design_flood_blocks(words, dam, assessment)
    if any(flood.kind in KINDS for flood in floods):
        yield Paragraph(
            words.say(
                "Many floods share one joint return period. From the central 95% of each curve, "
                "the most likely flood is routed, with the worst and the mildest for the "
                "reservoir. “Both quantiles” joins the {years:,.0f}-year peak and volume, as many "
                "older studies did.",
                years=years,
            )
        )
    rows = [
        Row(
            _flood_cells(levels, _flood_name(words, assessment, flood), flood, flood.verdict),
            chosen=_is_design_flood(dam, assessment, flood),
        )
        for flood in floods
    ]
    caption = words.say("Design floods of {years:,.0f} years, routed.", years=years)
    note = f"{_role_note(words, dam, assessment, rows)} {level_notes(words, rows)}"
    yield Table("design_floods", caption, _flood_columns(words), rows, note.strip())
    if drawn := _drawn_floods(words, dam, assessment):
        caption = words.say(
            "Inflow, outflow and level of the {years:,.0f}-year floods.", years=years
        )
        yield Figure(caption, partial(figures.routing, dam=dam, floods=drawn))
    for flood in floods:
        # As an alternative to floods that are drawn above, it has only its row of the table.
        is_needed = dam.criterion == "flow_duration" or not drawn
        if flood.kind == "flow_duration" and flood.routed is not None and is_needed:
            caption = words.say("The Q-d-T flood of {years:,.0f} years, routed.", years=years)
            if table := whole_year(assessment):
                caption += " " + words.say(
                    "It rests on {count} years of daily flows and a peak factor of "
                    "{factor:.2f}. Distribution: {family}.",
                    count=table.years,
                    family=table.family,
                    factor=table.peak_factor,
                )
            own = [(_flood_name(words, assessment, flood), flood.routed)]
            yield Figure(caption, partial(figures.routing, dam=dam, floods=own))

    yield from _given_blocks(words, dam, assessment)
    yield design_flood.overflow_table(words, dam, assessment)
    yield from design_flood.envelope_blocks(words, dam, assessment)
    yield diversion_table(words, dam, assessment)
    yield _every_flood(levels, assessment)
    yield _flow_duration(words, assessment)


def _given_blocks(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    given, levels = assessment.base.given_floods, Levels.of(words, dam)
    if not given:
        return
    if assessment.maximum_rain:
        of_table = words.say("The screening probable maximum flood, routed.")
        of_figure = words.say("Inflow, outflow and level of the screening flood.")
    else:
        of_table = words.say("Given floods, routed.")
        of_figure = words.say("Inflow, outflow and level of the given floods.")
    rows = [
        Row(_flood_cells(levels, given_title(words, g.id, g.title), g.routed, g.verdict))
        for g in given
    ]
    yield Table("given_floods", of_table, _flood_columns(words), rows, level_notes(words, rows))
    highest = sorted(given, key=lambda flood: -flood.routed.max_level_m)[:3]
    drawn = [(given_title(words, flood.id, flood.title), flood.routed) for flood in highest]
    yield Figure(of_figure, partial(figures.routing, dam=dam, floods=drawn))


def _flow_duration(words: Wording, assessment: DamAssessment) -> Table:
    rows = []
    for table in assessment.flow_duration:
        for at in np.ndindex(table.mean_flow_m3s.shape):
            median, low, high = (
                None if flows is None else float(flows[at])
                for flows in (table.median_m3s, table.band_low_m3s, table.band_high_m3s)
            )
            figures = table.return_periods_yr[at[0]], table.durations_d[at[1]]
            row = [
                text_cell(table.season or ""),
                *(cells.exact(words, x) for x in (*figures, float(table.mean_flow_m3s[at]))),
                text_cell(cells.estimate_name(words, table.estimate)),
                cells.number(words, table.years),
                cells.band(low, high, words.significant),
                cells.estimate(words, median),
            ]
            rows.append(Row(row))
    columns = [
        Column(words.say("Season")),
        cells.period_column(words),
        Column(words.say("Duration (days)")),
        Column(f"{words.title('variable', 'mean_flow')} (m³/s)"),
        Column(words.say("Estimate")),
        Column(words.say("Years of daily flows")),
        cells.band_column(words, assessment.confidence, "m³/s"),
        Column(f"{cells.with_role(words, cells.median_name(words))} (m³/s)"),
    ]
    caption = words.say("The mean flows from which the Q-d-T floods are built.")
    is_pooled = any(table.estimate == "pooled" for table in assessment.flow_duration)
    note = cells.expected_note(words) if is_pooled else ""
    return Table("flow_duration", caption, columns, rows, note, printed=False)


def _every_flood(levels: Levels, assessment: DamAssessment) -> Table:
    words = levels.words
    rows = [
        Row(
            [
                text_cell(scenario.id),
                cells.exact(words, flood.return_period_yr),
                *_flood_cells(levels, _flood_name(words, assessment, flood), flood, flood.verdict),
                cells.yes_or_no(words, flood.extrapolated),
            ]
        )
        for scenario in assessment.scenarios
        for flood in scenario.design_floods
    ]
    columns = [
        Column(words.say("Scenario")),
        cells.period_column(words),
        *_flood_columns(words),
        Column(words.say("Extrapolated")),
    ]
    caption = words.say("The design floods of every scenario and return period.")
    note = words.say("The table scenarios gives the design levels; any other is an alternative.")
    return Table("all_design_floods", caption, columns, rows, note, printed=False)
