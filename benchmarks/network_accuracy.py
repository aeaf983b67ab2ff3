"""Estimates for a generated network, against its truth.

    python -m benchmarks.network_accuracy [--stations N] [--dams N] [--seed N]

Alone, it puts the network's rivers and dams through the library, by both estimates. The network
benchmark uses it to judge what the service stored.
"""

import argparse
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psycopg

from benchmarks.figures import show
from benchmarks.network_generator import LADDER_YR, TRUE_PERIODS_YR, generate
from crecida.dams import load_dam
from crecida_analysis.copulas import JointOptions, analyse_joint
from crecida_analysis.marginals import (
    ESTIMATES,
    FLOW_PRIOR,
    FrequencyOptions,
    Pooling,
    Record,
    analyse_frequency,
    estimate_pooled,
    evidence_of,
    learn_prior,
    with_pooled,
)
from crecida_analysis.reservoir import DamOptions, FloodInputs, assess_dam

VARIABLES = ("peak", "volume")
LEVEL = "level of a dam"


class Judged(NamedTuple):
    """One estimate of one period. `central` is the median, or else the single fit."""

    true: float
    central: float
    low: float
    high: float
    exceeded: float  # the design value's true probability, over the one that it claims


def judged(ladder, period_yr, design, median, low, high, datum=0.0) -> Judged:
    """`ladder` holds the true values of `LADDER_YR`. A level counts from the `datum`."""
    log_periods = np.log(LADDER_YR)
    true = np.interp(np.log(period_yr), log_periods, ladder)
    values = np.array([true, design if median is None else median, low, high], float) - datum
    return Judged(*values, period_yr / np.exp(np.interp(design, ladder, log_periods)))


def print_completeness(connection: psycopg.Connection, truth: dict) -> None:
    errors = connection.execute(
        "SELECT subject, code FROM crecida.findings WHERE severity = 'error'"
    ).fetchall()
    # A negative day in a long record is left out with a warning, and the rest is used.
    told = connection.execute("SELECT subject FROM crecida.findings WHERE severity <> 'info'")
    named = {subject.rpartition("/")[2] for (subject,) in told}
    fitted = {
        row[0] for row in connection.execute("SELECT DISTINCT station FROM crecida.quantiles")
    }
    (reports,) = connection.execute(
        "SELECT count(*) FROM crecida.reports WHERE kind = 'dam'"
    ).fetchone()
    others = Counter(
        code for subject, code in errors if subject.rpartition("/")[2] not in truth["broken"]
    )
    broken, sound = set(truth["broken"]), set(truth["stations"])
    print(f"\nBroken files with an error or a warning: {len(named & broken)} of {len(broken)}")
    print(f"Sound stations fitted: {len(fitted & sound):,} of {len(sound):,}")
    print(f"Dam reports: {reports} of {len(truth['dams'])}. Other errors: {dict(others) or 'none'}")


def print_accuracy(connection: psycopg.Connection, truth: dict) -> None:
    def stored(query: str) -> dict:
        return {row[:-4]: row[-4:] for row in connection.execute(query)}

    quantiles = stored(
        "SELECT station, variable, duration_min, return_period_yr, expected, median, band_low,"
        " band_high FROM crecida.pooled_quantiles"
    )
    curves = stored(
        "SELECT station, 'rain', duration_min, return_period_yr, expected_mm, median_mm,"
        " band_low_mm, band_high_mm FROM crecida.pooled_idf"
        " WHERE NOT derived AND duration_min <> 1440"
    )
    levels = stored(
        "SELECT dam, return_period_yr, level_m, median_m, band_low, band_high"
        " FROM crecida.level_frequency WHERE scenario = 'base'"
    )
    verdicts = stored(
        "SELECT dam, verdict, design_level_band_low, design_level_band_high, reservations"
        " FROM crecida.dam_safety WHERE scenario = 'base'"
    )
    groups = _of_series(truth, quantiles)
    for (_, period), rows in _of_series(truth, curves).items():
        groups["IDF, recording gauges", period] = rows
    dams = [dam for dam in truth["dams"] if not dam.get("has_daily_records")]
    _print_errors(groups | _of_levels(dams, levels))
    _print_verdicts(dams, verdicts)


def _of_series(truth: dict, found: dict) -> dict:
    groups = defaultdict(list)
    for station, variable, minutes, has_trend, ladder in truth["series"]:
        name = f"{variable}, with a trend" if has_trend else variable
        for period in TRUE_PERIODS_YR:
            if figures := found.get((station, variable, minutes, period)):
                groups[name, period].append(judged(ladder, period, *figures))
    return groups


def _of_levels(dams: list[dict], found: dict) -> dict:
    return {
        (LEVEL, period): [
            judged(dam["ladder_m"], period, *found[dam["dam"], period], datum=dam["namo_level_m"])
            for dam in dams
            if (dam["dam"], period) in found
        ]
        for period in (*TRUE_PERIODS_YR, 10_000)
    }


