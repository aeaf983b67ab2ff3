"""Which columns hold values. What is left out is always said."""

import re
from collections import Counter
from dataclasses import replace

from crecida.readers.files.document import shown
from crecida.readers.layouts.columns.key_columns import Keys, repeated_column
from crecida.readers.layouts.columns.measures import Measure, measure_of
from crecida.readers.layouts.titles import Title, table_title
from crecida.readers.tables.headings import Heading, parse_heading
from crecida.readers.tables.rows import is_number
from crecida.readers.tables.table import Table
from crecida.readers.tables.vocabulary import ALSO_NAMES, MEASURED
from crecida.settings.idle import listed
from crecida.settings.names import fold
from crecida_analysis.messages import Message

_UNUSED = ("other", "storage", "outflow", "area")
_GAUGE_CODE = re.compile(r"[Pp][ _]?[0-9]{1,4}")
_HIDROWEB_DAY = re.compile(r"(?i)(?:chuva|vazao|cota)[0-3]\d(?:status)?")
_USUAL_DURATIONS_MIN = frozenset(
    (*range(5, 125, 5), *range(150, 750, 30), 900, 960, 1080, 1200, 1440, 2880, 4320)
)


def table_measures(keys: Keys) -> list[Measure]:
    table, title = keys.table, table_title(keys.table)
    columns = {
        position: heading
        for position, heading in enumerate(keys.headings)
        if heading.role is None and table.columns[position].sample()
    }
    columns = _with_word_names(keys, _without_days(table, columns))
    columns = _with_durations(_with_gauge_codes(keys, _with_logarithms(columns)), title, table)
    bounds = _bounds(columns)
    usable = {p: h for p, h in columns.items() if p not in bounds.values() and _is_observed(h)}
    known = {p: h for p, h in usable.items() if not h.rest and _says_what(h)}
    measures = [measure_of(table, p, h, title) for p, h in known.items()]
    named = {
        position: heading
        for position, heading in usable.items()
        if heading.rest and any(map(is_number, table.columns[position].sample()))
    }
    measures += _named_measures(keys, named, measures, title)
    measures = _with_bounds(table, measures, bounds, columns, title)
    _refuse_repeats(table, measures)
    if not measures:
        _note_minima(table, columns)
    taken = {measure.position for measure in measures} | set(bounds.values())
    note_left_out(table, {p: h for p, h in columns.items() if p not in taken})
    return measures


def _note_minima(table: Table, columns: dict[int, Heading]) -> None:
    """Why a table gives nothing."""
    if minima := [p for p, h in columns.items() if "min" in h.qualities and h.quantity in MEASURED]:
        cause = Message(
            "the table holds minima, which give no floods and are not used: {columns}. Use the "
            "station's maxima or its daily values.",
            columns=listed([table.label(position) for position in minima]),
        )
        table.document.note("warning", "not_maxima", table.heading_line, cause)


def _says_what(heading: Heading) -> bool:
    stated = (heading.quantity, heading.unit, heading.duration_min)
    return any(stated) or bool(heading.qualities & {"max", "runoff"})


def _is_observed(heading: Heading) -> bool:
    may_be_minutes = heading.duration_min is not None and heading.quantity != "flow"
    is_minimum = "min" in heading.qualities and not may_be_minutes
    is_computed = heading.qualities & {"derived", "logarithm", "lower", "upper"} - (
        {"logarithm"} if heading.quantity and not heading.rest else set()
    )
    unsuited = ("area", "length") if "runoff" in heading.qualities else ("area",)  # not rain
    is_area = heading.unit is not None and heading.unit.dimension in unsuited
    is_multiple = heading.unit is not None and re.fullmatch(r"10+|10 ?\^?\d|MM?", heading.rest)
    return not (heading.quantity in _UNUSED or is_minimum or is_computed or is_area or is_multiple)


def _without_days(table: Table, columns: dict[int, Heading]) -> dict[int, Heading]:
    """In a run from `Chuva01` to `Chuva31`, `Chuva10` and `Chuva24` are days and not durations."""
    days = [p for p, text in enumerate(table.headings) if _HIDROWEB_DAY.fullmatch(text)]
    if len(days) < 28:
        return columns
    return columns | {p: Heading(rest=table.headings[p]) for p in days if p in columns}


