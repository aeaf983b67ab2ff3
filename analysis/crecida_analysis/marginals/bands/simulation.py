"""Synthetic records, observed just as the real one was."""

import math

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.marginals.families.batch import FitBatch
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.records.record import Flood
from crecida_analysis.marginals.records.samples import Samples

_LEAST_EXCEEDANCE = 1e-15


class Simulation:
    """Each replicate's luck is drawn once, so its record can be replayed under any parameters.

    A year of a threshold's period is seen only if it passes the threshold. A flood that was known
    within bounds is again known within bounds of the same ratio.
    """

    def __init__(
        self,
        information: CensoredRecord,
        gauged_years: int,
        replicates: int,
        generator: np.random.Generator,
        exceedances: Floats | None = None,
    ) -> None:
        self._information = information
        self._gauged = generator.random((replicates, gauged_years))
        if exceedances is not None:
            given = min(gauged_years, exceedances.shape[1])
            self._gauged[:, :given] = exceedances[:, :given]
        self._gauged = np.clip(self._gauged, _LEAST_EXCEEDANCE, 1 - _LEAST_EXCEEDANCE)
        self._intervals = 1 - generator.random((replicates, len(information.intervals)))
        self._periods = [
            _smallest_uniforms(period.length, len(period.floods), replicates, generator)
            for period in information.periods
        ]
        widest = max(part.shape[1] for part in (self._intervals, *self._periods))
        self._offsets = generator.random((replicates, widest))

    def samples(self, fits: FitBatch, rows: Ints) -> Samples:
        """The records of the replicates `rows`, one under each of `fits`."""
        wet = fits.wet
        values = [wet.isf(self._gauged[rows])]
        if not self._information.censored:
            return Samples.of(values[0])
        intervals = []

        def observe(floods: Floats, ratio: Floats | float, ceiling: Floats | float) -> None:
            offsets = self._offsets[rows, : floods.shape[1]]
            ends = floods * ratio**-offsets, floods * ratio ** (1 - offsets)
            lower = np.where(floods > ceiling, ceiling, np.minimum(*ends))
            upper = np.where(floods > ceiling, np.inf, np.maximum(*ends))
            values.append(np.where(lower == upper, floods, np.nan))
            if np.any(lower < upper):
                intervals.append(np.stack([lower, upper, lower < upper], axis=2))

        if known := self._information.intervals:
            ceilings = [flood.lower if flood.upper == math.inf else math.inf for flood in known]
            ratios = np.array([_ratio(flood) for flood in known])
            observe(wet.isf(self._intervals[rows]), ratios, np.array(ceilings))
        wet_share = 1 - fits.dry_probability[:, None]
        for period, uniforms in zip(self._information.periods, self._periods, strict=True):
            exceedances = uniforms[rows] / wet_share
            seen = exceedances < wet.sf([period.threshold])
            counts = seen.sum(axis=1)
            floods = wet.isf(np.where(seen, exceedances, np.nan)[:, : counts.max()])
            observe(floods, float(np.median([*map(_ratio, period.floods)] or [1.0])), math.inf)
            quiet = np.broadcast_arrays(-np.inf, period.threshold, period.length - counts)
            intervals.append(np.stack(quiet, axis=1)[:, None])
        bounds = np.concatenate(intervals, axis=1) if intervals else None
        return Samples.of(np.hstack(values), bounds, fits.dry_probability)


def _ratio(flood: Flood) -> float:
    return flood.upper / flood.lower if flood.lower > 0 and flood.upper < math.inf else 1.0


def _smallest_uniforms(
    years: int, floods: int, replicates: int, generator: np.random.Generator
) -> Floats:
    """The rarest of `years` exceedance probabilities, by Rényi's spacings.

    A palaeoflood period spans thousands of years, of which only these few could ever be seen.
    """
    kept = min(years, 100 + 4 * floods)
    spacings = generator.standard_exponential((replicates, kept)) / (years - np.arange(kept))
    return np.asarray(-np.expm1(-np.cumsum(spacings, axis=1)))
