import itertools

import numpy as np
import pytest
from scipy import stats

from crecida.verification.checks import data
from crecida_analysis.messages import AnalysisError
from crecida_analysis.screening import screen

YEARS = np.arange(1961, 2011)


def floods(seed, n=50):
    return np.random.default_rng(seed).lognormal(6, 0.5, n)


def codes(result, severity=None):
    return [notice.code for notice in result.notices if severity in (None, notice.severity)]


def test_mann_kendall_and_sen_match_scipy_with_ties_and_gaps():
    years = np.delete(YEARS, [3, 4, 5, 20, 41])
    values = np.round(floods(1, 45) + 5 * (years - 1961), -2)
    result = screen(years[::-1], values[::-1])
    sen = stats.theilslopes(values, years, method="joint")
    assert [result.sen_slope_per_yr, result.sen_slope_low, result.sen_slope_high] == pytest.approx(
        [sen.slope, sen.low_slope, sen.high_slope]
    )
    assert result.sen_intercept == pytest.approx(sen.intercept)
    # SciPy has the same variance under ties, but no continuity correction.
    score = sum(np.sign(later - earlier) for earlier, later in itertools.combinations(values, 2))
    z = stats.norm.isf(stats.kendalltau(years, values, method="asymptotic").pvalue / 2)
    assert result.test("mann_kendall").statistic == pytest.approx(z * (score - 1) / score)
    assert result.missing_years == (1964, 1965, 1966, 1981, 2002)


def test_wald_wolfowitz_has_the_permutation_moments_across_a_gap():
    years, values = np.array([1, 2, 3, 4, 8, 9, 10, 11, 12]), floods(2, 9)
    links = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7), (7, 8), (8, 0)]
    orders = (stats.rankdata(values) - 5)[np.array(list(itertools.permutations(range(9))))]
    sums = sum(orders[:, one] * orders[:, other] for one, other in links)
    expected = (sums[0] - sums.mean()) / sums.std()
    assert screen(years, values).test("wald_wolfowitz_ranks").statistic == pytest.approx(expected)


def test_pettitt_finds_the_first_year_of_the_new_regime():
    values = np.append(floods(3, 30) + 5000, floods(4, 20))
    result = screen(YEARS, values)
    assert result.change_year == 1991
    assert result.test("pettitt").statistic == 30 * 20
    assert result.test("pettitt").p_value == pytest.approx(2 * np.exp(-6 * 600**2 / 127_500))
    assert "change_point" in codes(result, "warning")


def test_grubbs_beck_matches_the_ten_percent_value_of_bulletin_17b():
    rest = stats.norm.ppf((np.arange(49) + 0.5) / 49)
    tops = np.linspace(2.5, 3.5, 21)
    tests = [screen(YEARS, np.exp(np.append(rest, top))).test("grubbs_beck_high") for top in tops]
    at_critical = np.interp(2.768, [t.statistic for t in tests], [t.p_value for t in tests])
    assert at_critical == pytest.approx(0.10, abs=0.005)


def test_outliers_are_named_and_dry_years_are_not_among_them():
    values = floods(5)
    values[[7, 8, 9]] = 20_000, 0, 0
    result = screen(YEARS, values)
    assert (result.high_outlier_years, result.low_outlier_years) == ((1968,), ())
    assert codes(result, "warning") == ["high_outlier"]


def test_a_stuck_value_and_a_copied_stretch_are_found():
    rain = data("tunjuelo_annual_max_intensity.csv")
    stuck = rain[(rain.station == "Bosa Barreno") & (rain.duration_min == 30)]
    assert "repeated_values" in codes(screen(stuck.year, stuck.intensity_mm_h))
    values = floods(6).round()
    values[30:34] = values[10:14]
    (notice,) = [n for n in screen(YEARS, values).notices if n.code == "repeated_stretch"]
    assert notice.severity == "warning"
    assert notice.message.values == {"length": 4, "first_year": 1971, "second_year": 1991}


@pytest.mark.parametrize(
    "record",
    [
        lambda seed: floods(seed).round(1),
        lambda seed: np.round(floods(seed) / 8),
        lambda seed: np.round(floods(seed), -1) * 0.028316846592,
        lambda seed: np.round(floods(seed) ** 3 / 1e5 + 1, 1),
    ],
    ids=["fine", "coarse", "converted", "heavy"],
)
def test_sound_stations_rarely_warn_and_rank_under_a_real_trend(record):
    results = [screen(YEARS, record(seed)) for seed in range(300)]
    assert sum(bool(codes(result, "warning")) for result in results) <= 6
    assert sum("repeated_values" in codes(result) for result in results) <= 24
    assert 5 <= sum(result.trend_significant for result in results) <= 27
    real = screen(YEARS, floods(0) * 1.04 ** (YEARS - 1961)).notices[0]
    assert real.severity == "warning"
    assert real.priority > max(n.priority for result in results for n in result.notices)


def test_units_and_nan_gaps_do_not_matter():
    values = floods(7)
    with_gaps = np.where(YEARS % 9 == 0, np.nan, values) * 1e6
    one, other = screen(YEARS, with_gaps), screen(YEARS[YEARS % 9 > 0], values[YEARS % 9 > 0])
    assert [t.p_value for t in one.tests] == pytest.approx([t.p_value for t in other.tests])


@pytest.mark.parametrize("values", [[], [3, 1, 2], [5.0] * 30])
def test_short_and_constant_records_get_no_tests(values):
    assert screen(np.arange(len(values)), values).tests == ()


@pytest.mark.parametrize("values", [[0] * 19 + [4], [2] * 19 + [4], [-3, 1, 0, 2] * 5, [1, 2] * 10])
def test_degenerate_records_give_proper_p_values(values):
    tests = screen(np.arange(20), values).tests
    assert tests
    assert all(0 <= test.p_value <= 1 and np.isfinite(test.statistic) for test in tests)


def test_a_year_given_twice_is_refused():
    with pytest.raises(AnalysisError, match="each year once"):
        screen([2000, 2000], [1, 2])


@pytest.mark.parametrize("years", [np.arange(10) + 0.5, np.arange(10).reshape(2, 5)])
def test_years_that_are_not_a_list_of_whole_numbers_are_refused(years):
    with pytest.raises(AnalysisError, match="year"):
        screen(years, years + 1)


def test_a_shift_that_fails_three_tests_is_one_warning():
    result = screen(YEARS, np.append(floods(3, 30) + 5000, floods(4, 20)))
    shifted = ("mann_kendall", "pettitt", "wald_wolfowitz_ranks")
    assert all(result.test(name).p_value < 0.001 for name in shifted)
    assert codes(result, "warning") == ["change_point"]
    assert {"trend", "serial_dependence"} <= set(codes(result, "info"))


@pytest.mark.parametrize(
    ("others", "severity"), [([400], "warning"), ([0, 0], "warning"), ([20], "info")]
)
def test_a_low_value_is_suspect_unless_the_river_nearly_dries_up_again(others, severity):
    values = np.concatenate([[0.4], others, floods(5, 49 - len(others))])
    assert "low_outlier" in codes(screen(YEARS, values), severity)
