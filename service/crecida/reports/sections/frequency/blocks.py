"""The section on frequency, in order, with the effects of history and of a trend."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from crecida.reports import cells
from crecida.reports.document import Block, Column, Paragraph, Row, Table
from crecida.reports.naming import series_heading, series_name, unit
from crecida.reports.sections.frequency import diagnostics, pooled, single_fit
from crecida.reports.sections.frequency.design_values import (
    Fitted,
    estimates_table,
    extrapolated_note,
    paper_figure,
    quantile_table,
)
from crecida.reports.sections.frequency.risk import risk_tables
from crecida.reports.sections.records import in_twos
from crecida.reports.translation import Wording
from crecida_analysis.trends import TrendAnalysis


def _history_paragraph(words: Wording, each: Fitted) -> Paragraph:
    analysis = each.analysis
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
            unit=unit(each.series.variable),
        )
        for threshold in analysis.thresholds
    ]
    return Paragraph(" ".join(sentences), lead=series_name(words, each.series))


def _history_table(words: Wording, each: Fitted, of_pooled: bool) -> Table:
    """The pooled estimate has no band without its history."""
    analysis, rows = each.analysis, []
    if of_pooled and analysis.pooled:
        with_history = analysis.design_quantiles
        gauged = [[each.cell(words, q.without_history)] for q in analysis.pooled.quantiles]
    else:
        with_history = analysis.quantiles
        gauged = [each.banded(words, q) for q in analysis.without_history or ()]
    for full, without in zip(with_history, gauged, strict=False):
        value = without[0].data[0]
        change = 100 * (full.value / value - 1) if isinstance(value, float) and value else None
        row = [cells.exact(words, full.return_period_yr), *each.banded(words, full), *without]
        rows.append(Row([*row, cells.number(words, change, signed=True)]))
    is_design = each.designs("pooled" if of_pooled else "single_fit")
    columns = [
        cells.period_column(words),
        each.column(words, words.say("with history"), is_design),
        each.band_column(words, is_design),
        each.column(words, words.say("without history")),
        *([] if of_pooled else [each.band_column(words, False)]),
        Column(words.say("Effect of history (%)")),
    ]
    caption = words.say(
        "{series} with and without the historical information. Estimate: {source}.",
        series=series_name(words, each.series),
        source=cells.estimate_name(words, "pooled" if of_pooled else "single_fit"),
    )
    note = extrapolated_note(words, with_history)
    return Table("history", caption, columns, rows, note, style="design-first" * is_design)


def _history(words: Wording, each: Fitted) -> Iterator[Block]:
    """Printed for the estimate in force. Where that is pooled, the single fit's is exported."""
    analysis = each.analysis
    of_pooled = analysis.pooled if analysis.estimate == "pooled" else None
    pools_history = of_pooled is not None and of_pooled.quantiles[0].without_history is not None
    if pools_history or analysis.without_history:
        yield _history_paragraph(words, each)
    if pools_history:
        yield _history_table(words, each, of_pooled=True)
    if analysis.without_history:
        yield replace(_history_table(words, each, of_pooled=False), printed=of_pooled is None)


def _trend(words: Wording, each: Fitted, trend: TrendAnalysis) -> Table:
    fit = trend.fit(trend.best_family)
    rows = [
        Row(
            [
                cells.exact(words, period),
                each.cell(words, fit.stationary_quantiles[index]),
                *(each.cell(words, value) for value in fit.quantiles[:, index]),
            ]
        )
        for index, period in enumerate(trend.return_periods_yr)
    ]
    names = [words.say("without trend"), *(words.say("in {year}", year=y) for y in trend.years)]
    columns = [cells.period_column(words)]
    columns += [Column(cells.with_role(words, n), unit=unit(each.series.variable)) for n in names]
    caption = words.say(
        "{series} if the trend of {growth}% a year were to last, by the {family} model.",
        series=series_heading(words, each.series),
        growth=words.number(100 * trend.growth_per_yr, 2, signed=True),
        family=trend.best_family,
    )
    note = words.say("For comparison: a trend model gives design values only when it is pinned.")
    return Table("trend", caption, columns, rows, note)


def _values(words: Wording, pair: Sequence[Fitted]) -> Iterator[Table]:
    for each in pair:
        if each.analysis.pooled:
            yield estimates_table(words, each, each.analysis.pooled)


def _against_the_record(
    words: Wording, group: Sequence[Fitted], runners_up: int
) -> Iterator[Table]:
    yield diagnostics.tests_table(words, group, runners_up)
    yield diagnostics.l_moments_table(words, group)
    yield from (diagnostics.ranked_table(words, each) for each in group)


def _unprinted(*tables: Table) -> Iterator[Table]:
    return (replace(table, printed=False) for table in tables)


def frequency_blocks(
    words: Wording, group: Sequence[Fitted], on_first_page: int = 0, period_yr: float | None = None
) -> Iterator[Block]:
    """`on_first_page` counts the twos of series whose figure and design values are already printed.
    A dam gives `period_yr`. The pooled estimate is then explained at that period, and the tables
    that set the fits against the record are only exported."""
    yield from pooled.introduction(words, group)
    for each in group:
        paragraphs = [single_fit.choice(words, each)]
        if each.analysis.pooled:
            paragraphs.append(pooled.explanation(words, each, each.analysis.pooled, period_yr))
        yield from reversed(paragraphs) if each.analysis.estimate == "pooled" else paragraphs
    for number, pair in enumerate(in_twos(group)):
        if number >= on_first_page:
            yield paper_figure(words, pair)
            # A series with both estimates has its design values in its own table.
            yield quantile_table(words, pair, not all(each.analysis.pooled for each in pair))
        yield from _values(words, pair)
    yield single_fit.runners_up_table(words, group)
    tests, ratios, *ranked = _against_the_record(words, group, 3 if period_yr is None else 0)
    closing = [*ranked, *risk_tables(words, group)]
    if period_yr is None:
        yield from (tests, ratios)
    elif group:
        yield diagnostics.tests_paragraph(words, group)
        closing = list(_unprinted(tests, ratios, *closing))
    for pair in in_twos(group) if on_first_page else ():
        yield from diagnostics.ratio_figures(words, pair)
    for each in group:
        yield from _history(words, each)
        if each.series.trend is not None:
            yield _trend(words, each, each.series.trend)
    yield from closing
    yield single_fit.candidates_table(words, group)
    yield from pooled.exports(words, group)


def exports(words: Wording, group: Sequence[Fitted]) -> Iterator[Table]:
    """The tables of series that there is no room to print."""
    yield quantile_table(words, group, printed=False)
    yield from _unprinted(*_values(words, group), *_against_the_record(words, group, 0))
    yield single_fit.candidates_table(words, group)
    yield from pooled.exports(words, group)
