"""What an assessment says about a dam. Reports are drawn from these objects alone."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import Estimate
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir.classification import DamSize
from crecida_analysis.reservoir.dam import Criterion, FloodSource, MarkName, Pick, Verdict
from crecida_analysis.reservoir.history.results import Hindcast, VolumeWindow
from crecida_analysis.reservoir.operation.results import AsOperated
from crecida_analysis.reservoir.routing.pool import Overflow, RoutedFlood
from crecida_analysis.reservoir.waves import Waves

GAUGED_YEARS = 30
"""The record with which a dam that has no gauge is compared."""

SCREENING_FLOOD = "screening-pmf"
"""The id of the probable maximum flood that is made from Hershfield's rain."""

FloodKind: TypeAlias = Literal[
    "or", "and", "kendall", "univariate", "flow_duration", "level_frequency", "given_hydrographs"
]
LimitKind: TypeAlias = Literal["world", "network", "probable_maximum_flood", "given_flood"]
Reservation: TypeAlias = Literal[
    "given_flood",
    "observed_flood",
    "waves",
    "other_floods",
    "band",
    "no_band",
    "given_only",
    "ceiling",
    "season",
    "short_period",
    "outside_range",
    "screening",
    "other_model",
    "other_criterion",
    "warning",
]
"""Why a design level within the NAME is no clear pass, the weightiest first."""
Datum: TypeAlias = Literal[
    "area",
    "floods",
    "flood_record",
    "flood_volumes",
    "daily_flows",
    "longer_record",
    "rain_record",
    "curve_number",
    "time_of_concentration",
    "reservoir_curve",
    "outlet",
    "probable_maximum_flood",
    "replicates",
]


@dataclass(frozen=True)
class DesignFlood:
    """`univariate` takes the two quantiles together, and `level_frequency` is the most likely flood
    that just reaches the level of its period. Only that and those of the isolines have a pick.
    One of the `given_hydrographs` has no period of its own, and carries the design period."""

    kind: FloodKind
    pick: Pick | None
    return_period_yr: float
    peak_m3s: float
    volume_hm3: float
    max_level_m: float
    max_outflow_m3s: float
    extrapolated: bool  # above the top of the reservoir curve
    verdict: Verdict
    routed: RoutedFlood | None = None  # kept for the main floods of the design period
    given_id: str | None = None  # of a given hydrograph


@dataclass(frozen=True)
class GivenFloodResult:
    id: str
    title: str
    verdict: Verdict
    routed: RoutedFlood


@dataclass(frozen=True)
class LevelQuantile:
    """The level and the outflow exceeded once in `return_period_yr` years. Under the pooled
    estimate they are the expected ones, and half of the replicates lie below `median_m`."""

    return_period_yr: float
    level_m: float
    band_low: float | None
    band_high: float | None
    extrapolated: bool  # above the top of the reservoir curve
    outflow_m3s: float
    outflow_band_low: float | None
    outflow_band_high: float | None
    median_m: float | None = None  # None for the single fit, and with no band


@dataclass(frozen=True, eq=False)
class LevelCurve:
    """Level and outflow frequency on a dense grid of periods, for drawing."""

    return_periods_yr: Floats
    level_m: Floats
    band_low: Floats | None
    band_high: Floats | None
    outflow_m3s: Floats
    outflow_band_low: Floats | None
    outflow_band_high: Floats | None
    median_m: Floats | None = None


@dataclass(frozen=True)
class Mark:
    """How often NAME, the crest or the parapet is exceeded. See `LONGEST_PERIOD_YR`."""

    name: MarkName
    level_m: float
    return_period_yr: float
    band_low: float | None
    band_high: float | None
    beyond_range: bool  # the period is `LONGEST_PERIOD_YR` or longer
    freeboard_m: float  # a margin: this level less the design level, not the crest less the NAME
    life_risk: float  # probability of at least one exceedance in the dam's life
    life_risk_low: float | None
    life_risk_high: float | None


@dataclass(frozen=True)
class CriterionVerdict:
    criterion: Criterion
    verdict: Verdict
    level_m: float
    extrapolated: bool  # above the top of the reservoir curve


@dataclass(frozen=True)
class Remedy:
    """What would make the dam meet its design period, all else unchanged.

    `value` multiplies the outflow (`spillway`) or is a level in metres (`starting_level`, `crest`);
    it is None when the remedy cannot work. `rerouted_level_m` is the design level with it in place.
    The `crest` is the lowest that holds the water and any waves. If it is `far_over_crest`, it is
    also above the reservoir curve, and neither figure is a level to show.
    """

    kind: Literal["spillway", "starting_level", "crest"]
    value: float | None
    rerouted_level_m: float | None
    extrapolated: bool  # above the top of the reservoir curve
    message: Message
    far_over_crest: bool = False


