"""Brent's search for the strength of dependence with the greatest likelihood.

The search keeps its state in an array and asks for one likelihood at a time, so that the same steps
serve a compiled likelihood and one that NumPy evaluates for many samples at once.
"""

from collections.abc import Callable

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.kernels import kernel
from crecida_analysis.numerics.roots import no_convergence

TRIAL, BEST, SECOND, THIRD, BEST_VALUE, SECOND_VALUE, THIRD_VALUE = range(7)
LOW, HIGH, LOWEST, HIGHEST, STEP, STEP_BEFORE, STRIDE, STATE_SIZE = range(7, 15)

MOST_TRIALS = 200

_GOLDEN = 0.381966


@kernel
def begin(state: Floats, start: float, lowest: float, highest: float) -> None:
    start = min(max(start, lowest), highest)
    state[TRIAL] = state[BEST] = state[SECOND] = state[THIRD] = start
    state[BEST_VALUE] = state[SECOND_VALUE] = state[THIRD_VALUE] = -np.inf
    state[LOWEST], state[HIGHEST] = lowest, highest
    # An end of the bracket stays just outside its limit until that side has been tried.
    state[LOW], state[HIGH] = lowest - 1e-12, highest + 1e-12
    state[STEP] = state[STEP_BEFORE] = 0.0
    state[STRIDE] = 0.04


@kernel
def advance(state: Floats, value: float) -> bool:
    """Take the likelihood at `state[TRIAL]` and set the next trial. False once it is done."""
    trial, best = state[TRIAL], state[BEST]
    if value > state[BEST_VALUE]:
        if trial != best:
            state[LOW if trial > best else HIGH] = best
        state[THIRD], state[THIRD_VALUE] = state[SECOND], state[SECOND_VALUE]
        state[SECOND], state[SECOND_VALUE] = best, state[BEST_VALUE]
        state[BEST], state[BEST_VALUE] = trial, value
    elif trial != best:
        state[HIGH if trial > best else LOW] = trial
        if value > state[SECOND_VALUE]:
            state[THIRD], state[THIRD_VALUE] = state[SECOND], state[SECOND_VALUE]
            state[SECOND], state[SECOND_VALUE] = trial, value
        elif value > state[THIRD_VALUE]:
            state[THIRD], state[THIRD_VALUE] = trial, value

    best, low, high = state[BEST], state[LOW], state[HIGH]
    tolerance = 3e-7 * max(1 - abs(best), 0.01)
    state[TRIAL] = best
    if max(best - low, high - best) <= 2.5 * tolerance:
        return False

    room = high - best if high - best > best - low else low - best
    near, far = best - state[SECOND], best - state[THIRD]
    near_slope = (state[BEST_VALUE] - state[SECOND_VALUE]) / near
    far_slope = (state[BEST_VALUE] - state[THIRD_VALUE]) / far
    curvature = (near_slope - far_slope) / (far - near)
    step = -(near_slope / curvature + near) / 2
    parabolic = curvature < 0 and low < best + step < high and abs(step) < state[STEP_BEFORE] / 2
    state[STEP_BEFORE] = state[STEP] if parabolic else 2 * abs(room)
    if best == state[LOWEST] or best == state[HIGHEST] or (parabolic and abs(step) < tolerance):
        step = tolerance if room > 0 else -tolerance
    elif not parabolic:
        # A limit of the family may itself be the maximum, so try it rather than creep up to it.
        if low < state[LOWEST] and best - low <= state[STRIDE] and state[SECOND] > best:
            step = low - best
        elif high > state[HIGHEST] and high - best <= state[STRIDE] and state[SECOND] < best:
            step = high - best
        else:
            step = min(max(_GOLDEN * room, -state[STRIDE]), state[STRIDE])
        state[STRIDE] *= 1.6
    state[STEP] = abs(step) if parabolic else 2 * abs(room)
    state[TRIAL] = min(max(best + step, state[LOWEST]), state[HIGHEST])
    return True


@kernel
def _advance_rows(states: Floats, values: Floats) -> bool:
    going = False
    for row in range(values.size):
        going |= advance(states[row], values[row])
    return going


def maximise(
    log_likelihoods: Callable[[Floats], Floats], starts: Floats, limits: tuple[float, float]
) -> tuple[Floats, Floats]:
    """The best strength of each of many samples, and its log-likelihood."""
    states = np.empty((starts.size, STATE_SIZE))
    for state, start in zip(states, starts.tolist(), strict=True):
        begin(state, start, *limits)
    for _ in range(MOST_TRIALS):
        if not _advance_rows(states, log_likelihoods(states[:, TRIAL])):
            return states[:, BEST], states[:, BEST_VALUE]
    raise no_convergence()
