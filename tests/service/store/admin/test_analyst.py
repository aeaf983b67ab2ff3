import psycopg
import pytest

from crecida.store.admin.analyst import embedded_analyst_url
from crecida.store.admin.migrate import ensure_current, upgrade
from crecida.store.database import create_engine
from crecida.store.server.embedded import EmbeddedServer
from tests.service.operations.harness import query

RELATIONS = """
    SELECT c.oid::regclass::text, quote_ident(attname) FROM pg_class c
    JOIN pg_attribute ON attrelid = c.oid AND attnum = 1
    WHERE relnamespace::regnamespace::text LIKE 'crecida%%' AND relkind = %s"""


@pytest.fixture
def migrated_url(empty_database_url):
    """Migrated here, since a database's own grants are not copied from its template."""
    engine = create_engine(empty_database_url)
    ensure_current(engine)
    engine.dispose()
    return empty_database_url


@pytest.fixture
def analyst(migrated_url):
    url = embedded_analyst_url(create_engine(migrated_url), migrated_url)
    with psycopg.connect(url, autocommit=True) as connection:
        yield connection


def refused(connection, statement):
    try:
        connection.execute(statement)
    except psycopg.Error as error:
        # Denied, or a view or column that nobody at all could write to.
        return error.sqlstate in ("42501", "55000", "0A000", "428C9")
    return False


def test_the_analyst_reads_every_view_and_is_refused_every_write_and_table(analyst, migrated_url):
    with psycopg.connect(migrated_url) as owner:
        owner.execute("SET search_path = pg_catalog")
        views, tables, sequences = (owner.execute(RELATIONS, [kind]).fetchall() for kind in "vrS")
    assert views and tables and sequences
    for view, _ in views:
        assert analyst.execute(f"SELECT count(*) FROM {view}").fetchone()[0] >= 0

    statements = [f"SELECT * FROM {table}" for table, _ in tables]
    statements += [f"TRUNCATE {table}" for table, _ in tables]
    statements += [f"SELECT nextval('{sequence}')" for sequence, _ in sequences]
    for name, column in views + tables:
        statements += [
            f"INSERT INTO {name} DEFAULT VALUES",
            f"UPDATE {name} SET {column} = DEFAULT",
            f"DELETE FROM {name}",
            f"ALTER TABLE {name} RENAME TO renamed",
        ]
    statements += [
        "CREATE TABLE crecida.mine (n int)",
        "CREATE TABLE public.mine (n int)",
        "CREATE TEMPORARY TABLE mine (n int)",
        "CREATE SCHEMA mine",
        "SELECT lo_create(0)",
        "SELECT crecida_queue.procrastinate_register_worker_v1()",
        "SET ROLE crecida",
    ]
    assert [statement for statement in statements if not refused(analyst, statement)] == []


def test_an_owner_who_may_not_create_roles_is_told_what_to_ask(reachable_path, caplog):
    with EmbeddedServer(reachable_path).in_use() as administrator:  # where the role is not made yet
        query(administrator, "CREATE ROLE agency LOGIN PASSWORD 'a'")
        query(administrator, "ALTER DATABASE crecida OWNER TO agency")
        engine = create_engine("postgresql://agency:a@" + administrator.partition("@")[2])
        ensure_current(engine)
        assert "CREATE ROLE crecida_analyst NOLOGIN" in caplog.text

        query(administrator, "CREATE ROLE crecida_analyst NOLOGIN")
        with engine.begin() as connection:
            upgrade(connection)
        engine.dispose()
        may_read = "SELECT has_table_privilege('crecida_analyst', 'crecida.runs', 'SELECT')"
        assert query(administrator, may_read) == [(True,)]


def test_other_programs_in_a_shared_database_keep_their_rights(empty_database_url):
    query(empty_database_url, "CREATE TABLE public.payroll (n int)")
    ensure_current(create_engine(empty_database_url))
    may = "SELECT has_database_privilege('public', current_database(), 'TEMPORARY')"
    assert query(empty_database_url, may) == [(True,)]
