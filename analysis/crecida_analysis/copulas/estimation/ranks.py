"""Ranks, rank correlations and the empirical copula. Ties get mid-ranks."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arguments import require_known
from crecida_analysis.arrays import Bools, Floats
from crecida_analysis.copulas.estimation.likelihood import PseudoLikelihood
from crecida_analysis.kernels import kernel
from crecida_analysis.labels import warn_if_misaligned
from crecida_analysis.messages import AnalysisError, Message

Measure: TypeAlias = Literal["tau", "rho"]

FEWEST_PAIRS = 4


@kernel
def rank_pair(x: Floats, y: Floats, u: Floats, v: Floats) -> tuple[float, float]:
    """Fill u and v with mid-ranks/(n + 1), and return Kendall's tau-a and tau-b.

    Tau-b is NaN if a series is constant or holds a value that is not finite.
    """
    n = x.size
    concordance = untied_x = untied_y = 0
    poison = 0.0
    for i in range(n):
        lead_x = lead_y = 0
        for j in range(n):
            sign_x = (x[i] > x[j]) - (x[i] < x[j])
            sign_y = (y[i] > y[j]) - (y[i] < y[j])
            lead_x += sign_x
            lead_y += sign_y
            concordance += sign_x * sign_y
            untied_x += x[i] != x[j]
            untied_y += y[i] != y[j]
        u[i] = (n + 1 + lead_x) / (2 * (n + 1))
        v[i] = (n + 1 + lead_y) / (2 * (n + 1))
        poison += 0 * x[i] + 0 * y[i]
    return concordance / (n * (n - 1)), concordance / math.sqrt(untied_x * 1.0 * untied_y) + poison


def checked_pair(x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """Private, contiguous copies: the one array type for which the kernels are compiled."""
    warn_if_misaligned(x, y)
    x, y = np.array(x, dtype=float), np.array(y, dtype=float)
    if x.ndim != 1 or x.shape != y.shape:
        raise unequal_lengths()
    if x.size < FEWEST_PAIRS:
        raise AnalysisError(
            "too_few_common_years",
            Message(
                "Dependence cannot be measured on {count} pairs of values; it needs {fewest}.",
                count=x.size,
                fewest=FEWEST_PAIRS,
            ),
        )
    return x, y


def unequal_lengths() -> AnalysisError:
    return AnalysisError(
        "invalid_record", Message("The series must have the same length: one value for each year.")
    )


def not_finite() -> AnalysisError:
    return AnalysisError(
        "invalid_record", Message("A series holds a value that is not a finite number.")
    )


def unrankable(x: Floats, y: Floats) -> AnalysisError:
    """Why tau-b came out as NaN."""
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        return not_finite()
    return AnalysisError(
        "constant_series",
        Message("One of the series is constant, so its dependence on another cannot be measured."),
    )


def kendall_tau(x: ArrayLike, y: ArrayLike, variant: Literal["a", "b"] = "b") -> float:
    """Kendall's tau, from −1 to 1, of the paired values `x` and `y`, in any units.

    The `variant` "a" divides by all the pairs of years; "b" allows for those that are tied. Raises
    `invalid_record` for unequal lengths or a value that is not finite, `too_few_common_years` for
    under four pairs, and `constant_series`.
    """
    require_known("variant", variant, ("a", "b"))
    x, y = checked_pair(x, y)
    tau_a, tau_b = rank_pair(x, y, np.empty(x.size), np.empty(x.size))
    if math.isnan(tau_b):
        raise unrankable(x, y)
    return {"a": tau_a, "b": tau_b}[variant]


def spearman_rho(x: ArrayLike, y: ArrayLike) -> float:
    """Spearman's rho, from −1 to 1, of the mid-ranks of `x` and `y`. Raises as `kendall_tau`."""
    return float(RankedPairs.of_one(x, y).rho[0])


def pseudo_observations(values: ArrayLike) -> Floats:
    """Mid-ranks over n + 1 of the 1-d `values`. One that is not finite raises `invalid_record`."""
    values = np.asarray(values, dtype=float)
    if not np.isfinite(values).all():
        raise not_finite()
    ordered = np.sort(values)
    doubled = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right") + 1
    return np.asarray(doubled / (2 * (values.size + 1)))


