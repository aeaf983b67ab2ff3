"""The map of dams and stations, as the parts of an inline SVG."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup, escape

from crecida.reports.content import DamLine
from crecida.reports.index.content import IndexContent, Shape
from crecida.reports.index.frame import DEGREE_KM, HEIGHT, WIDTH, Frame, frame_of
from crecida.reports.index.tables import row_id
from crecida.reports.sections.ranking import LONGEST_NAME, standing_cell, standing_of
from crecida.reports.translation import Wording, abridged
from crecida.settings.units import MILE_KM
from crecida.store.results.overview.standings import STANDINGS

_FEW_DAMS = 25  # which are named on the map, and are stops of the Tab key
_CROWD = 300  # places, which get smaller marks
_STEPS_DEG = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60)


@dataclass(frozen=True)
class Outlier:
    name: str
    row: str
    standing: str | None  # of a dam
    place: str


@dataclass(frozen=True)
class NetworkMap:
    """`across` is the frame's width and `bar` the scale bar's length, both in `unit`."""

    drawing: Markup
    is_crowded: bool
    legend: Sequence[tuple[str, int]]
    stations: int
    across: float
    bar: float
    unit: str
    outliers: Sequence[Outlier]
    outline_is_elsewhere: bool


def network_map(words: Wording, dams: Sequence[DamLine], index: IndexContent) -> NetworkMap | None:
    """None if nothing has coordinates."""
    placed = [(dam, place) for dam in dams if (place := index.dam_places.get(dam.dam_id))]
    placed.sort(key=lambda each: STANDINGS.index(standing_of(each[0])))
    stations = [(line, line.place) for line in index.stations if line.place]
    places = [place for _, place in placed] + [place for _, place in stations]
    if (frame := frame_of(places, index.outline)) is None:
        return None
    outliers, marks, dots, rows = [], [], [], []
    for dam, place in placed:
        if point := frame.point(place):
            marks.append((dam, *point))
        else:
            where = _position(words, place.latitude_deg, place.longitude_deg)
            outliers.append(Outlier(_name(dam), row_id("dam", dam.dam_id), standing_of(dam), where))
    for line, place in stations:
        if point := frame.point(place):
            dots.append(f"M{point[0]:.2f} {point[1]:.2f}h0")
            rows.append(row_id("station", line.station))
        else:
            where = _position(words, place.latitude_deg, place.longitude_deg)
            name = abridged(line.name or line.station, LONGEST_NAME)
            outliers.append(Outlier(name, row_id("station", line.station), None, where))
    land = list(_land(frame, index.outline))
    parts = [
        *land,
        *_graticule(words, frame),
        # One path draws thousands of dots far sooner than an element for each.
        f'<path class="stations" d="{"".join(dots)}" data-rows="{" ".join(rows)}"/>',
        *(_names(marks) if len(marks) <= _FEW_DAMS else ()),
        *_marks(words, marks),
    ]
    unit, unit_km = ("mi", MILE_KM) if words.units == "us" else ("km", 1.0)
    across = WIDTH / frame.y_scale * DEGREE_KM / unit_km
    power = 10 ** math.floor(math.log10(across / 5))
    counts = Counter(standing_of(dam) for dam, _ in placed)
    return NetworkMap(
        Markup("\n".join(parts)),
        is_crowded=len(places) > _CROWD,
        legend=[(each, counts[each]) for each in STANDINGS] if placed else [],
        stations=len(stations),
        across=across,
        bar=max(step * power for step in (1, 2, 5) if step == 1 or step * power <= across / 5),
        unit=unit,
        outliers=outliers,
        outline_is_elsewhere=bool(index.outline) and not land,
    )


def _name(dam: DamLine) -> str:
    return abridged(dam.title or dam.dam_id, LONGEST_NAME)


def _marks(words: Wording, marks: Sequence[tuple[DamLine, float, float]]) -> Iterator[str]:
    """The worst come last, so that nothing covers them."""
    tab = "" if len(marks) <= _FEW_DAMS else ' tabindex="-1"'
    for dam, x, y in reversed(marks):
        title = escape(f"{_name(dam)}: {standing_cell(words, dam).text}")
        yield (
            f'<a href="#{row_id("dam", dam.dam_id)}" transform="translate({x:.2f} {y:.2f})"{tab}>'
            f'<title>{title}</title><use href="#mark-{standing_of(dam)}"/></a>'
        )


def _names(marks: Sequence[tuple[DamLine, float, float]]) -> Iterator[str]:
    """Beside each mark, unless the name would cover another mark or a worse dam's name."""
    taken = [(x - 8, x + 8, y) for _, x, y in marks]
    for dam, x, y in marks:
        name = abridged(_name(dam), 32)
        width = 7.5 * len(name)
        for side, left in (("start", x + 9), ("end", x - 9 - width)):
            right = left + width
            is_free = all(abs(y - at) > 16 or right < a or b < left for a, b, at in taken)
            if is_free and left > 0 and right < WIDTH:
                taken.append((left, right, y))
                yield (
                    f'<text class="name" x="{x:.2f}" y="{y:.2f}" dy=".35em" text-anchor="{side}"'
                    f' dx="{1 if side == "start" else -1}em">{escape(name)}</text>'
                )
                break


