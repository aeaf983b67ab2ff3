"""Tests of fit and of independence on `columns[variable, year]` of pseudo-observations."""

import numpy as np

from crecida_analysis.arrays import Bools, Floats, as_floats
from crecida_analysis.copulas.estimation.ranks import evaluation_points, joint_counts
from crecida_analysis.kernels import kernel
from crecida_analysis.numerics.sampling import generator


class TiedReplicates:
    """Simulated samples, re-ranked to have exactly the ties of the observed one.

    Without that, ties alone make a true family fail its test (Kojadinovic, 2017, Some copula
    inference procedures adapted to the presence of ties). Arrays are [variable, replicate, year].
    """

    def __init__(self, simulated: Floats, columns: Floats, dry: Bools | None) -> None:
        place = np.empty(simulated.shape, np.int64)
        np.put_along_axis(place, np.argsort(simulated, axis=-1), np.arange(columns.shape[1]), -1)
        variable = np.arange(len(columns))[:, None, None]
        self.mid_ranks: Floats = np.sort(columns)[variable, place]
        self.dry: Bools | None = None if dry is None else place < dry.sum(axis=1)[:, None, None]
        self.points = evaluation_points(self.mid_ranks, self.dry)


def cramer_von_mises(points: Floats, cdf: Floats) -> Floats:
    """Sₙ = Σ [Cₙ(uᵢ) − C(uᵢ)]² over the years of `points[variable, ..., year]`."""
    return as_floats(np.sum((joint_counts(points) / points.shape[-1] - cdf) ** 2, axis=-1))


def bootstrap_p_value(observed: float, simulated: Floats) -> float:
    as_large = np.count_nonzero(simulated >= observed * (1 - 1e-12))
    return float((as_large + 0.5) / (simulated.size + 1))


def independence_test(columns: Floats, replicates: int, seed: int) -> tuple[float, float | None]:
    """Genest and Rémillard's (2004) n ∫ (Cₙ − Πuⱼ)² du, and its p-value by permutation."""
    shuffled = generator(seed).permuted(np.tile(columns, (replicates, 1, 1)), axis=2)
    samples = np.ascontiguousarray(np.concatenate([columns[None], shuffled]))
    variables, years = columns.shape
    cross = np.prod((1 - samples**2) / 2, axis=1).sum(axis=1)
    statistics = _sums_of_overlaps(1 - samples) / years - 2 * cross + years / 3**variables
    observed = float(statistics[0])
    return observed, bootstrap_p_value(observed, statistics[1:]) if replicates else None


@kernel
def _sums_of_overlaps(samples: Floats) -> Floats:
    """For each sample, the sum over all pairs of years of Πⱼ min(pᵢⱼ, pₖⱼ)."""
    count, variables, years = samples.shape
    sums = np.empty(count)
    for row in range(count):
        total = 0.0
        for year in range(years):
            for other in range(year + 1):
                overlap = 1.0 if other == year else 2.0
                for variable in range(variables):
                    overlap *= min(samples[row, variable, year], samples[row, variable, other])
                total += overlap
        sums[row] = total
    return sums
