"""The flags that say how to read a file and reduce its series, for every command that reads one."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer

from crecida.cli.flags import flag_of, from_flags, option
from crecida_analysis.messages import Message, Notice

if TYPE_CHECKING:
    from crecida.settings.sections.reading import ReadOptions
    from crecida.settings.sections.series import SeriesSettings

Command: TypeAlias = Callable[..., None]


def with_read_flags(command: Command) -> Command:
    """The command's parameter `options` becomes the flags of a ReadOptions."""
    return _with_flags(command, "options", _ReadFlags)


def with_series_flags(command: Command) -> Command:
    """The command's parameter `series` becomes the flags of a SeriesSettings."""
    return _with_flags(command, "series", _SeriesFlags)


def about_flags(
    notices: Iterable[Notice], spelled: Mapping[str, str] | None = None
) -> list[Notice]:
    """An idle setting is called by its flag."""

    def renamed(notice: Notice) -> Notice:
        template, values = notice.message.template, dict(notice.message.values)
        if notice.code != "idle_setting" or "keys" not in values:
            return notice
        keys = str(values["keys"]).split(", ")
        values["keys"] = ", ".join(flag_of(key, spelled) for key in keys)
        return replace(notice, message=Message(template, **values))

    return list(map(renamed, notices))


def idle_flags(when: Message, **given: object) -> list[Notice]:
    """For the flags that were given, of some that apply only `when`."""
    from crecida.settings.idle import idle_notices

    keys = [key for key, value in given.items() if value is not None and value is not False]
    return about_flags(idle_notices(keys, dict.fromkeys(keys, when)))


def _with_flags(command: Command, name: str, group: type["_ReadFlags | _SeriesFlags"]) -> Command:
    """Each field of `group` becomes a flag, and its settings the parameter `name`."""
    own, flags = inspect.signature(command), inspect.signature(group).parameters

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        built = group(**{flag: given.pop(flag) for flag in flags}).settings()
        command(**given, **{name: built})

    parameters = [*(p for p in own.parameters.values() if p.name != name), *flags.values()]
    vars(with_flags)["__signature__"] = own.replace(parameters=parameters)
    with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_flags


@dataclass(kw_only=True)
class _ReadFlags:
    file_format: Annotated[str | None, option("The format, such as table.", "--format")] = None
    station: Annotated[str | None, option("The station. By default the file's name.")] = None
    variable: Annotated[
        str | None,
        option("The variable, if the headings do not say: peak, mean_flow, volume, level or rain."),
    ] = None
    unit: Annotated[
        str | None, option("The unit, if the headings do not say: m3/s, cfs, hm3, mm, mm/h...")
    ] = None
    duration_min: Annotated[
        int | None, option("The duration of the maxima, if the file does not say.")
    ] = None
    date_order: Annotated[str | None, option("The order of dates: dmy, mdy or ymd.")] = None
    decimal: Annotated[str | None, option("The decimal mark: . or ,")] = None
    delimiter: Annotated[str | None, option("The character between columns, or tab.")] = None
    encoding: Annotated[str | None, option("The text encoding, such as cp850.")] = None
    sheet: Annotated[str | None, option("The one sheet to read from a workbook.")] = None
    skip_sheet: Annotated[
        list[str] | None, option("A sheet, or a member of an archive, to leave out. Repeatable.")
    ] = None
    missing: Annotated[list[str] | None, option("A mark for a missing value. Repeatable.")] = None
    column: Annotated[
        list[str] | None, option('What a column holds: "Q pico=peak_m3s". Repeatable.')
    ] = None
    column_unit: Annotated[
        list[str] | None, option('The unit of one column: "Volumen=hm3". Repeatable.')
    ] = None

    def settings(self) -> "ReadOptions":
        from crecida.settings.sections.reading import ReadOptions

        flags = dict(vars(self))
        flags["format"] = flags.pop("file_format")
        flags["columns"] = _by_column(flags.pop("column"), "--column", "Q pico=peak_m3s")
        flags["units"] = _by_column(flags.pop("column_unit"), "--column-unit", "Volumen=hm3")
        flags["skip_sheets"] = flags.pop("skip_sheet")
        if self.delimiter in ("\\t", "tab"):
            flags["delimiter"] = "\t"
        return from_flags(ReadOptions, **flags)


@dataclass(kw_only=True)
class _SeriesFlags:
    year_start_month: Annotated[
        int | None,
        option("The year's first month. A year is named after the calendar year of its end."),
    ] = None
    min_completeness: Annotated[
        float | None, option("The share of a year that must be observed (0.8).")
    ] = None
    min_season_completeness: Annotated[
        float | None, option("The share of the flood season that must be observed (0.85).")
    ] = None
    flood_season_months: Annotated[
        str | None,
        option("The flood season, such as 7,8,9,10. By default the series' four highest months."),
    ] = None
    rain_durations_min: Annotated[
        str | None, option("The sliding windows of rain, such as 10,30,60,1440.")
    ] = None
    volume_rule: Annotated[
        str | None, option("Volumes from daily flows: window, lyne_hollick, eckhardt or none.")
    ] = None
    volume_window_days: Annotated[
        int | None, option("The days of the window centred on the peak (61).")
    ] = None
    peak_factor: Annotated[
        float | None,
        option("The ratio of the peak to the largest daily mean, if no peak is measured (1)."),
    ] = None

    def settings(self) -> "SeriesSettings":
        from crecida.settings.sections.series import SeriesSettings

        flags = dict(vars(self))
        for listed in ("flood_season_months", "rain_durations_min"):
            flags[listed] = flags[listed] and flags[listed].split(",")
        return from_flags(SeriesSettings, **flags)


def _by_column(assignments: list[str] | None, flag: str, example: str) -> dict[str, str]:
    given = {}
    for assignment in assignments or ():
        heading, _, meaning = assignment.rpartition("=")
        if not (heading and meaning):
            raise typer.BadParameter(f'write it like "{example}"', param_hint=flag)
        given[heading.strip()] = meaning.strip()
    return given
