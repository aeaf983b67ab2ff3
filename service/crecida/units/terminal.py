"""The units and the language in which this process writes to its terminal.

Each command sets them as it starts.
"""

from collections.abc import Callable
from dataclasses import dataclass

from crecida.settings.units import UnitSystem
from crecida.units.conversion import unit_named
from crecida.units.sentences import Scope, sentence, us_figure
from crecida_analysis.messages import Message

_SEVERITIES = {"error": Message("error"), "warning": Message("warning"), "info": Message("note")}


@dataclass
class Terminal:
    """The setting changes only what people read; the flag, also what scripts give and get.

    The catalogues belong to a higher layer, so `crecida.cli` supplies the `translator`. It gives
    None for a sentence that the language lacks.
    """

    setting: UnitSystem = "si"
    flag: UnitSystem | None = None
    language: str = "en"
    translator: Callable[[Message, str, Scope], str | None] | None = None

    @property
    def system(self) -> UnitSystem:
        return self.flag or self.setting

    def sentence(self, message: Message, variable: str | None = None) -> str:
        """`variable` is that of the series which the message is about, if it does not say."""
        return self._translated(message, variable) or self.in_english(message, variable)

    def in_english(self, message: Message, variable: str | None = None) -> str:
        """For logs, which are searched and collected in one language."""
        return sentence(message, Scope.of(self.system, variable))

    def severity(self, severity: str) -> str:
        """The word that opens a finding. In English it is the id."""
        return self._translated(_SEVERITIES[severity]) or severity

    def _translated(self, message: Message, variable: str | None = None) -> str | None:
        if self.language == "en" or self.translator is None:
            return None
        return self.translator(message, self.language, Scope.of(self.system, variable))

    def value(self, value: float, symbol: str) -> float:
        """`value` is in the SI unit `symbol`, here and below."""
        unit = unit_named(symbol)
        return unit.to_us(value) if unit and self.system == "us" else value

    def symbol(self, symbol: str) -> str:
        unit = unit_named(symbol)
        return unit.us if unit and self.system == "us" else symbol

    def figure(self, value: float, symbol: str, spec: str) -> str:
        unit = unit_named(symbol)
        if unit and self.system == "us":
            value, spec = us_figure(value, unit, spec)
        return format(value, spec)

    def amount(self, value: float, symbol: str, spec: str) -> str:
        return f"{self.figure(value, symbol, spec)} {self.symbol(symbol)}"


TERMINAL = Terminal()
