"""The limits of a band, from replicates along the first axis."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from crecida_analysis.arrays import Floats


def band_limits(
    replicates: Floats, confidence: float, rule: Literal["weibull", "linear", "nearest"] = "weibull"
) -> Floats:
    """By Weibull's rule the i-th smallest of B stands at i/(B + 1). A dam's bands are linear."""
    tail = (1 - confidence) / 2
    return np.asarray(np.quantile(replicates, [tail, 1 - tail], axis=0, method=rule))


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
