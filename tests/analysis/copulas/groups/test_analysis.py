from dataclasses import replace
from itertools import combinations

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from crecida_analysis.copulas import (
    GROUP_FAMILIES,
    GroupModel,
    JointOptions,
    analyse_group,
    copula,
    from_tau,
)
from crecida_analysis.copulas.families import symmetric
from crecida_analysis.marginals import DryYears, Lognormal
from crecida_analysis.messages import AnalysisError
from crecida_analysis.numerics.probability import Probability
from tests.analysis.copulas.members import textbook_group

MARGIN = Lognormal(5, 0.6)
QUICK = JointOptions(replicates=0)
MEMBERS = [
    pytest.param(from_tau(family, tau), id=f"{family}-{tau}")
    for family in GROUP_FAMILIES
    for tau in ((0.01, 0.3) if family == "amh" else (0.01, 0.5, 0.9))
]


def floods(member, stations, size, seed):
    return GroupModel((MARGIN,) * stations, member).sample(size, seed)


def analysed(values, options=QUICK, margin=MARGIN, **keywords):
    margins = [margin] * values.shape[1]
    return analyse_group(np.arange(len(values)), values, margins, options, **keywords)


def mixed_derivative(member, point, orders, step):
    """Of the textbook copula, once in each variable whose order is 1."""
    if not any(orders):
        return textbook_group(member.family, member.theta, *point)
    at = orders.index(1)
    rest = [order * (index != at) for index, order in enumerate(orders)]
    ends = ([*point[:at], point[at] + side, *point[at + 1 :]] for side in (step, -step))
    return mp.fsub(*(mixed_derivative(member, end, rest, step) for end in ends)) / (2 * step)


def codes(analysis):
    return {notice.code for notice in analysis.notices}


@pytest.mark.parametrize("member", MEMBERS)
@pytest.mark.parametrize("p", [(0.3, 0.35, 0.28), (1e-7, 2e-7, 3e-7, 1e-7), (1e-7, 0.2, 0.21)])
def test_every_period_against_the_textbook_formulas(member, p):
    periods = GroupModel((MARGIN,) * len(p), member).periods(MARGIN.isf(p))
    with mp.workdps(260):
        u = [1 - mp.mpf(each) for each in p]

        def cdf(*point):
            return textbook_group(member.family, member.theta, *point)

        def slope(point, orders):
            return mixed_derivative(member, point, orders, mp.mpf("1e-40"))

        others = len(p) - 1
        subsets = [s for size in range(1, len(p) + 1) for s in combinations(u, size)]
        expected = [
            1 - cdf(*u),
            1 + sum((-1) ** len(subset) * cdf(*subset) for subset in subsets),
            1 - slope(u, [0] * others + [1]),
            1 - slope(u, [0] + [1] * others) / slope(u[1:], [1] * others),
            1 - cdf(*u) / u[-1],
            1 - cdf(*u) / cdf(*u[1:]),
        ]
    obtained = [1 / period for period in periods.by_kind().values()]
    assert_allclose(obtained, np.array(expected, float), rtol=1e-6, atol=1e-89)


@pytest.mark.parametrize("member", MEMBERS[::2])
def test_density_of_five_stations_is_the_mixed_derivative(member):
    u = np.array([0.6, 0.62, 0.55, 0.7, 0.66])
    with mp.workdps(100):
        expected = mixed_derivative(member, list(map(mp.mpf, u)), [1] * 5, mp.mpf("1e-12"))
    with np.errstate(all="ignore"):
        obtained = symmetric.log_likelihood_terms(member, member.thetas, Probability.of(u), None)
    assert obtained == pytest.approx(float(mp.log(expected)), abs=1e-9)


def test_three_variable_amh_is_archimedean():
    periods = GroupModel((MARGIN,) * 3, copula("amh", 0.5)).periods(MARGIN.isf([0.5] * 3))
    assert 1 - 1 / periods.or_yr == pytest.approx(0.1739, abs=5e-5)  # and not 0.1333


@pytest.mark.parametrize("member", [*MEMBERS, copula("independence"), copula("clayton", 0)])
def test_samples_follow_the_model(member):
    model = GroupModel((MARGIN,) * 4, member)
    values = model.sample(8000, seed=1)
    assert stats.kstest(MARGIN.cdf(values[:, 3]), "uniform").pvalue > 1e-4
    assert stats.kendalltau(*values.T[:2]).statistic == pytest.approx(member.tau, abs=0.025)
    periods = model.periods([170] * 4)
    assert np.all(values > 170, axis=1).mean() == pytest.approx(1 / periods.and_yr, abs=0.02)
    assert np.array_equal(values[:50], np.vstack(list(model.sample_chunks(50, 1, chunk=7))))


