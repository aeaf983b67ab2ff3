"""One cycle: pull, refit what is stale, report."""

import traceback
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from crecida.pipeline.configuration import current_settings
from crecida.pipeline.edition import review_edition
from crecida.pipeline.failures import cause_of
from crecida.pipeline.ingest import pull
from crecida.pipeline.issuing.publish import publish
from crecida.pipeline.plan.replan import is_outdated, replan, replan_summary
from crecida.pipeline.steps.table import REPORT, SUMMARY, analysis_stages
from crecida.pipeline.tasks import Task
from crecida.settings.model import Settings
from crecida.settings.workspace import Workspace
from crecida.store.acknowledgements import without_acknowledged
from crecida.store.findings import Finding, open_findings
from crecida.store.locks import Lock, confirm_locks, holding
from crecida.store.results import targets
from crecida.store.results.runs import RunRecord, finish_run, start_run

RunTasks: TypeAlias = Callable[[Sequence[Task]], None]

_MANY_RESULTS = 500


@dataclass(frozen=True)
class CycleSummary:
    """`errors` are the open findings about what could not be processed. One of them stands for all
    that were acknowledged; `error_count` counts each."""

    run_id: int
    settings: Settings
    results_computed: int
    reports_issued: tuple[Path, ...]
    errors: tuple[Finding, ...]
    error_count: int


def run_cycle(
    engine: Engine,
    workspace: Workspace,
    run_tasks: RunTasks,
    *,
    reports: bool = True,
    force: bool = False,
    sources: Collection[str] | None = None,
    trigger: str = "manual",
    keep_last_settings: bool = False,
) -> CycleSummary:
    """`run_tasks` returns when each task is done or has its finding."""
    with holding(engine, Lock.CYCLE):
        settings = current_settings(engine, workspace, keep_last_settings)
        with recorded_run(engine, trigger) as record:
            pull(engine, workspace, settings, sources, wait=trigger != "schedule")
            plan, style_digest = replan(engine, workspace, settings, force)
            for steps in analysis_stages():
                if is_outdated(engine, plan, _run_stage(engine, steps, run_tasks)):
                    plan, style_digest = replan(engine, workspace, settings)
            with engine.begin() as connection:
                review_edition(connection, settings)
            if reports:
                _run_stage(engine, {REPORT.name}, run_tasks)
                with engine.begin() as connection:
                    publish(connection, workspace)
                    replan_summary(connection, settings, style_digest)
                _run_stage(engine, {SUMMARY.name}, run_tasks)
                with engine.begin() as connection:
                    publish(connection, workspace)
        with engine.connect() as connection:
            errors = open_findings(connection, severities=["error"])
            listed = tuple(without_acknowledged(connection, errors))
    issued = tuple(workspace.root / path for path in record.reports_issued)
    return CycleSummary(record.id, settings, record.results_computed, issued, listed, len(errors))


def _run_stage(engine: Engine, steps: Collection[str], run_tasks: RunTasks) -> list[Task]:
    """Returns the tasks that there were."""
    confirm_locks()
    with engine.connect() as connection:
        tasks = [Task(*identity) for identity in targets.pending(connection, steps)]
    if tasks:
        run_tasks(tasks)
    if len(tasks) >= _MANY_RESULTS:
        with engine.begin() as connection:
            targets.refresh_statistics(connection)
    return tasks


@contextmanager
def recorded_run(engine: Engine, trigger: str) -> Iterator[RunRecord]:
    with engine.begin() as connection:
        record = start_run(connection, trigger)
    try:
        yield record
    except BaseException as error:
        if isinstance(error, MemoryError):  # its frames still hold whatever filled the memory
            traceback.clear_frames(error.__traceback__)
        cause = str(cause_of(error)) if isinstance(error, Exception) else None
        with suppress(SQLAlchemyError), engine.begin() as connection:
            finish_run(connection, record, "interrupted" if cause is None else "failed", cause)
        raise
    with engine.begin() as connection:
        finish_run(connection, record, "succeeded", None)
