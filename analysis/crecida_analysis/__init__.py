"""Flood and rainfall statistics and reservoir routing: arrays in, frozen dataclasses out."""

from crecida_analysis.former_paths import MOVED, FormerPaths

FormerPaths(MOVED).install()
