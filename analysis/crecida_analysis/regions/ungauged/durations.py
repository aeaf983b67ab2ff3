"""How long a year's flood lasts: its volume over its peak."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals.envelope import LARGEST_AREA_KM2
from crecida_analysis.messages import Message
from crecida_analysis.numerics.sphere import on_unit_sphere
from crecida_analysis.regions.ungauged.gauges import LEAST_YEARS, RegionGauge
from crecida_analysis.regions.ungauged.kriging import Field, fit_field
from crecida_analysis.regions.ungauged.variogram import Belief

_HOURS = 1e6 / 3600  # in 1 hm³ over 1 m³/s
_FARTHEST_KM = 500.0
_BELIEF = Belief(0.5, slope=0.25, slope_deviation=0.12)
# Twice the width of the floods of the Great Plains, to take in their recessions and to err on the
# long side. docs/methods/regional-estimate.md has the evidence.
_HOURS_AT_100_KM2, _AREA_EXPONENT = 20.0, 0.3
_DEVIATION, _SCATTER = 0.8, 0.55
_TIMES_OF_CONCENTRATION = 2.0  # the NRCS unit hydrograph alone has a V/Q of 0.9 of them


@dataclass(frozen=True)
class FloodDuration(HasTables):
    """V/Q of a year's flood, in hours, is lognormal about `median_h`. `deviation` is the doubt
    about ln `median_h`, and `scatter` the deviation of ln V/Q from flood to flood. `basis` says
    where they come from. Raises `AnalysisError` (`invalid_option`) for a value out of range."""

    median_h: float
    deviation: float
    scatter: float
    basis: Message

    def __post_init__(self) -> None:
        require_within(0, strict=True, median_h=self.median_h)
        require_within(0, deviation=self.deviation, scatter=self.scatter)


@dataclass(frozen=True, eq=False)
class Durations:
    """The mean of ln V/Q at the `stations` that have volumes, and its deviation at each."""

    stations: tuple[str, ...]
    field: Field
    scatters: Floats

    def at(self, point: Floats, log_area: float, without: str | None) -> FloodDuration | None:
        if self.stations == (without,):
            return None
        own = np.array([self.stations.index(without)]) if without in self.stations else None
        found = self.field.at(point, np.array([log_area]), own)
        if found.chords_km[0, 0] > _FARTHEST_KM:
            return None
        hours = math.exp(found.mean[0])
        basis = Message(
            "A flood's volume is about {hours:,.1f} h of its peak flow. This comes from the gauges"
            " that have volumes ({count} used, the nearest at {distance:,.0f} km).",
            hours=hours,
            count=found.gauges.shape[1],
            distance=found.chords_km[0, 0],
        )
        scatter = math.sqrt(found.nearness @ self.scatters[found.gauges[0]] ** 2)
        return FloodDuration(hours, float(found.whole_deviation[0]), scatter, basis)


def fit_durations(gauges: Sequence[RegionGauge]) -> Durations | None:
    """None if no gauge has a peak and a volume in `LEAST_YEARS` years."""
    stations, rows = [], []
    for gauge in gauges:
        if len(logs := _log_hours(gauge)) >= LEAST_YEARS:
            stations.append(gauge.station)
            place = gauge.latitude_deg, gauge.longitude_deg, gauge.area_km2
            rows.append((*place, logs.mean(), logs.std(ddof=1), len(logs)))
    if not rows:
        return None
    table = np.array(rows)
    areas, means, scatters, years = table[:, 2:].T.copy()
    points = on_unit_sphere(table[:, :2])
    field = fit_field(points, np.log(areas), means, scatters**2 / years, _BELIEF)
    return Durations(tuple(stations), field, scatters)


def duration_without_volumes(
    area_km2: float, time_of_concentration_h: float | None = None
) -> FloodDuration:
    """The duration of floods from `area_km2` alone, for a network that has only peaks.

    A long `time_of_concentration_h` lengthens it, and a short one does not shorten it. Raises
    `AnalysisError` (`invalid_option`) unless both are above zero.
    """
    require_within(0, LARGEST_AREA_KM2, strict=True, area_km2=area_km2)
    hours = _HOURS_AT_100_KM2 * (area_km2 / 100) ** _AREA_EXPONENT
    source = Message("the basin's area")
    if time_of_concentration_h is not None:
        require_within(0, strict=True, time_of_concentration_h=time_of_concentration_h)
        if (slow := _TIMES_OF_CONCENTRATION * time_of_concentration_h) > hours:
            hours, source = slow, Message("the basin's time of concentration")
    basis = Message(
        "Too few gauges nearby have flood volumes. So a flood's volume is taken as about"
        " {hours:,.1f} h of its peak flow, from {source}. This is a rough rule, and the band"
        " carries its doubt.",
        hours=hours,
        source=source,
    )
    return FloodDuration(hours, _DEVIATION, _SCATTER, basis)


def _log_hours(gauge: RegionGauge) -> Floats:
    if gauge.volumes is None:
        return np.empty(0)
    _, first, second = np.intersect1d(gauge.record.years, gauge.volumes.years, return_indices=True)
    peaks, volumes = gauge.record.values[first], gauge.volumes.values[second]
    wet = (peaks > 0) & (volumes > 0)
    return np.asarray(np.log(_HOURS * volumes[wet] / peaks[wet]))
