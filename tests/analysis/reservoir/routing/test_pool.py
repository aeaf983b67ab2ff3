from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from crecida_analysis.messages import AnalysisError
from crecida_analysis.reservoir import GammaShape, Hydrograph, Pool, ReservoirCurve, Weir
from tests.analysis.reservoir.cases import SHAPES, TWO_PEAKS, solved_level_m, valley


def random_pool(seed):
    """Kinks, flat stretches of outflow, and storages over six orders of magnitude."""
    generator = np.random.default_rng(seed)
    rows = generator.integers(3, 12)
    level_m = 100 + np.cumsum(generator.uniform(0.05, 3, rows))
    storage_hm3 = np.cumsum(generator.uniform(0.1, 3, rows)) * 10 ** generator.uniform(-3, 3)
    outflow_m3s = np.cumsum(generator.uniform(0, 500, rows) * (generator.random(rows) < 0.7))
    start_m = generator.choice([level_m[0], generator.uniform(level_m[0], level_m[-1])])
    shape = list(SHAPES.values())[seed % len(SHAPES)]
    curve = ReservoirCurve(level_m, storage_hm3, outflow_m3s)
    return Pool(curve, start_m, shape, base_flow_m3s=generator.choice([0.0, 20.0]))


@pytest.mark.parametrize("seed", range(48))
def test_water_is_neither_lost_nor_made(seed):
    pool = random_pool(seed)
    routed = pool.route(2000, 150)
    came_hm3 = 150 + 0.0036 * pool.base_flow_m3s * routed.time_h[-1]
    went_hm3 = 0.0036 * np.trapezoid(routed.outflow_m3s, routed.time_h)
    stayed_hm3 = routed.storage_hm3[-1] - routed.storage_hm3[0]
    assert went_hm3 + stayed_hm3 == pytest.approx(came_hm3, rel=1e-3)


@pytest.mark.parametrize("storage_time_h", [1e-4, 0.5, 10.0, 4000.0])
def test_a_linear_reservoir_follows_its_closed_form(storage_time_h):
    # With S = K·O and an inflow that rises as a·t, O = a·(t − K·(1 − exp(−t/K))).
    outflow_m3s = np.array([0.0, 30, 170, 600, 1000])
    curve = ReservoirCurve(outflow_m3s / 100, 0.0036 * storage_time_h * outflow_m3s, outflow_m3s)
    routed = Pool(curve, 0.0).route_hydrograph(Hydrograph([0, 20, 40], [0, 800, 0]))

    def under_ramp(time_h):
        time_h = np.maximum(time_h, 0)
        return 40 * (time_h + storage_time_h * np.expm1(-time_h / storage_time_h))

    expected = under_ramp(routed.time_h) - 2 * under_ramp(routed.time_h - 20)
    assert routed.outflow_m3s == pytest.approx(expected, abs=2e-3)
    peak_h = 20 + storage_time_h * np.log(2 - np.exp(-20 / storage_time_h))
    assert routed.max_outflow_m3s == pytest.approx(40 * (40 - peak_h), rel=1e-5)


@pytest.mark.parametrize("storage_scale", [0.02, 1.0, 30.0])
@pytest.mark.parametrize("volume", [20.0, 150.0, 900.0])
def test_levels_agree_with_a_general_solver_to_five_millimetres(storage_scale, volume):
    curve, shape = valley(storage_scale), GammaShape(12.0)
    pool = Pool(curve, 99.0, shape)
    end_h = 24 + 4 * volume / 3000 / 0.0036
    expected = solved_level_m(curve, 99.0, lambda t: shape.flow_at(t, 3000, volume), end_h)
    assert pool.max_level_m(3000, volume) == pytest.approx(expected, abs=0.005)
    assert pool.route(3000, volume).max_level_m == pytest.approx(expected, abs=0.0005)


def test_the_second_of_two_peaks_counts():
    curve = valley(0.05)
    expected = solved_level_m(curve, 100, lambda t: np.interp(t, *vars(TWO_PEAKS).values()), 40)
    assert Pool(curve, 100.0).level_under_m(TWO_PEAKS) == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize("seed", range(32))
