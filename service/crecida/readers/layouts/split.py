"""A table split into parts, each with the values of one station, variable and duration."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from crecida.readers.cells.numbers import is_missing
from crecida.readers.files.document import shown
from crecida.readers.layouts.columns.key_columns import Keys
from crecida.readers.layouts.columns.measures import Measure, measure_of
from crecida.readers.layouts.columns.value_columns import note_left_out, table_measures
from crecida.readers.layouts.titles import Title, table_title
from crecida.readers.tables.headings import Heading, parse_heading, unknown_unit
from crecida.readers.tables.table import rows_by_cells, rows_by_code
from crecida.readers.tables.units import parse_unit
from crecida.readers.tables.vocabulary import MEASURED
from crecida.readers.unused import note_unused_columns
from crecida.readers.values.day_cells import are_days, day_numbers
from crecida.readers.values.qualifiers import parse_flags
from crecida.records import Flag
from crecida.settings.names import fold
from crecida_analysis.arrays import Bools, Floats, Ints
from crecida_analysis.messages import Message

_SIGNS = {"<": Flag.LESS_THAN, "≤": Flag.LESS_THAN, ">": Flag.GREATER_THAN, "≥": Flag.GREATER_THAN}
_SUMMARIES = ("total", "totales", "subtotal", "suma", "promedio", "average", "mean")
_MOST_RUNS = 100
_MEASURED = (*MEASURED, "depth")


@dataclass(frozen=True, eq=False)
class SeriesValues:
    """`rows` picks the table's rows; the arrays are of those rows, in the stored unit."""

    station: str
    measure: Measure
    rows: Ints | slice
    values: Floats
    lower: Floats | None = None
    upper: Floats | None = None
    signs: Ints | None = None  # the flags of values written as <500, >500 or 500*
    duration_is_column: bool = False

    def present(self) -> Bools:
        present: Bools = ~np.isnan(self.values)
        for bound in (self.lower, self.upper):
            if bound is not None:
                present |= ~np.isnan(bound)
        return present


def split_table(keys: Keys) -> Iterator[SeriesValues]:
    if "station" not in keys:
        _note_possible_stations(keys)
    _note_no_values(keys)
    if "variable" in keys or "unit" in keys:
        wholes = _by_variable(keys)
    else:
        wholes = (_converted(_as_written(keys, each), each) for each in table_measures(keys))
    for whole in wholes:
        for part in _by_station(keys, whole):
            yield from _by_duration(keys, part)


def _note_no_values(keys: Keys) -> None:
    """Why a table of dates or years alone gives nothing."""
    columns = zip(keys.headings, keys.table.columns, strict=True)
    if not any(heading.role is None and cells.sample(1) for heading, cells in columns):
        cause = Message("no column holds values. Fill in or add one, such as flow_m3s or rain_mm.")
        keys.table.document.note("info", "all_missing", keys.table.heading_line, cause)


def _note_possible_stations(keys: Keys) -> None:
    """An unknown column of text that cuts the table into runs may tell stations apart."""
    table = keys.table
    for position in filter(keys.is_unknown_text, range(len(keys.headings))):
        runs = [cell for cell, _ in islice(groupby(table.columns[position]), _MOST_RUNS)]
        are_names = "" not in runs and not any(parse_flags(cell)[1] for cell in runs)
        if are_names and 1 < len(runs) == len(set(runs)) <= min(
            len(table.lines) / 2, _MOST_RUNS - 1
        ):
            cause = Message(
                "all the rows were read as one station. If column “{column}” tells stations apart, "
                "head it `station`, or say so in the setting `columns` (--column).",
                column=table.label(position),
            )
            table.document.note("warning", "possible_stations", table.heading_line, cause)
            table.mark_read([position])


def _picked(part: SeriesValues, among: Ints) -> SeriesValues:
    arrays = {
        name: array[among]
        for name in ("values", "lower", "upper", "signs")
        if (array := getattr(part, name)) is not None
    }
    rows = among if isinstance(part.rows, slice) else part.rows[among]
    return replace(part, rows=rows, **arrays)


def _as_written(keys: Keys, measure: Measure) -> SeriesValues:
    table, cells = keys.table, keys.table.columns[measure.position]
    has_signs = any(sign in block for block in cells.blocks for sign in _SIGNS)
    signs = np.array([_SIGNS.get(cell[:1], 0) for cell in cells], np.int64) if has_signs else None
    bounds = (measure.lower_position, measure.upper_position)
    lower, upper = (None if p is None else measure.numbers(table, p) for p in bounds)
    if measure.position in bounds:
        values = np.full(len(table.lines), np.nan)
    else:
        values, marks = day_numbers(
            table,
            [measure.position],
            lambda: measure.numbers(table, signs=has_signs),
            lambda: are_days(keys.dates),
            is_rain=measure.quantity == "rain",
        )
        if marks is not None:
            signs = marks[:, 0].astype(np.int64) | (0 if signs is None else signs)
    station = measure.station or table.document.station
    return SeriesValues(station, measure, slice(None), values, lower, upper, signs)


def _converted(part: SeriesValues, measure: Measure) -> SeriesValues:
    if measure.factor == 1:
        return replace(part, measure=measure)
    arrays = {
        name: array * measure.factor
        for name in ("values", "lower", "upper")
        if (array := getattr(part, name)) is not None
    }
    return replace(part, measure=measure, **arrays)


