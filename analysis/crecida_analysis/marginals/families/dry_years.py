"""Years with no flow: a probability of zero, and a distribution of the other years."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.families.base import Distribution, probabilities
from crecida_analysis.messages import AnalysisError, Message


@dataclass(frozen=True)
class DryYears:
    """A `Distribution` with P(X > x) = (1 - dry_probability)·P(wet > x), for x ≥ 0.

    Whatever probability `wet` puts below zero, as a Gumbel or a normal does, counts as zero. Raises
    `AnalysisError` (`invalid_parameters`) unless 0 ≤ `dry_probability` < 1.
    """

    dry_probability: float
    wet: Distribution

    def __post_init__(self) -> None:
        if not 0 <= self.dry_probability < 1:
            raise AnalysisError(
                "invalid_parameters",
                Message(
                    "dry_probability must be at least 0 and below 1, but is {value:g}.",
                    value=self.dry_probability,
                ),
            )

    @property
    def family(self) -> str:
        return self.wet.family

    @property
    def parameters(self) -> dict[str, float]:
        return {**self.wet.parameters, "dry_probability": self.dry_probability}

    def cdf(self, x: ArrayLike) -> Floats:
        wet = (1 - self.dry_probability) * self.wet.cdf(x)
        return np.where(np.less(x, 0), 0.0, self.dry_probability + wet)

    def sf(self, x: ArrayLike) -> Floats:
        return np.where(np.less(x, 0), 1.0, (1 - self.dry_probability) * self.wet.sf(x))

    def log_pdf(self, x: ArrayLike) -> Floats:
        """The log density of a flood `x`; at zero, the log probability of a dry year."""
        dry = math.log(self.dry_probability) if self.dry_probability else -math.inf
        wet = math.log1p(-self.dry_probability) + self.wet.log_pdf(x)
        return np.where(np.less(x, 0), -np.inf, np.where(np.equal(x, 0), dry, wet))

    def quantile(self, probability: ArrayLike) -> Floats:
        share = (probabilities(probability) - self.dry_probability) / (1 - self.dry_probability)
        return np.where(share <= 0, 0.0, np.maximum(self.wet.quantile(np.maximum(share, 0)), 0))

    def isf(self, exceedance: ArrayLike) -> Floats:
        share = probabilities(exceedance) / (1 - self.dry_probability)
        return np.where(share >= 1, 0.0, np.maximum(self.wet.isf(np.minimum(share, 1)), 0))


def split_dry_years(distribution: Distribution) -> tuple[float, Distribution]:
    """Splits `distribution` into the probability of a dry year, maybe zero, and the wet part."""
    if isinstance(distribution, DryYears):
        return distribution.dry_probability, distribution.wet
    return 0.0, distribution
