"""Fits the index model of one variable: its median annual maximum where there is no record."""

from sqlalchemy import Connection

from crecida.pipeline.outcome import Outcome
from crecida.pipeline.steps.inputs import IndexInputs
from crecida.pipeline.steps.pooling.evidence import teachers
from crecida.store.results.targets import Target
from crecida.store.results.views import regions as views
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.regions import IndexModel, RegionGauge, fit_index_model


def run(
    connection: Connection, target: Target, inputs: IndexInputs
) -> Outcome[IndexModel | Message]:
    """The message says why there is none, and becomes part of the findings of those that asked."""
    found, _ = teachers(connection, target)
    gauges = []
    for key, place in sorted(inputs.places.items()):
        if own := found.get(f"record/{key}"):
            volumes = found.get(f"volumes/{key}")
            paired = volumes.record if volumes and volumes.undated == own.undated else None
            latitude_deg, longitude_deg, area_km2 = place
            gauges.append(
                RegionGauge(own.station, latitude_deg, longitude_deg, area_km2, own.record, paired)
            )
    try:
        model = fit_index_model(gauges, inputs.variable)
    except AnalysisError as refusal:
        return Outcome(refusal.message)
    by_area = inputs.variable != "rain"
    row = {
        "stations": len(model.stations),
        "last_year": max(gauge.record.years[-1] for gauge in gauges),
        "area_exponent": model.area_exponent if by_area else None,
        "area_exponent_deviation": model.area_exponent_deviation if by_area else None,
        "rms_log_error": model.rms_log_error,
    }
    return Outcome(model, model.notices, {views.index_models: [row]})
