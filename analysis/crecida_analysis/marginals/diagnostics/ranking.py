"""The record from its largest flood down, with the return period of each."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.marginals.families.base import Distribution
from crecida_analysis.marginals.results import FrequencyAnalysis


@dataclass(frozen=True)
class RankedFlood:
    """`value` and `kind` are those of its `PlottedFlood`. The empirical period is that of its
    plotting position; a fitted one is infinite at or above the fit's upper bound."""

    rank: int
    year: int
    value: float
    kind: str
    empirical_period_yr: float
    single_fit_period_yr: float
    pooled_period_yr: float | None


def ranked_record(analysis: FrequencyAnalysis) -> tuple[RankedFlood, ...]:
    """Every flood of `analysis`, historical ones included. Equal values rank by their year."""
    points = analysis.points
    values = np.array([point.value for point in points])

    def periods_yr(distribution: Distribution) -> list[float]:
        with np.errstate(divide="ignore", over="ignore"):
            return list((1 / distribution.sf(values)).tolist())

    single = periods_yr(analysis.distribution)
    pooled = periods_yr(analysis.pooled.distribution) if analysis.pooled else [None] * len(points)
    return tuple(
        RankedFlood(at + 1, p.year, p.value, p.kind, p.return_period_yr, single[at], pooled[at])
        for at, p in enumerate(points)
    )
