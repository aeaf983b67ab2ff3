"""Unbiased moments and L-moments of samples held as rising rows, padded with NaN."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.kernels import kernel
from crecida_analysis.messages import AnalysisError, Message


@dataclass(frozen=True)
class LMoments(HasTables):
    """`l1` is the mean and `l2` the L-scale; `t3` and `t4` are the L-skewness and L-kurtosis."""

    l1: float
    l2: float
    t3: float
    t4: float


def sample_l_moments(values: ArrayLike) -> LMoments:
    """Unbiased L-moments of `values`, in their unit. Raises `AnalysisError` (`invalid_record`)
    unless there are four or more, all finite and not all equal."""
    ordered = np.sort(np.asarray(values, dtype=np.float64).ravel())
    if len(ordered) < 4 or not np.isfinite(ordered).all() or ordered[0] == ordered[-1]:
        raise AnalysisError(
            "invalid_record",
            Message("L-moments need at least four finite values that are not all equal."),
        )
    return LMoments(*l_moments_between(ordered, np.int64(0), len(ordered)))


@kernel
def length_of(row: Floats) -> int:
    n = len(row)
    while n > 0 and math.isnan(row[n - 1]):
        n -= 1
    return n


@kernel
def l_moments_between(
    ordered: Floats, start: np.int64 | int, stop: int
) -> tuple[float, float, float, float]:
    """l1, l2, t3 and t4 of ordered[start:stop]. Hosking and Wallis (1997), section 2.7."""
    n = float(stop - start)
    origin = ordered[start]  # so that a large mean costs no precision
    b0 = b1 = b2 = b3 = 0.0
    for index in range(start, stop):
        rank, x = float(index - start), ordered[index] - origin
        b0 += x
        b1 += x * rank
        b2 += x * rank * (rank - 1.0)
        b3 += x * rank * (rank - 1.0) * (rank - 2.0)
    b0 /= n
    b1 /= n * (n - 1.0)
    b2 /= n * (n - 1.0) * (n - 2.0)
    b3 /= n * (n - 1.0) * (n - 2.0) * (n - 3.0)
    l2 = 2.0 * b1 - b0
    l3 = 6.0 * b2 - 6.0 * b1 + b0
    l4 = 20.0 * b3 - 30.0 * b2 + 12.0 * b1 - b0
    return origin + b0, l2, l3 / l2, l4 / l2


@kernel
def l_moments_by_row(ordered: Floats, results: Floats) -> None:
    """Writes l1, l2 and t3 of each sample to the three rows of `results`."""
    for row in range(len(ordered)):
        l1, l2, t3, _ = l_moments_between(ordered[row], np.int64(0), length_of(ordered[row]))
        results[0, row], results[1, row], results[2, row] = l1, l2, t3


@kernel
def moments_by_row(ordered: Floats, results: Floats) -> None:
    """Likewise the mean, standard deviation and skew."""
    for row in range(len(ordered)):
        n = length_of(ordered[row])
        mean = second = third = 0.0
        for index in range(n):
            mean += ordered[row, index]
        mean /= n
        for index in range(n):
            departure = ordered[row, index] - mean
            second += departure * departure
            third += departure * departure * departure
        deviation = math.sqrt(second / (n - 1.0))
        results[0, row], results[1, row] = mean, deviation
        results[2, row] = n * third / ((n - 1.0) * (n - 2.0) * deviation * deviation * deviation)
