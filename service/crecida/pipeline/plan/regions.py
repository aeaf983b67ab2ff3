"""Which region each station is in: by the settings, or by its coordinates."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from crecida.pipeline.plan.plan import Plan
from crecida.settings.names import fold
from crecida.store.observations.current import StationSummary
from crecida_analysis.messages import InputError, Message, Notice
from crecida_analysis.numerics.sphere import EARTH_RADIUS_KM, REGION_REACH_KM, on_unit_sphere


def given_regions(plan: Plan) -> dict[str, str]:
    """By the station's key. The settings have refused a station or basin that is listed twice."""
    basins = defaultdict(list)
    for station in plan.stations.values() if plan.settings.region else ():
        basins[fold(station.basin or "")].append(station.key)
    regions: dict[str, str] = {}
    for region in plan.settings.region:
        for basin in region.basins:
            regions |= dict.fromkeys(keys := basins.get(fold(basin), ()), region.id)
            if not keys:
                plan.note(region.id, _empty_basin(region.id, basin))
    for region in plan.settings.region:
        for name in region.stations:
            try:
                station = plan.station(name)
            except InputError as unknown:
                plan.note(region.id, unknown.notice("warning"))
                continue
            if (other := regions.get(station.key, region.id)) != region.id:
                plan.note(region.id, _claimed_twice(station.station, region.id, other))
            regions[station.key] = region.id
    return regions


def _empty_basin(region: str, basin: str) -> Notice:
    message = Message(
        'The region {region} names the basin "{basin}", which has no station. Correct the name, or'
        " give the stations their basin: the view `stations` lists them.",
        region=region,
        basin=basin,
    )
    return Notice("warning", "unknown_basin", message, 0.8)


def _claimed_twice(station: str, region: str, other: str) -> Notice:
    message = Message(
        "The station {station} is in the region {region}, which names it, although its basin is"
        " in {other}.",
        station=station,
        region=region,
        other=other,
    )
    return Notice("info", "station_in_two_regions", message, 0.6)


def found_regions(stations: Sequence[StationSummary], teachers: Collection[str]) -> dict[str, str]:
    """Only the teachers shape the regions, so that a young station moves none. Each other station
    goes with the nearest of them."""
    from crecida_analysis.regions import find_regions

    places = {
        s.key: (s.latitude_deg, s.longitude_deg)
        for s in stations
        if s.latitude_deg is not None and s.longitude_deg is not None
    }
    found = find_regions({key: place for key, place in places.items() if key in teachers})
    regions = {key: name for name, keys in found.items() for key in keys}
    points = dict(zip(places, on_unit_sphere(list(places.values())), strict=True))
    members = list(regions)
    centres = np.array([points[key] for key in members])
    for key in places.keys() - set(teachers) if members else ():
        chords_km = EARTH_RADIUS_KM * np.linalg.norm(centres - points[key], axis=1)
        if chords_km.min() <= REGION_REACH_KM:
            regions[key] = regions[members[chords_km.argmin()]]
    return regions
