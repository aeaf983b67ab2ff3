"""The terminal's units and language, the numbers typed with `--units`, and the keys it adds."""

import functools
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any

import typer

from crecida.settings.units import UnitSystem
from crecida.settings.workspace import Workspace
from crecida.units.conversion import unit_of_key, us_key
from crecida.units.sentences import Scope
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import InputError, Message, Value

_LARGEST_SETTINGS = 1 << 24
_ASKS_FOR_US = re.compile(rb"""(?m)^[ \t]*units[ \t]*=[ \t]*["']us["']""")
_ASKS_FOR_SPANISH = re.compile(rb"""(?m)^[^#\n]*\blanguage["']?[ \t]*=[ \t]*["']+es["']""")
_Flag = Annotated[
    UnitSystem | None,
    typer.Option("--units", help="Show SI or US units. By default the workspace's setting, or si."),
]


def with_units_flag(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def with_units(*, units: UnitSystem | None, **given: Any) -> None:
        TERMINAL.flag = units
        command(**given)

    own = inspect.signature(command)
    flag = inspect.Parameter(
        "units", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_Flag
    )
    vars(with_units)["__signature__"] = own.replace(parameters=[*own.parameters.values(), flag])
    with_units.__annotations__ = {**command.__annotations__, "units": _Flag}
    return with_units


def follow_setting(workspace: Workspace) -> None:
    """A fault elsewhere in the settings is left to the commands that need them."""
    TERMINAL.setting, TERMINAL.flag = "si", None
    follow_language("en")
    try:
        if workspace.settings_file.is_file():
            with workspace.settings_file.open("rb") as file:
                data = file.read(_LARGEST_SETTINGS).replace(b"\0", b"")  # UTF-16 too
            follow_language("es" if _ASKS_FOR_SPANISH.search(data) else "en")
            # Most commands start faster for not having checked the whole file.
            if any(b"units" in line.partition(b"#")[0] for line in data.splitlines()):
                TERMINAL.setting = workspace.load_settings().agency.units
    except InputError:
        TERMINAL.setting = "us" if _ASKS_FOR_US.search(data) else "si"
    except OSError:
        pass


def follow_language(language: str) -> None:
    """The agency's, unless CRECIDA_LANGUAGE names another, as a script that reads sentences may."""
    given = os.environ.get("CRECIDA_LANGUAGE", "").strip().lower()
    if given not in ("", "en", "es"):
        message = Message(
            "{name} is '{given}'; it must be one of {choices}.",
            name="CRECIDA_LANGUAGE",
            given=given,
            choices="en, es",
        )
        raise InputError("bad_environment", message)
    TERMINAL.language, TERMINAL.translator = given or language, _translated


def _translated(message: Message, language: str, scope: Scope) -> str | None:
    from crecida.reports.translation import for_terminal  # only a sentence waits for the catalogues

    return for_terminal(message, language, scope)


def typed_in_si(given: Mapping[str, float]) -> list[float]:
    """The numbers of a command line, each under a key that ends in its SI unit.

    The flag makes them US. The setting does not, or it would change what a script means.
    """
    units = [(unit, x) for key, x in given.items() if (unit := unit_of_key(key))]
    assert len(units) == len(given)
    if TERMINAL.flag == "us":
        return [value * unit.factor for unit, value in units]
    if TERMINAL.system == "us":
        message = Message(
            "your numbers were read as {read}. Give --units us to type them in {names}, or"
            " --units si.",
            read=_listed(f"{value:,.10g} {unit.si}" for unit, value in units),
            names=_listed(dict.fromkeys(unit.us for unit, _ in units)),
        )
        print(f"{TERMINAL.severity('warning')}: {TERMINAL.sentence(message)}", file=sys.stderr)
    return list(given.values())


def _listed(items: Iterable[Value]) -> Value:
    return functools.reduce(lambda a, b: Message("{one} and {other}", one=a, other=b), items)


def us_keys(record: Mapping[Any, Any]) -> dict[str, Any]:
    """What the flag adds to a JSON object: `level_ft` beside `level_m`."""
    if TERMINAL.flag != "us":
        return {}
    return {
        us_key(key): None if value is None else unit.to_us(value)
        for key, value in record.items()
        if (unit := unit_of_key(str(key))) and (value is None or isinstance(value, int | float))
    }


def with_us_columns(
    headings: Sequence[str], rows: Iterable[Sequence[Any]]
) -> Iterator[Sequence[Any]]:
    """The lines of a CSV table. The flag adds a column in US units for each one in SI."""
    units = {at: unit for at, heading in enumerate(headings) if (unit := unit_of_key(heading))}
    if TERMINAL.flag != "us" or not units:
        yield headings
        yield from rows
        return
    yield [*headings, *(us_key(headings[at]) for at in units)]
    for row in rows:
        given = ((unit, row[at]) for at, unit in units.items())
        yield [*row, *("" if x is None else float(f"{u.to_us(float(x)):.8g}") for u, x in given)]
