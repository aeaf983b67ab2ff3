"""What is computed for many stations at once: the regions' measures, and the backtest.

Both rest on the records as they teach the prior, so a new year reruns neither.
"""

from collections.abc import Iterable, Mapping

from crecida.pipeline.plan.plan import Plan
from crecida.pipeline.plan.priors import series_key
from crecida.pipeline.steps.inputs import BacktestInputs, RegionInputs
from crecida.pipeline.steps.table import BACKTEST, REGION
from crecida.records import SeriesKey, StationInfo
from crecida.settings.model import Settings
from crecida.settings.names import fold
from crecida.settings.sections.stations import NETWORK
from crecida.store.observations.current import StationSummary

_MOST_SCORED = 300  # so that a nation does not hold up its cycle for minutes


def plan_network(plan: Plan) -> None:
    for (region, series), prior in plan.priors.items():
        teachers, regions = plan.teachers.get(series, {}), plan.regions[series]
        own = {k: t for k, t in teachers.items() if region in (NETWORK, regions.get(k))}
        elsewhere = {
            t.key: regions[k] for k, t in own.items() if region == NETWORK and k in regions
        }
        members = {each.key: each for each in own.values()} | {"prior": prior}
        plan.add(REGION, prior.key, region, RegionInputs(elsewhere), members=members, series=series)

    # Of a variable with several durations, only the one with most stations.
    by_size = sorted(plan.teachers, key=lambda series: (len(plan.teachers[series]), series[1] or 0))
    for series in {series[0]: series for series in by_size}.values():
        teachers = plan.teachers[series]
        stations = [plan.stations[key] for key in teachers]
        plan.add(
            BACKTEST,
            series_key(NETWORK, series),
            NETWORK,
            backtest_inputs(plan.settings, series, stations, plan.regions[series], _MOST_SCORED),
            members={each.key: each for each in teachers.values()},
            series=series,
        )


def backtest_inputs(
    settings: Settings,
    series: SeriesKey,
    stations: Iterable[StationSummary | StationInfo],
    regions: Mapping[str, str],
    most_stations: int | None,
) -> BacktestInputs:
    """`regions` is by the station's key."""
    analysis, named = settings.analysis, {each.station: each for each in stations}
    rule = ("confidence", "min_years", "criterion", "plotting_position", "families")
    has_envelope = series[0] in ("peak", "mean_flow")
    return BacktestInputs(
        variable=series[0],
        options={name: getattr(analysis, name) for name in rule},
        regions={name: regions[key] for name in named if (key := fold(name)) in regions},
        coordinates={
            name: (each.latitude_deg, each.longitude_deg)
            for name, each in named.items()
            if each.latitude_deg is not None and each.longitude_deg is not None
        },
        areas_km2={n: s.area_km2 for n, s in named.items() if s.area_km2 and has_envelope},
        envelope_k=analysis.envelope_k,
        most_stations=most_stations,
    )
