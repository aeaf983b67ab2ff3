"""Reads and writes of many rows at once."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, cast

import psycopg
from psycopg import sql
from psycopg.types.json import Jsonb
from sqlalchemy import ColumnElement, Connection, Table, any_, func, literal, select
from sqlalchemy.dialects.postgresql import ARRAY, insert

from crecida.store.schema import STORE


def copy_rows(
    connection: Connection, table: Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """COPY rows inside the connection's transaction. A dict becomes jsonb and a list an array."""
    if not connection.in_transaction():
        connection.begin()
    statement = sql.SQL("COPY {} ({}) FROM STDIN").format(
        sql.Identifier(STORE, table.name), sql.SQL(", ").join(map(sql.Identifier, columns))
    )
    with driver_of(connection).cursor() as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row([Jsonb(cell) if isinstance(cell, dict) else cell for cell in row])


def upsert(connection: Connection, table: Table, rows: Sequence[dict[str, Any]]) -> None:
    """Insert the rows, or set their columns where the primary key is taken."""
    if rows:
        statement = insert(table)
        keys = [column.name for column in table.primary_key]
        changes = {name: statement.excluded[name] for name in rows[0] if name not in keys}
        connection.execute(statement.on_conflict_do_update(index_elements=keys, set_=changes), rows)


def among(column: ColumnElement[Any], members: Collection[Any]) -> ColumnElement[bool]:
    """IN, with the members as one array parameter."""
    return column == any_(literal(list(members), ARRAY(column.type)))


def prefer_indexes(connection: Connection) -> None:
    """For the rest of the transaction. A table that is being filled has no statistics yet, and
    PostgreSQL would read all of it for each batch."""
    plans = ("seqscan", "hashjoin", "mergejoin")
    connection.execute(select(*(func.set_config(f"enable_{plan}", "off", True) for plan in plans)))


def driver_of(connection: Connection) -> psycopg.Connection[Any]:
    return cast(psycopg.Connection[Any], connection.connection.driver_connection)
