"""Values that nature can hardly give: beyond the world's records, or in another unit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from crecida.maxima.merging import MergedSeries
from crecida.maxima.wording import figure
from crecida.records import Flag, Maximum, SeriesKey, StationMaxima, unit_symbol, year_list
from crecida.units.sentences import with_units
from crecida_analysis.messages import Message, Notice
from crecida_analysis.unit_slips import LEAST_VALUES, WARNING_OVER_NEXT, widest_gap

_BEYOND_THE_AMAZON_M3S = 500_000.0
_LEAST_READINGS = 100  # fewer show too little of how a river rises


def beyond_world_records(values: Sequence[Maximum]) -> Iterator[Notice]:
    """The greatest point rainfalls ever measured lie near 422 mm × hours^0.475."""
    rain = [
        value
        for value in values
        if value.variable == "rain"
        and value.usable
        and value.duration_min
        and (value.value or 0.0) > 422 * (value.duration_min / 60) ** 0.475
    ]
    if rain:
        message = Message(
            "{station}: the rain of {years} rivals or beats the world record for its duration"
            " ({figure}). It is used as given; check its unit, and whether it is an intensity.",
            station=rain[0].station,
            years=year_list(value.year for value in rain),
            figure=figure(max(rain, key=lambda value: value.value or 0.0)),
        )
        yield Notice("warning", "rain_implausible", message, 0.95)
    flows = [
        value
        for value in values
        if value.variable in ("peak", "mean_flow")
        and Flag.EXCLUDED not in value.flags
        and (value.value or 0.0) > _BEYOND_THE_AMAZON_M3S
    ]
    if flows:
        message = Message(
            "{station}: the flow of {years} beats the world record for any river ({figure}). It is"
            " kept as given; check its unit and its decimal mark.",
            station=flows[0].station,
            years=year_list(value.year for value in flows),
            figure=figure(max(flows, key=lambda value: value.value or 0.0)),
        )
        yield Notice("warning", "flow_implausible", message, 0.95)


def slips_in_series(station: str, series: MergedSeries) -> Iterator[Notice]:
    """The readings above the lowest gap that a fit would refuse among annual maxima."""
    if series.variable == "level":
        return
    rising = np.sort(series.values[series.values > 0])
    slip = None
    while len(rising) >= _LEAST_READINGS and (gap := widest_gap(rising)).is_slip():
        slip, rising = gap, rising[: gap.place]
    if slip:
        places = np.flatnonzero(series.values >= slip.value)
        first = places[series.values[places].argmin()]
        message = Message(
            "{station}: readings of {variable} that are {ratio:,.0f} times all the others, or more:"
            " {count:,}, such as {value:,.10g} {unit} on {date}. They are kept as given; check"
            " their unit and their decimal mark, then correct or exclude them.",
            station=station,
            variable=series.variable,
            ratio=slip.ratio,
            count=len(places),
            value=slip.value,
            unit=unit_symbol(series.variable),
            date=str(series.times[first].astype("datetime64[D]")),
        )
        yield Notice("warning", "slip_in_series", message, 0.95)


def slips_in_maxima(stations: Iterable[StationMaxima]) -> Iterator[Notice]:
    """What a fit would say of them, for a command that fits nothing."""
    for station in stations:
        if any(notice.code == "slip_in_series" for notice in station.notices):
            continue
        records: dict[SeriesKey, list[tuple[float, int]]] = defaultdict(list)
        for value in station.values:
            is_observed = value.variable != "level" and Flag.DERIVED not in value.flags
            if is_observed and value.usable and value.value:
                records[value.variable, value.duration_min].append((value.value, value.year))
        for (variable, _), record in records.items():
            if len(record) < 2:
                continue
            record.sort()
            gap = widest_gap(np.array([size for size, _ in record]))
            if gap.is_slip() or (len(record) >= LEAST_VALUES and gap.ratio >= WARNING_OVER_NEXT):
                message = Message(
                    "{station}, {variable}: {notice}",
                    station=station.station,
                    variable=variable,
                    notice=gap.of_year(record[gap.place][1]),
                )
                yield Notice("warning", "suspected_unit_slip", with_units(message), 0.95)
