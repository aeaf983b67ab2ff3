"""The frequency analysis of one record, from its years to its design floods."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from crecida_analysis.marginals.bands.quantiles import banded_curve, drawing_periods, quantiles_of
from crecida_analysis.marginals.bands.replicates import BandFit, band_fits
from crecida_analysis.marginals.notices import notices_on_fit
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.records.checks import check_record, check_signs
from crecida_analysis.marginals.records.record import Record
from crecida_analysis.marginals.results import FrequencyAnalysis, Quantile
from crecida_analysis.marginals.selection.candidates import (
    estimator_for,
    fit_candidates,
    fit_record,
    usable_information,
)
from crecida_analysis.marginals.selection.choice import choose
from crecida_analysis.marginals.selection.criteria import Assessor
from crecida_analysis.marginals.selection.plotted_floods import plotted_floods
from crecida_analysis.messages import AnalysisError, Message, Notice


def analyse_frequency(
    record: Record, options: FrequencyOptions | None = None, seed: int = 0
) -> FrequencyAnalysis:
    """Fits every candidate to `record`, chooses one, and gives its quantiles with their band.

    Results have the record's unit. `options` of None are the defaults, and `seed`, zero or more,
    fixes the band's draws. Raises `AnalysisError`: the codes of `check_values`, `no_admissible_fit`
    if no allowed family fits, or `pinned_fit_failed`. Pinned parameters turn those of
    `check_values` into warnings, except for negative values or a record with no wet year.
    """
    options = options or FrequencyOptions()
    information, notices = usable_information(record, options)
    check_signs(information)
    notices += _check(information, options)
    criterion = options.criterion
    if criterion == "l_moment_distance" and information.censored:
        criterion = "default"
        message = Message(
            "L-moments are undefined with historical floods or values known only within bounds, so"
            " the default rule made the choice."
        )
        notices.append(Notice("info", "setting_not_applied", message))

    points = plotted_floods(information, options.plotting_position)
    candidates = fit_candidates(information, options, Assessor(information, points))
    choice = choose(candidates, options, criterion)
    chosen = choice.candidates[0]
    fits = band_fits((chosen, *choice.runners_up), information, options)
    _, estimator = fits[0]
    notices += notices_on_fit(choice, estimator, information, options)

    periods = drawing_periods(options)
    curve, band_notices = banded_curve(fits, information, options, periods, seed)
    without_history = _without_history(fits, information, options, seed, notices)
    low_outlier_threshold = estimator.bulletin.low_outlier_threshold or None
    if low_outlier_threshold is not None:
        points = tuple(
            replace(point, kind="low_outlier")
            if point.kind == "gauged" and point.value < low_outlier_threshold
            else point
            for point in points
        )
    return FrequencyAnalysis(
        record=record,
        options=options,
        n=len(information.values),
        historical_years=information.historical_years,
        dry_years=information.dry_years,
        candidates=choice.candidates,
        chosen=chosen,
        pinned=options.pinned,
        reason=choice.reason,
        runners_up=choice.runners_up,
        quantiles=quantiles_of(curve, options, information.total_years),
        curve=curve,
        points=points,
        thresholds=information.thresholds,
        without_history=without_history,
        low_outlier_threshold=low_outlier_threshold,
        low_outliers=int(np.sum(information.values < (low_outlier_threshold or -np.inf))),
        band_method=None if curve.band_low is None else _band_method(len(fits), options),
        notices=(*notices, *band_notices),
    )


def analyse_without_band(record: Record, options: FrequencyOptions) -> FrequencyAnalysis:
    """`analyse_frequency` less its bootstrap, which is most of its cost. See `with_band`."""
    return replace(analyse_frequency(record, replace(options, replicates=0)), options=options)


def with_band(analysis: FrequencyAnalysis, seed: int) -> tuple[FrequencyAnalysis, list[Notice]]:
    """The single fit's bands as `analyse_frequency` gives them, and apart the notices on them."""
    options = analysis.options
    information, _ = usable_information(analysis.record, options)
    fits = band_fits((analysis.chosen, *analysis.runners_up), information, options)
    curve, notices = banded_curve(fits, information, options, drawing_periods(options), seed)
    banded = replace(
        analysis,
        quantiles=quantiles_of(curve, options, information.total_years),
        curve=curve,
        without_history=_without_history(fits, information, options, seed, []),
        band_method=None if curve.band_low is None else _band_method(len(fits), options),
    )
    return banded, notices


def _check(information: CensoredRecord, options: FrequencyOptions) -> list[Notice]:
    """Pinned parameters stand whatever the record is like, provided that there is one."""
    try:
        return check_record(information, options.min_years)
    except AnalysisError as error:
        if options.parameters is None or len(information.wet_values) == 0:
            raise
        return [error.notice("warning")]


def _without_history(
    fits: Sequence[BandFit],
    information: CensoredRecord,
    options: FrequencyOptions,
    seed: int,
    notices: list[Notice],
) -> tuple[Quantile, ...] | None:
    if not information.censored or options.parameters is not None:
        return None
    gauged = information.without_history()
    if gauged.total_years == information.total_years:
        return None

    def refitted(fit: BandFit) -> BandFit:
        fitted, original = fit
        estimator = estimator_for(fitted.family, original.method, gauged, options)
        return fit_record(estimator, gauged), estimator

    try:
        check_record(gauged, options.min_years)
        refits = [refitted(fits[0])]
    except AnalysisError as error:
        message = Message(
            "The design floods cannot be shown without the historical information. {reason}",
            reason=error.message,
        )
        notices.append(Notice("info", "no_fit_without_history", message))
        return None
    for runner_up in fits[1:]:
        with suppress(AnalysisError):  # one that the gauged years cannot support drops out
            refits.append(refitted(runner_up))
    periods = np.unique(options.return_periods_yr)
    curve, _ = banded_curve(refits, gauged, options, periods, seed)
    return quantiles_of(curve, options, gauged.total_years)


def _band_method(families: int, options: FrequencyOptions) -> Message:
    band = {"confidence": options.confidence, "replicates": options.replicates}
    if families > 1:
        return Message(
            "The {confidence:.0%} band spans the distributions that could have given this record,"
            " of the chosen family and its runners-up in equal shares, from {replicates} simulated"
            " records. It leaves out errors of measurement and any change in the basin or climate.",
            **band,
        )
    if options.parameters is not None:
        return Message(
            "The {confidence:.0%} band is what a record of this length would leave uncertain if it"
            " had given the pinned parameters, from {replicates} simulated records. It leaves out"
            " the choice of family, errors of measurement and any change in the basin or climate.",
            **band,
        )
    return Message(
        "The {confidence:.0%} band spans the distributions of the chosen family that could have"
        " given this fit, from {replicates} simulated records. It leaves out the choice of family,"
        " errors of measurement and any change in the basin or climate.",
        **band,
    )
