"""Quantiles with their confidence band."""

import math
from collections.abc import Sequence

import numpy as np

from crecida_analysis.arrays import Floats
from crecida_analysis.marginals.bands.replicates import BandFit, draw_replicates
from crecida_analysis.marginals.options import FrequencyOptions
from crecida_analysis.marginals.records.censored import CensoredRecord
from crecida_analysis.marginals.results import Curve, Quantile
from crecida_analysis.messages import Message, Notice
from crecida_analysis.numerics.percentiles import band_limits
from crecida_analysis.numerics.return_periods import periods_between

_SHORTEST_PERIOD_YR = 1.01
_GRID_POINTS = 32
_LEAST_SHARE_FITTED, _SOUND_SHARE_FITTED = 0.5, 0.9


def drawing_periods(options: FrequencyOptions) -> Floats:
    """Periods evenly spaced on Gumbel paper, and those of the options."""
    between = periods_between(_SHORTEST_PERIOD_YR, max(options.return_periods_yr), _GRID_POINTS)
    return np.unique([_SHORTEST_PERIOD_YR, *between[1:-1], *options.return_periods_yr])


def banded_curve(
    fits: Sequence[BandFit],
    information: CensoredRecord,
    options: FrequencyOptions,
    periods: Floats,
    seed: int,
) -> tuple[Curve, list[Notice]]:
    """The first fit's quantiles, at rising `periods`. Only a level is shown below zero."""
    fitted, _ = fits[0]
    floor = 0.0 if options.dry_years else -math.inf
    values = np.maximum(fitted.isf(1 / periods), floor)
    if options.replicates == 0:
        return Curve(periods, values, None, None), []
    replicates = draw_replicates(fits, information, options.replicates, seed)
    count = int(replicates.ok.sum())
    if count < _LEAST_SHARE_FITTED * options.replicates:
        message = Message(
            "There is no confidence band: only {count} of {replicates} simulated records could be"
            " fitted. Pin a sturdier method, such as L-moments.",
            count=count,
            replicates=options.replicates,
        )
        return Curve(periods, values, None, None), [Notice("warning", "no_band", message, 0.8)]
    replicated = np.minimum(replicates.isf(1 / periods)[replicates.ok], 1e300)
    low, high = band_limits(replicated, options.confidence)
    curve = Curve(periods, values, np.clip(low, floor, values), np.maximum(high, values))
    return curve, _weak_band(count, options)


def quantiles_of(curve: Curve, options: FrequencyOptions, years: int) -> tuple[Quantile, ...]:
    places = np.searchsorted(curve.return_periods_yr, options.return_periods_yr)
    return tuple(
        Quantile(
            period,
            float(curve.values[place]),
            None if curve.band_low is None else float(curve.band_low[place]),
            None if curve.band_high is None else float(curve.band_high[place]),
            extrapolated=period > 2 * years,
        )
        for period, place in zip(options.return_periods_yr, places, strict=True)
    )


def _weak_band(count: int, options: FrequencyOptions) -> list[Notice]:
    needed = math.ceil(round(2 / (1 - options.confidence) - 1, 6))
    if count < _SOUND_SHARE_FITTED * options.replicates:
        message = Message(
            "The confidence band rests on {count} of {replicates} simulated records, since the"
            " others could not be fitted, and may be too narrow.",
            count=count,
            replicates=options.replicates,
        )
    elif count < needed:
        message = Message(
            "A {confidence:.0%} band needs at least {needed} replicates, and with {count} it is too"
            " narrow. Raise the number of replicates.",
            confidence=options.confidence,
            needed=needed,
            count=count,
        )
    else:
        return []
    return [Notice("warning", "weak_band", message, 0.4)]
