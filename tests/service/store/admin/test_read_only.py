import json
from contextlib import suppress
from datetime import date
from decimal import Decimal

import psycopg
import pytest

from crecida.store.admin.read_only import run_read_only
from crecida.store.database import create_engine
from crecida_analysis.messages import InputError
from tests.service.operations.harness import crecida, query

DELETE = "DELETE FROM public.gauge"
WRITES = [
    DELETE,
    f"{DELETE} RETURNING n",
    f"WITH gone AS ({DELETE} RETURNING n) SELECT * FROM gone",
    f"SELECT 1; {DELETE}",
    f"COMMIT; {DELETE}",
    f"SET TRANSACTION READ WRITE; {DELETE}",
    f"DO $$ BEGIN {DELETE}; END $$",
    f"EXPLAIN ANALYZE {DELETE}",
    "EXPLAIN ANALYZE CREATE TABLE public.made AS SELECT 1",
    "SELECT 1 INTO public.made",
    "SELECT public.wipe()",
    "SELECT set_config('transaction_read_only', 'off', true), public.wipe()",
    "SELECT nextval('public.counter')",
    "SELECT lo_from_bytea(0, 'x')",
    "DROP TABLE public.gauge",
    "COPY (SELECT 1) TO '{file}'",
    "SELECT lo_export(4242, '{file}')",
    "SELECT set_config('role', 'none', true),"
    " query_to_xml($$SELECT lo_export(4242, '{file}')$$, true, true, '')",
]
STATE = """
    SELECT (SELECT count(*) FROM public.gauge), to_regclass('public.made'),
           (SELECT is_called FROM public.counter), (SELECT count(*) FROM pg_largeobject_metadata)"""


@pytest.fixture(scope="module", params=["superuser", "owner"])
def url(request, new_database):
    url = new_database()
    query(url, "SELECT lo_from_bytea(4242, 'x')")
    if request.param == "owner":
        with suppress(psycopg.errors.DuplicateObject):
            query(url, "CREATE ROLE keeper LOGIN PASSWORD 'k' IN ROLE crecida_analyst")
        query(url, f"ALTER DATABASE {url.rpartition('/')[2]} OWNER TO keeper")
        query(url, "ALTER SCHEMA crecida_store OWNER TO keeper")
        query(url, "ALTER TABLE crecida_store.document OWNER TO keeper")
        query(url, "GRANT EXECUTE ON FUNCTION lo_from_bytea TO keeper")
        url = "postgresql://keeper:k@" + url.partition("@")[2]
    query(
        url,
        f"""CREATE TABLE public.gauge AS SELECT 1 AS n; CREATE SEQUENCE public.counter;
        GRANT ALL ON public.gauge, public.counter TO crecida_analyst;
        CREATE FUNCTION public.wipe() RETURNS int LANGUAGE sql AS '{DELETE} RETURNING n'""",
    )
    return url


def test_nothing_is_written_whatever_is_given(url, reachable_path):
    reachable_path.chmod(0o777)
    engine = create_engine(url)
    answered = []
    for statement in WRITES:
        try:
            run_read_only(engine, statement.format(file=reachable_path / "written"))
            answered.append(statement)
        except InputError:
            pass
        assert query(url, STATE) == [(1, None, False, 1)], statement
        assert not any(reachable_path.iterdir()), statement
    # PostgreSQL lets these two run in a read-only transaction; the rollback undoes them.
    assert all("lo_from_bytea" in s or "ANALYZE CREATE" in s for s in answered)


def test_queries_keep_their_names_types_and_text(url):
    engine = create_engine(url)
    answer = run_read_only(
        engine,
        """-- views need no schema
        SELECT 1.50::numeric(4, 2) AS "año %s", DATE '2020-02-29', 'a:b {c} 100%' AS t,
               '{"k": [1]}'::jsonb, NULL AS t, (SELECT count(*) FROM runs);""",
    )
    assert answer.columns == ["año %s", "date", "t", "jsonb", "t", "count"]
    assert answer.rows == [
        (Decimal("1.50"), date(2020, 2, 29), "a:b {c} 100%", {"k": [1]}, None, 0)
    ]
    assert run_read_only(engine, "SELECT id FROM runs").columns == ["id"]
    assert run_read_only(engine, "EXPLAIN SELECT 1").columns == ["QUERY PLAN"]
    assert run_read_only(engine, "SHOW transaction_read_only").rows == [("on",)]


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT table_name FROM information_schema.views WHERE table_schema = 'crecida' ORDER BY 1",
        "SELECT * FROM information_schema.columns WHERE table_name = 'runs' ORDER BY column_name",
        "SELECT relname, relacl, relkind, reltuples FROM pg_class WHERE oid = 'runs'::regclass",
        "SELECT attname, format_type(atttypid, atttypmod), attmissingval FROM pg_attribute"
        " WHERE attrelid = 'crecida.runs'::regclass ORDER BY attnum",
        "SELECT ROW(1, 'a b'), pg_sleep(0), ARRAY[[1.5, NULL]], 'a'::char(3), inet '192.0.2.1'",
        r"""SELECT NULL, '', ',', '"', '\', '\\""', '(a)', E' \n', '\x00ff'::bytea, true, NULL""",
        "SELECT 0.1::float8 + 0.2, 'NaN'::float8::text, interval '36 h', now() - now(), 'ñ,'",
        "VALUES (NULL), (''), ('()')",
    ],
)
def test_the_answer_is_what_a_plain_client_gets(url, statement):
    assert run_read_only(create_engine(url), statement).rows == query(url, statement) != []


@pytest.mark.parametrize("table", ["pg_authid", "pg_shadow", "crecida_store.document"])
def test_what_an_analyst_may_not_read_is_refused(url, table):
    with pytest.raises(InputError, match=r"permission denied.*crecida_analyst"):
        run_read_only(create_engine(url), f"SELECT * FROM {table}")
    assert query(url, "SELECT count(*) FROM crecida_store.document") == [(0,)]


def test_the_administrators_time_limit_holds_for_a_query(database_url):
    engine = create_engine(database_url + "?options=-c%20statement_timeout%3D500")
    with pytest.raises(InputError, match="statement timeout"):
        run_read_only(engine, "SELECT pg_sleep(60)")


@pytest.mark.parametrize("url", ["owner"], indirect=True)
def test_a_server_that_only_reads_can_be_queried_by_its_owner(url):
    engine = create_engine(url + "?options=-c%20default_transaction_read_only%3Don")
    assert run_read_only(engine, "SELECT count(*) FROM runs").rows == [(0,)]


def test_a_mistake_is_located(url):
    with pytest.raises(InputError, match=r'character 8: column "statu" does not .*runs\.status'):
        run_read_only(create_engine(url), "SELECT statu FROM runs")


def test_the_command_prints_json_and_inert_csv(database_url, tmp_path):
    statement = "SELECT '=1+1' AS a, 2.5 AS a, '{\"p\": 1}'::jsonb AS b"
    as_json = crecida(tmp_path, "sql", statement, "--json", url=database_url).stdout
    assert json.loads(as_json) == [{"a": "=1+1", "a:2": 2.5, "b": {"p": 1}}]
    as_csv = crecida(tmp_path, "sql", statement, "--csv", url=database_url).stdout
    assert as_csv == 'a,a,b\n\'=1+1,2.5,"{""p"": 1}"\n'
    refused = crecida(tmp_path, "sql", "DROP VIEW runs", url=database_url, exit_code=2)
    assert "only reads" in refused.stderr
