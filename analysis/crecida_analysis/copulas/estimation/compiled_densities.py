"""Compiled log pseudo-likelihoods, summed over the years.

Ranks keep clear of 0 and 1, which allows cheaper formulas than the families' own. Each year gives
the smaller and the larger of its two transformed ranks, in `lows` and `highs`.
"""

import math

from crecida_analysis.arrays import Floats
from crecida_analysis.kernels import kernel

_WEAK = 0.01  # only under this θ must 1 − e^−θx keep its relative accuracy


@kernel
def gaussian(theta: float, lows: Floats, highs: Floats) -> float:
    """Of normal scores."""
    variance, total = (1 - theta) * (1 + theta), 0.0
    for year in range(lows.size):
        residual = highs[year] - theta * lows[year]
        total += highs[year] * highs[year] * variance - residual * residual
    return total / (2 * variance) - lows.size * math.log(variance) / 2


@kernel
def student(theta: float, degrees: float, lows: Floats, highs: Floats) -> float:
    """Of Student scores, and without the margins' densities, which do not depend on θ."""
    variance, total = (1 - theta) * (1 + theta), 0.0
    for year in range(lows.size):
        residual = highs[year] - theta * lows[year]
        total += math.log(1 + (lows[year] * lows[year] + residual * residual / variance) / degrees)
    return -(degrees + 2) / 2 * total - lows.size * math.log(4 * math.pi**2 * variance) / 2


@kernel
def frank(theta: float, lows: Floats, highs: Floats) -> float:
    """Of the ranks themselves."""
    size, total = abs(theta), 0.0
    whole = -math.expm1(-size)
    for year in range(lows.size):
        low, high = lows[year], highs[year]
        if theta < 0:
            low, high = min(low, 1 - high), max(low, 1 - high)
        if size < _WEAK:
            below, above = -math.expm1(-size * high), -math.expm1(-size * (1 - high))
        else:
            below, above = 1 - math.exp(-size * high), 1 - math.exp(-size * (1 - high))
        gap = size * (low - high)
        total += gap - 2 * math.log((below + math.exp(gap) * above) / whole)
    return total + lows.size * math.log(size / whole)


@kernel
def plackett(theta: float, lows: Floats, highs: Floats) -> float:
    """Of the ranks themselves."""
    total = 0.0
    for year in range(lows.size):
        u, v = lows[year], highs[year]
        lean = 1 - u - v + theta * (u - v)
        square = lean * lean + 4 * theta * v * (1 - v)
        opposed = u + v - 2 * u * v
        total += math.log(theta * (1 + (theta - 1) * opposed) / (square * math.sqrt(square)))
    return total


@kernel
def clayton(theta: float, lows: Floats, highs: Floats) -> float:
    """Of −ln u."""
    total = 0.0
    for year in range(lows.size):
        low, high = lows[year], highs[year]
        if theta < _WEAK:
            growth = math.log1p(math.exp(-theta * high) * math.expm1(theta * low))
        else:
            growth = math.log(1 + math.exp(theta * (low - high)) - math.exp(-theta * high))
        total += low - theta * (high - low) - (2 + 1 / theta) * growth
    return total + lows.size * math.log1p(theta)


@kernel
def joe(theta: float, lows: Floats, highs: Floats) -> float:
    """Of −ln(1 − u)."""
    total = 0.0
    for year in range(lows.size):
        low, high = lows[year], highs[year]
        larger = math.exp(-theta * low)
        growth = 1 + math.exp(theta * (low - high)) * (1 - larger)
        total += high - theta * (high - low) + (1 / theta - 2) * math.log(growth)
        total += math.log(theta - 1 + larger * growth)
    return total


@kernel
def gumbel(theta: float, lows: Floats, highs: Floats, log_ratios: Floats) -> float:
    """Of −ln u, with ln(low/high)."""
    total = 0.0
    for year in range(lows.size):
        log_growth = math.log(1 + math.exp(theta * log_ratios[year])) / theta
        norm = highs[year] * math.exp(log_growth)
        total += lows[year] + highs[year] - norm + math.log(1 + (theta - 1) / norm)
        total += (theta - 1) * (log_ratios[year] - 2 * log_growth)
    return total


@kernel
def galambos(theta: float, lows: Floats, highs: Floats, log_ratios: Floats) -> float:
    """Of −ln u, with ln(low/high). The factor (low/high)^θ, which may underflow, is taken out."""
    total = 0.0
    for year in range(lows.size):
        power = max(math.exp(theta * log_ratios[year]), 1e-200)
        log_shrinkage = -math.log1p(power) / theta
        deficit = lows[year] * math.exp(log_shrinkage)
        low_slope = -math.expm1((1 + theta) * log_shrinkage) / power
        high_drop = deficit / highs[year] / (1 + power)
        density = low_slope * (1 - high_drop * power)
        density += (1 + theta) * high_drop / (lows[year] * (1 + power))
        total += deficit + theta * log_ratios[year] + math.log(density)
    return total


@kernel
def husler_reiss(theta: float, lows: Floats, highs: Floats, log_ratios: Floats) -> float:
    """Of −ln u, with ln(low/high)."""
    total = 0.0
    for year in range(lows.size):
        lean = theta / 2 * log_ratios[year]
        score = 1 / theta + lean
        high_slope = math.erfc((lean - 1 / theta) / math.sqrt(2)) / 2
        curvature = theta / (2 * highs[year])
        if score > -30:
            low_slope = math.erfc(-score / math.sqrt(2)) / 2
            normal_density = math.exp(-score * score / 2) / math.sqrt(2 * math.pi)
            total += math.log(low_slope * high_slope + curvature * normal_density)
        else:  # both terms underflow, so their ratio comes from Mills's series
            low_slope, step = 0.0, 1 / (score * score)
            mills = (1 - step * (1 - 3 * step * (1 - 5 * step))) / -score
            total += math.log((mills + curvature) / math.sqrt(2 * math.pi)) - score * score / 2
        total += lows[year] * (1 - low_slope) + highs[year] * (1 - high_slope)
    return total
