"""Reads a record's floods and perception thresholds year by year, and reports what is amiss."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.special import bdtr

from crecida_analysis.marginals.records.censored import CensoredRecord, Period
from crecida_analysis.marginals.records.historic_floods import mark_remembered
from crecida_analysis.marginals.records.record import Flood, Record, Threshold
from crecida_analysis.messages import Message, Notice

# How unlikely the historical period's few floods must be, beside the gauged years' many, for its
# threshold to be questioned, and to be set aside. A false one lowers the design flood.
_DOUBTFUL, _REFUTED = 0.01, 1e-4
_TELLING_YEARS = 10


def gather_information(
    record: Record, models_dry_years: bool
) -> tuple[CensoredRecord, list[Notice]]:
    record, notices = mark_remembered(record)
    gauged = CensoredRecord(record.years, record.values, models_dry_years)
    floods = [
        flood for flood in record.floods if not (flood.open_below and flood.upper == math.inf)
    ]
    thresholds = [span for span in record.thresholds if _holds(span, gauged, floods, notices)]
    threshold_by_year = _threshold_by_year(thresholds, gauged, notices)

    intervals: list[Flood] = []
    quiet: defaultdict[float, list[int]] = defaultdict(list)
    noticed: defaultdict[float, list[Flood]] = defaultdict(list)
    for flood in floods:
        threshold = threshold_by_year.pop(flood.year, None)
        if flood.open_below:
            quiet[flood.upper].append(flood.year)
        elif threshold is not None and flood.upper >= threshold:
            noticed[threshold].append(flood)
        elif threshold is not None and flood.historic:
            quiet[threshold].append(flood.year)
            notices.append(_below_threshold(flood, threshold))
        elif flood.historic:
            notices.append(_without_threshold(flood))
        else:
            intervals.append(flood)
    for year, threshold in threshold_by_year.items():
        quiet[threshold].append(year)
    periods = tuple(
        Period(threshold, tuple(sorted(quiet[threshold])), tuple(noticed[threshold]))
        for threshold in sorted({*quiet, *noticed})
    )
    information = replace(
        gauged, intervals=tuple(intervals), periods=periods, thresholds=tuple(thresholds)
    )
    return information, notices


def _holds(
    span: Threshold, gauged: CensoredRecord, floods: list[Flood], notices: list[Notice]
) -> bool:
    """Whether the gauged years leave it believable that no other flood passed the threshold."""
    inside = (gauged.years >= span.from_year) & (gauged.years <= span.to_year)
    ungauged = span.to_year - span.from_year + 1 - int(inside.sum())
    listed = sum(span.covers(flood.year) and flood.upper >= span.value for flood in floods)
    exceeded = int(np.sum(gauged.values > span.value))
    if ungauged == 0 or exceeded == 0:
        return True
    # If floods came at one rate, each would fall in the ungauged years with this probability.
    chance = bdtr(listed, listed + exceeded, ungauged / (ungauged + len(gauged.values)))
    # A few gaps are too few for that test, yet each would count as lower than any year on record.
    below_the_record = exceeded == len(gauged.values) >= _TELLING_YEARS and listed < ungauged
    if chance >= _DOUBTFUL and not below_the_record:
        return True
    outcome = (
        Message("The threshold was not used.")
        if chance < _REFUTED
        else Message("The threshold was used, and may lower the design floods.")
    )
    message = Message(
        "The threshold of {value:,.7g} from {from_year} to {to_year} is at odds with the gauge:"
        " {exceeded} of {gauged} gauged years exceed it, but only {listed} of the {ungauged} other"
        " years are listed as doing so. Add the missing floods, or raise the threshold and check"
        " its unit. {outcome}",
        value=span.value,
        from_year=span.from_year,
        to_year=span.to_year,
        exceeded=exceeded,
        gauged=len(gauged.values),
        listed=listed,
        ungauged=ungauged,
        outcome=outcome,
    )
    notices.append(Notice("warning", "contradictory_threshold", message, 0.9))
    return bool(chance >= _REFUTED)


def _threshold_by_year(
    thresholds: list[Threshold], gauged: CensoredRecord, notices: list[Notice]
) -> dict[int, float]:
    """For years with no gauged value. Where two overlap both claims hold, so the lower counts."""
    by_year: dict[int, float] = {}
    for span in sorted(thresholds, key=lambda span: -span.value):
        by_year.update(dict.fromkeys(range(span.from_year, span.to_year + 1), span.value))
    for year in gauged.years.tolist():
        by_year.pop(year, None)
    for first, second in combinations(thresholds, 2):
        start, end = max(first.from_year, second.from_year), min(first.to_year, second.to_year)
        if start <= end and first.value != second.value:
            message = Message(
                "From {from_year} to {to_year} there are two thresholds, {lower:,.7g} and"
                " {higher:,.7g}. The lower was used. Give each year a single threshold.",
                from_year=start,
                to_year=end,
                lower=min(first.value, second.value),
                higher=max(first.value, second.value),
            )
            notices.append(Notice("warning", "contradictory_threshold", message, 0.7))
    return by_year


def _below_threshold(flood: Flood, threshold: float) -> Notice:
    message = Message(
        "The historic flood of {year} ({value:,.7g}) is below that year's threshold of"
        " {threshold:,.7g}, so it counts only as a year below the threshold. If every flood of its"
        " size would have been recorded, lower the threshold.",
        year=flood.year,
        value=flood.upper,
        threshold=threshold,
    )
    return Notice("warning", "contradictory_threshold", message, 0.7)


def _without_threshold(flood: Flood) -> Notice:
    message = Message(
        "The historic flood of {year} ({value:,.7g}) was not used, because no perception threshold"
        " covers that year. Add a threshold to the station, with from_year, to_year and peak_m3s:"
        " the years in which any flood above that size would have been recorded.",
        year=flood.year,
        value=flood.lower,
    )
    return Notice("warning", "historic_flood_without_threshold", message, 0.8)
