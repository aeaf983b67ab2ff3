"""One cycle, with workers that are started only if something is stale."""

import logging
import time
from contextlib import ExitStack
from typing import TYPE_CHECKING

from sqlalchemy.exc import DBAPIError

from crecida.operations.cycles import queued_cycle
from crecida.operations.monitoring.alerts import Alerts
from crecida.pipeline.cores import available_cores
from crecida.pipeline.cycle import CycleSummary
from crecida.pipeline.failures import as_refusal, cause_of
from crecida.settings.workspace import Workspace
from crecida.store.database import Database
from crecida_analysis.messages import InputError, Message

if TYPE_CHECKING:
    from crecida.operations.workers.pool import WorkerPool

logger = logging.getLogger(__name__)

_OUTAGES_SURVIVED = 5
_OUTAGE_PATIENCE_S = 60.0


def run_once(
    database: Database,
    workspace: Workspace,
    *,
    workers: int | None = None,
    reports: bool = True,
    force: bool = False,
) -> CycleSummary:
    """If the database restarts meanwhile, the cycle is taken up again where it was."""
    settings = workspace.load_settings()
    choices = (workers, settings.service.workers, available_cores())
    most_workers = next(count for count in choices if count is not None)
    alerts = Alerts(database.engine)
    outages = 0
    while True:
        try:
            with _LazyPool(database, most_workers) as pool:
                return queued_cycle(
                    database.engine,
                    workspace,
                    alerts,
                    pool.tend,
                    trigger="manual",
                    reports=reports,
                    force=force,
                    workers=workers,
                )
        except InputError:
            raise
        except Exception as error:
            refusal = as_refusal(error)
            outage = refusal is not None and refusal.code == "database_unavailable"
            outages += 1
            if not outage or outages > _OUTAGES_SURVIVED or not _comes_back(database):
                alerts.cycle_failed(settings, cause_of(error))
                if refusal and isinstance(error, MemoryError | OSError):
                    raise refusal from error
                raise


class _LazyPool(ExitStack):
    """Spares an idle cycle the import of the queue's library."""

    def __init__(self, database: Database, most_workers: int) -> None:
        super().__init__()
        self._database = database
        self._most_workers = most_workers
        self._pool: WorkerPool | None = None

    def tend(self, tasks_left: int) -> None:
        if self._pool is None:
            from crecida.operations.workers.pool import WorkerPool
            from crecida.pipeline.tasks import execute

            self._pool = self.enter_context(WorkerPool(self._database, execute))
        self._pool.tend(min(self._most_workers, tasks_left))


def _comes_back(database: Database) -> bool:
    logger.warning(Message("The connection to the database was lost; waiting for it."))
    deadline = time.monotonic() + _OUTAGE_PATIENCE_S
    while time.monotonic() < deadline:
        time.sleep(0.5)
        database.revive()
        try:
            database.engine.connect().close()
        except DBAPIError:
            continue
        return True
    return False
