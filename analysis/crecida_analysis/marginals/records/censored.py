"""What the years of a record say about the size of floods, in the form that estimators need."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.marginals.records.record import Flood, Threshold
from crecida_analysis.marginals.records.samples import Samples


@dataclass(frozen=True)
class Period:
    """Years, not always consecutive, in which a flood was recorded only above `threshold`."""

    threshold: float
    quiet_years: tuple[int, ...]
    floods: tuple[Flood, ...] = ()

    @property
    def length(self) -> int:
        return len(self.quiet_years) + len(self.floods)


@dataclass(frozen=True, eq=False)
class CensoredRecord:
    """Gauged values, floods known within bounds whatever their size, and periods of thresholds."""

    years: Ints
    values: Floats
    models_dry_years: bool
    intervals: tuple[Flood, ...] = ()
    periods: tuple[Period, ...] = ()
    thresholds: tuple[Threshold, ...] = ()

    @property
    def censored(self) -> bool:
        return bool(self.intervals or self.periods)

    @cached_property
    def floods(self) -> tuple[Flood, ...]:
        return (*self.intervals, *(flood for period in self.periods for flood in period.floods))

    @property
    def historical_years(self) -> int:
        return len(self.intervals) + sum(period.length for period in self.periods)

    @property
    def total_years(self) -> int:
        return len(self.values) + self.historical_years

    @cached_property
    def wet_values(self) -> Floats:
        return self.values[self.values > 0] if self.models_dry_years else self.values

    @property
    def dry_years(self) -> int:
        return len(self.values) - len(self.wet_values)

    @property
    def dry_probability(self) -> float:
        return self.dry_years / (len(self.values) + len(self.intervals)) if self.dry_years else 0.0

    @cached_property
    def wet_sample(self) -> Samples:
        return self._sample(self.wet_values, self.dry_probability)

    @cached_property
    def whole_sample(self) -> Samples:
        """With the dry years among the values."""
        return self._sample(self.values, 0.0)

    def _sample(self, gauged: Floats, dry: float) -> Samples:
        exact = [flood.lower for flood in self.floods if flood.lower == flood.upper]
        quiet: Counter[float] = Counter()
        for period in self.periods:
            quiet[period.threshold] += len(period.quiet_years)
        rows = [(flood.lower, flood.upper, 1) for flood in self.floods if flood.lower < flood.upper]
        rows += [(-math.inf, threshold, years) for threshold, years in quiet.items() if years]
        intervals = np.array(rows, dtype=np.float64).reshape(1, -1, 3)
        return Samples.of(np.append(gauged, exact)[None], intervals, dry)

    def without_history(self) -> "CensoredRecord":
        """Only what a gauge gave: no threshold, and no interval outside the gauged years."""
        first, last = (self.years[0], self.years[-1]) if len(self.years) else (-math.inf, math.inf)

        def gauged(year: int) -> bool:
            covered = any(span.covers(year) for span in self.thresholds)
            return bool(first <= year <= last) and not covered

        periods = (
            Period(period.threshold, tuple(filter(gauged, period.quiet_years)))
            for period in self.periods
        )
        return replace(
            self,
            intervals=tuple(flood for flood in self.intervals if gauged(flood.year)),
            periods=tuple(period for period in periods if period.length),
            thresholds=(),
        )
