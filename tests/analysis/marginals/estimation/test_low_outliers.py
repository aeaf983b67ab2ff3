import numpy as np
import pytest
from scipy import stats

from crecida_analysis.marginals.estimation.low_outliers import (
    _critical_values,
    _NullDistribution,
    _statistics,
    low_outlier_threshold,
)
from crecida_analysis.messages import AnalysisError

REGULAR = 10 ** (3 + 0.25 * stats.norm.ppf((np.arange(40) + 0.5) / 40))


def p_values_of(peaks):
    return _NullDistribution(len(peaks)).p_values(_statistics(np.sort(peaks)))


def test_p_value_matches_peakfq():
    # USGS 08066300 in the manual of the package MGBT: the smallest of 51 peaks has the statistic
    # −3.78198, for which PeakFQ 7.1 reports 0.0123.
    above = stats.zscore(stats.norm.ppf((np.arange(50) + 0.5) / 50), ddof=1)
    peaks = 10 ** np.append(-3.78198, above)
    assert p_values_of(peaks)[0] == pytest.approx(0.0123, abs=5e-5)
    assert np.sum(peaks < low_outlier_threshold(peaks)) == 1


def test_p_values_are_uniform_on_lognormal_records():
    records = np.random.default_rng(1).lognormal(size=(300, 24))
    p_values = np.array([p_values_of(record) for record in records])
    for rank in (0, 4, 11):
        assert stats.kstest(p_values[:, rank], "uniform").pvalue > 0.01


@pytest.mark.parametrize("unit", [1e-9, 1, 1e6])
def test_a_cluster_of_low_years_does_not_mask_itself(unit):
    peaks = unit * np.append(REGULAR[8:], [0, 0, 9, 10, 11, 12, 13, 14])
    assert low_outlier_threshold(peaks) == unit * REGULAR[8]


@pytest.mark.parametrize("values", [REGULAR, [7.0] * 20, [3, 900, 1000]])
def test_sound_constant_and_tiny_records_have_none(values):
    assert low_outlier_threshold(values) == 0


def test_zeros_past_the_median_are_all_low_outliers():
    assert low_outlier_threshold([0] * 14 + [5, 8, 13, 21, 34, 55]) == 5


@pytest.mark.parametrize("n", [10, 11, 35, 120])
def test_critical_values_agree_with_p_values(n):
    for critical, level in zip(_critical_values(n), (0.005, 0.10), strict=True):  # Bulletin 17C
        assert _NullDistribution(n).p_values(critical) == pytest.approx(level, rel=1e-4)


@pytest.mark.parametrize("values", [[], [0, 0, 0], [-1, 2, 3], [1, np.nan, 3]])
def test_refusals(values):
    with pytest.raises(AnalysisError):
        low_outlier_threshold(values)
