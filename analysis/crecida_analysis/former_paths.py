"""Where released modules have moved to. Old imports keep working, and stored results keep the
first path of their classes, so that a move changes no digest."""

import importlib
import sys
from collections.abc import Mapping, Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# By package, each former path and today's. A module that moves twice lists its first path first.
_MOVES: dict[str, dict[str, str]] = {
    "marginals": {
        "dry_years": "families.dry_years", "batch": "families.batch", "names": "families.lookup",
        "record": "records.record", "samples": "records.samples", "information": "records.censored",
        "awkward": "records.checks", "positions": "records.plotting_positions",
        "estimators": "estimation.estimators", "sample_moments": "estimation.sample_moments",
        "bulletin17c": "estimation.bulletin17c", "expected_moments": "estimation.expected_moments",
        "low_outliers": "estimation.low_outliers", "choice": "selection.choice",
        "plausible": "bands.replicates", "resampling": "bands.resampling",
    },
    "copulas": {
        "record": "aligned_record", "base": "families.base", "registry": "families.registry",
        "level_curves": "families.level_curves", "estimation": "estimation.estimators",
        "ranks": "estimation.ranks", "inversion": "estimation.invert_tau",
        "batch": "estimation.batch", "selection": "selection.choice",
        "candidates": "selection.pair_candidates", "distances": "selection.criteria",
        "diagnostics": "selection.diagnostics", "joint": "pairs.analysis",
        "joint_model": "pairs.model", "isolines": "pairs.isolines",
        "wet_quadrant": "pairs.dry_years", "group": "groups.analysis",
        "group_model": "groups.model",
    },
    "reservoir": {
        "routing": "routing.pool", "contours": "routing.contours", "joint_floods": "floods.joint",
        "joint_replicates": "floods.joint_replicates", "peak_floods": "floods.peak_only",
        "flow_duration": "floods.flow_duration", "assessment": "assessment.assess",
        "evidence": "assessment.design_levels", "level_frequency": "assessment.level_frequency",
        "design_floods": "assessment.design_floods",
    },
    "idf": {
        "methods": "methods.gauge", "by_duration": "methods.gumbel", "formulas": "methods.formulas",
        "scaling": "methods.scaling", "copula": "methods.copula",
        "ungauged": "ungauged.inverse_distance", "trivariate": "ungauged.trivariate",
    },
}  # fmt: skip
MOVED = {
    f"crecida_analysis.{package}.{old}": f"crecida_analysis.{package}.{new}"
    for package, moves in _MOVES.items()
    for old, new in moves.items()
}
FIRST_PATHS = {new: old for old, new in reversed(MOVED.items())}


class FormerPaths(MetaPathFinder):
    """A former path has the names of today's module, even where it has become a package."""

    def __init__(self, moved: Mapping[str, str]) -> None:
        self._moved = moved

    def install(self) -> None:
        sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._moved:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Forwarding(name, spec.origin or "", self._moved[name])
        return spec


class _Forwarding(SourceFileLoader):
    def __init__(self, name: str, path: str, today: str) -> None:
        super().__init__(name, path)
        self._today = today

    def exec_module(self, module: ModuleType) -> None:
        def forward(name: str) -> Any:
            # `from package import submodule` asks here first, perhaps while today's module loads.
            if name.startswith("__") and name != "__all__":
                raise AttributeError(name)
            if PathFinder.find_spec(name, vars(module).get("__path__", [])):
                raise AttributeError(name)
            today = importlib.import_module(self._today)
            public = [each for each in vars(today) if not each.startswith("_")]
            return public if name == "__all__" else getattr(today, name)

        vars(module)["__getattr__"] = forward
        if self.path:
            super().exec_module(module)
