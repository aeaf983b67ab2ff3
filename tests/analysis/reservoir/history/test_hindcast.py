from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from crecida.readers import read_file
from crecida.store import codec
from crecida_analysis.marginals import FrequencyOptions, analyse_frequency
from crecida_analysis.messages import CrecidaError
from crecida_analysis.reservoir import (
    DamOptions,
    DerivedVolumes,
    LevelRecord,
    ReservoirCurve,
    Scenario,
    assess_dam,
    design_level_m,
)
from crecida_analysis.reservoir.history.recorded_years import RecordedYears
from crecida_analysis.reservoir.history.window import Windows
from crecida_analysis.series_volumes import window_volume_hm3
from tests.analysis.reservoir.history.rivers import inputs_of, made_up_dam, stepped_levels_m, storms
from tests.shared import shared_path

OPTIONS = DamOptions((2, 10, 100), replicates=0)


@cache
def river(window_days=61, peak_factor=1.0):
    return inputs_of(*storms(), window_days, peak_factor)


def assessed(days, inputs=None, **changes):
    inputs = inputs or river()
    return assess_dam(made_up_dam(inputs, days, **changes), inputs, OPTIONS)


def found(assessment, code):
    return next((notice for notice in assessment.notices if notice.code == code), None)


def ratio_of(routed_m, synthetic_m):
    years = sorted((year for year in synthetic_m if synthetic_m[year]), key=routed_m.get)
    large = years[-max(3, round(len(years) / 5)) :]
    rises = [(synthetic_m[year] - 100, routed_m[year] - 100) for year in large]
    return np.divide(*np.sum(rises, axis=0))


def test_every_year_is_routed_as_a_plain_stepping_routes_it():
    dam, hindcast = made_up_dam(river(), 2), assessed(2).base.hindcast
    stepped_m = stepped_levels_m(dam, river().daily)
    assert {each.year: each.routed_level_m for each in hindcast.years} == pytest.approx(
        stepped_m, abs=0.003
    )
    synthetic_m = {each.year: each.synthetic_level_m for each in hindcast.years}
    assert hindcast.rise_ratio == pytest.approx(ratio_of(stepped_m, synthetic_m), abs=0.002)


LONG_SERIES = [
    ("formats/usgs-daily-rdb/03335000.rdb", 0),
    ("reference/outside/john-martin-dam/daily_inflow.csv", 0),
    ("formats/ideam-data/Q_MEDIA_D@29037020.data", 0),
    *(("formats/ideam-legacy/cauca-nechi.txt.xz", each) for each in range(3)),
    *(("formats/ideam-dhime/tresestaciones.csv.xz", each) for each in range(2)),
]


@cache
def daily_series(path):
    series = read_file(shared_path(path)).series
    return [one for one in series if one.variable == "mean_flow" and len(one.times) > 3650]


@pytest.mark.parametrize(("path", "index"), LONG_SERIES)
def test_the_fitted_window_reproduces_the_rise_on_real_rivers(path, index):
    series = daily_series(path)[index]
    days = series.times.astype("datetime64[D]")
    flow_m3s = np.full(np.ptp(days).astype(int) + 1, np.nan)
    flow_m3s[(days - days[0]).astype(int)] = series.values
    inputs = inputs_of(days[0], flow_m3s)
    for size_days in (0.3, 2, 8):
        dam = made_up_dam(inputs, size_days, volume_window="fitted")
        joint = Windows(dam, inputs).base.joint
        synthetic_m = dict(zip(joint.years, dam.pool().max_level_m(joint.x, joint.y), strict=True))
        assert 0.95 <= ratio_of(stepped_levels_m(dam, inputs.daily, 24), synthetic_m) <= 1.10


def test_a_window_of_so_many_days_is_a_station_with_that_window():
    given, station = assessed(2, volume_window=15).base, assessed(2, river(15)).base
    assert given.design_level_m == pytest.approx(station.design_level_m, abs=1e-6)
    assert (given.volume_window.basis, given.volume_window.days) == ("given", 15)
    assert assessed(2).base.design_level_m > given.design_level_m + 0.3


def test_the_level_alone_takes_the_same_window():
    dam = made_up_dam(river(), 2, volume_window="fitted")
    assert design_level_m(dam, river()) == assess_dam(dam, river(), OPTIONS).base.design_level_m


def test_an_even_window_takes_half_of_each_end():
    assert window_volume_hm3(np.array([2.0, 10, 4]), 1, 2) == pytest.approx(13 * 0.0864)


def test_the_window_does_not_change_with_each_new_year():
    first_day, flow_m3s = storms(60, seed=2)
    dam, windows = None, []
    for years in range(30, 61):
        inputs = inputs_of(first_day, flow_m3s[: int(years * 365.25)])
        dam = dam or made_up_dam(inputs, 4)
        windows.append(Windows(dam, inputs).base.fitted_days)
    assert np.count_nonzero(np.diff(windows)) <= 6


