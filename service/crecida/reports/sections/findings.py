"""What a reviewer should know: open findings and pinned choices."""

from collections.abc import Iterator

from crecida.reports.content import PairContent, StationContent, SubjectContent
from crecida.reports.document import Block, Cell, Column, Paragraph, Row, Table, text_cell
from crecida.reports.translation import Wording, abridged
from crecida_analysis.messages import Notice

SEVERITIES = ("error", "warning", "info")

_LONGEST_MESSAGE = 700
_FINDINGS_PRINTED = 40


def urgency(notice: Notice) -> tuple[int, float]:
    return SEVERITIES.index(notice.severity), -notice.priority


def notice_text(words: Wording, notice: Notice) -> str:
    return abridged(words.message(notice.message), _LONGEST_MESSAGE)


def severity_cell(words: Wording, severity: str) -> Cell:
    return text_cell(words.title("severity", severity), f"severity {severity}")


def notice_lines(words: Wording, content: SubjectContent) -> list[str]:
    """One line each, for the first page."""
    lines = []
    codes = {notice.code for notice in content.findings}
    warnings = {notice.code for notice in content.findings if notice.severity == "warning"}
    if "peak_from_daily_mean" in codes:
        lines.append(words.say("The peaks come from daily means, which can understate a flood."))
    if "volume_from_daily_flows" in codes:
        lines.append(words.say("The volumes come from daily flows: check their rule and window."))
    if "peak_only" in codes:
        lines.append(words.say("No volumes were used: a longer flood would raise the water more."))
    if "no_freeboard" in codes:
        lines.append(words.say("There is little or no freeboard above NAME."))
    if "fit_has_ceiling" in warnings and isinstance(content, StationContent | PairContent):
        lines.append(words.say("A fit has a ceiling, so its rare values may be too low."))
    if "trend_pinned" in codes:
        lines.append(words.say("The values are those of a trend model in one chosen year."))
    if content.pins:
        lines.append(words.say("An engineer pinned part of the model."))
    serious = len({notice for notice in content.findings if notice.severity != "info"})
    if serious == 1:
        lines.append(words.say("One finding needs the reviewer's attention."))
    elif serious:
        lines.append(words.say("{count} findings need the reviewer's attention.", count=serious))
    return lines


def finding_blocks(words: Wording, content: SubjectContent) -> Iterator[Block]:
    rows = [
        Row([severity_cell(words, notice.severity), text_cell(notice_text(words, notice))])
        for notice in sorted(dict.fromkeys(content.findings), key=urgency)
    ]
    if not rows:
        yield Paragraph(words.say("There are no open findings."))
    columns = [Column(words.say("Severity"), "text"), Column(words.say("Finding"), "text", 6.2)]
    caption = words.say("Open findings, the most serious first.")
    yield Table("findings", caption, columns, rows, longest=_FINDINGS_PRINTED)
    if content.pins:
        yield Paragraph(words.say("An engineer pinned these choices, in place of automatic ones:"))
        yield Paragraph("\n".join(content.pins), "formula")
