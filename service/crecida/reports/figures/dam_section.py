"""The design flood, the dam in section, and its crest enlarged. The dam's shape is a sketch."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crecida.reports import cells
from crecida.reports.figures import sheet as look
from crecida.reports.figures.reservoir import credible_steps
from crecida.reports.figures.sheet import Scale, Sheet
from crecida.reports.translation import capital
from crecida_analysis.arrays import Floats
from crecida_analysis.reservoir import Dam, DamAssessment, RoutedFlood, ScenarioAssessment

# Places on the sheet, in points from its lower left corner.
_FLOOR, _HEADROOM = 7.0, 19.0
_LABELS, _LABEL_PITCH = 395.0, 13.5
_FLOOD_LEFT, _FLOOD_RIGHT, _FLOOD_FLOOR = 30.0, 108.0, 21.0
# The shore, heel, face, edge and toe of the whole dam and of its crest, and then beside a flood.
_PLACES = (28, 152, 160, 176, 232), (276, 311, 313, 346, 362)
_NARROW_PLACES = (143, 258, 263, 273, 295), (327, 345, 347, 368, 376)
_DAY_H, _LONGEST_IN_HOURS = 24, 240

_STORED, _SURCHARGE, _SPRAY, _CONCRETE = "#a9cde6", "#dcecf7", "#e6f4ef", "#cfd3d8"


@dataclass(frozen=True)
class _Level:
    name: str
    level_m: float
    colour: str
    dashes: Any = look.SOLID
    over_water: bool = True
    bold: bool = False
    credible: bool = True

    def style(self) -> dict[str, Any]:
        width = 1.4 if self.bold else 0.8
        return {"color": self.colour, "linestyle": self.dashes, "linewidth": width}


@dataclass(frozen=True)
class _View:
    """The elevations that a view spans, and the places of its parts from left to right."""

    bottom_m: float
    top_m: float
    ceiling: float
    shore: float
    heel: float
    face: float
    edge: float  # the crest's downstream end
    toe: float

    def y(self, level_m: float) -> float:
        share = (level_m - self.bottom_m) / (self.top_m - self.bottom_m)
        return _FLOOR + (self.ceiling - _FLOOR) * min(max(share, 0.0), 1.0)

    def shows(self, level_m: float) -> bool:
        return self.bottom_m <= level_m <= self.top_m


def spread(heights: list[float], pitch: float, low: float, high: float) -> list[float]:
    """Move rising heights apart, as little as will leave `pitch` between neighbours."""
    # Isotonic regression of the heights less their least offsets, by pooling neighbours.
    pools: list[list[float]] = []
    for index, height in enumerate(heights):
        pools.append([height - index * pitch])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    starts = [float(np.mean(pool)) for pool in pools for _ in pool]
    highest = high - (len(heights) - 1) * pitch
    return [min(max(start, low), highest) + index * pitch for index, start in enumerate(starts)]


def _scene(
    axes: Axes, view: _View, dam: Dam, design_m: float | None, waves_m: float | None
) -> None:
    crest, wall = view.y(dam.crest_level_m), view.y(max(dam.marks.values()))
    spills_m = dam.overflow_level_m if dam.crest_length_m else max(dam.marks.values())
    if design_m is not None and design_m > spills_m:
        # The water that spills over the crest and down the face.
        surface = view.y(design_m)
        depth = min(max(surface - crest, 4.0), 12.0)
        spill = [
            (view.face, _FLOOR),
            (view.face, surface),
            (view.edge - 4, surface - 0.15 * (surface - crest)),
            (view.edge + 0.8 * depth, crest + 0.3 * (surface - crest)),
            (view.toe + 0.5 * depth, _FLOOR),
        ]
        if design_m > view.top_m:
            spill[2:4] = [(view.toe + 0.5 * depth, surface)]
        axes.fill(*zip(*spill, strict=True), color=_SURCHARGE, linewidth=0)
    for level_m, colour in ((waves_m, _SPRAY), (design_m, _SURCHARGE), (dam.namo_level_m, _STORED)):
        if level_m is not None:
            x = [view.shore, view.shore, view.face + 0.5, view.face + 0.5]
            axes.fill(x, [_FLOOR, *[view.y(level_m)] * 2, _FLOOR], color=colour, linewidth=0)
    thickness = (view.edge - view.face) / 6
    body = [
        (view.heel, _FLOOR),
        (view.face, crest),
        (view.face, wall),
        (view.face + thickness, wall),
        (view.face + thickness, crest),
        (view.edge, crest),
        (view.toe, _FLOOR),
    ]
    axes.fill(*zip(*body, strict=True), color=_CONCRETE, linewidth=0)
    axes.plot(*zip(*body, strict=True), color=look.INK, linewidth=0.7)


def _ticks(
    sheet: Sheet, scale: Scale, low: float, high: float, count: int
) -> list[tuple[float, str]]:
    ticks = scale.ticks(low, high, count)
    first, second, *_ = ticks.values()
    decimals = 0 if second - first > 0.99 else 1 if second - first > 0.099 else 2
    return [(at, sheet.words.number(x, decimals)) for at, x in ticks.items() if low <= at <= high]


def _scale(sheet: Sheet, axes: Axes, view: _View, title: str) -> None:
    scale = sheet.scale(title)
    axes.text(view.shore - 28, view.ceiling + 10, scale.title, weight="semibold")
    x, y = [view.shore, view.shore], [_FLOOR, view.ceiling]
    for level_m, text in _ticks(sheet, scale, view.bottom_m, view.top_m, 6):
        height = view.y(level_m)
        x += [np.nan, view.shore - 2.5, view.shore]
        y += [np.nan, height, height]
        axes.text(view.shore - 4, height - 2.4, text, ha="right", color=look.GREY, size=7)
    axes.plot(x, y, color=look.GREY, linewidth=0.6)


def _whisker(
    sheet: Sheet, axes: Axes, view: _View, dam: Dam, assessment: DamAssessment, lines: list[float]
) -> None:
    low_m, high_m = assessment.base.design_level_low_m, assessment.base.design_level_high_m
    if low_m is None or high_m is None or dam.is_far_over_crest(low_m):
        return
    low, high, x = view.y(low_m), view.y(high_m), view.shore + 8
    axes.plot([x] * 2, [low, high], color=look.NAVY)
    for end_m in (low_m, high_m):
        marker = "_" if view.shows(end_m) else "^" if end_m > view.top_m else "v"
        axes.plot([x], [view.y(end_m)], color=look.NAVY, marker=marker, markersize=5)
    # Beside an end, wherever no level's line or lettering runs through the words.
    places = [high - 3, low - 2, high + 4, low - 10, max(lines) + 13]
    clear = (h for h in places if h > _FLOOR and all(not -8 < h - line < 11 for line in lines))
    name = capital(cells.band_name(sheet.words, assessment.confidence))
    axes.text(x + 6, min(next(clear, places[-1]), view.ceiling), name, color=look.NAVY)


def _levels(sheet: Sheet, dam: Dam, design_m: float | None, waves_m: float | None) -> list[_Level]:
    words = sheet.words
    levels = [
        _Level(words.say("NAMO"), dam.namo_level_m, look.BLUE, look.DOTTED),
        _Level(words.say("NAME"), dam.name_level_m, look.AMBER, (0, (3, 1.3))),
        _Level(words.title("mark", "crest"), dam.crest_level_m, look.RED, over_water=False),
    ]
    if dam.parapet_level_m is not None:
        name = words.title("mark", "parapet")
        levels.append(_Level(name, dam.parapet_level_m, look.GREY, over_water=False))
    if design_m is not None:
        credible = not dam.is_far_over_crest(design_m)
        name = words.say("Design level") if credible else capital(words.say("over the crest"))
        levels.append(_Level(name, design_m, look.NAVY, bold=True, credible=credible))
    if waves_m is not None:
        levels.append(_Level(words.say("Waves"), waves_m, look.GREEN, look.DASH_DOT))
    return sorted(levels, key=lambda level: level.level_m)


def _views(
    dam: Dam, levels: list[_Level], band_top_m: float | None, ceiling: float, narrow: bool
) -> tuple[_View, _View]:
    places = _NARROW_PLACES if narrow else _PLACES
    levels = [level for level in levels if level.credible]
    # Waves may reach higher than a still water that is credible.
    highest_m = max(dam.highest_credible_level_m, levels[-1].level_m)
    low_m, wall_m = levels[0].level_m, max(dam.marks.values())
    # A level far above the dam is written at the top, and not allowed to shrink the dam to nothing.
    high_m = min(levels[-1].level_m, wall_m + max(wall_m - low_m, 3.0))
    span_m = max(high_m - low_m, 1.0)
    top_m = min(max(band_top_m or high_m, high_m) + 0.1 * span_m, high_m + 0.3 * span_m)
    whole = _View(low_m - 0.2 * span_m, min(top_m, highest_m), ceiling, *places[0])

    # The enlargement takes in the other levels only if they are near enough to leave it large.
    low_m, high_m = dam.name_level_m, wall_m
    reach_m = 1.5 * max(high_m - low_m, 1.0)
    near = [lv.level_m for lv in levels if low_m - reach_m <= lv.level_m <= high_m + reach_m]
    margin_m = 0.25 * max(near[-1] - near[0], 1.0)
    ends_m = near[0] - margin_m, min(near[-1] + margin_m, highest_m)
    return whole, _View(*ends_m, ceiling, *places[1])


def _elevation(sheet: Sheet, level: _Level) -> str:
    return sheet.words.elevation(sheet.words.number(level.level_m, 2))


def _label_whole(
    sheet: Sheet, axes: Axes, view: _View, levels: list[_Level], crest: _View
) -> list[float]:
    """Names what the enlargement leaves out, and returns the heights that are taken."""
    wet = [level for level in levels if level.over_water]
    for level in wet:
        if view.shows(level.level_m):
            axes.plot([view.shore, view.face], [view.y(level.level_m)] * 2, **level.style())
    named = [level for level in wet if not crest.shows(level.level_m)]
    heights = [view.y(level.level_m) for level in wet]
    # A name goes under its line where the next line up would strike it through.
    beside = {
        level.name: height + (3 if above - height > 11 else -8)
        for level, height, above in zip(wet, heights, [*heights[1:], np.inf], strict=True)
    }
    places = spread([beside[level.name] for level in named], 9.5, _FLOOR, view.ceiling)
    for level, place in zip(named, places, strict=True):
        text = f"{level.name} {_elevation(sheet, level)}" if level.credible else level.name
        weight = "semibold" if level.bold else "normal"
        axes.text(view.heel - 2, place, text, ha="right", color=level.colour, weight=weight)
    return heights + [beside[lv.name] - 3 for lv in named if beside[lv.name] < view.y(lv.level_m)]


def _label_crest(sheet: Sheet, axes: Axes, view: _View, levels: list[_Level]) -> None:
    shown = [level for level in levels if view.shows(level.level_m)]
    heights = [view.y(level.level_m) for level in shown]
    places = spread(heights, _LABEL_PITCH, _FLOOR, view.ceiling)
    for level, height, place in zip(shown, heights, places, strict=True):
        start = view.shore if level.over_water else view.face
        x = [start, _LABELS - 17, _LABELS - 7, _LABELS - 3]
        axes.plot(x, [height, height, place, place], **level.style())
        lettering: dict[str, Any] = {"color": level.colour, "size": 8}
        lettering["weight"] = "semibold" if level.bold else "normal"
        axes.text(_LABELS, place - 2.8, level.name, **lettering)
        elevation = _elevation(sheet, level)
        axes.text(look.TEXT_WIDTH_PT, place - 2.8, elevation, ha="right", **lettering)


def _reach_of_waves_m(base: ScenarioAssessment) -> float | None:
    """None too where the still water is already over the dam."""
    waves, level_m = base.waves, base.design_level_m
    if waves is None or level_m is None or level_m > waves.top_level_m:
        return None
    return (waves.maximum_flood_m or level_m) + waves.allowance_m


def _hydrograph(sheet: Sheet, axes: Axes, dam: Dam, flood: RoutedFlood, ceiling: float) -> None:
    words, hours = sheet.words, flood.time_h - flood.time_h[0]
    # The pool may drain for far longer than the flood lasts.
    above_m3s = flood.inflow_m3s - flood.inflow_m3s.min()
    last_h = min(1.1 * hours[above_m3s >= 0.02 * above_m3s.max()][-1], hours[-1]) or hours[-1]
    in_days = last_h > _LONGEST_IN_HOURS
    times, last = (hours / _DAY_H, last_h / _DAY_H) if in_days else (hours, last_h)
    top_m3s = 1.05 * max(
        flood.inflow_m3s.max(), flood.outflow_m3s[: credible_steps(dam, flood)].max(initial=0)
    )

    def x(time: Floats | float) -> Floats:
        return np.asarray(np.interp(time, [0, last], [_FLOOD_LEFT, _FLOOD_RIGHT]))

    def y(flow_m3s: Floats | float) -> Floats:
        return np.asarray(np.interp(flow_m3s, [0, top_m3s], [_FLOOD_FLOOR, ceiling]))

    shown = int(np.searchsorted(times, last, "right"))
    inflow = x(times[:shown]), y(flood.inflow_m3s[:shown])
    axes.fill_between(*inflow, _FLOOD_FLOOR, color=_SURCHARGE, linewidth=0)
    axes.plot(*inflow, color=look.NAVY, linewidth=1.3)
    known = min(shown, credible_steps(dam, flood))
    outflow = x(times[:known]), y(flood.outflow_m3s[:known])
    axes.plot(*outflow, color=look.NAVY, linestyle=look.DASHED, linewidth=0.8)
    frame = [_FLOOD_LEFT, _FLOOD_LEFT, _FLOOD_RIGHT], [ceiling, _FLOOD_FLOOR, _FLOOD_FLOOR]
    axes.plot(*frame, color=look.GREY, linewidth=0.6)

    scale = sheet.scale(words.say("Design flood (m³/s)"))
    axes.text(0, ceiling + 10, scale.title, weight="semibold")
    small: dict[str, Any] = {"color": look.GREY, "size": 7}
    for at, text in _ticks(sheet, scale, 0, top_m3s, 4):
        axes.text(_FLOOD_LEFT - 3, float(y(at)) - 2.4, text, ha="right", **small)
    scale = sheet.scale(words.say("Time (days)") if in_days else words.say("Time (h)"))
    axes.text((_FLOOD_LEFT + _FLOOD_RIGHT) / 2, 3, scale.title, ha="center", **small)
    for at, text in _ticks(sheet, scale, 0, last, 4):
        axes.text(float(x(at)), _FLOOD_FLOOR - 9, text, ha="center", **small)


def dam_section(sheet: Sheet, dam: Dam, assessment: DamAssessment | None, height_pt: float) -> None:
    words, axes = sheet.words, sheet.canvas(height_pt)
    design_m = assessment.base.design_level_m if assessment else None
    waves_m = _reach_of_waves_m(assessment.base) if assessment else None
    flood = assessment.base.design_flood if assessment else None
    if routed := flood.routed if flood else None:
        _hydrograph(sheet, axes, dam, routed, height_pt - _HEADROOM)
    levels = _levels(sheet, dam, design_m, waves_m)
    band_top_m = assessment.base.design_level_high_m if assessment else None
    whole, crest = _views(dam, levels, band_top_m, height_pt - _HEADROOM, routed is not None)
    for view, title in ((whole, words.say("Elevation (m)")), (crest, words.say("The crest (m)"))):
        _scene(axes, view, dam, design_m, waves_m)
        _scale(sheet, axes, view, title)
    lines = _label_whole(sheet, axes, whole, levels, crest)
    if assessment is not None:
        _whisker(sheet, axes, whole, dam, assessment, lines)
    _label_crest(sheet, axes, crest, levels)

    # The frame of the part that is enlarged.
    left, right = whole.face - 7, whole.edge + 9
    low, high = whole.y(crest.bottom_m), whole.y(crest.top_m)
    frame = [left, right, right, left, left], [low, low, high, high, low]
    axes.plot(*frame, color=look.INK, linewidth=0.5, linestyle=look.DOTTED)
