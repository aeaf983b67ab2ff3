"""Shows a decision in the summary and the index at once. Nothing else is computed or issued."""

from pathlib import Path

from sqlalchemy import Engine

from crecida.pipeline.configuration import current_settings
from crecida.pipeline.issuing.publish import publish
from crecida.pipeline.plan.replan import replan_summary
from crecida.pipeline.steps.table import SUMMARY
from crecida.pipeline.tasks import Task, execute
from crecida.settings.workspace import Workspace
from crecida.store.findings import Finding, failure_scope, findings_of_scope
from crecida.store.locks import Lock, holding
from crecida.store.results.reports import latest_report
from crecida.store.results.targets import load_target


def refresh_summary(engine: Engine, workspace: Workspace) -> tuple[Path | None, list[Finding]]:
    """The summary, and what went wrong with it. None if no cycle has issued one yet."""
    with holding(engine, Lock.CYCLE):
        settings = current_settings(engine, workspace)
        with engine.begin() as connection:
            target = load_target(connection, SUMMARY.name, "network")
            if target is None or latest_report(connection, "network") is None:
                return None, []
            replan_summary(connection, settings, SUMMARY.read(target.inputs).style)
        execute(engine, Task(SUMMARY.name, "network"))
        with engine.begin() as connection:
            publish(connection, workspace)
            issued = latest_report(connection, "network")
            assert issued is not None
            failures = findings_of_scope(connection, failure_scope(SUMMARY.name, "network"))
    return workspace.root / issued.path, failures
