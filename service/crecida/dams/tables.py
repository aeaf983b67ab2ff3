"""The tables that a dam file names: reservoir curves and hydrographs."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from crecida.dams.plausibility import area_notices
from crecida.readers import NumberTable, read_numbers
from crecida.readers.files.containers import AnyPath, as_path
from crecida.readers.files.document import located
from crecida.readers.unused import idle_options
from crecida.settings.sections.reading import ReadOptions
from crecida_analysis.arrays import Ints
from crecida_analysis.messages import InputError, Message, Notice
from crecida_analysis.reservoir import Hydrograph, ReservoirCurve, Weir
from crecida_analysis.reservoir.curve import curve_faults
from crecida_analysis.reservoir.hydrographs import hydrograph_faults

_CURVE_COLUMNS = ("elevation_m", "storage_hm3", "outflow_m3s")


def read_curve(
    path: AnyPath, weir: Weir | None = None, options: ReadOptions | None = None
) -> tuple[ReservoirCurve, tuple[Notice, ...]]:
    """The elevations (m), storage (hm³) and outflow (m³/s) in the file at `path`, with notices.

    The flow of `weir` is added to the outflow, whose column may then be left out. The rows may run
    from the top down. `options` declare what the file does not say. Raises `InputError` as
    `read_numbers` does, or with the code `bad_curve` if the rows are no `ReservoirCurve`.
    """
    path = as_path(path)
    table = curve_table(path, weir, options)
    curve, notices = curve_of(table, path, weir)
    return curve, (*table.notices, *notices, *_idle(table, options))


def curve_table(path: Path, weir: Weir | None, options: ReadOptions | None) -> NumberTable:
    required = 2 if weir else 3
    return read_numbers(
        path, _CURVE_COLUMNS[:required], (*_CURVE_COLUMNS[required:], "area_ha"), options
    )


def curve_of(
    table: NumberTable, path: Path, weir: Weir | None
) -> tuple[ReservoirCurve, list[Notice]]:
    columns = np.array([table.columns.get(name, 0.0 * table.lines) for name in _CURVE_COLUMNS])
    rows = np.arange(table.lines.size)
    if np.all(np.diff(columns[0]) < 0):
        rows = rows[::-1]
    # A survey's lowest rows often all round to nothing.
    rows = rows[max(int(np.argmax(columns[1, rows] != 0)) - 1, 0) :]
    elevation_m, storage_hm3, outflow_m3s = columns[:, rows]
    faults = curve_faults(elevation_m, storage_hm3, outflow_m3s)
    _refuse_first("bad_curve", path, table.lines[rows], faults)
    curve = ReservoirCurve(elevation_m, storage_hm3, outflow_m3s, weir)
    area_ha = table.columns.get("area_ha")
    notices = [] if area_ha is None else list(area_notices(curve, area_ha[rows], path.name))
    if empty := table.lines.size - rows.size:
        cause = Message(
            "rows at the bottom that hold no storage were left out: {count:,}.", count=empty
        )
        notices.append(Notice("info", "rows_left_out", located(str(path), None, cause)))
    return curve, notices


def read_hydrograph(
    path: AnyPath, options: ReadOptions | None = None
) -> tuple[Hydrograph, tuple[Notice, ...]]:
    """The times (h) and inflows (m³/s) in the file at `path`, with notices.

    `options` declare what the file does not say. Raises `InputError` as `read_numbers` does, or
    with the code `bad_hydrograph` if the rows are no `Hydrograph`.
    """
    path = as_path(path)
    table = hydrograph_table(path, options)
    return hydrograph_of(table, path), (*table.notices, *_idle(table, options))


def hydrograph_table(path: Path, options: ReadOptions | None) -> NumberTable:
    return read_numbers(path, ("time_h", "inflow_m3s"), (), options)


def hydrograph_of(table: NumberTable, path: Path) -> Hydrograph:
    time_h, flow_m3s = table.columns["time_h"], table.columns["inflow_m3s"]
    _refuse_first("bad_hydrograph", path, table.lines, hydrograph_faults(time_h, flow_m3s))
    return Hydrograph(time_h, flow_m3s)


def _idle(table: NumberTable, options: ReadOptions | None) -> list[Notice]:
    return idle_options(options or ReadOptions(), table.heeded)


def _refuse_first(
    code: str, path: Path, lines: Ints, faults: Iterator[tuple[int, Message]]
) -> None:
    for row, cause in faults:
        raise InputError(code, located(str(path), lines[row] if lines.size else None, cause))
