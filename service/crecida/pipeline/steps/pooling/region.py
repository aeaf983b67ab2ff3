"""Hosking and Wallis's measures of one region, or of the whole network, beside its prior."""

from collections import Counter
from contextlib import suppress
from typing import Any, TypedDict

from sqlalchemy import Connection

from crecida.pipeline.outcome import Outcome, Row
from crecida.pipeline.steps.inputs import RegionInputs
from crecida.pipeline.steps.pooling import pooling_of
from crecida.pipeline.steps.pooling.evidence import teachers
from crecida.records import Finding
from crecida.store.results.targets import Target
from crecida.store.results.views import regions as views
from crecida_analysis.marginals import LEAST_STATIONS, POOLED_FAMILIES, Pooling
from crecida_analysis.marginals.records.historic_floods import mark_remembered
from crecida_analysis.messages import AnalysisError
from crecida_analysis.regions import RegionAnalysis, analyse_region, station_ratios


class RegionResult(TypedDict):
    stations: int
    analysis: RegionAnalysis | None  # None with too few
    discordant: tuple[str, ...]  # of the stations that are judged here


def run(connection: Connection, target: Target, inputs: RegionInputs) -> Outcome[RegionResult]:
    found, results = teachers(connection, target)
    ratios, last_years = {}, []
    for key, teacher in found.items():
        record, _ = mark_remembered(teacher.record)
        with suppress(AnalysisError):  # a record of bounds alone has no L-moments
            ratios[key] = station_ratios(teacher.station, record.values)
            last_years.append(int(record.years[-1]))
    row: dict[str, Any] = {"stations": len(ratios), "last_year": max(last_years, default=None)}
    if prior := results.get("prior"):
        row |= _prior_cells(pooling_of(prior.payload, target.variable or ""))
    if len(ratios) < LEAST_STATIONS:
        result = RegionResult(stations=len(ratios), analysis=None, discordant=())
        return Outcome(result, rows={views.regions: [row]})

    region = analyse_region(list(ratios.values()))
    sizes = Counter(inputs.regions[key] for key in ratios if key in inputs.regions)
    judged = {
        own.station
        for key, own in ratios.items()
        if sizes[inputs.regions.get(key, "")] < LEAST_STATIONS
    }
    findings = [
        Finding(name, notice) for name, notice in region.station_notices() if name in judged
    ]
    discordant = tuple(finding.subject for finding in findings)
    flagged = set(discordant)
    distances = region.discordancy or [None] * len(ratios)
    stations = [
        views.region_stations.row(own, discordancy=distance, discordant=own.station in flagged)
        for own, distance in zip(region.stations, distances, strict=True)
        if own.station in judged
    ]
    return Outcome(
        RegionResult(stations=len(ratios), analysis=region, discordant=discordant),
        rows={views.regions: [{**row, **_measure_cells(region)}], views.region_stations: stations},
        findings=findings,
    )


def _measure_cells(region: RegionAnalysis) -> Row:
    names = ("heterogeneity", "l_cv", "l_skewness", "l_kurtosis")
    return {name: getattr(region, name) for name in names} | {
        "family": region.best.family,
        "z_by_family": {fit.family: fit.z for fit in region.fits},
    }


def _prior_cells(pooling: Pooling) -> Row:
    source = "region" if pooling.region else "network" if pooling.stations else "default"
    weights = pooling.prior.family_weights
    shares = {f: w / sum(weights) for f, w in zip(POOLED_FAMILIES, weights, strict=True)}
    return {**vars(pooling.prior), "prior_source": source, "family_weights": shares}
