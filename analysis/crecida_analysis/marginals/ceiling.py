"""Fits with an upper bound, above which they hold every flood to be impossible."""

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.families.base import Distribution
from crecida_analysis.marginals.families.batch import FitBatch

NEAR_HEADROOM = 1.0
"""Within this headroom the ceiling bends the design value itself."""

REMOTE_HEADROOM = 1000.0
"""Beyond this it is an artefact of a skew that is all but zero, and may be 1e100."""


def ceilings_of(fits: Distribution | FitBatch, period_yr: float) -> tuple[Floats, Floats]:
    """Each fit's upper bound, infinite if it has none, and that bound's headroom.

    The headroom is the way from the period's value up to the bound, in units of the way from the
    median up to that value, so it needs no unit or datum. Short periods count as 100 years.
    """
    exceedances = np.array([0.5, 1 / max(period_yr, 100.0), 0.0])
    median, value, ceiling = np.atleast_2d(fits.isf(exceedances)).T
    known = np.isfinite(ceiling) & (value > median)
    headroom = np.full(ceiling.shape, np.inf)
    headroom[known] = (ceiling[known] - value[known]) / (value[known] - median[known])
    return ceiling, headroom
