"""Which part of the globe the map shows, and where a place falls on it.

The projection is equirectangular, true to scale along the meridians and the middle parallel.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crecida.reports.index.content import Place, Shape
from crecida_analysis.arrays import Floats

WIDTH, HEIGHT = 1000, 640
DEGREE_KM = 111.195  # on a sphere of the Earth's mean radius

_NARROWEST_DEG = 0.5
_MARGIN = 1.14
# A place is far if it is both this many degrees from the middle, and this many times farther
# than nine places in ten.
_FAR_DEG, _FAR_TIMES = 10, 5
_OUTLINE_TIMES = 8  # a larger outline is cropped, or the places would be one blot


@dataclass(frozen=True)
class Frame:
    """The middle of the map, and the units of the drawing in a degree of each axis."""

    longitude_deg: float
    latitude_deg: float
    x_scale: float
    y_scale: float

    def x(self, longitude_deg: float) -> float:
        return WIDTH / 2 + self.x_scale * ((longitude_deg - self.longitude_deg + 180) % 360 - 180)

    def y(self, latitude_deg: float) -> float:
        return HEIGHT / 2 - self.y_scale * (latitude_deg - self.latitude_deg)

    def point(self, place: Place) -> tuple[float, float] | None:
        """None for a place outside the frame."""
        x, y = self.x(place.longitude_deg), self.y(place.latitude_deg)
        return (x, y) if 0 <= x <= WIDTH and 0 <= y <= HEIGHT else None

    def line(self, vertices: Sequence[Sequence[float]]) -> Floats:
        offsets = _unbroken(vertices, self.longitude_deg) - (self.longitude_deg, self.latitude_deg)
        return offsets * (self.x_scale, -self.y_scale) + (WIDTH / 2, HEIGHT / 2)


def frame_of(places: Sequence[Place], outline: Sequence[Shape]) -> Frame | None:
    """Around the places, less the far ones, and around an outline of about their size."""
    if not places:
        return None
    points = np.array([(place.longitude_deg, place.latitude_deg) for place in places])
    points = _side_by_side(points[_are_near(points)])
    low, high = points.min(axis=0), points.max(axis=0)
    if outline:
        middle_deg = float(low[0] + high[0]) / 2
        lines = [_unbroken(line, middle_deg) for shape in outline for line in shape.lines]
        both = np.concatenate([points, *lines])
        # A few close places still need a country around them, to say where they are.
        if np.ptp(both, axis=0).max() <= _OUTLINE_TIMES * max(float((high - low).max()), 5):
            low, high = both.min(axis=0), both.max(axis=0)
    longitude_deg, latitude_deg = ((low + high) / 2).tolist()
    width_deg, height_deg = (_MARGIN * np.maximum(high - low, _NARROWEST_DEG)).tolist()
    narrowing = max(math.cos(math.radians(latitude_deg)), 0.05)
    scale = min(WIDTH / (width_deg * narrowing), HEIGHT / height_deg)
    return Frame(longitude_deg, latitude_deg, scale * narrowing, scale)


def _side_by_side(points: Floats) -> Floats:
    """Cuts the globe in the widest gap between the places, which may not be the antimeridian."""
    longitudes = np.sort(points[:, 0])
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    west = longitudes[gaps.argmax()]
    return np.column_stack([west + (points[:, 0] - west) % 360, points[:, 1]])


def _are_near(points: Floats) -> list[bool]:
    """A longitude that lost its sign must not shrink the whole network to a dot."""
    points = _side_by_side(points)
    distances = np.hypot(*(points - np.median(points, axis=0)).T)
    usual = float(np.quantile(distances, 0.9, method="lower"))
    return [bool(each) for each in distances <= max(_FAR_DEG, _FAR_TIMES * usual)]


def _unbroken(vertices: Sequence[Sequence[float]], near_deg: float) -> Floats:
    """A line with no jump at the antimeridian, on the turn of the globe nearest a longitude."""
    line = np.array(vertices, dtype=float)
    steps = np.diff(line[:, 0])
    jumps = (np.abs(steps) > 180) & (np.abs(steps) < 360)  # a whole turn is an edge along a pole
    line[1:, 0] -= 360 * np.cumsum(np.sign(steps) * jumps)
    line[:, 0] -= 360 * round(((line[:, 0].min() + line[:, 0].max()) / 2 - near_deg) / 360)
    return line
