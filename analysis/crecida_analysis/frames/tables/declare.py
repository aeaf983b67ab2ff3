"""How a table is declared, and how its rows become a DataFrame."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from operator import attrgetter
from types import NoneType, UnionType
from typing import Any, Literal, TypeAlias, TypeVar, Union, get_args, get_origin

import numpy as np
import pandas as pd

from crecida_analysis.messages import InputError, Message, Notice

Row: TypeAlias = Mapping[str, Any]
"""Arrays in it are broadcast together, and give a row for each element. What it lacks is null."""
Rows: TypeAlias = Iterator[Row]
_Maker = TypeVar("_Maker", bound=Callable[[Any], Iterable[Row]])

_DTYPES = {"float": "float64", "int": "Int64", "bool": "boolean", "str": "string"}
_ORIGINS = {
    "estimate": ("estimate",),
    "confidence": ("confidence", "options.confidence", "idf.confidence"),
    "band_method": ("band_method",),
}


@dataclasses.dataclass(frozen=True)
class Table:
    index: list[str]
    dtypes: dict[str, str]
    rows: Callable[[Any], Iterable[Row]]

    def frame(self, result: object) -> pd.DataFrame:
        columns: dict[str, list[Any]] = {name: [] for name in self.dtypes}
        for row in self.rows(result):
            cells = np.broadcast_arrays(*(_array(row.get(name)) for name in columns))
            for column, cell in zip(columns.values(), cells, strict=True):
                column += cell.ravel().tolist()
        frame = pd.DataFrame({n: pd.Series(c, dtype=self.dtypes[n]) for n, c in columns.items()})
        whole = {name: "int64" for name in self.index if self.dtypes[name] == "Int64"}
        return frame.astype(whole).set_index(self.index) if self.index else frame


DECLARED: dict[type, dict[str, Table]] = defaultdict(dict)


def table(name: str, columns: str, *kinds: type) -> Callable[[_Maker], _Maker]:
    """Gives these `kinds` of result a table of the function's rows.

    `columns` reads "index | others". Each is a float, unless it ends in :int, :bool or :str.
    """
    index, _, others = columns.rpartition("|")
    typed = [column.partition(":") for column in f"{index} {others}".split()]
    dtypes = {column: _DTYPES[kind or "float"] for column, _, kind in typed}

    def declare(rows: _Maker) -> _Maker:
        for kind in kinds:
            DECLARED[kind][name] = Table(list(dtypes)[: len(index.split())], dtypes, rows)
        return rows

    return declare


def cells(item: object, prefix: str = "") -> dict[str, Any]:
    """The fields of a dataclass, or nothing for None."""
    return {} if item is None else {prefix + name: value for name, value in vars(item).items()}


def down(values: Any) -> Any:
    """As a column, to broadcast along the first axis of a grid."""
    return np.asarray(values)[:, None]


def listed(items: Iterable[object], separator: str = ";") -> str | None:
    return separator.join(map(str, items)) or None


def origin(name: str) -> dict[str, Any]:
    found = {"table": name}
    with suppress(PackageNotFoundError):  # a source tree that was never installed
        found["crecida_version"] = version("crecida")
    return found


class Tables(Mapping[str, pd.DataFrame]):
    """A result's DataFrames by name. Each is built anew when it is asked for."""

    def __init__(self, result: Any) -> None:
        self._result = result
        self._tables = dict(DECLARED.get(type(result), {}))
        if (summary := _of_fields(type(result), lambda one: [cells(one)])).dtypes:
            self._tables.setdefault("summary", summary)
        self._notices: Any = cells(result).get("notices", cells(result).get("cautions"))
        if self._notices is not None:
            self._tables["notices"] = _of_fields(Notice, lambda _: map(cells, self._notices))

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            raise KeyError(f"{name!r} is not among the {self!r}")
        frame = self._tables[name].frame(self._result)
        frame.attrs = origin(name) | self._attributes()
        return frame

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __repr__(self) -> str:
        return f"tables of {type(self._result).__name__}: {', '.join(self)}"

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def _attributes(self) -> dict[str, Any]:
        """Plain values only, since pandas copies them at each step and Parquet stores them."""
        found: dict[str, Any] = {"result": type(self._result).__name__}
        for name, paths in _ORIGINS.items():
            for path in paths:
                with suppress(AttributeError):
                    found[name] = _array(attrgetter(path)(self._result)).item()
        # A frequency analysis's is that of its single fit alone.
        if found.get("estimate") == "pooled" and hasattr(self._result, "design_quantiles"):
            del found["band_method"]
        if self._notices is not None:
            found["warnings"] = [n.code for n in self._notices if n.severity != "info"]
        return found


def to_frame(rows: Iterable[object]) -> pd.DataFrame:
    """One row for each of `rows`, which are results or parts of one kind, such as notices.

    The columns are the fields that hold one number, truth value or text. Raises `InputError`
    (`invalid_option`) for anything else: a single result has its own `tables`.
    """
    items = list(rows) if isinstance(rows, Iterable) else [None]
    if not items:
        return pd.DataFrame()
    kind = type(items[0])
    if not dataclasses.is_dataclass(kind) or any(type(item) is not kind for item in items):
        raise InputError(
            "invalid_option",
            Message("to_frame takes a list of results of one kind. One result has its .tables."),
        )
    frame = _of_fields(kind, lambda each: map(cells, each)).frame(items)
    frame.attrs = origin("to_frame") | {"result": kind.__name__}
    return frame


def _of_fields(kind: type, rows: Callable[[Any], Iterable[Row]]) -> Table:
    dtypes = {field.name: _dtype(field.type) for field in dataclasses.fields(kind)}
    return Table([], {name: dtype for name, dtype in dtypes.items() if dtype}, rows)


def _dtype(annotation: Any) -> str | None:
    if get_origin(annotation) in (Union, UnionType):
        kinds = {_dtype(kind) for kind in get_args(annotation) if kind is not NoneType}
        return kinds.pop() if len(kinds) == 1 else None
    if annotation is Message or get_origin(annotation) is Literal:
        return "string"
    return _DTYPES.get(getattr(annotation, "__name__", ""))


def _array(cell: object) -> Any:
    return np.asarray(str(cell) if isinstance(cell, Message) else cell)
