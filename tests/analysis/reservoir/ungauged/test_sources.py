"""Which source of floods judges a dam, and what is said of the others."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from crecida_analysis.idf import IdfOptions, analyse_idf
from crecida_analysis.marginals import Lognormal, Record
from crecida_analysis.messages import Message, Notice
from crecida_analysis.regions import (
    FloodDuration,
    RegionGauge,
    estimate_regional,
    fit_index_model,
)
from crecida_analysis.reservoir import (
    SCREENING_FLOOD,
    BasinRain,
    Catchment,
    Dam,
    DamOptions,
    Description,
    FloodInputs,
    GivenFlood,
    Hydrograph,
    LevelRecord,
    Pool,
    ReservoirCurve,
    Scenario,
    Season,
    Weir,
    assess_dam,
    design_level_m,
)
from crecida_analysis.reservoir.floods.peak_and_duration import DurationFloods
from tests.analysis.reservoir.assessment.test_expected_level import GAUSSIAN, POND, said
from tests.analysis.reservoir.cases import fitted, floods, solved_level_m

QUICK, BANDED = DamOptions((100,), replicates=0), DamOptions((100,), replicates=200)
AREA_KM2 = 40.0


@cache
def region(with_volumes=True, size=1.0):
    """Twenty gauges whose median peak is 3·A^0.7, and whose floods last 8 hours."""
    generator, gauges, years = np.random.default_rng(3), [], np.arange(1980, 2020)
    for number in range(20):
        area_km2 = 10 * 1.25**number
        peaks = size * 3 * area_km2**0.7 * generator.lognormal(generator.normal(0, 0.4), 0.5, 40)
        volumes = Record(years, peaks * 8 * 0.0036 * generator.lognormal(0, 0.2, 40))
        place = 15 + generator.uniform(-1, 1), -92 + generator.uniform(-1, 1)
        record = Record(years, peaks)
        gauges.append(
            RegionGauge(f"g{number}", *place, area_km2, record, volumes if with_volumes else None)
        )
    return estimate_regional(fit_index_model(gauges, "peak").at(15, -92, AREA_KM2))


@cache
def rain(estimate="pooled"):
    durations = np.array([15, 30, 60, 180, 360, 720, 1440, 2880])
    generator = np.random.default_rng(5)
    hourly = generator.gumbel(45, 12, (35, 1)) * generator.lognormal(0, 0.03, (35, 8))
    depths = hourly * (durations / 60) ** 0.35
    years, minutes = np.repeat(np.arange(1985, 2020), 8), np.tile(durations, 35)
    options = IdfOptions(estimate=estimate, replicates=100)
    return BasinRain("town", analyse_idf(years, minutes, depths.ravel(), options))


@cache
def gauge():
    peaks, volumes = floods(50, 1)
    found = fitted(peaks / 15, volumes / 43, {}, {}, GAUSSIAN, "pooled")
    return replace(found, station="dam", station_area_km2=AREA_KM2)


def small_dam(weir_m=40.0, **changes):
    level_m = np.arange(90.0, 111.0)
    curve = ReservoirCurve(level_m, 0.002 * (level_m - 89) ** 3, 0 * level_m, Weir(100.0, weir_m))
    known = {"area_km2": AREA_KM2, "design_return_period_yr": 500, "catchment": Catchment(75, 2.0)}
    return Dam(curve, 100.0, 103.0, 104.0, **known | changes)


def everything(**changes):
    return replace(gauge(), **{"region": region(), "rain": rain()} | changes)


LAKE = ReservoirCurve([100, 200], [0, 1000], [0, 0])


@pytest.mark.parametrize("pooled", [True, False])
def test_a_lake_fills_with_the_product_of_peak_and_duration(pooled):
    """Two lognormals multiply to a third. A single fit leaves the doubt to its band."""
    duration = FloodDuration(10.0, 0.6, 0.0, Message("made up"))
    model = DurationFloods(Lognormal(np.log(100), 0.7), None, pooled, 0, duration)
    periods_yr = np.array([2, 100, 10_000.0])
    spread = np.hypot(0.7, 0.6) if pooled else 0.7
    volume_hm3 = stats.lognorm(spread, scale=100 * 10 * 0.0036).isf(1 / periods_yr)
    rise_m = model.levels_m(Pool(LAKE, 100.0), periods_yr) - 100
    assert rise_m == pytest.approx(volume_hm3 / 10, rel=0.01, abs=1e-3)


def test_a_pond_passes_the_regions_own_peaks():
    dam = replace(small_dam(catchment=None), curve=POND)
    found = assess_dam(dam, FloodInputs(region=region()), replace(BANDED, replicates=1000))
    row = found.base.level_frequency[0]
    peak = next(each for each in region().quantiles if each.return_period_yr == 100)
    flows = POND.outflow_at([row.level_m, row.band_low, row.band_high])
    assert flows == pytest.approx([peak.expected, peak.band_low, peak.band_high], rel=0.04)


def test_the_regions_level_is_that_of_simulated_years():
    generator, duration, pool = (
        np.random.default_rng(1),
        region().index.duration,
        small_dam().pool(),
    )
    peaks = region().distribution.isf(generator.uniform(0, 0.05, 40_000))  # the largest twentieth
    doubt = np.hypot(duration.deviation, duration.scatter / 2)
    hours = duration.median_h * generator.lognormal(0, doubt, peaks.size)
    simulated_m = np.quantile(pool.max_level_m(peaks, peaks * hours * 0.0036), 1 - 20 / 500)
    level_m = design_level_m(small_dam(), FloodInputs(region=region()))
    assert level_m == pytest.approx(simulated_m, abs=0.04)


@pytest.mark.parametrize(
    ("inputs", "judge", "allowed"),
    [
        (everything, "gauge", ["gauge", "region", "rain"]),
        (lambda: FloodInputs(region=region(), rain=rain()), "region", ["region", "rain"]),
        (lambda: FloodInputs(region=Message("Too few."), rain=rain()), "rain", ["rain"]),
        (lambda: FloodInputs(rain=rain("single_fit")), "rain", ["rain"]),
    ],
)
def test_the_first_source_that_the_data_allow_judges(inputs, judge, allowed):
    found = assess_dam(small_dam(), inputs(), BANDED)
    computed = {each.source: each for each in found.sources if each.design_level_m}
    assert (found.floods, list(computed)) == (judge, allowed)
    assert [each.source for each in found.sources if each.judges] == [judge]
    assert computed[judge].design_level_m == found.base.design_level_m
    for source, result in computed.items():
        alone_m = design_level_m(small_dam(floods=source), inputs())
        assert result.design_level_m == pytest.approx(alone_m, abs=2e-3)
        assert result.design_level_low_m < result.design_level_m < result.design_level_high_m
        if source != "gauge":
            assert 1 < result.gauged_band_factor < result.peak_band_factor


def test_a_named_source_is_never_replaced():
    found = assess_dam(small_dam(floods="rain"), everything(rain=Message("No such gauge.")), QUICK)
    assert (found.base.verdict, found.floods) == ("undetermined", None)
    assert str(found.base.reason) == "No such gauge."
    assert [each.design_level_m is not None for each in found.sources] == [True, True, False]


@pytest.mark.parametrize("source", ["region", "rain"])
@pytest.mark.parametrize("criterion", ["level_frequency", "kendall"])
def test_remedies_and_scenarios_hold_when_they_are_built(source, criterion):
    scenarios = Scenario("blocked", outflow_factor=0.5), Scenario("wet", season="wet")
    dam = small_dam(
        8.0,
        floods=source,
        criterion=criterion,
        scenarios=scenarios,
        seasons=(Season("wet", (9,)),),
    )
    base, blocked, season = assess_dam(dam, everything(), QUICK).scenarios
    assert 103 < base.design_level_m < blocked.design_level_m
    assert season.verdict == "undetermined"
    rebuilt = small_dam(8.0 * base.remedies[0].value, floods=source)
    assert design_level_m(rebuilt, everything()) == pytest.approx(103, abs=0.01)
    routed, rows = base.design_flood.routed, dam.curve.rows
    solved_m = solved_level_m(
        ReservoirCurve(*rows.T),
        100.0,
        lambda time_h: np.interp(time_h, routed.time_h, routed.inflow_m3s),
        routed.time_h[-1],
    )
    assert solved_m == pytest.approx(base.design_level_m, abs=0.02)
    assert [flood.return_period_yr for flood in base.design_floods] == [100, 500]


def test_a_stations_peaks_judge_with_the_regions_duration():
    peaks = replace(everything(), volume=None, joint=None)
    found = assess_dam(small_dam(), peaks, BANDED)
    assert found.floods == "gauge" and "flood_volumes_assumed" not in said(found)
    assert found.base.design_level_m == pytest.approx(design_level_m(small_dam(), gauge()), abs=0.3)
    no_area = assess_dam(small_dam(area_km2=None, catchment=None), FloodInputs(peaks.peak), QUICK)
    assert (no_area.base.verdict, no_area.missing_datum.datum) == ("undetermined", "flood_volumes")


def test_assumed_volumes_are_a_warning_only_where_they_decide():
    inputs, peak_m3s = (
        FloodInputs(region=region(False)),
        float(region(False).distribution.isf(0.002)),
    )
    found = assess_dam(small_dam(peak_m3s / 10), inputs, QUICK)  # the weir passes the whole peak
    assert said(found)["flood_volumes_assumed"].severity == "info"
    lake = ReservoirCurve([100, 110], [0, 10 / 3 * peak_m3s * 0.0036 * 100], [0, 0])
    short = replace(lake, storage_hm3=lake.storage_hm3 / 6)
    found = assess_dam(replace(small_dam(), curve=short), inputs, BANDED)
    assert said(found)["flood_volumes_assumed"].severity == "warning"


def test_a_pass_that_another_source_denies_is_not_clear():
    found = assess_dam(small_dam(20.0), FloodInputs(region=region(size=0.1), rain=rain()), BANDED)
    assert (found.base.verdict, found.base.settled) == ("within_name", True)
    assert "other_floods" in found.base.reservations
    assert said(found)["floods_disagree"].severity == "warning"
    alone = assess_dam(small_dam(20.0), FloodInputs(region=region(size=0.1)), BANDED)
    assert alone.base.reservations == () and alone.missing_datum is None


def test_recorded_levels_check_a_dam_with_no_gauge():
    levels = LevelRecord(tuple((year, 102.5) for year in range(2000, 2020)))
    found = assess_dam(small_dam(), FloodInputs(region=region(size=0.1), levels=levels), QUICK)
    assert said(found)["observed_levels_above_model"].severity == "warning"


def test_a_screening_maximum_flood_stands_in_until_one_is_given():
    inputs, needs = everything(), {"needs_probable_maximum_flood": True}
    lacking = assess_dam(small_dam(400.0, catchment=None, **needs), gauge(), QUICK)
    assert lacking.base.verdict == "undetermined"
    assert lacking.missing_datum.datum == "probable_maximum_flood"
    wide = assess_dam(small_dam(400.0, **needs), inputs, BANDED)
    assert wide.base.verdict == "within_name" and "screening" in wide.base.reservations
    assert [flood.id for flood in wide.base.given_floods] == [SCREENING_FLOOD]
    narrow = assess_dam(small_dam(**needs), inputs, QUICK)
    assert narrow.sources[0].verdict == "within_name" != narrow.base.verdict
    assert narrow.base.design_level_m == pytest.approx(design_level_m(small_dam(**needs), inputs))
    assert narrow.missing_datum.datum == "probable_maximum_flood"
    study = (GivenFlood("pmf", "", Hydrograph([0, 3, 12], [0, 300, 0])),)
    given = assess_dam(small_dam(given_floods=study, **needs), inputs, QUICK)
    assert [flood.id for flood in given.base.given_floods] == ["pmf"]
    assert given.maximum_rain is None and "screening" not in given.base.reservations


@pytest.mark.parametrize(
    ("changes", "inputs", "datum"),
    [
        ({"area_km2": None, "catchment": None}, FloodInputs, "area"),
        ({"description": Description(latitude_deg=15, longitude_deg=-92)}, FloodInputs, "floods"),
        ({"criterion": "flow_duration"}, everything, "daily_flows"),
        ({"catchment": None}, lambda: FloodInputs(region=region()), "flood_record"),
    ],
)
def test_the_missing_datum(changes, inputs, datum):
    assert assess_dam(small_dam(15.0, **changes), inputs(), BANDED).missing_datum.datum == datum


def test_a_lake_with_good_peaks_lacks_its_volumes_most():
    peaks = FloodInputs(gauge().peak, station="dam")
    lake = ReservoirCurve([100, 110], [0, 50], [0, 0])
    dam = replace(small_dam(catchment=None, design_return_period_yr=100), curve=lake)
    assert assess_dam(dam, peaks, BANDED).missing_datum.datum == "flood_volumes"


def test_a_screening_curve_is_never_a_clear_pass():
    found = assess_dam(small_dam(400.0, screening_curve=True), gauge(), BANDED)
    assert found.base.reservations == ("screening",) and "screening_curve" in said(found)


@pytest.mark.parametrize(("depth_mm", "is_named"), [(1800, False), (1850, True)])
def test_a_flood_with_more_water_than_any_days_rain_is_named(depth_mm, is_named):
    steady_m3s = depth_mm * AREA_KM2 / 86.4
    flood = GivenFlood("study", "", Hydrograph([0, 1, 49, 50], [0, steady_m3s, steady_m3s, 0]))
    found = assess_dam(small_dam(400.0, given_floods=(flood,)), gauge(), QUICK)
    assert ("flood_above_world_rain" in said(found)) == is_named


def test_a_dam_judged_by_rain_shows_the_other_estimate():
    pooled = rain()
    single = pooled.under(pooled.idf.alternative)
    found = assess_dam(small_dam(), FloodInputs(rain=pooled), QUICK)
    assert (found.estimate, found.alternative.estimate) == ("pooled", "single_fit")
    assert found.alternative.level_m == design_level_m(small_dam(), FloodInputs(rain=single))
    assert found.alternative.level_m < found.base.design_level_m


@pytest.mark.parametrize(
    ("code", "reservation"),
    [
        ("station_has_no_floods", "warning"),
        ("name_assumed", "warning"),
        ("screening_not_small", "outside_range"),
    ],
)
def test_a_doubt_about_the_dams_own_row_keeps_a_pass_from_being_clear(code, reservation):
    inputs = FloodInputs(region=region(size=0.1), notices=(Notice("warning", code, Message("?")),))
    assert assess_dam(small_dam(20.0), inputs, BANDED).base.reservations == (reservation,)
