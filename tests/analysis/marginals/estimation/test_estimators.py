from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, stats

from crecida_analysis import marginals as m
from crecida_analysis.messages import AnalysisError, InputError
from tests.analysis.marginals.cases import FITS, PARENTS, draw, huites

EXCEEDANCES = np.array([0.5, 0.01, 1e-4])


@pytest.mark.parametrize(("family", "method"), FITS)
def test_a_long_record_gives_back_its_parent(family, method):
    parent = PARENTS[family]
    fitted = m.fit(parent.quantile(m.plotting_positions(4000, "hazen")), family, method)
    assert fitted.isf([0.5, 0.1, 0.01]) == pytest.approx(parent.isf([0.5, 0.1, 0.01]), rel=0.01)


@pytest.mark.parametrize(("family", "method"), FITS)
def test_units_and_order_do_not_matter(family, method):
    for seed in range(5):
        values = draw(PARENTS[family], 60, seed)
        expected = m.fit(values, family, method).isf(EXCEEDANCES)
        for unit in (1e-6, 1e6):
            found = m.fit(values[::-1] * unit, family, method).isf(EXCEEDANCES)
            assert found / unit == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(("family", "method"), FITS)
def test_a_batch_equals_single_fits_and_flags_its_failures(family, method):
    rows = draw(PARENTS[family], (4, 60))
    rows[1, 50:], rows[3] = np.nan, 7.0
    batch = m.fit_many(rows, family, method)
    assert batch.ok.tolist() == [True, True, True, False]
    for row, values in enumerate(rows[:3]):
        single = m.fit(values[~np.isnan(values)], family, method)
        assert batch.isf(EXCEEDANCES)[row] == pytest.approx(single.isf(EXCEEDANCES), rel=1e-9)
        assert batch.sf(rows)[row, :50] == pytest.approx(single.sf(values[:50]), rel=1e-7)
    assert np.isnan(batch.isf(EXCEEDANCES)[3]).all()


@pytest.mark.parametrize("family", [f for f in m.FAMILIES if not f.startswith("double")])
def test_no_nearby_parameters_are_more_likely(family):
    values = draw(PARENTS[family], 50, seed=3)
    fitted = m.fit(values, family, "maximum_likelihood")
    start = np.array(list(fitted.parameters.values()))

    def misfit(factors):
        return -type(fitted)(*(start * np.exp(factors))).log_pdf(values).sum()

    simplex = np.vstack([np.zeros(len(start)), -0.02 * np.eye(len(start))])
    search = optimize.minimize(
        misfit, simplex[0], method="Nelder-Mead", options={"initial_simplex": simplex}
    )
    assert misfit(simplex[0]) <= search.fun + 1e-7


@pytest.mark.parametrize("family", ["double_gumbel", "double_gumbel_product"])
@pytest.mark.parametrize("method", ["least_squares", "maximum_likelihood"])
def test_double_gumbel_is_as_good_as_a_global_search(family, method):
    values = np.sort(huites("peak_m3s").values)

    def misfit(member):
        if method == "maximum_likelihood":
            return -member.log_pdf(values).sum()
        return np.log(np.sum((member.quantile(m.plotting_positions(52)) - values) ** 2))

    def of_point(point):
        scale, location, ratio, gap, p = point
        return misfit(m.FAMILIES[family](scale, location, scale * ratio, location + gap, p))

    bounds = [(200, 3000), (500, 3000), (1, 12), (0, 14000), (0.5, 49 / 52)]
    search = optimize.differential_evolution(of_point, bounds, seed=1, popsize=8, tol=1e-5)
    assert misfit(m.fit(values, family, method)) <= search.fun + 1e-6


@pytest.mark.parametrize("method", ["least_squares", "maximum_likelihood"])
@pytest.mark.parametrize("parent", ["normal", "gev", "double_gumbel"])
def test_double_gumbel_keeps_its_constraints(method, parent):
    for seed in range(15):
        fitted = m.fit(draw(PARENTS[parent], 30, seed), "double_gumbel", method)
        assert fitted.scale2 >= fitted.scale1
        assert fitted.location2 >= fitted.location1
        assert 0.5 <= fitted.p <= 1 - 3 / 30


