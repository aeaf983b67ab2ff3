"""What changed since a dam's last report, and how much of the design level's move each explains.

The move is split along one path: the new data under the old settings and the old models, then the
models chosen afresh, the network's new priors, the new estimate, the new area, the new volume
window, and last the other settings. Until its own turn the window is held at the days that it had.
The shares add up to the whole. New IDF curves come in whole, with the first cause that they have.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from crecida import __version__
from crecida.pipeline.issuing import replay
from crecida.pipeline.steps.dams.floods import daily_record
from crecida.pipeline.steps.dams.sources import idf_of
from crecida.pipeline.steps.table import DAM
from crecida.records import Flag
from crecida.reports.content import (
    Changes,
    DamContent,
    DataChange,
    ModelChange,
    NetworkChange,
    PriorSource,
    SettingChange,
    WindowChange,
)
from crecida.reports.sections.dam.estimates import weighs_copulas
from crecida.reports.sections.dam.history import as_judged, own_window
from crecida.store import codec
from crecida.store.results.reports import Previous
from crecida.store.results.stored import Stored
from crecida_analysis.regions import IndexModel
from crecida_analysis.reservoir import DamAssessment
from crecida_analysis.reservoir.runoff.inputs import BasinRain

Facts = Mapping[str, Any]

_KNOWN_FROM_HISTORY = Flag.HISTORIC | Flag.INTERVAL | Flag.LESS_THAN | Flag.GREATER_THAN
_AS_IN_FIRST_RELEASE: Facts = {
    "estimate": "single_fit",
    "weighed": [],
    "window_days": None,
    "floods": None,
    "index": None,
    "rain": None,
}


def dam_facts(content: DamContent, after: Mapping[str, Stored[Any]], settings: Facts) -> Facts:
    """What the next report is compared with. Every later release must be able to read this."""
    content, window = as_judged(content), own_window(content.assessment)
    assert content.assessment is not None
    models = {
        series.variable: [series.frequency.chosen.family, series.frequency.chosen.method]
        for series in content.series
        if series.frequency
    }
    if content.joint:
        models["copula"] = [content.joint.chosen.family, content.joint.chosen.method or "pinned"]
    record = {
        series.variable: {
            str(value.year): value.lower if value.value is None else value.value
            for value in series.values
            if value.usable
            or (value.flags & _KNOWN_FROM_HISTORY and Flag.EXCLUDED not in value.flags)
        }
        for series in content.series
    }
    return {
        "verdict": content.assessment.base.verdict,
        "design_level_m": content.assessment.base.design_level_m,
        "record": record,
        "models": models,
        "settings": settings,
        "inputs": {stored.variable or stored.step: stored.inputs for stored in after.values()},
        "estimate": content.assessment.estimate,
        "weighed": _weighed(content),
        "window_days": window and window.days,
    }


def source_facts(connection: Connection, dam: Stored[DamAssessment]) -> Facts:
    """More of the same: what the dam has from beyond its own station."""
    found, floods = replay.source_results(connection, dam.inputs), dam.payload.floods
    index = rain = None
    counts = floods == "region" or (floods == "gauge" and replay.is_scaled({"dam": dam.inputs}))
    if counts and "index" in found and isinstance(model := found["index"].payload, IndexModel):
        pooling = dam.inputs.get("region", {}).get("pooling") or {}
        prior = pooling.get("prior") if floods == "region" else None
        content = codec.digest([found["index"].payload_digest, prior])
        index = {"stations": len(model.stations), "content": content}
    if (floods == "rain" or dam.payload.maximum_rain) and (idf := idf_of(found.get("rain"))):
        pooled = idf.pooled.pooling if idf.pooled and idf.estimate == "pooled" else None
        rain = {
            "subject": found["rain"].subject,
            "content": found["rain"].payload_digest,
            "estimate": idf.estimate,
            "stations": pooled.stations if pooled else 0,
            "record": dict(_rain_record(BasinRain(found["rain"].subject, idf))),
        }
    return {"floods": floods, "index": index, "rain": rain}


def _rain_record(rain: BasinRain) -> Iterator[tuple[str, dict[str, float]]]:
    """The depths as they were measured, by duration and gauge, and by year."""
    for _, gauge, _ in rain.gauges:
        factor = gauge.fixed_interval_factor if gauge.daily_only else 1.0
        for maxima in gauge.observed:
            years, depths_mm = map(str, maxima.years), (maxima.depth_mm / factor).round(6).tolist()
            yield f"{maxima.duration_min}/{gauge.station}", dict(zip(years, depths_mm, strict=True))


def _weighed(content: DamContent) -> list[str]:
    """The parts for which no one model is adopted."""
    fits = ((each.variable, each.frequency) for each in content.series)
    parts = [variable for variable, fit in fits if fit and fit.estimate == "pooled"]
    is_by_levels = content.dam is not None and content.dam.criterion == "level_frequency"
    return parts + ["copula"] * (is_by_levels and weighs_copulas(content))


def changes_since(
    connection: Connection, previous: Previous, now: Facts, content: DamContent
) -> Changes:
    before = {**_AS_IN_FIRST_RELEASE, **previous.facts}
    weighed = {*before["weighed"], *now["weighed"]}
    old_models, new_models = (
        {part: model for part, model in facts["models"].items() if part not in weighed}
        for facts in (before, now)
    )
    settings = list(_setting_changes(before["settings"], now["settings"]))
    records = before["record"], now["record"]
    window = WindowChange(before["window_days"], now["window_days"])
    if has_new_window := window.before_days != window.after_days:
        # Volumes of another window are other quantities, and no corrected data.
        records = {**records[0], "volume": {}}, {**records[1], "volume": {}}
        settings = [each for each in settings if not each.key.endswith(".volume_window")]
    areas = [replay.area_km2(facts["inputs"]) for facts in (before, now)]
    area = SettingChange("area_km2", *(None if km2 is None else f"{km2:.12g}" for km2 in areas))
    sources = before["floods"], now["floods"]
    is_asked = any(each.key.endswith(".floods") for each in settings)
    if None not in sources and sources[0] != sources[1] and not is_asked:
        settings.append(SettingChange("floods", *sources))
    rain_cause = _rain_cause(before, now, settings)
    network = {each.variable: each for each in _network_changes(before["inputs"], now["inputs"])}
    if before["index"] and now["index"] and before["index"] != now["index"]:
        network["peak"] = _of_network("peak", before["index"], now["index"])
    if rain_cause == "network":
        network["rain"] = _of_network("rain", before["rain"], now["rain"])
    changes = Changes(
        previous.code,
        previous.created_at,
        before["verdict"],
        before["design_level_m"],
        data=(*_data_changes(*records), *_rain_changes(before, now)),
        settings=tuple(each for each in settings if not _chooses_estimate(each)),
        models=tuple(
            ModelChange(part, *(old or (None, None)), *(new or (None, None)))
            for part, old, new in _differences(old_models, new_models)
        ),
        previous_version=None if previous.version == __version__ else previous.version,
        network=tuple(network.values()),
        area=() if area.before == area.after else (area,),
        estimates=tuple(filter(_chooses_estimate, settings)),
        window=(window,) if has_new_window else (),
    )
    if before["design_level_m"] is None or now["design_level_m"] is None:
        return changes
    if before["estimate"] != now["estimate"]:
        changes = replace(changes, previous_estimate=before["estimate"])
    if replay.is_far_over_crest(before["inputs"], before["design_level_m"]):
        return replace(changes, was_over_crest=True)
    if replay.is_far_over_crest(now["inputs"], now["design_level_m"]):
        return changes
    path = _path(before, now, changes, old_models, rain_cause)
    effects: dict[str, Any] = dict.fromkeys(path, 0.0)
    stages = [(name, inputs) for name, inputs in path.items() if inputs is not None]
    daily = daily_record(connection, DAM.read(now["inputs"]["dam"])) if stages[1:] else None
    reached_m = before["design_level_m"]
    for name, inputs in stages:
        is_last = name == stages[-1][0]
        level_m = (
            now["design_level_m"]
            if is_last
            else replay.replayed_level_m(connection, inputs, content.series, daily)
        )
        if level_m is None:
            return changes
        if not is_last and replay.is_far_over_crest(inputs, level_m):
            level_m = None  # a move to it or from it has no size
        effects[name] = None if level_m is None or reached_m is None else level_m - reached_m
        reached_m = level_m
    return replace(changes, **effects)


def _path(
    before: Facts, now: Facts, changes: Changes, models: Facts, rain_cause: str | None
) -> dict[str, replay.Inputs | None]:
    """For each effect in turn, the inputs once its change is made; None if it can have none."""
    old, new = replay.with_window(before["inputs"], before["window_days"]), now["inputs"]

    def rained(inputs: replay.Inputs, cause: str) -> replay.Inputs:
        return replay.with_result(inputs, new, "rain") if cause == rain_cause else inputs

    old = rained(old, "data")
    has_data = _data_digests(before) != _data_digests(now) or rain_cause == "data"
    rechosen = has_data and bool(changes.models)
    taught = rained(replay.with_priors(old, new), "network")
    borrows = before["estimate"] == "pooled" or before["index"] or rain_cause == "network"
    estimated = rained(replay.with_estimates(taught, new), "estimate")
    is_pooled = "peak" in now["weighed"] or new["dam"].get("daily_estimate") == "pooled"
    has_area = changes.area and (is_pooled or any(map(replay.is_scaled, (old, new))))
    placed = replay.with_area(estimated, new)
    steps = {
        "data_effect_m": (has_data, replay.with_models(old, models) if rechosen else old),
        "model_effect_m": (rechosen, old),
        "network_effect_m": (changes.network and borrows, taught),
        "estimate_effect_m": (changes.estimates, estimated),
        "area_effect_m": (has_area, placed),
        "window_effect_m": (changes.window, replay.with_window(placed, now["window_days"])),
        "settings_effect_m": (changes.settings, new),
    }
    return {name: inputs if acts else None for name, (acts, inputs) in steps.items()}


def _setting_changes(before: Facts, now: Facts) -> Iterator[SettingChange]:
    """A station's area is compared as it was used, since a table may give it too."""
    for key, old, new in _differences({"edition": "1", **before}, {"edition": "1", **now}):
        if not (key.startswith("station.") and key.endswith(".area_km2")):
            yield SettingChange(key, old, new)