def _by_variable(keys: Keys) -> Iterator[SeriesValues]:
    """Rows that name their own variable or unit."""
    table = keys.table
    columns = {p: heading for p, heading in enumerate(keys.headings) if heading.role is None}
    bounds = {q: p for p, h in columns.items() for q in ("lower", "upper") if q in h.qualities}
    candidates = [p for p, h in columns.items() if h.quantity == "value" and not h.rest]
    candidates = candidates or [p for p, h in columns.items() if h.quantity in _MEASURED]
    if len(candidates) != 1:
        cause = Message("a table with a `variable` or `unit` column needs one `value` column.")
        raise table.heading_error("no_values", cause)
    position, heading = candidates[0], columns[candidates[0]]
    note_left_out(
        table, {p: h for p, h in columns.items() if p not in (position, *bounds.values())}
    )
    lower, upper = bounds.get("lower"), bounds.get("upper")
    plain = Measure(position, "", frozenset(), 1.0, lower_position=lower, upper_position=upper)
    written = _as_written(keys, plain)
    for measure, rows in row_measures(keys, position, heading, written.present()):
        yield _converted(_picked(written, rows), measure)


def row_measures(
    keys: Keys, position: int, column: Heading, present: Bools
) -> Iterator[tuple[Measure, Ints]]:
    """Each variable and unit that the rows with values name for themselves, and its rows."""
    roles = [role for role in ("variable", "unit") if role in keys]
    title = Title() if "variable" in keys else table_title(keys.table)
    for cells, rows in rows_by_cells(keys.table, [keys.positions[role] for role in roles]):
        named = dict(zip(roles, cells, strict=True))
        if present[rows].any() and (
            measure := _row_measure(keys, position, column, title, named, int(rows[0]))
        ):
            yield measure, rows


def _row_measure(
    keys: Keys, position: int, column: Heading, title: Title, named: dict[str, str], row: int
) -> Measure | None:
    table = keys.table
    heading = parse_heading(named["variable"]) if "variable" in named else column
    unsuited = heading.rest or heading.qualities & {"min", "derived", "logarithm"}
    if "variable" in named and (heading.quantity not in _MEASURED or unsuited):
        cause = Message(
            "the rows of “{name}” were left out: it is not one of peak, mean_flow, volume, level "
            "or rain.",
            name=shown(named["variable"]),
        )
        table.document.note("warning", "unknown_variable", table.lines[row], cause)
        return None
    unit = heading.unit or column.unit
    if not is_missing(named.get("unit", "")) and (unit := parse_unit(named["unit"])) is None:
        raise table.error("unknown_unit", row, unknown_unit(named["unit"]))
    at_row = replace(table, heading_line=int(table.lines[row]))
    return measure_of(at_row, position, replace(heading, unit=unit), title)


def station_rows(keys: Keys, rows: Ints | slice) -> Iterator[tuple[str, Ints]]:
    """Each station, however it is spelled, with its places among `rows`."""
    names, codes = keys.stations
    first: dict[str, int] = {}
    codes = np.array([first.setdefault(fold(n), place) for place, n in enumerate(names)])[
        codes[rows]
    ]
    for among in rows_by_code(codes):
        yield names[codes[among[0]]], among


def no_station() -> Message:
    return Message("the row has values and no station.")


def _by_station(keys: Keys, whole: SeriesValues) -> Iterator[SeriesValues]:
    if "station" not in keys:
        yield whole
        return
    for station, among in station_rows(keys, whole.rows):
        part = _picked(replace(whole, station=station), among)
        if fold(station) in _SUMMARIES:
            cause = Message("the rows of “{name}” were left out as totals.", name=shown(station))
            keys.table.document.note("info", "totals_left_out", None, cause)
        elif not is_missing(station):
            yield part
        elif (present := part.present()).any():
            line = keys.table.lines[part.rows][present.argmax()]
            raise keys.table.document.error("no_station", line, no_station())


def _by_duration(keys: Keys, part: SeriesValues) -> Iterator[SeriesValues]:
    measure = part.measure
    has_duration = measure.quantity in ("rain", "intensity") or (
        measure.quantity == "flow" and "peak" not in measure.qualities
    )
    if "duration" not in keys or not has_duration:
        yield part
        return
    durations = np.nan_to_num(keys.durations_min[part.rows], nan=-1.0)
    is_plain_flow = measure.quantity == "flow" and not measure.qualities & {"mean", "daily"}
    if is_plain_flow and _has_one_row_a_year(keys, part):
        # The duration is that of each flood, not one that the flow is averaged over.
        note_unused_columns(keys.table, [keys.table.label(keys.positions["duration"])])
        yield part
        return
    for among in rows_by_code(np.unique(durations, return_inverse=True)[1]):
        duration = float(durations[among[0]])
        picked = _picked(part, among)
        if duration == -1:
            yield picked
        else:
            timed = replace(measure, duration_min=duration)
            yield replace(picked, measure=timed, duration_is_column=True)


def _has_one_row_a_year(keys: Keys, part: SeriesValues) -> bool:
    if keys.years is None:
        return False
    years, durations = keys.years[part.rows], keys.durations_min[part.rows]
    return len(np.unique(years)) == len(years) and len(np.unique(durations)) > 1
