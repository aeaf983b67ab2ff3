"""Each stored unit with its US counterpart, and how many decimals a converted figure deserves."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from crecida.settings.units import ACRE_FOOT_HM3, CUBIC_FOOT_M3, FOOT_M, INCH_MM, MILE_KM

_DIGITS_GIVEN = 5
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Unit:
    """One `us` is `factor` of `si`. The `endings` are those of a key or a heading in each."""

    si: str
    us: str
    factor: float
    endings: tuple[str, str]
    more_decimals: int = 0  # than the same figure has in SI
    usual_decimals: int = 0
    most_decimals: int = 9

    def to_us(self, value: float) -> float:
        """Twelve digits give back what was typed in US units, without the last bit's noise."""
        return float(f"{value / self.factor:.12g}")

    def decimals(self, value: float, si_decimals: int) -> int:
        """For a `value` that SI shows with `si_decimals`."""
        fewest = self.usual_decimals if self.more_decimals > 0 else 0
        decimals = min(max(si_decimals + self.more_decimals, fewest), self.most_decimals)
        if round(value, si_decimals) and not round(self.to_us(value), decimals):
            return decimals_for(self.to_us(value), 1)
        return decimals

    def given_decimals(self, value: float) -> int:
        """For an observation or a setting: as typed, if that was in US units, or to five digits."""
        figure = self.to_us(value)
        if not math.isfinite(figure):
            return 0
        if float(f"{figure:.8g}") == figure:
            return decimals_in(figure)
        return max(self.usual_decimals, decimals_for(figure, _DIGITS_GIVEN))

    def for_column(self, values: Sequence[float]) -> "Unit":
        """Flows typed in whole cfs have three decimals in m³/s, and need none."""
        finite = [value for value in values if math.isfinite(value)]
        if not finite:
            return self
        useful = decimals_for(self.to_us(max(map(abs, finite))), _DIGITS_GIVEN)
        needed = min(max(map(self.given_decimals, finite)), useful)
        return replace(self, most_decimals=max(needed, self.usual_decimals))


def decimals_in(value: float) -> int:
    """Without trailing zeros."""
    return min(max(0, -int(Decimal(repr(value)).normalize().as_tuple().exponent)), 9)


def decimals_for(value: float, digits: int) -> int:
    """The decimals that show so many significant digits."""
    if not value or not math.isfinite(value):
        return 0
    return max(0, digits - 1 - math.floor(math.log10(abs(value))))


# Keys are matched in this order, so "_mm_h" and "_m3s" come before any shorter ending.
_UNITS = (
    Unit("m³/s", "cfs", CUBIC_FOOT_M3, ("_m3s", "_cfs"), -1),
    Unit("hm³", "acre-ft", ACRE_FOOT_HM3, ("_hm3", "_acre_ft"), -3),
    Unit("mm/h", "in/h", INCH_MM, ("_mm_h", "_in_h"), 1, 2),
    Unit("mm", "in", INCH_MM, ("_mm", "_in"), 1, 2),
    Unit("km/h", "mph", MILE_KM, ("_kmh", "_mph")),
    Unit("km²", "mi²", MILE_KM**2, ("_km2", "_mi2")),
    Unit("km", "mi", MILE_KM, ("_km", "_mi")),
    Unit("m²", "ft²", FOOT_M**2, ("_m2", "_ft2"), -1),
    Unit("ha", "acres", 43_560 * FOOT_M**2 / 1e4, ("_ha", "_acres")),
    Unit("m", "ft", FOOT_M, ("_m", "_ft"), 0, 2),
)
UNITS = {unit.si: unit for unit in _UNITS}
# A survey gives its areas in acres, which its errors would otherwise quote in mi².
SURVEYED_AREA = replace(UNITS["ha"], factor=UNITS["ha"].factor / 100, more_decimals=-2)
# In Spanish, an elevation is in "metros sobre el nivel del mar". It converts like any metre.
ABOVE_SEA = "msnm"
SYMBOL = "(?:" + "|".join([ABOVE_SEA, *UNITS]) + r")(?![\w/³²])"
_IN_BRACKETS = re.compile(rf"\(({SYMBOL})\)")


def unit_named(symbol: object) -> Unit | None:
    """Also as the views spell it, such as m3/s."""
    return UNITS.get(str(symbol).replace("3", "³").replace("2", "²").replace(ABOVE_SEA, "m"))


def unit_of_key(key: str) -> Unit | None:
    return next((unit for unit in _UNITS if key.endswith(unit.endings[0])), None)


def us_key(key: str) -> str:
    """`level_m` gives `level_ft`; a key with no such unit stays."""
    unit = unit_of_key(key)
    return key.removesuffix(unit.endings[0]) + unit.endings[1] if unit else key


def bracketed_unit(title: str) -> Unit | None:
    """That of a heading or an axis, such as "Level (m)"."""
    symbols = _IN_BRACKETS.findall(title)
    return unit_named(symbols[-1]) if symbols else None


def retitled(title: str, unit: Unit) -> str:
    if unit.si == "m":
        title = title.replace(f"({ABOVE_SEA})", "(m)")
    return title.replace(f"({unit.si})", f"({unit.us})")


class Written(str):
    """A figure as SI prints it, which `rewritten` gives in US units from its unrounded value."""

    rewritten: Callable[[Unit], str]

    def __new__(cls, text: str, rewritten: Callable[[Unit], str]) -> "Written":
        self = super().__new__(cls, text)
        self.rewritten = rewritten
        return self

    def __add__(self, other: str) -> str:
        return self._between("", other)

    def __radd__(self, other: str) -> str:
        return self._between(other, "")

    def _between(self, before: str, after: str) -> str:
        """Signs and words may be added. Another number might be of any unit."""
        text = f"{before}{self}{after}"
        if has_figure(f"{before}{after}"):
            return text
        return Written(text, lambda unit: f"{before}{self.rewritten(unit)}{after}")


def has_figure(text: str) -> bool:
    return bool(_DIGIT.search(text))


def joined(join: Callable[..., str], *figures: str) -> str:
    """`join(*figures)`, for figures of one unit, which can still be rewritten if they can."""
    written = [figure for figure in figures if isinstance(figure, Written)]
    if len(written) < len(figures):
        return join(*figures)
    return Written(join(*figures), lambda unit: join(*(each.rewritten(unit) for each in written)))
