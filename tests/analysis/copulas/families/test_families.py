from itertools import product

import mpmath as mp
import numpy as np
import pytest
import pyvinecopulib as pv
from numpy.testing import assert_allclose
from scipy import integrate, stats

from crecida_analysis.copulas import FAMILIES, copula, from_rho, from_tau
from crecida_analysis.messages import AnalysisError
from crecida_analysis.numerics.probability import Probability
from tests.analysis.copulas.members import TEXTBOOK, member, members

EVERYWHERE = members(-0.95, -0.5, -0.1, 1e-6, 0.15, 0.6, 0.95)
MODERATE = members(-0.6, 0.15, 0.6)
GRID = np.array([0, 1e-12, 1e-7, 1e-3, 0.1, 0.3, 0.5, 0.7, 0.9, 1 - 1e-3, 1 - 1e-7, 1 - 1e-12, 1])
RARE = [(1e-7, 1e-7), (1e-7, 3e-9), (0.4, 1e-7), (1e-12, 2e-12), (0.3, 0.35), (0.999, 0.99)]


def test_the_families_are_those_of_the_interface():
    assert " ".join(FAMILIES) == (
        "independence gaussian student clayton frank gumbel joe amh fgm plackett galambos"
        " husler_reiss survival_gumbel survival_galambos"
    )


@pytest.mark.parametrize("member", EVERYWHERE)
def test_formulas_keep_to_frechet_bounds_before_any_clipping(member):
    u, v = np.meshgrid(GRID, GRID)
    with np.errstate(all="ignore"):
        raw = member.cdf_at(member.thetas, Probability.of(u), Probability.of(v))
    assert np.all(raw >= np.maximum(u + v - 1, 0) - 1e-11)
    assert np.all(raw <= np.minimum(u, v) + 1e-11)
    assert_allclose(member.survival(1 - u, 1 - v), 1 - u - v + raw, atol=1e-11)
    assert np.array_equal(member.cdf(GRID, 1), GRID)
    assert np.array_equal(member.survival(1, GRID), GRID)


@pytest.mark.parametrize("member", EVERYWHERE)
def test_rectangles_have_no_negative_mass(member):
    edges = np.sort(np.append(GRID, np.random.default_rng(1).random(30)))
    mass = np.diff(np.diff(member.cdf(edges[:, None], edges), axis=0), axis=1)
    assert mass.min() > -1e-11
    conditional = member.conditional(edges[:, None], edges)
    assert np.diff(conditional, axis=1).min() > -1e-13
    assert not np.isnan(member.log_pdf(edges[:, None], edges)).any()


@pytest.mark.parametrize("member", MODERATE)
def test_conditional_and_density_are_the_derivatives(member):
    (u, v), h = np.random.default_rng(2).uniform(0.02, 0.98, (2, 40)), 1e-5
    slope = (member.cdf(u + h, v) - member.cdf(u - h, v)) / (2 * h)
    assert_allclose(member.conditional(u, v), slope, atol=1e-6)
    slope = (member.conditional(u, v + h) - member.conditional(u, v - h)) / (2 * h)
    assert_allclose(member.pdf(u, v), slope, rtol=1e-5, atol=1e-8)


@pytest.mark.parametrize("member", [m for m in EVERYWHERE if m.values[0].family in TEXTBOOK])
def test_rare_floods_keep_their_relative_accuracy(member):
    with mp.workdps(220):

        def cdf(u, v):
            return TEXTBOOK[member.family](mp.mpf(member.theta), u, v)

        for p, q in RARE:
            u, v, h = 1 - mp.mpf(p), 1 - mp.mpf(q), mp.mpf("1e-50")
            expected = [1 - u - v + cdf(u, v), 1 - cdf(u, v), cdf(mp.mpf(p), mp.mpf(q))]
            expected += [1 - (cdf(u + h, v) - cdf(u - h, v)) / (2 * h)]
            obtained = [member.survival(p, q), member.either_exceedance(p, q), member.cdf(p, q)]
            obtained += [member.conditional_exceedance(p, q)]
            assert_allclose(obtained, np.array(expected, float), rtol=1e-8, atol=1e-80)


