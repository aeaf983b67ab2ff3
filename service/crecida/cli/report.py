"""`crecida report`: one report now."""

from typing import Annotated, Literal

import typer

from crecida.cli.common import print_notices, printable, workspace_of


def report(
    context: typer.Context,
    subject: Annotated[
        str, typer.Argument(help="A dam, station, rain gauge, site, pair or group.")
    ],
    kind: Annotated[
        Literal["dam", "station", "gauge", "pair"] | None,
        typer.Option(
            help="The kind of subject, if several have this id. By default the first of dam,"
            " station, gauge and pair."
        ),
    ] = None,
    tables: Annotated[
        Literal["xlsx", "csv"] | None, typer.Option(help="Also write the report's tables.")
    ] = None,
) -> None:
    """Update the results and the report of one subject, and print the report's path."""
    workspace = workspace_of(context)
    workspace.load_settings()  # refuse a broken file before starting anything

    from crecida.operations.logs import configure_logging
    from crecida.pipeline.on_demand.report import issue_report
    from crecida.store.acknowledgements import without_acknowledged
    from crecida.store.database import open_database

    configure_logging()
    with open_database(workspace) as database:
        paths, errors = issue_report(database.engine, workspace, subject, kind, tables)
        with database.engine.connect() as connection:
            errors = without_acknowledged(connection, errors)
    for path in paths:
        print(printable(path))
    for error in errors:
        print_notices([error.notice], error.subject)
    if any(error.notice.severity != "info" for error in errors):
        raise typer.Exit(1)
