"""What the index shows beyond the network summary."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from crecida.reports.content import SummaryContent
from crecida.settings.names import fold

DESIGN_PERIOD_YR = 100


@dataclass(frozen=True)
class Place:
    latitude_deg: float
    longitude_deg: float
    of_station: bool = False  # a dam that states no place is at its gauge


@dataclass(frozen=True)
class StationLine:
    """From `variable` on, the fields are those of its main series.

    `value` is the design value at `DESIGN_PERIOD_YR`, in the variable's SI unit.
    """

    station: str
    name: str | None = None
    basin: str | None = None
    place: Place | None = None
    area_km2: float | None = None
    variables: Sequence[str] = ()
    variable: str | None = None
    duration_min: int | None = None
    years: int = 0
    last_year: int | None = None
    value: float | None = None
    band_low: float | None = None
    band_high: float | None = None
    extrapolated: bool = False
    regional: bool = False
    stale: bool = False


@dataclass(frozen=True)
class Shape:
    """A polygon's rings, or one line. A vertex is (longitude, latitude), in degrees."""

    is_area: bool
    lines: Sequence[Sequence[Sequence[float]]]


@dataclass(frozen=True)
class IndexContent:
    stations: Sequence[StationLine] = ()
    dam_places: Mapping[str, Place] = field(default_factory=dict)
    outline: Sequence[Shape] = ()
    updated_at: datetime | None = None  # the page may be newer than its summary


def station_warnings(summary: SummaryContent, stations: Sequence[StationLine]) -> list[int]:
    """How many open warnings and errors name each station."""
    counts: Counter[str] = Counter()
    for subject, count in summary.warning_counts().items():
        counts[fold(subject)] += count
    return [counts[fold(line.station)] for line in stations]


def station_reports(summary: SummaryContent, stations: Sequence[StationLine]) -> list[str | None]:
    """The path of each station's report: that of its main series, if it has two."""
    paths = {(each.kind, each.subject): each.path for each in summary.reports}

    def path(line: StationLine) -> str | None:
        flows, rain = paths.get(("station", line.station)), paths.get(("gauge", line.station))
        return (rain or flows) if line.variable == "rain" else (flows or rain)

    return list(map(path, stations))