@pytest.mark.parametrize("theta", [-0.9, -0.3, 0.0, 0.5, 0.997])
@pytest.mark.parametrize("degrees", [None, 2, 2.5, 7, 50])
def test_elliptical_survival_is_the_integral_of_its_conditional(theta, degrees):
    member = copula("student" if degrees else "gaussian", theta, degrees)
    margin = stats.t(degrees) if degrees else stats.norm()
    for p, q in [*RARE, (0.5, 0.5), (0.5, 1e-4), (1e-4, 0.9)]:
        rarer = min(p, q) * np.exp(-((depth := np.linspace(0, 7, 4001)) ** 2))
        x, y = margin.isf(rarer), margin.isf(max(p, q))
        scale = np.sqrt((1 - theta**2) * ((degrees + x**2) / (degrees + 1) if degrees else 1))
        inner = (stats.t(degrees + 1) if degrees else stats.norm()).sf((y - theta * x) / scale)
        expected = integrate.simpson(inner * rarer * 2 * depth, x=depth)
        assert member.survival(p, q) == pytest.approx(expected, rel=1e-7, abs=1e-90)


@pytest.mark.parametrize("member", EVERYWHERE)
def test_inverses_undo_the_conditionals(member):
    given, chance = np.array(list(product([1e-7, 0.02, 0.5, 0.97], [1e-9, 0.01, 0.5, 0.99]))).T
    q = member.inverse_conditional_exceedance(given, chance)
    resolved = q < 1 - 1e-6
    assert_allclose(member.conditional_exceedance(given, q)[resolved], chance[resolved], rtol=1e-6)
    v = member.inverse_conditional(given, chance)
    resolved = v < 1 - 1e-6
    assert_allclose(member.conditional(given, v)[resolved], chance[resolved], rtol=1e-6)
    assert member.inverse_conditional(0.3, [0, 1]).tolist() == [0, 1]


@pytest.mark.parametrize("member", members(-0.95, -0.4, 0.15, 0.6, 0.95))
def test_simulation_agrees_with_tau_rho_and_the_kendall_function(member):
    u, v = member.sample(8000, seed=3)
    assert stats.kstest(v, "uniform").pvalue > 1e-4
    spread = 4 * np.sqrt(1 - member.tau**2) / np.sqrt(u.size)
    assert stats.kendalltau(u, v).statistic == pytest.approx(member.tau, abs=0.7 * spread)
    assert stats.spearmanr(u, v).statistic == pytest.approx(member.rho, abs=spread)
    levels, shares = member.cdf(u, v), np.array([0.05, 0.3, 0.6, 0.9, 0.99])
    errors = member.kendall_function(np.quantile(levels, shares)) - shares
    assert np.all(np.abs(errors) < 4 * np.sqrt(shares * (1 - shares) / u.size))


@pytest.mark.parametrize("member", members(-0.5, 0.15, 0.6, 0.95))
def test_kendall_function_integrates_to_tau(member):
    nodes, weights = np.polynomial.legendre.leggauss(60)
    t = np.sin(np.pi / 4 * (nodes + 1)) ** 2
    integral = np.sum(weights * np.pi / 2 * np.sqrt(t * (1 - t)) * member.kendall_function(t))
    assert 3 - 4 * integral == pytest.approx(member.tau, abs=2e-5)


@pytest.mark.parametrize(
    ("family", "theta", "generator"),
    [
        ("clayton", 2, lambda t: t**-2 - 1),
        ("frank", 30, lambda t: -mp.log(mp.expm1(-30 * t) / mp.expm1(-30))),
        ("frank", -8, lambda t: -mp.log(mp.expm1(8 * t) / mp.expm1(8))),
        ("amh", -1, lambda t: mp.log((2 - t) / t)),
        ("joe", 20, lambda t: -mp.log1p(-((1 - t) ** 20))),
        ("gumbel", 1, lambda t: -mp.log(t)),
    ],
)
def test_kendall_exceedance_of_rare_floods_matches_the_generator(family, theta, generator):
    for s in (0.9, 0.1, 1e-4, 1e-7, 1e-12):
        with mp.workdps(80):
            t = 1 - mp.mpf(s)
            expected = float(s + generator(t) / mp.diff(generator, t))
        assert copula(family, theta).kendall_exceedance(s) / expected == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("member", members(0.2, 0.7))
