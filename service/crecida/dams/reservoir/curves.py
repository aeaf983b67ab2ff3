"""The curves of a dam and of its scenarios: from a table, or else a screening."""

from dataclasses import dataclass, field
from pathlib import Path

from crecida.dams.entry import Entry
from crecida.dams.levels import Levels, inside, is_whole, weir_of
from crecida.dams.plausibility import curve_notices, emptying_time_yr, slow_emptying, weir_notices
from crecida.dams.reservoir.long_tables import LongTables
from crecida.dams.reservoir.screening import screened_curve, screening_basis
from crecida.dams.sections import WeirSettings
from crecida.dams.tables import curve_of, curve_table, omits_storage
from crecida.dams.unused import TablesRead
from crecida.readers import NumberTable
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.toml_file import Key
from crecida_analysis.messages import Message, Notice
from crecida_analysis.reservoir import Dam, ReservoirCurve

_IMPOSSIBLE_EMPTYING_YR = 20.0
_DEEPEST_SILL_M = 30.0  # a gated weir's sill may lie this far below a curve that starts at the NAMO


@dataclass
class Curves:
    """`listed` is the file and the rows that the inventory's long table has for this dam."""

    entry: Entry
    levels: Levels
    tables: TablesRead
    long_tables: LongTables
    listed: tuple[Path, NumberTable] | None
    omits_storage: bool = field(default=False, init=False)

    @property
    def source(self) -> str:
        """What messages call the dam's own curve."""
        return self.entry.settings.curve or (self.listed[0].name if self.listed else "storage_hm3")

    def curve(
        self, key: Key, file: str | None, weir: WeirSettings | None, options: ReadOptions | None
    ) -> ReservoirCurve:
        entry, is_own = self.entry, key == ("curve",)
        weir_key = ("weir",) if weir is entry.settings.weir else (*key[:-1], "weir")
        has_law = bool(weir or entry.settings.spillway_capacity_m3s)
        if file:
            path = entry.path(key, file)
            if table := self.long_tables.rows_of(path, options, entry.id, entry.is_listed):
                entry.shares[path] = table
            table = self.tables.add(path, options, table or curve_table(path, has_law, options))
        elif self.listed:
            path, table = self.listed
            self.tables.add(path, None, table)
        else:
            return self._screening(weir_key, weir, is_own)
        is_tabled = "outflow_m3s" in table.columns and table.columns["outflow_m3s"].any()
        if not has_law and "outflow_m3s" not in table.columns:
            cause = Message(
                "{file} gives this dam no outflow. Add it, or give weir.length_m.", file=path.name
            )
            raise entry.refusal(key, cause)
        law = None
        if is_whole(weir) or (has_law and not is_tabled):
            law = weir_of(entry, weir_key, weir, self.levels)
        elif weir and weir_key != ("weir",):
            raise entry.missing(*weir_key, "crest_level_m" if weir.length_m else "length_m")
        elif weir:
            text = Message(
                "The outflow is that of {file}. The weir is not added to it, since it lacks its"
                " sill or its length.",
                file=file or path.name,
            )
            entry.notices.append(Notice("info", "idle_setting", text, 0.8))
        curve, notices = curve_of(table, path, law)
        entry.notices += notices
        if law and not curve.bottom_m - _DEEPEST_SILL_M <= law.crest_level_m <= curve.bottom_m:
            inside(entry, (*weir_key, "crest_level_m"), law.crest_level_m, curve)
        entry.notices += weir_notices(curve, file or path.name)
        self.omits_storage |= is_own and omits_storage(table)
        return curve

    def _screening(self, key: Key, weir: WeirSettings | None, is_own: bool) -> ReservoirCurve:
        law = weir_of(self.entry, key, weir, self.levels)
        curve = screened_curve(self.entry, self.levels, law)
        if not curve.bottom_m < law.crest_level_m < self.levels.metres["crest"]:
            cause = Message(
                "the sill, at {level:,.2f} m, must lie between the bed and the crest",
                level=law.crest_level_m,
            )
            raise self.entry.refusal((*key, "crest_level_m"), cause)
        if is_own:
            self.entry.notices.append(screening_basis(self.entry, self.levels, law))
        return curve

    def check(self, dam: Dam, key: Key, curve: ReservoirCurve, file: str) -> None:
        years = emptying_time_yr(dam, curve)
        if years is not None and years > _IMPOSSIBLE_EMPTYING_YR:
            cause = Message("{place}: {cause}", place=file, cause=slow_emptying(years))
            raise self.entry.refusal(key, cause)
        self.entry.notices += curve_notices(dam, curve, file)
