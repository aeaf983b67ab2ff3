"""What the observed floods themselves say against the dam file and the fits."""

from collections.abc import Iterator

import numpy as np

from crecida_analysis.copulas import JointAnalysis
from crecida_analysis.marginals import FrequencyAnalysis, Record
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.curve import HM3_PER_M3S_HOUR
from crecida_analysis.reservoir.dam import BASE, Dam, Scenario
from crecida_analysis.reservoir.floods.flow_duration import (
    FlowDurationFloods,
    large_floods_with_gaps,
)
from crecida_analysis.reservoir.floods.peak_only import PeakFloods
from crecida_analysis.reservoir.hydrographs import GammaShape, duration_h
from crecida_analysis.reservoir.inputs import FloodInputs, ObservedFlood

_USUAL_DURATIONS = (0.1, 50.0)  # volume over peak, in times to peak
_POSSIBLE_DURATIONS_H = (0.2, 8766.0)  # from a cloudburst on a town to a whole year at the peak
_NOTABLY_LARGER = 1.25
_FAR_BEYOND_RECORD = 10.0  # a record has one chance in ten of holding a flood this much rarer


def record_checks(levels: DesignLevels) -> Iterator[Notice]:
    dam, peak, joint = levels.dam, levels.inputs.peak, levels.inputs.joint
    if joint:
        yield from _durations(dam, joint)
        if peak:
            yield from _without_volume(peak.record, joint)
    yield from _left_out(levels.inputs)
    for season, floods in levels.flow_durations.items():
        if not isinstance(floods, Message):
            decides = season is not None or levels.criterion_of(BASE) == "flow_duration"
            for code, text in _daily_flows(levels, floods):
                if season:
                    text = Message('Season "{id}": {remark}', id=season, remark=text)
                yield Notice("warning" if decides else "info", code, text, 0.8)


def routed_record(levels: DesignLevels, scenario: Scenario) -> Iterator[Notice]:
    """Every flood that is known, fitted or not. A missing peak or volume gets the usual V/Q."""
    dam, inputs = levels.dam, levels.inputs
    peaks, volumes = _sizes(inputs.peak), _sizes(inputs.volume)
    if joint := inputs.joint:
        usual_h = _usual_duration_h(joint)
        peaks |= zip(joint.years.tolist(), joint.x.tolist(), strict=True)
        volumes |= zip(joint.years.tolist(), joint.y.tolist(), strict=True)
    elif isinstance(levels.annual, PeakFloods):
        usual_h, volumes = levels.annual.duration_h, {}
    else:
        return
    peaks |= {each.year: each.peak_m3s for each in inputs.other_floods if each.peak_m3s}
    volumes |= {each.year: each.volume_hm3 for each in inputs.other_floods if each.volume_hm3}
    years, ratio = sorted(peaks | volumes), usual_h * HM3_PER_M3S_HOUR
    levels_m = dam.pool(scenario).max_level_m(
        [peaks[year] if year in peaks else volumes[year] / ratio for year in years],
        [volumes[year] if year in volumes else peaks[year] * ratio for year in years],
    )
    if np.any(levels_m > dam.name_level_m):
        text = Message(
            "Routed through the dam as described, the flood of {year} would exceed the NAME, at"
            " {level:,.2f} m. If the dam passed that flood safely, check its file and its station.",
            year=years[levels_m.argmax()],
            level=levels_m.max(),
        )
        yield Notice("warning", "observed_flood_exceeds_name", text, 0.9)


def _sizes(fit: FrequencyAnalysis | None) -> dict[int, float]:
    """By year, the least that each flood of the record is known to be."""
    if fit is None:
        return {}
    bounded = {flood.year: flood.lower for flood in fit.record.floods if flood.lower > 0}
    return bounded | dict(zip(fit.record.years.tolist(), fit.record.values.tolist(), strict=True))


def _usual_duration_h(joint: JointAnalysis) -> float:
    is_flood = (joint.x > 0) & (joint.y > 0)
    return float(np.median(duration_h(joint.x[is_flood], joint.y[is_flood])))