@pytest.mark.parametrize("family", [name for name, method in FITS if method == "l_moments"])
def test_l_moment_fits_have_the_samples_l_moments(family):
    values = np.append(draw(PARENTS[family], 60, seed=1), 1.0 if "pareto" in family else np.nan)
    values = values[~np.isnan(values)]
    fitted = m.fit(values, family, "l_moments")
    transform = np.log if fitted.logarithmic else np.asarray
    sample = m.sample_l_moments(transform(values))
    logits, step = np.linspace(-30, 30, 2001, retstep=True)
    p = 1 / (1 + np.exp(-logits))
    weighted = transform(fitted.quantile(p)) * p * (1 - p) * step
    l1, l2, l3 = weighted.sum(), weighted @ (2 * p - 1), weighted @ (6 * p**2 - 6 * p + 1)
    assert (l1, l2) == pytest.approx((sample.l1, sample.l2), rel=1e-5)
    if len(fitted.parameters) == 3 and "pareto" not in family:
        assert l3 / l2 == pytest.approx(sample.t3, abs=1e-5)
    if "pareto" in family:  # the variant tied to the smallest value
        assert fitted.location < 1.0


def test_sample_l_moments_follow_their_definition():
    values = np.sort(draw(PARENTS["gev"], 9)) + 1e9
    pairs, triples, fours = (np.array([*combinations(values - 1e9, size)]) for size in (2, 3, 4))
    l2 = np.mean(pairs @ [-1, 1]) / 2
    expected = (
        l2,
        np.mean(triples @ [1, -2, 1]) / 3 / l2,
        np.mean(fours @ [-1, 3, -3, 1]) / 4 / l2,
    )
    sample = m.sample_l_moments(values)
    assert (sample.l2, sample.t3, sample.t4) == pytest.approx(expected, rel=1e-10)


def test_gev_likelihood_is_never_below_scipys_from_the_true_parameters():
    for seed in range(8):
        values = draw(m.Gev(0, 1, 0.3 - 0.1 * seed), 50, seed)
        theirs = stats.genextreme.fit(values, 0.3 - 0.1 * seed, loc=0, scale=1)
        ours = m.fit(values, "gev", "maximum_likelihood").log_pdf(values).sum()
        assert ours >= stats.genextreme.logpdf(values, *theirs).sum() - 1e-9


@pytest.mark.parametrize(
    ("values", "family", "method", "code"),
    [
        # A gamma shape below one makes the likelihood infinite at the bound.
        (draw(m.Gamma(0.4, 100), 40), "pearson3", "maximum_likelihood", "no_interior_maximum"),
        (draw(m.Gev(100, 10, 1.6), 40), "gev", "maximum_likelihood", "no_interior_maximum"),
        (draw(m.Gev(100, 10, 0.6), 40), "lognormal3", "moments", "shape_out_of_reach"),
        (draw(m.Gev(100, 10, 0.6), 40), "lognormal3", "maximum_likelihood", "shape_out_of_reach"),
        ([1, 1, 1, 1, 1, 9], "gev", "l_moments", "shape_out_of_reach"),
        ([3, 0, 5, 8, 0, 2], "gamma", "moments", "zero_values"),
        ([3, 4, 5, 8], "gev", "l_moments", "record_too_short"),
        ([], "gumbel", "moments", "record_too_short"),
        ([0.1] * 20, "gumbel", "maximum_likelihood", "constant_record"),
        ([1, 2, 3, 4, np.inf], "gumbel", "moments", "invalid_record"),
    ],
)
def test_a_failure_gives_its_reason(values, family, method, code):
    with pytest.raises(AnalysisError) as raised:
        m.fit(values, family, method)
    assert raised.value.code == code


def test_a_method_that_the_family_lacks_is_refused_with_those_it_has():
    with pytest.raises(InputError, match="least_squares, maximum_likelihood"):
        m.fit(range(20), "double_gumbel", "moments")


def test_plotting_positions():
    assert m.plotting_positions(4).tolist() == [0.2, 0.4, 0.6, 0.8]
    assert m.plotting_positions(52, "gringorten")[-1] == pytest.approx(51.56 / 52.12)
    assert m.plotting_positions(4, "hazen").tolist() == [0.125, 0.375, 0.625, 0.875]
