"""The open findings that nobody has acknowledged, counted without reading their messages."""

from dataclasses import dataclass

from sqlalchemy import Connection, text

from crecida.store.findings import OPEN_ROWS

# The sum of hashes changes with any finding, and needs no order.
_COUNTS = text(f"""
    WITH open AS MATERIALIZED (
        SELECT severity, code, subject, priority,
               ('x' || left(md5(ROW(subject, message, variable, duration_min)::text), 15)
               )::bit(60)::bigint AS hash
        FROM ({OPEN_ROWS}) f WHERE NOT acknowledged),
    kinds AS (
        SELECT severity, code, count(*) AS count, sum(hash)::text AS hash,
               array_agg(subject ORDER BY priority DESC, subject COLLATE "C") AS subjects
        FROM open GROUP BY 1, 2)
    SELECT severity, code, count, hash, NULL AS subject,
           CASE severity WHEN 'error' THEN subjects ELSE subjects[1 : :examples] END AS subjects
    FROM kinds
    UNION ALL
    SELECT NULL, NULL, count(*), NULL, subject, NULL FROM open WHERE severity <> 'info'
    GROUP BY subject""")


@dataclass(frozen=True)
class FindingCounts:
    by_kind: dict[tuple[str, str], int]  # by severity and code
    warnings: dict[str, int]  # by subject, with the errors
    urgent_subjects: set[str]  # of every error, and of the most urgent of each other kind
    state: list[tuple[str, str, str]]  # changes with any finding


def count_findings(connection: Connection, examples: int) -> FindingCounts:
    rows = connection.execute(_COUNTS, {"examples": examples}).all()
    kinds = [row for row in rows if row.code is not None]
    return FindingCounts(
        {(row.severity, row.code): row[2] for row in kinds},
        {row.subject: row[2] for row in rows if row.code is None},
        {subject for row in kinds for subject in row.subjects},
        sorted((row.severity, row.code, row.hash) for row in kinds),
    )
