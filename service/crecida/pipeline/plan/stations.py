"""What is computed for each station on its own, and for ungauged sites."""

from collections.abc import Collection
from dataclasses import replace

from crecida.pipeline.plan.index import index_model, is_known, place_of
from crecida.pipeline.plan.plan import Plan, copula_options
from crecida.pipeline.plan.priors import borrowed, series_key, threshold_spans
from crecida.pipeline.steps.inputs import (
    IdfInputs,
    JointInputs,
    SeriesInputs,
    SiteGauge,
    SiteInputs,
)
from crecida.pipeline.steps.table import IDF, JOINT, SERIES, SITE
from crecida.records import SeriesKey
from crecida.settings.model import Settings
from crecida.settings.names import fold
from crecida.settings.sections.analysis import MarginalSettings
from crecida.settings.sections.idf import IdfSettings
from crecida.settings.sections.stations import VARIABLES, SiteSettings, StationSettings
from crecida.store.observations.current import StationSummary
from crecida.store.results.targets import Target
from crecida_analysis.messages import InputError, Message, Notice

_NO_PIN = MarginalSettings()


def plan_stations(plan: Plan, reservoirs: Collection[str] = ()) -> None:
    """`reservoirs` are the keys of the dams' level stations."""
    for station in plan.stations.values():
        _plan_station(plan, station, station.key in reservoirs)
    for name, own in plan.settings.station.items():
        try:
            _note_idle_pins(plan, plan.station(name), own)
        except InputError as unknown:
            plan.note(name, unknown.notice("warning"))


def _plan_station(plan: Plan, station: StationSummary, is_reservoir: bool) -> None:
    settings, key, name = plan.settings, station.key, station.station
    own = settings.for_station(key)
    lengths = {series: len(years) for series, years in station.usable_years.items()}
    planned = plan.series[key]
    for series in lengths:
        pooling, prior = borrowed(plan, station, series)
        inputs = series_inputs(settings, own, series, lengths)
        inputs = replace(inputs, station=key, data=station.series_digests[series], pooling=pooling)
        if is_reservoir and inputs.variable == "level":
            inputs = replace(inputs, of_reservoir=True)
        if asks_the_region(inputs, lengths[series]):
            inputs = replace(inputs, place=(place := place_of(station, series)))
            if is_known(place, series) and (index := index_model(plan, series)):
                prior = {**prior, "index": index}
        planned[series] = plan.add(
            SERIES,
            series_key(key, series),
            name,
            inputs,
            on_content=prior,
            series=series,
            blocked=station.stale,
        )
    if ("peak", None) in planned and ("volume", None) in planned:
        after = {"peak": planned["peak", None], "volume": planned["volume", None]}
        plan.add(JOINT, f"station/{key}", name, flood_inputs(settings, own), after=after)
    if rain := _rain(plan, station):
        plan.add(IDF, key, name, _idf_inputs(settings, own.idf), after=rain)


def asks_the_region(inputs: SeriesInputs, years: int) -> bool:
    """A pin outranks the pooled estimate, and so this one too."""
    options = inputs.options
    is_pinned = options["family"] or options["method"] or inputs.trend_year
    return inputs.estimate == "pooled" and 0 < years < options["min_years"] and not is_pinned


def series_inputs(
    settings: Settings, own: StationSettings, series: SeriesKey, lengths: dict[SeriesKey, int]
) -> SeriesInputs:
    """`lengths` gives the usable years of each of the station's series."""
    variable, duration_min = series
    analysis = settings.analysis
    pin: MarginalSettings = getattr(own, variable)
    if pin.duration_min not in (None, duration_min):
        pin = _NO_PIN
    chosen = pin.pin()
    one_of_several = pin.parameters is not None and sum(v == variable for v, _ in lengths) > 1
    short = lengths[series] < analysis.min_years
    return SeriesInputs(
        options={
            "return_periods_yr": analysis.return_periods_yr,
            "confidence": analysis.confidence,
            "replicates": analysis.station_replicates,
            "min_years": analysis.min_years,
            "criterion": pin.criterion or analysis.criterion,
            "plotting_position": pin.plotting_position or analysis.plotting_position,
            "families": None if chosen["family"] else analysis.families,
            "dry_years": variable != "level",
            **chosen,
        },
        thresholds=threshold_spans(own, series),
        significance=analysis.significance,
        trend={None: analysis.trend_models, True: "always", False: "never"}[
            True if pin.trend_year else pin.trend
        ],
        trend_year=pin.trend_year,
        residual_skew=pin.residual_skew,
        pin_needs_duration=one_of_several and pin.duration_min is None,
        has_a_longer_series=short and max(lengths.values()) >= analysis.min_years,
        variable=variable,
        estimate=settings.estimate_of(own, variable, duration_min),
    )


