"""A reservoir's curves, floods routed through it, and how often its levels are reached."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crecida.reports import cells
from crecida.reports.figures import sheet as look
from crecida.reports.figures.history import end_near_crest, ranked_years
from crecida.reports.figures.joint import MARK_STYLES
from crecida.reports.figures.sheet import Sheet
from crecida.reports.naming import scenario_name
from crecida.reports.translation import capital
from crecida_analysis.numerics.return_periods import reduced_variate
from crecida_analysis.reservoir import Dam, DamAssessment, FloodLimit, LevelCurve, RoutedFlood
from crecida_analysis.reservoir.results import SourceResult

_FLOOD_COLOURS = (look.NAVY, look.PURPLE, look.GREEN)
_FLOOD_MARKERS = ("", "o", "s")
# NAME and the crest have the warm colours and the long dashes.
_RINGS: dict[str, Any] = {
    **look.HOLLOW,
    "color": look.INK,
    "linestyle": look.SOLID,
    "linewidth": 0.8,
    "marker": "o",
    "markevery": 0.06,
}
_LIMITS: dict[str, dict[str, Any]] = {
    "world": {"color": look.RED, "linestyle": look.SOLID},
    "network": {"color": look.AMBER, "linestyle": look.DASHED},
    "probable_maximum_flood": {"color": look.PURPLE, "linestyle": look.DASH_DOT},
    "given_flood": {"color": look.PURPLE, "linestyle": look.DOTTED},
}
_SOURCES: dict[str, dict[str, Any]] = {
    "gauge": {"color": look.INK, "marker": "o"},
    "region": {"color": look.PURPLE, "marker": "s"},
    "rain": {"color": look.GREEN, "marker": "^"},
}
_OPERATED_BAND = "#cfe8df"


def _mark_lines(sheet: Sheet, axes: Axes, dam: Dam) -> None:
    for name, level_m in dam.marks.items():
        if name in MARK_STYLES:
            label = sheet.words.title("mark", name)
            axes.axhline(level_m, label=label, **{**MARK_STYLES[name], "linewidth": 0.9})


def capacity(sheet: Sheet, dam: Dam) -> None:
    words, curve = sheet.words, dam.curve
    sheet.plot_height_pt, sheet.shared_legend = 85, True
    levels_m = np.union1d(curve.elevation_m, np.linspace(curve.bottom_m, curve.top_m, 30))
    for title, values in (
        (words.say("Storage (hm³)"), curve.storage_at(levels_m)),
        (words.say("Outflow (m³/s)"), curve.outflow_at(levels_m)),
    ):
        axes = sheet.panel(title, words.say("Elevation (m)"))
        axes.plot(values, levels_m, color=look.NAVY, linewidth=1.4)
        label = words.say("NAMO")
        axes.axhline(dam.namo_level_m, color=look.BLUE, linestyle=look.DOTTED, label=label)
        _mark_lines(sheet, axes, dam)


def credible_steps(dam: Dam, flood: RoutedFlood) -> int:
    """How many of a flood's ordinates come before it goes far over the crest. The outflows and the
    levels after that leave out the water that was lost."""
    over = flood.level_m > dam.highest_credible_level_m
    return int(over.argmax()) if over.any() else len(over)


def routing(sheet: Sheet, dam: Dam, floods: Sequence[tuple[str, RoutedFlood]]) -> None:
    """Up to three floods, each with its name."""
    words = sheet.words
    sheet.plot_height_pt, sheet.shared_legend = 110, True
    flows = sheet.panel(words.say("Time (h)"), words.say("Flow (m³/s)"))
    levels = sheet.panel(words.say("Time (h)"), words.say("Reservoir level (m)"))
    flows.plot([], [], color=look.GREY, linewidth=1.3, label=words.say("Inflow"))
    flows.plot([], [], color=look.GREY, linestyle=look.DASHED, label=words.say("Outflow"))
    for (name, flood), colour, marker in zip(floods, _FLOOD_COLOURS, _FLOOD_MARKERS, strict=False):
        style: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "markevery": 15,
            "markersize": 2.5,
        }
        flows.plot(flood.time_h, flood.inflow_m3s, linewidth=1.3, label=name.lstrip("_"), **style)
        known = credible_steps(dam, flood)
        flows.plot(flood.time_h[:known], flood.outflow_m3s[:known], linestyle=look.DASHED, **style)
        shown = slice(known + 1)  # so that the line leaves by the top
        levels.plot(flood.time_h[shown], flood.level_m[shown], linewidth=1.3, **style)
    _mark_lines(sheet, levels, dam)
    end_near_crest(levels, dam)
    flows.set_ylim(bottom=0)
    for axes in (flows, levels):
        axes.set_xlim(
            min(flood.time_h[0] for _, flood in floods),
            max(flood.time_h[-1] for _, flood in floods),
        )


def envelopes(
    sheet: Sheet, assessment: DamAssessment, limits: Sequence[tuple[str, FloodLimit]]
) -> None:
    """Each of the `limits` comes with its name."""
    words, found = sheet.words, assessment.envelopes
    assert found is not None
    sheet.plot_height_pt = 44
    axes = sheet.panel(words.say("Peak inflow (m³/s)"), "")
    names = {1.0: words.say("Design flood")}
    if found.band_low_m3s is not None and found.band_high_m3s is not None:
        label = cells.band_name(words, assessment.confidence)
        sheet.band(axes, [found.band_low_m3s, found.band_high_m3s], -0.25, 0.25, label)
    if found.period_peak_m3s is not None:
        years = assessment.design_return_period_yr
        names[0.0] = capital(words.say("{years:,.0f}-year peak", years=years))
        axes.plot(found.period_peak_m3s, 0, color=look.NAVY, marker="o", markersize=4.5)
    axes.plot(found.peak_m3s, 1, color=look.NAVY, marker="*", markersize=8)
    for name, limit in limits:
        label = name if limit.k is None else f"{name}, K = {words.number(limit.k, 1)}"
        axes.axvline(limit.peak_m3s, label=label, linewidth=1.3, **_LIMITS[limit.kind])
    axes.set(xlim=(0, 1.06 * axes.dataLim.xmax), ylim=(min(names) - 0.6, 1.6))
    sheet.named_ticks(axes.yaxis, names)


def gives_design_level(assessment: DamAssessment) -> bool:
    """Whether the design level lies on the level frequency, as by an isoline it does not."""
    base = assessment.base
    return any(
        entry.return_period_yr == assessment.design_return_period_yr
        and math.isclose(entry.level_m, base.design_level_m or math.nan, abs_tol=0.005)
        for entry in base.level_frequency
    )


def _other_estimate(sheet: Sheet, axes: Axes, assessment: DamAssessment) -> None:
    if (other := assessment.alternative) is None or other.curve is None:
        return
    label = cells.with_role(sheet.words, cells.estimate_name(sheet.words, other.estimate))
    paper = reduced_variate(other.curve.return_periods_yr)
    axes.plot(paper, other.curve.level_m, label=label, **_RINGS)


def _as_operated(sheet: Sheet, axes: Axes, curve: LevelCurve, confidence: float) -> None:
    words, paper = sheet.words, reduced_variate(curve.return_periods_yr)
    name = words.say("As operated")
    style: dict[str, Any] = {"color": look.GREEN, "linestyle": look.DASH_DOT, "linewidth": 1.7}
    axes.plot(paper, curve.level_m, label=name, zorder=3, **style)
    if curve.band_low is not None and curve.band_high is not None:
        label = f"{name}: {cells.band_name(words, confidence)}"
        style = {"color": _OPERATED_BAND, "linewidth": 0, "alpha": 0.7}
        axes.fill_between(paper, curve.band_low, curve.band_high, label=label, **style)


def level_frequency(sheet: Sheet, dam: Dam, assessment: DamAssessment) -> None:
    words, curve = sheet.words, assessment.base.level_curve
    assert curve is not None
    operated = assessment.as_operated.scenario.level_curve if assessment.as_operated else None
    sheet.plot_height_pt = 195 if operated else 150
    axes = sheet.panel(words.say("Return period (years)"), words.say("Reservoir level (m)"))
    paper = reduced_variate(curve.return_periods_yr)
    label = words.say("Full pool") if operated else scenario_name(words, assessment.base)
    if assessment.alternative or assessment.estimate == "pooled":
        label += f": {cells.estimate_name(words, assessment.estimate)}"
    axes.plot(paper, curve.level_m, color=look.NAVY, linewidth=1.7, label=label, zorder=3)
    if curve.band_low is not None and curve.band_high is not None:
        label = cells.band_name(words, assessment.confidence)
        sheet.band(axes, paper, curve.band_low, curve.band_high, label)
    if curve.median_m is not None:
        label = cells.with_role(words, cells.median_name(words))
        axes.plot(paper, curve.median_m, label=label, **look.MEDIAN)
    _other_estimate(sheet, axes, assessment)
    others = [(s, s.level_curve) for s in assessment.scenarios[1:] if s.level_curve is not None]
    dashes: Sequence[dict[str, Any]] = (
        *look.RUNNERS_UP[1:],
        {"color": look.BLUE, "linestyle": look.DASHED},
    )
    bottom_m = float(curve.level_m.min())
    if operated:
        _as_operated(sheet, axes, operated, assessment.confidence)
        bottom_m, dashes = min(bottom_m, float(operated.level_m.min())), dashes[1:]
    shortest_yr, years_m = float(curve.return_periods_yr[0]), []
    if hindcast := assessment.base.hindcast:
        years_m = ranked_years(sheet, axes, hindcast, shortest_yr)
    for (scenario, other), style in zip(others, dashes, strict=False):
        # matplotlib leaves out of legends a label that starts with an underscore.
        label = look.shortened(scenario_name(words, scenario).lstrip("_"), 200)
        axes.plot(reduced_variate(other.return_periods_yr), other.level_m, label=label, **style)
        bottom_m = min(bottom_m, float(other.level_m.min()))
    _mark_lines(sheet, axes, dam)

    design_yr = assessment.design_return_period_yr
    at_design_m = float(np.interp(design_yr, curve.return_periods_yr, curve.level_m))
    top_m = max(dam.crest_level_m, at_design_m, *years_m)
    top_m += 0.3 * max(top_m - float(curve.level_m.min()), 1.0)
    top_m = min(top_m, dam.highest_credible_level_m)
    bottom_m = min(bottom_m, dam.name_level_m, *years_m)
    bottom_m -= 0.02 * (top_m - bottom_m) * bool(years_m)  # room for the markers
    _level_scales(sheet, axes, dam, curve, (bottom_m, top_m))


def _level_scales(
    sheet: Sheet, axes: Axes, dam: Dam, curve: LevelCurve, span_m: tuple[float, float]
) -> None:
    words, design_yr = sheet.words, dam.design_return_period_yr
    label = words.say("Design return period")
    axes.axvline(float(reduced_variate(design_yr)), color=look.GREY, linewidth=0.8, label=label)
    if span_m[1] > dam.curve.top_m:
        label = words.say("Top of the reservoir's table")
        axes.axhline(dam.curve.top_m, color=look.GREY, linestyle=look.DOTTED, label=label)
    axes.set_ylim(*span_m)
    shortest_yr = float(curve.return_periods_yr[0])
    longest_yr = min(float(curve.return_periods_yr[-1]), 10 * design_yr)
    sheet.period_axis(axes, shortest_yr, longest_yr)


def source_levels(
    sheet: Sheet, dam: Dam, assessment: DamAssessment, drawn: Sequence[SourceResult]
) -> None:
    """The band of the source that judges is filled, and those of the others are outlined."""
    words, band = sheet.words, cells.band_name(sheet.words, assessment.confidence)
    sheet.plot_height_pt = 140
    axes = sheet.panel(words.say("Return period (years)"), words.say("Reservoir level (m)"))
    bottom_m, top_m = dam.name_level_m, dam.crest_level_m
    for each in drawn:
        curve, style = each.curve, _SOURCES[each.source]
        assert curve is not None
        paper, name = reduced_variate(curve.return_periods_yr), words.title("floods", each.source)
        label = name if each.judges else cells.with_role(words, words.word("floods", each.source))
        line: dict[str, Any] = {"markersize": 3.2, "markevery": 0.08, "zorder": 3, **style}
        axes.plot(paper, curve.level_m, label=label, linewidth=1.9 if each.judges else 1.1, **line)
        if curve.band_low is not None and curve.band_high is not None:
            label = f"{name}: {band}"
            if each.judges:
                sheet.band(axes, paper, curve.band_low, curve.band_high, label)
            else:
                line |= {"linestyle": look.DOTTED, "linewidth": 0.8, "markerfacecolor": "white"}
                axes.plot(paper, curve.band_low, label=label, **line)
                axes.plot(paper, curve.band_high, **line)
        bottom_m = min(bottom_m, float(curve.level_m.min()))
        top_m = max(top_m, each.design_level_m or top_m)
    _mark_lines(sheet, axes, dam)
    top_m = min(top_m + 0.3 * max(top_m - bottom_m, 1.0), dam.highest_credible_level_m)
    assert curve is not None
    _level_scales(sheet, axes, dam, curve, (bottom_m, top_m))
