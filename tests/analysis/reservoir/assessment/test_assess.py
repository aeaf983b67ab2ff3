import dataclasses
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from crecida.store.codec import decode, encode
from crecida.verification.checks import data
from crecida.verification.dams import huites_dam, huites_model
from crecida_analysis.marginals import Flood, Record, Threshold, analyse_frequency, plausible_fits
from crecida_analysis.messages import AnalysisError, InputError, Message
from crecida_analysis.reservoir import (
    LONGEST_PERIOD_YR,
    Dam,
    DamOptions,
    FloodInputs,
    GammaShape,
    GivenFlood,
    Hydrograph,
    ReservoirCurve,
    Scenario,
    Season,
    assess_dam,
    dam_size,
    design_level_m,
    design_period_range_yr,
)
from tests.analysis.reservoir.cases import (
    SHAPES,
    TWO_PEAKS,
    fitted,
    floods,
    river,
    valley,
    valley_dam,
)

QUICK = DamOptions((100,), replicates=0)
BANDED = DamOptions((2, 100), replicates=100)


@cache
def huites():
    record, model = data("huites_floods.csv"), huites_model()
    pins = [{"family": "double_gumbel", "parameters": m.parameters} for m in (model.x, model.y)]
    columns = record.peak_m3s.to_numpy(float), record.volume_hm3.to_numpy(float)
    inputs = fitted(*columns, *pins, {"family": "joe", "theta": model.copula.theta})
    dam = replace(huites_dam(), scenarios=(Scenario("one-gate-shut", outflow_factor=0.75),))
    return assess_dam(dam, inputs, DamOptions(replicates=200))


def codes(assessment):
    return {notice.code for notice in assessment.notices}


def numbers_in(value):
    if dataclasses.is_dataclass(value):
        value = list(vars(value).values())
    if isinstance(value, list | tuple):
        return [number for item in value for number in numbers_in(item)]
    return np.ravel(value).tolist() if isinstance(value, float | np.ndarray) else []


def test_huites_with_the_thesis_model():
    base, one_gate_shut = huites().scenarios
    assert base.verdict == "overtops_crest"
    assert base.design_level_m == pytest.approx(292.19, abs=0.01)
    periods_yr = [mark.return_period_yr for mark in base.marks]
    assert periods_yr == pytest.approx([5050, 6604, 9524], rel=0.003)
    assert base.mark("name").life_risk == pytest.approx(0.00985, rel=0.003)
    assert base.mark("crest").freeboard_m == pytest.approx(290.75 - 292.19, abs=0.01)
    assert base.design_outflow_m3s == 22_445
    assert one_gate_shut.mark("name").return_period_yr == pytest.approx(1127, rel=0.003)
    assert one_gate_shut.extrapolated


@pytest.mark.parametrize(
    ("kind", "pick", "level_m", "extrapolated"),
    [
        ("and", "worst", 291.14, False),
        ("kendall", "mildest", 291.33, False),
        ("kendall", "worst", 295.23, True),
        ("or", "mildest", 294.09, True),
        ("univariate", None, 292.80, False),
    ],
)
def test_huites_design_floods(kind, pick, level_m, extrapolated):
    wanted = (kind, pick, 10_000)
    (flood,) = (
        f for f in huites().base.design_floods if (f.kind, f.pick, f.return_period_yr) == wanted
    )
    assert flood.max_level_m == pytest.approx(level_m, abs=0.01)
    assert flood.extrapolated == extrapolated


def test_huites_remedies_and_notices():
    spillway, start, crest = huites().base.remedies
    assert spillway.value == pytest.approx(1.115, abs=0.001)
    assert 289.98 < spillway.rerouted_level_m <= 290
    assert start.value is None
    assert "Extend the curve downwards" in str(start.message)
    assert crest.value == pytest.approx(292.2, abs=0.011)
    name = huites().base.mark("name")
    assert name.band_low < 5000 < 10_000 < name.band_high
    assert "verdict_uncertain" in codes(huites())
    kinds = {each.kind for each in huites().sensitivities}
    assert kinds == {"peak_marginal", "volume_marginal", "copula", "hydrograph"}


def test_a_dam_and_its_assessment_survive_storage():
    stored = encode(huites())
    assert encode(decode(stored)) == stored
    assert len(stored) < 100_000
    dam = valley_dam(hydrograph=SHAPES["scaled"], scenarios=(Scenario("a", curve=valley(2)),))
    assert design_level_m(decode(encode(dam)), river()) == design_level_m(dam, river())


def test_the_same_seed_gives_the_same_answer():
    first, second, other = (assess_dam(valley_dam(), river(), BANDED, seed) for seed in (1, 1, 2))
    assert encode(first) == encode(second)
    assert other.base.design_level_m == first.base.design_level_m
    assert other.base.design_level_high_m != first.base.design_level_high_m
    assert design_level_m(valley_dam(), river()) == first.base.design_level_m


