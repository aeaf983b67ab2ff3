"""The pooled estimate of one record, and what each source of information did to it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Floats, as_floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.marginals.bands.quantiles import drawing_periods
from crecida_analysis.marginals.envelope import francou_rodier_k
from crecida_analysis.marginals.families.base import Distribution
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.pooled.curves import PooledCurves, curves_at
from crecida_analysis.marginals.pooled.expected import expected_curve
from crecida_analysis.marginals.pooled.observations import Observations, observations_of
from crecida_analysis.marginals.pooled.posterior import Posterior, posterior_under
from crecida_analysis.marginals.pooled.prior import Pooling, by_shape, not_poolable, with_strangers
from crecida_analysis.marginals.pooled.shapes import POOLED_FAMILIES, shapes
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.records.checks import check_record, check_signs
from crecida_analysis.marginals.records.record import Record
from crecida_analysis.marginals.records.thresholds import gather_information
from crecida_analysis.marginals.results import Curve
from crecida_analysis.messages import AnalysisError, Message, Notice

_DRAWS = 1024
_ENVELOPE_ROOM_K = 0.3  # a record that comes nearer than this to the envelope refutes it
_NOTABLE_CUT = 0.25
_SELDOM_MEASURED_K = 5.3
# A flood that has happened may not be rarer than 10,000 years, or ten times a longer record.
_RAREST_SEEN_YR, _RAREST_SEEN_RECORDS = 10_000, 10


@dataclass(frozen=True)
class PooledQuantile:
    """`expected` is exceeded once in `return_period_yr` years, on average over the curves. `median`
    and the band are percentiles of the curves' own values. The last three are what `expected` would
    be without one source of information, or None if the estimate has no such source."""

    return_period_yr: float
    expected: float
    median: float
    band_low: float
    band_high: float
    extrapolated: bool  # the period is over twice the years of information
    without_network: float | None = None
    without_history: float | None = None
    without_envelope: float | None = None


@dataclass(frozen=True, eq=False)
class PooledEstimate(HasTables):
    """`distribution` is the expected curve, which `curve` draws with the band. `median_curve` is on
    the same periods. `family_weights` follow `POOLED_FAMILIES`. `pooling` is what was used: it has
    no area if the record refutes the envelope."""

    record: Record
    pooling: Pooling
    distribution: Distribution
    quantiles: tuple[PooledQuantile, ...]
    curve: Curve
    median_curve: Floats
    family_weights: tuple[float, ...]
    notices: tuple[Notice, ...]

    def curves(self, ranks: ArrayLike) -> PooledCurves:
        """One credible curve for each of `ranks`, which is the share of the curves that have a
        lower 1,000-year flood. Evenly spread ranks give a sample of all the curves. Raises
        `AnalysisError` (`invalid_option`) unless each is strictly between 0 and 1."""
        return curves_at(self._posterior, checked_ranks(ranks))

    @cached_property
    def _posterior(self) -> Posterior:
        """Quicker to compute again than to store."""
        information, _ = gather_information(self.record, models_dry_years=True)
        return posterior_under(observations_of(information), self.pooling)


def estimate_pooled(
    record: Record, pooling: Pooling | None = None, options: FrequencyOptions | None = None
) -> PooledEstimate:
    """Weighs every credible curve by `record`, of flows, volumes or rain, and by `pooling`.

    A `pooling` of None is the default prior of flows, with no area. Of `options`, it uses
    `return_periods_yr`, `confidence` and `min_years`. Results have the record's unit, and nothing
    is random. Raises `AnalysisError`: the codes of `check_values`, or `invalid_option` if `options`
    has no dry years, as for water levels.
    """
    pooling, options = pooling or Pooling(), options or FrequencyOptions()
    information, seen, pooling, notices = _prepared(record, pooling, options)
    posterior = posterior_under(seen, pooling)
    expected = expected_curve(posterior)
    periods = drawing_periods(options)
    drawn = curves_at(posterior, (np.arange(_DRAWS) + 0.5) / _DRAWS).isf(1 / periods)
    shares = 0.5 + np.array([-0.5, 0, 0.5]) * options.confidence
    low, median, high = _percentiles(drawn, shares)
    curve = Curve(periods, expected.isf(1 / periods), low, high)

    asked = np.array(options.return_periods_yr)
    places = np.searchsorted(periods, asked)
    columns = [column[places].tolist() for column in (periods, curve.values, median, low, high)]
    columns.append((asked > 2 * information.total_years).tolist())
    for without in _without_each(information, seen, pooling, options):
        lacking = None if without is None else expected_curve(without, 1 / asked.max())
        columns.append([None] * len(asked) if lacking is None else lacking.isf(1 / asked).tolist())
    quantiles = tuple(PooledQuantile(*row) for row in zip(*columns, strict=True))
    weights = np.bincount(shapes().family, posterior.weight.sum(axis=1), len(POOLED_FAMILIES))
    return PooledEstimate(
        record=record,
        pooling=pooling,
        distribution=expected,
        quantiles=quantiles,
        curve=curve,
        median_curve=median,
        family_weights=tuple(weights.tolist()),
        notices=(
            *notices,
            *_envelope_cut(quantiles[int(asked.argmax())], seen, pooling),
            *_unlike_network(posterior, pooling),
            *largest_flood(expected, seen.largest * seen.quartile, information.total_years),
        ),
    )


def pooled_distribution(
    record: Record, pooling: Pooling, options: FrequencyOptions
) -> Distribution:
    """The `distribution` of `estimate_pooled` alone, in a third of the time."""
    _, seen, pooling, _ = _prepared(record, pooling, options)
    return expected_curve(posterior_under(seen, pooling))


def _prepared(
    record: Record, pooling: Pooling, options: FrequencyOptions
) -> tuple[CensoredRecord, Observations, Pooling, list[Notice]]:
    if not options.dry_years:
        raise AnalysisError("invalid_option", not_poolable())
    information, notices = gather_information(record, models_dry_years=True)
    check_signs(information)
    notices += check_record(information, options.min_years)
    seen = observations_of(information)
    if refuted := envelope_refuted(seen.largest * seen.quartile, pooling):
        notices.append(refuted)
        pooling = replace(pooling, area_km2=None)
    return information, seen, pooling, notices


def checked_ranks(ranks: ArrayLike) -> Floats:
    wanted = as_floats(ranks).ravel()
    for rank in (wanted.min(initial=0.5), wanted.max(initial=0.5)):
        require_within(0, 1, strict=True, rank=rank)
    return wanted


def _percentiles(drawn: Floats, shares: Floats) -> Floats:
    """Of each column. Draw i stands at the rank (i + ½)/n."""
    rising = np.sort(drawn.T)
    place = np.clip(shares * len(drawn) - 0.5, 0, len(drawn) - 1.001)
    before, after = rising[:, place.astype(int)], rising[:, place.astype(int) + 1]
    return np.ascontiguousarray((before + place % 1 * (after - before)).T)


def _without_each(
    information: CensoredRecord, seen: Observations, pooling: Pooling, options: FrequencyOptions
) -> tuple[Posterior | None, Posterior | None, Posterior | None]:
    """Without the network, the history and the envelope."""
    network = history = envelope = None
    if pooling.has_network:
        network = posterior_under(seen, replace(pooling, prior=pooling.default_prior))
    if information.censored:
        gauged = information.without_history()
        if gauged.total_years < information.total_years:
            with suppress(AnalysisError):  # the gauged years alone may be too few
                check_record(gauged, options.min_years)
                history = posterior_under(observations_of(gauged), pooling)
    if pooling.area_km2 is not None:
        envelope = posterior_under(seen, replace(pooling, area_km2=None))
    return network, history, envelope


def envelope_refuted(largest: float, pooling: Pooling) -> Notice | None:
    if pooling.area_km2 is None:
        return None
    k = francou_rodier_k(largest, pooling.area_km2)
    if k < pooling.envelope_k - _ENVELOPE_ROOM_K:
        return None
    message = Message(
        "A flow of {peak:,.7g} m³/s from {area:,.7g} km² has a Francou–Rodier index of {k:.1f},"
        " too near the limit of {limit:.1f} or above it. So the envelope was not used. Check the"
        " area and the unit of the flows. If both are right, raise envelope_k.",
        peak=largest,
        area=pooling.area_km2,
        k=k,
        limit=pooling.envelope_k,
    )
    return Notice("warning", "envelope_not_used", message, 0.8)


def _envelope_cut(rarest: PooledQuantile, seen: Observations, pooling: Pooling) -> Iterator[Notice]:
    """An area that is too small lowers the design flood, and makes the record seem extreme."""
    if pooling.area_km2 is None or rarest.without_envelope is None:
        return
    if rarest.expected >= (1 - _NOTABLE_CUT) * rarest.without_envelope:
        return
    k = francou_rodier_k(seen.largest * seen.quartile, pooling.area_km2)
    message = Message(
        "For a basin of {area:,.7g} km², the world's envelope lowers the {period:,.0f}-year flow by"
        " {cut:.0%}. The largest on record has a Francou–Rodier index of {k:.1f}. Make sure of the"
        " area: one that is too small lowers the design values.",
        area=pooling.area_km2,
        period=rarest.return_period_yr,
        cut=1 - rarest.expected / rarest.without_envelope,
        k=k,
    )
    yield Notice(
        "warning" if k > _SELDOM_MEASURED_K else "info", "envelope_lowers_flood", message, 0.7
    )


def _unlike_network(posterior: Posterior, pooling: Pooling) -> Iterator[Notice]:
    if not pooling.has_network:
        return
    own, other = (
        log_peak[:, None] - 0.5 * precision[:, None] * (posterior.spread - centre[:, None]) ** 2
        for log_peak, centre, precision in (by_shape(*part).T for part in with_strangers(pooling))
    )
    if np.sum(posterior.weight * np.exp(other - np.logaddexp(own, other))) > 0.5:
        message = Message(
            "This record is unlike those of the other stations, so its pooled estimate takes little"
            " from them."
        )
        yield Notice("info", "unlike_network", message)


def largest_flood(expected: Distribution, largest: float, years: int) -> Iterator[Notice]:
    period_yr = max(_RAREST_SEEN_YR, _RAREST_SEEN_RECORDS * years)
    if expected.sf(largest) * period_yr >= 1:
        return
    message = Message(
        "The observed {value:,.7g} is above the {period:,}-year value of the pooled estimate. Check"
        " it: if it is right, the design values may be too low.",
        value=largest,
        period=period_yr,
    )
    yield Notice("warning", "largest_flood_unexplained", message, 0.85)
