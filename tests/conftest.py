"""One real PostgreSQL per test session, and a fresh database on it for each test that asks."""

import gc
import itertools
import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

# Tests run side by side, and must never reach a database or an alert address of the developer's.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("CRECIDA_DATABASE_URL", None)
os.environ.pop("CRECIDA_ALERT_URLS", None)

_numbers = itertools.count()


def pytest_collection_finish():
    """The collected tests and their modules last all session, so the collector can skip them."""
    gc.freeze()
    gc.set_threshold(20_000)


@contextmanager
def _reachable_folder():
    """Unlike pytest's own folders, one that the server's user can enter when tests run as root."""
    with tempfile.TemporaryDirectory(prefix="crecida-test-") as name:
        Path(name).chmod(0o755)
        yield Path(name)


def _administer(url, *statements):
    import psycopg

    with psycopg.connect(url, autocommit=True) as connection:
        for statement in statements:
            connection.execute(statement)


def _create_database(postgres_url, template):
    name = f"test_{next(_numbers)}"
    _administer(postgres_url, f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY FILE_COPY")
    return f"{postgres_url.rpartition('/')[0]}/{name}"


def _drop_database(postgres_url, url):
    _administer(postgres_url, f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")


@pytest.fixture
def reachable_path():
    """A folder for a workspace with an embedded server of its own."""
    from crecida.store.server.embedded import EmbeddedServer

    with _reachable_folder() as folder:
        yield folder
        for state in folder.glob("**/.crecida"):
            if cluster := EmbeddedServer(state.parent).cluster():
                cluster.stop()


@pytest.fixture(scope="session")
def postgres_url():
    """The session's server. Its database `crecida` is migrated, and is the others' template."""
    from crecida.store.admin.migrate import ensure_current
    from crecida.store.database import create_engine
    from crecida.store.server.embedded import EmbeddedServer

    with _reachable_folder() as folder, EmbeddedServer(folder).in_use() as url:
        _administer(url, "ALTER SYSTEM SET fsync = off", "SELECT pg_reload_conf()")
        engine = create_engine(url)
        ensure_current(engine)
        engine.dispose()
        yield f"{url.rpartition('/')[0]}/postgres"


@pytest.fixture(scope="session")
def new_database(postgres_url):
    """Makes migrated databases that last for the session, for fixtures of a wider scope."""
    return lambda: _create_database(postgres_url, "crecida")


@pytest.fixture
def database_url(postgres_url, new_database):
    url = new_database()
    yield url
    _drop_database(postgres_url, url)


@pytest.fixture
def empty_database_url(postgres_url):
    url = _create_database(postgres_url, "template0")
    yield url
    _drop_database(postgres_url, url)


@pytest.fixture
def engine(database_url):
    from crecida.store.database import create_engine

    engine = create_engine(database_url)
    yield engine
    engine.dispose()
