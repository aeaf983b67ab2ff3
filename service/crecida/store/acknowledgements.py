"""Findings that an engineer has read and set aside, and why. Rows are only ever added."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import CheckConstraint, Column, Connection, Integer, Table, Text, text

from crecida.store.findings import MOST_PRESSING_FIRST, OPEN_ROWS, Finding, finding_of
from crecida.store.schema import View, id_column, metadata, now_column
from crecida_analysis.messages import Message, Notice

# A finding is known by what it says, so a refit that says the same keeps its acknowledgement.
_FINDING = ("subject", "code", "variable", "duration_min", "severity", "message")
_WORST_FIRST = ("error", "warning", "info")

acknowledgement = Table(
    "acknowledgement",
    metadata,
    id_column(),
    Column("subject", Text, nullable=False, index=True),
    Column("code", Text, nullable=False),
    Column("variable", Text),
    Column("duration_min", Integer),
    Column("severity", Text, nullable=False),
    Column("message", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("engineer", Text, nullable=False),
    Column("reason", Text, nullable=False),
    now_column("recorded_at"),
    CheckConstraint("action IN ('acknowledged', 'undone')"),
    CheckConstraint("engineer <> '' AND reason <> ''"),
)

VIEWS = (
    View(
        "acknowledgements",
        "Each time that a finding was acknowledged, or that this was undone. The view findings"
        " shows those in force.",
        f"SELECT {', '.join(_FINDING)}, action, engineer, reason, recorded_at\n"
        "FROM crecida_store.acknowledgement",
        {
            "subject": "The finding's file, source, station, pair, group or dam.",
            "code": "Its code.",
            "variable": "Its variable, where it is about one.",
            "duration_min": "Its duration, where it is about one.",
            "severity": "Its severity then.",
            "message": "What it said then, in English.",
            "action": "acknowledged or undone.",
            "engineer": "Who did it, as they gave their name.",
            "reason": "Why.",
            "recorded_at": "When.",
        },
    ),
)


@dataclass(frozen=True)
class Acknowledged:
    finding: Finding
    by: str
    reason: str
    at: datetime


def acknowledged_rows(connection: Connection) -> Sequence[Any]:
    query = f"SELECT * FROM ({OPEN_ROWS}) f WHERE acknowledged {MOST_PRESSING_FIRST}"
    return connection.execute(text(query)).all()


def acknowledged_findings(connection: Connection) -> list[Acknowledged]:
    """Those that are still open and unchanged, the most pressing first."""
    if connection.scalar(text("SELECT NOT EXISTS (SELECT FROM crecida_store.acknowledgement)")):
        return []
    return [
        Acknowledged(finding_of(row), row.engineer, row.reason, row.recorded_at)
        for row in acknowledged_rows(connection)
    ]


def without_acknowledged(connection: Connection, findings: Iterable[Finding]) -> list[Finding]:
    """For a command to print. One line stands for those left out, and is as severe as the worst,
    so that the command's exit code does not change."""
    aside = {each.finding for each in acknowledged_findings(connection)}
    kept: list[Finding] = []
    left_out: list[Finding] = []
    for finding in findings:
        (left_out if aside and finding in aside else kept).append(finding)
    if left_out:
        message = Message(
            "Acknowledged, and so not listed: {count:,}. See them with: crecida acknowledge --list",
            count=len(left_out),
        )
        worst = min((each.notice.severity for each in left_out), key=_WORST_FIRST.index)
        kept.append(Finding("network", Notice(worst, "acknowledged", message)))
    return kept


def rows_of_code(connection: Connection, code: str) -> Sequence[Any]:
    """Its open findings, acknowledged or not."""
    query = f"SELECT * FROM ({OPEN_ROWS}) f WHERE code = :code {MOST_PRESSING_FIRST}"
    return connection.execute(text(query), {"code": code}).all()


def open_codes(connection: Connection) -> list[str]:
    return list(connection.scalars(text("SELECT DISTINCT code FROM crecida.findings ORDER BY 1")))


def save_acknowledgements(
    connection: Connection,
    rows: Iterable[Any],
    action: Literal["acknowledged", "undone"],
    engineer: str,
    reason: str,
) -> None:
    said = {"action": action, "engineer": engineer, "reason": reason}
    findings = dict.fromkeys(tuple(getattr(row, name) for name in _FINDING) for row in rows)
    values = [dict(zip(_FINDING, each, strict=True)) | said for each in findings]
    connection.execute(acknowledgement.insert(), values)
