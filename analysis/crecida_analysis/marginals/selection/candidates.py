"""Every family by every method, fitted to what can be used of one record."""

from dataclasses import replace
from typing import cast

import numpy as np

from crecida_analysis.marginals.estimation.bulletin17c import Bulletin17C
from crecida_analysis.marginals.estimation.estimators import CENSORED_METHODS, Estimator
from crecida_analysis.marginals.families import FAMILIES
from crecida_analysis.marginals.families.base import Distribution
from crecida_analysis.marginals.families.dry_years import DryYears
from crecida_analysis.marginals.families.lookup import distribution
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.records.record import Record
from crecida_analysis.marginals.records.thresholds import gather_information
from crecida_analysis.marginals.results import PINNED, Candidate
from crecida_analysis.marginals.selection.criteria import Assessor
from crecida_analysis.messages import AnalysisError, Message, Notice


def usable_information(
    record: Record, options: FrequencyOptions
) -> tuple[CensoredRecord, list[Notice]]:
    """All that the record says, or its gauged values alone if the pinned method needs that."""
    information, notices = gather_information(record, options.dry_years)
    if not information.censored or options.method in (None, *CENSORED_METHODS):
        return information, notices
    message = Message(
        "The pinned method, {method}, cannot use historical floods or values known only within"
        " bounds, so {years} years of such information were left out. To use them, pin"
        " maximum_likelihood or expected_moments, or no method.",
        method=options.method or "",
        years=information.historical_years,
    )
    gauged = CensoredRecord(information.years, information.values, options.dry_years)
    return gauged, [*notices, Notice("warning", "history_ignored", message, 0.8)]


def fit_candidates(
    information: CensoredRecord, options: FrequencyOptions, assessor: Assessor
) -> list[Candidate]:
    candidates = []
    if options.parameters is not None:
        candidates.append(_assessed(_pinned(information, options), PINNED, options, assessor))
    for family in options.candidate_families:
        for method in FAMILIES[family].methods:
            if method == "expected_moments" and not _wants_expected_moments(information, options):
                continue
            try:
                estimator = estimator_for(family, method, information, options)
                fitted = fit_record(estimator, information)
            except AnalysisError as error:
                candidates.append(Candidate(family, method, rejection=error.message))
            else:
                candidates.append(_assessed(fitted, method, options, assessor))
    return candidates


def estimator_for(
    family: str, method: str, information: CensoredRecord, options: FrequencyOptions
) -> Estimator:
    """For pinned parameters, the estimator that would usually have given them."""
    if method == PINNED:
        usual = "least_squares" if "least_squares" in FAMILIES[family].methods else "l_moments"
        method = "maximum_likelihood" if information.censored else usual
    if method != "expected_moments":
        return Estimator(FAMILIES[family], method, options.plotting_position)
    # The test for low outliers sees the gauged years alone, and its verdict holds in a bootstrap.
    threshold = Bulletin17C(options.low_outlier_threshold).threshold_for(information.values)
    bulletin = Bulletin17C(threshold, options.regional_skew, options.regional_skew_mse)
    return Estimator(FAMILIES[family], method, bulletin=bulletin)


def chosen_estimator(
    chosen: Candidate, information: CensoredRecord, options: FrequencyOptions
) -> Estimator:
    estimator = estimator_for(chosen.family, chosen.method, information, options)
    family = estimator.family
    free = options.method is None and chosen.method != PINNED and not information.censored
    # With a shape, the winner changes along the band's search and would throw it off.
    location_scale = len(family.parameter_names()) == 2 and not family.needs_positive_values
    by_diagram = options.criterion == "l_moment_distance" and chosen.method == "l_moments"
    if free and location_scale and options.criterion != "aicc" and not by_diagram:
        others = tuple(method for method in family.methods if method != chosen.method)
        return replace(estimator, beaten_methods=others)
    return estimator


def fit_record(estimator: Estimator, information: CensoredRecord) -> Distribution:
    if information.censored and estimator.method not in CENSORED_METHODS:
        raise AnalysisError(
            "needs_complete_record",
            Message(
                "The method of {method} cannot use historical floods or values known only within"
                " bounds.",
                method=estimator.method,
            ),
        )
    if estimator.censors_zeros:
        return estimator.fit(information.whole_sample)
    return _with_dry_years(estimator.fit(information.wet_sample), information)


def _wants_expected_moments(information: CensoredRecord, options: FrequencyOptions) -> bool:
    """On a plain record it only repeats the method of moments, bar its test for low outliers."""
    asked = options.method == "expected_moments" or options.family == "log_pearson3"
    return asked or information.censored or options.tunes_expected_moments


def _pinned(information: CensoredRecord, options: FrequencyOptions) -> Distribution:
    """Parameters describe the wet years, unless they bring their own `dry_probability`."""
    given = distribution(cast(str, options.family), options.parameters or {})
    return given if isinstance(given, DryYears) else _with_dry_years(given, information)


def _with_dry_years(wet: Distribution, information: CensoredRecord) -> Distribution:
    return DryYears(information.dry_probability, wet) if information.dry_years else wet


def _assessed(
    fitted: Distribution, method: str, options: FrequencyOptions, assessor: Assessor
) -> Candidate:
    quantiles = fitted.isf(1 / np.array(options.return_periods_yr))
    if not np.all(np.abs(quantiles) < 1e150):
        overflow = Message("Its quantiles are too large to compute. Check the values' scale.")
        return Candidate(fitted.family, method, rejection=overflow)
    if options.dry_years:
        quantiles = np.maximum(quantiles, 0)
    criteria, excluded = assessor.assess(fitted)
    rejection = None
    if excluded is not None:
        rejection = Message(
            "It holds the observed value {value:,.7g} to be impossible.", value=excluded
        )
    return Candidate(fitted.family, method, fitted, criteria, tuple(quantiles.tolist()), rejection)
