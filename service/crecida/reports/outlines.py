"""Which sections each kind of report has, and in what order."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from crecida.records import StationInfo
from crecida.reports.content import (
    Content,
    DamContent,
    GaugeContent,
    PairContent,
    PairPart,
    Series,
    StationContent,
    SubjectContent,
)
from crecida.reports.document import Block, Document, Heading, Paragraph, Passage, Section, sections
from crecida.reports.naming import (
    is_scaled,
    is_ungauged,
    series_heading,
    station_name,
    unit,
    variable_name,
)
from crecida.reports.output.stamp import stamp_text
from crecida.reports.sections import joint, overview, rain, records
from crecida.reports.sections.dam import floods
from crecida.reports.sections.dam.changes import change_blocks
from crecida.reports.sections.dam.estimates import weighs_copulas
from crecida.reports.sections.dam.history import as_judged, history_blocks
from crecida.reports.sections.dam.levels import level_blocks
from crecida.reports.sections.dam.over_crest import Levels
from crecida.reports.sections.dam.scenarios import alternative_blocks
from crecida.reports.sections.dam.sources import source_blocks
from crecida.reports.sections.dam.verdict import front_page, verdict_of
from crecida.reports.sections.dam.works.structure import dam_blocks
from crecida.reports.sections.dam.works.waves import wave_blocks
from crecida.reports.sections.findings import finding_blocks
from crecida.reports.sections.frequency.blocks import exports, frequency_blocks
from crecida.reports.sections.frequency.design_values import fitted
from crecida.reports.sections.frequency.pooled import introduction
from crecida.reports.sections.frequency.regional import regional, regional_blocks
from crecida.reports.sections.frequency.single_fit import runners_up_table
from crecida.reports.sections.network import summary_outline
from crecida.reports.translation import Wording
from crecida.settings.sections.agency import AgencySettings
from crecida_analysis.copulas import JointAnalysis


def outline(
    content: Content,
    words: Wording,
    exporting: bool = False,
    tighter: int = 0,
    agency: AgencySettings | None = None,
) -> Document:
    """`tighter` sets a dam's first page more closely, where it did not fit. The `agency` may name
    its norm, and a stamp for every page."""
    agency = agency or AgencySettings()
    document = _of_kind(content, words, exporting, tighter, agency.norm)
    return replace(document, stamp=stamp_text(words, agency.stamp))


def _of_kind(
    content: Content, words: Wording, exporting: bool, tighter: int, norm: str | None
) -> Document:
    if isinstance(content, DamContent | StationContent | GaugeContent):
        # At a single station, series go by their variable.
        content = replace(content, series=tuple(replace(s, station="") for s in content.series))
    if isinstance(content, DamContent):
        return _dam(words, _as_shown(content), tighter, norm)
    if isinstance(content, StationContent):
        return _station(words, content)
    if isinstance(content, GaugeContent):
        return _gauge(words, content)
    if isinstance(content, PairContent):
        return _pair(words, content)
    return summary_outline(words, content, exporting)


def _flood_titles(words: Wording, all_series: Sequence[Series]) -> tuple[str, str]:
    minutes = {series.variable: series.duration_min for series in all_series}
    peak, volume = (
        f"{variable_name(words, v, minutes.get(v))} ({unit(v)})" for v in ("peak", "volume")
    )
    return peak, volume


def _topics(all_series: Sequence[Series], **others: object) -> frozenset[str]:
    """What the report rests on, so that its limits, methods and references say no more."""
    analyses = [each.analysis for each in fitted(all_series)]
    topics = {
        "screening": any(each.screening and each.screening.tests for each in all_series),
        "frequency": analyses,
        "pooled": any(analysis.pooled for analysis in analyses),
        "envelope": any(a.pooled and a.pooled.pooling.area_km2 for a in analyses),
        "history": any(a.historical_years or a.low_outliers for a in analyses),
        "trend": any(series.trend for series in all_series),
        "regional": regional(all_series),
        **others,
    }
    return frozenset(topic for topic, present in topics.items() if present)


def _closing(words: Wording, topics: frozenset[str], data: Iterable[Block]) -> list[Section]:
    standing_text = [
        Section("limits", words.say("Assumptions and limits"), [Passage("limits.html")]),
        Section("methods", words.say("Methods and references"), [Passage("methods.html")]),
    ]
    return (standing_text if topics else []) + sections(("data", words.say("The data"), data))


def _findings(words: Wording, content: SubjectContent) -> tuple[str, str, Iterator[Block]]:
    return "findings", words.say("Findings"), finding_blocks(words, content)


def _regional(
    words: Wording, all_series: Sequence[Series], on_first_page: bool
) -> tuple[str, str, Iterator[Block]]:
    blocks = regional_blocks(words, all_series, on_first_page)
    return "regional", words.say("Regional estimate"), blocks


def _about(words: Wording, station: StationInfo, all_series: Sequence[Series]) -> str:
    facts = [records.extent(words, all_series)] if all_series else []
    if station.basin:
        facts.append(words.say("basin: {name}", name=station.basin))
    if station.latitude_deg is not None and station.longitude_deg is not None:
        place = (
            words.number(degrees, 4) for degrees in (station.latitude_deg, station.longitude_deg)
        )
        facts.append("; ".join(f"{degrees}°" for degrees in place))
    return " · ".join(facts)


def _dependence(
    words: Wording, analysis: JointAnalysis | None, titles: tuple[str, str], weighed: bool = False
) -> tuple[str, str, Any]:
    blocks = list(joint.dependence_blocks(words, analysis, titles)) if analysis else []
    if weighed:
        text = words.say(
            "The adopted copula draws the joint curves. The level frequency weighs every copula "
            "that was fitted."
        )
        blocks.append(Paragraph(text))
    return "dependence", words.say("Dependence of peak and volume"), blocks


def _extent(words: Wording, content: DamContent) -> str:
    """Q-d-T floods rest on the daily flows, which may cover far fewer years than the peaks."""
    if (table := floods.daily_basis(content)) is None:
        return records.extent(words, content.series)
    if table.first_year is None or table.last_year is None:
        return words.say("{count} years of daily flows", count=table.years)
    return words.say(
        "{count} years of daily flows, {first}–{last}",
        count=table.years,
        first=table.first_year,
        last=table.last_year,
    )


def _as_shown(content: DamContent) -> DamContent:
    """A scaled gauge is shown wholly as it was measured. Where the region or rain judges, a
    station's fits design nothing, and are left out."""
    if is_scaled(content.assessment):
        return content
    if not is_ungauged(content.assessment):
        return as_judged(content)
    series = (replace(each, frequency=None, trend=None) for each in content.series if each.values)
    return replace(content, series=tuple(series), joint=None, pins=())


