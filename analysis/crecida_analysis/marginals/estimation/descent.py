"""A damped Newton descent within bounds, small enough to run thousands of times a second."""

import math

from crecida_analysis.arrays import Floats
from crecida_analysis.kernels import kernel
from crecida_analysis.marginals.estimation.objectives import objective
from crecida_analysis.marginals.forms.codes import MIXTURE

SCRATCH_SHAPE = (21, 5)
_MOST_STEPS = 150
_LONGEST_STEP = 1.0
_FAST_PROGRESS = 0.03
_LEAST_DAMPING, _STALLED_DAMPING = 1e-10, 1e10


@kernel
def descend(
    form: int,
    least_squares: bool,
    observations: Floats,
    dry: float,
    point: Floats,
    bounds: Floats,
    tolerance: float,
    scratch: Floats,
) -> tuple[float, float]:
    """Moves `point` downhill between bounds[0] and bounds[1] until no slope exceeds `tolerance`.

    Returns the objective and the steepest slope left, by which the caller judges convergence; both
    are infinite if the start is impossible. The damping is Levenberg's. The objective's own
    curvature starts the search and the BFGS update improves it, except that least squares takes a
    fresh one while it is falling fast (Fletcher and Xu, 1987).
    """
    size = 5 if form >= MIXTURE else 3
    gradient, trial_gradient, trial, step = scratch[0], scratch[1], scratch[2], scratch[3]
    slopes, free = scratch[4], scratch[5]
    curvature, trial_curvature, factor = scratch[6:11], scratch[11:16], scratch[16:21]
    for i in range(5):
        point[i] = trial[i] = min(max(point[i], bounds[0, i]), bounds[1, i])
    precision = max(tolerance, 1e-6)
    value = objective(
        form, least_squares, observations, dry, precision, point, slopes, gradient, curvature
    )
    if value == math.inf:
        return value, value
    damping, steepest = 0.03, math.inf
    for _ in range(_MOST_STEPS):
        steepest = 0.0
        for i in range(size):
            blocked = point[i] <= bounds[0, i] if gradient[i] > 0.0 else point[i] >= bounds[1, i]
            free[i] = 0.0 if blocked else 1.0
            steepest = max(steepest, free[i] * abs(gradient[i]))
        if steepest < tolerance or damping > _STALLED_DAMPING:
            break
        if form < MIXTURE and bounds[0, 2] < bounds[1, 2] and not free[2]:
            break  # the shape has run to its limit, and no interior maximum lies this way
        longest = _solve(size, curvature, damping, gradient, free, factor, step)
        trial_value = math.inf
        if longest < math.inf:
            shorten = min(1.0, _LONGEST_STEP / longest)
            for i in range(size):
                trial[i] = min(max(point[i] + shorten * step[i], bounds[0, i]), bounds[1, i])
                step[i] = trial[i] - point[i]
            trial_value = objective(
                form, least_squares, observations, dry, precision, trial, slopes, trial_gradient,
                trial_curvature,
            )  # fmt: skip
        renew = least_squares and trial_value < (1.0 - _FAST_PROGRESS) * value
        if not renew and trial_value < (2.0 * value if least_squares else value + 1.0):
            _update_curvature(size, curvature, step, gradient, trial_gradient, slopes)
        if not trial_value < value:
            damping = max(5.0 * damping, 1e-3 * steepest)
            if trial_value == math.inf:
                damping = max(damping, steepest)
            continue
        value, damping = trial_value, max(damping / 5.0, _LEAST_DAMPING)
        for i in range(size):
            point[i], gradient[i] = trial[i], trial_gradient[i]
            if renew:
                for j in range(i + 1):
                    curvature[i, j] = trial_curvature[i, j]
    return value, steepest


@kernel
def _solve(
    size: int,
    curvature: Floats,
    damping: float,
    gradient: Floats,
    free: Floats,
    factor: Floats,
    step: Floats,
) -> float:
    """Newton's step in the free coordinates, by Cholesky; returns its longest part, or inf."""
    for i in range(size):
        for j in range(i + 1):
            remainder = curvature[i, j] * free[i] * free[j]
            for k in range(j):
                remainder -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = remainder / factor[j, j]
            elif remainder + damping > 0.0:
                factor[i, i] = math.sqrt(remainder + damping)
            else:
                return math.inf
        remainder = -gradient[i] * free[i]
        for k in range(i):
            remainder -= factor[i, k] * step[k]
        step[i] = remainder / factor[i, i]
    longest = 0.0
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            step[i] -= factor[k, i] * step[k]
        step[i] /= factor[i, i]
        longest = max(longest, abs(step[i]))
    return longest


@kernel
def _update_curvature(
    size: int, curvature: Floats, step: Floats, before: Floats, after: Floats, expected: Floats
) -> None:
    """The BFGS update, with Powell's damping to keep the curvature positive."""
    expected_bend = observed_bend = 0.0
    for i in range(size):
        expected[i] = 0.0
        for j in range(size):
            expected[i] += curvature[max(i, j), min(i, j)] * step[j]
        expected_bend += expected[i] * step[i]
        observed_bend += (after[i] - before[i]) * step[i]
    if not expected_bend > 0.0:
        return
    trust = 1.0
    if observed_bend < 0.2 * expected_bend:
        trust = 0.8 * expected_bend / (expected_bend - observed_bend)
    bend = trust * observed_bend + (1.0 - trust) * expected_bend
    for i in range(size):
        change_i = trust * (after[i] - before[i]) + (1.0 - trust) * expected[i]
        for j in range(i + 1):
            change_j = trust * (after[j] - before[j]) + (1.0 - trust) * expected[j]
            curvature[i, j] += (
                change_i * change_j / bend - expected[i] * expected[j] / expected_bend
            )
