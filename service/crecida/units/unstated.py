"""What some templates do not say of their figures. Each is known by its opening words."""

import math
from collections.abc import Callable, Mapping
from typing import TypeVar

Entry = TypeVar("Entry")

OF_SERIES = "series"  # the unit of the variable that the message is about
UNKNOWN = "unknown"

_OF_SERIES = {
    "The large flood of {year} (": "value",
    "It has the least standard error of fit": "value",
    "The threshold of {value": "value",
    "The historic flood of {year} (": "value threshold",
    "From {from_year} to {to_year} there are two thresholds": "lower higher",
    "The flood of {year} has a lower bound": "lower upper",
    "It holds the observed value": "value",
    "The maximum of {year}, ": "value",
    "All {count} maxima equal": "value",
    "The {count} maxima take only": "value",
    "Under the chosen fit, {family}, a flood": "value",
    "The record cannot settle the {period": "value lowest highest",
    "{count} low outliers, ": "threshold",
    "The chosen fit, {family}, has a ceiling": "ceiling",
    "The maxima fall in two groups": "below above",
    "The pinned parameters of {family} do not describe": "pinned observed",
    "The observed {value": "value",
    "The record has a trend": "slope",
    "The record changes about": "before after",
    "The value of {year}, ": "value",
    "The value {value:,.6g} occurs": "value",
    "The value {value:,.7g} appears": "value",
    "Over the common years {name} is constant": "value",
}

# The unit of each placeholder that is followed by none.
UNSTATED: dict[str, Mapping[str, str]] = {
    **{opening: dict.fromkeys(names.split(), OF_SERIES) for opening, names in _OF_SERIES.items()},
    "The rows are far apart around the NAME": {"weir": "m³/s"},
    "{station}: sources disagree on {count": {"other": "{unit}"},
    "The curve of {period:,g} years does not pass": {"value": UNKNOWN},
}

# The variable of the messages that stand within these.
ABOUT = {
    "This dam's volumes, of": "volume",
    "The station's volumes are kept, since those of": "volume",
    "The daily flows cannot be fitted": "mean_flow",
    "The daily flows give no Q-d-T floods": "mean_flow",
    "The {duration}-minute maxima are": "rain",
    "The catchment's rain gives no floods": "rain",
}
# A message may call its series by one of these, as its value `name`.
NAMED = {"the peak": "peak", "the volume": "volume"}

# A remedy is rounded to its safe side, so that it works as printed.
SAFE_SIDE: dict[str, Mapping[str, Callable[[float], int]]] = {
    "Raise the NAME to": {"level": math.ceil, "rise": math.ceil, "crest": math.ceil},
    "Raise the crest by": {"rise": math.ceil, "crest": math.ceil},
    "Start floods at": {"level": math.floor, "drop": math.ceil},
    "Multiply the outflow at every level": {"needed": math.ceil},
}

# Words that name a unit, in each language.
REWORDED: dict[str, Mapping[str, str]] = {
    "The storage gained per metre": {"per metre": "per foot", "por metro": "por pie"},
}


def entry_of(table: Mapping[str, Mapping[str, Entry]], template: str) -> Mapping[str, Entry]:
    return next((entry for opening, entry in table.items() if template.startswith(opening)), {})