def _print_errors(groups: dict) -> dict:
    """Returns the rms log error, the coverage and the exceedance of each group."""
    print(f"\n{'':<24}{'T, yr':>6}{'count':>7}{'median error':>14}{'rms log error':>15}", end="")
    print(f"{'90% band covers':>17}{'truth above it':>16}{'exceeded / nominal':>20}")
    measures = {}
    for (name, period), rows in sorted(groups.items()):
        true, central, low, high, exceeded = np.array(rows, float).T
        error, covered = np.log(central / true), np.mean((low <= true) & (true <= high))
        rms = np.sqrt(np.mean(error**2))
        measures[name, period] = rms, covered, exceeded.mean()
        print(
            f"{name:<24}{period:>6}{len(rows):>7}{np.expm1(np.median(error)):>+14.1%}{rms:>15.2f}"
            f"{covered:>17.1%}{np.mean(true > high):>16.1%}{exceeded.mean():>13.2f}"
            f" ± {exceeded.std() / np.sqrt(len(rows)):.2f}"
        )
    return measures


def _print_verdicts(dams: list[dict], found: dict) -> None:
    tally: Counter[str] = Counter()
    for dam in dams:
        verdict, low_m, high_m, reservations = found[(dam["dam"],)]
        if verdict == "undetermined" or low_m is None:
            tally["undetermined, or with no band"] += 1
            continue
        passed = verdict == "within_name"
        right = passed == (dam["level_m"] <= dam["name_level_m"])
        outcome = f"{'rightly' if right else 'wrongly'} {'passed' if passed else 'failed'}"
        tally[outcome] += 1
        if not low_m <= dam["name_level_m"] <= high_m:
            tally[f"{outcome}, with NAME outside the band"] += 1
        if passed and not reservations:
            tally[f"{outcome}, with no reservation"] += 1
        tally["with the true design level inside the 90% band"] += low_m <= dam["level_m"] <= high_m
    print(f"\nOf {len(dams)} dams:")
    for words, count in sorted(tally.items()):
        print(f"{count:>5} {words}")


def river_records(root: Path, truth: dict) -> dict[tuple[str, str], Record]:
    records = {}
    for station, variable, *_ in truth["series"]:
        if variable in VARIABLES:
            rows = np.loadtxt(root / "data" / f"{station}.csv", delimiter=",", skiprows=1).T
            records[station, variable] = Record(rows[0], rows[1 + VARIABLES.index(variable)])
    return records


def learned_poolings(records: dict) -> dict[str, Pooling]:
    poolings = {}
    for variable in VARIABLES:
        evidence = [evidence_of(record) for key, record in records.items() if key[1] == variable]
        poolings[variable] = Pooling(learn_prior(evidence, FLOW_PRIOR), FLOW_PRIOR, len(evidence))
    return poolings


def pooled_floods(truth: dict, records: dict, poolings: dict) -> dict:
    options, found = FrequencyOptions(return_periods_yr=TRUE_PERIODS_YR), {}
    for (station, variable), record in records.items():
        for row in estimate_pooled(record, poolings[variable], options).quantiles:
            key = station, variable, None, row.return_period_yr
            found[key] = row.expected, row.median, row.band_low, row.band_high
    return _of_series(truth, found)


def flood_inputs(peaks: Record, volumes: Record, poolings: dict, estimate: str) -> FloodInputs:
    peak, volume = (analyse_frequency(r, FrequencyOptions(replicates=0)) for r in (peaks, volumes))
    if estimate == "pooled":
        peak, volume = with_pooled(peak, poolings["peak"]), with_pooled(volume, poolings["volume"])
    margins = peak.design_distribution, volume.design_distribution
    options = JointOptions(return_periods_yr=(), replicates=0)
    observed = peaks.years, peaks.values, volumes.values
    return FloodInputs(peak, volume, analyse_joint(*observed, *margins, options, same_flood=True))


def assessed_dams(root: Path, dams: list, records: dict, poolings: dict, estimate: str) -> tuple:
    levels, verdicts = {}, {}
    options = DamOptions((*TRUE_PERIODS_YR, 10_000), replicates=200)
    for seed, known in enumerate(dams):
        name, station = known["dam"], known["station"]
        inputs = flood_inputs(*(records[station, each] for each in VARIABLES), poolings, estimate)
        base = assess_dam(load_dam(root / "dams" / f"{name}.toml").dam, inputs, options, seed).base
        band_m = base.design_level_low_m, base.design_level_high_m
        verdicts[(name,)] = base.verdict, *band_m, base.reservations
        for row in base.level_frequency:
            levels[name, row.return_period_yr] = (
                row.level_m,
                row.median_m,
                row.band_low,
                row.band_high,
            )
    return _of_levels(dams, levels), verdicts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=5000)
    parser.add_argument("--dams", type=int, help="assess only the first so many")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        truth = generate(root, arguments.stations, arguments.seed, daily_rain=False)
        records, dams = river_records(root, truth), truth["dams"][: arguments.dams]
        poolings = learned_poolings(records)
        for estimate in ESTIMATES:
            print(f"\nEstimate: {estimate}")
            groups, verdicts = assessed_dams(root, dams, records, poolings, estimate)
            if estimate == "pooled":
                groups |= pooled_floods(truth, records, poolings)
            measures = _print_errors(groups)
            _print_verdicts(dams, verdicts)
    print("\nThe pooled estimate at 1,000 years")
    for name in (*VARIABLES, LEVEL):
        rms, covered, exceeded = measures[name, 1000]
        if name != LEVEL:
            show(f"rms log error of the median, {name}", f"{rms:.2f}", "0.28", rms <= 0.28)
        show(f"The 90% band covers, {name}", f"{covered:.1%}", "85-95%", 0.85 <= covered <= 0.95)
        label = f"The expected value is exceeded, {name}"
        show(label, f"{exceeded:.2f} in 1,000", "0.7-1.4", 0.7 <= exceeded <= 1.4)


if __name__ == "__main__":
    main()
