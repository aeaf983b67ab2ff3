"""The IDF analysis of one gauge: every method that suits it, and the choice among them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.idf.curves import (
    compare,
    tabulate_model,
    with_band,
    with_exceedance,
    with_replicate_band,
)
from crecida_analysis.idf.exceedance import with_equivalents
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
from crecida_analysis.idf.options import IDF_METHODS, POOLED, IdfOptions
from crecida_analysis.idf.pooled.fit import expected_mm, explained, first_years, fit_pooled
from crecida_analysis.idf.results import IdfAnalysis, IdfCurves, PooledIdf, RecordLengthEffect
from crecida_analysis.marginals import RAIN_PRIOR, FrequencyAnalysis, Pooling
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
    pooling: Pooling | None = None,
    alternative_bands: bool = True,
) -> IdfAnalysis:
    """Fits each suitable method to a gauge's annual maxima, and chooses one.

    `years`, whole `durations_min` and `depths_mm` have one entry a maximum; a year need not have
    every duration. `options` of None are the defaults, and `seed` fixes the bands. `frequency`
    holds analyses already made of these maxima, by duration, for `per_duration`. The pooled curves
    are computed if the options choose them, by default with `RAIN_PRIOR`, or if `pooling` is given.
    Where they are the chosen ones, `alternative_bands=False` leaves the other methods with no band.

    Raises `AnalysisError`: `invalid_record`; a code of `check_values` if no duration passes it;
    `idf_pin` if the pinned method fails; or the default method's own code.
    """
    options = options or IdfOptions()
    everything = tabulate(years, durations_min, depths_mm)
    measured, notices = usable_durations(everything, options.min_years, frequency or ())
    gauge = Gauge(measured, options)
    fitter = _Fitter(gauge, seed, frequency or {}, pooling or Pooling(RAIN_PRIOR, RAIN_PRIOR))

    suitable = gauge.suitable_methods()
    wanted = options.method or suitable[0]
    pooled = fitter.pooled() if pooling or options.estimate == "pooled" else None
    is_pinned = bool(options.method) or fitter.has_pinned_series
    banded = alternative_bands or pooled is None or options.estimate != "pooled" or is_pinned
    for method in {wanted, *(suitable if options.methods is None else options.methods)}:
        fitter.attempt(method, banded)
    single_fit_method = None
    if in_force := _choose_under_pooled(fitter, pooled, notices):
        chosen, reason = in_force
        if chosen.estimate == "pooled":
            with suppress(AnalysisError):  # `skipped` has the reason
                single_fit_method = _choose(fitter, wanted, [])[0].method
    else:
        chosen, reason = _choose(fitter, wanted, notices)
    curves = tuple(fitter.curves[method] for method in IDF_METHODS if method in fitter.curves)
    if chosen.method == POOLED:
        curves = (chosen, *curves)

    notices += notices_on_maxima(everything)
    notices += notices_on_choice(gauge, chosen, curves, fitter.observed)
    for each in curves:
        notices += notices_on_curves(each, chosen=each is chosen)
    return IdfAnalysis(
        curves=curves,
        chosen_method=chosen.method,
        reason=reason,
        pinned=options.method is not None or chosen.method == "per_duration",
        daily_only=gauge.daily_only,
        confidence=options.confidence,
        observed=fitter.observed,
        skipped={method: error.message for method, error in sorted(fitter.failures.items())},
        comparison=compare(curves, chosen),
        record_length=fitter.record_length(chosen),
        notices=tuple(notices),
        pooled=pooled,
        single_fit_method=single_fit_method,
        fixed_interval_factor=float(gauge.interval_factors[0]),
    )


class _Fitter:
    """Fits methods to one gauge, all on the same replicates of its years."""

    def __init__(
        self, gauge: Gauge, seed: int, frequency: Mapping[int, FrequencyAnalysis], pooling: Pooling
    ) -> None:
        self.gauge = gauge
        self.observed = gauge.maxima.observed()
        self.curves: dict[str, IdfCurves] = {}
        self.failures: dict[str, AnalysisError] = {}
        self._seed, self._given, self._pooling = seed, frequency, pooling
        self._periods = np.array(gauge.options.return_periods_yr)
        computed = with_equivalents(gauge.options.return_periods_yr)
        self._computed = replace(gauge.options, return_periods_yr=computed)
        self._counts = replicate_counts(gauge.maxima.years.size, gauge.options.replicates, seed)
        self._analyses: list[FrequencyAnalysis] = []

    def attempt(self, method: str, banded: bool = True) -> None:
        if method in self.curves or method in self.failures:
            return
        try:
            if method in REPLICATED_METHODS:
                curves = self._replicated(method, banded)
            else:
                curves = self._per_duration(banded)
            self.curves[method] = with_exceedance(curves, self._periods)
        except AnalysisError as error:
            self.failures[method] = error

    @property
    def has_pinned_series(self) -> bool:
        used = (self._given.get(each) for each in self.gauge.measured.durations_min.tolist())
        return any(analysis.pinned for analysis in used if analysis)

    def pooled(self) -> PooledIdf | None:
        try:
            gauge = Gauge(self.gauge.measured, self._computed)
            fit = fit_pooled(gauge, self._pooling, self._given, self._counts)
            curves = fit.tabulated(self._table(POOLED, fit.model), self._computed)
            return explained(self.gauge, fit, with_exceedance(curves, self._periods), self._given)
        except AnalysisError as error:
            self.failures[POOLED] = error
            return None

    def _table(self, method: str, model: IdfModel, wanted: Ints | None = None) -> IdfCurves:
        """At the durations that the model reaches; if it reaches none, the model refuses."""
        wanted = self.gauge.table_durations_min if wanted is None else wanted
        shortest, longest = model.duration_limits_min
        within = (wanted >= shortest) & (wanted <= longest)
        durations = wanted[within] if within.any() else wanted
        derived = self.gauge.derived(method, durations)
        periods = np.array(self._computed.return_periods_yr)
        return tabulate_model(method, model, durations, periods, derived, self.observed)

    def _replicated(self, method: str, banded: bool) -> IdfCurves:
        estimate = REPLICATED_METHODS[method](self.gauge, self._counts[: None if banded else 1])
        table = self._table(method, estimate.model.row(0))
        if not banded:
            return table
        years = sorted(each.years.size for each in self.observed)[len(self.observed) // 2]
        return with_replicate_band(table, estimate, self.gauge.options.confidence, years)

    def _per_duration(self, banded: bool) -> IdfCurves:
        gauge = self.gauge
        analyses = analyse_durations(
            gauge.measured, self._given, gauge.options, self._seed, self._pooling
        )
        self._analyses = list(analyses.values())
        fitted = np.isin(gauge.maxima.durations_min, list(analyses))
        model = ChosenByDuration(
            gauge.interval_factors[fitted],
            duration_support(gauge.maxima.select(fitted), gauge.disaggregation),
            gauge.maxima.durations_min[fitted],
            gauge.disaggregation,
            tuple(analysis.design_distribution for analysis in self._analyses),
        )
        wanted = np.setdiff1d(gauge.table_durations_min, gauge.maxima.durations_min[~fitted])
        curves = self._table("per_duration", model, wanted if wanted.size else None)
        single = [minutes for minutes, each in analyses.items() if each.estimate != "pooled"]
        if len(single) < len(analyses):
            curves = replace(
                curves, estimate="pooled", pinned_durations_min=tuple(map(int, single))
            )
        bands = duration_bands(self._analyses, self._computed, self._seed) if banded else None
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
        is_refitted = chosen.method != "per_duration" or all(
            analysis.estimate == "single_fit" for analysis in self._analyses
        )
        if enough.sum() < 2 or not is_refitted:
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
        if chosen.method == POOLED:
            return np.array([self._pooled_depth_mm(chosen, years) for years in kept.sum(axis=1)])
        if isinstance(model, ChosenByDuration):
            fitted = refitted_depth_mm(
                model, self._analyses, self.gauge.measured, kept, self._periods
            )
            return model.spread(fitted, chosen.durations_min[:, None].astype(float))
        estimate = REPLICATED_METHODS[chosen.method](self.gauge, kept)
        return estimate.model.depth_mm(chosen.durations_min, self._periods)

    def _pooled_depth_mm(self, chosen: IdfCurves, years: int) -> Floats:
        if years == self.gauge.measured.years.size:
            return chosen.depth_mm
        try:
            return expected_mm(first_years(self.gauge, years), self._pooling, {}, chosen)
        except AnalysisError:
            return np.full_like(chosen.depth_mm, np.nan)


def _choose_under_pooled(
    fitter: _Fitter, pooled: PooledIdf | None, notices: list[Notice]
) -> tuple[IdfCurves, Message] | None:
    """None where the rule of the single fit decides, as it does for a pinned method."""
    gauge = fitter.gauge
    if gauge.options.estimate != "pooled" or gauge.options.method:
        return None
    if fitter.has_pinned_series:
        fitter.attempt("per_duration")
        curves, _ = _choose(fitter, "per_duration", notices)
        return curves, Message(
            "A distribution is pinned for this gauge's rain, so each duration keeps its own."
        )
    if pooled is None:
        message = Message(
            "The pooled curves could not be fitted, so a single fit gives the design values."
            " {reason}",
            reason=fitter.failures[POOLED].message,
        )
        notices.append(Notice("warning", "idf_default_failed", message, 0.7))
        return None
    if gauge.measured.durations_min.size == 1:
        return pooled.curves, Message(
            "The gauge has one measured duration, and the curves follow its pooled estimate."
        )
    return pooled.curves, Message(
        "One GEV across all durations uses every value, and borrows its spread and tail from other"
        " gauges. Its curves cannot cross."
    )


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
