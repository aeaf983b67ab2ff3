from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from crecida.verification.copulas import published_floods, published_model
from crecida_analysis.copulas import (
    CRITERIA,
    FAMILIES,
    METHODS,
    JointModel,
    JointOptions,
    analyse_joint,
    common_years,
    copula,
    fit_copula,
    pseudo_observations,
)
from crecida_analysis.marginals import DryYears, Gev, Lognormal
from crecida_analysis.messages import AnalysisError
from tests.analysis.copulas.estimation.test_estimation import OPPOSED

PEAK, VOLUME = Gev(1000, 250, -0.15), Lognormal(5, 0.6)
QUICK = JointOptions(return_periods_yr=(), replicates=0)


def at_station(station, options=QUICK, **keywords):
    model = published_model(station)
    return analyse_joint(*published_floods(station), model.x, model.y, options, **keywords)


def of_values(x, y, options=QUICK, margins=(PEAK, VOLUME), **keywords):
    return analyse_joint(1900 + np.arange(len(x)), x, y, *margins, options, **keywords)


def floods(family, theta, size, seed):
    return JointModel(PEAK, VOLUME, copula(family, theta)).sample(size, seed)


def only(family, **changes):
    return replace(QUICK, families=(family,), **changes)


def codes(analysis):
    return {notice.code: notice.severity for notice in analysis.notices}


def test_huites_by_default():
    analysis = at_station("Huites", JointOptions(), same_flood=True)
    leaders = {fit.family: round(fit.log_likelihood, 2) for fit in analysis.candidates[:3]}
    assert leaders == {"husler_reiss": 12.27, "galambos": 12.21, "gumbel": 12.04}
    assert analysis.runners_up[1].theta == pytest.approx(1.723, abs=5e-4)
    assert analysis.model.copula == analysis.chosen.copula and analysis.pinned is None
    assert [skipped.family for skipped in analysis.skipped] == ["amh", "fgm"]
    assert analysis.chosen.p_value > 0.05 and analysis.runners_up[0].p_value is None
    assert analysis.dependence.independence_p_value < 0.01
    assert analysis.comparison.preferred_family is None
    assert len(analysis.curves) == 30 and analysis.events.kendall_yr.shape == (52,)
    assert analysis.notices == ()


def test_huites_by_the_criterion_of_the_thesis():
    chosen = at_station(
        "Huites", replace(QUICK, criterion="checkerboard", method="spearman_rho")
    ).chosen
    assert (chosen.family, round(chosen.theta, 4), round(chosen.checkerboard, 4)) == (
        "joe",
        2.0763,
        0.1098,
    )


@pytest.mark.parametrize("criterion", CRITERIA)
def test_each_criterion_picks_its_best(criterion):
    options = replace(
        QUICK, criterion=criterion, replicates=20, families=("clayton", "frank", "joe")
    )
    analysis = at_station("Las Perlas", options)
    values = [getattr(fit, criterion) for fit in analysis.candidates]
    assert getattr(analysis.chosen, criterion) == (max if criterion == "p_value" else min)(values)


def test_the_answer_does_not_depend_on_the_order_of_the_years_or_on_what_else_is_tested():
    years, x, y = published_floods("Huites")
    options = replace(QUICK, replicates=30, families=("gumbel", "frank"))
    first = analyse_joint(years, x, y, PEAK, VOLUME, options, 3)
    gap = [np.append(own[::-1], last) for own, last in ((years, 1900), (x, 5.0), (y, np.nan))]
    second = analyse_joint(*gap, PEAK, VOLUME, replace(options, test_all=True), 3)
    assert (first.chosen, first.dependence) == (second.chosen, second.dependence)
    assert np.array_equal(first.years, second.years)
    assert all(fit.p_value is not None for fit in second.candidates)


def test_pins_are_obeyed_and_said():
    family = at_station("Huites", replace(QUICK, family="joe", method="spearman_rho"))
    assert (family.pinned, family.model.copula.family) == ("family", "joe")
    assert "pinned" in str(family.reason) and len(family.candidates) == 12
    theta = at_station("Huites", replace(QUICK, family="joe", theta=2.083687, replicates=30))
    assert theta.model.copula == copula("joe", 2.083687) and theta.pinned == "theta"
    assert theta.chosen.method is theta.chosen.standard_error is None
    student = at_station("Huites", replace(QUICK, family="student", theta=0.57)).model.copula
    assert student.theta == 0.57 and student.degrees_of_freedom < 10
    with pytest.raises(AnalysisError, match="amh copula only reaches"):
        at_station("Huites", replace(QUICK, family="amh"))
    with pytest.raises(AnalysisError, match="None of the copula families"):
        at_station("Huites", only("fgm"))


