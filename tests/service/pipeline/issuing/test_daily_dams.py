"""Reports on a dam with daily flows, through whole cycles."""

import re

import numpy as np
import pytest

from crecida.pipeline.issuing import changes, replay
from tests.service.pipeline.small_network import FLOODS, floods_csv
from tests.service.pipeline.steps.test_dam_history import DAYS, FLOW_M3S, base, series_csv, set_up


@pytest.fixture
def explained(monkeypatch):
    kept = []

    def keep(*arguments):
        kept.append(changes.changes_since(*arguments))
        return kept[-1]

    monkeypatch.setattr("crecida.pipeline.issuing.report.changes_since", keep)
    return kept


def level_m(bench, reports=False):
    assert bench.run(reports=reports).errors == ()
    return base(bench).design_level_m


def test_data_window_and_settings_each_get_their_share(bench, explained):
    set_up(bench, "volume_window = 9\n")
    levels_m = [level_m(bench, reports=True)]
    wetter_m3s = np.where(np.datetime64("2019-01-01") <= DAYS, 2.5 * FLOW_M3S, FLOW_M3S)
    bench.write("data/rio.csv", series_csv("flow_m3s", DAYS, wetter_m3s))
    levels_m.append(level_m(bench))
    bench.edit("dams/presa.toml", "volume_window = 9", "volume_window = 3")
    levels_m.append(level_m(bench))
    bench.edit("dams/presa.toml", "period_yr = 500", "period_yr = 200")
    levels_m.append(level_m(bench, reports=True))

    (moved,) = explained
    effects_m = [moved.data_effect_m, moved.window_effect_m, moved.settings_effect_m]
    assert effects_m == pytest.approx(np.diff(levels_m), abs=0.003)
    assert np.abs(effects_m).min() > 0.02
    assert [(change.variable, change.year) for change in moved.data] == [("peak", 2019)]
    assert [change.key for change in moved.settings] == ["dams/presa.toml.design_return_period_yr"]
    first, *others = bench.pages("presa")
    assert "Volume window (1 change)" in first
    assert "Not attributed" not in first
    assert "Volume window Flood volume 9 days 3 days" in " ".join(others)


def test_a_new_edition_changes_the_estimate_and_then_the_window(bench, explained):
    set_up(bench, edition=1)
    levels_m = [level_m(bench, reports=True)]
    assert "check their rule and window" in bench.pages("presa")[0]
    set_up(bench, 'volume_window = "station"\n')
    levels_m.append(level_m(bench))
    set_up(bench)
    levels_m.append(level_m(bench, reports=True))

    (moved,) = explained
    effects_m = [moved.estimate_effect_m, moved.window_effect_m]
    assert effects_m == pytest.approx(np.diff(levels_m), abs=0.003)
    assert (moved.data, moved.settings) == ((), ())
    text = " ".join(bench.pages("presa"))
    assert "check their rule and window" not in text
    assert "(flood volume)" not in text


def test_a_level_that_was_over_the_crest_is_not_given_away_by_its_fall(bench, explained):
    set_up(bench, "volume_window = 9\n")
    bench.edit("dams/presa.toml", "name_level_m = 107", "name_level_m = 101")
    bench.edit("dams/presa.toml", "crest_level_m = 109", "crest_level_m = 101.5")
    before_m = level_m(bench, reports=True)
    assert before_m > 103
    assert f"{before_m:.2f}" not in " ".join(bench.pages("network", "network"))
    bench.append("dams/presa.toml", "crest_length_m = 300\n")
    now_m = level_m(bench, reports=True)
    text = " ".join(bench.pages("presa"))
    assert "The design level was over the crest" in text
    assert f"raises the reservoir to {now_m:.2f} m" in text
    assert not re.search(rf"from {before_m:.2f}|{before_m - now_m:.2f} m", text)


def test_the_summary_dates_a_verdict_by_q_d_t_by_its_daily_flows(bench):
    set_up(bench, 'criterion = "flow_duration"\n')
    later = {year: FLOODS[min(FLOODS)] for year in range(2020, 2024)}
    bench.write("data/later.csv", floods_csv(later))
    level_m(bench, reports=True)
    assert max(row.year for row in bench.rows("annual_maxima", variable="peak")) == 2023
    assert re.search(r" 2019 \(\d+\)", bench.pages("network", "network")[0])


def test_an_area_reaches_the_daily_flows_of_a_replay():
    def inputs(**envelope):
        return {"dam": {"dam": {}, "daily_pooling": {"stations": 7, **envelope}}}

    placed = inputs(area_km2=90, envelope_k=5)
    assert (replay.area_km2(inputs()), replay.area_km2(placed)) == (None, 90)
    assert replay.with_area(inputs(), placed) == placed
