"""`crecida read`: a file's annual maxima as understood."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crecida.cli.common import print_csv, print_notices
from crecida.cli.read_flags import about_flags, with_read_flags, with_series_flags

if TYPE_CHECKING:
    from crecida.records import Maximum
    from crecida.settings.sections.reading import ReadOptions
    from crecida.settings.sections.series import SeriesSettings

_HEADINGS = (
    *("station", "variable", "duration_min", "year", "value"),
    *("unit", "observed_on", "flags", "usable"),
)


@with_read_flags
@with_series_flags
def read(
    file: Annotated[Path, typer.Argument(help="A data file in any format that Crecida reads.")],
    *,
    options: "ReadOptions",
    series: "SeriesSettings",
) -> None:
    """Print a file's annual maxima as understood, as CSV. Needs no workspace."""
    from crecida.maxima.stations import read_maxima

    maxima = read_maxima(file, options, series)
    values = maxima.values
    bounds = ("lower", "upper") if any(value.value is None for value in values) else ()
    headings = (*_HEADINGS, *bounds)
    print_csv(headings, [_row(value)[: len(headings)] for value in values])
    print_notices(about_flags(maxima.notices))


def _row(value: "Maximum") -> tuple[object, ...]:
    from crecida.records import UNITS

    return (
        value.station,
        value.variable,
        value.duration_min,
        value.year,
        _rounded(value.value),
        UNITS[value.variable],
        value.observed_on,
        ";".join(value.flags.names()),
        "true" if value.usable else "false",
        _rounded(value.lower),
        _rounded(value.upper),
    )


def _rounded(amount: float | None) -> float | None:
    """Twelve figures hide the last-bit noise of a unit conversion."""
    return None if amount is None else float(f"{amount:.12g}")
