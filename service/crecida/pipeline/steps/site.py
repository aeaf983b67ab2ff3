"""Computes IDF curves at an ungauged point from the gauges around it."""

from sqlalchemy import Connection

from crecida.pipeline.outcome import Outcome, upstream
from crecida.pipeline.steps.idf import idf_options, idf_rows, long_form
from crecida.pipeline.steps.inputs import IdfInputs, SiteInputs
from crecida.pipeline.steps.seeds import seed_of
from crecida.pipeline.steps.table import SERIES
from crecida.store.results.targets import Target
from crecida_analysis.idf import GaugeRecord, UngaugedAnalysis, analyse_ungauged, distance_km
from crecida_analysis.messages import AnalysisError


def run(
    connection: Connection, target: Target, inputs: SiteInputs
) -> Outcome[UngaugedAnalysis | None]:
    series = SERIES.among(upstream(connection, target)).values()
    gauges = [
        GaugeRecord(
            gauge["station"],
            gauge["distance_km"] if "distance_km" in gauge else float(distance_km(*gauge["ends"])),
            *long_form(stored for stored in series if stored.subject == gauge["station"]),
            options=idf_options(IdfInputs(gauge["idf"], gauge["options"])),
        )
        for gauge in inputs.gauges
    ]
    seed = seed_of(*(gauge.depths_mm for gauge in gauges))
    try:
        site = analyse_ungauged(gauges, idf_options(inputs), seed, power=inputs.power)
    except AnalysisError as refusal:
        return Outcome(None, [refusal.notice()])
    notices = tuple(dict.fromkeys((*site.notices, *site.idf.notices)))
    return Outcome(site, notices, idf_rows(site.idf, site.trivariate))