def _with_word_names(keys: Keys, columns: dict[int, Heading]) -> dict[int, Heading]:
    """Among a column per station, `Soma` or `Vento` is one more, and never the only one."""
    if "station" in keys or any(h.quantity in MEASURED for h in columns.values()):
        return columns
    cells = keys.table.columns
    units = {
        h.unit for p, h in columns.items() if h.rest and any(map(is_number, cells[p].sample()))
    }
    named = {}
    for position, heading in columns.items():
        word = keys.table.headings[position].partition("(")[0].strip()
        is_name = fold(word) in ALSO_NAMES and not heading.qualities & {
            "runoff",
            "derived",
            "height",
        }
        if is_name and heading.unit in units and heading.qualities == parse_heading(word).qualities:
            named[position] = Heading(unit=heading.unit, rest=word)
    return columns | named


def _with_logarithms(columns: dict[int, Heading]) -> dict[int, Heading]:
    """Only `log10` says which logarithm; any other stays unknown."""
    return {
        position: replace(heading, rest="" if heading.rest == "10" else "log")
        if "logarithm" in heading.qualities
        else heading
        for position, heading in columns.items()
    }


def _with_gauge_codes(keys: Keys, columns: dict[int, Heading]) -> dict[int, Heading]:
    """Beside dates, P42 and P43 are gauges: nobody takes the rain of 43 minutes, hours or days."""
    texts = keys.table.headings
    coded = {
        p: int(h.rest)
        for p, h in columns.items()
        if _GAUGE_CODE.fullmatch(texts[p]) and h.rest.isdecimal()
    }
    is_odd = any(n > 10 and n % 6 and n not in _USUAL_DURATIONS_MIN for n in coded.values())
    if not is_odd or "time" not in keys or "year" in keys:
        return columns
    return columns | {p: replace(columns[p], rest=texts[p]) for p in coded}


def _with_durations(columns: dict[int, Heading], title: Title, table: Table) -> dict[int, Heading]:
    """Rain under the bare headings 5, 10, 30, 60... is by duration in minutes."""
    bare = {p: int(h.rest) for p, h in columns.items() if re.fullmatch(r"[1-9]\d{0,3}", h.rest)}
    bare |= {
        p: int(match[2])
        for p, h in columns.items()
        if (match := re.fullmatch(r"(?i)(d|dur\w*\W+min\w*\W*) ?([1-9]\d{0,3})", h.rest))
    }
    if len(bare) < 2:
        return columns
    first = next(iter(bare))
    if measure_of(table, first, columns[first], title).quantity not in ("rain", "intensity"):
        return columns
    numbers = bare.values()
    if len(bare) > 2 and _USUAL_DURATIONS_MIN.issuperset(numbers) and max(numbers) >= 60:
        cause = Message("the numbers that head the columns were read as durations in minutes.")
        table.document.note("info", "columns_are_durations", table.heading_line, cause)
        return columns | {p: replace(columns[p], rest="", duration_min=n) for p, n in bare.items()}
    if min(numbers) < 1000:  # above that they are the codes of stations
        cause = Message(
            "column “{column}” seems to be a duration, and has no unit. Head it as in “30 min” "
            "or “24 h”.",
            column=table.label(first),
        )
        raise table.heading_error("no_unit", cause)
    return columns


def _bounds(columns: dict[int, Heading]) -> dict[str, int]:
    """The columns of a flood's bounds. `Qmin` is not one: it is the year's lowest flow."""
    bounds = {}
    for position, heading in columns.items():
        is_peak = "peak" in heading.qualities
        if heading.rest or heading.quantity not in (None, "flow", "value"):
            continue
        if "lower" in heading.qualities or (is_peak and "min" in heading.qualities):
            bounds["lower"] = position
        elif "upper" in heading.qualities or (is_peak and "max" in heading.qualities):
            bounds["upper"] = position
    if list(bounds) == ["upper"] and "upper" not in columns[bounds["upper"]].qualities:
        others = [h for p, h in columns.items() if p != bounds["upper"] and "peak" in h.qualities]
        return bounds if others else {}  # "gasto pico máximo" is the flood itself
    return bounds


