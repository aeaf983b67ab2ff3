"""Hosking and Wallis's (1997) measures of one region, and its index flood."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals import FAMILIES, Family, GeneralizedPareto
from crecida_analysis.messages import AnalysisError, Message, Notice
from crecida_analysis.regions.kappa import Kappa, match_kappa
from crecida_analysis.regions.ratios import (
    StationRatios,
    critical_discordancy,
    discordancy,
    rare_discordancy,
    ratio_table,
)

REGIONAL_FAMILIES = ("generalized_logistic", "gev", "lognormal3", "pearson3", "generalized_pareto")
_LEAST_STATIONS = 5  # with four, every discordancy is 1
_ACCEPTABLE_Z = 1.64
# Rows: the L-moments. Columns: the probability-weighted moments.
_LEGENDRE = np.array([[1.0, 0, 0, 0], [-1, 2, 0, 0], [1, -6, 6, 0], [-1, 12, -30, 20]])


@dataclass(frozen=True)
class RegionalFit:
    """`z` measures the fit of `family`. Its `growth_curve` has mean 1, or is None if no member has
    the regional L-skewness."""

    family: str
    z: float
    growth_curve: Family | None

    @property
    def acceptable(self) -> bool:
        return abs(self.z) <= _ACCEPTABLE_Z


@dataclass(frozen=True)
class RegionAnalysis(HasTables):
    stations: tuple[StationRatios, ...]
    l_cv: float  # these three are the stations' ratios, weighted by their years
    l_skewness: float
    l_kurtosis: float
    discordancy: tuple[float, ...] | None  # of each station; None if they lie in one plane
    critical_discordancy: float
    l_cv_deviation: float  # the book's V
    heterogeneity: float  # H
    kappa: Kappa  # of the simulated regions
    fits: tuple[RegionalFit, ...]  # from the least |Z| up

    @property
    def homogeneity(self) -> Literal["homogeneous", "possibly_heterogeneous", "heterogeneous"]:
        if self.heterogeneity < 1:
            return "homogeneous"
        return "possibly_heterogeneous" if self.heterogeneity < 2 else "heterogeneous"

    @property
    def best(self) -> RegionalFit:
        """The fit of least |Z| that has a curve. The generalised logistic always has one."""
        return next(fit for fit in self.fits if fit.growth_curve is not None)

    @property
    def discordant(self) -> dict[str, float]:
        """The stations above the critical discordancy, and theirs."""
        pairs = zip(self.stations, self.discordancy or (), strict=False)
        return {each.station: d for each, d in pairs if d > self.critical_discordancy}

    def index_flood(self, mean: float, return_periods_yr: ArrayLike) -> Floats:
        """A station's `mean` times the best growth curve, at each of `return_periods_yr`."""
        return mean * cast(Family, self.best.growth_curve).isf(1 / as_floats(return_periods_yr))

    def station_notices(self) -> Iterator[tuple[str, Notice]]:
        """One for each discordant station. Some sound stations of any large region pass the
        critical value, so it is a warning only beyond what chance explains."""
        count, discordant = len(self.stations), self.discordant
        for own in self.stations:
            if own.station not in discordant:
                continue
            message = Message(
                "This record is unlike the other {others:,} that it was compared with: its"
                " discordancy is {discordancy:.1f}, above {critical:.1f}. Its L-CV, L-skewness and"
                " L-kurtosis are {own}, against {regional}. Check it for a wrong value, a moved"
                " gauge or a dam upstream. If it is sound, keep it.",
                others=count - 1,
                discordancy=discordant[own.station],
                critical=self.critical_discordancy,
                own=_three(own),
                regional=_three(self),
            )
            rare = discordant[own.station] > rare_discordancy(count)
            yield own.station, Notice("warning" if rare else "info", "discordant", message, 0.4)


