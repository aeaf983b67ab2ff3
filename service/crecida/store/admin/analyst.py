"""The role `crecida_analyst`, which reads the views and nothing else."""

import hmac
import logging

from sqlalchemy import Connection, Engine, make_url, text
from sqlalchemy.exc import IntegrityError, ProgrammingError

from crecida_analysis.messages import Message

logger = logging.getLogger(__name__)

ROLE = "crecida_analyst"
_EMBEDDED_LOGIN = "analyst"

_IS_OURS_ALONE = text("""
    SELECT pg_has_role(datdba, 'USAGE') AND NOT EXISTS (
        SELECT FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
        WHERE nspname !~ '^(pg_|information_schema$|crecida(_store|_queue)?$)'
    )
    FROM pg_database WHERE datname = current_database()
""")


def grant_analyst_access(connection: Connection) -> None:
    """Run after every migration, since a view that is made anew loses its grants."""
    if not _ensure_role(connection, ROLE, "NOLOGIN"):
        logger.warning(
            Message(
                "This database user may not create roles, so analysts have no read-only role yet."
                " Ask the administrator to run `CREATE ROLE crecida_analyst NOLOGIN;` and then run"
                " `crecida db upgrade`. Everything else works without it."
            )
        )
        return
    connection.execute(text(f"GRANT USAGE ON SCHEMA crecida TO {ROLE}"))
    connection.execute(text(f"GRANT SELECT ON ALL TABLES IN SCHEMA crecida TO {ROLE}"))
    if connection.scalar(_IS_OURS_ALONE):
        _revoke_public_writes(connection)


def embedded_analyst_url(engine: Engine, owner_url: str) -> str:
    """A login with the analyst role, whose stable password hides the owner's."""
    owner = make_url(owner_url)
    password = hmac.new(str(owner.password).encode(), b"analyst", "sha256").hexdigest()[:48]
    with engine.begin() as connection:
        _ensure_role(connection, _EMBEDDED_LOGIN, f"LOGIN PASSWORD '{password}' IN ROLE {ROLE}")
        connection.execute(text(f"ALTER ROLE {_EMBEDDED_LOGIN} SET search_path = crecida"))
    login = owner.set(username=_EMBEDDED_LOGIN, password=password)
    return login.render_as_string(hide_password=False)


def _ensure_role(connection: Connection, name: str, options: str) -> bool:
    exists = text("SELECT to_regrole(:name) IS NOT NULL").bindparams(name=name)
    if connection.scalar(exists):
        return True
    try:
        with connection.begin_nested():
            connection.execute(text(f"CREATE ROLE {name} {options}"))
    except (IntegrityError, ProgrammingError):
        # Either we lack the right, or another database of this server has just made the role.
        return bool(connection.scalar(exists))
    return True


def _revoke_public_writes(connection: Connection) -> None:
    """PostgreSQL lets everyone make temporary tables and large objects. That right can only be
    taken from everyone at once, so it is left alone in a database shared with other programs."""
    database = connection.scalar(text("SELECT quote_ident(current_database())"))
    statements = [f"REVOKE TEMPORARY ON DATABASE {database} FROM PUBLIC"]
    if connection.scalar(text("SHOW is_superuser")) == "on":
        statements.append("REVOKE ALL ON FUNCTION lo_creat, lo_create, lo_from_bytea FROM PUBLIC")
    for statement in statements:
        connection.exec_driver_sql(statement, execution_options={"no_parameters": True})
