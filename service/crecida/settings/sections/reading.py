"""What a source can declare about its files, where their content does not say it."""

from typing import Literal

from pydantic import Field

from crecida.settings.sections.base import Section


class ReadOptions(Section):
    """How to read a source's files. You need these keys only when a message asks for one."""

    format: str | None = None
    """The file format, such as "table" or "conagua_sih". By default it is recognised by content."""

    station: str | None = Field(default=None, min_length=1)
    """The station's id, if the file does not state it. By default, the file's name without its
    suffix."""

    variable: Literal["peak", "mean_flow", "volume", "level", "rain"] | None = None
    """What the values are, where the headings do not say: a column per station or per month, or a
    column called just `value`."""

    unit: str | None = None
    """The unit of values whose heading states none, such as "m3/s", "cfs", "hm3" or "mm"."""

    units: dict[str, str] = Field(default_factory=dict)
    """The unit of single columns, by heading: { gasto = "m3/s", volumen = "miles de m3" }."""

    columns: dict[str, str] = Field(default_factory=dict)
    """What a column holds. Name the column by its heading or its position (the first is 1), and
    give a standard heading or "ignore": { "Q pico" = "peak_m3s", "3" = "ignore" }."""

    duration_min: int | None = Field(default=None, gt=0)
    """The duration in minutes of rain or mean-flow maxima, if the file does not state it. A day is
    1440."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates such as 03/04/1990."""

    decimal: Literal[".", ","] | None = None
    """The decimal mark, for numbers such as 1,234. The other mark then separates thousands."""

    delimiter: str | None = Field(default=None, min_length=1, max_length=1)
    """The character between columns. By default: comma, semicolon, tab, bar or spaces, as found."""

    encoding: str | None = None
    """The text encoding of files with no byte-order mark. By default UTF-8, else Windows-1252."""

    sheet: str | None = None
    """The one sheet to read from a workbook. By default, every visible sheet that holds a table."""

    skip_sheets: tuple[str, ...] = ()
    """Sheets of a workbook, or members of an archive, to leave out."""

    missing: tuple[str, ...] = ()
    """More marks for a missing value, in addition to the usual ones (-, Nulo, S/D, -9999...)."""