def test_a_window_that_misjudges_the_pool_gets_a_finding():
    high, low = assessed(2, river(181)), assessed(8, river(3))
    days = low.base.volume_window.fitted_days
    assert found(high, "synthetic_floods_too_high").severity == "warning"
    assert f"volumes of {days} days" in str(found(low, "synthetic_floods_too_low").message)
    assert low.base.verdict == "within_name" and "warning" in low.base.reservations
    fitted = assessed(8, river(3), volume_window="fitted")
    assert not [each for each in fitted.notices if each.code.endswith(("_too_low", "_too_high"))]


@pytest.mark.parametrize(
    "kept",
    [
        lambda inputs: replace(inputs, derived_volumes=None),
        lambda inputs: replace(inputs, derived_volumes=DerivedVolumes(pinned=True)),
        lambda inputs: replace(
            inputs,
            volume=analyse_frequency(
                inputs.volume.record,
                FrequencyOptions(family="gumbel", parameters={"location": 150, "scale": 60}),
            ),
        ),
    ],
    ids=["measured", "pinned trend", "pinned parameters"],
)
def test_measured_and_pinned_volumes_are_never_replaced(kept):
    inputs = kept(river())
    station, fitted, given = (
        assessed(2, inputs, volume_window=w) for w in ("station", "fitted", 5)
    )
    assert station.base.design_level_m == fitted.base.design_level_m == given.base.design_level_m
    assert fitted.base.hindcast.rise_ratio is not None
    assert found(fitted, "volume_window_not_applied") is None
    assert found(given, "volume_window_not_applied").severity == "warning"


def test_an_excluded_volume_stays_excluded():
    inputs = replace(river(), derived_volumes=DerivedVolumes(excluded_years=(1990,)))
    assert 1990 not in assessed(2, inputs, volume_window=9).base.volume_window.volume.record.years


def test_gates_that_pass_every_recorded_flood_leave_nothing_to_fit():
    curve = ReservoirCurve([100, 140], [10, 500], [5000, 9000])
    window = assessed(2, curve=curve, volume_window="fitted").base.volume_window
    assert (window.basis, window.fitted_days) == ("station", None)


def test_gates_that_pass_the_recorded_floods_do_not_hide_the_volume_of_a_larger_one():
    largest_m3s = river().peak.record.values.max()
    outflow_m3s = largest_m3s * np.array([0, 1.1, 1.2])
    curve = ReservoirCurve([100, 100.2, 140], [10, 10.4, 90], outflow_m3s)
    dam = made_up_dam(river(), 2, curve=curve, volume_window="fitted", design_return_period_yr=1e4)
    base = assess_dam(dam, river(), OPTIONS).base
    assert max(base.volume_window.rise_ratios) < 1.08  # the record alone cannot choose
    # The largest real floods, at the design peak, against their synthetic twins.
    recorded, joint, pool = RecordedYears.of(river()), base.volume_window.joint, dam.pool()
    real_m, synthetic_m = [], []
    for index in np.argsort(joint.x)[-5:]:
        factor = river().peak.design_distribution.isf(1e-4) / joint.x[index]
        inflow = recorded.inflows[joint.years[index]]
        real_m.append(pool.level_under_m(replace(inflow, flow_m3s=factor * inflow.flow_m3s)))
        synthetic_m.append(pool.max_level_m(factor * joint.x[index], factor * joint.y[index]))
    assert np.mean(synthetic_m) - 100 == pytest.approx(np.mean(real_m) - 100, rel=0.2)


def test_gaps_beside_every_peak_do_not_leave_a_window_that_is_too_short():
    daily = river().daily
    flow_m3s = daily.flow_m3s.copy()
    flow_m3s[np.array(list(RecordedYears.of(river()).peak_days.values())) + 2] = np.nan
    inputs = replace(river(), daily=replace(daily, flow_m3s=flow_m3s))
    assert assessed(8, inputs, volume_window="fitted").base.volume_window.basis == "station"


def test_an_outlet_that_could_drain_the_pool_does_not_shorten_the_window():
    def window(lowest_m):
        level_m = np.array([lowest_m, 105, 140.0])
        curve = ReservoirCurve(level_m, 20 * (level_m - 59), [30, 30, 2000])
        return Windows(made_up_dam(river(), 2, curve=curve), river()).base.fitted_days

    assert window(60) >= window(100) > 10


def test_a_scenario_with_less_outflow_gets_a_longer_window():
    scenarios = (Scenario("shut", outflow_factor=0.1), Scenario("low", initial_level_m=95))
    base, shut, low = assessed(2, volume_window="fitted", scenarios=scenarios).scenarios
    assert shut.volume_window.days > base.volume_window.days == low.volume_window.days
    assert 0.95 <= shut.hindcast.rise_ratio <= 1.10


