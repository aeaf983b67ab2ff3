"""The pseudo-likelihood of pairs through a family's own formulas, with dry years censored."""

import numpy as np

from crecida_analysis.arrays import Bools, Floats
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.numerics.probability import SMALLEST, Probability


class PseudoLikelihood:
    """Of `points[variable, sample, year]`; `dry` marks the censored ones, and may be broadcast."""

    def __init__(self, points: Floats, dry: Bools | None) -> None:
        self._u, self._v = Probability.of(points[0]), Probability.of(points[1])
        self._censored = dry is not None
        if dry is not None:
            dry_u, dry_v = np.broadcast_to(dry, points.shape)
            self._one_dry, self._both_dry = np.nonzero(dry_u ^ dry_v), np.nonzero(dry_u & dry_v)
            one = points[:, dry_u ^ dry_v]
            wet_first = np.where(dry_u[self._one_dry], one[::-1], one)
            self._wet, self._dry = Probability.of(wet_first[0]), Probability.of(wet_first[1])
            # All the years of a sample that are dry twice over lie at one point.
            self._corner = tuple(map(Probability.of, np.max(points, 2, where=dry, initial=0)))

    def terms(self, shape: Copula, theta: Floats) -> Floats:
        """Each year's log-likelihood relative to independence, at one θ for each sample.

        A dry year gives the chance of lying among the dry ranks, and not a density.
        """
        terms = shape.log_pdf_at(theta[:, None], self._u, self._v)
        if self._censored:
            chance = shape.conditional_at(theta[self._one_dry[0]], self._wet, self._dry)
            terms[self._one_dry] = np.log(chance.below / self._dry.below)
            if self._both_dry[0].size:
                u, v = self._corner
                ratio = shape.cdf_at(theta, u, v) / (u.below * v.below)
                terms[self._both_dry] = np.log(np.maximum(ratio, SMALLEST))[self._both_dry[0]]
        return terms
