"""The network summary: where to look first, changed verdicts, stale results and findings."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from crecida.reports import cells
from crecida.reports.content import DamLine, Finding, SummaryContent
from crecida.reports.document import (
    Block,
    Cell,
    Column,
    Document,
    Paragraph,
    Row,
    Table,
    sections,
    text_cell,
)
from crecida.reports.finding_codes import title_of
from crecida.reports.sections.findings import SEVERITIES, notice_text, severity_cell, urgency
from crecida.reports.sections.ranking import (
    LONGEST_NAME,
    dam_cell,
    link,
    ranked,
    ranking_blocks,
    standing_cell,
    standing_of,
)
from crecida.reports.sections.record_age import OLD_AFTER_YR, age_yr
from crecida.reports.sections.regions import backtest_blocks, region_blocks
from crecida.reports.sections.review import acknowledged_table, review_blocks, review_counts
from crecida.reports.sections.standing import flood_sentences, reservation_text, reverses
from crecida.reports.translation import Wording, abridged, first_few
from crecida.settings.names import fold
from crecida.store.results.overview.standings import STANDINGS

EXAMPLES_OF_A_KIND = 40  # in the index
_FINDINGS_PRINTED = 40
_STALE_PRINTED = 40
_DAMS_PRINTED = 200  # outside the ranking
_SCENARIOS_NAMED = 3


@dataclass(frozen=True)
class FindingGroup:
    """The open findings of one code. `examples` are the most urgent, as (subject, message)."""

    severity: str
    code: str
    count: int
    examples: list[tuple[Cell, str]]


def _other_verdict(words: Wording, estimate: str, verdict: str) -> str:
    if estimate == "pooled":
        return words.say(
            "As an alternative, the single fit gives another verdict: {verdict}.", verdict=verdict
        )
    return words.say(
        "As an alternative, the pooled estimate gives another verdict: {verdict}.", verdict=verdict
    )


def _qualifications(words: Wording, dam: DamLine) -> list[str]:
    unnamed = [each for each in dam.reservations if each != "given_flood"]
    sentences = flood_sentences(words, dam.failing_floods, dam.highest_credible_level_m)
    sentences += [reservation_text(words, each, dam.floods) for each in unnamed]
    if dam.verdict == "within_name" and dam.failing_scenarios:
        names = [abridged(name, 40) for name in dam.failing_scenarios]
        listed = first_few(names, _SCENARIOS_NAMED)
        sentences.append(words.say("Scenarios in which it does not pass: {names}.", names=listed))
    if (other := dam.alternative_verdict) and reverses(other, dam.verdict):
        sentences.append(_other_verdict(words, dam.estimate, other))
    return sentences


def _reservations(words: Wording, dams: Sequence[DamLine]) -> Table:
    rows = [
        Row([dam_cell(dam), text_cell(" ".join(sentences))])
        for dam in ranked(dams)
        if (sentences := _qualifications(words, dam))
    ]
    columns = [Column(words.say("Dam"), "text"), Column(words.say("To bear in mind"), "text", 3.5)]
    caption = words.say("Given floods over NAME, and what qualifies each verdict.")
    return Table("reservations", caption, columns, rows, longest=_DAMS_PRINTED)


def _changed(words: Wording, content: SummaryContent) -> Iterator[Block]:
    changes = [(dam, dam.verdict, text_cell(words.say("Removed"))) for dam in content.removed]
    changes += [
        (dam, dam.previous_verdict, standing_cell(words, dam))
        for dam in ranked(content.dams)
        if dam.previous_verdict and dam.previous_verdict != dam.verdict
    ]
    rows = [
        Row([dam_cell(dam), cells.verdict(words, was), now, text_cell(words.date(dam.changed_at))])
        for dam, was, now in changes
    ]
    if not rows:
        yield Paragraph(words.say("No verdict has changed."))
    headings = [words.say("Before"), words.say("Now"), words.say("Date")]
    columns = [Column(words.say("Dam"), "text", 1.6), *(Column(h, "text") for h in headings)]
    caption = words.say("Dams whose verdict differs from their previous report's.")
    yield Table("changed_verdicts", caption, columns, rows, longest=_DAMS_PRINTED)


def _subject_links(content: SummaryContent) -> dict[str, str | None]:
    links = {fold(report.subject): link(report.path) for report in content.reports}
    return links | {fold(dam.dam_id): link(dam.report_path) for dam in content.dams}


def _subject_cell(subject: str, links: dict[str, str | None]) -> Cell:
    return Cell(abridged(subject, LONGEST_NAME), (subject,), link=links.get(fold(subject)))


def _old_records(words: Wording, content: SummaryContent) -> str:
    old = [year for year in content.last_years if age_yr(content.issue, year) > OLD_AFTER_YR]
    if not old:
        return ""
    return words.say(
        "Stations whose record ends over {limit} years before this summary: {count:,} of "
        "{total:,}. The oldest ends in {year}, {age} years before.",
        limit=OLD_AFTER_YR,
        count=len(old),
        total=content.station_count,
        year=min(old),
        age=age_yr(content.issue, min(old)),
    )


def _stale(words: Wording, content: SummaryContent) -> Iterator[Block]:
    if old := _old_records(words, content):
        yield Paragraph(old if content.stale else f"{words.say('No result is stale.')} {old}")
    elif not content.stale:
        yield Paragraph(words.say("Every result is up to date."))
    links = _subject_links(content)
    rows = [
        Row(
            [
                _subject_cell(result.subject, links),
                text_cell(words.title("step", result.step)),
                text_cell(words.date(result.computed_at)),
            ]
        )
        for result in sorted(
            content.stale, key=lambda result: (result.step != "dam", result.subject)
        )
    ]
    headings = [words.say("Subject"), words.say("Result"), words.say("Last computed")]
    caption = words.say("Results that could not be refreshed; the last good ones are in use.")
    columns = [Column(heading, "text") for heading in headings]
    yield Table("stale", caption, columns, rows, longest=_STALE_PRINTED)


def finding_groups(content: SummaryContent, words: Wording, examples: int) -> list[FindingGroup]:
    """Only the examples are translated, so tens of thousands of findings cost little."""
    grouped: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in content.findings:
        grouped[finding.notice.severity, finding.notice.code].append(finding)
    links, counts = _subject_links(content), content.finding_counts()
    groups = []
    for (severity, code), findings in grouped.items():
        first = heapq.nsmallest(examples, findings, key=lambda f: (urgency(f.notice), f.subject))
        shown = [(_subject_cell(f.subject, links), notice_text(words, f.notice)) for f in first]
        groups.append(FindingGroup(severity, code, counts[severity, code], shown))
    return sorted(groups, key=lambda g: (SEVERITIES.index(g.severity), -g.count, g.code))


def _about(subject: str, message: str) -> str:
    return message if message.startswith(subject) else f"{subject}: {message}"


def _findings(words: Wording, content: SummaryContent, exporting: bool) -> Iterator[Block]:
    if content.findings:
        yield from _unacknowledged(words, content, exporting)
    elif content.acknowledged:
        yield Paragraph(words.say("Every open finding has been acknowledged."))
    else:
        yield Paragraph(words.say("There are no open findings."))
    yield acknowledged_table(words, content.acknowledged, exporting)


def _all_findings(content: SummaryContent) -> list[Finding]:
    return [*content.findings, *(each.finding for each in content.acknowledged)]


def _unacknowledged(words: Wording, content: SummaryContent, exporting: bool) -> Iterator[Block]:
    rows = [
        Row(
            [
                severity_cell(words, group.severity),
                text_cell(words.message(title_of(group.code))),
                text_cell(group.code, "code muted"),
                cells.number(words, group.count),
                text_cell(abridged(_about(subject.text, message), 320)),
            ]
        )
        for group in finding_groups(content, words, 1)
        for subject, message in group.examples
    ]
    severity = Column(words.say("Severity"), "text")
    columns = [
        severity,
        Column(words.say("Finding"), "text", 1.8),
        Column(words.say("Code"), "text", 1.6),
        Column(words.say("Count"), weight=0.8),
        Column(words.say("The most urgent"), "text", 4),
    ]
    note = words.say("The view crecida.findings lists them all.")
    yield Table("finding_codes", words.say("Open findings by kind."), columns, rows, note)

    listed = [f for f in content.findings if exporting or f.notice.severity == "error"]
    listed.sort(key=lambda finding: (urgency(finding.notice), finding.subject))
    links = _subject_links(content)
    rows = [
        Row(
            [
                severity_cell(words, finding.notice.severity),
                _subject_cell(finding.subject, links),
                text_cell(notice_text(words, finding.notice)),
            ]
        )
        for finding in listed
    ]
    columns = [
        severity,
        Column(words.say("Subject"), "text", 1.7),
        Column(words.say("Finding"), "text", 5),
    ]
    caption = (
        words.say("Open findings, the most serious first.")
        if exporting
        else words.say("Errors: what could not be processed.")
    )
    yield Table("findings", caption, columns, rows, longest=_FINDINGS_PRINTED)


def _unlisted(words: Wording, content: SummaryContent) -> Iterator[Block]:
    """A row with no id, or an inventory that does not open, names no dam to rank."""
    count = sum(
        finding.notice.severity == "error" and finding.subject.partition("/")[0] == "dams"
        for finding in _all_findings(content)
    )
    if count:
        text = words.say(
            "Dams may be missing from this list. Errors in the inventory or its folder that name "
            "no dam: {count:,}. See the open findings.",
            count=count,
        )
        yield Paragraph(text, "alert")


def _sentence(words: Wording, counts: Counter[str]) -> str:
    if not counts:
        return words.say("No dam is registered.")
    sentence = words.say(
        "Dams that do not pass: {failing} of {total}.",
        failing=counts["overtops_crest"] + counts["exceeds_name"],
        total=counts.total(),
    )
    if counts["undetermined"]:
        sentence += " " + words.say("Without a verdict: {count}.", count=counts["undetermined"])
    if unclear := counts["with_reservations"] + counts["stale_pass"]:
        sentence += " " + words.say("Passes that are not clear: {count}.", count=unclear)
    return sentence


def summary_outline(words: Wording, content: SummaryContent, exporting: bool) -> Document:
    counts = Counter(map(standing_of, content.dams))
    severities: Counter[str] = Counter(x.finding.notice.severity for x in content.acknowledged)
    for (severity, _), count in content.finding_counts().items():
        severities[severity] += count
    reports: dict[str, list[Cell]] = defaultdict(list)
    for report in sorted(content.reports, key=lambda report: fold(report.subject)):
        name = abridged(report.subject, LONGEST_NAME)
        reports[words.title("report", report.kind)].append(text_cell(name, link=link(report.path)))
    front = {
        "sentence": _sentence(words, counts),
        "counts": [(each, counts[each]) for each in STANDINGS] if counts else [],
        "reviews": review_counts(words, content.dams),
        "reports": dict(reports),
        "summary_link": link(content.summary_path),
    }
    subtitle = words.say(
        "Stations: {stations:,} · Stale results: {stale:,} · Errors: {errors:,} · Warnings: "
        "{warnings:,}",
        stations=content.station_count,
        stale=len(content.stale),
        errors=severities["error"],
        warnings=severities["warning"],
    )
    dams = [
        *_unlisted(words, content),
        *ranking_blocks(words, content.issue, content.dams, exporting),
        _reservations(words, content.dams),
    ]
    parts = sections(
        ("changed", words.say("Verdicts that changed"), _changed(words, content)),
        ("dams", words.say("Where to look first"), dams),
        ("reviews", words.say("Reviews"), review_blocks(words, content, exporting)),
        ("stale", words.say("Stale results"), _stale(words, content)),
        ("findings", words.say("Open findings"), _findings(words, content, exporting)),
        ("backtest", words.say("Backtest"), backtest_blocks(words, content.backtests)),
        ("regions", words.say("Regions"), region_blocks(words, content.regions)),
    )
    title = words.say("State of the network")
    return Document("summary.html", words.say("Network summary"), title, subtitle, parts, front)
