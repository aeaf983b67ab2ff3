"""The record, its screening, and the data as an appendix."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TypeVar

from crecida.records import AnnualValue, Flag, year_list
from crecida.reports import cells
from crecida.reports.content import Series
from crecida.reports.document import OF_ROW, Block, Cell, Column, Figure, Row, Table, text_cell
from crecida.reports.figures.records import records
from crecida.reports.naming import series_heading, series_name
from crecida.reports.translation import ABSENT, Wording, decimals_of, first_few
from crecida.units.conversion import joined
from crecida_analysis.trends import trend_curves

Item = TypeVar("Item")

_SOURCES_NAMED = 6
_SERIES_ACROSS = 6


def in_twos(all_series: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """Two panels, or two series' columns, fill the page's width."""
    return (all_series[start : start + 2] for start in range(0, len(all_series), 2))


def extent(words: Wording, all_series: Sequence[Series]) -> str:
    """Such as "52 years of record, 1941–1992"."""
    years = {value.year for series in all_series for value in series.values if value.usable}
    if not years:
        return words.say("no usable record")
    if len(years) == 1:
        return words.say("one year of record, {year}", year=min(years))
    # Fifty peaks with twelve volumes are not fifty years of floods.
    counts = {sum(value.usable for value in series.values) for series in all_series} - {0}
    count = str(max(counts))
    if len(counts) > 1:
        count = words.say("{low} to {high}", low=min(counts), high=max(counts))
    return words.say(
        "{count} years of record, {first}–{last}", count=count, first=min(years), last=max(years)
    )


def overview(words: Wording, all_series: Sequence[Series]) -> Table:
    rows = []
    for series in all_series:
        usable = {v.year: v.value for v in series.values if v.usable and v.value is not None}
        if not usable:
            continue
        largest = max(usable, key=usable.__getitem__)
        present = {value.year for value in series.values}
        missing = [year for year in range(min(usable), max(usable)) if year not in present]
        row = [
            text_cell(series_heading(words, series)),
            text_cell(f"{min(usable)}–{max(usable)}"),
            cells.number(words, len(usable)),
            cells.number(words, len(series.values) - len(usable)),
            cells.number(words, len(missing)),
            cells.quantile(words, series.variable, sum(usable.values()) / len(usable)),
            cells.exact(words, usable[largest]),
            cells.year(largest),
        ]
        rows.append(Row(row))
    columns = [
        Column(words.say("Series"), "text", 2.6),
        Column(words.say("Period"), "text", 1.2),
        Column(words.say("Usable years")),
        Column(words.say("Other values")),
        Column(words.say("Missing years")),
        Column(words.title("parameter", "mean"), unit=OF_ROW),
        Column(words.say("Largest"), unit=OF_ROW),
        Column(words.say("Year"), weight=0.7),
    ]
    return Table("record", words.say("The record of annual maxima."), columns, rows)


def _screening(words: Wording, all_series: Sequence[Series]) -> Iterator[Table]:
    screened = [(series, series.screening) for series in all_series if series.screening]
    note = words.say(
        "A p-value under {level} is in bold. It calls for a look at the record, and never removes "
        "a value: one sound record in twenty fails each test by chance.",
        level=cells.SIGNIFICANCE,
    )
    caption = words.say("Screening of the record: p-value of each test.")
    for start in range(0, len(screened), _SERIES_ACROSS):
        part = screened[start : start + _SERIES_ACROSS]
        rows = []
        for name in dict.fromkeys(test.test for _, result in part for test in result.tests):
            tests = [result.test(name) for _, result in part]
            values = [cells.p_value(words, test.p_value if test else None) for test in tests]
            rows.append(Row([text_cell(words.title("test", name)), *values]))
        columns = [Column(words.say("Test"), "text", 2.6)]
        columns += [Column(series_name(words, series)) for series, _ in part]
        yield Table("screening", caption, columns, rows, note)


def record_blocks(
    words: Wording, all_series: Sequence[Series], drawn: Sequence[Series] | None = None
) -> Iterator[Block]:
    yield overview(words, all_series)
    plotted = [series for series in (all_series if drawn is None else drawn) if series.values]
    for pair in in_twos(plotted):
        caption = words.say("The annual maxima, year by year.")
        for series in pair:
            if curves := series.frequency and trend_curves(series.frequency, series.trend):
                caption += " " + words.say(
                    "{series}: the curves are those of the {family} trend model.",
                    series=series_name(words, series),
                    family=curves.model.family,
                )
        yield Figure(caption, partial(records, all_series=pair))
    yield from _screening(words, all_series)


def _value_cell(words: Wording, value: AnnualValue | None, decimals: int) -> Cell:
    if value is None:
        return Cell(ABSENT, (None,))
    if value.value is not None:
        sign = {Flag.LESS_THAN: "< ", Flag.GREATER_THAN: "> "}
        text = "".join(s for flag, s in sign.items() if flag in value.flags)
        text += words.number(value.value, decimals)
    elif value.upper is None or value.lower is None:
        text = "> " + words.exact(value.lower) if value.lower else "< " + words.exact(value.upper)
    else:
        text = joined("{} – {}".format, words.exact(value.lower), words.exact(value.upper))
    if not value.usable:
        # Only the full table exports it, beside its qualifiers.
        return Cell("[" + text + "]", (None,), "muted")
    return Cell(text, (value.value,))


def _qualifier(words: Wording, series: Series, value: AnnualValue) -> str:
    flags = ", ".join(words.word("flag", name) for name in value.flags.names())
    reason = series.exclusion_reasons.get(value.year)
    return ": ".join(
        filter(None, [flags, words.message(reason, series.variable) if reason else ""])
    )


def _qualifiers(words: Wording, all_series: Sequence[Series]) -> Table:
    rows = []
    for series in all_series:
        years_by_qualifier: dict[str, list[int]] = {}
        for value in series.values:
            if qualifier := _qualifier(words, series, value):
                years_by_qualifier.setdefault(qualifier, []).append(value.year)
        name = text_cell(series_name(words, series))
        rows += [
            Row([name, text_cell(year_list(years)), text_cell(qualifier)])
            for qualifier, years in years_by_qualifier.items()
        ]
    columns = [
        Column(words.say("Series"), "text"),
        Column(words.say("Years"), "text", 1.3),
        Column(words.say("Qualifier or reason"), "text", 2),
    ]
    return Table("qualifiers", words.say("Qualified and excluded values."), columns, rows)


def _long_form(words: Wording, all_series: Sequence[Series]) -> Table:
    rows = [
        Row(
            [
                text_cell(series_heading(words, series)),
                cells.year(value.year),
                cells.exact(words, value.value),
                cells.exact(words, value.lower),
                cells.exact(words, value.upper),
                text_cell(value.observed_on or ""),
                cells.yes_or_no(words, value.usable),
                text_cell(_qualifier(words, series, value)),
            ]
        )
        for series in all_series
        for value in series.values
    ]
    columns = [
        Column(words.say("Series")),
        Column(words.say("Year")),
        Column(words.say("Value"), unit=OF_ROW),
        Column(words.title("parameter", "lower_bound"), unit=OF_ROW),
        Column(words.say("Upper bound"), unit=OF_ROW),
        Column(words.say("Date")),
        Column(words.say("Usable")),
        Column(words.say("Qualifier or reason")),
    ]
    caption = words.say("Every annual value, with its qualifiers.")
    return Table("data_in_full", caption, columns, rows, printed=False)


def data_blocks(
    words: Wording, all_series: Sequence[Series], headings: Sequence[str] | None = None
) -> Iterator[Block]:
    """Short `headings` let the many durations of a rain gauge share a page."""
    by_year = [{value.year: value for value in series.values} for series in all_series]
    years = sorted({year for values in by_year for year in values})
    if not years:
        return
    decimals = [decimals_of(value.value for value in series.values) for series in all_series]
    sources = list(dict.fromkeys(source for series in all_series for source in series.sources))
    notes = []
    if sources:
        named = first_few(sources, _SOURCES_NAMED)
        notes.append(words.say("Read from: {sources}.", sources=named))
    if any(not value.usable for series in all_series for value in series.values):
        notes.append(words.say("Values in brackets are not ordinary years of the record."))
    titles = list(headings or (series_heading(words, series) for series in all_series))
    caption = words.say("Annual maximum depths (mm).") if headings else words.say("Annual maxima.")
    widest = 12 if headings else _SERIES_ACROSS
    for start in range(0, len(all_series), widest):
        part = slice(start, start + widest)
        columns = [Column(words.say("Year"), weight=0.75)]
        columns += [Column(title, unit="mm" if headings else "") for title in titles[part]]
        lookups = list(zip(by_year[part], decimals[part], strict=True))
        rows = [
            Row([cells.year(year), *(_value_cell(words, at.get(year), d) for at, d in lookups)])
            for year in years
        ]
        folds = min(max(1, (12 if headings else 9) // len(columns)), 4, -(-len(rows) // 6))
        yield Table("data", caption, columns, rows, " ".join(notes), folds)
    yield _qualifiers(words, all_series)
    yield _long_form(words, all_series)
