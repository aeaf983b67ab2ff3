import socket
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from crecida.settings.workspace import Workspace
from crecida.store.database import create_engine, explained, open_database
from crecida.store.locks import Lock, confirm_locks, holding
from crecida_analysis.messages import CrecidaError
from tests.service.operations.external import bundled_programs, postgres_server
from tests.service.operations.harness import query, scalar, wait_for

ADVISORY_LOCKS = """
    SELECT count(*) FROM pg_locks JOIN pg_database ON pg_database.oid = database
    WHERE locktype = 'advisory' AND datname = current_database()"""


def refusal(tmp_path, monkeypatch, url):
    monkeypatch.setenv("CRECIDA_DATABASE_URL", url)
    with pytest.raises(CrecidaError) as caught, open_database(Workspace(tmp_path)):
        pass
    return str(caught.value)


@pytest.mark.parametrize("scheme", ["postgres", "postgresql+psycopg"])
def test_an_external_database_is_migrated_and_the_workspace_untouched(
    tmp_path, monkeypatch, empty_database_url, scheme
):
    monkeypatch.setenv("CRECIDA_DATABASE_URL", empty_database_url.replace("postgresql", scheme))
    with open_database(Workspace(tmp_path)) as database, database.engine.connect() as connection:
        assert connection.scalar(text("SELECT count(*) FROM crecida.runs")) == 0
        assert (database.url, database.embedded) == (empty_database_url, False)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("url", ["mysql://u:hunter2@127.0.0.1/d", "postgresql://u:hunter2%@/d"])
def test_a_malformed_url_is_explained_without_its_password(tmp_path, monkeypatch, url):
    said = refusal(tmp_path, monkeypatch, url)
    assert "should look like" in said
    assert "hunter2" not in said


def test_a_server_that_is_down_is_explained_without_the_password(tmp_path, monkeypatch):
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        url = f"postgresql://u:hunter2@127.0.0.1:{unlistening.getsockname()[1]}/d"
        said = refusal(tmp_path, monkeypatch, url)
    assert "Connection refused" in said
    assert "hunter2" not in said


def test_a_user_without_rights_is_told_which_are_needed(tmp_path, monkeypatch, empty_database_url):
    query(empty_database_url, "CREATE ROLE visitor LOGIN PASSWORD 'v'")
    url = "postgresql://visitor:v@" + empty_database_url.partition("@")[2]
    assert "must own the database" in refusal(tmp_path, monkeypatch, url)


def test_a_lock_is_released_at_the_end_and_its_loss_is_noticed(engine, database_url):
    with holding(engine, Lock.CYCLE):
        confirm_locks()
        assert scalar(database_url, ADVISORY_LOCKS) == 1
    wait_for(lambda: scalar(database_url, ADVISORY_LOCKS) == 0)

    with holding(engine, Lock.CYCLE) as connection:
        backend = connection.scalar(text("SELECT pg_backend_pid()"))
        query(database_url, "SELECT pg_terminate_backend(%s, 60000)", backend)
        with pytest.raises(DBAPIError):
            confirm_locks()


def impose(url, **settings):
    for name, value in settings.items():
        query(url, f"ALTER DATABASE {url.rpartition('/')[2]} SET {name} = '{value}'")


def has_lasted(url, state):
    """Whether another session has been so for well over the timeouts that these tests impose."""
    return scalar(
        url,
        f"""SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()
            AND {state} AND state_change < clock_timestamp() - interval '1 s'""",
    )


@pytest.mark.parametrize("timeout", ["statement_timeout", "lock_timeout"])
def test_a_wait_for_another_cycle_outlasts_the_servers_timeout(engine, database_url, timeout):
    impose(database_url, **{timeout: "300ms"})

    def second_cycle():
        with holding(engine, Lock.CYCLE):
            return "ran"

    with ThreadPoolExecutor() as threads:
        with holding(engine, Lock.CYCLE):
            second = threads.submit(second_cycle)
            wait_for(lambda: second.done() or has_lasted(database_url, "wait_event = 'advisory'"))
        assert second.result() == "ran"


def test_a_computation_inside_a_transaction_outlasts_the_servers_timeout(engine, database_url):
    impose(database_url, idle_in_transaction_session_timeout="300ms")
    with engine.begin() as connection:
        backend = connection.scalar(text("SELECT pg_backend_pid()"))
        alive = f"SELECT count(*) FROM pg_stat_activity WHERE pid = {backend}"
        wait_for(
            lambda: not scalar(database_url, alive) or has_lasted(database_url, f"pid = {backend}")
        )
        assert connection.scalar(text("SELECT 1")) == 1


def test_no_timeout_of_the_newest_server_reaches_a_session(reachable_path):
    with postgres_server(reachable_path, bundled_programs("pginstall18")) as url:
        names = query(
            url,
            """SELECT name FROM pg_settings WHERE name LIKE '%timeout'
               AND category = 'Client Connection Defaults / Statement Behavior'""",
        )
        assert ("transaction_timeout",) in names
        impose(url, default_transaction_isolation="serializable", **{n: "1h" for (n,) in names})
        engine = create_engine(url)
        with engine.connect() as connection:
            in_force = {n: connection.scalar(text(f"SHOW {n}")) for (n,) in names}
            assert connection.scalar(text("SHOW transaction_isolation")) == "read committed"
        engine.dispose()
    assert set(in_force.values()) == {"0"}, in_force


@pytest.mark.parametrize(
    ("error", "code"),
    [
        (psycopg.errors.QueryCanceled, "database_cancelled"),
        (psycopg.errors.IdleInTransactionSessionTimeout, "database_unavailable"),
    ],
)
def test_what_a_server_cuts_short_is_explained(error, code):
    assert getattr(explained(error("cut short")), "code", None) == code
