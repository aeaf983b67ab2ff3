"""Writes the changes of files, each whole or not at all, and refuses a copy that looks damaged."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import psycopg
from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DataError, IntegrityError

from crecida.pipeline.ingest.loading.changes import Change, failed, failed_unexpectedly
from crecida.pipeline.ingest.summary import FileOutcome
from crecida.records import Contribution, year_list
from crecida.store.bulk import prefer_indexes
from crecida.store.findings import Finding, replace_many
from crecida.store.observations.files import SourceFile, save_files
from crecida.store.observations.heeded import save_heeded
from crecida.store.observations.revisions import (
    Revision,
    compare_file,
    mark_outdated,
    save_revisions,
    sole_records,
)
from crecida.store.observations.tables import FAULT_SCOPE, FILE_SCOPE
from crecida_analysis.messages import InputError, Message, Notice

_FEWEST_SUSPICIOUS = 3
_REFUSED_BY_DATABASE = (
    *(DataError, IntegrityError, psycopg.DataError, psycopg.IntegrityError),
    *(psycopg.errors.ProgramLimitExceeded, UnicodeEncodeError),
)


@dataclass
class Batch:
    files: list[SourceFile] = field(default_factory=list)
    revisions: list[Revision] = field(default_factory=list)
    findings: dict[str, list[Finding]] = field(default_factory=dict)
    outcomes: list[FileOutcome] = field(default_factory=list)
    reranked: list[int] = field(default_factory=list)
    heeded: dict[str, frozenset[str]] = field(default_factory=dict)
    held_back: list[Change] = field(default_factory=list)


@dataclass(frozen=True)
class Writer:
    """`dam_stations` is None until every source is read: till then a loss is only held back."""

    engine: Engine
    accept_losses: bool
    max_withdrawn_share: float
    dam_stations: Collection[str] | None

    def write(self, changes: list[Change]) -> Iterator[Batch]:
        """In one transaction; if the database refuses that, in one for each file."""
        batch = Batch()
        try:
            with self.engine.begin() as connection:
                prefer_indexes(connection)
                for change in changes:
                    self._plan(connection, change, batch)
                save_files(connection, batch.files)
                save_revisions(connection, batch.revisions)
                mark_outdated(connection, batch.reranked)
                replace_many(connection, batch.findings)
                save_heeded(connection, "file", batch.heeded)
        except _REFUSED_BY_DATABASE as error:
            if len(changes) > 1:
                for change in changes:
                    yield from self.write([change])
            elif changes[0].contributions or changes[0].first_revision:
                file = changes[0].before
                yield from self.write([failed_unexpectedly(file, getattr(error, "orig", error))])
            else:
                raise
        else:
            yield batch

    def _plan(self, connection: Connection, change: Change, batch: Batch) -> None:
        before, after = change.before, change.after
        revision = change.first_revision
        if change.contributions is not None:
            revision = compare_file(connection, before, change.contributions, change.absent)
        if revision:
            if change.contributions and (refusal := self._loss(connection, change, revision)):
                if refusal.code == "variable_lost" and self.dam_stations is None:
                    batch.held_back.append(change)
                else:
                    self._plan(connection, failed(before, refusal), batch)
                return
            batch.revisions.append(revision)
            if change.heeded is not None:
                batch.heeded[str(after.id)] = change.heeded
            findings = [Finding(after.location, notice) for notice in change.reading_notices]
            if change.contributions or change.absent == "withdrawn":
                findings += _revision_findings(after.location, revision)
            batch.findings[f"{FILE_SCOPE}{after.id}"] = findings
            counts = revision.added, revision.count("superseded"), revision.count("withdrawn")
            batch.outcomes.append(
                FileOutcome(after.source_id, after.location, after.status, *counts)
            )
        elif change.notice and after.status == "failed":
            error = change.notice.message
            batch.outcomes.append(
                FileOutcome(
                    after.source_id,
                    after.location,
                    "failed",
                    error=error,
                    unsettled=change.unsettled,
                )
            )
        elif after.status == "missing":
            batch.outcomes.append(FileOutcome(after.source_id, after.location, "missing"))
        if after != before:
            batch.files.append(after)
        if (before.status == "missing") != (after.status == "missing"):
            batch.reranked.append(after.id)
        of_status = [Finding(after.location, change.notice)] if change.notice else []
        batch.findings[f"{FAULT_SCOPE}{after.id}"] = of_status

    def _loss(self, connection: Connection, change: Change, revision: Revision) -> Notice | None:
        """Why a new copy that lacks values is refused. The same bytes, read anew, lack nothing."""
        file, given = change.after, change.contributions or {}
        refusal = self._lost_share(file, revision)
        if refusal or self.accept_losses or change.before.sha256 == file.sha256:
            return refusal
        lost = {
            (key, variable)
            for ending, key, variable in revision.ended
            if ending == "withdrawn" and variable not in _variables(given.get(key))
        }
        if not lost:
            return None
        if self.max_withdrawn_share < 1:  # too small a share of a large reply to show
            return _lost_record(file, [(revision.station_id(key), name) for key, name in lost])
        kept = set().union(*map(_variables, given.values()))
        is_replaced = kept and kept.isdisjoint(revision.held_variables)  # by another kind of file
        only_lacks = given.keys() <= revision.held_stations  # a new station shows an edit
        sole = sole_records(connection, revision, self.dam_stations or ())
        for key, variable in sorted(lost & sole.keys()):
            may_serve_a_dam = only_lacks and (self.dam_stations is None or sole[key, variable])
            if may_serve_a_dam or not (variable in kept or is_replaced):
                return _lost_variable(file, revision.station_id(key), variable)
        return None

    def _lost_share(self, file: SourceFile, revision: Revision) -> Notice | None:
        lacking = revision.count("withdrawn")
        if lacking < _FEWEST_SUSPICIOUS or lacking <= self.max_withdrawn_share * revision.held:
            return None
        message = Message(
            "{address} lacks {lacking:,} of the {held:,} values that it had, and is taken to be"
            " damaged. Nothing was removed. If they are really gone, raise max_withdrawn_share;"
            " if it gives only its latest values, set withdraw_absent = false.",
            address=file.location,
            lacking=lacking,
            held=revision.held,
        )
        return InputError("truncated_reply", message).notice()


def _lost_variable(file: SourceFile, station: str, variable: str) -> Notice:
    message = Message(
        "{file} no longer gives any {variable} at {station}, so its last good copy stands. Put"
        " those values back. If they were removed on purpose, run `crecida import --withdraw` with"
        " the file's name; the next cycle loads the file as it is.",
        file=file.location,
        variable=variable,
        station=station,
    )
    return InputError("variable_lost", message).notice()


def _lost_record(file: SourceFile, lost: list[tuple[str, str]]) -> Notice:
    station, variable = min(lost)
    message = Message(
        "{address} lacks every value of {variable} at {station} (records lost: {count:,}), and is"
        " taken to be damaged. Nothing was removed. If they are really gone, set"
        " max_withdrawn_share = 1 for one cycle.",
        address=file.location,
        variable=variable,
        station=station,
        count=len(lost),
    )
    return InputError("truncated_reply", message).notice()


def _variables(given: Contribution | None) -> set[str]:
    return (
        {v.variable for v in given.maxima} | {s.variable for s in given.series} if given else set()
    )


def _revision_findings(location: str, revision: Revision) -> Iterator[Finding]:
    """They stay open until the file changes again, or for a year."""
    for (ending, key, variable), tally in revision.ended.items():
        station = revision.station_id(key)
        values = {"station": station, "variable": variable, "file": location}
        years = year_list(tally.years)
        if ending == "withdrawn":
            message = Message(
                "{station}: {variable} of {years} is gone from {file} and is withdrawn (values:"
                " {count:,}). The views of revisions keep it.",
                **values,
                years=years,
                count=tally.count,
            )
            yield Finding(station, Notice("warning", "value_withdrawn", message, 0.7))
        else:
            message = Message(
                "{station}: {variable} of {years} was revised in {file} (values: {count:,}). The"
                " views of revisions keep what it was.",
                **values,
                years=years,
                count=tally.count,
            )
            yield Finding(station, Notice("info", "value_corrected", message, 0.5))
