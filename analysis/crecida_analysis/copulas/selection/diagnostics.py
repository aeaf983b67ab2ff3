"""What a sample says about its own dependence, and whether it can tell two copulas apart."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas.estimation.ranks import (
    RankedPairs,
    checked_pair,
    joint_counts,
    pseudo_observations,
)
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.independence import Independence
from crecida_analysis.copulas.selection.goodness_of_fit import independence_test


@dataclass(frozen=True)
class Dependence:
    """`upper_tail` assumes an extreme-value copula, so it overstates a tail that is not there."""

    kendall_tau: float
    spearman_rho: float
    pearson: float
    upper_tail: float
    kendall_p_value: float
    independence_statistic: float
    independence_p_value: float | None


@dataclass(frozen=True, eq=False)
class ChiPlot:
    """Fisher and Switzer's (2001) χ against λ. Under independence 95% of χ lie within ±`limit`."""

    distance: Floats
    chi: Floats
    limit: float


@dataclass(frozen=True, eq=False)
class KPlot:
    """The Kendall function at the sample's own levels: observed, fitted and under independence."""

    level: Floats
    empirical: Floats
    fitted: Floats
    independent: Floats


@dataclass(frozen=True)
class Comparison:
    """Vuong's (1989) and Clarke's (2007) tests of the two leaders, with Akaike's correction.

    Clarke's statistic counts the years that favour the first. A family is preferred when a test is
    significant for it and none is for the other.
    """

    first_family: str
    second_family: str
    vuong_statistic: float
    vuong_p_value: float
    clarke_statistic: int
    clarke_p_value: float
    preferred_family: str | None


def describe(values: Floats, sample: RankedPairs, replicates: int, seed: int) -> Dependence:
    columns, tau = np.vstack([sample.u, sample.v]), float(sample.tau[0])
    return Dependence(
        tau,
        float(sample.rho[0]),
        float(np.asarray(np.corrcoef(values))[0, 1]),
        empirical_upper_tail(*values),
        _kendall_p_value(tau, values),
        *independence_test(columns, replicates, seed),
    )


def empirical_upper_tail(x: ArrayLike, y: ArrayLike) -> float:
    """The upper-tail dependence, 0 to 1, of the paired values `x` and `y`, by the
    Capéraà–Fougères–Genest estimator of Frahm, Junker and Schmidt (2005). Raises
    `invalid_record` and `too_few_common_years` as `kendall_tau` does."""
    first, second = (-np.log(pseudo_observations(own)) for own in checked_pair(x, y))
    ratios = np.sqrt(first * second) / (2 * np.minimum(first, second))
    return max(float(2 - 2 * np.exp(np.mean(np.log(ratios)))), 0.0)


def _kendall_p_value(tau_b: float, values: Floats) -> float:
    """Two-sided, from the variance of Kendall's score over permutations, which allows for ties."""
    n = values.shape[1]
    ties = [np.unique(own, return_counts=True)[1].astype(float) for own in values]
    untied_pairs = math.prod(n * (n - 1) - np.sum(t * (t - 1)) for t in ties)
    triples = n * (n - 1) * (n - 2)
    untied_triples = math.prod(triples - np.sum(t * (t - 1) * (t - 2)) for t in ties)
    variance = untied_pairs / (2 * n * (n - 1)) + untied_triples / (9 * triples)
    return math.erfc(abs(tau_b) * math.sqrt(untied_pairs / 4 / variance / 2))


def chi_plot(columns: Floats) -> ChiPlot:
    """Years at the very edge of the sample, where χ is erratic or undefined, are left out."""
    n = columns.shape[1]
    first, second = ((joint_counts(own[None]) - 1) / (n - 1) for own in columns)
    joint = (joint_counts(columns) - 1) / (n - 1)
    lean = (first - 0.5) * (second - 0.5)
    size = 4 * np.maximum((first - 0.5) ** 2, (second - 0.5) ** 2)
    kept = size < 4 * (1 / (n - 1) - 0.5) ** 2 - 1e-12
    spread = np.sqrt(first * (1 - first) * second * (1 - second))
    chi = (joint - first * second)[kept] / spread[kept]
    return ChiPlot(np.where(lean < 0, -size, size)[kept], chi, 1.78 / math.sqrt(n))


def k_plot(columns: Floats, copula: Copula) -> KPlot:
    n = columns.shape[1]
    smaller = np.all(columns[:, None, :] < columns[:, :, None], axis=0).sum(axis=1)
    level, counts = np.unique(smaller / (n - 1), return_counts=True)
    return KPlot(
        level,
        np.cumsum(counts) / n,
        copula.kendall_function(level),
        Independence().kendall_function(level),
    )


def compare(
    families: tuple[str, str], advantage: Floats, extra_parameters: int, significance: float
) -> Comparison:
    """`advantage` is each year's log-likelihood under the first family less that of the second."""
    n = advantage.size
    advantage = advantage - extra_parameters / n
    spread = float(np.std(advantage, ddof=1))
    if spread < 1e-9:  # both have come down to the same copula
        return Comparison(*families, 0.0, 1.0, n // 2, 1.0, None)
    vuong = float(advantage.mean()) * math.sqrt(n) / spread
    vuong_p = math.erfc(abs(vuong) / math.sqrt(2))
    wins = int(np.count_nonzero(advantage > 0))
    clarke_p = min(2 * float(bdtr(min(wins, n - wins), n, 0.5)), 1.0)
    verdicts = ((vuong_p, vuong > 0), (clarke_p, 2 * wins > n))
    winners = {families[0 if first else 1] for p, first in verdicts if p < significance}
    preferred = winners.pop() if len(winners) == 1 else None
    return Comparison(*families, vuong, vuong_p, wins, clarke_p, preferred)
