"""Where a dam lies, and what its keys say of the sources of its floods."""

from crecida.dams.entry import Entry
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.reservoir.runoff.catchment import Catchment

_OF_ANY_SOURCE = ("level_frequency", "given_hydrographs")


def check_sources(entry: Entry, area_km2: float | None) -> None:
    settings = entry.settings
    place = {"latitude_deg": settings.latitude_deg, "longitude_deg": settings.longitude_deg}
    lacking = [key for key, degrees in place.items() if degrees is None]
    if len(lacking) == 1:
        cause = Message("give both latitude_deg and longitude_deg, or neither")
        raise entry.refusal((lacking[0],), cause)
    if settings.latitude_deg == settings.longitude_deg == 0:
        cause = Message("0, 0 lies in the ocean. Leave out a place that is not known.")
        raise entry.refusal(("latitude_deg",), cause)
    if settings.floods == "region" and (lacking or area_km2 is None):
        cause = Message("floods from the region need latitude_deg, longitude_deg and area_km2")
        raise entry.refusal(("floods",), cause)
    if settings.floods == "rain" and not (settings.catchment and settings.catchment.rain):
        cause = Message("floods from rain need a [catchment] that names a gauge or a site as rain")
        raise entry.refusal(("floods",), cause)
    if settings.floods in ("region", "rain") and settings.criterion not in _OF_ANY_SOURCE:
        cause = Message("this criterion needs the floods of a gauge. Remove it, or remove floods.")
        raise entry.refusal(("criterion",), cause)


def catchment_of(entry: Entry, area_km2: float | None) -> Catchment | None:
    if (basin := entry.settings.catchment) is None:
        return None
    if area_km2 is None:
        cause = Message("a [catchment] needs the area of the basin at the dam; add it")
        raise entry.refusal(("area_km2",), cause)
    time_key = ("catchment", "time_of_concentration_h")
    length_key = ("catchment", "channel_length_m")
    length_m, drop_m = basin.channel_length_m, basin.channel_drop_m
    if time_h := basin.time_of_concentration_h:
        if length_m and drop_m:
            raise entry.both(time_key, "channel_length_m")
        return Catchment(basin.curve_number, time_h, basin.ground, basin.pmp_factor)
    if length_m is None and drop_m is None:
        cause = Message("give time_of_concentration_h, or channel_length_m and channel_drop_m")
        raise entry.refusal(time_key, cause)
    if length_m is None or drop_m is None or length_m <= drop_m:
        cause = Message("give both channel_length_m and a smaller channel_drop_m, in metres")
        raise entry.refusal(length_key, cause)
    try:
        return Catchment.from_channel(
            basin.curve_number, length_m, drop_m, basin.ground, basin.pmp_factor
        )
    except AnalysisError as refusal:
        raise entry.refusal(length_key, refusal.message) from None
