import tomllib

import numpy as np
import pytest
import pyvinecopulib as pv
from numpy.testing import assert_allclose
from scipy import stats

from crecida_analysis.copulas import (
    FAMILIES,
    METHODS,
    CopulaBatch,
    copula,
    fit_copula,
    kendall_tau,
    pseudo_observations,
    refit_copulas,
    spearman_rho,
)
from crecida_analysis.copulas.estimation.compiled_likelihood import COMPILED_FAMILIES, best_member
from crecida_analysis.copulas.families.registry import shapes_of
from crecida_analysis.messages import AnalysisError
from tests.analysis.copulas.members import member
from tests.shared import shared_path

OPPOSED = (
    [310, 450, 520, 610, 700, 820, 940, 1100, 1350, 1800],
    [62, 71, 48, 55, 66, 40, 51, 33, 44, 29],
)
ALMOST_ALIKE = (
    [110, 150, 190, 240, 300, 370, 450, 540, 660, 800, 990, 1300],
    [9, 12, 17, 21, 30, 28, 41, 50, 58, 77, 90, 125],
)


def log_likelihood(fitted, x, y):
    return fitted.log_pdf(pseudo_observations(x), pseudo_observations(y)).sum()


def test_rank_statistics_agree_with_scipy_when_there_are_ties():
    x, y = np.round(copula("frank", 5).sample(60, seed=1), 1)
    assert kendall_tau(x, y) == pytest.approx(stats.kendalltau(x, y).statistic)
    assert spearman_rho(x, y) == pytest.approx(stats.spearmanr(x, y).statistic)
    assert_allclose(pseudo_observations(x), stats.rankdata(x) / 61)
    assert kendall_tau([1, 1, 2, 3], [1, 2, 3, 4], "a") == pytest.approx(5 / 6)


@pytest.mark.parametrize("family", ["clayton", "gumbel"])
def test_results_of_the_r_package_copula(family):
    folder = shared_path(f"reference/outside/copula-{family}")
    expected = tomllib.loads((folder / "expected.toml").read_text())
    _, x, y = np.loadtxt(folder / "pairs.csv", delimiter=",", skiprows=1).T
    for table, method in (("pseudo_likelihood",) * 2, ("kendall_tau_inversion", "kendall_tau")):
        case = expected[table]
        theta = fit_copula(x, y, family, method).theta
        assert theta == pytest.approx(case["parameter"], abs=case["absolute_tolerance"])

    case = expected["inference_from_margins"]
    u, v = (stats.norm.cdf(stats.zscore(own)) for own in (x, y))
    thetas = np.arange(1.3, 2.2, 5e-4)
    best = max(thetas, key=lambda theta: copula(family, theta).log_pdf(u, v).sum())
    assert best == pytest.approx(case["parameter"], abs=case["absolute_tolerance"])

    if case := expected.get("point_values"):
        for method, key in (("cdf", "cdf"), ("pdf", "density")):
            values = [
                getattr(copula(family, t), method)(case["u"], case["v"]) for t in case["parameter"]
            ]
            assert_allclose(values, case[key], rtol=case["relative_tolerance"])


def test_negative_dependence_is_fitted_or_refused_by_name():
    assert fit_copula(*OPPOSED, "frank", "kendall_tau").theta == pytest.approx(-7.930, rel=1e-3)
    assert fit_copula(*OPPOSED, "gaussian", "kendall_tau").theta == pytest.approx(-0.809, rel=1e-3)
    for family in ("gumbel", "joe"):
        for method in METHODS:
            with pytest.raises(AnalysisError, match="negative dependence"):
                fit_copula(*OPPOSED, family, method)


