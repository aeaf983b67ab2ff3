"""The expected moments algorithm for log-Pearson III, as in USGS Bulletin 17C.

England and others (2019), Techniques and Methods 4-B5, after Cohn, Lane and Baier (1997). A year
known only within bounds counts with the moments that the current fit expects of that interval;
the fit is repeated until it no longer moves.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats
from crecida_analysis.kernels import kernel, special_function
from crecida_analysis.messages import AnalysisError, Message

_gamma_below = special_function("gammainc", 2)
_gamma_above = special_function("gammaincc", 2)

_MAX_ITERATIONS = 20_000
_TOLERANCE = 1e-9
_MIN_EXACT = 3
# Below this the gamma shape passes 40,000, and Wilson and Hilferty's cube root is good to 1e-6.
_NEARLY_NORMAL_SKEW = 0.01


@dataclass(frozen=True)
class ExpectedMoments:
    """Moments of the base-10 logarithms. `skew` is the weighted one if there is a regional skew."""

    mean: float
    standard_deviation: float
    skew: float
    station_skew_mse: float


def fit_expected_moments(
    exact: ArrayLike,
    lower: ArrayLike = (),
    upper: ArrayLike = (),
    counts: ArrayLike | None = None,
    *,
    low_outlier_threshold: float = 0.0,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
) -> ExpectedMoments:
    """Fit to exact peaks and to `counts[i]` years whose peak lay from `lower[i]` to `upper[i]`.

    A lower bound of 0 or an upper bound of infinity leaves that side open. Whatever lies under
    `low_outlier_threshold` is only known to lie under it. A regional skew is weighted with the
    station's in inverse proportion to their mean square errors, and the mean and deviation are
    then fitted again under the weighted skew.
    """
    peaks, low, high = (np.asarray(given, dtype=float).ravel() for given in (exact, lower, upper))
    years = np.ones(low.size) if counts is None else np.asarray(counts, dtype=float).ravel()
    _check(peaks, low, high, years)
    _check_regional(regional_skew, regional_skew_mse)

    low, high = np.append(peaks, low), np.append(peaks, high)
    years = np.append(np.ones(peaks.size), years)
    low = np.where(low < low_outlier_threshold, 0.0, low)
    high = np.maximum(high, low_outlier_threshold)
    known = low == high
    _check_known(np.repeat(low[known], years[known].astype(np.int64)))
    with np.errstate(divide="ignore"):
        record = np.log10(low), np.log10(high), years

    moments = np.empty(3)
    iterations = _iterate(*record, math.nan, moments, np.empty(4))
    if iterations:
        station_skew, station_mse = float(moments[2]), _station_skew_mse(*record, moments)
        if regional_skew is not None and regional_skew_mse is not None:
            weight = station_mse / (station_mse + regional_skew_mse)
            skew = station_skew + weight * (regional_skew - station_skew)
            iterations = _iterate(*record, skew, moments, np.empty(4))
    if not iterations:
        raise AnalysisError(
            "no_convergence",
            Message(
                "The expected moments did not settle. Check the thresholds and intervals, or set a"
                " lower low-outlier threshold."
            ),
        )
    mean, deviation, skew = moments.tolist()
    return ExpectedMoments(mean, deviation, skew, station_mse)


def skew_mean_square_error(skew: float, record_years: float) -> float:
    """Of the station skew of a complete record: the approximation of Bulletin 17B."""
    size = abs(skew)
    intercept = -0.33 + 0.08 * size if size <= 0.9 else -0.52 + 0.30 * size
    slope = 0.94 - 0.26 * size if size <= 1.5 else 0.55
    return float(10 ** (intercept - slope * math.log10(record_years / 10)))


def _check(peaks: Floats, low: Floats, high: Floats, years: Floats) -> None:
    if not np.all((peaks >= 0) & (peaks < math.inf)):
        raise AnalysisError(
            "bad_value", Message("Expected moments need peaks that are finite and not negative.")
        )
    if not (
        low.size == high.size == years.size
        and np.all((low >= 0) & (low <= high) & (low < math.inf))
        and np.all((years >= 0) & (years < math.inf) & (years == np.floor(years)))
    ):
        raise AnalysisError(
            "bad_interval",
            Message(
                "Each interval needs a lower bound of zero or more, an upper bound no smaller,"
                " and a whole number of years."
            ),
        )


def _check_regional(skew: float | None, mean_square_error: float | None) -> None:
    if skew is None and mean_square_error is None:
        return
    if skew is None or mean_square_error is None or not 0 <= mean_square_error < math.inf:
        raise AnalysisError(
            "regional_skew",
            Message("Give the regional skew together with its mean square error, zero or more."),
        )


def _check_known(kept: Floats) -> None:
    if zeros := int(np.count_nonzero(kept == 0)):
        raise AnalysisError(
            "zero_values",
            Message(
                "{zeros} peaks are zero and have no logarithm. Set a low-outlier threshold.",
                zeros=zeros,
            ),
        )
    if kept.size < _MIN_EXACT or kept.min() == kept.max():
        raise AnalysisError(
            "too_short",
            Message(
                "Expected moments need at least {needed} exactly known peaks above the low-outlier"
                " threshold, not all equal; there are {count}.",
                needed=_MIN_EXACT,
                count=kept.size,
            ),
        )


def _station_skew_mse(lower: Floats, upper: Floats, counts: Floats, moments: Floats) -> float:
    mean, deviation, skew = moments.tolist()
    counts = np.where(np.isinf(lower) & np.isinf(upper), 0.0, counts)
    thresholds = np.where((lower == -math.inf) & (counts > 0), upper, -math.inf)
    # A threshold under every exact peak is that of the low outliers, and holds in every year.
    smallest = lower[(lower == upper) & (counts > 0)].min()
    floor = thresholds.max(where=thresholds <= smallest, initial=-math.inf)
    levels, group = np.unique(np.maximum(thresholds, floor), return_inverse=True)
    under_each = np.bincount(group, counts).astype(float)
    years = _equivalent_years((levels - mean) / deviation, under_each, skew)
    return skew_mean_square_error(skew, years)


def _equivalent_years(thresholds: Floats, years: Floats, skew: float) -> float:
    """The length of complete record that would fix the skew as well, to first order.

    `years[i]` years show their peak only above the standardised `thresholds[i]`. The variance is
    the sandwich of the estimating equations for the first three raw moments (Cohn, Lane and
    Stedinger, 2001): hiding the lower tail takes from both its bread and its filling.
    """
    hiding = (thresholds > -math.inf) & (years > 0)
    if not hiding.any():
        return float(years.sum())
    powers = np.empty(7)
    _interval_powers(-math.inf, math.inf, skew, powers)
    complete = _covariance(powers)
    bread, filling = years.sum() * np.eye(3), years.sum() * complete
    for threshold, count in zip(thresholds[hiding], years[hiding], strict=True):
        hidden_years = count * _interval_powers(-math.inf, threshold, skew, powers)
        if hidden_years > 0:
            filling -= hidden_years * _covariance(powers)
            bread -= hidden_years * _sensitivity(threshold, skew, powers)
    gradient = np.array([-3, -1.5 * skew, 1])  # of the skew in the raw moments
    influence = np.linalg.solve(bread.T, gradient)
    return float(gradient @ complete @ gradient / (influence @ filling @ influence))


def _covariance(powers: Floats) -> Floats:
    order = np.arange(1, 4)
    covariance: Floats = powers[order[:, None] + order] - powers[order, None] * powers[order]
    return covariance


def _sensitivity(threshold: float, skew: float, powers: Floats) -> Floats:
    """How the first three moments under a threshold move with the distribution's raw moments."""
    step = 1e-5
    columns, shifted = [], np.empty(4)
    for first, second, third in (np.array([0, 1, skew]) + step * np.eye(3)).tolist():
        deviation = math.sqrt(second - first**2)
        new_skew = (third - 3 * first * second + 2 * first**3) / deviation**3
        _interval_powers(-math.inf, (threshold - first) / deviation, new_skew, shifted)
        one, two, three = (shifted[power] * deviation**power for power in (1, 2, 3))
        columns.append(
            [
                first + one,
                first**2 + 2 * first * one + two,
                first**3 + 3 * first**2 * one + 3 * first * two + three,
            ]
        )
    sensitivity: Floats = (np.array(columns) - powers[1:4]).T / step
    return sensitivity


