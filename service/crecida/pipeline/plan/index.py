"""What the network can tell a place with no record: the index model, and the region it lies in."""

from dataclasses import dataclass

import numpy as np

from crecida.pipeline.plan.plan import Plan
from crecida.pipeline.plan.priors import LEAST_TEACHERS, series_key
from crecida.pipeline.steps.inputs import IndexInputs
from crecida.pipeline.steps.table import INDEX
from crecida.records import SeriesKey
from crecida.settings.sections.stations import NETWORK
from crecida.store.observations.current import StationSummary
from crecida.store.results.targets import Target
from crecida_analysis.arrays import Floats
from crecida_analysis.numerics.sphere import EARTH_RADIUS_KM, REGION_REACH_KM, on_unit_sphere

Place = tuple[float | None, float | None, float | None]  # latitude, longitude and area


def place_of(station: StationSummary, series: SeriesKey) -> Place:
    area_km2 = None if series[0] == "rain" else station.area_km2
    return station.latitude_deg, station.longitude_deg, area_km2


def is_known(place: Place, series: SeriesKey) -> bool:
    return None not in (place[:2] if series[0] == "rain" else place)


def index_model(plan: Plan, series: SeriesKey) -> Target | None:
    """It is planned when it is first asked for. None if too few stations could teach it."""
    if series not in plan.index_models:
        plan.index_models[series] = _plan_index(plan, series)
    return plan.index_models[series]


def _plan_index(plan: Plan, series: SeriesKey) -> Target | None:
    teachers = plan.teachers.get(series, {})
    places = {key: place_of(plan.stations[key], series) for key in teachers}
    places = {key: place for key, place in places.items() if is_known(place, series)}
    if len(places) < LEAST_TEACHERS:
        return None
    members = {f"record/{key}": teachers[key] for key in places}
    if series[0] == "peak":
        volumes = plan.teachers.get(("volume", None), {})
        members |= {f"volumes/{key}": volumes[key] for key in places if key in volumes}
    inputs = IndexInputs(series[0], places)
    key = series_key(NETWORK, series)
    return plan.add(INDEX, key, NETWORK, inputs, members=members, series=series)


@dataclass(frozen=True)
class RegionMap:
    """A place is in the region of the nearest station that teaches, as a young station is."""

    regions: list[str]
    points: Floats

    @classmethod
    def of(cls, plan: Plan, series: SeriesKey) -> "RegionMap":
        regions, places = [], []
        for key in plan.teachers.get(series, {}) if plan.regions.get(series) else ():
            station = plan.stations[key]
            if station.latitude_deg is not None and station.longitude_deg is not None:
                regions.append(plan.regions[series].get(key, NETWORK))
                places.append((station.latitude_deg, station.longitude_deg))
        return cls(regions, on_unit_sphere(places) if places else np.empty((0, 3)))

    def at(self, latitude_deg: float, longitude_deg: float) -> str:
        if not self.regions:
            return NETWORK
        point = on_unit_sphere([(latitude_deg, longitude_deg)])
        chords_km = EARTH_RADIUS_KM * np.linalg.norm(self.points - point, axis=1)
        return self.regions[chords_km.argmin()] if chords_km.min() <= REGION_REACH_KM else NETWORK