def test_the_longest_window_that_also_fits_is_a_sensitivity():
    assessment = assessed(0.3, volume_window="fitted")
    (longest,) = (each for each in assessment.sensitivities if each.kind == "volume_window")
    days = longest.label.values["days"]
    assert days > assessment.base.volume_window.days
    assert longest.design_level_m == assessed(0.3, volume_window=days).base.design_level_m


def test_the_peak_is_put_into_the_daily_flows_without_adding_water():
    plain, peaked = (RecordedYears.of(river(61, factor)).inflows[2000] for factor in (1.0, 1.8))
    assert peaked.peak_m3s == pytest.approx(1.8 * plain.peak_m3s)
    assert peaked.volume_hm3 == pytest.approx(plain.volume_hm3, rel=1e-12)
    assert plain.volume_hm3 == pytest.approx(0.0864 * storms()[1][6939:7305].sum(), rel=1e-12)


def test_hourly_flows_are_routed_as_they_are():
    daily = river().daily
    hourly_m3s = np.full((len(daily.flow_m3s), 24), np.nan)
    hourly_m3s[100] = np.r_[[0] * 12, 24 * daily.flow_m3s[100], [0] * 11]
    inputs = replace(river(), peak=None, daily=replace(daily, hourly_m3s=hourly_m3s))
    inflow = RecordedYears.of(inputs).inflows[1981]
    assert np.interp(100 * 24 + np.array([3, 12.5]), inflow.time_h, inflow.flow_m3s).tolist() == [
        0,
        hourly_m3s[100, 12],
    ]


@pytest.mark.parametrize(
    ("shift_m", "code"),
    [(-4, "observed_levels_below_model"), (0, None), (3, "observed_levels_above_model")],
)
def test_observed_levels_that_disagree_get_a_finding(shift_m, code):
    stepped_m = stepped_levels_m(made_up_dam(river(), 2), river().daily, 12)
    levels = LevelRecord(tuple((year, level + shift_m) for year, level in stepped_m.items()))
    assessment = assessed(2, replace(river(), levels=levels), volume_window="fitted")
    codes = [each.code for each in assessment.notices if each.code.startswith("observed_levels")]
    assert codes == ([code] if code else [])
    assert assessment.base.hindcast.years[0].observed_level_m == stepped_m[1981] + shift_m


def test_levels_on_another_datum_are_not_set_beside_the_routed_ones():
    levels = LevelRecord(tuple((year, 340.0) for year in range(1981, 2020)))
    assessment = assessed(2, replace(river(), levels=levels))
    assert found(assessment, "levels_on_another_datum").severity == "warning"
    assert assessment.as_operated is None
    assert {each.observed_level_m for each in assessment.base.hindcast.years} == {None}


def test_a_pin_that_the_routed_years_refute_gets_a_finding():
    low = FrequencyOptions(family="gumbel", parameters={"location": 100, "scale": 15})
    inputs = replace(river(15), peak=analyse_frequency(river().peak.record, low))
    assert found(assessed(2, inputs), "level_frequency_too_low").severity == "warning"


def test_the_overlays_are_the_highest_years_with_their_peaks_together():
    hindcast = codec.decode(codec.encode(assessed(2, volume_window="fitted"))).base.hindcast
    highest = sorted(hindcast.years, key=lambda each: -each.routed_level_m)[:4]
    assert [each.year for each in hindcast.overlays] == [each.year for each in highest]
    for each in hindcast.overlays:
        day = (np.datetime64(each.peak_on) - storms()[0]).astype(int)
        recorded = np.interp(0, each.recorded_time_h, each.recorded_m3s)
        synthetic = np.interp(0, each.synthetic_time_h, each.synthetic_m3s)
        assert (recorded, synthetic) == pytest.approx((storms()[1][day],) * 2, rel=0.002)


@pytest.mark.parametrize("window", ["fited", 0, 366, 2.5])
def test_a_window_that_is_none_is_refused(window):
    with pytest.raises(CrecidaError, match="volume_window"):
        made_up_dam(river(), 2, volume_window=window)


def test_a_negative_day_within_a_flood_is_routed_as_no_flow():
    # Inflows from a reservoir's water balance have such days.
    def said(flow_m3s):
        daily = replace(river().daily, flow_m3s=river().daily.flow_m3s.copy())
        daily.flow_m3s[daily.flow_m3s.argmax() + 5] = flow_m3s
        assessment = assessed(2, replace(river(), daily=daily), name_level_m=101.0)
        return str(found(assessment, "observed_flood_exceeds_name").message)

    assert said(-1.0) == said(0.0)
