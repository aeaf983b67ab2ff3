"""Whether anything in the database has changed since a cycle last found nothing to do."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, text

from crecida.store import codec
from crecida.store.findings import Finding
from crecida.store.results.documents import load_document, save_document

_DOCUMENT = "at rest"

# The rows that plans, summaries and alerts read. Any other table that they read is written only
# with one of these: a station's values with its row, and a result with its target.
WATCHED_ROWS = {
    "source_file": "true",
    "station_file": "true",
    "station": "true",
    "target": "true",
    "report": "true",
    "review": "true",
    "acknowledgement": "true",
    "finding": "resolved_at IS NULL",
    "document": f"name <> '{_DOCUMENT}'",
}
# PostgreSQL gives every row that is written the id of its transaction, as `xmin`. So no writer has
# to announce a change. A source's row is written at every pull, and counts by its values.
_STATE = text(
    " UNION ALL ".join(
        f"""SELECT concat_ws(' ', '{table}', count(*), sum(hashtext(xmin::text)))
            FROM crecida_store.{table} WHERE {rows}"""
        for table, rows in WATCHED_ROWS.items()
    )
    + """ UNION ALL SELECT (to_jsonb(s) - 'pulled_at' - 'changed_at')::text
          FROM crecida_store.source s ORDER BY 1"""
)


class Rest(NamedTuple):
    """A state that a whole cycle left as it was, and the errors that stand in it."""

    state: str
    errors: Sequence[Finding]
    error_count: int


def store_state(connection: Connection) -> list[str]:
    return list(connection.scalars(_STATE))


def load_rest(connection: Connection) -> Rest | None:
    if (body := load_document(connection, _DOCUMENT)) is None:
        return None
    errors = [Finding(*error) for error in codec.from_plain(body["errors"])]
    return Rest(body["state"], errors, body["error_count"])


def save_rest(connection: Connection, rest: Rest) -> None:
    errors = codec.to_plain([(error.subject, error.notice) for error in rest.errors])
    save_document(connection, _DOCUMENT, rest._asdict() | {"errors": errors})
