"""Formulas fitted to the ranked maxima of all durations together.

The regression in logarithms is that of Fuentes Palacios (2013), section 4.3. Chow's and Mijares's
forms are fitted to the intensities themselves, as in Gómez Ríos (2017), section 2.3.2.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.idf.maxima import Ranked
from crecida_analysis.idf.model import Estimate, IdfModel
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.newton import minimise, minimise_replicates

_OFFSET_GRID, _OFFSET_ROUNDS = np.linspace(0, 1, 9), 10
# The level, the exponent of T, and the bend and exponent of the duration.
_BOUNDS = [(-np.inf, np.inf), (-5, 5), (0, 20), (-5, 5)]


@dataclass(frozen=True, eq=False)
class PowerOfPeriod(IdfModel):
    """`parameters` follow `names`, the last being R²: in logarithms for the regression."""

    names: ClassVar[tuple[str, ...]]

    def coefficients(self) -> dict[str, float]:
        return dict(zip(self.names, self.parameters.tolist(), strict=True))

    def cautions(self) -> tuple[Message, ...]:
        return (
            Message(
                "The formula was fitted from {shortest:,g} to {longest:,g} minutes and up to"
                " {period:,.0f} years. A power of the return period grows too fast beyond that.",
                shortest=self.support.shortest_min,
                longest=self.support.longest_min,
                period=self.support.longest_period_yr,
            ),
        )


@dataclass(frozen=True, eq=False)
class OffsetFormula(PowerOfPeriod):
    names = ("k", "m", "c", "n", "r_squared")

    def _depth_mm(self, durations: Floats, periods: Floats) -> Floats:
        k, m, c, n, _ = self._each_parameter()
        return np.asarray(k * periods**m * (durations / 60 / (durations + c) ** n))

    def equation(self) -> str:
        return "i = {k} * T^{m} / (d + {c})^{n}"


@dataclass(frozen=True, eq=False)
class ChowFormula(PowerOfPeriod):
    names = ("c", "m", "e", "f", "r_squared")

    def _depth_mm(self, durations: Floats, periods: Floats) -> Floats:
        c, m, e, f, _ = self._each_parameter()
        return np.asarray(c * periods**m * (durations / 60 / (durations**e + f)))

    def equation(self) -> str:
        return "i = {c} * T^{m} / (d^{e} + {f})"


def fit_regression(ranked: Ranked, offset_min: float | None) -> Estimate:
    """With no offset given, the one between zero and the longest duration that fits best."""
    regression = _LogRegression(ranked)
    rows = len(ranked.present)
    offsets = np.full((rows, 1), offset_min or 0.0)
    if offset_min is None:
        low, high = np.zeros((rows, 1)), np.full((rows, 1), np.log1p(ranked.durations_min[-1]))
        for _ in range(_OFFSET_ROUNDS):
            grid, step = low + (high - low) * _OFFSET_GRID, (high - low) * _OFFSET_GRID[1]
            scores = np.nan_to_num(regression.solve(np.expm1(grid))[..., -1])
            best = np.take_along_axis(grid, scores.argmax(axis=1)[:, None], axis=1)
            low, high = np.maximum(best - step, low), np.minimum(best + step, high)
        offsets = np.expm1(best)
    return _checked(OffsetFormula(regression.solve(offsets)[:, 0], ranked.support), "n")


def fit_mijares(ranked: Ranked) -> Estimate:
    level, m, bend, n, r_squared, middle = _least_squares(ranked, chow=False)
    k = level * (middle * (1 + bend)) ** n
    parameters = np.column_stack([k, m, bend * middle, n, r_squared])
    return _checked(OffsetFormula(parameters, ranked.support), "n")


def fit_chow(ranked: Ranked) -> Estimate:
    level, m, bend, e, r_squared, middle = _least_squares(ranked, chow=True)
    parameters = np.column_stack(
        [level * (1 + bend) * middle**e, m, e, bend * middle**e, r_squared]
    )
    return _checked(ChowFormula(parameters, ranked.support), "e")


def _checked(model: PowerOfPeriod, duration_exponent: str) -> Estimate:
    found = model.row(0).coefficients()
    exponent = found[duration_exponent]
    if found["m"] <= 0 or exponent <= 0:
        raise AnalysisError(
            "idf_wrong_sign",
            Message(
                "Intensity must rise with return period and fall with duration, but the exponents"
                " are {period:.3g} and {duration:.3g}. Check whether depths were read as"
                " intensities.",
                period=found["m"],
                duration=exponent,
            ),
        )
    return Estimate(model)


class _LogRegression:
    """ln i on ln T and ln(d + c), from each duration's means and sums of squares about them."""

    def __init__(self, ranked: Ranked) -> None:
        self._durations = ranked.durations_min
        x, y = ranked.log_period, np.log(np.where(ranked.present, ranked.intensity_mm_h, 1))
        count = ranked.present.sum(axis=2)
        mean_x, mean_y = (each.sum(axis=2) / np.maximum(count, 1) for each in (x, y))
        ones = np.ones_like(ranked.factors)
        self._within = [
            ((np.einsum("bdy,bdy->bd", a, b) - count * means) * ones).sum(axis=1, keepdims=True)
            for a, b, means in ((x, x, mean_x**2), (x, y, mean_x * mean_y), (y, y, mean_y**2))
        ]
        self._count = (count * ones)[:, None]
        self._x, self._y = (mean_x * ones)[:, None], (mean_y + np.log(ranked.factors))[:, None]

    def solve(self, offsets: Floats) -> Floats:
        """k, m, c, n and R² for each replicate and each of its offsets."""
        count = self._count
        terms = self._x, self._y, np.log(self._durations + offsets[..., None])
        means = [(count * term).sum(axis=2) / count.sum(axis=2) for term in terms]
        x, y, d = (term - mean[..., None] for term, mean in zip(terms, means, strict=True))
        xx, xy, yy, xd, dd, dy = (
            (count * product).sum(axis=2) for product in (x * x, x * y, y * y, x * d, d * d, d * y)
        )
        xx, xy, yy = xx + self._within[0], xy + self._within[1], yy + self._within[2]
        with np.errstate(all="ignore"):  # a replicate may miss all but one duration
            m, n = np.array([xy * dd - dy * xd, xy * xd - dy * xx]) / (xx * dd - xd**2)
            k = np.exp(means[1] - m * means[0] + n * means[2])
            return np.stack([k, m, offsets, n, (m * xy - n * dy) / yy], axis=2)


