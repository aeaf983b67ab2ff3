"""A made-up reservoir with daily flows and levels, through the whole cycle."""

from datetime import date

import numpy as np
import pytest

from crecida.pipeline.plan.priors import series_key
from crecida.pipeline.steps.dams.floods import daily_record, level_record
from crecida.pipeline.steps.table import DAM
from crecida.store.results.overview.standings import assessed_dams, count_standings
from crecida.store.results.targets import load_target
from tests.service.pipeline.small_network import SETTINGS, cycle, floods_csv, stale_dams

DAYS = np.arange("1995-01-01", "2020-01-01", dtype="datetime64[D]")
CURVE = (
    "elevation_m,storage_hm3,outflow_m3s\n90,0,0\n100,30,0\n102,44,150\n104,60,420\n110,120,1700\n"
)
DAM_FILE = """station = "rio"
curve = "curve.csv"
namo_level_m = 100
name_level_m = 107
crest_level_m = 109
design_return_period_yr = 500
"""
WITH_LEVELS = 'level_station = "presa-vaso"\n'


def made_up_flows():
    """A flood each August that recedes in a few days, over a steady 5 m³/s."""
    generator, flow_m3s = np.random.default_rng(17), np.full(len(DAYS), 5.0)
    for year in range(1995, 2020):
        day = np.searchsorted(DAYS, np.datetime64(f"{year}-08-01")) + generator.integers(30)
        shape = np.r_[0.3, np.exp(-np.arange(20) / generator.uniform(1, 3))]
        flow_m3s[day : day + 21] += (150 + 70 * generator.gumbel()) * shape
    return flow_m3s.round(1)


FLOW_M3S = made_up_flows()
LEVEL_M = (96 + 2 * np.sin(np.arange(len(DAYS)) / 400) + FLOW_M3S / 150).round(2)


def series_csv(heading, times, values):
    return f"date,{heading}\n" + "".join(f"{t},{v}\n" for t, v in zip(times, values, strict=True))


def set_up(bench, keys="", settings="", edition=2):
    bench.write("crecida.toml", f"edition = {edition}\n{SETTINGS}{settings}")
    bench.write("dams/curve.csv", CURVE)
    bench.write("dams/presa.toml", DAM_FILE + keys)
    bench.write("data/rio.csv", series_csv("flow_m3s", DAYS, FLOW_M3S))
    bench.write("data/presa-vaso.csv", series_csv("level_m", DAYS, LEVEL_M))


def base(bench):
    return bench.one("dam_safety", dam="presa", scenario="base")


def findings(bench, code):
    return [row.message for row in bench.rows("findings", subject="presa", code=code)]


def recorded(bench, read):
    with bench.engine.connect() as connection:
        return read(connection, DAM.read(load_target(connection, "dam", "presa").inputs))


def observed(bench):
    rows = bench.rows("hindcast", scenario="base")
    return {row.year: row.observed_level_m for row in rows if row.observed_level_m}


def highest(first, last):
    return LEVEL_M[(np.datetime64(first) <= DAYS) & (np.datetime64(last) >= DAYS)].max()


def test_the_fitted_window_reproduces_the_recorded_floods(bench):
    set_up(bench, WITH_LEVELS)
    assert not cycle(bench)
    dam = base(bench)
    assert (dam.volume_window, dam.floods, dam.question) == ("fitted", "gauge", "safety")
    assert dam.volume_window_days < 61
    years = sorted(bench.rows("hindcast", scenario="base"), key=lambda row: row.routed_level_m)
    real, synthetic = np.sum([(y.routed_level_m, y.synthetic_level_m) for y in years[-5:]], 0) - 500
    assert 0.95 < synthetic / real < 1.1
    assert observed(bench) == {y: highest(f"{y}-01-01", f"{y}-12-31") for y in range(1995, 2020)}


def test_as_operated_is_listed_but_is_never_the_verdict(bench):
    """A shape that brings a month of flow in two days passes the NAME, and only as operated."""
    set_up(bench, WITH_LEVELS)
    cycle(bench)
    assert base(bench).verdict == "within_name"
    assert bench.one("dam_safety", scenario="as-operated").verdict == "within_name"
    bench.write("dams/burst.csv", "time_h,inflow_m3s\n0,0\n24,100\n48,0\n720,0\n")
    shape = '[[flood_shape]]\nid = "burst"\nfile = "burst.csv"\n'
    bench.append("dams/presa.toml", f"critical_duration_days = 30\n{shape}")
    cycle(bench)

    operated = bench.one("dam_safety", scenario="as-operated")
    assert (operated.question, operated.standing) == ("operation", "not_a_verdict")
    assert operated.verdict != base(bench).verdict == "within_name"
    levels = bench.rows("level_frequency", scenario="as-operated")
    assert {(row.question, row.role) for row in levels} == {("operation", "alternative")}
    assert not bench.rows("alerts", event="verdict_worsened")
    assert not bench.rows("verdict_history", scenario="as-operated")
    with bench.engine.connect() as connection:
        assert assessed_dams(connection)[0].failing_scenarios == []
        assert sum(count_standings(connection).values()) == 1


