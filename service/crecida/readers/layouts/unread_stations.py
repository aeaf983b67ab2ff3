"""A column that was not understood, and tells apart the rows that share a time."""

import shlex

import numpy as np

from crecida.readers.layouts.columns.key_columns import Keys
from crecida_analysis.arrays import Ints
from crecida_analysis.messages import InputError, Message

_WHEN = ("year", "time", "month", "day", "day_of_year", "hour", "minute", "variable", "duration")
_LEFT_REPEATED = 0.1  # of the repeats: a long record has a few true ones too


def unread_stations(keys: Keys) -> InputError | None:
    """The refusal to give in place of “keep one”, which would lose the other stations."""
    table, when = keys.table, [keys.positions[role] for role in _WHEN if role in keys]
    if "station" in keys or not when:
        return None
    rows_a_time = _counts(keys, when)
    repeats = len(table.lines) - len(rows_a_time)
    left = {
        position: len(table.lines) - len(_counts(keys, [*when, position]))
        for position, heading in enumerate(keys.headings)
        if heading.role in (None, "code", "name")
        and not (heading.quantity or heading.unit or heading.month)
        and len(_counts(keys, [position])) <= min(2 * rows_a_time.max(), len(table.lines) / 2)
    }
    if not left or repeats < 2 or min(left.values()) > _LEFT_REPEATED * repeats:
        return None
    column = table.label(min(left, key=left.__getitem__))
    cause = Message(
        "times come again with different values, and column “{column}” tells those rows apart. If "
        "it holds stations, head it `station`, or say so in the setting `columns` (--column "
        "{station_setting}).",
        column=column,
        station_setting=shlex.quote(f"{column}=station"),
    )
    return table.heading_error("contradictory_values", cause)


def _counts(keys: Keys, positions: list[int]) -> Ints:
    """How many rows have each combination of the cells of these columns."""
    rows = zip(*(keys.table.columns[position] for position in positions), strict=True)
    return np.unique(np.fromiter(map(hash, rows), np.int64), return_counts=True)[1]
