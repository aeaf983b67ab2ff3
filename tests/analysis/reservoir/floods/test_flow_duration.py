from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from crecida.maxima.stations import annual_maxima
from crecida.readers import read_file
from crecida_analysis.marginals import FrequencyOptions, Record, analyse_frequency, fit
from crecida_analysis.reservoir import (
    DailyRecord,
    DamOptions,
    FloodInputs,
    FlowDurationFloods,
    FlowDurationMethod,
    Scenario,
    Season,
    assess_dam,
)
from crecida_analysis.reservoir.floods.flow_duration import (
    block_hydrograph,
    mean_flow_maxima,
    single_days_m3s,
)
from tests.analysis.reservoir.cases import valley, valley_dam
from tests.shared import shared_path

GUMBEL = FlowDurationMethod(days=12, family="gumbel", method="l_moments")
WINTER = Season("winter", (11, 12, 1, 2))


@cache
def daily_record():
    """Thirty years, each with a September flood and a December one a fifth of its size."""
    days = pd.date_range("1981-01-01", "2010-12-31")
    generator, flow_m3s = np.random.default_rng(4), np.full(days.size, 10.0)
    for start in np.flatnonzero((days.day == 12) & days.month.isin([9, 12])):
        size = generator.gumbel(500, 150) * (1 if days[start].month == 9 else 0.2)
        flow_m3s[start : start + 15] += size * generator.uniform(0.5, 0.8) ** np.arange(15)
    return DailyRecord(np.datetime64("1981-01-01"), flow_m3s, 1, tuple(range(1981, 2011)))


def as_series(daily):
    return pd.Series(
        daily.flow_m3s, pd.date_range(str(daily.first_day), periods=len(daily.flow_m3s))
    )


def largest_volumes(hydrograph, days):
    """The largest flow over 1, 2, … whole days of the hydrograph, in m³/s·day."""
    time_h = np.union1d(hydrograph.time_h, 24.0 * np.arange(days + 1))
    flow = np.interp(time_h, hydrograph.time_h, hydrograph.flow_m3s)
    running = np.append(0, np.cumsum(np.diff(time_h) * (flow[1:] + flow[:-1]) / 2)) / 24
    at_midnight = running[time_h % 24 == 0]
    return [np.max(at_midnight[d:] - at_midnight[:-d]) for d in range(1, days + 1)]


def test_maxima_are_those_of_rolling_means():
    daily = daily_record()
    years, maxima = mean_flow_maxima(daily, 12)
    for length in (1, 2, 7, 12):
        rolling = as_series(daily).rolling(length, center=True).mean()
        assert maxima[length - 1] == pytest.approx(rolling.groupby(rolling.index.year).max().values)
    assert years.tolist() == list(range(1981, 2011))


def test_a_season_over_the_new_year_is_one_season_and_must_be_complete():
    years, maxima = mean_flow_maxima(daily_record(), 5, WINTER)
    assert years.tolist() == list(range(1982, 2011))
    assert maxima[0, 0] == pytest.approx(as_series(daily_record())["1981-12-12"])


def test_a_year_whose_flood_has_gaps_on_both_sides_is_left_out():
    flow = as_series(daily_record()).copy()
    flow[pd.to_datetime(["1990-09-10", "1990-09-15"])] = np.nan
    years, _ = mean_flow_maxima(replace(daily_record(), flow_m3s=flow.to_numpy()), 12)
    assert set(range(1981, 2011)) - set(years) == {1990}


def test_single_days_are_the_differences_of_the_volumes():
    assert single_days_m3s(np.array([100.0, 80, 60])) == pytest.approx([100, 60, 20])


def test_contradictory_fits_give_a_rising_concave_volume_that_covers_them():
    # Volumes of 100, 120, 210 and 160: the third day exceeds the second and the fourth is negative.
    assert single_days_m3s(np.array([100.0, 60, 70, 40])) == pytest.approx([100, 55, 55, 0])


