"""`crecida import`: load files now."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crecida.cli.advice import with_command
from crecida.cli.common import (
    print_notices,
    print_sentence,
    printable,
    printable_lines,
    workspace_of,
)
from crecida.cli.read_flags import about_flags, with_read_flags
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import Message

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from crecida.settings.sections.reading import ReadOptions
    from crecida.settings.workspace import Workspace
    from crecida_analysis.messages import Notice


@with_read_flags
def import_(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(help="Data files, in any folder.")],
    withdraw: Annotated[
        bool,
        typer.Option(
            "--withdraw", help="Do not load: withdraw the data of these files, folders or dams."
        ),
    ] = False,
    *,
    options: "ReadOptions",
) -> None:
    """Load data files into the database now. The next run refits what they change."""
    workspace = workspace_of(context)
    settings = workspace.load_settings()
    for file in () if withdraw else files:
        if not file.is_file():
            raise typer.BadParameter(printable(f"{file} is not a file"))

    from crecida.pipeline.ingest import import_files, withdraw_files
    from crecida.pipeline.ingest.dams import withdraw_dams
    from crecida.pipeline.ownership import claim_database
    from crecida.pipeline.plan.replan import replan
    from crecida.sources.folder import absolute, location_of
    from crecida.store.database import open_database
    from crecida.store.locks import Lock, holding

    with open_database(workspace) as database, holding(database.engine, Lock.CYCLE):
        with database.engine.begin() as connection:
            claim_database(connection, workspace)
            dams = {f: withdraw_dams(connection, workspace, f) for f in files if withdraw}
        for dam in (dam for named in dams.values() for dam in named):
            print_sentence(
                Message("The dam {dam} is removed. Its history and reports are kept.", dam=dam)
            )
        if withdraw:
            files = [file for file in files if not dams[file]]
            summary = withdraw_files(database.engine, workspace, settings, files)
        else:
            summary = import_files(database.engine, workspace, settings, files, options)
        replan(database.engine, workspace, settings)  # so that what is now out of date says so
        with database.engine.connect() as connection:
            notices = _notices(connection, workspace, () if withdraw else files, options)
    print_notices(notices)
    typed = {location_of(absolute(file), workspace): file for file in files}
    for outcome in summary.files:
        if error := outcome.error:
            if outcome.unsettled:
                error = with_command(outcome.unsettled, context, typed[outcome.location]).message
            print(f"{TERMINAL.severity('error')}: {printable_lines(error)}", file=sys.stderr)
        else:
            changes = Message(
                "{file}: {added:,} added, {corrected:,} corrected, {withdrawn:,} withdrawn",
                file=outcome.location,
                added=outcome.added,
                corrected=outcome.corrected,
                withdrawn=outcome.withdrawn,
            )
            print_sentence(changes)
    if summary.unchanged:
        print_sentence(
            Message("Files that were already loaded: {count:,}", count=summary.unchanged)
        )
    if summary.errors:
        raise typer.Exit(2 if len(summary.errors) == len(files) else 1)


def _notices(
    connection: "Connection", workspace: "Workspace", files: Sequence[Path], options: "ReadOptions"
) -> list["Notice"]:
    """What the readers said of the files that were loaded, and the flags that did nothing."""
    from crecida.pipeline.unused.records import idle_in_files
    from crecida.readers.unused import declared_options
    from crecida.settings.idle import idle_notices, key_of
    from crecida.settings.sections.sources import IMPORT_SOURCE_ID
    from crecida.sources.folder import absolute, location_of
    from crecida.store.findings import scoped_findings
    from crecida.store.observations.files import load_files
    from crecida.store.observations.heeded import load_heeded

    if not files:
        when = Message("to files that are read, and not with --withdraw")
        keys = dict.fromkeys(map(key_of, declared_options(options)), when)
        return about_flags(idle_notices(keys, keys))
    locations = {location_of(absolute(file), workspace) for file in files}
    found = [each.notice for each in scoped_findings(connection, locations)]
    imported = load_files(connection).get(IMPORT_SOURCE_ID, {})
    own = [imported[location] for location in locations & imported.keys()]
    idle = idle_in_files(options, own, load_heeded(connection, "file"))
    return [*(notice for notice in found if notice.severity != "error"), *about_flags(idle)]
