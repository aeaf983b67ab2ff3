"""Regions from coordinates alone."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.numerics.sphere import EARTH_RADIUS_KM, REGION_REACH_KM, on_unit_sphere

_LEAST_SIDE_DEG = 0.15  # so that the centres of two cells differ in their first decimal


class _Cell(NamedTuple):
    """Each field is (latitude, longitude), in degrees."""

    centre: Floats
    sides: Floats

    @property
    def name(self) -> str:
        north, east = self.centre
        return f"{abs(north):.1f}{'NS'[int(north < 0)]}-{abs(east):.1f}{'EW'[int(east < 0)]}"


def find_regions(
    coordinates: Mapping[str, tuple[float, float]], least_stations: int = 30
) -> dict[str, tuple[str, ...]]:
    """Groups neighbours: each region's name, such as `36.6N-98.4W`, and its stations, both sorted.

    `coordinates` gives each station's latitude and longitude, in degrees. The globe is halved again
    and again along fixed lines. The smallest cells that still hold `least_stations` are the
    regions, named after their centres. Any other station joins the region of the nearest station
    inside such a cell, or none if that is over 500 km away. The lines do not depend on the
    stations, so one more station changes only its own surroundings.

    Stations that make fewer than two regions give none: they are simply the network. Raises
    `AnalysisError` (`invalid_option`) for a coordinate out of range.
    """
    require_within(1, least_stations=least_stations)
    stations = sorted(coordinates)
    for latitude, longitude in coordinates.values():
        require_within(-90, 90, latitude_deg=latitude)
        require_within(-360, 360, longitude_deg=longitude)
    places = np.array([coordinates[station] for station in stations], float).reshape(-1, 2)
    places[:, 1] -= 360 * np.round(places[:, 1] / 360)
    globe = _Cell(np.zeros(2), np.array([180.0, 360.0]))
    cores = dict(_smallest_cells(globe, places, np.arange(len(stations)), least_stations))
    if len(cores) < 2:
        return {}
    region = {int(index): name for name, members in cores.items() for index in members}
    inside = sorted(region)
    points = on_unit_sphere(places)
    chords, nearest = KDTree(points[inside]).query(points)
    for index in np.flatnonzero(chords <= REGION_REACH_KM / EARTH_RADIUS_KM).tolist():
        region.setdefault(index, region[inside[nearest[index]]])
    found: dict[str, list[str]] = {name: [] for name in sorted(cores)}
    for index in sorted(region):
        found[region[index]].append(stations[index])
    return {name: tuple(members) for name, members in found.items()}


def _smallest_cells(
    cell: _Cell, places: Floats, members: Ints, least: int
) -> Iterator[tuple[str, Ints]]:
    if len(members) < least:
        return
    axis = int(cell.sides[1] * math.cos(math.radians(cell.centre[0])) > cell.sides[0])
    step = np.eye(2)[axis] * cell.sides / 2
    beyond = places[members, axis] >= cell.centre[axis]
    if step[axis] < _LEAST_SIDE_DEG or max(beyond.sum(), (~beyond).sum()) < least:
        yield cell.name, members
        return
    for sign, half in ((-1, members[~beyond]), (1, members[beyond])):
        smaller = _Cell(cell.centre + sign * step / 2, cell.sides - step)
        yield from _smallest_cells(smaller, places, half, least)
