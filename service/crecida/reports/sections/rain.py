"""A rain gauge's intensity–duration–frequency curves, and how far the methods agree."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from crecida.reports import cells
from crecida.reports.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Figure,
    Paragraph,
    Row,
    Table,
    text_cell,
)
from crecida.reports.figures.rain import idf_curves, idf_methods, method_title
from crecida.reports.translation import Wording, capital
from crecida_analysis.idf import IdfAnalysis, IdfCurves


def _duration_cell(words: Wording, curves: IdfCurves, index: int) -> Cell:
    minutes = cells.number(words, int(curves.durations_min[index]))
    return cells.marked(minutes, "‡", curves.derived[index])


def _marks_note(words: Wording, curves: IdfCurves) -> str:
    notes = []
    if curves.derived.any():
        notes.append(words.say("‡ Derived: this duration was not measured here."))
    if curves.outside_range.any():
        notes.append(words.say("* Extrapolated: beyond the range of the record or of the method."))
    return " ".join(notes)


def _grid(words: Wording, curves: IdfCurves, name: str, caption: str) -> Table:
    values, unit = (curves.depth_mm, "mm") if name == "depth" else (curves.intensity_mm_h, "mm/h")
    rows = []
    for index, (line, outside) in enumerate(zip(values, curves.outside_range, strict=True)):
        row = [
            cells.marked(cells.estimate(words, value), "*", beyond)
            for value, beyond in zip(line.tolist(), outside.tolist(), strict=True)
        ]
        rows.append(Row([_duration_cell(words, curves, index), *row]))
    columns = [Column(words.say("Duration (min)"), weight=1.2)]
    columns += [
        Column(words.say("{years:,g} years", years=t), unit=unit) for t in curves.return_periods_yr
    ]
    return Table(name, caption, columns, rows, _marks_note(words, curves))


def intensity_table(words: Wording, analysis: IdfAnalysis) -> Table:
    caption = words.say("Design intensity (mm/h) by duration and return period.")
    return _grid(words, analysis.chosen, "intensity", caption)


def estimate_sentences(words: Wording, analysis: IdfAnalysis, row: int, column: int) -> list[str]:
    """What the other estimate gives for one cell of the adopted table."""
    chosen, other = analysis.chosen, analysis.alternative
    sentences = []
    if chosen.estimate == "pooled" and chosen.durations_min[row] not in chosen.pinned_durations_min:
        sentences.append(
            words.say("This is the expected depth, which allows for the doubt about the curve.")
        )
    if other is not None and (depth_mm := _depth_at(other, chosen, row, column)) is not None:
        sentence = words.say(
            "As an alternative, the {estimate} gives {depth} mm.",
            estimate=other.estimate,
            depth=words.significant(depth_mm),
        )
        sentences.append(sentence)
    return sentences


def _depth_at(other: IdfCurves, chosen: IdfCurves, row: int, column: int) -> float | None:
    found = other.depth_mm[other.durations_min == chosen.durations_min[row], column]
    return float(found[0]) if found.size else None


def _pooled_paragraphs(words: Wording, analysis: IdfAnalysis) -> Iterator[Paragraph]:
    if analysis.estimate == "pooled":
        lead = words.say("The design values are the expected depths of the pooled estimate.")
    else:
        lead = words.say(
            "The pooled estimate is shown as an alternative, and gives no design value here."
        )
    meaning = words.say(
        "It weighs every curve that the record and other gauges make credible. The expected depth"
        " is the one that is exceeded as often as its return period says, on average over those"
        " curves. For rare storms it lies above the median, and it closes on the median as the"
        " record grows."
    )
    yield Paragraph(f"{lead} {meaning}")
    if pinned := analysis.chosen.pinned_durations_min:
        yield Paragraph(
            words.say(
                "Each duration is estimated alone. At {durations} min, the pinned fit gives the "
                "design values instead.",
                durations=", ".join(map(str, pinned)),
            )
        )
        return
    pooled = analysis.pooled
    if pooled is None or pooled.pooling is None or (analysis.pinned and not analysis.alternative):
        return
    sentences = []
    if pooled.without_network_mm is not None:
        changes = pooled.curves.depth_mm[:, -1] / pooled.without_network_mm[:, -1] - 1
        sentence = words.say(
            "What {count:,} gauges of the network have in common changed the {years:,g}-year depths"
            " by {change:+.0%}.",
            count=pooled.pooling.stations,
            years=pooled.curves.return_periods_yr[-1],
            change=round(float(changes[0]), 2) + 0.0,
        )
        sentences.append(sentence)
    else:
        sentences.append(
            words.say(
                "No network of gauges informs this one, so it borrows only what is usual for rain."
            )
        )
    if pooled.effective_years is not None and len(analysis.observed) > 1:
        sentence = words.say(
            "A year's durations share their storms, so the {count:,} maxima count as"
            " {years:,.0f} independent ones.",
            count=sum(each.years.size for each in analysis.observed),
            years=pooled.effective_years,
        )
        sentences.append(sentence)
    yield Paragraph(" ".join(sentences))


def _estimates(words: Wording, analysis: IdfAnalysis) -> Table:
    """The adopted depths beside their alternatives, at the longest period."""
    chosen, other = analysis.chosen, analysis.alternative
    pooled = chosen if chosen.estimate == "pooled" else other
    shown = [(cells.with_role(words, cells.estimate_name(words, chosen.estimate), True), chosen)]
    if other is not None:
        shown.append((cells.with_role(words, cells.estimate_name(words, other.estimate)), other))
    if pooled is not None and pooled.median_mm is not None:
        median = replace(pooled, depth_mm=pooled.median_mm)
        shown.append((cells.with_role(words, cells.median_name(words)), median))
    rows = []
    for row in range(len(chosen.durations_min)):
        depths = (cells.estimate(words, _depth_at(each, chosen, row, -1)) for _, each in shown)
        rows.append(Row([_duration_cell(words, chosen, row), *depths]))
    columns = [
        Column(words.say("Duration (min)")),
        *(Column(heading, unit="mm") for heading, _ in shown),
    ]
    caption = words.say(
        "The {years:,g}-year depth (mm): the design value and its alternatives.",
        years=chosen.return_periods_yr[-1],
    )
    return Table("estimates", caption, columns, rows)


def curves_figure(words: Wording, analysis: IdfAnalysis) -> Figure:
    caption = words.say("Intensity and depth by duration and return period.")
    return Figure(caption, partial(idf_curves, analysis=analysis))


def _bands(words: Wording, analysis: IdfAnalysis) -> Iterator[Table]:
    curves = analysis.chosen
    low, high, periods = curves.band_low_mm_h, curves.band_high_mm_h, curves.return_periods_yr
    if low is None or high is None:
        return
    shown = cells.six_of(len(periods))
    rows = []
    for index in range(len(curves.durations_min)):
        bands = [cells.band(low[index, t], high[index, t], words.significant) for t in shown]
        rows.append(Row([_duration_cell(words, curves, index), *bands]))
    columns = [Column(words.say("Duration (min)"), weight=0.8)]
    columns += [
        Column(words.say("{years:,g} years", years=float(periods[t])), "band", unit="mm/h")
        for t in shown
    ]
    band = cells.band_name(words, analysis.confidence)
    caption = words.say("The {band} of the intensity (mm/h).", band=band)
    if curves.estimate == "pooled":
        note = words.say("The bands hold that share of the credible curves.")
    else:
        note = words.say("The bands come from resampling whole years of the record.")
    yield Table("intensity_bands", caption, columns, rows, note)


def _exceedance_blocks(words: Wording, analysis: IdfAnalysis) -> Iterator[Block]:
    annual, corrected = analysis.chosen, analysis.chosen.annual_exceedance
    if corrected is None:
        return
    yield Paragraph(
        words.say(
            "The design values count only each year's largest storm. Where every storm counts, as "
            "for a drain, frequent rain is heavier. The next table gives the rain that storms "
            "exceed once in each period on average, by Langbein's relation. Beyond 10 years the "
            "two hardly differ."
        ),
        lead=words.say("Annual exceedances"),
    )
    periods = corrected.return_periods_yr.tolist()
    shown = sorted({0, len(periods) // 2, len(periods) - 1})
    low, high = corrected.band_low_mm_h, corrected.band_high_mm_h
    columns = [Column(words.say("Duration (min)"), weight=0.9)]
    for at in shown:
        columns.append(Column(words.say("{years:,g} years", years=periods[at]), unit="mm/h"))
        if low is not None:
            name = capital(cells.band_name(words, analysis.confidence))
            columns.append(Column(name, "band", 1.3, "mm/h"))
        columns.append(Column(words.say("Rise (%)"), weight=0.9))
    rows = []
    for index in range(len(corrected.durations_min)):
        row = [_duration_cell(words, corrected, index)]
        for cell in ((index, at) for at in shown):
            value = cells.estimate(words, float(corrected.intensity_mm_h[cell]))
            row.append(cells.marked(value, "*", corrected.outside_range[cell]))
            if low is not None and high is not None:
                row.append(cells.band(low[cell], high[cell], words.significant))
            before_mm = annual.depth_mm[cell]
            rise = float(100 * (corrected.depth_mm[cell] / before_mm - 1)) if before_mm else None
            row.append(cells.number(words, rise, 1))
        rows.append(Row(row))
    caption = words.say(
        "Intensity (mm/h) by annual exceedances, and its rise over the design intensity."
    )
    yield Table("annual_exceedance", caption, columns, rows, _marks_note(words, corrected))


def curve_blocks(words: Wording, analysis: IdfAnalysis) -> Iterator[Block]:
    curves = analysis.chosen
    has_pooled = analysis.pooled is not None or curves.estimate == "pooled"
    if has_pooled:
        yield from _pooled_paragraphs(words, analysis)
    if curves.cautions:
        yield Bullets([words.message(notice) for notice in curves.cautions])
    caption = words.say("Design depth (mm) by duration and return period.")
    yield _grid(words, curves, "depth", caption)
    yield from _bands(words, analysis)
    if has_pooled:
        yield _estimates(words, analysis)
    yield from _exceedance_blocks(words, analysis)

    effect = analysis.record_length
    if effect is not None and len(effect.record_years) > 1:
        shown = cells.six_of(len(effect.durations_min))
        rows = [
            Row(
                [cells.number(words, years), *(cells.estimate(words, d) for d in depths[shown, -1])]
            )
            for years, depths in zip(effect.record_years.tolist(), effect.depth_mm, strict=True)
        ]
        columns = [Column(words.say("Years of record"))]
        columns += [Column(words.duration(int(effect.durations_min[d])), unit="mm") for d in shown]
        caption = words.say(
            "The {years:,g}-year depth (mm) as the record grew.", years=effect.return_periods_yr[-1]
        )
        yield Table("record_length", caption, columns, rows)


def method_blocks(words: Wording, analysis: IdfAnalysis) -> Iterator[Block]:
    if len(analysis.curves) > 1:
        caption = words.say("The methods side by side; the adopted one is the thick line.")
        yield Figure(caption, partial(idf_methods, analysis=analysis))
    differences = {difference.method: difference for difference in analysis.comparison}
    rows = []
    for curves in sorted(analysis.curves, key=lambda c: c.method != analysis.chosen_method):
        difference = differences.get(curves.method)
        place = ""
        if difference is not None:
            years = words.say("{years:,g} years", years=difference.at_return_period_yr)
            place = f"{words.duration(int(difference.at_duration_min))}, {years}"
        row = [
            text_cell(method_title(words, curves)),
            cells.number(words, curves.rms_log_error, 3),
            cells.number(words, difference.largest_percent if difference else None, signed=True),
            text_cell(place),
        ]
        rows.append(Row(row, chosen=curves.method == analysis.chosen_method))
    columns = [
        Column(words.say("Method"), "text", 1.5),
        Column(words.say("RMS error of logarithms"), weight=1.2),
        Column(words.say("Largest difference (%)"), weight=1.2),
        Column(words.say("Where"), "text"),
    ]
    caption = words.say("Each method's fit, and its largest difference from the adopted one.")
    note = words.say("Only the adopted method gives design values. The others are alternatives.")
    yield Table("methods", caption, columns, rows, note)

    rows = [
        Row([text_cell(words.title("method", c.method)), Cell(words.formula(text), (text,))])
        for c in analysis.curves
        if (text := c.formula)
    ]
    columns = [Column(words.say("Method"), "text"), Column(words.say("Formula"), "text", 3.2)]
    caption = words.say("Fitted formulas, with i in mm/h, T in years and d in minutes.")
    yield Table("formulas", caption, columns, rows)
    others = [curves for curves in analysis.curves if curves.method != analysis.chosen_method]
    notices = [(curves.method, notice) for curves in others for notice in curves.cautions]
    methods_by_notice: dict[str, list[str]] = {}
    for method, notice in (*notices, *analysis.skipped.items()):
        names = methods_by_notice.setdefault(words.message(notice), [])
        names.append(words.title("method", method))
    if methods_by_notice:
        yield Bullets([f"{', '.join(names)}. {text}" for text, names in methods_by_notice.items()])
    other = analysis.alternative
    beside = [other] if other and not analysis.single_fit_method else []
    caption = words.say("The curves of every method.")
    yield _every_curve(words, analysis, [*analysis.curves, *beside], "all_curves", caption)
    caption = words.say("The curves of every method, by annual exceedances.")
    corrected = analysis.annual_exceedance
    yield _every_curve(words, analysis, corrected, "all_annual_exceedance", caption, design=False)


def _every_curve(
    words: Wording,
    analysis: IdfAnalysis,
    tables: Sequence[IdfCurves],
    name: str,
    caption: str,
    design: bool = True,
) -> Table:
    rows = [
        Row(
            [
                text_cell(method_title(words, curves)),
                cells.exact(words, point.duration_min),
                cells.exact(words, point.return_period_yr),
                cells.estimate(words, point.depth_mm),
                cells.estimate(words, point.intensity_mm_h),
                cells.band(point.band_low_mm_h, point.band_high_mm_h, words.significant),
                cells.yes_or_no(words, point.derived),
                cells.yes_or_no(words, point.outside_range),
                text_cell(words.title("estimate", curves.estimate)),
                cells.role(words, design and curves.method == analysis.chosen_method),
            ]
        )
        for curves in tables
        for point in curves.rows()
    ]
    columns = [
        Column(words.say("Method")),
        Column(words.say("Duration (min)")),
        cells.period_column(words),
        Column(words.say("Depth (mm)")),
        Column(words.say("Intensity (mm/h)")),
        cells.band_column(words, analysis.confidence, "mm/h"),
        Column(words.title("flag", "derived")),
        Column(words.say("Extrapolated")),
        Column(words.say("Estimate")),
        cells.role_column(words),
    ]
    return Table(name, caption, columns, rows, printed=False)
