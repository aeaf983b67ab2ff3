"""How well a distribution fits a record. Every candidate is measured on the same information."""

import math
from functools import cache
from typing import cast

import numpy as np
from numpy.polynomial import legendre
from scipy.special import expit

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.estimation.sample_moments import LMoments, sample_l_moments
from crecida_analysis.marginals.families.base import Distribution, Family
from crecida_analysis.marginals.families.dry_years import split_dry_years
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.results import Criteria, PlottedFlood


class Assessor:
    """Holds what the criteria need of one record, so that each candidate costs little."""

    def __init__(self, information: CensoredRecord, points: tuple[PlottedFlood, ...]) -> None:
        self._information = information
        ranked = [point for point in points if point.kind != "dry" and point.upper is not None]
        self._ranked = np.array([point.value for point in ranked])
        self._exceedances = np.array([point.exceedance for point in ranked])
        sample = information.wet_sample
        self._exact = sample.values[0][np.isfinite(sample.values[0])]
        self._lower, self._upper, self._years = sample.intervals[0].T
        self._gauged = np.sort(information.wet_values)
        # Sample L-moments mean nothing once years are censored.
        self._l_moments: dict[bool, LMoments] = {}
        if not information.censored and len(np.unique(self._gauged)) >= 4:
            self._l_moments[False] = sample_l_moments(self._gauged)
            if self._gauged[0] > 0:
                self._l_moments[True] = sample_l_moments(np.log(self._gauged))

    def assess(self, distribution: Distribution) -> tuple[Criteria, float | None]:
        """The criteria, and an observed value that the distribution holds impossible, if any."""
        dry, wet = split_dry_years(distribution)
        family = cast(Family, wet)
        parameters = len(family.parameter_names())
        errors = self._ranked - distribution.isf(self._exceedances)
        freedom = max(len(errors) - parameters, 1)
        log_likelihood, excluded = self._log_likelihood(distribution)
        aicc = bic = None
        if log_likelihood is not None:
            # Years below a threshold say too little to count towards the size of the sample.
            n = len(self._information.values) + len(self._information.floods)
            k = parameters + (dry > 0)
            bic = k * math.log(max(n, 1)) - 2 * log_likelihood
            if n > k + 1:
                aicc = 2 * k * n / (n - k - 1) - 2 * log_likelihood
        criteria = Criteria(
            eea=math.sqrt(errors @ errors / freedom),
            mean_absolute_error=float(np.abs(errors).sum() / freedom),
            log_likelihood=log_likelihood,
            aicc=aicc,
            bic=bic,
            anderson_darling=self._anderson_darling(wet),
            l_moment_distance=self._l_moment_distance(family),
        )
        return criteria, excluded

    def _log_likelihood(self, distribution: Distribution) -> tuple[float | None, float | None]:
        terms = distribution.log_pdf(self._exact)
        if not np.isfinite(terms).all():
            return None, float(self._exact[~np.isfinite(terms)][-1])
        total = float(terms.sum())
        if len(self._years):
            below = distribution.cdf(self._upper) - distribution.cdf(self._lower)
            above = distribution.sf(self._lower) - distribution.sf(self._upper)
            chances = np.maximum(below, above)  # one of the two keeps its digits in either tail
            if not np.all(chances > 0):
                bound = np.where(np.isfinite(self._lower), self._lower, self._upper)
                return None, float(bound[chances <= 0].max())
            total += float(self._years @ np.log(chances))
        if dry_years := self._information.dry_years:
            # With no probability of zero, a dry year is one below every measured flood.
            chance = split_dry_years(distribution)[0] or distribution.cdf(self._ranked[-1:]).sum()
            if chance <= 0:
                return None, 0.0
            total += dry_years * math.log(chance)
        return total, None

    def _anderson_darling(self, wet: Distribution) -> float | None:
        n = len(self._gauged)
        product = wet.cdf(self._gauged) * wet.sf(self._gauged[::-1])
        if n == 0 or not product.all():
            return None
        return float(-n - np.arange(1, 2 * n, 2) @ np.log(product) / n)

    def _l_moment_distance(self, family: Family) -> float | None:
        """From the sample to the family's curve in the diagram, or else to the fit's own point."""
        sample = self._l_moments.get(family.logarithmic)
        if sample is None:
            return None
        if coefficients := family.l_kurtosis_coefficients:
            on_curve = sum(term * sample.t3**power for power, term in enumerate(coefficients))
            return abs(on_curve - sample.t4)
        probabilities, weights = _l_moment_quadrature()
        quantiles = family.quantile(probabilities)
        l2, l3, l4 = weights @ (np.log(quantiles) if family.logarithmic else quantiles)
        return math.hypot(l3 / l2 - sample.t3, l4 / l2 - sample.t4)


@cache
def _l_moment_quadrature() -> tuple[Floats, Floats]:
    """Nodes even in the logit, and weights that turn quantiles there into l2, l3 and l4."""
    logits, step = np.linspace(-15, 15, 101, retstep=True)
    probabilities = expit(logits)
    polynomials = legendre.legvander(2 * probabilities - 1, 3).T[1:]
    weights = polynomials * probabilities * (1 - probabilities) * step
    # Taking out the rule's small bias keeps a large mean from leaking into the result.
    return probabilities, weights - np.outer(weights.sum(axis=1), probabilities == 0.5)