def flood_inputs(settings: Settings, own: StationSettings) -> JointInputs:
    requested = bool(own.copula.model_fields_set)
    return JointInputs(copula_options(settings, own.copula), same_flood=True, requested=requested)


def _rain(plan: Plan, station: StationSummary) -> dict[str, Target]:
    return {t.key: t for (variable, _), t in plan.series[station.key].items() if variable == "rain"}


def _idf_inputs(settings: Settings, own: IdfSettings | None) -> IdfInputs:
    names = ("confidence", "min_years", "return_periods_yr")
    return IdfInputs(
        settings.idf.overridden_by(own).model_dump(mode="json", exclude_defaults=True),
        {name: getattr(settings.analysis, name) for name in names}
        | {"replicates": settings.analysis.station_replicates},
    )


def _note_idle_pins(plan: Plan, station: StationSummary, own: StationSettings) -> None:
    """An engineer who pins something must hear that the pin does nothing."""
    present = {*station.usable_years, *((variable, None) for variable, _ in station.usable_years)}
    needs: dict[str, list[SeriesKey]] = {
        name: [(name, getattr(own, name).duration_min)] for name in VARIABLES
    }
    needs |= {
        "copula": [("peak", None), ("volume", None)],
        "threshold": [("peak", None)],
        "idf": [("rain", None)],
    }
    for table, series in needs.items():
        if table in own.model_fields_set and not present.issuperset(series):
            message = Message(
                "The settings under {table} have no effect, since the station has no such data.",
                table=f"station.{station.station}.{table}",
            )
            plan.note(station.station, Notice("warning", "idle_setting", message, 0.8))


def plan_sites(plan: Plan) -> None:
    for site in plan.settings.site:
        try:
            _plan_site(plan, site)
        except InputError as refusal:
            plan.note(site.id, refusal.notice())


def _plan_site(plan: Plan, site: SiteSettings) -> None:
    refuse_a_station_id(plan, site.id)
    gauges = []
    after: dict[str, Target] = {}
    for position, station in enumerate(map(plan.station, site.gauges)):
        if not (rain := _rain(plan, station)):
            raise lacks(station, "rain")
        after |= rain
        own = _idf_inputs(plan.settings, plan.settings.for_station(station.key).idf)
        gauges.append(gauge := SiteGauge(station=station.station, idf=own.idf, options=own.options))
        if site.distances_km:
            gauge["distance_km"] = site.distances_km[position]
        elif station.latitude_deg is None or station.longitude_deg is None:
            message = Message(
                "The station {station} has no coordinates. Give its latitude_deg and"
                " longitude_deg, or the site's distances_km.",
                station=station.station,
            )
            raise InputError("no_coordinates", message)
        else:
            ends = (site.latitude_deg, site.longitude_deg)
            gauge["ends"] = (*ends, station.latitude_deg, station.longitude_deg)
    shared = _idf_inputs(plan.settings, None)
    inputs = SiteInputs(shared.idf, shared.options, gauges, site.power)
    plan.add(SITE, fold(site.id), site.id, inputs, after=after)


def refuse_a_station_id(plan: Plan, subject: str) -> None:
    if fold(subject) in plan.stations:
        message = Message('"{id}" is already the id of a station. Choose another.', id=subject)
        raise InputError("repeated_id", message)


def lacks(station: StationSummary, variable: str) -> InputError:
    message = Message(
        "The station {station} has no annual maxima of {variable}. Add them, or name another"
        " station or variable.",
        station=station.station,
        variable=variable,
    )
    return InputError("missing_variable", message)
