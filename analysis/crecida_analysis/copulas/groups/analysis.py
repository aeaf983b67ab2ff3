"""The whole joint analysis of three to five stations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.copulas import notices
from crecida_analysis.copulas.aligned_record import Coincidence, common_record
from crecida_analysis.copulas.families.base import STRONGEST
from crecida_analysis.copulas.families.independence import Independence
from crecida_analysis.copulas.families.registry import GROUP_FAMILIES, check_name
from crecida_analysis.copulas.families.symmetric import as_symmetric
from crecida_analysis.copulas.groups.model import (
    GroupModel,
    GroupPeriods,
    check_group_size,
    check_one_value_each,
)
from crecida_analysis.copulas.options import DEFAULT_OPTIONS, JointOptions
from crecida_analysis.copulas.selection.choice import GroupCandidate, Selection, select
from crecida_analysis.copulas.selection.goodness_of_fit import independence_test
from crecida_analysis.copulas.selection.group_candidates import GroupFitter
from crecida_analysis.copulas.selection.probabilities import JointProbabilities, joint_probabilities
from crecida_analysis.has_tables import HasTables
from crecida_analysis.labels import paired_years, unlabelled
from crecida_analysis.marginals import Distribution
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.numerics.probability import quietly

_FAMILIES = (Independence.family, *GROUP_FAMILIES)
_CRITERIA = ("aic", "bic", "cramer_von_mises", "p_value")
_HARMLESS_TAU_SPREAD = 0.1


@dataclass(frozen=True, eq=False)
class GroupAnalysis(Selection[GroupCandidate], HasTables):
    """`values[year, station]` and `events` cover the common years; the copula was fitted to `n`."""

    years: Ints
    values: Floats
    n: int
    model: GroupModel
    pairwise_tau: Floats
    equal_tau_p_value: float
    independence_statistic: float
    independence_p_value: float | None
    events: GroupPeriods
    coincidence: Coincidence | None
    notices: tuple[Notice, ...]

    @property
    def probabilities(self) -> JointProbabilities:
        return joint_probabilities(self.years, self.values.T, self.events.or_yr)


@quietly
def analyse_group(
    years: ArrayLike,
    values: ArrayLike,
    margins: Sequence[Distribution],
    options: JointOptions = DEFAULT_OPTIONS,
    seed: int = 0,
    *,
    names: Sequence[str] | None = None,
    dates: ArrayLike | None = None,
) -> GroupAnalysis:
    """Choose a symmetric copula for three to five stations, and give each year's return periods.

    `values` has a row for each of `years` and a column for each of `margins`, in its unit, and NaN
    where missing. `dates` are their days, or NaT. `names`, `options`, `seed` and the errors are as
    in `analyse_joint`, but the fit is always by pseudo-likelihood. Also raises as `GroupModel`.
    """
    years = paired_years(years, values, dates)
    values, stations = unlabelled(values), len(margins)
    check_group_size(stations)
    check_one_value_each(values, stations)
    _check_families(options)
    names = names or [f"#{number}" for number in range(1, stations + 1)]
    by_station = None if dates is None else list(np.transpose(dates))
    record = common_record(years, list(values.T), margins, options, names=names, dates=by_station)
    fitter = GroupFitter(record.sample, record.censored, options, seed)
    pairs = list(combinations(names, 2))
    _check_not_copies(pairs, fitter.taus)

    criterion = options.criterion if options.criterion in _CRITERIA else "aic"
    selection = select(_FAMILIES, fitter.fit, fitter.p_value, criterion, options)
    model = GroupModel(tuple(margins), selection.chosen.copula, record.wet_share)
    events = model.periods(record.values.T)
    statistic, independence_p = independence_test(fitter.columns, options.replicates, seed)
    equal_tau_p = fitter.equal_tau_p_value(model.copula)
    upper = np.zeros((stations, stations))
    upper[np.triu_indices(stations, 1)] = fitter.taus
    found = (
        *_spread_notices(pairs, fitter.taus, equal_tau_p, options),
        *notices.fit_notices(selection, options),
        *notices.record_notices(record, events.and_yr, independence_p, options),
        *_option_notices(criterion, options),
    )
    return GroupAnalysis(
        **vars(selection),
        years=record.years,
        values=record.values.T.copy(),
        n=int(record.fitted.sum()),
        model=model,
        pairwise_tau=upper + upper.T + np.eye(stations),
        equal_tau_p_value=equal_tau_p,
        independence_statistic=statistic,
        independence_p_value=independence_p,
        events=events,
        coincidence=record.coincidence,
        notices=found,
    )


def _check_families(options: JointOptions) -> None:
    if options.family:
        as_symmetric(options.shapes(options.family)[0])
    elif options.families and not any(map(options.tries, _FAMILIES)):
        check_name("family", options.families[0], _FAMILIES)


def _check_not_copies(pairs: list[tuple[str, str]], taus: Floats) -> None:
    for (first, second), tau in zip(pairs, taus, strict=True):
        if abs(tau) >= STRONGEST:
            raise AnalysisError(
                "perfect_dependence",
                Message(
                    "The stations {first} and {second} show perfect dependence. Check whether one"
                    " was copied or computed from the other, and take it out of the group.",
                    first=first,
                    second=second,
                ),
            )


def _spread_notices(
    pairs: list[tuple[str, str]], taus: Floats, p_value: float, options: JointOptions
) -> Iterator[Notice]:
    if p_value < options.significance and np.ptp(taus) > _HARMLESS_TAU_SPREAD:
        message = Message(
            "The pairwise taus differ too much for a copula of one parameter: from {lowest:.2f}"
            " ({weakest}) to {highest:.2f} ({strongest}). Rely on the pairs, or split the group.",
            lowest=taus.min(),
            weakest=" – ".join(pairs[taus.argmin()]),
            highest=taus.max(),
            strongest=" – ".join(pairs[taus.argmax()]),
        )
        yield Notice("warning", "unequal_pairwise_taus", message, 0.8)


def _option_notices(criterion: str, options: JointOptions) -> Iterator[Notice]:
    if criterion != options.criterion or options.method != "pseudo_likelihood":
        message = Message(
            "Some of the copula settings apply only to pairs. This group was fitted by"
            " pseudo-likelihood and its copula chosen by '{criterion}'.",
            criterion=criterion,
        )
        yield Notice("info", "pair_settings_not_used", message, 0.1)
