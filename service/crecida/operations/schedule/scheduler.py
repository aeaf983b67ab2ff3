"""APScheduler wakes at each due time and enqueues a tick. It does nothing else."""

import logging
import threading
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self
from zoneinfo import ZoneInfo

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError

from crecida.operations.schedule.clock import next_due, schedules_of
from crecida.settings.model import Settings
from crecida.store.service.ticks import enqueue_due
from crecida_analysis.messages import Message

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _AnyDue(BaseTrigger):  # type: ignore[misc]
    schedules: dict[str, str]
    zone: ZoneInfo

    def next_due(self, cron: str, after: datetime) -> datetime:
        return next_due(cron, self.zone, after)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        """From `now`, not from the last firing: the ticks account for whatever was missed."""
        return min(self.next_due(cron, now) for cron in self.schedules.values())


class Scheduler:
    def __init__(self, engine: Engine, wake: threading.Event) -> None:
        self._engine = engine
        self._wake = wake
        self._trigger: _AnyDue | None = None
        self.behind = True  # a due time may have passed with no tick enqueued
        self._scheduler = BackgroundScheduler(timezone=UTC)

    def __enter__(self) -> Self:
        self._scheduler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._scheduler.shutdown(wait=False)

    def follow(self, settings: Settings) -> None:
        """Adopt the settings' schedules, and enqueue what was missed while stopped or cut off."""
        trigger = _AnyDue(schedules_of(settings), ZoneInfo(settings.agency.timezone))
        if trigger != self._trigger:
            self._trigger, self.behind = trigger, True
            job = self._scheduler.add_job(
                self._fire,
                trigger,
                id="tick",
                replace_existing=True,
                coalesce=True,
                max_instances=2,
                misfire_grace_time=None,
            )
            due = job.next_run_time.astimezone(trigger.zone).isoformat(" ")
            logger.info(
                Message("The next cycle is due at {time}.", time=due),
                extra={"event": "scheduled", "due_at": due},
            )
        if self.behind:
            self._enqueue()

    def _fire(self) -> None:
        try:
            self._enqueue()
        except DBAPIError:
            logger.debug("The tick will be enqueued when the database is back.", exc_info=True)
        self._wake.set()

    def _enqueue(self) -> None:
        assert self._trigger is not None
        self.behind = True
        with self._engine.begin() as connection:
            now = datetime.now(UTC)
            enqueue_due(connection, self._trigger.schedules, self._trigger.next_due, now)
        self.behind = False