def test_tail_coefficients_are_the_limits(member):
    assert member.survival(1e-40, 1e-40) * 1e40 == pytest.approx(member.upper_tail, abs=2e-3)
    assert member.cdf(1e-40, 1e-40) * 1e40 == pytest.approx(member.lower_tail, abs=2e-3)


@pytest.mark.parametrize(
    ("family", "peer_family", "parameters", "rotation"),
    [
        ("gaussian", "gaussian", [-0.7], 0),
        ("student", "student", [0.6, 4], 0),
        ("clayton", "clayton", [3], 0),
        ("frank", "frank", [-7], 0),
        ("gumbel", "gumbel", [2.5], 0),
        ("joe", "joe", [3], 0),
        ("survival_gumbel", "gumbel", [2.5], 180),
    ],
)
def test_families_agree_with_pyvinecopulib(family, peer_family, parameters, rotation):
    peer = pv.Bicop(
        family=getattr(pv.BicopFamily, peer_family),
        rotation=rotation,
        parameters=np.array(parameters, float)[:, None],
    )
    ours, points = (
        copula(family, *parameters),
        np.random.default_rng(4).uniform(0.01, 0.99, (99, 2)),
    )
    assert_allclose(ours.cdf(*points.T), peer.cdf(points), atol=1e-9)
    assert_allclose(ours.pdf(*points.T), peer.pdf(points), rtol=1e-8)
    assert_allclose(ours.conditional(*points.T), peer.hfunc1(points), atol=1e-9)
    assert_allclose(ours.inverse_conditional(*points.T), peer.hinv1(points), atol=1e-6)
    assert ours.tau == pytest.approx(peer.tau, abs=1e-8)


@pytest.mark.parametrize("family", list(FAMILIES)[1:])
def test_tau_and_rho_are_inverted_over_the_whole_reach(family):
    low, high = FAMILIES[family].tau_range
    degrees = 4.5 if family == "student" else None
    for tau in (0.99 * low, 0.0, 1e-5, 0.4 * high, 0.99 * high):
        found = member(family, tau)
        assert found.tau == pytest.approx(tau, abs=1e-9)
        assert from_rho(family, found.rho, degrees).tau == pytest.approx(tau, abs=1e-7)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("gumbel", 0.625), "between 1 and"),
        (("clayton", -1), "between 0 and"),
        (("gaussian", 1), "between"),
        (("amh", 1), "between -1 and"),
        (("frank", float("nan")), "nan was given"),
        (("joe",), "needs a theta"),
        (("independence", 2), "no theta"),
        (("student", 0.5), "also needs degrees_of_freedom"),
        (("student", 0.5, 1), "between 2 and 50"),
        (("joe", 2, 4), "no degrees of freedom"),
        (("gumble", 2), "Use one of: independence"),
    ],
)
def test_bad_parameters_are_refused(arguments, words):
    with pytest.raises(AnalysisError, match=words):
        copula(*arguments)


def test_bad_arguments_are_refused():
    with pytest.raises(AnalysisError, match=r"1\.2 was given"):
        copula("joe", 2).cdf([0.5, 1.2], 0.5)
    with pytest.raises(AnalysisError, match="only reaches"):
        from_tau("amh", 0.34)
    with pytest.raises(AnalysisError, match="only reaches"):
        from_tau("frank", float("nan"))


@pytest.mark.parametrize("degrees", [2.0, 3.7, 10.0, 50.0])
def test_the_students_tabulated_scores_are_scipys(degrees):
    logits = np.append(np.linspace(-45, 45, 4000), [-40.0, 40.0, 200.0])
    chance = Probability.from_logit(logits)
    expected = np.sign(logits) * stats.t.isf(np.minimum(chance.below, chance.above), degrees)
    assert_allclose(copula("student", 0.5, degrees).score(chance), expected, 1e-10, 1e-11)
