"""Recomputes the maxima of each station whose record or settings changed, or whose year ended."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from datetime import date
from itertools import islice
from typing import TYPE_CHECKING

from sqlalchemy import Engine

from crecida import __version__
from crecida.pipeline.ingest.processes import Processes
from crecida.settings.model import Settings
from crecida.settings.names import fold
from crecida.settings.sections.series import StationSeriesSettings
from crecida.store.bulk import prefer_indexes
from crecida.store.codec import digest
from crecida.store.findings import replace_many
from crecida.store.locks import confirm_locks
from crecida.store.observations.due import (
    outdate_stations,
    outdated_stations,
    record_sizes,
    unknown_stations,
    with_other_recipe,
)
from crecida.store.observations.tables import DESCRIPTION, STATION_SCOPE
from crecida.store.results.documents import delete_document, load_document, save_document

if TYPE_CHECKING:
    from crecida.pipeline.ingest.reduction import Reduced, Reducer

_BATCH_STATIONS = 100
_OWN_KEYS = {*StationSeriesSettings.model_fields, *DESCRIPTION}
_STATION_S, _ANNUAL_VALUE_S, _SERIES_VALUE_S = 5e-4, 3e-5, 5e-7
# A digest of the recipes. While it stands, every station that is not outdated was computed by them.
_RECIPES_IN_FORCE = "station recipes"


def refresh_stations(
    engine: Engine, settings: Settings, today: date, processes: Processes
) -> list[str]:
    """Returns the keys of the stations whose values changed."""
    network, recipes = _recipes(settings)
    all_recipes = digest([network, recipes])
    sums = {
        key: [fold(gauge) for gauge in own.sum_of]
        for key, own in settings.stations_by_key.items()
        if own.sum_of
    }
    with engine.begin() as connection:
        due = outdated_stations(connection, today) | unknown_stations(connection, sums)
        if has_new_recipes := load_document(connection, _RECIPES_IN_FORCE) != all_recipes:
            delete_document(connection, _RECIPES_IN_FORCE)
            due |= with_other_recipe(connection, network, recipes)
        while reached := {key for key in sums.keys() - due if due.intersection(sums[key])}:
            due |= reached
        # Marked first, so that a sum is still known to be behind its gauges after a crash.
        virtual = due & sums.keys()
        ids = {fold(name): name.strip() for name in settings.station if fold(name) in virtual}
        outdate_stations(connection, ids)
    changed = []
    if due:
        from crecida.pipeline.ingest.reduction import Reducer  # slow to import, and seldom needed

        reducer = Reducer(engine, settings, network, recipes, today)
        changed += _refresh_gauges(reducer, sorted(due - virtual), processes)
        for keys, circular in _in_order({key: sums[key] for key in virtual}):
            changed += _save(engine, reducer(keys, circular=circular))
    if has_new_recipes:
        with engine.begin() as connection:
            if with_other_recipe(connection, network, recipes) <= outdated_stations(
                connection, date.min
            ):
                save_document(connection, _RECIPES_IN_FORCE, all_recipes)
    return sorted(changed)


def _refresh_gauges(reducer: "Reducer", keys: list[str], processes: Processes) -> list[str]:
    with reducer.engine.connect() as connection:
        sizes = record_sizes(connection, keys)

    def cost_s(key: str) -> float:
        annual, series = sizes.get(key, (0, 0))
        return _STATION_S + annual * _ANNUAL_VALUE_S + series * _SERIES_VALUE_S

    with closing(processes.map(reducer, keys, cost_s, reducer.lost)) as reduced:
        return _save(reducer.engine, reduced)


def _save(engine: Engine, reduced: Iterable["Reduced"]) -> list[str]:
    from crecida.store.observations.stations import save_stations

    changed, waiting = [], iter(reduced)
    while batch := list(islice(waiting, _BATCH_STATIONS)):
        confirm_locks()
        with engine.begin() as connection:
            prefer_indexes(connection)
            save_stations(connection, [each.rows for each in batch if each.rows])
            replace_many(connection, {STATION_SCOPE + each.key: each.findings for each in batch})
        changed += [each.key for each in batch if each.rows and each.rows.is_changed]
    return changed


def _recipes(settings: Settings) -> tuple[str, dict[str, str]]:
    """Digests of all that a station's maxima depend on beside its record."""
    order = [source.source_id for source in settings.source]
    network = digest([__version__, settings.series.model_dump(mode="json"), order])
    return network, {
        fold(name): digest([network, name, own.model_dump_json(include=_OWN_KEYS)])
        for name, own in settings.station.items()
    }


def _in_order(sums: Mapping[str, list[str]]) -> Iterator[tuple[list[str], bool]]:
    """Each sum after all that it adds up; last, those that go round in a circle."""
    waiting = set(sums)
    while ready := sorted(key for key in waiting if waiting.isdisjoint(sums[key])):
        yield ready, False
        waiting -= set(ready)
    if waiting:
        yield sorted(waiting), True
