"""A station's L-moment ratios, and how far they stand from those of its region."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtri

from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import sample_l_moments
from crecida_analysis.messages import AnalysisError, Message

_LARGE_REGION_CRITICAL = 3.0


@dataclass(frozen=True)
class StationRatios(HasTables):
    """The `mean` and the sample L-moment ratios t, t₃ and t₄ of a station's `years` values.

    Raises `AnalysisError` (`invalid_record`) for figures that no record of flows or rain can have.
    """

    station: str
    years: int
    mean: float
    l_cv: float
    l_skewness: float
    l_kurtosis: float

    def __post_init__(self) -> None:
        sized = self.years >= 4 and 0 < self.mean < math.inf and 0 < self.l_cv < 1
        if not (sized and abs(self.l_skewness) < 1 and math.isfinite(self.l_kurtosis)):
            message = Message(
                "{station} needs four years or more, a mean above zero, an L-CV between 0 and 1,"
                " and an L-skewness between -1 and 1.",
                station=self.station,
            )
            raise AnalysisError("invalid_record", message)


def station_ratios(station: str, values: ArrayLike) -> StationRatios:
    """The ratios of the annual maxima `values` of `station`, dry years included, in any unit.
    Raises `AnalysisError` (`invalid_record`) as `sample_l_moments` and `StationRatios` do."""
    sample = sample_l_moments(values)
    l_cv = sample.l2 / sample.l1 if sample.l1 else math.inf
    return StationRatios(station, int(np.size(values)), sample.l1, l_cv, sample.t3, sample.t4)


def ratio_table(stations: Sequence[StationRatios]) -> Floats:
    return np.array([(each.l_cv, each.l_skewness, each.l_kurtosis) for each in stations])


def discordancy(stations: Sequence[StationRatios]) -> Floats | None:
    """Hosking and Wallis (1997), section 3.2. None if the stations lie in one plane."""
    departures = ratio_table(stations)
    departures -= departures.mean(axis=0)
    axes, lengths, _ = np.linalg.svd(departures, full_matrices=False)
    if lengths[-1] < 1e-9:
        return None
    return np.asarray(len(stations) / 3 * np.sum(axes**2, axis=1))


def rare_discordancy(stations: int) -> float:
    """At most one sound region in ten has any station above this."""
    f = fdtri(3, stations - 4, 1 - 0.1 / stations)
    return float((stations - 1) * f / (stations - 4 + 3 * f))


def critical_discordancy(stations: int) -> float:
    """Hosking and Wallis's table 3.1."""
    return min(rare_discordancy(stations), _LARGE_REGION_CRITICAL)
