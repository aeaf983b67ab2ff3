"""The floods that the diversion works of a dam must pass while it is built or repaired."""

import math
from typing import get_args

from crecida_analysis.numerics.return_periods import life_risk
from crecida_analysis.reservoir.assessment.design_levels import DesignLevels
from crecida_analysis.reservoir.assessment.envelopes import period_peaks_m3s
from crecida_analysis.reservoir.classification import DamSize, dam_size, diversion_period_range_yr
from crecida_analysis.reservoir.dam import BASE, Dam
from crecida_analysis.reservoir.description import Description
from crecida_analysis.reservoir.floods.base import FloodModel
from crecida_analysis.reservoir.floods.flow_duration import FlowDurationFloods
from crecida_analysis.reservoir.results import DiversionFlood


def diversion_floods(levels: DesignLevels) -> tuple[DiversionFlood, ...]:
    if (model := levels.frequency_model(BASE)) is None:
        return ()
    dam, size = levels.dam, _known_size(levels.dam)
    # Daily flows hold their own base flow.
    base_m3s = 0.0 if isinstance(model, FlowDurationFloods) else dam.base_flow_m3s
    sizes_by_period: dict[float, list[DamSize]] = {}
    for each in get_args(DamSize):
        for period_yr in map(float, diversion_period_range_yr(each)):
            sizes_by_period.setdefault(period_yr, []).append(each)
    floods = []
    for period_yr, sizes in sizes_by_period.items():
        peak_m3s, *band_m3s = _peak_and_band_m3s(levels, model, period_yr)
        low_m3s, high_m3s = (None if end is None else end + base_m3s for end in band_m3s)
        applies = None if size is None else size in sizes
        risk = life_risk(period_yr, dam.construction_yr)
        floods.append(
            DiversionFlood(
                period_yr, tuple(sizes), applies, risk, peak_m3s + base_m3s, low_m3s, high_m3s
            )
        )
    return tuple(floods)


def _peak_and_band_m3s(
    levels: DesignLevels, model: FloodModel, period_yr: float
) -> tuple[float, float | None, float | None]:
    """A peak that the station's own table holds keeps that band, so that it has only one."""
    peak_m3s, low_m3s, high_m3s = period_peaks_m3s(model, period_yr, levels.confidence)
    fit = levels.inputs.peak
    is_own = levels.ungauged is None and fit and fit.options.confidence == levels.confidence
    for own in fit.design_quantiles if fit and is_own else ():
        is_same = own.return_period_yr == period_yr and math.isclose(own.value, peak_m3s)
        if is_same and own.band_low is not None:
            return peak_m3s, own.band_low, own.band_high
    return peak_m3s, low_m3s, high_m3s


def _known_size(dam: Dam) -> DamSize | None:
    """A curve may leave out the lowest water, so without a class only a large dam is certain."""
    about = dam.description or Description()
    storage_hm3 = max(float(dam.curve.storage_at(dam.name_level_m)), 0.0)
    return about.size or (
        "large" if dam_size(storage_hm3, about.height_m or 0) == "large" else None
    )