@pytest.mark.parametrize("factor", [1.0, 1.05, 1.6, 2.0, 4.5])
@pytest.mark.parametrize("days_m3s", [[100.0], [100.0, 100, 30], [100.0, 40, 30, 20, 0, 0]])
def test_the_peak_day_reaches_the_peak_and_keeps_its_volume(factor, days_m3s):
    hydrograph = block_hydrograph(np.array(days_m3s), factor)
    assert hydrograph.peak_m3s == pytest.approx(100 * factor)
    volumes = largest_volumes(hydrograph, len(days_m3s))
    assert volumes == pytest.approx(np.cumsum(days_m3s), rel=3e-4)


def test_a_real_record_gives_a_hydrograph_with_the_fitted_volumes():
    reading = read_file(shared_path("formats/ideam-data/Q_MEDIA_D@29037020.data"))
    flow = annual_maxima(reading).stations[0].daily_flow
    daily = DailyRecord(flow.first_day, flow.flow_m3s, flow.year_start_month, flow.usable_years)
    method = replace(GUMBEL, days=40)
    years, _ = mean_flow_maxima(daily, 40)
    assert years.size > 30
    expected = []
    for length in range(1, 41):
        rolling = as_series(daily).rolling(length, center=True).mean()
        maxima = rolling.groupby(rolling.index.year).max()[years].to_numpy()
        expected.append(length * float(fit(maxima, "gumbel", "l_moments").isf(0.001)))
    hydrograph = FlowDurationFloods.fitted(daily, method, 1.1).hydrograph(1000)
    assert largest_volumes(hydrograph, 40) == pytest.approx(expected, rel=1e-3)


def test_a_dam_judged_by_flow_duration_and_by_season():
    daily = daily_record()
    largest = as_series(daily).groupby(lambda day: day.year).max()
    peak = analyse_frequency(Record(largest.index, 1.8 * largest), FrequencyOptions(replicates=0))
    dam = valley_dam(
        criterion="flow_duration",
        name_level_m=108.0,
        flow_duration=GUMBEL,
        seasons=(WINTER,),
        scenarios=(Scenario("winter", season="winter"),),
    )
    result = assess_dam(dam, FloodInputs(peak, daily=daily), DamOptions((10, 100), replicates=40))
    base, winter = result.scenarios
    assert [(table.season, table.years) for table in result.flow_duration] == [
        (None, 30),
        ("winter", 29),
    ]
    assert result.flow_duration[0].peak_factor == pytest.approx(1.8)
    one_day = fit(largest.to_numpy(), "gumbel", "l_moments").isf(1e-4)
    assert base.design_floods[-1].peak_m3s == pytest.approx(1.8 * one_day)
    assert base.design_floods[-1].max_level_m == pytest.approx(base.design_level_m)
    assert base.design_level_low_m < base.design_level_m < base.design_level_high_m
    assert (base.verdict, winter.verdict) == ("exceeds_name", "within_name")
    assert base.remedies[0].rerouted_level_m == pytest.approx(107.995, abs=0.005)
    period_yr = base.mark("name").return_period_yr
    again = assess_dam(dam, FloodInputs(peak, daily=daily), DamOptions((period_yr,), replicates=0))
    assert again.base.level_frequency[0].level_m == pytest.approx(108, abs=0.005)


def test_without_instantaneous_peaks_the_missing_factor_is_named():
    dam = valley_dam(criterion="flow_duration", flow_duration=GUMBEL)
    result = assess_dam(dam, FloodInputs(daily=daily_record()), DamOptions(replicates=0))
    assert result.base.verdict == "within_name"
    assert "no_peak_factor" in [notice.code for notice in result.notices]


def test_a_short_daily_record_leaves_the_verdict_undetermined():
    daily = replace(daily_record(), usable_years=(1990, 1991, 1992))
    result = assess_dam(valley_dam(criterion="flow_duration"), FloodInputs(daily=daily))
    assert result.base.verdict == "undetermined"
    assert "no Q-d-T floods" in str(result.base.reason)


def test_a_flood_too_short_for_the_reservoir_is_named():
    dam = valley_dam(curve=valley(20, 0.1), flow_duration=replace(GUMBEL, days=3))
    result = assess_dam(dam, FloodInputs(daily=daily_record()), DamOptions(replicates=0))
    assert "flow_duration_too_short" in [notice.code for notice in result.notices]


