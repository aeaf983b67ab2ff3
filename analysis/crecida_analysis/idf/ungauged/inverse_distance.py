"""IDF curves where there is no gauge, by inverse-distance weighting of those nearby.

The curves are weighted, not the years. Neighbours' annual maxima seldom come from one storm, so
their yearly average varies less than rain at any point does, and its rare depths come out too low.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.has_tables import HasTables
from crecida_analysis.idf.analysis import analyse_idf
from crecida_analysis.idf.curves import compare, tabulate_model, with_band
from crecida_analysis.idf.exceedance import ExceedanceDepths
from crecida_analysis.idf.maxima import Maxima, tabulate
from crecida_analysis.idf.model import IdfModel, Support
from crecida_analysis.idf.notices import notices_on_curves, notices_on_omissions
from crecida_analysis.idf.options import POOLED, IdfOptions
from crecida_analysis.idf.results import GaugeMaxima, IdfAnalysis, IdfCurves, PooledIdf
from crecida_analysis.idf.ungauged.trivariate import TrivariateIdf, trivariate_idf
from crecida_analysis.marginals import FrequencyAnalysis, Pooling
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.numerics.sphere import EARTH_RADIUS_KM

_FAR_KM = 50.0
_DISAGREEMENT = 1.5
_METHOD, _SINGLE_FITS = "inverse_distance", "single_fits"


@dataclass(frozen=True, eq=False)
class GaugeRecord:
    """The gauge `station`, at `distance_km` from the point. `years`, `durations_min`,
    `depths_mm`, `frequency` and `pooling` are as in `analyse_idf`. Any `options` replace the
    point's, except for its table and band."""

    station: str
    distance_km: float
    years: ArrayLike
    durations_min: ArrayLike
    depths_mm: ArrayLike
    options: IdfOptions | None = None
    frequency: Mapping[int, FrequencyAnalysis] | None = None
    pooling: Pooling | None = None


@dataclass(frozen=True, eq=False)
class UngaugedAnalysis(HasTables):
    """`idf` has the weighted curves. `series_idf` and `trivariate` are Gómez Ríos's analyses of the
    year-by-year weighted maxima, where the gauges share enough years."""

    weights: dict[str, float]
    idf: IdfAnalysis
    series_idf: IdfAnalysis | None
    trivariate: TrivariateIdf | None
    notices: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class WeightedModels(IdfModel):
    """`parameters` are the weights."""

    models: tuple[IdfModel, ...]

    @property
    def duration_limits_min(self) -> tuple[float, float]:
        shortest, longest = zip(*(model.duration_limits_min for model in self.models), strict=True)
        return max(shortest), min(longest)

    def _depth_mm(self, durations: Floats, periods: Floats) -> Floats:
        tables = [model.depth_mm(durations, periods) for model in self.models]
        return _weigh(self.parameters, tables)

    def cautions(self) -> tuple[Message, ...]:
        return (
            Message(
                "The band is the weighted band of the gauges. It leaves out how the rain at this"
                " point differs from theirs, with elevation or exposure."
            ),
        )


def distance_km(
    latitude_deg: float, longitude_deg: float, other_latitude_deg: float, other_longitude_deg: float
) -> float:
    """Along a great circle from (`latitude_deg`, `longitude_deg`) to (`other_latitude_deg`,
    `other_longitude_deg`). North and east are positive. One off the globe is `invalid_option`."""
    require_within(-90, 90, latitude_deg=latitude_deg, other_latitude_deg=other_latitude_deg)
    require_within(-360, 360, longitude_deg=longitude_deg, other_longitude_deg=other_longitude_deg)
    one, other = math.radians(latitude_deg), math.radians(other_latitude_deg)
    across = math.sin(math.radians(other_longitude_deg - longitude_deg) / 2) ** 2
    haversine = math.sin((other - one) / 2) ** 2 + math.cos(one) * math.cos(other) * across
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1)))


