"""Messages and numbers in the reader's language. The catalogues are `templates/locale/*/*.po`."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from importlib.resources import files
from string import Formatter
from zoneinfo import ZoneInfo

from babel import Locale
from babel.dates import format_date
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from crecida.reports.glossary import GLOSSARY
from crecida.settings.sections.agency import DEFAULT_LOCALES
from crecida.settings.units import UnitSystem
from crecida.units.conversion import ABOVE_SEA, Unit, Written, joined
from crecida.units.sentences import Scope, converted
from crecida_analysis.messages import Message, Value

ABSENT = "–"
LONGEST_PERIOD_YR = 1_000_000
NO_BREAK = "\N{NO-BREAK SPACE}"

_QUOTES = ("'", '"', "`", "«", "“")
# A sentence's own "10,000" would be read as ten where the comma is the decimal mark.
_GROUPED = re.compile(r"(?<![\w.,])\d{1,3}(,\d{3})+(?![.,]?\d)")


@cache
def catalogue(language: str) -> dict[str, str]:
    """Every catalogue of a language, merged. English has none: it is the text in the source."""
    folder = files("crecida.templates") / "locale" / language
    if not folder.is_dir():
        return {}
    merged: dict[str, str] = {}
    for file in sorted(folder.iterdir(), key=lambda file: file.name):
        if file.name.endswith(".po"):
            with file.open("r", encoding="utf-8") as stream:
                entries = [entry for entry in read_po(stream) if entry.id and entry.string]
            merged.update({str(entry.id): str(entry.string) for entry in entries})
    return merged


def capital(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the capitals of "log-Pearson III" alone."""
    return text[:1].upper() + text[1:]


def abridged(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1].rstrip()}…"


def first_few(names: Sequence[str], most: int) -> str:
    return ", ".join([*names[:most], "…"] if len(names) > most else names)


def decimals_of(values: Iterable[float | None]) -> int:
    """The decimals that show these values as given: up to three, or more for a tiny value."""
    needed = 0
    for value in values:
        if value and math.isfinite(value):
            most = min(max(3, 1 - math.floor(math.log10(abs(value)))), 9)
            needed = max(needed, len(f"{value:.{most}f}".rstrip("0").partition(".")[2]))
    return needed


def round_significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _in_full(figure: str) -> str:
    """The format `g` writes a million years as 1e+06."""
    return f"{float(figure):,.0f}" if "e+0" in figure else figure


