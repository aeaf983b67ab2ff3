"""What a reviewer should know about the fit that was chosen."""

import math

import numpy as np

from crecida_analysis.marginals.ceiling import NEAR_HEADROOM, REMOTE_HEADROOM, ceilings_of
from crecida_analysis.marginals.estimation.estimators import Estimator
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
) -> list[Notice]:
    chosen = choice.candidates[0]
    notices = (
        _support(chosen) or _largest_flood(chosen, information),
        _pin_misfit(chosen, information),
        _ceiling(chosen, options),
        _disagreement(choice, options),
        _dry_years(chosen, information),
        _low_outliers(estimator, information),
        _unused_settings(chosen, options),
    )
    return [notice for notice in notices if notice is not None]


def _support(chosen: Candidate) -> Notice | None:
    if chosen.rejection is None:
        return None
    message = Message(
        "The pinned fit, {family}, would not have been chosen. {reason}",
        family=chosen.family,
        reason=chosen.rejection,
    )
    return Notice("warning", "fit_excludes_value", message, 0.8)


def _largest_flood(chosen: Candidate, information: CensoredRecord) -> Notice | None:
    """A tail too light for a flood that has happened errs on the unsafe side."""
    sizes = [*information.values, *(flood.lower for flood in information.floods)]
    if chosen.distribution is None or not sizes:
        return None
    exceedance = float(chosen.distribution.sf(max(sizes)))
    if exceedance * information.total_years >= _IMPLAUSIBLE_CHANCE:
        return None
    message = Message(
        "Under the chosen fit, {family}, a flood as large as the observed {value:,.7g} has less"
        " than one chance in a thousand of appearing in {years} years. Check that value and"
        " the fit: the design floods may be too low.",
        family=chosen.family,
        value=max(sizes),
        years=information.total_years,
    )
    return Notice("warning", "largest_flood_unexplained", message, 0.85)


def _pin_misfit(chosen: Candidate, information: CensoredRecord) -> Notice | None:
    """Parameters in another unit, order or base of logarithms still give a smooth curve."""
    if chosen.method != PINNED or chosen.rejection or not len(information.wet_values):
        return None
    assert chosen.criteria is not None and chosen.distribution is not None
    statistic = chosen.criteria.anderson_darling  # None if a value is too far out to compute it
    if statistic is not None and statistic <= _MISFIT_ANDERSON_DARLING:
        return None
    message = Message(
        "The pinned parameters of {family} do not describe this record (Anderson–Darling"
        " p < 0.001). Their median is {pinned:,.5g} and the record's is {observed:,.5g}. Check"
        " their unit and order, and the base of any logarithm.",
        family=chosen.family,
        pinned=float(split_dry_years(chosen.distribution)[1].isf(0.5)),
        observed=float(np.median(information.wet_values)),
    )
    return Notice("warning", "pin_misfits_record", message, 0.85)


def _ceiling(chosen: Candidate, options: FrequencyOptions) -> Notice | None:
    """A record that has yet to see a large flood is often fitted best by a bounded curve."""
    assert chosen.distribution is not None
    (ceiling,), (headroom,) = ceilings_of(chosen.distribution, max(options.return_periods_yr))
    if headroom >= REMOTE_HEADROOM:
        return None
    message = Message(
        "The chosen fit, {family}, has a ceiling: it holds any value above {ceiling:,.12g} to be"
        " impossible.",
        family=chosen.family,
        ceiling=_rounded(ceiling) if options.dry_years else round(ceiling, 2),
    )
    if headroom > NEAR_HEADROOM:
        return Notice("info", "fit_has_ceiling", message)
    message = Message(
        "{notice} The rare values may be too low. Unless nature sets that limit, pin a family that"
        " has none.",
        notice=message,
    )
    return Notice("warning", "fit_has_ceiling", message, 0.75)


def _disagreement(choice: Choice, options: FrequencyOptions) -> Notice | None:
    longest = int(np.argmax(options.return_periods_yr))
    chosen = choice.candidates[0]
    value = chosen.quantiles[longest]
    credible = sorted((chosen, *choice.runners_up), key=lambda each: each.quantiles[longest])
    lowest, highest = credible[0].quantiles[longest], credible[-1].quantiles[longest]
    if lowest <= 0 or max(highest / value, value / lowest) <= _DISAGREEMENT:
        return None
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
    # Most records get this notice. It matters most where a runner-up is far above the choice.
    priority = min(0.2 + 0.15 * math.log(highest / value), 0.6)
    return Notice("warning", "candidates_disagree", message, priority)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _dry_years(chosen: Candidate, information: CensoredRecord) -> Notice | None:
    assert chosen.distribution is not None
    probability, _ = split_dry_years(chosen.distribution)
    if probability == 0 or not information.dry_years:
        return None
    message = Message(
        "{dry} of {count} years are zero. They are modelled as dry years, with a probability of"
        " {probability:.3f}, and {family} describes the others.",
        dry=information.dry_years,
        count=len(information.values),
        probability=probability,
        family=chosen.family,
    )
    return Notice("info", "dry_years", message)


def _low_outliers(estimator: Estimator, information: CensoredRecord) -> Notice | None:
    threshold = estimator.bulletin.low_outlier_threshold
    if not threshold or not np.any(information.values < threshold):
        return None
    message = Message(
        "{count} low outliers, {zeros} of them zero, count only as years below {threshold:,.7g}."
        " The curve does not describe floods smaller than that.",
        count=int(np.sum(information.values < threshold)),
        zeros=int(np.sum(information.values == 0)),
        threshold=threshold,
    )
    return Notice("info", "low_outliers_censored", message)


def _unused_settings(chosen: Candidate, options: FrequencyOptions) -> Notice | None:
    if not options.tunes_expected_moments or chosen.method == "expected_moments":
        return None
    message = Message(
        "The low-outlier threshold and the regional skew act only on expected moments, but the"
        " chosen fit is {family} by {method}. To apply them, pin the method expected_moments.",
        family=chosen.family,
        method=chosen.method,
    )
    return Notice("warning", "setting_not_applied", message, 0.6)