@pytest.mark.parametrize(
    ("family", "theta", "or_yr", "and_yr"),
    [("frank", 130.33, 70.43, 172.36), ("gumbel", 33, 97.93, 102.16)],
)
def test_strong_dependence_does_not_overflow(family, theta, or_yr, and_yr):
    fitted = fit_copula(*ALMOST_ALIKE, family, "kendall_tau")
    obtained = [
        fitted.theta,
        1 / fitted.either_exceedance(0.01, 0.01),
        1 / fitted.survival(0.01, 0.01),
    ]
    assert_allclose(obtained, [theta, or_yr, and_yr], rtol=1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", ["frank", "gumbel", "plackett"])
def test_awkward_samples_are_refused_with_the_cause(family, method):
    x, y = ALMOST_ALIKE
    for second, words in [
        (sorted(y), "perfect dependence"),
        (sorted(y, reverse=True), "perfect dependence"),
        ([7] * 12, "constant"),
        ([*y[1:], np.nan], "not a finite number"),
        ([*y[1:], np.inf], "not a finite number"),
        (y[1:], "same length"),
    ]:
        with pytest.raises(AnalysisError, match=words):
            fit_copula(x, second, family, method)


@pytest.mark.parametrize("family", list(FAMILIES)[1:])
def test_pseudo_likelihood_is_the_highest_on_a_dense_scan(family):
    """The scan uses the family's own density, so this also checks the compiled shortcut."""
    shape = shapes_of(family, 4 if family == "student" else None)[0]
    thetas = shape.theta_at(np.linspace(*shape.strength_range, 120))
    fitted_count = 0
    for seed, tau in enumerate([-0.9, -0.3, 0.02, 0.05, 0.1, 0.15, 0.2, 0.5, 0.8, 0.95]):
        x, y = np.round(member("frank", tau).sample(40, seed), 2)
        if shape.tau_range[0] <= kendall_tau(x, y) <= shape.tau_range[1]:
            fitted = fit_copula(
                x, y, family, degrees_of_freedom=shape.parameters.get("degrees_of_freedom")
            )
            near = np.clip(fitted.theta * np.array([0.9999, 1.0001]), *shape.theta_range)
            scan = max(log_likelihood(shape.with_theta(t), x, y) for t in [*thetas, *near])
            assert log_likelihood(fitted, x, y) >= scan - 1e-8
            fitted_count += 1
    assert fitted_count >= 3


@pytest.mark.parametrize("family", ["gaussian", "clayton", "frank", "gumbel", "joe"])
def test_likelihood_is_never_below_that_of_pyvinecopulib(family):
    for seed in range(25):
        x, y = member(family, 0.3 + seed / 40).sample(50, seed)
        peer = pv.Bicop(family=getattr(pv.BicopFamily, family))
        peer.fit(pv.to_pseudo_obs(np.column_stack([x, y])))
        peers_fit = copula(family, peer.parameters[0, 0])
        assert (
            log_likelihood(fit_copula(x, y, family), x, y) >= log_likelihood(peers_fit, x, y) - 1e-9
        )


@pytest.mark.parametrize("method", METHODS)
def test_student_recovers_both_of_its_parameters(method):
    fitted = fit_copula(*copula("student", 0.6, 3).sample(3000, seed=2), "student", method)
    assert fitted.theta == pytest.approx(0.6, abs=0.04)
    assert fitted.degrees_of_freedom in (3, 4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", ["student", "joe", "husler_reiss", "plackett", "independence"])
def test_a_batch_equals_the_fits_of_its_rows(family, method):
    source = np.random.default_rng(5)
    x, y = np.array(copula("gumbel", 3).sample(40, seed=1))[:, source.integers(40, size=(4, 40))]
    mask = source.random(x.shape) > 0.2
    batch = refit_copulas(x, y, family, method, mask=mask)
    p, q = source.random((4, 3, 1)) ** 9, source.random((4, 3, 5)) ** 9
    exceedances = batch.conditional_exceedance(p, q)
    for row in range(4):
        single = fit_copula(x[row, mask[row]], y[row, mask[row]], family, method)
        assert batch.member(row).parameters == pytest.approx(single.parameters, rel=2e-5)
        assert_allclose(exceedances[row], batch.member(row).conditional_exceedance(p[row], q[row]))
    assert batch.ok.all() and not batch.at_limit.any()


@pytest.mark.parametrize("method", METHODS)
def test_a_replicate_beyond_reach_gets_the_nearest_member_and_a_mark(method):
    x, y = OPPOSED
    batch = refit_copulas([x] * 3, [y, sorted(y), [1] * 10], "gumbel", method)
    assert batch.ok.tolist() == batch.at_limit.tolist() == [True, True, False]
    assert batch.theta[0] == 1 and batch.theta[1] > 1000
    exceedances = batch.conditional_exceedance([[0.01]], [[0.2]]).ravel()
    assert_allclose(exceedances, [0.2, 1, np.nan])


def test_a_pinned_copula_repeats():
    pinned = copula("student", 0.5, 4)
    exceedances = CopulaBatch.repeat(pinned, 3).conditional_exceedance([[0.1]], [[0.2, 1e-7]])
    assert_allclose(exceedances, [pinned.conditional_exceedance(0.1, [0.2, 1e-7])] * 3)


@pytest.mark.parametrize("family", ["gumbel", "galambos", "amh", "fgm"])
def test_the_search_ends_when_the_maximum_is_at_or_just_inside_a_limit(family):
    x, y = np.reshape(copula("frank", 1).sample(500 * 15, seed=8), (2, 500, 15))
    batch = refit_copulas(x, y, family, "pseudo_likelihood")
    assert batch.ok.all() and 0.1 < batch.at_limit.mean() < 0.9
    for row in range(0, 500, 25):
        fitted = batch.member(row)
        near = np.clip(fitted.theta + np.array([-1e-3, 1e-3]), *fitted.theta_range)
        best_nearby = max(
            log_likelihood(fitted.with_theta(theta), x[row], y[row]) for theta in near
        )
        assert log_likelihood(fitted, x[row], y[row]) >= best_nearby - 1e-9


@pytest.mark.parametrize("family", COMPILED_FAMILIES)
@pytest.mark.parametrize("tau", [-0.5, 0.01, 0.5, 0.995])
def test_compiled_likelihoods_are_those_of_the_families(family, tau):
    x, y = np.round(member("gaussian", tau).sample(1500, seed=9), 3)
    y[np.argsort(x)[[750, -1]]] = 2, 0.5  # far off the diagonal, where densities underflow
    shape = shapes_of(family)[-1]
    _, strength, theta, value = best_member(shape, x, y)
    assert theta == pytest.approx(shape.theta_at(np.array(strength)))
    assert value == pytest.approx(log_likelihood(shape.with_theta(theta), x, y), abs=1e-6)
