"""The L-moment ratio diagram."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from crecida.reports.figures import sheet as look
from crecida.reports.figures.sheet import Sheet
from crecida_analysis.marginals import FAMILIES, LMomentComparison

_CURVES: dict[str, dict[str, Any]] = {
    "generalized_logistic": look.RUNNERS_UP[0],
    "gev": {"color": look.NAVY},
    "lognormal3": look.RUNNERS_UP[1],
    "pearson3": {"color": look.AMBER, "linewidth": 0.7},
    "generalized_pareto": look.RUNNERS_UP[2],
}
_GUMBEL = (0.1699, 0.1504)  # L-skewness and L-kurtosis
_MOST_SKEWED = 0.9  # the curves' polynomials hold up to here


def ratio_diagram(sheet: Sheet, named: Sequence[tuple[str, LMomentComparison]]) -> None:
    words = sheet.words
    sheet.plot_height_pt, sheet.shared_legend = 130, True
    for name, ratios in named:
        title = words.say("{series}: L-kurtosis", series=name)
        axes = sheet.panel(words.say("L-skewness"), title)
        record: dict[str, Any] = {**look.DOTS, "markersize": 5, "color": look.INK, "zorder": 4}
        logs: dict[str, Any] = {**look.HOLLOW, "marker": "^", "markersize": 5, "color": look.INK}
        fit: dict[str, Any] = {**look.HOLLOW, "marker": "s", "markersize": 7, "color": look.BLUE}
        marks = [
            (each.l_skewness, each.l_kurtosis, label, style)
            for each, label, style in (
                (ratios.sample, words.say("Observed"), record),
                (ratios.logarithms, words.say("Logarithms of the observed values"), logs),
                (ratios.fitted, words.title("estimate", "single_fit"), fit),
            )
            if each
        ]
        gumbel = {"linestyle": "", "marker": "+", "markersize": 6, "color": look.GREY}
        marks.append((*_GUMBEL, words.title("family", "gumbel"), gumbel))
        skewness, kurtosis = [mark[0] for mark in marks], [mark[1] for mark in marks]
        left, right = min(0, *skewness) - 0.05, max(0.4, *skewness) + 0.05
        along = np.linspace(max(left, -_MOST_SKEWED), min(right, _MOST_SKEWED), 50)
        for family, style in _CURVES.items():
            curve = polynomial.polyval(along, FAMILIES[family].l_kurtosis_coefficients)
            axes.plot(along, curve, label=words.title("family", family), **style)
        for x, y, label, style in marks:
            axes.plot([x], [y], label=label, **style)
        axes.set(xlim=(left, right), ylim=(min(0, *kurtosis) - 0.03, max(0.3, *kurtosis) + 0.05))
