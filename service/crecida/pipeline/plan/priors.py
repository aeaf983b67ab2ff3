"""Which records teach the prior of each variable, and which prior each series uses."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from crecida.pipeline.plan.plan import Plan
from crecida.pipeline.plan.regions import found_regions, given_regions
from crecida.pipeline.steps.inputs import EvidenceInputs, Options, PriorInputs
from crecida.pipeline.steps.table import EVIDENCE, PRIOR, REGIONAL_PRIOR
from crecida.records import SeriesKey
from crecida.settings.model import Settings
from crecida.settings.names import fold
from crecida.settings.sections.stations import NETWORK, StationSettings
from crecida.store.observations.current import StationSummary
from crecida.store.results.targets import Target

LEAST_TEACHERS = 5  # the library's `LEAST_STATIONS`, which is slow to import
_STEP_YR = 5
_SEVERAL, _SEVERAL_SHARE = 3, 0.1


def plan_priors(plan: Plan) -> None:
    holders: dict[SeriesKey, list[StationSummary]] = defaultdict(list)
    for station in plan.stations.values():
        for series in station.usable_years:
            if series[0] != "level":
                holders[series].append(station)
    given = given_regions(plan)
    for series, stations in holders.items():
        teachers = _plan_evidence(plan, series, stations)
        regions = {s.key: given[s.key] for s in stations if s.key in given}
        if plan.settings.analysis.find_regions:
            regions |= found_regions([s for s in stations if s.key not in given], teachers)
        plan.regions[series] = regions
        network = {}
        if teachers:
            plan.teachers[series] = teachers
            network[NETWORK] = _plan_prior(plan, series, None, teachers, {})
        for region in sorted(set(regions.values())):
            own = {key: target for key, target in teachers.items() if regions.get(key) == region}
            _plan_prior(plan, series, region, own, network)


def may_teach(plan: Plan, station: StationSummary, series: SeriesKey) -> bool:
    """A sum repeats its gauges, and a regulated or urban river is no sample of natural ones."""
    is_sum = bool(plan.settings.for_station(station.key).sum_of)
    return series[0] == "rain" or not (is_sum or station.key in plan.altered)


def teaching_years(years: Mapping[str, Sequence[int]], min_years: int) -> dict[str, int]:
    """The last year that each teacher gives. Empty unless enough stations have enough such years.

    It is the last multiple of five before the newest year that several stations reach, so no single
    station can move it far. A record that stops earlier is cut at a multiple of five too, so that
    a station whose data come late changes the prior only once in five years.
    """
    ends = {key: max(own) for key, own in years.items() if len(own) >= min_years}
    if len(ends) < LEAST_TEACHERS:
        return {}
    newest = sorted(ends.values())[-max(_SEVERAL, int(_SEVERAL_SHARE * len(ends)))]
    cuts = {key: min(end, newest - 1) // _STEP_YR * _STEP_YR for key, end in ends.items()}
    able = {k: cut for k, cut in cuts.items() if sorted(years[k])[min_years - 1] <= cut}
    return able if len(able) >= LEAST_TEACHERS else {}


def _plan_evidence(
    plan: Plan, series: SeriesKey, stations: Sequence[StationSummary]
) -> dict[str, Target]:
    min_years = plan.settings.analysis.min_years
    years = {s.key: s.usable_years[series] for s in stations if may_teach(plan, s, series)}
    teachers = {}
    for key, last_year in teaching_years(years, min_years).items():
        station = plan.stations[key]
        data = station.series_digests[series]
        spans = threshold_spans(plan.settings.for_station(key), series)
        teachers[key] = plan.add(
            EVIDENCE,
            series_key(key, series),
            station.station,
            EvidenceInputs(last_year, spans, min_years, key, data),
            series=series,
            blocked=station.stale,
        )
    return teachers


def _plan_prior(
    plan: Plan,
    series: SeriesKey,
    region: str | None,
    teachers: Mapping[str, Target],
    network: Mapping[str, Target],
) -> Target:
    subject = region or NETWORK
    plan.priors[subject, series] = target = plan.add(
        REGIONAL_PRIOR if region else PRIOR,
        series_key(fold(subject), series),
        subject,
        PriorInputs(series[0], region),
        on_content=network,
        members={each.key: each for each in teachers.values()},
        series=series,
    )
    return target


def borrowed(
    plan: Plan, station: StationSummary, series: SeriesKey
) -> tuple[Options | None, dict[str, Target]]:
    """A series' `pooling`, and the prior that it comes from, to give as `on_content`."""
    region = plan.regions.get(series, {}).get(station.key, NETWORK)
    return borrowed_in(plan, region, series, station.area_km2)


def borrowed_in(
    plan: Plan, region: str, series: SeriesKey, area_km2: float | None
) -> tuple[Options | None, dict[str, Target]]:
    if (prior := plan.priors.get((region, series))) is None:
        return pooling(plan.settings, series, {}, area_km2), {}
    learned = plan.payload(prior)
    return learned and pooling(plan.settings, series, learned, area_km2), {"prior": prior}


def pooling(
    settings: Settings, series: SeriesKey, learned: Options, area_km2: float | None
) -> Options | None:
    """A water level depends on its datum, and so borrows nothing."""
    if series[0] == "level":
        return None
    envelope: dict[str, Any] = {"area_km2": area_km2, "envelope_k": settings.analysis.envelope_k}
    # No mean flow exceeds its peak, so the envelope of peaks bounds it too.
    return {**learned, **envelope} if series[0] in ("peak", "mean_flow") and area_km2 else learned


def series_key(owner: str, series: SeriesKey) -> str:
    return f"{owner}/{series[0]}/{series[1] or ''}"


def threshold_spans(own: StationSettings, series: SeriesKey) -> list[tuple[int, int, float]]:
    spans = own.threshold if series[0] == "peak" else ()
    return sorted((t.from_year, t.to_year, t.threshold_m3s) for t in spans)
