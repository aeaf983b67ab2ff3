"""From the settings, the stored stations and the dams, every result that should exist."""

from collections.abc import Collection, Mapping, Sequence

from crecida.pipeline.ingest.dams import RegisteredDam
from crecida.pipeline.plan.dams import plan_dams
from crecida.pipeline.plan.network import plan_network
from crecida.pipeline.plan.pairs import plan_pairs
from crecida.pipeline.plan.plan import LatestResults, Plan, Results
from crecida.pipeline.plan.priors import plan_priors
from crecida.pipeline.plan.stations import plan_sites, plan_stations
from crecida.settings.model import Settings
from crecida.settings.names import fold
from crecida.store.observations.current import LeftOut, StationSummary
from crecida.store.observations.day_blocks import LevelSummary

__all__ = ["Plan", "make_plan"]


def make_plan(
    settings: Settings,
    stations: Sequence[StationSummary],
    dams: Sequence[RegisteredDam],
    latest: LatestResults,
    floods_left_out: Mapping[str, LeftOut],
    results: Results = lambda _: {},
    altered: Collection[str] = (),
    levels: Mapping[str, LevelSummary] | None = None,
    record_peaks: Mapping[str, Mapping[int, float]] | None = None,
    judged_by: Mapping[str, str] | None = None,
) -> Plan:
    plan = Plan(settings, {station.key: station for station in stations}, latest, results, altered)
    plan_priors(plan)
    plan_network(plan)
    plan_stations(plan, {fold(dam.level_station) for dam in dams if dam.level_station})
    plan_sites(plan)
    plan_pairs(plan)
    plan_dams(plan, dams, floods_left_out, levels or {}, record_peaks or {}, judged_by or {})
    return plan
