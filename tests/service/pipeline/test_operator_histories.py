"""Random histories of adding, editing, deleting, hiding and restoring, with cycles between."""

import random
import shutil

import pytest

from crecida.pipeline.ingest import withdraw_files
from crecida.store.database import create_engine
from tests.service.pipeline.small_network import (
    FLOODS,
    SETTINGS,
    cycle,
    dam_toml,
    floods_csv,
    set_up,
    stale_dams,
    verdicts,
)
from tests.service.workbench import Workbench

DATA = ("data/a.csv", "data/z.csv", "data/north/m.csv", "share/a.csv", "share/b.csv")
DAMS = ("dams/alta.toml", "dams/baja.toml")
FOLDERS = ("data", "data/north", "share", "dams")
SOURCES = ("share", "data")
STATE = {
    "annual_maxima": "*",
    "stations": "*",
    "quantiles": "*",
    "dam_safety": "dam, scenario, verdict, design_level_m, name_return_period_yr, stale",
    "results": "subject, step, variable, stale, fingerprint",
}
# What a fresh workspace cannot know.
OF_THE_PAST = {"value_corrected", "value_withdrawn", "record_flood", "dam_removed"}


class Operator:
    """`files` is what the agency has. The disk shows those that `hidden` does not cover."""

    def __init__(self, bench, seed):
        self.bench, self.random = bench, random.Random(seed)
        self.files, self.hidden, self.unlisted, self.mount_points = {}, set(), set(), set()
        set_up(bench)
        self.files["dams/curve.csv"] = (bench.root / "dams/curve.csv").read_text()
        for name in (*DAMS, *self.random.sample(DATA, 3)):
            self.files[name] = self.content(name)

    def content(self, name):
        station = self.random.choice(["rio", "rio", "arroyo"])
        if name in DAMS:
            return dam_toml(station, self.random.choice([104.5, 106, 108]))
        years = self.random.sample(sorted(FLOODS), self.random.randint(12, 16))
        peak = self.random.choice([900, 2500, 6000])
        return floods_csv({y: FLOODS[y] for y in years} | {1998: (peak, peak // 20)}, station)

    def is_visible(self, name):
        return not any(name == h or name.startswith(f"{h}/") for h in self.hidden | self.unlisted)

    def lay_out(self, bench):
        for name in (*DATA, *DAMS, "dams/curve.csv"):
            path = bench.root / name
            covered = any(name == h or name.startswith(f"{h}/") for h in self.hidden)
            if name not in self.files or covered:
                path.unlink(missing_ok=True)
            elif not path.exists() or path.read_text() != self.files[name]:
                bench.write(name, self.files[name])
        for folder in FOLDERS:
            (bench.root / folder).mkdir(parents=True, exist_ok=True)
        for folder in self.hidden.intersection(FOLDERS) - self.mount_points:
            shutil.rmtree(bench.root / folder, ignore_errors=True)
        listed = [source for source in SOURCES if source not in self.unlisted]
        bench.write("crecida.toml", SETTINGS + "".join(f'[[source]]\npath="{s}"\n' for s in listed))

    def write(self):
        if names := [name for name in (*DATA, *DAMS) if self.is_visible(name)]:
            name = self.random.choice(names)
            self.files[name] = self.content(name)

    def delete(self):
        """On purpose, which for data means withdrawing it too."""
        if names := [
            name for name in (*DATA, *DAMS) if name in self.files and self.is_visible(name)
        ]:
            del self.files[name := self.random.choice(names)]
            self.lay_out(self.bench)
            if name in DATA:
                settings = self.bench.workspace.load_settings()
                withdraw_files(self.bench.engine, self.bench.workspace, settings, [name])

    def hide(self):
        if self.random.random() < 0.15 and not self.unlisted:
            self.unlisted.add(self.random.choice(SOURCES))
            return
        self.hidden.add(name := self.random.choice([*self.files, *FOLDERS]))
        self.mount_points -= {name}
        self.mount_points |= {name} if self.random.random() < 0.5 else set()

    def restore(self):
        if self.unlisted:
            self.unlisted.clear()
        elif self.hidden:
            self.hidden.remove(self.random.choice(sorted(self.hidden)))


def state(bench):
    with bench.engine.connect() as connection:
        views = {
            view: sorted(
                map(repr, connection.exec_driver_sql(f"SELECT {columns} FROM crecida.{view}"))
            )
            for view, columns in STATE.items()
        }
    findings = {(f.code, f.subject, f.message) for f in bench.rows("findings")}
    return views, {finding for finding in findings if finding[0] not in OF_THE_PAST}


def values(bench):
    return {(v.station, v.variable, v.year): v.value for v in bench.rows("annual_maxima")}


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(4, 40))]
)
def test_hiding_moves_no_verdict_and_the_end_is_that_of_a_fresh_workspace(
    bench, new_database, tmp_path_factory, seed
):
    operator = Operator(bench, seed)
    operator.lay_out(bench)
    cycle(bench)
    for action in operator.random.choices(
        ["write", "delete", "hide", "restore"], [3, 1, 5, 3], k=24
    ):
        before, values_before = verdicts(bench), values(bench)
        getattr(operator, action)()
        operator.lay_out(bench)
        cycle(bench)
        now = verdicts(bench)
        announced = {row.subject for row in bench.rows("findings", code="dam_removed")}
        assert before.keys() - now.keys() <= announced
        if action == "hide":
            assert values(bench) == values_before
            assert now == {dam: before[dam] for dam in now}
        if "dams" in operator.hidden:
            assert stale_dams(bench) == now.keys()

    operator.hidden.clear()
    operator.unlisted.clear()
    operator.lay_out(bench)
    cycle(bench)
    fresh = Workbench(tmp_path_factory.mktemp("fresh"), create_engine(new_database()))
    operator.lay_out(fresh)
    cycle(fresh)
    assert state(bench) == state(fresh)
    fresh.engine.dispose()
