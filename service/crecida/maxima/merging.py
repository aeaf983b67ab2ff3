"""One record from several files: definitive beats provisional, and then the first file wins."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from crecida.maxima.rainless import with_zeros_as_gaps
from crecida.maxima.wording import figure
from crecida.records import (
    AnnualValue,
    Contribution,
    Flag,
    Maximum,
    TimeSeries,
    Variable,
    YearKey,
    unit_symbol,
    year_key,
    year_list,
)
from crecida.units.sentences import with_units
from crecida_analysis.arrays import Bools, Floats, Ints, Times
from crecida_analysis.messages import Message, Notice

_SAME_VALUE = 1e-6  # relative: a unit conversion's rounding is no disagreement


@dataclass(frozen=True, eq=False)
class MergedSeries:
    """A series with no NaN, whose value i comes from `origins[origin_index[i]]`."""

    variable: Variable
    step_min: int
    times: Times
    values: Floats
    flags: NDArray[np.uint16]
    lines: Ints
    origin_index: NDArray[np.int32]
    origins: tuple[str, ...]

    def take(self, which: Bools | Ints) -> Self:
        return replace(
            self,
            times=self.times[which],
            values=self.values[which],
            flags=self.flags[which],
            lines=self.lines[which],
            origin_index=self.origin_index[which],
        )

    def origin_at(self, position: int) -> str:
        return self.origins[int(self.origin_index[position])]


def merge_maxima(
    station: str, contributions: Sequence[Contribution], reduced: Iterable[Maximum]
) -> tuple[dict[YearKey, Maximum], list[Notice]]:
    """A value given as the year's maximum beats one reduced from a series, unless it is partial."""
    given = [_maximum(station, value, c.origin) for c in contributions for value in c.maxima]
    given = with_zeros_as_gaps(given)
    given.sort(key=lambda value: Flag.PROVISIONAL in value.flags)
    chosen: dict[YearKey, Maximum] = {}
    disputes = defaultdict(list)
    for value in (*given, *reduced):
        held = chosen.setdefault(year_key(value), value)
        if held is value or is_partial(value):
            continue
        if is_partial(held):
            chosen[year_key(value)] = value
        elif not _agree(held, value):
            disputes[value.variable, held.origin, value.origin].append((held, value))
    return chosen, [_disputed_years(station, pairs) for pairs in disputes.values()]


def merge_series(
    station: str, contributions: Sequence[Contribution]
) -> tuple[list[MergedSeries], list[Notice]]:
    """One series for each variable and step, the finest step first."""
    merged, notices = [], []
    for parts in _alike_series(contributions):
        stacked = _stack(parts, contributions)
        if len(parts) > 1:
            stacked, found = _keep_winners(station, stacked)
            notices += found
        if len(stacked.times):
            merged.append(stacked)
    return merged, notices


def overruled(contributions: Sequence[Contribution]) -> dict[int, set[int]]:
    """By position, the contributions whose values each overrules only because it comes first."""
    losers: dict[int, set[int]] = defaultdict(set)
    if len(contributions) < 2:
        return {}
    first: dict[tuple[YearKey, bool, bool], tuple[int, AnnualValue]] = {}
    for position, contribution in enumerate(contributions):
        for value in contribution.maxima:
            kind = year_key(value), is_partial(value), Flag.PROVISIONAL in value.flags
            winner, used = first.setdefault(kind, (position, value))
            if not _agree(used, value) or _standing(used) != _standing(value):
                losers[winner].add(position)
    for parts in _alike_series(contributions):
        if len(parts) > 1:
            ranked, winners, differs = _ranked(_stack(parts, contributions))
            differs &= (ranked.flags ^ ranked.flags[winners]) & Flag.PROVISIONAL.value == 0
            pairs = ranked.origin_index[[winners[differs], np.flatnonzero(differs)]]
            for winner, loser in np.unique(pairs, axis=1).T.tolist():
                losers[winner].add(loser)
    return dict(losers)


def _standing(value: AnnualValue) -> tuple[str | None, Flag | None]:
    """What decides, beside its size, how a value enters a fit."""
    return value.observed_on, None if value.usable else value.flags


def is_partial(value: AnnualValue) -> bool:
    """Whether the value is the maximum of only part of its year."""
    return not value.usable and bool(value.flags & (Flag.INCOMPLETE | Flag.RUNNING_YEAR))


