"""`crecida db`: the database's address, schema, backups and embedded server."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crecida.cli.common import print_sentence, workspace_of
from crecida_analysis.messages import InputError, Message

if TYPE_CHECKING:
    from crecida.store.database import Database

app = typer.Typer(
    help="Connect to, upgrade, back up, restore or stop the database.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


def database_of(
    context: typer.Context, *, migrate: bool = True, service: bool = False
) -> AbstractContextManager["Database"]:
    """For commands that need no workspace when the database is external."""
    from crecida.operations.logs import configure_logging
    from crecida.store.database import external_url, open_database

    configure_logging(service=service)
    workspace = workspace_of(context)
    if external_url() is None:
        workspace.require()
    return open_database(workspace, migrate=migrate)


@app.command()
def url(
    context: typer.Context,
    analyst: Annotated[
        bool, typer.Option("--analyst", help="A login that can only read the views.")
    ] = False,
) -> None:
    """Print the database's URL. The embedded server stays up until `crecida db stop`."""
    from crecida.store.admin.analyst import embedded_analyst_url

    with database_of(context) as database:
        address = database.url
        if analyst and not database.embedded:
            raise InputError(
                "external_database",
                Message(
                    "Logins of an external database are its administrator's to make: CREATE ROLE"
                    " ana LOGIN PASSWORD '…' IN ROLE crecida_analyst;"
                ),
            )
        if analyst:
            address = embedded_analyst_url(database.engine, database.url)
        if database.server:
            database.server.keep_running()
    print(address)


@app.command()
def upgrade(context: typer.Context) -> None:
    """Migrate the schema and renew the analyst role's grants."""
    from crecida.store.admin import migrate

    with database_of(context, migrate=False) as database, database.engine.begin() as connection:
        migrate.upgrade(connection)
    print_sentence(
        Message("The database is at schema revision {revision}.", revision=migrate.revisions()[-1])
    )


@app.command()
def backup(
    context: typer.Context, file: Annotated[Path, typer.Argument(help="The backup to write.")]
) -> None:
    """Write everything in the database to FILE. Safe while the service runs."""
    from crecida.store.admin.backup import back_up

    # Not migrated first: the backup taken before an upgrade must be of the old schema.
    with database_of(context, migrate=False) as database:
        rows = back_up(database.engine, file)
    print_sentence(Message("Backed up {rows:,} rows to {file}.", rows=rows, file=str(file)))


@app.command()
def restore(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="The backup to load.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard the data that the database holds.")
    ] = False,
) -> None:
    """Load a backup into an embedded or external database. If it fails, nothing is loaded."""
    from crecida.store.admin import backup

    with database_of(context, migrate=False) as database:
        rows = backup.restore(database.engine, file, replace=replace)
    print_sentence(Message("Restored {rows:,} rows from {file}.", rows=rows, file=str(file)))


@app.command()
def adopt(context: typer.Context) -> None:
    """Assign the database to this workspace, although another workspace has used it."""
    from crecida.pipeline.ownership import adopt_database
    from crecida.store.locks import Lock, lock_transaction

    workspace = workspace_of(context)
    workspace.require()
    with database_of(context) as database, database.engine.begin() as connection:
        lock_transaction(connection, Lock.CYCLE)
        adopt_database(connection, workspace)
    print_sentence(
        Message("The database belongs to this workspace. Run `crecida run` to bring it up to date.")
    )


@app.command()
def stop(context: typer.Context) -> None:
    """Stop the workspace's embedded server. An external one is never touched."""
    from crecida.store.server.embedded import EmbeddedServer

    stopped = EmbeddedServer(workspace_of(context).root).stop()
    print_sentence(
        Message("The embedded database has stopped.")
        if stopped
        else Message("No embedded database is running.")
    )
