"""Sorts a series' stored values into what a frequency analysis may use, and as what."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from crecida.records import AnnualValue, Flag
from crecida_analysis.marginals import Flood, Record, Threshold

_BOUNDED = Flag.INTERVAL | Flag.LESS_THAN | Flag.GREATER_THAN
_NO_INFORMATION = Flag.EXCLUDED | Flag.RUNNING_YEAR | Flag.DAM_FAILURE


def flood_record(values: Sequence[AnnualValue], thresholds: Sequence[Threshold]) -> Record:
    gauged = sorted((v for v in values if v.usable and v.value is not None), key=lambda v: v.year)
    years = [value.year for value in gauged]
    others = [v for v in values if not v.usable and not v.flags & _NO_INFORMATION]
    silent = sorted(v.year for v in values if not v.usable and v.flags & _NO_INFORMATION)
    watched = _watched_years(years, others, thresholds)
    floods = [flood for value in others if (flood := _flood(value, watched, thresholds))]
    return Record(
        np.array(years, np.int64),
        np.array([value.value for value in gauged], np.float64),
        tuple(floods),
        tuple(part for threshold in thresholds for part in _without(threshold, silent)),
    )


def _flood(value: AnnualValue, watched: set[int], thresholds: Sequence[Threshold]) -> Flood | None:
    historic = bool(value.flags & Flag.HISTORIC)
    if value.flags & _BOUNDED or value.value is None:
        lower = value.lower or 0.0
        upper = math.inf if value.upper is None else value.upper
        # A large flood on its own, far from the record, is there because it was large.
        return Flood(
            value.year, lower, upper, historic or (lower > 0 and value.year not in watched)
        )
    if historic:
        return Flood(value.year, value.value, value.value, True)
    # An incomplete year would otherwise count as one that stayed below the threshold.
    if any(t.from_year <= value.year <= t.to_year and value.value > t.value for t in thresholds):
        return Flood(value.year, value.value, math.inf, True)
    return None


def _watched_years(
    gauged_years: Sequence[int], others: Sequence[AnnualValue], thresholds: Sequence[Threshold]
) -> set[int]:
    """The gauged span and the thresholds' spans, grown through the years that adjoin them."""
    watched = set(range(min(gauged_years), max(gauged_years) + 1)) if gauged_years else set()
    for threshold in thresholds:
        watched.update(range(threshold.from_year, threshold.to_year + 1))
    years = sorted(value.year for value in others)
    for year in (*years, *reversed(years)):
        if year - 1 in watched or year + 1 in watched:
            watched.add(year)
    return watched


def _without(threshold: Threshold, years: Sequence[int]) -> Iterator[Threshold]:
    """A year that is left out says nothing, not even that it stayed below the threshold."""
    first = threshold.from_year
    inside = [year for year in years if first <= year <= threshold.to_year]
    for gap in (*inside, threshold.to_year + 1):
        if gap > first:
            yield Threshold(first, gap - 1, threshold.value)
        first = gap + 1
