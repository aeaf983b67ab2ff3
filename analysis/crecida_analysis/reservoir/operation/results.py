"""What the scenario "as-operated" says, and what it rests on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import Estimate
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.reservoir.dam import GivenFlood

if TYPE_CHECKING:
    from crecida_analysis.reservoir.results import ScenarioAssessment

AS_OPERATED = "as-operated"
"""The id of the scenario."""


@dataclass(frozen=True)
class FloodMonth:
    """The `share` of the floods that come in `month`, 1 to 12, and the levels of its recorded
    `days`: a tenth lie below `low_m`, half below `median_m`, and a tenth above `high_m`. The three
    are None if it has no recorded day."""

    month: int
    share: float
    days: int
    low_m: float | None
    median_m: float | None
    high_m: float | None


@dataclass(frozen=True, eq=False)
class StartingLevels(HasTables):
    """A flood finds the pool at each of `level_m` with the probability in `share`. Raises
    `invalid_option` unless the levels rise, and the shares are not negative and add up to 1."""

    level_m: Floats
    share: Floats

    def __post_init__(self) -> None:
        level_m, share = np.array(self.level_m, float), np.array(self.share, float)
        object.__setattr__(self, "level_m", level_m)
        object.__setattr__(self, "share", share)
        are_paired = level_m.ndim == 1 and level_m.shape == share.shape
        rise = are_paired and np.isfinite(level_m).all() and (np.diff(level_m) > 0).all()
        if not (rise and (share >= 0).all() and abs(share.sum() - 1) < 1e-6):
            raise AnalysisError(
                "invalid_option",
                Message("Starting levels must rise, and have shares that add up to 1."),
            )


@dataclass(frozen=True)
class FloodSize:
    """The largest mean inflow over the critical duration, exceeded once in `return_period_yr`."""

    return_period_yr: float
    mean_flow_m3s: float
    band_low: float | None
    band_high: float | None


@dataclass(frozen=True, eq=False)
class AsOperated(HasTables):
    """How often the water really gets high. It judges nothing: the verdict assumes a full pool.

    `scenario` has the level frequency, its curve and marks, and the level of the design period
    with its band. Its `verdict` says only where that level stands, and its `initial_level_m` is
    the median starting level. `estimate`, `replicates` and `band_method` are as in `DamAssessment`.

    A flood has one of the `sizes`, which are means over `critical_duration_days`;
    `duration_reason` says why so many. It comes in one of the twelve `months`, finds the pool at
    one of the `starts`, and has one of the `shapes`, which are equally likely. `peak_factor` gave
    the shapes cut from daily flows their peak; it is None for those of the dam's file.
    `flow_years` and `level_years` are the years of the two records that were used.
    """

    scenario: "ScenarioAssessment"
    estimate: Estimate
    replicates: int
    band_method: Message | None
    critical_duration_days: int
    duration_reason: Message
    sizes: tuple[FloodSize, ...]
    months: tuple[FloodMonth, ...]
    starts: StartingLevels
    shapes: tuple[GivenFlood, ...]
    peak_factor: float | None
    flow_years: tuple[int, ...]
    level_years: tuple[int, ...]
