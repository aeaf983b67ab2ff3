"""A reservoir's elevation, storage and outflow, and the checks that such a table must pass."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats
from crecida_analysis.messages import AnalysisError, Message

HM3_PER_M3S_HOUR = 0.0036

# A hm³ per metre is a km² of water. Lake Volta covers 8,500 km² and Kariba holds 185,000 hm³.
_LARGEST_AREA_KM2 = 20_000.0
_LARGEST_STORAGE_HM3 = 250_000.0
_WEIR_ROWS = 120  # the chords then miss the head by less than 1/50,000 of the largest one
_ROUNDING_OF_AREA = 0.03


@dataclass(frozen=True)
class Weir:
    """A free spillway: Q = C·L·(z − z₀)^1.5, with z₀ at `crest_level_m`, L of `length_m`, and the
    `coefficient` C in m^0.5/s. Raises `bad_weir` unless z₀ is finite and L and C are positive."""

    crest_level_m: float
    length_m: float
    coefficient: float = 2.0

    def __post_init__(self) -> None:
        if not (self.length_m > 0 and self.coefficient > 0 and np.isfinite(self.crest_level_m)):
            raise AnalysisError(
                "bad_weir", Message("A weir needs a level, and a positive length and coefficient.")
            )

    def outflow_at(self, level_m: ArrayLike) -> Floats:
        """The discharge in m³/s at each `level_m`; zero at and below the crest."""
        head_m = np.maximum(np.asarray(level_m, float) - self.crest_level_m, 0.0)
        return np.asarray(self.coefficient * self.length_m * head_m**1.5)


@dataclass(frozen=True, eq=False)
class ReservoirCurve:
    """Linear between rows, along the last segment above the top, and constant below the bottom.

    It needs two rows or more, in which `elevation_m` and `storage_hm3` rise, `outflow_m3s` never
    falls, and no storage or outflow is negative; otherwise it raises `bad_curve`. The discharge of
    a `weir` is added to the outflow, and follows its own law above the top too.
    """

    elevation_m: Floats
    storage_hm3: Floats
    outflow_m3s: Floats
    weir: Weir | None = None

    def __post_init__(self) -> None:
        for name in ("elevation_m", "storage_hm3", "outflow_m3s"):
            object.__setattr__(self, name, np.array(getattr(self, name), float))
        for row, cause in curve_faults(self.elevation_m, self.storage_hm3, self.outflow_m3s):
            raise AnalysisError(
                "bad_curve",
                Message("Row {row} of the reservoir curve: {cause}", row=row + 1, cause=cause),
            )

    @property
    def bottom_m(self) -> float:
        return float(self.elevation_m[0])

    @property
    def top_m(self) -> float:
        return float(self.elevation_m[-1])

    def storage_at(self, level_m: ArrayLike) -> Floats:
        """The storage in hm³ at each `level_m`."""
        return _prolonged(level_m, self.elevation_m, self.storage_hm3)

    def outflow_at(self, level_m: ArrayLike) -> Floats:
        """The outflow in m³/s at each `level_m`, the weir's included."""
        return _prolonged(level_m, self.rows[:, 0], self.rows[:, 2])

    @cached_property
    def rows(self) -> Floats:
        """Level, storage and total outflow, in as many rows as the weir law needs."""
        if self.weir is None:
            return np.column_stack([self.elevation_m, self.storage_hm3, self.outflow_m3s])
        crest_m = self.weir.crest_level_m
        head_m = max(self.top_m - crest_m, 0.1)
        heads = np.append(np.linspace(0, 1, _WEIR_ROWS) ** 2, np.geomspace(1, 30, _WEIR_ROWS)[1:])
        added_m = crest_m + head_m * heads
        is_new = np.abs(added_m[:, None] - self.elevation_m).min(axis=1) > 1e-6
        level_m = np.union1d(self.elevation_m, added_m[is_new & (added_m > self.bottom_m)])
        outflow_m3s = _prolonged(level_m, self.elevation_m, self.outflow_m3s)
        return np.column_stack(
            [level_m, self.storage_at(level_m), outflow_m3s + self.weir.outflow_at(level_m)]
        )

    def cut_below(self, level_m: float) -> "ReservoirCurve":
        """The same curve from `level_m` up. At or above the top it raises `bad_curve`."""
        kept_m = np.append(level_m, self.elevation_m[self.elevation_m > level_m + 1e-6])
        outflow_m3s = np.interp(kept_m, self.elevation_m, self.outflow_m3s)
        return ReservoirCurve(kept_m, self.storage_at(kept_m), outflow_m3s, self.weir)

    def narrowing_level_m(self, above_m: float) -> float | None:
        """The first level from which the storage per metre shrinks, which no valley can do; None if
        there is none. Only segments that end higher than `above_m` count."""
        area_km2 = np.diff(self.storage_hm3) / np.diff(self.elevation_m)
        narrows = area_km2 < (1 - _ROUNDING_OF_AREA) * np.maximum.accumulate(area_km2)
        narrows &= self.elevation_m[1:] > above_m
        return float(self.elevation_m[np.argmax(narrows)]) if narrows.any() else None