def test_more_water_or_less_outflow_never_lowers_the_level(seed):
    pool = random_pool(seed)
    pool = replace(pool, initial_level_m=pool.curve.bottom_m)
    volumes = np.geomspace(0.5, 3000, 60)

    def never_falls(levels_m):
        return np.all(np.diff(levels_m) > -1e-4 * (levels_m[1:] - 100))

    assert never_falls(pool.max_level_m(2000, volumes, 16))
    assert never_falls(pool.max_level_m(10 * volumes, volumes))
    throttled = [replace(pool, outflow_factor=factor) for factor in (2, 1, 0.75, 0.2, 0)]
    assert never_falls(np.array([each.max_level_m(2000, 150) for each in throttled]))
    starts = np.linspace(pool.curve.bottom_m, pool.curve.top_m, 7)
    raised = [replace(pool, initial_level_m=start_m) for start_m in starts]
    assert never_falls(np.array([each.max_level_m(2000, 150) for each in raised]))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_tiny_reservoir_passes_a_huge_flood_without_oscillating(shape):
    pond = ReservoirCurve([0, 1, 1.001, 30], [0, 1e-6, 1.001e-6, 1e-4], [0, 0, 500, 90_000])
    routed = Pool(pond, 0.5, SHAPES[shape]).route(60_000, 20_000)
    spilling = routed.time_h > 0.001
    assert routed.outflow_m3s[spilling] == pytest.approx(routed.inflow_m3s[spilling], abs=60)
    assert routed.max_outflow_m3s <= 60_000
    assert routed.max_level_m == pytest.approx(1.001 + 28.999 * 59_500 / 89_500, abs=0.001)


def test_a_reservoir_with_no_outlet_keeps_the_whole_volume():
    lake = ReservoirCurve([0, 10], [0, 50_000], [0, 0])
    assert Pool(lake, 2.0).route(800, 50).max_level_m == pytest.approx(2.01, abs=1e-6)


def test_above_the_table_the_last_segment_is_prolonged_and_marked():
    curve = ReservoirCurve([100, 101, 102, 103], [10, 11, 12.2, 13.6], [0, 50, 140, 260])
    inflow = Hydrograph(range(9), [0, 300, 600, 900, 600, 300, 0, 0, 0])
    routed = Pool(curve, 100.0).route_hydrograph(inflow)
    assert routed.max_level_m == pytest.approx(104.34, abs=0.05)
    assert routed.max_outflow_m3s == pytest.approx(421, rel=0.015)
    assert routed.extrapolated
    assert not routed.rising_at_end


def test_at_the_foot_of_its_table_a_gated_pool_passes_its_inflow():
    gated = Pool(ReservoirCurve([100, 110], [50, 150], [500, 500]), 100.0, SHAPES["triangle"])
    small = gated.route(300, 40)
    assert (small.max_level_m, small.max_outflow_m3s) == (100, 300)
    # The part of a triangle above half its peak holds a quarter of its volume.
    assert gated.route(1000, 80).max_level_m == pytest.approx(102, abs=1e-5)


@pytest.mark.parametrize("peak", [500, 6000])
def test_a_weir_follows_its_law_within_the_table_and_above(peak):
    curve = ReservoirCurve([95, 104], [0, 18], [0, 0], Weir(100.0, 40.0, 2.1))
    shape = GammaShape(6.0)

    def rise(time_h, level_m):
        outflow = 2.1 * 40 * max(level_m[0] - 100, 0) ** 1.5
        return [0.0036 * (shape.flow_at(time_h, peak, peak / 20) - outflow) / 2]

    times_h = np.linspace(0, 40, 4000)
    expected = solve_ivp(rise, (0, 40), [99.0], t_eval=times_h, rtol=1e-9, max_step=0.5).y.max()
    routed = Pool(curve, 99.0, shape).route(peak, peak / 20)
    assert routed.max_level_m == pytest.approx(expected, abs=0.003)
    assert routed.extrapolated == (expected > 104)


def test_an_inflow_that_stops_too_soon_is_marked():
    routed = Pool(valley(), 100.0).route_hydrograph(Hydrograph([3, 5, 6], [0, 900, 800]))
    assert routed.rising_at_end
    assert routed.time_h[[0, -1]] == pytest.approx([3, 6])


def test_thinning_keeps_the_peaks():
    routed = Pool(valley(), 100.0, SHAPES["gamma"]).route(2500, 200)
    thin = routed.thinned()
    assert 60 < thin.time_h.size < 130
    assert thin.inflow_m3s.max() == routed.inflow_m3s.max()
    assert thin.level_m.max() == pytest.approx(routed.max_level_m, abs=0.001)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Pool(valley(), 89.0), "outside the reservoir curve"),
        (lambda: Pool(valley(), 100.0).route(np.nan, 5), "positive"),
        (lambda: Pool(valley(), 100.0).max_level_m([5, np.inf], 5), "positive"),
        (lambda: ReservoirCurve([1, 2, 2], [1, 2, 3], [0, 1, 2]), "Row 3.*elevation"),
        (lambda: ReservoirCurve([1, 2, 3], [1, 1, 3], [0, 1, 2]), "Row 2.*storage"),
        (lambda: ReservoirCurve([1, 2, 3], [1, 2, 3], [0, 4, 2]), "Row 3.*outflow falls"),
        (lambda: ReservoirCurve([1, 2], [1e6, 2e6], [0, 4]), "storage_m3"),
    ],
)
def test_what_cannot_be_routed_is_refused(make, words):
    with pytest.raises(AnalysisError, match=words):
        make()
