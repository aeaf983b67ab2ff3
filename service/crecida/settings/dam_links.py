"""What a dam's file says of its place in the network. It is quick to import."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class DamLinks:
    """`rain` is the catchment's gauge or site. Unless the file `names_station`, its station is only
    the dam's id. Unless it `sets_volume_window`, a workspace gives the dam that of its edition."""

    level_station: str | None = None
    sets_volume_window: bool = False
    rain: str | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    names_station: bool = True
