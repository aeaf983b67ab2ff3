"""Declares, in one go, a table of a result's rows and the view of the current ones."""

import json
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlalchemy import Boolean, Column, Double, Integer, Table, Text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from crecida.store.results.tables import result_column
from crecida.store.schema import View, metadata

_TYPES: dict[type, Any] = {
    str: Text,
    float: Double,
    int: Integer,
    bool: Boolean,
    dict: JSONB(none_as_null=True),
}


@dataclass(frozen=True)
class Field:
    """A `packed` field is stored as an array and unnested by the view, one row per element:
    a nation's joint curves are ten million points. The view leaves out an `internal` one."""

    kind: type
    comment: str
    packed: bool = False
    internal: bool = False


@dataclass(frozen=True)
class Derived:
    """A column of the view that is computed from the target `t` or the stored row `r`."""

    expression: str
    comment: str


def role(is_design: str, comment: str) -> Derived:
    """The column that tells a quantity's one design value from the other figures for it."""
    return Derived(f"CASE WHEN {is_design} THEN 'design' ELSE 'alternative' END", comment)


ALTERNATIVE = Derived("'alternative'::text", "Always alternative: never a design value.")


class ResultRows:
    def __init__(self, view: str, comment: str, /, **columns: Field | Derived) -> None:
        self._fields = {name: c for name, c in columns.items() if isinstance(c, Field)}
        self._writers = {name: _writer(field) for name, field in self._fields.items()}
        stored = [
            Column(name, ARRAY(_TYPES[field.kind]) if field.packed else _TYPES[field.kind])
            for name, field in self._fields.items()
        ]
        self.table = Table(view, metadata, result_column(), *stored)
        shown = {n: c for n, c in columns.items() if not (isinstance(c, Field) and c.internal)}
        comments = {name: column.comment for name, column in shown.items()}
        self.view = View(view, comment, self._query(shown), comments)

    def _query(self, columns: Mapping[str, Field | Derived]) -> str:
        selected = ", ".join(
            c.expression if isinstance(c, Derived) else f'{"p" if c.packed else "r"}."{name}"'
            for name, c in columns.items()
        )
        query = (
            f"SELECT {selected}\nFROM crecida_store.target t\n"
            f"JOIN {self.table.fullname} r ON r.result_id = t.result_id"
        )
        if packed := [f'"{name}"' for name, field in self._fields.items() if field.packed]:
            arrays = ", ".join(f"r.{name}" for name in packed)
            query += f"\nCROSS JOIN LATERAL unnest({arrays}) AS p ({', '.join(packed)})"
        return query

    def row(self, item: object, /, null: Collection[str] = (), **given: Any) -> dict[str, Any]:
        """Each field that is neither given nor `null` must be an attribute of the item."""
        rest = (name for name in self._fields if name not in given and name not in null)
        return {name: getattr(item, name) for name in rest} | dict.fromkeys(null) | given

    def as_json(self, rows: Iterable[Mapping[str, Any]]) -> str:
        """A field that a row leaves out is null; one that the table lacks is an error."""
        writers, cells = self._writers, []
        for row in rows:
            if unknown := row.keys() - writers.keys():
                raise KeyError(f"{self.table.name} has no column {sorted(unknown)}")
            cells.append({k: writers[k](value) for k, value in row.items() if value is not None})
        return json.dumps(cells, check_circular=False)


def _writer(field: Field) -> Callable[[Any], Any]:
    if field.packed:
        return partial(_array, field.kind)
    return _number if field.kind is float else field.kind


def _number(value: Any) -> float | str:
    """JSON has no infinity, but PostgreSQL reads it from a string."""
    return float(value) if math.isfinite(value) else str(float(value))


def _array(kind: type, value: Any) -> str:
    """Only numbers and truth values are packed."""
    items = value.tolist() if hasattr(value, "tolist") else map(kind, value)
    return "{" + ",".join(map(repr, items)) + "}"
