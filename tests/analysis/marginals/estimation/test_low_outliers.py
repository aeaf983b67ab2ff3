import numpy as np
import pytest
from scipy import stats

from crecida_analysis.marginals.estimation.low_outliers import (
    low_outlier_threshold,
    multiple_grubbs_beck,
)
from crecida_analysis.messages import AnalysisError

REGULAR = 10 ** (3 + 0.25 * stats.norm.ppf((np.arange(40) + 0.5) / 40))


def test_p_value_matches_peakfq():
    # USGS 08066300 in the manual of the package MGBT: the smallest of 51 peaks has the statistic
    # −3.78198, for which PeakFQ 7.1 reports 0.0123.
    above = stats.zscore(stats.norm.ppf((np.arange(50) + 0.5) / 50), ddof=1)
    result = multiple_grubbs_beck(10 ** np.append(-3.78198, above))
    assert result.p_values[0] == pytest.approx(0.0123, abs=5e-5)
    assert result.count == 1


def test_p_values_are_uniform_on_lognormal_records():
    records = np.random.default_rng(1).lognormal(size=(300, 24))
    p_values = np.array([multiple_grubbs_beck(record).p_values for record in records])
    for rank in (0, 4, 11):
        assert stats.kstest(p_values[:, rank], "uniform").pvalue > 0.01


@pytest.mark.parametrize("unit", [1e-9, 1, 1e6])
def test_a_cluster_of_low_years_does_not_mask_itself(unit):
    result = multiple_grubbs_beck(unit * np.append(REGULAR[8:], [0, 0, 9, 10, 11, 12, 13, 14]))
    assert (result.count, result.zeros, result.threshold) == (8, 2, unit * REGULAR[8])


@pytest.mark.parametrize("values", [REGULAR, [7.0] * 20, [3, 900, 1000]])
def test_sound_constant_and_tiny_records_have_none(values):
    assert multiple_grubbs_beck(values).count == 0
    assert low_outlier_threshold(values) == 0


def test_zeros_past_the_median_are_all_low_outliers():
    result = multiple_grubbs_beck([0] * 14 + [5, 8, 13, 21, 34, 55])
    assert (result.count, result.threshold) == (14, 5)


@pytest.mark.parametrize("n", [10, 11, 35, 120])
def test_critical_values_agree_with_p_values(n):
    records = 10 ** stats.pearson3.rvs(-0.8, size=(25, n), random_state=n)
    thresholds = [multiple_grubbs_beck(record).threshold for record in records]
    assert [low_outlier_threshold(record) for record in records] == thresholds
    assert any(thresholds)


@pytest.mark.parametrize("values", [[], [0, 0, 0], [-1, 2, 3], [1, np.nan, 3]])
def test_refusals(values):
    with pytest.raises(AnalysisError):
        multiple_grubbs_beck(values)
