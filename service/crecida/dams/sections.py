"""The tables within a dam file, such as `[weir]` and `[[scenario]]`."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from crecida.settings.sections.base import Section
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.sections.series import Month, Text
from crecida.settings.toml_file import not_one_of
from crecida_analysis.marginals import FAMILIES, FrequencyOptions
from crecida_analysis.messages import InputError, Message
from crecida_analysis.reservoir import DamSize, LossOfLife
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
                raise bad_setting(Message('{key} needs shape = "{shape}"', key=key, shape=shape))
        ways = (self.time_to_peak_h, self.time_to_peak, self.channel_length_m)
        if sum(way is not None for way in ways) > 1:
            raise bad_setting(
                Message("give only one of time_to_peak_h, time_to_peak and channel_length_m")
            )
        length_m, drop_m = self.channel_length_m, self.channel_drop_m
        if (length_m is None) != (drop_m is None) or (length_m or 1) <= (drop_m or 0):
            raise bad_setting(
                Message("give both channel_length_m and a smaller channel_drop_m, in metres")
            )
        if self.shape == "scaled" and self.file is None:
            raise bad_setting(Message('shape = "scaled" needs the file of an observed flood'))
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
            raise bad_setting(
                Message("list every month of the season in order, like [11, 12, 1, 2]")
            )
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
            raise bad_setting(not_one_of(self.family, list(FAMILIES)))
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
            raise bad_setting(Message("give either size or height_m"))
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


def bad_setting(cause: Message) -> InputError:
    return InputError("bad_setting", cause)
