"""Every flood that is known, routed through the dam, whether or not the fits use it."""

from collections.abc import Iterator

import numpy as np

from crecida_analysis.copulas import JointAnalysis
from crecida_analysis.marginals import FrequencyAnalysis
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.curve import HM3_PER_M3S_HOUR
from crecida_analysis.reservoir.dam import Scenario
from crecida_analysis.reservoir.floods.peak_only import PeakFloods
from crecida_analysis.reservoir.hydrographs import Hydrograph, duration_h
from crecida_analysis.reservoir.inputs import FloodInputs, ObservedFlood
from crecida_analysis.series import month_of, year_of
from crecida_analysis.series_volumes import flood_days


def routed_record(levels: DesignLevels, scenario: Scenario) -> Iterator[Notice]:
    """Yearly maxima have no season, so only daily flows are held against one."""
    inputs, daily = levels.inputs, _daily_levels_m(levels, scenario)
    annual = {} if scenario.season else _annual_levels_m(levels, scenario)
    level_m, year = max(((m, y) for y, m in (*annual.items(), *daily.items())), default=(None, 0))
    if level_m is not None and level_m > levels.dam.name_level_m:
        text = Message(
            "Routed through the dam as described, the flood of {year} would exceed the NAME"
            " ({level}). If the dam passed that flood safely, check its file and its station.",
            year=year,
            level=levels.dam.level_in_words(level_m),
        )
        if level_m != annual.get(year):
            text = Message("{notice} The flood is that of the daily flows.", notice=text)
        yield Notice("warning", "observed_flood_exceeds_name", text, 0.9)
    # Gauges fail in the largest floods, so fits that lack one are biased low.
    left_out = set() if scenario.season else _beyond_the_fits(inputs)
    if year in daily and year not in _fitted_years(levels, scenario):
        left_out.add(year)
    if left_out:
        text = Message(
            "The flood of {years} is larger than any that the fits use, so the design level may be"
            " too low.",
            years=", ".join(map(str, sorted(left_out))),
        )
        yield Notice("warning", "record_flood_left_out", text, 0.85)


def usual_duration_h(joint: JointAnalysis) -> float:
    is_flood = (joint.x > 0) & (joint.y > 0)
    return float(np.median(duration_h(joint.x[is_flood], joint.y[is_flood])))


def _annual_levels_m(levels: DesignLevels, scenario: Scenario) -> dict[int, float]:
    """By year. A missing peak or volume gets the usual V/Q."""
    inputs = levels.inputs
    peaks, volumes = _sizes(inputs.peak), _sizes(inputs.volume)
    if joint := inputs.joint:
        usual_h = usual_duration_h(joint)
        peaks |= zip(joint.years.tolist(), joint.x.tolist(), strict=True)
        volumes |= zip(joint.years.tolist(), joint.y.tolist(), strict=True)
    elif isinstance(levels.annual, PeakFloods):
        usual_h, volumes = levels.annual.duration_h, {}
    elif inputs.duration:
        usual_h = inputs.duration.median_h
    else:
        return {}
    peaks |= {each.year: each.peak_m3s for each in inputs.other_floods if each.peak_m3s}
    volumes |= {each.year: each.volume_hm3 for each in inputs.other_floods if each.volume_hm3}
    years, ratio = sorted(peaks | volumes), usual_h * HM3_PER_M3S_HOUR
    levels_m = levels.dam.pool(scenario).max_level_m(
        [peaks[year] if year in peaks else volumes[year] / ratio for year in years],
        [volumes[year] if year in volumes else peaks[year] * ratio for year in years],
    )
    return dict(zip(years, levels_m.tolist(), strict=True))


def _daily_levels_m(levels: DesignLevels, scenario: Scenario) -> dict[int, float]:
    """By year, of the large floods that raise the pool. Each finds it at its starting level."""
    if (daily := levels.inputs.daily) is None:
        return {}
    days, pool = daily.first_day + np.arange(len(daily.flow_m3s)), levels.dam.pool(scenario)
    years, flow_m3s = year_of(days, daily.year_start_month), np.nan_to_num(daily.flow_m3s)
    wanted = flood_days(flow_m3s, years, daily.usable_years) & ~np.isin(years, daily.excluded_years)
    for season in levels.dam.seasons:
        if season.id == scenario.season:
            wanted &= np.isin(month_of(days) + 1, season.months)
    found: dict[int, float] = {}
    for start, stop in np.flatnonzero(np.diff(np.r_[False, wanted, False])).reshape(-1, 2):
        # A water balance can give a negative inflow. It counts as none, which errs high.
        if (flood := np.maximum(flow_m3s[start:stop], 0.0)).any():
            inflow = Hydrograph(np.arange(flood.size + 2, dtype=float) * 24, np.r_[0, flood, 0])
            year, level_m = int(years[start + flood.argmax()]), pool.level_under_m(inflow)
            if level_m > found.get(year, pool.initial_level_m):
                found[year] = level_m
    return found


def _fitted_years(levels: DesignLevels, scenario: Scenario) -> set[int]:
    daily, joint, peak = levels.inputs.daily, levels.inputs.joint, levels.inputs.peak
    if levels.criterion_of(scenario) == "flow_duration":
        return set(daily.usable_years if daily else ())
    return set(joint.years.tolist() if joint else _sizes(peak))


def _sizes(fit: FrequencyAnalysis | None) -> dict[int, float]:
    """By year, the least that each flood of the record is known to be."""
    if fit is None:
        return {}
    bounded = {flood.year: flood.lower for flood in fit.record.floods if flood.lower > 0}
    return bounded | dict(zip(fit.record.years.tolist(), fit.record.values.tolist(), strict=True))


def _beyond_the_fits(inputs: FloodInputs) -> set[int]:
    """The years whose peak or volume is larger than any that is fitted."""
    if inputs.peak is None:
        return set()
    record, peaks, volumes = inputs.peak.record, _sizes(inputs.peak), _sizes(inputs.volume)
    floods = list(inputs.other_floods)
    for flood in record.floods:
        if flood.historic and not any(span.covers(flood.year) for span in record.thresholds):
            floods.append(ObservedFlood(flood.year, peaks.pop(flood.year, None), None))
    return {
        flood.year
        for flood in floods
        if (flood.peak_m3s or 0) > max(peaks.values(), default=0)
        or (volumes and (flood.volume_hm3 or 0) > max(volumes.values()))
    }
