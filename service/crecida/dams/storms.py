"""A storm's rain, step by step, from a table."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from crecida.readers.files.containers import AnyPath, as_path
from crecida.readers.files.document import located
from crecida.readers.layouts.columns.key_columns import Keys, repeated_column
from crecida.readers.layouts.columns.value_columns import note_assumed
from crecida.readers.number_table import (
    filled_column,
    hours_column,
    no_column,
    only_table,
    position_of,
)
from crecida.readers.reading import DEFAULT_OPTIONS, documents_of
from crecida.readers.tables.headings import no_unit, source_unit
from crecida.readers.unused import heeded_in, idle_options, note_unread_columns
from crecida.records import DAY_MIN
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir.runoff.unit_hydrograph import storm_faults

_LONG_FIRST_STEP = 3  # times the longest of the others
_RISING_ROWS = 5


def read_storm(
    path: AnyPath, options: ReadOptions | None = None
) -> tuple[Floats, Floats, tuple[Notice, ...]]:
    """The times (minutes) in the file at `path`, the rain (mm) of the steps that end then, and
    notices. `options` declare what the file does not say.

    Raises `InputError` as `read_numbers` does, or with the code `bad_storm`.
    """
    path, options = as_path(path), options or DEFAULT_OPTIONS
    keys = Keys(only_table(path, documents_of(path, options, str(path)), ("time_h",)))
    table = keys.table
    time_column, rain_column = position_of(keys, "time_h"), _rain_column(keys)
    if time_column is None or rain_column is None:
        lacking = "time_min" if time_column is None else "rain_mm"
        raise no_column(table.document, table.heading_line, [lacking])
    table.mark_read(range(len(table.columns)), is_read=False)
    time_min = 60 * hours_column(keys, time_column)
    rain_mm = _depths_mm(keys, rain_column, np.diff(time_min, prepend=0.0))
    table.mark_read({time_column, rain_column})
    note_unread_columns(table)
    for row, cause in (*storm_faults(time_min, rain_mm), *_beyond_belief(time_min, rain_mm)):
        line = table.lines[row] if table.lines.size else None
        raise table.document.error("bad_storm", line, cause)
    idle = idle_options(options, heeded_in(table.document))
    return time_min, rain_mm, (*table.document.notices, *idle, *_doubts(path, time_min, rain_mm))


def _rain_column(keys: Keys) -> int | None:
    rains = [p for p, heading in enumerate(keys.headings) if heading.quantity in ("rain", "depth")]
    by_step = [p for p in rains if "cumulative" not in keys.headings[p].qualities]
    if len(by_step) > 1:
        raise repeated_column(keys.table, *by_step[:2])
    if rains and not by_step:
        cause = Message(
            "column “{column}” may hold a running total. Give the rain of each step alone, under"
            " the heading rain_mm.",
            column=keys.table.label(rains[0]),
        )
        raise keys.table.document.error("bad_storm", keys.table.heading_line, cause)
    return by_step[0] if by_step else None


def _depths_mm(keys: Keys, position: int, steps_min: Floats) -> Floats:
    table, heading = keys.table, keys.headings[position]
    unit = heading.unit or source_unit(table.document)
    if unit is None or unit.dimension != "length":
        raise no_unit(table, position, "rain_mm")
    if heading.unit is None:
        table.document.heeded.add("unit")
    if len(heading.rest) > 1:
        note_assumed(table, position, "rain_mm", heading.rest)
    depths_mm = filled_column(table, position) * unit.factor
    if unit.per_day:  # a step of no length keeps its rain, to be refused
        depths_mm *= np.where(steps_min > 0, steps_min / DAY_MIN, 1.0)
    return depths_mm


def _beyond_belief(time_min: Floats, rain_mm: Floats) -> Iterator[tuple[int, Message]]:
    """Twice the world's records, which lie near 422 mm × hours^0.475, is above any design storm."""
    hours = np.diff(time_min, prepend=0.0).clip(min=0) / 60
    for row in np.flatnonzero(rain_mm > 2 * 422 * hours**0.475):
        cause = Message(
            "{depth:,.6g} mm in {minutes:,.6g} minutes is over twice the world record. Check the"
            " units, and whether this is a mark for a missing value.",
            depth=rain_mm[row],
            minutes=60 * hours[row],
        )
        yield int(row), cause


def _doubts(path: Path, time_min: Floats, rain_mm: Floats) -> Iterator[Notice]:
    steps_min, gains_mm = np.diff(time_min), np.diff(rain_mm)
    if rain_mm[0] and steps_min.size and time_min[0] > _LONG_FIRST_STEP * steps_min.max():
        cause = Message(
            "the first row's rain is spread over the {minutes:,.6g} minutes from zero, much longer"
            " than any other step. If the storm began later, add a row with no rain at its start.",
            minutes=time_min[0],
        )
        yield Notice("warning", "storm_first_step", located(str(path), None, cause))
    if rain_mm.size >= _RISING_ROWS and gains_mm.min() >= 0 and np.count_nonzero(gains_mm) > 2:
        cause = Message(
            "the rain never falls from one row to the next, like a running total. It is read as"
            " the rain of each step, {total:,.1f} mm in all.",
            total=rain_mm.sum(),
        )
        yield Notice("warning", "storm_looks_cumulative", located(str(path), None, cause))
