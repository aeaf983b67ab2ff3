"""The probability that a year's flood lies beyond a contour: ∫ P(V > v | Q = q) dF(q) along it.

Peak and volume are measured by the logit of their distribution functions. The nodes are spread by
the difference of the two logits, closest where it is zero, which is where a dependent pair puts its
mass. That serves a contour of any slope: upright for a pond, flat for a reservoir that spills
nothing, or turning back on itself where a long flood's base flow does the filling.
"""

from collections.abc import Callable
from math import asinh, inf, sinh

import numpy as np
from scipy.special import expit

from crecida_analysis.arrays import Floats
from crecida_analysis.kernels import kernel

_WIDEST_GAP = 32.0
_SLACK = 0.3  # a node may then miss its place by about a twentieth of the step
_BISECTIONS = 45
# Within these logits of the peak, where most years lie, moving along it also counts as distance.
_CENTRAL_LOGIT, _CENTRAL_WEIGHT = 4.0, 0.1
# So does a fall in volume: a contour that turns back may cross every volume at one gap.
_FALL_WEIGHT = 0.5


def log_quantiles(quantiles: Floats) -> Floats:
    """A margin as the quadrature takes it. What a margin puts below zero is no flood."""
    return np.maximum.accumulate(np.log(np.clip(quantiles, 1e-100, 1e100)), axis=-1)


def exceedance_beyond(
    contours: Floats,
    logits: Floats,
    margins: Floats,
    conditional_exceedance: Callable[[Floats, Floats], Floats],
    kendall_tau: float,
    nodes: int,
) -> Floats:
    """By model and contour. `margins` are the peak's and the volume's `log_quantiles` at `logits`,
    a row for each model; `nodes` is odd."""
    closeness = 2.5 * min(max(1 - kendall_tau, 0.01), 1.0)
    (log_peak, log_volume), (peaks, volumes) = map(np.ascontiguousarray, (contours, margins))
    placed = np.empty((2, len(peaks), len(log_peak), nodes))
    path = np.empty((log_peak.shape[1] + 1, 3))
    _place_nodes(log_peak, log_volume, logits, peaks, volumes, closeness, path, placed)
    peak_exceedance, volume_exceedance = expit(-placed)
    beyond = conditional_exceedance(peak_exceedance, volume_exceedance)
    fine = np.trapezoid(beyond, peak_exceedance)
    coarse = np.trapezoid(beyond[..., ::2], peak_exceedance[..., ::2])
    integral = np.maximum(fine + (fine - coarse) / 3, fine / 2)  # Richardson's extrapolation
    return np.asarray(np.clip(integral + beyond[..., 0] * peak_exceedance[..., 0], 0.0, 1.0))


@kernel
def _place_nodes(
    log_peak: Floats,
    log_volume: Floats,
    logits: Floats,
    peak_margins: Floats,
    volume_margins: Floats,
    closeness: float,
    path: Floats,
    placed: Floats,
) -> None:
    """Put in `placed` the two logits at even distances along each contour.

    `path` is room for each point's gap between the logits, that gap warped, and the distance so
    far. Its first row is the contour's flat end: floods sharper than any that was routed are all
    stored, whatever their peak.
    """
    points, nodes = log_peak.shape[1], placed.shape[3]
    for model in range(peak_margins.shape[0]):
        peaks, volumes = peak_margins[model], volume_margins[model]
        for level in range(log_peak.shape[0]):
            along_peak, along_volume = log_peak[level], log_volume[level]
            peak_cell = volume_cell = logits.size - 2
            volume_cell, first_y = _logit(along_volume[0], volumes, logits, volume_cell)
            x, y, distance, central_before = logits[-1], first_y, 0.0, _CENTRAL_LOGIT
            for point in range(points + 1):
                y_before = y
                if point > 0:
                    peak_cell, x = _logit(along_peak[point - 1], peaks, logits, peak_cell)
                    volume_cell, y = _logit(along_volume[point - 1], volumes, logits, volume_cell)
                warped = asinh(min(max(x - y, -_WIDEST_GAP), _WIDEST_GAP) / closeness)
                central = min(max(x, -_CENTRAL_LOGIT), _CENTRAL_LOGIT)
                if point > 0:
                    distance += abs(warped - path[point - 1, 1])
                    distance += _CENTRAL_WEIGHT * abs(central - central_before)
                    distance += _FALL_WEIGHT * max(y_before - max(y, -_CENTRAL_LOGIT), 0.0)
                path[point, 0], path[point, 1], path[point, 2] = x - y, warped, distance
                central_before = central

            point = 1
            for node in range(nodes):
                wanted = distance * min(max(node / (nodes - 1), 1e-12), 1 - 1e-12)
                while point < points and path[point, 2] < wanted:
                    point += 1
                before, after = path[point - 1], path[point]
                share = (wanted - before[2]) / max(after[2] - before[2], 1e-300)
                gap = before[0] + share * (after[0] - before[0])
                slack = inf
                if abs(after[1] - before[1]) > 1e-6:
                    gap = closeness * sinh(before[1] + share * (after[1] - before[1]))
                    share = (gap - before[0]) / (after[0] - before[0])
                    slack = (closeness + abs(gap)) * _SLACK / nodes
                x, y = first_y + gap, first_y
                # Near a margin's bound its logit is far from linear, so the share is bisected.
                least, most = 0.0, 1.0
                for _ in range(_BISECTIONS if point > 1 else 0):
                    peak, volume = along_peak[point - 2], along_volume[point - 2]
                    peak += share * (along_peak[point - 1] - peak)
                    volume += share * (along_volume[point - 1] - volume)
                    peak_cell, x = _logit(peak, peaks, logits, peak_cell)
                    volume_cell, y = _logit(volume, volumes, logits, volume_cell)
                    if abs(x - y - gap) <= slack:
                        break
                    if (x - y < gap) == (before[0] < after[0]):
                        least = share
                    else:
                        most = share
                    share = (least + most) / 2
                placed[0, model, level, node], placed[1, model, level, node] = x, y


@kernel
def _logit(value: float, margin: Floats, logits: Floats, cell: int) -> tuple[int, float]:
    """Interpolate in a margin, searching from the cell of the last call."""
    if value <= margin[0]:
        return 0, logits[0]
    if value >= margin[-1]:
        return margin.size - 2, logits[-1]
    while value >= margin[cell + 1]:
        cell += 1
    while value < margin[cell]:
        cell -= 1
    share = (value - margin[cell]) / (margin[cell + 1] - margin[cell])
    return cell, logits[cell] + share * (logits[cell + 1] - logits[cell])
