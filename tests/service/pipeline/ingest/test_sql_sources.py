"""A `sql` source on real SQLite, PostgreSQL and MariaDB or MySQL, as their owner."""

import json
import logging
import re
import socket
import sqlite3
import sys
import time
from contextlib import closing

import psycopg
import pytest
from sqlalchemy.dialects import registry
from sqlalchemy.dialects.sqlite.pysqlite import SQLiteDialect_pysqlite

from tests.service.pipeline.ingest.agency import PEAKS, peaks_csv
from tests.service.pipeline.ingest.sql_servers import Archive
from tests.service.pipeline.ingest.test_remote_sources import SECRET, everything_said

QUERY = "SELECT station, year, peak_m3s FROM peaks"
DIALECTS = ("sqlite", "postgresql", "mysql")


class Unfamiliar(SQLiteDialect_pysqlite):
    """Stands for a database of which Crecida knows nothing."""

    name = "unfamiliar"
    supports_statement_cache = True


registry.register("unfamiliar", __name__, "Unfamiliar")


def opened(dialect, request, folder):
    if dialect == "postgresql":
        url = request.getfixturevalue("empty_database_url")
        return Archive(dialect, url, psycopg.connect(url, autocommit=True))
    if dialect == "mysql":
        path = request.getfixturevalue("mysql_socket")
        connection = pytest.importorskip("pymysql").connect(unix_socket=path, user="root")
        connection.autocommit(True)
        archive = Archive(dialect, f"mysql+pymysql://root@/gauges?unix_socket={path}", connection)
        for statement in ("DROP DATABASE IF EXISTS", "CREATE DATABASE", "USE"):
            archive.run(f"{statement} gauges")
        return archive
    path = folder / "río #1.db"
    return Archive(dialect, f"{dialect}:///{path}", sqlite3.connect(path, isolation_level=None))


@pytest.fixture(params=DIALECTS)
def archive(request, tmp_path):
    archive = opened(request.param, request, tmp_path)
    with closing(archive.connection):
        archive.run("CREATE TABLE peaks (station varchar(20), year integer, peak_m3s float)")
        for year, peak in PEAKS.items():
            archive.run(f"INSERT INTO peaks VALUES ('0042', {year}, {peak})")
        yield archive


def on(*dialects):
    return pytest.mark.parametrize("archive", dialects, indirect=True)


@pytest.fixture
def ask(agency, monkeypatch):
    """Pulls a query, and gives the words of its error, if any."""

    def pull(url, query=QUERY, more=""):
        monkeypatch.setenv("AGENCY_DB", url)
        source = 'kind = "sql"\nid = "db"\nurl = "${AGENCY_DB}"\nretries = 0'
        agency.configure(f"[[source]]\n{source}\nquery = {json.dumps(query)}\n{more}\n[[source]]")
        return "".join(str(failed.error) for failed in agency.pull().errors)

    return pull


WRITES = {
    "sqlite": [
        "WITH x AS (SELECT 1) DELETE FROM peaks RETURNING *",
        "ATTACH '{folder}/new' AS other",
        "VACUUM INTO '{folder}/new'",
        "PRAGMA journal_mode = WAL",
    ],
    "postgresql": [
        "WITH x AS (DELETE FROM peaks RETURNING *) SELECT * FROM x",
        "SELECT set_config('transaction_read_only', 'off', true), wipe()",
        "SELECT 1; COMMIT; BEGIN READ WRITE; DROP TABLE peaks; COMMIT",
        "SELECT * INTO copied FROM peaks",
    ],
    "mysql": [
        "SELECT wipe()",
        "CALL tidy()",
        "TRUNCATE peaks",
        "/*!50000 DROP TABLE peaks */",
        "SELECT * FROM peaks INTO OUTFILE '{folder}/new'",
        "SELECT * FROM peaks /*! INTO OUTFILE '{folder}/new' */",
        "SET STATEMENT tx_read_only = 0 FOR DROP TABLE peaks",
        "BEGIN NOT ATOMIC COMMIT; SET SESSION TRANSACTION READ WRITE; DROP TABLE peaks; END",
    ],
    "unfamiliar": ["WITH x AS (SELECT 1) DELETE FROM peaks RETURNING *"],
}


