"""The index flood, Q2, of any basin: a regression on area with kriged residuals."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals.pooled.learning import LEAST_STATIONS
from crecida_analysis.marginals.pooled.prior import default_prior
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.numerics.sphere import EARTH_RADIUS_KM, on_unit_sphere
from crecida_analysis.regions.ungauged.durations import Durations, FloodDuration, fit_durations
from crecida_analysis.regions.ungauged.gauges import RegionGauge, Summary, check_place, summarise
from crecida_analysis.regions.ungauged.kriging import Field, Kriged, fit_field
from crecida_analysis.regions.ungauged.variogram import Belief

# Of ln Q2, and of the spread.
_BELIEFS = {
    "peak": (Belief(0.45, 0.7), Belief(0.25, slope_deviation=0.08)),
    "mean_flow": (Belief(0.45, 0.8), Belief(0.25, slope_deviation=0.08)),
    "volume": (Belief(0.45, 0.9), Belief(0.25, slope_deviation=0.08)),
    "rain": (Belief(0.15), Belief(0.15)),
}
_ALONG_A_RIVER = (
    0.45  # the scatter of n between two gauges of one river; see benchmarks/regional.py
)
_USUAL_CORRELATION, _CORRELATION_GAUGES = -0.3, 20.0
_FAR_KM = 150.0
_FEW_GAUGES, _CLOSE_GAUGES = 10, 3
_AREA_ROOM = 2.0  # a basin within this factor of a gauged one is no extrapolation
_SUSPECT_SCORE, _SUSPECT_FACTOR = 5.0, 10.0


@dataclass(frozen=True)
class Neighbour:
    """A gauge behind an index flood. The weights add up to 1. A gauge that is hidden behind
    another can have a small negative one."""

    station: str
    distance_km: float
    weight: float


@dataclass(frozen=True)
class LocalSpread:
    """The spread, as in `Prior`, that the neighbours give a basin; the doubt about it; and the
    `correlation` of its error with that of ln Q2."""

    mean: float
    deviation: float
    correlation: float


@dataclass(frozen=True)
class IndexFlood(HasTables):
    """What the neighbours say of a basin's annual maxima, in the unit of their records.

    `log_median` is ln Q2 of the years with a flood, and `deviation` its root-mean-square error,
    which rests on `freedom` gauges. `neighbours` come by falling weight. `cautions` say where the
    method is out of its range. `duration` is None if no gauge within 500 km has volumes. With no
    `spread`, a prior's own holds. Raises `AnalysisError` (`invalid_option`) for a value out of
    range.
    """

    log_median: float
    deviation: float
    neighbours: tuple[Neighbour, ...] = ()
    cautions: tuple[Notice, ...] = ()
    duration: FloodDuration | None = None
    variable: str = "peak"
    area_km2: float | None = None
    spread: LocalSpread | None = None
    dry_probability: float = 0.0
    freedom: float = 25.0

    def __post_init__(self) -> None:
        require_within(-100, 100, log_median=self.log_median)
        require_within(0, 20, strict=True, deviation=self.deviation)
        require_within(0, 0.999, dry_probability=self.dry_probability)
        require_within(1, freedom=self.freedom)


@dataclass(frozen=True, eq=False)
class IndexModel(HasTables):
    """The index floods of a network's `stations`, for one `variable`.

    `rms_log_error` is that of ln Q2 when each station is predicted from the others. `notices` name
    the gauges that were left out, and those that look wrong.
    """

    variable: str
    stations: tuple[str, ...]
    log_medians: Field
    spreads: Field
    correlation: float
    dry_shares: Floats
    durations: Durations | None
    rms_log_error: float
    notices: tuple[Notice, ...]

    @property
    def area_exponent(self) -> float:
        """n, where Q2 grows as area^n. Zero for rain."""
        return self.log_medians.slope

    @property
    def area_exponent_deviation(self) -> float:
        """The doubt about n between two points of one river. Zero for rain."""
        if self.variable == "rain":
            return 0.0
        field = self.log_medians
        return math.hypot(field.slope_error, field.variogram.slope_scatter, _ALONG_A_RIVER)

    def at(
        self,
        latitude_deg: float,
        longitude_deg: float,
        area_km2: float | None,
        without: str | None = None,
    ) -> IndexFlood:
        """The index flood of a basin of `area_km2` whose outlet is at this place, in degrees.

        Rain takes no area, and ignores one. The station `without` is not used as a neighbour.
        Raises `AnalysisError`: `no_area`, or `invalid_option` for a value out of range.
        """
        area_km2 = _area(self.variable, area_km2)
        check_place(latitude_deg, longitude_deg, area_km2)
        point, log_area = on_unit_sphere([latitude_deg, longitude_deg]), math.log(area_km2 or 1)
        own = np.array([self.stations.index(without)]) if without in self.stations else None
        median, spread = (
            field.at(point, np.array([log_area]), own) for field in (self.log_medians, self.spreads)
        )
        half_chords = np.minimum(median.chords_km[0] / (2 * EARTH_RADIUS_KM), 1)
        distances_km = (2 * EARTH_RADIUS_KM * np.arcsin(half_chords)).tolist()
        names = [self.stations[gauge] for gauge in median.gauges[0]]
        neighbours = list(map(Neighbour, names, distances_km, median.weights[0].tolist()))
        return IndexFlood(
            log_median=float(median.mean[0]),
            deviation=float(median.whole_deviation[0]),
            neighbours=tuple(sorted(neighbours, key=lambda each: -each.weight)),
            cautions=tuple(self._cautions(median, neighbours[0], area_km2)),
            duration=self.durations.at(point, log_area, without) if self.durations else None,
            variable=self.variable,
            area_km2=area_km2,
            spread=LocalSpread(
                float(spread.mean[0]), float(spread.whole_deviation[0]), self.correlation
            ),
            dry_probability=float(median.nearness @ self.dry_shares[median.gauges[0]]),
            freedom=median.freedom,
        )

    def _cautions(self, found: Kriged, nearest: Neighbour, area: float | None) -> Iterator[Notice]:
        count = found.gauges.shape[1]
        areas = np.exp(self.log_medians.log_areas[found.gauges[0]])
        if area is not None and not areas.min() / _AREA_ROOM <= area <= areas.max() * _AREA_ROOM:
            message = Message(
                "The basin has {area:,.7g} km², but the {count} nearest gauges drain from"
                " {least:,.7g} km² to {most:,.0f} km². The regional estimate is an extrapolation:"
                " check the area, and compare with another method.",
                area=area,
                count=count,
                least=float(f"{areas.min():.3g}"),
                most=areas.max(),
            )
            yield Notice("warning", "area_outside_region", message, 0.8)
        if nearest.distance_km > _FAR_KM:
            message = Message(
                "The nearest gauge, {station}, is {distance:,.0f} km away, and its climate may"
                " differ. Check the coordinates, and compare the regional estimate with another"
                " method.",
                station=nearest.station,
                distance=nearest.distance_km,
            )
            yield Notice("warning", "far_from_gauges", message, 0.8)
        near, field = found.gauges[0, :_CLOSE_GAUGES], self.log_medians
        moved = field.values[near] + field.slope * (math.log(area or 1) - field.log_areas[near])
        if (above := moved.max() - found.mean[0]) > max(math.log(2), 4 * found.whole_deviation[0]):
            message = Message(
                "The nearby gauge {station} alone would give {ratio:,.7g} times the regional"
                " estimate. Check its area and its unit. If they are right and this basin is like"
                " it, the estimate is too low.",
                station=self.stations[near[moved.argmax()]],
                ratio=float(f"{math.exp(above):.2g}"),
            )
            yield Notice("warning", "larger_floods_nearby", message, 0.7)
        if count < _FEW_GAUGES:
            message = Message(
                "The regional estimate rests on only {count} gauges. Its band is wider for that.",
                count=count,
            )
            yield Notice("info", "few_gauges", message, 0.6)


def fit_index_model(gauges: Sequence[RegionGauge], variable: str) -> IndexModel:
    """Fits the index flood of `variable`, which is `peak`, `mean_flow`, `volume` or `rain`.

    The records of the `gauges` may have any one unit, and their order does not count. A gauge is
    left out, with a notice, if its place or area is impossible, or `check_values` refuses its
    record at five years. Raises `AnalysisError`: `too_few_stations` if under five remain, or
    `invalid_option` for another variable or a repeated station.
    """
    default_prior(variable)
    used, summaries, notices = _usable(gauges, variable)
    points = on_unit_sphere([(gauge.latitude_deg, gauge.longitude_deg) for gauge in used])
    log_areas = np.log([_area(variable, gauge.area_km2) or 1.0 for gauge in used])
    medians, median_noise, spreads, spread_noise, dry_shares = np.array(summaries).T.copy()
    of_median, of_spread = _BELIEFS[variable]
    median = fit_field(points, log_areas, medians, median_noise, of_median)
    spread = fit_field(points, log_areas, spreads, spread_noise, of_spread)
    errors, variances = median.left_out()
    scores = errors / np.sqrt(variances)
    stations = tuple(gauge.station for gauge in used)
    odd = (np.abs(scores) > _SUSPECT_SCORE) | (median.distrust > variances)
    suspect = odd & (np.abs(errors) > math.log(_SUSPECT_FACTOR))
    notices += [_suspect(stations[i], errors[i]) for i in np.flatnonzero(suspect)]
    return IndexModel(
        variable=variable,
        stations=stations,
        log_medians=median,
        spreads=spread,
        correlation=_correlation(scores, 1 - median_noise / variances, spread),
        dry_shares=dry_shares,
        durations=fit_durations(used) if variable == "peak" else None,
        rms_log_error=float(np.sqrt(np.mean(errors**2))),
        notices=tuple(notices),
    )


def _usable(
    gauges: Sequence[RegionGauge], variable: str
) -> tuple[list[RegionGauge], list[Summary], list[Notice]]:
    for station, count in Counter(gauge.station for gauge in gauges).items():
        if count > 1:
            message = Message("The region has the station {station} twice.", station=station)
            raise AnalysisError("invalid_option", message)
    used, summaries, notices = [], [], []
    for gauge in sorted(gauges, key=lambda gauge: gauge.station):
        try:
            check_place(gauge.latitude_deg, gauge.longitude_deg, _area(variable, gauge.area_km2))
            summaries.append(summarise(gauge.record))
        except AnalysisError as refusal:
            message = Message(
                "The station {station} is not used for regional estimates. {reason}",
                station=gauge.station,
                reason=refusal.message,
            )
            notices.append(Notice("info", "gauge_left_out", message))
        else:
            used.append(gauge)
    if len(used) < LEAST_STATIONS:
        message = Message(
            "A regional estimate needs {needed} stations with a sound record, coordinates and, for"
            " a river, an area. There are {count}.",
            needed=LEAST_STATIONS,
            count=len(used),
        )
        raise AnalysisError("too_few_stations", message)
    return used, summaries, notices


def _area(variable: str, area_km2: float | None) -> float | None:
    if variable == "rain":
        return None
    if area_km2 is None:
        message = Message("A river's regional estimate needs the area of its basin. Give area_km2.")
        raise AnalysisError("no_area", message)
    return area_km2


def _correlation(scores: Floats, true_shares: Floats, spread: Field) -> float:
    """Of the two errors, without the part of their variance that is sampling error. A basin whose
    usual floods are smaller than its neighbours' tends to have a larger spread."""
    errors, variances = spread.left_out()
    first, second = np.clip([scores, errors / np.sqrt(variances)], -3, 3)
    true = np.sqrt(true_shares * (1 - spread.noise / variances))
    sizes = math.sqrt(np.mean(first**2) * np.mean(second**2)) or 1.0
    found = true @ (first * second) / sizes + _CORRELATION_GAUGES * _USUAL_CORRELATION
    return float(np.clip(found / (true @ true + _CORRELATION_GAUGES), -0.7, 0.3))


def _suspect(station: str, error: float) -> Notice:
    message = Message(
        "The usual maximum of {station} is {ratio:,.7g} times what its neighbours suggest, so it"
        " has little weight in regional estimates. Check its area, its coordinates and its unit.",
        station=station,
        ratio=float(f"{math.exp(error):.2g}"),
    )
    return Notice("warning", "gauge_unlike_region", message, 0.6)
