"""Sets aside a folder's files that are loaded and unchanged, so that they cost only their listing.

A pull leaves a digest of those files' names, sizes and times, and of the settings that read them.
Every write of one of the source's files deletes it. While it matches, no row is asked for. Files
that failed, or are missing or withdrawn, are never set aside.
"""

from sqlalchemy import Engine

from crecida.pipeline.ingest.changes import reads_alike, recipe_of, starts_alike
from crecida.pipeline.ingest.loader import Loader
from crecida.settings.model import Settings
from crecida.settings.sections.sources import FolderSource
from crecida.sources.folder import Listing, listing_digest, version_of
from crecida.store.codec import digest
from crecida.store.locks import confirm_locks
from crecida.store.observations.files import load_loaded_digest, loaded_copies, save_loaded_digest


class FolderPull:
    def __init__(
        self,
        engine: Engine,
        loader: Loader,
        source: FolderSource,
        settings: Settings,
        listing: Listing,
    ) -> None:
        self._engine, self._loader, self._settings = engine, loader, settings
        self._recipe, self._listing = recipe_of(source), listing
        self._rest = listing
        self._digest_matched = False

    def set_aside(self) -> Listing:
        """Returns the rest of the listing. The loader then holds the rows of all other files."""
        loader, listing = self._loader, self._listing
        with self._engine.connect() as connection:
            stored = load_loaded_digest(connection, loader.source_id)
            self._digest_matched = stored is not None and stored == self._digest()
            copies = [] if self._digest_matched else loaded_copies(connection, loader.source_id)
        if self._digest_matched:
            rest = {name: listing[name] for name in filter(loader.files.__contains__, listing)}
        else:
            unchanged = {
                location
                for location, version, recipe, year_starts in copies
                if recipe == self._recipe
                and self._is_listed(location, version)
                and starts_alike(year_starts, self._settings)
            }
            loader.recall([copy[0] for copy in copies if copy[0] not in unchanged])
            rest = {name: listed for name, listed in listing.items() if name not in unchanged}
        self._rest = rest
        loader.listed.update(listing)
        loader.unchanged += len(listing) - len(rest)
        return rest

    def leave_digest(self) -> None:
        """Call it after the last write. It leaves none while a file is waiting to be read."""
        files = self._loader.files
        loaded = [file for file in files.values() if file.status == "loaded"]
        if self._digest_matched and not self._loader.has_written:
            return
        if self._rest.keys() <= files.keys() and all(
            self._is_listed(file.location, file.version)
            and reads_alike(file, self._recipe, self._settings)
            for file in loaded
        ):
            confirm_locks()
            with self._engine.begin() as connection:
                save_loaded_digest(connection, self._loader.source_id, self._digest())

    def _is_listed(self, location: str, version: str | None) -> bool:
        listed = self._listing.get(location)
        return (
            listed is not None
            and not isinstance(listed[1], OSError)
            and version_of(listed[1]) == version
        )

    def _digest(self) -> str:
        listing, settings = self._listing, self._settings
        others = [name for name, file in self._loader.files.items() if file.status != "loaded"]
        if left_out := listing.keys() & others:
            listing = listing.copy()
            for location in left_out:
                del listing[location]
        months = {
            key: own.year_start_month
            for key, own in settings.stations_by_key.items()
            if own.year_start_month
        }
        return digest(
            [self._recipe, settings.series.year_start_month, months, listing_digest(listing)]
        )
