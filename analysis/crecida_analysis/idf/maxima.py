"""A gauge's annual maxima as a table of years by durations, and replicates of its years."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.idf.model import Support
from crecida_analysis.idf.results import ObservedMaxima
from crecida_analysis.labels import elapsed, paired_years, unlabelled
from crecida_analysis.marginals import PLOTTING_POSITIONS, check_values, plotting_positions
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.numerics import sampling


@dataclass(frozen=True, eq=False)
class Maxima:
    """`depth_mm[year, duration]`, NaN where a year lacks a duration. Both axes rise.

    A replicate is a row of counts: how many times each year was drawn, with all its durations.
    """

    years: Ints
    durations_min: Ints
    depth_mm: Floats

    @property
    def present(self) -> Bools:
        return ~np.isnan(self.depth_mm)

    @property
    def intensity_mm_h(self) -> Floats:
        return np.asarray(self.depth_mm * 60 / self.durations_min)

    def select(self, durations: Bools) -> "Maxima":
        """These durations, in every year."""
        return Maxima(self.years, self.durations_min[durations], self.depth_mm[:, durations])

    def series(self, column: int) -> tuple[Ints, Floats]:
        known = self.present[:, column]
        return self.years[known], self.depth_mm[known, column]

    def years_drawn(self, counts: Ints) -> Ints:
        """For each replicate and duration."""
        return counts @ self.present.astype(np.int64)

    def support(self, *, extrapolates: bool) -> Support:
        """A distribution is trusted to twice the record, and a regression on ranks to its end."""
        years = float(np.median(self.present.sum(axis=0)))
        shortest, longest = self.durations_min[[0, -1]].tolist()
        return Support(shortest, longest, 2 * years if extrapolates else years + 1)

    def require_durations(self, needed: int) -> None:
        if self.durations_min.size < needed:
            raise AnalysisError(
                "too_few_durations",
                Message(
                    "It needs {needed} or more durations, and there are {count}.",
                    needed=needed,
                    count=self.durations_min.size,
                ),
            )

    def require_rain(self) -> None:
        if (dry := (self.depth_mm == 0).any(axis=1)).any():
            raise AnalysisError(
                "zero_values",
                Message(
                    "It works on logarithms, and a maximum of {year} is zero.",
                    year=self.years[dry][0],
                ),
            )

    def observed(self) -> tuple[ObservedMaxima, ...]:
        ranked = []
        for column, duration in enumerate(self.durations_min.tolist()):
            years, depths = self.series(column)
            order = np.argsort(-depths, kind="stable")
            periods = 1 / plotting_positions(depths.size, "gringorten")
            ranked.append(ObservedMaxima(duration, years[order], depths[order], periods))
        return tuple(ranked)


@dataclass(frozen=True, eq=False)
class Ranked:
    """Intensities with their return periods, as [replicate, duration, rank]; 0 where not `present`.

    Durations derived from one series share it: the arrays then have a single duration, to be
    multiplied by each of the `factors`.
    """

    durations_min: Floats
    intensity_mm_h: Floats
    log_period: Floats
    present: Bools
    factors: Floats
    support: Support

    def derive(self, durations_min: Floats, depth_ratios: Floats) -> "Ranked":
        factors = depth_ratios * self.durations_min / durations_min
        support = replace(
            self.support, shortest_min=durations_min[0], longest_min=durations_min[-1]
        )
        return replace(self, durations_min=durations_min, factors=factors, support=support)


def rank(maxima: Maxima, counts: Ints, plotting_position: str) -> Ranked:
    rows, years = counts.shape
    # A replicate of fewer years is filled up with a blank one.
    filled = np.column_stack([counts, years - counts.sum(axis=1)])
    picks = np.repeat(np.tile(np.arange(years + 1), rows), filled.ravel()).reshape(rows, 1, years)
    table = np.pad(np.nan_to_num(maxima.intensity_mm_h.T), ((0, 0), (0, 1)))
    falling = -np.sort(-table[np.arange(len(table))[:, None], picks], axis=2)

    rank_offset, count_offset = PLOTTING_POSITIONS[plotting_position]
    ranks, lengths = np.arange(1, years + 1), maxima.years_drawn(counts)[..., None]
    present = ranks <= lengths
    log_period = (np.log(lengths + count_offset) - np.log(ranks - rank_offset)) * present
    durations, support = maxima.durations_min.astype(float), maxima.support(extrapolates=False)
    return Ranked(durations, falling, log_period, present, np.ones(len(table)), support)


def replicate_counts(years: int, replicates: int, seed: int) -> Ints:
    """The record itself, then `replicates` replicates."""
    picks = sampling.generator(seed).integers(years, size=(replicates, years))
    cells = (picks + years * np.arange(replicates)[:, None]).ravel()
    counts = np.bincount(cells, minlength=picks.size).reshape(picks.shape)
    return np.vstack([np.ones(years, dtype=np.int64), counts])


def tabulate(years: ArrayLike, durations_min: ArrayLike, depths_mm: ArrayLike) -> Maxima:
    """From long form, in any order. NaN is a missing value."""
    years = paired_years(years, durations_min, depths_mm)
    when, depths = unlabelled(years).ravel(), unlabelled(depths_mm).ravel()
    minutes = elapsed("durations_min", durations_min).ravel()
    whole = all(np.all(np.isfinite(each) & (each == np.floor(each))) for each in (when, minutes))
    if not (when.size == minutes.size == depths.size and whole and np.all(minutes > 0)):
        raise AnalysisError(
            "invalid_record",
            Message("Each depth needs its year and its duration in whole minutes."),
        )
    known = ~np.isnan(depths)
    depths = depths[known]
    rows, row = np.unique(when[known].astype(np.int64), return_inverse=True)
    columns, column = np.unique(minutes[known].astype(np.int64), return_inverse=True)
    table = np.full((rows.size, columns.size), np.nan)
    table[row, column] = depths
    if (bad := (depths < 0) | np.isinf(depths) | (table[row, column] != depths)).any():
        raise AnalysisError(
            "invalid_record",
            Message(
                "The {duration}-minute maximum of {year} is negative, infinite, or given twice with"
                " different depths. Correct it or remove it.",
                duration=columns[column][bad][0],
                year=rows[row][bad][0],
            ),
        )
    # Ten decimals, so that a depth worked out from an intensity ties with the same depth typed in.
    return Maxima(rows, columns, table.round(10))


def usable_durations(
    maxima: Maxima, min_years: int, analysed: Collection[int]
) -> tuple[Maxima, list[Notice]]:
    """Leaves out, with the reason, each duration whose record could not be fitted by itself.

    A few tips of a bucket make the shortest maxima tie often, so ties alone are only a warning
    while other durations are sound. The `analysed` ones have had their lesser notices reported.
    """
    refusals, notices = {}, []
    for column, duration in enumerate(maxima.durations_min.tolist()):
        try:
            lesser = check_values(*maxima.series(column), min_years)
        except AnalysisError as error:
            refusals[duration] = error
        else:
            notices += [
                _with_duration(duration, each) for each in lesser if duration not in analysed
            ]
    if len(refusals) == maxima.durations_min.size:
        grave = [error for error in refusals.values() if error.code != "record_too_short"]
        empty = AnalysisError("record_too_short", Message("There are no usable rain maxima."))
        raise [*grave, *reversed(refusals.values()), empty][0]

    left_out = [duration for duration, error in refusals.items() if error.code != "mostly_ties"]
    kept = maxima.select(~np.isin(maxima.durations_min, left_out))
    observed = kept.present.any(axis=1)
    notices += [_refusal_notice(duration, error) for duration, error in refusals.items()]
    return Maxima(kept.years[observed], kept.durations_min, kept.depth_mm[observed]), notices


def _with_duration(duration_min: int, notice: Notice) -> Notice:
    message = Message(
        "The {duration}-minute maxima are used, but are in doubt. {reason}",
        duration=duration_min,
        reason=notice.message,
    )
    return replace(notice, message=message)


def _refusal_notice(duration_min: int, refusal: AnalysisError) -> Notice:
    if refusal.code == "mostly_ties":
        message = Message(
            "The {duration}-minute maxima are mostly ties. They count in the IDF curves, except"
            " those with an automatic choice for each duration. Check for coarse rounding or a"
            " placeholder value.",
            duration=duration_min,
        )
        return Notice("warning", "idf_tied_duration", message, 0.3)
    message = Message(
        "The {duration}-minute maxima are left out of the IDF curves. {reason}",
        duration=duration_min,
        reason=refusal.message,
    )
    short = refusal.code == "record_too_short"
    return Notice("info" if short else "warning", "idf_duration_left_out", message)
