"""The sources of floods side by side. Their agreement is the only check that such a dam gets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crecida_analysis.marginals import FrequencyOptions, Pooling, Record, estimate_pooled
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.numerics.percentiles import band_limits
from crecida_analysis.regions import RegionalEstimate
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.assessment.envelopes import period_peaks_m3s
from crecida_analysis.reservoir.assessment.level_frequency import level_frequency
from crecida_analysis.reservoir.assessment.notices.wording import outcome
from crecida_analysis.reservoir.assessment.reservations import contradicts
from crecida_analysis.reservoir.dam import BASE, Dam, FloodSource
from crecida_analysis.reservoir.floods.base import FloodModel
from crecida_analysis.reservoir.floods.peak_and_duration import DurationFloods
from crecida_analysis.reservoir.floods.rain import RainFloods
from crecida_analysis.reservoir.results import GAUGED_YEARS, ScenarioAssessment, SourceResult
from crecida_analysis.reservoir.ungauged.sources import SOURCES, Sources

_COMPARED_YR = 100.0  # at rarer periods every band is mostly the doubt about the tail
_BAND_SCORE = 1.645
_NAMES: dict[FloodSource, Message] = {
    "gauge": Message("the gauge"),
    "region": Message("the region"),
    "rain": Message("the rain"),
}


def side_by_side(
    sources: Sources, judge: DesignLevels, base: ScenarioAssessment
) -> tuple[SourceResult, ...]:
    """`judge` and `base` are those of the source that judges."""
    if sources.is_gauge_alone:
        return ()
    return tuple(
        _result(sources, each, judge if each == sources.judge else None, base) for each in SOURCES
    )


def _result(
    sources: Sources, source: FloodSource, judge: DesignLevels | None, base: ScenarioAssessment
) -> SourceResult:
    if why := sources.why_not(source):
        return SourceResult(source, why)
    dam, levels = sources.dam, judge or sources.levels(source)
    pool, period_yr = dam.pool(), float(dam.design_return_period_yr)
    model = levels.frequency_model(BASE) or levels.annual
    if model is None:
        refusal = levels.flow_duration(None)
        assert isinstance(refusal, Message)
        return SourceResult(source, refusal)
    crest = base.mark("crest")
    if judge and base.level_curve and crest:
        rows, curve, crest_yr = base.level_frequency, base.level_curve, crest.return_period_yr
    else:
        periods_yr = np.unique([period_yr, float(max(sources.options.return_periods_yr))])
        found = level_frequency(model, dam, pool, periods_yr, levels.confidence)
        rows, curve = found.quantiles, found.curve
        crest_yr = next(m.return_period_yr for m in found.marks(dam, 0.0) if m.name == "crest")
    design = next(row for row in rows if row.return_period_yr == period_yr)
    peak_m3s, low_m3s, high_m3s = period_peaks_m3s(model, period_yr, levels.confidence)
    scaling = sources.scaling if source == "gauge" else None
    result = SourceResult(
        source=source,
        basis=_basis(sources, source, model),
        judges=bool(judge and base.level_curve and dam.criterion != "given_hydrographs"),
        verdict=dam.verdict(design.level_m),
        design_level_m=design.level_m,
        design_level_low_m=design.band_low,
        design_level_high_m=design.band_high,
        extrapolated=design.extrapolated,
        peak_m3s=peak_m3s,
        peak_low_m3s=low_m3s,
        peak_high_m3s=high_m3s,
        crest_return_period_yr=crest_yr,
        curve=curve,
        cautions=tuple(dict.fromkeys(_cautions(sources, source, model))),
        area_ratio=scaling.ratio if scaling else None,
        area_exponent=scaling.exponent if scaling else None,
        storm_duration_h=model.storm_duration_h(pool, period_yr)
        if isinstance(model, RainFloods)
        else None,
    )
    if not model.has_band or (source == "gauge" and not scaling):
        return result
    own, gauged = _band_factors(model, _pooling(sources), levels.confidence)
    return replace(result, peak_band_factor=own, gauged_band_factor=gauged)


def _basis(sources: Sources, source: FloodSource, model: FloodModel) -> Message:
    region, station = sources.inputs.region, sources.inputs.station or ""
    if isinstance(model, RainFloods):
        return model.basis
    if source == "region":
        assert isinstance(region, RegionalEstimate)
        said = Message(
            "The peaks come from the gauges around the dam, scaled to its area. The nearest is"
            " {distance:,.0f} km away.",
            distance=min(each.distance_km for each in region.index.neighbours),
        )
        if region.record is not None and region.record.years.size:
            said = Message(
                "{basis} The few years of the station {station} count too.",
                basis=said,
                station=station,
            )
    elif sources.scaling:
        said = sources.scaling.basis(station)
    else:
        said = Message("The floods are those of the station {station}.", station=station)
    if isinstance(model, DurationFloods):
        return Message("{reason} {cause}", reason=said, cause=model.duration.basis)
    return said


def _cautions(sources: Sources, source: FloodSource, model: FloodModel) -> Iterator[Notice]:
    dam, region = sources.dam, sources.inputs.region
    if isinstance(model, RainFloods):
        yield from model.cautions(dam.pool(), dam.design_return_period_yr)
    elif source == "region" and isinstance(region, RegionalEstimate):
        yield from region.index.cautions
        yield from (notice for notice in region.notices if notice.severity != "info")
    elif sources.scaling:
        yield from sources.scaling.cautions()
    has_volumes = isinstance(region, RegionalEstimate) and region.index.duration
    if isinstance(model, DurationFloods) and not has_volumes:
        yield _volumes_assumed(dam, model)


def _volumes_assumed(dam: Dam, model: DurationFloods) -> Notice:
    """It calls for an action only where the verdict hangs on it."""
    period_yr = np.array([dam.design_return_period_yr], float)
    short_h, long_h = model.durations_h(_BAND_SCORE * np.r_[-1, 1])
    low_m, high_m = (model.levels_lasting_m(dam.pool(), period_yr, h)[0] for h in (short_h, long_h))
    text = Message(
        "Too few flood volumes were measured here or nearby, so volume over peak is taken as"
        " {shortest:,.3g} to {longest:,.3g} h.",
        shortest=short_h,
        longest=long_h,
    )
    if (low_m > dam.name_level_m) == (high_m > dam.name_level_m):
        return Notice("info", "flood_volumes_assumed", text, 0.7)
    text = Message(
        "{notice} The verdict depends on it: add volumes or daily flows to the stations.",
        notice=text,
    )
    return Notice("warning", "flood_volumes_assumed", text, 0.85)


def _pooling(sources: Sources) -> Pooling:
    region, peak = sources.inputs.region, sources.inputs.peak
    known = region if isinstance(region, RegionalEstimate) else peak and peak.pooled
    return replace(known.pooling if known else Pooling(), area_km2=None)


def _band_factors(
    model: FloodModel, pooling: Pooling, confidence: float
) -> tuple[float | None, float | None]:
    """The model's own, and that of a record which follows the model's median curve."""
    periods_yr = GAUGED_YEARS / (np.arange(GAUGED_YEARS) + 0.5)
    peaks_m3s = model.replicate_peaks_m3s(np.append(_COMPARED_YR, periods_yr))
    low_m3s, high_m3s = band_limits(peaks_m3s[:, 0], confidence, "nearest").tolist()
    if low_m3s <= 0:
        return None, None
    record = Record(np.arange(GAUGED_YEARS), np.maximum(np.median(peaks_m3s[:, 1:], axis=0), 0.0))
    options = FrequencyOptions((_COMPARED_YR,), confidence)
    try:
        (gauged,) = estimate_pooled(record, pooling, options).quantiles
    except AnalysisError:  # too few years would have a flood
        return high_m3s / low_m3s, None
    return high_m3s / low_m3s, gauged.band_high / gauged.band_low


def on_sources(dam: Dam, results: tuple[SourceResult, ...]) -> Iterator[Notice]:
    """A caution about a source that does not judge calls for no action."""
    judge = next((each for each in results if each.judges), None)
    for each in results:
        if each is judge:
            yield from each.cautions
            continue
        for caution in each.cautions:
            if caution.severity != "info":
                text = Message(
                    "This concerns {source}, which does not judge. {notice}",
                    source=_NAMES[each.source],
                    notice=caution.message,
                )
                yield Notice("info", caution.code, text, caution.priority / 2)
        if judge:
            yield from _disagreement(dam, judge, each)


def _disagreement(dam: Dam, judge: SourceResult, other: SourceResult) -> Iterator[Notice]:
    if other.design_level_m is None or judge.design_level_m is None:
        return
    lows = [each.design_level_low_m or each.design_level_m or 0.0 for each in (judge, other)]
    highs = [each.design_level_high_m or each.design_level_m or 0.0 for each in (judge, other)]
    has_bands = judge.design_level_high_m is not None and other.design_level_high_m is not None
    are_apart = has_bands and max(lows) > min(highs)
    if not are_apart and (judge.verdict == "within_name") == (other.verdict == "within_name"):
        return
    text = Message(
        "The sources of floods disagree: by {judge} the water {own}, and by {source} it {outcome}.",
        judge=_NAMES[judge.source],
        own=outcome(dam, judge.design_level_m),
        source=_NAMES[other.source],
        outcome=outcome(dam, other.design_level_m),
    )
    if are_apart:
        text = Message(
            "{notice} Their bands do not meet: check the area, the coordinates and the catchment.",
            notice=text,
        )
    is_doubted = judge.verdict == "within_name" and contradicts(dam, judge, other, 0.0)
    yield Notice("warning" if are_apart or is_doubted else "info", "floods_disagree", text, 0.9)
