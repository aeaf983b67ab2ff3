"""What the extreme-value families share: C(u, v) = exp[−ℓ(x, y)], x = −ln u and y = −ln v."""

from abc import abstractmethod

import numpy as np

from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.independence import independent_kendall_exceedance
from crecida_analysis.numerics.probability import Probability, quietly
from crecida_analysis.numerics.quadrature import tanh_sinh_rule


class ExtremeValue(Copula):
    """A family gives ℓ through its distances from its two bounds, x and x + y."""

    @abstractmethod
    def deficit(self, theta: Floats, x: Floats, y: Floats) -> Floats:
        """x + y − ℓ."""

    @abstractmethod
    def rise_and_log_slope(self, theta: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """ℓ − x and ln(∂ℓ/∂x)."""

    @property
    @quietly
    def upper_tail(self) -> float:
        return float(self.deficit(self.thetas, as_floats(1), as_floats(1)))

    def cdf_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        return np.exp(u.log + v.log + self.deficit(theta, -u.log, -v.log))

    def survival_at(self, theta: Floats, u: Probability, v: Probability) -> Floats:
        excess = u.below * v.below * np.expm1(self.deficit(theta, -u.log, -v.log))
        return u.above * v.above + excess

    def conditional_at(self, theta: Floats, u: Probability, v: Probability) -> Probability:
        rise, log_slope = self.rise_and_log_slope(theta, -u.log, -v.log)
        return Probability.from_log(log_slope - rise)

    def kendall_exceedance_at(self, level: Probability) -> Floats:
        """K(t) = t − (1 − τ) t ln t (Ghoudi, Khoudraji and Rivest, 1998)."""
        return independent_kendall_exceedance(level) - self.tau * level.below * level.log

    def tau_at(self, theta: Floats) -> Floats:
        """τ = ∫ [1 − (∂ℓ/∂x)(∂ℓ/∂y)/ℓ²] dx along x + y = 1."""
        x, y, weights = _half_simplex_rule()
        theta = theta[..., None]
        slopes = self.rise_and_log_slope(theta, x, y)[1] + self.rise_and_log_slope(theta, y, x)[1]
        shortfall = -np.expm1(slopes - 2 * np.log1p(-self.deficit(theta, x, y)))
        return as_floats(np.sum(weights * shortfall, axis=-1))

    def rho_at(self, theta: Floats) -> Floats:
        """ρ = 12 ∫ (1 + ℓ)^−2 dx − 3 along x + y = 1."""
        x, y, weights = _half_simplex_rule()
        deficit = self.deficit(theta[..., None], x, y)
        return as_floats(
            3 * np.sum(weights * deficit * (4 - deficit) / (2 - deficit) ** 2, axis=-1)
        )


def _half_simplex_rule() -> tuple[Floats, Floats, Floats]:
    nodes, weights = tanh_sinh_rule(121)
    return nodes.below / 2, 1 - nodes.below / 2, weights
