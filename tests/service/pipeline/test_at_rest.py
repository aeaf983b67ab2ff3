"""A cycle stops after its pull only where a whole cycle would have changed nothing."""

import random

import pytest
from sqlalchemy import event, text

from crecida.operations.cycles import summary_figures
from crecida.operations.monitoring.alerts import Alerts
from crecida.pipeline import stages
from crecida.pipeline.cycle import run_cycle
from crecida.pipeline.ingest import import_files
from crecida.pipeline.issuing import report, summary
from crecida.pipeline.plan.replan import replan
from crecida.pipeline.tasks import execute
from crecida.settings.workspace import Workspace
from crecida.store.admin.backup import back_up, restore
from crecida.store.admin.retention import prune_superseded
from crecida.store.results.at_rest import WATCHED_ROWS
from crecida.store.results.targets import complete
from tests.service.pipeline.small_network import (
    CURVE,
    FLOODS,
    GREAT_FLOOD,
    SETTINGS,
    dam_toml,
    floods_csv,
    set_up,
)

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="{}"/>'
RING = '{{"type": "Polygon", "coordinates": [[[0, 0], [{}, 0], [1, 1], [0, 0]]]}}'
# Each file takes its contents in turn. None deletes it.
FILES = {
    "data/rio.csv": [floods_csv(FLOODS | GREAT_FLOOD), "broken", None, floods_csv(FLOODS)],
    "data/stations.csv": ["station,name\nrio,Upper\n", "station,name\nrio,Lower\nlago,Lake\n"],
    "data/notes/a.pdf": ["", None],
    "data/stray.toml": ["", dam_toml(), None],
    "dams/presa.toml": [dam_toml(name_level_m=104), "broken", dam_toml()],
    "dams/otra.toml": [dam_toml().replace("curve.csv", "../far/away/curve.csv"), None],
    "far/away/curve.csv": [CURVE.replace("4500", "4600"), CURVE],
    "dams/curve.csv": [CURVE.replace("1100", "1200"), CURVE],
    "dams/spare.csv": [CURVE, None],
    "templates/report.css": ["p { color: red }", "p { color: tan }", None],
    "art/2020/logo.svg": [SVG.format(2), None, SVG.format(1)],
    "outline.geojson": [RING.format(1), "broken", None],
    "old/rio.csv": ["", None],
    "reports/issued.pdf": ["altered", None],
}
AGENCY = '[agency]\nlogo = "art/2020/logo.svg"\n[alerts]\nevents = ["record_flood"]\n'
SNAPSHOT = (
    "SELECT step, key, fingerprint, pending, blocked, result_id FROM crecida_store.target",
    "SELECT scope, subject, message FROM crecida_store.finding WHERE resolved_at IS NULL",
    "SELECT name, body FROM crecida_store.document WHERE name <> 'at rest'",
    "SELECT event, subject, message FROM crecida_store.alert",
)


class Undrawn:
    """Stands for a PDF, which is slow to draw."""

    def __init__(self, *_):
        pass

    def save(self, connection, target):
        complete(connection, target, None)


class Agency:
    def __init__(self, bench, monkeypatch, outside):
        self.bench, self.monkeypatch, self.outside = bench, monkeypatch, outside
        self.turns, self.units, self.reports, self.passes = {}, None, True, 0
        self.failing = False
        monkeypatch.setattr(report, "run", Undrawn)
        monkeypatch.setattr(summary, "run", Undrawn)
        monkeypatch.delenv("CRECIDA_ALERT_URLS", raising=False)
        whole = stages.run_stages

        def counted(*arguments):
            self.passes += 1
            return whole(*arguments)

        monkeypatch.setattr(stages, "run_stages", counted)
        set_up(bench, "presa", settings=AGENCY)
        bench.write("data/rio.csv", floods_csv(FLOODS))
        bench.write("art/2020/logo.svg", SVG.format(1))
        bench.write("far/away/curve.csv", CURVE)
        self.cycle()
        self.sql("""INSERT INTO crecida_store.report (key, kind, subject, code, path, content,
                        content_digest, sha256, facts, version)
                    VALUES ('station/x', 'station', 'x', 'c', 'reports/issued.pdf', 'as issued',
                        '', '', '{}', '')""")

    def sql(self, statement):
        with self.bench.engine.begin() as connection:
            connection.execute(text(statement))

    def cycle(self, **options):
        def run_tasks(tasks):
            for task in () if self.failing else tasks:
                execute(self.bench.engine, task)

        workspace = Workspace(self.bench.root, self.units)
        done = run_cycle(self.bench.engine, workspace, run_tasks, reports=self.reports, **options)
        Alerts(self.bench.engine).cycle_succeeded(done.settings, done.state)
        return done

    def seen(self, done):
        with self.bench.engine.connect() as connection:
            rows = [sorted(map(repr, connection.execute(text(query)))) for query in SNAPSHOT]
        files = {path.name: path.read_bytes() for path in self.bench.workspace.reports.glob("*")}
        errors = [(e.subject, e.notice.code, str(e.notice.message)) for e in done.errors]
        return rows, files, errors, summary_figures(done)["errors"]

    def act(self, action):
        turn = self.turns[action] = self.turns.get(action, -1) + 1
        if action not in FILES:
            getattr(self, action)(turn)
        elif (content := FILES[action][turn % len(FILES[action])]) is None:
            (self.bench.root / action).unlink()
        else:
            self.bench.write(action, content)

    def edit_settings(self, turn):
        self.bench.write("crecida.toml", f"{SETTINGS}min_years = {11 + turn % 2}\n{AGENCY}")

    def switch_units(self, turn):
        self.units = None if turn % 2 else "us"

    def edit_without_reports(self, turn):
        self.reports = False
        self.act("templates/report.css")
        self.cycle()
        self.reports = True

    def import_a_file(self, turn):
        (path := self.outside / "more.csv").write_text(floods_csv({1980: (900 + turn, 50)}))
        self.bench.write(str(path), path.read_text())
        engine, workspace = self.bench.engine, self.bench.workspace
        import_files(engine, workspace, workspace.load_settings(), [path])
        if turn % 2:
            replan(engine, workspace, workspace.load_settings())

    def fail_the_tasks(self, _):
        self.failing = True
        assert self.cycle(force=True).state is None
        self.failing = False

    def restore_an_older_state(self, _):
        back_up(self.bench.engine, self.outside / "backup.zip")
        self.act("dams/curve.csv")
        self.cycle()
        restore(self.bench.engine, self.outside / "backup.zip", replace=True)

    def prune(self, _):
        with self.bench.engine.begin() as connection:
            prune_superseded(connection, 0)

    def lose_a_target(self, _):
        self.sql("DELETE FROM crecida_store.target WHERE step = 'dam'")


