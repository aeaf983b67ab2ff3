"""Notice that a file of the workspace has changed, once it has stopped changing.

Sizes and times are polled, since change notifications do not cross network file systems.
"""

import hashlib
import os
import time
from collections.abc import Iterable, Mapping
from pathlib import Path

from crecida.settings.model import Settings
from crecida.settings.sections.sources import FolderSource
from crecida.settings.workspace import Workspace
from crecida.sources.deliveries import SourceError
from crecida.sources.folder import Listing, list_files, status_of

_SHARE_OF_A_CORE = 0.04
_SHARE_WHILE_CHANGING = 0.2
_LEAST_STILL_S = 0.5  # between two looks that agree, whatever the files' own times say


class FileWatch:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._seen = ""
        self._settles_at = self._last_look = self._next_look = 0.0

    def pause_s(self, longest_s: float) -> float:
        """Until the next look, if a change may have settled by then."""
        if self._last_look > self._settles_at:
            return longest_s
        pause_s = max(self._settles_at, self._next_look) - time.monotonic()
        return min(longest_s, pause_s) if pause_s > 0 else longest_s

    def settled_state(self, settings: Settings) -> str | None:
        """A digest of the files; None while they change, or when it is too soon to look again."""
        started = time.monotonic()
        if started < self._next_look:
            return None
        workspace = self._workspace
        folders = [s for s in settings.source if isinstance(s, FolderSource) and not s.schedule]
        others = [*workspace.dams.rglob("[!.~]*.*"), *workspace.templates.rglob("[!.~]*.*")]
        listings = [_listing(source, workspace) for source in folders]
        statuses = _statuses([workspace.settings_file, workspace.outline, *others], listings)
        state, now = _digest(statuses), time.monotonic()
        if state != self._seen:
            # The wait runs from the newest file's own time, if that lies between the two looks.
            age_s = time.time() - max((each.st_ctime for each in statuses.values()), default=0)
            changed_at = now - age_s if self._seen and 0 < age_s < now - self._last_look else now
            settle_s = max([1.0, *(source.settle_s for source in folders)])
            self._seen, self._settles_at = state, max(changed_at + settle_s, now + _LEAST_STILL_S)
        settled, self._last_look = started > self._settles_at, started
        share = _SHARE_OF_A_CORE if settled else _SHARE_WHILE_CHANGING
        self._next_look = now + (now - started) / share
        return state if settled else None


def stamp(paths: Iterable[Path]) -> str:
    return _digest(_statuses(paths, ()))


def _statuses(paths: Iterable[Path], listings: Iterable[Listing]) -> dict[str, os.stat_result]:
    statuses = {f"{path.parent.name}/{path.name}": status_of(str(path)) for path in paths}
    for listing in listings:
        statuses |= {location: status for location, (_, status) in listing.items()}
    return {name: each for name, each in statuses.items() if not isinstance(each, OSError)}


def _digest(statuses: Mapping[str, os.stat_result]) -> str:
    """Of the files' names, sizes and times."""
    lines = (f"{name} {s.st_size} {s.st_mtime_ns}\n" for name, s in sorted(statuses.items()))
    return hashlib.sha256(os.fsencode("".join(lines))).hexdigest()


def _listing(source: FolderSource, workspace: Workspace) -> Listing:
    try:
        return list_files(source, workspace)
    except SourceError:  # the cycle is what reports it
        return {}
