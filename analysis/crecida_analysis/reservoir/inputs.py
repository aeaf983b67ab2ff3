"""What an assessment is given besides the dam."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas import JointAnalysis
from crecida_analysis.marginals import FrequencyAnalysis
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.reservoir.dam import check_return_period


@dataclass(frozen=True, eq=False)
class DailyRecord:
    """One mean flow for each consecutive day, NaN in gaps. Only `usable_years` are analysed."""

    first_day: np.datetime64
    flow_m3s: Floats
    year_start_month: int
    usable_years: tuple[int, ...]


@dataclass(frozen=True)
class FloodInputs:
    """What is known of the floods at the dam. `missing` says why a part is not.

    `notices` are those already raised about the dam, as by reading its file. They are not repeated,
    but some keep a pass from being clear."""

    peak: FrequencyAnalysis | None = None
    volume: FrequencyAnalysis | None = None
    joint: JointAnalysis | None = None
    daily: DailyRecord | None = None
    missing: Message | None = None
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class DamOptions:
    """With no replicates there are no bands."""

    return_periods_yr: tuple[float, ...] = (2, 5, 10, 25, 50, 100, 500, 1000, 5000, 10000)
    confidence: float = 0.90
    replicates: int = 1000

    def __post_init__(self) -> None:
        for period_yr in self.return_periods_yr:
            check_return_period(period_yr)
        if not (0 < self.confidence < 1 and self.replicates >= 0):
            raise AnalysisError(
                "invalid_option",
                Message("The confidence lies between 0 and 1, and replicates cannot be negative."),
            )
