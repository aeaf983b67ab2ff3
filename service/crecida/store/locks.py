"""PostgreSQL advisory locks: shared by every machine, and released when their holder dies."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum

from sqlalchemy import Connection, Engine, func, select

from crecida_analysis.messages import Message

logger = logging.getLogger(__name__)

_NAMESPACE = int.from_bytes(b"crec")  # keeps clear of other programs' locks in the same database
_held: ContextVar[tuple[Connection, ...]] = ContextVar("held", default=())


class Lock(IntEnum):
    MIGRATION = 1
    CYCLE = 2
    ALERTS = 3
    TICKS = 4
    INGEST = 5
    OWNER = 6


# For the view `runs`. In `pg_locks`, a lock on two integers has them as classid and objid.
CYCLE_IS_LOCKED = f"""EXISTS (
    SELECT FROM pg_locks JOIN pg_database ON pg_database.oid = pg_locks.database
    WHERE datname = current_database() AND locktype = 'advisory' AND granted
      AND classid = {_NAMESPACE} AND objid = {Lock.CYCLE.value} AND objsubid = 2)"""


@contextmanager
def holding(engine: Engine, lock: Lock) -> Iterator[Connection]:
    """Wait for the lock, and hold it on a connection of its own until the block ends."""
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        token = _held.set((*_held.get(), connection))
        try:
            if not connection.scalar(select(func.pg_try_advisory_lock(_NAMESPACE, lock.value))):
                if lock is Lock.CYCLE:
                    logger.info(Message("Waiting for another cycle to finish."))
                connection.execute(select(func.pg_advisory_lock(_NAMESPACE, lock.value)))
            yield connection
        finally:
            _held.reset(token)
            connection.invalidate()  # closing releases the lock, in whatever state it was left


def lock_transaction(connection: Connection, lock: Lock) -> None:
    """Wait for the lock, and hold it until the connection's transaction ends."""
    connection.execute(select(func.pg_advisory_xact_lock(_NAMESPACE, lock.value)))


def confirm_locks() -> None:
    """Raise if a lock held by the caller was lost, as happens when the database restarts."""
    for connection in _held.get():
        connection.execute(select(1))
