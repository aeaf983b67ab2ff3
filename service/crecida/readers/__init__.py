"""Files and replies, recognised by content."""

from crecida.readers.files.containers import SUFFIXES
from crecida.readers.number_table import NumberTable, read_numbers
from crecida.readers.reading import read_bytes, read_file, read_rows
from crecida.records import AnnualValue, Flag, Reading, StationInfo, TimeSeries, YearStart

__all__ = [
    "SUFFIXES",
    "AnnualValue",
    "Flag",
    "NumberTable",
    "Reading",
    "StationInfo",
    "TimeSeries",
    "YearStart",
    "read_bytes",
    "read_file",
    "read_numbers",
    "read_rows",
]
