"""The verdict that the newest edition would give a dam."""

from dataclasses import replace

from crecida.pipeline.steps.inputs import NewestEdition
from crecida_analysis.marginals import Estimate, FrequencyAnalysis
from crecida_analysis.messages import Message
from crecida_analysis.reservoir import Dam, DamAssessment, FloodInputs, Verdict, design_level_m
from crecida_analysis.reservoir.assessment.scenario import lacking_maximum_flood
from crecida_analysis.reservoir.inputs import with_fits
from crecida_analysis.reservoir.runoff.inputs import BasinRain


def under_newest_edition(
    dam: Dam, floods: FloodInputs, now: DamAssessment, newest: NewestEdition | None, seed: int
) -> tuple[float | None, Verdict] | None:
    """The base scenario's design level and verdict; None if nothing that judges would change."""
    if newest is None or dam.criterion == "given_hydrographs":
        return None
    estimates, window = newest["estimates"], now.base.volume_window
    if now.floods == "region":
        return None
    if now.floods == "rain":
        if (rain := _pooled_rain(floods.rain, estimates.get("rain"))) is None:
            return None
        floods = replace(floods, rain=rain)
    elif dam.criterion == "flow_duration":
        is_pinned = dam.flow_duration.family or dam.flow_duration.method
        if is_pinned or floods.daily is None or floods.daily_estimate == estimates["mean_flow"]:
            return None
        floods = replace(floods, daily_estimate=estimates["mean_flow"])
    else:
        peak = _under(floods.peak, estimates["peak"])
        volume = _under(floods.volume, estimates["volume"])
        if (
            newest["volume_window"] == "fitted" != dam.volume_window
            and window
            and window.fitted_days
        ):
            dam = replace(dam, volume_window="fitted")
        elif peak is floods.peak and volume is floods.volume:
            return None
        floods = with_fits(floods, peak, volume)
    if (level_m := design_level_m(dam, floods, seed)) is None:
        return None, "undetermined"
    verdict = dam.verdict(level_m)
    if verdict == "within_name" and lacking_maximum_flood(dam, now.base, level_m):
        verdict = "undetermined"
    return level_m, verdict


def _pooled_rain(rain: BasinRain | Message | None, estimate: Estimate | None) -> BasinRain | None:
    """None if its curves would stay as they are."""
    if not isinstance(rain, BasinRain) or estimate != "pooled":
        return None
    idf = rain.idf
    if idf.pinned or idf.pooled is None or idf.estimate == "pooled":
        return None
    return rain.under(idf.pooled.curves)


def _under(fit: FrequencyAnalysis | None, estimate: Estimate) -> FrequencyAnalysis | None:
    """A pin outranks the estimate."""
    if fit is None or fit.pooled is None or fit.pinned or fit.estimate == estimate:
        return fit
    return replace(fit, estimate=estimate)