@on(*WRITES)
def test_no_query_changes_the_agencys_database(agency, archive, ask, tmp_path):
    if archive.dialect == "postgresql":
        archive.run("CREATE FUNCTION wipe() RETURNS void LANGUAGE sql AS 'DELETE FROM peaks'")
    if archive.dialect == "mysql":
        archive.run("ALTER TABLE peaks ENGINE = MyISAM")  # which no rollback would restore
        archive.run(
            "CREATE FUNCTION wipe() RETURNS int DETERMINISTIC"
            " BEGIN DELETE FROM peaks; RETURN 1; END"
        )
        archive.run("CREATE PROCEDURE tidy() DROP TABLE peaks")
    assert not ask(archive.url)
    rows, files = archive.run(QUERY), set(tmp_path.iterdir())
    usual = ["DROP TABLE peaks", "DELETE FROM peaks", QUERY + "; COMMIT; DROP TABLE peaks"]
    for query in WRITES[archive.dialect] + usual:
        error = ask(archive.url, query.format(folder=tmp_path))
        assert archive.run(QUERY) == rows, query
        assert set(tmp_path.iterdir()) == files, query
        assert re.search("was not run|read.?(only|write)|data-modifying", error, re.I), error
        assert agency.maxima("0042") == PEAKS


@on("sqlite")
def test_an_sqlite_address_cannot_ask_to_write(archive, ask, tmp_path):
    url = f"sqlite:///file:{tmp_path}/copy.db?mode=rwc&uri=true"
    assert "unable to open" in ask(url)
    archive.run(f"VACUUM INTO '{tmp_path}/copy.db'")
    assert "readonly" in ask(url, WRITES["sqlite"][0])
    assert not ask(url)


@on("sqlite")
def test_sqlite_is_read_while_its_owner_has_it_open_for_writing(agency, archive, ask):
    archive.run("PRAGMA journal_mode = WAL")
    archive.run("INSERT INTO peaks VALUES ('0042', 1998, 5)")
    assert not ask(archive.url)
    assert agency.maxima("0042") == PEAKS | {1998: 5}


def test_a_mistyped_sqlite_path_creates_nothing(ask, tmp_path):
    error = ask(f"sqlite:///{tmp_path}/gagues.db")
    assert not (tmp_path / "gagues.db").exists()
    assert f"is not at {tmp_path}/gagues.db" in error


def test_quotes_and_comments_may_hold_any_word(agency, archive, ask):
    own = {
        "sqlite": "(SELECT 'a' AS [into;])",
        "postgresql": r"$x$ '; into $x$ || E'\'; into' /* a /* b */ ; into */",
        "mysql": r"'\'; into' # it's; into" + "\n",
    }[archive.dialect]
    query = f"""-- don't drop; read
        WITH kept AS ({QUERY} WHERE station <> 'it''s; into 5%' AND station <> {own})
        /* delete; */ SELECT * FROM kept;
    """
    assert not ask(archive.url, query)
    assert agency.maxima("0042") == PEAKS


@on("mysql")
def test_a_procedure_that_reads_can_be_called(agency, archive, ask):
    archive.run(f"CREATE PROCEDURE floods() {QUERY}")
    assert not ask(archive.url, "CALL floods()")
    assert agency.maxima("0042") == PEAKS


def is_running(archive):
    if archive.dialect == "postgresql":
        others = "pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        return archive.run(f"SELECT 1 FROM {others} AND backend_type = 'client backend'")
    if archive.dialect == "mysql":
        others = "information_schema.processlist WHERE db = 'gauges' AND id <> CONNECTION_ID()"
        return archive.run(f"SELECT 1 FROM {others}")
    try:
        archive.run("VACUUM")
    except sqlite3.OperationalError:
        return True
    return False


# Left to run for half a minute or so, each would end in an error of its own.
ENDLESS = """WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 100000000)
    SELECT abs(-9223372036854775807 - (max(i) > 0)) FROM n, (SELECT 1 FROM peaks LIMIT 1)"""
