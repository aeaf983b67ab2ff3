"""How far a copula lies from a sample, in the measures of the source works."""

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints, as_floats
from crecida_analysis.copulas.estimation.ranks import (
    joint_counts,
    not_finite,
    pseudo_observations,
    unequal_lengths,
)
from crecida_analysis.labels import warn_if_misaligned


def default_grid_order(years: int) -> int:
    """Three or four, and a divisor of the sample size where it can be, as in the thesis."""
    return 4 if years >= 48 and (years % 4 == 0 or years % 3 != 0) else 3


def checkerboard_counts(x: ArrayLike, y: ArrayLike, order: int) -> Ints:
    """Mid-ranks over n, counted in a square grid of cells that are closed on the right."""
    years = np.size(x)
    doubled = (np.rint(pseudo_observations(own) * 2 * (years + 1)).astype(int) for own in (x, y))
    row, column = ((rank * order - 1) // (2 * years) for rank in doubled)
    return np.bincount(row * order + column, minlength=order**2).reshape(order, order)


def checkerboard_corners(order: int) -> Floats:
    """[variable, corner]: the upper right-hand corner of each cell."""
    return as_floats((np.indices((order, order)).reshape(2, -1) + 1) / order)


def checkerboard_distance(at_corners: Floats, counts: Ints) -> float:
    """Ramírez Salazar's (2019) D: half the sum over cells of |share of years − copula mass|."""
    mass = np.diff(np.diff(at_corners.reshape(counts.shape), axis=0, prepend=0), axis=1, prepend=0)
    return float(np.abs(counts / counts.sum() - mass).sum() / 2)


def position_errors(fitted: Floats, counts: Floats) -> dict[str, float]:
    """Of the copula, at the fitted margins' probabilities, against joint plotting positions.

    The first three use Gringorten's position (Campos-Aranda, 2022); `eea` uses Weibull's and a
    divisor of n − 1 (Ramírez Salazar, 2019).
    """
    errors = np.abs(gringorten_positions(counts) - fitted)
    weibull = counts / (counts.size + 1) - fitted
    return {
        "rmse": float(np.sqrt(np.mean(errors**2))),
        "mean_absolute_error": float(errors.mean()),
        "max_absolute_error": float(errors.max()),
        "eea": float(np.sqrt(np.sum(weibull**2) / (counts.size - 1))),
    }


def gringorten_positions(counts: Floats) -> Floats:
    return (counts - 0.44) / (counts.size + 0.12)


def joint_plotting_positions(*series: ArrayLike) -> Floats:
    """Gringorten's non-exceedance probability p of each year, from the number of years no larger in
    all the `series`, which are finite and of one length. 1/(1 − p) is the OR return period."""
    if len({np.shape(own) for own in series}) != 1:
        raise unequal_lengths()
    for other in series[1:]:
        warn_if_misaligned(series[0], other)
    if not np.isfinite(columns := as_floats([as_floats(own) for own in series])).all():
        raise not_finite()
    return gringorten_positions(joint_counts(columns))
