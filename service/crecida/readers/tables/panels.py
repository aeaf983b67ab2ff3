"""A table whose headings come again side by side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crecida.readers.tables.table import Cells, Table
from crecida.settings.names import fold


def has_repeats(headings: Sequence[str]) -> bool:
    named = list(filter(None, headings))
    return len(set(named)) < len(named)


def panels_of(table: Table) -> list[list[int]]:
    """The columns of each panel, if the headings come again side by side: year, Q, year, Q."""
    if not has_repeats(table.headings):
        return []
    used = [p for p, heading in enumerate(table.headings) if heading or table.columns[p].sample()]
    headings = [fold(table.headings[position]) for position in used]
    count = headings.count(headings[0])
    width = len(headings) // count
    if count < 2 or width < 2 or headings != headings[:width] * count:
        return []
    return [used[start : start + width] for start in range(0, len(used), width)]


def stacked(table: Table, panels: Sequence[Sequence[int]]) -> Table:
    """Some panels of a table as one."""
    columns = [
        Cells([block for position in positions for block in table.columns[position].blocks])
        for positions in zip(*panels, strict=True)
    ]
    headings = [table.headings[position] for position in panels[0]]
    return replace(
        table, headings=headings, columns=columns, lines=np.tile(table.lines, len(panels))
    )
