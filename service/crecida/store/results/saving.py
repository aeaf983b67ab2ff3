"""Saves a result, its rows and its target's new state, in one statement.

A nation has 30,000 small results, and a round trip to the database costs as much as a fit.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection

from crecida import __version__
from crecida.store import codec
from crecida.store.findings import save_result_notices
from crecida.store.results.rows import ResultRows
from crecida.store.results.targets import Target
from crecida_analysis.messages import Notice

_RESULT = """
    made AS (
        INSERT INTO crecida_store.result (step, key, subject, variable, duration_min, fingerprint,
                                          inputs, payload, payload_digest, version)
        VALUES (%s, %s, %s, %s, %s::integer, %s, %s::jsonb, %b, %s, %s) RETURNING id, step, key),
    used AS (INSERT INTO crecida_store.result_use (result_id) SELECT id FROM made),
    done AS (
        UPDATE crecida_store.target t SET pending = false, result_id = made.id
        FROM made WHERE t.step = made.step AND t.key = made.key)"""
# If a crash loses the last commits, they are lost whole and computed again.
_ID = "SELECT id, set_config('synchronous_commit', 'off', true) FROM made"


def save_result(
    connection: Connection,
    of: Target,
    payload: Any,
    notices: Sequence[Notice],
    rows: Mapping[ResultRows, Sequence[Mapping[str, Any]]],
) -> int:
    """Makes it the target's current result, and returns its id."""
    data = None if payload is None else codec.encode(payload)
    said = "\n".join(str(notice.message) for notice in notices).encode()
    digest = hashlib.sha256((data or b"") + said).hexdigest()[:32]
    tables = tuple(table for table, own in rows.items() if own)
    values = (
        *(of.step, of.key, of.subject, of.variable, of.duration_min, of.fingerprint),
        *(json.dumps(of.inputs), data, digest, __version__),
        *(table.as_json(rows[table]) for table in tables),
    )
    result_id: int = connection.exec_driver_sql(_statement(tables), values).scalar_one()
    save_result_notices(connection, result_id, notices)
    return result_id


@cache
def _statement(tables: tuple[ResultRows, ...]) -> str:
    parts = [_RESULT]
    for number, rows in enumerate(tables):
        name = rows.table.fullname
        fields = ", ".join(f'r."{column.name}"' for column in list(rows.table.c)[1:])
        columns = ", ".join(f'"{column.name}"' for column in rows.table.c)
        parts.append(
            f"rows{number} AS (INSERT INTO {name} ({columns}) SELECT made.id, {fields}"
            f" FROM made, json_populate_recordset(NULL::{name}, %s::json) r)"
        )
    return f"WITH {', '.join(parts)} {_ID}"
