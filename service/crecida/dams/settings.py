"""The keys of a dam file."""

from datetime import date
from typing import Literal

from pydantic import Field, field_validator

from crecida.dams.sections import (
    CatchmentSettings,
    ClassificationSettings,
    FloodShapeSettings,
    FlowDurationSettings,
    GivenHydrographSettings,
    HydrographSettings,
    ScenarioSettings,
    SeasonSettings,
    WeirSettings,
    WindSettings,
    bad_setting,
)
from crecida.settings.sections.base import Section
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.sections.series import Text
from crecida.settings.sections.stations import Latitude, Longitude
from crecida.settings.units import LARGEST_BASIN_KM2
from crecida_analysis.messages import Message
from crecida_analysis.reservoir import LONGEST_PERIOD_YR, Criterion, Pick
from crecida_analysis.reservoir.dam import FloodSource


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
    """The basin at the dam, to which its floods are scaled. Without it, they are not scaled."""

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
        raise bad_setting(
            Message('write "fitted", "station" or a whole number of days from 1 to 365')
        )
