"""Run one query of a user's so that it cannot change anything, and sees what an analyst sees.

It is parsed as a single statement, runs in a read-only transaction and is rolled back. That does
not bind a superuser, who can write files from inside a SELECT, so a superuser's query runs in a
function owned by the analysts' role. PostgreSQL lets nothing in such a function change role.
"""

from dataclasses import dataclass
from typing import Any

import psycopg
from psycopg import sql
from psycopg.adapt import Transformer
from psycopg.pq import ExecStatus, Format
from sqlalchemy import Engine

from crecida.store.admin.analyst import ROLE
from crecida.store.bulk import driver_of
from crecida_analysis.messages import InputError, Message

# Each row leaves as text, since no list of column types can name a domain's or a pseudo-type's.
_AS_ANALYST = f"""
    CREATE FUNCTION pg_temp.as_analyst(query text) RETURNS SETOF text
    LANGUAGE plpgsql SECURITY DEFINER AS
    'DECLARE r record; BEGIN FOR r IN EXECUTE query LOOP RETURN NEXT r::text; END LOOP; END';
    ALTER FUNCTION pg_temp.as_analyst OWNER TO {ROLE}
"""
_CLOSE_INTERNAL_SCHEMAS = """
    SELECT format('REVOKE USAGE ON SCHEMA %I FROM %s', nspname, nspowner::regrole)
    FROM pg_namespace
    WHERE nspname IN ('crecida_store', 'crecida_queue') AND pg_has_role(nspowner, 'USAGE')
      AND NOT current_setting('transaction_read_only')::boolean
    ORDER BY nspname
"""
# The administrator's limits, which Crecida lifts for its own work, hold for a person's query.
_USERS_SETTINGS = """
    SET LOCAL search_path = crecida, public;
    SET LOCAL statement_timeout TO DEFAULT; SET LOCAL lock_timeout TO DEFAULT
"""


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: list[tuple[Any, ...]]


def run_read_only(engine: Engine, query: str) -> Answer:
    with engine.connect() as pooled:
        connection = driver_of(pooled)
        try:
            return _run(connection, query.encode(errors="replace").decode())
        except psycopg.Error as error:
            if connection.broken:
                raise
            raise _refusal(error) from error
        finally:
            pooled.invalidate()  # closing rolls back, and drops any lock or setting of the query's


def _run(connection: psycopg.Connection[Any], query: str) -> Answer:
    superuser = connection.info.parameter_status("is_superuser") == "on"
    connection.execute(_USERS_SETTINGS)
    if superuser:
        connection.execute(_AS_ANALYST)
    # An owner may be unable to become an analyst, but can shut itself out while names are resolved.
    with connection.transaction(force_rollback=True):
        for (revoke,) in () if superuser else connection.execute(_CLOSE_INTERNAL_SCHEMAS):
            connection.execute(revoke)
        names, types = _describe(connection, query)
    if not names:
        raise _not_a_query()
    connection.execute("SET TRANSACTION READ ONLY")
    if not superuser:
        return Answer(names, connection.execute(query.encode()).fetchall())
    records = connection.execute(sql.SQL("SELECT * FROM pg_temp.as_analyst({})").format(query))
    return Answer(names, _typed_rows(connection, [record for (record,) in records], types))


def _describe(connection: psycopg.Connection[Any], query: str) -> tuple[list[str], list[int]]:
    """The names and types of the query's columns, without running it."""
    parsed = connection.pgconn.prepare(b"", query.encode())
    if parsed.status != ExecStatus.COMMAND_OK:
        raise psycopg.errors.error_from_result(parsed)
    shape = connection.pgconn.describe_prepared(b"")
    fields = range(shape.nfields)
    return [(shape.fname(i) or b"").decode() for i in fields], [shape.ftype(i) for i in fields]


def _typed_rows(
    connection: psycopg.Connection[Any], records: list[str], types: list[int]
) -> list[tuple[Any, ...]]:
    loading = Transformer(connection)
    loading.set_loader_types(types, Format.TEXT)
    split = loading.get_loader(connection.adapters.types["record"].oid, Format.TEXT).load
    rows = (split(record.encode()) or (None,) for record in records)  # "()" is a lone null
    return [loading.load_sequence([c if c is None else c.encode() for c in row]) for row in rows]


def _not_a_query() -> InputError:
    return InputError(
        "not_a_query",
        Message("`crecida sql` only reads. Give it one query, such as SELECT * FROM dam_safety."),
    )


def _refusal(error: psycopg.Error) -> InputError:
    said = error.diag.message_primary or str(error)
    if isinstance(error, psycopg.errors.ReadOnlySqlTransaction) or "multiple commands" in said:
        return _not_a_query()
    if isinstance(error, psycopg.errors.InsufficientPrivilege):
        message = Message(
            "The query failed: {said}. `crecida sql` sees what the role crecida_analyst sees: query"
            " the views of the schema crecida, or grant that role a table of your own.",
            said=said,
        )
        return InputError("bad_query", message)
    if hint := error.diag.message_hint:
        said = f"{said}. {hint}"
    if position := error.diag.statement_position:
        message = Message(
            "The query failed at character {position}: {said}", position=position, said=said
        )
    else:
        message = Message("The query failed: {said}", said=said)
    return InputError("bad_query", message)
