"""How each kind of database is opened read-only, and how its query is stopped."""

import math
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import sqlalchemy
from sqlalchemy import URL, Connection, Engine, NullPool
from sqlalchemy.util import asbool

_MYSQL = ("mysql", "mariadb")
# A driver waits this much longer than the query may take, so that the server can say why it ended.
_SOCKET_GRACE_S = 5


def with_driver(url: URL) -> URL:
    """An address that names no driver gets one that is installed."""
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername in _MYSQL and find_spec("MySQLdb") is None:
        return url.set(drivername=f"{url.drivername}+pymysql")
    return url


def sqlite_file(url: URL) -> Path | None:
    """None for any other database, and for an address in SQLite's own `file:` form."""
    name = url.database or ":memory:"
    is_uri = name.startswith("file:") and asbool(url.query.get("uri", False))
    if url.get_backend_name() != "sqlite" or name == ":memory:" or is_uri:
        return None
    return Path(name).absolute()


def read_only_engine(url: URL, timeout_s: float) -> Engine:
    dialect, driver = url.get_backend_name(), url.get_driver_name()
    waits: dict[str, Any] = {}
    if dialect == "sqlite":
        waits = {"timeout": timeout_s}  # for a writer's lock
        if path := sqlite_file(url):
            url = url.set(database=path.as_uri())
        if (url.database or "").startswith("file:"):
            url = url.update_query_dict({"mode": "ro", "uri": "true"})
    elif driver == "pg8000":
        waits = {"timeout": timeout_s + _SOCKET_GRACE_S}
    elif dialect in ("postgresql", *_MYSQL):
        waits = {"connect_timeout": math.ceil(timeout_s)}
        if driver == "pymysql":
            waits["read_timeout"] = timeout_s + _SOCKET_GRACE_S
    return sqlalchemy.create_engine(url, poolclass=NullPool, connect_args=waits)


def restrict(connection: Connection, timeout_s: float) -> Callable[[], object] | None:
    """Forbid writing, and have the server keep the time limit even if Crecida is killed.

    Returns what stops the query from another thread, if there is a way.
    """
    dialect, run = connection.dialect, connection.exec_driver_sql
    driver_connection = connection.connection.dbapi_connection
    limit_ms = math.ceil(1000 * timeout_s)
    if dialect.name == "postgresql":
        run("SET TRANSACTION READ ONLY")
        run(f"SET LOCAL statement_timeout = {limit_ms}")
    elif dialect.name in _MYSQL:
        # Of the session: DROP TABLE would end a read-only transaction and then go ahead.
        run("SET SESSION TRANSACTION READ ONLY")
        if getattr(dialect, "is_mariadb", False):
            run(f"SET SESSION max_statement_time = {limit_ms / 1000}")
        elif (dialect.server_version_info or ()) >= (5, 7, 8):
            run(f"SET SESSION max_execution_time = {limit_ms}")
        session = int(run("SELECT CONNECTION_ID()").scalar_one())
        run("START TRANSACTION READ ONLY")
        return partial(_kill, connection.engine, session)  # those limits spare procedures
    return getattr(driver_connection, "interrupt", getattr(driver_connection, "cancel", None))


def _kill(engine: Engine, session: int) -> None:
    with engine.connect() as connection:
        connection.exec_driver_sql(f"KILL CONNECTION {session}")
