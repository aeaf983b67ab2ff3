"""What every table of the Water Survey of Canada has: stations, parameters and symbols."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.dates import NO_WHOLE_DATE, Fields
from crecida.readers.cells.numbers import is_missing
from crecida.readers.files.document import shown
from crecida.readers.formats.agency import point_numbers
from crecida.readers.tables.headings import heed_unit
from crecida.readers.tables.locate import compact, require_columns
from crecida.readers.tables.table import Table, rows_by_cells
from crecida.readers.tables.units import CUBIC_METRE_PER_S, METRE
from crecida.readers.values.qualifiers import note_unknown_qualifiers
from crecida.records import NO_FLAGS, Flag
from crecida.settings.idle import listed
from crecida_analysis.arrays import Ints
from crecida_analysis.messages import Message

Quantity: TypeAlias = Literal["flow", "level"]  # in m³/s and in m

STATION = ("stationnumber", "id")
PARAMETER = ("param", "datatype", "datatypeen", "parameter", "parameterparametre")
_QUANTITIES: dict[str, Quantity] = {
    **dict.fromkeys(("1", "q", "flow", "discharge", "dischargedebit"), "flow"),
    **dict.fromkeys(("2", "h", "level", "waterlevel", "waterlevelniveau"), "level"),
}
_ICE = ("b", "iceconditions")
# A flow under ice is not read from the rating, and a partial day's mean spans a gap.
_SYMBOLS = dict.fromkeys((*_ICE, "a", "partialday", "e", "estimated"), Flag.ESTIMATED) | (
    dict.fromkeys(("d", "dry", "r", "revised", "s", "samplescollectedthisday"), NO_FLAGS)
)


@dataclass(frozen=True)
class SurveyTable:
    table: Table
    names: list[str]  # the compact headings

    def find(self, *names: str) -> int | None:
        """The position of the first of these columns that the table has."""
        return next((self.names.index(name) for name in names if name in self.names), None)

    def need(self, *names: str) -> int:
        found = self.find(*names)
        return require_columns(self.table, self.names, names[:1])[0] if found is None else found

    def whole_numbers(self, position: int) -> Fields:
        """Years, months or days; 0 where there is none."""
        numbers = np.nan_to_num(point_numbers(self.table, position))
        if (wrong := (numbers < 0) | (numbers > 9999) | (numbers % 1 > 0)).any():
            raise self.table.error("bad_date", int(wrong.argmax()), NO_WHOLE_DATE)
        return numbers.astype(np.int32)

    def flags(self, position: int | None, quantity: Quantity) -> NDArray[np.uint16]:
        """From a column of symbols, as letters or in words."""
        if position is None:
            return np.zeros(len(self.table.lines), np.uint16)
        cells, codes = self.table.columns[position].labels(self.table.document.name)
        words = ["" if is_missing(cell) else compact(cell) for cell in cells]
        unknown = [place for place, word in enumerate(words) if word and word not in _SYMBOLS]
        note_unknown_qualifiers(self.table, cells, codes, unknown)
        flags = [
            NO_FLAGS if quantity == "level" and word in _ICE else _SYMBOLS.get(word, NO_FLAGS)
            for word in words
        ]
        return np.array(flags, np.uint16)[codes]

    def symbols_after(self, position: int) -> int | None:
        """Several columns are headed SYM, each beside its values."""
        return position + 1 if self.names[position + 1 : position + 2] == ["sym"] else None

    def records(self, quantity: Quantity | None = None) -> Iterator[tuple[str, Quantity, Ints]]:
        """The rows of each station and parameter. `quantity` is given where a heading says it."""
        document, others = self.table.document, {}
        columns = [self.need(*STATION), *([] if quantity else [self.need(*PARAMETER)])]
        for cells, rows in rows_by_cells(self.table, columns):
            if found := quantity or _QUANTITIES.get(compact(cells[1])):
                heed_unit(document, CUBIC_METRE_PER_S if found == "flow" else METRE)
                yield cells[0] or document.station, found, rows
            else:
                others[shown(cells[1])] = True
        if others:
            cause = Message(
                "parameters other than flow and level are not used: {parameters}.",
                parameters=listed(list(others)),
            )
            document.note("info", "unused_parameter", None, cause)
