"""Curves of equal joint return period, with their central 95% and their most likely flood."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from crecida_analysis.arrays import Bools, Floats, as_floats
from crecida_analysis.copulas.families.level_curves import LevelCurves, farthest_offset
from crecida_analysis.copulas.margins import Margin
from crecida_analysis.copulas.pairs.dry_years import WetQuadrant
from crecida_analysis.has_tables import HasTables
from crecida_analysis.numerics.probability import Probability
from crecida_analysis.numerics.quadrature import interpolate_cubic

Kind: TypeAlias = Literal["or", "and", "kendall"]
KINDS: tuple[Kind, ...] = get_args(Kind)

_TAIL_SHARE = 0.025
_OUTER_POINTS = 8
_DRAWN_LOGIT = 7.0  # a curve is drawn until one variable is within 0.1% of its limit


@dataclass(frozen=True, eq=False)
class Isoline(HasTables):
    """Points in order of rising x. `central` marks the stretch that holds 95% of the floods lying
    on the curve; its ends are points of the curve, and the most likely flood is sought within it.
    """

    kind: str
    return_period_yr: float
    x: Floats
    y: Floats
    central: Bools
    most_likely_x: float
    most_likely_y: float


def draw_isolines(
    quadrant: WetQuadrant,
    margins: tuple[Margin, Margin],
    both: bool,
    levels: Probability,
    names: list[tuple[str, float]],
    points: int,
) -> list[Isoline]:
    """The AND curves, or else the OR curves, of `levels`; `names` gives each kind and period."""
    curves = LevelCurves(quadrant.copula, both)

    def position_of(offset: Floats) -> Floats:
        return np.arcsinh(offset / curves.bend)

    def at(position: Floats) -> tuple[Probability, Probability]:
        return curves.points(levels, curves.bend * np.sinh(position))

    def log_density(position: Floats) -> Floats:
        u, v = at(position)
        own = [side.log_pdf(side.value(p)) for side, p in zip(margins, (u, v), strict=True)]
        return quadrant.copula.log_pdf_at(quadrant.copula.thetas, u, v) + own[0] + own[1]

    low, high = quadrant.offset_limits(both, levels)
    far = farthest_offset(levels)
    first, last = position_of(np.maximum(low, -far)), position_of(np.minimum(high, far))
    grid = np.linspace(first, last, 129, axis=1)
    if np.array_equal(first, -last):  # the copula is exchangeable, so one half serves for both
        half = curves.log_frequency(*at(grid[:, 64:]))
        log_frequency = np.hstack([half[:, :0:-1], half])
    else:
        log_frequency = curves.log_frequency(*at(grid))
    start, end = _central_stretch(grid, log_frequency + np.log(np.cosh(grid)))

    drawn = position_of(_DRAWN_LOGIT + both * np.abs(levels.logit))
    before = np.maximum(first, np.minimum(-drawn, start - 0.1))
    after = np.minimum(last, np.maximum(drawn, end + 0.1))
    likeliest = _highest(log_density, start, end)
    u, v = at(
        np.hstack([
            np.linspace(before, start, _OUTER_POINTS, endpoint=False, axis=1),
            np.linspace(start, end, points, axis=1),
            np.linspace(end, after, _OUTER_POINTS + 1, axis=1)[:, 1:],
            likeliest[:, None],
        ])
    )  # fmt: skip
    central = np.pad(np.ones(points, dtype=bool), _OUTER_POINTS)
    isolines = []
    for (kind, period), x, y in zip(names, margins[0].value(u), margins[1].value(v), strict=True):
        # Rounding can shuffle the last digit where a curve has all but reached its asymptote.
        rising, falling = np.maximum.accumulate(x[:-1]), np.minimum.accumulate(y[:-1])
        isolines.append(Isoline(kind, period, rising, falling, central, float(x[-1]), float(y[-1])))
    return isolines


def _central_stretch(grid: Floats, log_density: Floats) -> tuple[Floats, Floats]:
    """The 2.5% and 97.5% points of a density given on evenly spaced positions."""
    relative = np.maximum(log_density - log_density.max(axis=1, keepdims=True), -40)
    coarse, fine = np.linspace(0, 1, grid.shape[1]), np.linspace(0, 1, 1025)
    density = np.exp(interpolate_cubic((fine[:-1] + fine[1:]) / 2, coarse, relative))
    mass = np.pad(np.cumsum(density, axis=1), ((0, 0), (1, 0)))
    shares = np.array([_TAIL_SHARE, 1 - _TAIL_SHARE])
    fractions = np.array([np.interp(shares * row[-1], row, fine) for row in mass])
    start, end = grid[:, 0] + fractions.T * (grid[:, -1] - grid[:, 0])
    return start, end


def _highest(height: Callable[[Floats], Floats], start: Floats, end: Floats) -> Floats:
    """By a scan, as two-population margins give several peaks; then a closer one and a parabola."""
    rows = np.arange(start.size)
    for count in (25, 11):
        grid = np.linspace(start, end, count, axis=1)
        heights = height(grid)
        best = np.argmax(heights, axis=1)
        beside = np.maximum(best - 1, 0), np.minimum(best + 1, count - 1)
        start, end = grid[rows, beside[0]], grid[rows, beside[1]]
    left, right = (heights[rows, best] - heights[rows, side] for side in beside)
    shift = (end - start) / 4 * (left - right) / (left + right)
    between_two = (beside[1] - beside[0] == 2) & np.isfinite(shift)
    return as_floats(grid[rows, best] + np.where(between_two, shift, 0))
