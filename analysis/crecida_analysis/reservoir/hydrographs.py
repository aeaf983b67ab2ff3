"""Hydrograph shapes, each of which turns a peak and a volume into a flood that keeps both."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy.special import digamma, gammaln, xlogy

from crecida_analysis.arguments import require_known, require_within
from crecida_analysis.arrays import Floats
from crecida_analysis.has_tables import HasTables
from crecida_analysis.labels import elapsed
from crecida_analysis.messages import AnalysisError, Message
from crecida_analysis.reservoir.curve import HM3_PER_M3S_HOUR

TimeToPeakRule: TypeAlias = Literal["given", "kirpich", "volume_over_peak", "method_1", "method_2"]

_GAMMA_NODES = 72
_HERMITE_CHORDS = 48  # on each limb
_HERMITE_LIMBS = {1: (0, 1), 3: (0, 0, 3, -2), 5: (0, 0, 0, 10, -15, 6)}


class Outlines(NamedTuple):
    """Floods of one shape as the routing kernel takes them."""

    nodes: Floats
    is_gamma: bool
    time_scale_h: Floats
    exponent: Floats


@dataclass(frozen=True, eq=False)
class Hydrograph(HasTables):
    """An inflow of `flow_m3s` at each `time_h`, linear between them. Raises `bad_hydrograph` unless
    there are two rows or more, the times rise, no flow is negative and some flow is positive."""

    time_h: Floats
    flow_m3s: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "time_h", elapsed("time_h", self.time_h))
        object.__setattr__(self, "flow_m3s", np.array(self.flow_m3s, float))
        for row, cause in hydrograph_faults(self.time_h, self.flow_m3s):
            raise AnalysisError(
                "bad_hydrograph",
                Message("Row {row} of the hydrograph: {cause}", row=row + 1, cause=cause),
            )

    @property
    def peak_m3s(self) -> float:
        return float(self.flow_m3s.max())

    @property
    def volume_hm3(self) -> float:
        return float(np.trapezoid(self.flow_m3s, self.time_h)) * HM3_PER_M3S_HOUR

    @property
    def duration_h(self) -> float:
        return float(duration_h(self.peak_m3s, self.volume_hm3))


def hydrograph_faults(time_h: Floats, flow_m3s: Floats) -> Iterator[tuple[int, Message]]:
    """What makes ordinates unusable, each with the index of the row at fault."""
    if time_h.shape != flow_m3s.shape or time_h.ndim != 1 or time_h.size < 2:
        yield 0, Message("a hydrograph needs at least two rows, each with a time and a flow.")
        return
    for row in np.flatnonzero(~(np.isfinite(time_h) & np.isfinite(flow_m3s) & (flow_m3s >= 0))):
        yield int(row), Message("the time and the flow must be numbers, and the flow not negative.")
    for row in np.flatnonzero(np.diff(time_h) <= 0):
        cause = Message(
            "the time, {value:g} h, does not come after {before:g} h in the row before.",
            value=time_h[row + 1],
            before=time_h[row],
        )
        yield int(row) + 1, cause
    if not flow_m3s.any():
        yield 0, Message("every flow is zero, so there is no flood to route.")


def duration_h(peak_m3s: ArrayLike, volume_hm3: ArrayLike) -> Floats:
    """Volume over peak: how long the flood would last if it ran at its peak throughout."""
    return np.asarray(np.divide(volume_hm3, peak_m3s) / HM3_PER_M3S_HOUR)


def kirpich_concentration_time_h(channel_length_m: float, channel_drop_m: float) -> float:
    """Kirpich's time of concentration in hours, L^1.15 / (3085·H^0.385), of a main channel whose
    length L is `channel_length_m` and whose fall H is `channel_drop_m`. Both must be positive."""
    require_within(0, strict=True, channel_length_m=channel_length_m, channel_drop_m=channel_drop_m)
    return float(channel_length_m**1.15 / (3085 * channel_drop_m**0.385))


@dataclass(frozen=True)
class GammaShape:
    """Q(t) = peak·(t/tp)^k·exp[k·(1 − t/tp)], with k such that the area is the volume.

    A `rule` of `given` or `kirpich` holds `time_to_peak_h` for every flood. The others derive it
    from the flood: 0.75·V/Q (the default), or methods 1 and 2 of Ramírez Salazar (2019), chapter 5.
    A time that is not positive, or one given with a rule that derives it, raises `bad_hydrograph`.
    """

    time_to_peak_h: float | None = None
    rule: TimeToPeakRule = "given"

    def __post_init__(self) -> None:
        require_known("rule", self.rule, get_args(TimeToPeakRule))
        if self.time_to_peak_h is None and self.rule == "given":
            object.__setattr__(self, "rule", "volume_over_peak")
        is_fixed = self.rule in ("given", "kirpich")
        hours = self.time_to_peak_h
        if not ((hours is not None and 0 < hours < np.inf) if is_fixed else hours is None):
            raise AnalysisError(
                "bad_hydrograph",
                Message("Give either a positive time to peak or a rule that derives it."),
            )

    @classmethod
    def from_channel(cls, channel_length_m: float, channel_drop_m: float) -> "GammaShape":
        """tp = √tc + 0.6·tc, with Kirpich's tc for `channel_length_m` and `channel_drop_m`."""
        concentration_h = kirpich_concentration_time_h(channel_length_m, channel_drop_m)
        return cls(concentration_h**0.5 + 0.6 * concentration_h, "kirpich")

    @property
    def description(self) -> Message:
        if self.time_to_peak_h is None:
            return {
                "volume_over_peak": Message("gamma hydrograph, time to peak of 0.75·V/Q"),
                "method_1": Message("gamma hydrograph, time to peak by method 1 (lag regression)"),
                "method_2": Message("gamma hydrograph, time to peak by method 2"),
            }[self.rule]
        if self.rule == "kirpich":
            return Message(
                "gamma hydrograph, time to peak of {hours:.2f} h from Kirpich's formula",
                hours=self.time_to_peak_h,
            )
        return Message("gamma hydrograph, time to peak of {hours:.2f} h", hours=self.time_to_peak_h)

    def parameters(self, peak_m3s: ArrayLike, volume_hm3: ArrayLike) -> tuple[Floats, Floats]:
        """tp, in hours, and k of each flood with a positive `peak_m3s` and `volume_hm3`."""
        duration = duration_h(peak_m3s, volume_hm3)
        if self.time_to_peak_h is not None:
            exponent = _exponent(duration / self.time_to_peak_h)
        elif self.rule == "method_1":
            exponent = _exponent_by_lag(duration)
        elif self.rule == "method_2":
            exponent = _exponent_by_peak(np.broadcast_to(np.asarray(peak_m3s), duration.shape))
        else:
            exponent = np.full_like(duration, _exponent(np.array(1 / 0.75)))
        return duration * exponent / np.exp(_log_lags(exponent)[0]), exponent

    def flow_at(self, time_h: ArrayLike, peak_m3s: float, volume_hm3: float) -> Floats:
        """The flow in m³/s, `time_h` after the start of a flood of `peak_m3s` and `volume_hm3`."""
        time_to_peak_h, exponent = self.parameters(peak_m3s, volume_hm3)
        position = np.asarray(time_h, float) / time_to_peak_h
        return np.asarray(peak_m3s * np.exp(xlogy(exponent, position) + exponent * (1 - position)))

    def outlines(self, peak_m3s: Floats, volume_hm3: Floats, detail: int) -> Outlines:
        """Floods of `peak_m3s` and `volume_hm3` for routing; `detail` multiplies the nodes."""
        return Outlines(_gamma_nodes(detail), True, *self.parameters(peak_m3s, volume_hm3))


