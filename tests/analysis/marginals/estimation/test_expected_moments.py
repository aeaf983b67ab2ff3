import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from crecida_analysis.marginals.estimation.expected_moments import (
    fit_expected_moments,
    skew_mean_square_error,
)
from crecida_analysis.marginals.estimation.low_outliers import low_outlier_threshold
from crecida_analysis.messages import AnalysisError
from tests.shared import shared_path


def bulletin_case(name):
    folder = shared_path(f"reference/outside/b17c-{name}")
    peaks = pd.read_csv(folder / "peaks.csv").peak_cfs.to_numpy(float)
    return folder, peaks, tomllib.loads((folder / "expected.toml").read_text(encoding="utf-8"))


def moments(fit):
    return [fit.mean, fit.standard_deviation, fit.skew]


def assert_matches(fit, expected):
    logs = expected["log10_moments"]
    assert moments(fit) == pytest.approx(
        [logs["mean"], logs["standard_deviation"], logs["skew"]], abs=logs["absolute_tolerance"]
    )
    if table := expected.get("quantiles"):
        quantiles = 10 ** stats.pearson3.isf(
            table["annual_exceedance_probability"], fit.skew, fit.mean, fit.standard_deviation
        )
        assert quantiles == pytest.approx(table["peak_cfs"], rel=table["relative_tolerance"])


def sample(skew, n, seed):
    return 10 ** stats.pearson3.rvs(skew, 3, 0.3, size=n, random_state=seed)


@pytest.mark.parametrize("name", ["moose-river", "orestimba-creek"])
def test_bulletin_17c_systematic_records(name):
    _, peaks, expected = bulletin_case(name)
    threshold = low_outlier_threshold(peaks)
    assert threshold == expected["low_outliers"].get("threshold_cfs", 0)
    low = peaks[peaks < threshold]
    assert low.size == expected["low_outliers"]["count"]
    assert np.sum(low == 0) == expected["low_outliers"].get("of_which_zero", 0)
    assert_matches(fit_expected_moments(peaks, low_outlier_threshold=threshold), expected)


def test_bulletin_17c_historical_record():
    folder, peaks, expected = bulletin_case("arkansas-river")
    years = pd.read_csv(folder / "censored_years.csv")
    counts = years.last_year - years.first_year + 1
    assert_matches(fit_expected_moments(peaks, years.lower_cfs, years.upper_cfs, counts), expected)


def test_bulletin_17c_weighted_skew():
    _, peaks, expected = bulletin_case("moose-river")
    case = expected["weighted_skew"]
    fit = fit_expected_moments(
        peaks, regional_skew=case["regional_skew"], regional_skew_mse=case["regional_skew_mse"]
    )
    assert [fit.station_skew_mse, fit.skew] == pytest.approx(
        [case["station_skew_mse"], case["weighted_skew"]], abs=case["absolute_tolerance"]
    )


def test_without_censoring_it_is_the_method_of_moments():
    peaks = sample(0.4, 40, 1)
    logs = np.log10(peaks)
    plain = [logs.mean(), logs.std(ddof=1), stats.skew(logs, bias=False)]
    assert moments(fit_expected_moments(peaks)) == pytest.approx(plain, rel=1e-12)
    # Neither a year about which nothing is known nor an interval of no width changes that.
    fit = fit_expected_moments(peaks[1:], [0, peaks[0]], [np.inf, peaks[0]], [50, 1])
    assert moments(fit) == pytest.approx(plain, rel=1e-12)


@pytest.mark.parametrize("fixed_skew", [None, -0.7, -0.004, 0.0, 0.02, 1.1])
def test_the_fit_is_a_fixed_point_by_quadrature(fixed_skew):
    peaks = sample(-0.3, 45, 2)
    lower, upper, counts = [0, 3500, 2500], [3000, 5000, np.inf], np.array([90, 2, 1])
    regional = {} if fixed_skew is None else {"regional_skew": fixed_skew, "regional_skew_mse": 0}
    fit = fit_expected_moments(peaks, lower, upper, counts, **regional)
    fitted = stats.pearson3(fit.skew, fit.mean, fit.standard_deviation)
    bounds = np.log10(np.clip([lower, upper], *10 ** fitted.ppf([1e-13, 1 - 1e-13]))).T

    def moment(power, factor):
        censored = [
            fitted.expect(lambda x: (x - fit.mean) ** power, lb=low, ub=high, conditional=True)
            for low, high in bounds
        ]
        return (factor * ((np.log10(peaks) - fit.mean) ** power).sum() + counts @ censored) / 138

    assert moment(1, 1) == pytest.approx(0, abs=1e-6)
    assert moment(2, 45 / 44) == pytest.approx(fit.standard_deviation**2, rel=1e-5)
    skew = moment(3, 45**2 / (44 * 43)) / fit.standard_deviation**3
    assert fit.skew == pytest.approx(skew if fixed_skew is None else fixed_skew, abs=1e-5)


def test_units_only_shift_the_mean():
    peaks = sample(0.2, 30, 3)
    one, other = (
        fit_expected_moments(
            peaks * unit, [0], [4000 * unit], [100], low_outlier_threshold=500 * unit
        )
        for unit in (1, 1e-6)
    )
    assert moments(other) == pytest.approx([one.mean - 6, one.standard_deviation, one.skew])


def test_the_skew_error_allows_for_censoring_as_simulation_does():
    threshold, skews, stated = 10**3.45, [], []
    for seed in range(400):
        peaks = sample(0.0, 350, seed)
        gauged, remembered = peaks[:100], peaks[100:][peaks[100:] > threshold]
        fit = fit_expected_moments(
            np.append(gauged, remembered), [0], [threshold], [250 - remembered.size]
        )
        skews.append(fit.skew)
        stated.append(fit.station_skew_mse)
    assert np.mean(stated) == pytest.approx(np.mean(np.square(skews)), rel=0.25)
    assert skew_mean_square_error(0, 350) < np.mean(stated) < skew_mean_square_error(0, 100)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"exact": [0, 5, 7, 9]}, "zero_values"),
        ({"exact": [5, 5, 5, 5]}, "too_short"),
        ({"exact": [4, 5, 7, 9], "low_outlier_threshold": 6}, "too_short"),
        ({"exact": [4, 5, np.nan]}, "bad_value"),
        ({"exact": [4, 5, 7], "lower": [9], "upper": [8]}, "bad_interval"),
        ({"exact": [4, 5, 7], "regional_skew": 0.1}, "regional_skew"),
    ],
)
def test_refusals(arguments, code):
    with pytest.raises(AnalysisError) as refusal:
        fit_expected_moments(**arguments)
    assert refusal.value.code == code