def test_negative_dependence_skips_only_the_families_that_lack_it():
    analysis = of_values(*OPPOSED, replace(QUICK, method="kendall_tau"), same_flood=True)
    fitted = {fit.family for fit in analysis.candidates}
    assert fitted == {"independence", "gaussian", "student", "frank", "plackett"}
    reasons = {skipped.family: str(skipped.reason) for skipped in analysis.skipped}
    assert len(fitted) + len(reasons) == len(FAMILIES)
    assert "negative dependence" in reasons["gumbel"] and "negative dependence" in reasons["joe"]
    assert {"negative_dependence", "short_common_record"} <= set(codes(analysis))


@pytest.mark.parametrize("method", METHODS)
def test_standard_errors_match_the_scatter_of_estimates(method):
    samples = [floods("frank", 5, 150, seed) for seed in range(150 if method == METHODS[2] else 80)]
    scatter = np.std([fit_copula(x, y, "frank", method).theta for x, y in samples])
    errors = [
        of_values(x, y, only("frank", method=method)).chosen.standard_error for x, y in samples[:15]
    ]
    assert np.mean(errors) == pytest.approx(scatter, rel=0.22)


def test_a_true_family_passes_its_test_despite_heavy_ties():
    p_values = [
        of_values(
            np.round(x / 200), np.round(y / 60), only("gumbel", replicates=60), seed=seed
        ).chosen.p_value
        for seed in range(40)
        for x, y in [floods("gumbel", 2, 50, 100 + seed)]
    ]
    assert np.mean(np.array(p_values) < 0.05) <= 0.15
    assert 0.35 < np.mean(p_values) < 0.65


def test_a_wrong_family_is_rejected_and_a_better_one_named():
    options = replace(QUICK, family="clayton", families=("gumbel",), replicates=50)
    analysis = of_values(*floods("gumbel", 2.5, 150, seed=1), options)
    assert codes(analysis) == {"copula_rejected": "warning", "upper_tail_missed": "warning"}
    assert analysis.comparison.preferred_family == "gumbel"
    assert analysis.comparison.vuong_statistic < -2 and analysis.comparison.clarke_statistic < 60


def test_when_nothing_fits_it_is_said():
    x = np.linspace(600, 1600, 60)
    y = 50 + np.abs(x - 1080) / 3 + np.random.default_rng(1).random(60)
    analysis = of_values(x, y, replace(QUICK, replicates=30))
    assert "no_copula_fits" in codes(analysis)
    assert max(fit.p_value for fit in analysis.candidates) < 0.05
    assert analysis.dependence.independence_p_value < 0.05 < analysis.dependence.kendall_p_value


def test_diagnostics_against_their_definitions():
    x, y = floods("clayton", 1, 25, seed=2)
    analysis = of_values(x, y, only("clayton"))
    u, v = pseudo_observations(x), pseudo_observations(y)
    grid = (np.arange(26 * 20) + 0.5) / (26 * 20)
    empirical = (u[:, None] <= grid).T.astype(float) @ (v[:, None] <= grid) / 25
    integral = 25 * np.mean((empirical - np.outer(grid, grid)) ** 2)
    assert analysis.dependence.independence_statistic == pytest.approx(integral, rel=1e-3)

    points = []
    for i in range(25):
        below_x, below_y = np.delete(x <= x[i], i), np.delete(y <= y[i], i)
        f, g, h = below_x.mean(), below_y.mean(), (below_x & below_y).mean()
        if min(f, g) > 1.5 / 24 and max(f, g) < 22.5 / 24:
            size = 4 * max((f - 0.5) ** 2, (g - 0.5) ** 2)
            points.append((size, (h - f * g) / np.sqrt(f * (1 - f) * g * (1 - g))))
    assert_allclose(
        np.transpose([np.abs(analysis.chi_plot.distance), analysis.chi_plot.chi]), points
    )

    levels, plot = (
        np.array([np.sum((x < a) & (y < b)) / 24 for a, b in zip(x, y, strict=True)]),
        analysis.k_plot,
    )
    assert_allclose(plot.empirical, [np.mean(levels <= level) for level in plot.level])
    theta = analysis.chosen.theta
    assert_allclose(plot.fitted, plot.level + (plot.level - plot.level ** (theta + 1)) / theta)

    x, y = np.round(x / 200), np.round(y / 60)
    expected = stats.kendalltau(x, y, method="asymptotic").pvalue
    assert of_values(x, y, only("frank")).dependence.kendall_p_value == pytest.approx(expected)


