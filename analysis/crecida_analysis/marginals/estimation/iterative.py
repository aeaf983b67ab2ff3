"""Maximum likelihood and least squares for every sample of a batch: starts, bounds and verdicts."""

import math

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.kernels import kernel
from crecida_analysis.marginals.estimation.descent import SCRATCH_SHAPE, descend
from crecida_analysis.marginals.estimation.objectives import (
    COLUMNS,
    INTERCEPT,
    LOWER,
    POSITION,
    REDUCED,
    UPPER,
    YEARS,
    standard_of,
)
from crecida_analysis.marginals.estimation.sample_moments import l_moments_between, length_of
from crecida_analysis.marginals.estimation.status import FITTED, NO_INTERIOR_MAXIMUM, NOT_CONVERGED
from crecida_analysis.marginals.forms.codes import (
    EXTREME_VALUE,
    GAMMA,
    LOGISTIC,
    MIXTURE,
    NORMAL,
    PARETO,
    PEARSON,
)
from crecida_analysis.marginals.records.samples import Samples

# The second population must be expected to hold this many of the known floods. With fewer it
# collapses on the largest ones and cuts the tail short.
LEAST_SECOND_POPULATION = 3.0

# Two-population starts to scout, the slope at which scouting stops, and the final slope. On a
# band's replicates the brisk effort moves the limits by 0.2% on average, far less than their own
# sampling noise, in under a third of the time.
_THOROUGH, _BRISK = (5.0, 3e-3, 1e-7), (2.0, 1e-2, 1e-5)
# The size of each start's second population, from the fewest floods allowed (0) to half (1).
_SPLITS = (0.0, 2 / 3, 1 / 3, 1.0)
_CONVERGED_SLOPE = 1e-4
_LEAST_LOG_SCALE = -7.0  # in units of the sample's L-scale; a fit that ends here is a spike
_ONE_POPULATION_STARTS = 5
_MOST_FAILURES = 2


def search(
    form: int,
    shapes: tuple[float, float],
    position_offsets: tuple[float, float] | None,
    brisk: bool,
    samples: Samples,
    status: Ints,
) -> Floats:
    """The standard parameters of each sample whose status is FITTED; failures change the status.

    Least squares if plotting position offsets are given, else maximum likelihood.
    """
    values, intervals = samples.values, samples.intervals
    standard = np.full((len(values), 5), np.nan)
    _search_rows(
        form,
        position_offsets is not None,
        shapes + (position_offsets or (0.0, 0.0)),
        _BRISK if brisk else _THOROUGH,
        values,
        samples.known,
        intervals,
        samples.dry,
        np.empty((values.shape[1] + intervals.shape[1], COLUMNS)),
        np.empty((4 + SCRATCH_SHAPE[0], SCRATCH_SHAPE[1])),
        standard,
        status,
    )
    return standard


@kernel
def _search_rows(
    form: int,
    least_squares: bool,
    settings: tuple[float, float, float, float],
    effort: tuple[float, float, float],
    values: Floats,
    known: Floats,
    intervals: Floats,
    dry: Floats,
    table: Floats,
    space: Floats,
    standard: Floats,
    status: Ints,
) -> None:
    least_shape, greatest_shape, rank_offset, count_offset = settings
    scouts, scouting_tolerance, final_tolerance = effort
    point, best, bounds, scratch = space[0], space[1], space[2:4], space[4:]
    for row in range(len(values)):
        if status[row] != FITTED:
            continue
        floods = known[row]
        n = length_of(floods)
        l1, l2, t3, _ = l_moments_between(floods, np.int64(0), n)
        centre, unit = (0.0, l1) if form == GAMMA else (l1, l2)
        used = _tabulate(values[row], intervals[row], centre, unit, table)
        observations = table[:used]
        if least_squares:
            for index in range(used):
                table[index, POSITION] = (index + 1.0 - rank_offset) / (used + count_offset)
                table[index, REDUCED] = -math.log(-math.log(table[index, POSITION]))
                table[index, INTERCEPT] = math.nan
        _set_bounds(form, least_shape, greatest_shape, n, observations, bounds)

        # Two populations have several optima: every start is scouted and the best is finished.
        # One population stops at the first start that leads to an interior maximum.
        starts = int(scouts) + 1 if form >= MIXTURE else _ONE_POPULATION_STARTS
        verdict, best_value, failures = NO_INTERIOR_MAXIMUM, math.inf, 0
        for start in range(starts):
            scouting = form >= MIXTURE and start < scouts
            if scouting:
                _two_population_start(start, floods, n, centre, unit, point)
            elif form < MIXTURE:
                _one_population_start(form, start, l2 / l1, t3, bounds, point)
            elif best_value < math.inf:
                for i in range(5):
                    point[i] = best[i]
            else:
                break
            tolerance = scouting_tolerance if scouting else final_tolerance
            value, slope = descend(
                form, least_squares, observations, dry[row], point, bounds, tolerance, scratch
            )
            spike = not least_squares and point[1] <= _LEAST_LOG_SCALE + 1.0
            if scouting:
                if value < best_value and not spike:
                    best_value = value
                    for i in range(5):
                        best[i] = point[i]
                continue
            on_edge = least_shape < greatest_shape and not least_shape < point[2] < greatest_shape
            if slope < _CONVERGED_SLOPE and not (on_edge or spike):
                verdict = FITTED
                break
            if least_shape == greatest_shape and not spike:
                verdict = NOT_CONVERGED
            failures += value < math.inf  # an impossible start costs nothing
            if failures == _MOST_FAILURES:
                break
        status[row] = verdict
        if verdict == FITTED:
            location, scale, shape, location2, scale2 = standard_of(point)
            location = centre + unit * location
            if form == PARETO and values[row, 0] < location:  # by rounding alone
                location = values[row, 0]
            standard[row, 0], standard[row, 1], standard[row, 2] = location, unit * scale, shape
            standard[row, 3], standard[row, 4] = centre + unit * location2, unit * scale2


