"""Put one stage's tasks on the queue and see each of them finished, or given up as a finding."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import accumulate

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from crecida.operations.workers.batches import first_attempts, is_batch, one_by_one
from crecida.operations.workers.progress import progress_bar
from crecida.pipeline.tasks import Task
from crecida.settings.sections.operations import ServiceSettings
from crecida.store.locks import confirm_locks
from crecida.store.service import queue
from crecida_analysis.messages import CrecidaError, Message

logger = logging.getLogger(__name__)

_ROUND_S = 1.0
_RETRY_DELAY_S = 0.25  # doubled at each attempt


@dataclass(frozen=True)
class Dispatcher:
    engine: Engine
    limits: ServiceSettings
    tend_workers: Callable[[int], None]
    """Called often, with the number of tasks left."""
    record_failure: Callable[[Engine, Task, Message], None]

    def __call__(self, tasks: Sequence[Task]) -> None:
        attempts = first_attempts(tasks, self.limits.task_time_limit_s)
        # Jobs are taken in order, so those that are left are the last ones.
        in_last = [0, *accumulate(len(one_by_one(attempt)) for attempt in reversed(attempts))]
        confirm_locks()
        with self.engine.connect() as connection:
            try:
                queue.clear(connection)
                queue.enqueue(connection, attempts)
                connection.commit()
                with progress_bar(tasks) as show_left:
                    self._wait(connection, in_last, show_left)
            except BaseException:
                connection.invalidate()
                with suppress(DBAPIError), self.engine.begin() as another:
                    queue.clear(another)
                raise

    def _wait(
        self, connection: Connection, in_last: Sequence[int], show_left: Callable[[int], None]
    ) -> None:
        next_round = time.monotonic() + _ROUND_S
        warn_after = time.monotonic() + self.limits.worker_timeout_s
        while jobs := queue.count_jobs(connection):
            if "failed" in jobs:
                for attempt, setback in queue.take_failed(connection):
                    self._retry_or_give_up(connection, attempt, setback)
            if time.monotonic() >= next_round:
                next_round = time.monotonic() + _ROUND_S
                confirm_locks()
                queue.retire_silent_workers(connection, self.limits.worker_timeout_s)
            connection.commit()
            left = in_last[min(sum(jobs.values()), len(in_last) - 1)]
            if "doing" in jobs:
                warn_after = time.monotonic() + self.limits.worker_timeout_s
            elif time.monotonic() > warn_after:
                warn_after = time.monotonic() + 600
                _warn_of_no_worker(left)
            self.tend_workers(left)
            show_left(left)
            # Prompt near the end of a stage, and no burden on the cores in the middle of one.
            time.sleep(min(0.02 + 0.002 * left, 0.5))

    def _retry_or_give_up(
        self, connection: Connection, attempt: queue.Attempt, setback: queue.Setback
    ) -> None:
        if setback.cause == "disk_full":
            raise CrecidaError(
                "disk_full",
                Message(
                    "The database's disk is full. Nothing was lost; free some space. PostgreSQL"
                    " said: {said}",
                    said=setback.detail,
                ),
            )
        if setback.cause == "stopped" or is_batch(attempt):
            queue.enqueue(connection, one_by_one(attempt))
        elif attempt.number < self.limits.task_attempts:
            delay = timedelta(seconds=min(_RETRY_DELAY_S * 2 ** (attempt.number - 1), 60))
            queue.enqueue(connection, [replace(attempt, number=attempt.number + 1)], delay)
        else:
            reason = Message(
                "Given up after attempt {attempts}: {cause}",
                attempts=attempt.number,
                cause=_describe(attempt, setback),
            )
            self.record_failure(self.engine, Task(attempt.step, attempt.subject), reason)


def _describe(attempt: queue.Attempt, setback: queue.Setback) -> Message:
    if setback.cause == "time_limit":
        return Message(
            "it ran for more than {limit:g} s. If it needs longer, raise task_time_limit_s in"
            " [service].",
            limit=attempt.time_limit_s,
        )
    if setback.cause == "died":
        return Message(
            "its worker process died ({how}). Check whether the machine ran out of memory.",
            how=setback.detail,
        )
    if setback.cause == "lost":
        return Message("its worker lost contact with the database.")
    return Message("it crashed with {error}", error=setback.detail)


def _warn_of_no_worker(left: int) -> None:
    logger.warning(
        Message(
            "No worker is taking the {count:,} tasks that wait. Start `crecida worker` of the same"
            " release, or raise workers in [service].",
            count=left,
        ),
        extra={"event": "no_worker"},
    )
