"""A published case set against the product's own result, and access to the published material."""

import tomllib
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats

_FOLDER = files("crecida.verification")

DON_MARTIN = "Don Martín"
WORKS = {
    "ramirez-salazar-2019": "Ramírez Salazar (2019)",
    "campos-aranda-2019": "Campos-Aranda (2019)",
    "campos-aranda-2022": "Campos-Aranda (2022)",
    "fuentes-palacios-2013": "Fuentes Palacios (2013)",
    "gomez-rios-2017": "Gómez Ríos (2017)",
}
_EXPECTED_KEYS = ("exact", "correct", "alt_exact", "recomputed")  # the first that a row has
_ROUND_OFF = 1e-9


@dataclass(frozen=True, eq=False)
class Check:
    """Numbers pass within an absolute `tolerance`, element by element; words must be equal.

    `expected` was computed without Crecida. `against_print` says how it stands to `printed`: "not
    printed", "same" to the printed digits, or the kind of difference, "rounding", "method",
    "misprint" or "unexplained". Only a difference that the source's rounding covers has no
    `reason`.
    """

    work: str  # a key of WORKS
    case: str
    expected: ArrayLike
    obtained: ArrayLike
    tolerance: ArrayLike = 0.0
    printed: ArrayLike | None = None
    against_print: str = "not printed"
    reason: str | None = None

    @property
    def passed(self) -> bool:
        if isinstance(self.expected, str):
            return self.expected == self.obtained
        expected, obtained = np.asarray(self.expected, float), np.asarray(self.obtained, float)
        if expected.shape != obtained.shape or not expected.size:
            return False
        return bool(np.all(np.abs(obtained - expected) <= np.asarray(self.tolerance, float)))


def check_of(work: str, case: str, row: dict[str, Any], obtained: ArrayLike) -> Check:
    """`obtained` against a row of a work's file. published/remarks.toml explains the keys."""
    expected = next(row[key] for key in _EXPECTED_KEYS if key in row)
    kind, reason = _against_print(row, expected)
    tolerance: ArrayLike = 0.0
    if not isinstance(expected, str):
        obtained = np.asarray(obtained, dtype=float).tolist()
        by_digits = np.minimum(_last_digit(expected), _source_rounding(row) + _ROUND_OFF)
        tolerance = row.get("accuracy", by_digits.tolist())
    return Check(work, case, expected, obtained, tolerance, row.get("printed"), kind, reason)


def _against_print(row: dict[str, Any], expected: ArrayLike) -> tuple[str, str | None]:
    if "printed" not in row:
        return "not printed", None
    if "reason" in row:
        kind, reason = published("remarks")["reasons"][row["reason"]]
        return kind, reason
    if isinstance(expected, str):
        return "same" if expected == row["printed"] else "unexplained", None
    gap = np.abs(np.subtract(row["printed"], expected)) - _ROUND_OFF
    if np.any(gap > _source_rounding(row)):
        return "unexplained", None
    return "same" if np.all(gap <= _last_digit(row["printed"]) / 2) else "rounding", None


def _source_rounding(row: dict[str, Any]) -> Floats:
    return np.asarray(row["tol"] if "tol" in row else row["tolerance"], dtype=float)


def _last_digit(figures: ArrayLike) -> Floats:
    """One unit of each figure's last digit. The files drop trailing zeros, so a figure is taken to
    have as many decimals, or else as many digits, as the longest of its list."""
    written = [Decimal(repr(figure)) for figure in np.ravel(figures).tolist()]
    decimals = max(-int(figure.as_tuple().exponent) for figure in written)
    digits = max(len(figure.as_tuple().digits) for figure in written)
    exponents = [max(-decimals, figure.adjusted() + 1 - digits) for figure in written]
    return np.reshape([float(f"1e{exponent}") for exponent in exponents], np.shape(figures))


@cache
def published(work: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / "published" / f"{work}.toml").read_text(encoding="utf-8"))


def data(name: str) -> Any:
    """One of the works' data files, as a pandas frame."""
    with (_FOLDER / "data" / name).open("rb") as file:
        return pd.read_csv(file)


def published_rows(work: str, table: str) -> list[dict[str, Any]]:
    """The rows of a published table that are checked."""
    return [row for row in published(work)["published"][table]["values"] if "skipped" not in row]


def flood_record(station: str) -> Any:
    """The years, peaks and volumes that were analysed at a station."""
    if station == DON_MARTIN:
        return data("don_martin_floods.csv")
    own = data("huites_floods.csv").assign(station="Huites")
    floods = own if station == "Huites" else data("coatzacoalcos_floods.csv")
    ends = published("ramirez-salazar-2019")["data"]["last_year_analysed"]
    last = next(end["year"] for end in ends if end["station"] == station)
    return floods[(floods["station"] == station) & (floods["year"] <= last)]
