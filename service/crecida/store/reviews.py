"""Who approved or rejected which report of a dam, and what has changed since.

Rows are only ever added: a trigger refuses anything else. A report and the results behind it are
never pruned, so what was approved is read from them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, TypeAlias, get_args

from sqlalchemy import (
    BigInteger,
    CheckConstraint,
    Column,
    Connection,
    ForeignKey,
    Table,
    Text,
    text,
)

from crecida.settings.sections.operations import AlertSettings
from crecida.store.results.documents import load_document, save_document
from crecida.store.schema import View, id_column, metadata, now_column

Decision: TypeAlias = Literal["approved", "rejected"]
State: TypeAlias = Literal["rejected", "changed", "awaiting", "approved"]
STATES: tuple[State, ...] = get_args(State)

_MATERIAL = "material level change"

review = Table(
    "review",
    metadata,
    id_column(),
    Column("report_id", BigInteger, ForeignKey("report.id"), nullable=False, index=True),
    Column("sha256", Text, nullable=False),
    Column("reviewer", Text, nullable=False),
    Column("decision", Text, nullable=False),
    Column("note", Text),
    now_column("decided_at"),
    CheckConstraint("decision IN ('approved', 'rejected')"),
    CheckConstraint("reviewer <> ''"),
)

VIEWS = (
    View(
        "reviews",
        "Every decision on a dam's report. None is changed or pruned.",
        """
SELECT r.subject, r.path, v.reviewer, v.decision, v.note, v.decided_at,
       EXISTS (SELECT FROM crecida_store.report later WHERE later.key = r.key AND later.id > r.id)
       OR EXISTS (SELECT FROM crecida_store.review later WHERE later.report_id = v.report_id
                  AND later.id > v.id AND later.decision <> v.decision),
       v.sha256, r.code, r.facts ->> 'verdict'
FROM crecida_store.review v JOIN crecida_store.report r ON r.id = v.report_id""",
        {
            "dam": "The dam's id.",
            "report": "The report's file, relative to the workspace.",
            "reviewer": "Who decided, as they gave their name.",
            "decision": "approved or rejected.",
            "note": "Their note; null if they gave none.",
            "decided_at": "When it was recorded.",
            "superseded": "True once the dam has a newer report, or a later decision reversed it.",
            "sha256": "Checksum of the report that was decided on, as issued.",
            "report_id": "The id printed on its every page.",
            "verdict": "The verdict that it gives.",
        },
    ),
)


def _assessment(name: str, report: str) -> str:
    """Joins the dam's result behind a report."""
    return f"""LEFT JOIN LATERAL (
        SELECT x.id, x.payload_digest FROM crecida_store.report_basis b
        JOIN crecida_store.result x ON x.id = b.result_id AND x.step = 'dam'
        WHERE b.report_id = {report}) {name} ON true"""


_DAMS = """
    FROM crecida_store.target t
    JOIN LATERAL (SELECT id, code, path, sha256, facts FROM crecida_store.report
                  WHERE key = 'dam/' || t.key ORDER BY id DESC LIMIT 1) latest ON true
    LEFT JOIN crecida_store.result x ON x.id = t.result_id"""
_STATES = text(f"""
    SELECT t.subject AS dam, t.pending OR t.blocked AS stale, v.*,
           v.sha256 <> latest.sha256 AS reissued,
           x.payload_digest IS DISTINCT FROM basis.payload_digest AS reassessed,
           was.verdict AS verdict_was, was.reservations AS reservations_was,
           was.design_level_m AS level_was_m, was.highest_credible_level_m AS credible_was_m,
           s.verdict, s.reservations, s.design_level_m, s.highest_credible_level_m
    {_DAMS}
    LEFT JOIN (SELECT DISTINCT ON (r.key) r.key, v.* FROM crecida_store.review v
               JOIN crecida_store.report r ON r.id = v.report_id
               ORDER BY r.key, v.id DESC) v ON v.key = 'dam/' || t.key
    {_assessment("basis", "v.report_id")}
    LEFT JOIN crecida_store.dam_safety was ON was.result_id = basis.id AND was.scenario = 'base'
    LEFT JOIN crecida_store.dam_safety s ON s.result_id = x.id AND s.scenario = 'base'
    WHERE t.step = 'dam' ORDER BY t.subject""")
_LATEST = text(f"""
    SELECT latest.id, latest.code, latest.path, latest.sha256,
           CASE WHEN s.reservations IS NULL THEN latest.facts ->> 'verdict'
                ELSE 'with_reservations' END AS verdict, t.pending OR t.blocked AS stale,
           (latest.facts ->> 'stale')::boolean
               OR x.payload_digest IS DISTINCT FROM basis.payload_digest AS outdated
    {_DAMS}
    {_assessment("basis", "latest.id")}
    LEFT JOIN crecida_store.dam_safety s ON s.result_id = basis.id AND s.scenario = 'base'
    WHERE t.step = 'dam' AND t.subject = :dam""")