@cache
def _gamma_nodes(detail: int) -> Floats:
    """Time zero, then all but a millionth of the volume, closest about the peak."""
    even, step = np.linspace(-2.1, 2.4, _GAMMA_NODES * detail, retstep=True)
    nodes = np.column_stack([1.2 * np.sinh(even) - 0.4, 1.2 * np.cosh(even) * step])
    nodes[0, 1] = 0.0  # the flood starts here
    return np.vstack([[-np.inf, 0.0], nodes])


def _log_lags(exponent: Floats) -> tuple[Floats, Floats]:
    """ln of a gamma hydrograph's V/Q in lags (tp/k), and its derivative in ln k."""
    k = np.minimum(exponent, 1e4)  # above this the terms cancel, and Stirling's series is exact
    is_large = exponent > k
    stirling = 0.5 * np.log(2 * np.pi * exponent) + 1 / (12 * exponent)
    return (
        np.where(is_large, stirling, gammaln(k + 1) + k - k * np.log(k)),
        np.where(is_large, 0.5, k * (digamma(k + 1) - np.log(k))),
    )


def _newton_in_log(guess: Floats, miss: Callable[[Floats], tuple[Floats, Floats]]) -> Floats:
    """Three steps, which take every guess made here to ten digits or more."""
    for _ in range(3):
        value, slope = miss(guess)
        guess = guess * np.exp(-value / slope)
    return guess


