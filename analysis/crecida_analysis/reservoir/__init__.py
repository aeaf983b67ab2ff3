"""Floods through reservoirs: hydrographs, routing, level frequency and the verdict."""

from crecida_analysis.numerics.return_periods import life_risk
from crecida_analysis.reservoir.assessment.assess import assess_dam, design_level_m
from crecida_analysis.reservoir.classification import (
    DamSize,
    DiversionWorks,
    LossOfLife,
    dam_size,
    design_period_range_yr,
    diversion_dam_period_range_yr,
    diversion_period_range_yr,
)
from crecida_analysis.reservoir.curve import ReservoirCurve, Weir, storage_from_area_hm3
from crecida_analysis.reservoir.dam import (
    LONGEST_PERIOD_YR,
    Criterion,
    Dam,
    FloodSource,
    FlowDurationMethod,
    GivenFlood,
    MarkName,
    Pick,
    Scenario,
    Season,
    Verdict,
)
from crecida_analysis.reservoir.description import Description
from crecida_analysis.reservoir.floods.flow_duration import FlowDurationFloods
from crecida_analysis.reservoir.floods.joint import JointFloods
from crecida_analysis.reservoir.history.results import (
    FloodOverlay,
    Hindcast,
    HindcastYear,
    VolumeWindow,
)
from crecida_analysis.reservoir.hydrographs import (
    GammaShape,
    HermiteShape,
    Hydrograph,
    HydrographShape,
    ScaledShape,
    kirpich_concentration_time_h,
)
from crecida_analysis.reservoir.inputs import (
    DailyRecord,
    DamOptions,
    DerivedVolumes,
    FloodInputs,
    LevelRecord,
    ObservedFlood,
)
from crecida_analysis.reservoir.operation.assess import as_operated
from crecida_analysis.reservoir.operation.floods import OperatedFloods
from crecida_analysis.reservoir.operation.results import (
    AS_OPERATED,
    AsOperated,
    FloodMonth,
    FloodSize,
    StartingLevels,
)
from crecida_analysis.reservoir.operation.starts import starting_levels
from crecida_analysis.reservoir.results import (
    SCREENING_FLOOD,
    AlternativeLevel,
    Ceiling,
    CriterionVerdict,
    DamAssessment,
    DesignFlood,
    DiversionFlood,
    Envelopes,
    FloodLimit,
    FlowDurationTable,
    GivenFloodResult,
    LevelCurve,
    LevelQuantile,
    LevelSurface,
    Mark,
    MissingDatum,
    Remedy,
    Reservation,
    ScenarioAssessment,
    Sensitivity,
    SourceResult,
    WaveCheck,
)
from crecida_analysis.reservoir.routing.pool import Overflow, Pool, RoutedFlood
from crecida_analysis.reservoir.runoff.catchment import Catchment
from crecida_analysis.reservoir.runoff.inputs import BasinRain
from crecida_analysis.reservoir.runoff.maximum import (
    ScreeningFlood,
    maximum_rain_mm,
    screening_flood,
)
from crecida_analysis.reservoir.runoff.unit_hydrograph import storm_flood, unit_hydrograph
from crecida_analysis.reservoir.waves import Waves, Wind

__all__ = [
    "AS_OPERATED", "LONGEST_PERIOD_YR", "SCREENING_FLOOD", "AlternativeLevel", "AsOperated",
    "BasinRain", "Catchment", "Ceiling", "Criterion", "CriterionVerdict", "DailyRecord", "Dam",
    "DamAssessment", "DamOptions", "DamSize", "DerivedVolumes", "Description", "DesignFlood",
    "DiversionFlood", "DiversionWorks", "Envelopes", "FloodInputs", "FloodLimit", "FloodMonth",
    "FloodOverlay", "FloodSize", "FloodSource", "FlowDurationFloods", "FlowDurationMethod",
    "FlowDurationTable", "GammaShape", "GivenFlood", "GivenFloodResult", "HermiteShape", "Hindcast",
    "HindcastYear", "Hydrograph", "HydrographShape", "JointFloods", "LevelCurve", "LevelQuantile",
    "LevelRecord", "LevelSurface", "LossOfLife", "Mark", "MarkName", "MissingDatum",
    "ObservedFlood", "OperatedFloods", "Overflow", "Pick", "Pool", "Remedy", "Reservation",
    "ReservoirCurve", "RoutedFlood", "ScaledShape", "Scenario", "ScenarioAssessment",
    "ScreeningFlood", "Season", "Sensitivity", "SourceResult", "StartingLevels", "Verdict",
    "VolumeWindow", "WaveCheck", "Waves", "Weir", "Wind", "as_operated", "assess_dam", "dam_size",
    "design_level_m", "design_period_range_yr", "diversion_dam_period_range_yr",
    "diversion_period_range_yr", "kirpich_concentration_time_h", "life_risk", "maximum_rain_mm",
    "screening_flood", "starting_levels", "storage_from_area_hm3", "storm_flood", "unit_hydrograph",
]  # fmt: skip
