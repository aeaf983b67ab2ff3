"""Many samples side by side, as the estimators take them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from crecida_analysis.arrays import Floats


@dataclass(frozen=True, eq=False)
class Samples:
    """One sample a row.

    `values` are known exactly; each row rises and is padded with NaN. `intervals[row, i]` is
    (lower, upper, years): that many years had their maximum between the bounds, which may be
    infinite. `known` is `values` with one typical value for each flood known within bounds.
    `dry` is the probability of a dry year, which a year below a threshold may have been.
    """

    values: Floats
    intervals: Floats
    known: Floats
    dry: Floats

    @classmethod
    def of(cls, values: Floats, intervals: Floats | None = None, dry: Floats | float = 0.0) -> Self:
        ordered = _ordered(values)
        dry_by_row = np.full(len(ordered), dry, dtype=np.float64)
        if intervals is None or intervals.shape[1] == 0:
            return cls(ordered, np.empty((len(ordered), 0, 3)), ordered, dry_by_row)
        lower, upper, years = np.moveaxis(intervals, 2, 0)
        typical = np.where(years > 0, typical_values(lower, upper), np.nan)
        known = _ordered(np.hstack([ordered, typical]))
        return cls(ordered, np.array(intervals, np.float64, order="C"), known, dry_by_row)

    def logarithms(self) -> "Samples":
        """Bounds at or below zero become -inf. The caller rules out such exact values."""
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.log(self.values)
            if self.known is self.values:
                return Samples(values, self.intervals, values, self.dry)
            intervals = self.intervals.copy()
            intervals[..., :2] = np.log(np.maximum(intervals[..., :2], 0))
            return Samples(values, intervals, np.log(self.known), self.dry)


def typical_values(lower: Floats, upper: Floats) -> Floats:
    """The middle of each interval, its lower bound if it has no upper one, NaN if no lower one."""
    with np.errstate(invalid="ignore"):
        middle = np.where(np.isfinite(upper), (lower + upper) / 2, lower)
    return np.where(np.isfinite(lower), middle, np.nan)


def _ordered(values: Floats) -> Floats:
    if values.shape[1] == 0:
        return np.full((len(values), 1), np.nan)
    ordered = np.array(values, dtype=np.float64, order="C")
    ordered.sort(axis=1)
    return ordered
