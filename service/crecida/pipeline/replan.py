"""Brings the stored targets in line with the workspace and the data as they now stand."""

from sqlalchemy import Connection, Engine, text

from crecida.pipeline.dam_registry import register_dams
from crecida.pipeline.garbage import rare_garbage_collection
from crecida.pipeline.issuing.style import register_style
from crecida.pipeline.plan import Plan, make_plan
from crecida.pipeline.plan.reports import plan_reports
from crecida.pipeline.tasks import ANALYSIS_STEPS, STEPS, Task, failure_scope
from crecida.pipeline.unused import review_unused
from crecida.settings.model import Settings
from crecida.settings.workspace import Workspace
from crecida.store import targets
from crecida.store.findings import FAILURE_SCOPE, open_scopes, replace_findings, replace_many
from crecida.store.observations import list_stations
from crecida.store.targets import Target

# Changes whenever anything that the summary shows may have. Null for an empty network.
_NETWORK_STATE = text("""
    SELECT md5(string_agg(part, ' ' ORDER BY part)) FROM (
        SELECT concat_ws(':', result_id, pending, blocked) FROM crecida_store.target
        WHERE step NOT IN ('report', 'summary')
        UNION ALL SELECT 'report ' || max(id) FROM crecida_store.report WHERE kind <> 'network'
        UNION ALL SELECT 'finding ' || id FROM crecida_store.finding WHERE resolved_at IS NULL
    ) AS state (part)""")


def replan(
    engine: Engine, workspace: Workspace, settings: Settings, force: bool = False
) -> tuple[Plan, str]:
    """Returns the plan and the digest of the report style."""
    with engine.begin() as connection, rare_garbage_collection():
        dams = register_dams(connection, workspace)
        style_digest = register_style(connection, workspace, settings)
        plan = make_plan(settings, list_stations(connection), dams)
        plan_reports(plan, style_digest)
        steps = (*ANALYSIS_STEPS, "report")
        targets.synchronise(connection, steps, list(plan.targets.values()), force)
        replace_findings(connection, "plan", plan.findings)
        review_unused(connection, workspace, plan)
        _forget_failures_of_finished_tasks(connection)
    return plan, style_digest


def replan_summary(connection: Connection, settings: Settings, style_digest: str) -> None:
    state = connection.scalar(_NETWORK_STATE)
    if state or targets.load_target(connection, "summary", "network"):
        inputs = {"state": state, "style": style_digest, "tables": settings.reports.tables}
        summary = Target("summary", "network", "network", inputs)
        targets.synchronise(connection, ["summary"], [summary])


def _forget_failures_of_finished_tasks(connection: Connection) -> None:
    """A task is no longer wanted, or no longer needed, once its setting is undone."""
    if failed := open_scopes(connection, FAILURE_SCOPE):
        waiting = targets.pending(connection, STEPS)
        still_wanted = {failure_scope(Task(*identity)) for identity in waiting}
        replace_many(connection, dict.fromkeys(failed - still_wanted, ()))
