"""The pooled estimate beside the single fit, and which of them gives the design values."""

from collections.abc import Iterator
from dataclasses import replace

from crecida_analysis.arguments import require_known
from crecida_analysis.marginals.analysis import with_band
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.pooled.estimate import estimate_pooled
from crecida_analysis.marginals.pooled.prior import Pooling
from crecida_analysis.marginals.results import ESTIMATES, Estimate, FrequencyAnalysis
from crecida_analysis.messages import AnalysisError, Message, Notice

# Notices that speak of the single fit alone.
_OF_THE_SINGLE_FIT = frozenset({
    "candidates_disagree", "fit_has_ceiling", "largest_flood_unexplained", "low_outliers_censored",
    "no_band", "no_fit_without_history", "setting_not_applied", "weak_band",
})  # fmt: skip


def with_pooled(
    analysis: FrequencyAnalysis, pooling: Pooling | None = None, estimate: Estimate = "pooled"
) -> FrequencyAnalysis:
    """`analysis`, as `analyse_frequency` gave it, with the pooled estimate under `pooling` added.

    `estimate`, one of `ESTIMATES`, is to give the design values. A pinned fit gives them whatever
    it says. So does the single fit of water levels, which get no pooled estimate; nor does a record
    that only its pinned parameters saved from refusal. Raises `InputError` (`unknown_estimate`).
    """
    require_known("estimate", estimate, ESTIMATES)
    if not analysis.options.dry_years:
        return analysis
    try:
        pooled = estimate_pooled(analysis.record, pooling, analysis.options)
    except AnalysisError:
        if not analysis.pinned:
            raise
        return analysis
    if analysis.pinned or estimate == "single_fit":
        return replace(analysis, pooled=pooled)
    notices = (
        *map(_as_alternative, analysis.notices),
        *(notice for notice in pooled.notices if notice not in analysis.notices),
        *_settings_not_applied(analysis.options),
    )
    return replace(analysis, pooled=pooled, estimate="pooled", notices=notices)


def with_alternative_band(
    analysis: FrequencyAnalysis, seed: int
) -> tuple[FrequencyAnalysis, tuple[Notice, ...]]:
    """Adds the single fit's band, if it was put off because that fit is only an alternative.
    Also returns the notices that this raised."""
    tried = analysis.band_method or any(notice.code == "no_band" for notice in analysis.notices)
    if analysis.estimate != "pooled" or tried or not analysis.options.replicates:
        return analysis, ()
    banded, on_band = with_band(analysis, seed)
    notices = tuple(map(_as_alternative, on_band))
    return replace(banded, notices=(*banded.notices, *notices)), notices


def _as_alternative(notice: Notice) -> Notice:
    if notice.code == "dry_years":
        values = {name: x for name, x in notice.message.values.items() if name != "family"}
        message = Message(
            "{dry} of {count} years are zero. They are modelled as dry years, with a probability of"
            " {probability:.3f}.",
            **values,
        )
        return replace(notice, message=message)
    if notice.code not in _OF_THE_SINGLE_FIT:
        return notice
    message = Message(
        "This concerns the single fit, which is only an alternative here. {notice}",
        notice=notice.message,
    )
    return Notice("info", notice.code, message, notice.priority)


def _settings_not_applied(options: FrequencyOptions) -> Iterator[Notice]:
    if options.tunes_expected_moments:
        message = Message(
            "The low-outlier threshold and the regional skew do not act on the pooled estimate. To"
            " apply them to the design values, pin the method expected_moments."
        )
        yield Notice("warning", "setting_not_applied", message, 0.6)
    if options.families is not None:
        message = Message(
            "The list of families limits the single fit alone. The pooled estimate, which gives the"
            " design values, weighs its own five families."
        )
        yield Notice("info", "setting_not_applied", message)
