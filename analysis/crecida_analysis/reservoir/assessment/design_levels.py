"""The flood models that a station's record supports, and the design level under each criterion."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from crecida_analysis.copulas import KINDS, Isoline, Kind
from crecida_analysis.marginals import FrequencyAnalysis
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.reservoir.assessment.design_floods import (
    ISOLINE_POINTS,
    IsolineReplicates,
    picked_flood,
)
from crecida_analysis.reservoir.dam import BASE, Criterion, Dam, Scenario
from crecida_analysis.reservoir.floods.base import FloodModel
from crecida_analysis.reservoir.floods.expected import ExpectedFloods
from crecida_analysis.reservoir.floods.flow_duration import (
    FlowDurationFloods,
    historical_peak_factor,
)
from crecida_analysis.reservoir.floods.joint import JointFloods
from crecida_analysis.reservoir.floods.joint_replicates import JointBootstrap
from crecida_analysis.reservoir.floods.peak_and_duration import DurationFloods
from crecida_analysis.reservoir.floods.peak_curve import peak_replicates
from crecida_analysis.reservoir.floods.peak_only import PeakFloods
from crecida_analysis.reservoir.floods.rain import RainFloods
from crecida_analysis.reservoir.floods.scale_doubt import expected_with_doubt
from crecida_analysis.reservoir.hydrographs import ScaledShape
from crecida_analysis.reservoir.inputs import DamOptions, FloodInputs, is_pooled, with_fits
from crecida_analysis.reservoir.routing.pool import FINE, Pool


@dataclass(eq=False)
class DesignLevels:
    """Each model is fitted when it is first needed, and shared by all the dam's scenarios."""

    dam: Dam
    inputs: FloodInputs
    replicates: int = 0
    seed: int = 0
    confidence: float = DamOptions.confidence
    # The floods of another source than the station, or why that source has none.
    ungauged: DurationFloods | RainFloods | Message | None = None
    # By season, those that have been asked for.
    flow_durations: dict[str | None, FlowDurationFloods | Message] = field(default_factory=dict)
    _isolines: dict[tuple[str, float], Isoline | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        peak, volume = self.inputs.peak, self.inputs.volume
        if any(
            fit and fit.pooled for fit in (peak, volume)
        ):  # the copula may have come with either
            self.inputs = with_fits(self.inputs, peak, volume)

    def criterion_of(self, scenario: Scenario) -> Criterion:
        """Yearly maxima say nothing of one season, so only daily flows can judge it."""
        return "flow_duration" if scenario.season else self.dam.criterion

    @cached_property
    def annual(self) -> JointFloods | PeakFloods | DurationFloods | RainFloods | None:
        if self.ungauged is not None:
            return None if isinstance(self.ungauged, Message) else self.ungauged
        peak, volume, joint = self.inputs.peak, self.inputs.volume, self.inputs.joint
        if joint is None:
            return self._of_peaks(peak) if peak else None
        replicates = 0 if self.dam.criterion == "flow_duration" else self.replicates
        deviation = self.inputs.scale_deviation
        if peak and volume and (is_pooled(peak) or is_pooled(volume)):
            return ExpectedFloods.of(peak, volume, joint, replicates, self.seed, deviation)
        if not (replicates and peak and volume):
            return JointFloods(joint.model)
        bootstrap = JointBootstrap.draw(peak, volume, joint, replicates, self.seed)
        return JointFloods(joint.model, bootstrap.with_doubt(deviation))

    def _of_peaks(self, peak: FrequencyAnalysis) -> PeakFloods | DurationFloods | None:
        deviation, duration = self.inputs.scale_deviation, self.inputs.duration
        curve = (
            expected_with_doubt(peak.design_distribution, deviation),
            partial(peak_replicates, peak, seed=self.seed, scale_deviation=deviation),
            is_pooled(peak),
            self.replicates,
        )
        if isinstance(self.dam.hydrograph, ScaledShape):
            return PeakFloods(*curve, self.dam.hydrograph.observed.duration_h)
        return DurationFloods(*curve, duration) if duration else None

    @cached_property
    def peak_factor(self) -> float | None:
        """None when neither the dam nor the record gives one."""
        peak, daily = self.inputs.peak, self.inputs.daily
        if self.dam.flow_duration.peak_factor is not None or peak is None or daily is None:
            return self.dam.flow_duration.peak_factor
        return historical_peak_factor(peak.record, daily)

    def flow_duration(self, season: str | None) -> FlowDurationFloods | Message:
        """The Q-d-T floods, or why there are none."""
        if season not in self.flow_durations:
            self.flow_durations[season] = self._fit_flow_duration(season)
        return self.flow_durations[season]

    def _fit_flow_duration(self, season_id: str | None) -> FlowDurationFloods | Message:
        daily, peak = self.inputs.daily, self.inputs.peak
        if self.ungauged is not None:
            return Message(
                "Q-d-T floods and seasons need daily flows, and the floods that judge come from no"
                " gauge."
            )
        if daily is None:
            return Message("Q-d-T floods and seasons need daily flows, and the station has none.")
        season = next((season for season in self.dam.seasons if season.id == season_id), None)
        min_years = peak.options.min_years if peak else 10
        try:
            floods = FlowDurationFloods.fitted(
                daily,
                self.dam.flow_duration,
                self.peak_factor or 1.0,
                season,
                min_years,
                pooling=self.inputs.daily_pooling,
                estimate=self.inputs.daily_estimate,
            )
        except AnalysisError as error:
            return Message("The daily flows give no Q-d-T floods. {cause}", cause=error.message)
        deviation = self.inputs.scale_deviation
        return replace(
            floods,
            replicates=self.replicates,
            seed=self.seed,
            confidence=self.confidence,
            scale_deviation=deviation,
            pooled=floods.pooled and replace(floods.pooled, scale_deviation=deviation),
        )

    def frequency_model(self, scenario: Scenario) -> FloodModel | None:
        """The model behind the level frequency: the one that gives the verdict, where it can."""
        criterion = self.criterion_of(scenario)
        if criterion == "flow_duration" or (criterion == "given_hydrographs" and not self.annual):
            floods = self.flow_duration(scenario.season)
            return None if isinstance(floods, Message) else floods
        return self.annual

    @property
    def is_pooled(self) -> bool:
        """Of the level frequency; where there is none, of the inputs."""
        if model := self.frequency_model(BASE):
            return model.is_pooled
        by_days = self.inputs.daily is not None and self.inputs.daily_estimate == "pooled"
        return is_pooled(self.inputs.peak) or by_days

    def isoline(self, kind: Kind, period_yr: float) -> Isoline | None:
        """None without a joint model, and where dry years leave no flood that frequent."""
        if (kind, period_yr) not in self._isolines:
            self.draw_isolines([kind], [period_yr])
        return self._isolines[kind, period_yr]

    def draw_isolines(self, kinds: Sequence[str], periods_yr: Sequence[float]) -> None:
        """Many at once cost little more than one."""
        self._isolines |= dict.fromkeys(product(kinds, periods_yr))
        if joint := self.inputs.joint:
            for line in joint.model.isolines(kinds, periods_yr, ISOLINE_POINTS):
                self._isolines[line.kind, line.return_period_yr] = line

    def design_level_m(
        self, criterion: Criterion, pool: Pool, season: str | None = None
    ) -> float | Message:
        """The level, or why the record cannot give one."""
        period_yr = np.array([self.dam.design_return_period_yr], float)
        if criterion == "given_hydrographs":
            levels_m = [pool.level_under_m(flood.hydrograph) for flood in self.dam.given_floods]
            return max(levels_m) if levels_m else Message("The dam has no given hydrograph.")
        if criterion == "flow_duration":
            floods = self.flow_duration(season)
            if isinstance(floods, Message):
                return floods
            return float(floods.levels_m(pool, period_yr)[0])
        if self.annual is None:
            why = self.ungauged
            return why if isinstance(why, Message) else why_no_floods(self.inputs)
        if criterion == "level_frequency" or not isinstance(self.annual, JointFloods):
            return float(self.annual.levels_m(pool, period_yr)[0])
        isoline = self.isoline(criterion, float(period_yr[0]))
        if isoline is None:
            return Message("The river is dry too often to have floods of the design period.")
        return float(pool.max_level_m(*picked_flood(pool, isoline, self.dam.pick), FINE))

    def judged_level_m(self, scenario: Scenario, pool: Pool) -> float | Message:
        """The design level that gives the scenario's verdict, or why there is no verdict."""
        return self._or_maximum_flood(self.criterion_level_m(scenario, pool), scenario, pool)

    def maximum_flood_m(self, scenario: Scenario, pool: Pool) -> float | None:
        """The level under the probable maximum flood, if that counts.

        A given flood has no season, so it says nothing of one."""
        if not self.dam.needs_probable_maximum_flood or scenario.season:
            return None
        level_m = self.design_level_m("given_hydrographs", pool)
        return None if isinstance(level_m, Message) else level_m

    def failing_maximum_flood_m(self, scenario: Scenario, pool: Pool) -> float | None:
        """The same, if it exceeds the NAME. Only then does it give the design level."""
        level_m = self.maximum_flood_m(scenario, pool)
        return level_m if level_m is not None and level_m > self.dam.name_level_m else None

    def highest_water_m(self, scenario: Scenario, pool: Pool, design_level_m: float) -> float:
        """What the dam must hold: the design level, or the probable maximum flood's if higher."""
        maximum_m = self.maximum_flood_m(scenario, pool)
        return design_level_m if maximum_m is None else max(design_level_m, maximum_m)

    def _or_maximum_flood(
        self, level_m: float | Message, scenario: Scenario, pool: Pool
    ) -> float | Message:
        maximum_m = self.failing_maximum_flood_m(scenario, pool)
        if maximum_m is None:
            return level_m
        return maximum_m if isinstance(level_m, Message) else max(level_m, maximum_m)

    def criterion_level_m(self, scenario: Scenario, pool: Pool) -> float | Message:
        """The design level by the scenario's criterion alone, or why that gives no verdict."""
        level_m = self.design_level_m(self.criterion_of(scenario), pool, scenario.season)
        if isinstance(level_m, Message) or level_m > self.dam.name_level_m:
            return level_m
        return self.objection(scenario, pool) or level_m

    def objection(self, scenario: Scenario, pool: Pool) -> Message | None:
        """Why a design level within the NAME would still not show that the dam holds it."""
        dam = self.dam
        base_m3s = self.base_flow_m3s(scenario)
        if base_m3s > (capacity_m3s := float(pool.outflow_at(dam.name_level_m))):
            return Message(
                "The base flow, {base:,.6g} m³/s, is more than the {outflow:,.6g} m³/s released at"
                " the NAME, so in time it would exceed the NAME with no flood at all. Add the"
                " outlet that passes it to the curve, or correct base_flow_m3s.",
                base=base_m3s,
                outflow=capacity_m3s,
            )
        if scenario.season or dam.criterion != "flow_duration":
            return None
        for season in dict.fromkeys(each.season for each in dam.scenarios if each.season):
            level_m = self.design_level_m("flow_duration", pool, season)
            if not isinstance(level_m, Message) and level_m > dam.name_level_m:
                return Message(
                    'The flood of the season "{season}" exceeds the NAME ({level}), and'
                    " the whole year's cannot be smaller. Pin a family under [flow_duration] with"
                    " which the two agree.",
                    season=season,
                    level=dam.level_in_words(level_m),
                )
        return None

    def base_flow_m3s(self, scenario: Scenario) -> float:
        """What is added beneath the scenario's floods. Whole hydrographs carry their own."""
        is_whole = self.criterion_of(scenario) in ("flow_duration", "given_hydrographs")
        return 0.0 if is_whole else self.dam.base_flow_m3s

    def excess(self, scenario: Scenario, pool: Pool) -> float:
        """Positive until the dam passes, and often cheaper than its design level."""
        criterion, dam = self.criterion_of(scenario), self.dam
        if self.objection(scenario, pool):
            return 1.0
        if (maximum_m := self.failing_maximum_flood_m(scenario, pool)) is not None:
            return maximum_m - dam.name_level_m
        if criterion == "level_frequency" and self.annual:
            return self.annual.excess(pool, dam.name_level_m, dam.design_return_period_yr)
        return self.known_level_m(scenario, pool) - dam.name_level_m

    def known_level_m(self, scenario: Scenario, pool: Pool) -> float:
        """The design level of a scenario that has a verdict, with a change to its pool."""
        level_m = self.design_level_m(self.criterion_of(scenario), pool, scenario.season)
        level_m = self._or_maximum_flood(level_m, scenario, pool)
        assert not isinstance(level_m, Message)
        return level_m

    @cached_property
    def isoline_replicates(self) -> IsolineReplicates | None:
        """None unless an isoline gives the verdict, and has a band."""
        floods, dam = self.annual, self.dam
        kind = next((kind for kind in KINDS if kind == dam.criterion), None)
        if kind and isinstance(floods, JointFloods) and floods.bootstrap and floods.has_band:
            return IsolineReplicates(floods.bootstrap, kind, dam.pick, dam.design_return_period_yr)
        return None


def why_no_floods(inputs: FloodInputs) -> Message:
    if inputs.peak is None:
        reason = Message("There is no fitted distribution of peak flows at the dam's station.")
    elif inputs.volume is None:
        reason = Message(
            "The station has peak flows but no fitted flood volumes. Add volumes or daily flows"
            ' to its record, or give the dam an observed flood with shape = "scaled".'
        )
    else:
        reason = Message("The station's peaks and volumes have no fitted copula.")
    if inputs.missing is None:
        return reason
    return Message("{reason} {cause}", reason=reason, cause=inputs.missing)
