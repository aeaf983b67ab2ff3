"""Tells remembered floods from gauged ones, which a plain table has no flag to do."""

import math
from dataclasses import replace

import numpy as np

from crecida_analysis.marginals.records.record import Flood, Record
from crecida_analysis.messages import Message, Notice

_GAUGED_RUN_YEARS = 3  # so many years in a row are taken to come from a gauge
_SUSPECT_GAP_YEARS = 10


def mark_remembered(record: Record) -> tuple[Record, list[Notice]]:
    """The record with only gauged years in its `values`, and every historic flood marked so.

    Inside a threshold's span, a flood is historic if it comes before the gauge, or stands alone
    above the threshold. So is an interval, anywhere, that stands alone long before the gauge.
    """
    if not (record.floods or record.thresholds) and np.all(np.diff(record.years[:3]) == 1):
        return record, []  # the gauge starts with the first year
    exact = zip(record.years.tolist(), record.values.tolist(), strict=True)
    runs: list[list[Flood]] = []
    everything = [*(Flood(year, value, value) for year, value in exact), *record.floods]
    for flood in sorted(everything, key=lambda flood: flood.year):
        if runs and runs[-1][-1].year == flood.year - 1:
            runs[-1].append(flood)
        else:
            runs.append([flood])
    starts = (run[0].year for run in runs if len(run) >= _GAUGED_RUN_YEARS)
    gauge_start = next(starts, -math.inf)

    gauged, floods, unexplained = [], [], []
    for run in runs:
        early = run[0].year < gauge_start
        brief = len(run) < _GAUGED_RUN_YEARS and gauge_start > -math.inf
        smallest = min(flood.upper for flood in run)
        for flood in run:
            thresholds = [span.value for span in record.thresholds if span.covers(flood.year)]
            beside = any(span.covers(flood.year, margin=1) for span in record.thresholds)
            alone = flood.year + _SUSPECT_GAP_YEARS <= gauge_start and not beside
            if flood.historic or flood.open_below:
                floods.append(flood)
            elif thresholds and (early or (brief and smallest >= min(thresholds))):
                floods.append(replace(flood, historic=True))
            elif flood.lower < flood.upper:
                floods.append(replace(flood, historic=alone))
            else:
                gauged.append(flood)
                if alone:
                    unexplained.append(flood)
    values = [flood.lower for flood in gauged]
    marked = Record([flood.year for flood in gauged], values, tuple(floods), record.thresholds)
    large = (flood for flood in unexplained if flood.lower > np.quantile(values, 0.75))
    return marked, [_looks_historic(flood) for flood in large]


def _looks_historic(flood: Flood) -> Notice:
    message = Message(
        "The large flood of {year} ({value:,.7g}) stands alone long before the gauged years, and"
        " looks historic. It was counted as one more gauged year, which overstates how often such"
        " floods come. Add a threshold to the station, with from_year, to_year and peak_m3s: the"
        " years in which any flood above that size would have been recorded.",
        year=flood.year,
        value=flood.lower,
    )
    return Notice("warning", "historic_flood_without_threshold", message, 0.6)
