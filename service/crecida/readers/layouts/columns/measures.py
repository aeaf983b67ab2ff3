"""What a column of values holds, in which unit, by its heading, the titles and the settings."""

import re
from dataclasses import dataclass

import numpy as np

from crecida.readers.cells.numbers import TRACES, column_numbers
from crecida.readers.files.document import shown
from crecida.readers.layouts.titles import Title
from crecida.readers.tables.headings import Heading, no_unit, source_unit
from crecida.readers.tables.table import Table
from crecida.readers.tables.units import CENTIMETRE, Dimension, Unit, parse_unit
from crecida.readers.values.fillers import without_fillers
from crecida.records import DAY_MIN
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import InputError, Message, Severity

# Each quantity's dimension, the stored unit in that dimension's base, and a model heading.
_STORED: dict[str, tuple[Dimension, float, str]] = {
    "flow": ("flow", 1.0, "peak_m3s"),
    "volume": ("volume", 1.0, "volume_hm3"),
    "level": ("length", 1000.0, "level_m"),
    "rain": ("length", 1.0, "rain_mm"),
    "intensity": ("intensity", 1.0, "intensity_mm_h"),
}
_DECLARED = {
    "peak": ("flow", {"peak"}),
    "mean_flow": ("flow", {"mean"}),
    "volume": ("volume", set()),
    "level": ("level", set()),
    "rain": ("rain", set()),
}
_KIN = {"rain": "intensity", "intensity": "rain"}
_OTHER_UNIT = re.compile(r"(?i)\b(?:h?m[3³]|ft3|l|mm) ?/")  # m3/h, mm/año
_RAIN_LENGTHS_MM = (1.0, 25.4)


@dataclass(frozen=True)
class Measure:
    """A column of values. `factor` gives the stored unit, or mm/h for an intensity."""

    position: int
    quantity: str
    qualities: frozenset[str]
    factor: float
    duration_min: float | None = None
    station: str = ""
    lower_position: int | None = None
    upper_position: int | None = None

    @property
    def is_maximum(self) -> bool:
        return bool(self.qualities & {"max", "peak"})

    @property
    def is_minimum(self) -> bool:
        """Beside rain, `min` is minutes."""
        is_rain = self.quantity in _KIN
        return "min" in self.qualities and not self.is_maximum and not is_rain

    def depth_factor(self, table: Table, minutes: int | None) -> float:
        """From a rate of rain to the depth that falls in `minutes`; 1 for anything else."""
        if self.quantity == "intensity":
            return (minutes or 0) / 60
        if "per_day" not in self.qualities or not minutes or minutes == DAY_MIN:
            return 1.0
        cause = Message(
            "column “{column}” has a unit per day, so its values were taken as rates, and turned "
            "into the rain of {minutes:,} minutes. If they are depths already, take the day out of "
            "the unit, or give it in the setting `units` (--column-unit).",
            column=table.label(self.position),
            minutes=minutes,
        )
        severity: Severity = "warning" if self.is_maximum else "info"
        table.document.note(severity, "rate_converted", table.heading_line, cause)
        return minutes / DAY_MIN

    def written(self, table: Table, position: int, *, signs: bool = False) -> Floats:
        words = TRACES if self.quantity in _KIN else None
        numbers = column_numbers(table, position, words=words, with_signs=signs)
        return np.power(10.0, np.minimum(numbers, 15)) if "logarithm" in self.qualities else numbers

    def numbers(self, table: Table, position: int | None = None, *, signs: bool = False) -> Floats:
        """The column's numbers, or another's, in the table's unit."""
        numbers = self.written(table, self.position if position is None else position, signs=signs)
        return without_fillers(table.document, numbers, table.lines)


def measure_of(table: Table, position: int, heading: Heading, title: Title) -> Measure:
    """A heading is completed by the settings and the titles, which must not disagree."""
    quantity = heading.quantity or ""
    if quantity not in _STORED:
        quantity = _unstated_quantity(table, position, heading, title)
    quantity, factor = _in_stored_unit(table, position, heading, title, quantity)
    title = title.of(quantity)
    qualities = _qualities(table, heading, title, quantity)
    units = (heading.unit, source_unit(table.document), title.unit)
    unit = next((each for each in units if each and each.dimension == "length"), None)
    if quantity == "rain" and unit and unit.per_day:
        qualities |= {"per_day"}
    duration = heading.duration_min
    is_of_a_period = quantity != "flow" or (title.averages_flow and "peak" not in qualities)
    if duration is None and is_of_a_period:
        duration, declared = title.duration_min, table.document.options.duration_min
        if duration and declared and declared != duration and quantity in ("flow", *_KIN):
            raise _disagreement(table, position, "duration_min")
    return Measure(position, quantity, qualities, factor, duration)


def _declared_variable(table: Table) -> tuple[str | None, set[str]]:
    return _DECLARED.get(table.document.options.variable or "", (None, set()))


