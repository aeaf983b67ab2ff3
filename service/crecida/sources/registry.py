"""Each kind of remote source, behind one call. Their libraries are slow to import."""

from collections.abc import Iterator

from crecida.settings.sections.sources import SqlSource, UrlSource, UsgsSource
from crecida.sources.deliveries import Outcome, Turns, Versions


def fetch(
    source: UrlSource | SqlSource | UsgsSource, held: Versions, turns: Turns
) -> Iterator[Outcome]:
    """One outcome for each address. Raises CrecidaError if the source fails as a whole."""
    match source:
        case UrlSource():
            from crecida.sources.url import fetch_urls

            return fetch_urls(source, held, turns)
        case SqlSource():
            from crecida.sources.sql import fetch_query

            return fetch_query(source)
        case UsgsSource():
            from crecida.sources.usgs import fetch_usgs

            return fetch_usgs(source, turns)
