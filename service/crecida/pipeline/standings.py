"""The dams that have no result, which a list or a count must not leave out."""

from sqlalchemy import Connection

from crecida.pipeline.ingest.dams import refused_dams
from crecida.store.results import standings


def unassessed_dams(connection: Connection) -> list[str]:
    return standings.unassessed_dams(connection, _refused(connection))


def count_standings(connection: Connection) -> dict[str, int]:
    return standings.count_standings(connection, _refused(connection))


def _refused(connection: Connection) -> list[str]:
    return [each.subject for each in refused_dams(connection) if each.notice.severity == "error"]