def analyse_ungauged(
    gauges: Sequence[GaugeRecord],
    options: IdfOptions | None = None,
    seed: int = 0,
    *,
    power: float = 2.0,
) -> UngaugedAnalysis:
    """The chosen curves of `gauges`, each weighted by its distance to the minus `power`.

    `options` and `seed` are as in `analyse_idf`. A gauge with no curves is left out, with a notice.
    Raises `AnalysisError`: `invalid_site` (a repeated station, a negative distance, or a power of
    zero or less), `no_gauges` if none has curves, or `no_common_durations`.
    """
    options = options or IdfOptions()
    gauges = sorted(gauges, key=lambda gauge: (gauge.distance_km, gauge.station))
    distinct = len({gauge.station for gauge in gauges}) == len(gauges)
    if not (distinct and all(0 <= gauge.distance_km < math.inf for gauge in gauges) and power > 0):
        raise AnalysisError(
            "invalid_site",
            Message(
                "Name each gauge once, at a distance of zero or more, with a power above zero."
            ),
        )
    notices: list[Notice] = []
    gauges, fits = _fit_gauges(gauges, options, seed, notices)
    distances = np.array([gauge.distance_km for gauge in gauges])
    weights = (distances[0] / distances) ** power if distances[0] else 1.0 * (distances == 0)
    gauges, fits = gauges[: np.count_nonzero(weights)], fits[: np.count_nonzero(weights)]
    weights = weights[: len(gauges)] / weights.sum()

    durations = _common_durations([each.chosen for each in fits])
    wanted = np.array(options.durations_min or durations)
    # A second round drops any duration at which a gauge's maxima are too tied for its method.
    while True:
        if not durations.size:
            raise AnalysisError(
                "no_common_durations",
                Message("The curves of this point's gauges have no duration in common."),
            )
        options = replace(options, durations_min=tuple(durations.tolist()))
        fits = [
            each
            if np.array_equal(each.chosen.durations_min, durations)
            else _fit(gauge, options, seed)
            for gauge, each in zip(gauges, fits, strict=True)
        ]
        own = [each.chosen for each in fits]
        if all(np.array_equal(each.durations_min, durations) for each in own):
            break
        durations = reduce(np.intersect1d, [each.durations_min for each in own], durations)
    curves = _weighted_curves(_METHOD, own, weights, durations)
    pooled, single = _both_estimates(fits, weights, curves)
    notices += [*_gauge_notices(gauges, own), *notices_on_curves(curves, chosen=True)]
    notices += notices_on_omissions(curves, wanted, options.replicates)
    series_idf, trivariate = _by_years(
        gauges, weights, replace(options, estimate="single_fit"), seed, notices
    )
    reason = Message(
        "There is no gauge here. The curves of {stations} are weighted by inverse distance.",
        stations=", ".join(f"{g.station} ({w:.0%})" for g, w in zip(gauges, weights, strict=True)),
    )
    others = (*([single] if single else []), *(series_idf.curves if series_idf else ()))
    idf = IdfAnalysis(
        curves=(curves, *others),
        chosen_method=_METHOD,
        reason=reason,
        pinned=False,
        daily_only=False,
        confidence=options.confidence,
        observed=(),
        skipped={},
        comparison=compare(others, curves),
        record_length=None,
        notices=tuple(notices),
        pooled=PooledIdf(pooled) if pooled else None,
        single_fit_method=single.method if single else None,
        gauges=tuple(
            GaugeMaxima(gauge.station, fit.observed, fit.daily_only, fit.fixed_interval_factor)
            for gauge, fit in zip(gauges, fits, strict=True)
        ),
    )
    named = dict(zip((gauge.station for gauge in gauges), weights.tolist(), strict=True))
    return UngaugedAnalysis(named, idf, series_idf, trivariate, tuple(notices))


def _fit(gauge: GaugeRecord, options: IdfOptions, seed: int) -> IdfAnalysis:
    own = replace(
        gauge.options or options,
        return_periods_yr=options.return_periods_yr,
        durations_min=options.durations_min,
        confidence=options.confidence,
        replicates=options.replicates,
        methods=(),
    )
    record = gauge.years, gauge.durations_min, gauge.depths_mm
    return analyse_idf(*record, own, seed, frequency=gauge.frequency, pooling=gauge.pooling)


def _both_estimates(
    fits: Sequence[IdfAnalysis], weights: Floats, chosen: IdfCurves
) -> tuple[IdfCurves | None, IdfCurves | None]:
    """The weighted pooled curves; and the weighted single fits, if those are not the chosen."""

    def weighted(method: str, each: Sequence[IdfCurves | None]) -> IdfCurves | None:
        own = [curves for curves in each if curves]
        tables = [curves.durations_min for curves in own]
        durations = reduce(np.intersect1d, tables, chosen.durations_min)
        is_whole = len(own) == len(fits) and durations.size
        return _weighted_curves(method, own, weights, durations) if is_whole else None

    pooled = weighted(POOLED, [fit.pooled.curves if fit.pooled else None for fit in fits])
    if chosen.estimate != "pooled":
        return pooled, None
    singles = [fit.alternative if fit.estimate == "pooled" else fit.chosen for fit in fits]
    return pooled, weighted(_SINGLE_FITS, singles)


def _fit_gauges(
    gauges: Sequence[GaugeRecord], options: IdfOptions, seed: int, notices: list[Notice]
) -> tuple[list[GaugeRecord], list[IdfAnalysis]]:
    kept, fits = [], []
    for gauge in gauges:
        try:
            fits.append(_fit(gauge, options, seed))
            kept.append(gauge)
        except AnalysisError as error:
            message = Message(
                "{station} is left out of the weighting. {reason}",
                station=gauge.station,
                reason=error.message,
            )
            notices.append(Notice("warning", "idf_gauge_left_out", message, 0.6))
    if not kept:
        raise AnalysisError(
            "no_gauges", Message("None of the gauges of this point has IDF curves to weight.")
        )
    return kept, fits


