"""The distribution of each series: the choice, its runners-up, its quantiles, history and trend."""

from collections.abc import Iterator, Sequence
from functools import partial

from crecida.reports import cells
from crecida.reports.content import Series
from crecida.reports.document import Block, Cell, Column, Figure, Paragraph, Row, Table, text_cell
from crecida.reports.figures.records import probability_paper
from crecida.reports.naming import model_name, series_heading, series_name, unit
from crecida.reports.sections.records import in_twos
from crecida.reports.translation import ABSENT, Wording, capital
from crecida_analysis.marginals import Candidate, FrequencyAnalysis, Quantile
from crecida_analysis.trends import TrendAnalysis

Fitted = tuple[Series, FrequencyAnalysis]


def fitted(all_series: Sequence[Series]) -> list[Fitted]:
    return [(series, series.frequency) for series in all_series if series.frequency is not None]


def _parameters(words: Wording, candidate: Candidate) -> str:
    if candidate.distribution is None:
        return ""
    return "; ".join(
        f"{words.word('parameter', name)} = {words.significant(value, 5)}"
        for name, value in candidate.distribution.parameters.items()
    )


def _choice(words: Wording, series: Series, analysis: FrequencyAnalysis) -> Paragraph:
    chosen = analysis.chosen
    model = model_name(words, chosen.family, chosen.method)
    sentences = [f"{capital(model)} ({_parameters(words, chosen)})."]
    if chosen.family == "log_pearson3":
        sentences.append(words.say("The parameters are those of the base-10 logarithms."))
    if "shape_k" in analysis.distribution.parameters:
        sentences.append(words.say("The shape has Hosking's sign: negative is a heavy tail."))
    sentences.append(words.message(analysis.reason))
    if analysis.dry_years:
        sentences.append(
            words.say(
                "Dry years, {dry} of {total}, are modelled apart as a probability of zero.",
                dry=analysis.dry_years,
                total=analysis.n,
            )
        )
    if analysis.low_outliers:
        sentences.append(
            words.say(
                "Low outliers, {count} in all, count only as being under {value} {unit}.",
                count=analysis.low_outliers,
                value=words.exact(analysis.low_outlier_threshold),
                unit=unit(series.variable),
            )
        )
    return Paragraph(" ".join(sentences), lead=series_name(words, series))


def _quantile_cells(words: Wording, variable: str, quantile: Quantile | None) -> list[Cell]:
    if quantile is None:
        return [Cell(ABSENT, (None,)), Cell(ABSENT, (None, None))]
    value = cells.quantile(words, variable, quantile.value)
    band = cells.band(
        quantile.band_low, quantile.band_high, lambda end: cells.quantile(words, variable, end).text
    )
    return [cells.marked(value, "*", quantile.extrapolated), band]


def quantile_table(words: Wording, group: Sequence[Fitted], printed: bool = True) -> Table:
    columns = [cells.period_column(words)]
    for series, analysis in group:
        columns.append(Column(series_heading(words, series), weight=1.3))
        columns.append(cells.band_column(words, analysis.options.confidence, unit(series.variable)))
    by_period = [{q.return_period_yr: q for q in analysis.quantiles} for _, analysis in group]
    rows = []
    for period in sorted({period for quantiles in by_period for period in quantiles}):
        row = [cells.exact(words, period)]
        for (series, _), quantiles in zip(group, by_period, strict=True):
            row += _quantile_cells(words, series.variable, quantiles.get(period))
        rows.append(Row(row))
    notes = [words.message(a.band_method) for _, a in group if a.band_method is not None]
    if any(q.extrapolated for _, analysis in group for q in analysis.quantiles):
        notes.insert(0, words.say("* Extrapolated: over twice the years of information."))
    caption = words.say("Design values by return period.")
    note = " ".join(dict.fromkeys(notes))
    return Table("quantiles", caption, columns, rows, note, printed=printed)


def _fit_rows(words: Wording, series: Series, analysis: FrequencyAnalysis, count: int) -> list[Row]:
    rows: list[Row] = []
    for candidate in (analysis.chosen, *analysis.runners_up[:count]):
        criteria, first = candidate.criteria, not rows
        name = series_heading(words, series)
        row = [
            Cell(name if first else "", (name,)),
            text_cell(capital(model_name(words, candidate.family, candidate.method))),
            cells.estimate(words, criteria.eea if criteria else None),
            cells.number(words, criteria.aicc if criteria else None, 1),
            cells.quantile(words, series.variable, candidate.quantiles[-1]),
        ]
        rows.append(Row(row, chosen=first))
    return rows


def runners_up_table(words: Wording, group: Sequence[Fitted], count: int = 3) -> Table:
    longest_yr = max((a.options.return_periods_yr[-1] for _, a in group), default=0)
    columns = [
        Column(words.say("Series"), "text", 2.1),
        Column(words.say("Distribution and method"), "text", 3.6),
        Column(words.say("EEA"), weight=0.8),
        Column(words.word("criterion", "aicc"), weight=0.8),
        Column(words.say("{years:,g} years", years=longest_yr), weight=1.1),
    ]
    note = words.say(
        "EEA is the standard error of fit and AICc the corrected Akaike criterion; less is better "
        "in both. The last column shows how far credible fits part beyond the record."
    )
    rows = [row for series, analysis in group for row in _fit_rows(words, series, analysis, count)]
    caption = words.say("The adopted distributions, shaded, and their runners-up.")
    return Table("runners_up", caption, columns, rows, note)