@dataclass(frozen=True)
class Sensitivity:
    """The design level with one choice made differently."""

    kind: Literal["peak_marginal", "volume_marginal", "copula", "hydrograph", "volume_window"]
    label: Message
    design_level_m: float
    change_m: float
    verdict: Verdict
    extrapolated: bool  # above the top of the reservoir curve


@dataclass(frozen=True, eq=False)
class LevelSurface:
    """`level_m[i, j]` is the highest level under volume i and peak j, as `contour` takes it."""

    peak_m3s: Floats
    volume_hm3: Floats
    level_m: Floats


@dataclass(frozen=True, eq=False)
class FlowDurationTable:
    """Q-d-T: `mean_flow_m3s[i, j]` is the flow of period i averaged over `durations_d[j]` days."""

    season: str | None  # None is the whole year
    family: str
    method: str
    years: int
    peak_factor: float
    return_periods_yr: tuple[float, ...]
    durations_d: tuple[int, ...]
    mean_flow_m3s: Floats
    fitted_mean_flow_m3s: Floats  # before the volumes were made increasing and concave
    first_year: int | None = None
    last_year: int | None = None
    estimate: Estimate = "single_fit"  # if pooled, the flows are expected, with a median and a band
    median_m3s: Floats | None = None
    band_low_m3s: Floats | None = None
    band_high_m3s: Floats | None = None


@dataclass(frozen=True)
class Ceiling:
    """The upper bound of a fit behind the verdict, in m³/s or hm³."""

    variable: str
    family: str
    value: float
    near: bool  # so near the design flood that it bends it
    duration_d: int | None = None  # of a mean flow


@dataclass(frozen=True)
class WaveCheck(Waves):
    """The waves against `top_level_m`, the crest or a solid parapet. `spare_m` is what is left
    above the design level and the allowance, and `spare_at_name_m` what is left with the pool at
    the NAME. A negative one is a shortfall. Where the class calls for a probable maximum flood that
    goes higher than the design level, `spare_m` counts from that `maximum_flood_m`."""

    top_level_m: float
    spare_m: float | None  # None with no design level
    spare_at_name_m: float
    maximum_flood_m: float | None = None

    @property
    def fits(self) -> bool:
        """False only if the waves are known to pass the top at the design level."""
        return self.spare_m is None or self.spare_m >= 0


@dataclass(frozen=True)
class FloodLimit:
    """A peak that floods are not expected to pass, and its Francou–Rodier index `k`. The highest
    given hydrograph is a `given_flood` unless it stands for the probable maximum flood."""

    kind: LimitKind
    peak_m3s: float
    k: float | None  # None with no area
    passed_by: Literal["design_flood", "band"] | None
    given_id: str | None = None


@dataclass(frozen=True)
class Envelopes:
    """The design flood's `peak_m3s` among the largest floods. The band is that of
    `period_peak_m3s`, the peak of the design period whatever its volume. With no `area_km2` there
    is no index and no coefficient, and only a given hydrograph can be among the `limits`."""

    area_km2: float | None
    peak_m3s: float
    period_peak_m3s: float | None
    band_low_m3s: float | None
    band_high_m3s: float | None
    k: float | None  # Francou and Rodier's, of the design flood
    band_high_k: float | None
    creager_c: float | None
    limits: tuple[FloodLimit, ...]


