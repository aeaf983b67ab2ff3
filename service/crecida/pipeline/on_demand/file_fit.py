"""The series and copula steps on one file's values, with no workspace and no database."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from crecida.pipeline.outcome import Outcome
from crecida.pipeline.plan.stations import flood_inputs, series_inputs
from crecida.pipeline.steps.joint import analyse_flood
from crecida.pipeline.steps.series import SeriesResult, analyse_series
from crecida.records import AnnualValue, SeriesKey
from crecida.settings.model import Settings
from crecida.settings.sections.stations import StationSettings
from crecida_analysis.copulas import JointAnalysis


@dataclass(frozen=True)
class StationFit:
    station: str
    series: dict[SeriesKey, Outcome[SeriesResult]]
    joint: Outcome[JointAnalysis | None] | None


def fit_stations(
    values: Sequence[AnnualValue], settings: Settings, pins: StationSettings
) -> Iterator[StationFit]:
    """`pins` apply to every station."""
    stations: dict[str, dict[SeriesKey, list[AnnualValue]]] = defaultdict(lambda: defaultdict(list))
    for value in values:
        stations[value.station][value.variable, value.duration_min].append(value)
    for station, series in stations.items():
        lengths = {key: sum(value.usable for value in own) for key, own in series.items()}
        fits = {
            key: analyse_series(own, series_inputs(settings, pins, key, lengths))
            for key, own in series.items()
        }
        flood = {variable: fits[variable, None] for variable, minutes in fits if minutes is None}
        joint = None
        if "peak" in flood and "volume" in flood:
            joint = analyse_flood(flood, station, flood_inputs(settings, pins))
        yield StationFit(station, fits, joint)
