"""The flood that the verdict speaks of, what of it flows over the crest, and if it can happen."""

from collections.abc import Iterator
from functools import partial

from crecida.reports import cells
from crecida.reports.document import Block, Column, Figure, Paragraph, Row, Table, text_cell
from crecida.reports.figures import reservoir as figures
from crecida.reports.naming import (
    borrows_durations,
    given_name,
    given_title,
    scenario_name,
    top_name,
)
from crecida.reports.sections.dam.over_crest import Levels, level_notes
from crecida.reports.translation import Wording, capital
from crecida_analysis.reservoir import (
    Dam,
    DamAssessment,
    DesignFlood,
    Envelopes,
    FloodLimit,
    Overflow,
    RoutedFlood,
)


def _given_name(words: Wording, dam: Dam, given_id: str | None) -> str:
    titles = {flood.id: flood.title for flood in dam.given_floods}
    return given_name(words, given_id or "", titles.get(given_id or "", ""))


def _which(words: Wording, dam: Dam, assessment: DamAssessment, flood: DesignFlood) -> str:
    if flood.kind == "given_hydrographs":
        return words.say("It is {flood}.", flood=_given_name(words, dam, flood.given_id))
    if assessment.floods == "rain":
        return words.say("It is the runoff of a design storm, sized to reach the design level.")
    if flood.kind == "flow_duration":
        return words.say("It is the Q-d-T flood of the design period.")
    if borrows_durations(dam, assessment):
        return words.say("It is a flood of likely duration that just reaches the design level.")
    if flood.pick is None or assessment.surface is None:
        return words.say("It is the hydrograph scaled to the peak of the design period.")
    if flood.kind == "level_frequency":
        return words.say("It is the most likely of the floods that just reach the design level.")
    return words.say(
        "It is the {pick} flood on the {kind} curve.", pick=flood.pick, kind=flood.kind
    )


def _overflow(words: Wording, dam: Dam, overflow: Overflow) -> str:
    values = {
        "top": top_name(words, dam),
        "depth": words.number(overflow.depth_m, 2),
        "flow": words.significant(overflow.flow_m3s),
    }
    if overflow.duration_h is None:
        return words.say(
            "It flows over {top} up to {depth} m deep and at {flow} m³/s, and the outlets cannot "
            "bring the water back down.",
            **values,
        )
    return words.say(
        "It flows over {top} for {hours} h, up to {depth} m deep and at {flow} m³/s.",
        hours=words.significant(overflow.duration_h, 2),
        **values,
    )


def _limit_name(words: Wording, dam: Dam, limit: FloodLimit) -> str:
    if limit.kind == "given_flood":
        return _given_name(words, dam, limit.given_id)
    return words.word("limit", limit.kind)


def _passed(words: Wording, dam: Dam, limit: FloodLimit) -> str:
    values = {"name": _limit_name(words, dam, limit), "peak": words.significant(limit.peak_m3s)}
    if limit.passed_by == "design_flood":
        return words.say("Its peak is above {name} ({peak} m³/s).", **values)
    if limit.passed_by == "band":
        return words.say(
            "Its peak is below {name} ({peak} m³/s), but the band of the peaks is not.", **values
        )
    return words.say("Its peak is below {name} ({peak} m³/s).", **values)


def _description(words: Wording, dam: Dam, assessment: DamAssessment) -> list[str]:
    if (flood := assessment.base.design_flood) is None:
        return []
    size = words.say(
        "A peak of {peak} m³/s and a volume of {volume} hm³.",
        peak=words.significant(flood.peak_m3s),
        volume=words.significant(flood.volume_hm3),
    )
    sentences = [size, _which(words, dam, assessment, flood)]
    # No volume was measured, and a depth is what a reviewer can hold against known storms.
    if dam.area_km2 and (assessment.floods == "rain" or borrows_durations(dam, assessment)):
        depth = words.significant(1000 * flood.volume_hm3 / dam.area_km2)
        sentences.append(words.say("Its volume is {depth} mm over the basin.", depth=depth))
    if dam.base_flow_m3s and flood.kind not in ("given_hydrographs", "flow_duration"):
        flow = words.significant(dam.base_flow_m3s)
        sentences.append(words.say("It rides on a base flow of {flow} m³/s.", flow=flow))
    if overflow := assessment.base.overflow:
        sentences.append(_overflow(words, dam, overflow))
    return sentences


def design_flood_sentences(words: Wording, dam: Dam, assessment: DamAssessment) -> list[str]:
    """For the first page, with the limits that no flood should pass if this one does."""
    limits = assessment.envelopes.limits if assessment.envelopes else ()
    doubts = [
        _passed(words, dam, limit)
        for limit in limits
        if limit.passed_by == "design_flood" and limit.kind in ("world", "probable_maximum_flood")
    ]
    base = assessment.base
    if dam.needs_probable_maximum_flood and base.criterion != "given_hydrographs":
        doubts += [
            words.say(
                "The probable maximum flood reaches {level} m, within NAME.",
                level=words.number(flood.routed.max_level_m, 2),
            )
            for flood in [base.highest_given_flood]
            if flood and flood.verdict == "within_name"
        ]
    return _description(words, dam, assessment) + doubts


