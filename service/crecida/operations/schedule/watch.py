"""Notice that a file of the workspace has changed, once it has stopped changing.

Sizes and times are polled, since change notifications do not cross network file systems.
"""

import hashlib
import os
import time
from collections.abc import Iterable
from pathlib import Path

from crecida.settings.model import Settings
from crecida.settings.sections.sources import FolderSource
from crecida.settings.workspace import Workspace
from crecida.sources.deliveries import SourceError
from crecida.sources.folder import Listing, list_files, status_of

_SHARE_OF_A_CORE = 0.015
_SHARE_WHILE_CHANGING = 0.2


class FileWatch:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._seen = ""
        self._seen_since = 0.0
        self._next_look = 0.0

    def settled_state(self, settings: Settings) -> str | None:
        """A digest of the files; None while they change, or when it is too soon to look again."""
        started = time.monotonic()
        if started < self._next_look:
            return None
        workspace = self._workspace
        folders = [s for s in settings.source if isinstance(s, FolderSource) and not s.schedule]
        others = [*workspace.dams.rglob("[!.~]*.*"), *workspace.templates.rglob("[!.~]*.*")]
        listings = [_listing(source, workspace) for source in folders]
        state = stamp([workspace.settings_file, workspace.outline, *others], listings)
        now = time.monotonic()
        if state != self._seen:
            self._seen, self._seen_since = state, now
        settle_s = max([1.0, *(source.settle_s for source in folders)])
        settled = started - self._seen_since > settle_s
        share = _SHARE_OF_A_CORE if settled else _SHARE_WHILE_CHANGING
        self._next_look = now + (now - started) / share
        return state if settled else None


def stamp(paths: Iterable[Path], listings: Iterable[Listing] = ()) -> str:
    """A digest of the files' names, sizes and times."""
    statuses = {f"{path.parent.name}/{path.name}": status_of(str(path)) for path in paths}
    for listing in listings:
        statuses |= {location: status for location, (_, status) in listing.items()}
    digest = hashlib.sha256()
    for name, status in sorted(statuses.items()):
        if not isinstance(status, OSError):
            digest.update(os.fsencode(f"{name} {status.st_size} {status.st_mtime_ns}\n"))
    return digest.hexdigest()


def _listing(source: FolderSource, workspace: Workspace) -> Listing:
    try:
        return list_files(source, workspace)
    except SourceError:  # the cycle is what reports it
        return {}