def _subtitle(words: Wording, content: DamContent) -> str:
    dam, assessment, facts = content.dam, content.assessment, []
    if assessment is not None and assessment.floods == "rain":
        facts.append(words.say("Floods from rain"))
    elif assessment is not None and assessment.floods == "region":
        facts.append(words.say("Floods from the region"))
    elif content.station is not None:
        station = words.say("Station {name}", name=station_name(content.station))
        if is_scaled(assessment):
            station = words.say("{station}, scaled to the dam", station=station)
        return f"{station} · {_extent(words, content)}"
    if dam is not None and dam.area_km2 is not None:
        facts.append(words.say("Basin of {area} km²", area=words.exact(dam.area_km2)))
    is_titled = content.title not in ("", content.dam_id)
    return " · ".join([content.dam_id] * (is_titled or not facts) + facts)


def _of_station(words: Wording, content: DamContent, blocks: Iterable[Block]) -> Iterator[Block]:
    """They open with a word of warning, unless they are of the floods that judge the dam."""
    if content.station is not None and content.series:
        name = station_name(content.station)
        if is_scaled(content.assessment):
            text = words.say(
                "These are the floods of station {name}, before they are scaled to the dam.",
                name=name,
            )
            yield Paragraph(text)
        elif is_ungauged(content.assessment):
            text = words.say(
                "These are the floods of station {name}. No fit to them alone judges the dam.",
                name=name,
            )
            yield Paragraph(text)
    yield from blocks