@pytest.mark.parametrize("criterion", ["level_frequency", "kendall", "and", "or"])
def test_the_band_and_the_passing_share_tell_one_story(criterion):
    dam = valley_dam(criterion=criterion, crest_level_m=120.0, design_return_period_yr=500)
    base = assess_dam(dam, river(), BANDED).base
    assert base.design_level_low_m < base.design_level_m < base.design_level_high_m
    assert base.design_level_m == {c.criterion: c.level_m for c in base.criteria}[criterion]
    at_the_top = assess_dam(replace(dam, name_level_m=base.design_level_high_m), river(), BANDED)
    assert at_the_top.base.passing_share == pytest.approx(0.95, abs=0.011)


def test_a_longer_record_narrows_the_band():
    def width_m(years):
        base = assess_dam(valley_dam(), river(years), BANDED).base
        return base.design_level_high_m - base.design_level_low_m

    assert 0.15 < width_m(640) / width_m(40) < 0.4  # about the square root of a sixteenth


def test_remedies_work_and_nothing_less_does():
    dam = valley_dam(name_level_m=107.5)
    spillway, start, crest = assess_dam(dam, river(), QUICK).base.remedies
    for factor, passes in ((spillway.value, True), (spillway.value - 0.002, False)):
        level_m = design_level_m(replace(dam, curve=valley(outflow_scale=factor)), river())
        assert (level_m <= 107.5) == passes
    for level, passes in ((start.value, True), (start.value + 0.03, False)):
        assert (design_level_m(replace(dam, namo_level_m=level), river()) <= 107.5) == passes
    raised = replace(dam, name_level_m=crest.value, crest_level_m=crest.value)
    result = assess_dam(raised, river(), QUICK).base
    assert (result.verdict, result.remedies) == ("within_name", ())


def test_remedies_that_cannot_work_say_so():
    scenarios = (Scenario("shut", outflow_factor=0), Scenario("high", initial_level_m=105.0))
    dam = valley_dam(name_level_m=103.0, scenarios=scenarios)
    result = assess_dam(dam, river(), BANDED)
    base, shut, high = result.scenarios
    assert base.remedies[1].value is None
    assert "No starting level is low enough" in str(base.remedies[1].message)
    assert "no capacity to enlarge" in str(shut.remedies[0].message)
    assert shut.remedies[2].extrapolated
    assert "starts above the NAME" in str(high.remedies[0].message)
    assert (high.mark("name").return_period_yr, high.mark("name").life_risk) == (1, 1)
    assert high.passing_share == 0
    assert {"starts_above_name", "level_extrapolated", "observed_flood_exceeds_name"} <= codes(
        result
    )


def test_a_level_out_of_all_reach_is_said_to_be_beyond_the_range():
    result = assess_dam(valley_dam(curve=valley(300)), river(), BANDED)
    name = result.base.mark("name")
    assert (name.return_period_yr, name.band_high) == (LONGEST_PERIOD_YR, LONGEST_PERIOD_YR)
    assert name.beyond_range
    assert result.base.passing_share == 1
    assert "period_beyond_range" in codes(result)


@pytest.mark.parametrize("shape_k", [-0.95, 0.6])
@pytest.mark.parametrize("storage_scale", [1e-5, 100.0])
def test_extreme_tails_and_reservoirs_give_finite_ordered_figures(shape_k, storage_scale):
    pins = [
        {"family": "gev", "parameters": {"location": size, "scale": size / 2, "shape_k": shape_k}}
        for size in (600, 50)
    ]
    inputs = fitted(*floods(15, 2), *pins, {"family": "gumbel"})
    options = DamOptions((1.01, 10, 1e6), replicates=40)
    result = assess_dam(valley_dam(curve=valley(storage_scale)), inputs, options)
    assert np.isfinite(numbers_in(result)).all()
    curve = result.base.level_curve
    assert np.all(np.diff(curve.level_m) > -0.002)
    assert np.all((curve.band_low <= curve.level_m) & (curve.level_m <= curve.band_high))


def test_dry_years_leave_the_pool_where_it_starts():
    result = assess_dam(valley_dam(), river(dry_share=0.6), BANDED)
    two_years = result.base.level_frequency[0]
    assert (two_years.level_m, two_years.outflow_m3s) == (100, 0)
    assert {flood.return_period_yr for flood in result.base.design_floods} == {100, 10_000}
    assert np.isfinite(numbers_in(result)).all()


