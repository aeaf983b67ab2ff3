"""A prior learned from the records of a network or a region (empirical Bayes)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from crecida_analysis.arrays import Floats
from crecida_analysis.kernels import kernel
from crecida_analysis.marginals.pooled.observations import observations_of
from crecida_analysis.marginals.pooled.posterior import posterior_of
from crecida_analysis.marginals.pooled.prior import Prior, by_shape
from crecida_analysis.marginals.pooled.shapes import POOLED_FAMILIES, shapes
from crecida_analysis.marginals.records.checks import check_record, check_signs
from crecida_analysis.marginals.records.record import Record
from crecida_analysis.marginals.records.thresholds import gather_information
from crecida_analysis.messages import AnalysisError, Message

LEAST_STATIONS = 5
# The stations that the parent is worth. Neighbours share their storms, so a region's records say
# less than their number suggests.
_NETWORK_PARENT, _REGION_PARENT = 3.0, 20.0
_FAMILY_PARENT = 3.0  # times that, for the weights of the families
_SHARED_STORMS_VARIANCE = 0.08**2
# The share of the families' weights that stays the parent's. Records tell the families apart by
# their common floods, while the weights act on rare ones.
_UNSEEN_TAILS = 0.3
_ROUNDS = 50
_BLOCK = 256
_NO_WEIGHT = -45.0  # a shape this far below a station's best is lost in rounding
_VAGUE_PRECISION = 0.25  # of a prior on the spread that keeps a record's integral finite

_Block: TypeAlias = NDArray[np.float32]  # by station, term of `Evidence` and shape


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one record says of each shape. With a as the spread, the logarithm of its likelihood is
    `constant` + `linear`·a − `precision`·a²/2."""

    constant: Floats
    linear: Floats
    precision: Floats


class StackedEvidence:
    """That of many stations, in blocks so that no second copy of it is ever held. Single precision
    halves it to 2.7 kB a station, and is far finer than a prior's rounding."""

    def __init__(self, evidence: Iterable[Evidence]) -> None:
        rows = ((each.constant, each.linear, each.precision) for each in evidence)
        self.blocks: list[_Block] = []
        while block := list(islice(rows, _BLOCK)):
            self.blocks.append(np.array(block, dtype=np.float32))

    def __len__(self) -> int:
        return sum(map(len, self.blocks))


def evidence_of(record: Record, min_years: int = 10) -> Evidence:
    """What `record`, of flows, volumes or rain in any unit, can teach a prior.

    Raises `AnalysisError` with the codes of `check_values` if it has under `min_years` years, or is
    constant or suspect. What is only a warning there is a refusal here.
    """
    information, _ = gather_information(record, models_dry_years=True)
    check_signs(information)
    for notice in check_record(information, min_years):
        raise AnalysisError(notice.code, notice.message)
    vague = np.tile([0.0, 0.0, _VAGUE_PRECISION], (len(shapes().tail), 2))
    posterior = posterior_of(observations_of(information), vague)
    weight = posterior.weight + 1e-300
    weight /= weight.sum(axis=1, keepdims=True)
    mean = np.sum(weight * posterior.spread, axis=1)
    variance = np.sum(weight * (posterior.spread - mean[:, None]) ** 2, axis=1)
    precision = 1 / np.clip(variance, 1e-4, 1 / _VAGUE_PRECISION)
    log_mass = np.maximum(posterior.log_evidence - posterior.log_evidence.max(), -1e4)
    constant = log_mass + 0.5 * (np.log(precision) - precision * mean**2)
    return Evidence(constant, precision * mean, precision - _VAGUE_PRECISION)


