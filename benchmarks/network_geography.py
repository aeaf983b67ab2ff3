"""Gives a generated network its places, areas and regions, and some dams their daily records."""

import json
import re
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.network_generator import LAST_YEAR, STATIONS_A_BASIN
from benchmarks.ungauged_generator import (
    Row,
    coordinates,
    median_peak_m3s,
    random_place,
    write_table,
)

REGIONS = 12
_HM3_A_DAY = 0.0864  # of 1 m³/s
_GAMMA_SHAPE = 4.0
_BED_M = 80.0


def add_geography(root: Path, truth: dict, seed: int = 3) -> list[Row]:
    """Returns the table of stations. An area is the one that suits the river's true floods."""
    rng = np.random.default_rng(seed)
    usual_m3s = {name: ladder[0] for name, kind, *_, ladder in truth["series"] if kind == "peak"}
    count = int(truth["stations"][-1]) // STATIONS_A_BASIN + 1
    centres = [random_place(rng) for _ in range(count)]
    rows = []
    for station in truth["stations"]:
        basin = int(station) // STATIONS_A_BASIN
        place = centres[basin] + rng.normal(0, 0.15, 2)
        row = {"station": station, "basin": f"basin-{basin}", **coordinates(place)}
        if station in usual_m3s:
            ratio = usual_m3s[station] * rng.lognormal(0, 0.3) / median_peak_m3s(place, 1.0)
            row["area_km2"] = round(ratio ** (1 / 0.7), 1)
        rows.append(row)
    write_table(root / "data" / "stations.csv", rows)
    south_to_north = np.argsort([centre[0] for centre in centres])
    with (root / "crecida.toml").open("a", encoding="utf-8") as settings:
        for number, basins in enumerate(np.array_split(south_to_north, min(REGIONS, count // 4))):
            names = json.dumps([f"basin-{basin}" for basin in basins])
            settings.write(f'[[region]]\nid = "region-{number}"\nbasins = {names}\n\n')
    return rows


def add_daily_records(root: Path, truth: dict, seed: int = 4) -> None:
    """Every tenth dam gets daily flows that hold its floods, and the levels that they gave. Its
    volumes are then those of a fitted window, so its true levels no longer apply."""
    rng = np.random.default_rng(seed)
    for dam in truth["dams"][9::10]:
        dam["has_daily_records"] = True
        station, lake = dam["station"], f"{dam['station']}-lake"
        floods = np.loadtxt(root / "data" / f"{station}.csv", delimiter=",", skiprows=1)
        days, flows_m3s = _daily_flows(rng, floods)
        levels_m = _daily_levels(_deepened(root / "dams" / f"{dam['dam']}.csv"), flows_m3s)
        for name, column, values in (station, "flow_m3s", flows_m3s), (lake, "level_m", levels_m):
            lines = (f"{name},{day},{value:.2f}\n" for day, value in zip(days, values, strict=True))
            path = root / "data" / f"{name}-daily.csv"
            path.write_text(f"station,date,{column}\n" + "".join(lines), encoding="utf-8")
        path = root / "dams" / f"{dam['dam']}.toml"
        path.write_text(f'level_station = "{lake}"\n{path.read_text()}')


def as_for_release_1(root: Path) -> None:
    """Takes out the keys that release 1.0.0 refuses. The records stay the same."""
    for path in (root / "crecida.toml", *(root / "dams").glob("*.toml")):
        later = r"^(edition|level_station) = .*\n|^\[\[region\]\]\n.*\n.*\n"
        path.write_text(re.sub(later, "", path.read_text(), flags=re.MULTILINE))


def _daily_flows(rng: np.random.Generator, floods: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    shape = stats.gamma(_GAMMA_SHAPE)
    base_m3s = 0.01 * floods[:, 1].mean()
    all_days, flows = [], []
    for year, peak_m3s, volume_hm3 in floods:
        days = np.arange(f"{year:.0f}-01-01", f"{year + 1:.0f}-01-01", dtype="datetime64[D]")
        daily_m3s = base_m3s * rng.lognormal(0, 0.2, len(days)) * (peak_m3s > 0)
        if peak_m3s > 0:
            total_m3s = volume_hm3 / _HM3_A_DAY
            scale_days = total_m3s * shape.pdf(_GAMMA_SHAPE - 1) / peak_m3s
            since_days = np.arange(len(days) + 1) - rng.uniform(170, 260)
            flood_m3s = total_m3s * np.diff(shape.cdf(since_days / scale_days))
            daily_m3s = np.maximum(np.minimum(daily_m3s, peak_m3s), flood_m3s)
        all_days.append(days)
        flows.append(daily_m3s)
    return np.concatenate(all_days), np.concatenate(flows)


def _deepened(path: Path) -> np.ndarray:
    """The dam's table starts at its sill, and a pool that is operated goes lower."""
    heading, *rows = path.read_text().splitlines()
    path.write_text("\n".join([heading, f"{_BED_M},0,0", *rows, ""]))
    return np.loadtxt(path, delimiter=",", skiprows=1)


def _daily_levels(curve: np.ndarray, flows_m3s: np.ndarray) -> np.ndarray:
    """An implicit daily balance, with a demand that takes a share of the storage each day."""
    level_m, storage_hm3, outflow_m3s = curve.T
    indication_hm3 = storage_hm3 + _HM3_A_DAY * outflow_m3s
    share = 0.7 * _HM3_A_DAY * flows_m3s.mean() / storage_hm3[1]
    stored, held = np.empty(len(flows_m3s)), storage_hm3[1]
    for day, flow_m3s in enumerate(flows_m3s):
        total_hm3 = held * (1 - share) + _HM3_A_DAY * flow_m3s
        stored[day] = held = np.interp(total_hm3, indication_hm3, storage_hm3)
    return np.interp(stored, storage_hm3, level_m)


def write_short_records(root: Path, stations: int, seed: int = 5) -> None:
    """A network of any size that is quick to fit: 15 peaks a station, one family, no replicates."""
    rng = np.random.default_rng(seed)
    (root / "data").mkdir(parents=True)
    rows = []
    for number in range(stations):
        place, area_km2 = random_place(rng), round(10 ** rng.uniform(1, 4), 1)
        peaks_m3s = median_peak_m3s(place, area_km2) * rng.lognormal(0, 0.55, 15)
        lines = (f"{LAST_YEAR - 14 + k},{peak:.4g}\n" for k, peak in enumerate(peaks_m3s))
        (root / "data" / f"{number:05d}.csv").write_text("year,peak_m3s\n" + "".join(lines))
        rows.append({"station": f"{number:05d}", **coordinates(place), "area_km2": area_km2})
    write_table(root / "data" / "stations.csv", rows)
    quick = 'station_replicates = 0\nfamilies = ["gumbel"]\n'
    (root / "crecida.toml").write_text(f"edition = 2\n\n[analysis]\n{quick}")
