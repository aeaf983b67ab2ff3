"""How often the water gets high as the dam is operated, beside the verdict's full pool."""

from collections.abc import Iterator
from functools import partial

from crecida.reports import cells
from crecida.reports.document import Block, Column, Figure, Heading, Paragraph, Row, Table
from crecida.reports.figures import history as figures
from crecida.reports.naming import in_days
from crecida.reports.sections.dam.over_crest import Levels, level_notes
from crecida.reports.translation import Wording, abridged, first_few
from crecida_analysis.reservoir import Dam, DamAssessment
from crecida_analysis.reservoir.operation.results import AsOperated

_SHAPES_NAMED = 8


def _outcome(words: Wording, dam: Dam, assessment: DamAssessment, operated: AsOperated) -> str:
    result, design_yr = operated.scenario, assessment.design_return_period_yr
    levels, name = Levels.of(words, dam), result.mark("name")
    common = min(result.level_frequency, key=lambda entry: abs(entry.return_period_yr - 10))
    period = words.period(name.return_period_yr if name else None, design_yr)
    return words.say(
        "From where floods really find the pool, the {common_years:,g}-year level is {common} and "
        "the {years:,.0f}-year level is {level}. NAME is exceeded once in {period} years.",
        common_years=common.return_period_yr,
        common=levels.text(common.level_m),
        years=design_yr,
        level=levels.text(result.design_level_m),
        period=period if period.startswith(">") else words.say("about {value}", value=period),
    )


def _doubts(words: Wording, assessment: DamAssessment) -> list[str]:
    doubts = {
        "operated_above_full_pool": words.say(
            "It runs above the verdict's curve: see the findings."
        ),
        "as_operated_below_observed": words.say("The observed levels are higher than this curve."),
        "as_operated_above_observed": words.say("The observed levels are lower than this curve."),
    }
    return [doubts[notice.code] for notice in assessment.notices if notice.code in doubts]


def operated_sentences(words: Wording, dam: Dam, assessment: DamAssessment) -> list[str]:
    """For the first page."""
    if (operated := assessment.as_operated) is None:
        return []
    return [
        _outcome(words, dam, assessment, operated),
        *_doubts(words, assessment),
        words.say("This is no verdict: the verdict assumes a full pool."),
    ]


def _basis(words: Wording, operated: AsOperated) -> Iterator[str]:
    yield words.say(
        "A flood's size is the year's largest mean inflow over {duration}, from {count} years of "
        "daily flows.",
        duration=in_days(words, operated.critical_duration_days),
        count=len(operated.flow_years),
    )
    yield words.message(operated.duration_reason)
    yield words.say("Estimate: {source}.", source=cells.estimate_name(words, operated.estimate))
    yield words.say(
        "It comes in each month as often as the larger floods did, and finds the pool as on any "
        "day of that month in {count} years of levels, {first}–{last}.",
        count=len(operated.level_years),
        first=min(operated.level_years),
        last=max(operated.level_years),
    )
    names = [abridged(shape.title or shape.id, 40) for shape in operated.shapes]
    listed = first_few(names, _SHAPES_NAMED)
    yield words.say("It has the shape of one of these floods: {names}.", names=listed)
    if operated.peak_factor is not None and round(operated.peak_factor, 2) > 1:
        factor = words.number(operated.peak_factor, 2)
        yield words.say("Their peaks are {factor} times their largest daily mean.", factor=factor)
    if operated.band_method is not None:
        yield words.message(operated.band_method)


def _beside_full_pool(
    words: Wording, dam: Dam, assessment: DamAssessment, operated: AsOperated
) -> Table:
    levels, rows = Levels.of(words, dam), []
    full_pool = {entry.return_period_yr: entry for entry in assessment.base.level_frequency}
    for entry in operated.scenario.level_frequency:
        full = full_pool.get(entry.return_period_yr)
        row = [
            cells.exact(words, entry.return_period_yr),
            levels.cell(full.level_m, full.extrapolated) if full else levels.cell(None),
            levels.cell(entry.level_m, entry.extrapolated),
            levels.band(entry.band_low, entry.band_high, dam.name_level_m, dam.curve.top_m),
            levels.unless_over(cells.estimate(words, entry.outflow_m3s), entry.level_m),
        ]
        rows.append(Row(row, chosen=entry.return_period_yr == assessment.design_return_period_yr))
    columns = [
        cells.period_column(words),
        Column(words.say("Full pool (m)")),
        Column(words.say("As operated (m)")),
        cells.band_column(words, assessment.confidence, words.elevation_unit),
        Column(words.say("Outflow as operated (m³/s)")),
    ]
    caption = words.say("The level as operated, with its band, beside that from a full pool.")
    return Table("as_operated", caption, columns, rows, level_notes(words, rows))


def _exports(words: Wording, assessment: DamAssessment, operated: AsOperated) -> Iterator[Table]:
    rows = [
        Row(
            [
                cells.exact(words, size.return_period_yr),
                cells.estimate(words, size.mean_flow_m3s),
                cells.band(size.band_low, size.band_high, words.significant),
            ]
        )
        for size in operated.sizes
    ]
    columns = [
        cells.period_column(words),
        Column(f"{words.title('variable', 'mean_flow')} (m³/s)"),
        cells.band_column(words, assessment.confidence, "m³/s"),
    ]
    duration = in_days(words, operated.critical_duration_days)
    caption = words.say("As operated: the largest mean inflow over {duration}.", duration=duration)
    yield Table("as_operated_sizes", caption, columns, rows, printed=False)
    rows = [
        Row(
            [
                cells.number(words, each.month),
                cells.percent(words, each.share),
                cells.number(words, each.days),
                *(cells.level(words, m) for m in (each.low_m, each.median_m, each.high_m)),
            ]
        )
        for each in operated.months
    ]
    headings = [
        words.say("Month"),
        words.say("Share of the floods"),
        words.say("Days with a level"),
        words.say("A tenth are below (m)"),
        words.say("Half are below (m)"),
        words.say("A tenth are above (m)"),
    ]
    caption = words.say("When the floods come, and where the pool stands in each month.")
    yield Table("as_operated_months", caption, list(map(Column, headings)), rows, printed=False)


def operated_blocks(words: Wording, dam: Dam, assessment: DamAssessment) -> Iterator[Block]:
    if (operated := assessment.as_operated) is None:
        return
    yield Heading(words.say("As operated"))
    questions = words.say(
        "The full pool answers whether the dam is safe at the worst level that its rules allow, "
        "and gives the verdict. As operated answers how often the water really gets high, while "
        "the dam is run as it has been."
    )
    outcome = _outcome(words, dam, assessment, operated)
    yield Paragraph(" ".join([questions, outcome, *_doubts(words, assessment)]))
    yield Paragraph(" ".join(_basis(words, operated)), lead=words.say("What it rests on"))
    yield _beside_full_pool(words, dam, assessment, operated)
    caption = words.say("When the floods come, and where the pool stands in each month.")
    yield Figure(caption, partial(figures.seasons, dam=dam, months=operated.months))
    yield from _exports(words, assessment, operated)