def _with_bounds(
    table: Table,
    measures: list[Measure],
    bounds: dict[str, int],
    columns: dict[int, Heading],
    title: Title,
) -> list[Measure]:
    if not bounds:
        return measures
    floods = [m for m in measures if m.quantity == "flow" and not m.qualities & {"mean", "daily"}]
    limits = [
        measure_of(table, p, replace(columns[p], quantity="flow"), title)
        for p in bounds.values()
        if columns[p].unit or not floods
    ]
    flood = floods[0] if floods else replace(limits[0], qualities=frozenset({"peak"}))
    if len(floods) > 1 or any(limit.factor != flood.factor for limit in limits):
        cause = Message("the bounds need one column of floods, in the same unit as theirs.")
        raise table.heading_error("bad_bounds", cause)
    bounded = replace(flood, lower_position=bounds.get("lower"), upper_position=bounds.get("upper"))
    return [bounded, *(measure for measure in measures if measure is not flood)]


def _named_measures(
    keys: Keys, named: dict[int, Heading], known: list[Measure], title: Title
) -> list[Measure]:
    """Columns with other words in their headings: a column per station, or the only one."""
    table, options = keys.table, keys.table.document.options
    if known:
        named = {p: h for p, h in named.items() if h.quantity in MEASURED and h.unit}
    elif (stated := {p: h for p, h in named.items() if h.unit}) or (
        stated := {p: h for p, h in named.items() if h.quantity in MEASURED}
    ):
        named = stated
    elif len(named) == 1 and not (options.unit or title.unit):
        named = {p: h for p, h in named.items() if table.headings[p]}
    measures = {p: measure_of(table, p, heading, title) for p, heading in named.items()}
    measures = {p: m for p, m in measures.items() if all(m.quantity != k.quantity for k in known)}
    names = Counter(named[position].rest for position in measures)
    quantities = Counter(measure.quantity for measure in measures.values())
    if len(names) > 1 and max(quantities.values()) > 1:
        if known or "station" in keys:
            return []
        stations = listed(list(map(shown, names)))
        cause = Message("each column was read as a station: {names}.", names=stations)
        table.document.note("info", "columns_are_stations", table.heading_line, cause)
        return [replace(measure, station=named[p].rest) for p, measure in measures.items()]
    for position, measure in measures.items():
        note_assumed(table, position, measure.quantity, named[position].rest)
    return list(measures.values())


def _refuse_repeats(table: Table, measures: list[Measure]) -> None:
    seen: dict[object, int] = {}
    for measure in measures:
        kind = measure.qualities & {"mean", "daily", "max", "peak", "cumulative", "total"}
        key = (measure.station, measure.quantity, measure.duration_min, kind)
        if (first := seen.setdefault(key, measure.position)) != measure.position:
            raise repeated_column(table, first, measure.position)


def note_assumed(table: Table, position: int, standard: str, words: str) -> None:
    cause = Message(
        "column “{column}” was read as “{standard}”, though “{words}” was not understood. "
        "Confirm or correct it in the setting `columns` (--column).",
        column=table.label(position),
        standard=standard,
        words=shown(words),
    )
    table.document.note("warning", "column_assumed", table.heading_line, cause)


def _is_understood(heading: Heading) -> bool:
    is_plain = not heading.rest and "derived" not in heading.qualities
    return heading.quantity in _UNUSED or (heading.quantity in MEASURED and is_plain)


def note_left_out(table: Table, columns: dict[int, Heading]) -> None:
    """Warns of numbers that were not understood. `note_unread_columns` names the rest."""
    numeric = [p for p in columns if any(map(is_number, table.columns[p].sample(200)))]
    table.mark_read(numeric, is_read=False)
    if unknown := [p for p in numeric if not _is_understood(columns[p])]:
        cause = Message(
            "columns of numbers that were not understood, and were left out: {columns}. In the "
            "setting `columns` (--column), give a standard heading to each that holds flows, "
            'volumes, levels or rain, and "ignore" to the others.',
            columns=listed([table.label(position) for position in unknown]),
        )
        table.document.note("warning", "unknown_columns", table.heading_line, cause)
        table.mark_read(unknown)
