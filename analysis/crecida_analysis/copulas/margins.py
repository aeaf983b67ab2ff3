"""Annual margins as the copula sees them, once the years dry for everyone are set aside."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Bools, Floats, as_floats
from crecida_analysis.copulas.estimation.ranks import not_finite
from crecida_analysis.marginals import Distribution, split_dry_years
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.probability import SMALLEST, Probability

# Formulas floor their probabilities; anything this small stands for an impossible flood.
_IMPOSSIBLE = 1e10 * SMALLEST


@dataclass(frozen=True)
class Margin:
    annual: Distribution
    wet_share: float

    def check(self) -> None:
        if not 0 < 1 - dry_probability(self.annual) <= self.wet_share + 1e-12 <= 1 + 1e-12:
            raise AnalysisError(
                "invalid_copula",
                Message(
                    "The share of wet years, {share:g}, must lie between each margin's and 1.",
                    share=self.wet_share,
                ),
            )

    @property
    def flowing(self) -> float:
        """The chance of a value above zero in one of the copula's years."""
        if not dry_probability(self.annual):
            return 1.0
        share = float(self.annual.sf(0.0)) / self.wet_share
        return 1.0 if share > 1 - 1e-12 else share

    def is_dry(self, values: Floats) -> Bools:
        return (values <= 0) & (dry_probability(self.annual) > 0)

    def probability(self, values: Floats) -> Probability:
        if self.wet_share == 1:
            return Probability(self.annual.cdf(values), self.annual.sf(values))
        return Probability.exceeding(np.minimum(self.annual.sf(values) / self.wet_share, 1))

    def value(self, probability: Probability) -> Floats:
        return self.annual.isf(np.minimum(probability.above, 1 - 2**-53) * self.wet_share)

    def log_pdf(self, values: Floats) -> Floats:
        """Of the values above zero, in one of the copula's years."""
        dry, wet = split_dry_years(self.annual)
        return as_floats(wet.log_pdf(values) + np.log((1 - dry) / self.wet_share))


def dry_probability(margin: Distribution) -> float:
    return split_dry_years(margin)[0]


def checked_values(*arrays: ArrayLike) -> tuple[Floats, ...]:
    values = np.broadcast_arrays(*(as_floats(array) for array in arrays))
    if not all(np.isfinite(array).all() for array in values):
        raise not_finite()
    return tuple(values)


def return_period_yr(annual_chance: Floats) -> Floats:
    """Infinite for a flood beyond the upper bound of a margin."""
    chance = np.clip(annual_chance, _IMPOSSIBLE, 1)
    return np.where(chance <= _IMPOSSIBLE, np.inf, 1 / chance)


@dataclass(frozen=True, eq=False)
class Periods:
    """Return periods in years, one field for each kind of event."""

    def by_kind(self) -> dict[str, Floats]:
        return {field.name.removesuffix("_yr"): getattr(self, field.name) for field in fields(self)}