def _prolonged(level_m: ArrayLike, elevation_m: Floats, values: Floats) -> Floats:
    level_m = np.asarray(level_m, float)
    slope = (values[-1] - values[-2]) / (elevation_m[-1] - elevation_m[-2])
    above_m = np.maximum(level_m - elevation_m[-1], 0.0)
    return np.asarray(np.interp(level_m, elevation_m, values) + slope * above_m)


def curve_faults(
    elevation_m: Floats, storage_hm3: Floats, outflow_m3s: Floats
) -> Iterator[tuple[int, Message]]:
    """What makes a table unusable, each with the index of the row at fault."""
    shapes = {elevation_m.shape, storage_hm3.shape, outflow_m3s.shape}
    if len(shapes) > 1 or elevation_m.ndim != 1 or elevation_m.size < 2:
        yield 0, Message("a curve needs at least two rows, each with all of its values.")
        return
    for row, (level, storage, outflow) in enumerate(
        zip(elevation_m, storage_hm3, outflow_m3s, strict=True)
    ):
        if not np.isfinite([level, storage, outflow]).all() or storage < 0 or outflow < 0:
            yield row, Message("storage and outflow must be numbers, and not negative.")
        elif row and level <= elevation_m[row - 1]:
            cause = Message(
                "the elevation, {value:,.3f} m, does not rise from {before:,.3f} m in the row"
                " before. List each level once, in order.",
                value=level,
                before=elevation_m[row - 1],
            )
            yield row, cause
        elif row and storage <= storage_hm3[row - 1]:
            cause = Message(
                "the storage, {value:,.6g} hm³, does not rise from {before:,.6g} hm³ in the row"
                " below it in level. Correct the value, or give it more decimals.",
                value=storage,
                before=storage_hm3[row - 1],
            )
            yield row, cause
        elif row and outflow < outflow_m3s[row - 1]:
            cause = Message(
                "the outflow falls from {before:,.6g} to {value:,.6g} m³/s as the level rises."
                " Correct the value.",
                value=outflow,
                before=outflow_m3s[row - 1],
            )
            yield row, cause
    area_km2 = (storage_hm3[-1] - storage_hm3[0]) / (elevation_m[-1] - elevation_m[0])
    if storage_hm3[-1] > _LARGEST_STORAGE_HM3 or area_km2 > _LARGEST_AREA_KM2:
        cause = Message(
            "a storage of {value:,.0f} hm³ over {area:,.0f} km² is beyond any reservoir. If the"
            " values are in m³, name the column storage_m3 instead of storage_hm3.",
            value=storage_hm3[-1],
            area=area_km2,
        )
        yield elevation_m.size - 1, cause
