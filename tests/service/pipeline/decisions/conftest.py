import shutil

import pytest

from crecida.store.database import create_engine
from tests.service.operations.harness import query
from tests.service.workbench import THESIS_MODEL, Workbench, command_line


@pytest.fixture(scope="session")
def first_cycle(tmp_path_factory, new_database):
    """Huites with its reports. It passes at 100 years, and a stray file is an error."""
    root, url = tmp_path_factory.mktemp("reviewed"), new_database()
    bench = Workbench(root, create_engine(url))
    bench.add_huites()
    bench.settle('[reports]\ntables = "csv"\n' + THESIS_MODEL)
    bench.edit("dams/huites.toml", "_yr = 10000", "_yr = 100")
    bench.edit("dams/huites.toml", '[[scenario]]\nid = "one-gate-shut"\noutflow_factor = 0.75', "")
    bench.write("data/stray.csv", "nothing,useful\n")
    bench.run(reports=True)
    bench.engine.dispose()
    return root, shutil.copytree(root, root.with_name("reviewed-copy")), url


@pytest.fixture
def database_url(first_cycle, postgres_url, empty_database_url):
    name, template = (url.rpartition("/")[2] for url in (empty_database_url, first_cycle[2]))
    query(postgres_url, f"DROP DATABASE {name}")
    query(postgres_url, f"CREATE DATABASE {name} TEMPLATE {template}")
    return empty_database_url


@pytest.fixture
def bench(first_cycle, engine):
    root, copy, _ = first_cycle
    shutil.rmtree(root)
    bench = Workbench(root, engine)
    shutil.copytree(copy, root, dirs_exist_ok=True)
    bench._saves = 100
    return bench


@pytest.fixture
def crecida(bench, database_url, monkeypatch, capsys):
    monkeypatch.setenv("CRECIDA_DATABASE_URL", database_url)
    return lambda *arguments: command_line(capsys, "--workspace", bench.root, *arguments)
