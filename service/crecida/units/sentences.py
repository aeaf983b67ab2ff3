"""The units of a message: those that its template leaves unsaid, and US ones in place of SI."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from crecida.settings.units import UnitSystem
from crecida.units.conversion import (
    ABOVE_SEA,
    SURVEYED_AREA,
    SYMBOL,
    UNITS,
    Unit,
    Written,
    decimals_in,
    unit_named,
)
from crecida.units.unstated import ABOUT, NAMED, OF_SERIES, REWORDED, SAFE_SIDE, UNSTATED, entry_of
from crecida_analysis.messages import UNIT_OF, Message, Value

_FIELD = r"(?<!\{)\{(\w+)(?::([^{}]*))?\}"
_UNIT = rf"\s({SYMBOL}|\{{unit\}})"
PLACEHOLDER = re.compile(rf"{_FIELD}(?:{_UNIT})?")
_RANGE = re.compile(rf"{_FIELD} to {_FIELD}{_UNIT}")
_SPEC = re.compile(r"(\+?)z?(,?)(?:\.(\d+))?([fg]?)")
_TYPED_IN = "typed_in_us"
_LOCAL_DATUM = "on_local_datum"
_ROUNDED_BEFOREHAND = 12  # the precision that prints a figure which the library has rounded


@dataclass(frozen=True)
class Scope:
    """The SI `symbols` to convert, and the `variable` of figures that have no unit of their own.

    Elevations that are not `above_sea` are in plain metres.
    """

    symbols: frozenset[str] = frozenset()
    variable: str | None = None
    in_acres: bool = False
    above_sea: bool = True

    @staticmethod
    def of(system: UnitSystem, variable: str | None = None) -> "Scope":
        return Scope(frozenset(UNITS if system == "us" else ()), variable)

    def inside(self, message: Message) -> "Scope":
        """What a message says of itself holds for the messages within it."""
        scope = self
        if own := str(message.values.get(_TYPED_IN, "")).split():
            in_acres = self.in_acres or "ha" in own
            scope = replace(scope, symbols=self.symbols.union(own), in_acres=in_acres)
        if variable := _variable_of(message):
            scope = replace(scope, variable=variable)
        return replace(scope, above_sea=False) if _LOCAL_DATUM in message.values else scope


def _variable_of(message: Message) -> str | None:
    if "variable" in message.values:
        return str(message.values["variable"])
    if isinstance(name := message.values.get("name"), Message) and name.template in NAMED:
        return NAMED[name.template]
    return _about(message.template)


@lru_cache(maxsize=4096)
def _about(template: str) -> str | None:
    return next((of for opening, of in ABOUT.items() if template.startswith(opening)), None)


@lru_cache(maxsize=4096)
def _unstated(template: str) -> Mapping[str, str]:
    return entry_of(UNSTATED, template)


def with_units(message: Message, variable: str | None = None) -> Message:
    """The same template and figures, but its `str()`, which the views give, names every unit."""
    scope = Scope(variable=variable).inside(message)
    values = {
        name: with_units(value, scope.variable) if isinstance(value, Message) else value
        for name, value in message.values.items()
    }
    for name, symbol in _unstated(message.template).items():
        if name in values and (unit := _unit(name, symbol, message, scope)):
            values[UNIT_OF + name] = unit.si
    template = message.template
    return Message(template, **values)


def on_local_datum(message: Message) -> Message:
    """About a dam whose levels are not measured from the sea. Its `str()` stays as it is."""
    template, values = message.template, {**message.values, _LOCAL_DATUM: True}
    return Message(template, **values)


def as_typed(message: Message, symbols: Iterable[str]) -> Message:
    """About a file that gave these SI units in US ones, so that people are shown what they typed.

    Its `str()`, which the store and the library give, stays in SI.
    """
    typed = " ".join(sorted(symbols))
    template, values = message.template, {**message.values, _TYPED_IN: typed}
    return Message(template, **values) if typed else message


@lru_cache(maxsize=4096)
def quantities(template: str) -> Mapping[str, str]:
    """The unit of each placeholder that has one, in an English template."""
    found = {name: symbol for name, _, symbol in PLACEHOLDER.findall(template) if symbol}
    found |= {low: symbol for low, *_, symbol in _RANGE.findall(template)}
    present = {name for name, *_ in PLACEHOLDER.findall(template)}
    return found | {n: unit for n, unit in entry_of(UNSTATED, template).items() if n in present}


def converted(message: Message, template: str, scope: Scope) -> Message:
    """`template`, the message's own or its translation, with the values for it.

    Messages among the values are left to the caller. If one figure cannot be converted, none is.
    """
    if not scope.above_sea:
        template = template.replace(ABOVE_SEA, "m")
    unstated = _unstated(message.template)
    if not (scope.symbols or unstated) or not (symbols := quantities(message.template)):
        return Message(template, **message.values)
    known = {name: _unit(name, symbol, message, scope) for name, symbol in symbols.items()}
    units = {name: unit for name, unit in known.items() if not unit or unit.si in scope.symbols}
    is_figure = (isinstance(message.values[name], int | float | Written) for name in units)
    if not scope.symbols or not all(is_figure):
        units = {}
    values: dict[str, Value] = dict(message.values)
    sides = entry_of(SAFE_SIDE, message.template)

    def replaced(match: re.Match[str]) -> str:
        name, spec, symbol = match.groups("")
        if name not in units:
            unsaid = known.get(name) if name in unstated else None
            return f"{match[0]} {unsaid.si}" if unsaid else match[0]
        if (unit := units[name]) is None:
            return f"{match[0]} (SI)" if name in unstated else match[0]
        value = message.values[name]
        if isinstance(value, Written):
            values[name] = value.rewritten(unit)
        else:
            assert isinstance(value, int | float)
            values[name], spec = us_figure(value, unit, spec, sides.get(name))
        return f"{{{name}:{spec}}}" + (f" {unit.us}" if symbol or name in unstated else "")

    template = PLACEHOLDER.sub(replaced, template)
    for words, us_words in entry_of(REWORDED, message.template).items() if units else ():
        template = template.replace(words, us_words)
    return Message(template, **values)


def _unit(name: str, symbol: str, message: Message, scope: Scope) -> Unit | None:
    from crecida.records import UNITS as STORED  # it imports NumPy, which --help must not wait for

    if UNIT_OF + name in message.values:
        return unit_named(message.values[UNIT_OF + name])
    if symbol == "km²" and scope.in_acres:
        return SURVEYED_AREA
    if symbol == OF_SERIES:
        return unit_named(STORED.get(scope.variable or ""))
    return unit_named(message.values["unit"] if symbol == "{unit}" else symbol)


def us_figure(
    value: float, unit: Unit, spec: str, side: Callable[[float], int] | None = None
) -> tuple[float, str]:
    """The value in US units, and a format that is about as precise as `spec` is in SI."""
    figure, match = unit.to_us(value), _SPEC.fullmatch(spec)
    if match is None or not (figure == 0 or 1e-9 < abs(figure) < 1e15):
        return figure, spec
    sign, grouping, precision, kind = match.groups()
    digits = int(precision or 6)
    if kind == "f":
        decimals = unit.decimals(value, digits)
    elif digits > 5 and (digits != _ROUNDED_BEFOREHAND or unit.si == "m"):
        decimals, grouping = unit.given_decimals(value), ","
    else:
        if digits == _ROUNDED_BEFOREHAND:
            digits = max(3, len(f"{abs(value):.11e}"[:13].replace(".", "").rstrip("0")))
        if side and figure:
            last_place = 10.0 ** (math.floor(math.log10(abs(figure))) + 1 - digits)
            figure = side(round(figure / last_place, 6)) * last_place
        figure = float(f"{figure:.{min(digits, 7)}g}")
        decimals, grouping = decimals_in(figure), ","
    if side:
        figure = side(round(figure * 10**decimals, 6)) / math.pow(10, decimals)
    return figure, f"{sign}{grouping}.{decimals}f"


def sentence(message: Message, scope: Scope) -> str:
    """In English, in the units of `scope`."""
    scope = scope.inside(message)
    own = converted(message, message.template, scope)
    values = {n: sentence(x, scope) if isinstance(x, Message) else x for n, x in own.values.items()}
    return own.template.format_map(values)
