"""Gathers what only the index shows, and renders the page with its GeoJSON."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection

from crecida import __version__
from crecida.pipeline.issuing.outline import stored_outline
from crecida.pipeline.issuing.register import NewIndex
from crecida.reports.content import HouseStyle, SummaryContent
from crecida.reports.index.content import DESIGN_PERIOD_YR, IndexContent, Place, StationLine
from crecida.reports.index.geojson import geojson_files
from crecida.reports.render import render_index
from crecida.store import codec
from crecida.store.results.overview.network import dam_places, listed_stations


def gather_index(connection: Connection) -> IndexContent:
    return IndexContent(
        tuple(map(_station_line, listed_stations(connection, DESIGN_PERIOD_YR))),
        {
            row.subject: Place(row.latitude_deg, row.longitude_deg, row.of_station)
            for row in dam_places(connection)
        },
        stored_outline(connection),
    )


def index_digest(index: IndexContent, summary_digest: str) -> str:
    return codec.digest([repr(index), summary_digest, __version__])


def new_index(
    summary: SummaryContent, index: IndexContent, style: HouseStyle, digest: str
) -> NewIndex:
    page = render_index(summary, style, replace(index, updated_at=datetime.now(UTC)))
    return NewIndex(digest, page.data.decode(), geojson_files(summary, index))


def _station_line(row: Any) -> StationLine:
    fields = row._asdict()
    place = fields.pop("latitude_deg"), fields.pop("longitude_deg")
    return StationLine(place=None if None in place else Place(*place), **fields)
