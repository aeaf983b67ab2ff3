"""The Kolmogorov–Smirnov, Anderson–Darling and χ² statistics of many samples at once."""

import numpy as np

from crecida_analysis.arrays import Floats

FIT_TESTS = ("kolmogorov_smirnov", "anderson_darling", "chi_square")


def class_count(n: int) -> int:
    """Of equal probability: 2·n^0.4, but with five values expected in each, and three at least."""
    return max(3, min(round(2 * n**0.4), n // 5))


def fit_statistics(below: Floats) -> Floats:
    """A column for each of `FIT_TESTS`, from rising rows of fitted probabilities of not exceeding.

    A² is infinite where a value lies at or beyond a bound of its fit.
    """
    rows, n = below.shape
    distance = np.abs(below - (np.arange(n) + 0.5) / n).max(axis=1) + 0.5 / n
    with np.errstate(divide="ignore"):
        logs = np.log(below * (1 - below[:, ::-1]))
    anderson_darling = -n - (logs * np.arange(1, 2 * n, 2)).sum(axis=1) / n
    classes = class_count(n)
    # Without the allowance, rounding would decide the class of a value that is on a boundary.
    places = np.minimum((below * classes + 1e-9).astype(np.int64), classes - 1)
    places += classes * np.arange(rows)[:, None]
    counts = np.bincount(places.ravel(), minlength=rows * classes).reshape(rows, classes)
    chi_square = (counts**2).sum(axis=1) * classes / n - n
    return np.column_stack([distance, anderson_darling, chi_square])