def _least_squares(ranked: Ranked, *, chow: bool) -> tuple[Floats, ...]:
    """The level, m, bend, exponent and R² of i = level·T^m·shape(d/middle), and that middle.

    The shape is 1 at the middle duration, which keeps the parameters nearly unrelated.
    """
    middle = np.sqrt(ranked.durations_min[0] * ranked.durations_min[-1])
    ratio = ranked.durations_min / middle
    squares = (ranked.factors**2 * (ranked.intensity_mm_h**2).sum(axis=2)).sum(axis=1)
    count = (ranked.present.sum(axis=2) * np.ones_like(ratio)).sum(axis=1)
    totals = ranked.factors * ranked.intensity_mm_h.sum(axis=2)
    # Errors are counted in tenths of the typical intensity, as a likelihood roughly would.
    precision = 100 * count[0] / squares[0]

    def objective(parameters: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
        log_level, m, bend, exponent = parameters.T[..., None]
        log_shape, by_bend, by_exponent = _shape(ratio, bend, exponent, chow=chow)
        level, x = np.exp(log_level + log_shape), ranked.log_period[rows]
        growth = np.exp(m[..., None] * x) * ranked.present[rows]
        model, cross = growth * growth, growth * ranked.intensity_mm_h[rows]
        model_x = model * x
        fitted = [model.sum(axis=2), model_x.sum(axis=2), np.einsum("bdy,bdy->bd", model_x, x)]
        crossed = [cross.sum(axis=2), np.einsum("bdy,bdy->bd", cross, x)]
        fitted = [level**2 * each for each in fitted]
        crossed = [level * ranked.factors * each for each in crossed]

        # Gauss–Newton. Only m acts through x; the rest act through each duration's level.
        chain = np.stack([np.ones_like(level), np.zeros_like(level), by_bend, by_exponent], axis=1)
        gradient = np.einsum("bpd,bd->bp", chain, fitted[0] - crossed[0])
        gradient[:, 1] = (fitted[1] - crossed[1]).sum(axis=1)
        hessian = np.einsum("bpd,bqd->bpq", chain * fitted[0][:, None], chain)
        hessian[:, 1] = hessian[:, :, 1] = np.einsum("bpd,bd->bp", chain, fitted[1])
        hessian[:, 1, 1] = fitted[2].sum(axis=1)
        half_sse = (squares[rows] + (fitted[0] - 2 * crossed[0]).sum(axis=1)) / 2
        return precision * half_sse, precision * gradient, precision * hessian

    means = np.log(totals[0] / ranked.present[0].sum(axis=1))
    slope, intercept = np.polyfit(np.log(ratio), means, 1)
    best = minimise(objective, np.array([[intercept - 0.25, 0.25, 0.1, -slope]]), _BOUNDS)
    found = minimise_replicates(objective, best, len(count), _BOUNDS)
    sse = 2 * objective(found, np.arange(len(count)))[0] / precision
    r_squared = 1 - sse / (squares - totals.sum(axis=1) ** 2 / count)
    return np.exp(found[:, 0]), found[:, 1], found[:, 2], found[:, 3], r_squared, middle


def _shape(
    ratio: Floats, bend: Floats, exponent: Floats, *, chow: bool
) -> tuple[Floats, Floats, Floats]:
    """The logarithm of the shape, and its derivatives in the bend and the exponent."""
    if chow:
        power = ratio**exponent
        by_bend = 1 / (1 + bend) - 1 / (power + bend)
        return np.log((1 + bend) / (power + bend)), by_bend, -power * np.log(ratio) / (power + bend)
    log_fall = np.log((1 + bend) / (ratio + bend))
    return exponent * log_fall, exponent * (1 / (1 + bend) - 1 / (ratio + bend)), log_fall
