"""What `crecida joint` prints for the pairs on joint curves at one given value."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import typer

from crecida.cli.common import period_text, print_json, print_sentence, print_table, printable
from crecida.units.conversion import unit_of_key, us_key
from crecida.units.terminal import TERMINAL
from crecida_analysis.messages import AnalysisError, Message

if TYPE_CHECKING:
    from crecida.pipeline.on_demand.joint_models import StoredModel
    from crecida_analysis.copulas import DesignPair, JointModel

_TAIL = Message(
    "* Outside the stretch that holds 95% of the curve's floods: such a pair is seldom seen."
)


def print_pairs(
    stored: "StoredModel",
    model: "JointModel",
    given: int,
    value: float,
    curves: Sequence[tuple[str, float]],
    *,
    as_json: bool,
) -> None:
    """`value` is that of the column `given`. Exits with 1 if no curve passes through it."""
    from crecida_analysis.copulas import design_pair

    floor = -math.inf if stored.columns[0].endswith("level_m") else 0.0
    worded = str if as_json else TERMINAL.sentence
    x, y = (None, value) if given else (value, None)
    answers: list[tuple[str, float, DesignPair | None, str | None]] = []
    for kind, period_yr in curves:
        try:
            pair = design_pair(model, kind, period_yr, x=x, y=y, floor=floor)
        except AnalysisError as refusal:
            if refusal.code != "no_isoline":
                raise
            answers.append((kind, period_yr, None, worded(refusal.message)))
        else:
            column = stored.columns[given]
            reason = None if pair.reached else worded(_missed(pair, column, value, as_json))
            answers.append((kind, period_yr, pair, reason))
    if as_json:
        print_json(
            {
                "subject": stored.subject,
                "copula": model.copula.family,
                "given": {stored.columns[given]: value},
                "pairs": [_record(stored.columns, given, *answer) for answer in answers],
                "stale": stored.stale,
                "estimates": dict(zip(stored.columns, stored.estimates, strict=True)),
            }
        )
    else:
        _print_text(stored, given, value, answers)
    if all(reason for *_, reason in answers):
        raise typer.Exit(1)


def _symbol(column: str) -> str:
    unit = unit_of_key(column)
    assert unit is not None
    return unit.si


def _figure(value: float, column: str) -> str:
    """Five digits, since an arm of a curve is nearly parallel to an axis."""
    shown = TERMINAL.value(value, _symbol(column))
    if column.endswith("level_m"):
        return f"{shown:.2f}"
    return f"{shown:.0f}" if shown >= 1e4 else f"{shown:.5g}"


def _missed(pair: "DesignPair", column: str, value: float, in_si: bool) -> Message:
    def amount(end: float) -> str:
        if in_si:
            return f"{end:.6g} {_symbol(column)}"
        return f"{_figure(end, column)} {TERMINAL.symbol(_symbol(column))}"

    if pair.lowest > pair.highest:
        return Message("The whole curve lies below zero.")
    if value <= pair.lowest or math.isclose(value, pair.lowest):
        return Message(
            "The curve does not come down to this value: it stays above {end}.",
            end=amount(pair.lowest),
        )
    if math.isinf(pair.highest):
        return Message("The fitted distribution gives this value no chance.")
    return Message(
        "The curve does not reach this value: it ends at {end}.", end=amount(pair.highest)
    )


def _record(
    columns: Sequence[str],
    given: int,
    kind: str,
    period_yr: float,
    pair: "DesignPair | None",
    reason: str | None,
) -> dict[str, Any]:
    on_curve = pair if reason is None else None
    return {
        "kind": kind,
        "return_period_yr": period_yr,
        "values": on_curve and dict(zip(columns, (on_curve.x, on_curve.y), strict=True)),
        "own_periods_yr": on_curve and {"x": on_curve.x_yr, "y": on_curve.y_yr},
        "central": on_curve and on_curve.central,
        "lowest": pair and {columns[given]: pair.lowest},
        "highest": pair and {columns[given]: pair.highest},
        "reason": reason,
    }


def _print_text(
    stored: "StoredModel",
    given: int,
    value: float,
    answers: Sequence[tuple[str, float, "DesignPair | None", str | None]],
) -> None:
    names = [us_key(name) if TERMINAL.system == "us" else name for name in stored.columns]
    rows = []
    for kind, period_yr, pair, reason in answers:
        found, own_yr = (None, None) if pair is None else _sought(pair, given)
        if pair is None or found is None or own_yr is None:
            rows.append((kind, f"{period_yr:.10g}", "", "", reason))
        else:
            figure, mark = _figure(found, stored.columns[1 - given]), "" if pair.central else "*"
            rows.append((kind, f"{period_yr:.10g}", figure, period_text(own_yr), mark))
    at = f"{names[given]} = {_figure(value, stored.columns[given])}"
    print_table(
        ("kind", "return period (yr)", names[1 - given], "its own period (yr)", ""),
        rows,
        printable(f"{stored.subject}, {stored.model.copula.family} copula: {at}"),
    )
    if any(row[-1] == "*" for row in rows):
        print_sentence(_TAIL)


def _sought(pair: "DesignPair", given: int) -> tuple[float | None, float | None]:
    return (pair.x, pair.x_yr) if given else (pair.y, pair.y_yr)
