"""What a reviewer should know about a joint analysis."""

from collections.abc import Iterator

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.copulas.aligned_record import CommonRecord
from crecida_analysis.copulas.options import JointOptions
from crecida_analysis.copulas.selection.choice import Fitted, Selection, is_rejected
from crecida_analysis.copulas.selection.diagnostics import Dependence
from crecida_analysis.copulas.selection.pair_candidates import Candidate
from crecida_analysis.messages import Message, Notice

_SHORT_RECORD_YR = 20
_NO_TAIL = 0.05
_CLEAR_TAIL = 0.2


def fit_notices(selection: Selection[Fitted], options: JointOptions) -> list[Notice]:
    chosen = selection.chosen
    if chosen.p_value is None or not is_rejected(chosen, options):
        return []
    for other in selection.candidates:
        if other.p_value is not None and not is_rejected(other, options):
            message = Message(
                "The {family} copula fails its test of fit (p = {p_value:.3f}), which the"
                " {other_family} copula passes (p = {other_p_value:.3f}). Consider pinning it.",
                family=chosen.family,
                p_value=chosen.p_value,
                other_family=other.family,
                other_p_value=other.p_value,
            )
            return [Notice("warning", "copula_rejected", message, 0.6)]
    message = Message(
        "No copula fits: every candidate fails its test of fit. The {family} copula is used"
        " (p = {p_value:.3f}), so take the joint return periods as rough.",
        family=chosen.family,
        p_value=chosen.p_value,
    )
    return [Notice("info", "no_copula_fits", message, 0.8)]


def ranked_alike(selection: Selection[Candidate]) -> Notice:
    message = Message(
        "{reason} That is natural below a lake. Elsewhere, check whether the volumes were computed"
        " from the peaks.",
        reason=selection.reason,
    )
    return Notice("warning", "perfect_dependence", message, 0.6)


def record_notices(
    record: CommonRecord, and_yr: Floats, independence_p: float | None, options: JointOptions
) -> Iterator[Notice]:
    fitted = int(record.fitted.sum())
    if fitted < _SHORT_RECORD_YR:
        message = Message(
            "The copula rests on only {count} common years, too few to tell one family's tail"
            " from another's.",
            count=fitted,
        )
        yield Notice("info", "short_common_record", message, 0.3)
    if record.wet_share < 1:
        message = Message(
            "In {share:.0%} of years every series is zero. The copula describes the other years,"
            " and the joint return periods count all of them.",
            share=1 - record.wet_share,
        )
        yield Notice("info", "joint_dry_years", message)
    if record.censored is not None:
        message = Message(
            "The series do not always dry up together, so each zero counts as a value somewhere"
            " among the lowest of its series. Common years with a zero: {count}.",
            count=int(record.censored.any(axis=0).sum()),
        )
        yield Notice("info", "joint_dry_years", message)
    if record.coincidence and record.coincidence.share < 0.5:
        message = Message(
            "The annual maxima came within {days} days of each other in only {coincident} of"
            " {dated} years. The joint return periods are of maxima in the same year, which need"
            " not be the same flood.",
            days=record.coincidence.within_days,
            coincident=record.coincidence.coincident_years,
            dated=record.coincidence.dated_years,
        )
        yield Notice("info", "maxima_not_simultaneous", message, 0.7)
    if np.isinf(and_yr).any():
        message = Message(
            "The model holds the floods of {years} to be impossible, so they have no finite joint"
            " return period. Check whether a margin has an upper bound below them.",
            years=_listed(record.years[np.isinf(and_yr)]),
        )
        yield Notice("warning", "event_beyond_model", message, 0.8)
    if independence_p is not None and independence_p >= options.significance:
        message = Message(
            "The record cannot tell these series from independent ones (p = {p_value:.2f}).",
            p_value=independence_p,
        )
        yield Notice("info", "independence_not_rejected", message, 0.3)


def flood_notices(
    record: CommonRecord, dependence: Dependence, options: JointOptions
) -> Iterator[Notice]:
    """For the peak and the volume of one flood."""
    half_dry = record.dry.any(axis=0) & (record.values > 0).any(axis=0)
    if half_dry.any():
        message = Message(
            "In {years} either the peak or the volume is zero but not both, which no flood can"
            " be. Those years are left out of the copula; check them.",
            years=_listed(record.years[half_dry]),
        )
        yield Notice("warning", "half_dry_flood", message)
    _, which, counts = np.unique(record.sample, axis=1, return_inverse=True, return_counts=True)
    repeated = counts[which.ravel()] > 1
    if repeated.any():
        message = Message(
            "The same peak with the same volume appears more than once, in {years}. Check for a"
            " copying slip; every year was kept.",
            years=_listed(record.years[record.fitted][repeated]),
        )
        yield Notice("warning", "repeated_pair", message, 0.4)
    if dependence.kendall_tau < 0 and dependence.kendall_p_value < options.significance:
        message = Message(
            "Larger peaks come with smaller volumes (tau = {tau:.2f}). Check that each volume"
            " belongs to the flood of its peak.",
            tau=dependence.kendall_tau,
        )
        yield Notice("warning", "negative_dependence", message, 0.6)


def tail_notices(
    selection: Selection[Candidate],
    dependence: Dependence,
    columns: Floats,
    options: JointOptions,
    is_weighed: bool = False,
) -> Iterator[Notice]:
    """The empirical coefficient is positive for any positive dependence. So the warning needs a
    second sign: many years in the top fifth of both series, or a close runner-up with a tail.
    Where a dam's expected level `is_weighed` over all the families, there is nothing to act on."""
    chosen = selection.chosen
    related = dependence.kendall_tau > 0 and dependence.kendall_p_value < options.significance
    if chosen.upper_tail >= _NO_TAIL or dependence.upper_tail < _CLEAR_TAIL or not related:
        return
    crowded = bool(np.mean(np.all(columns > 0.8, axis=0)) > chosen.copula.survival(0.2, 0.2))
    contested = any(
        other.upper_tail >= _CLEAR_TAIL and other.aic <= chosen.aic + 2
        for other in selection.candidates
    )
    message = Message(
        "The {family} copula has no upper-tail dependence, but the sample's estimate is"
        " {upper_tail:.2f}. If the largest floods do come together, it understates how often.",
        family=chosen.family,
        upper_tail=dependence.upper_tail,
    )
    if is_weighed and any(other.upper_tail >= _NO_TAIL for other in selection.candidates):
        message = Message(
            "{notice} That concerns the isolines: a dam's expected level weighs every family.",
            notice=message,
        )
        crowded = contested = False
    yield Notice("warning" if crowded or contested else "info", "upper_tail_missed", message, 0.7)


def option_notices(record: CommonRecord, options: JointOptions, missing: int) -> Iterator[Notice]:
    """`missing` is the number of curves that could not be drawn."""
    if missing:
        message = Message(
            "Some curves of short return period do not exist, because dry years make any flood"
            " rarer than that. Curves left out: {count}.",
            count=missing,
        )
        yield Notice("info", "no_isoline", message, 0.2)
    if record.censored is not None and options.method != "pseudo_likelihood":
        message = Message(
            "The estimator {method} takes the dry years for ties, which biases theta. The"
            " pseudo-likelihood allows for them.",
            method=options.method,
        )
        yield Notice("warning", "dry_years_bias_ranks", message, 0.4)


def _listed(years: Ints) -> str:
    return ", ".join(map(str, years.tolist()))
