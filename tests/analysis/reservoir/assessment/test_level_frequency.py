"""The quadrature against plain simulation, and against the cases that have a closed form."""

from dataclasses import replace

import numpy as np
import pytest

from crecida.verification.dams import huites_dam, huites_model
from crecida_analysis.copulas import FAMILIES, JointModel, copula, from_tau
from crecida_analysis.marginals import (
    DryYears,
    Exponential,
    GeneralizedPareto,
    Gev,
    Gumbel,
    Lognormal,
    Normal,
)
from crecida_analysis.reservoir import JointFloods, Pool, ReservoirCurve
from crecida_analysis.reservoir.floods.joint_replicates import JointBootstrap
from tests.analysis.reservoir.cases import SHAPES, fitted, river, valley
from tests.analysis.reservoir.cases import floods as sample_floods

PEAK, VOLUME = Gev(500, 250, -0.15), Lognormal(4.0, 0.5)
POOL = Pool(valley(), 100.0, SHAPES["gamma"])


def assert_agrees_with_simulation(model, pool, years=40_000, periods_yr=(2, 10, 100)):
    periods_yr = np.array(periods_yr, float)
    simulated_m = pool.max_level_m(*model.sample(years, seed=5))
    levels_m = JointFloods(model).levels_m(pool, periods_yr)
    exceeded = np.mean(simulated_m[:, None] > levels_m, axis=0)
    standard_error = np.sqrt((1 - 1 / periods_yr) / periods_yr / years)
    assert np.all(np.abs(exceeded - 1 / periods_yr) < 3.5 * standard_error)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_copula(family):
    tau = {"amh": 0.3, "fgm": 0.2}.get(family, 0.6)
    degrees = 4 if family == "student" else None
    member = copula(family) if family == "independence" else from_tau(family, tau, degrees)
    assert_agrees_with_simulation(JointModel.of_flood(PEAK, VOLUME, member), POOL)


@pytest.mark.parametrize("tau", [-0.6, 0.97])
def test_negative_and_nearly_perfect_dependence(tau):
    assert_agrees_with_simulation(JointModel.of_flood(PEAK, VOLUME, from_tau("frank", tau)), POOL)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("start_m", "base_flow"), [(97.0, 15.0), (101.0, 0.0)])
def test_every_shape_with_the_pool_low_or_being_drawn_down(shape, start_m, base_flow):
    pool = Pool(valley(), start_m, SHAPES[shape], base_flow_m3s=base_flow)
    model = JointModel.of_flood(PEAK, VOLUME, copula("gumbel", 1.8))
    assert_agrees_with_simulation(model, pool, years=30_000)


@pytest.mark.parametrize(
    "margins",
    [
        (Gev(500, 250, -0.9), Gev(50, 30, -0.7)),
        (Gev(500, 250, 0.35), Gev(60, 20, 0.3)),
        (Gumbel(200, 300), Normal(50, 40)),
        (Normal(900, 20), Normal(70, 1)),
    ],
    ids=["very heavy", "bounded", "partly negative", "narrow"],
)
def test_awkward_margins(margins):
    assert_agrees_with_simulation(JointModel.of_flood(*margins, copula("joe", 2.0)), POOL)


def test_a_river_that_is_dry_one_year_in_five():
    model = JointModel.of_flood(DryYears(0.2, PEAK), DryYears(0.2, VOLUME), copula("gumbel", 2.0))
    assert_agrees_with_simulation(model, POOL, 300_000, (1.3, 2, 10, 100, 1000))
    floods = JointFloods(model)
    assert floods.exceedance(POOL, np.array([99.0, 100.0])) == pytest.approx([1, 0.8], abs=1e-3)
    assert floods.levels_m(POOL, np.array([1.2])) == [100.0]


def test_huites():
    pool, years = huites_dam().pool(), 2_000_000
    peak_m3s, volume_hm3 = huites_model().sample(years, seed=2)
    # The outflow at 290 m is 22,445 m³/s, so no smaller peak can reach it.
    large = peak_m3s > 22_445
    exceeded = np.sum(pool.max_level_m(peak_m3s[large], volume_hm3[large]) > 290)
    expected = years * JointFloods(huites_model()).exceedance(pool, np.array([290.0]))[0]
    assert abs(exceeded - expected) < 3 * np.sqrt(expected)


@pytest.mark.parametrize("member", [copula("independence"), copula("joe", 4), copula("frank", -5)])
def test_a_pond_has_the_frequency_of_the_peak_and_a_closed_lake_that_of_the_volume(member):
    floods = JointFloods(JointModel.of_flood(PEAK, VOLUME, member))
    periods_yr = np.array([1.5, 100, 1e4, 1e7])
    pond = Pool(ReservoirCurve([0, 10], [0, 1e-7], [0, 5000]), 0.0, SHAPES["triangle"])
    levels_m = PEAK.isf(1 / periods_yr) / 500
    assert 1 / floods.exceedance(pond, levels_m) == pytest.approx(periods_yr, rel=0.002)
    lake = Pool(ReservoirCurve([0, 10], [0, 500], [0, 0]), 0.0, SHAPES["triangle"])
    levels_m = VOLUME.isf(1 / periods_yr) / 50
    assert 1 / floods.exceedance(lake, levels_m) == pytest.approx(periods_yr, rel=0.002)


