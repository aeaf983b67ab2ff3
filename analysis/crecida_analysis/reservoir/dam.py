"""Everything that is known about a dam, in one object that can travel to a worker."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, TypeAlias, get_args

from crecida_analysis.arguments import require_known, require_within
from crecida_analysis.marginals.envelope import LARGEST_AREA_KM2
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.reservoir.curve import ReservoirCurve, Weir
from crecida_analysis.reservoir.description import Description
from crecida_analysis.reservoir.hydrographs import GammaShape, Hydrograph, HydrographShape
from crecida_analysis.reservoir.routing.pool import Pool, outside_curve
from crecida_analysis.reservoir.runoff.catchment import Catchment
from crecida_analysis.reservoir.waves import Wind

LONGEST_PERIOD_YR = 1e9
"""Return periods are computed up to this; one that equals it means "this long or longer"."""

FAR_OVER_CREST_M = 1.0
"""A metre of water over a crest is 160 m³/s for each 100 m, which routing cannot leave out."""

Verdict: TypeAlias = Literal["within_name", "exceeds_name", "overtops_crest", "undetermined"]
Pick: TypeAlias = Literal["most_likely", "worst", "mildest"]
MarkName: TypeAlias = Literal["name", "crest", "parapet"]
FloodSource: TypeAlias = Literal["gauge", "region", "rain"]
Criterion: TypeAlias = Literal[
    "level_frequency", "kendall", "and", "or", "flow_duration", "given_hydrographs"
]


@dataclass(frozen=True)
class GivenFlood:
    """A `hydrograph` that the dam must be checked against, such as its probable maximum flood.
    Results carry its `id` and `title`."""

    id: str
    title: str
    hydrograph: Hydrograph


@dataclass(frozen=True)
class Season:
    """Consecutive `months`, 1 to 12, which may run over the year's end, and their name, `id`."""

    id: str
    months: tuple[int, ...]


@dataclass(frozen=True)
class Scenario:
    """What differs from the dam as it stands; None keeps the dam's own. Floods start at
    `initial_level_m` on `curve`, whose outflow is multiplied by `outflow_factor`. With the id of a
    `season`, only that season's daily flows judge. Results carry the `id` and `title`."""

    id: str
    title: str = ""
    initial_level_m: float | None = None
    outflow_factor: float = 1.0
    curve: ReservoirCurve | None = None
    season: str | None = None


BASE = Scenario("base")


@dataclass(frozen=True)
class FlowDurationMethod:
    """Q-d-T floods last `days` days, fitted by a marginal `family` and `method`. `peak_factor`, 1
    or more, is the peak over the largest daily mean. What is None is taken from the record."""

    days: int = 30
    family: str | None = None
    method: str | None = None
    peak_factor: float | None = None


