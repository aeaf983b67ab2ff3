"""A fit against its record: the tests of fit, the ranked record, L-moment ratios and the risk."""

import math

import numpy as np
import pytest
from scipy import stats

from crecida_analysis.marginals import (
    FAMILIES,
    Flood,
    FrequencyOptions,
    Gamma,
    GeneralizedPareto,
    Gev,
    Gumbel,
    LogPearson3,
    Pearson3,
    Record,
    Threshold,
    analyse_frequency,
    compare_l_moments,
    goodness_of_fit,
    life_risk,
    period_for_risk,
    ranked_record,
    with_pooled,
)
from crecida_analysis.messages import AnalysisError
from crecida_analysis.trends import analyse_trends, trend_curves
from crecida_analysis.trends.pinned import analyse_pinned_trend
from tests.service.reports.examples import column, published

GUMBEL = Gumbel(100, 30)


def analysed(values, family, method=None, floods=(), thresholds=(), **more):
    record = Record(1950 + np.arange(len(values)), values, floods, thresholds)
    options = FrequencyOptions(
        replicates=0, families=(family,), family=family, method=method, **more
    )
    return analyse_frequency(record, options)


def drawn(distribution, n=40, seed=0):
    return distribution.isf(np.random.default_rng(seed).random(n))


def p_values(analysis, **options):
    return [test.p_value for test in goodness_of_fit(analysis, **options).tests]


def test_pinned_parameters_give_scipys_statistics_and_kolmogorovs_exact_p_value():
    values, known = drawn(Gumbel(106, 30), 50), stats.gumbel_r(100, 30)
    analysis = analysed(values, "gumbel", parameters=GUMBEL.parameters)
    ks, _, chi = goodness_of_fit(analysis, replicates=19_999).tests
    exact = stats.kstest(values, known.cdf)
    assert ks.statistic == pytest.approx(exact.statistic)
    assert abs(ks.p_value - exact.pvalue) < 3 * ks.p_value_error < 0.06
    counts, _ = np.histogram(known.cdf(values), np.linspace(0, 1, 11))
    assert chi.statistic == pytest.approx(stats.chisquare(counts).statistic)
    assert chi.p_value == pytest.approx(stats.chisquare(counts).pvalue, abs=0.05)


@pytest.mark.parametrize(("at", "name"), [(0, "ks"), (1, "ad")])
def test_estimated_parameters_give_the_p_value_of_scipys_bootstrap(at, name):
    # Lilliefors' test: SciPy too fits the normal with the unbiased variance.
    values = drawn(GUMBEL, 40, seed=3)
    theirs = stats.goodness_of_fit(stats.norm, values, statistic=name, random_state=1)
    ours = goodness_of_fit(analysed(values, "normal", "moments"), replicates=9999).tests[at]
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.p_value == pytest.approx(theirs.pvalue, rel=0.15, abs=0.005)
    known = stats.kstest(values, stats.norm(values.mean(), values.std(ddof=1)).cdf)
    assert ours.p_value < known.pvalue - 0.1


def test_stephens_five_percent_point_of_the_gumbel_has_that_p_value():
    # Stephens (1977), as scipy.stats.anderson tabulates it: A²·(1 + 0.2/√n) = 0.757.
    def distance(seed):
        fit = analysed(drawn(GUMBEL, 50, seed), "gumbel", "maximum_likelihood")
        return abs(fit.chosen.criteria.anderson_darling * (1 + 0.2 / 50**0.5) - 0.757), seed, fit

    gap, _, analysis = min(map(distance, range(200)))
    assert gap < 0.02
    assert p_values(analysis, replicates=9999)[1] == pytest.approx(0.05, abs=0.012)