def learn_prior(
    evidence: Sequence[Evidence] | StackedEvidence, parent: Prior, *, regional: bool = False
) -> Prior:
    """The prior that best explains the stations' `evidence`, by expectation–maximisation.

    A network's `parent` is the default prior, and counts as 3 stations. A `regional` prior's is
    the network's, and counts as 20. Raises `AnalysisError` (`too_few_stations`) for fewer than
    `LEAST_STATIONS`.
    """
    if len(evidence) < LEAST_STATIONS:
        message = Message(
            "A prior needs {needed} stations with sound records, and there are {count}.",
            needed=LEAST_STATIONS,
            count=len(evidence),
        )
        raise AnalysisError("too_few_stations", message)
    stacked = evidence if isinstance(evidence, StackedEvidence) else StackedEvidence(evidence)
    if any(block.shape[2] != len(shapes().tail) for block in stacked.blocks):
        raise ValueError("Evidence must be as `evidence_of` gives it")
    strength = _REGION_PARENT if regional else _NETWORK_PARENT
    prior = parent
    for _ in range(_ROUNDS):
        prior = _improved(prior, stacked, parent, strength)
    # A network's prior has this allowance already, and passes its share of it to a region.
    share = len(evidence) / (len(evidence) + strength) if regional else 1.0
    mean, covariance = _moments(prior)
    widened = covariance + share * _SHARED_STORMS_VARIANCE * np.eye(2)
    families = (1 - _UNSEEN_TAILS) * _families(prior) + _UNSEEN_TAILS * _families(parent)
    return _prior(mean, widened, families)


def _improved(prior: Prior, evidence: StackedEvidence, parent: Prior, strength: float) -> Prior:
    """One round."""
    table = shapes()
    log_peak, centre, own_precision = by_shape(prior).T
    own = np.array(
        [log_peak - 0.5 * own_precision * centre**2, own_precision * centre, own_precision]
    )
    totals, scratch = np.zeros(own.shape), np.empty(own.shape)
    for block in evidence.blocks:
        _add_moments(block, own, scratch, totals)

    count, first, squared = totals
    cross = first @ table.tail
    sums = np.array([first.sum(), count @ table.tail])
    squares = [[squared.sum(), cross], [cross, count @ table.tail**2]]
    parent_mean, parent_covariance = _moments(parent)
    total = len(evidence) + strength
    mean = (sums + strength * parent_mean) / total
    second = (squares + strength * (parent_covariance + np.outer(parent_mean, parent_mean))) / total
    families = np.bincount(table.family, count, len(POOLED_FAMILIES))
    return _prior(
        mean,
        second - np.outer(mean, mean),
        families + _FAMILY_PARENT * strength * _families(parent),
    )


@kernel
def _add_moments(block: _Block, own: Floats, scratch: Floats, totals: Floats) -> None:
    """Adds each station's weight of each shape to `totals`, and that times the spread's mean and
    mean square. `own` is the prior, in the three terms of `Evidence`."""
    count = own.shape[1]
    for station in range(len(block)):
        for shape in range(count):
            variance = 1.0 / (block[station, 2, shape] + own[2, shape])
            linear = block[station, 1, shape] + own[1, shape]
            constant = block[station, 0, shape] + own[0, shape]
            scratch[0, shape] = constant + 0.5 * linear * linear * variance
            scratch[1, shape], scratch[2, shape] = linear * variance, variance
        highest, total = -math.inf, 0.0
        for shape in range(count):
            highest = max(highest, scratch[0, shape])
        for shape in range(count):
            below = scratch[0, shape] - highest
            weight = math.exp(below) * math.sqrt(scratch[2, shape]) if below > _NO_WEIGHT else 0.0
            scratch[0, shape] = weight
            total += weight
        for shape in range(count):
            weight, spread = scratch[0, shape] / total, scratch[1, shape]
            totals[0, shape] += weight
            totals[1, shape] += weight * spread
            totals[2, shape] += weight * (spread * spread + scratch[2, shape])


def _families(prior: Prior) -> Floats:
    return np.asarray(np.divide(prior.family_weights, sum(prior.family_weights)))


def _moments(prior: Prior) -> tuple[Floats, Floats]:
    deviations = np.array([prior.spread_deviation, prior.tail_deviation])
    correlations = np.array([[1, prior.correlation], [prior.correlation, 1]])
    mean = np.array([prior.spread_mean, prior.tail_mean])
    return mean, correlations * np.outer(deviations, deviations)


def _prior(mean: Floats, covariance: Floats, families: Floats) -> Prior:
    deviations = np.sqrt(np.diag(covariance))
    correlation = float(covariance[0, 1] / deviations.prod())
    spread, tail = np.maximum(deviations, 0.02).tolist()  # the least that a `Prior` may have
    weights = tuple(families / families.sum())
    return Prior(float(mean[0]), float(mean[1]), spread, tail, correlation, weights)
