"""A cycle as `run` and `serve` both do it: through the queue, then alerts and retention."""

import logging
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING

from sqlalchemy import Engine

from crecida.operations.monitoring.alerts import Alerts
from crecida.pipeline.configuration import stored_settings
from crecida.pipeline.cycle import CycleSummary, run_cycle
from crecida.settings.workspace import Workspace
from crecida.store.admin.retention import prune_superseded
from crecida.store.locks import Lock, holding
from crecida_analysis.messages import Message

if TYPE_CHECKING:
    from crecida.pipeline.tasks import Task

logger = logging.getLogger(__name__)


def queued_cycle(
    engine: Engine,
    workspace: Workspace,
    alerts: Alerts,
    tend_workers: Callable[[int], None],
    *,
    trigger: str,
    reports: bool = True,
    force: bool = False,
    sources: Collection[str] | None = None,
    workers: int | None = None,
) -> CycleSummary:
    def run_tasks(tasks: Sequence["Task"]) -> None:
        from crecida.operations.workers.dispatch import Dispatcher  # an idle cycle needs neither
        from crecida.pipeline.tasks import record_failure

        with engine.connect() as connection:
            settings = stored_settings(connection)
        assert settings is not None, "a cycle stores its settings before it plans"
        Dispatcher(engine, settings.service, tend_workers, record_failure)(tasks)

    summary = run_cycle(
        engine,
        workspace,
        run_tasks,
        reports=reports,
        force=force,
        sources=sources,
        trigger=trigger,
        keep_last_settings=trigger != "manual",
        workers=workers,
    )
    alerts.cycle_succeeded(summary.settings, summary.state)
    if (days := summary.settings.retention.superseded_days) is not None:
        with holding(engine, Lock.CYCLE) as connection:
            if count := prune_superseded(connection, days):
                message = Message("Superseded results pruned: {count:,}.", count=count)
                logger.info(message, extra={"event": "pruned", "results": count})
    return summary


def summary_figures(summary: CycleSummary) -> dict[str, int]:
    """For the log's event `cycle_done`."""
    return {
        "run_id": summary.run_id,
        "results_computed": summary.results_computed,
        "reports_issued": len(summary.reports_issued),
        "errors": summary.error_count,
    }