@kernel
def _iterate(
    lower: Floats, upper: Floats, counts: Floats, fixed_skew: float, moments: Floats, powers: Floats
) -> int:
    """Write the mean, deviation and skew into `moments`; return the iterations, 0 on failure."""
    n = total = centre = squares = cubes = 0.0
    for i in range(counts.size):
        if counts[i] > 0 and lower[i] == upper[i]:
            n += counts[i]
            centre += counts[i] * lower[i]
        if lower[i] > -math.inf or upper[i] < math.inf:
            total += counts[i]
    centre /= n
    for i in range(counts.size):
        if counts[i] > 0 and lower[i] == upper[i]:
            gap = lower[i] - centre
            squares += counts[i] * gap * gap
            cubes += counts[i] * gap * gap * gap
    # The small-sample factors count the exact peaks only, and multiply only their sums.
    variance_factor, skew_factor = n / (n - 1), n * n / ((n - 1) * (n - 2))

    free = math.isnan(fixed_skew)
    mean, deviation, skew = centre, math.sqrt(squares / (n - 1)), 0.0 if free else fixed_skew
    for iteration in range(1, _MAX_ITERATIONS):
        first = second = third = 0.0
        last_low = last_high = math.nan
        for i in range(counts.size):
            low, high = lower[i], upper[i]
            if counts[i] == 0 or low == high or (low == -math.inf and high == math.inf):
                continue
            if low != last_low or high != last_high:
                _interval_powers((low - mean) / deviation, (high - mean) / deviation, skew, powers)
                last_low, last_high = low, high
            first += counts[i] * powers[1] * deviation
            second += counts[i] * powers[2] * deviation * deviation
            third += counts[i] * powers[3] * deviation * deviation * deviation
        shift = (n * (centre - mean) + first) / total
        gap = centre - mean - shift
        third += shift * (3 * shift * first - 3 * second - (total - n) * shift * shift)
        second += shift * ((total - n) * shift - 2 * first)
        second += variance_factor * (squares + n * gap * gap)
        third += skew_factor * (cubes + gap * (3 * squares + n * gap * gap))
        new_deviation = math.sqrt(second / total)
        new_skew = third / (second * new_deviation) if free else skew

        change = (abs(shift) + abs(new_deviation - deviation)) / deviation + abs(new_skew - skew)
        mean, deviation, skew = mean + shift, new_deviation, new_skew
        if change < _TOLERANCE:
            moments[0], moments[1], moments[2] = mean, deviation, skew
            return iteration
        if not math.isfinite(change):
            break
    return 0