def test_levels_are_counted_in_the_years_of_the_floods(bench):
    set_up(bench, WITH_LEVELS, "[station.rio]\nyear_start_month = 6\n")
    bench.run()
    assert observed(bench) == {
        y: highest(f"{y - 1}-06-01", f"{y}-05-31") for y in range(1996, 2020)
    }


def test_a_new_day_changes_nothing_and_a_corrected_level_only_its_dam(bench):
    set_up(bench, WITH_LEVELS)
    bench.write("dams/otra.toml", DAM_FILE)
    bench.run()
    today = date.today().isoformat()
    bench.append("data/presa-vaso.csv", f"{today},97\n")
    bench.append("data/rio.csv", f"{today},5\n")
    assert bench.run().results_computed == 0
    bench.edit("data/presa-vaso.csv", f"2000-03-01,{LEVEL_M[1886]}", "2000-03-01,91")
    assert bench.run().results_computed == 1


def test_a_late_flood_gets_its_volume_once_its_window_has_passed(bench):
    set_up(bench, "volume_window = 121\n")
    bench.write("data/rio.csv", series_csv("flow_m3s", DAYS, np.r_[FLOW_M3S[:-1], 400]))
    days = DAYS[-1] + np.arange(1, 101)
    for part, has_volume in ((days[:40], False), (days[40:], True)):
        bench.append("data/rio.csv", "".join(f"{day},5\n" for day in part))
        bench.run()
        assert (bench.one("hindcast", year=2019).synthetic_level_m is not None) == has_volume


def test_hourly_flows_and_levels_reach_the_dam(bench):
    set_up(bench, WITH_LEVELS, '[[station.presa-vaso.exclude]]\nyear = 1999\nreason = "datum"\n')
    hours = np.arange("2001-03-01T00:00", "2001-03-03T12:00", 30, dtype="datetime64[m]")
    steps = np.arange(len(hours))
    bench.write("data/fine/rio.csv", series_csv("flow_m3s", hours, steps / 10))
    bench.write("data/fine/presa-vaso.csv", series_csv("level_m", hours, 100 + steps / 100))
    bench.run()

    daily, levels = recorded(bench, daily_record), recorded(bench, level_record)
    whole = ~np.isnan(daily.hourly_m3s).any(axis=1)
    assert DAYS[whole].astype(str).tolist() == ["2001-03-01", "2001-03-02"]
    assert daily.hourly_m3s[whole].ravel() == pytest.approx(0.05 + 0.2 * np.arange(48))
    assert 1999 not in dict(levels.highest_m)
    assert set(DAYS[np.isnan(levels.level_m)].astype("datetime64[Y]").astype(str)) == {"1999"}


