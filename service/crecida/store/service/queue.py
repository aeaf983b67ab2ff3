"""The procrastinate queue, as the cycle and the workers' supervisors see it.

A job is one attempt at one task. A job that succeeds is deleted; one that does not is marked
`failed` with its setback, and the cycle decides whether to try again. A retry is a new job, so a
worker that was given up for lost and then returns cannot disturb it.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any, Literal, TypeAlias

import psycopg
from sqlalchemy import Connection, text

from crecida import __version__
from crecida.store.database import session_settings

# A worker of another release would store its own numbers under this release's fingerprints.
QUEUE_NAME = f"crecida-{__version__}"
JOB_NAME = "crecida.task"
_USE_SCHEMA = "SET LOCAL search_path = crecida_queue; SET LOCAL synchronous_commit = off"

Cause: TypeAlias = Literal["error", "disk_full", "time_limit", "died", "lost", "stopped"]


@dataclass(frozen=True)
class Attempt:
    step: str
    subject: str
    time_limit_s: float
    number: int = 1


@dataclass(frozen=True)
class Setback:
    cause: Cause
    detail: str = ""


async def configure_worker_session(connection: psycopg.AsyncConnection[Any]) -> None:
    await connection.set_autocommit(True)
    await connection.execute(session_settings(connection.info.server_version))
    # The queue need not survive a crash of the database: the next cycle plans afresh.
    await connection.execute(_USE_SCHEMA.replace("SET LOCAL", "SET").encode())


def enqueue(
    connection: Connection, attempts: Sequence[Attempt], delay: timedelta | None = None
) -> None:
    connection.exec_driver_sql(_USE_SCHEMA)
    connection.execute(
        text("""
            SELECT procrastinate_defer_jobs_v1(ARRAY(
                SELECT (:queue, :name, 0, NULL, NULL, args,
                        now() + CAST(:delay AS interval))::procrastinate_job_to_defer_v1
                FROM jsonb_array_elements(CAST(:attempts AS jsonb)) AS args
            ))"""),
        {
            "queue": QUEUE_NAME,
            "name": JOB_NAME,
            "delay": delay,
            "attempts": json.dumps([{"attempt": asdict(attempt)} for attempt in attempts]),
        },
    )
    if len(attempts) > 200:  # or each fetch is planned for an empty table, and sorts all of it
        connection.exec_driver_sql("ANALYZE procrastinate_jobs, procrastinate_events")


def count_jobs(connection: Connection) -> dict[str, int]:
    query = text("SELECT status, count(*) FROM crecida_queue.procrastinate_jobs GROUP BY status")
    return dict(connection.execute(query).all())


def count_workers(connection: Connection, timeout_s: float) -> int:
    query = text("""
        SELECT count(*) FROM crecida_queue.procrastinate_workers
        WHERE last_heartbeat >= now() - make_interval(secs => :timeout_s)""")
    return int(connection.execute(query, {"timeout_s": timeout_s}).scalar_one())


def take_failed(connection: Connection) -> list[tuple[Attempt, Setback]]:
    connection.exec_driver_sql(_USE_SCHEMA)
    taken = text("DELETE FROM procrastinate_jobs WHERE status = 'failed' RETURNING args")
    return [
        (Attempt(**args["attempt"]), Setback(**args.get("setback", {"cause": "lost"})))
        for args in connection.scalars(taken)
    ]


def clear(connection: Connection) -> None:
    """Only the holder of the cycle lock enqueues, so anything it finds is a dead cycle's."""
    connection.exec_driver_sql(_USE_SCHEMA)
    connection.execute(text("DELETE FROM procrastinate_jobs"))


def note_setback(connection: Connection, worker_id: int, setback: Setback) -> None:
    """Say why this worker's job is about to fail."""
    connection.exec_driver_sql(_USE_SCHEMA)
    connection.execute(
        text("""
            UPDATE procrastinate_jobs SET args = CAST(:note AS jsonb) || args
            WHERE worker_id = :worker AND status = 'doing'"""),
        {"worker": worker_id, "note": json.dumps({"setback": asdict(setback)})},
    )


def retire_worker(connection: Connection, worker_id: int, setback: Setback) -> None:
    note_setback(connection, worker_id, setback)
    connection.execute(text("DELETE FROM procrastinate_workers WHERE id = :id"), {"id": worker_id})
    _fail_orphans(connection)


def retire_silent_workers(connection: Connection, timeout_s: float) -> None:
    connection.exec_driver_sql(_USE_SCHEMA)
    connection.execute(
        text("""
            DELETE FROM procrastinate_workers
            WHERE last_heartbeat < now() - make_interval(secs => :timeout_s)"""),
        {"timeout_s": timeout_s},
    )
    _fail_orphans(connection)


def _fail_orphans(connection: Connection) -> None:
    connection.execute(
        text("""
            UPDATE procrastinate_jobs SET status = 'failed'
            WHERE status = 'doing' AND worker_id IS NULL""")
    )
