"""The limits of a band, from replicates along the first axis."""

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats


def band_limits(replicates: Floats, confidence: float) -> Floats:
    """By Weibull's rule, the i-th smallest of B replicates stands at i/(B + 1)."""
    tail = (1 - confidence) / 2
    return np.asarray(np.quantile(replicates, [tail, 1 - tail], axis=0, method="weibull"))


def dam_limits(replicates: Floats, confidence: float, nearest: bool = False) -> Floats:
    """A dam's bands put the i-th at (i − 1)/(B − 1), or take the `nearest` replicate."""
    tails = np.array([1 - confidence, 1 + confidence]) / 2
    return np.asarray(np.quantile(replicates, tails, 0, method="nearest" if nearest else "linear"))


def table_limits(replicates: Floats, confidence: float) -> Floats:
    """Weibull's rule by one sort, for IDF tables. Its last bits differ, and they are in digests."""
    ordered, tail = np.sort(replicates, axis=0), (1 - confidence) / 2
    places = (np.array([tail, 1 - tail]) * (len(ordered) + 1) - 1).clip(0, len(ordered) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    return np.asarray(below + ((places % 1) * (above - below).T).T)


def around(estimate: ArrayLike, limits: ArrayLike) -> Floats:
    """A band widened, where an estimator's bias puts it to one side, to hold its own estimate."""
    low, high = np.asarray(limits, float)
    return np.array([np.minimum(low, estimate), np.maximum(high, estimate)])
