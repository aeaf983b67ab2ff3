"""What changed since a dam's last report, and how much of the design level's move each explains.

The move is split along one path: the new data under the old settings and the old models, then the
models chosen afresh, then the new settings. The three shares add up to the whole.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from sqlalchemy import Connection

from crecida import __version__
from crecida.pipeline.steps.dam import daily_record
from crecida.pipeline.steps.joint import analyse_flood
from crecida.pipeline.steps.series import analyse_series
from crecida.pipeline.steps.table import DAM, JOINT, SERIES
from crecida.records import Flag
from crecida.reports.content import Changes, DamContent, DataChange, ModelChange, SettingChange
from crecida.store import codec
from crecida.store.results.reports import Previous
from crecida.store.results.stored import Stored
from crecida_analysis.messages import CrecidaError
from crecida_analysis.reservoir import DailyRecord, FloodInputs, design_level_m

Facts = Mapping[str, Any]

_KNOWN_FROM_HISTORY = Flag.HISTORIC | Flag.INTERVAL | Flag.LESS_THAN | Flag.GREATER_THAN


def dam_facts(content: DamContent, after: Mapping[str, Stored[Any]], settings: Facts) -> Facts:
    """What the next report is compared with. Every later release must be able to read this."""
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
    }


def changes_since(
    connection: Connection, previous: Previous, now: Facts, content: DamContent
) -> Changes:
    before = previous.facts
    changes = Changes(
        previous.code,
        previous.created_at,
        before["verdict"],
        before["design_level_m"],
        data=tuple(_data_changes(before["record"], now["record"])),
        settings=tuple(
            SettingChange(*d) for d in _differences(before["settings"], now["settings"])
        ),
        models=tuple(
            ModelChange(part, *(old or (None, None)), *(new or (None, None)))
            for part, old, new in _differences(before["models"], now["models"])
        ),
        previous_version=None if previous.version == __version__ else previous.version,
    )
    start, end = before["design_level_m"], now["design_level_m"]
    if start is None or end is None:
        return changes
    refitted, rechosen = start, start
    if _data_digests(before) != _data_digests(now):
        daily = daily_record(connection, DAM.read(now["inputs"]["dam"]))
        replay = partial(_replayed_level_m, before, content, daily)
        rechosen = replay(keep_models=False) if changes.settings else end
        refitted = replay(keep_models=True) if changes.models else rechosen
    if refitted is None or rechosen is None:
        return changes
    return replace(
        changes,
        data_effect_m=refitted - start,
        model_effect_m=rechosen - refitted,
        settings_effect_m=end - rechosen if changes.settings else 0.0,
    )


def _replayed_level_m(
    before: Facts, content: DamContent, daily: DailyRecord | None, keep_models: bool
) -> float | None:
    """Today's data under the last report's settings and dam.

    None where that cannot be computed; the report then prints the move as unexplained.
    """
    old = before["inputs"]

    def inputs(part: str) -> Facts:
        options = {**old[part]["options"], "replicates": 0}
        model = before["models"].get("copula" if part == "joint" else part)
        if keep_models and model and model[1] != "pinned":
            options |= {"family": model[0], "method": model[1], "families": None}
        return {**old[part], "options": options}

    try:
        dam = codec.from_plain(DAM.read(old["dam"]).dam)
        fits = {
            series.variable: analyse_series(series.values, SERIES.read(inputs(series.variable)))
            for series in content.series
            if series.variable in old
        }
        joint = None
        if "joint" in old and len(fits) == 2:
            joint = analyse_flood(fits, "", JOINT.read(inputs("joint"))).payload
    except (CrecidaError, ImportError, LookupError, AttributeError, TypeError):
        return None  # inputs kept by another release, which this one cannot replay
    margins = {variable: fit.payload["frequency"] for variable, fit in fits.items()}
    floods = FloodInputs(margins.get("peak"), margins.get("volume"), joint, daily)
    return design_level_m(dam, floods)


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