@pytest.mark.parametrize("storage_scale", [0.001, 1.0, 20.0])
def test_the_coarse_quadrature_of_a_replicate_agrees_with_the_fine_one(storage_scale):
    inputs, pool = river(dry_share=0.2), replace(POOL, curve=valley(storage_scale))
    bootstrap = JointBootstrap.draw(inputs.peak, inputs.volume, inputs.joint, 4, seed=3)
    floods = JointFloods(inputs.joint.model, bootstrap)
    levels_m = floods.typical_levels_m(pool, np.array([2.0, 100, 1e4]))
    members = [batch.member(i) for batch in bootstrap.copulas for i in range(batch.ok.size)]
    for row, coarse in enumerate(floods.replicate_exceedance(pool, levels_m)):
        margins = []
        for fits in (bootstrap.peaks, bootstrap.volumes):
            log_median, log_above = np.log(fits.wet.isf([0.5, 0.15865525393]))[row]
            wet = Lognormal(log_median, log_above - log_median)
            margins.append(DryYears(bootstrap.peaks.dry_probability[row], wet))
        fine = JointFloods(JointModel.of_flood(*margins, members[row]))
        assert coarse == pytest.approx(fine.exceedance(pool, levels_m), rel=0.03)


@pytest.mark.parametrize("volume", [VOLUME, Normal(50, 30)])
@pytest.mark.parametrize("family", ["gaussian", "survival_gumbel"])
def test_a_level_that_the_least_flood_reaches_is_exceeded_whenever_there_is_one(volume, family):
    pond = Pool(valley(1e-5), 95.0, SHAPES["cubic"])
    model = JointModel.of_flood(Exponential(300, 250), volume, from_tau(family, 0.6))
    exceedance = JointFloods(model).exceedance(pond, np.array([95.0, 95.1, 99.0]))
    assert exceedance == pytest.approx(float(volume.sf(0.001)), abs=0.002)


def test_a_bounded_peak_does_not_disturb_the_frequency_of_a_closed_lake():
    lake = Pool(ReservoirCurve([0, 10], [0, 500], [0, 0]), 0.0, SHAPES["triangle"])
    model = JointModel.of_flood(GeneralizedPareto(300, 400, 0.8), VOLUME, copula("gumbel", 2.5))
    periods_yr = np.array([10, 1e4, 1e7])
    exceedance = JointFloods(model).exceedance(lake, VOLUME.isf(1 / periods_yr) / 50)
    assert 1 / exceedance == pytest.approx(periods_yr, rel=0.005)


def test_a_base_flow_as_large_as_the_floods():
    # A smaller peak then means a longer flood, more base flow and a higher level.
    pool = Pool(valley(1.0, 0.02), 97.0, SHAPES["cubic"], base_flow_m3s=20)
    model = JointModel.of_flood(Gumbel(75, 15), Lognormal(2.9, 0.05), copula("joe", 1.1))
    assert_agrees_with_simulation(model, pool)


@pytest.mark.parametrize("base_flow", [20.0, 500.0])
def test_a_closed_lake_filled_by_the_base_flow_of_long_floods(base_flow):
    # A triangle lasts 2V/Q, so the lake gains V·(1 + 2·base/Q); V and Q are independent.
    peak, room_hm3 = Lognormal(6.0, 1.0), np.array([100.0, 400.0, 1500.0])
    curve = ReservoirCurve([0, 10], [0, 5000], [0, 0])
    lake = Pool(curve, 0.0, SHAPES["triangle"], base_flow_m3s=base_flow)
    score = np.linspace(-9, 9, 3601)
    beyond = VOLUME.sf(room_hm3[:, None] / (1 + 2 * base_flow / np.exp(6 + score)))
    expected = np.trapezoid(beyond * np.exp(-(score**2) / 2), score) / np.sqrt(2 * np.pi)
    floods = JointFloods(JointModel.of_flood(peak, VOLUME, copula("independence")))
    assert floods.exceedance(lake, room_hm3 / 500) == pytest.approx(expected, rel=0.03)


def test_replicates_of_every_credible_copula_agree_with_the_fine_quadrature():
    pin = {"family": "lognormal", "method": "maximum_likelihood"}
    inputs = fitted(*sample_floods(30, 1), pin, pin, {})
    bootstrap = JointBootstrap.draw(inputs.peak, inputs.volume, inputs.joint, 6, seed=3)
    assert len({batch.family for batch in bootstrap.copulas}) == 4
    members = [batch.member(i) for batch in bootstrap.copulas for i in range(batch.ok.size)]
    model = JointFloods(inputs.joint.model, bootstrap)
    levels_m = model.typical_levels_m(POOL, np.array([100, 1e4]))
    for row, coarse in enumerate(model.replicate_exceedance(POOL, levels_m)):
        logs = (
            np.log(f.isf([0.5, 0.15865525393]))[row] for f in (bootstrap.peaks, bootstrap.volumes)
        )
        margins = [Lognormal(median, above - median) for median, above in logs]
        fine = JointFloods(JointModel.of_flood(*margins, members[row]))
        assert coarse == pytest.approx(fine.exceedance(POOL, levels_m), rel=0.03)
