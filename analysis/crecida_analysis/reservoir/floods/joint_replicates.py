"""The uncertainty of a joint model of peak and volume: margins and copula refitted together."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from crecida_analysis.arguments import require_within
from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.copulas import Copula, CopulaBatch, JointAnalysis, refit_copulas
from crecida_analysis.marginals import FrequencyAnalysis, plausible_fits
from crecida_analysis.reservoir.floods.base import LARGEST_FLOW
from crecida_analysis.reservoir.floods.exceedance import (
    exceedance_beyond,
    log_quantiles,
    wet_exceedances,
)
from crecida_analysis.reservoir.floods.scale_doubt import Fits, with_doubt

_LOGITS = np.concatenate(
    [[-14, -10, -7, -5], np.arange(-4, 5, 0.25), np.arange(5, 15, 0.5), np.arange(15, 31, 1.5)]
)
_NODES = 41
_NODES_AT_ONCE = 90_000
_AIC_MARGIN = 4.0


@dataclass(frozen=True, eq=False)
class JointBootstrap:
    """Replicates, each with its own curve of peaks, curve of volumes and copula."""

    joint: JointAnalysis
    peaks: Fits
    volumes: Fits
    copulas: tuple[CopulaBatch, ...]  # a family each, in the order of the replicates

    @classmethod
    def draw(
        cls,
        peak: FrequencyAnalysis,
        volume: FrequencyAnalysis,
        joint: JointAnalysis,
        replicates: int,
        seed: int,
    ) -> "JointBootstrap":
        """Of single fits. Each replicate is one record of pairs from one of the credible copulas.

        Both margins and the copula take their errors from that same record, so the errors are as
        dependent as the floods. It serves pinned parameters too, which were fitted to no sample.
        """
        require_within(0, seed=seed)
        pair_seed, peak_seed, volume_seed = np.random.SeedSequence(seed).generate_state(3).tolist()
        credible = _credible_copulas(joint)[:replicates]
        counts = map(len, np.array_split(range(replicates), len(credible)))
        method = joint.chosen.method or "pseudo_likelihood"
        records, copulas = [], []
        for offset, (copula, count) in enumerate(zip(credible, counts, strict=True)):
            drawn = copula.sample(count * joint.n, pair_seed + offset)
            records.append(pairs := np.reshape(drawn, (2, count, joint.n)))
            degrees = copula.parameters.get("degrees_of_freedom")
            copulas.append(
                refit_copulas(pairs[0], pairs[1], copula.family, method, degrees_of_freedom=degrees)
            )
        u, v = np.concatenate(records, axis=1)
        peaks = plausible_fits(peak, replicates, peak_seed, 1 - u)
        volumes = plausible_fits(volume, replicates, volume_seed, 1 - v)
        return cls(joint, peaks, volumes, tuple(copulas))

    def with_doubt(self, deviation: float) -> "JointBootstrap":
        """With a factor on each replicate's floods, whose logarithm has this `deviation`."""
        peaks, volumes = (with_doubt(fits, deviation) for fits in (self.peaks, self.volumes))
        return replace(self, peaks=peaks, volumes=volumes)

    @cached_property
    def ok(self) -> Bools:
        refitted = np.concatenate([batch.ok for batch in self.copulas])
        return np.asarray(self.peaks.ok & self.volumes.ok & refitted & (self.wet_share > 0))

    @cached_property
    def rows_by_copula(self) -> list[Ints]:
        ends = np.cumsum([batch.ok.size for batch in self.copulas])
        return np.split(np.arange(ends[-1]), ends[:-1])

    @property
    def wet_share(self) -> Floats:
        return 1 - self.peaks.dry_probability

    def wet_floods(self, peak_exceedance: Floats, volume_exceedance: Floats) -> Floats:
        """Peaks and volumes, stacked, at these probabilities among each replicate's wet years."""
        floods = [self.peaks.wet.isf(peak_exceedance), self.volumes.wet.isf(volume_exceedance)]
        return np.clip(np.where(self.ok[:, None], floods, 0.0), 0.0, LARGEST_FLOW)

    def wet_exceedance(self, side: int, log_floods: Floats) -> Floats:
        """Of peaks (0) or volumes (1), as `exceedance` reads the replicates that are ok."""
        return wet_exceedances(log_floods, _LOGITS, self._margins[side, self.ok])

    def exceedance(self, contours: Floats, nodes: int = _NODES) -> Floats:
        """The yearly probability of a flood beyond each contour, for the replicates that are ok."""
        parts, levels = [], max(_NODES_AT_ONCE // (self.ok.size * nodes), 1)
        for first in range(0, contours.shape[1], levels):
            some = contours[:, first : first + levels, ::2]  # ample for so few nodes
            conditional, tau = self._conditional_exceedance, self.joint.chosen.kendall_tau
            parts.append(exceedance_beyond(some, _LOGITS, self._margins, conditional, tau, nodes))
        return np.asarray((self.wet_share[:, None] * np.hstack(parts))[self.ok])

    def _conditional_exceedance(self, p: Floats, q: Floats) -> Floats:
        found = np.empty(p.shape)
        for batch, rows in zip(self.copulas, self.rows_by_copula, strict=True):
            own = slice(rows[0], rows[-1] + 1)
            found[own] = batch.conditional_exceedance(p[own], q[own])
        return found

    @cached_property
    def _margins(self) -> Floats:
        return log_quantiles(self.wet_floods(expit(-_LOGITS), expit(-_LOGITS)))


def _credible_copulas(joint: JointAnalysis) -> list[Copula]:
    """Families that fit the body of a record alike can differ widely in their upper tail."""
    limit = joint.chosen.aic + _AIC_MARGIN
    runners_up = () if joint.pinned else joint.runners_up
    return [joint.model.copula, *(other.copula for other in runners_up if other.aic <= limit)]
