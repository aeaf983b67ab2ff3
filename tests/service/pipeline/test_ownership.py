"""A database serves one workspace, wherever that is moved."""

import shutil

import pytest
from sqlalchemy import text

from tests.service.pipeline.small_network import FLOODS, cycle, floods_csv, set_up, verdicts
from tests.service.workbench import Workbench, command_line


@pytest.fixture
def place(tmp_path, engine, database_url, monkeypatch):
    monkeypatch.setenv("CRECIDA_DATABASE_URL", database_url)
    return lambda name: Workbench(tmp_path / name, engine)


@pytest.fixture
def first(place):
    bench = place("first")
    set_up(bench, "presa")
    bench.write("data/rio.csv", floods_csv(FLOODS))
    cycle(bench)
    return bench


@pytest.fixture
def second(place):
    """Made from the same blank, and with the same river."""
    bench = place("second")
    set_up(bench, "otra")
    bench.write("data/rio.csv", floods_csv(FLOODS))
    return bench


def forget_the_owner(bench):
    """As in a database of release 1.0.0."""
    with bench.engine.begin() as connection:
        connection.execute(text("DELETE FROM crecida_store.document WHERE name = 'workspace'"))
    (bench.root / ".crecida-id").unlink(missing_ok=True)


@pytest.mark.parametrize("upgraded", [False, True])
def test_a_second_workspace_is_refused(first, second, capsys, upgraded):
    if upgraded:
        forget_the_owner(first)
    before = verdicts(first)
    data = second.root / "data/rio.csv"
    for words in (["import", data], ["status"], ["report", "otra"], ["run", "--workers", "1"]):
        refused = command_line(capsys, "--workspace", second.root, *words)
        assert verdicts(first) == before
        assert refused.code != 0 and "crecida db adopt" in refused.err
    assert not second.workspace.reports.exists()
    first.append("data/rio.csv", "rio,2010,500,30\n")
    assert not cycle(first)


@pytest.mark.parametrize("dams", [(), ("presa",)])
def test_a_workspace_that_differs_only_in_its_data_is_refused(place, dams):
    one, other = place("one"), place("other")
    for bench in (one, other):
        set_up(bench, *dams)
        bench.write("data/rio.csv", floods_csv(FLOODS, bench.root.name))
    cycle(one)
    with pytest.raises(Exception, match="another workspace"):
        cycle(other)


def test_adopting_a_database_shuts_the_former_workspace_out(first, second, capsys):
    assert command_line(capsys, "--workspace", second.root, "db", "adopt").code == 0
    assert not cycle(second)
    assert list(verdicts(second)) == ["otra"]
    assert second.one("alerts", event="dam_removed").subject == "presa"
    with pytest.raises(Exception, match="another workspace"):
        cycle(first)


@pytest.mark.parametrize("hidden_files", [True, False])
def test_a_copy_works_beside_the_original(first, place, hidden_files):
    copy = place("copy")
    ignore = None if hidden_files else shutil.ignore_patterns(".*")
    shutil.copytree(first.root, copy.root, ignore=ignore, dirs_exist_ok=True)
    for year, bench in enumerate((copy, first, copy), 2010):
        assert not cycle(bench)
        copy.append("data/rio.csv", f"rio,{year},500,30\n")
    (copy.root / "dams/presa.toml").unlink()
    assert not cycle(copy)


def test_a_workspace_that_cannot_keep_its_id_is_known_by_its_place(place):
    bench = place("locked")
    (bench.root / ".crecida-id").mkdir()  # even root cannot write that
    set_up(bench, "presa", "otra")
    bench.write("data/rio.csv", floods_csv(FLOODS))
    cycle(bench)
    (bench.root / "dams/otra.toml").unlink()
    assert not cycle(bench)