def _common_durations(own: Sequence[IdfCurves]) -> Ints:
    """Any gauge's durations, within the span that all their tables cover."""
    durations = np.unique(np.concatenate([curves.durations_min for curves in own]))
    shortest = max(curves.durations_min[0] for curves in own)
    longest = min(curves.durations_min[-1] for curves in own)
    return np.asarray(durations[(durations >= shortest) & (durations <= longest)])


def _weigh(weights: Floats, tables: Sequence[Floats]) -> Floats:
    return np.asarray(np.einsum("g,g...->...", weights, np.array(tables)))


def _weighted_curves(
    method: str, own: Sequence[IdfCurves], weights: Floats, durations: Ints
) -> IdfCurves:
    supports = [curves.model.support for curves in own]
    support = Support(
        max(each.shortest_min for each in supports),
        min(each.longest_min for each in supports),
        min(each.longest_period_yr for each in supports),
        max(each.shortest_period_yr for each in supports),
    )
    model = WeightedModels(weights, support, tuple(curves.model for curves in own))
    curves = tabulate_model(method, model, durations, own[0].return_periods_yr, derived=True)

    def weighted(tables: Sequence[Floats | None]) -> Floats | None:
        rows = [
            table[np.isin(each.durations_min, durations)]
            for each, table in zip(own, tables, strict=True)
            if table is not None
        ]
        return _weigh(weights, rows) if len(rows) == len(own) else None

    if any(each.estimate == "pooled" for each in own):
        median_mm = weighted([each.median_mm for each in own])
        curves = replace(curves, estimate="pooled", median_mm=median_mm)
    corrected = [each.exceedance for each in own if each.exceedance]
    if len(corrected) == len(own):
        depth_mm = weighted([each.depth_mm for each in corrected])
        assert depth_mm is not None
        exceedance = ExceedanceDepths(
            depth_mm,
            weighted([each.band_low_mm for each in corrected]),
            weighted([each.band_high_mm for each in corrected]),
            weighted([each.median_mm for each in corrected]),
        )
        curves = replace(curves, exceedance=exceedance)
    low = weighted([each.band_low_mm for each in own])
    high = weighted([each.band_high_mm for each in own])
    return curves if low is None or high is None else with_band(curves, low, high)


def _gauge_notices(gauges: Sequence[GaugeRecord], own: Sequence[IdfCurves]) -> Iterator[Notice]:
    if gauges[0].distance_km > _FAR_KM:
        message = Message(
            "The nearest gauge, {station}, is {distance:,.0f} km away. Its storms may be unlike"
            " those of this point.",
            station=gauges[0].station,
            distance=gauges[0].distance_km,
        )
        yield Notice("warning", "idf_gauges_far", message)
    levels = [float(curves.depth_mm[:, 0].mean()) for curves in own]
    if max(levels) > _DISAGREEMENT * min(levels) > 0:
        message = Message(
            "{wettest} has {ratio:.1f} times the depths of {driest}. Distance alone may not tell"
            " which of them this point resembles.",
            wettest=gauges[int(np.argmax(levels))].station,
            driest=gauges[int(np.argmin(levels))].station,
            ratio=max(levels) / min(levels),
        )
        yield Notice("warning", "idf_gauges_disagree", message)
    if daily := [g.station for g, curves in zip(gauges, own, strict=True) if curves.derived.any()]:
        message = Message(
            "Durations under a day are derived from daily rain at {stations}.",
            stations=", ".join(daily),
        )
        yield Notice("info", "idf_derived", message, 0.4)


def _by_years(
    gauges: Sequence[GaugeRecord],
    weights: Floats,
    options: IdfOptions,
    seed: int,
    notices: list[Notice],
) -> tuple[IdfAnalysis | None, TrivariateIdf | None]:
    """Of the maxima weighted year by year, wherever every gauge has one."""
    tables = [tabulate(gauge.years, gauge.durations_min, gauge.depths_mm) for gauge in gauges]
    years = reduce(np.intersect1d, [table.years for table in tables])
    durations = reduce(np.intersect1d, [table.durations_min for table in tables])
    depths = [
        table.depth_mm[np.isin(table.years, years)][:, np.isin(table.durations_min, durations)]
        for table in tables
    ]
    point = Maxima(years, durations, _weigh(weights, depths))
    analysis = trivariate = None
    try:
        grid = np.meshgrid(years, durations, indexing="ij")
        analysis = analyse_idf(grid[0], grid[1], point.depth_mm, options, seed)
        marked = [replace(each, derived=np.ones_like(each.derived)) for each in analysis.curves]
        analysis = replace(analysis, curves=tuple(marked))
        used = np.isin(durations, [maxima.duration_min for maxima in analysis.observed])
        if len(gauges) > 1 and used.sum() >= 3:
            nearest = {
                gauge.station: Maxima(years, durations, depth).select(used)
                for gauge, depth in zip(gauges[:2], depths, strict=False)
            }
            trivariate = trivariate_idf(point.select(used), nearest, options)
    except AnalysisError as error:
        message = Message(
            "The comparison with the maxima weighted year by year is incomplete. {reason}",
            reason=error.message,
        )
        notices.append(Notice("info", "idf_no_weighted_series", message, 0.2))
    return analysis, trivariate