class Wording:
    """Sentences, numbers and dates for one locale, such as `es_MX`.

    Every figure is given in SI. In US `units`, a sentence converts those that a unit follows.
    Spanish gives an elevation in msnm, unless the levels are not `above_sea`.
    """

    def __init__(
        self, locale: str, timezone: str = "UTC", units: UnitSystem = "si", above_sea: bool = True
    ) -> None:
        self.units = units
        self._scope = replace(Scope.of(units), above_sea=above_sea)
        self._locale = Locale.parse(locale)
        self._zone = ZoneInfo(timezone)
        self.language = self._locale.language
        self._catalogue = catalogue(self.language)
        group, decimal = get_group_symbol(self._locale), get_decimal_symbol(self._locale)
        self._symbols = str.maketrans({",": group, ".": decimal, "-": "−"})

    def say(self, template: str, /, **values: Value) -> str:
        """Translate and fill a literal template."""
        if len(values) == 1 and template.endswith("}"):
            ((name, value),) = values.items()
            if isinstance(value, Written):  # "about 3.20" is still a figure, whose unit is to come
                return joined(lambda text: self.message(Message(template, **{name: text})), value)
        return self.message(Message(template, **values))

    def message(self, message: Message, variable: str | None = None) -> str:
        """`variable` is that of the series which the message is about, if it does not say."""
        scope = replace(self._scope, variable=variable) if variable else self._scope
        return self.filled(message, scope)

    def knows(self, message: Message) -> bool:
        """Whether the catalogue has it, and every message within it."""
        inner = (value for value in message.values.values() if isinstance(value, Message))
        return message.template in self._catalogue and all(map(self.knows, inner))

    def filled(self, message: Message, scope: Scope) -> str:
        template = self._catalogue.get(message.template, message.template)
        scope = scope.inside(message)
        message = converted(message, template, scope)
        template, text = message.template, ""
        for literal, name, spec, conversion in Formatter().parse(template):
            text += _GROUPED.sub(lambda figure: self._local(figure[0]), literal)
            if name is None:
                continue
            value = message.values[name]
            if conversion:
                value = Formatter().convert_field(value, conversion)
            elif isinstance(value, Message):
                value = self.filled(value, scope)
            elif isinstance(value, str) and not literal.endswith(_QUOTES):
                # An id in quotes is something to type in the settings, and stays as it is.
                word = self.word(name.rpartition("_")[2], value)
                opens_sentence = word != value and not text and template.endswith(".")
                value = capital(word) if opens_sentence else word
            piece = format(value, spec or "")
            text += piece if isinstance(value, str) else self._local(_in_full(piece))
        return text

    def formula(self, text: str) -> str:
        """With the local decimal mark, or 264.894 would be read as thousands."""
        return text.replace(".", self._local("."))

    def _local(self, figure: str) -> str:
        return figure.translate(self._symbols)

    def word(self, kind: str, identifier: str) -> str:
        """The words for an id of the glossary; any other text is returned as it is."""
        entry = GLOSSARY.get(kind, {}).get(identifier)
        return identifier if entry is None else self.message(entry)

    def title(self, kind: str, identifier: str) -> str:
        return capital(self.word(kind, identifier))

    def amount(self, figure: str, unit: str) -> str:
        """A figure with its unit, such as "290.00 m"."""
        return self.say("{figure} {unit}", figure=figure, unit=unit)

    @property
    def elevation_unit(self) -> str:
        """For a heading. A depth, a difference of levels and a gauge's stage are in "m"."""
        return ABOVE_SEA if self.language == "es" and self._scope.above_sea else "m"

    def elevation(self, figure: str) -> str:
        """A dam's level with its unit, such as "290.00 msnm"."""
        return self.say("{level} m", level=figure)

    def _written(self, text: str, value: float | None, again: Callable[[Unit, float], str]) -> str:
        if self.units == "si" or value is None or not math.isfinite(value):
            return text
        return Written(text, lambda unit: again(unit, value))

    def number(self, value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
        return self._written(
            self._fixed(value, decimals, signed),
            value,
            lambda unit, x: self._fixed(unit.to_us(x), unit.decimals(x, decimals), signed),
        )

    def _fixed(self, value: float | None, decimals: int = 0, signed: bool = False) -> str:
        if value is None or math.isnan(value):
            return ABSENT
        if math.isinf(value):
            return "∞" if value > 0 else "−∞"
        sign = "+" if signed and round(value, decimals) else ""
        return self._local(f"{value:{sign}z,.{decimals}f}")

    def significant(self, value: float | None, digits: int = 3) -> str:
        """An estimate, to the digits that the data can support."""
        text = self._rounded(value, digits)
        return self._written(text, value, lambda unit, x: self._rounded(unit.to_us(x), digits))

    def _rounded(self, value: float | None, digits: int) -> str:
        if not value or not math.isfinite(value):
            return self._fixed(value)
        rounded = round_significant(value, digits)
        exponent = math.floor(math.log10(abs(rounded)))
        if not -6 <= exponent < 10:
            return self._local(f"{rounded:.{digits - 1}e}")
        return self._fixed(rounded, max(0, digits - 1 - exponent))

    def exact(self, value: float | None) -> str:
        """An observation or a setting, with the decimals it was given with."""
        return self._written(
            self._fixed(value, decimals_of([value])),
            value,
            lambda unit, x: self._fixed(unit.to_us(x), unit.given_decimals(x)),
        )

    def period(self, years: float | None, against_yr: float | None = None) -> str:
        """An estimated return period: two digits, and no claim beyond a million years.

        It gets more digits where rounding would carry it up to `against_yr`, a period it must meet.
        """
        if years is not None and years > LONGEST_PERIOD_YR:
            return f">{NO_BREAK}{self.number(LONGEST_PERIOD_YR)}"
        digits = 2
        if years is not None and against_yr is not None:
            while years < against_yr <= round_significant(years, digits) and digits < 6:
                digits += 1
        return self._rounded(years, digits)

    def percent(self, share: float | None) -> str:
        """A probability. Only the impossible is 0% and only the certain 100%."""
        if share is None or math.isnan(share):
            return ABSENT
        if 0 < share < 0.001:
            bound, figure = f"<{NO_BREAK}", self.number(0.1, 1)
        elif 0.99 < share < 1:
            bound, figure = f">{NO_BREAK}", "99"
        else:
            bound, figure = "", self.number(100 * share, 1 if 0 < share < 0.0995 else 0)
        return f"{bound}{figure}%"

    def p_value(self, value: float | None) -> str:
        if value is not None and value < 0.001:
            return f"<{NO_BREAK}{self.number(0.001, 3)}"
        return self._fixed(value, 3)

    def duration(self, minutes: int) -> str:
        if minutes > 1440 and minutes % 1440 == 0:
            return f"{minutes // 1440}{NO_BREAK}d"
        if minutes >= 180 and minutes % 60 == 0:
            return f"{minutes // 60}{NO_BREAK}h"
        return f"{minutes}{NO_BREAK}min"

    def date(self, moment: datetime | None) -> str:
        if moment is None:
            return ABSENT
        return format_date(moment.astimezone(self._zone).date(), "long", self._locale)


@cache
def _wording(locale: str, units: UnitSystem) -> Wording:
    return Wording(DEFAULT_LOCALES.get(locale, locale), units=units)


def for_terminal(message: Message, language: str, scope: Scope) -> str | None:
    """None unless all of it can be translated.

    Numbers keep the decimal point and the hyphen in any locale, like the tables beside them.
    """
    words = _wording(language, "si")
    return words.filled(message, scope).replace("−", "-") if words.knows(message) else None


def translate(
    message: Message, language: str, locale: str | None = None, units: UnitSystem = "si"
) -> str:
    """A message in `en` or `es`, with ids as words and numbers as `locale` writes them."""
    return _wording(locale or language, units).message(message)
