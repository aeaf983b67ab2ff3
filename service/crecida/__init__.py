"""Crecida keeps design floods, IDF curves and dam-safety verdicts current."""

__version__ = "1.1.0"
