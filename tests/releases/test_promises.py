"""Programs keep working, and stored data keep opening: for every release that has a folder here."""

import hashlib
import json
import re
import runpy
import shlex
import shutil
import zlib
from pathlib import Path

import pypdf
import pytest
from sqlalchemy import text

from crecida import __version__
from crecida.pipeline.on_demand.report import issue_report
from crecida.store import codec
from crecida.store.admin.backup import restore
from tests.releases import interface
from tests.releases.release import has_history, migration_checksums, releases, scratch_copy
from tests.releases.stored import digest, rows_of
from tests.service.operations.harness import query, scalar
from tests.service.workbench import Workbench

DAM = "la-angostura"


@pytest.fixture(scope="module", params=releases(), ids=lambda release: release.version)
def release(request):
    return request.param


def stored_rows(scratch, release):
    views = release.read("stored")["views"]
    return {view: rows_of(scratch, view, old["columns"]) for view, old in views.items()}


def assert_nothing_lost(scratch, release, before):
    after = stored_rows(scratch, release)
    for view in before.keys() - {"annual_maxima"}:  # a release may derive those anew
        assert set(before[view]) <= set(after[view]), view
    for path, sha256 in release.read("stored")["reports"].items():
        assert hashlib.sha256((scratch.root / path).read_bytes()).hexdigest() == sha256, path


@pytest.fixture(scope="module")
def restored(release):
    """The release's workspace, and the rows that its backup gave before one cycle was run."""
    with scratch_copy(release.folder / "workspace") as scratch:
        scratch.output("db", "url")  # keeps the server up, at today's schema
        scratch.output("db", "restore", release.backup)
        rows = stored_rows(scratch, release)
        scratch.launch("run", "--workers", 1)
        yield scratch, rows


@pytest.mark.parametrize("section", interface.SECTIONS)
def test_the_interface_is_only_added_to(release, restored, section):
    promised = release.read("interface")
    lines = dict.fromkeys(name.partition(": ")[0] for name in promised["outputs"])
    present = interface.SECTIONS[section](restored[0], release.examples, lines)
    assert promised[section]
    assert interface.breaks(promised[section], present) == []


@pytest.mark.parametrize(
    ("now", "kept"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, c=2, d=3, **more: 0, True),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, c=2, b=1: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
        (lambda a, b=1: 0, False),
        (lambda z, b=1, *, c=2: 0, False),
    ],
)
def test_a_signature_that_refuses_an_old_call_is_a_break(now, kept):
    promised = {"f": interface.signature(lambda a, b=1, *, c=2: 0)}
    assert (interface.breaks(promised, {"f": interface.signature(now)}) == []) == kept


def test_a_lost_name_or_a_changed_type_is_a_break():
    found = interface.breaks({"a": None, "b": "integer", "c": None}, {"b": "text", "c": 1, "d": 1})
    assert found == ["a is gone", "b was integer and is text"]


def test_names_still_import_from_the_modules_that_defined_them(release):
    for module, names in release.read("modules").items():
        for name in names:
            assert interface.resolve(f"{module}:{name}") is not None


def test_the_manuals_examples_still_run(release, restored, monkeypatch):
    monkeypatch.chdir(restored[0].root)
    assert release.examples
    for example in release.examples:
        runpy.run_path(str(example), run_name="__main__")


def test_released_migrations_are_frozen(release):
    released = release.read("release")["migrations"]
    last = max(Path(path).name[:4] for path in released)
    now = {
        path: mark for path, mark in migration_checksums().items() if Path(path).name[:4] <= last
    }
    assert now == released, f"Put the change in a migration after {last}."


def test_a_backup_restores_whole(release, restored):
    scratch, rows = restored
    for view, old in release.read("stored")["views"].items():
        assert digest(rows[view]) == {"rows": old["rows"], "sha256": old["sha256"]}, view
    assert_nothing_lost(scratch, release, rows)
    assert scratch.sql("SELECT step, subject FROM results WHERE stale") == []


