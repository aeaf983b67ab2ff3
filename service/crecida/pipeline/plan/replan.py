"""Brings the stored targets in line with the workspace and the data as they now stand."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from sqlalchemy import Connection, Engine

from crecida.pipeline.gc_tuning import rare_garbage_collection
from crecida.pipeline.ingest.dams import register_dams
from crecida.pipeline.issuing.outline import register_outline
from crecida.pipeline.issuing.style import register_style
from crecida.pipeline.plan import Plan, make_plan
from crecida.pipeline.plan.reports import plan_reports
from crecida.pipeline.steps.inputs import SummaryInputs
from crecida.pipeline.steps.table import STEPS, SUMMARY
from crecida.pipeline.tasks import Task
from crecida.pipeline.unused import review_unused
from crecida.settings.model import Settings
from crecida.settings.names import fold
from crecida.settings.workspace import Workspace
from crecida.store import findings
from crecida.store.observations.current import (
    altered_stations,
    floods_left_out,
    list_stations,
    record_peaks,
)
from crecida.store.observations.day_blocks import level_summaries
from crecida.store.results import targets
from crecida.store.results.flood_sources import judges
from crecida.store.results.overview.network import index_state
from crecida.store.results.reports import network_state
from crecida.store.results.stored import load_results
from crecida.store.results.targets import Target
from crecida.store.reviews import reviews_digest


def replan(
    engine: Engine, workspace: Workspace, settings: Settings, force: bool = False
) -> tuple[Plan, str]:
    """Returns the plan and the digest of the report style."""
    with engine.begin() as connection, rare_garbage_collection():
        dams = register_dams(connection, workspace)
        style_digest = register_style(connection, workspace, settings)
        register_outline(connection, workspace)
        latest = partial(targets.latest_results, connection)
        left_out = floods_left_out(connection, {fold(dam.station) for dam in dams})
        results, altered = partial(load_results, connection), altered_stations(connection)
        stations = list_stations(connection)
        of_dams: tuple[Any, ...] = ()
        if dams:
            of_dams = level_summaries(connection), record_peaks(connection), judges(connection)
        plan = make_plan(settings, stations, dams, latest, left_out, results, altered, *of_dams)
        plan_reports(plan, style_digest)
        steps = sorted(STEPS.keys() - {SUMMARY.name})
        targets.synchronise(connection, steps, list(plan.targets.values()), force)
        findings.replace_findings(connection, "plan", plan.findings)
        review_unused(connection, workspace, plan)
        _forget_failures_of_finished_tasks(connection)
    return plan, style_digest


def is_outdated(engine: Engine, plan: Plan, tried: Iterable[Task]) -> bool:
    """Whether one of these tasks changed a content that the plan is keyed on."""
    watched = [(task.step, task.subject) for task in tried if task.step in plan.keyed_on]
    if not watched:
        return False
    with engine.connect() as connection:
        return not plan.still_holds(partial(targets.latest_results, connection), watched)


def replan_summary(connection: Connection, settings: Settings, style_digest: str) -> None:
    state = network_state(connection)
    if state or targets.load_target(connection, SUMMARY.name, "network"):
        state = f"{state} {index_state(connection)} {reviews_digest(connection)}"
        inputs = SUMMARY.plain(SummaryInputs(state, style_digest, settings.reports.tables))
        summary = Target(SUMMARY.name, "network", "network", inputs)
        targets.synchronise(connection, [SUMMARY.name], [summary])


def _forget_failures_of_finished_tasks(connection: Connection) -> None:
    """A task is no longer wanted, or no longer needed, once its setting is undone."""
    if failed := findings.open_scopes(connection, findings.FAILURE_SCOPE):
        waiting = targets.pending(connection, list(STEPS))
        still_wanted = {findings.failure_scope(*identity) for identity in waiting}
        findings.replace_many(connection, dict.fromkeys(failed - still_wanted, ()))
