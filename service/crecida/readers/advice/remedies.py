"""The settings that may answer a refusal, each with a stand-in answer to read on with."""

from collections.abc import Iterator
from dataclasses import dataclass

from crecida.readers.advice.needs import Need
from crecida.readers.advice.outline import Column, outline_of
from crecida.readers.cells.key_cells import DATE, YEAR
from crecida.readers.files.document import Document
from crecida.readers.parts.gathering import PartError
from crecida.readers.tables.headings import parse_heading
from crecida_analysis.messages import Message, Value

_UNITS = {
    "flow": ("m3/s", "l/s", "cfs"),
    "volume": ("hm3", "miles de m3", "m3", "acre-ft"),
    "level": ("m", "cm", "ft"),
    "rain": ("mm", "in", "mm/h"),
    "intensity": ("mm/h", "mm/min", "in/h"),
}
_ANY_UNIT = ("m3/s", "l/s", "cfs", "hm3", "m", "cm", "mm", "in")
_VARIABLES = ("peak", "mean_flow", "volume", "level", "rain")
_OF_MAXIMA = ("peak_m3s", "max_daily_m3s", "flood_volume_hm3", "level_m", "max_rain_24h_mm")
_OF_A_SERIES = ("flow_m3s", "level_m", "rain_mm")
_LONGEST_MARK = 3  # a word such as "desbordado" may stand for the largest flood
_SPREADSHEET_ERROR = "#"


@dataclass(frozen=True)
class Answer:
    """`stand_in` serves only to find the next refusal."""

    need: Need
    stand_in: str | int


@dataclass(frozen=True)
class Remedy:
    """If it `is_a_fault`, only an edit of the file settles it, and the answers just pass it by."""

    answers: tuple[Answer, ...]
    is_a_fault: bool = False


def remedies(refusal: PartError, turn: int) -> Iterator[Remedy]:
    """The likeliest first. The stand-ins of `turn` 0 differ from those of 1."""
    if refusal.may_be_skipped:
        condition = Message(
            "Leave out “{part}” only if it holds no data of its own.", part=refusal.part_name
        )
        yield _one(Need("skip_sheets", refusal.part_name, (), condition), refusal.part_name)
    document, code, said = refusal.document, refusal.cause.code, _values(refusal.cause.message)
    if code == "ambiguous_decimal":
        yield _one(Need("decimal", choices=(".", ",")), ".,"[turn])
    elif code == "ambiguous_date":
        yield _one(Need("date_order", choices=("dmy", "mdy", "ymd")), ("dmy", "mdy")[turn])
    elif code == "no_year_start":
        months = str(said.get("months", "")).replace(",", " ").split()
        month = int(months[0]) if months and months[0].isdigit() else 10
        yield _one(Need("year_start_month", choices=tuple(months) or ("2-12",)), month)
    elif code == "no_duration":
        condition = Message(
            "Give the duration only for maxima of rain or of mean flow. Totals and means of a year "
            "or a month are no maxima, and cannot be used."
        )
        yield _one(Need("duration_min", "", ("minutes",), condition), (1440, 60)[turn])
    elif code == "no_unit":
        yield from _of_units(document, said, turn)
    elif code in ("no_time_column", "unknown_format"):
        yield from _of_times(document)
    elif code == "no_data":
        yield from _of_values(document, turn)
    elif code == "bad_number" and "cell" in said:
        yield _of_a_cell(str(said["cell"]))
    elif "station_setting" in said:
        for column in outline_of(document).columns:
            if column.label == said["column"]:
                yield _one(Need("columns", column.key, ("station",)), "station")
    elif code == "repeated_column" and "second_position" in said:
        second = Need("columns", str(said["second_position"]))
        yield Remedy((Answer(second, "ignore"),), is_a_fault=True)


def _one(need: Need, stand_in: str | int) -> Remedy:
    return Remedy((Answer(need, stand_in),))


def _values(message: Message) -> dict[str, Value]:
    """With those of the messages within it, and under "text" the innermost template."""
    values: dict[str, Value] = {"text": message.template, **message.values}
    for value in message.values.values():
        if isinstance(value, Message):
            values |= _values(value)
    return values


def _of_units(document: Document, said: dict[str, Value], turn: int) -> Iterator[Remedy]:
    options = document.options
    named = [c for c in outline_of(document).columns if c.label == said.get("column")]
    column = next((c for c in named if c.key not in options.units), None)
    if column and "runoff" in column.heading.qualities:
        # With its own unit the reader can tell a year's total, which `variable` would overrule.
        yield _one(Need("units", column.key, (*_UNITS["volume"], *_UNITS["flow"])), "m3/s")
    elif "example" in said:
        model = parse_heading(str(said["example"]))
        units = ("min", "h", "d") if model.role else _UNITS.get(model.quantity or "", _ANY_UNIT)
        if not options.unit and not model.role:
            yield _one(Need("unit", choices=units), units[0])
        if column:
            yield _one(Need("units", column.key, units), units[0])
    elif "--variable" in str(said["text"]) and not options.variable:
        has_unit = options.unit or (column and column.heading.unit)
        for variable, unit in ((("rain", "mm"), ("peak", "m3/s"))[turn], ("level", "m")):
            answers = [Answer(Need("variable", choices=_VARIABLES), variable)]
            answers += [] if has_unit else [Answer(Need("unit", choices=_ANY_UNIT), unit)]
            yield Remedy(tuple(answers))


def _of_times(document: Document) -> Iterator[Remedy]:
    for column in outline_of(document).columns:
        if not column.heading.role and not column.heading.unit:
            if column.is_all(YEAR):
                yield _one(Need("columns", column.key, ("year", "water_year")), "year")
            elif column.is_all(DATE):
                yield _one(Need("columns", column.key, ("date", "ignore")), "date")


def _of_values(document: Document, turn: int) -> Iterator[Remedy]:
    """Only where nothing was read because no column of numbers was understood."""
    codes = {notice.code for notice in document.notices if notice.severity == "warning"}
    columns = outline_of(document).columns
    unknown = [c for c in columns if c.is_unknown and c.has_numbers]
    if codes == {"unknown_columns"} and 0 < len(unknown) <= len(_OF_MAXIMA):
        standards = _OF_A_SERIES if any(map(_is_of_days, columns)) else _OF_MAXIMA
        choices = (*standards, "ignore") if len(unknown) > 1 else standards
        condition = Message("A heading carries its unit: write peak_cfs for a peak in cfs.")
        stand_ins = [standards[turn - 1], *["ignore"] * len(unknown)]
        needs = (Need("columns", column.key, choices, condition) for column in unknown)
        yield Remedy(tuple(map(Answer, needs, stand_ins)))


def _is_of_days(column: Column) -> bool:
    return column.heading.role in ("time", "day")


def _of_a_cell(cell: str) -> Remedy:
    """A cell with a digit holds a value, which `missing` would lose."""
    condition = Message("Give “{cell}” as missing only if nothing was measured there.", cell=cell)
    is_a_mark = sum(map(str.isalpha, cell)) <= _LONGEST_MARK and not any(map(str.isdigit, cell))
    is_a_fault = not is_a_mark or cell.startswith(_SPREADSHEET_ERROR)
    return Remedy((Answer(Need("missing", cell, (), condition), cell),), is_a_fault)
