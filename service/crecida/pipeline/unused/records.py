"""Settings of the sources, the series and the alerts that act on nothing."""

import os
from collections.abc import Iterable, Iterator

from sqlalchemy import Connection

from crecida.maxima.idle import declared_series, idle_series
from crecida.pipeline.configuration import FILE_NAME
from crecida.pipeline.plan import Plan
from crecida.readers.unused import declared_options, idle_options, without_values
from crecida.settings.idle import declared, idle_notices, key_of
from crecida.settings.names import fold
from crecida.settings.sections.operations import URLS_VARIABLE
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.sections.sources import RemoteSource, Source, UsgsSource
from crecida.store.findings import Finding
from crecida.store.observations.files import SourceFile, load_files
from crecida.store.observations.heeded import load_heeded, stations_without_values
from crecida_analysis.messages import Message, Notice

_APPLIES = {
    "max_withdrawn_share": Message("with withdraw_absent = true"),
    "max_retry_wait_s": Message("with retries above 0"),
    "events": Message("with an address in alerts.urls or CRECIDA_ALERT_URLS"),
}
_OF_OTHER_SOURCES = dict.fromkeys(ReadOptions.model_fields, Message("to other kinds of source"))


def idle_record_settings(connection: Connection, plan: Plan) -> Iterator[Finding]:
    settings = plan.settings
    for notice in without_values(stations_without_values(connection)):
        yield Finding("stations", notice)
    for source in settings.source:
        yield from (Finding(source.source_id, notice) for notice in _of_pulling(source))
    if not (settings.alerts.urls or os.environ.get(URLS_VARIABLE, "").strip()):
        for notice in idle_notices(declared(settings.alerts, _APPLIES), _APPLIES, "alerts"):
            yield Finding(FILE_NAME, notice)
    sources = [each for each in settings.source if each.kind != "usgs" and declared_options(each)]
    has_series_keys = declared_series(settings.series) or any(
        map(declared_series, settings.station.values())
    )
    if not (sources or has_series_keys):
        return
    files = load_files(connection)
    by_file = load_heeded(connection, "file") if sources else {}
    for source in sources:
        notices = idle_in_files(source, files.get(source.source_id, {}).values(), by_file)
        yield from (Finding(source.source_id, notice) for notice in notices)
    if has_series_keys:
        yield from _of_series(connection, plan, (f for own in files.values() for f in own.values()))


def idle_in_files(
    options: ReadOptions, files: Iterable[SourceFile], by_file: dict[str, list[str]]
) -> list[Notice]:
    """An option may be meant for one file among many, and for one that does not load yet."""
    held = [file for file in files if file.status != "withdrawn"]
    if not held or any(f.status == "failed" or str(f.id) not in by_file for f in held):
        return []
    return idle_options(options, {name for file in held for name in by_file[str(file.id)]})


def _of_pulling(source: Source) -> list[Notice]:
    if not isinstance(source, RemoteSource):
        return []
    is_idle = {
        "max_withdrawn_share": not source.withdraw_absent,
        "max_retry_wait_s": not source.retries,
    }
    idle = [key for key in declared(source, _APPLIES) if is_idle[key]]
    fixed = declared_options(source) if isinstance(source, UsgsSource) else []
    return idle_notices(idle, _APPLIES) + idle_notices(fixed, _OF_OTHER_SOURCES)


def _of_series(
    connection: Connection, plan: Plan, files: Iterable[SourceFile]
) -> Iterator[Finding]:
    """A key of [series] is in use if it acts at one station that does not override it."""
    settings, stored = plan.settings, load_heeded(connection, "station")
    dated = {fold(station) for file in files for station in file.year_starts or ()}
    in_network: set[str] = set()
    for key in plan.stations.keys() & stored.keys():
        own, name = settings.for_station(key), plan.stations[key].station
        heeded = {*stored[key], *(["year_start_month"] if key in dated else [])}
        in_network.update(each for each in heeded if getattr(own, key_of(each)) is None)
        if own.model_fields_set:
            yield from (Finding(name, n) for n in idle_series(own, heeded, f"station.{name}"))
    if plan.stations and plan.stations.keys() <= stored.keys():
        for notice in idle_series(settings.series, in_network, "series"):
            yield Finding(FILE_NAME, notice)