@pytest.mark.parametrize("wet_share", [1, 0.7])
def test_periods_with_dry_years_agree_with_counting(wet_share):
    model = GroupModel((DryYears(0.3, MARGIN),) * 3, copula("frank", 4), wet_share)
    values = model.sample(60_000, seed=2)
    for point in ([150, 120, 0], [100, 140, 130], [90, 0, 0]):
        over, near = values > point, np.abs(values - point) <= 0.08 * np.array(point)
        events = {
            "or": over.any(axis=1),
            "and": over.all(axis=1),
            "any_given_last": over[near[:, 2], :2].any(axis=1),
            "first_given_rest": over[near[:, 1:].all(axis=1), 0],
            "any_given_last_below": over[~over[:, 2], :2].any(axis=1),
            "first_given_rest_below": over[~over[:, 1:].any(axis=1), 0],
        }
        for kind, period in model.periods(point).by_kind().items():
            if events[kind].size:
                error = 2 / np.sqrt(events[kind].size)
                assert events[kind].mean() == pytest.approx(1 / period, abs=error), (kind, point)


@pytest.mark.parametrize(("family", "stations"), [("clayton", 3), ("frank", 4), ("joe", 5)])
def test_the_true_family_is_found(family, stations):
    truth = from_tau(family, 0.5)
    analysis = analysed(floods(truth, stations, 120, seed=3), replace(QUICK, replicates=30))
    assert analysis.chosen.family == family
    assert (
        abs(analysis.chosen.theta - truth.theta) < 3 * analysis.chosen.standard_error < truth.theta
    )
    assert [skipped.family for skipped in analysis.skipped] == ["amh"]
    assert analysis.pairwise_tau[2, 0] == pytest.approx(
        stats.kendalltau(*analysis.values.T[[0, 2]])[0]
    )
    assert "unequal_pairwise_taus" not in codes(analysis) and analysis.independence_p_value < 0.05


def test_the_test_of_fit_keeps_its_level_and_has_power():
    samples = [floods(copula("joe", 3), 3, 50, seed) for seed in range(100, 120)]
    true, wrong = (
        [
            analysed(
                values, replace(QUICK, families=(family,), replicates=30), seed=seed
            ).chosen.p_value
            for seed, values in enumerate(samples[:count])
        ]
        for family, count in (("joe", 20), ("clayton", 3))
    )
    assert np.mean(true) == pytest.approx(0.5, abs=0.2) and max(wrong) < 0.05


def test_dry_years_that_do_not_coincide_are_censored():
    margin = DryYears(0.4, MARGIN)
    values = GroupModel((margin,) * 3, copula("gumbel", 2)).sample(300, seed=4)
    analysis = analysed(values, replace(QUICK, replicates=20), margin)
    assert analysis.chosen.family == "gumbel" and analysis.chosen.p_value > 0.05
    assert analysis.chosen.theta == pytest.approx(2, abs=0.25)


def test_unequal_taus_get_a_warning_that_names_the_pairs():
    values = floods(copula("gumbel", 4), 3, 40, seed=5)
    values[:, 2] = values[::-1, 2]
    notice = analysed(values, names=("A", "B", "C")).notices[0]
    assert notice.code == "unequal_pairwise_taus" and notice.message.values["strongest"] == "A – B"


def test_opposed_stations_fall_to_independence_with_the_reasons():
    values = floods(copula("gumbel", 4), 3, 40, seed=6)
    values[:, 2] = 20_000 / values[:, 2]
    analysis = analysed(values, replace(QUICK, replicates=30, criterion="rmse"))
    assert analysis.chosen.family == "independence" and analysis.criterion == "aic"
    assert all("negative dependence" in str(skipped.reason) for skipped in analysis.skipped)
    assert {"no_copula_fits", "unequal_pairwise_taus", "pair_settings_not_used"} == codes(analysis)


def test_pins_and_refusals():
    values = floods(copula("gumbel", 2), 3, 30, seed=7)
    pinned = analysed(values, replace(QUICK, family="joe", theta=2.5, replicates=20))
    assert pinned.model.copula == copula("joe", 2.5) and pinned.pinned == "theta"
    for bad, options, words in [
        (values, replace(QUICK, family="gaussian"), "joins only two series"),
        (values, replace(QUICK, family="frank", theta=-1), "negative theta"),
        (values, replace(QUICK, families=("plackett",)), "Use one of: independence, clayton"),
        (values[:, :2], QUICK, "three to five stations, not 2"),
        (values[:8], QUICK, "too few common years"),
        (values[:, [0, 1, 1]], QUICK, "#2 and #3 show perfect dependence"),
        (values * [1, 0, 1] + 1, QUICK, "#2 is constant"),
    ]:
        with pytest.raises(AnalysisError, match=words):
            analysed(bad, options)
