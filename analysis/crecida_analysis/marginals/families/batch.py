"""Many fits of one family, evaluated together."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Bools, Floats
from crecida_analysis.marginals.families import FAMILIES
from crecida_analysis.marginals.families.base import probabilities
from crecida_analysis.marginals.forms.evaluation import CDF, ISF, SF, evaluate


@dataclass(frozen=True, eq=False)
class FitBatch:
    """One `Distribution` a row, dry years included as in `DryYears`.

    The functions take `x` or `exceedance` of shape (m,) or (rows, m) and return (rows, m), with NaN
    in the rows whose fit failed.
    """

    family: str
    standard: Floats
    dry_probability: Floats

    @property
    def ok(self) -> Bools:
        return np.asarray(np.isfinite(self.standard).all(axis=1))

    @property
    def wet(self) -> "FitBatch":
        return replace(self, dry_probability=np.zeros(len(self.standard)))

    def cdf(self, x: ArrayLike) -> Floats:
        dry = self.dry_probability[:, None]
        return (dry + (1 - dry) * self._evaluate(CDF, x)) * ~((dry > 0) & np.less(x, 0))

    def sf(self, x: ArrayLike) -> Floats:
        dry = self.dry_probability[:, None]
        return np.maximum((1 - dry) * self._evaluate(SF, x), (dry > 0) & np.less(x, 0))

    def isf(self, exceedance: ArrayLike) -> Floats:
        if not self.dry_probability.any():
            return self._evaluate(ISF, probabilities(exceedance))
        dry = self.dry_probability[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):  # a replicate may be wholly dry
            share = probabilities(exceedance) / (1 - dry)
        wet = self._evaluate(ISF, np.minimum(share, 1))
        floored = np.where((share >= 1) & self.ok[:, None], 0.0, np.maximum(wet, 0))
        return np.where(dry > 0, floored, wet)

    def _evaluate(self, function: int, at: ArrayLike) -> Floats:
        family = FAMILIES[self.family]
        points = np.atleast_2d(np.asarray(at, dtype=np.float64))
        points = np.broadcast_to(points, (len(self.standard), points.shape[1]))
        return evaluate(family.form, family.logarithmic, function, self.standard, points)
