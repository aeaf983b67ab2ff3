"""What tables and views are declared with."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import BigInteger, Column, DateTime, Identity, MetaData, func

STORE = "crecida_store"
VIEW_SCHEMA = "crecida"

metadata = MetaData(schema=STORE)


def id_column() -> Column[int]:
    return Column("id", BigInteger, Identity(), primary_key=True)


def now_column(name: str) -> Column[datetime]:
    now = func.clock_timestamp()
    return Column(name, DateTime(timezone=True), nullable=False, server_default=now)


@dataclass(frozen=True)
class View:
    """A public view. `columns` gives each column's comment, in the order of the query."""

    name: str
    comment: str
    query: str
    columns: Mapping[str, str]

    def statements(self) -> list[str]:
        view = f"{VIEW_SCHEMA}.{self.name}"
        names = ", ".join(f'"{name}"' for name in self.columns)
        return [
            f"CREATE VIEW {view} ({names}) AS\n{self.query.strip()}",
            f"COMMENT ON VIEW {view} IS {_literal(self.comment)}",
            *(
                f'COMMENT ON COLUMN {view}."{name}" IS {_literal(comment)}'
                for name, comment in self.columns.items()
            ),
        ]


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