def _exponent(ratio: Floats) -> Floats:
    """Of a flood whose V/Q is `ratio` times its time to peak."""

    def miss(exponent: Floats) -> tuple[Floats, Floats]:
        log_lags, slope = _log_lags(exponent)
        return log_lags - np.log(exponent * ratio), slope - 1

    return _newton_in_log((np.pi + np.hypot(np.pi, ratio)) / ratio**2, miss)


def _exponent_by_lag(duration: Floats) -> Floats:
    """Method 1. Its regression has no meaning near a second, so a minute's shape serves below."""
    duration = np.maximum(duration, 1 / 60)
    lags = duration / np.exp(-18.1129 + 8.336 * np.log(np.log(3600 * duration)))

    def miss(exponent: Floats) -> tuple[Floats, Floats]:
        log_lags, slope = _log_lags(exponent)
        return log_lags - np.log(lags), slope

    return _newton_in_log((lags**2 - 1) / (2 * np.pi), miss)


def _exponent_by_peak(peak_m3s: Floats) -> Floats:
    """Method 2: k^k·e^−k = peak. Under 1 m³/s it has two roots or none, so that shape serves."""
    log_peak = np.log(np.maximum(peak_m3s, 1.0))
    guess = np.e + log_peak / (1 + 0.37 * np.log1p(log_peak / np.e))
    return _newton_in_log(guess, lambda k: (k * (np.log(k) - 1) - log_peak, k * np.log(k)))


@dataclass(frozen=True)
class HermiteShape:
    """Base time 2V/Q with the peak at 3/8 of it; each limb a polynomial of `order` 1, 3 or 5.
    Another order raises `bad_hydrograph`."""

    order: int = 3

    def __post_init__(self) -> None:
        if self.order not in (1, 3, 5):
            raise AnalysisError(
                "bad_hydrograph", Message("A Hermitian hydrograph has order 1, 3 or 5.")
            )

    @property
    def description(self) -> Message:
        return Message("Hermitian hydrograph of order {order}", order=self.order)

    def outlines(self, peak_m3s: Floats, volume_hm3: Floats, detail: int) -> Outlines:
        """Floods of `peak_m3s` and `volume_hm3` for routing; `detail` multiplies the nodes."""
        base_time_h = 2 * duration_h(peak_m3s, volume_hm3)
        nodes = _hermite_nodes(self.order, detail)
        return Outlines(nodes, False, base_time_h, np.ones_like(base_time_h))


@cache
def _hermite_nodes(order: int, detail: int) -> Floats:
    """Inner ordinates move by a twelfth of the second difference, so chords keep the volume."""
    limb = Polynomial(_HERMITE_LIMBS[order])
    share, step = np.linspace(0, 1, _HERMITE_CHORDS * detail + 1, retstep=True)
    flow = np.clip(limb(share) - step**2 / 12 * limb.deriv(2)(share), 0, 1)
    time = np.append(3 / 8 * share, 3 / 8 + 5 / 8 * share[1:])
    return np.column_stack([time, np.append(flow, flow[-2::-1])])


@dataclass(frozen=True)
class ScaledShape:
    """The `observed` flood, with its flows scaled to the peak and its times to the volume."""

    observed: Hydrograph

    @property
    def description(self) -> Message:
        return Message(
            "scaled historical hydrograph of {peak:,.0f} m³/s and {volume:,.1f} hm³",
            peak=self.observed.peak_m3s,
            volume=self.observed.volume_hm3,
        )

    def outlines(self, peak_m3s: Floats, volume_hm3: Floats, detail: int) -> Outlines:
        """Floods of `peak_m3s` and `volume_hm3` for routing; `detail` multiplies the nodes."""
        flood = self.observed
        rows = np.arange(flood.time_h.size)
        cuts = -(-_GAMMA_NODES * (detail - 1) // rows.size) or 1  # exact as it is; cut for drawing
        time_h = np.interp(np.arange(cuts * rows[-1] + 1) / cuts, rows, flood.time_h)
        flow = np.interp(time_h, flood.time_h, flood.flow_m3s) / flood.peak_m3s
        nodes = np.column_stack([time_h - time_h[0], flow])
        stretch = duration_h(peak_m3s, volume_hm3) / flood.duration_h
        return Outlines(nodes, False, stretch, np.ones_like(stretch))


HydrographShape: TypeAlias = GammaShape | HermiteShape | ScaledShape
