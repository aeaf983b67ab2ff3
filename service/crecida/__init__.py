"""Crecida keeps design floods, IDF curves and dam-safety verdicts current."""

from crecida_analysis.former_paths import FormerPaths

__version__ = "1.1.0"

FormerPaths({"crecida.readers.records": "crecida.records"}).install()
