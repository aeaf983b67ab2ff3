"""Reads results back."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Connection, select

from crecida.store import codec
from crecida.store.findings import result_notices
from crecida.store.results.tables import result, target
from crecida_analysis.messages import Notice

Payload = TypeVar("Payload", covariant=True)
NO_CONTENT = hashlib.sha256().hexdigest()[:32]  # the digest of a result with no payload or notice


@dataclass(frozen=True)
class Stored(Generic[Payload]):
    id: int
    step: str
    subject: str
    variable: str | None
    duration_min: int | None
    inputs: Mapping[str, Any]
    payload: Payload
    payload_digest: str

    def notices(self, connection: Connection) -> tuple[Notice, ...]:
        return result_notices(connection, self.id)


def load_results(connection: Connection, fingerprints: Collection[str]) -> dict[str, Stored[Any]]:
    """The newest result of each fingerprint that has one."""
    query = select(result).where(result.c.fingerprint.in_(fingerprints)).order_by(result.c.id)
    rows = {row.fingerprint: row for row in connection.execute(query)}
    return {fingerprint: _stored(row) for fingerprint, row in rows.items()}


def load_current(connection: Connection, steps: Collection[str]) -> dict[str, Stored[Any]]:
    """The current result of each target of these steps, stale or not, by step and key."""
    t = target.c
    query = select(result).where(t.step.in_(steps), t.result_id == result.c.id)
    rows = {f"{row.step}/{row.key}": row for row in connection.execute(query)}
    return {name: _stored(rows[name]) for name in sorted(rows)}


def list_current(connection: Connection, steps: Collection[str]) -> Sequence[Any]:
    """Each current result's subject, duration_min, fingerprint, version, staleness and step."""
    t, r = target.c, result.c
    stale = (t.pending | t.blocked).label("stale")
    query = select(t.subject, t.duration_min, r.fingerprint, r.version, stale, t.step)
    return connection.execute(query.where(t.step.in_(steps), t.result_id == r.id)).all()


def _stored(row: Any) -> Stored[Any]:
    payload = None if row.payload is None else codec.decode(row.payload)
    about = (row.step, row.subject, row.variable, row.duration_min)
    return Stored(row.id, *about, row.inputs, payload, row.payload_digest)
