"""What a subject's report would show, from the results as they stand. Nothing is written."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection

from crecida.pipeline.issuing.contents import gather
from crecida.pipeline.plan.reports import KINDS
from crecida.pipeline.steps.inputs import ReportInputs, ReportKind
from crecida.pipeline.steps.table import DAM, GROUP, IDF, JOINT, REPORT, SERIES, SITE
from crecida.reports.content import Issue, PairContent, Series, SubjectContent
from crecida.settings.names import fold
from crecida.store.observations.current import list_stations, load_series, values_digest
from crecida.store.results.stored import Stored, list_current, load_results
from crecida.store.results.targets import Target
from crecida_analysis.messages import InputError, Message

_FLOODS = ("peak", "volume")


class _Results:
    """The current results, and whether any that were taken is stale."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        steps = (DAM, SERIES, JOINT, GROUP, IDF, SITE)
        self.listed = list_current(connection, [step.name for step in steps])
        self._stale: set[int] = set()

    def of(self, subject: str, *steps: str) -> list[Stored[Any]]:
        rows = [r for r in self.listed if r.step in steps and fold(r.subject) == fold(subject)]
        found = load_results(self._connection, [row.fingerprint for row in rows])
        self._stale |= {found[row.fingerprint].id for row in rows if row.stale}
        results = sorted(found.values(), key=lambda each: (each.variable or "", each.id))
        return [self._with_todays_values(each) for each in results]

    def is_stale(self, stored: Stored[Any]) -> bool:
        return stored.id in self._stale

    def _with_todays_values(self, stored: Stored[Any]) -> Stored[Any]:
        """Values that came after a fit are shown in its record, and make it stale."""
        if stored.step != SERIES.name:
            return stored
        inputs = SERIES.read(stored.inputs)
        series = inputs.station, stored.variable or "", stored.duration_min
        digest = values_digest(load_series(self._connection, *series))
        if digest != inputs.data:
            self._stale.add(stored.id)
        return replace(stored, inputs={**stored.inputs, "data": digest})

    def series(self, station: str) -> dict[str, Stored[Any]]:
        found = self.of(station, SERIES.name)
        return {f"{station}/{each.variable}/{each.duration_min}": each for each in found}

    def of_station(self, station: str, variables: tuple[str, ...]) -> dict[str, Stored[Any]]:
        after = {k: each for k, each in self.series(station).items() if each.variable in variables}
        if "rain" in variables:
            return after and after | _by_step(self.of(station, IDF.name))
        joined = self.of(station, JOINT.name)
        return after | _by_step(each for each in joined if JOINT.read(each.inputs).same_flood)

    def shown(self, subject: str, kind: ReportKind) -> tuple[list[str], dict[str, Stored[Any]]]:
        """The keys of its stations, and its results by the names that a report gives them."""
        key = fold(subject)
        if kind == "station":
            return [key], self.of_station(key, (*_FLOODS, "mean_flow", "level"))
        if kind == "gauge":
            if after := self.of_station(key, ("rain",)):
                return [key], after
            return [], _by_step(self.of(key, SITE.name))
        if kind == "dam":
            for dam in self.of(key, DAM.name):
                if station := DAM.read(dam.inputs).station_key:
                    return [station], {DAM.name: dam, **self.of_station(station, _FLOODS)}
                return [], {DAM.name: dam}
            return [], {}
        joined = self.of(key, JOINT.name, GROUP.name)
        parts = [part for part in joined if not JOINT.read(part.inputs).same_flood]
        stations = list(JOINT.read(parts[0].inputs).stations) if parts else []
        wanted = {(part.variable, part.duration_min) for part in parts}
        after = {f"joint/{part.duration_min}": part for part in parts}
        for station in stations:
            own = self.series(station).items()
            after |= {k: each for k, each in own if (each.variable, each.duration_min) in wanted}
        return stations, after


def _by_step(results: Iterable[Stored[Any]]) -> dict[str, Stored[Any]]:
    return {each.step: each for each in results}


def stored_content(connection: Connection, subject: str, kind: ReportKind | None) -> SubjectContent:
    """As in a report, a dam comes before a station of the same id."""
    results = _Results(connection)
    for each in [kind] if kind else KINDS:
        keys, after = results.shown(subject, each)
        if after:
            return _gathered(connection, results, each, keys, after)
    raise _unknown(connection, results, subject, kind)


def _gathered(
    connection: Connection,
    results: _Results,
    kind: ReportKind,
    keys: list[str],
    after: Mapping[str, Stored[Any]],
) -> SubjectContent:
    subject = next(iter(after.values())).subject
    known = {station.key: station for station in list_stations(connection)}
    if not known.keys() >= set(keys) or not _is_whole(kind, keys, after):
        raise _not_computed(subject)
    stations = [
        [s.key, s.station, s.name, s.latitude_deg, s.longitude_deg, s.basin]
        for s in (known[key] for key in keys)
    ]
    stale = any(map(results.is_stale, after.values()))
    inputs = REPORT.plain(ReportInputs(kind, stations, [], "", "none", stale))
    target = Target(REPORT.name, f"{kind}/{fold(subject)}", subject, inputs)
    return gather(connection, target, after, Issue("", datetime.now(UTC)))


def _is_whole(kind: ReportKind, keys: list[str], after: Mapping[str, Stored[Any]]) -> bool:
    """A cycle that is under way may not have come to all of them."""
    series = len(SERIES.among(after))
    if kind == "pair":
        return series == len(keys) * (len(after) - series)
    return kind != "gauge" or len(after) > series


def _not_computed(subject: str) -> InputError:
    message = Message(
        '"{id}" has no result yet. `crecida run` computes it, or says why it cannot.', id=subject
    )
    return InputError("no_result", message)


def _unknown(
    connection: Connection, results: _Results, subject: str, kind: ReportKind | None
) -> InputError:
    subjects = sorted({row.subject for row in results.listed})
    if kind and fold(subject) in map(fold, subjects):
        message = Message(
            '"{id}" has no result of the kind "{kind}". Leave out --kind, or give another.',
            id=subject,
            kind=kind,
        )
    elif fold(subject) in {station.key for station in list_stations(connection)}:
        return _not_computed(subject)
    elif near := difflib.get_close_matches(subject, subjects, n=1):
        message = Message(
            'There is nothing to draw for "{id}". Did you mean "{near}"?', id=subject, near=near[0]
        )
    else:
        message = Message(
            'There is nothing to draw for "{id}". After `crecida run`, name a dam, station, gauge,'
            " site, pair or group.",
            id=subject,
        )
    return InputError("unknown_subject", message)


def narrowed(
    content: SubjectContent, variable: str | None, duration_min: int | None
) -> SubjectContent:
    """With only the one series, or for a pair the one duration, that is asked for."""

    def is_asked(series: Series) -> bool:
        return variable in (None, series.variable) and duration_min in (None, series.duration_min)

    if isinstance(content, PairContent):
        every = [part.series[0] for part in content.parts]
    else:
        every = list(content.series)
    kept = tuple(filter(is_asked, every))
    if len(kept) != 1:
        choices = (
            f"--variable {each.variable}"
            + (f" --duration-min {each.duration_min}" if each.duration_min else "")
            for each in every
        )
        message = Message("Choose one of its series: {choices}.", choices="; ".join(choices))
        if not every:
            message = Message("It has no series, so leave out --variable and --duration-min.")
        raise InputError("choose_series", message)
    if isinstance(content, PairContent):
        return replace(content, parts=tuple(p for p in content.parts if is_asked(p.series[0])))
    return replace(content, series=kept)
