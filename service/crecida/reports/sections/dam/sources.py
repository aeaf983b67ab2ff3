"""Where a dam's floods come from when no gauge stands at it: for page one, and side by side."""

from collections.abc import Iterator
from functools import partial

from crecida.reports import cells
from crecida.reports.content import DamContent
from crecida.reports.document import Block, Column, Figure, Paragraph, Row, Table, text_cell
from crecida.reports.figures.reservoir import source_levels
from crecida.reports.naming import judging_source, source_name
from crecida.reports.sections.dam.over_crest import Levels, level_notes
from crecida.reports.sections.findings import notice_text
from crecida.reports.translation import Wording, abridged, capital
from crecida_analysis.messages import Notice
from crecida_analysis.reservoir import Dam, DamAssessment
from crecida_analysis.reservoir.results import GAUGED_YEARS, SourceResult

_OUT_OF_RANGE = ("flood_above_world_rain", "screening_not_small")
_LONGEST_CAUSE = 200


def _knowledge(words: Wording, judge: SourceResult) -> list[str]:
    """How much less the source knows than a gauge at the dam would."""
    own, gauged = judge.peak_band_factor, judge.gauged_band_factor
    if own is None:
        return []
    factor = words.significant(own, 2)
    span = words.say("The band of the 100-year peak spans a factor of {factor}", factor=factor)
    if gauged is None:
        return [f"{span}."]
    narrowed = words.significant(gauged, 2)
    if own > gauged and factor != narrowed:
        sentence = words.say(
            "{span}; {years} years of gauging at the dam would narrow that to about {narrowed}.",
            span=span,
            years=GAUGED_YEARS,
            narrowed=narrowed,
        )
    else:
        sentence = words.say(
            "{span}, no more than {years} years of gauging at the dam would leave ({narrowed}). "
            "But only such a record can show that the method suits this basin.",
            span=span,
            years=GAUGED_YEARS,
            narrowed=narrowed,
        )
    return [sentence]


def _others(levels: Levels, assessment: DamAssessment) -> list[str]:
    words, sentences = levels.words, []
    for other in assessment.sources:
        if other.judges or other.design_level_m is None:
            continue
        name = source_name(words, other)
        if levels.over(other.design_level_m):
            sentence = words.say("By {name}, an alternative, the crest is overtopped.", name=name)
        else:
            sentence = words.say(
                "By {name}, an alternative, the level is {level} ({verdict}).",
                name=name,
                level=levels.text(other.design_level_m),
                verdict=other.verdict,
            )
        sentences.append(sentence)
    return sentences


def _of_screening_flood(assessment: DamAssessment) -> list[Notice]:
    """The warnings about its rain and its storm, but for those that the judging source has too."""
    judge = judging_source(assessment)
    of_storms = {
        n.code for each in assessment.sources if each.source == "rain" for n in each.cautions
    }
    said = {notice.code for notice in judge.cautions} if judge else set()
    found = {
        notice.code: notice
        for notice in assessment.notices
        if notice.severity == "warning"
        and (notice.code.startswith("maximum_rain_") or notice.code in of_storms - said)
    }
    return list(found.values())


def _screenings(words: Wording, dam: Dam, assessment: DamAssessment) -> list[str]:
    sentences = []
    if dam.screening_curve:
        sentences.append(
            words.say("The reservoir's curve was drawn from its height and storage, not surveyed.")
        )
    if assessment.maximum_rain:
        sentences.append(
            words.say(
                "The probable maximum flood comes from Hershfield's statistical rain, and does not "
                "replace a meteorological study."
            )
        )
        routed = [flood.routed.max_level_m for flood in assessment.base.given_floods]
        if routed and max(routed) <= dam.name_level_m:  # a failure is told with the verdict
            level = Levels.of(words, dam).text(max(routed))
            sentences.append(words.say("It raises the reservoir to {level}.", level=level))
        sentences += [notice_text(words, notice) for notice in _of_screening_flood(assessment)]
    return sentences


def _passed_over(words: Wording, content: DamContent, assessment: DamAssessment) -> list[str]:
    """A station that was named and gave no floods is most often a mistake, so say why."""
    gauge = next((each for each in assessment.sources if each.source == "gauge"), None)
    if content.station is None or gauge is None or gauge.judges or gauge.design_level_m is not None:
        return []
    unknown = (each.message for each in content.findings if each.code == "unknown_station")
    cause = abridged(words.message(next(unknown, gauge.basis)), _LONGEST_CAUSE)
    return [words.say("Its own station cannot judge it. {cause}", cause=cause)]


def source_lines(
    words: Wording, content: DamContent, dam: Dam, assessment: DamAssessment
) -> list[tuple[str, str]]:
    """For the first page, each after the words that lead it. A gauge at the dam needs none, unless
    another source was computed too."""
    judge, floods = judging_source(assessment), _others(Levels.of(words, dam), assessment)
    cautions = []
    if judge is not None:
        cautions = [notice_text(words, each) for each in judge.cautions if each.severity != "info"]
        if floods or judge.source != "gauge" or judge.area_ratio is not None:
            opening = words.say("The dam is judged by {name}.", name=source_name(words, judge))
            own = [*_knowledge(words, judge), words.message(judge.basis)]
            floods = [opening, *_passed_over(words, content, assessment), *own, *floods]
    cautions += [
        notice_text(words, each) for each in content.findings if each.code in _OUT_OF_RANGE
    ]
    lines = [
        (words.say("Which floods"), floods),
        (words.say("Outside the method's range"), cautions),
        (words.say("Only a screening"), _screenings(words, dam, assessment)),
    ]
    is_told = any(sentences for _, sentences in lines) or assessment.floods is None
    if is_told and assessment.missing_datum is not None:
        datum = words.message(assessment.missing_datum.message)
        lines.append((words.say("Would help most"), [datum]))
    return [(lead, " ".join(sentences)) for lead, sentences in lines if sentences]