def _candidates_table(words: Wording, group: Sequence[Fitted]) -> Table:
    rows = []
    for series, analysis in group:
        for candidate in analysis.candidates:
            criteria = candidate.criteria
            scores = (
                (criteria.eea, criteria.log_likelihood, criteria.aicc, criteria.bic)
                if criteria
                else (None,) * 4
            )
            row = [
                text_cell(series_heading(words, series)),
                text_cell(model_name(words, candidate.family, candidate.method)),
                cells.yes_or_no(words, candidate.chosen),
                text_cell(_parameters(words, candidate)),
                *(cells.estimate(words, score) for score in scores),
                text_cell(words.message(candidate.rejection) if candidate.rejection else ""),
            ]
            rows.append(Row(row))
    headings = [
        words.say("Series"),
        words.say("Distribution and method"),
        words.say("Adopted"),
        words.say("Parameters"),
        words.say("EEA"),
        words.say("Log-likelihood"),
        words.word("criterion", "aicc"),
        words.word("criterion", "bic"),
        words.say("Notes"),
    ]
    caption = words.say("Every distribution that was tried.")
    return Table("candidates", caption, [Column(h) for h in headings], rows, printed=False)


def _history(words: Wording, series: Series, analysis: FrequencyAnalysis) -> Iterator[Block]:
    if not analysis.without_history:
        return
    units = unit(series.variable)
    sentences = [
        words.say(
            "Historical information adds {historical} years to the {gauged} that were gauged.",
            historical=analysis.historical_years,
            gauged=analysis.n,
        )
    ]
    sentences += [
        words.say(
            "From {first} to {last}, any flood over {value} {unit} would have been recorded.",
            first=threshold.from_year,
            last=threshold.to_year,
            value=words.significant(threshold.value, 4),
            unit=units,
        )
        for threshold in analysis.thresholds
    ]
    yield Paragraph(" ".join(sentences), lead=series_name(words, series))
    rows = []
    for full, gauged in zip(analysis.quantiles, analysis.without_history, strict=True):
        change = 100 * (full.value / gauged.value - 1) if gauged.value else None
        row = [
            cells.exact(words, full.return_period_yr),
            *_quantile_cells(words, series.variable, full),
            *_quantile_cells(words, series.variable, gauged),
            cells.number(words, change, signed=True),
        ]
        rows.append(Row(row))
    band = cells.band_column(words, analysis.options.confidence, units)
    columns = [
        cells.period_column(words),
        Column(f"{words.say('With history')} ({units})"),
        band,
        Column(f"{words.say('Without history')} ({units})"),
        band,
        Column(words.say("Effect of history (%)")),
    ]
    caption = words.say("Design values with and without the historical information.")
    note = words.say("* Extrapolated: over twice the years of information.")
    yield Table("history", caption, columns, rows, note)


def _trend(words: Wording, series: Series, trend: TrendAnalysis) -> Table:
    fit = trend.fit(trend.best_family)
    rows = [
        Row(
            [
                cells.exact(words, period),
                cells.quantile(words, series.variable, fit.stationary_quantiles[index]),
                *(cells.quantile(words, series.variable, v) for v in fit.quantiles[:, index]),
            ]
        )
        for index, period in enumerate(trend.return_periods_yr)
    ]
    columns = [cells.period_column(words), Column(words.say("Without trend"))]
    columns += [Column(words.say("In {year}", year=year)) for year in trend.years]
    caption = words.say(
        "{series} if the trend of {growth}% a year were to last, by the {family} model.",
        series=series_heading(words, series),
        growth=words.number(100 * trend.growth_per_yr, 2, signed=True),
        family=trend.best_family,
    )
    note = words.say("For comparison: a trend model gives design values only when it is pinned.")
    return Table("trend", caption, columns, rows, note)


def paper_figure(words: Wording, pair: Sequence[Series]) -> Figure:
    caption = words.say(
        "The record on Gumbel paper, with the adopted distribution, its band and the runners-up."
    )
    return Figure(caption, partial(probability_paper, all_series=pair))


def frequency_blocks(
    words: Wording, all_series: Sequence[Series], on_first_page: int = 0
) -> Iterator[Block]:
    """`on_first_page` counts the twos of series whose figure and quantiles are already printed."""
    group = fitted(all_series)
    for series, analysis in group:
        yield _choice(words, series, analysis)
    for pair in list(in_twos([series for series, _ in group]))[on_first_page:]:
        yield paper_figure(words, pair)
        yield quantile_table(words, fitted(pair))
    yield runners_up_table(words, group)
    for series, analysis in group:
        yield from _history(words, series, analysis)
        if series.trend is not None:
            yield _trend(words, series, series.trend)
    yield _candidates_table(words, group)


def exports(words: Wording, all_series: Sequence[Series]) -> Iterator[Table]:
    """The tables of series that there is no room to print."""
    yield quantile_table(words, fitted(all_series), printed=False)
    yield _candidates_table(words, fitted(all_series))
