"""Whether a year's volume is that of its flood, or all the water that the year brought."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from crecida.readers.cells.dates import DAY_S
from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.layouts.split import SeriesValues
from crecida.readers.layouts.titles import table_title
from crecida.readers.tables.headings import column_heading, parse_heading
from crecida.readers.values.builder import ReadingBuilder
from crecida.settings.names import fold
from crecida_analysis.arrays import Floats

# The days that the peak would take to fill the volume, in three years out of four. A year's runoff
# takes 365 times the ratio of the mean flow to the peak, which is under a week only in deserts.
_DAYS_IF_CALLED_RUNOFF = 7
_DOUBTFUL_DAYS = 30
_RUNOFF_DAYS = 120
_YEAR_DAYS = 366
_FEWEST_YEARS = 3


def judged_volumes(
    keys: Keys, builder: ReadingBuilder, parts: Sequence[SeriesValues]
) -> Iterator[SeriesValues]:
    """Each part, with the quality "annual_runoff" or "maybe_runoff" where it is due.

    `builder` has the table's peaks already.
    """
    if not parts:
        return
    document, peaks_m3s = keys.table.document, cache(partial(_peaks_m3s, builder))
    names = (parse_heading(name).qualities for name in (document.sheet or "", document.stem))
    named, titled = frozenset().union(*names), table_title(keys.table).of_volumes
    for part in parts:
        said = part.measure.qualities | titled
        if part.measure.qualities & {"flood", "max", "peak"}:
            verdict = set()
        elif {"runoff", "annual"} <= titled:
            verdict = {"annual_runoff"}
        elif "runoff" not in said and _is_standard(keys, part.measure.position):
            verdict = set()
        elif peaks := peaks_m3s()[fold(part.station)]:
            verdict = _beside_peaks(_filling_days(keys, part, peaks), "runoff" in said)
        else:
            verdict = _alone(part, said | named, document.options.variable == "volume")
        qualities = part.measure.qualities | verdict
        yield replace(part, measure=replace(part.measure, qualities=qualities))


def _peaks_m3s(builder: ReadingBuilder) -> dict[str, dict[int | None, float]]:
    """By station and line."""
    found: dict[str, dict[int | None, float]] = defaultdict(dict)
    for flood in builder.maxima.values():
        if flood.variable in ("peak", "mean_flow") and flood.value:
            by_line = found[fold(flood.station)]
            by_line[flood.line] = max(flood.value, by_line.get(flood.line, 0))
    return found


def _is_standard(keys: Keys, position: int) -> bool:
    """`volume_hm3` is a flood's volume by definition, and so is `volume` in the long form."""
    heading = column_heading(keys.table.document, position, keys.table.headings[position])
    return fold(heading).startswith("volume_") or "variable" in keys


def _alone(part: SeriesValues, said: frozenset[str], is_declared: bool) -> set[str]:
    """With no peak beside them, only words tell volumes apart."""
    if said & {"flood", "max"} and not part.measure.qualities & {"runoff"}:
        return set()
    if said & {"runoff", "inflow", "total"}:
        return {"annual_runoff"}
    return set() if is_declared or part.present().sum() < _FEWEST_YEARS else {"maybe_runoff"}


def _filling_days(keys: Keys, part: SeriesValues, peaks_m3s: dict[int | None, float]) -> Floats:
    lines = keys.table.lines[part.rows].tolist()
    days = part.values * 1e6 / DAY_S / np.array([peaks_m3s.get(line, np.nan) for line in lines])
    return np.asarray(days[days > 0], np.float64)


def _beside_peaks(days: Floats, is_called_runoff: bool) -> set[str]:
    if is_called_runoff:
        is_short = len(days) and np.quantile(days, 0.25) <= _DAYS_IF_CALLED_RUNOFF
        return {"maybe_runoff" if is_short else "annual_runoff"}
    if len(days) < _FEWEST_YEARS:
        return set()
    low, high = np.quantile(days, [0.25, 0.75])
    if low <= _DOUBTFUL_DAYS or high > _YEAR_DAYS:  # no runoff exceeds a year at the peak
        return set()
    return {"annual_runoff" if low > _RUNOFF_DAYS else "maybe_runoff"}
