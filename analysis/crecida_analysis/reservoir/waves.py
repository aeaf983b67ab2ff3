"""How high the wind lifts the water against a dam: its set-up, and the run-up of its waves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from crecida_analysis.arguments import require_known, require_within
from crecida_analysis.has_tables import HasTables
from crecida_analysis.messages import AnalysisError, Message

Surface: TypeAlias = Literal["smooth", "riprap"]

_GRAVITY_MS2 = 9.81
_ROUGHNESS: dict[Surface, float] = {"smooth": 1.0, "riprap": 0.55}
_STEEPEST_RIPRAP = 1.0
_TESTED_SURF_SIMILARITY = (0.5, 9.0)
_ON_A_WALL = 1.9  # times the significant height: a standing wave, and its 2% crest
_FULLY_GROWN = 211.5  # g·Hs/u*², beyond which more fetch adds no height


@dataclass(frozen=True)
class Waves(HasTables):
    """The significant `height_m` and the peak `period_s` of the waves, and what they need above
    still water: `allowance_m` is `set_up_m` plus `run_up_m`, which 2% of the waves pass. Each of
    `doubts` names a limit of the formulas that these waves are beyond."""

    height_m: float
    period_s: float
    surf_similarity: float | None  # ξ; None on a vertical face
    run_up_m: float
    set_up_m: float
    allowance_m: float
    doubts: tuple[Message, ...]


@dataclass(frozen=True)
class Wind:
    """A wind of `speed_kmh`, 10 m above the water, that blows towards the dam over `fetch_km` of
    water with a `mean_depth_m`. The dam's face has an `upstream_slope`, horizontal to 1 vertical
    (0 for a wall), and a `surface` that is `smooth` or of `riprap`.

    Raises `invalid_option` for a value that no reservoir has, `unknown_surface`, and `bad_wind`
    for riprap on a face too steep to hold it.
    """

    speed_kmh: float
    fetch_km: float
    mean_depth_m: float
    upstream_slope: float
    surface: Surface = "smooth"

    def __post_init__(self) -> None:
        require_within(0, 400, strict=True, speed_kmh=self.speed_kmh)
        require_within(0, 300, strict=True, fetch_km=self.fetch_km)
        require_within(0, 500, strict=True, mean_depth_m=self.mean_depth_m)
        require_within(0, 30, upstream_slope=self.upstream_slope)
        require_known("surface", self.surface, get_args(Surface))
        if self.surface == "riprap" and self.upstream_slope < _STEEPEST_RIPRAP:
            message = Message(
                "Riprap cannot stand on a slope of {slope:g} horizontal to 1 vertical. Correct"
                ' upstream_slope, or write surface = "smooth".',
                slope=self.upstream_slope,
            )
            raise AnalysisError("bad_wind", message)

    def waves(self) -> Waves:
        """Waves limited by the fetch, in deep water (Coastal Engineering Manual, II-2), and the
        Zuider Zee formula's set-up."""
        speed_ms, fetch_m = self.speed_kmh / 3.6, 1000 * self.fetch_km
        friction_ms = speed_ms * math.sqrt(0.001 * (1.1 + 0.035 * speed_ms))
        scale_m = friction_ms**2 / _GRAVITY_MS2
        height_m = 0.0413 * math.sqrt(fetch_m / scale_m) * scale_m
        period_s = 0.651 * math.cbrt(fetch_m / scale_m) * friction_ms / _GRAVITY_MS2
        length_m = _GRAVITY_MS2 * period_s**2 / (2 * math.pi)
        slope = self.upstream_slope
        surf = math.sqrt(length_m / height_m) / slope if slope else None
        run_up_m = _ROUGHNESS[self.surface] * height_m * _run_up_in_heights(surf)
        set_up_m = self.speed_kmh**2 * self.fetch_km / (62_000 * self.mean_depth_m)
        doubts = tuple(self._doubts(height_m / scale_m, length_m, surf))
        return Waves(height_m, period_s, surf, run_up_m, set_up_m, run_up_m + set_up_m, doubts)

    def _doubts(self, growth: float, length_m: float, surf: float | None) -> Iterator[Message]:
        if self.mean_depth_m < length_m / 2:
            yield Message(
                "The mean depth, {depth:,.1f} m, is under half the waves' length of {length:,.1f}"
                " m. The formulas are for deep water, and tend to overstate the waves here.",
                depth=self.mean_depth_m,
                length=length_m,
            )
        if growth > _FULLY_GROWN:
            yield Message(
                "So light a wind stops raising waves before the end of this fetch, so their height"
                " is overstated. Check that speed_kmh is that of a storm."
            )
        least, most = _TESTED_SURF_SIMILARITY
        if surf is None:
            yield Message(
                "On a vertical face the run-up is taken as {times:.1f} times the waves' height."
                " That is rough, and leaves out spray.",
                times=_ON_A_WALL,
            )
        elif surf > most:
            yield Message(
                "The face is steeper than the run-up formula covers (ξ = {surf:,.1f}, above"
                " {most:g}). The run-up at that limit is used, which is more than on a wall.",
                surf=surf,
                most=most,
            )
        elif surf < least:
            yield Message(
                "The face is flatter than the run-up formula covers (ξ = {surf:.2f}, below"
                " {least:g}), so the run-up may be understated. Check upstream_slope.",
                surf=surf,
                least=least,
            )


def _run_up_in_heights(surf: float | None) -> float:
    """On a smooth face, from Ahrens's tests (Coastal Engineering Manual, VI-5)."""
    if surf is None:
        return _ON_A_WALL
    return min(1.6 * surf, 4.5 - 0.2 * min(surf, _TESTED_SURF_SIMILARITY[1]))
