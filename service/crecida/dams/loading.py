"""One dam, by the path of its file."""

from dataclasses import replace

from crecida.dams.building import DamFile, load_dam_file
from crecida.dams.inventory.loading import InventoryReader, beside, only_inventory
from crecida.dams.reservoir.long_tables import LongTables
from crecida.readers.files.containers import AnyPath, as_path
from crecida.settings.dam_folder import by_key, dam_key, is_dam_file
from crecida_analysis.messages import InputError, Message

__all__ = ["DamFile", "load_dam"]


def load_dam(path: AnyPath, name: str | None = None) -> DamFile:
    """The dam in the TOML file at `path`, with the curves and hydrographs that it names.

    If an inventory in the same folder lists the dam, the file overrides that row, and need not
    exist. `name` is what messages call the file; by default, its path. Raises `InputError` with the
    code `unreadable_file`, `file_too_large`, `bad_encoding`, `not_text` or `bad_toml` for the file,
    `bad_setting` for a key, those of `read_curve` and `read_hydrograph` for a table, and those of
    `load_inventory` for a dam that needs its row.
    """
    path = as_path(path)
    name, dam = name or str(path), path.stem if is_dam_file(path) else path.name
    try:
        inventory = only_inventory(beside(path))
        reader = inventory and InventoryReader(inventory, str(inventory))
    except InputError as unread:
        try:
            alone = load_dam_file(path, name, LongTables())
        except InputError as refusal:
            both = Message("{refusal} Also: {other}", refusal=refusal.message, other=unread.message)
            raise InputError(refusal.code, both) from None
        return replace(alone, notices=(*alone.notices, unread.notice("warning")))
    if reader and (listed_as := by_key(reader.rows).get(dam_key(dam))):
        return reader.build(reader.draft(listed_as))
    return load_dam_file(path, name, LongTables())
