"""Sets aside a folder's files that are loaded and unchanged, so that they cost only a look.

A pull leaves a stamp of the folder and of the settings that read it. Every write of one of the
source's files deletes it. While it matches, no row is asked for, and a refused file is not
read again. Other files that failed, or are missing or withdrawn, are never set aside.
"""

import os
from collections.abc import Callable
from datetime import date

from sqlalchemy import Engine

from crecida.pipeline.ingest.loading.changes import reads_alike, recipe_of, starts_alike
from crecida.pipeline.ingest.loading.loader import Loader
from crecida.settings.model import Settings
from crecida.settings.sections.sources import FolderSource
from crecida.settings.workspace import Workspace
from crecida.sources.folder import Listing, absolute, folder_stamp, status_of, version_of
from crecida.store.codec import digest, from_plain, to_plain
from crecida.store.findings import storable
from crecida.store.locks import confirm_locks
from crecida.store.observations.files import LastLook, load_last_look, loaded_copies, save_last_look


class FolderPull:
    def __init__(
        self,
        engine: Engine,
        workspace: Workspace,
        settings: Settings,
        source: FolderSource,
        loader: Loader,
    ) -> None:
        self._engine, self._workspace, self._settings = engine, workspace, settings
        self._source, self._loader, self._recipe = source, loader, recipe_of(source)
        self._first_stamp: str | None = None
        self._rest: Listing = {}
        self._aside_count = 0
        self._is_as_before = False

    def set_aside(self, list_folder: Callable[[], Listing]) -> Listing:
        """Returns the other files of the folder. The loader then holds all the other rows."""
        loader, self._first_stamp = self._loader, self._stamp()
        with self._engine.connect() as connection:
            last = load_last_look(connection, loader.source_id)
        if last and last.stamp == self._first_stamp and self._take_up(last):
            self._is_as_before = True
            for location, reason in last.refusals.items():
                loader.keep_refused(location, from_plain(reason))
            if any(
                f.status != "withdrawn" and f.location not in self._rest
                for f in loader.files.values()
            ):
                loader.listed.update(list_folder())  # what is left shows if a folder was lost
        else:
            self._compare(list_folder())
        loader.unchanged += self._aside_count
        return {name: file for name, file in self._rest.items() if name not in loader.refusals}

    def leave_stamp(self) -> None:
        """Call it after the last write. It leaves none if a file waits, or changed meanwhile."""
        files, rest = self._loader.files, self._rest
        if self._is_as_before and not self._loader.has_written:
            return
        loaded = [file for file in files.values() if file.status == "loaded"]
        is_complete = rest.keys() <= files.keys() and all(
            _has_version(rest, file.location, file.version)
            and reads_alike(file, self._recipe, self._settings)
            for file in loaded
        )
        if is_complete and (stamp := self._stamp()) and stamp == self._first_stamp:
            others = [location for location in rest if files[location].status != "loaded"]
            refusals = {
                location: to_plain(reason.map_text(storable))
                for location, reason in self._loader.refusals.items()
            }
            look = LastLook(stamp, self._aside_count + len(loaded), others, refusals)
            confirm_locks()
            with self._engine.begin() as connection:
                save_last_look(connection, self._loader.source_id, look)

    def _take_up(self, last: LastLook) -> bool:
        """False if a location is not its file's path, as when the name is not UTF-8."""
        paths = {name: str(absolute(self._workspace.root) / name) for name in last.others}
        self._rest = {location: (path, status_of(path)) for location, path in paths.items()}
        self._aside_count = last.loaded_count
        return all(map(os.path.lexists, paths.values()))

    def _compare(self, listing: Listing) -> None:
        with self._engine.connect() as connection:
            copies = loaded_copies(connection, self._loader.source_id)
        rest, changed = listing.copy(), []
        for location, version, recipe, year_starts in copies:
            is_alike = recipe == self._recipe and starts_alike(year_starts, self._settings)
            if is_alike and _has_version(listing, location, version):
                del rest[location]
            else:
                changed.append(location)
        self._loader.recall(changed)
        self._loader.listed.update(listing)
        self._rest, self._aside_count = rest, len(listing) - len(rest)

    def _stamp(self) -> str | None:
        settings = self._settings
        months = {
            key: own.year_start_month
            for key, own in settings.stations_by_key.items()
            if own.year_start_month
        }
        reading = [
            self._recipe,
            self._source.include,
            self._source.ignore,
            settings.series.year_start_month,
            months,
            str(date.today()),  # a refusal may depend on the day, or on the memory that was free
        ]
        files = folder_stamp(self._source, self._workspace)
        return files and digest([files, reading])


def _has_version(listing: Listing, location: str, version: str | None) -> bool:
    if location not in listing:
        return False
    status = listing[location][1]
    return not isinstance(status, OSError) and version_of(status) == version
