"""What a reviewer should know of a gauge's maxima and of the curves drawn through them.

A notice on the chosen curves is a warning; the same notice on another method is information.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.idf.curves import log_errors
from crecida_analysis.idf.maxima import Maxima
from crecida_analysis.idf.methods.gauge import Gauge
from crecida_analysis.idf.options import DAY_MIN, POOLED
from crecida_analysis.idf.results import IdfCurves, ObservedMaxima
from crecida_analysis.messages import Message, Notice, Severity

_MISFIT = 0.15  # mean error of one duration, in logarithms
_USUAL_SHAPES = -0.4, 0.3
_DISAGREEMENT = 1.5
_RAREST_YR = 10_000
_YEARS_NAMED = 8


def notices_on_maxima(maxima: Maxima) -> Iterator[Notice]:
    """A longer window holds the shorter one, so its depth cannot be less, beyond rounding."""
    depth = maxima.depth_mm
    if (dry := maxima.years[(depth == 0).any(axis=1)]).size:
        message = Message(
            "A rain maximum is zero in {years}, and counts as a year with no rain. If it stands for"
            " a missing value, remove it.",
            years=_named(dry),
        )
        yield Notice("warning", "zero_rain_maximum", message, 0.6)
    # Maxima are often printed as intensities, to a tenth of a mm/h.
    rounding = np.minimum(0.05 * maxima.durations_min / 60, 0.02 * depth) + 0.025
    fall = np.fmax.accumulate(depth - rounding, axis=1) - (depth + rounding)
    if (years := maxima.years[(fall > 0).any(axis=1)]).size:
        row, longer = np.unravel_index(np.nanargmax(fall), fall.shape)
        shorter = np.nanargmax(depth[row, :longer])
        message = Message(
            "The maximum depth falls with duration in {years}. In {year} it is {shorter_mm:,.1f} mm"
            " in {shorter} minutes but {longer_mm:,.1f} mm in {longer}. Check the values, and"
            " whether they are depths or intensities.",
            years=_named(years),
            year=maxima.years[row],
            shorter_mm=depth[row, shorter],
            shorter=maxima.durations_min[shorter],
            longer_mm=depth[row, longer],
            longer=maxima.durations_min[longer],
        )
        share = years.size / maxima.years.size
        yield Notice("warning", "depth_falls_with_duration", message, 0.5 + share / 2)


def _named(years: Ints) -> str:
    return ", ".join(map(str, years[:_YEARS_NAMED])) + "…" * (years.size > _YEARS_NAMED)


def notices_on_curves(curves: IdfCurves, *, chosen: bool) -> Iterator[Notice]:
    severity: Severity = "warning" if chosen else "info"
    durations, periods = curves.durations_min, curves.return_periods_yr
    if cell := _worst_fall(curves.depth_mm):
        row, column = cell
        message = Message(
            "In the {method} curves the {period:,g}-year depth falls from {shorter_mm:,.1f} mm in"
            " {shorter} minutes to {longer_mm:,.1f} mm in {longer}, which rain cannot do.",
            method=curves.method,
            period=periods[column],
            shorter_mm=curves.depth_mm[row, column],
            shorter=durations[row],
            longer_mm=curves.depth_mm[row + 1, column],
            longer=durations[row + 1],
        )
        yield Notice(severity, "idf_depth_falls", message, 0.7 if chosen else 0.2)
    if cell := _worst_fall(-curves.intensity_mm_h):
        row, column = cell
        message = Message(
            "The {method} curves of {shorter} and {longer} minutes cross: at {period:,g} years the"
            " longer rain is the more intense.",
            method=curves.method,
            period=periods[column],
            shorter=durations[row],
            longer=durations[row + 1],
        )
        yield Notice(severity, "idf_curves_cross", message, 0.6 if chosen else 0.2)
    if curves.outside_range.any() and (chosen or curves.equation):
        support = curves.model.support
        message = Message(
            "The {method} table is extrapolated in {count} of its {cells} cells. Its range is"
            " {shortest:,g} to {longest:,g} minutes and {first:,g} to {last:,.0f} years.",
            method=curves.method,
            count=int(curves.outside_range.sum()),
            cells=curves.outside_range.size,
            shortest=support.shortest_min,
            longest=support.longest_min,
            first=support.shortest_period_yr,
            last=support.longest_period_yr,
        )
        # Carrying a distribution past the record is the purpose of fitting it.
        empirical = curves.method in ("regression", "chow", "mijares")
        yield Notice(severity if empirical else "info", "idf_outside_range", message, 0.3)


def _worst_fall(table: Floats) -> tuple[int, int] | None:
    """The cell from which the table falls most to the next duration."""
    if len(table) < 2:
        return None
    fall = (table[:-1] - table[1:]) / np.maximum(np.abs(table[:-1]), 1e-12)
    row, column = np.unravel_index(fall.argmax(), fall.shape)
    return (int(row), int(column)) if fall[row, column] > 1e-9 else None


def notices_on_choice(
    gauge: Gauge, chosen: IdfCurves, curves: Sequence[IdfCurves], observed: Sequence[ObservedMaxima]
) -> Iterator[Notice]:
    options = gauge.options
    if chosen.derived.any():
        message = Message(
            "Durations under a day are derived from daily rain, with a one-hour ratio of"
            " {ratio:g} and a fixed-interval factor of {factor:g}. Set the region's own: the bands"
            " leave out their error.",
            ratio=options.one_hour_ratio,
            factor=gauge.interval_factors[0],
        )
        yield Notice("info", "idf_derived", message, 0.4)
    yield from notices_on_omissions(chosen, gauge.table_durations_min, options.replicates)
    shape = chosen.coefficients.get("shape_k", 0.0)
    if chosen.estimate != "pooled" and not _USUAL_SHAPES[0] < shape < _USUAL_SHAPES[1]:
        message = Message(
            "The GEV shape is k = {shape:.2f} (negative is a heavy tail), far from the usual for"
            " rain. A few years may be driving the long return periods: check the extreme ones.",
            shape=shape,
        )
        yield Notice("warning", "idf_unusual_shape", message, 0.5)
    yield from _misfit(chosen, observed)
    yield from _disagreement(chosen, curves)
    if chosen.method == POOLED:
        yield from _below_record(chosen, observed)


def notices_on_omissions(chosen: IdfCurves, wanted_min: Ints, replicates: int) -> Iterator[Notice]:
    if (left_out := np.setdiff1d(wanted_min, chosen.durations_min)).size:
        message = Message(
            "The {method} curves do not reach these durations: {durations} minutes.",
            method=chosen.method,
            durations=", ".join(map(str, left_out)),
        )
        yield Notice("info", "idf_durations_out_of_reach", message)
    if replicates and chosen.band_low_mm is None:
        message = Message(
            "The {method} curves have no band: too many resamples could not be fitted.",
            method=chosen.method,
        )
        yield Notice("warning", "no_band", message, 0.7)


def _misfit(chosen: IdfCurves, observed: Sequence[ObservedMaxima]) -> Iterator[Notice]:
    errors = {
        duration: each.mean() for duration, each in log_errors(chosen.model, observed).items()
    }
    duration = max(errors, key=lambda each: abs(errors[each]), default=None)
    if duration is not None and abs(errors[duration]) > _MISFIT:
        message = Message(
            "At {duration} minutes the {method} curves are off the observed maxima by"
            " {error:+.0%} on average. Compare the methods that fit each duration alone.",
            duration=duration,
            method=chosen.method,
            error=np.expm1(errors[duration]),
        )
        yield Notice("warning", "idf_misfit", message, 0.6 if errors[duration] < 0 else 0.4)


def _below_record(chosen: IdfCurves, observed: Sequence[ObservedMaxima]) -> Iterator[Notice]:
    """One GEV for all durations can miss a storm that was extreme at only one of them."""
    rarest_mm = chosen.model.depth_mm([each.duration_min for each in observed], _RAREST_YR)[:, 0]
    ratios = [each.depth_mm[0] for each in observed] / rarest_mm
    if ratios.max() > 1:
        worst = observed[int(ratios.argmax())]
        message = Message(
            "The {depth:,.1f} mm in {duration} minutes of {year} is above the {period:,}-year depth"
            " of the pooled curves. Check that value: if it is right, the curves may be too low, so"
            " compare the methods that fit each duration alone.",
            depth=worst.depth_mm[0],
            duration=worst.duration_min,
            year=worst.years[0],
            period=_RAREST_YR,
        )
        yield Notice("warning", "idf_below_record", message, 0.8)


def _disagreement(chosen: IdfCurves, curves: Sequence[IdfCurves]) -> Iterator[Notice]:
    """Against the distributions only, and up to 100 years: the formulas are known to run away."""
    usual = chosen.return_periods_yr <= 100
    for other in curves:
        durations, theirs, ours = np.intersect1d(
            other.durations_min, chosen.durations_min, return_indices=True
        )
        measured = ~other.derived[theirs] | (durations >= DAY_MIN)
        is_steady = other.method in ("scaling_gev", "gumbel") or other.estimate == "pooled"
        if not is_steady or not (usual.any() and measured.any()):
            continue
        higher = other.depth_mm[theirs][measured][:, usual]
        ratio = higher / np.maximum(chosen.depth_mm[ours][measured][:, usual], 1e-12)
        row, column = np.unravel_index(ratio.argmax(), ratio.shape)
        if ratio[row, column] > _DISAGREEMENT:
            message = Message(
                "At {duration} minutes and {period:,g} years, {other_method} gives {ratio:.1f}"
                " times the depth of the chosen curves.",
                duration=durations[measured][row],
                period=chosen.return_periods_yr[column],
                other_method=other.method,
                ratio=ratio[row, column],
            )
            # Beside the pooled curves a single fit is only an alternative.
            severity: Severity = "info" if chosen.estimate == "pooled" else "warning"
            yield Notice(severity, "idf_methods_disagree", message, 0.55)
