"""The work of a cycle after its pull: plan, compute stage by stage, and publish."""

from collections.abc import Collection

from sqlalchemy import Engine

from crecida.pipeline.edition import review_edition
from crecida.pipeline.issuing.publish import publish
from crecida.pipeline.plan.replan import is_outdated, replan, replan_summary
from crecida.pipeline.steps.table import REPORT, STEPS, SUMMARY, analysis_stages
from crecida.pipeline.tasks import RunTasks, Task
from crecida.settings.model import Settings
from crecida.settings.workspace import Workspace
from crecida.store.locks import confirm_locks
from crecida.store.results import targets

_MANY_RESULTS = 500


def run_stages(
    engine: Engine,
    workspace: Workspace,
    settings: Settings,
    run_tasks: RunTasks,
    reports: bool,
    force: bool = False,
) -> bool:
    """Whether every task was done. One that was not is tried again by the next cycle."""
    plan, style_digest = replan(engine, workspace, settings, force)
    for steps in analysis_stages():
        if is_outdated(engine, plan, _run_stage(engine, steps, run_tasks)):
            del plan  # or two would be in memory at once
            plan, style_digest = replan(engine, workspace, settings)
    del plan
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
        return not targets.pending(
            connection, STEPS if reports else set().union(*analysis_stages())
        )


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
