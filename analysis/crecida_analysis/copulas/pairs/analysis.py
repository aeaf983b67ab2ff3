"""The whole joint analysis of two series: a flood's peak and volume, or two stations."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.copulas import notices
from crecida_analysis.copulas.aligned_record import Coincidence, CommonRecord, common_record
from crecida_analysis.copulas.estimation.invert_tau import check_reach, from_tau
from crecida_analysis.copulas.families.base import STRONGEST
from crecida_analysis.copulas.families.independence import Independence
from crecida_analysis.copulas.families.registry import FAMILIES
from crecida_analysis.copulas.options import DEFAULT_OPTIONS, JointOptions
from crecida_analysis.copulas.pairs.isolines import KINDS, Isoline
from crecida_analysis.copulas.pairs.model import JointModel, JointPeriods
from crecida_analysis.copulas.selection.choice import Selection, pin_of, select
from crecida_analysis.copulas.selection.diagnostics import (
    ChiPlot,
    Comparison,
    Dependence,
    KPlot,
    chi_plot,
    compare,
    describe,
    k_plot,
)
from crecida_analysis.copulas.selection.pair_candidates import Candidate, PairFitter
from crecida_analysis.copulas.selection.probabilities import JointProbabilities, joint_probabilities
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import Distribution, split_dry_years
from crecida_analysis.messages import Message, Notice
from crecida_analysis.numerics.probability import Probability, quietly

_STRONGEST_ASSUMED = 0.99  # of Kendall's tau


@dataclass(frozen=True, eq=False)
class JointAnalysis(Selection[Candidate], HasTables):
    """`years`, `x`, `y` and `events` cover all the common years; the copula was fitted to `n`."""

    years: Ints
    x: Floats
    y: Floats
    n: int
    model: JointModel
    grid_order: int
    dependence: Dependence
    comparison: Comparison | None
    chi_plot: ChiPlot
    k_plot: KPlot
    curves: tuple[Isoline, ...]
    events: JointPeriods
    coincidence: Coincidence | None
    notices: tuple[Notice, ...]

    @property
    def probabilities(self) -> JointProbabilities:
        return joint_probabilities(self.years, np.vstack([self.x, self.y]), self.events.or_yr)


@quietly
def analyse_joint(
    years: ArrayLike,
    x: ArrayLike,
    y: ArrayLike,
    x_margin: Distribution,
    y_margin: Distribution,
    options: JointOptions = DEFAULT_OPTIONS,
    seed: int = 0,
    *,
    same_flood: bool = False,
    names: tuple[str, str] | None = None,
    x_dates: ArrayLike | None = None,
    y_dates: ArrayLike | None = None,
) -> JointAnalysis:
    """Choose a copula for the common years, and derive the curves and each year's return periods.

    `x` and `y` have a value, or NaN, for each of `years`, in the units of `x_margin` and
    `y_margin`, which may come from longer records. `x_dates` and `y_dates` are the days of those
    maxima, or NaT. `same_flood` says that x is a peak and y its volume. `options` govern the
    choice, `seed` (0 or more) starts the tests' replicates, and `names` are used in refusals.

    Raises `invalid_record` (unequal lengths, a repeated year, an infinite value),
    `too_few_common_years`, `constant_series`, `perfect_dependence`, or `no_copula` if no family can
    be fitted. A pinned family raises as in `fit_copula`. One flood's peak and volume may rank the
    years alike if either margin is a pooled estimate.
    """
    if same_flood:
        unnamed = (Message("the peak"), Message("the volume"))
    else:
        unnamed = (Message("the first series"), Message("the second series"))
    record = common_record(
        years,
        (x, y),
        (x_margin, y_margin),
        options,
        names=names or unnamed,
        dates=None if x_dates is None or y_dates is None else (x_dates, y_dates),
        same_flood=same_flood,
    )
    if same_flood:
        model = JointModel.of_flood(x_margin, y_margin, Independence())
    else:
        model = JointModel(x_margin, y_margin, Independence(), record.wet_share)
    (of_x, of_y), (sample_x, sample_y) = model.margins, record.sample
    modelled = of_x.probability(sample_x), of_y.probability(sample_y)
    fitter = PairFitter(record, modelled, options, seed)
    tau, is_pooled = float(fitter.sample.tau[0]), any(map(_is_pooled, (x_margin, y_margin)))
    if ranked_alike := same_flood and is_pooled and tau >= STRONGEST:
        selection = _strongest(record, modelled, options, seed)
    else:
        check_reach(model.copula, "tau", tau)
        selection = select(FAMILIES, fitter.fit, fitter.p_value, options.criterion, options)
    model = replace(model, copula=selection.chosen.copula)

    dependence = describe(record.sample, fitter.sample, options.replicates, seed)
    curves = model.isolines(KINDS, options.return_periods_yr)
    events = model.periods(*record.values)
    missing_curves = len(KINDS) * len(set(options.return_periods_yr)) - len(curves)
    is_weighed = same_flood and is_pooled and not selection.pinned
    found = (
        *([notices.ranked_alike(selection)] if ranked_alike else ()),
        *notices.fit_notices(selection, options),
        *notices.tail_notices(selection, dependence, fitter.columns, options, is_weighed),
        *(notices.flood_notices(record, dependence, options) if same_flood else ()),
        *notices.record_notices(record, events.and_yr, dependence.independence_p_value, options),
        *notices.option_notices(record, options, missing_curves),
    )
    return JointAnalysis(
        **vars(selection),
        years=record.years,
        x=record.values[0],
        y=record.values[1],
        n=sample_x.size,
        model=model,
        grid_order=fitter.grid_order,
        dependence=dependence,
        comparison=_compare_leaders(selection, fitter, options),
        chi_plot=chi_plot(fitter.columns),
        k_plot=k_plot(fitter.columns, model.copula),
        curves=curves,
        events=events,
        coincidence=record.coincidence,
        notices=found,
    )


def _is_pooled(margin: Distribution) -> bool:
    return split_dry_years(margin)[1].family == "pooled"


def _strongest(
    record: CommonRecord,
    modelled: tuple[Probability, Probability],
    options: JointOptions,
    seed: int,
) -> Selection[Candidate]:
    """A record whose years all rank alike, as below a lake, has no best fit. It gets the member
    under which one pair of years is expected to rank otherwise."""
    years, family = record.sample.shape[1], options.family or "gumbel"
    tau = min(1 - 4 / (years * (years - 1)), _STRONGEST_ASSUMED)
    degrees = options.shapes(family)[0].parameters.get("degrees_of_freedom")
    theta = from_tau(family, tau, degrees).theta if options.theta is None else options.theta
    held = replace(options, family=family, theta=theta, degrees_of_freedom=degrees)
    reason = Message(
        "The peaks and the volumes rank the years alike, so no copula fits best. The {family}"
        " copula is used, with a theta of {theta:.4g}.",
        family=family,
        theta=theta,
    )
    fit = PairFitter(record, modelled, held, seed).fit(family)
    return Selection(options.criterion, (fit,), (), family, pin_of(options), reason)


def _compare_leaders(
    selection: Selection[Candidate], fitter: PairFitter, options: JointOptions
) -> Comparison | None:
    if not selection.runners_up:
        return None
    first, second = selection.chosen, selection.runners_up[0]
    return compare(
        (first.family, second.family),
        fitter.terms(first.copula) - fitter.terms(second.copula),
        fitter.free_parameters(first.family) - fitter.free_parameters(second.family),
        options.significance,
    )
