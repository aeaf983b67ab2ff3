"""The backtest: every estimate is fitted to the even years and tried on the odd, and back."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import (
    LEAST_STATIONS,
    Evidence,
    FrequencyOptions,
    Pooling,
    Record,
    analyse_frequency,
    default_prior,
    evidence_of,
    fit,
    learn_prior,
)
from crecida_analysis.marginals.pooled.estimate import pooled_distribution
from crecida_analysis.marginals.pooled.prior import ENVELOPE_K
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.regions.analysis import RegionAnalysis, analyse_region
from crecida_analysis.regions.grouping import find_regions
from crecida_analysis.regions.ratios import StationRatios, station_ratios
from crecida_analysis.regions.reading import read_scores
from crecida_analysis.regions.scores import Score, score_estimates

BACKTEST_ESTIMATES = ("pooled", "single_fit", "gev", "bulletin17c", "index_flood")
_PERIODS_YR = (10.0, 100.0, 1000.0)
_USUAL_HALF_YR = 15
_ENOUGH_STATIONS = 10  # with fewer, shorter records are tried too
_SIMULATIONS = 100  # they only choose the index flood's family


@dataclass(frozen=True)
class Backtest(HasTables):
    """Every estimate is scored on the same `stations`, which have `least_years` in each half."""

    scores: tuple[Score, ...]  # by period, then in the order of `BACKTEST_ESTIMATES`
    stations: tuple[str, ...]
    least_years: int
    first_year: int
    last_year: int
    confidence: float  # of the sampling doubt
    notices: tuple[Notice, ...]  # which stations were left out, and why

    def score(self, estimate: str, return_period_yr: float) -> Score:
        """That of `estimate` at `return_period_yr`. Raises `KeyError` if it was not tried."""
        scores = {(each.estimate, each.return_period_yr): each for each in self.scores}
        return scores[estimate, return_period_yr]

    @property
    def reading(self) -> tuple[Message, ...]:
        """What the scores show, in plain sentences, and no more than their doubt allows."""
        return tuple(read_scores(self.scores))


def backtest(
    records: Mapping[str, Record],
    variable: str = "peak",
    options: FrequencyOptions | None = None,
    *,
    regions: Mapping[str, str] | None = None,
    coordinates: Mapping[str, tuple[float, float]] | None = None,
    areas_km2: Mapping[str, float] | None = None,
    envelope_k: float = ENVELOPE_K,
    most_stations: int | None = None,
    seed: int = 0,
) -> Backtest:
    """Scores each of `BACKTEST_ESTIMATES` at 10, 100 and 1,000 years on years that it has not seen.

    `records` are one `variable` at one duration, by station; only their gauged years count. The
    whole network is split by calendar year, so no prior or growth curve sees a test year. `regions`
    gives a station's region. The index flood cannot do without one, so for it alone the other
    stations are grouped by their `coordinates`, as in `find_regions`. `areas_km2` and `envelope_k`
    apply to peaks and mean flows, which must be in m³/s. `options` give the single fit's rule, the
    shortest record and the confidence; pins are ignored.

    All stations teach. Those with 15 years in each half are scored; if they are under ten, so are
    those with the shortest record allowed. One that any estimate refuses is left out of all scores.
    `most_stations` limits how many are scored, by a draw on their names. `seed` fixes simulations.
    Raises `AnalysisError`: `too_few_stations` or `invalid_option`.
    """
    options = _rule_alone(options or FrequencyOptions())
    if most_stations is not None:
        require_within(LEAST_STATIONS, most_stations=most_stations)
    shorter_half = {
        name: int(np.bincount(records[name].years % 2, minlength=2).min())
        for name in sorted(records)
    }
    least_years = max(_USUAL_HALF_YR, options.min_years)
    if sum(years >= least_years for years in shorter_half.values()) < _ENOUGH_STATIONS:
        least_years = options.min_years
    long_enough = [name for name, years in shorter_half.items() if years >= least_years]
    _require_enough(len(long_enough), len(records), least_years)
    drawn = sorted(sorted(long_enough, key=_lot)[:most_stations])

    areas = (areas_km2 or {}) if variable in ("peak", "mean_flow") else {}
    regions = regions or {}
    loose = {s: at for s, at in (coordinates or {}).items() if s in records and s not in regions}
    groups = {s: f"near {name}" for name, members in find_regions(loose).items() for s in members}
    groups |= regions
    halves = [_Half(records, parity, variable, regions, groups, options, seed) for parity in (0, 1)]
    design: dict[str, Floats] = {}
    left_out: set[str] = set()
    for name in drawn:
        tried = [half.design_values(name, areas.get(name), envelope_k) for half in halves]
        if any(len(half) < len(BACKTEST_ESTIMATES) for half in tried):
            left_out.add(name)
        else:
            design[name] = np.array([list(half.values()) for half in tried])
    _require_enough(len(design), len(records), least_years)

    scored = [records[name] for name in design]
    values, periods = np.array(list(design.values())), np.array(_PERIODS_YR)
    scores = score_estimates(scored, values, BACKTEST_ESTIMATES, periods, options.confidence, seed)
    return Backtest(
        scores=tuple(scores),
        stations=tuple(design),
        least_years=least_years,
        first_year=min(int(record.years[0]) for record in scored),
        last_year=max(int(record.years[-1]) for record in scored),
        confidence=options.confidence,
        notices=tuple(_left_out(len(long_enough), len(drawn), left_out)),
    )


class _Half:
    """The network as it would be known from the years of one parity alone."""

    def __init__(
        self,
        records: Mapping[str, Record],
        parity: int,
        variable: str,
        regions: Mapping[str, str],
        groups: Mapping[str, str],  # the regions of the index flood
        options: FrequencyOptions,
        seed: int,
    ) -> None:
        self.regions, self.groups, self.options = regions, groups, options
        self.records: dict[str, Record] = {}
        evidence: dict[str, Evidence] = {}
        ratios: dict[str, StationRatios] = {}
        for name in sorted(records):
            kept = records[name].years % 2 == parity
            self.records[name] = own = Record(records[name].years[kept], records[name].values[kept])
            with suppress(AnalysisError):  # a short or suspect record teaches nothing
                evidence[name] = evidence_of(own, options.min_years)
                ratios[name] = station_ratios(name, own.values)
        _require_enough(len(ratios), len(records), options.min_years)

        default = default_prior(variable)
        network = learn_prior(list(evidence.values()), default).rounded()
        self.poolings: dict[str | None, Pooling] = {None: Pooling(network, default, len(evidence))}
        for region, members in _large_regions(regions, evidence):
            prior = learn_prior([evidence[name] for name in members], network, regional=True)
            self.poolings[region] = Pooling(prior.rounded(), default, len(members), region)
        self.growth: dict[str | None, RegionAnalysis] = {
            region: analyse_region([ratios[name] for name in members], _SIMULATIONS, seed)
            for region, members in ((None, list(ratios)), *_large_regions(groups, ratios))
        }

    def design_values(
        self, station: str, area_km2: float | None, envelope_k: float
    ) -> dict[str, Floats]:
        """By estimate, without those that refuse the record."""
        record, options, region = self.records[station], self.options, self.regions.get(station)
        exceedance = 1 / np.array(_PERIODS_YR)
        pooling = self.poolings.get(region, self.poolings[None])
        pooling = replace(pooling, area_km2=area_km2, envelope_k=envelope_k)
        growth = self.growth.get(self.groups.get(station), self.growth[None])
        methods: tuple[Callable[[], Floats], ...] = (
            lambda: pooled_distribution(record, pooling, options).isf(exceedance),
            lambda: analyse_frequency(record, options).distribution.isf(exceedance),
            lambda: fit(record.values, "gev", "l_moments").isf(exceedance),
            lambda: fit(record.values, "log_pearson3", "expected_moments").isf(exceedance),
            lambda: growth.index_flood(float(record.values.mean()), _PERIODS_YR),
        )
        found = {}
        for estimate, method in zip(BACKTEST_ESTIMATES, methods, strict=True):
            with suppress(AnalysisError):  # the caller counts and reports what is missing
                if np.isfinite(values := method()).all():
                    found[estimate] = values
        return found


def _large_regions(
    regions: Mapping[str, str], stations: Collection[str]
) -> Iterator[tuple[str, list[str]]]:
    members: dict[str, list[str]] = {}
    for name in stations:
        if name in regions:
            members.setdefault(regions[name], []).append(name)
    return (each for each in members.items() if len(each[1]) >= LEAST_STATIONS)


def _rule_alone(options: FrequencyOptions) -> FrequencyOptions:
    kept = ("confidence", "min_years", "criterion", "plotting_position", "families")
    rule = {name: getattr(options, name) for name in kept}
    return FrequencyOptions(return_periods_yr=_PERIODS_YR, replicates=0, **rule)


def _lot(station: str) -> bytes:
    return hashlib.sha256(station.encode(errors="replace")).digest()


def _require_enough(count: int, total: int, least_years: int) -> None:
    if count < LEAST_STATIONS:
        message = Message(
            "The backtest needs {needed} stations that can be fitted on {years} even years and on"
            " {years} odd years, and only {count} of {total:,} can. Add stations, or longer"
            " records.",
            needed=LEAST_STATIONS,
            years=least_years,
            count=count,
            total=total,
        )
        raise AnalysisError("too_few_stations", message)


def _left_out(long_enough: int, drawn: int, refused: set[str]) -> Iterator[Notice]:
    if drawn < long_enough:
        message = Message(
            "To save time, {drawn:,} of the {count:,} stations that are long enough were drawn by"
            " lot and scored.",
            drawn=drawn,
            count=long_enough,
        )
        yield Notice("info", "backtest_sampled", message)
    if stations := sorted(refused):
        message = Message(
            "Stations that some method could not fit on both halves, and that are therefore left"
            " out of every score: {count:,} ({stations}).",
            count=len(stations),
            stations=", ".join(stations[:5]) + ", …" * (len(stations) > 5),
        )
        yield Notice("info", "backtest_left_out", message)
