"""Routes the floods of a gauge, the region or the rain through a dam and gives the verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from crecida.maxima.derived import daily_means_notice
from crecida.pipeline.outcome import Outcome, as_arguments, upstream
from crecida.pipeline.steps.copula_inputs import no_distribution
from crecida.pipeline.steps.dams.edition import under_newest_edition
from crecida.pipeline.steps.dams.floods import FloodSeries, daily_record, flood_inputs, level_record
from crecida.pipeline.steps.dams.rows import dam_rows
from crecida.pipeline.steps.dams.sources import dam_seed, of_borrowed_place, with_sources
from crecida.pipeline.steps.inputs import DamInputs
from crecida.pipeline.steps.series import SeriesResult, planned_values, pooled_rows
from crecida.pipeline.steps.series_findings import under_dam
from crecida.pipeline.steps.table import JOINT, SERIES
from crecida.records import Flag, year_list
from crecida.store import codec
from crecida.store.results.stored import Stored
from crecida.store.results.targets import Target
from crecida.store.results.views.series import pooled_quantiles
from crecida_analysis.messages import Message, Notice
from crecida_analysis.regions import RegionalEstimate
from crecida_analysis.reservoir import (
    Dam,
    DamAssessment,
    DamOptions,
    FloodInputs,
    VolumeWindow,
    assess_dam,
)


def run(connection: Connection, target: Target, inputs: DamInputs) -> Outcome[DamAssessment]:
    dam: Dam = codec.from_plain(inputs.dam)
    after = upstream(connection, target)
    known: tuple[Notice, ...] = codec.from_plain(inputs.notices)
    fitted = SERIES.among(after)
    series = {name: _flood_series(connection, stored) for name, stored in fitted.items()}
    joint = JOINT.among(after).get("joint")
    floods = flood_inputs(
        inputs,
        series,
        JOINT.read(joint.inputs) if joint else None,
        joint.payload if joint else None,
        daily_record(connection, inputs),
        level_record(connection, inputs),
    )
    passed_over = tuple(_of_idle_station(dam, inputs, after))
    floods = replace(
        with_sources(floods, dam, inputs, after, series.get("peak")),
        missing=_what_is_missing(connection, inputs, after),
        notices=(*known, *passed_over, *_of_unscaled_means(inputs, series.get("peak"))),
    )
    seed = dam_seed(dam, floods, inputs, (stored.payload for stored in fitted.values()))
    assessment = assess_dam(dam, floods, DamOptions(**as_arguments(inputs.options)), seed)
    notices = [
        *known,
        *assessment.notices,
        *_of_own_volumes(assessment.base.volume_window, floods),
        *(passed_over if assessment.floods in ("region", "rain") else ()),
        *of_borrowed_place(inputs),
        *_too_few_replicates(inputs.options["replicates"]),
    ]
    if assessment.floods == "gauge" and "peak" in fitted:
        notices += under_dam(fitted["peak"].payload["screening"], inputs.station)
    newest = under_newest_edition(dam, floods, assessment, inputs.newest_edition, seed)
    window_days = inputs.station_window_days if floods.derived_volumes else None
    rows = dam_rows(assessment, dam, inputs, window_days, newest)
    # A station's own peaks keep its id.
    is_taken = inputs.region and inputs.region.get("id_is_taken")
    if (
        assessment.floods != "gauge"
        and not is_taken
        and isinstance(floods.region, RegionalEstimate)
    ):
        rows[pooled_quantiles] = list(pooled_rows(floods.region))
    return Outcome(assessment, notices, rows)


def _flood_series(connection: Connection, stored: Stored[SeriesResult]) -> FloodSeries:
    inputs = SERIES.read(stored.inputs)
    values = planned_values(connection, stored, inputs)
    return FloodSeries(values, inputs, stored.payload["frequency"])


def _of_unscaled_means(inputs: DamInputs, peaks: FloodSeries | None) -> Iterator[Notice]:
    """The station has this finding already. It is repeated to the library, to bear on a pass."""
    values = peaks.values if peaks and inputs.peak_factor == 1 else ()
    if any(v.usable and Flag.DAILY_MEAN | Flag.DERIVED in v.flags for v in values):
        yield daily_means_notice(inputs.station, inputs.peak_factor)


def _of_idle_station(
    dam: Dam, inputs: DamInputs, after: Mapping[str, Stored[Any]]
) -> Iterator[Notice]:
    """A slip in the station's id must not pass for a dam that has no gauge."""
    if inputs.names_station and dam.floods is None and "peak" not in after and not inputs.daily:
        message = Message(
            "The station {station} has no floods, so another source judges the dam. Correct"
            " station, or remove it. A rain gauge goes in catchment.rain.",
            station=inputs.station,
        )
        yield Notice("warning", "station_has_no_floods", message, 0.9)


def _of_own_volumes(window: VolumeWindow | None, floods: FloodInputs) -> Iterator[Notice]:
    """The station's findings are about other volumes than those that judge this dam."""
    if not (window and window.days and window.volume and floods.peak and floods.volume):
        return
    found = [*window.volume.notices, *(window.joint.notices if window.joint else ())]
    peaks = floods.peak.record
    largest = peaks.years[np.argsort(-peaks.values)[: -(-len(peaks.years) // 5)]]
    lost = np.setdiff1d(floods.volume.record.years, window.volume.record.years)
    if years := np.intersect1d(lost, largest).tolist():
        gap = Message(
            "There is none for {years}, since days of the flood are missing. That peak is among the"
            " largest on record, so the design level may be too low: fill the gap, or set a shorter"
            " volume_window.",
            years=year_list(years),
        )
        found.append(Notice("warning", "volume_has_gap", gap, 0.8))
    for notice in found:
        if notice.severity != "info":
            message = Message(
                "This dam's volumes, of {days} days: {cause}",
                days=window.days,
                cause=notice.message,
            )
            yield replace(notice, message=message)


def _too_few_replicates(count: int) -> Iterator[Notice]:
    if 0 < count < 20:  # then the ends of a 90% band are the extreme replicates themselves
        message = Message(
            "A band from only {count} replicates means little. Use 200 or more, or 0 for none.",
            count=count,
        )
        yield Notice("warning", "weak_band", message)


def _what_is_missing(
    connection: Connection, inputs: DamInputs, after: Mapping[str, Stored[Any]]
) -> Message | None:
    station = inputs.station
    if not (inputs.station_key or inputs.names_station):
        return Message("The dam names no station, and none of its id has floods.")
    if "peak" not in after:
        return Message("There are no flood peaks for the station {station}.", station=station)
    for stored in SERIES.among(after).values():
        if stored.payload["frequency"] is None:
            return no_distribution(stored)
    if "volume" not in after:
        return Message("There are no flood volumes for the station {station}.", station=station)
    if after["joint"].payload is None:
        return after["joint"].notices(connection)[0].message
    return None
