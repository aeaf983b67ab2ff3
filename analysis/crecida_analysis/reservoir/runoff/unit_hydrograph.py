"""The NRCS unit hydrograph, and the flood of a given storm."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats
from crecida_analysis.labels import elapsed
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.reservoir.hydrographs import Hydrograph
from crecida_analysis.reservoir.runoff.catchment import Catchment
from crecida_analysis.reservoir.runoff.losses import ground_curve_number, retention_mm, runoff_mm

STEP_IN_CONCENTRATION_TIMES = 0.133  # just under 0.2 of the time to peak

_SHAPE = 3.7
_BASE_IN_PEAK_TIMES = 5
_FINEST_SHARE_OF_STEP = 1 / 30
_MOST_STEPS = 2_000_000


def unit_hydrograph(area_km2: float, time_of_concentration_h: float, step_h: float) -> Floats:
    """The flow in m³/s from 1 mm that runs off `area_km2` in `step_h`, at 0, 1, 2, … steps.

    The time to peak is half the step plus 0.6 of `time_of_concentration_h`. Raises `invalid_option`
    unless all are positive, and the step is at most 0.2 of the time to peak.
    """
    require_within(
        0, strict=True, area_km2=area_km2, time_of_concentration_h=time_of_concentration_h
    )
    require_within(0, time_of_concentration_h / 7.5, strict=True, step_h=step_h)
    steps_to_peak = 0.5 + 0.6 * time_of_concentration_h / step_h
    position = np.arange(math.ceil(_BASE_IN_PEAK_TIMES * steps_to_peak)) / steps_to_peak
    shape = np.append((position * np.exp(1 - position)) ** _SHAPE, 0.0)
    return np.asarray(shape / shape.sum() * area_km2 / (3.6 * step_h))


def storm_flood(
    catchment: Catchment, area_km2: float, time_min: ArrayLike, rain_mm: ArrayLike
) -> Hydrograph:
    """The runoff of a storm over `area_km2` of `catchment`, with no areal reduction or base flow.

    Each of `rain_mm` falls evenly in the step that ends at its `time_min`. The storm starts at zero
    minutes. Raises `AnalysisError`: `bad_storm`, `no_runoff` or `invalid_option`.
    """
    time, rain = elapsed("time_min", time_min), np.asarray(rain_mm, float)
    for row, cause in storm_faults(time, rain):
        raise AnalysisError(
            "bad_storm", Message("Row {row} of the storm: {cause}", row=row + 1, cause=cause)
        )
    time_h, fallen_mm = np.append(0.0, time[time > 0] / 60), np.append(0, np.cumsum(rain[time > 0]))
    step_h = _step_h(np.diff(time_h), catchment.time_of_concentration_h)
    if (steps := math.ceil(time_h[-1] / step_h - 1e-9)) > _MOST_STEPS:
        raise AnalysisError(
            "bad_storm",
            Message(
                "A storm of {days:,.0f} days is too long for this basin. Give one storm, with its"
                " times in minutes from its start.",
                days=time_h[-1] / 24,
            ),
        )
    on_steps_mm = np.interp(np.arange(1, steps + 1) * step_h, time_h, fallen_mm)
    flow_m3s = convolved_m3s(catchment, area_km2, step_h, on_steps_mm)
    if not flow_m3s.any():
        raise AnalysisError(
            "no_runoff",
            Message(
                "The storm has {rain:,.1f} mm, and ground with a curve number of {curve_number:.3g}"
                " holds the first {held:,.1f} mm. Nothing runs off, so there is no flood to route.",
                rain=fallen_mm[-1],
                curve_number=ground_curve_number(catchment),
                held=0.2 * retention_mm(catchment),
            ),
        )
    return Hydrograph(np.arange(flow_m3s.size, dtype=float) * step_h, flow_m3s)


def convolved_m3s(
    catchment: Catchment, area_km2: float, step_h: float, fallen_mm: Floats
) -> Floats:
    """The flow at 0, 1, 2, … steps, from the rain that has fallen by the end of each step."""
    gains_mm = np.diff(runoff_mm(fallen_mm, retention_mm(catchment)), prepend=0.0).clip(min=0)
    unit_m3s = unit_hydrograph(area_km2, catchment.time_of_concentration_h, step_h)
    return np.asarray(np.convolve(gains_mm, unit_m3s))


def storm_faults(time_min: Floats, rain_mm: Floats) -> Iterator[tuple[int, Message]]:
    """What makes a storm unusable, each with the index of the row at fault."""
    if time_min.shape != rain_mm.shape or time_min.ndim != 1 or not time_min.size:
        yield 0, Message("a storm needs at least one row, with a time and a depth of rain.")
        return
    is_sound = np.isfinite(time_min) & np.isfinite(rain_mm) & (time_min >= 0) & (rain_mm >= 0)
    for row in np.flatnonzero(~is_sound):
        yield int(row), Message("the time and the rain must be numbers, and not negative.")
    for row in np.flatnonzero(np.diff(time_min) <= 0):
        cause = Message(
            "the time, {value:g} minutes, does not come after {before:g} minutes in the row"
            " before.",
            value=time_min[row + 1],
            before=time_min[row],
        )
        yield int(row) + 1, cause
    if time_min[0] == 0 and rain_mm[0] > 0:
        cause = Message(
            "rain is given at zero minutes, when the storm begins. Give each depth at the time"
            " when its step ends, or begin with a row that has no rain."
        )
        yield 0, cause
    if not rain_mm.any():
        yield 0, Message("every depth is zero, so there is no storm to route.")


def _step_h(steps_h: Floats, time_of_concentration_h: float) -> float:
    """The storm's shortest step, cut in equal parts if it is too long for the basin."""
    longest_h = STEP_IN_CONCENTRATION_TIMES * time_of_concentration_h
    own_h = max(float(steps_h.min()), _FINEST_SHARE_OF_STEP * longest_h)
    return own_h / math.ceil(own_h / longest_h - 1e-9)