def test_a_peak_alone_needs_an_observed_hydrograph():
    inputs = FloodInputs(river().peak, missing=Message("Only 4 years have a volume."))
    undetermined = assess_dam(valley_dam(), inputs)
    assert undetermined.base.verdict == "undetermined"
    assert "no fitted flood volumes" in str(undetermined.base.reason)
    assert "Only 4 years" in str(undetermined.notices[0].message)
    assert design_level_m(valley_dam(), inputs) is None

    dam = valley_dam(hydrograph=SHAPES["scaled"])
    result = assess_dam(dam, inputs, BANDED, seed=7)

    def level_m(peak_m3s):
        scaled = Hydrograph(TWO_PEAKS.time_h, TWO_PEAKS.flow_m3s * peak_m3s / 1000)
        return dam.pool().level_under_m(scaled)

    assert result.base.design_level_m == pytest.approx(level_m(inputs.peak.distribution.isf(1e-4)))
    high_m3s = np.quantile(plausible_fits(inputs.peak, 100, 7).isf([1e-4]), 0.95)
    assert result.base.design_level_high_m == pytest.approx(level_m(high_m3s), abs=0.05)
    assert "peak_only" in codes(result)


def test_given_hydrographs_are_routed_even_with_no_record():
    probable_maximum = GivenFlood("pmf", "PMF", Hydrograph([0, 20, 60], [0, 6000, 0]))
    dam = valley_dam(given_floods=(probable_maximum,))
    result = assess_dam(dam, FloodInputs())
    assert result.base.verdict == "undetermined"
    assert result.base.given_floods[0].verdict == "overtops_crest"
    assert "given_flood_fails" in codes(result)
    judged = assess_dam(replace(dam, criterion="given_hydrographs"), FloodInputs()).base
    assert judged.verdict == "overtops_crest"
    assert judged.remedies[0].rerouted_level_m == pytest.approx(109.995, abs=0.005)


@pytest.mark.parametrize("flagged", [True, False])
def test_the_worth_of_a_historical_flood_is_shown(flagged):
    plain, dam = river().peak, valley_dam(hydrograph=SHAPES["scaled"])
    history = (Flood(1890, 5000, 5000, historic=True),), (Threshold(1860, 1940, 3000),)
    record = Record(plain.record.years, plain.record.values, *history)
    if not flagged:
        record = Record([1890, *record.years], [5000, *record.values], (), record.thresholds)
    result = assess_dam(dam, FloodInputs(analyse_frequency(record, plain.options)), BANDED)
    (without,) = (each for each in result.sensitivities if "historical" in str(each.label))
    assert without.design_level_m == pytest.approx(design_level_m(dam, FloodInputs(plain)))
    assert without.change_m < -0.5


def test_a_time_to_peak_in_the_wrong_unit_is_noticed():
    minutes = assess_dam(valley_dam(hydrograph=GammaShape(12.0 * 60)), river(), QUICK)
    assert "time_to_peak_implausible" in codes(minutes) - codes(huites())


def test_criteria_that_disagree_are_named():
    level_m = design_level_m(valley_dam(), river())
    result = assess_dam(valley_dam(name_level_m=level_m + 0.05), river(), QUICK)
    assert result.base.verdict == "within_name"
    assert result.base.criteria_disagree
    assert {"criteria_disagree", "verdict_depends_on_model"} <= codes(result)


def test_a_season_without_daily_flows_is_undetermined_alone():
    dam = valley_dam(seasons=(Season("dry", (3, 4)),), scenarios=(Scenario("s", season="dry"),))
    base, season = assess_dam(dam, river(), QUICK).scenarios
    assert base.verdict != "undetermined"
    assert (season.verdict, season.design_floods) == ("undetermined", ())
    assert "daily flows" in str(season.reason)


@pytest.mark.parametrize(
    ("storage_hm3", "height_m", "loss", "expected"),
    [
        (1.0, 10, "none", (100, 500)),
        (1.0, 10, "moderate", (250, 1000)),
        (1.0, 20, "moderate", (1000, 10_000)),
        (61, 10, "none", (10_000, 10_000)),
    ],
)
def test_design_period_by_class(storage_hm3, height_m, loss, expected):
    assert design_period_range_yr(dam_size(storage_hm3, height_m), loss) == expected


@pytest.mark.parametrize(
    "make",
    [
        lambda: valley_dam(name_level_m=113.0),
        lambda: valley_dam(crest_level_m=121.0),
        lambda: valley_dam(design_return_period_yr=1.0),
        lambda: valley_dam(scenarios=(Scenario("s", season="wet"),)),
        lambda: DamOptions((1e10,)),
    ],
)
def test_impossible_dams_and_options_are_refused(make):
    with pytest.raises(AnalysisError):
        make()


def notice(assessment, code):
    (found,) = (each for each in assessment.notices if each.code == code)
    return found


