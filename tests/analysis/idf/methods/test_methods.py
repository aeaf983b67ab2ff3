import math

import numpy as np
import pytest
from scipy import optimize, stats

from crecida_analysis.copulas import copula
from crecida_analysis.idf import IdfOptions, analyse_idf
from crecida_analysis.idf.maxima import replicate_counts, tabulate
from crecida_analysis.idf.methods.gauge import REPLICATED_METHODS, Gauge
from crecida_analysis.idf.methods.scaling import ScalingLikelihood
from tests.analysis.idf.gauges import DURATIONS_MIN, gauge, true_depth_mm


def ragged(seed):
    record = gauge(seed)
    kept = np.random.default_rng(seed).uniform(size=record[0].size) > 0.15
    return tuple(column[kept] for column in record)


def only(method, record, **options):
    return analyse_idf(*record, IdfOptions(method=method, methods=(), **options)).chosen


def ranked_points(record, rank_offset, count_offset):
    _, durations, depths = record
    periods = np.empty(depths.size)
    for duration in np.unique(durations):
        own = durations == duration
        periods[own] = (own.sum() + count_offset) / (stats.rankdata(-depths[own]) - rank_offset)
    return periods, durations, depths * 60 / durations


def test_scaling_gev_is_at_scipys_maximum():
    _, durations, depths = record = ragged(1)

    def misfit(point):
        location, scale, shape_k, exponent, offset = point
        factor = ((durations + offset) / (60 + offset)) ** -exponent
        intensity = depths * 60 / durations
        return -stats.genextreme.logpdf(intensity, shape_k, location * factor, scale * factor).sum()

    best = optimize.minimize(
        misfit, [20, 6, -0.1, 0.8, 12], method="Nelder-Mead", options={"maxiter": 3000}
    )
    found = list(only("scaling_gev", record, replicates=0).coefficients.values())
    assert misfit(found) <= best.fun + 1e-9
    assert found == pytest.approx(best.x, rel=1e-3, abs=1e-3)


def test_the_likelihoods_derivatives_match_differences():
    maxima = tabulate(*ragged(2))
    likelihood, row = ScalingLikelihood(maxima, replicate_counts(40, 1, 0)), np.array([1])
    point = np.array([[-1.8, 0.75, 9.0, 3.2, 0.12]])
    _, gradient, hessian = likelihood(point, row)
    for index, step in enumerate(1e-6 * np.eye(5)):
        up, down = likelihood(point + step, row), likelihood(point - step, row)
        assert (up[0] - down[0]) / 2e-6 == pytest.approx(gradient[:, index], rel=1e-5)
        assert (up[1] - down[1]) / 2e-6 == pytest.approx(hessian[:, index], rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("offset", [0.0, 7.5, None])
def test_regression_is_least_squares_in_logarithms(offset):
    record = ragged(3)
    periods, durations, intensity = ranked_points(record, 0, 1)

    def solve(c):
        design = np.column_stack([np.ones(periods.size), np.log(periods), -np.log(durations + c)])
        return np.linalg.lstsq(design, np.log(intensity))

    c = offset
    if offset is None:
        c = optimize.minimize_scalar(lambda c: solve(c)[1][0], bounds=(0, 360)).x
    (log_k, m, n), (sse,), *_ = solve(c)
    r_squared = 1 - sse / (np.log(intensity).var() * periods.size)
    found = only("regression", record, regression_offset_min=offset).coefficients
    assert list(found.values()) == pytest.approx([math.exp(log_k), m, c, n, r_squared], rel=1e-4)


@pytest.mark.parametrize(
    ("method", "form", "start"),
    [
        ("chow", lambda x, c, m, e, f: c * x[0] ** m / (x[1] ** e + f), [500, 0.2, 0.8, 5]),
        ("mijares", lambda x, k, m, c, n: k * x[0] ** m / (x[1] + c) ** n, [500, 0.2, 10, 0.8]),
    ],
)
def test_nonlinear_forms_match_scipy(method, form, start):
    record = ragged(4)
    *axes, intensity = ranked_points(record, 0.44, 0.12)
    expected, _ = optimize.curve_fit(form, np.array(axes), intensity, start)
    assert list(only(method, record).coefficients.values())[:4] == pytest.approx(expected, rel=1e-3)


def test_the_copula_curves_have_their_conditional_probability():
    curves = only("copula", ragged(5))
    theta, _, mean, deviation, duration_mean, duration_deviation = curves.coefficients.values()
    u = stats.norm.cdf(np.log(curves.intensity_mm_h), mean, deviation)
    v = stats.norm.cdf(np.log(DURATIONS_MIN[:, None]), duration_mean, duration_deviation)
    periods = 1 / (1 - copula("frank", theta).conditional(v, u))
    assert periods == pytest.approx(np.tile(curves.return_periods_yr, (5, 1)))


@pytest.mark.parametrize(
    "method", ["scaling_gev", "gumbel", "regression", "chow", "mijares", "copula"]
)
def test_a_replicate_is_the_record_of_those_whole_years(method):
    maxima, counts = tabulate(*ragged(6)), replicate_counts(40, 1, 7)
    batch = REPLICATED_METHODS[method](Gauge(maxima, IdfOptions()), counts).model
    drawn = np.repeat(maxima.depth_mm, counts[1], axis=0)
    record = np.repeat(np.arange(40), 5), np.tile(DURATIONS_MIN, 40), drawn.ravel()
    alone = only(method, record, replicates=0)
    assert batch.depth_mm(DURATIONS_MIN, alone.return_periods_yr)[1] == pytest.approx(
        alone.depth_mm, rel=2e-3
    )


@pytest.mark.parametrize("method", ["scaling_gev", "regression", "chow", "mijares", "gumbel_bell"])
def test_the_pasted_formula_gives_the_table(method):
    record = gauge(7, durations_min=[1440] if method == "gumbel_bell" else DURATIONS_MIN)
    curves = only(method, record, durations_min=(45,), return_periods_yr=(25,), replicates=0)
    expression = curves.formula.removeprefix("i = ").replace("^", "**")
    pasted = eval(expression, {"ln": math.log, "T": 25, "d": 45})
    assert pasted == pytest.approx(curves.intensity_mm_h.item(), rel=1e-4)


@pytest.mark.parametrize(
    ("method", "shape_k", "trials"), [("scaling_gev", -0.1, 50), ("gumbel", 0, 100)]
)
def test_the_band_covers_the_truth(method, shape_k, trials):
    truth, covered = true_depth_mm(60, 0.01, shape_k), 0
    for seed in range(trials):
        curves = only(method, gauge(seed, shape_k=shape_k), replicates=39)
        covered += curves.band_low_mm[2, -1] <= truth <= curves.band_high_mm[2, -1]
    assert 0.80 <= covered / trials <= 0.98
