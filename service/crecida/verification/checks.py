"""A published case set against the product's own result, and access to the published material."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

_FOLDER = files("crecida.verification")

DON_MARTIN = "Don Martín"
WORKS = {
    "ramirez-salazar-2019": "Ramírez Salazar (2019)",
    "campos-aranda-2019": "Campos-Aranda (2019)",
    "campos-aranda-2022": "Campos-Aranda (2022)",
    "fuentes-palacios-2013": "Fuentes Palacios (2013)",
    "gomez-rios-2017": "Gómez Ríos (2017)",
}


@dataclass(frozen=True, eq=False)
class Check:
    """Numbers pass within an absolute `tolerance`, element by element; words must be equal."""

    work: str  # a key of WORKS
    case: str
    expected: ArrayLike
    obtained: ArrayLike
    tolerance: ArrayLike = 0.0

    @property
    def passed(self) -> bool:
        if isinstance(self.expected, str):
            return self.expected == self.obtained
        expected, obtained = np.asarray(self.expected, float), np.asarray(self.obtained, float)
        if expected.shape != obtained.shape:
            return False
        return bool(np.all(np.abs(obtained - expected) <= np.asarray(self.tolerance, float)))


@cache
def published(work: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / "published" / f"{work}.toml").read_text(encoding="utf-8"))


def data(name: str) -> Any:
    """One of the works' data files, as a pandas frame."""
    with (_FOLDER / "data" / name).open("rb") as file:
        return pd.read_csv(file)


def published_rows(work: str, table: str) -> list[dict[str, Any]]:
    """The rows of a published table that are cases."""
    return [row for row in published(work)["published"][table]["values"] if "diagnostic" not in row]


def flood_record(station: str) -> Any:
    """The years, peaks and volumes that were analysed at a station."""
    if station == DON_MARTIN:
        return data("don_martin_floods.csv")
    own = data("huites_floods.csv").assign(station="Huites")
    floods = own if station == "Huites" else data("coatzacoalcos_floods.csv")
    ends = published("ramirez-salazar-2019")["data"]["last_year_analysed"]
    last = next(end["year"] for end in ends if end["station"] == station)
    return floods[(floods["station"] == station) & (floods["year"] <= last)]