def _ordinates(words: Wording, dam: Dam, flood: RoutedFlood) -> Table:
    levels, rows = Levels.of(words, dam), []
    known = figures.credible_steps(dam, flood)
    series = (flood.time_h, flood.inflow_m3s, flood.outflow_m3s, flood.level_m)
    for step, (time_h, inflow, outflow, level_m) in enumerate(zip(*series, strict=True)):
        is_known = step < known
        row = [
            cells.exact(words, float(time_h)),
            cells.estimate(words, float(inflow)),
            cells.estimate(words, float(outflow) if is_known else None),
            levels.cell(float(level_m) if is_known or levels.over(level_m) else None),
        ]
        rows.append(Row(row))
    headings = [
        words.say("Time (h)"),
        words.say("Inflow (m³/s)"),
        words.say("Outflow (m³/s)"),
        words.say("Reservoir level (m)"),
    ]
    caption = words.say("The design flood's ordinates. The flow is linear between them.")
    columns, note = list(map(Column, headings)), level_notes(words, rows)
    return Table("design_hydrograph", caption, columns, rows, note, printed=False)


def design_flood_blocks(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    flood = assessment.base.design_flood
    if flood is None or flood.routed is None:
        return
    name = words.say("Design flood")
    yield Paragraph(" ".join(_description(words, dam, assessment)), lead=name)
    yield _ordinates(words, dam, flood.routed)


def overflow_table(words: Wording, dam: Dam, assessment: DamAssessment) -> Table:
    name, base = words.say("Design flood"), assessment.base
    overflows = [(f"{name}: {scenario_name(words, s)}", s.overflow) for s in assessment.scenarios]
    overflows += [(given_title(words, g.id, g.title), g.routed.overflow) for g in base.given_floods]
    rows = [
        Row(
            [
                text_cell(title),
                cells.number(words, overflow.depth_m, 2),
                cells.estimate(words, overflow.flow_m3s),
                cells.estimate(words, overflow.duration_h, 2),
            ]
        )
        for title, overflow in overflows
        if overflow
    ]
    columns = [
        Column(words.say("Flood"), "text", 3),
        Column(words.say("Greatest depth (m)")),
        Column(words.say("Greatest flow (m³/s)")),
        Column(words.say("Duration (h)")),
    ]
    note = words.say("The dam is taken to stand, and not to erode.")
    if any(overflow and overflow.duration_h is None for _, overflow in overflows):
        note += " " + words.say("With no duration, the outlets cannot bring the water back down.")
    return Table("overflow", words.say("The flow over the crest."), columns, rows, note)


def _indices(words: Wording, envelopes: Envelopes) -> Iterator[str]:
    if envelopes.area_km2 is None:
        yield words.say("Give the basin's area to hold it against the world's largest floods.")
        return
    yield words.say(
        "For a basin of {area} km², the design flood has a Francou–Rodier index of {k} and a "
        "Creager coefficient of {creager}.",
        area=words.exact(envelopes.area_km2),
        k=words.number(envelopes.k, 2),
        creager=words.number(envelopes.creager_c),
    )


def envelope_blocks(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    if (envelopes := assessment.envelopes) is None:
        return
    sentences = [*_indices(words, envelopes), *(_passed(words, dam, x) for x in envelopes.limits)]
    if any(limit.passed_by for limit in envelopes.limits):
        sentences.append(words.say("No result was cut down to a limit."))
    yield Paragraph(" ".join(sentences), lead=words.say("Whether the flood is possible"))
    limits = [(capital(_limit_name(words, dam, limit)), limit) for limit in envelopes.limits]
    caption = words.say("The design flood's peak against the limits of what is possible.")
    yield Figure(caption, partial(figures.envelopes, assessment=assessment, limits=limits))
    period = words.say("{years:,.0f}-year peak", years=assessment.design_return_period_yr)
    peaks = [
        (words.say("Design flood"), envelopes.peak_m3s, envelopes.k),
        (capital(period), envelopes.period_peak_m3s, None),
        (words.say("Top of its band"), envelopes.band_high_m3s, envelopes.band_high_k),
        *((name, limit.peak_m3s, limit.k) for name, limit in limits),
    ]
    rows = [
        Row([text_cell(name), cells.estimate(words, peak_m3s), cells.number(words, k, 2)])
        for name, peak_m3s, k in peaks
        if peak_m3s is not None
    ]
    headings = words.say("Peak inflow (m³/s)"), words.say("Francou–Rodier index")
    columns = [Column(words.say("Flood"), "text"), *map(Column, headings)]
    yield Table("envelopes", caption, columns, rows, printed=False)
