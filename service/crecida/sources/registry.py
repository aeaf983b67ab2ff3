"""Each kind of source, behind one call."""

from collections.abc import Iterator

from crecida.settings.sections.sources import (
    FolderSource,
    SourceSettings,
    SqlSource,
    UrlSource,
    UsgsSource,
)
from crecida.settings.workspace import Workspace
from crecida.sources.deliveries import Outcome, Turns, Versions
from crecida.sources.folder import fetch_files, list_files
from crecida.sources.sql import fetch_query


def fetch(
    source: SourceSettings, workspace: Workspace, held: Versions, turns: Turns, *, wait: bool
) -> Iterator[Outcome]:
    """One outcome for each file or address. Raises CrecidaError if the source fails as a whole."""
    match source:
        case FolderSource():
            listing = list_files(source, workspace)
            return fetch_files(listing, held, source.read_options(), source.settle_s, wait=wait)
        case UrlSource():
            from crecida.sources.url import fetch_urls  # httpx is slow to import

            return fetch_urls(source, held, turns)
        case SqlSource():
            return fetch_query(source)
        case UsgsSource():
            from crecida.sources.usgs import fetch_usgs

            return fetch_usgs(source, turns)
