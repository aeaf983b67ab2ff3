"""What the library is told of a dam's region and rain, and of where its gauge stands."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from crecida.pipeline.steps.dams.floods import FloodSeries
from crecida.pipeline.steps.flood_record import flood_record
from crecida.pipeline.steps.inputs import DamInputs
from crecida.pipeline.steps.pooling import pooling_of
from crecida.pipeline.steps.series import SeriesResult
from crecida.pipeline.steps.short_record import too_few_gauges
from crecida.records import ALTERED
from crecida.store import codec
from crecida.store.results.stored import Stored
from crecida_analysis.idf import IdfAnalysis, UngaugedAnalysis
from crecida_analysis.marginals import FrequencyOptions, Record
from crecida_analysis.marginals.records.historic_floods import mark_remembered
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.numerics.sampling import seed_of
from crecida_analysis.regions import IndexModel, RegionalEstimate, estimate_regional
from crecida_analysis.reservoir import Dam, FloodInputs
from crecida_analysis.reservoir.runoff.inputs import BasinRain

_FARTHEST_KM = 1000.0  # so far off, a lost sign is likelier than a shared climate


def with_sources(
    floods: FloodInputs,
    dam: Dam,
    inputs: DamInputs,
    after: Mapping[str, Stored[Any]],
    peaks: FloodSeries | None,
) -> FloodInputs:
    """`after` holds the results `index` and `rain`, where the dam rests on them."""
    model = after["index"].payload if "index" in after else None
    exponent = None
    if isinstance(model, IndexModel):
        exponent = model.area_exponent, model.area_exponent_deviation
    return replace(
        floods,
        station=inputs.station if inputs.station_key else None,
        station_area_km2=inputs.station_area_km2,
        area_exponent=exponent,
        region=_region(dam, inputs, model, peaks),
        rain=_rain(inputs, after.get("rain")),
    )


def _region(
    dam: Dam, inputs: DamInputs, model: IndexModel | Message | None, peaks: FloodSeries | None
) -> RegionalEstimate | Message:
    if (place := inputs.region) is None:
        keys = "latitude_deg, longitude_deg" + ("" if dam.area_km2 else ", area_km2")
        return Message("The region's floods need the dam's {keys}.", keys=keys)
    if (area_km2 := dam.area_km2) is None:
        return Message("The region's floods need the dam's {keys}.", keys="area_km2")
    if not isinstance(model, IndexModel):
        return model or too_few_gauges("peak")
    learned, record = place.get("pooling"), None
    if peaks and place.get("own_years"):
        ratio = area_km2 / (inputs.station_area_km2 or area_km2)
        record = _natural_years(peaks, ratio**model.area_exponent)
    periods_yr = sorted({*inputs.options["return_periods_yr"], dam.design_return_period_yr})
    try:
        own = inputs.station if inputs.station_key else None
        index = model.at(place["latitude_deg"], place["longitude_deg"], area_km2, without=own)
        if (nearest_km := min(each.distance_km for each in index.neighbours)) > _FARTHEST_KM:
            return Message(
                "The nearest gauge is {distance:,.0f} km away, too far to give the dam's floods."
                " Check the dam's coordinates, and their signs.",
                distance=nearest_km,
            )
        return estimate_regional(
            index,
            None if learned is None else pooling_of(learned, "peak"),
            record,
            FrequencyOptions(tuple(periods_yr), confidence=inputs.options["confidence"]),
        )
    except AnalysisError as refusal:
        return refusal.message


def _natural_years(peaks: FloodSeries, factor: float) -> Record | None:
    """A regulated or urban year says nothing of how the river compares with its neighbours."""
    natural = [value for value in peaks.values if not value.flags & ALTERED]
    gauged, _ = mark_remembered(flood_record(natural, ()))
    return Record(gauged.years, gauged.values * factor) if len(gauged.years) else None


def idf_of(stored: Stored[Any] | None) -> IdfAnalysis | None:
    """The curves of a gauge or of a site."""
    found = stored.payload if stored else None
    return found.idf if isinstance(found, UngaugedAnalysis) else found


def _rain(inputs: DamInputs, stored: Stored[Any] | None) -> BasinRain | Message:
    if inputs.rain is None:
        return Message(
            "Floods from rain need a catchment, with its rain gauge, its curve number and its time"
            " of concentration."
        )
    if inputs.no_rain:
        refusal: Message = codec.from_plain(inputs.no_rain)
        return refusal
    if (idf := idf_of(stored)) is None:
        return Message("{subject} has no IDF curves: see its own findings.", subject=inputs.rain)
    return BasinRain(inputs.rain, idf)


def dam_seed(
    dam: Dam, floods: FloodInputs, inputs: DamInputs, fitted: Iterable[SeriesResult]
) -> int:
    """From the source that is first in line, so that adding another moves no band."""
    if inputs.station_key and dam.floods in (None, "gauge"):
        return seed_of(*(result["values"] for result in fitted))
    if isinstance(floods.region, RegionalEstimate) and dam.floods != "rain":
        by_name = sorted(floods.region.index.neighbours, key=lambda each: each.station)
        return seed_of([each.distance_km for each in by_name])
    if isinstance(floods.rain, BasinRain):
        gauges = (gauge for _, gauge, _ in floods.rain.gauges)
        return seed_of(*(maxima.years for gauge in gauges for maxima in gauge.observed))
    return seed_of()


def of_borrowed_place(inputs: DamInputs) -> Iterator[Notice]:
    if inputs.of_station:
        message = Message(
            "The dam states no {keys}, so it is taken to be at the station {station}.",
            keys=", ".join(inputs.of_station),
            station=inputs.station,
        )
        yield Notice("info", "place_of_station", message, 0.7)
