"""Design floods on the isolines of joint return period, each routed through the reservoir."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crecida_analysis.arrays import Floats, Ints
from crecida_analysis.copulas import Copula, Isoline, JointModel, Kind
from crecida_analysis.reservoir.dam import Dam, Pick
from crecida_analysis.reservoir.floods.joint_replicates import JointBootstrap
from crecida_analysis.reservoir.hydrographs import Hydrograph
from crecida_analysis.reservoir.results import DesignFlood, FloodKind, LevelSurface
from crecida_analysis.reservoir.routing.pool import FINE, Pool

ISOLINE_POINTS = 121

_REPLICATE_POINTS = 21
_COPULA_CLASSES = 12
_SURFACE_POINTS = 36


def picked_flood(pool: Pool, isoline: Isoline, pick: Pick) -> tuple[float, float]:
    """Peak and volume. The worst and the mildest are those of the isoline's central 95%: along the
    whole of an OR or a Kendall isoline the level rises without limit."""
    if pick == "most_likely":
        return isoline.most_likely_x, isoline.most_likely_y
    return picked_floods(pool, isoline)[pick]


def picked_floods(pool: Pool, isoline: Isoline) -> dict[Pick, tuple[float, float]]:
    """Every `picked_flood`, from one routing."""
    peak_m3s, volume_hm3 = isoline.x[isoline.central], isoline.y[isoline.central]
    level_m = pool.max_level_m(peak_m3s, volume_hm3)
    worst, mildest = np.argmax(level_m), np.argmin(level_m)
    return {
        "most_likely": (isoline.most_likely_x, isoline.most_likely_y),
        "worst": (float(peak_m3s[worst]), float(volume_hm3[worst])),
        "mildest": (float(peak_m3s[mildest]), float(volume_hm3[mildest])),
    }


def design_flood(
    dam: Dam,
    pool: Pool,
    kind: FloodKind,
    pick: Pick | None,
    period_yr: float,
    flood: tuple[float, float] | Hydrograph,
) -> DesignFlood:
    """The flood is a peak and a volume, or a whole hydrograph."""
    if isinstance(flood, Hydrograph):
        peak_m3s, volume_hm3, level_m = flood.peak_m3s, flood.volume_hm3, pool.level_under_m(flood)
        outflow_m3s = pool.max_outflow_m3s(level_m, peak_m3s - pool.base_flow_m3s)
    else:
        peak_m3s, volume_hm3 = flood
        level_m = float(pool.max_level_m(peak_m3s, volume_hm3, FINE))
        outflow_m3s = pool.max_outflow_m3s(level_m, peak_m3s)
    return DesignFlood(
        kind=kind,
        pick=pick,
        return_period_yr=float(period_yr),
        peak_m3s=float(peak_m3s),
        volume_hm3=float(volume_hm3),
        max_level_m=level_m,
        max_outflow_m3s=float(outflow_m3s),
        extrapolated=pool.extrapolates(level_m),
        verdict=dam.verdict(level_m),
    )


@dataclass(frozen=True, eq=False)
class IsolineReplicates:
    """The flood picked on each replicate's own isoline.

    An isoline's probabilities change slowly with the copula, so the replicates are sorted by its
    parameter into a dozen classes a family, or fewer if it has few replicates; each class shares
    the isoline of its middle member.
    """

    bootstrap: JointBootstrap
    kind: Kind
    pick: Pick
    period_yr: float

    def levels_m(self, pool: Pool) -> Floats:
        level_m = pool.max_level_m(*self._floods)
        return np.asarray(level_m.min(axis=1) if self.pick == "mildest" else level_m.max(axis=1))

    @cached_property
    def _floods(self) -> Floats:
        bootstrap, model = self.bootstrap, self.bootstrap.joint.model
        points = 1 if self.pick == "most_likely" else _REPLICATE_POINTS
        exceedance = np.full((2, bootstrap.ok.size, points), 0.5)
        for copula, members in self._classes():
            line = replace(model, copula=copula).isoline(
                self.kind, self.period_yr, _REPLICATE_POINTS
            )
            x, y = line.x[line.central], line.y[line.central]
            if self.pick == "most_likely":
                x, y = np.array([line.most_likely_x]), np.array([line.most_likely_y])
            yearly = np.array([model.x.sf(x), model.y.sf(y)])[:, None]
            exceedance[:, members] = yearly / bootstrap.wet_share[members, None]
        return bootstrap.wet_floods(*np.minimum(exceedance, 1.0))[:, bootstrap.ok]

    def _classes(self) -> Iterator[tuple[Copula, Ints]]:
        bootstrap = self.bootstrap
        for batch, rows in zip(bootstrap.copulas, bootstrap.rows_by_copula, strict=True):
            kept = np.flatnonzero(bootstrap.ok[rows])
            kept = kept[np.argsort(batch.theta[kept], kind="stable")]
            classes = math.ceil(_COPULA_CLASSES * min(4 * rows.size / bootstrap.ok.size, 1))
            for members in np.array_split(kept, classes):
                if members.size:
                    yield batch.member(members[members.size // 2]), rows[members]


def level_surface(pool: Pool, model: JointModel, floods: tuple[DesignFlood, ...]) -> LevelSurface:
    """The highest level over a grid that holds every design flood."""
    largest_m3s = max([float(model.x.isf(0.01)), *(flood.peak_m3s for flood in floods)])
    largest_hm3 = max([float(model.y.isf(0.01)), *(flood.volume_hm3 for flood in floods)])
    shares = np.linspace(0, 1.15, _SURFACE_POINTS)
    peak_m3s, volume_hm3 = largest_m3s * shares, largest_hm3 * shares
    return LevelSurface(peak_m3s, volume_hm3, pool.max_level_m(peak_m3s, volume_hm3[:, None]))
