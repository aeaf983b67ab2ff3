"""Level-pool routing, compiled.

Between two rows of its table a reservoir is linear, and between two ordinates so is the inflow, so
the storage equation has a closed solution there. This is what storage indication tends to as its
step shrinks. It needs no step of its own, cannot oscillate, and loses no water.

A `table` has rows of level (m), storage (m³/s·h) and outflow (m³/s). `nodes` has rows of time and
flow, which each flood multiplies by its time scale and its peak. For a gamma hydrograph they hold
instead the cube root of time, in standard deviations from the centroid, and their own spacing
(zero before the flood starts).
"""

from math import exp, expm1, log, log1p, sqrt

from crecida_analysis.arrays import Floats
from crecida_analysis.kernels import kernel


@kernel
def route_floods(
    table: Floats,
    start_m: float,
    nodes: Floats,
    is_gamma: bool,
    floods: Floats,
    highest_m: Floats,
    trace: Floats,
) -> None:
    """Fill `highest_m` for each of `floods` (peak, time scale, gamma exponent, base flow).

    A `trace` with a row for each node gets the time, the inflow and the level.
    """
    top = table.shape[0] - 2
    first = 0
    while first < top and table[first + 1, 0] <= start_m:
        first += 1
    start_share = (start_m - table[first, 0]) / (table[first + 1, 0] - table[first, 0])
    last_rise = 0
    for node in range(1, nodes.shape[0]):
        if not is_gamma and nodes[node, 1] > nodes[node - 1, 1]:
            last_rise = node
    tracing = trace.shape[0] > 0

    for flood in range(floods.shape[0]):
        peak, time_scale = floods[flood, 0], floods[flood, 1]
        exponent, base_flow = floods[flood, 2], floods[flood, 3]
        time, inflow = 0.0, base_flow + (0.0 if is_gamma else peak * nodes[0, 1])
        # The state: a segment of the table, the storage held above its foot, inflow less outflow.
        row = first
        span = table[row + 1, 1] - table[row, 1]
        rate = (table[row + 1, 2] - table[row, 2]) / span
        held = start_share * span
        gain = inflow - table[row, 2] - rate * held
        level = highest = start_m
        for node in range(nodes.shape[0]):
            position, flow = nodes[node, 0], nodes[node, 1]
            if is_gamma:
                position, flow = _gamma_node(position, flow, exponent)
            left = position * time_scale - time
            slope = (base_flow + peak * flow - inflow) / left
            time, inflow = position * time_scale, base_flow + peak * flow

            while left > 0:
                rising = gain > 0 or (gain == 0 and slope > 0)
                empty = row == 0 and held <= 0 and not rising
                step, turns = left, False
                if empty:
                    next_gain, stored = gain + slope * step, 0.0
                else:
                    stored, next_gain = _advance(gain, slope, rate, step)
                if gain * slope < 0 and gain * next_gain <= 0:  # the level turns within the step
                    turn = -gain / slope
                    if rate > 0 and not empty:
                        turn = log1p(rate * turn) / rate
                    step, turns = min(turn, left), True
                    if not empty:
                        stored = _advance(gain, slope, rate, step)[0]

                room = span - held if rising else -held
                if (row < top and stored > room) if rising else stored < room:
                    step = _time_to_store(room, gain, slope, rate, step)
                    edge = row + 1 if rising else row
                    row = row + 1 if rising else max(row - 1, 0)
                    span = table[row + 1, 1] - table[row, 1]
                    rate = (table[row + 1, 2] - table[row, 2]) / span
                    held = 0.0 if edge == row else span
                    gain = inflow - slope * (left - step) - table[edge, 2]
                    gain = max(gain, 0.0) if rising else min(gain, 0.0)
                else:
                    held, gain = held + stored, 0.0 if turns else next_gain
                    level = table[row, 0] + held / span * (table[row + 1, 0] - table[row, 0])
                    highest = max(highest, level)
                left -= step

            if tracing:
                trace[node, 0], trace[node, 1], trace[node, 2] = time, inflow, level
            elif node > last_rise and slope < 0 and gain <= 0:
                break
        highest_m[flood] = highest


@kernel
def _gamma_node(deviations: float, spacing: float, exponent: float) -> tuple[float, float]:
    """Time and flow, as shares of the peak's.

    The cube root of time is nearly normal (Wilson and Hilferty, 1931). The ordinate is moved by a
    twelfth of the second difference, so that the chords hold the same volume as the curve.
    """
    spread = 1 / (3 * sqrt(exponent + 1))
    root = 1 + deviations * spread
    if root <= 0:
        return 0.0, 0.0
    position = (exponent + 1) / exponent * root * root * root
    if spacing == 0:
        return position, 0.0
    relative_step = 3 * min(spacing * spread / root, 0.5)
    bend = exponent * (exponent * (position - 1) * (position - 1) - 1)
    flow = exp(exponent * (log(position) - (position - 1)))
    return position, min(flow / (1 + max(relative_step * relative_step * bend / 12, -0.5)), 1.0)


@kernel
def _advance(gain: float, slope: float, rate: float, time: float) -> tuple[float, float]:
    """Storage added and gain reached under dS/dt = gain + slope·t − rate·S."""
    x = rate * time
    if x < 0.1:  # (x − 1 + e^−x)/x² by its series, where the closed form cancels
        ramp = 1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720 - x * (1 / 5040)))))
        mean_decay = 1 - x * ramp
    else:
        mean_decay = -expm1(-x) / x
        ramp = (1 - mean_decay) / x
    stored = time * (gain * mean_decay + slope * time * ramp)
    return stored, gain * (1 - x * mean_decay) + slope * time * mean_decay


@kernel
def _time_to_store(room: float, gain: float, slope: float, rate: float, latest: float) -> float:
    """When the storage, which moves one way until `latest`, has changed by `room`.

    Each trial follows the local parabola, or halves the bracket where that leaves it.
    """
    earliest, time, missing, now = 0.0, 0.0, room, gain
    for _ in range(200):
        if abs(missing) <= 1e-6 * abs(room):
            break
        root = sqrt(max(now * now + 2 * (slope - rate * now) * missing, 0.0))
        time += 2 * missing / (now + (root if room > 0 else -root))
        if not earliest < time < latest:
            time = (earliest + latest) / 2
        stored, now = _advance(gain, slope, rate, time)
        missing = room - stored
        if missing * room > 0:
            earliest = time
        else:
            latest = time
    return time
