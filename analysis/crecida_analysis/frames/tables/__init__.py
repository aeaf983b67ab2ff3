"""Each result's tables. They take their names and columns from the SQL views, where one exists."""

from crecida_analysis.frames.tables import dams, idf, joint, regions, series
from crecida_analysis.frames.tables.declare import Tables

__all__ = ["Tables", "dams", "idf", "joint", "regions", "series"]