def test_levels_read_twice_a_day_give_the_mean_and_the_highest(bench):
    set_up(bench, WITH_LEVELS)
    times = np.arange("2010-01-01T00:00", "2013-01-01T00:00", 720, dtype="datetime64[m]")
    level_m = np.tile([95.0, 96.0], len(times) // 2)
    level_m[801] = 99
    bench.write("data/presa-vaso.csv", series_csv("level_m", times, level_m))
    bench.run()
    levels = recorded(bench, level_record)
    assert levels.highest_m == ((2010, 96), (2011, 99), (2012, 96))
    assert levels.level_m[[0, 400]].tolist() == [95.5, 97]


def test_the_warnings_on_a_reservoirs_levels_are_notes_and_no_other_series_is_fitted_again(bench):
    def found():
        return {row.code: row.severity for row in bench.rows("findings", subject="presa-vaso")}

    def inputs():
        with bench.engine.connect() as connection:
            return load_target(connection, "series", series_key("rio", ("volume", None))).inputs

    set_up(bench)
    rising_m = (LEVEL_M + np.linspace(0, 6, len(DAYS))).round(2)
    bench.write("data/presa-vaso.csv", series_csv("level_m", DAYS, rising_m))
    assert not cycle(bench)
    before, of_river = found(), inputs()
    assert "warning" in before.values()
    bench.append("dams/presa.toml", WITH_LEVELS)
    assert not cycle(bench)
    assert found() == dict.fromkeys(before, "info")
    assert inputs() == of_river


def test_a_level_station_is_suggested_checked_and_followed_when_it_breaks(bench):
    set_up(bench)
    assert not cycle(bench)
    assert 'level_station = "presa-vaso"' in findings(bench, "level_station_suggested")[0]
    bench.append("dams/presa.toml", 'level_station = "presa-baso"\n')
    assert cycle(bench) == {"unknown_level_station"}
    assert 'Did you mean "presa-vaso"' in findings(bench, "unknown_level_station")[0]
    bench.edit("dams/presa.toml", "presa-baso", "rio")
    assert cycle(bench) == {"no_levels"}
    bench.edit("dams/presa.toml", 'level_station = "rio"\n', WITH_LEVELS)
    assert not cycle(bench)
    assert not findings(bench, "level_station_suggested")
    before = observed(bench)
    bench.write("data/presa-vaso.csv", "<html>Not found</html>")
    cycle(bench)
    assert stale_dams(bench) == {"presa"}
    assert observed(bench) == before


@pytest.mark.parametrize(
    "settings",
    [
        '[station.rio.copula]\nfamily = "gumbel"\ntheta = 2.0\n',
        '[station.rio.volume]\nfamily = "gev"\ntrend_year = 2019\n',
    ],
)
def test_a_pinned_model_keeps_the_stations_volumes(bench, settings):
    set_up(bench, "volume_window = 5\n", settings)
    bench.run()
    assert (base(bench).volume_window, base(bench).volume_window_days) == ("station", 61)
    assert findings(bench, "volume_window_not_applied")


def test_measured_volumes_are_never_replaced(bench):
    set_up(bench)
    floods = {y: (200 + 13 * (y % 7), 40 + y % 5 + y % 7) for y in range(1995, 2020)}
    bench.write("data/measured.csv", floods_csv(floods))
    bench.run()
    assert (base(bench).volume_window, base(bench).volume_window_days) == ("station", None)


def test_the_dams_own_volumes_lack_excluded_years_and_name_a_lost_flood(bench):
    top = FLOW_M3S.argmax()
    exclusion = '[[station.rio.exclude]]\nyear = 1996\nvariable = "volume"\nreason = "dredging"\n'
    set_up(bench, "volume_window = 121\n", exclusion)
    kept = np.arange(len(DAYS)) != top + 50
    bench.write("data/rio.csv", series_csv("flow_m3s", DAYS[kept], FLOW_M3S[kept]))
    bench.run()
    year = DAYS[top].item().year
    rows = bench.rows("hindcast")
    assert {row.year for row in rows if row.synthetic_level_m is None} == {1996, year}
    assert f"of 121 days: There is none for {year}" in findings(bench, "volume_has_gap")[0]


@pytest.mark.parametrize(
    "settings", ["", 'estimate = "single_fit"\n', '[station.rio.peak]\nfamily = "gumbel"\n']
)
def test_edition_1_foretells_the_level_of_edition_2(bench, settings):
    set_up(bench, settings=settings, edition=1)
    bench.run()
    old = base(bench)
    assert old.volume_window == "station"
    between_m = round((old.design_level_m + old.newest_edition_level_m) / 2, 3)
    bench.edit("dams/presa.toml", "name_level_m = 107", f"name_level_m = {between_m}")
    bench.run()
    said = bench.one("findings", code="newer_edition").message
    before = base(bench).verdict
    bench.edit("crecida.toml", "edition = 1", "edition = 2")
    bench.run()
    new = base(bench)
    assert new.design_level_m == pytest.approx(old.newest_edition_level_m, abs=1e-3)
    assert f"presa: {before} → {new.verdict}" in said
    assert new.newest_edition_verdict is None


def test_words_about_a_dam_change_no_figure(bench):
    set_up(bench)
    bench.run()
    views = "dam_safety", "level_frequency", "diversion_floods"
    before = [sorted(bench.rows(view), key=str) for view in views]
    bench.append("dams/presa.toml", 'river = "Río Seco"\nnorm = "NMX-1"\ndescription = "Old."\n')
    bench.run()
    assert (bench.one("dams").river, bench.one("dams").norm) == ("Río Seco", "NMX-1")
    assert [sorted(bench.rows(view), key=str) for view in views] == before

    flood = bench.one("diversion_floods", return_period_yr=25)
    own = bench.one("quantiles", variable="peak", return_period_yr=25)
    assert (flood.peak_m3s, flood.band_high) == pytest.approx((own.value, own.band_high))
    assert flood.risk == pytest.approx(1 - 0.96**3)
    level = bench.one("level_frequency", return_period_yr=100)
    assert level.life_risk == pytest.approx(1 - 0.99**50)


def test_a_dam_with_no_floods_has_no_estimate(bench):
    set_up(bench)
    bench.edit("dams/presa.toml", 'station = "rio"\n', "")
    bench.run()
    assert (base(bench).verdict, base(bench).estimate) == ("undetermined", None)
    assert bench.rows("diversion_floods") == []
