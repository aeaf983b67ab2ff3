"""One family refitted to many replicates, for bootstraps that carry the copula's uncertainty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Bools, Floats, Ints, as_floats
from crecida_analysis.copulas.estimation.estimators import estimate
from crecida_analysis.copulas.estimation.ranks import RankedPairs, unequal_lengths
from crecida_analysis.copulas.families.base import Copula, keep_edges
from crecida_analysis.copulas.families.registry import (
    METHODS,
    check_name,
    copula,
    shapes_of,
    single_shape,
)
from crecida_analysis.copulas.families.student import Student
from crecida_analysis.numerics.probability import Probability, quietly

_CELLS_AT_ONCE = 16_384  # keeps the formulas' temporary arrays in the processor's cache


@dataclass(frozen=True, eq=False)
class CopulaBatch:
    """A `theta` of one `family` for each replicate, with `degrees_of_freedom` for `student`.

    A replicate that is constant or has under four pairs is not `ok`, and its θ is NaN. One whose
    dependence lies beyond the family's reach gets the nearest member and is marked `at_limit`;
    dropping it would hide exactly the uncertainty that the bootstrap is there to show.
    """

    family: str
    theta: Floats
    degrees_of_freedom: Floats | None
    ok: Bools
    at_limit: Bools

    @classmethod
    def repeat(cls, member: Copula, count: int) -> "CopulaBatch":
        """The copula `member` for each of `count` replicates, as when θ is pinned."""
        degrees = np.full(count, member.degrees_of_freedom) if isinstance(member, Student) else None
        everyone = np.ones(count, dtype=bool)
        return cls(member.family, np.full(count, member.theta), degrees, everyone, ~everyone)

    def member(self, index: int) -> Copula:
        """The copula of replicate `index`, from 0. One that is not `ok` raises `invalid_copula`."""
        degrees = None if self.degrees_of_freedom is None else self.degrees_of_freedom[index]
        return copula(self.family, self.theta[index], degrees)

    @quietly
    def conditional_exceedance(self, p: ArrayLike, q: ArrayLike) -> Floats:
        """P(V > 1 − `q` | U = 1 − `p`), replicates along the first axis; NaN where not `ok`."""
        p, q = as_floats(p), as_floats(q)
        dimensions = max(p.ndim, q.ndim, 1)
        theta = self.theta.reshape(-1, *[1] * (dimensions - 1))
        result = np.full(np.broadcast(theta, p, q).shape, np.nan)
        if not p.shape == q.shape == result.shape:
            # Only the first axis is spread, so a transform of p is not repeated for every q.
            p, q = (np.broadcast_to(side, np.broadcast(side, theta).shape) for side in (p, q))
        rows_at_once = max(1, _CELLS_AT_ONCE * theta.size // max(result.size, 1))
        for shape, rows in self._rows_by_shape:
            for start in range(0, rows.size, rows_at_once):
                part = rows[start : start + rows_at_once]
                own = q[part]
                point = Probability.exceeding(p[part]), Probability.exceeding(own)
                result[part] = keep_edges(shape.conditional_at(theta[part], *point).above, own)
        return result

    @cached_property
    def _rows_by_shape(self) -> list[tuple[Copula, Ints]]:
        rows = np.flatnonzero(self.ok)
        if self.degrees_of_freedom is None:
            return [(single_shape(self.family, None), rows)]
        own = self.degrees_of_freedom[rows]
        return [(single_shape(self.family, each), rows[own == each]) for each in np.unique(own)]


def refit_copulas(
    x: ArrayLike,
    y: ArrayLike,
    family: str,
    method: str,
    *,
    mask: ArrayLike | None = None,
    degrees_of_freedom: float | None = None,
) -> CopulaBatch:
    """`fit_copula` with this `family`, `method` and `degrees_of_freedom`, on each row of `x` and
    `y`, leaving out the pairs where `mask` is False. A row that has no fit is marked in the batch.
    Raises `invalid_record` unless the arrays are 2-d and of one shape."""
    check_name("method", method, METHODS)
    shapes = shapes_of(family, degrees_of_freedom)
    x, y = as_floats(x), as_floats(y)
    used = np.ones(x.shape, dtype=bool) if mask is None else np.asarray(mask, dtype=bool)
    if x.ndim != 2 or not x.shape == y.shape == used.shape:
        raise unequal_lengths()
    samples = RankedPairs.of_many(x, y, used)
    ok = ~np.isnan(samples.tau)
    theta, degrees = np.full(ok.size, np.nan), np.full(ok.size, np.nan)
    at_limit = np.zeros(ok.size, dtype=bool)
    if ok.any():
        best, strength = estimate(samples.rows(ok), shapes, method)
        theta[ok] = shapes[0].theta_at(strength)
        at_limit[ok] = np.isin(strength, shapes[0].strength_range) & bool(shapes[0].parameters)
        each = as_floats([shape.parameters.get("degrees_of_freedom", np.nan) for shape in shapes])
        degrees[ok] = each[best]
    return CopulaBatch(family, theta, degrees if family == Student.family else None, ok, at_limit)