def _land(frame: Frame, outline: Sequence[Shape]) -> Iterator[str]:
    """The shapes that reach the frame, with the lines over the areas."""
    for shape in sorted(outline, key=lambda shape: not shape.is_area):
        lines = [frame.line(line) for line in shape.lines]
        if (lines[0].max(axis=0) < 0).any() or (lines[0].min(axis=0) > (WIDTH, HEIGHT)).any():
            continue
        kind, end = ("area", "z") if shape.is_area else ("line", "")
        path = "".join(
            "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in line.tolist()) + end for line in lines
        )
        yield f'<path class="{kind}" d="{path}"/>'


def _graticule(words: Wording, frame: Frame) -> Iterator[str]:
    half_width_deg = min(WIDTH / 2 / frame.x_scale, 180)
    half_height_deg = HEIGHT / 2 / frame.y_scale

    def multiples(middle_deg: float, half_deg: float, most: int) -> list[float]:
        step = next((each for each in _STEPS_DEG if 2 * half_deg / each <= most), _STEPS_DEG[-1])
        first, last = (middle_deg - half_deg) / step, (middle_deg + half_deg) / step
        return [round(n * step, 1) for n in range(math.ceil(first), math.floor(last) + 1)]

    for degrees in multiples(frame.longitude_deg, half_width_deg, 8):
        x = frame.x(degrees)
        yield f'<path class="grid" d="M{x:.1f} 0V{HEIGHT}"/>'
        label = _longitude(words, degrees)
        yield f'<text class="meridian" x="{x:.1f}" y="0" dx=".3em" dy="1.2em">{label}</text>'
    for degrees in multiples(frame.latitude_deg, half_height_deg, 6):
        if abs(degrees) <= 90:
            y = frame.y(degrees)
            yield f'<path class="grid" d="M0 {y:.1f}H{WIDTH}"/>'
            if 70 < y < HEIGHT - 70:  # clear of the meridians' labels and of the scale bar
                name = _latitude(words, degrees)
                yield f'<text class="parallel" x="0" y="{y:.1f}" dx=".4em" dy="-.3em">{name}</text>'


def _latitude(words: Wording, degrees: float) -> str:
    return f"{words.exact(abs(degrees))}°{'N' if degrees > 0 else 'S' if degrees else ''}"


def _longitude(words: Wording, degrees: float) -> str:
    degrees = round((degrees + 180) % 360 - 180, 6)
    figure = words.exact(abs(degrees))
    if abs(degrees) in (0, 180):
        return f"{figure}°"
    return f"{figure}°E" if degrees > 0 else words.say("{degrees}°W", degrees=str(figure))


def _position(words: Wording, latitude_deg: float, longitude_deg: float) -> str:
    return f"{_latitude(words, latitude_deg)} {_longitude(words, longitude_deg)}"