def _table(words: Wording, dam: Dam, assessment: DamAssessment) -> Table:
    levels, design_yr, rows = Levels.of(words, dam), assessment.design_return_period_yr, []
    for each in assessment.sources:
        ends = each.design_level_low_m, each.design_level_high_m
        if each.design_level_m is None:
            role = text_cell(words.say("Lacks data"), "muted")
        else:
            role = text_cell(words.say("Judges")) if each.judges else cells.role(words, False)
        row = [
            text_cell(words.title("floods", each.source)),
            role,
            cells.estimate(words, each.peak_m3s),
            cells.band(each.peak_low_m3s, each.peak_high_m3s, words.significant),
            levels.cell(each.design_level_m, each.extrapolated),
            levels.band(*ends, dam.name_level_m, dam.curve.top_m),
            cells.period(words, each.crest_return_period_yr, design_yr),
            cells.verdict(words, each.verdict),
        ]
        rows.append(Row(row, chosen=each.judges))
    columns = [
        Column(words.say("Source of floods"), "text", 0.9),
        cells.role_column(words, 1.1),
        Column(words.say("Peak inflow (m³/s)"), weight=1.1),
        cells.band_column(words, assessment.confidence, "m³/s"),
        Column(words.say("Level (m)"), weight=1.1),
        cells.band_column(words, assessment.confidence, words.elevation_unit, 1.5),
        Column(words.say("Crest once in (years)"), weight=1.1),
        Column(words.say("Outcome"), "text", 1.6),
    ]
    caption = words.say("The {years:,.0f}-year flood by each source.", years=design_yr)
    notes = [
        words.say("Each peak is that of the period, and may differ from the design flood's."),
        level_notes(words, rows),
    ]
    if assessment.base.given_floods and dam.needs_probable_maximum_flood:
        notes.insert(0, words.say("The probable maximum flood is left out of this table."))
    return Table("sources", caption, columns, rows, " ".join(notes).strip())


def _about(words: Wording, result: SourceResult) -> Paragraph:
    sentences = [words.message(result.basis), *_knowledge(words, result)]
    sentences += [notice_text(words, notice) for notice in result.cautions]
    return Paragraph(" ".join(sentences), lead=words.title("floods", result.source))


def _catchment(words: Wording, dam: Dam, assessment: DamAssessment) -> Table:
    facts = []
    if dam.area_km2 is not None:
        facts.append((words.say("Basin's area"), words.amount(words.exact(dam.area_km2), "km²")))
    for each in assessment.sources:
        if each.area_ratio is not None and each.area_exponent is not None:
            facts += [
                (words.say("Its ratio to the gauge's basin"), words.significant(each.area_ratio)),
                (
                    words.say("Exponent of that ratio for peaks"),
                    words.number(each.area_exponent, 2),
                ),
            ]
    if (basin := dam.catchment) is not None:
        ground = words.say("wet") if basin.ground == "wet" else words.say("average")
        hours = words.significant(basin.time_of_concentration_h)
        facts += [
            (words.say("Curve number, on average ground"), words.exact(basin.curve_number)),
            (words.say("Ground before the design storms"), capital(ground)),
            (words.say("Time of concentration"), f"{hours} h"),
        ]
        if assessment.maximum_rain:
            facts.append((words.say("Hershfield's factor"), words.exact(basin.pmp_factor)))
    facts += [
        (words.say("Storm that raises the pool most"), f"{words.significant(hours_h)} h")
        for each in assessment.sources
        if (hours_h := each.storm_duration_h) is not None
    ]
    rows = [Row([text_cell(name), text_cell(value)]) for name, value in facts]
    columns = [Column(words.say("Item"), "text"), Column(words.say("Value"), "text")]
    return Table("catchment", words.say("The catchment."), columns, rows)


def source_blocks(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    if not assessment.sources and assessment.maximum_rain is None:
        return
    computed = [each for each in assessment.sources if each.design_level_m is not None]
    if len(computed) > 1:
        yield Paragraph(
            words.say(
                "Every source that the data allow was computed. One judges, and the others are "
                "alternatives that check it."
            )
        )
    elif computed:
        yield Paragraph(words.say("The data allow only one source, so no other checks it."))
    if computed:
        yield _table(words, dam, assessment)
    drawn = [each for each in computed if each.curve is not None]
    if any(not each.judges for each in drawn):  # the level frequency draws the one that judges
        caption = words.say("How often each reservoir level is exceeded, by source of floods.")
        yield Figure(caption, partial(source_levels, dam=dam, assessment=assessment, drawn=drawn))
    yield from (_about(words, each) for each in assessment.sources)
    yield _catchment(words, dam, assessment)
    if assessment.maximum_rain is not None:
        lead = capital(words.say("screening probable maximum flood"))
        yield Paragraph(words.message(assessment.maximum_rain), lead=lead)
