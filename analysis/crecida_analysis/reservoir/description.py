"""What a reviewer expects to read about a dam. None of it changes a figure."""

from dataclasses import dataclass

from crecida_analysis.reservoir.classification import DamSize, LossOfLife


@dataclass(frozen=True)
class Description:
    """The texts are the agency's own, and None is not stated. `size` and `loss_of_life` are the
    dam's class, and `original_design_flood_m3s` is the peak for which it was built. `norm`
    is only a name: no period is taken from it."""

    owner: str | None = None
    dam_type: str | None = None
    height_m: float | None = None
    purpose: str | None = None
    spillway: str | None = None
    datum: str | None = None
    survey_date: str | None = None
    original_design_flood_m3s: float | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    size: DamSize | None = None
    loss_of_life: LossOfLife | None = None
    river: str | None = None
    basin: str | None = None
    hydrologic_region: str | None = None
    state: str | None = None
    municipality: str | None = None
    description: str | None = None
    norm: str | None = None
    channel_length_m: float | None = None
    channel_drop_m: float | None = None
