"""Gathers what a dam, station, gauge or pair report shows."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from crecida.pipeline.steps.idf import with_every_band
from crecida.pipeline.steps.series import SeriesResult, planned_values
from crecida.pipeline.steps.table import DAM, JOINT, REPORT, SERIES
from crecida.records import StationInfo
from crecida.reports.content import (
    DamContent,
    GaugeContent,
    Issue,
    PairContent,
    PairPart,
    Series,
    StationContent,
    SubjectContent,
)
from crecida.reports.naming import is_scaled, is_ungauged
from crecida.reports.sections.dam.history import own_window
from crecida.store import codec
from crecida.store.findings import about_series, scoped_findings
from crecida.store.results.stored import Stored
from crecida.store.results.targets import Target
from crecida_analysis.marginals.pooled.in_force import with_alternative_band
from crecida_analysis.messages import Message, Notice
from crecida_analysis.numerics.sampling import seed_of

_ORDER = ("peak", "volume", "mean_flow", "level", "rain")


def gather(
    connection: Connection, target: Target, after: Mapping[str, Stored[Any]], issue: Issue
) -> SubjectContent:
    inputs = REPORT.read(target.inputs)
    stations = tuple(StationInfo(*station[1:]) for station in inputs.stations)
    after, on_bands = _with_bands(after)
    fitted = sorted(
        SERIES.among(after).values(),
        key=lambda stored: (_ORDER.index(stored.variable or ""), stored.duration_min or 0),
    )
    series = tuple(_series(connection, stored) for stored in fitted)
    common: dict[str, Any] = {
        "findings": _notices(connection, target.subject, inputs.kind, stations, after, on_bands),
        "pins": tuple(inputs.pins),
        "stale": inputs.stale,
    }
    payloads = {name: stored.payload for name, stored in after.items()}
    match inputs.kind:
        case "dam":
            dam = DAM.read(after["dam"].inputs)
            named = dam.names_station and dam.station != target.subject
            return DamContent(
                issue,
                target.subject,
                dam.title,
                stations[0] if stations else StationInfo(dam.station) if named else None,
                codec.from_plain(dam.dam),
                payloads["dam"],
                series,
                payloads.get("joint"),
                **common,
            )
        case "station":
            return StationContent(issue, stations[0], series, payloads.get("joint"), **common)
        case "gauge" if "site" in after:
            curves = payloads["site"] and payloads["site"].idf
            return GaugeContent(issue, StationInfo(target.subject), (), curves, **common)
        case "gauge":
            idf = with_every_band(connection, after["idf"])
            return GaugeContent(issue, stations[0], series, idf, **common)
    joined = (stored for stored in after.values() if stored.step != SERIES.name)
    parts = (_part(stored, stations, series) for stored in joined)
    ordered = tuple(sorted(parts, key=lambda part: part.duration_min or 0))
    return PairContent(issue, target.subject, stations, ordered, **common)


def _with_bands(
    results: Mapping[str, Stored[Any]],
) -> tuple[dict[str, Stored[Any]], dict[int, tuple[Notice, ...]]]:
    """With the single fits' bands that the cycle put off; and their notices, by the result's id."""
    banded, notices = dict(results), {}
    for name, stored in SERIES.among(results).items():
        if frequency := stored.payload["frequency"]:
            seed = seed_of(frequency.record.values)
            frequency, notices[stored.id] = with_alternative_band(frequency, seed)
            banded[name] = replace(stored, payload={**stored.payload, "frequency": frequency})
    return banded, notices


def _series(connection: Connection, stored: Stored[SeriesResult]) -> Series:
    inputs = SERIES.read(stored.inputs)
    values = planned_values(connection, stored, inputs)
    return Series(
        stored.variable or "",
        stored.duration_min,
        values,
        exclusion_reasons={value.year: value.reason for value in values if value.reason},
        sources=tuple(sorted({value.origin for value in values if value.origin})),
        frequency=stored.payload["frequency"],
        screening=stored.payload["screening"],
        trend=stored.payload["trend"],
        station=stored.subject,
        regional=stored.payload.get("regional"),
        confidence=inputs.options["confidence"],
    )


def _part(
    joined: Stored[Any], stations: Iterable[StationInfo], series: Iterable[Series]
) -> PairPart:
    by_station = {each.station: each for each in series if each.duration_min == joined.duration_min}
    own = tuple(by_station[station.station] for station in stations)
    return PairPart(joined.duration_min, own, **{joined.step: joined.payload})


def _notices(
    connection: Connection,
    subject: str,
    kind: str,
    stations: Iterable[StationInfo],
    after: Mapping[str, Stored[Any]],
    on_bands: Mapping[int, tuple[Notice, ...]],
) -> tuple[Notice, ...]:
    subjects = {subject, *(station.station for station in stations)}
    notices = [finding.notice for finding in scoped_findings(connection, subjects)]
    results = list(after.values())
    assessment = after["dam"].payload if "dam" in after else None
    if is_ungauged(assessment):  # a station's fits are not shown
        results = [r for r in results if r.step != JOINT.name]
    elif own_window(assessment) and not is_scaled(assessment):
        # The station's volumes and their copula judge nothing here. The dam has its own findings.
        results = [r for r in results if r.variable != "volume" and r.step != JOINT.name]
        notices = [notice for notice in notices if notice.code != "volume_from_daily_flows"]
    for stored in results:
        for notice in (*stored.notices(connection), *on_bands.get(stored.id, ())):
            placed = about_series(notice, stored.variable, stored.duration_min)
            if kind == "pair" and stored.step == SERIES.name:
                named = Message("{place}: {cause}", place=stored.subject, cause=placed.message)
                placed = replace(placed, message=named)
            notices.append(placed)
    return tuple(dict.fromkeys(notices))