def test_a_dam_that_cannot_pass_its_base_flow_does_not_pass():
    scenarios = (Scenario("shut", outflow_factor=0.01),)  # 25 m³/s at the NAME
    dam = valley_dam(curve=valley(30), base_flow_m3s=50.0, scenarios=scenarios)
    base, shut = assess_dam(dam, river(), QUICK).scenarios
    assert (base.verdict, shut.verdict) == ("within_name", "undetermined")
    assert "The base flow, 50 m³/s" in str(shut.reason)
    assert design_level_m(replace(dam, curve=valley(30, 0.01)), river()) is None


def test_no_remedy_leaves_the_base_flow_unpassed():
    dam = valley_dam(curve=valley(10, 0.001), name_level_m=102.0, base_flow_m3s=10.0)
    spillway, start, _ = assess_dam(dam, river(), QUICK).base.remedies
    assert spillway.value is None or spillway.value * dam.curve.outflow_at(102) >= 10
    assert start.value is None
    assert "The base flow" in str(start.message)


def test_a_pass_that_rests_on_drawdown_before_the_flood_is_named():
    # The triangle's part above the 500 m³/s of the gates is 20 hm³, or 2 m of this pool.
    flood = GivenFlood("pmf", "PMF", Hydrograph([0, 200 / 9, 400 / 9], [0, 1000, 0]))
    dam = valley_dam(
        curve=ReservoirCurve([100, 112], [50, 170], [500, 500]),
        criterion="given_hydrographs",
        given_floods=(flood,),
        scenarios=(Scenario("full", initial_level_m=108.5),),
    )
    result = assess_dam(dam, FloodInputs())
    assert result.scenarios[1].design_level_m == pytest.approx(
        109.5, abs=1e-3
    )  # 1 m is let out first
    held = notice(result, "drawdown_lowers_level")
    assert held.severity == "warning"
    assert "at 110.50 m" in str(held.message)


def test_a_base_flow_that_would_raise_the_starting_level_is_named():
    dam = valley_dam(curve=valley(10), base_flow_m3s=79 * 2**1.5)  # the outflow at 102 m
    from_there_m = design_level_m(replace(dam, namo_level_m=102.0), river())
    result = assess_dam(replace(dam, name_level_m=from_there_m - 0.05), river(), QUICK)
    raised = notice(result, "base_flow_raises_start")
    assert (result.base.verdict, raised.severity) == ("within_name", "warning")
    assert "from 100.00 to 102.00 m" in str(raised.message)


def test_a_scenario_that_passes_by_its_own_criterion_alone_is_named():
    dam = valley_dam(criterion="and", pick="mildest", name_level_m=107.0)
    result = assess_dam(replace(dam, scenarios=(Scenario("same"),)), river(), QUICK)
    assert result.scenarios[1].verdict == "within_name"
    assert sum(each.code == "criteria_disagree" for each in result.notices) == 2


def test_volumes_in_the_wrong_unit_are_noticed_with_any_shape():
    peak_m3s, volume_hm3 = floods(30, 1)
    pins = {"family": "lognormal"}, {"family": "lognormal"}, {"family": "gaussian"}
    in_km3 = fitted(peak_m3s, volume_hm3 / 1000, *pins)
    result = assess_dam(valley_dam(hydrograph=GammaShape()), in_km3, QUICK)
    assert "flood_duration_implausible" in codes(result) - codes(huites())


def test_a_largest_flood_with_no_volume_is_noticed():
    peak_m3s, volume_hm3 = floods(30, 1)
    peak_m3s[4], volume_hm3[4] = 5000, np.nan
    pins = {"family": "lognormal"}, {"family": "lognormal"}, {"family": "gaussian"}
    result = assess_dam(valley_dam(), fitted(peak_m3s, volume_hm3, *pins), QUICK)
    assert "5,000 m³/s in 1945" in str(notice(result, "largest_flood_has_no_volume").message)


def test_observed_peaks_are_routed_when_there_are_no_volumes():
    dam = valley_dam(hydrograph=SHAPES["scaled"], name_level_m=101.0)
    result = assess_dam(dam, FloodInputs(river().peak), QUICK)
    assert "observed_flood_exceeds_name" in codes(result)


@pytest.mark.parametrize("misspelt", [{"pick": "Worst"}, {"criterion": "kendal"}])
def test_a_misspelt_choice_is_refused_and_does_not_judge_by_another(misspelt):
    curve = ReservoirCurve(np.array([0.0, 9]), np.array([1.0, 9]), np.array([0.0, 900]))
    with pytest.raises(InputError, match="Did you mean"):
        Dam(curve, 0, 5, 6, **misspelt)
    with pytest.raises(InputError, match="Did you mean"):
        GammaShape(rule="metod_1")
