"""What the unattended service remembers: its schedules, their ticks, and alerts."""

from collections.abc import Iterable, Mapping

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    DateTime,
    Index,
    Integer,
    Table,
    Text,
    func,
    select,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB, insert

from crecida.store.schema import View, id_column, metadata

schedule = Table(
    "schedule",
    metadata,
    Column("name", Text, primary_key=True),
    Column("cron", Text, nullable=False),
    Column("enqueued_through", DateTime(timezone=True), nullable=False),
    Column("next_due_at", DateTime(timezone=True), nullable=False),
)

tick = Table(
    "tick",
    metadata,
    id_column(),
    Column("schedule", Text, nullable=False),
    Column("due_at", DateTime(timezone=True), nullable=False),
    Column("due_times", Integer, nullable=False),
    Column("started_at", DateTime(timezone=True)),
    Column("finished_at", DateTime(timezone=True)),
    Column("run_id", BigInteger),
)
Index("tick_waiting", tick.c.id, postgresql_where=tick.c.finished_at.is_(None))

last_seen = Table(
    "last_seen",
    metadata,
    Column("topic", Text, primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("state", Text, nullable=False),
)

alert = Table(
    "alert",
    metadata,
    id_column(),
    Column("event", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("message", Text, nullable=False),
    Column("message_parts", JSONB, nullable=False),
    Column("raised_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
    Column("delivered_to", ARRAY(Text), nullable=False, server_default="{}"),
    Column("settled_at", DateTime(timezone=True)),
)

VIEWS = (
    View(
        "schedules",
        "The schedules that `crecida serve` last read from the settings.",
        "SELECT name, cron, next_due_at FROM crecida_store.schedule",
        {
            "schedule": "`cycle`, or `source:` and the name of a source with its own schedule.",
            "cron": "The cron expression, read in the agency's time zone.",
            "next_due_at": "When it is next due. A time in the past means no service is running.",
        },
    ),
    View(
        "ticks",
        "Each time that a cycle fell due, and how late it started.",
        """
        SELECT schedule, due_at, due_times, started_at,
               extract(epoch FROM started_at - due_at)::double precision, finished_at, run_id
        FROM crecida_store.tick
        """,
        {
            "schedule": "As in `schedules`, or `files` when a changed file started the cycle.",
            "due_at": "When it fell due; the earliest, if several due times were missed.",
            "due_times": "How many due times this tick stands for, counted up to 10,000.",
            "started_at": "When its cycle was first tried; null while it waits.",
            "late_s": "Seconds from `due_at` to `started_at`.",
            "finished_at": "When its cycle succeeded; null until then.",
            "run_id": "That cycle's `id` in `runs`. Ticks that waited together share a run.",
        },
    ),
    View(
        "alerts",
        "Changes for the worse, one row per change, whether or not anyone is set to be told.",
        """
        SELECT raised_at, event, subject, message, cardinality(delivered_to), settled_at IS NULL
        FROM crecida_store.alert
        """,
        {
            "raised_at": "When the change was noticed.",
            "event": "The kind of change, as in `events` of `[alerts]`.",
            "subject": "The dam, station or source; `cycle` or `dams` for the whole network.",
            "message": "What happened, in English.",
            "deliveries": "How many addresses have accepted it.",
            "waiting": "True while an address has yet to accept it; it is tried after each cycle.",
        },
    ),
)


def first_seen(connection: Connection, topic: str, subjects: Iterable[str]) -> list[str]:
    """Those that the topic has never had. They are remembered for good."""
    if not (rows := [{"topic": topic, "subject": each, "state": "seen"} for each in subjects]):
        return []
    added = insert(last_seen).on_conflict_do_nothing().returning(last_seen.c.subject)
    new = set(connection.scalars(added, rows))
    return [row["subject"] for row in rows if row["subject"] in new]


def exchange(connection: Connection, topic: str, states: Mapping[str, str]) -> dict[str, str]:
    """Remember the topic's present states, by subject, and return those remembered before."""
    c = last_seen.c
    connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(f"crecida {topic}"))))
    rows = connection.execute(select(c.subject, c.state).where(c.topic == topic))
    before = {row.subject: row.state for row in rows}
    if outdated := [subject for subject in before if states.get(subject) != before[subject]]:
        connection.execute(
            last_seen.delete().where(c.topic == topic, c.subject == func.any(outdated))
        )
    if new := [
        {"topic": topic, "subject": subject, "state": state}
        for subject, state in states.items()
        if before.get(subject) != state
    ]:
        connection.execute(last_seen.insert(), new)
    return before
