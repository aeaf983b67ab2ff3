"""Small JSON documents that the service keeps between cycles and hands to its workers."""

from typing import Any

from sqlalchemy import Connection, select

from crecida.store.bulk import upsert
from crecida.store.results.tables import document


def load_document(connection: Connection, name: str) -> Any:
    return connection.scalar(select(document.c.body).where(document.c.name == name))


def load_documents(connection: Connection, prefix: str) -> dict[str, Any]:
    """By name, less the prefix."""
    query = select(document).where(document.c.name.startswith(prefix, autoescape=True))
    return {row.name.removeprefix(prefix): row.body for row in connection.execute(query)}


def save_document(connection: Connection, name: str, body: Any) -> None:
    """Writes nothing when the document is unchanged."""
    if load_document(connection, name) != body:
        upsert(connection, document, [{"name": name, "body": body}])


def delete_document(connection: Connection, name: str) -> None:
    connection.execute(document.delete().where(document.c.name == name))