UNLIMITED = "set_config('statement_timeout', '0', true)"


@pytest.mark.parametrize(
    ("archive", "query"),
    [
        ("sqlite", ENDLESS),
        ("unfamiliar", ENDLESS),
        ("mysql", "SELECT EXP(1000 + SLEEP(30))"),
        ("mysql", "CALL slow()"),
        (
            "postgresql",
            f"SELECT {UNLIMITED}, pg_sleep(30 * (i / 9)), 1 / (9 - i) FROM generate_series(1, 9) i",
        ),
    ],
    indirect=["archive"],
    ids=["sqlite", "unfamiliar", "mysql", "mysql-procedure", "postgresql"],
)
def test_timeout_s_stops_a_query(agency, archive, ask, query):
    if "slow" in query:
        archive.run("CREATE PROCEDURE slow() BEGIN DO SLEEP(30); SELECT EXP(1000); END")
    assert not ask(archive.url)
    assert "took more than 1 s" in ask(archive.url, query, "timeout_s = 1.0")
    assert agency.maxima("0042") == PEAKS
    for _ in range(100):
        if not is_running(archive):
            break
        time.sleep(0.1)
    assert not is_running(archive)


@pytest.mark.parametrize("scheme", ["postgresql", "mysql+pymysql"])
def test_a_database_that_never_answers_is_given_up(ask, scheme):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        url = f"{scheme}://ana@127.0.0.1:{mute.getsockname()[1]}/gauges"
        assert "did not answer within 0.3 s" in ask(url, more="timeout_s = 0.3")


def test_a_null_station_is_not_the_station_above(agency, archive, ask):
    archive.run("INSERT INTO peaks VALUES ('0043', 1997, 100), (NULL, 1998, 9000)")
    error = ask(archive.url, QUERY + " WHERE year > 1996 ORDER BY year, station")
    assert agency.maxima("0043") == {}
    assert "line 3: the row has values and no station" in error


@pytest.mark.parametrize(
    ("archive", "kind", "no", "yes"),
    [
        ("mysql", "BIT(1)", "0", "1"),
        ("mysql", "BIT(16)", "0", "1"),
        ("postgresql", "bit(1)", "B'0'", "B'1'"),
        ("postgresql", "boolean", "false", "true"),
    ],
    indirect=["archive"],
)
def test_a_bit_is_a_flag(agency, archive, ask, kind, no, yes):
    archive.run(f"ALTER TABLE peaks ADD historic {kind} DEFAULT {no}")
    archive.run(f"UPDATE peaks SET historic = {yes} WHERE year = 1994")
    assert not ask(archive.url, "SELECT * FROM peaks")
    assert agency.maxima("0042").keys() == PEAKS.keys() - {1994}


@pytest.mark.parametrize(
    ("archive", "station", "flags", "expected"),
    [
        ("sqlite", "CAST('Río' AS BLOB)", "CAST('historic' AS BLOB)", "Río"),
        ("mysql", "CAST(station AS BINARY(8))", "'historic,estimated'", "0042"),
        (
            "postgresql",
            "12345678901234567::numeric",
            "'{estimated,historic}'::text[]",
            "12345678901234567",
        ),
    ],
    indirect=["archive"],
    ids=DIALECTS,
)
def test_a_drivers_own_types_are_read_by_value(agency, archive, ask, station, flags, expected):
    flagged = f"CASE WHEN year = 1994 THEN {flags} END AS flags"
    assert not ask(
        archive.url, f"SELECT {station} AS station, year, peak_m3s, {flagged} FROM peaks"
    )
    assert agency.maxima(expected).keys() == PEAKS.keys() - {1994}
    assert not agency.findings("unknown_qualifier")


@on("postgresql")
def test_a_time_in_local_mean_time_is_read(agency, archive, ask):
    archive.run(
        f"ALTER DATABASE {archive.connection.info.dbname} SET timezone = 'America/Mexico_City'"
    )
    rows = "('1920-09-14 18:30'::timestamptz, 900), ('1990-01-01 00:10', 412)"
    assert not ask(archive.url, f"SELECT * FROM (VALUES {rows}) AS floods(date, peak_m3s)")
    query = "SELECT year, value, observed_on FROM crecida.annual_maxima ORDER BY 1"
    assert agency.rows(query) == [(1920, 900, "1920-09-14"), (1990, 412, "1990-01-01")]


