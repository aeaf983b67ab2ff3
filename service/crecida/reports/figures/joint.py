"""Dependence between two variables, and their joint return period curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes

from crecida.reports.figures import sheet as look
from crecida.reports.figures.curve_labels import Traced, label_curves
from crecida.reports.figures.sheet import Sheet
from crecida_analysis.arrays import Floats
from crecida_analysis.copulas import KINDS, Isoline, JointAnalysis, JointProbabilities
from crecida_analysis.reservoir import DesignFlood, LevelSurface

MARK_STYLES: dict[str, dict[str, Any]] = {
    "name": {"color": look.AMBER, "linestyle": (0, (3, 1.3)), "linewidth": 1.3},
    "crest": {"color": look.RED, "linestyle": look.SOLID, "linewidth": 1.3},
}
_KIND_DASHES: dict[str, Any] = {"or": look.DASHED, "kendall": look.SOLID, "and": look.DASH_DOT}
_PERIOD_COLOURS = (look.NAVY, look.GREEN, look.PURPLE)
_CONTOUR = "#9aa4ae"
_MOST_WIDENING = 2.0
_PLOT_WIDTH_PT = 462.0  # what the sheet leaves beside the usual tick labels


@dataclass(frozen=True)
class DesignOverlay:
    """What a dam adds to its station's curves. `marks` holds the levels of NAME and the crest."""

    return_period_yr: float
    worst_floods: Sequence[DesignFlood]
    surface: LevelSurface
    marks: Mapping[str, float]
    highest_m: float  # of the credible levels
    design_flood: DesignFlood | None


def dependence(sheet: Sheet, joint: JointAnalysis, titles: tuple[str, str]) -> None:
    words = sheet.words
    sheet.plot_height_pt, sheet.shared_legend = 110, True
    scatter = sheet.panel(*titles)
    scatter.plot(joint.x, joint.y, color=look.INK, label=words.say("Observed"), **look.DOTS)

    chi = sheet.panel(words.say("Distance from the centre, λ"), words.say("Chi-plot, χ"))
    limit = joint.chi_plot.limit
    label = words.say("95% limits of independence")
    sheet.band(chi, [-1, 1], -limit, limit, label)
    chi.plot(joint.chi_plot.distance, joint.chi_plot.chi, color=look.INK, **look.DOTS)
    chi.set(xlim=(-1, 1), ylim=(-1.03, 1.03))

    k_plot = joint.k_plot
    kendall = sheet.panel(words.say("Joint probability, z"), words.say("K-plot, K(z)"))
    kendall.plot(
        k_plot.level, k_plot.independent, label=words.say("Independence"), **look.RUNNERS_UP[0]
    )
    kendall.plot(k_plot.level, k_plot.fitted, color=look.BLUE, label=words.say("Adopted copula"))
    kendall.plot(k_plot.level, k_plot.empirical, color=look.INK, **look.DOTS)
    kendall.set(xlim=(-0.02, 1), ylim=(0, 1.03))


def joint_probabilities(sheet: Sheet, found: JointProbabilities) -> None:
    words = sheet.words
    sheet.plot_height_pt, sheet.shared_legend = 150, True
    axes = sheet.panel(words.say("Empirical joint probability"), words.say("Fitted probability"))
    axes.plot([0, 1], [0, 1], color=look.BLUE, label=words.say("Perfect agreement"))
    label = words.say("Observed")
    axes.plot(found.empirical, found.fitted, color=look.INK, label=label, **look.DOTS)
    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02))

    by_year = sheet.panel(words.say("Year"), words.say("Empirical less fitted"))
    first, last, errors = int(found.years[0]), int(found.years[-1]), found.errors
    sheet.year_axis(by_year, first, last)
    label = words.say("± root mean square error ({error})", error=words.number(errors["rmse"], 3))
    sheet.band(by_year, [first - 1, last + 1], -errors["rmse"], errors["rmse"], label)
    by_year.plot([first - 1, last + 1], [0, 0], color=look.BLUE)
    by_year.plot(found.years, found.difference, color=look.INK, **look.DOTS)
    limit = 1.15 * errors["max_absolute_error"]
    by_year.set_ylim(-limit, limit)


def drawn_curves(joint: JointAnalysis, design_yr: float | None) -> list[Isoline]:
    """At most three periods, far enough apart for their curves to be told from each other."""
    curves = list(joint.curves)
    available = {curve.return_period_yr for curve in curves}
    periods = [design_yr or max(available)]
    if periods[0] not in available:
        curves += joint.model.isolines(KINDS, periods)
    for period in sorted(available, reverse=True):
        if period <= periods[-1] / 8 and len(periods) < len(_PERIOD_COLOURS):
            periods.append(period)
    return [curve for curve in curves if curve.return_period_yr in periods]


