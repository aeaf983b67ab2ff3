"""The probability that a year's flood lies beyond a contour: ∫ P(V > v | Q = q) dF(q) along it.

Peak and volume are measured by the logit of their distribution functions. The nodes are spread by
the difference of the two logits, closest where it is zero, which is where a dependent pair puts its
mass. That serves a contour of any slope: upright for a pond, flat for a reservoir that spills
nothing, or turning back on itself where a long flood's base flow does the filling.
"""

from collections.abc import Callable
from math import copysign, exp, inf, log, sqrt

import numpy as np

from crecida_analysis.arrays import Floats, Ints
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
    path, cells = np.empty((4, log_peak.shape[1] + 1)), np.empty((2, log_peak.shape[1]), np.int64)
    _place_nodes(log_peak, log_volume, logits, peaks, volumes, closeness, path, cells, placed)
    peak_exceedance, volume_exceedance = _exceedance_at(placed)
    beyond = conditional_exceedance(peak_exceedance, volume_exceedance)
    fine = _trapezoids(beyond, peak_exceedance)
    coarse = _trapezoids(beyond[..., ::2], peak_exceedance[..., ::2])
    integral = np.maximum(fine + (fine - coarse) / 3, fine / 2)  # Richardson's extrapolation
    return np.asarray(np.clip(integral + beyond[..., 0] * peak_exceedance[..., 0], 0.0, 1.0))


def wet_exceedances(log_floods: Floats, logits: Floats, margins: Floats) -> Floats:
    """Of `log_floods`, in each row of `margins`, which are `log_quantiles` at `logits`."""
    values, cells = np.array(log_floods), np.empty(log_floods.size, np.int64)
    found = np.empty((len(margins), values.size))
    for margin, row in zip(margins, found, strict=True):
        _read_margin(values, margin, logits, cells, row)
    return _exceedance_at(found)


def _exceedance_at(logits: Floats) -> Floats:
    """In place, and faster than SciPy's expit."""
    np.exp(logits, out=logits)
    logits += 1
    return np.reciprocal(logits, out=logits)


def _trapezoids(heights: Floats, places: Floats) -> Floats:
    sums, widths = heights[..., 1:] + heights[..., :-1], places[..., 1:] - places[..., :-1]
    return np.asarray(np.einsum("...n,...n->...", sums, widths) / 2)


@kernel
def _place_nodes(
    log_peak: Floats,
    log_volume: Floats,
    logits: Floats,
    peak_margins: Floats,
    volume_margins: Floats,
    closeness: float,
    path: Floats,
    cells: Ints,
    placed: Floats,
) -> None:
    """Put in `placed` the two logits at even distances along each contour.

    `path` is room for each point's two logits, their gap warped, and the distance so far, and
    `cells` for its place in each margin. Point 0 is the contour's flat end: floods sharper than any
    that was routed are all stored, whatever their peak.
    """
    points, nodes = log_peak.shape[1], placed.shape[3]
    xs, ys, warps, distances = path[0], path[1], path[2], path[3]
    routed_xs, routed_ys, peak_cells, volume_cells = xs[1:], ys[1:], cells[0], cells[1]
    widest = log(_WIDEST_GAP / closeness + sqrt((_WIDEST_GAP / closeness) ** 2 + 1))
    for level in range(log_peak.shape[0]):
        along_peak, along_volume = log_peak[level], log_volume[level]
        for model in range(peak_margins.shape[0]):
            peaks, volumes = peak_margins[model], volume_margins[model]
            _read_margin(along_peak, peaks, logits, peak_cells, routed_xs)
            _read_margin(along_volume, volumes, logits, volume_cells, routed_ys)
            xs[0], ys[0] = logits[-1], ys[1]
            for point in range(points + 1):
                gap = xs[point] - ys[point]
                size = abs(gap) / closeness  # asinh and sinh are faster by hand
                warped = log(size + sqrt(size * size + 1)) if abs(gap) < _WIDEST_GAP else widest
                warps[point] = copysign(warped, gap)
            distance, central_before = 0.0, _CENTRAL_LOGIT
            distances[0] = 0.0
            for point in range(points):
                central = min(max(xs[point + 1], -_CENTRAL_LOGIT), _CENTRAL_LOGIT)
                fall = max(ys[point] - max(ys[point + 1], -_CENTRAL_LOGIT), 0.0)
                distance += (
                    abs(warps[point + 1] - warps[point])
                    + _CENTRAL_WEIGHT * abs(central - central_before)
                    + _FALL_WEIGHT * fall
                )
                distances[point + 1], central_before = distance, central

            point = 1
            for node in range(nodes):
                wanted = distance * min(max(node / (nodes - 1), 1e-12), 1 - 1e-12)
                while point < points and distances[point] < wanted:
                    point += 1
                before = point - 1
                gap_before, gap_after = xs[before] - ys[before], xs[point] - ys[point]
                span, turn = distances[point] - distances[before], warps[point] - warps[before]
                share = (wanted - distances[before]) / max(span, 1e-300)
                gap, slack = gap_before + share * (gap_after - gap_before), inf
                if abs(turn) > 1e-6:
                    growth = exp(warps[before] + share * turn)
                    gap = closeness * (growth - 1 / growth) / 2
                    share = (gap - gap_before) / (gap_after - gap_before)
                    slack = (closeness + abs(gap)) * _SLACK / nodes
                x, y = ys[0] + gap, ys[0]
                # Near a margin's bound its logit is far from linear, so the share is bisected.
                least, most = 0.0, 1.0
                for _ in range(_BISECTIONS if point > 1 else 0):
                    peak, volume = along_peak[point - 2], along_volume[point - 2]
                    peak += share * (along_peak[before] - peak)
                    volume += share * (along_volume[before] - volume)
                    x = _logit(peak, peaks, logits, peak_cells[point - 2])[1]
                    y = _logit(volume, volumes, logits, volume_cells[point - 2])[1]
                    if abs(x - y - gap) <= slack:
                        break
                    if (x - y < gap) == (gap_before < gap_after):
                        least = share
                    else:
                        most = share
                    share = (least + most) / 2
                placed[0, model, level, node], placed[1, model, level, node] = x, y


@kernel
def _read_margin(
    values: Floats, margin: Floats, logits: Floats, cells: Ints, found: Floats
) -> None:
    """Fill `found` with the logits of `values`, which change little from one to the next."""
    cell = margin.size - 2
    for index in range(values.size):
        cell, found[index] = _logit(values[index], margin, logits, cell)
        cells[index] = cell


@kernel
def _logit(value: float, margin: Floats, logits: Floats, start: int) -> tuple[int, float]:
    """Interpolate in a margin, searching from the cell `start`."""
    # With an early return numba would count references, and with a signed index test its sign.
    cell, one, last = np.uint64(start), np.uint64(1), np.uint64(margin.size - 1)
    if value <= margin[0]:
        cell, logit = np.uint64(0), logits[0]
    elif value >= margin[last]:
        cell, logit = last - one, logits[last]
    else:
        while value >= margin[cell + one]:
            cell += one
        while value < margin[cell]:
            cell -= one
        share = (value - margin[cell]) / (margin[cell + one] - margin[cell])
        logit = logits[cell] + share * (logits[cell + one] - logits[cell])
    return int(np.int64(cell)), logit
