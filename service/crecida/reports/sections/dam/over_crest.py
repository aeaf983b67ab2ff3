"""A level far over a crest of unknown length is no level, and no figure may pass it off as one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from crecida.reports import cells
from crecida.reports.document import Cell, Row, text_cell
from crecida.reports.translation import ABSENT, Wording
from crecida_analysis.reservoir import Dam


@dataclass(frozen=True)
class Levels:
    """Writes the routed levels of one dam. `highest_m` is its highest credible level."""

    words: Wording
    highest_m: float = math.inf

    @classmethod
    def of(cls, words: Wording, dam: Dam) -> "Levels":
        return cls(words, dam.highest_credible_level_m)

    def over(self, *levels_m: float | None) -> bool:
        return any(level_m is not None and level_m > self.highest_m for level_m in levels_m)

    def text(self, level_m: float | None) -> str:
        """With its unit, for a sentence."""
        if self.over(level_m):
            return self.words.say("over the crest")
        return self.words.elevation(self.words.number(level_m, 2))

    def cell(self, level_m: float | None, extrapolated: bool = False) -> Cell:
        if self.over(level_m):
            return text_cell(self.text(level_m), "over")
        return cells.level(self.words, level_m, extrapolated)

    def band(self, low_m: float | None, high_m: float | None, name_m: float, top_m: float) -> Cell:
        """`top_m` is where the reservoir's table ends."""
        cell = cells.level_band(self.words, low_m, high_m, name_m, top_m)
        if low_m is None or high_m is None or not self.over(high_m):
            return cell
        over = self.text(high_m)
        if self.over(low_m):
            return Cell(over, (over, over), cell.style)
        low = self.words.number(low_m, cells.band_decimals(low_m, high_m, name_m))
        return replace(cell, text=low + f" – {over}", data=(low_m, over))

    def unless_over(self, cell: Cell, *levels_m: float | None) -> Cell:
        """For a margin or an outflow, which is as unreal as its level and gives it away."""
        return Cell(ABSENT, (None,) * len(cell.data)) if self.over(*levels_m) else cell


def level_notes(words: Wording, rows: Sequence[Row]) -> str:
    """For a table with levels above the reservoir's table, or over the crest."""
    over = words.say("over the crest")
    notes = [cells.extrapolation_note(words, rows)]
    if any(over in cell.data for row in rows for cell in row.cells):
        notes.append(
            words.say(
                "Over the crest: the level and the outflow are unknown without the crest's length."
            )
        )
    return " ".join(notes).strip()
