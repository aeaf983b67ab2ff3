"""What an assessment is given besides the dam."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas import JointAnalysis, JointModel, JointOptions
from crecida_analysis.labels import one_a_day
from crecida_analysis.marginals import Estimate, FrequencyAnalysis, Pooling
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.reservoir.dam import check_return_period
from crecida_analysis.reservoir.floods.scale_doubt import expected_with_doubt

if TYPE_CHECKING:
    import pandas as pd

    from crecida_analysis.regions import FloodDuration, RegionalEstimate
    from crecida_analysis.reservoir.runoff.inputs import BasinRain


@dataclass(frozen=True, eq=False)
class DailyRecord:
    """One mean `flow_m3s` for each consecutive day from `first_day`, NaN in gaps. Years begin in
    `year_start_month`, 1 to 12, and only `usable_years` are fitted. The floods of the others are
    routed as a check, but for those of `excluded_years`. Where finer flows were recorded,
    `hourly_m3s` has a row of 24 means for each day, with NaN in the other days."""

    first_day: np.datetime64
    flow_m3s: Floats
    year_start_month: int
    usable_years: tuple[int, ...]
    excluded_years: tuple[int, ...] = ()
    hourly_m3s: Floats | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "flow_m3s", one_a_day(self.first_day, self.flow_m3s))

    @classmethod
    def from_series(cls, flow_m3s: "pd.Series", *, year_start_month: int = 1) -> "DailyRecord":
        """From daily means by date. The usable years and errors are `frames.annual_maxima`'s."""
        from crecida_analysis.frames.time_series import every_day

        first_day, daily, maxima = every_day(flow_m3s, year_start_month)
        return cls(first_day, daily, year_start_month, tuple(maxima))


@dataclass(frozen=True, eq=False)
class LevelRecord:
    """The reservoir's recorded levels. `highest_m` pairs each usable year with its highest level.
    Where daily levels were kept, `level_m` has one for each consecutive day from `first_day`, NaN
    in gaps."""

    highest_m: tuple[tuple[int, float], ...]
    first_day: np.datetime64 | None = None
    level_m: Floats | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "level_m", one_a_day(self.first_day, self.level_m))

    @classmethod
    def from_series(cls, level_m: "pd.Series", *, year_start_month: int = 1) -> "LevelRecord":
        """From daily levels by date. The usable years and errors are `frames.annual_maxima`'s."""
        from crecida_analysis.frames.time_series import every_day

        first_day, daily, maxima = every_day(level_m, year_start_month)
        return cls(tuple(maxima.items()), first_day, daily)


@dataclass(frozen=True)
class DerivedVolumes:
    """Says that the volumes were computed from the daily flows, so that a dam may take another
    window. Its copula is then chosen under `joint_options`, without the `excluded_years`.
    `pinned` says that a pin, such as that of a trend, holds for the station's volumes alone."""

    joint_options: JointOptions = field(default_factory=JointOptions)
    excluded_years: tuple[int, ...] = ()
    pinned: bool = False


@dataclass(frozen=True)
class ObservedFlood:
    """The least that the flood of `year` is known to have had; None where nothing is known."""

    year: int
    peak_m3s: float | None
    volume_hm3: float | None


@dataclass(frozen=True)
class FloodInputs:
    """What is known of the floods at the dam: the fits of the annual `peak` (m³/s) and `volume`
    (hm³), their `joint` analysis with the peak as x, and `daily` flows. `missing` says why a part
    is not. `notices` are those already raised about the dam, as by reading its file. They are not
    repeated, but some keep a pass from being clear. So may `other_floods`: those that the
    records lack, such as that of an incomplete year. They are routed, and change no figure.

    The peak and the volume each count by their own `estimate`, and `joint` has their
    `design_distribution`s as margins. Q-d-T floods follow `daily_estimate`; the pooled ones take
    the prior of `daily_pooling`, or the default prior if that is None.

    `peak_days` pairs years with the day of their peak. Volumes were measured, and are never
    replaced, unless `derived_volumes` is given. `levels` are the reservoir's own, and
    `network_k` is the largest Francou–Rodier index that the agency's stations have measured.

    The gauge is called `station`. If its `station_area_km2` is not the dam's, its floods are
    scaled; `area_exponent` is then the region's, with its deviation. `region` and `rain` are the
    other sources of floods, or a message that says why there is none. `assess_dam` fills in the
    last two: the doubt about the logarithm of that scale, and the `duration` of the floods where
    no volumes are fitted."""

    peak: FrequencyAnalysis | None = None
    volume: FrequencyAnalysis | None = None
    joint: JointAnalysis | None = None
    daily: DailyRecord | None = None
    missing: Message | None = None
    notices: tuple[Notice, ...] = ()
    other_floods: tuple[ObservedFlood, ...] = ()
    daily_pooling: Pooling | None = None
    daily_estimate: Estimate = "single_fit"
    peak_days: tuple[tuple[int, np.datetime64], ...] = ()
    derived_volumes: DerivedVolumes | None = None
    levels: LevelRecord | None = None
    network_k: float | None = None
    station: str | None = None
    station_area_km2: float | None = None
    area_exponent: tuple[float, float] | None = None
    region: "RegionalEstimate | Message | None" = None
    rain: "BasinRain | Message | None" = None
    scale_deviation: float = 0.0
    duration: "FloodDuration | None" = None


def is_pooled(fit: FrequencyAnalysis | None) -> bool:
    return fit is not None and fit.estimate == "pooled"


def with_fits(
    inputs: FloodInputs, peak: FrequencyAnalysis | None, volume: FrequencyAnalysis | None
) -> FloodInputs:
    """Other fits of the same floods, which become the margins of the same copula."""
    if joint := inputs.joint:
        x, y = (
            expected_with_doubt(fit.design_distribution, inputs.scale_deviation) if fit else margin
            for fit, margin in ((peak, joint.model.x), (volume, joint.model.y))
        )
        joint = replace(joint, model=JointModel.of_flood(x, y, joint.model.copula))
    return replace(inputs, peak=peak, volume=volume, joint=joint)


@dataclass(frozen=True)
class DamOptions:
    """Levels are given at `return_periods_yr`, which have the range and the error of a dam's design
    period. Bands have a `confidence` between 0 and 1, and come from `replicates`, 0 (no bands) or
    more; outside those ranges it raises `invalid_option`."""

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