ACTIONS = [
    *FILES,
    *("edit_settings", "switch_units", "edit_without_reports", "import_a_file"),
    *("fail_the_tasks", "restore_an_older_state", "prune", "lose_a_target"),
]


@pytest.fixture
def agency(bench, monkeypatch, tmp_path_factory):
    return Agency(bench, monkeypatch, tmp_path_factory.mktemp("outside"))


@pytest.mark.parametrize(
    ("seed", "rounds"),
    [(0, 1), *(pytest.param(seed, 4, marks=pytest.mark.soak) for seed in range(1, 6))],
)
def test_after_any_step_a_whole_cycle_finds_nothing_left_to_do(agency, seed, rounds):
    agency.cycle()
    for action in random.Random(seed).sample(ACTIONS * rounds, len(ACTIONS) * rounds):
        agency.act(action)
        seen = agency.seen(agency.cycle())
        agency.sql("DELETE FROM crecida_store.document WHERE name = 'at rest'")
        agency.sql("DELETE FROM crecida_store.last_seen WHERE topic = 'examined'")
        whole = agency.cycle()
        assert agency.seen(whole) == seen, action
        assert whole.state, action  # so the next step starts from rest


def test_a_cycle_at_rest_plans_nothing_and_lists_the_same_errors(agency):
    agency.bench.write("dams/presa.toml", "broken")
    first, passes = agency.cycle(), agency.passes
    second = agency.cycle()
    assert agency.passes == passes
    assert [error.subject for error in second.errors] == ["presa"]
    assert agency.seen(second) == agency.seen(first)
    assert agency.cycle(force=True).results_computed > 0


def test_another_release_or_address_for_alerts_ends_the_rest(agency, monkeypatch):
    state = agency.cycle().state
    monkeypatch.setattr("crecida.pipeline.state.__version__", "99.0")
    assert agency.cycle().state not in (None, state)
    assert agency.bench.rows("findings", code="idle_setting", subject="crecida.toml")
    monkeypatch.setenv("CRECIDA_ALERT_URLS", "any")  # a cycle itself sends nothing
    agency.bench.run(reports=True)
    assert not agency.bench.rows("findings", code="idle_setting", subject="crecida.toml")


def test_every_table_that_a_cycle_reads_is_watched_or_written_with_one_that_is(agency):
    read = set()

    def note_tables(connection):
        locked = """SELECT relname FROM pg_locks JOIN pg_class c ON c.oid = relation
                    WHERE pid = pg_backend_pid() AND relkind = 'r'
                      AND relnamespace = 'crecida_store'::regnamespace"""
        read.update(name for (name,) in connection.connection.driver_connection.execute(locked))

    settings = agency.cycle().settings
    event.listen(agency.bench.engine, "commit", note_tables)
    stages.run_stages(agency.bench.engine, agency.bench.workspace, settings, print, True)
    event.remove(agency.bench.engine, "commit", note_tables)
    with agency.bench.engine.connect() as connection:
        query = "SELECT table_name FROM information_schema.columns WHERE column_name = 'result_id'"
        with_a_target = {"result", *connection.scalars(text(query))}
    with_a_station = {"annual_maximum", "day_block"}
    assert "station" in read
    assert read - with_a_target - with_a_station <= {*WATCHED_ROWS, "source"}