@dataclass(frozen=True)
class ScenarioAssessment(HasTables):
    """When the verdict is `undetermined`, `reason` says why. The figures are then None or empty,
    unless all that is missing is the probable maximum flood.

    `criterion` is `given_hydrographs` wherever that flood decides. A pass is clear when it has no
    `reservations`. The `design_flood` is the one that reaches the design level, with its routing;
    it is None if no flood raises the pool. Every outflow includes the flow over the crest.
    """

    id: str
    title: str
    criterion: Criterion
    verdict: Verdict
    initial_level_m: float
    reason: Message | None = None
    design_level_m: float | None = None
    design_level_low_m: float | None = None
    design_level_high_m: float | None = None
    design_outflow_m3s: float | None = None
    extrapolated: bool = False  # the design level is above the top of the reservoir curve
    passing_share: float | None = None  # of the replicates, those that stay within NAME
    criteria: tuple[CriterionVerdict, ...] = ()  # all that the data allow, its own among them
    marks: tuple[Mark, ...] = ()
    level_frequency: tuple[LevelQuantile, ...] = ()
    level_curve: LevelCurve | None = None
    design_floods: tuple[DesignFlood, ...] = ()
    given_floods: tuple[GivenFloodResult, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    ceilings: tuple[Ceiling, ...] = ()
    level_without_ceilings_m: float | None = None
    settled: bool | None = None  # the band lies on one side of the NAME; None without one
    reservations: tuple[Reservation, ...] = ()
    design_level_median_m: float | None = None  # None for the single fit, and with no band
    hindcast: Hindcast | None = None
    volume_window: VolumeWindow | None = None  # None if the station has no volumes
    design_flood: DesignFlood | None = None
    waves: WaveCheck | None = None  # None if the dam has no wind

    @property
    def overflow(self) -> Overflow | None:
        """That of the design flood. None if it stays below the crest, or the length is unknown."""
        routed = self.design_flood.routed if self.design_flood else None
        return routed.overflow if routed else None

    @property
    def highest_given_flood(self) -> GivenFloodResult | None:
        return max(self.given_floods, key=lambda flood: flood.routed.max_level_m, default=None)

    def mark(self, name: MarkName) -> Mark | None:
        """The mark of this `name`; None if the dam has none, or the record gives no periods."""
        return next((mark for mark in self.marks if mark.name == name), None)

    @property
    def criteria_disagree(self) -> bool:
        return len({entry.verdict for entry in self.criteria}) > 1


@dataclass(frozen=True)
class AlternativeLevel:
    """The base scenario's design level under the `estimate` that is not in force. Its `verdict`
    says only where that level stands, and judges nothing."""

    estimate: Estimate
    level_m: float
    verdict: Verdict
    extrapolated: bool  # above the top of the reservoir curve
    curve: LevelCurve | None = None  # its level frequency, with no band
    overrules_pins: bool = False  # everything is pinned, so no setting would put it in force


@dataclass(frozen=True)
class SourceResult:
    """The dam as it stands under the floods of one `source`, whose `basis` is a sentence on where
    they come from. If the data do not allow it, `basis` says what is missing, and the figures are
    None. The level is that of the design period, whatever a probable maximum flood adds.

    `peak_band_factor` is the top of the 100-year peak's band over its foot, and
    `gauged_band_factor` is what `GAUGED_YEARS` of record at the dam would make of it. They are None
    for a gauge at the dam, and with no band. The `cautions` say where the method is used outside
    its range, and are among the dam's notices too.
    """

    source: FloodSource
    basis: Message
    judges: bool = False
    verdict: Verdict = "undetermined"
    design_level_m: float | None = None
    design_level_low_m: float | None = None
    design_level_high_m: float | None = None
    extrapolated: bool = False  # above the top of the reservoir curve
    peak_m3s: float | None = None  # of the design period
    peak_low_m3s: float | None = None
    peak_high_m3s: float | None = None
    crest_return_period_yr: float | None = None
    curve: LevelCurve | None = None
    peak_band_factor: float | None = None
    gauged_band_factor: float | None = None
    cautions: tuple[Notice, ...] = ()
    area_ratio: float | None = None  # the dam's basin over the gauge's, if its floods are scaled
    area_exponent: float | None = None
    storm_duration_h: float | None = None  # of the design storm that raises the pool most


@dataclass(frozen=True)
class MissingDatum:
    """What would do most to give a verdict, or to settle it."""

    datum: Datum
    message: Message


@dataclass(frozen=True)
class DiversionFlood:
    """The peak of a period that is in use for the diversion works of dams of these `sizes`, and the
    `risk` that it is exceeded while the works stand. It includes any base flow."""

    return_period_yr: float
    sizes: tuple[DamSize, ...]
    applies: bool | None  # to this dam; None if its size is not known
    risk: float
    peak_m3s: float
    band_low_m3s: float | None
    band_high_m3s: float | None


@dataclass(frozen=True)
class DamAssessment(HasTables):
    """The scenario `base` comes first; the surface, the sensitivities and the `alternative` are its
    own. The `estimate` is pooled if any fit behind its level frequency is."""

    design_return_period_yr: float
    confidence: float
    replicates: int  # those that could be refitted
    band_method: Message | None
    scenarios: tuple[ScenarioAssessment, ...]
    surface: LevelSurface | None
    sensitivities: tuple[Sensitivity, ...]
    flow_duration: tuple[FlowDurationTable, ...]
    notices: tuple[Notice, ...]
    estimate: Estimate = "single_fit"
    alternative: AlternativeLevel | None = None
    envelopes: Envelopes | None = None  # None with no design flood, or nothing to hold it against
    as_operated: AsOperated | None = None  # beside the scenarios, since it gives no verdict
    floods: FloodSource | None = None  # the source that judges; None if none does
    sources: tuple[SourceResult, ...] = ()  # empty if a gauge at the dam is all there is
    missing_datum: MissingDatum | None = None  # None if the verdict is settled
    maximum_rain: Message | None = None  # how the screening probable maximum flood was made
    diversion: tuple[DiversionFlood, ...] = ()  # empty with no frequency of floods
    station_area_km2: float | None = None  # the basin at its gauge

    @property
    def base(self) -> ScenarioAssessment:
        return self.scenarios[0]