def _dam(words: Wording, content: DamContent, tighter: int, norm: str | None) -> Document:
    structure, assessment, analysis = content.dam, content.assessment, content.joint
    verdict = verdict_of(content)
    level_m = assessment.base.design_level_m if assessment else None
    titles = _flood_titles(words, content.series)
    curves: list[Block] = []
    if analysis is not None:
        curves.append(joint.periods_paragraph(words, content.series))
        # Before the tall figure, they fill the page that it would leave half empty.
        curves += joint.event_blocks(words, analysis, titles)
        if analysis.curves:
            curves.append(
                floods.level_contours_figure(words, structure, assessment, analysis, titles)
            )
    design_yr = assessment.design_return_period_yr if assessment else None
    fits = frequency_blocks(words, fitted(content.series), period_yr=design_yr)
    weighed = weighs_copulas(content) and not floods.daily_basis(content)
    levels = Levels.of(words, structure) if structure else Levels(words)
    ungauged = is_ungauged(assessment)
    changes = change_blocks(levels, content.changes, verdict, level_m)
    described = dam_blocks(words, structure, content, norm) if structure else ()
    compared = source_blocks(words, structure, assessment) if structure and assessment else ()
    record = _of_station(words, content, records.record_blocks(words, content.series))
    if is_scaled(assessment):
        fits = _of_station(words, content, fits)
        curves = list(_of_station(words, content, curves)) if curves else []
    parts = sections(
        _findings(words, content),
        ("changes", words.say("What changed, and why"), changes),
        ("dam", words.say("The dam and its basin"), described),
        ("sources", words.say("Where the floods come from"), compared),
        ("record", words.say("The record"), record),
        ("frequency", words.say("Flood frequency"), fits),
        _dependence(words, analysis, titles, weighed),
        ("joint", words.say("Joint return periods"), curves),
    )
    if structure is not None and assessment is not None:
        inputs = words, structure, assessment
        alternatives = alternative_blocks(*inputs, content.stale)
        parts += sections(
            ("floods", words.say("Design floods"), floods.flood_blocks(*inputs)),
            ("levels", words.say("Level frequency"), level_blocks(*inputs)),
            ("hindcast", words.say("The dam against its history"), history_blocks(*inputs)),
            ("waves", words.say("Wind and waves"), wave_blocks(*inputs)),
            ("scenarios", words.say("Scenarios and sensitivity"), alternatives),
        )
    sources = assessment.sources if assessment else ()
    computed = {each.source for each in sources if each.design_level_m is not None}
    topics = _topics(
        content.series,
        dam=structure,
        period_tables=(assessment and assessment.diversion)
        or (structure and structure.description and structure.description.size),
        ungauged=ungauged,
        by_rain=assessment and assessment.floods == "rain",
        scaled=any(each.area_ratio is not None for each in sources),
        regional="region" in computed,
        runoff="rain" in computed or (assessment and assessment.maximum_rain),
        maximum_rain=assessment and assessment.maximum_rain,
        screening_curve=structure and structure.screening_curve,
        joint=analysis,
        level_frequency=assessment and assessment.base.level_curve,
        flow_duration=assessment and assessment.flow_duration,
        hindcast=assessment and assessment.base.hindcast,
        as_operated=assessment and assessment.as_operated,
        overflow=structure and structure.crest_length_m,
        waves=structure and structure.wind,
        limits=assessment and assessment.envelopes and assessment.envelopes.area_km2,
        pooled_dam=assessment and assessment.estimate == "pooled" and not ungauged,
    )
    parts += _closing(words, topics, records.data_blocks(words, content.series))
    parts.append(Section("review", words.say("Review and signature"), [Passage("signature.html")]))
    subtitle = _subtitle(words, content)
    kind, title = words.say("Hydrological safety report"), content.title or content.dam_id
    front = front_page(words, content, tighter, norm)
    return Document("dam.html", kind, title, subtitle, parts, front, topics)


def _station(words: Wording, content: StationContent) -> Document:
    analysis, titles = content.joint, _flood_titles(words, content.series)
    curves: list[Block] = []
    if analysis is not None:
        curves.append(joint.periods_paragraph(words, content.series))
        if analysis.curves:
            curves.append(joint.curves_figure(words, analysis, titles))
        curves += [joint.likely_pairs(words, analysis, titles, ("peak", "volume"))]
        curves += joint.event_blocks(words, analysis, titles, ("peak", "volume"))
    fits = frequency_blocks(words, fitted(content.series), on_first_page=1)
    topics = _topics(content.series, joint=analysis)
    parts = sections(
        _findings(words, content),
        ("record", words.say("The record"), records.record_blocks(words, content.series)),
        ("frequency", words.say("Frequency analysis"), fits),
        _regional(words, content.series, on_first_page=not fitted(content.series)),
        _dependence(words, analysis, titles),
        ("joint", words.say("Joint return periods"), curves),
    )
    parts += _closing(words, topics, records.data_blocks(words, content.series))
    title, subtitle = station_name(content.station), _about(words, content.station, content.series)
    front = overview.station_page(words, content)
    kind = words.say("Station report")
    return Document("subject.html", kind, title, subtitle, parts, front, topics)


