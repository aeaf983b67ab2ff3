"""Where each dam's review stands, and the findings that engineers have acknowledged."""

from collections import Counter
from collections.abc import Iterator, Sequence

from crecida.reports import cells
from crecida.reports.content import DamLine, SummaryContent
from crecida.reports.document import Block, Cell, Column, Paragraph, Row, Table, text_cell
from crecida.reports.finding_codes import title_of
from crecida.reports.review_words import change_words, state_words
from crecida.reports.sections.findings import notice_text, severity_cell
from crecida.reports.sections.ranking import dam_cell, ranked, standing_cell
from crecida.reports.translation import ABSENT, Wording, abridged, capital
from crecida.store.acknowledgements import Acknowledged
from crecida.store.reviews import STATES, ReviewState

_LONGEST_REVIEWER = 60
_LONGEST_NOTE = 160
_DAMS_PRINTED = 200
_GROUPS_PRINTED = 40


def _style(review: ReviewState) -> str:
    return "alert" if review.state == "rejected" or review.material or review.stale else ""


def review_cell(words: Wording, dam: DamLine) -> Cell:
    """The state in words, with how much has changed."""
    if dam.review is None:
        return text_cell(words.say("No report yet"), "muted")
    text = capital(words.message(state_words(dam.review.state)))
    if change := change_words(dam.review):
        text += f": {words.message(change)}"
    return text_cell(text, _style(dam.review))


def review_counts(words: Wording, dams: Sequence[DamLine]) -> str:
    counts = Counter(dam.review.state for dam in dams if dam.review)
    if not counts:
        return ""
    return words.say(
        "Approved: {approved:,}. Changed since approval: {changed:,}. Rejected: {rejected:,}."
        " Awaiting review: {awaiting:,}.",
        **{state: counts[state] for state in STATES},
    )


def _free_text(text: str | None, length: int) -> Cell:
    """Cut on the page, and whole in an export."""
    shown = "".join(each if each.isprintable() else " " for each in abridged(text or "", length))
    return Cell(shown or ABSENT, (text,))


def review_blocks(words: Wording, content: SummaryContent, exporting: bool) -> Iterator[Block]:
    """Dams that nobody has decided on are only counted, if they are too many to print."""
    dams = [(dam, dam.review) for dam in ranked(content.dams) if dam.review]
    dams.sort(key=lambda pair: (STATES.index(pair[1].state), not pair[1].material))
    if not dams:
        return
    if not exporting and not any(review.reviewer for _, review in dams):
        yield Paragraph(words.say("Every dam's report awaits review."))
        return
    if not exporting and len(dams) > _DAMS_PRINTED:
        dams = [(dam, review) for dam, review in dams if review.reviewer]
        yield Paragraph(words.say("The dams that are not listed here await their first review."))
    columns = [
        Column(words.say("Dam"), "text", 1.5),
        Column(words.say("Verdict"), "text", 1.3),
        Column(words.say("State of review"), "text", 2.3),
        Column(words.say("Decided by"), "text", 1.3),
        Column(words.say("Date"), "text", 1.3),
        Column(words.say("Remarks"), "text", 2.6),
    ]
    if exporting:
        columns += [
            Column(words.say("Id"), "text"),
            Column(words.say("Approved verdict"), "text"),
            Column(words.say("Change of design level (m)")),
            Column(words.say("Material change"), "text"),
        ]
    rows = []
    for dam, review in dams:
        row = [
            dam_cell(dam),
            standing_cell(words, dam),
            review_cell(words, dam),
            _free_text(review.reviewer, _LONGEST_REVIEWER),
            text_cell(words.date(review.decided_at)),
            _free_text(review.note, _LONGEST_NOTE),
            text_cell(dam.dam_id),
            text_cell(words.title("verdict", review.approved_verdict or "")),
            cells.number(words, review.level_change_m, 2, signed=True),
            cells.yes_or_no(words, review.material),
        ]
        rows.append(Row(row[: len(columns)]))
    caption = words.say("The last decision on each dam. Rejections and changes come first.")
    note = words.say("The view crecida.reviews has every decision, with its report's checksum.")
    yield Table("reviews", caption, columns, rows, note, longest=_DAMS_PRINTED)


def acknowledged_table(words: Wording, found: Sequence[Acknowledged], exporting: bool) -> Table:
    """On the page, one row for the findings of a kind that were acknowledged together."""
    groups: dict[object, list[Acknowledged]] = {}
    for place, each in enumerate(found):
        notice = each.finding.notice
        together = notice.severity, notice.code, each.by, each.reason, each.at.date()
        groups.setdefault(place if exporting else together, []).append(each)
    columns = [
        Column(words.say("Severity"), "text"),
        Column(words.say("Finding"), "text", 2),
        Column(words.say("Subject"), "text", 1.5),
        Column(words.say("Acknowledged by"), "text", 1.4),
        Column(words.say("Date"), "text", 1.3),
        Column(words.say("Reason given"), "text", 2.5),
    ]
    if exporting:
        columns += [Column(words.say("Code"), "text"), Column(words.say("What it says"), "text")]
    rows = []
    for group in groups.values():
        first, notice = group[0], group[0].finding.notice
        subjects = sorted({each.finding.subject for each in group})
        named = ", ".join(subjects[:3]) + (
            f", … ({words.number(len(subjects))})" * (len(subjects) > 3)
        )
        row = [
            severity_cell(words, notice.severity),
            text_cell(words.message(title_of(notice.code))),
            _free_text(named, _LONGEST_NOTE),
            _free_text(first.by, _LONGEST_REVIEWER),
            text_cell(words.date(first.at)),
            _free_text(first.reason, _LONGEST_NOTE),
            text_cell(notice.code),
            text_cell(notice_text(words, notice)),
        ]
        rows.append(Row(row[: len(columns)]))
    caption = words.say("Acknowledged findings. They are still open, and return if they change.")
    return Table("acknowledged", caption, columns, rows, longest=_GROUPS_PRINTED)