def joint_counts(columns: Floats) -> Floats:
    """For `columns[variable, ..., year]`, how many years are no larger in every variable."""
    counts = np.empty(columns.shape[1:])
    years = columns.shape[-1]
    rows = np.ascontiguousarray(np.moveaxis(columns, 0, -2)).reshape(-1, len(columns), years)
    _count_dominated(rows.copy(), counts.reshape(-1, years))
    return counts


@kernel
def _count_dominated(samples: Floats, counts: Floats) -> None:
    _, variables, years = samples.shape
    dominated = np.empty(years)
    for row in range(len(samples)):
        for year in range(years):
            for other in range(years):
                dominated[other] = 1.0
            for variable in range(variables):
                values = samples[row, variable]
                for other in range(years):
                    dominated[other] *= values[other] <= values[year]
            total = 0.0
            for other in range(years):
                total += dominated[other]
            counts[row, year] = total


@dataclass(frozen=True, eq=False)
class RankedPairs:
    """Samples of pairs, one a row, as mid-ranks/(n + 1). Pairs that are not `used` hold ½.

    `dry[variable, row, year]` marks zeros that stand for "somewhere among the lowest ranks".
    """

    u: Floats
    v: Floats
    tau: Floats
    used: Bools
    dry: Bools | None = None

    @classmethod
    def of_one(cls, x: ArrayLike, y: ArrayLike, dry: Bools | None = None) -> "RankedPairs":
        x, y = checked_pair(x, y)
        ranked = cls.of_many(x[None], y[None], dry=None if dry is None else dry[:, None])
        if np.isnan(ranked.tau[0]):
            raise unrankable(x, y)
        return ranked

    @classmethod
    def of_many(
        cls, x: Floats, y: Floats, used: Bools | None = None, dry: Bools | None = None
    ) -> "RankedPairs":
        """A row that is too short, or constant, has a tau of NaN."""
        used = np.ones(x.shape, dtype=bool) if used is None else used
        u, v, tau = np.full(x.shape, 0.5), np.full(x.shape, 0.5), np.full(len(x), np.nan)
        x, y = np.array(x, dtype=float, order="C"), np.array(y, dtype=float, order="C")
        for row, count in enumerate(used.sum(axis=1).tolist()):
            if count == x.shape[1] >= FEWEST_PAIRS:
                tau[row] = rank_pair(x[row], y[row], u[row], v[row])[1]
            elif count >= FEWEST_PAIRS:
                kept = used[row]
                row_u, row_v = np.empty(count), np.empty(count)
                tau[row] = rank_pair(x[row][kept], y[row][kept], row_u, row_v)[1]
                u[row][kept], v[row][kept] = row_u, row_v
        return cls(u, v, tau, used, dry)

    def measured_for(self, method: str) -> tuple[Measure, Floats]:
        return ("rho", self.rho) if method == "spearman_rho" else ("tau", self.tau)

    def rows(self, index: Bools) -> "RankedPairs":
        dry = None if self.dry is None else self.dry[:, index]
        return RankedPairs(self.u[index], self.v[index], self.tau[index], self.used[index], dry)

    @cached_property
    def used_pairs(self) -> list[tuple[Floats, Floats]]:
        if self.used.all():
            return list(zip(self.u, self.v, strict=True))
        return [(u[kept], v[kept]) for u, v, kept in zip(self.u, self.v, self.used, strict=True)]

    @cached_property
    def rho(self) -> Floats:
        u, v = self.u - 0.5, self.v - 0.5
        return np.asarray(np.sum(u * v, 1) / np.sqrt(np.sum(u**2, 1) * np.sum(v**2, 1)))

    @cached_property
    def likelihood(self) -> PseudoLikelihood:
        return PseudoLikelihood(evaluation_points(np.stack([self.u, self.v]), self.dry), self.dry)


def evaluation_points(mid_ranks: Floats, dry: Bools | None) -> Floats:
    """Where likelihoods and tests are evaluated; the years run along the last axis.

    A dry year is known only to lie at or below the highest of the dry ranks, so it takes that one.
    """
    if dry is None:
        return mid_ranks
    return np.where(dry, dry.sum(axis=-1, keepdims=True) / (dry.shape[-1] + 1), mid_ranks)
