"""Gives a result its `tables`, without importing pandas until they are asked for."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any


class HasTables:
    @property
    def tables(self) -> Mapping[str, Any]:
        """This result as pandas DataFrames, by name. Print it to see the names."""
        # By name, or the kernel cache would count the whole library among this module's imports.
        tables: Mapping[str, Any] = import_module("crecida_analysis.frames.tables").Tables(self)
        return tables
