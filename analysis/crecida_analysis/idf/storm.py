"""Design storms by alternating blocks: Chow, Maidment and Mays (1988), section 14.4."""

from dataclasses import dataclass

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.blocks import alternating_blocks
from crecida_analysis.has_tables import HasTables
from crecida_analysis.idf.exceedance import ExceedanceModel, annual_maximum_period
from crecida_analysis.idf.results import IdfCurves
from crecida_analysis.marginals import Estimate
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.return_periods import life_risk

_MOST_BLOCKS = 100_000


@dataclass(frozen=True, eq=False)
class DesignStorm(HasTables):
    """Rain in equal steps. The k steps around its peak hold the curves' k-step depth."""

    method: str
    return_period_yr: float
    step_min: int
    depth_mm: Floats
    derived: bool
    outside_range: bool
    estimate: Estimate = "single_fit"
    annual_exceedance: bool = False  # its period is the mean time between such storms

    @property
    def start_min(self) -> Ints:
        return self.step_min * np.arange(self.depth_mm.size)

    @property
    def end_min(self) -> Ints:
        return self.start_min + self.step_min

    @property
    def intensity_mm_h(self) -> Floats:
        return self.depth_mm * 60 / self.step_min

    @property
    def cumulative_mm(self) -> Floats:
        return np.cumsum(self.depth_mm)


def design_storm(
    curves: IdfCurves,
    return_period_yr: float,
    duration_min: int,
    step_min: int,
    *,
    peak_position: float = 0.5,
    annual_exceedance: bool = False,
) -> DesignStorm:
    """A storm of `duration_min` from `curves`, in a whole number of steps of `step_min`.

    Any step and any `return_period_yr` over 1 will do, whether or not the table has them.
    `peak_position`, from 0 to 1, is the share of the storm before its peak. With
    `annual_exceedance`, the period is the mean time between such storms, and may be as short as a
    quarter of a year; under a year the storm is `outside_range`. Raises `AnalysisError`:
    `storm_steps`, `peak_position`, `idf_depth_falls`, or the codes of `IdfModel.depth_mm`.
    """
    if not 0 < step_min <= duration_min <= _MOST_BLOCKS * step_min or duration_min % step_min:
        raise AnalysisError(
            "storm_steps",
            Message(
                "A storm of {duration:,} minutes cannot be cut into steps of {step:,}. Use a whole"
                " number of steps, at most {most:,}.",
                duration=duration_min,
                step=step_min,
                most=_MOST_BLOCKS,
            ),
        )
    durations = np.arange(step_min, duration_min + 1, step_min)
    model, period_yr = curves.model, return_period_yr
    if isinstance(model, ExceedanceModel):
        model, annual_exceedance = model.annual, True
    if annual_exceedance:
        period_yr = float(annual_maximum_period(return_period_yr))
    increments = np.diff(model.depth_mm(durations, period_yr)[:, 0], prepend=0)
    if (falling := increments < -1e-9).any():
        raise AnalysisError(
            "idf_depth_falls",
            Message(
                "The {method} depth falls between {shorter} and {longer} minutes, so no storm can"
                " be built from it. Use another method or a shorter storm.",
                method=curves.method,
                shorter=durations[falling][0] - step_min,
                longer=durations[falling][0],
            ),
        )
    return DesignStorm(
        method=curves.method,
        return_period_yr=float(return_period_yr),
        step_min=step_min,
        depth_mm=alternating_blocks(increments.clip(min=0), peak_position),
        derived=bool(curves.derived.any()),
        outside_range=bool(model.outside_range(durations, period_yr).any() or return_period_yr < 1),
        estimate=curves.estimate,
        annual_exceedance=annual_exceedance,
    )


def lifetime_risk(return_period_yr: float, life_yr: float) -> float:
    """The chance that the value of `return_period_yr` is exceeded in `life_yr` years.

    Raises `AnalysisError` (`invalid_options`) for a period of 1 or less, or a negative life.
    """
    if not (return_period_yr > 1 and life_yr >= 0):
        raise AnalysisError(
            "invalid_options",
            Message(
                "A risk needs a return period over one year, and a life of zero years or more."
            ),
        )
    return life_risk(return_period_yr, life_yr)