def _maximum(station: str, value: AnnualValue, origin: str) -> Maximum:
    return Maximum(
        station,
        value.variable,
        value.duration_min,
        value.year,
        value.value,
        value.observed_on,
        value.flags,
        value.usable,
        value.lower,
        value.upper,
        value.line,
        origin=origin,
    )


def _agree(one: AnnualValue, other: AnnualValue) -> bool:
    pairs = (one.value, other.value), (one.lower, other.lower), (one.upper, other.upper)
    return all(
        a == b if a is None or b is None else math.isclose(a, b, rel_tol=_SAME_VALUE)
        for a, b in pairs
    )


def _disputed_years(station: str, pairs: list[tuple[Maximum, Maximum]]) -> Notice:
    used, other = min(pairs, key=lambda pair: (pair[0].year, pair[0].duration_min or 0))
    message = Message(
        "{station}: sources disagree on {variable} in {years}. For {year}, {used} from {origin} is"
        " used, not {other} from {other_origin}. Correct the wrong one, or list the source you"
        " trust first.",
        station=station,
        variable=used.variable,
        years=year_list(held.year for held, _ in pairs),
        year=used.year,
        used=figure(used),
        origin=used.origin or "",
        other=figure(other),
        other_origin=other.origin or "",
    )
    return Notice("warning", "sources_disagree", message, 0.7)


def _alike_series(contributions: Sequence[Contribution]) -> list[list[tuple[int, TimeSeries]]]:
    """The series of each step and variable, with the positions of their contributions."""
    groups: dict[tuple[int, Variable], list[tuple[int, TimeSeries]]] = defaultdict(list)
    for position, contribution in enumerate(contributions):
        for series in contribution.series:
            groups[series.step_min, series.variable].append((position, series))
    return [groups[key] for key in sorted(groups)]


def _stack(
    parts: list[tuple[int, TimeSeries]], contributions: Sequence[Contribution]
) -> MergedSeries:
    positions, pieces = zip(*parts, strict=True)
    origins = tuple(contribution.origin for contribution in contributions)
    times, values, flags, lines = (
        np.concatenate([getattr(piece, name) for piece in pieces])
        if len(pieces) > 1
        else getattr(pieces[0], name)
        for name in ("times", "values", "flags", "lines")
    )
    index = np.repeat(np.array(positions, dtype=np.int32), [len(p.times) for p in pieces])
    first = pieces[0]
    series = MergedSeries(
        first.variable, first.step_min, times, values, flags, lines, index, origins
    )
    gaps = np.isnan(values)
    return series.take(~gaps) if gaps.any() else series


def _ranked(stacked: MergedSeries) -> tuple[MergedSeries, Ints, Bools]:
    """By time, then precedence; for each value, where its time's winner is, and if they differ."""
    provisional = stacked.flags & Flag.PROVISIONAL.value
    ranked = stacked.take(np.lexsort((stacked.origin_index, provisional, stacked.times)))
    wins = np.ones(len(ranked.times), dtype=bool)
    wins[1:] = ranked.times[1:] != ranked.times[:-1]
    winner = np.flatnonzero(wins)[np.cumsum(wins) - 1]
    differs = ~np.isclose(ranked.values, ranked.values[winner], rtol=_SAME_VALUE, atol=0)
    return ranked, winner, differs


def _keep_winners(station: str, stacked: MergedSeries) -> tuple[MergedSeries, list[Notice]]:
    ranked, winner, differs = _ranked(stacked)
    notices = []
    for origin in np.unique(ranked.origin_index[differs]):
        losers = np.flatnonzero(differs & (ranked.origin_index == origin))
        worst = losers[np.abs(ranked.values[losers] - ranked.values[winner[losers]]).argmax()]
        message = Message(
            "{station}: sources disagree on {count:,} values of the {variable} series, most of all"
            " at {time}, where {used:,.6g} {unit} from {origin} is used, not {other:,.6g} from"
            " {other_origin}. Correct the wrong one, or list the source you trust first.",
            station=station,
            count=len(losers),
            variable=ranked.variable,
            time=str(np.datetime_as_string(ranked.times[worst], unit="auto")),
            used=ranked.values[winner[worst]],
            unit=unit_symbol(ranked.variable),
            origin=ranked.origin_at(winner[worst]),
            other=ranked.values[worst],
            other_origin=ranked.origin_at(worst),
        )
        notices.append(Notice("warning", "sources_disagree", with_units(message), 0.7))
    return ranked.take(winner == np.arange(len(winner))), notices
