"""The distributions that a band is made of: those of the chosen family, and of its runners-up.

The family that fits best is often not the true one, and its own 90% band then holds the true
10,000-year flood about three times in four. Equal shares for every credible family restore the
coverage. Akaike's weights do not: they favour light tails, and leave the truth above the band twice
as often as it should be.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.marginals.bands.invert_estimator import invert_fit
from crecida_analysis.marginals.estimation.estimators import Estimator
from crecida_analysis.marginals.families.base import Distribution
from crecida_analysis.marginals.families.batch import FitBatch
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.results import Candidate
from crecida_analysis.marginals.selection.candidates import chosen_estimator
from crecida_analysis.numerics import sampling

BandFit: TypeAlias = tuple[Distribution, Estimator]


@dataclass(frozen=True, eq=False)
class PlausibleFits:
    """One replicate a row, evaluated as in `FitBatch`. `batches[i]` fills the rows `rows[i]`."""

    batches: tuple[FitBatch, ...]
    rows: tuple[Ints, ...]

    @property
    def ok(self) -> Bools:
        return self._in_order(batch.ok for batch in self.batches).astype(bool)

    @property
    def dry_probability(self) -> Floats:
        return self._in_order(batch.dry_probability for batch in self.batches)

    @property
    def wet(self) -> "PlausibleFits":
        return replace(self, batches=tuple(batch.wet for batch in self.batches))

    def cdf(self, x: ArrayLike) -> Floats:
        return self._evaluate(FitBatch.cdf, x)

    def sf(self, x: ArrayLike) -> Floats:
        return self._evaluate(FitBatch.sf, x)

    def isf(self, exceedance: ArrayLike) -> Floats:
        return self._evaluate(FitBatch.isf, exceedance)

    def _evaluate(self, function: Callable[[FitBatch, Floats], Floats], at: ArrayLike) -> Floats:
        points = np.atleast_2d(np.asarray(at, dtype=np.float64))
        points = np.broadcast_to(points, (sum(map(len, self.rows)), points.shape[1]))
        parts = zip(self.batches, self.rows, strict=True)
        return self._in_order(function(batch, points[rows]) for batch, rows in parts)

    def _in_order(self, parts: Iterable[Floats | Bools]) -> Floats:
        return np.concatenate(list(parts))[np.concatenate(self.rows).argsort()]


def band_fits(
    candidates: Sequence[Candidate], information: CensoredRecord, options: FrequencyOptions
) -> list[BandFit]:
    """Of the chosen candidate and its runners-up. A pin settles the choice, so it stands alone."""
    return [
        (cast(Distribution, each.distribution), chosen_estimator(each, information, options))
        for each in (candidates[:1] if options.pinned else candidates)
    ]


def draw_replicates(
    fits: Sequence[BandFit],
    information: CensoredRecord,
    replicates: int,
    seed: int,
    exceedances: Floats | None = None,
) -> PlausibleFits:
    """A runner-up's replicate that fails, or has no finite variance, goes to the chosen fit."""
    generator = sampling.generator(seed)
    count = max(1, min(len(fits), replicates))
    # Shuffled, or a peak's second family would always meet its volume's second family.
    order = generator.permutation(replicates) if count > 1 else np.arange(replicates)

    def inverted(fit: BandFit, rows: Ints) -> FitBatch:
        given = None if exceedances is None else exceedances[rows]
        return invert_fit(*fit, information, len(rows), generator, given)

    own, *offered = np.array_split(order, count)
    batches, shares = [], []
    for runner_up, rows in zip(fits[1:count], offered, strict=True):
        batch = inverted(runner_up, rows)
        kept = _has_finite_variance(batch)
        own = np.append(own, rows[~kept])
        if kept.any():
            standard, dry = batch.standard[kept], batch.dry_probability[kept]
            batches.append(FitBatch(batch.family, standard, dry))
            shares.append(rows[kept])
    return PlausibleFits((inverted(fits[0], own), *batches), (own, *shares))


def _has_finite_variance(batch: FitBatch) -> Bools:
    """Whether each tail grows, from 100 to 10,000 years, no faster than a Pareto's of shape 1/2.

    A family that mimics two populations of floods does so with a tail that no river has.
    """
    common, rare, rarest = np.minimum(batch.wet.isf([1e-2, 1e-3, 1e-4]), 1e300).T
    return np.asarray((rarest < 1e300) & (rarest - rare <= 10**0.5 * (rare - common)))