@pytest.mark.parametrize(
    ("truth", "method"),
    [
        (GUMBEL, "moments"),
        (Gamma.from_moments(100, 70), "l_moments"),
        (Pearson3(100, 10, -0.6), "moments"),
        (LogPearson3(2, 0.3, 0.4), "l_moments"),
        (GeneralizedPareto(50, 40, 0.1), "l_moments"),  # often excludes a value
    ],
)
def test_the_true_family_is_rejected_one_time_in_twenty(truth, method):
    fits = (analysed(drawn(truth, seed=seed), truth.family, method) for seed in range(250))
    found = np.array([p_values(fit) for fit in fits], dtype=float)
    for tested in found.T:
        tested = tested[~np.isnan(tested)]
        assert 0.01 <= np.mean(tested < 0.05) <= 0.085
        assert 0.38 < np.mean(tested <= 0.5) < 0.6


def test_a_wrong_family_is_mostly_rejected():
    records = (drawn(Gev(100, 30, -0.25), 60, seed) for seed in range(40))
    found = np.array([p_values(analysed(values, "normal", "moments")) for values in records])
    assert np.all(np.mean(found < 0.05, axis=0) > [0.8, 0.9, 0.6])


def test_rounding_is_no_misfit():
    records = (np.round(drawn(GUMBEL, 80, seed) / 25) * 25 for seed in range(60))
    found = np.array([p_values(analysed(values, "gumbel", "moments")) for values in records])
    assert np.mean(found < 0.05) < 0.06


def test_the_unit_and_dry_years_change_nothing():
    values = np.round(drawn(GUMBEL))
    plain = goodness_of_fit(analysed(values, "gev", "l_moments"), seed=1)
    dry = goodness_of_fit(analysed(np.append(values * 35.31, [0, 0]), "gev", "l_moments"), seed=1)
    assert dry.n == 40
    for ours, theirs in zip(dry.tests, plain.tests, strict=True):
        assert (ours.statistic, ours.p_value) == pytest.approx((theirs.statistic, theirs.p_value))


def test_history_that_contradicts_the_gauge_is_rejected():
    values, span = drawn(GUMBEL, 50), (Threshold(1850, 1949, 250),)
    floods = tuple(Flood(1850 + 3 * at, 400 + 30 * at, 400 + 30 * at) for at in range(25))
    assert max(p_values(analysed(values, "gumbel", None, floods, span))) < 0.05
    assert min(p_values(analysed(values, "gumbel", None, (Flood(1900, 270, 270),), span))) > 0.05


def test_what_cannot_be_tested_has_a_reason_and_no_p_value():
    values, years = drawn(GUMBEL), np.arange(1950, 1990)
    gap = Record(np.delete(years, 9), np.delete(values, 9), (Flood(1959, 200, math.inf),))
    trending = FrequencyOptions(replicates=0, family="log_pearson3")
    cases = {
        "within bounds": analyse_frequency(gap, FrequencyOptions(replicates=0)),
        "low outliers": analysed(np.append(values, 1), "log_pearson3", "expected_moments"),
        "trend": analyse_pinned_trend(Record(years, values), trending, 2030, False, 0),
        "need 8": analysed(values[:5], "gumbel", parameters=GUMBEL.parameters),
    }
    for words, analysis in cases.items():
        for test in goodness_of_fit(analysis).tests:
            assert (test.statistic, test.p_value) == (None, None)
            assert words in str(test.reason)
    with pytest.raises(AnalysisError, match="replicates"):
        goodness_of_fit(cases["trend"], replicates=10)


def test_a_value_beyond_the_fits_bound():
    analysis = analysed(drawn(GUMBEL), "gev", parameters=Gev(100, 30, 0.9).parameters)
    ks, anderson_darling, _ = goodness_of_fit(analysis).tests
    assert (ks.p_value is None, anderson_darling.p_value) == (False, None)
    assert ranked_record(analysis)[0].single_fit_period_yr == math.inf


def test_every_candidate_can_be_tested():
    peaks = column(published("huites_floods"), "peak_m3s")
    analysis = analyse_frequency(
        Record(np.arange(1941, 1993), peaks), FrequencyOptions(replicates=0)
    )
    found = {}
    for fit in analysis.candidates:
        test = goodness_of_fit(analysis, fit).test("kolmogorov_smirnov")
        assert (test.p_value is None) == (fit.distribution is None)
        found[fit.family, fit.method] = test.p_value
    assert {family for family, _ in found} == set(FAMILIES)
    # The thesis finds two populations there.
    assert found["gumbel", "moments"] < 0.05 < found["double_gumbel", "least_squares"]


