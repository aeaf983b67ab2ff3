"""What every IDF method returns: rain depth as a function of duration and return period."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Bools, Floats
from crecida_analysis.messages import AnalysisError, Message


@dataclass(frozen=True)
class Support:
    """The durations and return periods that a model's data, or its authors, vouch for."""

    shortest_min: float
    longest_min: float
    longest_period_yr: float
    shortest_period_yr: float = 1.0


@dataclass(frozen=True, eq=False)
class IdfModel(ABC):
    """Rain depth by duration and return period. While it is being fitted, a model has one row of
    `parameters` for each replicate, and `depth_mm` gains that leading axis."""

    parameters: Floats
    support: Support

    def depth_mm(self, durations_min: ArrayLike, return_periods_yr: ArrayLike) -> Floats:
        """One row for each of `durations_min`, and one column for each of `return_periods_yr`.

        Raises `AnalysisError`: `duration_out_of_reach` beyond `duration_limits_min`, or
        `invalid_options` for a period of a year or less.
        """
        durations, periods = _axes(durations_min, return_periods_yr)
        shortest, longest = self.duration_limits_min
        beyond = ~((durations > 0) & (durations >= shortest) & (durations <= longest))
        if beyond.any():
            raise AnalysisError(
                "duration_out_of_reach",
                Message(
                    "These curves run from {shortest:,g} to {longest:,g} minutes and give no depth"
                    " at {duration:,g}. Use another duration, or a method with a formula.",
                    shortest=shortest,
                    longest=longest,
                    duration=durations[beyond][0],
                ),
            )
        if not np.all((periods > 1) & (periods < math.inf)):
            raise AnalysisError(
                "invalid_options",
                Message("Give at least one return period, each longer than one year."),
            )
        return self._depth_mm(durations, periods)

    @abstractmethod
    def _depth_mm(self, durations: Floats, periods: Floats) -> Floats:
        """`durations` is a column and `periods` a row."""

    @property
    def duration_limits_min(self) -> tuple[float, float]:
        """Beyond these the model gives nothing, not even an extrapolation."""
        return 0.0, math.inf

    def outside_range(self, durations_min: ArrayLike, return_periods_yr: ArrayLike) -> Bools:
        """Which cells of `durations_min` by `return_periods_yr` lie beyond the `support`."""
        durations, periods = _axes(durations_min, return_periods_yr)
        support = self.support
        return ((durations < support.shortest_min) | (durations > support.longest_min)) | (
            (periods < support.shortest_period_yr) | (periods > support.longest_period_yr)
        )

    def coefficients(self) -> dict[str, float]:
        return {}

    def equation(self) -> str | None:
        """Intensity in mm/h, with each of the `coefficients` named in braces."""
        return None

    def cautions(self) -> tuple[Message, ...]:
        return ()

    def row(self, index: int) -> Self:
        """The model of row `index` alone. Row 0 is the record, and the others are replicates."""
        return replace(self, parameters=self.parameters[index].copy())

    def _each_parameter(self) -> list[Floats]:
        """Shaped to broadcast against durations and periods."""
        return list(np.moveaxis(self.parameters, -1, 0)[..., None, None])


@dataclass(frozen=True, eq=False)
class Estimate:
    """A model fitted to the record (row 0) and its replicates; a row that failed is NaN.

    `deviations[row, k]` are independent one-sigma errors of the parameters, where they are known.
    `implied` rows are parameters that could have given this fit if its family is right.
    """

    model: IdfModel
    deviations: Floats | None = None
    implied: Floats | None = None


def _axes(durations_min: ArrayLike, return_periods_yr: ArrayLike) -> tuple[Floats, Floats]:
    durations = np.asarray(durations_min, dtype=float).reshape(-1, 1)
    return durations, np.asarray(return_periods_yr, dtype=float).ravel()
