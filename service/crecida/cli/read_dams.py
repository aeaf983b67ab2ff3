"""What `crecida read` prints of an inventory or a dam file."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import typer

from crecida.cli.common import print_csv, print_json, print_notices
from crecida.dams import DamFile, Inventory, load_dam, load_inventory
from crecida.settings.dam_folder import is_dam_file
from crecida.settings.sections.reading import ReadOptions
from crecida.settings.sections.series import SeriesSettings
from crecida.units.datum import on_datum_of

_INVENTORY_FLAGS = {"format", "decimal", "delimiter", "encoding", "sheet", "missing", "columns"}


def print_dams(file: Path, options: ReadOptions, series: SeriesSettings, as_json: bool) -> None:
    """Exits with 1 if some dams were refused, and with 2 if none was read."""
    given = options.model_dump(exclude_defaults=True).keys()
    if series != SeriesSettings() or given - (set() if is_dam_file(file) else _INVENTORY_FLAGS):
        raise typer.BadParameter("some of these flags apply only to files of maxima or series")
    if is_dam_file(file):
        inventory = Inventory((load_dam(file),), {}, ())
    else:
        inventory = load_inventory(file, options=options)
    records = list(map(_record, inventory.dams))
    if as_json:
        curves = (_curve(dam) for dam in inventory.dams)
        dams = [record | curve for record, curve in zip(records, curves, strict=True)]
        refused = [{"dam": dam, "error": str(why)} for dam, why in inventory.refused.items()]
        print_json([*dams, *refused])
    else:
        headings = list(dict.fromkeys(["dam", *(key for record in records for key in record)]))
        print_csv(headings, [[record.get(key) for key in headings] for record in records])
    print_notices(inventory.notices)
    for dam in inventory.dams:
        print_notices(on_datum_of(dam.dam, dam.notices), dam.id)
    for name, refusal in inventory.refused.items():
        print_notices([refusal.notice()], name)
    if not inventory.dams:
        raise typer.Exit(2)
    if inventory.refused or any(notice.severity == "error" for notice in inventory.notices):
        raise typer.Exit(1)


def _record(file: DamFile) -> dict[str, Any]:
    """What the dam is judged by, and then the other keys that it was given."""
    dam = file.dam
    worked_out = {
        "namo_level_m": dam.namo_level_m,
        "name_level_m": dam.name_level_m,
        "crest_level_m": dam.crest_level_m,
        "design_return_period_yr": dam.design_return_period_yr,
        "storage_at_namo_hm3": float(dam.curve.storage_at(dam.namo_level_m)),
        "outflow_at_name_m3s": float(dam.curve.outflow_at(dam.name_level_m)),
    }
    record = {"dam": file.id, "title": file.title, "screening_curve": dam.screening_curve}
    record |= {key: float(f"{value:.9g}") for key, value in worked_out.items()}
    return record | {key: value for key, value in _dotted(file.keys) if key not in record}


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """As the columns of an inventory."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{key}.")
        elif isinstance(value, tuple) and all(isinstance(each, Mapping) for each in value):
            for each in value:
                own = {name: item for name, item in each.items() if name != "id"}
                yield from _dotted(own, f"{prefix}{key}.{each['id']}.")
        else:
            yield prefix + key, " ".join(map(str, value)) if isinstance(value, tuple) else value


def _curve(file: DamFile) -> dict[str, Any]:
    curve = file.dam.curve
    columns = {
        "elevation_m": curve.elevation_m,
        "storage_hm3": curve.storage_hm3,
        "outflow_m3s": curve.outflow_at(curve.elevation_m),
    }
    rounded = {name: [float(f"{x:.9g}") for x in values] for name, values in columns.items()}
    return {"curve_rows": rounded}
