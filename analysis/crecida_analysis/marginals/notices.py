"""What a reviewer should know about the fit that was chosen."""

import math
from collections.abc import Iterator

import numpy as np

from crecida_analysis.marginals.ceiling import NEAR_HEADROOM, REMOTE_HEADROOM, ceilings_of
from crecida_analysis.marginals.estimation.estimators import Estimator
from crecida_analysis.marginals.families.base import Distribution
from crecida_analysis.marginals.families.dry_years import split_dry_years
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.results import PINNED, Candidate
from crecida_analysis.marginals.selection.choice import Choice
from crecida_analysis.messages import Message, Notice

_DISAGREEMENT = 1.5
_IMPLAUSIBLE_CHANCE = 1e-3
_MISFIT_ANDERSON_DARLING = 6.0  # a sample of a given distribution passes this once in a thousand


def notices_on_fit(
    choice: Choice, estimator: Estimator, information: CensoredRecord, options: FrequencyOptions
) -> Iterator[Notice]:
    chosen = choice.candidates[0]
    assert chosen.distribution is not None
    if chosen.rejection is not None:
        message = Message(
            "The pinned fit, {family}, would not have been chosen. {reason}",
            family=chosen.family,
            reason=chosen.rejection,
        )
        yield Notice("warning", "fit_excludes_value", message, 0.8)
    else:
        yield from _largest_flood(chosen.distribution, information)
        yield from _pin_misfit(chosen, information)
    yield from _ceiling(chosen.distribution, options)
    yield from _disagreement(choice, options)
    yield from _small_floods(chosen.distribution, estimator, information)
    if options.tunes_expected_moments and chosen.method != "expected_moments":
        message = Message(
            "The low-outlier threshold and the regional skew act only on expected moments, but the"
            " chosen fit is {family} by {method}. To apply them, pin the method expected_moments.",
            family=chosen.family,
            method=chosen.method,
        )
        yield Notice("warning", "setting_not_applied", message, 0.6)


def _largest_flood(fitted: Distribution, information: CensoredRecord) -> Iterator[Notice]:
    """A tail too light for a flood that has happened errs on the unsafe side."""
    sizes = [*information.values, *(flood.lower for flood in information.floods)]
    if not sizes or fitted.sf(max(sizes)) * information.total_years >= _IMPLAUSIBLE_CHANCE:
        return
    message = Message(
        "Under the chosen fit, {family}, a flood as large as the observed {value:,.7g} has less"
        " than one chance in a thousand of appearing in {years} years. Check that value and"
        " the fit: the design floods may be too low.",
        family=fitted.family,
        value=max(sizes),
        years=information.total_years,
    )
    yield Notice("warning", "largest_flood_unexplained", message, 0.85)


def _pin_misfit(chosen: Candidate, information: CensoredRecord) -> Iterator[Notice]:
    """Parameters in another unit, order or base of logarithms still give a smooth curve."""
    if chosen.method != PINNED or not len(information.wet_values):
        return
    assert chosen.criteria is not None and chosen.distribution is not None
    statistic = chosen.criteria.anderson_darling  # None if a value is too far out to compute it
    if statistic is not None and statistic <= _MISFIT_ANDERSON_DARLING:
        return
    message = Message(
        "The pinned parameters of {family} do not describe this record (Anderson–Darling"
        " p < 0.001). Their median is {pinned:,.5g} and the record's is {observed:,.5g}. Check"
        " their unit and order, and the base of any logarithm.",
        family=chosen.family,
        pinned=float(split_dry_years(chosen.distribution)[1].isf(0.5)),
        observed=float(np.median(information.wet_values)),
    )
    yield Notice("warning", "pin_misfits_record", message, 0.85)


def _ceiling(fitted: Distribution, options: FrequencyOptions) -> Iterator[Notice]:
    """A record that has yet to see a large flood is often fitted best by a bounded curve."""
    (ceiling,), (headroom,) = ceilings_of(fitted, max(options.return_periods_yr))
    if headroom >= REMOTE_HEADROOM:
        return
    message = Message(
        "The chosen fit, {family}, has a ceiling: it holds any value above {ceiling:,.12g} to be"
        " impossible.",
        family=fitted.family,
        ceiling=_rounded(ceiling) if options.dry_years else round(ceiling, 2),
    )
    if headroom > NEAR_HEADROOM:
        yield Notice("info", "fit_has_ceiling", message)
        return
    message = Message(
        "{notice} The rare values may be too low. Unless nature sets that limit, pin a family that"
        " has none.",
        notice=message,
    )
    yield Notice("warning", "fit_has_ceiling", message, 0.75)


def _disagreement(choice: Choice, options: FrequencyOptions) -> Iterator[Notice]:
    longest = int(np.argmax(options.return_periods_yr))
    chosen = choice.candidates[0]
    value = chosen.quantiles[longest]
    credible = sorted((chosen, *choice.runners_up), key=lambda each: each.quantiles[longest])
    lowest, highest = credible[0].quantiles[longest], credible[-1].quantiles[longest]
    if lowest <= 0 or max(highest / value, value / lowest) <= _DISAGREEMENT:
        return
    message = Message(
        "The record cannot settle the {period:,.0f}-year value: {family} gives {value:,.12g}, but"
        " credible fits range from {lowest:,.12g} ({lowest_family}) to {highest:,.12g}"
        " ({highest_family}).",
        period=options.return_periods_yr[longest],
        family=chosen.family,
        value=_rounded(value),
        lowest=_rounded(lowest),
        lowest_family=credible[0].family,
        highest=_rounded(highest),
        highest_family=credible[-1].family,
    )
    # Most records get this notice. It matters most where a runner-up is far above the choice, and
    # the band, which is drawn from the runners-up too, already shows that unless a pin narrows it.
    priority = min(0.2 + 0.15 * math.log(highest / value), 0.6)
    is_hidden = (options.pinned or not options.replicates) and highest / value > _DISAGREEMENT
    yield Notice("warning" if is_hidden else "info", "candidates_disagree", message, priority)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _small_floods(
    fitted: Distribution, estimator: Estimator, information: CensoredRecord
) -> Iterator[Notice]:
    probability, _ = split_dry_years(fitted)
    if probability and information.dry_years:
        message = Message(
            "{dry} of {count} years are zero. They are modelled as dry years, with a probability of"
            " {probability:.3f}, and {family} describes the others.",
            dry=information.dry_years,
            count=len(information.values),
            probability=probability,
            family=fitted.family,
        )
        yield Notice("info", "dry_years", message)
    threshold = estimator.bulletin.low_outlier_threshold
    if threshold and (count := int(np.sum(information.values < threshold))):
        message = Message(
            "{count} low outliers, {zeros} of them zero, count only as years below"
            " {threshold:,.7g}. The curve does not describe floods smaller than that.",
            count=count,
            zeros=int(np.sum(information.values == 0)),
            threshold=threshold,
        )
        yield Notice("info", "low_outliers_censored", message)
