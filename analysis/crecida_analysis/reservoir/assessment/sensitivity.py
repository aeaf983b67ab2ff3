"""The design level with one choice made differently."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Literal, TypeAlias

from crecida_analysis.marginals import (
    PINNED,
    FrequencyAnalysis,
    PooledEstimate,
    Record,
    analyse_frequency,
    estimate_pooled,
)
from crecida_analysis.marginals.records.historic_floods import mark_remembered
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.dam import BASE, Dam
from crecida_analysis.reservoir.floods.joint import JointFloods
from crecida_analysis.reservoir.history.window import Windows
from crecida_analysis.reservoir.hydrographs import GammaShape, HermiteShape, HydrographShape
from crecida_analysis.reservoir.inputs import FloodInputs, is_pooled, with_fits
from crecida_analysis.reservoir.results import Sensitivity

Kind: TypeAlias = Literal[
    "peak_marginal", "volume_marginal", "copula", "hydrograph", "volume_window"
]
Variant: TypeAlias = tuple[Kind, Message, Dam, FloodInputs]

_RUNNERS_UP = 3


def sensitivities(
    levels: DesignLevels, windows: Windows, design_level_m: float
) -> tuple[Sensitivity, ...]:
    """Of a dam whose design level comes from its record."""
    dam, found = levels.dam, []
    # No other model lowers the probable maximum flood.
    least_m = levels.failing_maximum_flood_m(BASE, dam.pool())
    if dam.criterion == "flow_duration":
        variants = _daily_variants(levels)
    else:
        variants = _annual_variants(dam, levels.inputs, windows)
    for kind, label, other_dam, other_inputs in variants:
        pool = other_dam.pool()
        other = DesignLevels(other_dam, other_inputs)
        if kind == "hydrograph" and isinstance(levels.annual, JointFloods):
            other.annual = levels.annual  # the same floods in another shape
        level_m = other.design_level_m(dam.criterion, pool)
        if not isinstance(level_m, Message):
            level_m = level_m if least_m is None else max(level_m, least_m)
            change_m, verdict = level_m - design_level_m, dam.verdict(level_m)
            extrapolated = pool.extrapolates(level_m)
            found.append(Sensitivity(kind, label, level_m, change_m, verdict, extrapolated))
    return tuple(found)


def _annual_variants(dam: Dam, inputs: FloodInputs, windows: Windows) -> Iterator[Variant]:
    yield from _other_margins(dam, inputs)
    if longest := windows.longest_agreeing():
        yield "volume_window", longest.reason, dam, windows.inputs_under(longest)
    if joint := inputs.joint:
        has_pooled = is_pooled(inputs.peak) or is_pooled(inputs.volume)
        is_weighed = has_pooled and dam.criterion == "level_frequency" and not joint.pinned
        for candidate in () if is_weighed else joint.runners_up[:_RUNNERS_UP]:
            model = replace(joint.model, copula=candidate.copula)
            other = replace(joint, model=model, chosen_family=candidate.family)
            label = Message("copula: {copula_family}", copula_family=candidate.family)
            yield "copula", label, dam, replace(inputs, joint=other)
        for shape in _other_shapes(dam.hydrograph):
            yield "hydrograph", shape.description, replace(dam, hydrograph=shape), inputs


def _other_margins(dam: Dam, inputs: FloodInputs) -> Iterator[Variant]:
    for label, peak in _other_fits("peak", inputs.peak):
        yield "peak_marginal", label, dam, with_fits(inputs, peak, inputs.volume)
    for label, volume in _other_fits("volume", inputs.volume if inputs.joint else None):
        yield "volume_marginal", label, dam, with_fits(inputs, inputs.peak, volume)


def _other_fits(
    variable: str, analysis: FrequencyAnalysis | None
) -> Iterator[tuple[Message, FrequencyAnalysis]]:
    if analysis is None:
        return
    if analysis.pooled is not None and is_pooled(analysis):
        for label, pooled in _with_less_information(variable, analysis, analysis.pooled):
            yield label, replace(analysis, pooled=pooled)
        return
    for candidate in analysis.runners_up[:_RUNNERS_UP]:
        label = Message(
            "{variable}: {family}, by {method}",
            variable=variable,
            family=candidate.family,
            method=candidate.method,
        )
        yield label, replace(analysis, chosen=candidate)
    if analysis.without_history is not None and analysis.chosen.method != PINNED:
        chosen = analysis.chosen
        options = replace(
            analysis.options, replicates=0, family=chosen.family, method=chosen.method
        )
        label = Message("{variable}: without the historical floods", variable=variable)
        with suppress(AnalysisError):  # the gauged years alone may be too few
            yield label, analyse_frequency(_gauged(analysis.record), options)


def _with_less_information(
    variable: str, analysis: FrequencyAnalysis, pooled: PooledEstimate
) -> Iterator[tuple[Message, PooledEstimate]]:
    """The pooled estimate already weighs the families, so its choices are what it was told."""
    record, pooling, options = analysis.record, pooled.pooling, analysis.options
    if pooling.has_network:
        label = Message("{variable}: without the other stations", variable=variable)
        yield label, estimate_pooled(record, replace(pooling, prior=pooling.default_prior), options)
    if pooling.area_km2 is not None:
        label = Message("{variable}: without the world's envelope", variable=variable)
        yield label, estimate_pooled(record, replace(pooling, area_km2=None), options)
    if analysis.without_history is not None:
        label = Message("{variable}: without the historical floods", variable=variable)
        with suppress(AnalysisError):  # the gauged years alone may be too few
            yield label, estimate_pooled(_gauged(record), pooling, options)


def _gauged(record: Record) -> Record:
    marked, _ = mark_remembered(record)
    return Record(marked.years, marked.values)


def _daily_variants(levels: DesignLevels) -> Iterator[Variant]:
    dam, inputs, floods = levels.dam, levels.inputs, levels.flow_duration(None)
    if isinstance(floods, Message):
        return
    if floods.is_pooled:
        if (pooling := inputs.daily_pooling) and pooling.has_network:
            label = Message("{variable}: without the other stations", variable="mean_flow")
            alone = replace(pooling, prior=pooling.default_prior)
            yield "volume_marginal", label, dam, replace(inputs, daily_pooling=alone)
        if pooling and pooling.area_km2 is not None:
            label = Message("{variable}: without the world's envelope", variable="mean_flow")
            unbounded = replace(pooling, area_km2=None)
            yield "volume_marginal", label, dam, replace(inputs, daily_pooling=unbounded)
        return
    others = [c for c in floods.analysis.runners_up if c.family != floods.analysis.chosen.family]
    for candidate in others[:_RUNNERS_UP]:
        method = replace(dam.flow_duration, family=candidate.family, method=candidate.method)
        label = Message(
            "daily flows: {family}, by {method}", family=candidate.family, method=candidate.method
        )
        yield "volume_marginal", label, replace(dam, flow_duration=method), inputs


def _other_shapes(own: HydrographShape) -> list[HydrographShape]:
    shapes: list[HydrographShape] = []
    if isinstance(own, GammaShape) and own.time_to_peak_h is not None:
        shapes += [GammaShape(own.time_to_peak_h / 2), GammaShape(own.time_to_peak_h * 2)]
    shapes += [GammaShape(rule="method_1"), GammaShape(), GammaShape(rule="method_2")]
    return [shape for shape in (*shapes, HermiteShape(3)) if shape != own]
