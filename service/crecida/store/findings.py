"""Findings: what a reviewer should know about a file, source, station, pair or dam.

Those raised by an analysis belong to its result. The others belong to a scope, such as one file,
and stay open until that scope is examined again and no longer raises them.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy import Column, Connection, DateTime, Double, Index, Table, Text, func, select, text
from sqlalchemy.dialects.postgresql import JSONB

from crecida.records import Finding as Finding
from crecida.store.bulk import among, copy_rows
from crecida.store.codec import from_plain, to_plain
from crecida.store.results.tables import result_column
from crecida.store.schema import View, id_column, metadata, now_column
from crecida_analysis.messages import Message, Notice, Severity

FAILURE_SCOPE = "task:"  # starts the scope of a task that could not be done

_NOTICE_COLUMNS = ("severity", "code", "message", "message_parts", "priority")


def _notice_columns() -> list[Column[Any]]:
    kinds = (Text, Text, Text, JSONB, Double)
    return [Column(n, kind, nullable=False) for n, kind in zip(_NOTICE_COLUMNS, kinds, strict=True)]


finding = Table(
    "finding",
    metadata,
    id_column(),
    Column("scope", Text, nullable=False),
    Column("subject", Text, nullable=False, index=True),
    *_notice_columns(),
    now_column("raised_at"),
    Column("resolved_at", DateTime(timezone=True)),
    Index("ix_finding_open", "scope", postgresql_where=text("resolved_at IS NULL")),
)

# `subject` is null where it is the result's own.
result_finding = Table(
    "result_finding",
    metadata,
    result_column(),
    *_notice_columns(),
    Column("subject", Text),
    Index("ix_result_finding_subject", "subject", postgresql_where=text("subject IS NOT NULL")),
)

_IS_OPEN = finding.c.resolved_at.is_(None)
_RESOLVE = finding.update().values(resolved_at=func.clock_timestamp())
_RESOLVE_SCOPE = _RESOLVE.where(_IS_OPEN, text("scope = :of_scope"))

# One that was undone has no date, and so joins nothing. A WHERE would make the planner expect
# almost no rows, and compare each with every finding.
_LAST_WORD = """SELECT DISTINCT ON (subject, code, severity, message, variable, duration_min)
       subject, code, severity, message, variable, duration_min, id, engineer, reason,
       CASE action WHEN 'acknowledged' THEN recorded_at END AS recorded_at
FROM crecida_store.acknowledgement
ORDER BY subject, code, severity, message, variable, duration_min, id DESC"""
_OF_RESULTS = """SELECT f.severity, f.code, {subject}, f.message, f.priority, t.variable,
       t.duration_min, r.created_at, f.message_parts, '-infinity'
FROM crecida_store.target t
JOIN crecida_store.result r ON r.id = t.result_id
JOIN crecida_store.result_finding f ON f.result_id = t.result_id"""
# A result's own findings and those about other subjects are apart, so that each can use an index.
# A trouble of a scope that ended and came back is news, so it counts `since` it was raised.
_OPEN = f"""
SELECT f.severity, f.code, f.subject, f.message, f.priority, f.variable, f.duration_min,
       f.raised_at, a.id IS NOT NULL AS acknowledged, a.engineer, a.reason, a.recorded_at{{parts}}
