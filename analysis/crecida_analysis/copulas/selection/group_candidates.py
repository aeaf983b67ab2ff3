"""One symmetric family fitted to a group by pseudo-likelihood, and its tests."""

import math
from functools import partial
from itertools import combinations

import numpy as np

from crecida_analysis.arrays import Bools, Floats, as_floats
from crecida_analysis.copulas.estimation.brent import maximise
from crecida_analysis.copulas.estimation.invert_tau import check_within, member_at
from crecida_analysis.copulas.estimation.ranks import (
    RankedPairs,
    evaluation_points,
    pseudo_observations,
)
from crecida_analysis.copulas.estimation.standard_errors import likelihood_error, nudged
from crecida_analysis.copulas.families import symmetric
from crecida_analysis.copulas.families.archimedean import FRAILTY_UNIFORMS, Archimedean
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.options import JointOptions
from crecida_analysis.copulas.selection.choice import GroupCandidate
from crecida_analysis.copulas.selection.goodness_of_fit import (
    TiedReplicates,
    bootstrap_p_value,
    cramer_von_mises,
)
from crecida_analysis.numerics.probability import Probability, quietly
from crecida_analysis.numerics.sampling import generator, uniforms

_EQUAL_TAU_REPLICATES = 400


class GroupFitter:
    """Holds what all the families of one group have in common."""

    def __init__(self, values: Floats, dry: Bools | None, options: JointOptions, seed: int) -> None:
        """`values[station, year]`; `dry` marks its censored zeros."""
        self.columns = as_floats([pseudo_observations(own) for own in values])
        self.taus = _pairwise_taus(self.columns[:, None])[:, 0]
        self._dry, self._options, self._seed = dry, options, seed

    @quietly
    def fit(self, family: str) -> GroupCandidate:
        (copula,) = self._options.shapes(family)
        shape, pinned = symmetric.as_symmetric(copula), self._options.pins_theta(family)
        dry = None if self._dry is None else self._dry[:, None]
        columns = evaluation_points(self.columns, self._dry)

        def terms(theta: Floats, points: Floats) -> Floats:
            return symmetric.log_likelihood_terms(
                shape, theta[..., None], Probability.of(points), dry
            )

        free, error, log_likelihood = int(bool(copula.parameters) and not pinned), None, 0.0
        if free:
            check_within(family, "tau", float(self.taus.mean()), (0.0, copula.tau_range[1]))
            strength = float(self._strengths(shape, self.columns[:, None], dry)[0])
            copula = member_at(copula, strength)
            if strength > 0:
                error = likelihood_error(
                    copula, strength, columns, partial(terms, points=nudged(columns))
                )
        if copula.parameters:
            log_likelihood = float(terms(copula.thetas, columns[:, None]).sum())
        fitted = symmetric.as_symmetric(copula)
        return GroupCandidate(
            copula=copula,
            method=None if pinned else "pseudo_likelihood",
            kendall_tau=copula.tau,
            standard_error=error,
            log_likelihood=log_likelihood,
            aic=2 * free - 2 * log_likelihood,
            bic=math.log(columns.shape[1]) * free - 2 * log_likelihood,
            cramer_von_mises=float(_statistic(columns, fitted, fitted.thetas)),
            p_value=None,
        )

    def p_value(self, candidate: GroupCandidate) -> float:
        shape = symmetric.as_symmetric(candidate.copula)
        replicates, theta = self._replicates(shape, self._options.replicates), shape.thetas
        if candidate.method is not None and candidate.theta is not None:
            strengths = self._strengths(shape, replicates.mid_ranks, replicates.dry)
            theta = shape.theta_at(strengths)[:, None]
        statistics = _statistic(replicates.points, shape, theta)
        return bootstrap_p_value(candidate.cramer_von_mises, statistics)

    def equal_tau_p_value(self, copula: Copula) -> float:
        """How often the copula, whose pairs are all alike, gives taus as far apart as these."""
        replicates = self._replicates(symmetric.as_symmetric(copula), _EQUAL_TAU_REPLICATES)
        spreads = np.ptp(_pairwise_taus(replicates.mid_ranks), axis=0)
        return bootstrap_p_value(float(np.ptp(self.taus)), spreads)

    def _replicates(self, copula: Archimedean, count: int) -> TiedReplicates:
        stations, years = self.columns.shape
        source = uniforms(generator(self._seed), count * years, FRAILTY_UNIFORMS + stations)
        simulated = symmetric.draw(copula, source.T).below.reshape(stations, count, years)
        return TiedReplicates(simulated, self.columns, self._dry)

    def _strengths(self, shape: Archimedean, samples: Floats, dry: Bools | None) -> Floats:
        points = Probability.of(evaluation_points(samples, dry))

        def log_likelihoods(strength: Floats) -> Floats:
            theta = shape.theta_at(strength)[:, None]
            return as_floats(symmetric.log_likelihood_terms(shape, theta, points, dry).sum(axis=1))

        starts = np.full(samples.shape[1], self.taus.mean() / shape.tau_range[1])
        return maximise(log_likelihoods, starts, (0.0, shape.strength_range[1]))[0]


def _pairwise_taus(samples: Floats) -> Floats:
    """[pair, sample] from [station, sample, year]."""
    return as_floats([RankedPairs.of_many(x, y).tau for x, y in combinations(samples, 2)])


def _statistic(points: Floats, shape: Archimedean, theta: Floats) -> Floats:
    cdf = symmetric.joint_distribution(shape, theta, Probability.of(points)).below
    return cramer_von_mises(points, cdf)
