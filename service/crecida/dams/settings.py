"""The keys of a dam file."""

from datetime import date
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from crecida.settings.sections.base import Section
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.sections.series import Month, Text
from crecida.settings.sections.stations import Latitude, Longitude
from crecida.settings.toml_file import not_one_of
from crecida.settings.units import LARGEST_BASIN_KM2
from crecida_analysis.marginals import FAMILIES, FrequencyOptions
from crecida_analysis.messages import InputError, Message
from crecida_analysis.reservoir import LONGEST_PERIOD_YR, Criterion, DamSize, LossOfLife, Pick
from crecida_analysis.reservoir.dam import FloodSource
from crecida_analysis.reservoir.runoff.catchment import Ground
from crecida_analysis.reservoir.waves import Surface

_KEYS_OF_SHAPE = {
    "gamma": {"time_to_peak_h", "time_to_peak", "channel_length_m", "channel_drop_m"},
    "hermite": {"order"},
    "scaled": {"file", "reading"},
}


class WeirSettings(Section):
    """A free spillway, Q = C·L·(z − z₀)^1.5. Its flow is added to any outflow in the curve."""

    crest_level_m: float | None = None
    """The level of the weir's sill, z₀. By default the NAMO, and a note says so."""

    depth_m: float | None = Field(default=None, gt=0, le=100)
    """How far that sill lies below the dam's crest, in place of its level."""

    length_m: float | None = Field(default=None, gt=0, le=10_000)
    """Its effective length, L. Required, unless the dam has a `spillway_capacity_m3s`."""

    coefficient: float = Field(default=2.0, ge=0.5, le=2.6)
    """C, in m^0.5/s. One in feet, such as 3.6, must first be multiplied by 0.552."""


class CatchmentSettings(Section):
    """The basin, for floods that are made from rain. It needs the dam's `area_km2`."""

    rain: Text | None = None
    """The rain gauge or site whose storms fall on it. Only `crecida route --rain` needs none."""

    curve_number: float = Field(ge=30, le=100)
    """The NRCS curve number of average ground."""

    time_of_concentration_h: float | None = Field(default=None, ge=0.05, le=240)
    """Required, unless the channel is given."""

    channel_length_m: float | None = Field(default=None, gt=0)
    """The main channel's length, for a time of concentration from Kirpich's formula."""

    channel_drop_m: float | None = Field(default=None, gt=0, le=9_000)
    """The fall of that channel from its head to the dam."""

    ground: Ground = "average"
    """How wet the storms find the ground."""

    pmp_factor: float = Field(default=15.0, ge=5, le=30)
    """Hershfield's number of standard deviations, for a screening probable maximum flood."""


class HydrographSettings(Section):
    """How a peak and a volume become a flood."""

    shape: Literal["gamma", "hermite", "scaled"] = "gamma"
    """A gamma curve, a Hermitian polynomial, or an observed flood scaled to the peak and volume."""

    time_to_peak_h: float | None = Field(default=None, ge=0.01, le=10_000)
    """For `gamma`: one time to peak for every flood."""

    channel_length_m: float | None = Field(default=None, gt=0)
    """For `gamma`: the main channel's length, for a time to peak from Kirpich's formula."""

    channel_drop_m: float | None = Field(default=None, gt=0, le=9_000)
    """The fall of that channel from its head to the dam."""

    time_to_peak: Literal["volume_over_peak", "method_1", "method_2"] | None = None
    """For `gamma`: a rule that derives it from each flood. The default is the first, 0.75·V/Q."""

    order: Literal[1, 3, 5] = 3
    """For `hermite`: the order of each limb; 1 is a triangle."""

    file: Text | None = None
    """For `scaled`: the observed flood, as `time_h,inflow_m3s`, beside the dam file."""

    reading: ReadOptions | None = None
    """How to read that file, where it does not say."""

    base_flow_m3s: float = Field(default=0.0, ge=0)
    """A steady flow added beneath every flood."""

    @model_validator(mode="after")
    def _has_the_keys_of_its_shape(self) -> Self:
        for shape, keys in _KEYS_OF_SHAPE.items():
            for key in sorted(keys & self.model_fields_set) if shape != self.shape else ():
                raise _refusal(Message('{key} needs shape = "{shape}"', key=key, shape=shape))
        ways = (self.time_to_peak_h, self.time_to_peak, self.channel_length_m)
        if sum(way is not None for way in ways) > 1:
            raise _refusal(
                Message("give only one of time_to_peak_h, time_to_peak and channel_length_m")
            )
        length_m, drop_m = self.channel_length_m, self.channel_drop_m
        if (length_m is None) != (drop_m is None) or (length_m or 1) <= (drop_m or 0):
            raise _refusal(
                Message("give both channel_length_m and a smaller channel_drop_m, in metres")
            )
        if self.shape == "scaled" and self.file is None:
            raise _refusal(Message('shape = "scaled" needs the file of an observed flood'))
        return self