def test_restoring_keeps_analysts_views_and_grants(release, engine, database_url):
    for statement in (
        "CREATE VIEW public.own AS SELECT DISTINCT dam FROM crecida.dam_safety",
        "GRANT SELECT ON crecida.reports TO pg_monitor",  # any role that exists
    ):
        query(database_url, statement)
    restore(engine, release.backup)
    assert query(database_url, "TABLE public.own") == [(DAM,)]
    assert scalar(database_url, "SELECT has_table_privilege('pg_monitor', 'reports', 'SELECT')")


def test_every_stored_result_decodes_and_keeps_its_tags(release, engine):
    """Another tag would change a result's digest, and its reports would be issued again."""

    def tags(data):
        return set(re.findall(rb'"\$":"([^"]+)"', zlib.decompress(data)))

    restore(engine, release.backup)
    with engine.connect() as connection:
        stored = text("SELECT payload FROM crecida_store.result WHERE payload IS NOT NULL")
        payloads = connection.scalars(stored).all()
    assert payloads
    for payload in payloads:
        assert tags(codec.encode(codec.decode(payload))) == tags(payload)


def test_a_dam_whose_file_broke_is_reported_from_the_releases_reading(release, engine, tmp_path):
    bench = Workbench(tmp_path, engine)
    shutil.copytree(release.folder / "workspace", tmp_path, dirs_exist_ok=True)
    restore(engine, release.backup)
    bench.append(f"dams/{DAM}.toml", "[unfinished")
    (path,), errors = issue_report(engine, bench.workspace, DAM)
    assert path.exists()
    assert f"dams/{DAM}.toml" in str(errors[0].notice.message)
    assert bench.one("dam_safety", scenario="base").stale


@pytest.mark.skipif(not has_history(), reason="an earlier release's code is in the git history")
def test_an_embedded_database_opens_in_place(release, tmp_path):
    """The release's own code makes the cluster and fills it from the backup, which takes seconds:
    fitting again would compile its kernels."""
    old, stored = release.unpack_code(tmp_path), release.read("stored")
    with scratch_copy(release.folder / "workspace") as scratch:
        assert scratch.launch("--version", code=old).split() == ["crecida", release.version]
        scratch.launch("db", "restore", release.backup, code=old)
        url = scratch.launch("db", "url", code=old).strip()
        assert "computed: 0." in scratch.launch("run", "--workers", 1, code=old)
        analyst = scratch.launch("db", "url", "--analyst", code=old).strip()
        query(url, "CREATE VIEW public.own AS SELECT dam, scenario, verdict FROM dam_safety")
        query(url, "GRANT SELECT ON public.own TO analyst")
        verdicts = sorted(query(analyst, "TABLE public.own"))
        before = {
            view: [
                row
                for (row,) in query(url, f"SELECT ROW({', '.join(v['columns'])})::text FROM {view}")
            ]
            for view, v in stored["views"].items()
        }
        scratch.launch("db", "stop", code=old)

        for line, answer in stored["answers"].items():
            out, err = scratch.call(*shlex.split(line))
            now = json.loads(out)
            assert now["copula"] == answer["copula"]
            assert now["return_periods_yr"] == pytest.approx(answer["return_periods_yr"], rel=1e-6)
            assert (f"fitted by Crecida {release.version}" in err) == (
                release.version != __version__
            )
        assert scratch.output("db", "url").strip() == url
        assert stored_rows(scratch, release) == {view: sorted(before[view]) for view in before}
        assert verdicts
        assert sorted(query(analyst, "TABLE public.own")) == verdicts
        assert len(scratch.output("sample", "el-salto", "--size", 3).splitlines()) == 4
        assert len(json.loads(scratch.output("status", "--json"))["dams"]) == len(verdicts)

        for subject in (DAM, "el-salto + las-juntas", "la-loma"):
            report, tables = scratch.output("report", subject, "--tables", "csv").splitlines()
            assert pypdf.PdfReader(report).pages and Path(tables).exists()
        assert scratch.sql("SELECT DISTINCT stale FROM dam_safety") == [{"stale": False}]
        assert_nothing_lost(scratch, release, before)

        scratch.launch("run", "--workers", 1)
        assert_nothing_lost(scratch, release, before)
        assert scratch.sql("SELECT step, subject FROM results WHERE stale") == []
