"""The table of steps, and steps that rest on the content of results and on many stations."""

import json
from dataclasses import dataclass

import numpy as np
import pytest

from crecida.pipeline import plan as planning
from crecida.pipeline.outcome import Outcome, upstream
from crecida.pipeline.steps import series
from crecida.pipeline.steps.inputs import JointInputs
from crecida.pipeline.steps.table import JOINT, SERIES, STAGE_TITLES, STEPS, Step
from crecida.reports.glossary import GLOSSARY
from crecida.store.results.views.series import quantiles
from crecida_analysis.marginals import Quantile
from crecida_analysis.messages import CrecidaError, Message, Notice
from tests.service.pipeline.small_network import FLOODS, floods_csv, set_up


def test_every_step_has_its_words():
    assert STEPS.keys() == GLOSSARY["step"].keys()
    assert {step.stage for step in STEPS.values()} == STAGE_TITLES.keys()


def test_inputs_are_stored_without_their_defaults_and_refuse_a_strange_field():
    plain = json.loads(json.dumps(JOINT.plain(JointInputs({"method": "tau"}, True, False))))
    assert plain == {"options": {"method": "tau"}, "same_flood": True, "requested": False}
    assert JOINT.read(plain | {"after": {}}).stations == ()
    with pytest.raises(TypeError, match="same_flod"):
        JOINT.read(plain | {"same_flod": True})


def test_a_misspelt_field_of_a_row_is_an_error():
    quantile = Quantile(100, 5.0, None, None, False)
    with pytest.raises(AttributeError, match="value_without_history"):
        quantiles.row(quantile)
    row = quantiles.row(quantile, value_without_history=None, estimate="pooled", regional=False)
    row["band_lo"] = 1.0
    with pytest.raises(KeyError, match="band_lo"):
        quantiles.as_json([row])


@dataclass(frozen=True)
class NoInputs:
    pass


class Region:
    """A step that rounds the mean of every station's peaks, and one for each station after it."""

    def __init__(self, bench, monkeypatch):
        self.bench, self.computed, self.failing = bench, [], set()
        self.prior = Step("prior", SERIES.stage + 1, NoInputs, lambda: self.learn)
        self.pooled = Step("pooled", SERIES.stage + 2, NoInputs, lambda: self.pool)
        for step in (self.prior, self.pooled):
            monkeypatch.setitem(STEPS, step.name, step)
        monkeypatch.setattr(planning, "plan_sites", self.plan)
        self.fit = series.run
        monkeypatch.setattr(series, "run", self.fit_unless_failing)
        set_up(bench)
        for name in "abc":
            self.write(name)
        assert self.cycle() == ["a", "b", "c", "prior"]

    def plan(self, plan):
        peaks = {key: plan.series[key]["peak", None] for key in plan.stations}
        prior = plan.add(self.prior, "all", "prior", NoInputs(), members=peaks)
        for key, own in peaks.items():
            bases = {"after": {"peak": own}, "on_content": {"prior": prior}}
            plan.add(self.pooled, key, key, NoInputs(), **bases)

    def work_on(self, name):
        if name in self.failing:
            raise CrecidaError("failing", Message("It failed."))

    def fit_unless_failing(self, connection, target, inputs):
        self.work_on(target.subject)
        return self.fit(connection, target, inputs)

    def learn(self, connection, target, _):
        self.work_on("prior")
        self.computed.append("prior")
        fits = SERIES.among(upstream(connection, target)).values()
        return Outcome(round(np.mean([fit.payload["values"].mean() for fit in fits]), -2))

    def pool(self, connection, target, _):
        prior = upstream(connection, target)["prior"].payload
        self.computed.append(target.subject)
        return Outcome(prior, [Notice("info", "prior", Message("{cause}", cause=f"{prior:g}"))])

    def write(self, name, peak=None):
        more = {2010: (peak, 30)} if peak else {}
        self.bench.write(f"data/{name}.csv", floods_csv(FLOODS | more, name))

    def cycle(self):
        self.computed.clear()
        self.bench.run()
        return sorted(self.computed)

    def priors(self):
        return {row.message for row in self.bench.rows("findings", code="prior")}

    def stale(self):
        rows = self.bench.rows("results", stale=True)
        return {row.subject for row in rows if row.step in ("prior", "pooled")}


@pytest.fixture
def region(bench, monkeypatch):
    return Region(bench, monkeypatch)


def test_a_new_value_refits_the_others_only_if_it_changes_what_they_rest_on(region):
    # The peaks' mean is 9,277 / 16 = 580. One of 7,000 makes a station's 957, and the region's 706.
    assert (region.priors(), region.cycle()) == ({"600"}, [])
    region.write("a", 600)
    assert (region.cycle(), region.stale()) == (["a", "prior"], set())
    region.write("a", 7000)
    assert (region.cycle(), region.priors()) == (["a", "b", "c", "prior"], {"700"})
    region.write("a")
    assert (region.cycle(), region.priors(), region.stale()) == ([], {"600"}, set())


def test_one_broken_member_makes_no_other_stale(region):
    region.bench.write("data/a.csv", "year,peak_m3s\n1990,much\n")
    assert (region.cycle(), region.stale()) == ([], {"a"})


def test_a_member_that_cannot_be_computed_counts_as_it_last_was_or_not_at_all(region):
    region.failing = {"a", "new"}
    region.write("a", 70_000)
    region.write("new", 70_000)
    region.write("b", 7000)
    assert (region.cycle(), region.stale()) == (["b", "c", "prior"], {"a", "new"})
    assert region.bench.one("findings", code="prior", subject="c").message == "700"


def test_what_rests_on_a_content_that_cannot_be_refreshed_is_stale(region):
    region.failing = {"prior"}
    region.write("a", 7000)
    assert (region.cycle(), region.stale()) == (["a"], {"a", "b", "c", "prior"})
    region.failing = set()
    region.cycle()
    assert (region.priors(), region.stale()) == ({"700"}, set())