def _unstated_quantity(table: Table, position: int, heading: Heading, title: Title) -> str:
    column = table.label(position)
    if title.foreign:
        cause = Message(
            "going by “{title}”, the table holds no floods, levels or rain. If it does, correct "
            "that title, or head column “{column}” as in “peak_m3s” or “rain_mm”.",
            title=shown(title.foreign),
            column=column,
        )
        raise table.heading_error("no_data", cause)
    unit = heading.unit or source_unit(table.document) or title.unit
    declared = _declared_variable(table)[0]
    suited = [q for q in (declared, title.quantity) if q and _suited(q, unit)]
    is_plain = len(title.mentions - {"intensity"}) < 2 and heading.unit is None
    if title.quantity and is_plain and _suited(title.quantity, title.unit):
        suited.insert(0, title.quantity)  # a source's unit may be meant for its other files
    if len(set(suited)) > 1 and set(suited) != set(_KIN):
        raise _disagreement(table, position, "variable")
    if quantity := suited[0] if suited else _quantity_of(unit, heading):
        return quantity
    cause = Message(
        "nothing says what column “{column}” holds, or in which unit. Head it as in "
        "“peak_m3s”, or give the settings `variable` (--variable) and `unit` (--unit).",
        column=column,
    )
    raise table.heading_error("no_unit", cause)


def _in_stored_unit(
    table: Table, position: int, heading: Heading, title: Title, quantity: str
) -> tuple[str, float]:
    """The quantity, since rain in mm/h is an intensity, and its factor."""
    units = [heading.unit]
    if heading.unit is None and not _OTHER_UNIT.search(heading.rest):
        is_titled = title.quantity in (quantity, None, _KIN.get(quantity))
        if is_titled and title.multiple:
            cause = Message(
                "“{title}” gives a multiple of a unit, which is not converted. Write the values in "
                "the unit itself, and put it in the heading of column “{column}”.",
                title=shown(title.multiple),
                column=table.label(position),
            )
            raise table.heading_error("no_unit", cause)
        stated = (source_unit(table.document), title.unit if is_titled else None)
        units = [_if_usual(unit, quantity) for unit in stated]
    found = {suited for unit in units if unit and (suited := _suited(quantity, unit))}
    if len(found) > 1:
        raise _disagreement(table, position, "unit")
    if not found:
        raise no_unit(table, position, _STORED[quantity][2])
    if (declared := parse_unit(table.document.options.unit or "")) and (
        _suited(quantity, declared) in found
    ):
        table.document.heeded.add("unit")  # it gave the unit, or agrees with the file
    return found.pop()


def _qualities(table: Table, heading: Heading, title: Title, quantity: str) -> frozenset[str]:
    own = heading.qualities
    variable, declared = _declared_variable(table)
    if variable != quantity or own & {"peak", "mean", "daily"}:
        declared = set()
    if quantity == "volume" and own & {"annual", "runoff"}:
        # A title of maxima may speak of the peaks beside it.
        is_own_title = title.quantity == "volume" and "annual" not in own
        return own | title.qualities & ({"flood", "max"} if is_own_title else {"flood"})
    if declared and ("max" in own or not title.denies_maxima):
        return own | declared
    if own & {"peak", "mean", "total"}:
        return own
    if "max" in own:
        return own | title.qualities & {"daily", "mean"} if title.averages_flow else own
    return own | title.qualities


def _disagreement(table: Table, position: int, setting: str) -> InputError:
    cause = Message(
        "the title and the setting `{setting}` disagree about column “{column}”. Correct one, or "
        "settle it in the column's heading or in the setting `columns` (--column).",
        setting=setting,
        column=table.label(position),
    )
    return table.heading_error("title_disagrees", cause)


def _if_usual(unit: Unit | None, quantity: str) -> Unit | None:
    """One length, declared or in a title, cannot serve both a level and rain."""
    if unit is None or unit.dimension != "length" or unit is CENTIMETRE:
        return unit
    return unit if (unit.factor in _RAIN_LENGTHS_MM) == (quantity == "rain") else None


def _suited(quantity: str, unit: Unit | None) -> tuple[str, float] | None:
    if unit is None:
        return quantity, 1.0
    if quantity == "rain" and unit.dimension == "intensity":
        quantity = "intensity"
    elif quantity == "intensity" and unit.per_day:
        quantity = "rain"
    dimension, stored, _ = _STORED[quantity]
    converted = unit.convertible(dimension)
    return (quantity, converted.factor / stored) if converted else None


def _quantity_of(unit: Unit | None, heading: Heading) -> str | None:
    """A length is rain only in millimetres or inches; `Altura (m)` is a level."""
    if unit is None or unit.dimension == "area":
        return "rain" if heading.quantity == "depth" else None
    if unit.dimension == "length" and unit.factor not in _RAIN_LENGTHS_MM:
        is_stage = heading.quantity == "depth" and "height" in heading.qualities
        return "level" if is_stage and unit is not CENTIMETRE else None
    if unit.dimension == "length":
        return "rain"
    return unit.dimension
