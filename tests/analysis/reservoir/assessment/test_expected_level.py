"""A dam under the pooled estimate: against plain simulation, closed forms, and its own remedies."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from crecida_analysis.marginals import FLOW_PRIOR, Gev, Pooling, Record, estimate_pooled
from crecida_analysis.reservoir import (
    DamOptions,
    FloodInputs,
    FlowDurationMethod,
    GivenFlood,
    Hydrograph,
    ReservoirCurve,
    Scenario,
    Season,
    assess_dam,
    design_level_m,
)
from crecida_analysis.reservoir.floods import expected
from crecida_analysis.reservoir.floods.base import IntegratedFloods
from tests.analysis.reservoir.cases import SHAPES, fitted, floods, valley, valley_dam
from tests.analysis.reservoir.floods.test_flow_duration import daily_record

QUICK = DamOptions((100,), replicates=0)
BANDED = DamOptions((100,), replicates=200)
GAUSSIAN = {"family": "gaussian", "theta": 0.7}
LOGNORMAL = {"family": "lognormal", "method": "maximum_likelihood"}
NETWORK = Pooling(replace(FLOW_PRIOR, tail_mean=FLOW_PRIOR.tail_mean + 0.3), FLOW_PRIOR, 30)
# Storage is negligible in the one and all there is in the other: 100 m³/s, or 10 hm³, a metre.
POND = ReservoirCurve([100, 400], [0, 1e-4], [0, 30_000])
LAKE = ReservoirCurve([100, 400], [0, 3000], [0, 0])


@cache
def pooled_river(years=25, dry_share=0.0, estimate="pooled"):
    return fitted(*floods(years, 1, dry_share), {}, {}, {}, estimate)


def said(assessment):
    return {notice.code: notice for notice in assessment.notices}


def simulated_rivers(inputs, rivers, years, dry_years):
    """Peaks and volumes, a row for each river that the record may have come from."""
    generator = np.random.default_rng(7)

    def tied(correlation, size):
        pairs = generator.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], size)
        return stats.norm.cdf(np.moveaxis(pairs, -1, 0))

    ranks = tied((6 / np.pi * np.arcsin(0.7 / 2)) ** 2, rivers)
    sides = zip((inputs.peak, inputs.volume), ranks, tied(0.7, (rivers, years)), strict=True)
    drawn = np.array([fit.pooled.curves(rank).wet.isf(chance) for fit, rank, chance in sides])
    return drawn * (generator.random((rivers, years)) >= dry_years / inputs.peak.n)


@pytest.mark.parametrize("dry_years", [0, 6])
def test_the_expected_level_is_exceeded_as_often_as_it_says_over_all_credible_rivers(dry_years):
    inputs = fitted(*floods(20, 1, dry_years / 20), {}, {}, GAUSSIAN, "pooled")
    dam = valley_dam()
    reached_m = dam.pool().max_level_m(*simulated_rivers(inputs, 40_000, 4, dry_years))
    rows = assess_dam(dam, inputs, DamOptions((5, 50, 500), replicates=0)).base.level_frequency
    for row in rows[:3]:
        by_river = np.mean(reached_m > row.level_m, axis=1)
        error = by_river.std() / np.sqrt(by_river.size)
        assert by_river.mean() == pytest.approx(1 / row.return_period_yr, abs=3.5 * error)


def test_the_median_and_the_band_are_percentiles_of_the_rivers_own_levels():
    inputs, dam = fitted(*floods(20, 1), {}, {}, GAUSSIAN, "pooled"), valley_dam()
    reached_m = dam.pool().max_level_m(*simulated_rivers(inputs, 400, 800, 0))
    own_m = np.quantile(reached_m, 0.9, axis=1)
    row = assess_dam(dam, inputs, DamOptions((10,))).base.level_frequency[0]
    shares = [np.mean(own_m < level_m) for level_m in (row.band_low, row.median_m, row.band_high)]
    assert shares == pytest.approx([0.05, 0.5, 0.95], abs=0.06)
    assert shares[0] > 0.02
    assert shares[2] < 0.98


@pytest.mark.parametrize("dry_share", [0.0, 0.2])
@pytest.mark.parametrize(
    ("curve", "variable", "a_metre"), [(POND, "peak", 100), (LAKE, "volume", 10)]
)
def test_a_level_that_one_variable_decides_is_that_of_its_expected_curve(
    curve, variable, a_metre, dry_share
):
    inputs = pooled_river(dry_share=dry_share)
    base = assess_dam(valley_dam(curve=curve), inputs, DamOptions((100, 1000))).base
    own = {each.return_period_yr: each for each in getattr(inputs, variable).pooled.quantiles}
    for row in base.level_frequency:
        flood = own[row.return_period_yr]
        assert (row.level_m - 100) * a_metre == pytest.approx(flood.expected, rel=0.005)
        assert (row.median_m - 100) * a_metre == pytest.approx(flood.median, rel=0.03)
        assert (row.band_high - 100) * a_metre == pytest.approx(flood.band_high, rel=0.06)


@pytest.mark.parametrize("years", [12, 60])
def test_four_times_the_replicates_hardly_move_the_design_level(years, monkeypatch):
    inputs, dam = pooled_river(years), valley_dam()
    level_m = design_level_m(dam, inputs)
    for replicates in (50, 200):
        options = DamOptions((), replicates=replicates)
        assert assess_dam(dam, inputs, options, seed=replicates).base.design_level_m == level_m
    monkeypatch.setattr(expected, "DRAWS", 4 * expected.DRAWS)
    closer_m = design_level_m(dam, inputs)
    assert 0 < abs(closer_m - level_m) < 0.02 * (level_m - 100)


def test_levels_do_not_depend_on_the_unit_of_flow():
    def figures(unit):
        inputs = fitted(*(unit * each for each in floods(25, 1)), {}, {}, {}, "pooled")
        base = assess_dam(valley_dam(curve=valley(unit, unit)), inputs, BANDED).base
        return [(r.level_m, r.band_low, r.median_m, r.band_high) for r in base.level_frequency]

    assert_allclose(figures(35.3147), figures(1.0), atol=0.003)


def test_each_estimate_shows_the_other_and_changes_nothing_in_it():
    dam = valley_dam(design_return_period_yr=1000.0, crest_level_m=120.0)
    both_m = [design_level_m(dam, pooled_river(estimate=each)) for each in (None, "pooled")]
    dam = replace(dam, name_level_m=np.mean(both_m))
    plain, single, pooled = (
        assess_dam(dam, pooled_river(estimate=each), BANDED)
        for each in (None, "single_fit", "pooled")
    )
    assert (plain.estimate, plain.alternative) == ("single_fit", None)
    assert plain.base.design_level_median_m is None
    for name in ("level_frequency", "marks", "criteria", "reservations"):
        assert getattr(single.base, name) == getattr(plain.base, name)
    assert single.sensitivities == plain.sensitivities
    for own, other in ((single, pooled), (pooled, single)):
        beside = own.alternative
        assert (beside.estimate, beside.verdict) == (other.estimate, other.base.verdict)
        assert beside.level_m == pytest.approx(other.base.design_level_m, abs=1e-6)
        assert beside.curve.level_m[-1] == pytest.approx(beside.level_m, abs=0.002)
        assert f"{beside.level_m:.2f} m" in str(said(own)["estimates_disagree"].message)
    assert {single.base.verdict, pooled.base.verdict} == {"within_name", "exceeds_name"}


def test_the_fits_in_force_count_whatever_margins_the_copula_came_with():
    inputs, dam = pooled_river(), valley_dam()
    mismatched = replace(inputs, joint=pooled_river(estimate=None).joint)
    assert design_level_m(dam, mismatched) == design_level_m(dam, inputs)


def test_a_pinned_margin_is_its_own_curve_and_still_has_its_doubt():
    peaks, volumes = floods(25, 1)
    inputs = fitted(peaks, volumes, LOGNORMAL, {}, {}, "pooled")
    assessment = assess_dam(valley_dam(curve=POND), inputs, BANDED)
    logs, base = np.log(peaks), assessment.base
    peak_m3s = np.exp(logs.mean() + stats.norm.isf(1e-4) * logs.std())
    assert base.design_level_m == pytest.approx(100 + peak_m3s / 100, abs=0.05)
    assert base.design_level_low_m < base.design_level_m - 3 < base.design_level_high_m - 6
    assert assessment.estimate == "pooled"
    assert {each.kind for each in assessment.sensitivities} == {"peak_marginal", "hydrograph"}


def test_a_pin_is_shown_beside_the_pooled_estimate_that_it_overrules():
    inputs = fitted(*floods(25, 1), LOGNORMAL, LOGNORMAL, {}, "pooled")
    assessment = assess_dam(valley_dam(), inputs, QUICK)
    assert (assessment.estimate, assessment.alternative.estimate) == ("single_fit", "pooled")
    assert assessment.alternative.level_m == design_level_m(valley_dam(), pooled_river())
    assert assessment.alternative.overrules_pins


def test_the_pooled_alternative_keeps_a_pin_as_the_pooled_estimate_in_force_would():
    single, pooled = (
        fitted(*floods(25, 1), LOGNORMAL, {}, {}, e) for e in ("single_fit", "pooled")
    )
    alternative = assess_dam(valley_dam(), single, QUICK).alternative
    assert alternative.level_m == design_level_m(valley_dam(), pooled)
    assert not alternative.overrules_pins


def test_a_copula_with_no_tail_is_only_a_note_where_the_families_are_weighed():
    def severity(estimate, copula):
        notices = fitted(*floods(40, 5), {}, {}, copula, estimate).joint.notices
        return next(each.severity for each in notices if each.code == "upper_tail_missed")

    assert (severity("single_fit", {}), severity("pooled", {})) == ("warning", "info")
    assert severity("pooled", {"family": "clayton"}) == "warning"


@pytest.mark.parametrize("criterion", ["level_frequency", "kendall"])
def test_a_remedy_applied_gives_a_pass_and_less_of_it_does_not(criterion):
    inputs, low = pooled_river(60), Scenario("low", initial_level_m=99.0)
    dam = valley_dam(criterion=criterion, design_return_period_yr=1000.0, scenarios=(low,))
    name_m = design_level_m(dam, inputs) - 0.2
    dam = replace(dam, name_level_m=name_m, crest_level_m=120.0)
    assessment = assess_dam(dam, inputs, BANDED)
    for result in assessment.scenarios:
        assert result.design_level_low_m < result.design_level_median_m < result.design_level_m
    factor, start_m, raised_m = (remedy.value for remedy in assessment.base.remedies)
    changes = (
        Scenario("spillway", outflow_factor=factor),
        Scenario("start", initial_level_m=start_m),
        Scenario("too_little", outflow_factor=factor - 0.005),
    )
    _, *changed = assess_dam(replace(dam, scenarios=changes), inputs, QUICK, seed=9).scenarios
    assert [each.verdict for each in changed] == ["within_name", "within_name", "exceeds_name"]
    assert (
        assess_dam(replace(dam, name_level_m=raised_m), inputs, QUICK).base.verdict == "within_name"
    )


def test_what_is_wrong_with_the_single_fit_does_not_touch_a_pooled_pass():
    chances = (np.arange(40) + 0.5) / 40
    peaks, volumes = Gev(500, 150, 0.5).isf(chances), Gev(40, 12, 0.5).isf(np.roll(chances, 2))
    dam = valley_dam(design_return_period_yr=100.0)
    single, pooled = (
        assess_dam(dam, fitted(peaks, volumes, {}, {}, {}, estimate), BANDED)
        for estimate in ("single_fit", "pooled")
    )
    assert "ceiling" in single.base.reservations
    assert (pooled.base.verdict, pooled.base.reservations) == ("within_name", ())
    assert pooled.base.ceilings == ()
    assert {each.kind for each in pooled.sensitivities} == {"hydrograph"}


def test_the_other_stations_and_the_envelope_are_the_choices_of_a_pooled_level():
    pooling = replace(NETWORK, area_km2=200.0)
    inputs = fitted(*floods(25, 1), {}, LOGNORMAL, {}, "pooled", pooling)
    assessment = assess_dam(valley_dam(curve=POND), inputs, QUICK)
    design = inputs.peak.pooled.quantiles[-1]
    found = {str(each.label): each.design_level_m for each in assessment.sensitivities}
    for lacking, peak_m3s in (
        ("the other stations", design.without_network),
        ("the world's envelope", design.without_envelope),
    ):
        (level_m,) = (level_m for label, level_m in found.items() if label.endswith(lacking))
        assert (level_m - 100) * 100 == pytest.approx(peak_m3s, rel=0.005)
        assert peak_m3s != pytest.approx(design.expected, rel=0.02)


@pytest.mark.parametrize("years", [12, 80])
def test_peaks_and_volumes_that_rank_alike_get_a_verdict(years):
    peaks, dam = floods(years, 2)[0], valley_dam()
    inputs = fitted(peaks, peaks / 12, {}, {}, {}, "pooled")
    base = assess_dam(dam, inputs, BANDED).base
    peak_m3s = inputs.peak.design_distribution.isf(1e-4)
    rise_m = dam.pool().max_level_m(peak_m3s, peak_m3s / 12) - 100
    assert base.design_level_m - 100 == pytest.approx(rise_m, rel=0.01)
    assert base.design_level_low_m < base.design_level_median_m < base.design_level_high_m


def test_peaks_alone_give_the_levels_of_their_expected_and_median_floods():
    peak, dam = pooled_river().peak, valley_dam(hydrograph=SHAPES["scaled"])
    assessment = assess_dam(dam, FloodInputs(peak), DamOptions(()))
    base, design = assessment.base, peak.pooled.quantiles[-1]
    peaks_m3s = np.array([design.expected, design.median])
    volumes_hm3 = peaks_m3s * 0.0036 * dam.hydrograph.observed.duration_h
    wanted_m = dam.pool().max_level_m(peaks_m3s, volumes_hm3)
    assert base.design_level_m == pytest.approx(wanted_m[0], abs=0.005)
    assert base.design_level_median_m == pytest.approx(wanted_m[1], abs=0.1)
    assert (assessment.estimate, assessment.alternative.estimate) == ("pooled", "single_fit")


def test_a_failing_probable_maximum_flood_holds_up_the_median_and_the_alternative():
    flood = GivenFlood("pmf", "", Hydrograph([0, 20, 60, 90], [0, 5000, 0, 0]))
    dam = valley_dam(
        design_return_period_yr=10.0, needs_probable_maximum_flood=True, given_floods=(flood,)
    )
    assessment = assess_dam(dam, pooled_river(), BANDED)
    level_m = dam.pool().level_under_m(flood.hydrograph)
    assert assessment.base.design_level_median_m == assessment.alternative.level_m == level_m


def test_flow_duration_floods_follow_their_own_estimate():
    daily, wet = daily_record(), Season("wet", (8, 9, 10))
    dam = valley_dam(
        curve=LAKE,
        criterion="flow_duration",
        flow_duration=FlowDurationMethod(days=1, peak_factor=1.0),
        design_return_period_yr=1000.0,
        seasons=(wet,),
        scenarios=(Scenario("wet", season="wet"),),
    )
    inputs = FloodInputs(daily=daily, daily_pooling=NETWORK, daily_estimate="pooled")
    pooled = assess_dam(dam, inputs, BANDED)
    single = assess_dam(dam, replace(inputs, daily_estimate="single_fit"), QUICK)
    years = (daily.first_day + np.arange(daily.flow_m3s.size)).astype("datetime64[Y]")
    maxima = [daily.flow_m3s[years == year].max() for year in np.unique(years)]
    quantiles = estimate_pooled(Record(daily.usable_years, maxima), NETWORK).quantiles
    (flood,) = (each for each in quantiles if each.return_period_yr == 1000)
    base, season = pooled.scenarios
    found_m = (
        base.design_level_m,
        base.design_level_median_m,
        pooled.sensitivities[0].design_level_m,
    )
    flows_m3s = np.array([flood.expected, flood.median, flood.without_network])
    assert_allclose(np.subtract(found_m, 100), flows_m3s * 0.0864 / 10, rtol=0.02)
    assert season.design_level_m == pytest.approx(base.design_level_m)  # it has every year's flood
    assert (pooled.estimate, pooled.alternative.level_m) == ("pooled", single.base.design_level_m)
    assert (single.estimate, single.alternative.level_m) == ("single_fit", base.design_level_m)


@pytest.mark.parametrize(
    "curve",
    [POND, LAKE, ReservoirCurve([100, 104, 104.001, 400], [0, 40, 40.01, 3000], [0, 50, 9e3, 4e4])],
)
def test_secants_find_the_levels_that_bracketing_does(curve):
    inputs, pool = pooled_river(dry_share=0.2), valley_dam(curve=curve).pool()
    model = expected.ExpectedFloods.of(inputs.peak, inputs.volume, inputs.joint)
    periods_yr = np.array([1.1, 2, 10, 100, 10_000])
    bracketed_m = IntegratedFloods.levels_m(model, pool, periods_yr)
    assert_allclose(model.levels_m(pool, periods_yr), bracketed_m, atol=1e-3)


def test_the_envelope_is_a_choice_of_a_pooled_level_from_daily_flows():
    dam = valley_dam(criterion="flow_duration", flow_duration=FlowDurationMethod(3))
    unbounded = FloodInputs(daily=daily_record(), daily_estimate="pooled", daily_pooling=Pooling())
    bounded = replace(unbounded, daily_pooling=Pooling(area_km2=200.0))
    (choice,) = assess_dam(dam, bounded, QUICK).sensitivities
    assert str(choice.label).endswith("without the world's envelope")
    assert choice.design_level_m == pytest.approx(design_level_m(dam, unbounded))
    assert choice.change_m > 0.01
