"""One cycle: pull, refit what is stale, report."""

import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from crecida.pipeline.configuration import current_settings
from crecida.pipeline.failures import cause_of
from crecida.pipeline.ingest import pull
from crecida.pipeline.state import cycle_state
from crecida.settings.model import Settings
from crecida.settings.workspace import Workspace
from crecida.store.acknowledgements import without_acknowledged
from crecida.store.findings import Finding, open_findings
from crecida.store.locks import Lock, holding
from crecida.store.results.at_rest import Rest, load_rest, save_rest
from crecida.store.results.runs import RunRecord, finish_run, start_run
from crecida.store.results.targets import refresh_record_statistics

if TYPE_CHECKING:
    from crecida.pipeline.tasks import RunTasks

_MANY_STATIONS = 500


@dataclass(frozen=True)
class CycleSummary:
    """`errors` are the open findings about what could not be processed. One of them stands for all
    that were acknowledged; `error_count` counts each. `state` is that of a network at rest."""

    run_id: int
    settings: Settings
    results_computed: int
    reports_issued: tuple[Path, ...]
    errors: tuple[Finding, ...]
    error_count: int
    state: str | None = None


def run_cycle(
    engine: Engine,
    workspace: Workspace,
    run_tasks: "RunTasks",
    *,
    reports: bool = True,
    force: bool = False,
    sources: Collection[str] | None = None,
    trigger: str = "manual",
    keep_last_settings: bool = False,
    workers: int | None = None,
) -> CycleSummary:
    """`run_tasks` returns when each task is done or has its finding. `workers` share the pull."""
    with holding(engine, Lock.CYCLE):
        settings = current_settings(engine, workspace, keep_last_settings)
        with recorded_run(engine, trigger) as record:
            wait = trigger != "schedule"
            pulled = pull(engine, workspace, settings, sources, wait=wait, workers=workers)
            if len(pulled.stations_changed) >= _MANY_STATIONS:
                with engine.begin() as connection:
                    refresh_record_statistics(connection)
            del pulled  # it lists every file that was loaded
            # A working cycle cannot show that nothing is left. Under the service the next one does.
            passes = 2 if trigger == "manual" else 1
            state, errors, count = _work(
                engine, workspace, settings, run_tasks, reports, force, passes
            )
    issued = tuple(workspace.root / path for path in record.reports_issued)
    computed = record.results_computed
    return CycleSummary(record.id, settings, computed, issued, tuple(errors), count, state)


def _work(
    engine: Engine,
    workspace: Workspace,
    settings: Settings,
    run_tasks: "RunTasks",
    reports: bool,
    force: bool,
    passes: int,
) -> tuple[str | None, list[Finding], int]:
    """The state, if the network is at rest; the errors to list; and their number."""
    state = cycle_state(engine, workspace, settings, reports)
    with engine.connect() as connection:
        rest = load_rest(connection)
    if rest and rest.state == state and not force:
        return state, list(rest.errors), rest.error_count

    from crecida.pipeline.stages import run_stages  # slow to import

    for number in range(passes):
        is_done = run_stages(engine, workspace, settings, run_tasks, reports, force and not number)
        with engine.connect() as connection:
            errors = open_findings(connection, severities=["error"])
            listed = list(without_acknowledged(connection, errors))
        if not is_done:
            break
        before, state = state, cycle_state(engine, workspace, settings, reports)
        if state == before:
            with engine.begin() as connection:
                save_rest(connection, Rest(state, listed, len(errors)))
            return state, listed, len(errors)
    return None, listed, len(errors)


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
