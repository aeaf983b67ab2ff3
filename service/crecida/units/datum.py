"""Whether a dam's levels are elevations above the sea, which Spanish writes in msnm.

A plain "m" is true on any datum, so every doubt is settled in its favour.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from crecida.units.sentences import on_local_datum
from crecida_analysis.messages import Notice

if TYPE_CHECKING:
    from crecida_analysis.reservoir import Dam

_SEA = re.compile(
    r"\b(m?\.? ?s\.? ?n\.? ?m|nmm|a?msl|m?\.?a\.?s\.?l|(navd|ngvd|egm) ?\d*)\b"
    r"|sea.level|nivel (medio )?del mar",
    re.IGNORECASE,
)
_OTHER = re.compile(r"\b(local|arbitrar\w+|assumed|supuest[oa]|not?)\b|=", re.IGNORECASE)


def levels_are_above_sea(
    datum: str | None, bottom_m: float, crest_m: float, height_m: float | None
) -> bool:
    """A `datum` must name the sea. With none, levels are taken to be elevations, as is the custom,
    unless the curve's `bottom_m` or the dam's foot is at zero: then they are heights."""
    if datum:
        return bool(_SEA.search(datum)) and not _OTHER.search(datum)
    return bottom_m > 0 and crest_m > (height_m or 0)


def is_above_sea(dam: "Dam") -> bool:
    about = dam.description
    datum, height_m = (about.datum, about.height_m) if about else (None, None)
    return levels_are_above_sea(datum, dam.curve.bottom_m, dam.crest_level_m, height_m)


def on_datum_of(dam: "Dam", notices: Iterable[Notice]) -> list[Notice]:
    """So that they say "m" wherever they are shown, if the dam has a datum of its own."""
    if is_above_sea(dam):
        return list(notices)
    return [replace(notice, message=on_local_datum(notice.message)) for notice in notices]
