"""A dam's keys and the tables that they name, read into a `Dam` or refused with key or line."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from crecida.dams.basin import catchment_of, check_sources
from crecida.dams.design_period import design_period
from crecida.dams.entry import Entry
from crecida.dams.levels import inside, levels_of
from crecida.dams.plausibility import dam_notices, stated_notices
from crecida.dams.reservoir.curves import Curves
from crecida.dams.reservoir.long_tables import LongTables
from crecida.dams.reservoir.screening import check_screening, size_notices
from crecida.dams.sections import ScenarioSettings
from crecida.dams.settings import DamSettings
from crecida.dams.tables import hydrograph_of, hydrograph_table
from crecida.dams.unused import TablesRead, idle_keys
from crecida.readers import NumberTable
from crecida.settings.dam_links import DamLinks
from crecida.settings.names import fold
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.toml_file import Key, located_error, not_one_of, parse_toml, read_toml_text
from crecida_analysis.messages import AnalysisError, InputError, Message, Notice
from crecida_analysis.reservoir import (
    Dam,
    DamSize,
    FlowDurationMethod,
    GammaShape,
    GivenFlood,
    HermiteShape,
    Hydrograph,
    HydrographShape,
    ScaledShape,
    Scenario,
    Season,
)
from crecida_analysis.reservoir.description import Description
from crecida_analysis.reservoir.operation.results import AS_OPERATED
from crecida_analysis.reservoir.routing.pool import outside_curve
from crecida_analysis.reservoir.waves import Wind


@dataclass(frozen=True)
class DamFile(DamLinks):
    """`id` is the file's stem or the row's `dam`, and `files` are all those that were read for it,
    its own file first.

    `keys` are those that were given, and `shares` the dam's rows in each long table that it names.
    """

    id: str
    title: str
    station: str
    dam: Dam
    notices: tuple[Notice, ...]
    files: tuple[Path, ...]
    keys: Mapping[str, Any] = field(default_factory=dict)
    shares: Mapping[Path, NumberTable] = field(default_factory=dict)


def load_dam_file(path: Path, name: str, long_tables: LongTables) -> DamFile:
    """A dam that has no row in an inventory."""
    text = read_toml_text(path, name)
    settings, locate = parse_toml(text, name, DamSettings), partial(located_error, name, text)
    return build_dam(Entry(path.stem, path.parent, settings, locate, files=[path]), long_tables)


def build_dam(
    entry: Entry, long_tables: LongTables, listed: tuple[Path, NumberTable] | None = None
) -> DamFile:
    """`listed` is the dam's curve in the inventory's long table, which serves if it names none."""
    settings = entry.settings
    try:
        dam = _Builder(entry, long_tables, listed).dam()
    except AnalysisError as refusal:  # keys that are each in range, and impossible together
        raise InputError(refusal.code, entry.locate((), refusal.message).message) from None
    return DamFile(
        id=entry.id,
        title=settings.title or entry.id,
        station=settings.station or entry.id,
        dam=dam,
        notices=tuple(dict.fromkeys(entry.notices)),
        files=tuple(dict.fromkeys(entry.files)),
        level_station=settings.level_station,
        sets_volume_window=settings.volume_window is not None,
        rain=settings.catchment.rain if settings.catchment else None,
        latitude_deg=settings.latitude_deg,
        longitude_deg=settings.longitude_deg,
        names_station=settings.station is not None,
        keys=settings.model_dump(exclude_unset=True),
        shares=entry.shares,
    )


class _Builder:
    def __init__(
        self, entry: Entry, long_tables: LongTables, listed: tuple[Path, NumberTable] | None
    ) -> None:
        self.entry, self.settings, self.tables = entry, entry.settings, TablesRead()
        self._check_ids()
        self.is_screening = self.settings.curve is None and listed is None
        if self.is_screening:
            check_screening(entry)
        self.levels = levels_of(entry, self.is_screening)
        self.curves = Curves(entry, self.levels, self.tables, long_tables, listed)

    def dam(self) -> Dam:
        entry, settings, curves = self.entry, self.settings, self.curves
        curve = curves.curve(("curve",), settings.curve, settings.weir, settings.reading)
        levels_m = self.levels.inside(entry, curve)
        if self.is_screening:
            entry.notices += size_notices(entry, curve, levels_m)
        design = design_period(entry, curve, levels_m, curves.omits_storage)
        area_km2 = entry.amount(settings, (), "area", "km2")
        check_sources(entry, area_km2)
        dam = Dam(
            curve=curve,
            namo_level_m=levels_m["namo"],
            name_level_m=levels_m["name"],
            crest_level_m=levels_m["crest"],
            parapet_level_m=levels_m.get("parapet"),
            design_return_period_yr=design.period_yr,
            design_period_basis=design.basis,
            criterion=settings.criterion,
            pick=settings.pick,
            life_yr=settings.life_yr,
            construction_yr=settings.construction_yr,
            hydrograph=self._shape(),
            base_flow_m3s=settings.hydrograph.base_flow_m3s,
            given_floods=self._given_floods(),
            scenarios=tuple(
                self._scenario(("scenario", index), scenario, levels_m)
                for index, scenario in enumerate(settings.scenario)
            ),
            seasons=tuple(Season(season.id, season.months) for season in settings.season),
            flow_duration=FlowDurationMethod(**settings.flow_duration.model_dump()),
            needs_probable_maximum_flood=design.needs_probable_maximum_flood,
            volume_window=settings.volume_window or "station",
            critical_duration_days=settings.critical_duration_days,
            flood_shapes=self._floods("flood_shape"),
            area_km2=area_km2,
            crest_length_m=entry.amount(settings, (), "crest_length", "m"),
            crest_coefficient=settings.crest_coefficient,
            solid_parapet=settings.solid_parapet,
            wind=self._wind(),
            floods=settings.floods,
            catchment=catchment_of(entry, area_km2),
            area_exponent=settings.area_exponent,
            screening_curve=self.is_screening,
            description=self._description(design.size),
        )
        curves.check(dam, ("curve",), curve, curves.source)
        for index, built in enumerate(dam.scenarios):
            if (file := settings.scenario[index].curve) and built.curve:
                curves.check(dam, ("scenario", index, "curve"), built.curve, file)
        entry.notices += dam_notices(dam)
        storage_hm3 = None if curves.omits_storage else settings.storage_hm3
        entry.notices += stated_notices(dam, storage_hm3, settings.spillway_capacity_m3s)
        entry.notices += self.tables.notices(settings) + idle_keys(settings, dam)
        return dam

    def _description(self, size: DamSize | None) -> Description | None:
        settings, group = self.settings, self.settings.classification
        basin = settings.catchment
        channel = basin if basin and basin.channel_length_m else settings.hydrograph
        description = Description(
            owner=settings.owner,
            dam_type=settings.type,
            height_m=self.entry.height_m(),
            purpose=settings.purpose,
            spillway=settings.spillway,
            datum=settings.datum,
            survey_date=settings.survey_date,
            original_design_flood_m3s=settings.original_design_flood_m3s,
            latitude_deg=settings.latitude_deg,
            longitude_deg=settings.longitude_deg,
            size=size,
            loss_of_life=group.loss_of_life if group else None,
            river=settings.river,
            basin=settings.basin,
            hydrologic_region=settings.hydrologic_region,
            state=settings.state,
            municipality=settings.municipality,
            description=settings.description,
            norm=settings.norm,
            channel_length_m=channel.channel_length_m,
            channel_drop_m=channel.channel_drop_m,
        )
        return None if description == Description() else description

    def _check_ids(self) -> None:
        reserved = ("base", AS_OPERATED) if self.settings.level_station else ("base",)
        for table in ("scenario", "season", "given_hydrograph", "flood_shape"):
            taken = set(reserved) if table == "scenario" else set()
            for index, entry in enumerate(getattr(self.settings, table)):
                if fold(entry.id) in taken:
                    cause = Message('the id "{id}" is taken; choose another', id=entry.id)
                    raise self.entry.refusal((table, index, "id"), cause)
                taken.add(fold(entry.id))

    def _hydrograph(self, key: Key, file: str, options: ReadOptions | None) -> Hydrograph:
        path = self.entry.path(key, file)
        return hydrograph_of(self.tables.add(path, options, hydrograph_table(path, options)), path)

    def _wind(self) -> Wind | None:
        if (written := self.settings.wind) is None:
            return None

        def required(stem: str, unit: str) -> float:
            if (amount := self.entry.amount(written, ("wind",), stem, unit)) is None:
                raise self.entry.missing("wind", f"{stem}_{unit}")
            return amount

        storm = required("speed", "kmh"), required("fetch", "km"), required("mean_depth", "m")
        try:
            return Wind(*storm, written.upstream_slope, written.surface)
        except AnalysisError as refusal:
            raise self.entry.refusal(("wind", "upstream_slope"), refusal.message) from None

    def _shape(self) -> HydrographShape:
        shape = self.settings.hydrograph
        if shape.file is not None:
            return ScaledShape(self._hydrograph(("hydrograph", "file"), shape.file, shape.reading))
        if shape.shape == "hermite":
            return HermiteShape(shape.order)
        if shape.channel_length_m and shape.channel_drop_m:
            return GammaShape.from_channel(shape.channel_length_m, shape.channel_drop_m)
        return GammaShape(shape.time_to_peak_h, shape.time_to_peak or "given")

    def _given_floods(self) -> tuple[GivenFlood, ...]:
        if self.settings.criterion == "given_hydrographs" and not self.settings.given_hydrograph:
            cause = Message("this criterion needs at least one [[given_hydrograph]]")
            raise self.entry.refusal(("criterion",), cause)
        return self._floods("given_hydrograph")

    def _floods(self, table: str) -> tuple[GivenFlood, ...]:
        return tuple(
            GivenFlood(
                given.id,
                given.title or given.id,
                self._hydrograph((table, index, "file"), given.file, given.reading),
            )
            for index, given in enumerate(getattr(self.settings, table))
        )

    def _scenario(
        self, key: Key, written: ScenarioSettings, levels_m: dict[str, float]
    ) -> Scenario:
        own = self.settings
        curve_key = (*key, "curve")
        file, options = written.curve or own.curve, written.reading or own.reading
        curve = self.curves.curve(curve_key, file, written.weir or own.weir, options)
        start_key, start_m = self.entry.level(written, key, "initial_level")
        if start_m is not None:
            start_m = inside(self.entry, start_key, start_m, curve)
        for mark, level_m in levels_m.items():
            if (mark != "namo" or start_m is None) and not curve.bottom_m <= level_m <= curve.top_m:
                raise self.entry.refusal(curve_key, outside_curve(level_m, curve))
        return Scenario(
            id=written.id,
            title=written.title or written.id,
            initial_level_m=start_m,
            outflow_factor=written.outflow_factor,
            curve=curve if written.curve or written.weir else None,
            season=written.season and self._season((*key, "season"), written.season),
        )

    def _season(self, key: Key, asked: str) -> str:
        known = {fold(season.id): season.id for season in self.settings.season}
        if not known:
            cause = Message('define "{id}" in a [[season]], with its id and months', id=asked)
            raise self.entry.refusal(key, cause)
        if fold(asked) not in known:
            raise self.entry.refusal(key, not_one_of(asked, list(known.values())))
        return known[fold(asked)]
