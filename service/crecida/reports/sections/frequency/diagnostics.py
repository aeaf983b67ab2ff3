"""The fits set against their records: tests, L-moment ratios and the ranked record."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from crecida.reports import cells
from crecida.reports.document import OF_ROW, Cell, Column, Figure, Paragraph, Row, Table, text_cell
from crecida.reports.figures.l_moments import ratio_diagram
from crecida.reports.naming import model_name, series_heading, series_name, unit
from crecida.reports.sections.frequency.design_values import Fitted
from crecida.reports.translation import Wording, capital, decimals_of, round_significant
from crecida_analysis.marginals import (
    ESTIMATES,
    PINNED,
    FitTest,
    GoodnessOfFit,
    LMomentRatios,
    compare_l_moments,
    goodness_of_fit,
    ranked_record,
)

_LONGEST_RANKING = 150  # rows in print


def _p_value(words: Wording, test: FitTest) -> Cell:
    """A high one rests on few replicates. Rounding must not carry a low one up to the level."""
    p = test.p_value
    decimals = 1 if p is None or p >= 0.2 else 3 if p < 0.01 or 0.045 <= p < 0.05 else 2
    return replace(cells.p_value(words, p), text=words.number(p, decimals))


def _reasons(words: Wording, tested: GoodnessOfFit) -> list[str]:
    return list(dict.fromkeys(words.message(test.reason) for test in tested.tests if test.reason))


def _cautions(words: Wording, group: Sequence[Fitted]) -> Iterator[str]:
    if any(each.analysis.options.family is None for each in group):
        yield words.say(
            "The family was chosen from the same record, which makes its p-values too high."
        )
    if any(each.analysis.chosen.method == PINNED and not each.analysis.trend for each in group):
        yield words.say(
            "Pinned parameters are taken as known. If they were fitted to this record, their "
            "p-values are too high."
        )
    yield words.say("A fit that passes may still be wrong beyond the record.")


def tests_table(words: Wording, group: Sequence[Fitted], runners_up: int) -> Table:
    rows, reasons = [], []
    for each in group:
        name, analysis = series_name(words, each.series), each.analysis
        for fit in (analysis.chosen, *analysis.runners_up[:runners_up]):
            tested, is_single = goodness_of_fit(analysis, fit), fit is analysis.chosen
            model = model_name(words, fit.family, fit.method)
            row = [
                Cell(name if is_single else "", (name,)),
                text_cell(
                    words.say("Single fit: {method}", method=model) if is_single else capital(model)
                ),
            ]
            for test, decimals in zip(tested.tests, (3, 2, 1), strict=True):
                row += [cells.number(words, test.statistic, decimals), _p_value(words, test)]
            rows.append(Row(row, chosen=is_single and each.designs("single_fit")))
            reasons += _reasons(words, tested)
    columns = [
        Column(words.say("Series"), "text", 1.9),
        Column(words.say("Distribution and method"), "text", 4.6),
    ]
    for symbol in ("D", "A²", "χ²"):
        columns += [Column(symbol, weight=0.75), Column(f"p({symbol})", weight=0.75)]
    caption = words.say(
        "Tests of fit on the gauged years that are not dry: Kolmogorov–Smirnov (D), "
        "Anderson–Darling (A²) and χ²."
    )
    method = words.say(
        "The p-values come from up to 199 simulated records, each fitted like the real one. Their "
        "standard error is up to 0.03 near {level}, and up to 0.2 for high ones. Many equal values "
        "raise them. One under {level} is in bold, and changes no choice.",
        level=cells.SIGNIFICANCE,
    )
    note = " ".join([method, *_cautions(words, group), *dict.fromkeys(reasons)])
    return Table("fit_tests", caption, columns, rows, note)


def tests_paragraph(words: Wording, group: Sequence[Fitted]) -> Paragraph:
    """The short form of `tests_table`."""
    sentences = []
    for each in group:
        tested, name = goodness_of_fit(each.analysis), series_name(words, each.series)
        said = _reasons(words, tested)
        if any(test.p_value is not None for test in tested.tests):
            said.insert(0, "; ".join(_p_value(words, test).text for test in tested.tests) + ".")
        sentences.append(f"{name}: {' '.join(said)}")
    lead = words.say("Single fit, p-values of Kolmogorov–Smirnov, Anderson–Darling and χ²")
    return Paragraph(" ".join([*sentences, *_cautions(words, group)]), lead=lead)


def _ratio_cells(words: Wording, each: Fitted, ratios: LMomentRatios | None) -> list[Cell]:
    if ratios is None:
        return [cells.number(words, None)] * 4
    shape = (ratios.l_cv, ratios.l_skewness, ratios.l_kurtosis)
    return [each.cell(words, ratios.l1), *(cells.number(words, ratio, 3) for ratio in shape)]


def l_moments_table(words: Wording, group: Sequence[Fitted]) -> Table:
    rows, notes = [], []
    for each in group:
        name, ratios = series_heading(words, each.series), compare_l_moments(each.analysis)
        model = model_name(words, each.analysis.chosen.family, each.analysis.chosen.method)
        sample = [text_cell(name), text_cell(words.say("Observed"))]
        fit = [Cell("", (name,)), text_cell(words.say("Single fit: {method}", method=model))]
        rows.append(Row(sample + _ratio_cells(words, each, ratios.sample)))
        rows.append(Row(fit + _ratio_cells(words, each, ratios.fitted)))
        if ratios.fitted is None:
            notes.append(words.say("A fit whose mean is infinite, or nearly so, has no L-moments."))
        if each.analysis.historical_years:
            notes.append(words.say("The observed ratios leave out the historical information."))
    columns = [
        Column(words.say("Series"), "text", 2.1),
        Column(words.say("Distribution and method"), "text", 4.4),
        Column(words.title("parameter", "mean"), weight=0.9, unit=OF_ROW),
        Column(words.say("L-CV"), weight=0.8),
        Column(words.say("L-skewness"), weight=1.2),
        Column(words.say("L-kurtosis"), weight=1.1),
    ]
    caption = words.say("L-moment ratios of the gauged years that are not dry, and of their fit.")
    return Table("l_moments", caption, columns, rows, " ".join(dict.fromkeys(notes)))


def ratio_figures(words: Wording, pair: Sequence[Fitted]) -> Iterator[Figure]:
    named = [(series_name(words, each.series), compare_l_moments(each.analysis)) for each in pair]
    if named := [(name, ratios) for name, ratios in named if ratios.sample]:
        caption = words.say(
            "The L-moment ratio diagram. A family suits a record that lies near its curve, and "
            "log-Pearson III one whose logarithms lie near the curve of Pearson III."
        )
        yield Figure(caption, partial(ratio_diagram, named=named))


def ranked_table(words: Wording, each: Fitted) -> Table:
    analysis, floods = each.analysis, ranked_record(each.analysis)
    estimates = [name for name in ESTIMATES if analysis.pooled or name == "single_fit"]
    estimates.sort(key=lambda name: name != analysis.estimate)
    is_level = each.series.variable == "level"
    signs = {"historic": "‡", "interval": "§"}
    rows = []
    for flood in floods:
        periods = {"single_fit": flood.single_fit_period_yr, "pooled": flood.pooled_period_yr}
        decimals = decimals_of([round_significant(flood.value, 4)])
        sign = signs.get(flood.kind, "")
        row = [
            cells.number(words, flood.rank),
            replace(cells.year(flood.year), text=f"{sign}{flood.year}"),
            cells.number(words, flood.value, 2 if is_level else decimals),
            cells.estimate(words, flood.empirical_period_yr),
            *(cells.period(words, periods[name]) for name in estimates),
        ]
        rows.append(Row(row))
    names = {"single_fit": words.say("Single fit"), "pooled": words.say("Pooled")}
    columns = [
        Column(words.say("Rank"), weight=0.8),
        Column(words.say("Year"), weight=0.8),
        Column(f"{words.say('Value')} ({unit(each.series.variable)})", weight=1.1),
        Column(words.say("Empirical"), weight=1.2),
        *(
            Column(
                words.say("{name} (design)", name=names[name])
                if each.designs(name)
                else names[name],
                weight=1.35,
            )
            for name in estimates
        ),
    ]
    caption = words.say(
        "{series}: the ranked record, with its empirical and fitted return periods in years.",
        series=series_name(words, each.series),
    )
    formula = capital(analysis.options.plotting_position)
    notes = [words.say("The empirical periods are those of {formula}'s formula.", formula=formula)]
    kinds = {flood.kind for flood in floods}
    if analysis.thresholds:
        notes.append(words.say("They allow for the years under a perception threshold."))
    if "historic" in kinds:
        notes.append(words.say("‡ Historical flood."))
    if "interval" in kinds:
        notes.append(words.say("§ Known within bounds: their middle, or the only one."))
    if analysis.trend is not None:
        notes.append(words.say("The values are scaled by the pinned trend."))
    if each.is_check:
        notes.append(words.say("The fitted periods are alternatives, from this duration alone."))
    note = " ".join(notes)
    return Table("ranked", caption, columns, rows, note, folds=2, longest=_LONGEST_RANKING)
