"""`crecida serve`: run a cycle whenever ticks are waiting, and outlast whatever goes wrong."""

import logging
import threading
import time
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from crecida.operations.cycles import queued_cycle, summary_figures
from crecida.operations.monitoring.alerts import Alerts
from crecida.operations.monitoring.http_server import Monitor
from crecida.operations.schedule.clock import CYCLE, SOURCE_PREFIX
from crecida.operations.schedule.scheduler import Scheduler
from crecida.operations.schedule.watch import FileWatch, stamp
from crecida.operations.stopping import Stop
from crecida.operations.workers.supervisor import LocalWorkers
from crecida.pipeline.configuration import current_settings
from crecida.pipeline.cores import available_cores
from crecida.pipeline.cycle import CycleSummary
from crecida.pipeline.failures import as_refusal, cause_of
from crecida.settings.model import Settings
from crecida.settings.sections.sources import SourceSettings
from crecida.settings.workspace import Workspace
from crecida.store.admin.migrate import ensure_current
from crecida.store.database import Database
from crecida.store.locks import Lock, holding
from crecida.store.service import ticks
from crecida.store.service.status import pulled_sources
from crecida.store.service.tables import exchange
from crecida_analysis.messages import Message

logger = logging.getLogger(__name__)

_ROUND_S = 1.0
_FIRST_RETRY_S = 2.0
_LONGEST_RETRY_S = 900.0


class Service:
    """`overrides` are keys of [service] given on the command line, which win over the file."""

    def __init__(
        self, database: Database, workspace: Workspace, overrides: Mapping[str, object], stop: Stop
    ) -> None:
        self._database, self._engine = database, database.engine
        self._workspace = workspace
        self._overrides = overrides
        self._settings_stamp = stamp([workspace.settings_file])
        self._settings = current_settings(self._engine, workspace)
        self._stop = stop
        self._wake = threading.Event()
        self._scheduler = Scheduler(self._engine, self._wake)
        self._monitor = Monitor(self._engine)
        self._workers = LocalWorkers(database.url)
        self._alerts = Alerts(self._engine)
        self._watch = FileWatch(workspace)
        self._files_state: str | None = None
        self._last_tick_tried = 0
        self._retry_delay_s = _FIRST_RETRY_S
        self._retry_at = 0.0
        self._in_trouble = False

    def run(self) -> None:
        """Until `stop` is signalled."""
        with self._workers, self._monitor, self._scheduler:
            while True:
                self._wake.clear()
                try:
                    self._round()
                except Exception as error:
                    self._stop.check()
                    self._report_trouble(error)
                self._wake.wait(self._watch.pause_s(_ROUND_S))

    def _round(self) -> None:
        self._tend()
        if self._in_trouble:
            self._database.revive()
        if (edited := stamp([self._workspace.settings_file])) != self._settings_stamp:
            self._settings = current_settings(self._engine, self._workspace)
            self._settings_stamp = edited
        self._scheduler.follow(self._settings)
        if self._settings.schedule.watch_files:
            self._notice_changed_files()
        with self._engine.connect() as connection:
            waiting = ticks.waiting_ticks(connection)
        if not waiting:
            self._monitor.failing = False
        if self._in_trouble:
            self._in_trouble, self._retry_at = False, 0.0
            logger.info(Message("The database is available again."), extra={"event": "recovered"})
        if waiting and (
            waiting[-1].id > self._last_tick_tried or time.monotonic() > self._retry_at
        ):
            self._last_tick_tried = waiting[-1].id
            self._serve_ticks()

    def _tend(self, tasks_left: int = 0) -> None:
        self._stop.check()
        service = self._settings.service.model_copy(update=self._overrides)
        self._monitor.follow(service)
        self._workers.keep(available_cores() if service.workers is None else service.workers)

    def _notice_changed_files(self) -> None:
        state = self._watch.settled_state(self._settings)
        if state is not None and state != self._files_state:
            with self._engine.begin() as connection:
                if exchange(connection, ticks.FILES, {"all": state}) != {"all": state}:
                    ticks.add_tick(connection, ticks.FILES, datetime.now(UTC))
            self._files_state = state

    def _serve_ticks(self) -> None:
        with holding(self._engine, Lock.TICKS) as connection:
            waiting = ticks.waiting_ticks(connection)  # another service may have served them
            if not waiting:
                return
            started = time.monotonic()
            by_files = all(tick.schedule == ticks.FILES for tick in waiting)
            try:
                ensure_current(self._engine)  # a newer release may have migrated it meanwhile
                ticks.mark_started(connection, waiting)
                summary = queued_cycle(
                    self._engine,
                    self._workspace,
                    self._alerts,
                    self._tend,
                    trigger="files" if by_files else "schedule",
                    sources=sources_due(self._settings, waiting, pulled_sources(connection)),
                    workers=self._settings.service.model_copy(update=self._overrides).workers,
                )
            except Exception as error:
                self._stop.check()
                self._report_failure(error)
                return
            ticks.mark_finished(connection, waiting, summary.run_id)
        self._settings = summary.settings
        self._monitor.failing = False
        self._retry_delay_s = _FIRST_RETRY_S
        _log_success(summary, waiting, time.monotonic() - started)

    def _report_failure(self, error: Exception) -> None:
        logger.error(
            Message(
                "The cycle failed, and will be tried again within {seconds:,.0f} s. {cause}",
                seconds=self._retry_delay_s,
                cause=cause_of(error),
            ),
            exc_info=None if as_refusal(error) else error,
            extra={"event": "cycle_error"},
        )
        self._monitor.failing = True
        self._retry_at = time.monotonic() + self._retry_delay_s
        self._retry_delay_s = min(2 * self._retry_delay_s, _LONGEST_RETRY_S)
        self._alerts.cycle_failed(self._settings, cause_of(error))

    def _report_trouble(self, error: Exception) -> None:
        if not self._in_trouble:
            logger.error(
                Message("The service is waiting. {cause}", cause=cause_of(error)),
                exc_info=None if as_refusal(error) else error,
                extra={"event": "service_waiting"},
            )
        self._in_trouble = self._monitor.failing = True
        if self._scheduler.behind and time.monotonic() > self._retry_at:
            self._retry_at = time.monotonic() + 60
            self._alerts.cycle_failed(self._settings, cause_of(error))


def sources_due(
    settings: Settings, waiting: Sequence[ticks.Tick], pulled_before: set[str]
) -> list[str] | None:
    """None stands for all. A changed file is no reason to ask remote sources again."""
    names = {tick.schedule for tick in waiting}

    def is_due(source: SourceSettings) -> bool:
        if source.schedule:
            return SOURCE_PREFIX + source.source_id in names
        local_or_new = source.kind == "folder" or source.source_id not in pulled_before
        return CYCLE in names or (ticks.FILES in names and local_or_new)

    due = [source.source_id for source in settings.source if is_due(source)]
    return None if len(due) == len(settings.source) else due


def _log_success(summary: CycleSummary, served: Sequence[ticks.Tick], elapsed_s: float) -> None:
    due_at = min(tick.due_at for tick in served)
    figures = {
        **summary_figures(summary),
        "duration_s": round(elapsed_s, 2),
        "late_s": round(max(0.0, (datetime.now(UTC) - due_at).total_seconds() - elapsed_s), 2),
    }
    logger.info(
        Message(
            "Cycle {run_id} took {duration_s:,.1f} s. Results computed: {results_computed:,};"
            " reports issued: {reports_issued:,}; errors standing: {errors:,}.",
            **figures,
        ),
        extra={"event": "cycle_done", **figures},
    )
