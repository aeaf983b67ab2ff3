"""The due times that wait for a cycle. They live in the database, so each is served once however
many services run, and none is lost when one is killed."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import Connection, func, select
from sqlalchemy.dialects.postgresql import insert

from crecida.store.service.tables import schedule, tick

FILES = "files"

_MOST_DUE_TIMES = 10_000
_LARGEST_CLOCK_LAG = timedelta(hours=1)
_NextDue = Callable[[str, datetime], datetime]  # of a cron expression, after a time


@dataclass(frozen=True)
class Tick:
    id: int
    schedule: str
    due_at: datetime


def enqueue_due(
    connection: Connection, schedules: Mapping[str, str], next_due: _NextDue, now: datetime
) -> None:
    """Add one tick for each schedule that has fallen due, once or many times, since last asked."""
    c = schedule.c
    for name, cron in sorted(schedules.items()):
        latest = {"cron": cron, "next_due_at": next_due(cron, now)}
        first_time = insert(schedule).values(name=name, enqueued_through=now, **latest)
        connection.execute(first_time.on_conflict_do_nothing())
        row = connection.execute(select(schedule).where(c.name == name).with_for_update()).one()
        # Not recomputed from `cron`: an edited schedule owes nothing for the time before the edit.
        if row.next_due_at <= now:
            due_times = _count_due_times(row.cron, next_due, row.next_due_at, now)
            add_tick(connection, name, row.next_due_at, due_times)
        # A service whose clock lags must not turn this back, but a clock that was put right must.
        if not now <= row.enqueued_through <= now + _LARGEST_CLOCK_LAG:
            connection.execute(
                schedule.update().where(c.name == name).values(enqueued_through=now, **latest)
            )
    connection.execute(schedule.delete().where(c.name.not_in(schedules)))


def _count_due_times(cron: str, next_due: _NextDue, first: datetime, now: datetime) -> int:
    count, due = 1, first
    with suppress(ValueError):  # stored by a release that let a malformed expression through
        while count < _MOST_DUE_TIMES and (due := next_due(cron, due)) <= now:
            count += 1
    return count


def add_tick(connection: Connection, name: str, due_at: datetime, due_times: int = 1) -> None:
    connection.execute(tick.insert().values(schedule=name, due_at=due_at, due_times=due_times))


def waiting_ticks(connection: Connection) -> list[Tick]:
    c = tick.c
    query = select(c.id, c.schedule, c.due_at).where(c.finished_at.is_(None)).order_by(c.id)
    return [Tick(*row) for row in connection.execute(query)]


def mark_started(connection: Connection, ticks: Sequence[Tick]) -> None:
    unstarted = tick.c.started_at.is_(None) & tick.c.finished_at.is_(None)
    these = tick.update().where(unstarted, tick.c.id <= ticks[-1].id)
    connection.execute(these.values(started_at=func.now()))


def mark_finished(connection: Connection, ticks: Sequence[Tick], run_id: int) -> None:
    served = tick.c.id == func.any([item.id for item in ticks])
    connection.execute(tick.update().where(served).values(finished_at=func.now(), run_id=run_id))
