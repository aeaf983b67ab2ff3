"""`crecida joint`: how rare given values are together, or which value completes a pair."""

import math
import sys
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from crecida import __version__
from crecida.cli.common import (
    period_text,
    print_json,
    print_sentence,
    print_table,
    printable,
    printable_lines,
    workspace_of,
)
from crecida.cli.flags import AsJson, option
from crecida.cli.joint_pairs import print_pairs
from crecida.cli.units import typed_in_si
from crecida.units.conversion import us_key
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import Message

if TYPE_CHECKING:
    from crecida.pipeline.on_demand.joint_models import StoredModel

Subject = Annotated[
    str, typer.Argument(help="A station (for its peak and volume), a pair or a group.")
]
Duration = Annotated[
    int | None, typer.Option(help="The duration, if the pair or group has several.")
]

_EVENTS = {
    "or": "at least one is exceeded",
    "kendall": "a year at least as dangerous, by the copula",
    "and": "all are exceeded",
    "x": "the first is exceeded",
    "y": "the second is exceeded",
    "x_given_y": "the first is exceeded, given the second's value",
    "y_given_x": "the second is exceeded, given the first's value",
    "x_given_y_below": "the first is exceeded, given that the second is not",
    "y_given_x_below": "the second is exceeded, given that the first is not",
    "x_given_y_above": "the first is exceeded, given that the second is",
    "y_given_x_above": "the second is exceeded, given that the first is",
    "any_given_last": "any other is exceeded, given the last one's value",
    "first_given_rest": "the first is exceeded, given the others' values",
    "any_given_last_below": "any other is exceeded, given that the last is not",
    "first_given_rest_below": "the first is exceeded, given that no other is",
}


def joint(
    context: typer.Context,
    subject: Subject,
    values: Annotated[
        list[float] | None,
        typer.Argument(
            metavar="X Y",
            help="Peak (m³/s) and volume (hm³), or one value for each station. With --units us, in"
            " cfs, acre-ft, ft or inches.",
        ),
    ] = None,
    duration_min: Duration = None,
    as_json: AsJson = False,
    *,
    return_period_yr: Annotated[
        list[float] | None,
        option(
            "Instead of X Y: find values on the joint curves of this return period. Repeatable."
        ),
    ] = None,
    peak: Annotated[float | None, option("Find the volume at this peak.")] = None,
    volume: Annotated[float | None, option("Find the peak at this volume.")] = None,
    x: Annotated[
        float | None, option("Find the second variable when the first has this value.", "--x")
    ] = None,
    y: Annotated[
        float | None, option("Find the first variable when the second has this value.", "--y")
    ] = None,
    kind: Annotated[
        Literal["or", "kendall", "and"] | None,
        option("The kind of joint curve. By default, all three."),
    ] = None,
) -> None:
    """Print the joint and conditional return periods of a peak and a volume, or of a pair.

    With --return-period-yr, find the volume that goes with a given peak, or the reverse.
    """
    flags = {"peak": peak, "volume": volume, "x": x, "y": y}
    given = {flag: value for flag, value in flags.items() if value is not None}
    is_of_curve = bool(given or return_period_yr or kind)
    if bool(values) == is_of_curve or (is_of_curve and not (len(given) == 1 and return_period_yr)):
        raise typer.BadParameter(
            "give the values X Y, or else --return-period-yr with one of --peak, --volume, --x"
            " and --y"
        )
    stored = stored_model(context, subject, duration_min)
    if values:
        _print_periods(stored, values, as_json)
    else:
        kinds = [kind] if kind else ["or", "kendall", "and"]
        curves = [(each, period) for period in return_period_yr or () for each in kinds]
        _print_on_curves(stored, *given.popitem(), curves, as_json)
    names = [us_key(name) if TERMINAL.flag == "us" else name for name in stored.columns]
    pooled = [n for n, each in zip(names, stored.estimates, strict=True) if each == "pooled"]
    if pooled and not as_json:
        message = Message(
            "By the expected curve of the pooled estimate: {names}.", names=", ".join(pooled)
        )
        print_sentence(message)


def _print_on_curves(
    stored: "StoredModel", flag: str, value: float, curves: list[tuple[str, float]], as_json: bool
) -> None:
    from crecida_analysis.copulas import JointModel

    if not isinstance(stored.model, JointModel):
        raise typer.BadParameter(
            "a group has no joint curves: give one value for each station, or name a pair"
        )
    if flag in ("peak", "volume") and stored.columns != ("peak_m3s", "volume_hm3"):
        first, second = map(printable, stored.columns)
        raise typer.BadParameter(f"for a pair, give --x ({first}) or --y ({second})")
    given = int(flag in ("volume", "y"))
    column = stored.columns[given]
    if not math.isfinite(value) or (value < 0 and not column.endswith("level_m")):
        raise typer.BadParameter("give a number, zero or more", param_hint=f"--{flag}")
    (value,) = typed_in_si({column: value})
    print_pairs(stored, stored.model, given, value, curves, as_json=as_json)


def _print_periods(stored: "StoredModel", values: list[float], as_json: bool) -> None:
    import numpy as np

    from crecida_analysis.copulas import JointModel

    names = [us_key(name) if TERMINAL.flag == "us" else name for name in stored.columns]
    is_level = stored.columns[0].endswith("level_m")
    sound = all(math.isfinite(value) and (value >= 0 or is_level) for value in values)
    if len(values) != len(stored.columns) or not sound:
        wanted = ", ".join(names)
        raise typer.BadParameter(f"give one number, zero or more, for each of: {wanted}")
    typed, values = values, typed_in_si(dict(zip(stored.columns, values, strict=True)))
    model = stored.model
    found = (
        model.periods(*values) if isinstance(model, JointModel) else model.periods(np.array(values))
    )
    periods = {kind: float(period) for kind, period in found.by_kind().items()}
    given = dict(zip(stored.columns, values, strict=True))
    if math.isinf(periods["and"]):
        message = Message(
            "the fitted model gives these values no chance of being exceeded together."
            " That is a bound of the model, not of nature."
        )
        _warn(message)
    estimates = dict(zip(stored.columns, stored.estimates, strict=True))
    if as_json:
        about = {"subject": stored.subject, "copula": model.copula.family, "values": given}
        print_json(
            {**about, "return_periods_yr": periods, "stale": stored.stale, "estimates": estimates}
        )
        return
    title = ", ".join(f"{name} = {value:g}" for name, value in zip(names, typed, strict=True))
    print_table(
        ("kind", "return period (yr)", "event"),
        [
            (kind, period_text(periods[kind]), event)
            for kind, event in _EVENTS.items()
            if kind in periods
        ],
        f"{stored.subject}, {model.copula.family} copula: {title}",
    )


def stored_model(context: typer.Context, subject: str, duration_min: int | None) -> "StoredModel":
    from crecida.pipeline.on_demand.joint_models import load_joint_model
    from crecida.store.database import open_database

    with open_database(workspace_of(context)) as database, database.engine.connect() as connection:
        stored = load_joint_model(connection, subject, duration_min)
    if stored.version != __version__:
        message = Message(
            "this model was fitted by Crecida {version}, and a release may correct"
            " a method. `crecida run` fits it again.",
            version=stored.version,
        )
        _warn(message)
    if stored.stale:
        _warn(Message("this model is stale; `crecida status` says why."))
    return stored


def _warn(message: Message) -> None:
    print(f"{TERMINAL.severity('warning')}: {printable_lines(message)}", file=sys.stderr)
