"""The IDF analysis of one gauge: every method that suits it, and the choice among them."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.idf.curves import compare, tabulate_model, with_band, with_replicate_band
from crecida_analysis.idf.maxima import replicate_counts, tabulate, usable_durations
from crecida_analysis.idf.methods.gauge import REPLICATED_METHODS, Gauge
from crecida_analysis.idf.methods.gumbel import ChosenByDuration, duration_support
from crecida_analysis.idf.methods.per_duration import (
    analyse_durations,
    duration_bands,
    refitted_depth_mm,
)
from crecida_analysis.idf.model import IdfModel
from crecida_analysis.idf.notices import notices_on_choice, notices_on_curves, notices_on_maxima
from crecida_analysis.idf.options import IDF_METHODS, IdfOptions
from crecida_analysis.idf.results import IdfAnalysis, IdfCurves, RecordLengthEffect
from crecida_analysis.marginals import FrequencyAnalysis
from crecida_analysis.messages import AnalysisError, Message, Notice

_RECORD_STEP_YR = 10


def analyse_idf(
    years: ArrayLike,
    durations_min: ArrayLike,
    depths_mm: ArrayLike,
    options: IdfOptions | None = None,
    seed: int = 0,
    *,
    frequency: Mapping[int, FrequencyAnalysis] | None = None,
) -> IdfAnalysis:
    """Fits each suitable method to a gauge's annual maxima, and chooses one.

    `years`, whole `durations_min` and `depths_mm` have one entry a maximum; a year need not have
    every duration. `options` of None are the defaults, and `seed` fixes the bands. `frequency`
    holds analyses already made of these maxima, by duration, for `per_duration`. Raises
    `AnalysisError`: `invalid_record`; a code of `check_values` if no duration passes it; `idf_pin`
    if the pinned method fails; or the default method's own code.
    """
    options = options or IdfOptions()
    everything = tabulate(years, durations_min, depths_mm)
    measured, notices = usable_durations(everything, options.min_years, frequency or ())
    gauge = Gauge(measured, options)
    fitter = _Fitter(gauge, seed, frequency or {})

    suitable = gauge.suitable_methods()
    wanted = options.method or suitable[0]
    for method in {wanted, *(suitable if options.methods is None else options.methods)}:
        fitter.attempt(method)
    chosen, reason = _choose(fitter, wanted, notices)
    curves = tuple(fitter.curves[method] for method in IDF_METHODS if method in fitter.curves)

    notices += notices_on_maxima(everything)
    notices += notices_on_choice(gauge, chosen, curves, fitter.observed)
    for each in curves:
        notices += notices_on_curves(each, chosen=each is chosen)
    return IdfAnalysis(
        curves=curves,
        chosen_method=chosen.method,
        reason=reason,
        pinned=options.method is not None,
        daily_only=gauge.daily_only,
        confidence=options.confidence,
        observed=fitter.observed,
        skipped={method: error.message for method, error in sorted(fitter.failures.items())},
        comparison=compare(curves, chosen),
        record_length=fitter.record_length(chosen),
        notices=tuple(notices),
    )


class _Fitter:
    """Fits methods to one gauge, all on the same replicates of its years."""

    def __init__(self, gauge: Gauge, seed: int, frequency: Mapping[int, FrequencyAnalysis]) -> None:
        self.gauge = gauge
        self.observed = gauge.maxima.observed()
        self.curves: dict[str, IdfCurves] = {}
        self.failures: dict[str, AnalysisError] = {}
        self._seed, self._given = seed, frequency
        self._periods = np.array(gauge.options.return_periods_yr)
        self._counts = replicate_counts(gauge.maxima.years.size, gauge.options.replicates, seed)
        self._analyses: list[FrequencyAnalysis] = []

    def attempt(self, method: str) -> None:
        if method in self.curves or method in self.failures:
            return
        try:
            if method in REPLICATED_METHODS:
                estimate = REPLICATED_METHODS[method](self.gauge, self._counts)
                table = self._table(method, estimate.model.row(0))
                confidence = self.gauge.options.confidence
                years = sorted(each.years.size for each in self.observed)[len(self.observed) // 2]
                self.curves[method] = with_replicate_band(table, estimate, confidence, years)
            else:
                self.curves[method] = self._per_duration()
        except AnalysisError as error:
            self.failures[method] = error

    def _table(self, method: str, model: IdfModel, wanted: Ints | None = None) -> IdfCurves:
        """At the durations that the model reaches; if it reaches none, the model refuses."""
        wanted = self.gauge.table_durations_min if wanted is None else wanted
        shortest, longest = model.duration_limits_min
        within = (wanted >= shortest) & (wanted <= longest)
        durations = wanted[within] if within.any() else wanted
        derived = self.gauge.derived(method, durations)
        return tabulate_model(method, model, durations, self._periods, derived, self.observed)

    def _per_duration(self) -> IdfCurves:
        gauge = self.gauge
        analyses = analyse_durations(gauge.measured, self._given, gauge.options, self._seed)
        self._analyses = list(analyses.values())
        fitted = np.isin(gauge.maxima.durations_min, list(analyses))
        model = ChosenByDuration(
            gauge.interval_factors[fitted],
            duration_support(gauge.maxima.select(fitted), gauge.disaggregation),
            gauge.maxima.durations_min[fitted],
            gauge.disaggregation,
            tuple(analysis.distribution for analysis in self._analyses),
        )
        wanted = np.setdiff1d(gauge.table_durations_min, gauge.maxima.durations_min[~fitted])
        curves = self._table("per_duration", model, wanted if wanted.size else None)
        bands = duration_bands(self._analyses, gauge.options, self._seed)
        if bands is None:
            return curves
        durations = curves.durations_min[:, None].astype(float)
        low, high = model.spread(bands * model.parameters[:, None], durations)
        return with_band(curves, low, high)

    def record_length(self, chosen: IdfCurves) -> RecordLengthEffect | None:
        """On the first 10, 20, … years, from the time when every duration has enough of them."""
        maxima = self.gauge.maxima
        total = maxima.years.size
        lengths = np.array([total, *range(_RECORD_STEP_YR, total, _RECORD_STEP_YR)])
        kept = (np.arange(total) < lengths[:, None]).astype(np.int64)
        enough = maxima.years_drawn(kept).min(axis=1) >= self.gauge.options.min_years
        if enough.sum() < 2:
            return None
        with np.errstate(all="ignore"):  # a length whose fit fails is left out
            depths = self._refitted(chosen, kept[enough])
        sound = np.flatnonzero(np.all(np.isfinite(depths) & (depths >= 0), axis=(1, 2)))
        if sound.size < 2:
            return None
        rows = sound[np.argsort(lengths[enough][sound])]
        return RecordLengthEffect(
            chosen.method, lengths[enough][rows], chosen.durations_min, self._periods, depths[rows]
        )

    def _refitted(self, chosen: IdfCurves, kept: Ints) -> Floats:
        model = chosen.model
        if isinstance(model, ChosenByDuration):
            fitted = refitted_depth_mm(
                model, self._analyses, self.gauge.measured, kept, self._periods
            )
            return model.spread(fitted, chosen.durations_min[:, None].astype(float))
        estimate = REPLICATED_METHODS[chosen.method](self.gauge, kept)
        return estimate.model.depth_mm(chosen.durations_min, self._periods)


def _choose(fitter: _Fitter, wanted: str, notices: list[Notice]) -> tuple[IdfCurves, Message]:
    pinned = fitter.gauge.options.method is not None
    if wanted in fitter.curves:
        return fitter.curves[wanted], _reason(wanted, pinned)
    cause = fitter.failures[wanted]
    if wanted == "scaling_gev" and not pinned:
        fitter.attempt("gumbel")
        if "gumbel" in fitter.curves:
            reason = Message(
                "One GEV across all durations could not be fitted, so each duration has its own"
                " Gumbel distribution. {reason}",
                reason=cause.message,
            )
            notices.append(Notice("warning", "idf_default_failed", reason, 0.7))
            return fitter.curves["gumbel"], reason
    raise AnalysisError(
        "idf_pin" if pinned else cause.code,
        Message(
            "The IDF method {method} cannot be used at this gauge. {reason}",
            method=wanted,
            reason=cause.message,
        ),
    ) from cause


def _reason(method: str, pinned: bool) -> Message:
    if pinned:
        return Message("The method is pinned in the settings.")
    if method == "scaling_gev":
        return Message(
            "With three or more durations, one GEV across all of them uses every value, and its"
            " curves cannot cross."
        )
    if method == "gumbel_bell":
        return Message(
            "The gauge has daily data only, so shorter durations come from Bell's formula."
        )
    return Message("With fewer than three durations, each has its own Gumbel distribution.")
