"""One digest of all that a cycle reads after its pull.

A cycle that leaves the digest as it found it has shown that there is nothing to do in that state.
Later cycles that find the same digest stop after their pull.
"""

import fnmatch
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from sqlalchemy import Engine

from crecida import __version__
from crecida.pipeline.ingest.dams import register_dams
from crecida.settings.model import Settings
from crecida.settings.sections.operations import URLS_VARIABLE
from crecida.settings.sections.sources import FolderSource
from crecida.settings.workspace import Workspace
from crecida.sources.folder import folder_of, status_of
from crecida.store.codec import digest
from crecida.store.results.at_rest import store_state

_LOOKED_INTO = (".toml", ".zip")  # an unused one may be a dam, or a backup
_ANY_DEPTH = 1000


def cycle_state(engine: Engine, workspace: Workspace, settings: Settings, reports: bool) -> str:
    """The dams are stored first, and so count as rows."""
    with engine.begin() as connection:
        broken = [dam.id for dam in register_dams(connection, workspace) if dam.broken]
        rows = store_state(connection)
    has_urls = bool(os.environ.get(URLS_VARIABLE, "").strip())
    given = settings.model_dump_json(exclude_unset=True)
    return digest(
        [__version__, given, has_urls, reports, broken, rows, _files(workspace, settings)]
    )


def _files(workspace: Workspace, settings: Settings) -> list[list[str]]:
    """What the style, the map, publishing and the search for unused files see."""
    own = (workspace.dams, workspace.templates, workspace.reports)
    sources = {
        folder_of(each, workspace): each.ignore
        for each in settings.source
        if isinstance(each, FolderSource)
    }
    data = {workspace.data: (), **sources}
    apart = set(map(str, (*own, *data)))
    named = (workspace.outline, workspace.root / (settings.agency.logo or workspace.outline))
    listings: list[Iterable[str]] = [
        [_stamp(str(path)) for path in named],
        *(_entries(folder, ("",)) for folder in own),
        *(_entries(folder, _LOOKED_INTO, apart, ignore) for folder, ignore in data.items()),
        _entries(workspace.root, _LOOKED_INTO, apart, depth=1),
    ]
    return [sorted(listing) for listing in listings]


def _entries(
    top: Path,
    stamped: tuple[str, ...],
    apart: Collection[str] = (),
    ignore: Sequence[str] = (),
    depth: int = _ANY_DEPTH,
) -> Iterator[str]:
    """Names, with the size and times of those that end as one of `stamped`."""
    waiting, visited = [(str(top), "")], set()
    while waiting:
        folder, inner = waiting.pop()
        if (real := os.path.realpath(folder)) in visited:
            continue
        visited.add(real)
        try:
            with os.scandir(folder) as scan:
                for entry in scan:
                    if (name := entry.name).startswith("."):
                        continue
                    within = inner + name
                    if entry.is_dir():
                        yield f"{within}/"
                        is_left = entry.path in apart or _is_ignored(ignore, name, within)
                        if inner.count("/") < depth and not is_left:
                            waiting.append((entry.path, f"{within}/"))
                    elif name.lower().endswith(stamped):
                        yield f"{within} {_stamp(entry.path)}"
                    else:
                        yield within
        except OSError as error:
            yield f"{inner} {error.errno}"


def _is_ignored(patterns: Sequence[str], *names: str) -> bool:
    """Such a folder may be huge."""
    return any(fnmatch.fnmatch(n.lower(), pattern.lower()) for n in names for pattern in patterns)


def _stamp(path: str) -> str:
    status = status_of(path)
    if isinstance(status, OSError):
        return str(status.errno)
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