@kernel
def _tabulate(values: Floats, intervals: Floats, centre: float, unit: float, table: Floats) -> int:
    """Standardises one sample into `table`, and returns the number of rows used."""
    used = length_of(values)
    for index in range(used):
        table[index, LOWER] = table[index, UPPER] = (values[index] - centre) / unit
        table[index, YEARS] = 1.0
    for index in range(len(intervals)):
        if intervals[index, YEARS] > 0.0:
            table[used, LOWER] = (intervals[index, LOWER] - centre) / unit
            table[used, UPPER] = (intervals[index, UPPER] - centre) / unit
            table[used, YEARS] = intervals[index, YEARS]
            used += 1
    return used


@kernel
def _set_bounds(
    form: int,
    least_shape: float,
    greatest_shape: float,
    n: int,
    observations: Floats,
    bounds: Floats,
) -> None:
    for i in range(5):
        bounds[0, i] = bounds[1, i] = 0.0
    bounds[0, 1], bounds[1, 1] = _LEAST_LOG_SCALE, math.inf
    bounds[0, 2], bounds[1, 2] = least_shape, greatest_shape
    if form != GAMMA:
        bounds[0, 0], bounds[1, 0] = -math.inf, math.inf
    if form == PARETO:  # the likelihood rises with the location until it meets an observation
        for index in range(len(observations)):
            bounds[1, 0] = min(bounds[1, 0], observations[index, UPPER])
    if form >= MIXTURE:
        bounds[0, 2], bounds[1, 2] = 0.5, 1.0 - LEAST_SECOND_POPULATION / n
        bounds[1, 3] = bounds[1, 4] = math.inf


@kernel
def _one_population_start(
    form: int, start: int, l_variation: float, t3: float, bounds: Floats, point: Floats
) -> None:
    """Roughly the L-moment fit to a sample with l1 = 0 and l2 = 1, then ever safer ones.

    Each further start has a milder shape and a wider scale, so that its support holds every value.
    """
    caution = 0.5 * start
    t3 = min(max(t3, -0.6), 0.6)
    location, scale = 0.0, math.sqrt(math.pi)
    if form == EXTREME_VALUE:
        root = 2.0 / (3.0 + t3) - math.log(2.0) / math.log(3.0)
        shape = 7.8590 * root + 2.9554 * root * root  # Hosking and Wallis (1997), A.55
    elif form == PARETO:
        shape = (1.0 - 3.0 * t3) / (1.0 + t3)
    else:
        shape = t3 * (6.0 if form == PEARSON else -2.05 if form == NORMAL else -1.0)
    shape = min(max(shape, 0.8 * bounds[0, 2]), 0.8 * bounds[1, 2]) * max(1.0 - caution, 0.0)
    if form == EXTREME_VALUE:
        location, scale = -0.83 + 0.6 * max(shape, 0.0), (1.0 + 0.9 * shape) / math.log(2.0)
    elif form == PARETO:
        location, scale = bounds[1, 0] - 0.1 * caution, (1.0 + shape) * (2.0 + shape)
    elif form == LOGISTIC:
        location, scale = 1.55 * shape, 1.0 - 1.4 * shape * shape
    elif form == NORMAL:
        location, scale = 0.8 * shape, scale * math.exp(-0.42 * shape * shape)
    elif form == GAMMA:
        shape, scale = math.log(scale * l_variation), 1.0
    point[0], point[1], point[2] = location, math.log(max(scale, 0.1)) + caution * caution, shape
    point[3] = point[4] = 0.0


@kernel
def _two_population_start(
    start: int, floods: Floats, n: int, centre: float, unit: float, point: Floats
) -> None:
    """Gumbel L-moment fits either side of a split; last of all, two populations that overlap."""
    if start == len(_SPLITS):
        point[0], point[1], point[2], point[3], point[4] = -0.9, 0.0, 0.7, 0.5, 0.8
        return
    growth = (0.5 * n / LEAST_SECOND_POPULATION) ** _SPLITS[start]
    split = n - int(LEAST_SECOND_POPULATION * growth + 0.5)
    mean1, spread1, _, _ = l_moments_between(floods, np.int64(0), split)
    mean2, spread2, _, _ = l_moments_between(floods, split, n)
    scale1 = max(spread1 / math.log(2.0), 0.02 * unit)
    scale2 = max(spread2 / math.log(2.0), scale1)
    location1, location2 = mean1 - np.euler_gamma * scale1, mean2 - np.euler_gamma * scale2
    point[0], point[1], point[2] = (location1 - centre) / unit, math.log(scale1 / unit), split / n
    point[3], point[4] = (location2 - location1) / unit, math.log(scale2 / scale1)