class GivenHydrographSettings(Section):
    """A flood that is routed as it is, such as the probable maximum flood."""

    id: Text
    """Its name in findings and reports."""

    title: Text | None = None
    """A longer name for reports."""

    file: Text
    """The flood, as `time_h,inflow_m3s`, beside the dam file."""

    reading: ReadOptions | None = None
    """How to read that file, where it does not say."""


class FloodShapeSettings(GivenHydrographSettings):
    """A shape for the floods of the scenario `as-operated`, in place of the largest recorded ones.
    Its flows are scaled to each size, and its times are kept. All shapes are equally likely."""


class SeasonSettings(Section):
    """A part of the year, whose floods are drawn from the station's daily flows."""

    id: Text
    """The name by which a scenario asks for it."""

    months: tuple[Month, ...] = Field(min_length=1, max_length=12)
    """Its months in order, such as `[11, 12, 1, 2, 3]`."""

    @field_validator("months")
    @classmethod
    def _run_on(cls, months: tuple[int, ...]) -> tuple[int, ...]:
        if any(later != earlier % 12 + 1 for earlier, later in pairwise(months)):
            raise _refusal(Message("list every month of the season in order, like [11, 12, 1, 2]"))
        return months


class FlowDurationSettings(Section):
    """Flow–duration–period (Q-d-T) floods, which are built whenever there are daily flows."""

    days: int = Field(default=30, ge=1, le=180)
    """The longest duration, which is the length of the flood."""

    family: str | None = None
    """One family for every duration. By default, the best for one day."""

    method: str | None = None
    """That family's estimator."""

    peak_factor: float | None = Field(default=None, ge=1, le=50)
    """Instantaneous peak over daily mean. By default, the mean ratio in the station's record."""

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        if self.family is not None and self.family not in FAMILIES:
            raise _refusal(not_one_of(self.family, list(FAMILIES)))
        FrequencyOptions(family=self.family, method=self.method)
        return self


class ClassificationSettings(Section):
    """The dam's class in Mexican practice, which gives a design period where none is stated."""

    loss_of_life: LossOfLife | None = None
    """What a failure would cost. Without it the dam has no class."""

    size: DamSize | None = None
    """The size class. By default, from the height and the storage."""

    height_m: float | None = Field(default=None, gt=0, le=400)
    """The height of the dam above its foundation. By default, the dam's own `height_m`."""

    storage_hm3: float | None = Field(default=None, gt=0)
    """The total capacity. By default, the curve's storage at the NAME, or the dam's own
    `storage_hm3` if that is more."""

    hurricanes: bool = False
    """Whether hurricanes reach the basin directly, so that a probable maximum flood is due."""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.size is not None and self.height_m is not None:
            raise _refusal(Message("give either size or height_m"))
        return self


class WindSettings(Section):
    """The storm whose set-up and waves the freeboard must hold."""

    speed_kmh: float | None = Field(default=None, ge=20, le=400)
    """The wind 10 m above the water, towards the dam. Required, here or in mph."""

    fetch_km: float | None = Field(default=None, gt=0, le=300)
    """The length of water over which it blows. Required, here or in miles."""

    mean_depth_m: float | None = Field(default=None, ge=0.5, le=500)
    """The mean depth along that fetch. Required, here or in feet."""

    upstream_slope: float = Field(ge=0, le=30)
    """The dam's face, as horizontal to 1 vertical; 0 for a vertical one."""

    surface: Surface = "smooth"
    """What covers that face. Waves run higher up a smooth one."""

    speed_mph: float | None = Field(default=None, ge=13, le=248)
    """The wind in miles an hour."""

    fetch_mi: float | None = Field(default=None, gt=0, le=186)
    """The fetch in miles."""

    mean_depth_ft: float | None = Field(default=None, ge=2, le=1_640)
    """The mean depth in feet."""