def analyse_region(
    stations: Sequence[StationRatios], simulations: int = 500, seed: int = 0
) -> RegionAnalysis:
    """The discordancy of each of `stations`, their heterogeneity H, and each family's Z.

    H and Z compare them with `simulations` homogeneous regions of the same record lengths, drawn
    with `seed`. Raises `AnalysisError`: `too_few_stations` (under five) or `invalid_option`.
    """
    require_within(10, simulations=simulations)
    if len(stations) < _LEAST_STATIONS:
        message = Message(
            "Hosking and Wallis's measures need {needed} stations with a usable record, and there"
            " are {count}.",
            needed=_LEAST_STATIONS,
            count=len(stations),
        )
        raise AnalysisError("too_few_stations", message)
    years = np.array([each.years for each in stations])
    table = ratio_table(stations)
    l_cv, l_skewness, l_kurtosis = np.average(table, axis=0, weights=years).tolist()
    deviation = float(np.sqrt(np.average((table[:, 0] - l_cv) ** 2, weights=years)))
    kappa = match_kappa(l_cv, l_skewness, l_kurtosis)
    deviations, kurtoses = _simulate(kappa, years.tolist(), simulations, seed)
    bias = kurtoses.mean() - l_kurtosis
    fits = [
        RegionalFit(
            family,
            float((family_kurtosis(family, l_skewness) - l_kurtosis + bias) / kurtoses.std(ddof=1)),
            _growth_curve(family, l_cv, l_skewness),
        )
        for family in REGIONAL_FAMILIES
    ]
    distances = discordancy(stations)
    return RegionAnalysis(
        stations=tuple(stations),
        l_cv=l_cv,
        l_skewness=l_skewness,
        l_kurtosis=l_kurtosis,
        discordancy=None if distances is None else tuple(distances.tolist()),
        critical_discordancy=critical_discordancy(len(stations)),
        l_cv_deviation=deviation,
        heterogeneity=float((deviation - deviations.mean()) / deviations.std(ddof=1)),
        kappa=kappa,
        fits=tuple(sorted(fits, key=lambda fit: abs(fit.z))),
    )


def family_kurtosis(family: str, l_skewness: ArrayLike) -> Floats:
    coefficients = FAMILIES[family].l_kurtosis_coefficients
    return np.asarray(np.polynomial.polynomial.polyval(as_floats(l_skewness), coefficients))


def _simulate(
    kappa: Kappa, years: Sequence[int], simulations: int, seed: int
) -> tuple[Floats, Floats]:
    """V and the regional L-kurtosis of each simulated region."""
    generator = np.random.default_rng(seed)
    sums = np.zeros((3, simulations))
    for length, count in sorted(Counter(years).items()):
        for _ in range(count):
            uniform = np.sort(generator.uniform(1e-15, 1, (simulations, length)), axis=1)
            l1, l2, _, l4 = _l_moment_weights(length) @ kappa.quantile(uniform).T
            sums += length * np.array([l2 / l1, (l2 / l1) ** 2, l4 / l2])
    l_cv, squared, l_kurtosis = sums / sum(years)
    return np.sqrt(squared - l_cv**2), l_kurtosis


@cache
def _l_moment_weights(length: int) -> Floats:
    """Times a rising sample, its first four L-moments."""
    orders = np.arange(3)[:, None]
    factors = (np.arange(length) - orders) / (length - 1 - orders)
    return np.asarray(_LEGENDRE @ np.vstack([np.ones(length), factors.cumprod(axis=0)]) / length)


def _growth_curve(name: str, l_cv: float, l_skewness: float) -> Family | None:
    family = FAMILIES[name]
    moments = np.array([[1.0], [l_cv], [l_skewness]])
    with np.errstate(all="ignore"):
        matched = (
            GeneralizedPareto.match_l_skewness(*moments)
            if family is GeneralizedPareto
            else family.match_l_moments(moments[0], moments[1], moments[2], np.empty((1, 0)))
        )
    location, scale, shape = (float(np.ravel(part)[0]) for part in matched)
    try:
        return family.from_standard((location, scale, shape, 0.0, 0.0))
    except AnalysisError:
        return None


def _three(ratios: StationRatios | RegionAnalysis) -> Message:
    return Message(
        "{l_cv:.2f}, {l_skewness:.2f} and {l_kurtosis:.2f}",
        l_cv=ratios.l_cv,
        l_skewness=ratios.l_skewness,
        l_kurtosis=ratios.l_kurtosis,
    )
