"""Intensity given duration under a Frank copula of the pooled maxima: Gómez Ríos (2017), 3.13."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.copulas import from_tau
from crecida_analysis.copulas.estimation.invert_tau import strengths_matching
from crecida_analysis.idf.maxima import Maxima
from crecida_analysis.idf.model import Estimate, IdfModel
from crecida_analysis.messages import AnalysisError, Message

_LOGNORMAL_NAMES = (
    *("intensity_log_mean", "intensity_log_standard_deviation"),
    *("duration_log_mean", "duration_log_standard_deviation"),
)


@dataclass(frozen=True, eq=False)
class DurationCopula(IdfModel):
    """`parameters` are θ, Kendall's tau-a, and the mean and deviation of intensity and of duration:
    those of their natural logarithms for the lognormal `marginal`."""

    marginal: str

    def _depth_mm(self, durations: Floats, periods: Floats) -> Floats:
        theta, _, mean, deviation, duration_mean, duration_deviation = self._each_parameter()
        if self.marginal == "lognormal":
            longer = ndtr((duration_mean - np.log(durations)) / duration_deviation)
        else:
            longer = np.exp(-durations / duration_mean)
        # Each duration gives one value a year, so the conditional exceedance is 1/T. This solves
        # ∂C/∂v for it; the Frank copula is the same in exceedances as in probabilities.
        weight = 1 + (periods - 1) * np.exp(-theta * longer)
        exceedance = -np.log1p(np.expm1(-theta) / weight) / theta
        if self.marginal == "lognormal":
            return np.asarray(np.exp(mean - deviation * ndtri(exceedance)) * durations / 60)
        return np.asarray(-mean * np.log(exceedance) * durations / 60)

    def coefficients(self) -> dict[str, float]:
        theta, tau, *moments = self.parameters.tolist()
        margins = dict(zip(_LOGNORMAL_NAMES, moments, strict=True))
        if self.marginal == "exponential":
            margins = {"intensity_mean_mm_h": moments[0], "duration_mean_min": moments[2]}
        return {"theta": theta, "kendall_tau": tau, **margins}

    def cautions(self) -> tuple[Message, ...]:
        return (
            Message(
                "The copula treats duration as random, but the durations were chosen: another set"
                " of them gives other curves."
            ),
            Message(
                "Its depths can fall with duration and lie far from those of each duration fitted"
                " alone. Read it beside the Gumbel table, and do not design from it alone."
            ),
        )


def fit_duration_copula(maxima: Maxima, counts: Ints, marginal: str) -> Estimate:
    maxima.require_durations(3)
    intensity = maxima.intensity_mm_h
    margins = [intensity, np.where(maxima.present, maxima.durations_min, np.nan)]
    if marginal == "lognormal":
        maxima.require_rain()
        margins = [np.log(margin) for margin in margins]
    n = maxima.years_drawn(counts).sum(axis=1)
    tau = ((counts @ _concordance(intensity.round(7))) * counts).sum(axis=1) / (n * (n - 1) / 2)
    if tau[0] >= 0:
        raise AnalysisError(
            "idf_wrong_sign",
            Message(
                "Intensity does not fall with duration: Kendall's tau is {tau:.2f}.", tau=tau[0]
            ),
        )
    frank = from_tau("frank", float(tau[0]))
    theta = frank.theta_at(strengths_matching(frank.with_theta(1.0), "tau", tau))
    theta[0] = frank.theta
    columns = [theta, tau]
    for margin in margins:
        mean, squares = (
            (counts * np.nansum(margin**power, axis=1)).sum(axis=1) / n for power in (1, 2)
        )
        variance = (squares - mean**2) * n / (n - 1)
        columns += [mean, np.sqrt(np.where(variance > 1e-12, variance, np.nan))]
    support = maxima.support(extrapolates=True)
    return Estimate(DurationCopula(np.column_stack(columns), support, marginal))


def _concordance(intensity: Floats) -> Ints:
    """Concordant less discordant pairs, between each year's longer durations and each year's
    shorter ones. A replicate's total is then a quadratic form in its counts."""
    total = np.zeros((len(intensity), len(intensity)), dtype=np.int64)
    for column in range(1, intensity.shape[1]):
        longer, shorter = intensity[:, column, None, None], intensity[:, :column]
        total += (longer > shorter).sum(axis=2) - (longer < shorter).sum(axis=2)
    return total
