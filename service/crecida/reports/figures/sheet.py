"""The house style of figures: panels side by side, with their legends underneath."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from threading import Lock
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike

from crecida.reports import fonts
from crecida.reports.document import Drawing, Label
from crecida.reports.figures.backend import LayeredRenderer
from crecida.reports.translation import Wording, capital
from crecida.units.conversion import bracketed_unit, retitled
from crecida_analysis.numerics.return_periods import reduced_variate

# Hues after Okabe and Ito, darkened for print. Every series also has its own dash or marker.
INK = "#1c2530"
NAVY = "#12395b"
BLUE = "#0072b2"
BAND = "#d3e4f1"
AMBER = "#a86a00"
RED = "#b8380a"
GREEN = "#00765a"
PURPLE = "#96497a"
GREY = "#66707b"
PALE = "#e4e7eb"

SOLID, DASHED, DOTTED, DASH_DOT = "-", (0, (5, 2.2)), (0, (1.2, 1.6)), (0, (6, 1.8, 1.2, 1.8))
RUNNERS_UP: tuple[dict[str, Any], ...] = (
    {"color": RED, "linestyle": DASHED},
    {"color": GREEN, "linestyle": DASH_DOT},
    {"color": PURPLE, "linestyle": DOTTED},
)
OTHER_ESTIMATE: dict[str, Any] = {"color": RED, "linestyle": DASHED, "linewidth": 1.2}
MEDIAN: dict[str, Any] = {"color": BLUE, "linestyle": DOTTED, "linewidth": 1.3}
DOTS: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 3.2, "markeredgewidth": 0}
HOLLOW: dict[str, Any] = {"linestyle": "", "markerfacecolor": "white", "markersize": 3.8}

TEXT_WIDTH_PT = 500.0
FONT_PT = 7.5

_GUTTER_PT = 18.0
_TITLE_PT = 16.0
_X_AXIS_PT = 28.0
_LEGEND_ROW_PT = 11.5
_KEY_PT, _KEY_GAP_PT, _ENTRY_GAP_PT = 17.0, 4.0, 11.0

_STYLE = {
    "axes.titley": 1.0,  # or each panel is measured, to place a title that it does not have
    "font.family": fonts.FAMILY,
    "font.size": FONT_PT,
    "text.color": INK,
    "text.parse_math": False,  # users' text may hold dollar signs
    "lines.linewidth": 1.0,
    "lines.markeredgewidth": 0.8,
    "lines.scale_dashes": False,
}
# matplotlib's settings belong to the whole process.
_STYLE_LOCK = Lock()


@cache
def _register_fonts() -> None:
    for path in fonts.BY_WEIGHT.values():
        fontManager.addfont(path)


@lru_cache(maxsize=2048)
def text_width_pt(text: str) -> float:
    font = FontProperties(fname=fonts.REGULAR, size=FONT_PT)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def shortened(text: str, width_pt: float) -> str:
    """Users' text on one line, cut to fit."""
    text = " ".join(text[:200].split())
    while text_width_pt(text) > width_pt and len(text) > 2:
        text = text[: min(len(text) - 2, int(len(text) * 0.95))] + "…"
    return text


@dataclass(frozen=True)
class Scale:
    """An axis as it is read. Data are always drawn in SI, where a figure lies at `factor` times
    itself."""

    title: str
    factor: float

    def ticks(self, low: float, high: float, count: int) -> dict[float, float]:
        """Round figures that span two SI values, by their places."""
        locator = MaxNLocator(count, steps=[1, 2, 5, 10])
        figures = locator.tick_values(low / self.factor, high / self.factor)
        return {figure * self.factor: figure for figure in figures}


class _Panel(Axes):
    """Axes that never make matplotlib's ticks, which took a third of a figure's time."""

    def clear(self) -> None:
        for axis in (self.xaxis, self.yaxis):
            axis.set_clip_path = lambda *_: None  # type: ignore[method-assign]
        super().clear()
        self.set_axis_off()

    def grid(self, *_: Any, **__: Any) -> None:
        """The sheet draws it."""

    def tick_params(self, *_: Any, **__: Any) -> None:
        """The sheet draws them."""


