"""`crecida demo`: the example network, from its files to its reports."""

from pathlib import Path
from typing import Annotated

import typer

from crecida.cli.common import print_notices, print_sentence, printable, workspace_of
from crecida.cli.status import print_verdicts
from crecida.cli.units import follow_setting
from crecida.settings.workspace import Workspace
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import Message


def demo(
    context: typer.Context,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Its folder (crecida-demo).")
    ] = None,
) -> None:
    """Make the example workspace, run it, and print the verdicts and where the reports are."""
    from crecida.example import refuse_a_database_in_use, write_example
    from crecida.operations.logs import configure_logging
    from crecida.operations.once import run_once
    from crecida.store.database import open_database
    from crecida.store.service.status import dam_verdicts, latest_report_paths

    named = workspace_of(context)
    if folder is None and named.root != Path.cwd().resolve():
        workspace = named
    else:
        workspace = Workspace((folder or Path("crecida-demo")).resolve(), named.units)
    write_example(workspace)
    if workspace.root != named.root:  # an earlier copy may have been edited
        follow_setting(workspace)
        TERMINAL.flag = named.units
    configure_logging()
    with open_database(workspace) as database:
        if not database.embedded:
            refuse_a_database_in_use(database.engine)
        summary = run_once(database, workspace)
        with database.engine.connect() as connection:
            print_verdicts(dam_verdicts(connection))
            paths = [workspace.root / path for path in latest_report_paths(connection)]
    print()
    print_sentence(Message("Reports:"))
    for path in (*paths, workspace.reports / "index.html"):
        print(printable(path))
    for error in summary.errors:
        print_notices([error.notice], error.subject)
    if summary.errors:
        raise typer.Exit(1)