class ScenarioSettings(Section):
    """A case to judge beside `base`. What it does not set is the dam's own."""

    id: Text
    """Its name in views and reports."""

    title: Text | None = None
    """A longer name for reports."""

    initial_level_m: float | None = None
    """The level at which floods find the reservoir."""

    initial_level_ft: float | None = None
    """That level in feet, instead."""

    outflow_factor: float = Field(default=1.0, ge=0, le=20)
    """Multiplies all outflow: 0.75 is one gate of four shut."""

    curve: Text | None = None
    """Another reservoir curve or gate policy."""

    reading: ReadOptions | None = None
    """How to read that curve. By default, like the dam's own."""

    weir: WeirSettings | None = None
    """Another weir, in place of the dam's own."""

    season: Text | None = None
    """The id of a `[[season]]`, whose Q-d-T floods then judge this scenario."""


class DamSettings(Section):
    """One dam. The file's name, less `.toml`, is its id. Each key may also be a column of the
    inventory."""

    title: Text | None = None
    """The name printed on reports. By default, the id."""

    station: Text | None = None
    """The flow gauge at the dam or on its river. By default, the one with the dam's id, if there is
    one."""

    floods: FloodSource | None = None
    """The source of floods that judges. By default, the first that the data allow."""

    latitude_deg: Latitude | None = None
    """Degrees north. With the longitude and `area_km2`, it gives the dam its region's floods."""

    longitude_deg: Longitude | None = None
    """Degrees east, so negative in the Americas."""

    area_exponent: float | None = Field(default=None, ge=0.3, le=1)
    """The gauge's peaks are scaled by the ratio of the areas to this power. By default, the
    region's."""

    level_station: Text | None = None
    """The station that has the reservoir's recorded levels. It adds the scenario `as-operated`."""

    curve: Text | None = None
    """The table of `elevation_m`, `storage_hm3` (or `area_ha`) and `outflow_m3s`, beside the dam
    file. Without it, or with "screening", a small dam gets a screening curve from its height,
    storage and spillway."""

    height_m: float | None = Field(default=None, gt=0, le=400)
    """The height of the dam, from its foundation to its crest."""

    storage_hm3: float | None = Field(default=None, gt=0, le=250_000)
    """What the reservoir holds at the NAMO."""

    spillway_capacity_m3s: float | None = Field(default=None, gt=0, le=200_000)
    """What the spillway passes at the NAME. It gives the outflow where no curve or weir does, and
    otherwise checks it."""

    freeboard_m: float | None = Field(default=None, ge=0, le=50)
    """The crest less the NAME, in place of one of the two."""

    namo_level_m: float | None = None
    """The highest ordinary level (NAMO), where routing starts. Required, here or in feet."""

    name_level_m: float | None = None
    """The highest level allowed in the design flood (NAME). Required, here or in feet."""

    crest_level_m: float | None = None
    """The top of the dam. Required, here or in feet."""

    parapet_level_m: float | None = None
    """The top of its parapet."""

    namo_level_ft: float | None = None
    """The NAMO in feet."""

    name_level_ft: float | None = None
    """The NAME in feet."""

    crest_level_ft: float | None = None
    """The crest in feet."""

    parapet_level_ft: float | None = None
    """The parapet in feet."""

    solid_parapet: bool = False
    """Whether the parapet is a wall that holds back water and waves."""

    crest_length_m: float | None = Field(default=None, ge=1, le=100_000)
    """With it, water that passes the crest is routed over it."""

    crest_length_ft: float | None = Field(default=None, ge=3, le=328_000)
    """That length in feet."""

    crest_coefficient: float = Field(default=1.6, ge=1, le=2.3)
    """C of the flow over the crest, in m^0.5/s. One in feet must first be multiplied by 0.552."""

    area_km2: float | None = Field(default=None, gt=0, le=LARGEST_BASIN_KM2)
    """The basin at the dam, to which its floods are scaled. By default, the station's."""

    area_mi2: float | None = Field(default=None, gt=0, le=2_895_000)
    """That area in square miles."""

    design_return_period_yr: float | None = Field(default=None, gt=1, lt=LONGEST_PERIOD_YR)
    """By default, the longest for the dam's class, or 10,000 years without one."""

    criterion: Criterion = "level_frequency"
    """What gives the verdict. The others are shown beside it."""

    pick: Pick = "worst"
    """The flood of the isoline that judges under `kendall`, `and` and `or`."""

    life_yr: float = Field(default=50.0, ge=1, le=10_000)
    """The span over which the risk of an exceedance is stated."""

    construction_yr: float = Field(default=3.0, ge=1, le=50)
    """The flood seasons for which diversion works would stand, over which their risk is stated."""

    volume_window: Literal["station", "fitted"] | int | None = None
    """The days of a flood's volume, where volumes come from daily flows: those of the `station`, a
    window `fitted` to this reservoir, or 1 to 365. By default, `station` in edition 1 and `fitted`
    in edition 2."""

    critical_duration_days: int | None = Field(default=None, ge=1, le=60)
    """As operated, a flood's size is its mean over so many days. By default, from the hindcast."""

    owner: Text | None = None
    """Who answers for the dam. The keys from this one to `norm` are only printed."""

    type: Text | None = None
    """How it is built, such as "earth" or "concrete gravity"."""

    purpose: Text | None = None
    """What it is for."""

    spillway: Text | None = None
    """Its spillway, in words."""

    datum: Text | None = None
    """What its levels are measured from."""

    survey_date: Text | None = None
    """When the reservoir was surveyed: a date, a year or words."""

    original_design_flood_m3s: float | None = Field(default=None, gt=0, le=500_000)
    """The peak inflow for which it was designed."""

    river: Text | None = None
    """The river that it dams."""

    basin: Text | None = None
    """The name of its basin. By default, its station's."""

    hydrologic_region: Text | None = None
    """The agency's name or number for the region of that basin."""

    state: Text | None = None
    """The state, department or province."""

    municipality: Text | None = None
    """The municipality or county."""

    description: Text | None = None
    """A paragraph on the dam, its basin and what lies below it."""

    norm: Text | None = None
    """The norm under which it is reviewed, in place of `agency.norm`. The name sets no period:
    give the norm's as `design_return_period_yr`."""

    reading: ReadOptions | None = None
    """How to read the curve, where its file does not say."""

    weir: WeirSettings | None = None
    catchment: CatchmentSettings | None = None
    hydrograph: HydrographSettings = HydrographSettings()
    wind: WindSettings | None = None
    flow_duration: FlowDurationSettings = FlowDurationSettings()
    classification: ClassificationSettings | None = None
    given_hydrograph: tuple[GivenHydrographSettings, ...] = Field(default=(), max_length=50)
    flood_shape: tuple[FloodShapeSettings, ...] = Field(default=(), max_length=20)
    season: tuple[SeasonSettings, ...] = Field(default=(), max_length=12)
    scenario: tuple[ScenarioSettings, ...] = Field(default=(), max_length=50)

    @field_validator("curve")
    @classmethod
    def _screening_is_no_file(cls, curve: str | None) -> str | None:
        return None if curve and curve.lower() == "screening" else curve

    @field_validator("survey_date", mode="before")
    @classmethod
    def _date_as_text(cls, written: object) -> object:
        is_year = isinstance(written, int) and 1800 <= written <= 2200
        return str(written) if is_year or isinstance(written, date) else written

    @field_validator("hydrologic_region", mode="before")
    @classmethod
    def _number_as_text(cls, written: object) -> object:
        return str(written) if type(written) is int else written

    @field_validator("volume_window", mode="before")
    @classmethod
    def _is_a_window(cls, window: object) -> object:
        is_days = isinstance(window, int) and not isinstance(window, bool)
        if window in ("station", "fitted", None) or (is_days and window in range(1, 366)):
            return window
        raise _refusal(Message('write "fitted", "station" or a whole number of days from 1 to 365'))


def _refusal(cause: Message) -> InputError:
    return InputError("bad_setting", cause)
