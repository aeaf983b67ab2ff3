"""A figure's labels share their styles, and its lines are copied to the PDF as they are written."""

import re
from collections.abc import Iterator
from typing import Any

_PX_PER_PT = 96 / 72
_PLACE = re.compile(r"left: (-?\d+\.\d)pt; top: (-?\d+\.\d)pt(; [^!]*)")
# Outlines as `LayeredRenderer` writes them.
_POINT = r"-?\d+\.\d -?\d+\.\d"
_OUTLINE = re.compile(rf"(?:M{_POINT}h\.01|[ML]{_POINT}|C{_POINT} {_POINT} {_POINT}|Z(?=M|$))+")
_SEGMENT = re.compile(r"([MLCZ])([^MLCZh]*)(h?)")
_OPERATORS = {"M": " m", "L": " l", "C": " c", "Z": "h"}


def replacements(weasyprint: Any) -> Iterator[tuple[Any, str, Any]]:
    yield from _labels(weasyprint)
    path_in_full = weasyprint.svg.TAGS["path"]

    def path(svg: Any, node: Any, font_size: float) -> None:
        outline = node.get("d", "")
        has_markers = any(name.startswith("marker") for name in node.attrib)
        if has_markers or not outline.startswith("M") or not _OUTLINE.fullmatch(outline):
            path_in_full(svg, node, font_size)
        else:
            svg.stream.stream.extend(_operators(outline))

    yield weasyprint.svg, "TAGS", {**weasyprint.svg.TAGS, "path": path}


def _operators(outline: str) -> Iterator[bytes]:
    yield b"0 0 m"
    for letter, figures, is_dot in _SEGMENT.findall(outline.replace("-0.0", "0.0")):
        yield (figures.replace(".0", "") + _OPERATORS[letter]).encode()
        if is_dot:
            x, y = figures.split()
            yield f"{float(x) + 0.01:.2f} {y.removesuffix('.0')} l".encode()


def _labels(weasyprint: Any) -> Iterator[tuple[Any, str, Any]]:
    """A style of its own costs more than the rest of a label. So each is styled and laid out at
    the corner of its drawing, and then moved."""
    find_in_full = weasyprint.css.find_style_attributes
    place_in_full = weasyprint.layout.absolute.absolute_box_layout
    places: dict[Any, tuple[float, float]] = {}

    def find_style_attributes(tree: Any, *arguments: Any) -> Iterator[Any]:
        alike: dict[str, Any] = {}
        for label in tree.iterfind(".//div[@class='drawing']/span"):
            if label.keys() == ["style"] and (found := _PLACE.fullmatch(label.get("style"))):
                places[label] = float(found[1]) * _PX_PER_PT, float(found[2]) * _PX_PER_PT
                label.set("style", f"left: 0; top: 0{found[3]}")
        for specificity, element, declarations, base_url in find_in_full(tree, *arguments):
            # WeasyPrint shares a style only where the declarations are the same objects.
            is_label = element in places
            shared = alike.setdefault(element.get("style"), declarations) if is_label else None
            yield specificity, element, shared or declarations, base_url

    def absolute_box_layout(context: Any, box: Any, *arguments: Any) -> Any:
        placed, resume_at = place_in_full(context, box, *arguments)
        if box.element_tag == "span" and box.element in places:
            placed.translate(*places[box.element])
        return placed, resume_at

    yield weasyprint.css, "find_style_attributes", find_style_attributes
    yield weasyprint.layout.absolute, "absolute_box_layout", absolute_box_layout
