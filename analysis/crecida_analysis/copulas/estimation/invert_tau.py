"""The member of a family that has a given Kendall's tau or Spearman's rho."""

from functools import cache

import numpy as np

from crecida_analysis.arrays import Floats, Ints, as_floats
from crecida_analysis.copulas.estimation.ranks import Measure
from crecida_analysis.copulas.families.base import STRONGEST, Copula
from crecida_analysis.copulas.families.registry import single_shape
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.probability import quietly
from crecida_analysis.numerics.quadrature import interpolate_cubic
from crecida_analysis.numerics.roots import solve_rising


def from_tau(family: str, tau: float, degrees_of_freedom: float | None = None) -> Copula:
    """The member of `family` whose Kendall's tau is `tau`; `student` needs `degrees_of_freedom`.
    Raises as `copula` does, and `dependence_out_of_reach` beyond the family's `tau_range`, or
    `perfect_dependence` at or very near ±1."""
    return _matching(single_shape(family, degrees_of_freedom), "tau", tau)


def from_rho(family: str, rho: float, degrees_of_freedom: float | None = None) -> Copula:
    """As `from_tau` with this `family` and `degrees_of_freedom`, for a Spearman's rho of `rho`."""
    return _matching(single_shape(family, degrees_of_freedom), "rho", rho)


def _matching(shape: Copula, measure: Measure, value: float) -> Copula:
    check_reach(shape, measure, value)
    if not shape.parameters:
        return shape
    return member_at(shape, float(strengths_matching(shape, measure, as_floats([value]))[0]))


def check_reach(shape: Copula, measure: Measure, value: float) -> None:
    reach = shape.tau_range if measure == "tau" else shape.rho_range
    check_within(shape.family, measure, value, reach)


def check_within(family: str, measure: Measure, value: float, reach: tuple[float, float]) -> None:
    low, high = reach
    if (STRONGEST if measure == "tau" else 1 - 1e-12) <= abs(value) <= 1 + 1e-12:
        reason = Message(
            "The series show perfect dependence: one ranks the years exactly, or all but exactly,"
            " as the other does (or in reverse), so no copula can be fitted. Check whether one was"
            " copied or computed from the other."
        )
        raise AnalysisError("perfect_dependence", reason)
    if low - 1e-12 <= value <= high + 1e-12:
        return
    if low == 0 and -1 < value < 0:
        reason = Message(
            "The {family} copula cannot represent negative dependence ({measure} = {value:.3f}).",
            family=family,
            measure=measure,
            value=value,
        )
    else:
        reason = Message(
            "The {family} copula only reaches a {measure} between {low:.3f} and {high:.3f},"
            " not {value:.3f}.",
            family=family,
            measure=measure,
            low=low,
            high=high,
            value=value,
        )
    raise AnalysisError("dependence_out_of_reach", reason)


def member_at(shape: Copula, strength: float) -> Copula:
    check_interior(shape, strength)
    return shape.with_theta(float(shape.theta_at(as_floats(strength))))


def check_interior(shape: Copula, strength: float) -> None:
    """An estimate that stops at the strongest member is a bound of the search, not an estimate."""
    if shape.tau_range[1] == 1 and abs(strength) >= shape.strength_range[1] > 0:
        raise AnalysisError(
            "dependence_out_of_reach",
            Message(
                "The {family} copula has no best fit: so many years rank alike in the series that"
                " its estimate runs on towards perfect dependence.",
                family=shape.family,
            ),
        )


def measure_at(shape: Copula, measure: Measure, strength: Floats) -> Floats:
    theta = shape.theta_at(strength)
    return shape.tau_at(theta) if measure == "tau" else shape.rho_at(theta)


@quietly
def strengths_matching(shape: Copula, measure: Measure, values: Floats) -> Floats:
    """A value beyond the family's reach gets the nearest member.

    One value is solved to rounding. Many, as in a bootstrap, are read from a table to about 1e-6.
    """
    strengths, table = _table(shape, measure)
    inside = np.clip(values, table[0], table[-1])
    above = np.clip(np.searchsorted(table, inside), 1, table.size - 1)
    low, high = strengths[above - 1], strengths[above]
    found = np.clip(interpolate_cubic(inside, table, strengths), low, high)
    if values.size == 1:
        step = np.where(found - low < high - found, 1e-4, -1e-4) * (high - low)

        def residual_and_slope(strength: Floats, _: Ints) -> tuple[Floats, Floats]:
            here, beside = measure_at(shape, measure, np.stack([strength, strength + step]))
            return here - inside, (beside - here) / step

        found = np.clip(solve_rising(residual_and_slope, found, low, high), low, high)
    found = np.where(values == 0, 0.0, found)
    return np.select([values <= table[0], values >= table[-1]], strengths[[0, -1]], found)


@cache
def _table(shape: Copula, measure: Measure) -> tuple[Floats, Floats]:
    low, high = shape.strength_range
    strengths = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 97)) ** 2
    strengths[-1] = high
    return strengths, measure_at(shape, measure, strengths)