@kernel
def _interval_powers(low: float, high: float, skew: float, powers: Floats) -> float:
    """Write E[Yᵏ | low < Y < high] for a standardised Pearson III; return the probability.

    The density f obeys h′ = −y·f with h = (1 + skew·y/2)·f, so each power follows from the two
    before it by parts, with no cancellation as the skew vanishes.
    """
    side = 1.0 if low > 0 else -1.0  # the tail in which the subtraction keeps its digits
    tail_low, edge_low = _tail_and_edge(low, skew, side)
    tail_high, edge_high = _tail_and_edge(high, skew, side)
    probability = side * (tail_low - tail_high)
    powers[0] = 1.0
    if probability < 1e-200 or high - low < 1e-7:
        # Out of the fit's reach, or all but exact: the end nearest the mean stands for the year.
        nearest = low if low > 0 else high
        for k in range(1, powers.size):
            powers[k] = powers[k - 1] * nearest
        return probability
    for k in range(powers.size - 1):
        powers[k + 1] = (edge_low - edge_high) / probability
        if k > 0:
            powers[k + 1] += k * (powers[k - 1] + skew / 2 * powers[k])
        edge_low = edge_low * low if edge_low != 0 else 0.0
        edge_high = edge_high * high if edge_high != 0 else 0.0
    return probability


@kernel
def _tail_and_edge(y: float, skew: float, side: float) -> tuple[float, float]:
    """The probability above y (side 1) or below it (side −1), and (1 + skew·y/2)·density."""
    stretch = skew * y / 2
    if math.isinf(y) or stretch <= -1:
        return (0.0 if y * side > 0 else 1.0), 0.0
    if abs(skew) < _NEARLY_NORMAL_SKEW:
        root = math.expm1(math.log1p(stretch) / 3)
        z = 6 * root / skew + skew / 6 if skew != 0 else y
        density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        return math.erfc(side * z / math.sqrt(2.0)) / 2, (1 + root) * density
    shape = 4 / (skew * skew)
    variate = shape * (1 + stretch)
    tail = _gamma_above(shape, variate) if side * skew > 0 else _gamma_below(shape, variate)
    return tail, abs(skew) / 2 * math.exp(shape * math.log(variate) - variate - math.lgamma(shape))
