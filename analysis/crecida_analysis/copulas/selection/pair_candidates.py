"""One family fitted to a pair of series, with all its criteria and its test of fit."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas.aligned_record import CommonRecord
from crecida_analysis.copulas.estimation.estimators import estimate, fit_ranked
from crecida_analysis.copulas.estimation.likelihood import PseudoLikelihood
from crecida_analysis.copulas.estimation.ranks import RankedPairs, evaluation_points, joint_counts
from crecida_analysis.copulas.estimation.standard_errors import (
    inversion_error,
    likelihood_error,
    nudged,
)
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.options import JointOptions
from crecida_analysis.copulas.selection.choice import GroupCandidate
from crecida_analysis.copulas.selection.criteria import (
    checkerboard_corners,
    checkerboard_counts,
    checkerboard_distance,
    default_grid_order,
    position_errors,
)
from crecida_analysis.copulas.selection.goodness_of_fit import (
    TiedReplicates,
    bootstrap_p_value,
    cramer_von_mises,
)
from crecida_analysis.numerics.probability import Probability


@dataclass(frozen=True)
class Candidate(GroupCandidate):
    """A pair of series has further criteria. The smallest is best in each."""

    upper_tail: float
    lower_tail: float
    checkerboard: float
    rmse: float
    mean_absolute_error: float
    max_absolute_error: float
    eea: float


class PairFitter:
    """Holds what all the families of one pair have in common."""

    def __init__(
        self,
        record: CommonRecord,
        modelled: tuple[Probability, Probability],
        options: JointOptions,
        seed: int,
    ) -> None:
        """`modelled` holds the fitted margins' probabilities of the sample."""
        x, y = record.sample
        self.sample = RankedPairs.of_one(x, y, record.censored)
        self.columns: Floats = np.vstack([self.sample.u, self.sample.v])
        self.grid_order = options.grid_order or default_grid_order(x.size)
        self._options, self._seed = options, seed
        self._dry = record.censored
        self._cells = checkerboard_counts(x, y, self.grid_order)
        self._counts = joint_counts(self.columns)
        self._points = evaluation_points(self.columns, self._dry)
        self._nudged = PseudoLikelihood(nudged(self._points), self.sample.dry)
        # Everywhere that a criterion needs the copula, so that one call serves them all.
        others = np.hstack([self._points, checkerboard_corners(self.grid_order)])
        self._probes = [
            Probability(np.append(own.below, rest), np.append(own.above, 1 - rest))
            for own, rest in zip(modelled, others, strict=True)
        ]

    def terms(self, copula: Copula) -> Floats:
        """Each year's log pseudo-likelihood."""
        return self.sample.likelihood.terms(copula, copula.thetas[None]).ravel()

    def free_parameters(self, family: str) -> int:
        shapes = self._options.shapes(family)
        free_theta = bool(shapes[0].parameters) and not self._options.pins_theta(family)
        return int(free_theta) + int(len(shapes) > 1)

    def fit(self, family: str) -> Candidate:
        shapes, method, error = self._options.shapes(family), None, None
        if self._options.pins_theta(family):
            copula = max(shapes, key=lambda shape: float(self.terms(shape).sum()))
        else:
            method = self._options.method
            copula, strength = fit_ranked(self.sample, shapes, method)
            error = self._standard_error(copula, strength)
        log_likelihood, free = float(self.terms(copula).sum()), self.free_parameters(family)
        n, cdf = self._counts.size, copula.cdf_at(copula.thetas, *self._probes)
        at_margins, at_ranks, at_corners = cdf[:n], cdf[n : 2 * n], cdf[2 * n :]
        return Candidate(
            copula=copula,
            method=method,
            kendall_tau=copula.tau,
            standard_error=error,
            log_likelihood=log_likelihood,
            aic=2 * free - 2 * log_likelihood,
            bic=math.log(n) * free - 2 * log_likelihood,
            cramer_von_mises=float(cramer_von_mises(self._points, at_ranks)),
            p_value=None,
            upper_tail=copula.upper_tail,
            lower_tail=copula.lower_tail,
            checkerboard=checkerboard_distance(at_corners, self._cells),
            **position_errors(at_margins, self._counts),
        )

    def _standard_error(self, copula: Copula, strength: float) -> float | None:
        if self._options.method != "pseudo_likelihood":
            measure, _ = self.sample.measured_for(self._options.method)
            return inversion_error(copula, strength, self.columns, measure)
        return likelihood_error(copula, strength, self._points, partial(self._nudged.terms, copula))

    def p_value(self, candidate: Candidate) -> float:
        """Simulate, give the replicates the sample's ties, refit, and compare the statistics."""
        copula, count = candidate.copula, self._options.replicates
        simulated = np.reshape(copula.sample(count * self._counts.size, self._seed), (2, count, -1))
        replicates = TiedReplicates(simulated, self.columns, self._dry)
        if candidate.method is None:
            statistics = _statistic(replicates.points, copula, copula.thetas)
            return bootstrap_p_value(candidate.cramer_von_mises, statistics)
        shapes, (u, v) = self._options.shapes(copula.family), replicates.mid_ranks
        ranked = RankedPairs.of_many(u, v, dry=replicates.dry)
        best, strength = estimate(ranked, shapes, candidate.method)
        statistics = np.empty(count)
        for index in np.unique(best):
            rows = best == index
            theta = copula.theta_at(strength[rows])[:, None]
            statistics[rows] = _statistic(replicates.points[:, rows], shapes[index], theta)
        return bootstrap_p_value(candidate.cramer_von_mises, statistics)


def _statistic(points: Floats, shape: Copula, theta: Floats) -> Floats:
    return cramer_von_mises(points, shape.cdf_at(theta, *map(Probability.of, points)))
