"""Loads what one source delivers, in the order in which it comes."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from sqlalchemy import Engine

from crecida.pipeline.ingest.loading.changes import (
    Change,
    Copy,
    failed,
    failed_unexpectedly,
    reads_alike,
    recipe_of,
)
from crecida.pipeline.ingest.processes import Processes
from crecida.pipeline.ingest.summary import FileOutcome
from crecida.settings.model import Settings
from crecida.settings.sections.sources import FolderSource, RemoteSource, Source
from crecida.settings.workspace import Workspace
from crecida.sources.deliveries import Delivery, Failure, Outcome, Unchanged, Waiting
from crecida.store.observations.files import SourceFile, load_source_files, load_turns, save_turns
from crecida_analysis.messages import Message, Notice

if TYPE_CHECKING:
    from crecida.store.observations.revisions import Ending

_Step: TypeAlias = Copy | Change | FileOutcome

# Small files share a transaction, since a commit costs more than a small file does.
_BATCH_FILES = 200
_BATCH_VALUES = 200_000
_READING_FILE_S, _READING_BYTE_S = 1.5e-3, 5e-8


class Loader:
    """`files` is the source's state by location, and is kept up to date. Call `flush` last.

    At first it needs only the files whose status is not `loaded`; `recall` adds others.
    """

    def __init__(
        self, engine: Engine, workspace: Workspace, source_id: str, files: dict[str, SourceFile]
    ) -> None:
        self.source_id = source_id
        self.files = files
        self.outcomes: list[FileOutcome] = []
        self.unchanged = 0
        self.has_written = False
        self.listed: set[str] = set()  # the locations that the source has; all, if a file is absent
        self.accept_losses = False  # a file that is imported by hand is taken as it is
        self.held_back: list[Change] = []  # new copies that lack a whole record
        self.refusals: dict[str, Message] = {}  # by location, of the copies that the reader refused
        self._dam_stations: Collection[str] | None = None
        self._engine = engine
        self._workspace = workspace
        self._pending: list[Change] = []
        self._pending_values = 0
        self._max_withdrawn_share = 1.0
        self._turns: dict[int, datetime] = {}

    def recall(self, locations: Collection[str] | None = None) -> None:
        """Bring these files, or all, into `files`."""
        if locations is None or locations:
            with self._engine.connect() as connection:
                self.files |= load_source_files(connection, self.source_id, locations)

    def versions(self, source: Source, settings: Settings) -> dict[str, str]:
        """Of the files that would be read just as they were last time."""
        recipe = recipe_of(source)
        return {
            location: file.version
            for location, file in self.files.items()
            if file.version and reads_alike(file, recipe, settings)
        }

    def turns(self) -> dict[str, datetime]:
        with self._engine.connect() as connection:
            return load_turns(connection, self.source_id)

    def load(
        self, outcomes: Iterable[Outcome], source: Source, settings: Settings, processes: Processes
    ) -> None:
        if isinstance(source, RemoteSource):
            self._max_withdrawn_share = source.max_withdrawn_share
            self.accept_losses = source.max_withdrawn_share == 1
        recipe = recipe_of(source)
        steps = self._steps(outcomes, source, recipe, settings)
        read = partial(_read, source, recipe, self._workspace, settings)
        if isinstance(source, FolderSource):
            results = processes.map(read, steps, _cost_s, _lost)
        else:  # an address is not asked for before the last reply is dealt with
            results = (result for step in steps for result in read([step]))
        with closing(results):
            for result in results:
                if isinstance(result, Change):
                    self._add(result)
                else:
                    self.outcomes.append(result)
        self.flush()

    def load_held_back(self, dam_stations: Collection[str]) -> None:
        """Call it after every source's `load`, since a record may have moved to another file."""
        self._dam_stations = dam_stations
        self._pending, self.held_back = self._pending + self.held_back, []
        self.flush()

    def set_state(self, file: SourceFile, after: SourceFile, notice: Notice | None = None) -> None:
        self._add(Change(file, after, notice))

    def keep_refused(self, location: str, reason: Message) -> None:
        """Count a file as failed without reading it. Its row and its finding stay as they are."""
        self.listed.add(location)
        self.refusals[location] = reason
        self.outcomes.append(FileOutcome(self.source_id, location, "failed", error=reason))

    def retire(self, file: SourceFile, ending: "Ending") -> None:
        """End all of a file's values."""
        after = SourceFile(file.source_id, file.location, "withdrawn", loaded_at=file.loaded_at)
        self._add(Change(file, after, contributions={}, absent=ending))

    def flush(self) -> None:
        pending, self._pending, self._pending_values = self._pending, [], 0
        if pending:
            self._write(pending)
        turns, self._turns = self._turns, {}
        if turns:  # after the values, so that a pull that is killed loses no address its place
            with self._engine.begin() as connection:
                save_turns(connection, turns)

    def _steps(
        self, outcomes: Iterable[Outcome], source: Source, recipe: str, settings: Settings
    ) -> Iterator[_Step]:
        for outcome in outcomes:
            self.listed.add(location := outcome.location)
            file = self.files.get(location) or SourceFile(self.source_id, location)
            is_postponed = isinstance(outcome, Failure) and outcome.postponed
            if isinstance(source, RemoteSource) and not is_postponed:
                self._turns[file.id] = datetime.now(UTC)
            match outcome:
                case Waiting():
                    yield FileOutcome(self.source_id, location, "waiting")
                case Failure():
                    yield failed(file, outcome.error.notice())
                case Unchanged():
                    yield from self._keep(file, file.version)
                case Delivery() if outcome.sha256 == file.sha256 and reads_alike(
                    file, recipe, settings
                ):
                    yield from self._keep(file, outcome.version)
                case Delivery():
                    yield Copy(file, outcome)

    def _keep(self, file: SourceFile, version: str | None) -> Iterator[Change]:
        self.unchanged += 1
        if file.status != "loaded" or version != file.version:
            yield Change(file, replace(file, status="loaded", version=version, cut_off=False))

    def _add(self, change: Change) -> None:
        if change.is_refused and change.notice:
            self.refusals[change.after.location] = change.notice.message
        self._pending.append(change)
        self._pending_values += change.value_count
        if len(self._pending) >= _BATCH_FILES or self._pending_values >= _BATCH_VALUES:
            self.flush()

    def _write(self, changes: list[Change]) -> None:
        from crecida.pipeline.ingest.loading.writer import (
            Writer,  # slow to import, and seldom needed
        )

        rules = self.accept_losses, self._max_withdrawn_share, self._dam_stations
        for batch in Writer(self._engine, *rules).write(changes):
            self.files.update((file.location, file) for file in batch.files)
            self.has_written |= bool(batch.files)
            self.outcomes += batch.outcomes
            self.held_back += batch.held_back


def _read(
    source: Source, recipe: str, workspace: Workspace, settings: Settings, steps: list[_Step]
) -> list[Change | FileOutcome]:
    def read(copy: Copy) -> Change:
        from crecida.pipeline.ingest.loading.copies import (
            read_copy,  # slow to import, and seldom needed
        )

        return read_copy(copy, source, recipe, workspace, settings)

    return [read(step) if isinstance(step, Copy) else step for step in steps]


def _cost_s(step: _Step) -> float:
    return _READING_FILE_S + step.delivery.size * _READING_BYTE_S if isinstance(step, Copy) else 0


def _lost(step: _Step, cause: Message) -> Change | FileOutcome:
    return failed_unexpectedly(step.file, cause) if isinstance(step, Copy) else step