FROM (
SELECT severity, code, subject, message, priority, NULL::text AS variable,
       NULL::integer AS duration_min, raised_at, message_parts, raised_at AS since
FROM crecida_store.finding WHERE resolved_at IS NULL
UNION ALL
{_OF_RESULTS.format(subject="t.subject")} WHERE f.subject IS NULL
UNION ALL
{_OF_RESULTS.format(subject="f.subject")} WHERE f.subject IS NOT NULL
) f LEFT JOIN ({_LAST_WORD}) a
  ON (a.subject, a.code, a.severity, a.message) = (f.subject, f.code, f.severity, f.message)
 AND a.variable IS NOT DISTINCT FROM f.variable
 AND a.duration_min IS NOT DISTINCT FROM f.duration_min AND a.recorded_at >= f.since"""
OPEN_ROWS = _OPEN.format(parts=", f.message_parts")
MOST_PRESSING_FIRST = """
    ORDER BY array_position(ARRAY['error', 'warning', 'info'], severity), priority DESC,
             subject, message, variable, duration_min"""

VIEWS = (
    View(
        "findings",
        "Open findings: what could not be processed, and what deserves a reviewer's look.",
        _OPEN.format(parts=""),
        {
            "severity": "error (no result could be given), warning or info.",
            "code": "A stable name for the kind of finding.",
            "subject": "The file, source, station, pair, group or dam.",
            "message": "What was found and what to do, in English.",
            "priority": "0 to 1; within a severity, read the highest first.",
            "variable": "The variable, where the finding is about one.",
            "duration_min": "The duration, where the finding is about one.",
            "raised_at": "When it was raised.",
            "acknowledged": "True when an engineer has set it aside, until it changes.",
            "acknowledged_by": "That engineer.",
            "acknowledged_reason": "Their reason.",
            "acknowledged_at": "When they did.",
        },
    ),
)


def failure_scope(step: str, key: str) -> str:
    return f"{FAILURE_SCOPE}{step}:{key}"


def replace_findings(connection: Connection, scope: str, findings: Iterable[Finding]) -> None:
    replace_many(connection, {scope: findings})


def resolve_scope(connection: Connection, scope: str) -> None:
    connection.execute(_RESOLVE_SCOPE, {"of_scope": scope})


def replace_many(connection: Connection, scopes: Mapping[str, Iterable[Finding]]) -> None:
    """Make these the open findings of their scopes. One that still stands keeps its row."""
    if not scopes:
        return
    wanted = {
        (
            scope,
            storable(item.subject),
            item.notice.severity,
            item.notice.code,
            storable(str(item.notice.message)),
        ): item
        for scope, findings in scopes.items()
        for item in findings
    }
    c = finding.c
    query = select(c.id, c.scope, c.subject, c.severity, c.code, c.message)
    rows = connection.execute(query.where(_IS_OPEN, among(c.scope, scopes)))
    gone = [row.id for row in rows if wanted.pop(tuple(row[1:]), None) is None]
    if gone:
        connection.execute(_RESOLVE.where(among(c.id, gone)))
    if wanted:
        new = [(*key[:2], *_cells(item.notice)) for key, item in wanted.items()]
        copy_rows(connection, finding, ("scope", "subject", *_NOTICE_COLUMNS), new)


def close_findings(
    connection: Connection, prefix: str, codes: Collection[str], raised_before: datetime
) -> None:
    c = finding.c
    old = c.scope.startswith(prefix), c.code.in_(codes), c.raised_at < raised_before
    connection.execute(_RESOLVE.where(_IS_OPEN, *old))


def open_scopes(connection: Connection, prefix: str) -> set[str]:
    c = finding.c
    query = select(c.scope).where(_IS_OPEN, c.scope.startswith(prefix, autoescape=True))
    return set(connection.scalars(query))


def findings_of_scope(connection: Connection, scope: str) -> list[Finding]:
    c = finding.c
    query = select(finding).where(_IS_OPEN, c.scope == scope).order_by(c.subject)
    return [Finding(row.subject, _notice(row)) for row in connection.execute(query)]


def save_result_notices(connection: Connection, result_id: int, notices: Iterable[Notice]) -> None:
    if rows := [(result_id, *_cells(notice)) for notice in notices]:
        copy_rows(connection, result_finding, ("result_id", *_NOTICE_COLUMNS), rows)


def save_result_findings(connection: Connection, result_id: int, items: Iterable[Finding]) -> None:
    if rows := [(result_id, item.subject, *_cells(item.notice)) for item in items]:
        copy_rows(connection, result_finding, ("result_id", "subject", *_NOTICE_COLUMNS), rows)


def result_notices(connection: Connection, result_id: int) -> tuple[Notice, ...]:
    c = result_finding.c
    query = select(result_finding).where(c.result_id == result_id)
    return tuple(map(_notice, connection.execute(query.order_by(c.priority.desc(), c.message))))


def scoped_findings(connection: Connection, subjects: Collection[str]) -> list[Finding]:
    """Open findings about these subjects' data and settings, as opposed to their results."""
    c = finding.c
    of_data = ~c.scope.startswith(FAILURE_SCOPE)
    query = select(finding).where(_IS_OPEN, c.subject.in_(subjects), of_data)
    rows = connection.execute(query.order_by(c.priority.desc(), c.message))
    return [Finding(row.subject, _notice(row)) for row in rows]


def open_findings(
    connection: Connection,
    subjects: Collection[str] | None = None,
    *,
    severities: Collection[Severity] = ("error", "warning", "info"),
    limit: int | None = None,
    acknowledged: bool = True,
) -> list[Finding]:
    """Most pressing first. `acknowledged=False` leaves out those that an engineer set aside."""
    query = text(f"""
        SELECT * FROM ({OPEN_ROWS}) f
        WHERE severity = ANY(:severities) {"" if subjects is None else "AND subject = ANY(:names)"}
              {"" if acknowledged else "AND NOT acknowledged"}
        {MOST_PRESSING_FIRST} LIMIT :limit""")
    values = {"severities": list(severities), "names": list(subjects or ()), "limit": limit}
    return [finding_of(row) for row in connection.execute(query, values)]


def finding_of(row: Any) -> Finding:
    """From a row of `OPEN_ROWS`."""
    return Finding(row.subject, about_series(_notice(row), row.variable, row.duration_min))


def pressing_messages(connection: Connection) -> dict[str, Message]:
    """Those of the open errors and warnings, by their text in the view."""
    query = text(f"SELECT message, message_parts FROM ({OPEN_ROWS}) f WHERE severity <> 'info'")
    return {words: from_plain(parts) for words, parts in connection.execute(query)}


def about_series(notice: Notice, variable: str | None, duration_min: int | None) -> Notice:
    """The notice led by its variable and duration, for where no column shows them."""
    if variable is None:
        return notice
    if duration_min is None:
        message = Message("({variable}) {words}", variable=variable, words=notice.message)
    else:
        message = Message(
            "({variable}, {minutes} min) {words}",
            variable=variable,
            minutes=duration_min,
            words=notice.message,
        )
    return replace(notice, message=message)


def _notice(row: Any) -> Notice:
    return Notice(row.severity, row.code, from_plain(row.message_parts), row.priority)


def _cells(notice: Notice) -> tuple[Any, ...]:
    message = notice.message.map_text(storable)
    return (notice.severity, notice.code, str(message), to_plain(message), float(notice.priority))


def storable(words: str) -> str:
    """A finding may quote a damaged file or file name; PostgreSQL takes no NUL or surrogate."""
    return words.replace("\0", "\\0").encode(errors="backslashreplace").decode()
