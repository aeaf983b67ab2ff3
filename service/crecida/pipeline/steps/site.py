"""Computes IDF curves at an ungauged point from the gauges around it."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from crecida.pipeline.outcome import Outcome, upstream
from crecida.pipeline.steps.idf import (
    fits_by_duration,
    gauge_estimate,
    gauge_pooling,
    idf_options,
    idf_rows,
    long_form,
)
from crecida.pipeline.steps.inputs import IdfInputs, SiteGauge, SiteInputs
from crecida.pipeline.steps.series import SeriesResult
from crecida.pipeline.steps.table import SERIES
from crecida.store.results.stored import Stored
from crecida.store.results.targets import Target
from crecida_analysis.idf import GaugeRecord, UngaugedAnalysis, analyse_ungauged, distance_km
from crecida_analysis.messages import AnalysisError
from crecida_analysis.numerics.sampling import seed_of


def run(
    connection: Connection, target: Target, inputs: SiteInputs
) -> Outcome[UngaugedAnalysis | None]:
    series = SERIES.among(upstream(connection, target)).values()
    gauges = [
        _gauge(gauge, [stored for stored in series if stored.subject == gauge["station"]])
        for gauge in inputs.gauges
    ]
    seed = seed_of(*(gauge.depths_mm for gauge in gauges))
    try:
        site = analyse_ungauged(gauges, idf_options(inputs), seed, power=inputs.power)
    except AnalysisError as refusal:
        return Outcome(None, [refusal.notice()])
    notices = tuple(dict.fromkeys((*site.notices, *site.idf.notices)))
    return Outcome(site, notices, idf_rows(site.idf, site.trivariate))


def _gauge(gauge: SiteGauge, series: Sequence[Stored[SeriesResult]]) -> GaugeRecord:
    estimate = gauge_estimate(series)
    return GaugeRecord(
        gauge["station"],
        gauge["distance_km"] if "distance_km" in gauge else float(distance_km(*gauge["ends"])),
        *long_form(series),
        options=replace(idf_options(IdfInputs(gauge["idf"], gauge["options"])), estimate=estimate),
        # Under the single fit, a site makes its own choice of distribution for each duration.
        frequency=fits_by_duration(series) if estimate == "pooled" else None,
        pooling=gauge_pooling(series),
    )