def test_no_chosen_family_puts_an_observed_flow_out_of_reach():
    reading = read_file(shared_path("formats/ideam-legacy/cauca-nechi.txt.xz"))
    flows = [each.daily_flow for each in annual_maxima(reading).stations if each.daily_flow]
    assert flows
    for flow in flows[:3]:
        daily = DailyRecord(flow.first_day, flow.flow_m3s, flow.year_start_month, flow.usable_years)
        floods = FlowDurationFloods.fitted(daily, FlowDurationMethod(), 1.0)
        rarest = floods.table(np.array([1e8])).fitted_mean_flow_m3s[0]
        assert np.all(rarest > floods.maxima_m3s.max(axis=1))


def test_a_season_whose_fit_outgrows_the_whole_year_is_named():
    flow = as_series(daily_record()).copy()
    flow[flow.index.month == 9] = np.repeat(np.linspace(1000, 1030, 30), 30)  # steady, and larger
    flow[flow.index.month == 12] *= 3
    scenarios = (Scenario("winter", season="winter"),)
    dam = valley_dam(flow_duration=GUMBEL, seasons=(WINTER,), scenarios=scenarios)
    inputs = FloodInputs(daily=replace(daily_record(), flow_m3s=flow.to_numpy()))
    dam = replace(dam, design_return_period_yr=1e8)
    notices = assess_dam(dam, inputs, DamOptions((), replicates=0)).notices
    assert "season_exceeds_year" in [notice.code for notice in notices]


def test_the_year_does_not_pass_where_one_of_its_seasons_fails():
    flow = as_series(daily_record()).copy()
    flow[flow.index.month == 9] = 10
    flow[(flow.index.month == 9) & (flow.index.day > 15)] = np.repeat(
        np.linspace(1000, 1030, 30), 15
    )
    flow[flow.index.month == 12] *= 4
    inputs = FloodInputs(daily=replace(daily_record(), flow_m3s=flow.to_numpy()))
    dam = valley_dam(
        criterion="flow_duration",
        name_level_m=106.0,  # which releases 1,161 m³/s: more than September's floods ever bring
        design_return_period_yr=1e6,
        flow_duration=GUMBEL,
        seasons=(WINTER,),
    )
    options = DamOptions((), replicates=0)
    assert assess_dam(dam, inputs, options).base.verdict == "within_name"
    dam = replace(dam, scenarios=(Scenario("winter", season="winter"),))
    base, winter = assess_dam(dam, inputs, options).scenarios
    assert (base.verdict, winter.verdict) == ("undetermined", "exceeds_name")
    assert 'the season "winter" exceeds the NAME' in str(base.reason)


@pytest.mark.parametrize("gaps_d", [(), (1,), (-2, 3)], ids=["whole", "cut short", "left out"])
def test_a_gap_in_the_largest_flood_is_named(gaps_d):
    flow_m3s = daily_record().flow_m3s.copy()
    year = as_series(daily_record()).idxmax().year
    flow_m3s[flow_m3s.argmax() + np.array(gaps_d, int)] = np.nan
    dam = valley_dam(criterion="flow_duration", flow_duration=GUMBEL)
    inputs = FloodInputs(daily=replace(daily_record(), flow_m3s=flow_m3s))
    notices = assess_dam(dam, inputs, DamOptions((), replicates=0)).notices
    named = [str(year) in str(n.message) for n in notices if n.code == "flow_duration_has_gap"]
    assert named == [True] * bool(gaps_d)


def test_a_design_flood_smaller_than_an_observed_one_is_named():
    flow_m3s = daily_record().flow_m3s.copy()
    flow_m3s[flow_m3s.argmax()] *= 20
    dam = valley_dam(criterion="flow_duration", flow_duration=GUMBEL)
    inputs = FloodInputs(daily=replace(daily_record(), flow_m3s=flow_m3s))
    notices = assess_dam(dam, inputs, DamOptions((), replicates=0)).notices
    assert "flow_duration_below_record" in [notice.code for notice in notices]