@dataclass(frozen=True)
class ReviewState:
    """`changed` is since the approval. The reviewer, the date and the note are those of the last
    decision: a dam that awaits review has them only if an earlier report was rejected.

    The verdicts set a pass with reservations apart. `level_change_m` is None where either design
    level is unknown, or means only "over the crest".
    """

    state: State
    reviewer: str | None = None
    decided_at: datetime | None = None
    note: str | None = None
    approved_verdict: str | None = None
    level_change_m: float | None = None
    material: bool = False
    verdict: str | None = None  # now, if it was approved
    stale: bool = False


def review_states(connection: Connection) -> dict[str, ReviewState]:
    """By id, for each dam of the network that has a report."""
    material_m = _material_level_change_m(connection)
    return {row.dam: _state(row, material_m) for row in connection.execute(_STATES)}


def _state(row: Any, material_m: float) -> ReviewState:
    if row.decision is None:
        return ReviewState("awaiting")
    decided = row.reviewer, row.decided_at, row.note
    if row.decision == "rejected":
        return ReviewState("awaiting" if row.reissued else "rejected", *decided)
    was = _standing(row.verdict_was, row.reservations_was)
    now = _standing(row.verdict, row.reservations)
    if not (row.reissued or row.reassessed or row.stale):
        return ReviewState("approved", *decided, was, verdict=now)
    change_m, moved = None, False
    if row.level_was_m is not None and row.design_level_m is not None:
        was_over = row.level_was_m > _or_infinity(row.credible_was_m)
        is_over = row.design_level_m > _or_infinity(row.highest_credible_level_m)
        difference_m = row.design_level_m - row.level_was_m
        moved = abs(difference_m) > material_m and not (was_over and is_over)
        change_m = None if was_over or is_over else difference_m
    material = moved or was != now or (row.stale and row.verdict == "within_name")
    return ReviewState("changed", *decided, was, change_m, material, now, row.stale)


def _standing(verdict: str | None, reservations: str | None) -> str:
    return "with_reservations" if reservations else verdict or "undetermined"


def _or_infinity(level_m: float | None) -> float:
    return math.inf if level_m is None else level_m


def count_states(states: dict[str, ReviewState]) -> dict[str, int]:
    return {name: sum(each.state == name for each in states.values()) for name in STATES}


def register_material_change(connection: Connection, settings: AlertSettings) -> None:
    """For workers and monitors, which have no workspace."""
    save_document(connection, _MATERIAL, settings.material_level_change_m)


def _material_level_change_m(connection: Connection) -> float:
    stored_m = load_document(connection, _MATERIAL)
    return AlertSettings().material_level_change_m if stored_m is None else float(stored_m)


def reviews_digest(connection: Connection) -> str:
    """Changes with any review or acknowledgement, and with what counts as a material change."""
    counts = text("""SELECT (SELECT count(*) FROM crecida_store.review),
                            (SELECT count(*) FROM crecida_store.acknowledgement)""")
    reviews, acknowledgements = connection.execute(counts).one()
    return f"{reviews} {acknowledgements} {_material_level_change_m(connection) if reviews else ''}"


def network_dams(connection: Connection) -> list[str]:
    query = text("SELECT subject FROM crecida_store.target WHERE step = 'dam' ORDER BY 1")
    return list(connection.scalars(query))


def report_to_review(connection: Connection, dam: str) -> Any:
    """The dam's latest, if it has one. It is `outdated` when the results have moved on."""
    return connection.execute(_LATEST, {"dam": dam}).first()


def dam_reports(connection: Connection, dam: str) -> Sequence[Any]:
    """The newest first."""
    query = text("""
        SELECT r.id, r.code, r.path, r.sha256, octet_length(r.content) AS size_bytes
        FROM crecida_store.target t JOIN crecida_store.report r ON r.key = 'dam/' || t.key
        WHERE t.step = 'dam' AND t.subject = :dam ORDER BY r.id DESC""")
    return connection.execute(query, {"dam": dam}).all()


def save_review(
    connection: Connection, report: Any, reviewer: str, decision: Decision, note: str | None
) -> None:
    said = {"reviewer": reviewer, "decision": decision, "note": note}
    connection.execute(review.insert().values(report_id=report.id, sha256=report.sha256, **said))


def review_history(connection: Connection) -> list[dict[str, Any]]:
    query = text("SELECT * FROM crecida.reviews ORDER BY decided_at")
    return [dict(row) for row in connection.execute(query).mappings()]
