"""Between pandas and the library. No other package imports pandas, or this one until it is used."""

from crecida_analysis.frames.annual import align_years, rain_maxima
from crecida_analysis.frames.tables.declare import to_frame
from crecida_analysis.frames.time_series import annual_maxima

__all__ = ["align_years", "annual_maxima", "rain_maxima", "to_frame"]
