"""Labels for a tangle of curves, each beside its own where the others leave most room."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from crecida.reports.figures.sheet import text_width_pt
from crecida_analysis.arrays import Floats

_STEP_PT = 3.0
_HALF_HEIGHT_PT = 3.2
_GAP_PT = 1.2
_AMPLE_ROOM_PT = 9.0
_BOX = np.array([(x, y) for x in np.linspace(-1.1, 1.1, 13) for y in (-1.2, 0, 1.2)])
_CORNERS = np.array([(1, 1), (-1, -1), (1, -1), (-1, 1)])


@dataclass(frozen=True, eq=False)
class Traced:
    """`points` is [n, 2] in the units of the axes. A curve without `text` is only an obstacle."""

    points: Floats
    text: str = ""
    colour: str = ""


def _evenly(points_pt: Floats, size_pt: Floats) -> Floats:
    """Points a few apart along the part of a curve that is inside the axes."""
    points_pt = np.clip(points_pt, -2 * size_pt, 3 * size_pt)
    if len(points_pt) > 1:
        along = np.concatenate([[0], np.hypot(*np.diff(points_pt, axis=0).T).cumsum()])
        steps = np.arange(0, along[-1], _STEP_PT)
        points_pt = np.column_stack([np.interp(steps, along, axis) for axis in points_pt.T])
    inside: Floats = points_pt[((points_pt >= 0) & (points_pt <= size_pt)).all(axis=1)]
    return inside


def _room_pt(centres: Floats, half: Floats, obstacles: Floats) -> Floats:
    """The distance from a box at each centre to the nearest obstacle."""
    across, up = (
        np.maximum(np.abs(centres[:, [axis]] - obstacles[:, axis]) - half[axis], 0)
        for axis in (0, 1)
    )
    room: Floats = np.sqrt((across**2 + up**2).min(axis=1, initial=np.inf))
    return room


def label_curves(
    axes: Axes, size_pt: tuple[float, float], curves: Sequence[Traced], markers: Floats
) -> None:
    """The first curves choose first. One with no clear place is left unlabelled."""
    size = np.array(size_pt)
    origin, far = np.array([axes.get_xlim(), axes.get_ylim()]).T
    scale = size / (far - origin)
    traces = [_evenly((curve.points - origin) * scale, size) for curve in curves]
    taken = [(markers - origin) * scale]
    for index, (curve, trace) in enumerate(zip(curves, traces, strict=True)):
        if not curve.text:
            continue
        half = np.array([text_width_pt(curve.text) / 2, _HALF_HEIGHT_PT])
        centres = (trace[:: max(2, len(trace) // 24), None] + _CORNERS * (half + _GAP_PT)).reshape(
            -1, 2
        )
        centres = centres[((centres >= half) & (centres <= size - half)).all(axis=1)]
        centres = centres[_room_pt(centres, half, trace) > 0.5 * _GAP_PT]
        others = np.concatenate([*traces[:index], *traces[index + 1 :], *taken])
        room = np.minimum(_room_pt(centres, half, others), _AMPLE_ROOM_PT)
        if not room.any():
            continue
        # Of the places with most room, the one nearest the middle of the curve.
        best = centres[room >= room.max() - 0.5]
        centre = best[np.argmin(np.hypot(*(best - trace[len(trace) // 2]).T))]
        taken.append(centre + half * _BOX)
        x, y = (centre - [0, 2.4]) / scale + origin
        axes.text(x, y, curve.text, color=curve.colour, size=7, ha="center")