@dataclass(frozen=True)
class Dam:
    """A reservoir's `curve`, its levels, and how it is judged.

    - `namo_level_m` is the highest ordinary level, where routing starts, and `name_level_m` the
      highest allowed in the design flood. Then come `crest_level_m` and `parapet_level_m`.
    - `design_return_period_yr` is above 1 and below `LONGEST_PERIOD_YR`, and `design_period_basis`
      says where it comes from. Risks are those of a life of `life_yr`, and those of diversion works
      of `construction_yr`.
    - `criterion` gives the design level; under `kendall`, `and` and `or`, by the flood `pick`.
    - `hydrograph` shapes a peak and a volume into a flood, which rides on `base_flow_m3s`.
    - `given_floods` are routed as they are. With `needs_probable_maximum_flood`, the highest of
      them stands for that flood and is part of the verdict.
    - `scenarios` are assessed too, and may name `seasons`. `flow_duration` builds the Q-d-T floods.
    - `volume_window` is that of volumes from daily flows: the `station`'s, one `fitted` to this
      reservoir, or 1 to 365 days.
    - As operated, a flood is sized by its mean over `critical_duration_days`, 1 to 60, and has one
      of the `flood_shapes`. Without them, both come from the daily flows.
    - `area_km2` is the basin's, which places the design flood among the world's.
    - With `crest_length_m`, water also leaves over the crest, as over a weir of this
      `crest_coefficient`, in m^0.5/s. The room above the design level must hold the waves of
      `wind`. A parapet holds back neither water nor waves unless it is a `solid_parapet`.
    - `floods` names the source that judges; None takes the first that the data allow. Rain needs
      the `catchment`. A gauge's peaks are scaled by the ratio of the areas to the power
      `area_exponent`, 0.3 to 1; None takes the region's.
    - A `screening_curve` was drawn from the height and the storage, and not surveyed.

    Raises `invalid_return_period`, `levels_out_of_order`, `unknown_season`, `unknown_criterion`,
    `unknown_pick`, `unknown_volume_window`, `unknown_floods`, `invalid_option` for a number out of
    range, `no_parapet` for a solid parapet with no level,
    `level_outside_curve` for any scenario's curve, and otherwise as `Pool` does.
    """

    curve: ReservoirCurve
    namo_level_m: float
    name_level_m: float
    crest_level_m: float
    parapet_level_m: float | None = None
    design_return_period_yr: float = 10_000.0
    design_period_basis: Message | None = None
    criterion: Criterion = "level_frequency"
    pick: Pick = "worst"
    life_yr: float = 50.0
    hydrograph: HydrographShape = field(default_factory=GammaShape)
    base_flow_m3s: float = 0.0
    given_floods: tuple[GivenFlood, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    seasons: tuple[Season, ...] = ()
    flow_duration: FlowDurationMethod = FlowDurationMethod()
    needs_probable_maximum_flood: bool = False
    volume_window: Literal["station", "fitted"] | int = "station"
    critical_duration_days: int | None = None
    flood_shapes: tuple[GivenFlood, ...] = ()
    area_km2: float | None = None
    crest_length_m: float | None = None
    crest_coefficient: float = 1.6
    solid_parapet: bool = False
    wind: Wind | None = None
    floods: FloodSource | None = None
    catchment: Catchment | None = None
    area_exponent: float | None = None
    screening_curve: bool = False
    description: Description | None = None
    construction_yr: float = 3.0

    def __post_init__(self) -> None:
        check_return_period(self.design_return_period_yr)
        require_known("criterion", self.criterion, get_args(Criterion))
        require_known("pick", self.pick, get_args(Pick))
        if isinstance(self.volume_window, int):
            require_within(1, 365, volume_window=self.volume_window)
        else:
            require_known("volume_window", str(self.volume_window), ("station", "fitted"))
        if self.critical_duration_days is not None:
            require_within(1, 60, critical_duration_days=self.critical_duration_days)
        if self.area_km2 is not None:
            require_within(0, LARGEST_AREA_KM2, strict=True, area_km2=self.area_km2)
        if self.crest_length_m is not None:
            require_within(0, 100_000, strict=True, crest_length_m=self.crest_length_m)
        if self.floods is not None:
            require_known("floods", self.floods, get_args(FloodSource))
        if self.area_exponent is not None:
            require_within(0.3, 1, area_exponent=self.area_exponent)
        require_within(1, construction_yr=self.construction_yr)
        require_within(1, 2.3, crest_coefficient=self.crest_coefficient)
        if self.solid_parapet and self.parapet_level_m is None:
            raise AnalysisError(
                "no_parapet", Message("A solid parapet needs its level. Give parapet_level_m.")
            )
        levels = [self.namo_level_m, *self.marks.values()]
        if not all(low <= high for low, high in pairwise(levels)):
            raise AnalysisError(
                "levels_out_of_order",
                Message("The levels must rise in this order: NAMO, NAME, crest, parapet."),
            )
        for scenario in (BASE, *self.scenarios):
            curve = self.pool(scenario).curve
            for level_m in self.marks.values():
                if not curve.bottom_m <= level_m <= curve.top_m:
                    raise AnalysisError("level_outside_curve", outside_curve(level_m, curve))
            if scenario.season not in (None, *(season.id for season in self.seasons)):
                raise AnalysisError(
                    "unknown_season",
                    Message('The dam has no season "{season}".', season=scenario.season or ""),
                )

    @property
    def marks(self) -> dict[MarkName, float]:
        marks: dict[MarkName, float] = {"name": self.name_level_m, "crest": self.crest_level_m}
        if self.parapet_level_m is not None:
            marks["parapet"] = self.parapet_level_m
        return marks

    @property
    def overflow_level_m(self) -> float:
        """What holds back the water and the waves: a solid parapet, or else the crest."""
        parapet_m = self.parapet_level_m if self.solid_parapet else None
        return self.crest_level_m if parapet_m is None else parapet_m

    @property
    def highest_credible_level_m(self) -> float:
        """Above this a routed level only ranks floods, since the flow over the crest was left out.
        It is infinite when the crest's length is known."""
        if self.crest_length_m is not None:
            return math.inf
        return max(self.marks.values()) + FAR_OVER_CREST_M

    def is_far_over_crest(self, level_m: float) -> bool:
        """Whether `level_m` is one that no water would reach, and must not be shown as a level."""
        return bool(level_m > self.highest_credible_level_m)

    def level_in_words(self, level_m: float) -> Message:
        """`level_m` with its unit, or "over the crest" where it is no level."""
        if self.is_far_over_crest(level_m):
            return Message("over the crest")
        return Message("{level:,.2f} m", level=level_m)

    def verdict(self, level_m: float) -> Verdict:
        """Whether `level_m` is at most the NAME, at most the crest, or above it."""
        if level_m <= self.name_level_m:
            return "within_name"
        return "exceeds_name" if level_m <= self.crest_level_m else "overtops_crest"

    def pool(self, scenario: Scenario = BASE) -> Pool:
        """The reservoir as floods find it in `scenario`. Raises as `Pool` does."""
        start_m, crest = scenario.initial_level_m, None
        if self.crest_length_m is not None:
            crest = Weir(self.overflow_level_m, self.crest_length_m, self.crest_coefficient)
        return Pool(
            curve=scenario.curve or self.curve,
            initial_level_m=self.namo_level_m if start_m is None else start_m,
            shape=self.hydrograph,
            outflow_factor=scenario.outflow_factor,
            base_flow_m3s=self.base_flow_m3s,
            crest=crest,
        )


def check_return_period(period_yr: float) -> None:
    if not 1 < period_yr < LONGEST_PERIOD_YR:
        raise AnalysisError(
            "invalid_return_period",
            Message(
                "A dam's return periods must be above 1 year and below {longest:,.0f}, not"
                " {period:,.6g}.",
                longest=LONGEST_PERIOD_YR,
                period=period_yr,
            ),
        )
