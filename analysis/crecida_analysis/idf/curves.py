"""From a fitted model to its table, with the band that its replicates give."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, stdtrit

from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.idf.exceedance import (
    ExceedanceDepths,
    annual_maximum_period,
    corrected_periods,
)
from crecida_analysis.idf.model import Estimate, IdfModel
from crecida_analysis.idf.results import IdfCurves, MethodDifference, ObservedMaxima
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.numerics.percentiles import table_limits

_LEAST_SHARE_FITTED = 0.8
# A replicate that misses the one wild year has a tiny standard error. This limit on its leverage
# costs no coverage from 25 years up.
_MOST_STRETCH = 3.0
_NUDGE = 1e-4  # of a standard error, for the delta method


def tabulate_model(
    method: str,
    model: IdfModel,
    durations_min: Ints,
    periods: Floats,
    derived: Bools | bool,
    observed: Sequence[ObservedMaxima] = (),
) -> IdfCurves:
    """The table with no band."""
    if not np.isfinite(model.parameters).all():
        raise AnalysisError("no_convergence", Message("The search for its coefficients failed."))
    depth = model.depth_mm(durations_min, periods)
    if not np.all((depth >= 0) & np.isfinite(depth)):
        raise AnalysisError(
            "idf_negative_depth",
            Message("It gives a negative depth. Start the return periods at two years or more."),
        )
    errors = list(log_errors(model, observed).values())
    rms_log_error = float(np.sqrt(np.mean(np.concatenate(errors) ** 2))) if errors else None
    return IdfCurves(
        method=method,
        model=model,
        durations_min=durations_min,
        return_periods_yr=periods,
        depth_mm=depth,
        band_low_mm=None,
        band_high_mm=None,
        standard_error_mm=None,
        derived=np.full(durations_min.size, derived),
        outside_range=model.outside_range(durations_min, periods),
        rms_log_error=rms_log_error,
    )


def with_band(curves: IdfCurves, low_mm: Floats, high_mm: Floats) -> IdfCurves:
    low, high = np.clip(low_mm, 0, curves.depth_mm), np.maximum(high_mm, curves.depth_mm)
    return replace(curves, band_low_mm=low, band_high_mm=high)


def with_replicate_band(
    curves: IdfCurves, estimate: Estimate, confidence: float, years: int
) -> IdfCurves:
    """Each replicate's error is taken off the fit: in standard errors where the method has them,
    and as a ratio otherwise. Plain percentiles would leave the truth above the band twice as often.

    With too many failed replicates there is no band.
    """
    model, axes = estimate.model, (curves.durations_min, curves.return_periods_yr)
    with np.errstate(all="ignore"):  # a wild replicate counts as failed
        depth = model.depth_mm(*axes)
        replicates = depth[0] ** 2 / depth[1:]
        if estimate.deviations is not None:
            nudged = model.parameters + _NUDGE * estimate.deviations.swapaxes(0, 1)
            changes = replace(model, parameters=nudged).depth_mm(*axes) - depth
            error = np.sqrt((changes**2).sum(axis=0)) / _NUDGE
            curves = replace(curves, standard_error_mm=error[0])
            replicates = _studentised(depth, error)
    sound = np.isfinite(replicates).all(axis=(1, 2))
    if not sound.size or sound.mean() < _LEAST_SHARE_FITTED:
        return curves
    low, high = table_limits(replicates[sound], _expanded(confidence, years))
    if estimate.implied is not None:
        # A mild record has mild replicates. Its band is never narrower than its family implies.
        implied_mm = replace(model, parameters=estimate.implied).depth_mm(*axes)
        implied = table_limits(implied_mm, confidence)
        low, high = np.minimum(low, implied[0]), np.maximum(high, implied[1])
    return with_band(curves, low, high)


def _expanded(confidence: float, years: int) -> float:
    """Replicates of a short record vary too little, so their percentiles are taken further out.

    The expanded percentiles of Hesterberg (2015), for a location, a scale and a shape.
    """
    freedom = years - 3
    score = np.sqrt(years / freedom) * stdtrit(freedom, (1 + confidence) / 2)
    return float(2 * ndtr(score) - 1)


def _studentised(depth: Floats, error: Floats) -> Floats:
    """Row 0 less each other row's error. Downwards it works in logarithms, and stays above zero."""
    ratio, stretch = depth[1:] / depth[0], np.minimum(error[0] / error[1:], _MOST_STRETCH)
    factor = np.where(ratio > 1, ratio ** -(stretch * ratio), 1 + (1 - ratio) * stretch)
    return np.asarray(depth[0] * factor)


def with_exceedance(curves: IdfCurves, periods: Floats) -> IdfCurves:
    """The table at `periods`, of `curves` that were computed at `with_equivalents` of them."""

    def columns(wanted: Floats, *names: str) -> dict[str, Any]:
        at = np.abs(curves.return_periods_yr[:, None] - wanted).argmin(axis=0)
        tables = {name: getattr(curves, name) for name in names}
        return {name: None if t is None else t.take(at, axis=1) for name, t in tables.items()}

    depths = "depth_mm", "band_low_mm", "band_high_mm", "median_mm"
    equivalents = annual_maximum_period(corrected_periods(periods))
    return replace(
        curves,
        **columns(periods, *depths, "standard_error_mm", "outside_range"),
        return_periods_yr=periods,
        exceedance=ExceedanceDepths(**columns(equivalents, *depths)) if equivalents.size else None,
    )


def compare(curves: Sequence[IdfCurves], chosen: IdfCurves) -> tuple[MethodDifference, ...]:
    differences = []
    for other in curves:
        durations, theirs, ours = np.intersect1d(
            other.durations_min, chosen.durations_min, return_indices=True
        )
        if other is chosen or not durations.size or chosen.depth_mm[ours].min() == 0:
            continue
        percent = 100 * (other.depth_mm[theirs] / chosen.depth_mm[ours] - 1)
        row, column = np.unravel_index(np.abs(percent).argmax(), percent.shape)
        place = int(durations[row]), float(chosen.return_periods_yr[column])
        largest = float(percent[row, column])
        differences.append(MethodDifference(other.method, durations, percent, largest, *place))
    return tuple(differences)


def log_errors(model: IdfModel, observed: Sequence[ObservedMaxima]) -> dict[int, Floats]:
    """ln(model/observed) over the upper half of the ranked maxima, by duration."""
    shortest, longest = model.duration_limits_min
    by_length: dict[int, list[ObservedMaxima]] = {}
    for maxima in observed:
        if shortest <= maxima.duration_min <= longest:
            by_length.setdefault(maxima.years.size, []).append(maxima)
    errors = {}
    for length, group in by_length.items():
        upper = slice(length // 2)
        fitted = model.depth_mm(
            [each.duration_min for each in group], group[0].return_period_yr[upper]
        )
        for maxima, depths in zip(group, fitted, strict=True):
            wet = (depths > 0) & (maxima.depth_mm[upper] > 0)
            if wet.any():
                errors[maxima.duration_min] = np.log(depths[wet] / maxima.depth_mm[upper][wet])
    return errors
