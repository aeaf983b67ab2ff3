"""Routes a station's floods through a dam and gives the verdict."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from crecida.pipeline.copula_inputs import no_distribution
from crecida.pipeline.outcome import InputsNotReady, Outcome, Row, Stored, upstream
from crecida.pipeline.seeds import seed_of
from crecida.pipeline.steps.series import as_arguments
from crecida.store import codec
from crecida.store.observations import daily_flow_digest, load_daily_flow
from crecida.store.result_rows import ResultRows
from crecida.store.result_views import dams as views
from crecida.store.targets import Target
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir import (
    DailyRecord,
    Dam,
    DamAssessment,
    DamOptions,
    FloodInputs,
    ScenarioAssessment,
    assess_dam,
)


def run(connection: Connection, target: Target) -> Outcome:
    inputs = target.inputs
    dam: Dam = codec.from_plain(inputs["dam"])
    after = upstream(connection, inputs)
    known: tuple[Notice, ...] = codec.from_plain(inputs["notices"])
    floods = replace(flood_inputs(connection, inputs, after), notices=known)
    seed = seed_of(*(after[name].payload["values"] for name in ("peak", "volume") if name in after))
    assessment = assess_dam(dam, floods, DamOptions(**as_arguments(inputs["options"])), seed)
    notices = [*known, *assessment.notices, *_too_few_replicates(inputs["options"]["replicates"])]
    return Outcome(assessment, notices, _rows(assessment, dam, inputs))


def _too_few_replicates(count: int) -> Iterator[Notice]:
    if 0 < count < 20:  # then the ends of a 90% band are the extreme replicates themselves
        message = Message(
            "A band from only {count} replicates means little. Use 200 or more, or 0 for none.",
            count=count,
        )
        yield Notice("warning", "weak_band", message)


def flood_inputs(
    connection: Connection, inputs: Mapping[str, Any], after: Mapping[str, Stored]
) -> FloodInputs:
    fits = {name: after[name].payload["frequency"] for name in ("peak", "volume") if name in after}
    return FloodInputs(
        peak=fits.get("peak"),
        volume=fits.get("volume"),
        joint=after["joint"].payload if "joint" in after else None,
        daily=daily_record(connection, inputs),
        missing=_what_is_missing(connection, inputs["station"], after),
    )


def daily_record(connection: Connection, inputs: Mapping[str, Any]) -> DailyRecord | None:
    if inputs["daily"] is None:
        return None
    daily = load_daily_flow(connection, inputs["station_key"])
    if daily is None or daily_flow_digest(daily) != inputs["daily"]:
        raise InputsNotReady
    return DailyRecord(daily.first_day, daily.flow_m3s, daily.year_start_month, daily.usable_years)


def _what_is_missing(
    connection: Connection, station: str, after: Mapping[str, Stored]
) -> Message | None:
    if "peak" not in after:
        return Message("There are no flood peaks for the station {station}.", station=station)
    for name in ("peak", "volume"):
        if name in after and after[name].payload["frequency"] is None:
            return no_distribution(after[name])
    if "volume" not in after:
        return Message("There are no flood volumes for the station {station}.", station=station)
    if after["joint"].payload is None:
        return after["joint"].notices(connection)[0].message
    return None


def _rows(
    assessment: DamAssessment, dam: Dam, inputs: Mapping[str, Any]
) -> dict[ResultRows, list[Row]]:
    rows: dict[ResultRows, list[Row]] = defaultdict(list)
    about = {
        "station": inputs["station"],
        "title": inputs["title"],
        "design_return_period_yr": assessment.design_return_period_yr,
        "name_level_m": dam.name_level_m,
        "crest_level_m": dam.crest_level_m,
        "parapet_level_m": dam.parapet_level_m,
    }
    for scenario in assessment.scenarios:
        rows[views.dam_safety].append({**about, **_safety_row(scenario)})
        for table, items in (
            (views.dam_criteria, scenario.criteria),
            (views.design_floods, scenario.design_floods),
            (views.level_frequency, scenario.level_frequency),
            (views.dam_remedies, scenario.remedies),
        ):
            rows[table] += [{**table.pick(item), "scenario": scenario.id} for item in items]
        for given in scenario.given_floods:
            named = {"kind": "given", "given_flood": given.id, "verdict": given.verdict}
            routed = views.design_floods.pick(given.routed)
            rows[views.design_floods].append({**routed, **named, "scenario": scenario.id})
    rows[views.dam_sensitivity] = list(map(views.dam_sensitivity.pick, assessment.sensitivities))
    rows[views.flow_duration] = [
        {
            "season": fitted.season,
            "family": fitted.family,
            "return_period_yr": period_yr,
            "duration_d": fitted.durations_d,
            "mean_flow_m3s": flows,
        }
        for fitted in assessment.flow_duration
        for period_yr, flows in zip(fitted.return_periods_yr, fitted.mean_flow_m3s, strict=True)
    ]
    return rows


def _safety_row(scenario: ScenarioAssessment) -> Row:
    figures = ("return_period_yr", "band_low", "band_high", "freeboard_m", "life_risk")
    return {
        **views.dam_safety.pick(scenario, but=("title",)),
        **{f"{m.name}_{figure}": getattr(m, figure) for m in scenario.marks for figure in figures},
        "scenario": scenario.id,
        "reservations": ";".join(scenario.reservations) or None,
        "design_level_band_low": scenario.design_level_low_m,
        "design_level_band_high": scenario.design_level_high_m,
    }
