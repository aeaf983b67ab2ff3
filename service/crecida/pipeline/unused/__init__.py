"""Names the files of a workspace, and the keys of its settings, that nothing uses."""

from sqlalchemy import Connection

from crecida.pipeline.plan import Plan
from crecida.pipeline.unused.files import unused_files
from crecida.pipeline.unused.models import idle_model_settings
from crecida.pipeline.unused.records import idle_record_settings
from crecida.settings.workspace import Workspace
from crecida.store.findings import replace_findings


def review_unused(connection: Connection, workspace: Workspace, plan: Plan) -> None:
    findings = [
        *unused_files(connection, workspace, plan),
        *idle_record_settings(connection, plan),
        *idle_model_settings(plan),
    ]
    replace_findings(connection, "unused", findings)
