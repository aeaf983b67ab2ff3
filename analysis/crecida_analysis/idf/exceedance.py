"""Rain by its annual-exceedance period: the mean time between storms that exceed it.

Annual maxima miss a year's second and third storms, so they understate frequent rain. If storms
above a depth come at random, once in T years on average, a year has none with a chance of
exp(−1/T). That is Langbein's relation.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Bools, Floats, as_floats
from crecida_analysis.idf.model import IdfModel
from crecida_analysis.messages import AnalysisError, Message

# Fuentes Palacios (2013) asks for the correction under ten years; there it is about 1% of a depth.
LONGEST_CORRECTED_YR = 10.0
_SHORTEST_YR = 0.25  # the annual maximum is above this rain in 98 years of 100


def annual_maximum_period(exceedance_periods_yr: ArrayLike) -> Floats:
    """The return period, among annual maxima, of rain that storms exceed once in each of
    `exceedance_periods_yr` on average. Raises `AnalysisError` (`invalid_options`) for one that is
    under a quarter of a year or is not finite."""
    periods = as_floats(exceedance_periods_yr)
    if not np.all((periods >= _SHORTEST_YR) & np.isfinite(periods)):
        raise AnalysisError(
            "invalid_options",
            Message(
                "Annual maxima tell nothing of such rain. Give an annual-exceedance period of a"
                " quarter of a year or more."
            ),
        )
    return as_floats(-1 / np.expm1(-1 / periods))


def corrected_periods(return_periods_yr: Sequence[float] | Floats) -> Floats:
    periods = as_floats(return_periods_yr)
    return periods[periods <= LONGEST_CORRECTED_YR]


def with_equivalents(return_periods_yr: Sequence[float]) -> tuple[float, ...]:
    """Every period at which a method is computed, so that one set of replicates serves both."""
    equivalents = annual_maximum_period(corrected_periods(return_periods_yr))
    return tuple(sorted({*return_periods_yr, *equivalents.tolist()}))


@dataclass(frozen=True, eq=False)
class ExceedanceModel(IdfModel):
    """The `annual` model, read by annual-exceedance periods."""

    annual: IdfModel

    @property
    def duration_limits_min(self) -> tuple[float, float]:
        return self.annual.duration_limits_min

    def _depth_mm(self, durations: Floats, periods: Floats) -> Floats:
        return self.annual.depth_mm(durations, annual_maximum_period(periods))

    def outside_range(self, durations_min: ArrayLike, return_periods_yr: ArrayLike) -> Bools:
        return self.annual.outside_range(durations_min, annual_maximum_period(return_periods_yr))


@dataclass(frozen=True, eq=False)
class ExceedanceDepths:
    """What is kept of `IdfCurves.annual_exceedance`: a column for each corrected period."""

    depth_mm: Floats
    band_low_mm: Floats | None
    band_high_mm: Floats | None
    median_mm: Floats | None
