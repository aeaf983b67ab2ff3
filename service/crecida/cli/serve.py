"""`crecida serve`: the scheduled service."""

from typing import Annotated

import typer

from crecida.cli.common import workspace_of
from crecida.cli.db import database_of
from crecida.operations.logs import logged_to_the_end
from crecida.operations.stopping import Stop


def serve(
    context: typer.Context,
    workers: Annotated[
        int | None,
        typer.Option(
            min=0, max=256, metavar="N", help="Local worker processes. By default one per core."
        ),
    ] = None,
    host: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Where /healthz and /metrics listen.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="The port of /healthz and /metrics."),
    ] = None,
) -> None:
    """Run cycles on the schedule, and when files change, until stopped."""
    workspace = workspace_of(context)
    given = {"workers": workers, "host": host or None, "port": port}
    overrides = {key: value for key, value in given.items() if value is not None}
    with logged_to_the_end(service=True), Stop() as stop:
        workspace.require()

        from crecida.operations.service import Service

        with database_of(context, service=True) as database:
            Service(database, workspace, overrides, stop).run()
