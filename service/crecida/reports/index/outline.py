"""Reads the outline that is drawn under the map, from GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from crecida.reports.index.content import Shape
from crecida_analysis.arrays import Floats
from crecida_analysis.messages import InputError, Message

LARGEST_MB = 100
MOST_VERTICES = 20_000

_FINEST_CELLS = 16_000  # across the outline
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


def refusal(cause: Message) -> InputError:
    message = Message(
        "outline.geojson is left off the map: {cause}. Export the layer again as GeoJSON, in"
        " WGS 84 (EPSG:4326), or delete the file.",
        cause=cause,
    )
    return InputError("outline_unreadable", message)


def read_outline(data: bytes) -> list[Shape]:
    """Its polygons and lines, with at most `MOST_VERTICES`. Raises `InputError` if it has none."""
    if len(data) > LARGEST_MB * 1_000_000:
        raise refusal(Message("it is larger than {limit} MB, so simplify it", limit=LARGEST_MB))
    try:
        # Only the coordinates are read, so names in another encoding do no harm.
        root = json.loads(data.decode(json.detect_encoding(data), errors="replace"))
        shapes = [(is_area, list(map(_vertices, lines))) for is_area, lines in _shapes(root)]
    except json.JSONDecodeError as error:
        raise refusal(Message("line {line} is not valid JSON", line=str(error.lineno))) from None
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise refusal(Message("its structure is not that of GeoJSON")) from None
    if not (shapes := [shape for shape in shapes if shape[1]]):
        raise refusal(Message("it holds no polygon and no line"))
    vertices = np.concatenate([line for _, lines in shapes for line in lines])
    # Some global layers count longitude from 0 to 360, or overshoot a pole by a rounding error.
    if (outside := (np.abs(vertices) > (360.01, 90.01)).any(axis=1)).any():
        x, y = vertices[outside.argmax()]
        cause = Message(
            "the point [{point}] is not a longitude and a latitude in degrees, so the layer is"
            " projected or its axes are swapped",
            point=f"{x:.10g}, {y:.10g}",
        )
        raise refusal(cause)
    if not (span_deg := float(np.ptp(vertices, axis=0).max())):
        raise refusal(Message("it holds no polygon and no line"))
    return _simplified(shapes, span_deg / _FINEST_CELLS)


def _shapes(item: Any) -> Iterator[tuple[bool, Any]]:
    kind = item["type"]
    if kind in _MEMBERS:
        for member in item[_MEMBERS[kind]]:
            yield from _shapes(member)
    elif kind == "Feature":
        if item["geometry"] is not None:
            yield from _shapes(item["geometry"])
    elif kind in ("Polygon", "MultiPolygon"):
        polygons = [item["coordinates"]] if kind == "Polygon" else item["coordinates"]
        yield from ((True, rings) for rings in polygons)
    elif kind in ("LineString", "MultiLineString"):
        lines = [item["coordinates"]] if kind == "LineString" else item["coordinates"]
        yield from ((False, [line]) for line in lines if line)
    elif kind not in ("Point", "MultiPoint"):
        raise ValueError(kind)


def _vertices(line: Any) -> Floats:
    vertices = np.array([position[:2] for position in line], dtype=float)
    if vertices.shape[1:] != (2,) or not np.isfinite(vertices).all():
        raise ValueError("not a list of positions")
    return vertices


def _simplified(shapes: list[tuple[bool, list[Floats]]], cell_deg: float) -> list[Shape]:
    """Keeps a vertex where its line enters another cell of a grid, which grows until few enough
    are left. An island within a cell or two goes."""

    def thinned(line: Floats) -> Floats:
        moves = np.diff(np.floor(line / cell_deg), axis=0).any(axis=1)
        return line[np.concatenate([[True], moves])]

    while True:
        shapes = [
            (is_area, kept)
            for is_area, lines in shapes
            if (kept := [line for line in map(thinned, lines) if len(line) > (3 if is_area else 1)])
        ]
        if sum(len(line) for _, lines in shapes for line in lines) <= MOST_VERTICES:
            return [Shape(area, [x.round(5).tolist() for x in lines]) for area, lines in shapes]
        cell_deg *= 1.5
