"""A value as it is written in notices."""

from crecida.records import AnnualValue, unit_symbol
from crecida_analysis.messages import Message


def figure(value: AnnualValue) -> Message:
    """The value or its bounds, with the unit, and the duration of rain."""
    unit = unit_symbol(value.variable)
    if value.value is not None:
        amount = Message("{value:,.6g} {unit}", value=value.value, unit=unit)
    elif value.upper is None:
        amount = Message("over {lower:,.6g} {unit}", lower=value.lower or 0.0, unit=unit)
    else:
        amount = Message(
            "{lower:,.6g} to {upper:,.6g} {unit}",
            lower=value.lower or 0.0,
            upper=value.upper,
            unit=unit,
        )
    if value.variable == "rain" and value.duration_min:
        return Message("{amount} in {duration} min", amount=amount, duration=value.duration_min)
    return amount
