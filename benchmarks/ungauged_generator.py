"""Writes a seeded network, and an inventory of invented dams that have no gauge of their own."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

YEARS = np.arange(1965, 2025)
STATIONS, RAIN_GAUGES = 300, 20
DURATIONS_MIN = (30, 60, 120, 360, 720, 1440)
KINDS = ("region",) * 4 + ("rain",) * 2 + ("both",) * 3 + ("scaled",)
_SOUTH_WEST, _SPAN_DEG = np.array([18.0, -104.0]), 6.0
_SCENARIOS = """[[scenario]]
id = "half-blocked"
outflow_factor = 0.5

[[scenario]]
id = "enlarged"
outflow_factor = 1.5
"""

Row = dict[str, Any]


def median_peak_m3s(place: np.ndarray, area_km2: float) -> float:
    """Wetter to the south, with hills and hollows some 200 km apart."""
    north, east = place - _SOUTH_WEST
    return float(3 * area_km2**0.7 * np.exp(-0.15 * north + 0.3 * np.sin(3 * east)))


def write_network(root: Path, seed: int = 1) -> list[Row]:
    """Returns the river stations. Every second one has volumes."""
    rng = np.random.default_rng(seed)
    (root / "data").mkdir(parents=True)
    (root / "crecida.toml").write_text("edition = 2\n", encoding="utf-8")
    stations = []
    for number in range(STATIONS):
        place, area_km2 = random_place(rng), round(10 ** rng.uniform(0.5, 3.5), 1)
        years = YEARS[-rng.integers(20, len(YEARS)) :]
        median_m3s = median_peak_m3s(place, area_km2) * rng.lognormal(0, 0.3)
        peaks_m3s = median_m3s * rng.lognormal(0, rng.uniform(0.4, 0.7), len(years))
        hours = 2.5 * area_km2**0.35 * rng.lognormal(0, 0.3, len(years))
        floods = [
            {"year": year, "peak_m3s": f"{peak:.4g}"}
            | ({"volume_hm3": f"{0.0036 * peak * long:.4g}"} if number % 2 else {})
            for year, peak, long in zip(years, peaks_m3s, hours, strict=True)
        ]
        write_table(root / "data" / f"river-{number}.csv", floods)
        stations.append({"station": f"river-{number}", **coordinates(place), "area_km2": area_km2})
    for number in range(RAIN_GAUGES):
        hour_mm = rng.uniform(25, 45) * (1 + 0.3 * rng.gumbel(size=(len(YEARS), 1)).clip(-2))
        exponents = rng.normal(0.28, 0.03, (len(YEARS), 1))
        depths_mm = hour_mm * (np.array(DURATIONS_MIN) / 60) ** exponents
        maxima = [
            {"year": year, "duration_min": minutes, "depth_mm": f"{depth:.1f}"}
            for year, row in zip(YEARS, depths_mm, strict=True)
            for minutes, depth in zip(DURATIONS_MIN, row, strict=True)
            if number % 2 or minutes == DURATIONS_MIN[-1]
        ]
        write_table(root / "data" / f"rain-{number}.csv", maxima)
    write_table(root / "data" / "stations.csv", stations)
    return stations


def write_dams(
    root: Path,
    with_volumes: Sequence[Row],
    rain_gauges: Sequence[str],
    count: int,
    gauged: bool = False,
    seed: int = 2,
) -> list[Row]:
    """Two in three have a screening curve, one in seven has scenarios, and one in ten a class that
    calls for a probable maximum flood. `gauged` puts each at a gauge with volumes instead."""
    rng = np.random.default_rng(seed)
    (root / "dams").mkdir(exist_ok=True)
    rows, small = [], [each for each in with_volumes if each["area_km2"] < 300]
    for number in range(count):
        kind, name = KINDS[number % len(KINDS)], f"{'gauged' if gauged else 'small'}-{number}"
        place, area_km2 = random_place(rng), 10 ** rng.uniform(0.3, 2.3)
        row: Row = {"dam": name}
        if gauged or kind == "scaled":
            station = small[rng.integers(len(small))]
            place = np.array([station["latitude_deg"], station["longitude_deg"]])
            area_km2 = station["area_km2"] * (1 if gauged else rng.uniform(0.6, 1.4))
            row["station"] = station["station"]
        elif kind != "rain":
            row |= coordinates(place)
        if kind in ("rain", "both") and not gauged:
            row["catchment.rain"] = rain_gauges[rng.integers(len(rain_gauges))]
            row["catchment.curve_number"] = rng.integers(60, 90)
            row["catchment.time_of_concentration_h"] = round(0.6 * area_km2**0.4, 2)
        row |= {"area_km2": round(area_km2, 1)} | _structure(rng, place, area_km2)
        if number % 10 == 7 and not gauged:
            row["classification.loss_of_life"] = "considerable"
            row["classification.hurricanes"] = "true"
            del row["design_return_period_yr"]
        if number % 3 == 0:
            row["curve"] = f"{name}.csv"
            write_table(root / "dams" / row["curve"], _curve(row))
        if number % 7 == 0:
            (root / "dams" / f"{name}.toml").write_text(_SCENARIOS, encoding="utf-8")
        rows.append(row)
    return rows


def _structure(rng: np.random.Generator, place: np.ndarray, area_km2: float) -> Row:
    """At the NAME, the spillway passes from 3 to 60 times the median flood."""
    head_m, height_m = 2.5, round(rng.uniform(8, 14), 1)
    capacity_m3s = median_peak_m3s(place, area_km2) * 10 ** rng.uniform(0.5, 1.8)
    return {
        "height_m": height_m,
        "storage_hm3": round(rng.uniform(0.2, 1.2), 2),
        "namo_level_m": 100,
        "name_level_m": 100 + head_m,
        "crest_level_m": 101 + head_m,
        "crest_length_m": rng.integers(100, 600),
        "weir.length_m": round(capacity_m3s / (2 * head_m**1.5), 1),
        "design_return_period_yr": rng.choice([100, 500, 1000]),
    }


def _curve(dam: Row) -> list[Row]:
    depth_m = dam["height_m"] - (dam["crest_level_m"] - dam["namo_level_m"])
    return [
        {
            "elevation_m": dam["namo_level_m"] + rise_m,
            "storage_hm3": round(dam["storage_hm3"] * (1 + rise_m / depth_m) ** 2.2, 4),
        }
        for rise_m in np.arange(0, 6.1, 0.5)
    ]


def random_place(rng: np.random.Generator) -> np.ndarray:
    return _SOUTH_WEST + _SPAN_DEG * rng.random(2)


def coordinates(place: np.ndarray) -> Row:
    return {"latitude_deg": round(place[0], 4), "longitude_deg": round(place[1], 4)}


def write_table(path: Path, rows: Sequence[Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
