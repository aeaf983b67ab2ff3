"""Survival copulas: a family turned through half a circle, which exchanges its two tails."""

from dataclasses import dataclass
from typing import ClassVar

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.galambos import Galambos
from crecida_analysis.copulas.families.gumbel import Gumbel
from crecida_analysis.numerics.probability import Probability


class Survival(Copula):
    """The copula of (1 − U, 1 − V), where (U, V) follows the family of `original`."""

    original: ClassVar[Copula]

    @property
    def upper_tail(self) -> float:
        return self.original.with_theta(self.theta).lower_tail

    @property
    def lower_tail(self) -> float:
        return self.original.with_theta(self.theta).upper_tail

    def tau_at(self, theta: Floats) -> Floats:
        return self.original.tau_at(theta)

    def rho_at(self, theta: Floats) -> Floats:
        return self.original.rho_at(theta)

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return self.original.survival_at(theta, u.flipped, v.flipped)

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return self.original.cdf_at(theta, u.flipped, v.flipped)

    def log_pdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return self.original.log_pdf_at(theta, u.flipped, v.flipped)

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        return self.original.conditional_at(theta, u.flipped, v.flipped).flipped


@dataclass(frozen=True)
class SurvivalGumbel(Survival):
    """Dependent in the lower tail only."""

    family = "survival_gumbel"
    original = Gumbel(1.0)
    theta_range = Gumbel.theta_range
    theta_at = staticmethod(Gumbel.theta_at)


@dataclass(frozen=True)
class SurvivalGalambos(Survival):
    """Dependent in the lower tail only."""

    family = "survival_galambos"
    original = Galambos(0.0)
    theta_range = Galambos.theta_range
    theta_at = staticmethod(Galambos.theta_at)