def test_dry_years_of_a_flood_are_left_out_of_the_copula():
    x, y = floods("gumbel", 2, 50, seed=3)
    wet = of_values(x[10:], y[10:], only("gumbel"))
    x[:9] = y[:10] = 0
    margins = DryYears(0.18, PEAK), DryYears(0.2, VOLUME)
    dry = of_values(x, y, only("gumbel", return_periods_yr=(1.1, 10)), margins, same_flood=True)
    assert (dry.n, dry.chosen.theta, dry.model.wet_share) == (
        40,
        wet.chosen.theta,
        pytest.approx(0.82),
    )
    assert_allclose(dry.events.and_yr[10:], wet.events.and_yr / 0.82)
    assert {"joint_dry_years", "half_dry_flood", "no_isoline"} == set(codes(dry))


def test_dry_years_of_two_stations_are_censored():
    margins = DryYears(0.35, PEAK), DryYears(0.55, VOLUME)
    model = JointModel(*margins, copula("gumbel", 2))
    fits = [
        of_values(*model.sample(300, seed), only("gumbel"), margins).chosen for seed in range(25)
    ]
    thetas = [fit.theta for fit in fits]
    assert np.mean(thetas) == pytest.approx(2, abs=0.08)
    assert np.mean([fit.standard_error for fit in fits]) == pytest.approx(np.std(thetas), rel=0.35)
    whole = of_values(*model.sample(60, 1), JointOptions(replicates=40), margins)
    assert whole.n == 60 and whole.model.wet_share == 1 and whole.chosen.p_value > 0.05


def test_coincidence_counts_the_years_with_both_dates():
    x, y = floods("gumbel", 2, 20, seed=4)
    first = np.datetime64("1990-09-01") + np.arange(20) * 365
    second = first + np.array([0, 3, -3, 4, *[60] * 16])
    second[-2:] = np.datetime64("NaT")
    analysis = of_values(x, y, only("gumbel"), x_dates=first, y_dates=second)
    assert (analysis.coincidence.coincident_years, analysis.coincidence.dated_years) == (3, 18)
    assert "maxima_not_simultaneous" in codes(analysis)


def test_the_repeated_flood_at_don_martin_is_pointed_out():
    notices = at_station("Don Martín", only("gumbel"), same_flood=True).notices
    assert [notice.message.values for notice in notices] == [{"years": "1948, 1953"}]


def test_refusals_name_their_cause():
    x, y = floods("gumbel", 2, 20, seed=5)
    dry = DryYears(0.6, PEAK), VOLUME
    for call, code, words in [
        (lambda: of_values(x[:9], y[:9]), "too_few_common_years", "9, and it needs 10"),
        (lambda: of_values([], []), "too_few_common_years", "0, and it needs 10"),
        (
            lambda: of_values(x * (np.arange(20) < 8), y, QUICK, dry),
            "too_few_common_years",
            "8 of 20",
        ),
        (
            lambda: of_values(x, y * 0 + 5, names=("A", "B")),
            "constant_series",
            "B is constant, at 5",
        ),
        (lambda: of_values(x, 2 * x), "perfect_dependence", "perfect dependence"),
        (lambda: of_values(x, y[1:]), "invalid_record", "same length"),
        (lambda: analyse_joint([1] * 20, x, y, PEAK, VOLUME), "invalid_record", "more than once"),
    ]:
        with pytest.raises(AnalysisError, match=words) as refusal:
            call()
        assert refusal.value.code == code


@pytest.mark.parametrize(
    "setting",
    [
        {"criterion": "aicc"},
        {"method": "moments"},
        {"families": ()},
        {"families": ("normal",)},
        {"theta": 2},
        {"family": "joe", "theta": 0.5},
        {"family": "joe", "degrees_of_freedom": 4},
        {"grid_order": 1},
        {"replicates": -1},
        {"return_periods_yr": (1,)},
        {"criterion": "p_value", "replicates": 0},
    ],
)
def test_bad_options_are_refused(setting):
    with pytest.raises(AnalysisError):
        JointOptions(**setting)


def test_common_years_aligns_records_in_any_order():
    years, (first, second) = common_years([1993, 1990, 1991], [1991, 1992, 1993])
    assert (years.tolist(), first.tolist(), second.tolist()) == ([1991, 1993], [2, 0], [0, 2])


def test_a_family_whose_likelihood_has_no_maximum_is_skipped():
    x, y = np.arange(11) * 100.0 + 700, np.array([1, 2, 3, 5, 4, 6, 7, 8, 9, 10, 11]) * 30.0
    analysis = of_values(x, y)
    reasons = {skipped.family: str(skipped.reason) for skipped in analysis.skipped}
    assert "no best fit" in reasons["student"] and analysis.chosen.kendall_tau > 0.9
