"""Who issues the reports, in which language, and which reports are issued every cycle."""

from typing import Literal, Self, TypeAlias
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from crecida.settings.sections.base import Section
from crecida.settings.sections.series import Text
from crecida.settings.units import UnitSystem
from crecida_analysis.messages import InputError, Message

Language: TypeAlias = Literal["en", "es"]

DEFAULT_LOCALES: dict[str, str] = {"en": "en_US", "es": "es_MX"}
LOGO_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")


class AgencySettings(Section):
    """Who issues the reports, and in which language and units."""

    name: str = ""
    """The agency's name, printed at the head of every report."""

    language: Language = "en"
    """The language of reports, alerts, the index and the messages in the terminal: `en` or `es`.
    Views, JSON and CSV output stay in English. See [Spanish](spanish.md)."""

    locale: str | None = None
    """How numbers and dates are written: `es_MX` gives 1,234.5 and `es_CO` gives 1.234,5. The
    default is `en_US` for English and `es_MX` for Spanish."""

    timezone: str = "UTC"
    """An IANA time zone, such as `America/Mazatlan`, for the schedule and the dates on reports."""

    logo: str | None = None
    """A PNG, JPEG or SVG file, relative to the workspace, printed on page one of every report."""

    units: UnitSystem = "si"
    """The units that people read in reports, alerts and the terminal: `si`, or `us` for ft, cfs,
    acre-ft and inches. Views, JSON, CSV output and the numbers that you type do not change, and
    nothing is refitted. See [US units](reports.md#us-units)."""

    norm: Text | None = Field(default=None, max_length=200)
    """The name of the standard under which the agency reviews its dams. It is only printed in their
    reports. Set the return period that the standard requires in each dam's
    `design_return_period_yr`."""

    stamp: Text | None = Field(default=None, max_length=80)
    """A text to print on every page of every report, on the index and on the exported tables.
    `draft` and `example` print a notice, in the agency's language, that this is not an official
    review. Any other text is printed as it is."""

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            message = Message(
                "'{name}' is not a time zone. Use an IANA name, such as America/Mexico_City or "
                "America/Bogota.",
                name=name,
            )
            raise InputError("unknown_timezone", message) from None
        return name

    @field_validator("locale")
    @classmethod
    def _known_locale(cls, name: str | None) -> str | None:
        if name is None:
            return None
        from babel import Locale, UnknownLocaleError  # which most cycles never need

        try:
            return str(Locale.parse(name.replace("-", "_")))
        except (UnknownLocaleError, ValueError):
            message = Message(
                "'{name}' is not a locale. Use a language and a country, such as es_MX or es_CO.",
                name=name,
            )
            raise InputError("unknown_locale", message) from None

    @field_validator("logo")
    @classmethod
    def _printable_logo(cls, path: str | None) -> str | None:
        if path is not None and not path.lower().endswith(LOGO_SUFFIXES):
            message = Message("The logo '{path}' must be a PNG, JPEG or SVG file.", path=path)
            raise InputError("logo_format", message)
        return path

    @model_validator(mode="after")
    def _locale_speaks_the_language(self) -> Self:
        if self.locale is not None and self.locale.partition("_")[0] != self.language:
            message = Message(
                "The locale {locale} does not belong to the language '{language}'. Change one of "
                "the two.",
                locale=self.locale,
                language=self.language,
            )
            raise InputError("locale_language", message)
        return self

    @property
    def number_locale(self) -> str:
        return self.locale or DEFAULT_LOCALES[self.language]


class ReportSettings(Section):
    """Which reports are issued. Every dam and the network summary always get one."""

    paper: Literal["letter", "a4"] = "letter"
    """The paper size: `letter` or `a4`."""

    stations: Literal["all"] | tuple[str, ...] = ()
    """The river stations that get a report every cycle: a list of ids, or `"all"`."""

    gauges: Literal["all"] | tuple[str, ...] = ()
    """The rain gauges that get a report every cycle: a list of ids, or `"all"`."""

    pairs: Literal["all"] | tuple[str, ...] = ()
    """The pairs and groups that get a report every cycle: a list of ids, or `"all"`."""

    tables: Literal["none", "xlsx", "csv"] = "none"
    """Also write each issued report's tables beside it, as one `xlsx` workbook or as `csv` files
    in a zip archive."""
