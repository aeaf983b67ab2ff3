"""A dam's design level from today's data, under inputs that lie between two reports' own."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from sqlalchemy import Connection

from crecida.pipeline.steps.dams.floods import FloodSeries, flood_inputs
from crecida.pipeline.steps.dams.sources import dam_seed, with_sources
from crecida.pipeline.steps.joint import analyse_flood
from crecida.pipeline.steps.series import analyse_series
from crecida.pipeline.steps.table import DAM, JOINT, SERIES
from crecida.reports.content import Series
from crecida.store import codec
from crecida.store.results.stored import Stored, load_results
from crecida_analysis.messages import CrecidaError
from crecida_analysis.reservoir import DailyRecord, Dam, design_level_m

# The stored inputs of `peak`, `volume`, `joint` and `dam`. One at its default is absent.
Inputs: TypeAlias = Mapping[str, Mapping[str, Any]]

# By part: the variable that it pools, and its keys for the pooling and for the estimate.
_POOLED = {
    "peak": ("peak", "pooling", "estimate"),
    "volume": ("volume", "pooling", "estimate"),
    "dam": ("mean_flow", "daily_pooling", "daily_estimate"),
}
_ENVELOPE = ("area_km2", "envelope_k")
_OF_SOURCES = ("index", "rain")


def priors(inputs: Inputs) -> dict[str, dict[str, Any]]:
    """By variable, what it borrows from the network. Release 1.0.0 borrowed nothing."""
    return {
        variable: {name: value for name, value in pooling.items() if name not in _ENVELOPE}
        for part, (variable, key, _) in _POOLED.items()
        if (pooling := inputs.get(part, {}).get(key)) is not None
    }


def area_km2(inputs: Inputs) -> float | None:
    """The station's, which its peaks or its daily flows carry."""
    poolings = (inputs.get(part, {}).get(key) for part, (_, key, _) in _POOLED.items())
    return next(filter(None, (_envelope(each).get("area_km2") for each in poolings)), None)


def is_scaled(inputs: Inputs) -> bool:
    of_dam = inputs["dam"]
    return of_dam.get("station_area_km2") not in (None, of_dam["dam"].get("area_km2"))


def _envelope(pooling: Mapping[str, Any] | None) -> dict[str, Any]:
    return {name: value for name, value in (pooling or {}).items() if name in _ENVELOPE}


def with_models(inputs: Inputs, models: Mapping[str, Sequence[str]]) -> Inputs:
    """`models` gives the family and the method to pin for `peak`, `volume` and `copula`."""
    changed = dict(inputs)
    for name, (family, method) in models.items():
        part = "joint" if name == "copula" else name
        if part in inputs and method != "pinned":
            pin = {"family": family, "method": method, "families": None}
            changed[part] = {**inputs[part], "options": {**inputs[part].get("options", {}), **pin}}
    return changed


def with_priors(inputs: Inputs, of: Inputs) -> Inputs:
    changed, learned = dict(inputs), priors(of)
    for part, (variable, key, _) in _POOLED.items():
        if part in inputs and variable in learned:
            pooling = learned[variable] | _envelope(inputs[part].get(key))
            changed[part] = {**inputs[part], key: pooling}
            if part != "dam":
                changed[part] = {**changed[part], "variable": variable}
    old, new = inputs["dam"].get("region"), of["dam"].get("region")
    if old and new and new.get("pooling"):
        pooling = {**new["pooling"], **_envelope(old.get("pooling"))}
        changed["dam"] = {**changed["dam"], "region": {**old, "pooling": pooling}}
    return with_result(changed, of, "index")


def with_result(inputs: Inputs, of: Inputs, name: str) -> Inputs:
    """The dam rests on the index model, or on the curves, that it has in `of`."""
    if (mark := of["dam"].get("after", {}).get(name)) is None:
        return inputs
    after = {**inputs["dam"].get("after", {}), name: mark}
    return {**inputs, "dam": {**inputs["dam"], "after": after}}


def with_estimates(inputs: Inputs, of: Inputs) -> Inputs:
    changed = dict(inputs)
    for part, (_, _, key) in _POOLED.items():
        if part in inputs and part in of:
            changed[part] = {**inputs[part], key: of[part].get(key, "single_fit")}
    return changed


def with_area(inputs: Inputs, of: Inputs) -> Inputs:
    """The envelope's index is a setting, so it stays if there was one."""
    if inputs["dam"]["dam"].get("area_km2"):
        scaled = {**inputs["dam"], "station_area_km2": area_km2(of)}
        inputs = {**inputs, "dam": scaled}
    for part in ("peak", "dam"):
        key = _POOLED[part][1]
        if (pooling := inputs.get(part, {}).get(key)) is not None:
            new = _envelope(of.get(part, {}).get(key))
            pooling = {**new, **pooling, "area_km2": new.get("area_km2")}
            inputs = {**inputs, part: {**inputs[part], key: pooling}}
    return inputs


def with_window(inputs: Inputs, days: int | None) -> Inputs:
    """With volumes of so many `days`, or with the station's."""
    dam = {**inputs["dam"]["dam"], "volume_window": days or "station"}
    return {**inputs, "dam": {**inputs["dam"], "dam": dam}}


def is_far_over_crest(inputs: Inputs, level_m: float) -> bool:
    dam: Dam = codec.from_plain(inputs["dam"]["dam"])
    return dam.is_far_over_crest(level_m)


def replayed_level_m(
    connection: Connection, inputs: Inputs, all_series: Sequence[Series], daily: DailyRecord | None
) -> float | None:
    """None where that cannot be computed; the report then prints the move as unexplained."""

    def without_band(part: str) -> Mapping[str, Any]:
        return {**inputs[part], "options": {**inputs[part]["options"], "replicates": 0}}

    try:
        of_dam = DAM.read(inputs["dam"])
        dam, fits, series = codec.from_plain(of_dam.dam), {}, {}
        for each in (each for each in all_series if each.variable in inputs):
            how = SERIES.read(without_band(each.variable))
            fits[each.variable] = fit = analyse_series(each.values, how)
            series[each.variable] = FloodSeries(each.values, how, fit.payload["frequency"])
        joint_inputs = joint = None
        if "joint" in inputs and len(fits) == 2:
            joint_inputs = JOINT.read(without_band("joint"))
            joint = analyse_flood(fits, "", joint_inputs).payload
        floods = flood_inputs(of_dam, series, joint_inputs, joint, daily)
        others = source_results(connection, inputs["dam"])
        floods = with_sources(floods, dam, of_dam, others, series.get("peak"))
    except (CrecidaError, ImportError, LookupError, AttributeError, TypeError):
        return None  # inputs kept by another release, which this one cannot replay
    return design_level_m(
        dam, floods, dam_seed(dam, floods, of_dam, (fit.payload for fit in fits.values()))
    )


def source_results(connection: Connection, of_dam: Mapping[str, Any]) -> dict[str, Stored[Any]]:
    """The index model and the IDF curves that a dam's inputs name. A report keeps them stored."""
    marks = {name: mark for name, mark in of_dam.get("after", {}).items() if name in _OF_SOURCES}
    found = load_results(connection, list(marks.values())) if marks else {}
    return {name: found[mark] for name, mark in marks.items()}
