"""The parts of one series' pooled estimate that the curves of a one-duration gauge need."""

from dataclasses import replace

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals import Distribution, PooledEstimate, Pooling, Record
from crecida_analysis.marginals.pooled.estimate import envelope_refuted
from crecida_analysis.marginals.pooled.expected import expected_curve
from crecida_analysis.marginals.pooled.observations import observations_of
from crecida_analysis.marginals.pooled.posterior import posterior_under
from crecida_analysis.marginals.records.checks import check_record
from crecida_analysis.marginals.records.thresholds import gather_information

_RANKS = (np.arange(1024) + 0.5) / 1024  # those of `estimate_pooled`, so that the two bands agree


def expected_of(record: Record, pooling: Pooling, min_years: int, rarest: float) -> Distribution:
    """The distribution of `estimate_pooled`, as far as the exceedance `rarest`."""
    information, _ = gather_information(record, models_dry_years=True)
    check_record(information, min_years)
    seen = observations_of(information)
    if envelope_refuted(seen.largest * seen.quartile, pooling):
        pooling = replace(pooling, area_km2=None)
    return expected_curve(posterior_under(seen, pooling), rarest)


def median_and_band(pooled: PooledEstimate, periods_yr: Floats, confidence: float) -> Floats:
    """Rows of the median and of the band's two ends, at periods that its table may lack."""
    rising = np.sort(pooled.curves(_RANKS).isf(1 / periods_yr).T)
    shares = 0.5 + np.array([0, -0.5, 0.5]) * confidence
    return np.column_stack([np.interp(shares, _RANKS, column) for column in rising])