@on("sqlite")
@pytest.mark.parametrize(
    ("loss", "named"),
    [
        ("DELETE FROM peaks WHERE station = '0043'", "peak at 0043"),
        ("ALTER TABLE peaks DROP volume_hm3", "volume at 0043"),
    ],
)
def test_a_station_or_column_that_drops_out_withdraws_nothing(agency, archive, ask, loss, named):
    archive.run("ALTER TABLE peaks ADD volume_hm3")
    archive.run("INSERT INTO peaks VALUES ('0043', 1997, 100, 7)")
    assert not ask(archive.url, "SELECT * FROM peaks")
    archive.run(loss)
    error = ask(archive.url, "SELECT * FROM peaks")
    assert agency.maxima("0043", "volume") == {1997: 7}
    assert named in error
    assert agency.rows("SELECT bool_and(stale) FROM crecida.stations") == [(True,)]
    assert not ask(archive.url, "SELECT * FROM peaks", "max_withdrawn_share = 1.0")
    assert not agency.maxima("0043", "volume") and agency.findings("value_withdrawn")


@on("sqlite")
def test_a_result_with_no_values_withdraws_nothing(agency, archive, ask):
    assert not ask(archive.url)
    for query in (
        QUERY + " WHERE false",
        "SELECT station, year FROM peaks",
        "SELECT station, year, NULL AS peak_m3s FROM peaks",
    ):
        assert ask(archive.url, query, "max_withdrawn_share = 1.0")
        assert agency.maxima("0042") == PEAKS


@on("postgresql")
@pytest.mark.parametrize("driver", ["pg8000", "psycopg2"])
def test_another_postgresql_driver_works_or_is_named(agency, archive, ask, driver, monkeypatch):
    info = archive.connection.info
    place = f"unix_sock={info.host}/.s.PGSQL.{info.port}"
    url = archive.url.replace("postgresql:", f"postgresql+{driver}:")
    if driver == "pg8000" and info.host.startswith("/"):
        url = f"postgresql+pg8000://{info.user}:{info.password}@/{info.dbname}?{place}"
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, driver, None)
        assert "driver that is not installed" in ask(url)
    pytest.importorskip(driver)
    assert not ask(url)
    assert agency.maxima("0042") == PEAKS
    error = ask(url, WRITES["postgresql"][2])
    assert len(archive.run(QUERY)) == len(PEAKS)
    assert "was not run" in error


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgres+nosuch://ana:{secret}@{place}/db", "driver that is not installed"),
        ("postgresql+psycopg_async://ana:{secret}@{place}/db", "asynchronous"),
        ("mysql+pymysql://ana:{secret}@{place}/db?sslmode=require", "sslmode"),
        ("mysql+pymysql://ana:{secret}@{place}/db?ssl_ca={folder}/ca.pem", "No such file"),
        ("mysql+pymysql://ana@{place}/db?password={secret}&client_flag={secret}", "cannot use"),
        ("mysql://ana:{secret}@{place}/db", "connect to"),
    ],
)
def test_a_mistake_in_the_address_is_an_error_of_that_source_alone(
    agency, ask, tmp_path, caplog, url, cause
):
    caplog.set_level(logging.DEBUG)
    agency.write("data/rio.csv", peaks_csv(PEAKS))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{closed.getsockname()[1]}"
        assert cause in ask(url.format(secret=SECRET, place=place, folder=tmp_path))
    assert agency.maxima("rio") == PEAKS
    assert SECRET not in everything_said(agency, caplog)


def test_a_password_with_a_bare_at_sign_is_not_taken_for_a_host(agency, ask, tmp_path, caplog):
    error = ask(f"mysql+pymysql://ana:a@{SECRET}@localhost/db?unix_socket={tmp_path}/none")
    assert SECRET not in everything_said(agency, caplog)
    assert "%40" in error
