"""Newton's method within bounds, for many small problems at once."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from crecida_analysis.arrays import Bools, Floats, Ints

# From parameters and the rows they belong to: values, gradients and Hessians.
Objective: TypeAlias = Callable[[Floats, Ints], tuple[Floats, Floats, Floats]]
Bounds: TypeAlias = Sequence[tuple[float, float]]

_MAX_STEPS = 150
# The fall still expected, in units of a log-likelihood, before a last step.
_TOLERANCE, _REPLICATE_TOLERANCE = 1e-7, 3e-3
_LEAST_CURVATURE = 1e-10


def minimise_replicates(objective: Objective, best: Floats, rows: int, bounds: Bounds) -> Floats:
    """From the record's own minimum, and only as closely as a band needs."""
    return minimise(objective, np.repeat(best, rows, axis=0), bounds, _REPLICATE_TOLERANCE)


def minimise(
    objective: Objective, start: Floats, bounds: Bounds, tolerance: float = _TOLERANCE
) -> Floats:
    """Each row of `start` goes to its own minimum, or becomes NaN if it finds none."""
    low, high = np.array(bounds).T
    found = np.full_like(start, np.nan)
    rows = np.arange(len(start))
    with np.errstate(all="ignore"):  # a step may leave the support; it is then shortened
        point = start.clip(low, high)
        value, gradient, hessian = objective(point, rows)
        damping = np.zeros(len(start))
        for _ in range(_MAX_STEPS):
            sound = np.isfinite(value + gradient.sum(axis=1) + hessian.sum(axis=(1, 2)))
            held = ((point <= low) & (gradient > 0)) | ((point >= high) & (gradient < 0))
            held |= (low == high) | ~sound[:, None]
            step, fall = _step(gradient, hessian, held, damping)
            trial = (point + step).clip(low, high)
            done = sound & (fall < tolerance)
            found[rows[done]] = trial[done]
            going = sound & ~done
            if not going.any():
                break
            rows, point, trial, value, gradient, hessian, damping = (
                each[going] for each in (rows, point, trial, value, gradient, hessian, damping)
            )
            new_value, new_gradient, new_hessian = objective(trial, rows)
            better = new_value < value
            point[better], value[better] = trial[better], new_value[better]
            gradient[better], hessian[better] = new_gradient[better], new_hessian[better]
            damping = np.where(better, damping / 10, np.maximum(damping * 5, 1e-3))
    return found


def _step(gradient: Floats, hessian: Floats, held: Bools, damping: Floats) -> tuple[Floats, Floats]:
    """Marquardt's step in the free parameters, downhill even at a saddle; and Newton's fall."""
    pairs = held[:, :, None] | held[:, None, :]
    curvature = np.where(pairs, np.eye(held.shape[1]), hessian)
    scale = 1 / np.sqrt(np.abs(np.diagonal(curvature, axis1=1, axis2=2)) + _LEAST_CURVATURE)
    sizes, axes = np.linalg.eigh(curvature * scale[:, :, None] * scale[:, None, :])
    sizes = np.abs(sizes) + _LEAST_CURVATURE
    slopes = np.einsum("bpk,bp->bk", axes, np.where(held, 0, gradient) * scale)
    step = -scale * np.einsum("bpk,bk->bp", axes, slopes / (sizes + damping[:, None]))
    return np.where(held, 0, step), (slopes**2 / sizes).sum(axis=1) / 2
