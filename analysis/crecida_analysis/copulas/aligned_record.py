"""The years that several series have in common, checked and with their dry years sorted out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Bools, Floats, Ints, as_floats
from crecida_analysis.copulas.estimation.ranks import FEWEST_PAIRS, not_finite, unequal_lengths
from crecida_analysis.copulas.margins import Margin, dry_probability
from crecida_analysis.copulas.options import JointOptions
from crecida_analysis.labels import paired_years, unlabelled
from crecida_analysis.marginals import Distribution
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.series import whole_years


@dataclass(frozen=True)
class Coincidence:
    """How often the annual maxima came within a few days of each other, and so in one flood."""

    within_days: int
    dated_years: int
    coincident_years: int

    @property
    def share(self) -> float:
        return self.coincident_years / self.dated_years


@dataclass(frozen=True, eq=False)
class CommonRecord:
    """`values[variable, year]`, in order of year. The copula describes the `fitted` years."""

    years: Ints
    values: Floats
    dry: Bools
    fitted: Bools
    wet_share: float
    coincidence: Coincidence | None

    @property
    def sample(self) -> Floats:
        return self.values[:, self.fitted]

    @property
    def censored(self) -> Bools | None:
        """The dry years that remain in the sample, if any do."""
        dry = self.dry[:, self.fitted]
        return dry if dry.any() else None


def common_years(*years: ArrayLike) -> tuple[Ints, tuple[Ints, ...]]:
    """The years found in all the arrays of `years`, rising, and their indices in each array. A year
    that is fractional, or repeated within an array, raises `invalid_record`."""
    series = [_distinct(paired_years(own)) for own in years]
    shared = np.sort(reduce(np.intersect1d, series))
    return shared, tuple(np.intersect1d(own, shared, return_indices=True)[1] for own in series)


def _distinct(years: ArrayLike) -> Ints:
    years = whole_years(years)
    distinct, counts = np.unique(years, return_counts=True)
    if distinct.size < years.size:
        raise AnalysisError(
            "invalid_record",
            Message(
                "The year {year} appears more than once. Give one value a year, and analyse each"
                " duration by itself.",
                year=distinct[counts > 1][0],
            ),
        )
    return years


def common_record(
    years: ArrayLike,
    series: Sequence[ArrayLike],
    margins: Sequence[Distribution],
    options: JointOptions,
    *,
    names: Sequence[str | Message],
    dates: Sequence[ArrayLike] | None,
    same_flood: bool = False,
) -> CommonRecord:
    """A year in which any series is NaN is left out."""
    years = _distinct(paired_years(years, *series, *(dates or ())))
    if years.ndim != 1 or any(np.shape(own) != years.shape for own in (*series, *(dates or ()))):
        raise unequal_lengths()
    values = as_floats([unlabelled(own) for own in series])
    if np.isinf(values).any():
        raise not_finite()
    order = np.argsort(years)
    order = order[~np.isnan(values[:, order]).any(axis=0)]
    values = values[:, order]

    dry = np.array([Margin(m, 1).is_dry(own) for m, own in zip(margins, values, strict=True)])
    flowing: Bools = np.count_nonzero(dry, axis=0) == 0
    _check_length(order.size, int(flowing.sum()), max(options.min_years, FEWEST_PAIRS))
    if same_flood:
        fitted, wet_share = flowing, 1 - dry_probability(margins[0])
    elif dry.any() and np.array_equal(dry.all(axis=0), ~flowing):
        fitted, wet_share = flowing, 1 - min(map(dry_probability, margins))
    else:
        fitted, wet_share = np.ones(order.size, dtype=bool), 1.0
    for name, own in zip(names, values[:, fitted], strict=True):
        if np.all(own == own[0]):
            raise AnalysisError(
                "constant_series",
                Message(
                    "Over the common years {name} is constant, at {value:,g}, so no dependence can"
                    " be measured. Check its source.",
                    name=name,
                    value=own[0],
                ),
            )
    coincidence = _coincidence(dates, order[flowing], options.coincidence_days) if dates else None
    return CommonRecord(years[order], values, dry, fitted, wet_share, coincidence)


def _check_length(common: int, flowing: int, fewest: int) -> None:
    if flowing >= fewest:
        return
    if flowing == common:
        reason = Message(
            "There are too few common years for a joint analysis: {common}, and it needs {fewest}.",
            common=common,
            fewest=fewest,
        )
    else:
        reason = Message(
            "There are too few common years with flow in every series for a joint analysis:"
            " {flowing} of {common}, and it needs {fewest}.",
            flowing=flowing,
            common=common,
            fewest=fewest,
        )
    raise AnalysisError("too_few_common_years", reason)


def _coincidence(dates: Sequence[ArrayLike], index: Ints, within_days: int) -> Coincidence | None:
    days = np.array([np.asarray(own, dtype="datetime64[D]")[index] for own in dates])
    days = days[:, ~np.isnat(days).any(axis=0)].astype(np.int64)
    if not days.size:
        return None
    close = np.ptp(days, axis=0) <= within_days
    return Coincidence(within_days, close.size, int(close.sum()))