def _gauge(words: Wording, content: GaugeContent) -> Document:
    idf = content.idf
    all_series = sorted(content.series, key=lambda series: series.duration_min or 0)
    ends = all_series[:1] + all_series[1:][-1:]
    topics = _topics(ends, idf=idf, pooled_idf=idf and idf.pooled)
    printed, others = (fitted(part, idf is not None) for part in (ends, all_series[1:-1]))
    fits = [*frequency_blocks(words, printed), *exports(words, others)]
    if idf is not None and printed:
        notice = words.say(
            "These fits take one duration at a time. They are a check on the adopted curves, which "
            "give the design values."
        )
        fits.insert(0, Paragraph(notice))
    parts = sections(
        _findings(words, content),
        ("curves", words.say("The adopted curves"), rain.curve_blocks(words, idf) if idf else ()),
        ("compared", words.say("Methods compared"), rain.method_blocks(words, idf) if idf else ()),
        ("record", words.say("The record"), records.record_blocks(words, all_series, ends)),
        ("frequency", words.say("Frequency of single durations"), fits),
        _regional(words, content.series if idf is None else (), on_first_page=True),
    )
    headings = [words.duration(series.duration_min or 0) for series in all_series]
    parts += _closing(words, topics, records.data_blocks(words, all_series, headings))
    title, subtitle = station_name(content.station), _about(words, content.station, all_series)
    front = overview.gauge_page(words, content)
    kind = words.say("Rainfall report")
    return Document("subject.html", kind, title, subtitle, parts, front, topics)


def _part_blocks(words: Wording, part: PairPart, first: bool) -> Iterator[Block]:
    """The first page has the first part's main figure or table."""
    titles = [series_heading(words, series) for series in part.series]
    if part.joint is not None:
        pair = titles[0], titles[1]
        yield from joint.dependence_blocks(words, part.joint, pair)
        if first:
            yield joint.periods_paragraph(words, part.series)
        elif part.joint.curves:
            yield joint.curves_figure(words, part.joint, pair)
        variables = part.series[0].variable, part.series[1].variable
        yield joint.likely_pairs(words, part.joint, pair, variables)
        yield from joint.event_blocks(words, part.joint, pair, variables if first else None)
    if part.group is not None:
        if not first:
            yield joint.pairwise_table(words, part.group, [s.station for s in part.series])
        yield from joint.group_blocks(words, part.group, titles)


def _part_heading(words: Wording, part: PairPart) -> Heading:
    return Heading(variable_name(words, part.series[0].variable, part.duration_min))


def _margin_blocks(words: Wording, parts: Sequence[PairPart]) -> Iterator[Block]:
    """Where there are several durations, each gets a short table and the rest is exported."""
    all_series = [series for part in parts for series in part.series]
    is_rain = any(series.variable == "rain" and series.frequency for series in all_series)
    if is_rain:
        yield Paragraph(
            words.say(
                "These fits take one duration at a time, as the joint analysis does. Each gauge's "
                "IDF curves give its design values."
            )
        )
    if len(parts) <= 1:
        yield from records.record_blocks(words, all_series)
        yield from frequency_blocks(words, fitted(all_series, is_rain))
        return
    yield from introduction(words, fitted(all_series, is_rain))
    for part in parts:
        if part.series:
            group = fitted(part.series, is_rain)
            yield from (_part_heading(words, part), records.overview(words, part.series))
            yield runners_up_table(words, group, 0)
            yield from exports(words, group)


def _pair(words: Wording, content: PairContent) -> Document:
    named = overview.named_parts(content)
    solved = [part for part in named if part.joint or part.group]
    parts = sections(_findings(words, content))
    for part in solved:
        name = variable_name(words, part.series[0].variable, part.duration_min)
        title = words.say("{variable_name}: joint analysis", variable_name=name)
        blocks = _part_blocks(words, part, part is solved[0])
        parts += sections((f"joint-{part.duration_min or 0}", title, blocks))

    data: list[Block] = []
    for part in named:
        if len(named) > 1 and part.series:
            data.append(_part_heading(words, part))
        data += records.data_blocks(words, part.series)
    parts += sections(("margins", words.say("Each station alone"), _margin_blocks(words, named)))
    topics = _topics([s for part in named for s in part.series], joint=solved, stations=solved)
    parts += _closing(words, topics, data)
    is_pair = len(content.stations) == 2
    kind = words.say("Station pair report") if is_pair else words.say("Station group report")
    subtitle = " · ".join(station_name(station) for station in content.stations)
    front = overview.pair_page(words, content, solved)
    return Document("subject.html", kind, content.pair_id, subtitle, parts, front, topics)