def _chooses_estimate(setting: SettingChange) -> bool:
    return setting.key == "edition" or setting.key.endswith(".estimate")


def _network_changes(before: replay.Inputs, now: replay.Inputs) -> Iterator[NetworkChange]:
    for variable, *priors in _differences(replay.priors(before), replay.priors(now)):
        if None not in priors:
            old, new = (PriorSource(p.get("stations", 0), p.get("region")) for p in priors)
            if old != new or priors[0].get("prior") != priors[1].get("prior"):
                yield NetworkChange(variable, old, new)


def _of_network(variable: str, before: Facts, now: Facts) -> NetworkChange:
    return NetworkChange(variable, PriorSource(before["stations"]), PriorSource(now["stations"]))


def _rain_cause(before: Facts, now: Facts, settings: Sequence[SettingChange]) -> str | None:
    """Why the same gauge or site has other curves. None leaves them to the other settings."""
    old, new = before["rain"], now["rain"]
    if not (old and new) or old["subject"] != new["subject"] or old["content"] == new["content"]:
        return None
    if any(each.key.startswith(f"site.{new['subject']}.") for each in settings):
        return None
    if old["record"] != new["record"]:
        return "data"
    if old["estimate"] != new["estimate"]:
        return "estimate"
    is_set = any(not each.key.startswith("dams/") for each in settings)
    return "network" if new["estimate"] == "pooled" and not is_set else None


def _rain_changes(before: Facts, now: Facts) -> Iterator[DataChange]:
    old, new = before["rain"], now["rain"]
    if old and new and old["subject"] == new["subject"]:
        series = {(int(key.partition("/")[0]), key) for key in (*old["record"], *new["record"])}
        for minutes, key in sorted(series):
            records = ({"rain": each["record"].get(key, {})} for each in (old, new))
            yield from (replace(c, duration_min=minutes) for c in _data_changes(*records))


def _data_digests(facts: Facts) -> dict[str, Any]:
    return {part: (each.get("data"), each.get("daily")) for part, each in facts["inputs"].items()}


def _data_changes(before: Facts, now: Facts) -> Iterator[DataChange]:
    for variable in sorted({*before, *now}):
        changed = _differences(before.get(variable, {}), now.get(variable, {}))
        for year, old, new in sorted(changed, key=lambda change: int(change[0])):
            yield DataChange(variable, None, int(year), old, new)


def _differences(before: Facts, now: Facts) -> Iterator[tuple[str, Any, Any]]:
    for key in sorted({*before, *now}):
        if before.get(key) != now.get(key):
            yield key, before.get(key), now.get(key)