def test_the_ranked_record_has_the_periods_of_fuentes_palacios_annex_b():
    peaks = column(published("plotting_position_example_peaks"), "peak_m3s")
    analysis = with_pooled(analysed(peaks, "gumbel", "moments"))
    floods = ranked_record(analysis)
    assert [flood.value for flood in floods] == sorted(peaks, reverse=True)
    assert [floods[at].empirical_period_yr for at in (0, -1)] == pytest.approx([11.0, 1.1])
    fit = stats.gumbel_r(*analysis.distribution.parameters.values())
    assert floods[0].single_fit_period_yr == pytest.approx(1 / fit.sf(peaks.max()))
    back = analysis.pooled.distribution.isf(1 / floods[0].pooled_period_yr)
    assert back == pytest.approx(peaks.max())


def test_the_l_moment_ratios_of_don_martin():
    # Campos-Aranda (2022), Table 2. A fit by L-moments matches the first three.
    peaks = column(published("don_martin_floods"), "peak_m3s")
    ratios = compare_l_moments(analysed(peaks, "gev", "l_moments"))
    sample, logs, fit = ratios.sample, ratios.logarithms, ratios.fitted
    assert (sample.l_skewness, sample.l_kurtosis) == pytest.approx((0.55039, 0.41275), abs=2e-5)
    assert (logs.l_skewness, logs.l_kurtosis) == pytest.approx((0.05374, 0.10787), abs=2e-5)
    expected = (peaks.mean(), sample.l_cv, 0.55039)
    assert (fit.l1, fit.l_cv, fit.l_skewness) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("k", [0.5, -0.3, -0.85, -1.0, -2.0])
def test_the_ratios_of_a_pareto_have_their_closed_form(k):
    parameters = GeneralizedPareto(10, 40, k).parameters
    fit = compare_l_moments(analysed(drawn(GUMBEL), "generalized_pareto", parameters=parameters))
    if k <= -1:
        assert fit.fitted is None
        return
    mean, t3 = 10 + 40 / (1 + k), (1 - k) / (3 + k)
    expected = (mean, 40 / ((1 + k) * (2 + k)) / mean, t3, t3 * (2 - k) / (4 + k))
    assert tuple(vars(fit.fitted).values()) == pytest.approx(expected, rel=1e-5)


def test_trend_curves_grow_as_the_logarithms_regression():
    rows = published("neponset_peaks")
    years, peaks = column(rows, "year").astype(int), column(rows, "peak_m3s")
    options = FrequencyOptions(replicates=0, family="gev")
    plain = analyse_frequency(Record(years, peaks), options)
    assert trend_curves(plain) is None
    curves = trend_curves(plain, analyse_trends(years, peaks, (100,)))
    assert (curves.years[0], curves.years[-1], curves.pinned) == (years[0], years[-1], False)
    slope = stats.linregress(years, np.log(peaks)).slope
    assert np.diff(np.log(curves.values), axis=0) == pytest.approx(slope)
    assert np.mean(peaks > curves.values[years - years[0], 0]) == pytest.approx(0.5, abs=0.08)
    pinned = analyse_pinned_trend(Record(years, peaks), options, 2000, False, 0)
    curves = trend_curves(pinned)
    assert (curves.pinned, curves.model.family) == (True, "gev")
    assert curves.values[2000 - years[0], 2] == pytest.approx(pinned.distribution.isf(0.01))


def test_the_risk_in_a_life_and_its_period():
    assert life_risk(10, 10) == pytest.approx(0.651, abs=5e-4)  # Fuentes-Palacios (2013), 2.5
    assert period_for_risk(0.1, 50) == pytest.approx(1 / (1 - 0.9**0.02))
    for risk, life_yr in [(0, 50), (1, 50), (10, 50), (0.1, 0), (math.nan, 1)]:
        with pytest.raises(AnalysisError):
            period_for_risk(risk, life_yr)
