"""The dams and the stations as GeoJSON (RFC 7946): flat properties, in SI, named as the views'."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from crecida.reports.content import DamLine, SummaryContent
from crecida.reports.index.content import (
    DESIGN_PERIOD_YR,
    IndexContent,
    Place,
    station_reports,
    station_warnings,
)
from crecida.reports.sections.ranking import ranked, shortfall_m, standing_of

# A column for each variable, so that no column mixes units.
_ENDINGS = {"peak": "m3s", "mean_flow": "m3s", "volume": "hm3", "level": "m", "rain": "mm"}
_DESIGN_KEYS = {
    variable: [f"{variable}_{DESIGN_PERIOD_YR}yr{part}_{end}" for part in ("", "_low", "_high")]
    for variable, end in _ENDINGS.items()
}


def geojson_files(summary: SummaryContent, index: IndexContent) -> dict[str, str]:
    """By file name."""
    dams = (
        _feature(place := index.dam_places.get(dam.dam_id), _dam(dam, rank, place))
        for rank, dam in enumerate(ranked(summary.dams), start=1)
    )
    return {
        "dams.geojson": _collection(dams),
        "stations.geojson": _collection(_stations(summary, index)),
    }


def _collection(features: Iterable[str]) -> str:
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n"


def _feature(place: Place | None, properties: Mapping[str, Any]) -> str:
    point = None
    if place:
        point = {"type": "Point", "coordinates": [place.longitude_deg, place.latitude_deg]}
    feature = {"type": "Feature", "geometry": point, "properties": properties}
    return json.dumps(feature, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def _real(value: float | None) -> float | None:
    """Always with a decimal point, since a reader takes a column's type from its values."""
    return float(f"{value:.8g}") if value is not None and math.isfinite(value) else None


def _dam(dam: DamLine, rank: int, place: Place | None) -> dict[str, Any]:
    is_over = dam.design_level_m is not None and dam.design_level_m > dam.highest_credible_level_m
    low_yr, high_yr = dam.overtopping_band_yr or (None, None)
    return {
        "dam": dam.dam_id,
        "title": dam.title or dam.dam_id,
        "rank": rank,
        "standing": standing_of(dam),
        "verdict": dam.verdict,
        "stale": dam.stale,
        "reservations": ";".join(dam.reservations) or None,
        "previous_verdict": dam.previous_verdict,
        "loss_of_life": dam.loss_of_life,
        "review": dam.review.state if dam.review else None,
        "design_return_period_yr": _real(dam.design_return_period_yr),
        "design_level_m": None if is_over else _real(dam.design_level_m),
        "over_name_m": None if is_over else _real(shortfall_m(dam)),
        "far_over_crest": is_over,
        "extrapolated": dam.extrapolated,
        "name_level_m": _real(dam.name_level_m),
        "crest_level_m": _real(dam.crest_level_m),
        "overtopping_period_yr": _real(dam.overtopping_period_yr),
        "overtopping_period_low_yr": _real(low_yr),
        "overtopping_period_high_yr": _real(high_yr),
        "floods": dam.floods,
        "screening_curve": dam.screening_curve,
        "last_year": dam.last_year,
        "placed_at": place and ("station" if place.of_station else "dam"),
        "report": dam.report_path,
    }


def _stations(summary: SummaryContent, index: IndexContent) -> Iterator[str]:
    stations = index.stations
    present = {line.variable for line in stations}
    blank = {key: None for name, keys in _DESIGN_KEYS.items() if name in present for key in keys}
    warnings, paths = station_warnings(summary, stations), station_reports(summary, stations)
    for line, count, path in zip(stations, warnings, paths, strict=True):
        figures = map(_real, (line.value, line.band_low, line.band_high))
        design = zip(_DESIGN_KEYS[line.variable], figures, strict=True) if line.variable else ()
        properties = {
            "station": line.station,
            "name": line.name or line.station,
            "basin": line.basin,
            "area_km2": _real(line.area_km2),
            "variables": ";".join(line.variables),
            "variable": line.variable,
            "duration_min": line.duration_min,
            "years": line.years,
            "last_year": line.last_year,
            **blank,
            **dict(design),
            "extrapolated": line.extrapolated,
            "regional": line.regional,
            "stale": line.stale,
            "open_warnings": count,
            "report": path,
        }
        yield _feature(line.place, properties)
