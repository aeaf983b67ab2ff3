"""What IDEAM's series are, going by their labels (`Q_MEDIA_D`) and descriptions."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from crecida.readers.cells.dates import Dates, iso_date
from crecida.readers.files.document import Document, shown
from crecida.readers.tables.headings import heed_unit, unknown_unit
from crecida.readers.tables.units import CENTIMETRE, CUBIC_METRE_PER_S, MILLIMETRE, parse_unit
from crecida.readers.values.accumulated import SAID
from crecida.readers.values.builder import ReadingBuilder
from crecida.readers.values.periods import add_floods, add_monthly_maxima
from crecida.readers.values.series import UNKNOWN_STEP, dated, regular
from crecida.records import DAY_MIN, AnnualValue, Flag, Variable
from crecida.settings.names import fold
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import Message

Period = Literal["reading", "day", "month", "year"]

_QUANTITIES = (
    ("flow", re.compile(r"(q|caudal(es)?)\b(?! solido)")),
    ("level", re.compile(r"(nv(l[mg])?|nivel(es)?)\b")),
    ("rain", re.compile(r"(pt(p[mg])?|precipitacion|lluvia|dia pluvio\w+)\b")),
)
_PERIODS: tuple[tuple[Period | None, re.Pattern[str]], ...] = (
    (None, re.compile(r"\b(mn|minim[oa]s?|decadal\w*|dec|semanal|multianual|dias|numero)\b")),
    ("year", re.compile(r"\banual(es)?\b|_a$")),
    ("month", re.compile(r"\bmensual(es)?\b|_m$")),
    ("reading", re.compile(r"\bhorari[oa]s?\b|\bminutos?\b|\b(minutal|veces)\b|_(h|\d+)$")),
    ("day", re.compile(r"\bdiari[oa]s?\b|\bdia\b|_d$|^ptp[mg]_con$")),
)
_FIRSTS_OF_A_MONTHLY = 3  # values, all on a first of the month, whatever their label says
_MAXIMUM = re.compile(r"\b(mx\w*|max\w*)\b")
_USUAL_UNITS = {"flow": CUBIC_METRE_PER_S, "level": CENTIMETRE, "rain": MILLIMETRE}


@dataclass(frozen=True)
class Parameter:
    name: str
    quantity: str
    variable: Variable
    period: Period
    is_maximum: bool


def parameter_of(label: str = "", description: str = "") -> Parameter | None:
    """None for what gives no maxima: monthly totals and means, minima, other variables."""
    label, description = fold(label), fold(description)
    words = f"{label.replace('_', ' ')} {description}".strip()
    quantity = next((name for name, start in _QUANTITIES if start.match(words)), None)
    period: Period | None = next(
        (p for p, said in _PERIODS if said.search(words) or said.search(label)), "reading"
    )
    is_maximum = _MAXIMUM.search(words) is not None
    if quantity is None or period is None or (period in ("month", "year") and not is_maximum):
        return None
    is_of_a_day = re.search(r"\bptpm\b|24|\bdiari", words) is not None
    if quantity == "rain" and is_maximum and (period in ("reading", "day") or not is_of_a_day):
        return None  # the wettest part of a day, of a length that is not given
    variable: Variable = "level" if quantity == "level" else "rain"
    if quantity == "flow":
        variable = "peak" if is_maximum and not re.search(r"\bmedi[oa]", words) else "mean_flow"
    return Parameter(label.upper() or description, quantity, variable, period, is_maximum)


def not_used(name: str) -> Message:
    return Message(
        "the series “{name}” was left out: it is not of flows, levels or rain by the day or within "
        "it, nor of their maxima. Monthly totals and means give no maxima.",
        name=shown(name),
    )


def stored_factor(document: Document, parameter: Parameter, stated: str, line: int | None) -> float:
    """From the stated unit or, with none, from IDEAM's usual m³/s, cm and mm."""
    usual = _USUAL_UNITS[parameter.quantity]
    declared = parse_unit(document.options.unit or "")
    unit = parse_unit(stated) if stated else declared and declared.convertible(usual.dimension)
    if stated and (unit is None or (unit := unit.convertible(usual.dimension)) is None):
        raise document.error("unknown_unit", line, unknown_unit(stated))
    if unit:
        heed_unit(document, unit)
    if unit is None and parameter.quantity == "level":
        cause = Message(
            "the levels have no unit, and were read as centimetres, as IDEAM keeps them. The "
            "setting `unit` (--unit) confirms or corrects that."
        )
        document.note("info", "unit_assumed", None, cause)
    return (unit or usual).factor / (1000 if parameter.quantity == "level" else 1)


def add_parameter(
    builder: ReadingBuilder,
    station: str,
    parameter: Parameter,
    dates: Dates,
    values: Floats,
    flags: NDArray[np.uint16],
) -> None:
    document, present = dates.document, ~np.isnan(values)
    if parameter.period == "day":
        present |= flags & SAID == SAID  # the blank days of a total
    dates, values, flags = dates[present], values[present], flags[present]
    if parameter.period in ("reading", "day"):
        if (
            len(values) >= _FIRSTS_OF_A_MONTHLY
            and (dates.day == 1).all()
            and not np.ptp(dates.second)
        ):
            document.note("warning", "not_maxima", dates.lines[0], not_used(parameter.name))
            return
        step_min = DAY_MIN if parameter.period == "day" else UNKNOWN_STEP
        flags = flags & ~np.uint16(Flag.INCOMPLETE)  # a series' own gaps judge its years
        series = dated(station, parameter.variable, dates, values, flags, step_min)
        builder.add_series(document, regular(document, series, official=True))
        return
    dates.times()  # refuses a date that does not exist
    duration = DAY_MIN if parameter.variable in ("rain", "mean_flow") else None
    # The stamp is the first day of the period, and not the day of the maximum.
    months = dates.month * (parameter.period == "month")
    maxima = [
        AnnualValue(
            station,
            parameter.variable,
            duration,
            year,
            value,
            iso_date(year, month, 0),
            Flag(bits),
            line=line,
        )
        for year, month, value, bits, line in zip(
            *(array.tolist() for array in (dates.year, months, values, flags, dates.lines)),
            strict=True,
        )
    ]
    (add_monthly_maxima if parameter.period == "month" else add_floods)(document, builder, maxima)