def _left_out(inputs: FloodInputs) -> Iterator[Notice]:
    """Gauges fail in the largest floods, so a record that lacks one is biased low."""
    if inputs.peak is None:
        return
    record, peaks, volumes = inputs.peak.record, _sizes(inputs.peak), _sizes(inputs.volume)
    floods = list(inputs.other_floods)
    for flood in record.floods:
        if flood.historic and not any(span.covers(flood.year) for span in record.thresholds):
            floods.append(ObservedFlood(flood.year, peaks.pop(flood.year, None), None))
    years = [
        flood.year
        for flood in floods
        if (flood.peak_m3s or 0) > max(peaks.values(), default=0)
        or (volumes and (flood.volume_hm3 or 0) > max(volumes.values()))
    ]
    if years:
        text = Message(
            "The flood of {years} is larger than any that the fits use, so the design level may be"
            " too low.",
            years=", ".join(map(str, sorted(set(years)))),
        )
        yield Notice("warning", "record_flood_left_out", text, 0.85)


def _durations(dam: Dam, joint: JointAnalysis) -> Iterator[Notice]:
    shape, usual_h = dam.hydrograph, _usual_duration_h(joint)
    peak_h = shape.time_to_peak_h if isinstance(shape, GammaShape) else None
    if not _POSSIBLE_DURATIONS_H[0] < usual_h < _POSSIBLE_DURATIONS_H[1]:
        text = Message(
            "The station's floods have a volume over peak of about {duration:,.4g} h, which is not"
            " credible. Check that the volumes are in hm³ and the peaks in m³/s.",
            duration=usual_h,
        )
        yield Notice("warning", "flood_duration_implausible", text, 0.95)
    elif peak_h and not _USUAL_DURATIONS[0] < usual_h / peak_h < _USUAL_DURATIONS[1]:
        text = Message(
            "The time to peak, {time:,.4g} h, does not suit the station's floods, whose volume"
            " over peak is about {duration:,.4g} h. Check it and the unit of the volumes.",
            time=peak_h,
            duration=usual_h,
        )
        yield Notice("warning", "time_to_peak_implausible", text, 0.7)


def _without_volume(peaks: Record, joint: JointAnalysis) -> Iterator[Notice]:
    if np.any(peaks.values > _NOTABLY_LARGER * joint.x.max()):
        text = Message(
            "The largest peak, {peak:,.6g} m³/s in {year}, has no volume, and the largest that has"
            " one is {other:,.6g} m³/s. The design volumes may be too low: add its volume.",
            peak=peaks.values.max(),
            year=peaks.years[peaks.values.argmax()],
            other=joint.x.max(),
        )
        yield Notice("warning", "largest_flood_has_no_volume", text, 0.8)


def _daily_flows(levels: DesignLevels, floods: FlowDurationFloods) -> Iterator[tuple[str, Message]]:
    daily, period_yr = levels.inputs.daily, levels.dam.design_return_period_yr
    assert daily is not None
    days, years = floods.maxima_m3s.shape
    if cut := large_floods_with_gaps(daily, days, floods.season):
        text = Message(
            "Days are missing around the flood of {years}, among the largest on record, so the"
            " Q-d-T floods may be too small. Fill the gap, or lower days under [flow_duration].",
            years=", ".join(map(str, cut)),
        )
        yield "flow_duration_has_gap", text
    design_m3s = floods.table(np.array([period_yr], float)).mean_flow_m3s[0]
    observed_m3s = floods.maxima_m3s.max(axis=1)
    if period_yr >= _FAR_BEYOND_RECORD * years and np.any(observed_m3s > design_m3s):
        worst = int(np.argmin(design_m3s / observed_m3s))
        text = Message(
            "The Q-d-T design flood has a {days}-day mean of {design:,.6g} m³/s, less than the"
            " {observed:,.6g} m³/s already observed. Try another family under [flow_duration].",
            days=worst + 1,
            design=design_m3s[worst],
            observed=observed_m3s[worst],
        )
        yield "flow_duration_below_record", text
