"""Probabilities carried with their complements, so that neither tail is lost to rounding."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from crecida_analysis.arrays import Floats
from crecida_analysis.messages import AnalysisError, Message

# Formulas never see an exact 0 or 1; their callers restore the exact edges.
SMALLEST = 1e-100
LARGEST_LOGIT = 230.0

# The formulas take limits through infinities, and np.where evaluates the branch it discards.
quietly = np.errstate(all="ignore")


class Probability:
    """`below` is P(X <= x) and `above` is P(X > x), each accurate relative to its own size."""

    def __init__(self, below: ArrayLike, above: ArrayLike) -> None:
        self.below: Floats = np.maximum(below, SMALLEST)
        self.above: Floats = np.maximum(above, SMALLEST)
        # Not cached_property: before Python 3.12 all threads would queue for its one lock.
        self._flipped: Probability | None = None
        self._log: Floats | None = None
        self._remembered: dict[Hashable, Floats] = {}

    @classmethod
    def of(cls, below: Floats) -> "Probability":
        return cls(below, 1 - below)

    @classmethod
    def exceeding(cls, above: Floats) -> "Probability":
        return cls(1 - above, above)

    @classmethod
    def from_log(cls, log_below: Floats) -> "Probability":
        log_below = np.minimum(log_below, 0)
        return cls(np.exp(log_below), -np.expm1(log_below))

    @classmethod
    def from_logit(cls, logit_below: Floats) -> "Probability":
        return cls(expit(logit_below), expit(-logit_below))

    @property
    def flipped(self) -> "Probability":
        if self._flipped is None:
            self._flipped = Probability(self.above, self.below)
        return self._flipped

    @property
    def log(self) -> Floats:
        if self._log is None:
            near_one = np.log1p(-np.minimum(self.above, 0.5))
            self._log = np.where(self.below < 0.5, np.log(self.below), near_one)
        return self._log

    @property
    def logit(self) -> Floats:
        return np.log(self.below / self.above)

    def minus(self, other: "Probability") -> Floats:
        return np.where(self.below < 0.5, self.below - other.below, other.above - self.above)

    def flipped_where(self, condition: ArrayLike) -> "Probability":
        return Probability(
            np.where(condition, self.above, self.below), np.where(condition, self.below, self.above)
        )

    def remember(self, key: Hashable, transform: Callable[["Probability"], Floats]) -> Floats:
        """A costly transform, done once however many parameters are then tried on it."""
        if key not in self._remembered:
            self._remembered[key] = transform(self)
        return self._remembered[key]

    def __getitem__(self, index: Any) -> "Probability":
        return Probability(self.below[index], self.above[index])


def checked_probabilities(*arrays: ArrayLike) -> tuple[Floats, ...]:
    """The arguments as floats of one shape, all between 0 and 1."""
    broadcast = np.broadcast_arrays(*(np.asarray(array, dtype=float) for array in arrays))
    for values in broadcast:
        outside = ~((values >= 0) & (values <= 1))
        if outside.any():
            raise AnalysisError(
                "invalid_probability",
                Message(
                    "A probability must lie between 0 and 1, but {value} was given.",
                    value=str(values[outside][0]),
                ),
            )
    return tuple(broadcast)


def softplus(x: Floats) -> Floats:
    """ln(1 + e^x)."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def log_one_minus_exp(x: Floats) -> Floats:
    """ln(1 − e^x) for x <= 0, accurate at both ends."""
    return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def log_expm1(x: Floats) -> Floats:
    """ln(e^x − 1) for x >= 0, without overflow."""
    return x + np.log(-np.expm1(-x))


def away_from_zero(theta: Floats) -> Floats:
    """Several families reach independence only as θ → 0; this is that limit to every digit."""
    return np.where(theta == 0, 1e-20, theta)
