"""The register of issued reports, and what the network summary reads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, func, select, text

from crecida.store.results.tables import report, report_basis

_NETWORK_STATE = text("""
    SELECT md5(string_agg(part, ' ' ORDER BY part)) FROM (
        SELECT concat_ws(':', result_id, pending, blocked) FROM crecida_store.target
        WHERE step NOT IN ('report', 'summary')
        UNION ALL SELECT 'report ' || max(id) FROM crecida_store.report WHERE kind <> 'network'
        UNION ALL SELECT 'finding ' || id FROM crecida_store.finding WHERE resolved_at IS NULL
    ) AS state (part)""")
_FILES = text("""SELECT id, f.* FROM crecida_store.report r,
                 LATERAL (VALUES ('content', r.path), ('tables', r.tables_path)) f (part, path)
                 WHERE f.path IS NOT NULL ORDER BY 1, 2""")
_STALE = text("""SELECT subject, step, max(computed_at) FROM crecida.results WHERE stale
                 GROUP BY 1, 2 ORDER BY 1, 2""")
_LINKS = text("""SELECT subject, kind, path FROM crecida.reports
                 WHERE latest AND kind NOT IN ('dam', 'network') ORDER BY 2, 1""")


@dataclass(frozen=True)
class Previous:
    """The newest report of a subject. `facts` is what the next one is compared with."""

    number: int
    code: str
    path: str
    content_digest: str
    facts: Mapping[str, Any]
    version: str
    created_at: datetime


def latest_report(connection: Connection, key: str) -> Previous | None:
    c = report.c
    query = select(
        func.count().over(), c.code, c.path, c.content_digest, c.facts, c.version, c.created_at
    )
    row = connection.execute(query.where(c.key == key).order_by(c.id.desc()).limit(1)).first()
    return Previous(*row) if row else None


def save_report(connection: Connection, row: Mapping[str, Any], result_ids: Sequence[int]) -> None:
    report_id = connection.execute(report.insert().returning(report.c.id), row).scalar_one()
    if basis := [{"report_id": report_id, "result_id": each} for each in result_ids]:
        connection.execute(report_basis.insert(), basis)


def list_files(connection: Connection) -> Sequence[Any]:
    """Of each report and its tables: the id, the column that holds the bytes, and the path."""
    return connection.execute(_FILES).all()


def load_file(connection: Connection, report_id: int, column: str) -> bytes:
    return bytes(connection.scalars(select(report.c[column]).where(report.c.id == report_id)).one())


def network_state(connection: Connection) -> str | None:
    """Changes whenever anything that the summary shows may have. None for an empty network."""
    return connection.scalars(_NETWORK_STATE).one_or_none()


def stale_results(connection: Connection) -> Sequence[Any]:
    return connection.execute(_STALE).all()


def other_reports(connection: Connection) -> Sequence[Any]:
    """The latest of each station, gauge and pair."""
    return connection.execute(_LINKS).all()


def count_stations(connection: Connection) -> int:
    return int(connection.scalar(text("SELECT count(*) FROM crecida.stations")))
