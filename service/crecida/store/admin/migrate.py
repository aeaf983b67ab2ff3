"""Bring a database to the schema that this release expects."""

from importlib.resources import files

from sqlalchemy import Connection, Engine, text

from crecida.store.admin.analyst import grant_analyst_access
from crecida.store.locks import Lock, lock_transaction
from crecida_analysis.messages import CrecidaError, Message

_MIGRATIONS = files("crecida.migrations")
_OLDEST_SERVER = 15


def revisions() -> list[str]:
    """Oldest first. Read from the files' names, since importing Alembic slows every command."""
    names = (file.name for file in (_MIGRATIONS / "versions").iterdir())
    return sorted(name[:4] for name in names if name[:4].isdigit() and name.endswith(".py"))


def current_revision(connection: Connection) -> str | None:
    listed = text(
        "SELECT 1 FROM pg_tables"
        " WHERE schemaname = 'crecida_store' AND tablename = 'alembic_version'"
    )
    if not connection.scalar(listed):
        return None
    found: str | None = connection.scalar(text("SELECT * FROM crecida_store.alembic_version"))
    return found


def ensure_current(engine: Engine) -> None:
    with engine.begin() as connection:
        if current_revision(connection) != revisions()[-1]:
            upgrade(connection)


def upgrade(connection: Connection, target: str = "head") -> None:
    """Migrate inside the caller's transaction, so that a failure changes nothing."""
    from alembic import command
    from alembic.config import Config

    lock_transaction(connection, Lock.MIGRATION)
    _check_server(connection)
    refuse_if_newer(current_revision(connection))
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, target)
    grant_analyst_access(connection)


def refuse_if_newer(revision: str | None) -> None:
    if revision is not None and revision not in revisions():
        raise CrecidaError(
            "database_newer",
            Message(
                "The data are at schema revision {found}, newer than this Crecida's {known}."
                " Upgrade Crecida; nothing was changed.",
                found=revision,
                known=revisions()[-1],
            ),
        )


def _check_server(connection: Connection) -> None:
    version = int(connection.scalar(text("SHOW server_version_num"))) // 10_000
    encoding = connection.scalar(text("SHOW server_encoding"))
    if version < _OLDEST_SERVER or encoding != "UTF8":
        raise CrecidaError(
            "database_unsuitable",
            Message(
                "Crecida needs PostgreSQL {oldest} or later and a database created with ENCODING"
                " 'UTF8'. This one is PostgreSQL {version} with {encoding}.",
                oldest=_OLDEST_SERVER,
                version=version,
                encoding=encoding,
            ),
        )
