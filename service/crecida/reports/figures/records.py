"""Annual maxima through time, and on probability paper."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from crecida.records import AnnualValue, Flag
from crecida.reports import cells
from crecida.reports.content import Series
from crecida.reports.figures import sheet as look
from crecida.reports.figures.sheet import Sheet
from crecida.reports.naming import series_heading, series_name, unit
from crecida.reports.translation import Wording
from crecida_analysis.marginals import FrequencyAnalysis
from crecida_analysis.marginals.records.plotting_positions import plotting_positions
from crecida_analysis.numerics.return_periods import reduced_variate
from crecida_analysis.trends import TrendCurves, trend_curves

if TYPE_CHECKING:
    from crecida_analysis.regions import RegionalEstimate

_SHORTEST_PERIOD_YR = 1.02
_REGIONAL_DRAWN_YR = 100.0  # any further, and a few years would lie flat on the axis
_FLAT_SHARE = 0.1  # of a linear axis: a record with its upper quartile below this is flattened
_HISTORIC: dict[str, Any] = {**look.HOLLOW, "marker": "D", "color": look.RED}
_LEFT_OUT: dict[str, Any] = {**look.HOLLOW, "marker": "x", "color": look.GREY}


def _marks(axes: Axes, points: Sequence[tuple[float, float]], label: str, **style: Any) -> None:
    if points:
        axes.plot(*zip(*points, strict=True), label=label, **style)


def _intervals(
    axes: Axes, spans: Sequence[tuple[float, float, float | None]], words: Wording
) -> None:
    """Floods known within bounds, as (x, lower, upper). An arrowhead marks a missing upper one."""
    closed = [(x, low, high) for x, low, high in spans if high is not None and high < math.inf]
    if closed:
        x = [value for place, _, _ in closed for value in (place, place, math.nan)]
        y = [value for _, low, high in closed for value in (low, high, math.nan)]
        axes.plot(x, y, color=look.RED, marker="_", markersize=4)
        label = words.say("Known within bounds")
        axes.plot([], [], color=look.RED, linestyle="", marker="|", markersize=7, label=label)
    open_ended = [(x, low) for x, low, high in spans if high is None or high == math.inf]
    _marks(axes, open_ended, words.say("Greater than"), **{**_HISTORIC, "marker": "^"})


def _bounds(value: AnnualValue) -> tuple[float, float | None] | None:
    if value.value is None:
        return value.lower or 0.0, value.upper
    if Flag.LESS_THAN in value.flags:
        return 0.0, value.value
    return (value.value, None) if Flag.GREATER_THAN in value.flags else None


def _trend_curves(axes: Axes, curves: TrendCurves, words: Wording) -> None:
    styles = ({"color": look.NAVY}, look.RUNNERS_UP[2], look.RUNNERS_UP[0])
    for period, values, style in zip(
        curves.return_periods_yr, curves.values.T, styles, strict=True
    ):
        name = words.say("median") if period == 2 else words.say("{years:,g} years", years=period)
        if curves.pinned:
            label = words.say("Pinned trend model: {name}", name=name)
        else:
            label = words.say("Best trend model: {name}", name=name)
        axes.plot(curves.years, values, label=label, **style)


def _record(sheet: Sheet, series: Series) -> None:
    words = sheet.words
    axes = sheet.panel(words.say("Year"), series_heading(words, series))
    gauged, historic, left_out, spans = [], [], [], []
    for value in series.values:
        bounds = _bounds(value)
        if bounds is not None and Flag.EXCLUDED not in value.flags:
            spans.append((value.year, *bounds))
        elif value.value is None:
            continue
        elif value.usable:
            gauged.append((value.year, value.value))
        elif Flag.HISTORIC in value.flags and Flag.EXCLUDED not in value.flags:
            historic.append((value.year, value.value))
        else:
            left_out.append((value.year, value.value))

    years = [value.year for value in series.values]
    for threshold in series.frequency.thresholds if series.frequency else ():
        span = [threshold.from_year - 0.5, threshold.to_year + 0.5]
        label = words.say("Below the perception threshold")
        axes.fill_between(span, 0, threshold.value, color=look.PALE, linewidth=0, label=label)
        axes.plot(span, [threshold.value] * 2, color=look.GREY, linestyle=look.DASHED)
        years += [threshold.from_year, threshold.to_year]
    if gauged and series.variable != "level":
        x = [value for year, _ in gauged for value in (year, year, math.nan)]
        y = [value for _, height in gauged for value in (0, height, math.nan)]
        axes.plot(x, y, color="#a9c8e0", linewidth=0.8)
    _marks(axes, gauged, words.say("Annual maximum"), color=look.NAVY, **look.DOTS)
    _marks(axes, historic, words.say("Historical flood"), **_HISTORIC)
    _marks(axes, left_out, words.say("Left out of the fit"), **_LEFT_OUT)
    _intervals(axes, spans, words)

    screening = series.screening
    if screening and screening.trend_significant and screening.sen_slope_per_yr and gauged:
        ends = np.array([min(gauged)[0], max(gauged)[0]])
        trend = (screening.sen_intercept or 0.0) + screening.sen_slope_per_yr * ends
        axes.plot(ends, trend, label=words.say("Trend (Sen's slope)"), **look.RUNNERS_UP[1])
    if curves := series.frequency and trend_curves(series.frequency, series.trend):
        # The rare floods of a scattered record must not flatten it.
        highest = 2.5 * axes.dataLim.y1
        _trend_curves(axes, curves, words)
        if curves.values.max() > highest:
            axes.set_ylim(top=highest)
    sheet.year_axis(axes, min(years), max(years))
    if series.variable != "level":
        axes.set_ylim(bottom=0)


def records(sheet: Sheet, all_series: Sequence[Series]) -> None:
    sheet.plot_height_pt, sheet.shared_legend = 105, True
    for series in all_series:
        _record(sheet, series)


def _observations(
    axes: Axes, analysis: FrequencyAnalysis, words: Wording, zero_at: float = 0.0
) -> None:
    """A logarithmic axis has no zero, and draws it at `zero_at`."""
    kinds: dict[str, list[tuple[float, float]]] = {}
    spans = []
    for point in analysis.points:
        place = float(reduced_variate(max(point.return_period_yr, 1.001)))
        if point.kind == "interval":
            spans.append((place, point.lower or zero_at, point.upper))
        else:
            kinds.setdefault(point.kind, []).append((place, point.value or zero_at))
    hollow: dict[str, Any] = {**look.HOLLOW, "marker": "o", "color": look.GREY}
    scaled = any(notice.code == "trend_pinned" for notice in analysis.notices)
    label = words.say("Observed, scaled by the trend") if scaled else words.say("Observed")
    _marks(axes, kinds.get("gauged", []), label, color=look.INK, **look.DOTS)
    _marks(axes, kinds.get("historic", []), words.say("Historical flood"), **_HISTORIC)
    _marks(axes, kinds.get("low_outlier", []), words.say("Low outlier"), **hollow)
    label = words.say("Dry year, at the foot of the axis") if zero_at else words.say("Dry year")
    _marks(axes, kinds.get("dry", []), label, **{**hollow, "marker": "s"})
    _intervals(axes, spans, words)
    for value in {threshold.value for threshold in analysis.thresholds}:
        label = words.say("Perception threshold")
        axes.axhline(value, color=look.GREY, linestyle=look.DASHED, linewidth=0.7, label=label)
    if analysis.low_outliers and analysis.low_outlier_threshold:
        label = words.say("Low-outlier threshold")
        axes.axhline(
            analysis.low_outlier_threshold, color=look.GREY, linestyle=look.DOTTED, label=label
        )


def _alternatives(
    words: Wording, analysis: FrequencyAnalysis
) -> Iterator[tuple[str, ArrayLike, ArrayLike, dict[str, Any]]]:
    """Each with its periods, its values and its look. Beside a pooled estimate the runners-up
    would only crowd the paper, and are left to their table."""
    pooled, single = analysis.pooled, analysis.curve
    without = [(q.return_period_yr, q.value) for q in analysis.without_history or ()]
    if pooled is None:
        periods_yr = single.return_periods_yr
        for runner_up, dashes in zip(analysis.runners_up, look.RUNNERS_UP, strict=False):
            if runner_up.distribution is not None:
                values = runner_up.distribution.isf(1 / periods_yr)
                yield words.word("family", runner_up.family), periods_yr, values, dashes
    else:
        periods_yr = pooled.curve.return_periods_yr
        if analysis.estimate == "pooled":
            name = _curve_name(words, analysis, "single_fit")
            yield name, single.return_periods_yr, single.values, look.OTHER_ESTIMATE
            gauged = ((q.return_period_yr, q.without_history) for q in pooled.quantiles)
            without = [(period, value) for period, value in gauged if value is not None]
        else:
            name = _curve_name(words, analysis, "pooled")
            yield name, periods_yr, pooled.curve.values, look.OTHER_ESTIMATE
        yield cells.median_name(words), periods_yr, pooled.median_curve, look.MEDIAN
    if without:
        crosses = {"color": look.AMBER, "marker": "+", "markersize": 4}
        periods_yr, values = np.transpose(without)
        yield words.say("without history"), periods_yr, values, crosses


def _curve_name(words: Wording, analysis: FrequencyAnalysis, estimate: str) -> str:
    name = cells.estimate_name(words, estimate)
    if analysis.estimate == "pooled" or estimate == "pooled":
        return name
    return f"{name}, {words.word('family', analysis.chosen.family)}"


def _flattens(analysis: FrequencyAnalysis, top: float) -> bool:
    """Whether a linear axis from zero to `top` would leave three floods in four along its foot."""
    floods = [point.value for point in analysis.points if point.kind != "dry"]
    return min(floods) > 0 and float(np.quantile(floods, 0.75)) < _FLAT_SHARE * top


def _frequency(sheet: Sheet, series: Series, analysis: FrequencyAnalysis, is_check: bool) -> None:
    words, curve = sheet.words, analysis.design_curve
    alternatives = list(_alternatives(words, analysis))
    design = float(curve.values[-1])
    reach = max([design, *(float(np.max(values)) for _, _, values, _ in alternatives)])
    if curve.band_high is not None:
        reach = max(reach, float(curve.band_high[-1]))
    observed = [point.value for point in analysis.points]
    bottom = min(*observed, float(curve.values[0])) if series.variable == "level" else 0.0
    largest = max(point.upper or point.value for point in analysis.points)
    # A wide band or a wild runner-up must not flatten the observations.
    top = max(min(reach, bottom + 1.6 * (design - bottom)), largest)
    is_logarithmic = series.variable != "level" and _flattens(analysis, top)

    title = series_heading(words, series)
    if is_logarithmic:
        name = words.say("{series}, log scale", series=series_name(words, series))
        title = f"{name} ({unit(series.variable)})"
    axes = sheet.panel(words.say("Return period (years)"), title)
    paper = reduced_variate(curve.return_periods_yr)
    label = cells.with_role(words, _curve_name(words, analysis, analysis.estimate), not is_check)
    axes.plot(paper, curve.values, color=look.NAVY, linewidth=1.6, label=label, zorder=3)
    if curve.band_low is not None and curve.band_high is not None:
        label = cells.band_name(words, analysis.options.confidence)
        sheet.band(axes, paper, curve.band_low, curve.band_high, label)
    for name, periods_yr, values, style in alternatives:
        axes.plot(reduced_variate(periods_yr), values, label=cells.with_role(words, name), **style)

    if is_logarithmic:
        least, top = min(filter(None, observed)), max(min(reach, 4 * design), largest)
        margin = (top / least) ** 0.04
        limits = least / margin ** (3 if analysis.dry_years else 1), top * margin
        _observations(axes, analysis, words, zero_at=limits[0] * margin**0.5)
        axes.set(yscale="log", ylim=limits)
        sheet.log_ticks(axes.yaxis, *limits)
    else:
        _observations(axes, analysis, words)
        axes.set_ylim(bottom - 0.015 * (top - bottom), top + 0.04 * (top - bottom))
    longest_yr = max(float(curve.return_periods_yr[-1]), analysis.points[0].return_period_yr)
    sheet.period_axis(axes, _SHORTEST_PERIOD_YR, longest_yr)


def probability_paper(
    sheet: Sheet, all_series: Sequence[Series], is_check: bool = False, height_pt: float = 165
) -> None:
    """With `is_check`, no curve is labelled as the design value."""
    sheet.plot_height_pt = height_pt
    sheet.shared_legend = all(s.frequency and s.frequency.estimate == "pooled" for s in all_series)
    for series in all_series:
        if series.frequency is not None:
            _frequency(sheet, series, series.frequency, is_check)


def regional_paper(sheet: Sheet, series: Series, estimate: "RegionalEstimate") -> None:
    words, curve = sheet.words, estimate.curve
    sheet.plot_height_pt = 140
    axes = sheet.panel(words.say("Return period (years)"), series_heading(words, series))
    paper, label = (
        reduced_variate(curve.return_periods_yr),
        words.say("Regional estimate, expected"),
    )
    axes.plot(paper, curve.values, color=look.NAVY, linewidth=1.6, label=label, zorder=3)
    if curve.band_low is not None and curve.band_high is not None:
        label = cells.band_name(words, series.confidence)
        sheet.band(axes, paper, curve.band_low, curve.band_high, label)
    label = cells.with_role(words, words.say("median"))
    axes.plot(paper, estimate.median_curve, label=label, **look.MEDIAN)
    longest_yr = min(float(curve.return_periods_yr[-1]), _REGIONAL_DRAWN_YR)
    top = 1.5 * float(np.interp(longest_yr, curve.return_periods_yr, curve.values))
    if estimate.record is not None and len(values := np.sort(estimate.record.values)):
        places = reduced_variate(1 / (1 - plotting_positions(len(values))))
        axes.plot(places, values, label=words.say("Observed"), color=look.INK, **look.DOTS)
        top = max(top, 1.04 * float(values[-1]))
    axes.set_ylim(-0.015 * top, top)
    sheet.period_axis(axes, _SHORTEST_PERIOD_YR, longest_yr)
