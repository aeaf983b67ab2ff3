"""One cycle: pull, refit what is stale, report."""

import traceback
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from sqlalchemy import Connection, Engine, func, select, text
from sqlalchemy.exc import SQLAlchemyError

from crecida.pipeline.configuration import current_settings
from crecida.pipeline.failures import cause_of
from crecida.pipeline.ingest import pull
from crecida.pipeline.issuing.publish import publish
from crecida.pipeline.replan import replan, replan_summary
from crecida.pipeline.tasks import ANALYSIS_STAGES, Task
from crecida.settings.model import Settings
from crecida.settings.workspace import Workspace
from crecida.store import targets
from crecida.store.findings import Finding, open_findings
from crecida.store.locks import Lock, confirm_locks, holding
from crecida.store.results import report, result, run

RunTasks: TypeAlias = Callable[[Sequence[Task]], None]

_MANY_RESULTS = 500


@dataclass(frozen=True)
class CycleSummary:
    """`errors` are the open findings about what could not be processed."""

    run_id: int
    settings: Settings
    results_computed: int
    reports_issued: tuple[Path, ...]
    errors: tuple[Finding, ...]


@dataclass
class RunRecord:
    """A row of `runs`; the counts are filled in when it ends."""

    id: int
    results_computed: int = 0
    reports_issued: tuple[str, ...] = ()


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
            _, style_digest = replan(engine, workspace, settings, force)
            for steps in ANALYSIS_STAGES:
                _run_stage(engine, steps, run_tasks)
            if reports:
                _run_stage(engine, ("report",), run_tasks)
                with engine.begin() as connection:
                    publish(connection, workspace)
                    replan_summary(connection, settings, style_digest)
                _run_stage(engine, ("summary",), run_tasks)
                with engine.begin() as connection:
                    publish(connection, workspace)
        with engine.connect() as connection:
            errors = tuple(open_findings(connection, severities=["error"]))
    issued = tuple(workspace.root / path for path in record.reports_issued)
    return CycleSummary(record.id, settings, record.results_computed, issued, errors)


def _run_stage(engine: Engine, steps: Collection[str], run_tasks: RunTasks) -> None:
    confirm_locks()
    with engine.connect() as connection:
        tasks = [Task(*identity) for identity in targets.pending(connection, steps)]
    if tasks:
        run_tasks(tasks)
    if len(tasks) >= _MANY_RESULTS:
        # The next stage and the analysts should not wait for autovacuum to see the new rows.
        with engine.begin() as connection:
            connection.execute(text("ANALYZE crecida_store.target, crecida_store.result"))


@contextmanager
def recorded_run(engine: Engine, trigger: str) -> Iterator[RunRecord]:
    """The caller holds the cycle lock, so any run still marked as running has died."""
    with engine.begin() as connection:
        connection.execute(
            run.update().where(run.c.status == "running").values(status="interrupted")
        )
        started = run.insert().values(status="running", trigger=trigger).returning(run.c.id)
        record = RunRecord(connection.execute(started).scalar_one())
        newest = [connection.scalar(select(func.max(t.c.id))) or 0 for t in (result, report)]
    try:
        yield record
    except BaseException as error:
        if isinstance(error, MemoryError):  # its frames still hold whatever filled the memory
            traceback.clear_frames(error.__traceback__)
        cause = str(cause_of(error)) if isinstance(error, Exception) else None
        with suppress(SQLAlchemyError), engine.begin() as connection:
            _finish(connection, record, newest, "interrupted" if cause is None else "failed", cause)
        raise
    with engine.begin() as connection:
        _finish(connection, record, newest, "succeeded", None)


def _finish(
    connection: Connection, record: RunRecord, newest: Sequence[int], status: str, error: str | None
) -> None:
    computed = select(func.count()).where(result.c.id > newest[0])
    issued = select(report.c.path).where(report.c.id > newest[1]).order_by(report.c.path)
    record.results_computed = connection.execute(computed).scalar_one()
    record.reports_issued = tuple(connection.scalars(issued))
    ended = run.update().where(run.c.id == record.id)
    connection.execute(
        ended.values(
            status=status,
            error=error,
            finished_at=func.clock_timestamp(),
            results_computed=record.results_computed,
            reports_issued=len(record.reports_issued),
        )
    )
