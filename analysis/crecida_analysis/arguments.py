"""Refuses an argument that is out of its range, or is not one of the known names."""

import math
from collections.abc import Collection
from difflib import get_close_matches

from crecida_analysis.messages import AnalysisError, InputError, Message


def require_within(
    low: float, high: float = math.inf, /, *, strict: bool = False, **values: float
) -> None:
    """`strict` leaves out the two ends. NaN is never within."""
    for name, value in values.items():
        if not (low < value < high if strict else low <= value <= high):
            sign = "<" if strict else "≤"
            message = Message(
                "{value:g} is out of range: it must hold that {allowed}.",
                value=value,
                allowed=f"{low:g} {sign} {name}" + f" {sign} {high:g}" * (high < math.inf),
            )
            raise AnalysisError("invalid_option", message)


def require_known(setting: str, name: str, known: Collection[str]) -> None:
    if name in known:
        return
    if nearest := get_close_matches(name.lower(), known, n=1):
        advice = Message("Did you mean {nearest}?", nearest=nearest[0])
    else:
        advice = Message("The choices are: {choices}.", choices=", ".join(known))
    raise InputError(
        f"unknown_{setting}",
        Message(
            "“{name}” is not a valid value of {setting}. {advice}",
            name=name,
            setting=setting,
            advice=advice,
        ),
    )
