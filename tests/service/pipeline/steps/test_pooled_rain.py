import pandas as pd
import pytest

from crecida.pipeline.steps.idf import with_every_band
from crecida.store.results.stored import load_results
from tests.analysis.idf.gauges import gauge
from tests.service.workbench import QUICK

SITE = '[[site]]\nid = "basin"\ngauges = ["recorder", "day0"]\ndistances_km = [1, 2]\n'
REPORTS = '[reports]\ngauges = "all"\n'


def add_gauge(bench, name, seed, durations_min):
    columns = zip(("year", "duration_min", "depth_mm"), gauge(seed, 23, durations_min), strict=True)
    bench.write(f"data/{name}.csv", pd.DataFrame(dict(columns)).round(1).to_csv(index=False))


def settle(bench, edition, more="", daily_gauges=1):
    add_gauge(bench, "recorder", 1, [10, 60, 1440])
    for i in range(daily_gauges):
        add_gauge(bench, f"day{i}", 10 + i, [1440])
    settings = f'edition = {edition}\n{QUICK}families = ["gumbel", "gev"]\n{SITE}{more}'
    bench.write("crecida.toml", settings)


def cell(bench, view, station, **equal):
    return bench.one(view, station=station, duration_min=1440, return_period_yr=100, **equal)


def test_the_edition_says_which_curves_are_the_design_values(bench):
    singles = {"recorder": "scaling_gev", "day0": "gumbel_bell", "basin": "single_fits"}
    settle(bench, 1)
    assert bench.run().errors == ()
    assert {row.estimate for row in bench.rows("idf_curves")} == {"single_fit"}
    assert {row.role for row in bench.rows("pooled_idf")} == {"alternative"}
    before = {name: cell(bench, "idf_curves", name, chosen=True).depth_mm for name in singles}
    beside = {name: cell(bench, "pooled_idf", name).expected_mm for name in singles}

    settle(bench, 2, REPORTS)
    assert bench.run(reports=True).errors == ()
    for name, method in singles.items():
        design = cell(bench, "idf_curves", name, role="design")
        assert (design.estimate, design.depth_mm) == ("pooled", pytest.approx(beside[name]))
        assert cell(bench, "pooled_idf", name).role == "design"
        single = cell(bench, "idf_curves", name, method=method)
        assert (single.role, single.depth_mm) == ("alternative", pytest.approx(before[name]))
        text = " ".join(bench.pages(name, "gauge"))
        assert "The design values are the expected depths of the pooled estimate." in text
        assert "As an alternative, the single fit gives" in text
    assert beside["basin"] == pytest.approx(0.8 * beside["recorder"] + 0.2 * beside["day0"])
    assert cell(bench, "quantiles", "day0").value == pytest.approx(beside["day0"])
    alone = cell(bench, "quantiles", "recorder")
    by_duration = cell(bench, "idf_curves", "recorder", method="per_duration")
    assert (alone.role, alone.value) == ("alternative", pytest.approx(by_duration.depth_mm))


def test_pins_outrank_the_edition(bench):
    pins = '[station.recorder.idf]\nmethod = "gumbel"\n[station.day0.rain]\nfamily = "gev"\n'
    settle(bench, 2, pins + '[station.day1.rain]\nestimate = "single_fit"\n', daily_gauges=2)
    assert bench.run().errors == ()
    chosen = {(r.station, r.method, r.estimate) for r in bench.rows("idf_curves", chosen=True)}
    assert chosen == {
        ("recorder", "gumbel", "single_fit"),
        ("day0", "per_duration", "single_fit"),
        ("day1", "gumbel_bell", "single_fit"),
        ("basin", "inverse_distance", "single_fit"),
    }
    design = cell(bench, "idf_curves", "day0", chosen=True)
    assert design.depth_mm == pytest.approx(cell(bench, "quantiles", "day0").value)


def test_the_network_teaches_the_curves_and_a_new_value_refits_only_its_gauge(bench):
    def fingerprints():
        rows = (row for step in ("idf", "site") for row in bench.rows("results", step=step))
        return {(row.subject, row.fingerprint) for row in rows}

    settle(bench, 2, daily_gauges=5)
    assert bench.run().errors == ()
    assert cell(bench, "pooled_idf", "recorder").prior_stations == 6
    before = fingerprints()
    bench.append("data/day0.csv", "2003,1440,150\n")
    bench.run()
    assert {subject for subject, _ in fingerprints() - before} == {"day0", "basin"}


def test_a_pin_of_one_duration_leaves_the_others_pooled_and_says_so(bench):
    settle(bench, 2, f'{REPORTS}[station.recorder.rain]\nduration_min = 60\nfamily = "gev"\n')
    assert bench.run(reports=True).errors == ()
    rows = bench.rows("idf_curves", station="recorder", chosen=True, return_period_yr=100)
    assert {row.duration_min for row in rows if row.estimate == "single_fit"} == {60}
    design, own = (
        cell(bench, view, "recorder", role="design") for view in ("idf_curves", "quantiles")
    )
    assert (design.estimate, design.depth_mm) == (own.estimate, pytest.approx(own.value))
    text = " ".join(" ".join(bench.pages("recorder", "gauge")).split())
    assert "At 60 min, the pinned fit gives the design values instead." in text
    assert "gives no design value here" not in text


def test_a_calendar_day_is_an_alternative_to_the_corrected_24_hours(bench):
    settle(bench, 2, "[station.day0.idf]\nfixed_interval_factor = 1.13\n")
    bench.run()
    assert cell(bench, "quantiles", "day0").role == "alternative"


def test_a_report_computes_the_bands_that_the_cycle_left_out(bench):
    settle(bench, 1)
    assert bench.run().errors == ()
    before = cell(bench, "idf_curves", "recorder", method="scaling_gev")
    settle(bench, 2)
    assert bench.run().errors == ()
    assert cell(bench, "idf_curves", "recorder", method="scaling_gev").band_high_mm is None
    assert cell(bench, "idf_curves", "recorder", chosen=True).band_high_mm is not None

    mark = bench.one("results", step="idf", subject="recorder").fingerprint
    with bench.engine.connect() as connection:
        whole = with_every_band(connection, load_results(connection, [mark])[mark])
    highs_mm = {row[1:3]: row.band_high_mm for row in whole.method("scaling_gev").rows()}
    assert highs_mm[1440, 100] == pytest.approx(before.band_high_mm)
    assert all(curves.band_low_mm is not None for curves in whole.curves)
