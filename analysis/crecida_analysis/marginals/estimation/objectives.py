"""What the iterative estimators minimise, with gradient and an approximate curvature.

Both objectives are means over the observations, which are standardised so that every coordinate is
of order one. The coordinates are location, ln scale and shape; for two populations also
location2 - location1 and ln(scale2/scale1), which turns the constraints into plain bounds.
"""

import math

from crecida_analysis.arrays import Floats
from crecida_analysis.kernels import kernel
from crecida_analysis.marginals.forms.codes import MIXTURE, Standard
from crecida_analysis.marginals.forms.evaluation import reduced_log_density, tails
from crecida_analysis.marginals.forms.pearson import log_normaliser
from crecida_analysis.marginals.forms.two_populations import (
    two_population_inverse,
    two_population_log_density,
)

# Columns of a table of observations. For the likelihood: YEARS years had their maximum between
# LOWER and UPPER, which are equal for an exact value.
LOWER, UPPER, YEARS = range(3)
# For least squares: the value, its plotting position and that position's Gumbel variate; then the
# tangent plane of the last quantile found there, which all but gives the next one.
VALUE, POSITION, REDUCED, INTERCEPT, FIRST_SLOPE = range(5)
COLUMNS = FIRST_SLOPE + 5

_DIFFERENCE_STEP = 1e-6


@kernel
def standard_of(point: Floats) -> Standard:
    location, log_scale = point[0], point[1]
    second_scale = math.exp(log_scale + point[4])
    return location, math.exp(log_scale), point[2], location + point[3], second_scale


@kernel
def _log_probability(form: int, point: Floats, lower: float, upper: float, dry: float) -> float:
    standard = standard_of(point)
    below_lower, above_lower = tails(form, standard, lower)
    below_upper, above_upper = tails(form, standard, upper)
    if lower == -math.inf:  # such a year may also have been dry
        return math.log(dry + (1.0 - dry) * below_upper)
    return math.log(below_upper - below_lower if below_lower < 0.5 else above_lower - above_upper)


@kernel
def objective(
    form: int,
    least_squares: bool,
    observations: Floats,
    dry: float,
    precision: float,
    point: Floats,
    slopes: Floats,
    gradient: Floats,
    curvature: Floats,
) -> float:
    """Half the squared error of the quantiles, or minus the log-likelihood; inf if impossible.

    The curvature is the outer product of each observation's `slopes` (scratch space): Gauss and
    Newton's for least squares, the empirical information for the likelihood. Only its lower
    triangle is written. `precision` is that of the double Gumbel's quantiles.
    """
    size = 5 if form >= MIXTURE else 3
    standard = standard_of(point)
    location, scale, shape, location2, _ = standard
    constant, constant_by_shape = log_normaliser(form, shape)
    for i in range(5):
        gradient[i] = 0.0
        for j in range(5):
            curvature[i, j] = 0.0
    total = weights = 0.0
    for index in range(len(observations)):
        x = observations[index, VALUE]
        if least_squares:
            below, reduced = observations[index, POSITION], observations[index, REDUCED]
            guess = observations[index, INTERCEPT]
            for i in range(5):
                guess += observations[index, FIRST_SLOPE + i] * point[i]
            quantile, density1, density2, by_p = two_population_inverse(
                form, standard, below, 1.0 - below, reduced, guess, precision
            )
            share2 = density2 / (density1 + density2)
            slopes[0], slopes[2], slopes[3] = 1.0, -by_p / (density1 + density2), share2
            slopes[4] = share2 * (quantile - location2)
            slopes[1] = (1.0 - share2) * (quantile - location) + slopes[4]
            observations[index, INTERCEPT] = quantile
            for i in range(5):
                observations[index, FIRST_SLOPE + i] = slopes[i]
                observations[index, INTERCEPT] -= slopes[i] * point[i]
            weight, pull = 1.0, quantile - x
            loss = 0.5 * pull * pull
        else:
            upper = observations[index, UPPER]
            weight, pull = observations[index, YEARS], -1.0
            if x < upper:
                loss = -_log_probability(form, point, x, upper, dry)
                for i in range(size):
                    centre = point[i]
                    point[i] = centre + _DIFFERENCE_STEP
                    ahead = _log_probability(form, point, x, upper, dry)
                    point[i] = centre - _DIFFERENCE_STEP
                    behind = _log_probability(form, point, x, upper, dry)
                    point[i] = centre
                    slopes[i] = (ahead - behind) / (2.0 * _DIFFERENCE_STEP)
            elif form >= MIXTURE:
                log_density, by_location1, by_scale1, by_p, by_location2, by_scale2 = (
                    two_population_log_density(form, standard, x)
                )
                loss = -log_density
                slopes[0], slopes[1] = by_location1 + by_location2, by_scale1 + by_scale2
                slopes[2], slopes[3], slopes[4] = by_p, by_location2, by_scale2
            else:
                z = (x - location) / scale
                log_density, by_z, by_shape = reduced_log_density(form, shape, z)
                loss = point[1] - constant - log_density
                slopes[0], slopes[1] = -by_z / scale, -by_z * z - 1.0
                slopes[2] = by_shape + constant_by_shape
        if not abs(loss + slopes[0] + slopes[1] + slopes[2]) < math.inf:
            return math.inf
        total += weight * loss
        weights += weight
        for i in range(size):
            weighted = weight * slopes[i]
            gradient[i] += pull * weighted
            for j in range(i + 1):
                curvature[i, j] += weighted * slopes[j]
    for i in range(size):
        gradient[i] /= weights
        for j in range(i + 1):
            curvature[i, j] /= weights
    return total / weights