class Sheet:
    """One figure. A painter asks for its panels and draws on them; `paint` lays them out.

    The sheet draws grids, scales and legends itself: matplotlib's own took half of a figure's
    time, and its legends cannot wrap to the length of a translation.
    """

    def __init__(self, words: Wording) -> None:
        self.words = words
        self.figure = Figure(dpi=72, frameon=False)
        self.plot_height_pt = 150.0
        self.shared_legend = False
        self.grid = True
        self._height_pt = 0.0
        self._panels: list[Axes] = []
        self._titles: dict[Axis, str] = {}
        self._scales: dict[Axis, Scale] = {}
        self._ticks: dict[Axis, dict[float, str]] = {}
        self._labels: list[Label] = []

    def panel(self, x_title: str, y_title: str) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1), axes_class=_Panel)
        for axis, title in ((axes.xaxis, x_title), (axes.yaxis, y_title)):
            self._titles[axis], self._scales[axis] = title, self.scale(title)
        self._panels.append(axes)
        return axes

    def scale(self, title: str) -> Scale:
        """For an axis whose `title` ends with its SI unit in brackets."""
        unit = bracketed_unit(title) if self.words.units == "us" else None
        return Scale(retitled(title, unit), unit.factor) if unit else Scale(title, 1.0)

    def canvas(self, height_pt: float) -> Axes:
        """The whole sheet, for a drawing that is measured in points."""
        self._resize(height_pt)
        limits: dict[str, Any] = {"xlim": (0, TEXT_WIDTH_PT), "ylim": (0, height_pt)}
        return self.figure.add_axes((0, 0, 1, 1), axes_class=_Panel, **limits)

    def period_axis(self, axes: Axes, shortest_yr: float, longest_yr: float) -> None:
        """Gumbel paper: plot against `reduced_variate`."""
        axes.set_xlim(*reduced_variate([shortest_yr, longest_yr * 1.25]))
        periods = (2, *(10**power for power in range(1, 8)))
        self._ticks[axes.xaxis] = {float(reduced_variate(p)): self.words.number(p) for p in periods}

    def band(self, axes: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, label: str) -> None:
        axes.fill_between(x, low, high, color=BAND, linewidth=0, label=capital(label))

    def year_axis(self, axes: Axes, first: int, last: int) -> None:
        axes.set_xlim(first - 1, last + 1)
        years = MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]).tick_values(first - 1, last + 1)
        self._ticks[axes.xaxis] = {year: f"{year:.0f}" for year in years}

    def named_ticks(self, axis: Axis, names: dict[float, str]) -> None:
        """The names are not converted, so the axis keeps the unit that its title was given."""
        self._ticks[axis] = names
        self._scales[axis] = Scale(self._titles[axis], 1.0)

    def log_ticks(self, axis: Axis, low: float, high: float) -> None:
        factor = self._scales[axis].factor
        low, high = low / factor, high / factor
        steps = (1, 2, 5) if high / low < 2000 else (1,)
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        values = [step * 10.0**power for power in powers for step in steps]
        self._ticks[axis] = {value * factor: self.words.exact(value) for value in values}

    def drawing(self) -> Drawing:
        if self._panels:
            self._lay_out()
        renderer = LayeredRenderer(TEXT_WIDTH_PT, self._height_pt)
        self.figure.draw(renderer)
        drawing = renderer.drawing()
        return replace(drawing, labels=(*self._labels, *drawing.labels))

    def _resize(self, height_pt: float) -> None:
        self._height_pt = height_pt
        self.figure.set_size_inches(TEXT_WIDTH_PT / 72, height_pt / 72)

    def _write(
        self, x: float, y: float, text: str, align: float = 0, colour: str = INK, bold: bool = False
    ) -> None:
        """At a place in points; `align` is 0 for the text's left end there, and 1 for its right."""
        x -= align * text_width_pt(text)
        self._labels.append(Label(text, x, self._height_pt - y, FONT_PT, colour, bold))

    def _line(self, x: Sequence[float], y: Sequence[float], **style: Any) -> None:
        self.figure.add_artist(Line2D(x, y, transform=IdentityTransform(), zorder=-1, **style))

    def _visible_ticks(self, axis: Axis, count: int) -> dict[float, str]:
        low, high = axis.get_view_interval()
        ticks = self._ticks.get(axis)
        if ticks is None:
            figures = self._scales[axis].ticks(low, high, count)
            first, second, *_ = figures.values()
            decimals = max(0, -math.floor(math.log10(second - first) + 1e-9))
            ticks = {at: self.words.number(figure, decimals) for at, figure in figures.items()}
        slack = 1e-9 * (high - low)
        return {at: text for at, text in ticks.items() if low - slack <= at <= high + slack}

    def _frame(self, axes: Axes, start: float, end: float, bottom: float) -> None:
        top, right = bottom + self.plot_height_pt, end - 12
        x_title, y_title = self._scales[axes.xaxis].title, self._scales[axes.yaxis].title
        x_ticks = self._visible_ticks(axes.xaxis, 5 if len(self._panels) > 1 else 10)
        y_ticks = self._visible_ticks(axes.yaxis, 6)
        left = start + max(map(text_width_pt, y_ticks.values()), default=0) + 4
        box = np.array([left, bottom, right - left, top - bottom])
        axes.set_position(tuple(box / ([TEXT_WIDTH_PT, self._height_pt] * 2)))

        grid: list[tuple[float, float]] = []
        gap, free_from = (math.nan, math.nan), -math.inf
        for value, text in x_ticks.items():
            x = axes.transData.transform((value, axes.get_ylim()[0]))[0]
            grid += [(x, bottom), (x, top), gap]
            half_width = text_width_pt(text) / 2
            if x - half_width > free_from and x + half_width < end + 1:
                self._write(x, bottom - 10, text, 0.5, GREY)
                free_from = x + half_width + 3
        for value, text in y_ticks.items():
            y = axes.transData.transform((axes.get_xlim()[0], value))[1]
            grid += [(left, y), (right, y), gap]
            self._write(left - 4, y - 2.5, text, 1, GREY)
        if self.grid and grid:
            self._line(*zip(*grid, strict=True), color=PALE, linewidth=0.5)
        self._line([left, left, right], [top, bottom, bottom], color=GREY, linewidth=0.6)
        self._write(start, top + 8, shortened(y_title, 0.95 * (end - start)), bold=True)
        self._write((left + right) / 2, bottom - 22, shortened(x_title, right - left), 0.5)

    def _key(self, handle: Artist, x: float, y: float) -> None:
        if not isinstance(handle, Line2D):
            assert isinstance(handle, Collection)
            colour = handle.get_facecolor()[0]
            self._line([x, x + _KEY_PT], [y, y], color=colour, linewidth=6, solid_capstyle="butt")
            return
        key = Line2D([x, x + _KEY_PT / 2, x + _KEY_PT], [y] * 3, markevery=[1])
        key.update_from(handle)
        key.set(transform=IdentityTransform(), clip_box=None, clip_path=None)
        self.figure.add_artist(key)

    def _lay_out(self) -> None:
        width = (TEXT_WIDTH_PT + _GUTTER_PT) / len(self._panels) - _GUTTER_PT
        starts = [index * (width + _GUTTER_PT) for index in range(len(self._panels))]
        if self.shared_legend:
            entries = _flowed(self._panels, 0, TEXT_WIDTH_PT)
        else:
            entries = [
                entry
                for panel, start in zip(self._panels, starts, strict=True)
                for entry in _flowed([panel], start, start + width)
            ]
        legend_pt = _LEGEND_ROW_PT * max((row + 1 for _, _, _, row in entries), default=0)
        self._resize(legend_pt + _X_AXIS_PT + self.plot_height_pt + _TITLE_PT)
        for panel, start in zip(self._panels, starts, strict=True):
            self._frame(panel, start, start + width, legend_pt + _X_AXIS_PT)
        for handle, text, x, row in entries:
            y = legend_pt - _LEGEND_ROW_PT * (row + 0.5)
            self._key(handle, x, y)
            self._write(x + _KEY_PT + _KEY_GAP_PT, y - 2.5, text)


def _flowed(
    panels: Sequence[Axes], start: float, end: float
) -> list[tuple[Artist, str, float, int]]:
    """A legend's entries as (handle, text, x, row), wrapped like the words of a paragraph."""
    handles: dict[str, Artist] = {}
    for panel in panels:
        for handle, text in zip(*panel.get_legend_handles_labels(), strict=True):
            handles.setdefault(shortened(text, end - start - _KEY_PT - _KEY_GAP_PT), handle)
    entries, x, row = [], start, 0
    for text, handle in handles.items():
        width = _KEY_PT + _KEY_GAP_PT + text_width_pt(text)
        if x + width > end and x > start:
            x, row = start, row + 1
        entries.append((handle, text, x, row))
        x += width + _ENTRY_GAP_PT
    return entries


def paint(painter: Callable[[Sheet], None], words: Wording) -> Drawing:
    with _STYLE_LOCK, style.context(["default", _STYLE]), warnings.catch_warnings():
        # Letters that the typeface lacks are only measured here; the page finds a font for them.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        _register_fonts()
        sheet = Sheet(words)
        painter(sheet)
        return sheet.drawing()