def _isolines(sheet: Sheet, axes: Axes, curves: Sequence[Isoline]) -> list[Traced]:
    """A curve's dashes give its kind, and its colour and label its period."""
    words = sheet.words
    for kind, dashes in _KIND_DASHES.items():
        label = words.title("kind", kind)
        axes.plot([], [], color=look.INK, linestyle=dashes, linewidth=1.3, label=label)
    periods = sorted({curve.return_period_yr for curve in curves}, reverse=True)
    traced, tails = [], []
    for curve in curves:
        colour = _PERIOD_COLOURS[periods.index(curve.return_period_yr)]
        style = {"color": colour, "linestyle": _KIND_DASHES[curve.kind]}
        points = np.column_stack([curve.x, curve.y])
        axes.plot(*points.T, linewidth=0.5, alpha=0.6, **style)
        axes.plot(*points[curve.central].T, linewidth=1.3, **style)
        text = words.say("{years:,g} years", years=curve.return_period_yr)
        traced.append(Traced(points[curve.central], text, colour))
        first, last = np.flatnonzero(curve.central)[[0, -1]]
        tails += [Traced(points[: first + 1]), Traced(points[last:])]
    return traced + tails


def _level_contours(sheet: Sheet, axes: Axes, design: DesignOverlay) -> list[Traced]:
    words, surface, marks = sheet.words, design.surface, design.marks
    contours = contour_generator(surface.peak_m3s, surface.volume_hm3, surface.level_m)

    def trace(level_m: float) -> Floats:
        lines = [np.asarray(line) for line in contours.lines(level_m)]
        return max(lines, key=len, default=np.empty((0, 2)))

    def reach(line: Floats, corner: Floats) -> float:
        """How many times wider the view must be to touch a line."""
        return float((line / corner).max(axis=1).min(initial=np.inf))

    # At a dam that passes, NAME may lie beyond the curves: widen the view to it, within reason.
    corner = np.array([axes.get_xlim()[1], axes.get_ylim()[1]])
    widening = 1.2 * reach(trace(marks["name"]), corner)
    corner *= widening if 1 < widening < _MOST_WIDENING else 1
    right, top = corner = np.minimum(corner, [surface.peak_m3s[-1], surface.volume_hm3[-1]])
    axes.set_xlim(right=right)
    axes.set_ylim(top=top)
    sheet.grid = False

    traced = []
    for name, style in MARK_STYLES.items():
        line = trace(marks[name])
        if reach(line, corner) < 1:
            label = f"{words.title('mark', name)} ({words.elevation(words.number(marks[name], 2))})"
            axes.plot(*line.T, label=label, **style)
            traced.append(Traced(line, words.title("mark", name), style["color"]))
    visible = surface.level_m[np.ix_(surface.volume_hm3 <= top, surface.peak_m3s <= right)]
    low_m, high_m = surface.level_m.min(), visible.max(initial=surface.level_m.min())
    high_m = min(high_m, design.highest_m)
    for level_m in sheet.scale("(m)").ticks(low_m, high_m, 8):
        if low_m < level_m < high_m and not np.isclose(level_m, list(marks.values())).any():
            line = trace(level_m)
            label = words.say("Highest reservoir level")
            axes.plot(*line.T, color=_CONTOUR, linewidth=0.6, label=label, zorder=1.8)
            traced.append(Traced(line, words.elevation(words.exact(level_m)), look.GREY))
    return traced


def joint_curves(
    sheet: Sheet, joint: JointAnalysis, titles: tuple[str, str], design: DesignOverlay | None = None
) -> None:
    words = sheet.words
    sheet.plot_height_pt = 255
    axes = sheet.panel(*titles)
    curves = drawn_curves(joint, design.return_period_yr if design else None)
    traced = _isolines(sheet, axes, curves)

    observed = np.column_stack([joint.x, joint.y])
    likely = np.array([(curve.most_likely_x, curve.most_likely_y) for curve in curves])
    worst = np.array([(f.peak_m3s, f.volume_hm3) for f in design.worst_floods] if design else [])
    axes.plot(*observed.T, color=look.INK, label=words.say("Observed"), **look.DOTS, zorder=3)
    label = words.title("pick", "most_likely")
    axes.plot(*likely.T, marker="o", color=look.INK, label=label, **look.HOLLOW)
    if len(worst):
        label = words.title("pick", "worst")
        axes.plot(*worst.T, marker="^", color=look.RED, label=label, **look.HOLLOW)
    markers = np.concatenate([observed, likely, worst.reshape(-1, 2)])
    if design and (flood := design.design_flood):
        point, label = (flood.peak_m3s, flood.volume_hm3), words.say("Design flood")
        axes.plot(*point, linestyle="", marker="*", markersize=8, color=look.NAVY, label=label)
        markers = np.vstack([markers, point])
    for values, limits in zip(markers.T, ("xlim", "ylim"), strict=True):
        low, high = values.min(), values.max()
        low = 0 if 0 <= low < high / 3 else low - 0.1 * (high - low)
        axes.set(**{limits: (low, high + 0.2 * (high - low))})
    if design is not None:
        traced += _level_contours(sheet, axes, design)
    label_curves(axes, (_PLOT_WIDTH_PT, sheet.plot_height_pt), traced, markers)
