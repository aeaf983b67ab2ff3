"""Open the database of a workspace, external or embedded, ready for use."""

import os
import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

import psycopg
import sqlalchemy
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError

from crecida.settings.workspace import Workspace
from crecida.store.admin.migrate import ensure_current
from crecida.store.server.embedded import EmbeddedServer
from crecida_analysis.messages import CrecidaError, InputError, Message

URL_VARIABLE = "CRECIDA_DATABASE_URL"

# Each end notices within half a minute that the other is gone, and its locks are then released.
_CLIENT_DEFAULTS = {
    "fallback_application_name": "crecida",
    "connect_timeout": 10,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 4,
    "tcp_user_timeout": 30_000,
}
# An administrator's timeouts are meant for people's queries. Crecida waits for locks, computes
# inside a transaction, and limits its tasks itself.
_SESSION_SETTINGS = """
    SET statement_timeout = 0; SET lock_timeout = 0; SET idle_session_timeout = 0;
    SET idle_in_transaction_session_timeout = 0;
    SET default_transaction_isolation = 'read committed';
    SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 4;
    SET TimeZone = 'UTC'; SET DateStyle = 'ISO, YMD'; SET extra_float_digits = 1; SET jit = off;
    SET tcp_user_timeout = 30000
"""
_SESSION_TIMED_OUT = ("25P03", "25P04")  # psycopg counts these as internal errors


@dataclass(frozen=True)
class Database:
    url: str = field(repr=False)
    engine: Engine
    server: EmbeddedServer | None = None

    @property
    def embedded(self) -> bool:
        return self.server is not None

    def revive(self) -> None:
        """Start the embedded server again if it has died. An external one is not ours to start."""
        if self.server:
            self.server.ensure_running()


@contextmanager
def open_database(workspace: Workspace, *, migrate: bool = True) -> Iterator[Database]:
    with ExitStack() as stack:
        stack.enter_context(_unwinding_on_termination())
        url, server = external_url(), None
        if url is None:
            server = EmbeddedServer(workspace.root)
            url = stack.enter_context(server.in_use())
        engine = create_engine(url)
        stack.callback(engine.dispose)
        try:
            if migrate:
                ensure_current(engine)
            yield Database(url, engine, server)
        except (DBAPIError, psycopg.Error) as error:
            if refusal := explained(error):
                raise refusal from error
            raise


def external_url() -> str | None:
    """The URL in the environment, as libpq reads it: SQLAlchemy's `+driver` is dropped."""
    given = os.environ.get(URL_VARIABLE, "").strip()
    if not given:
        return None
    url = re.sub(r"^postgres(ql)?(\+\w+)?://", "postgresql://", given)
    try:
        conninfo_to_dict(url)
    except psycopg.ProgrammingError:
        raise InputError(  # libpq's own message would repeat the password
            "bad_database_url",
            Message(
                "CRECIDA_DATABASE_URL is not a PostgreSQL address. It should look like"
                " postgresql://user:password@host:5432/database, with any @, / or % in the"
                " password percent-encoded."
            ),
        ) from None
    return url


def connection_parameters(url: str) -> dict[str, Any]:
    return {**_CLIENT_DEFAULTS, **conninfo_to_dict(url), "client_encoding": "UTF8"}


def session_settings(server_version: int) -> bytes:
    """The first thing to run on every connection."""
    since_17 = "SET transaction_timeout = 0;" if server_version >= 170_000 else ""
    return (since_17 + _SESSION_SETTINGS).encode()


def create_engine(url: str) -> Engine:
    parameters = connection_parameters(url)

    def connect() -> psycopg.Connection[Any]:
        connection = psycopg.connect(**parameters, autocommit=True)
        connection.execute(session_settings(connection.info.server_version))
        connection.autocommit = False
        return connection

    return sqlalchemy.create_engine(
        "postgresql+psycopg://", creator=connect, pool_pre_ping=True, hide_parameters=True
    )


def is_disk_full(error: BaseException) -> bool:
    return isinstance(_cause(error), psycopg.errors.DiskFull)


def _cause(error: BaseException) -> BaseException | None:
    return error.orig if isinstance(error, DBAPIError) else error


def explained(error: BaseException) -> CrecidaError | None:
    """The failures of a database that are an operator's to mend, and no fault of the program."""
    cause = _cause(error)
    said = " ".join(str(cause).split())
    if is_disk_full(error):
        return CrecidaError(
            "disk_full",
            Message(
                "The database's disk is full. Nothing was lost; free some space. PostgreSQL said:"
                " {said}",
                said=said,
            ),
        )
    if isinstance(cause, psycopg.errors.QueryCanceled | psycopg.errors.LockNotAvailable):
        return CrecidaError(
            "database_cancelled",
            Message(
                "The database cancelled a statement of Crecida's. Nothing was lost. Ask its"
                " administrator to exempt Crecida's user from whatever ends long queries."
                " PostgreSQL said: {said}",
                said=said,
            ),
        )
    timed_out = getattr(cause, "sqlstate", None) in _SESSION_TIMED_OUT
    if timed_out or isinstance(cause, psycopg.OperationalError):
        return CrecidaError(
            "database_unavailable",
            Message(
                "The database is not available. Check that it is running and, if it is external,"
                " that CRECIDA_DATABASE_URL is right. PostgreSQL said: {said}",
                said=said,
            ),
        )
    if isinstance(
        cause, psycopg.errors.InsufficientPrivilege | psycopg.errors.ReadOnlySqlTransaction
    ):
        return CrecidaError(
            "database_refused",
            Message(
                "The database refused: {said}. Crecida's user must own the database, or have"
                " CREATE on it and own the schemas crecida, crecida_store and crecida_queue.",
                said=said,
            ),
        )
    return None


@contextmanager
def _unwinding_on_termination() -> Iterator[None]:
    """By default these signals end Python on the spot, which would leave a server behind."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    unhandled = [
        number
        for number in (signal.SIGTERM, signal.SIGHUP)
        if in_main_thread and signal.getsignal(number) is signal.SIG_DFL
    ]
    for number in unhandled:
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in unhandled:
            signal.signal(number, signal.SIG_DFL)
