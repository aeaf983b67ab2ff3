"""Pulling the sources, importing files, and withdrawing them."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from pathlib import Path

from sqlalchemy import Engine

from crecida.pipeline.cores import available_cores
from crecida.pipeline.gc_tuning import rare_garbage_collection
from crecida.pipeline.ingest.absent import settle_absent_files
from crecida.pipeline.ingest.health import review_sources
from crecida.pipeline.ingest.loading.loader import Loader
from crecida.pipeline.ingest.loading.unchanged import FolderPull
from crecida.pipeline.ingest.processes import Processes
from crecida.pipeline.ingest.stations import refresh_stations
from crecida.pipeline.ingest.summary import FileOutcome, IngestSummary
from crecida.settings.model import Settings
from crecida.settings.names import fold
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.sections.sources import IMPORT_SOURCE_ID, FolderSource, SourceSettings
from crecida.settings.workspace import Workspace
from crecida.sources.deliveries import Failure, Outcome, SourceError, Waiting
from crecida.sources.folder import (
    Listing,
    absolute,
    fetch_files,
    folder_of,
    list_files,
    location_of,
    status_of,
)
from crecida.sources.registry import fetch
from crecida.sources.secrets import Secrets
from crecida.store.findings import Finding, findings_of_scope, replace_findings
from crecida.store.locks import Lock, holding
from crecida.store.observations.files import (
    SourceFile,
    files_not_loaded,
    record_pull,
    register_sources,
    source_states,
)
from crecida.store.observations.tables import SOURCE_SCOPE
from crecida_analysis.messages import CrecidaError, InputError, Message, Notice


@dataclass
class _Session:
    engine: Engine
    workspace: Workspace
    settings: Settings
    loaders: dict[str, Loader]
    processes: Processes
    folders: list[FolderPull] = field(default_factory=list)

    def finish(self, today: date | None) -> IngestSummary:
        for loader in self.loaders.values():
            loader.flush()
        for folder in self.folders:
            folder.leave_stamp()
        changed = refresh_stations(
            self.engine, self.settings, today or date.today(), self.processes
        )
        outcomes = [outcome for loader in self.loaders.values() for outcome in loader.outcomes]
        unchanged = sum(loader.unchanged for loader in self.loaders.values())
        return IngestSummary(tuple(outcomes), unchanged, tuple(changed))


def pull(
    engine: Engine,
    workspace: Workspace,
    settings: Settings,
    source_ids: Collection[str] | None = None,
    *,
    wait: bool = True,
    today: date | None = None,
    workers: int | None = None,
) -> IngestSummary:
    """Load what is new in the sources, or in those named, and bring the maxima up to date.

    With `wait`, a file that was just written is watched, and loaded if it holds still. A long pull
    is shared among `workers` processes; by default `service.workers`, or one a core.
    """
    with _session(engine, workspace, settings, workers) as session:
        pulled = [s for s in settings.source if source_ids is None or s.source_id in source_ids]
        failures = {source.source_id: _pull_source(session, source, wait) for source in pulled}
        if any(loader.held_back for loader in session.loaders.values()):
            from crecida.pipeline.ingest.dams import register_dams

            with engine.begin() as connection:  # the same edit may have given a dam another station
                stations = {fold(dam.station) for dam in register_dams(connection, workspace)}
            for loader in session.loaders.values():
                loader.load_held_back(stations)
        unasked = {IMPORT_SOURCE_ID, *(s.source_id for s in settings.source)} - failures.keys()
        gone = [
            file
            for source_id, loader in session.loaders.items()
            if source_id not in unasked and not failures.get(source_id)
            for location, file in loader.files.items()
            if location not in loader.listed
        ]
        lost = settle_absent_files(engine, workspace, session.loaders, settings.source, gone)
        for source_id, failure in failures.items():
            _record_pull(session, source_id, failure, lost.get(source_id, []))
        if source_ids is None or source_ids:
            _forget_failed_imports(session.loaders[IMPORT_SOURCE_ID])
        review_sources(engine, settings.source, datetime.now(UTC))
        return session.finish(today)


def import_files(
    engine: Engine,
    workspace: Workspace,
    settings: Settings,
    paths: Iterable[Path],
    options: ReadOptions | None = None,
) -> IngestSummary:
    """Load files, or the files of folders, from where they are.

    One that a folder source has is loaded as that source's, with its options. Any other is read
    once, and prevails over the sources and over earlier imports.
    """
    imports = FolderSource(**dict(options or ReadOptions()))
    listing: Listing = {}
    for path in map(absolute, paths):
        if path.is_dir():
            listing |= list_files(FolderSource(path=str(path)), workspace)
        else:
            listing[location_of(path, workspace)] = str(path), status_of(str(path))
    with _session(engine, workspace, settings) as session:
        for source in settings.source:
            if isinstance(source, FolderSource) and folder_of(source, workspace).is_dir():
                own = listing.keys() & list_files(source, workspace).keys()
                if own and options and options != ReadOptions():
                    raise InputError(
                        "options_belong_in_settings",
                        Message(
                            "{file} belongs to the source {source}, which reads it at every cycle."
                            " Put the reading options in that [[source]] of crecida.toml.",
                            file=min(own),
                            source=source.source_id,
                        ),
                    )
                part = {location: listing.pop(location) for location in sorted(own)}
                _import(session, source.source_id, source, part)
        _import(session, IMPORT_SOURCE_ID, imports, listing)
        return session.finish(None)


def withdraw_files(
    engine: Engine, workspace: Workspace, settings: Settings, names: Iterable[str | Path]
) -> IngestSummary:
    """Withdraw all the values of files, named by path, by location or by their source's id.

    A folder stands for its missing files. One that a source still has comes back later.
    """
    with _session(engine, workspace, settings) as session:
        for loader in session.loaders.values():
            loader.recall()
        held = [
            file
            for loader in session.loaders.values()
            for file in loader.files.values()
            if file.status != "withdrawn"
        ]
        chosen: dict[int, SourceFile] = {}
        for name in names:
            path = Path(name)  # compared as paths, since a command line collapses the // of a URL
            spellings = {path, Path(location_of(absolute(path), workspace))}
            found = {
                file.id: file
                for file in held
                if Path(file.location) in spellings
                or Path(file.source_id) == path
                or (file.status == "missing" and spellings & set(Path(file.location).parents))
            }
            if not found:
                raise InputError(
                    "unknown_file",
                    Message(
                        "No values are held from {file}. The view source_files lists the files.",
                        file=str(name),
                    ),
                )
            chosen |= found
        for file in chosen.values():
            session.loaders[file.source_id].retire(file, "withdrawn")
        return session.finish(None)


@contextmanager
def _session(
    engine: Engine, workspace: Workspace, settings: Settings, workers: int | None = None
) -> Iterator[_Session]:
    kinds = {IMPORT_SOURCE_ID: "import"} | {s.source_id: s.kind for s in settings.source}
    choices = (workers, settings.service.workers, available_cores())
    most = next(count for count in choices if count is not None)
    with holding(engine, Lock.INGEST), rare_garbage_collection(), Processes(most) as processes:
        with engine.begin() as connection:
            register_sources(connection, list(kinds.items()))
            files = files_not_loaded(connection)
            former = sorted(source_states(connection).keys() - kinds.keys())
        names = [*kinds, *former]
        loaders = {name: Loader(engine, workspace, name, files.get(name, {})) for name in names}
        for name in former:
            loaders[name].recall()
        yield _Session(engine, workspace, settings, loaders, processes)


def _pull_source(session: _Session, source: SourceSettings, wait: bool) -> Notice | None:
    """Returns why the source failed as a whole."""
    loader, settings = session.loaders[source.source_id], session.settings
    try:
        if isinstance(source, FolderSource):
            _pull_folder(session, source, wait)
        else:
            loader.recall()
            versions, turns = loader.versions(source, settings), loader.turns()
            outcomes = _guarded(source, lambda: fetch(source, versions, turns))
            loader.load(outcomes, source, settings, session.processes)
    except CrecidaError as error:
        loader.flush()
        return error.notice()
    return None


def _pull_folder(session: _Session, source: FolderSource, wait: bool) -> None:
    loader, settings = session.loaders[source.source_id], session.settings
    if _is_unused_default(source, session.workspace, loader):
        return

    def list_folder() -> Listing:
        with _as_failure_of(source):
            return list_files(source, session.workspace)

    folder = FolderPull(session.engine, session.workspace, settings, source, loader)
    rest = folder.set_aside(list_folder)
    versions, options = loader.versions(source, settings), source.read_options()
    outcomes = _guarded(
        source, lambda: fetch_files(rest, versions, options, source.settle_s, wait=wait)
    )
    loader.load(outcomes, source, settings, session.processes)
    session.folders.append(folder)


def _guarded(source: SourceSettings, start: Callable[[], Iterator[Outcome]]) -> Iterator[Outcome]:
    with _as_failure_of(source):
        yield from start()


@contextmanager
def _as_failure_of(source: SourceSettings) -> Iterator[None]:
    """Whatever goes wrong in one source must not end the cycle."""
    try:
        yield
    except CrecidaError:
        raise
    except Exception as error:
        secrets = Secrets()
        for name in re.findall(r"\$\{(\w+)\}", source.model_dump_json()):
            secrets.add(os.environ.get(name, "").strip())
        message = Message(
            "The source {source} could not be pulled, and nothing was removed: {cause}",
            source=source.source_id,
            cause=secrets.hide(f"{type(error).__name__}: {error}").partition("\n")[0][:300],
        )
        raise SourceError("source_failed", message) from None


def _record_pull(
    session: _Session, source_id: str, failure: Notice | None, lost: list[Notice]
) -> None:
    loader, errors = session.loaders[source_id], [failure] if failure else lost
    loader.flush()
    loader.outcomes += [
        FileOutcome(source_id, source_id, "failed", error=e.message) for e in errors
    ]
    statuses = {outcome.status for outcome in loader.outcomes} - {"missing"}
    scope = SOURCE_SCOPE + source_id
    with session.engine.begin() as connection:
        findings = [Finding(source_id, error) for error in errors]
        if waiting := [each.location for each in loader.outcomes if each.status == "waiting"]:
            before = {each.subject for each in findings_of_scope(connection, scope)}
            findings += [Finding(name, _in_use(name, name in before)) for name in waiting]
        replace_findings(connection, scope, findings)
        record_pull(
            connection,
            source_id,
            changed=_brought_news(loader),
            failing=statuses == {"failed"} and not loader.unchanged,
            unreachable=failure is not None,
        )


def _in_use(location: str, again: bool) -> Notice:
    message = Message("{file} is still being written, so it was not read.", file=location)
    if again:
        message = Message(
            "{notice} The last cycle found the same. Have its writer pause for longer than"
            " settle_s, or write under another name and rename it.",
            notice=message,
        )
    return Notice("warning" if again else "info", "file_in_use", message, 0.8)


def _is_unused_default(source: FolderSource, workspace: Workspace, loader: Loader) -> bool:
    """A workspace fed by imports alone need not have its data folder."""
    if folder_of(source, workspace) != absolute(workspace.data) or workspace.data.exists():
        return False
    loader.recall()
    return not loader.files


def _brought_news(loader: Loader) -> bool:
    return any(outcome.added or outcome.corrected for outcome in loader.outcomes)


def _import(session: _Session, source_id: str, source: FolderSource, listing: Listing) -> None:
    if not listing:
        return
    loader = session.loaders[source_id]
    loader.accept_losses = True
    loader.recall()
    versions = loader.versions(source, session.settings)
    outcomes = fetch_files(listing, versions, source.read_options(), source.settle_s, wait=True)
    loader.load(map(_fail_if_waiting, outcomes), source, session.settings, session.processes)
    if _brought_news(loader):
        with session.engine.begin() as connection:
            record_pull(connection, source_id, changed=True, failing=False, unreachable=False)


def _fail_if_waiting(outcome: Outcome) -> Outcome:
    if not isinstance(outcome, Waiting):
        return outcome
    message = Message(
        "{file} is still being written. Import it when the copy has ended.", file=outcome.location
    )
    return Failure(outcome.location, InputError("file_in_use", message))


def _forget_failed_imports(imports: Loader) -> None:
    """Whoever ran the import was told. Nothing retries it, so the error would stand for ever."""
    for file in list(imports.files.values()):
        if file.status == "failed":
            imports.set_state(file, replace(file, status="loaded" if file.sha256 else "withdrawn"))
