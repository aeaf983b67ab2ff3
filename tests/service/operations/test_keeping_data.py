"""Backups and retention, on a database that real cycles have filled."""

import json
import shutil
import zipfile

import pytest

from crecida.store.admin.backup import back_up, restore
from crecida.store.admin.retention import prune_superseded
from crecida.store.database import create_engine
from crecida.store.declared import metadata
from crecida_analysis.messages import CrecidaError
from tests.service.operations.external import postgres_15
from tests.service.operations.harness import crecida, query, scalar
from tests.service.operations.network import add_year, results, write_settings


def contents(url):
    return {name: sorted(query(url, f"SELECT t::text FROM {name} t")) for name in metadata.tables}


@pytest.fixture
def backup(undisturbed, tmp_path):
    engine = create_engine(undisturbed.url)
    back_up(engine, tmp_path / "copia año.zip")
    engine.dispose()
    return tmp_path / "copia año.zip"


def altered(backup, member, change):
    path = backup.with_name("altered.zip")
    with zipfile.ZipFile(backup) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(
                name, change(source.read(name)) if name == member else source.read(name)
            )
    return path


def test_everything_travels_from_the_embedded_server_to_postgres_15(settled, reachable_path):
    path = settled.root / "backup.zip"
    crecida(settled.root, "db", "backup", path, url=settled.url)
    with postgres_15(reachable_path) as url:
        crecida(settled.root, "db", "restore", path, url=url)
        assert contents(url) == contents(settled.url)
        assert results(url) == results(settled.url)

        shutil.rmtree(settled.root / "reports")
        assert "computed: 0. Reports issued: 0." in crecida(settled.root, "run", url=url).stdout
        assert query(url, "SELECT id FROM runs ORDER BY id") == [(1,), (2,)]
        assert all(
            (settled.root / file).exists() for (file,) in query(url, "SELECT path FROM reports")
        )


def test_data_are_replaced_only_when_asked(backup, settled, undisturbed):
    engine = create_engine(settled.url)
    query(settled.url, "UPDATE crecida_store.run SET trigger = 'edited'")
    query(settled.url, "CREATE VIEW public.analysts_own AS SELECT trigger FROM crecida.runs")
    with pytest.raises(CrecidaError, match="--replace"):
        restore(engine, backup)
    restore(engine, backup, replace=True)
    assert contents(settled.url) == contents(undisturbed.url)
    assert query(settled.url, "TABLE public.analysts_own") == [("manual",)]


def test_a_backup_of_a_restored_database_can_be_restored_and_added_to(backup, engine, database_url):
    restore(engine, backup)
    back_up(engine, backup)
    restore(engine, backup, replace=True)
    started = "INSERT INTO crecida_store.run (status, trigger) VALUES ('running', 'x') RETURNING id"
    assert scalar(database_url, started) == 2


def test_a_damaged_or_newer_backup_changes_nothing(backup, settled):
    engine, before = create_engine(settled.url), contents(settled.url)

    def assert_refused(path, words):
        with pytest.raises(CrecidaError, match=words):
            restore(engine, path, replace=True)
        assert contents(settled.url) == before

    whole, damaged = backup.read_bytes(), backup.with_name("damaged.zip")
    middle = len(whole) // 2
    for data in (b"", whole[:middle], whole[:middle] + bytes(64) + whole[middle + 64 :]):
        damaged.write_bytes(data)
        assert_refused(damaged, "damaged")
    assert_refused(altered(backup, "result.copy", lambda rows: rows.partition(b"\n")[2]), "damaged")
    assert_refused(altered(backup, "run.copy", lambda rows: b"x" + rows), "damaged")
    newer = altered(
        backup, "manifest.json", lambda text: json.dumps({**json.loads(text), "revision": "9999"})
    )
    assert_refused(newer, "Upgrade Crecida")


def test_a_backup_overwrites_only_another_backup(backup, engine):
    back_up(engine, backup)
    data = backup.with_name("huites.csv")
    data.write_text("year,peak_m3s\n")
    with pytest.raises(CrecidaError, match="not a Crecida backup"):
        back_up(engine, data)
    assert data.read_text() == "year,peak_m3s\n"
    assert len(list(backup.parent.iterdir())) == 2


def test_retention_prunes_only_superseded_results_that_no_report_rests_on(settled):
    root, url = settled.root, settled.url
    stored = "SELECT id FROM crecida_store.result WHERE subject IN ('s0', 'presa')"
    reported = set(query(url, stored))
    add_year(root, 2021)
    crecida(root, "run", "--no-reports", url=url)
    passing = set(query(url, stored)) - reported
    assert len(passing) == 4  # peak, volume, their copula and the dam

    add_year(root, 2022)
    write_settings(root, more="[retention]\nsuperseded_days = 1")
    crecida(root, "run", "--no-reports", url=url)
    everything, before = set(query(url, stored)), contents(url)
    assert everything > reported | passing

    query(url, "UPDATE crecida_store.result_use SET since = since - interval '25 h'")
    with create_engine(url).begin() as connection:
        assert prune_superseded(connection, 2) == 0
    assert "pruned: 4" in crecida(root, "run", "--no-reports", url=url).stderr
    assert set(query(url, stored)) == everything - passing
    assert scalar(url, "SELECT count(*) FROM revisions WHERE station = 's0'") == 2 * 32
    for table in ("crecida_store.report", "crecida_store.report_basis", "crecida_store.target"):
        assert contents(url)[table] == before[table]
