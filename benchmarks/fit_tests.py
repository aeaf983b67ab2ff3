"""The tests of fit on real networks: the share rejected, and the time beside SciPy's bootstrap.

python benchmarks/fit_tests.py [--every N] FILE...   (CSV: station, year, and the value last)
"""

import argparse
import csv
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy import stats

from crecida_analysis.marginals import (
    FIT_TESTS,
    FrequencyOptions,
    Record,
    analyse_frequency,
    goodness_of_fit,
)
from crecida_analysis.messages import CrecidaError


def measure(path: Path, every: int) -> None:
    stations = defaultdict(list)
    with path.open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            if value := list(row.values())[-1]:
                stations[row["station"]].append((int(row["year"]), float(value)))
    rejected, seconds = [], []
    for pairs in list(stations.values())[::every]:
        years, values = map(np.array, zip(*pairs, strict=True))
        try:
            analysis = analyse_frequency(Record(years, values), FrequencyOptions(replicates=0))
        except CrecidaError:
            continue
        start = time.process_time()
        tests = goodness_of_fit(analysis).tests
        seconds.append(time.process_time() - start)
        rejected.append([test.p_value is not None and test.p_value < 0.05 for test in tests])
    start = time.process_time()
    stats.goodness_of_fit(stats.gumbel_r, values, n_mc_samples=199)
    peer_ms = 1000 * (time.process_time() - start)
    shares = zip(FIT_TESTS, np.mean(rejected, axis=0), strict=True)
    print(f"{path}: {len(rejected)} series;", ", ".join(f"{name} {x:.0%}" for name, x in shares))
    print(f"  {1000 * np.mean(seconds):.1f} ms a series; SciPy, one Gumbel test: {peer_ms:.0f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take every Nth station")
    arguments = parser.parse_args()
    for file in arguments.files:
        measure(file, arguments.every)
