"""`crecida worker`: more hands for the cycles, on any machine."""

from typing import Annotated

import typer

from crecida.cli.db import database_of
from crecida.operations.logs import logged_to_the_end
from crecida.operations.stopping import Stop


def worker(
    context: typer.Context,
    workers: Annotated[
        int, typer.Option(min=1, max=256, metavar="N", help="How many processes.")
    ] = 1,
) -> None:
    """Take tasks from the queue until stopped. Needs only CRECIDA_DATABASE_URL."""
    with logged_to_the_end(service=True), Stop() as stop:
        from crecida.operations.workers.supervisor import supervise

        with database_of(context, service=True) as database:
            supervise(database, workers, stop)
