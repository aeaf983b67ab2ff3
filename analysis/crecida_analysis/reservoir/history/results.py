"""What a dam's recorded years say of the model of its floods."""

from dataclasses import dataclass
from typing import Literal

from crecida_analysis.arrays import Floats
from crecida_analysis.copulas import JointAnalysis
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import FrequencyAnalysis
from crecida_analysis.messages import Message


@dataclass(frozen=True)
class HindcastYear:
    """The year's highest level: with its recorded flows routed; under the synthetic flood of its
    peak and volume; and as it was observed. Each is None where the record lacks what it needs."""

    year: int
    routed_level_m: float | None
    synthetic_level_m: float | None
    observed_level_m: float | None


@dataclass(frozen=True, eq=False)
class FloodOverlay:
    """The recorded flood of `year`, and the synthetic one of the same peak and volume. Times are
    hours from the peak, which fell on the day `peak_on`."""

    year: int
    peak_on: str
    recorded_time_h: Floats
    recorded_m3s: Floats
    synthetic_time_h: Floats
    synthetic_m3s: Floats


@dataclass(frozen=True, eq=False)
class Hindcast(HasTables):
    """One scenario's `years`, rising. `rise_ratio` is the rise of the pool under the synthetic
    floods over its rise under the recorded flows, in the fifth of the years in which that is
    highest; None if the recorded floods barely raise it. Only the base scenario has `overlays`, of
    its highest years, the highest first."""

    years: tuple[HindcastYear, ...]
    rise_ratio: float | None = None
    overlays: tuple[FloodOverlay, ...] = ()


@dataclass(frozen=True, eq=False)
class VolumeWindow:
    """The volumes that judge a scenario, where they are computed from daily flows.

    They are the flow in `days` days centred on each peak, and `volume` and `joint` are their fits.
    Under the `basis` of `station` those three are None, and the station's own volumes judge.
    Only the base scenario keeps the two fits.
    `reason` says which and why. `fitted_days` is the window that reproduces the recorded years,
    whether or not it is used, and `rise_ratios` are as in `Hindcast`, for each of `tried_days`.
    """

    basis: Literal["station", "fitted", "given"]
    reason: Message
    days: int | None = None
    volume: FrequencyAnalysis | None = None
    joint: JointAnalysis | None = None
    fitted_days: int | None = None
    tried_days: tuple[int, ...] = ()
    rise_ratios: tuple[float, ...] = ()
