"""The floods that just reach a level. They depend on the dam alone, so replicates share them.

They are sought along rays of constant volume over peak. On a ray the whole hydrograph grows in
proportion, so the level is certain to rise. At a fixed peak it need not: another volume moves the
flood in time, and with it what the spillway and a base flow do meanwhile.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.numerics.roots import solve
from crecida_analysis.reservoir.curve import HM3_PER_M3S_HOUR
from crecida_analysis.reservoir.hydrographs import GammaShape
from crecida_analysis.reservoir.routing.pool import Pool

LEAST_RISE_M = 1e-4
"""The starting level counts as exceeded once the pool has risen by this."""

_RAYS = 49
_POINTS_PER_RAY = 4
_LOG_PEAK_TOLERANCE = 2e-5
_WIDENINGS = 0.4 * 2.0 ** np.arange(7)  # of ln peak: up to a factor of 1e22 in all


def level_contours(pool: Pool, levels_m: Floats, usual_duration_h: float) -> Floats:
    """[ln peak or ln volume, level, point], over durations that rise from 1/160,000 to 160,000
    times the usual, closest near it.

    Where a long flood's base flow reaches the level alone, the contour plunges to a peak of zero at
    that duration, so the rays crowd towards it and stop there.
    """
    log_durations, weights, ray_before = _rays()
    longest_h = _filling_duration_h(pool, levels_m, usual_duration_h)[:, None]
    durations_h = np.minimum(usual_duration_h, longest_h) * np.exp(log_durations)
    durations_h /= 1 + durations_h / longest_h
    solved = np.log(peak_reaching_m3s(pool, levels_m[:, None], durations_h[:, ::_POINTS_PER_RAY]))
    neighbours = solved[:, ray_before], solved[:, ray_before + 1]
    between = np.einsum("lr,pr->lp", solved, weights)
    log_peak = np.clip(between, np.minimum(*neighbours), np.maximum(*neighbours))
    return np.array([log_peak, log_peak + np.log(durations_h * HM3_PER_M3S_HOUR)])


def _filling_duration_h(pool: Pool, levels_m: Floats, usual_duration_h: float) -> Floats:
    """Just under the volume over peak from which the base flow alone reaches each level.

    It is infinite where there is none: no flood lasts so long, or every flood does, or (method 2)
    how long one lasts depends on its peak too.
    """
    longest_h = np.full(levels_m.size, np.inf)
    if not pool.base_flow_m3s or pool.shape == GammaShape(rule="method_2"):
        return longest_h
    trickle_m3s = 1e-9 * pool.base_flow_m3s

    def reached_m(log_duration: Floats) -> Floats:
        return pool.max_level_m(trickle_m3s, trickle_m3s * np.exp(log_duration) * HM3_PER_M3S_HOUR)

    ends = np.log(usual_duration_h) + _rays()[0][[0, -1]]
    least_m, most_m = reached_m(ends)
    target_m = np.maximum(levels_m, pool.initial_level_m + LEAST_RISE_M)
    fills = (least_m < target_m) & (target_m < most_m)
    target_m = target_m[fills]
    found = solve(
        lambda log_duration, which: reached_m(log_duration) - target_m[which],
        (np.full(target_m.size, ends[0]), np.full(target_m.size, ends[1])),
        (least_m - target_m, most_m - target_m),
        _LOG_PEAK_TOLERANCE,
    )
    longest_h[fills] = np.exp(found - 5 * _LOG_PEAK_TOLERANCE)
    return longest_h


@cache
def _rays() -> tuple[Floats, Floats, Ints]:
    """ln duration at every point, and the weights of cubic interpolation from the rays to them."""
    position = np.arange((_RAYS - 1) * _POINTS_PER_RAY + 1) / _POINTS_PER_RAY
    log_durations = 1.2 * np.sinh(6 * position / (_RAYS - 1) - 3)
    ray_before = np.minimum(position.astype(np.int64), _RAYS - 2)
    weights = np.zeros((position.size, _RAYS))
    for point, first in enumerate(np.clip(ray_before - 1, 0, _RAYS - 4)):
        powers = np.vander(
            log_durations[::_POINTS_PER_RAY][first : first + 4] - log_durations[point]
        )
        weights[point, first : first + 4] = np.linalg.inv(powers)[-1]
    return log_durations, weights, ray_before


def peak_reaching_m3s(pool: Pool, level_m: ArrayLike, duration_h: ArrayLike) -> Floats:
    """The peak at which a flood of this volume over peak just reaches the level.

    It is next to nothing where the base flow gets there alone.
    """
    level, duration = np.broadcast_arrays(np.asarray(level_m, float), np.asarray(duration_h))
    start_m = pool.initial_level_m
    target_m = np.maximum(level.ravel(), start_m + LEAST_RISE_M)
    hm3_per_m3s = duration.ravel() * HM3_PER_M3S_HOUR
    start_hm3 = pool.curve.storage_at(start_m)
    room_hm3 = pool.curve.storage_at(target_m) - start_hm3

    level_on_ray_m = pool.rays(hm3_per_m3s)

    def miss(log_peak: Floats, which: Ints) -> Floats:
        reached_m = level_on_ray_m(np.exp(log_peak), which)
        filled = (pool.curve.storage_at(reached_m) - start_hm3) / room_hm3[which]
        return np.asarray(np.log((filled + 0.01) / 1.01))

    # Passing the outflow and storing the rest, which is close for most reservoirs.
    near = np.log(pool.outflow_at(target_m) + room_hm3 / hm3_per_m3s)
    seeking = np.arange(near.size)
    near_miss = miss(near, seeking)
    far, far_miss = near.copy(), near_miss.copy()
    for widening in _WIDENINGS:
        near[seeking], near_miss[seeking] = far[seeking], far_miss[seeking]
        far[seeking] += np.where(far_miss[seeking] > 0, -widening, widening)
        far_miss[seeking] = miss(far[seeking], seeking)
        seeking = np.flatnonzero((far_miss > 0) == (near_miss > 0))
        if not seeking.size:
            break
    found = np.flatnonzero((far_miss > 0) != (near_miss > 0))
    far[found] = solve(
        lambda log_peak, which: miss(log_peak, found[which]),
        (near[found], far[found]),
        (near_miss[found], far_miss[found]),
        _LOG_PEAK_TOLERANCE,
    )
    return np.asarray(np.exp(far).reshape(level.shape))
