"""One figure as a file that needs nothing else: its heading, lettering and caption are in it.

Letters are drawn as outlines, so the typeface is right in any viewer. An SVG also holds them as
text that cannot be seen, to be searched and read aloud.
"""

import base64
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import numpy as np
from matplotlib import get_data_path
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import get_font
from matplotlib.ft2font import FT2Font
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from crecida.reports import fonts
from crecida.reports.document import Drawing, Label
from crecida.reports.figures import sheet as look
from crecida.reports.translation import abridged

PNG_DPI = 300

_MARGIN_PT = 14.0
_LEADING = 1.35
_EM = 100  # the size at which outlines are taken
_LONGEST_TEXT = 600
_SVG = "{http://www.w3.org/2000/svg}"
_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "Q": Path.CURVE3, "C": Path.CURVE4}
_LETTERS = {code: letter for letter, code in _CODES.items()}
_CAPS: dict[str, Any] = {"butt": "butt", "round": "round", "square": "projecting"}
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Text(NamedTuple):
    """A paragraph above or below a figure."""

    text: str
    size_pt: float = look.FONT_PT
    colour: str = look.INK
    bold: bool = False


@dataclass(frozen=True)
class Picture:
    """`lacking` are the characters that no typeface here has."""

    data: bytes
    lacking: str


@dataclass(frozen=True)
class _Page:
    width_pt: float
    height_pt: float
    lines: ElementTree.Element
    top_pt: float  # of the drawing
    labels: Sequence[Label]


def picture(
    drawing: Drawing, above: Sequence[Text], below: Sequence[Text], format: Literal["png", "svg"]
) -> Picture:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        heading, top_pt = _set(above, _MARGIN_PT, drawing.width_pt)
        top_pt += 6
        caption, end_pt = _set(below, top_pt + drawing.height_pt + 5, drawing.width_pt)
        own = [
            replace(
                each, text=_clean(each.text), x_pt=each.x_pt + _MARGIN_PT, y_pt=each.y_pt + top_pt
            )
            for each in drawing.labels
        ]
        lines = ElementTree.fromstring(base64.b64decode(drawing.lines_uri.partition(",")[2]))
        labels = [label for label in (*heading, *own, *caption) if label.text.strip()]
        page = _Page(drawing.width_pt + 2 * _MARGIN_PT, end_pt + _MARGIN_PT, lines, top_pt, labels)
        title = " ".join(label.text for label in heading)
        data = _png(page) if format == "png" else _svg(page, title)
    return Picture(data, _lacking("".join(label.text for label in labels)))


def _clean(text: str) -> str:
    return _NOT_TEXT.sub(" ", text)


def _font(bold: bool) -> FT2Font:
    spare = f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf"
    font = get_font([str(fonts.SEMIBOLD if bold else fonts.REGULAR), spare])
    font.set_size(_EM, 72)
    return font


@cache
def _known_characters() -> frozenset[int]:
    spare = get_font(f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf")
    return frozenset({*_font(False).get_charmap(), *spare.get_charmap()})


def _lacking(text: str) -> str:
    return "".join(dict.fromkeys(c for c in text if ord(c) not in _known_characters()))


def _glyphs(text: str, bold: bool, outlines: dict[str, Any]) -> list[tuple[str, float, float]]:
    """Each letter's name and place. Its outline is added to `outlines`."""
    placed = text_to_path.get_glyphs_with_font(_font(bold), text, outlines)[0]
    return [(name, x, y) for name, x, y, _ in placed]


def _width_pt(text: str, size_pt: float, bold: bool) -> float:
    font = _font(bold)
    font.set_text(text, 0)
    return font.get_width_height()[0] / 64 * size_pt / _EM


def _wrapped(paragraph: Text, width_pt: float) -> Iterator[str]:
    rest = abridged(re.sub(" +", " ", _clean(paragraph.text)).strip(), _LONGEST_TEXT)
    while rest:
        end = min(len(rest), 200)
        while end > 1 and _width_pt(rest[:end], paragraph.size_pt, paragraph.bold) > width_pt:
            space = rest.rfind(" ", 0, end)
            end = space if space > 0 else end - 1
        yield rest[:end]
        rest = rest[end:].lstrip(" ")


def _set(paragraphs: Sequence[Text], y_pt: float, width_pt: float) -> tuple[list[Label], float]:
    labels = []
    for each in paragraphs:
        for line in _wrapped(each, width_pt):
            baseline_pt = y_pt + each.size_pt
            labels.append(Label(line, _MARGIN_PT, baseline_pt, *each[1:]))
            y_pt += _LEADING * each.size_pt
    return labels, y_pt


def _svg(page: _Page, title: str) -> bytes:
    outlines: dict[str, Any] = {}
    numbers: dict[str, int] = {}
    lettering = []
    for label in page.labels:
        x, y, scale = label.x_pt, label.y_pt, label.size_pt / _EM
        style = f'font-size="{label.size_pt}" font-weight="{600 if label.bold else 400}"'
        if not _lacking(label.text):  # or else the viewer looks for a typeface that has them
            letters = "".join(
                f'<use xlink:href="#g{numbers.setdefault(name, len(numbers))}"'
                f' x="{across:.1f}" y="{up:.1f}"/>'
                for name, across, up in _glyphs(label.text, label.bold, outlines)
            )
            place = f"matrix({scale:g} 0 0 {-scale:g} {x:.2f} {y:.2f})"
            lettering.append(f'<g fill="{label.colour}" transform="{place}">{letters}</g>')
            width_pt = _width_pt(label.text, label.size_pt, label.bold)
            style += f' fill-opacity="0" textLength="{width_pt:.1f}"'
        text = escape(label.text)
        lettering.append(
            f'<text x="{x:.2f}" y="{y:.2f}" fill="{label.colour}" {style}>{text}</text>'
        )
    shapes = "".join(f'<path id="g{n}" d="{_written(*outlines[g])}"/>' for g, n in numbers.items())
    lines = "".join(ElementTree.tostring(_unqualified(part), "unicode") for part in page.lines)
    width, height = f"{page.width_pt:g}", f"{page.height_pt:g}"
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        f' width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}"'
        f' font-family="{fonts.FAMILY}, sans-serif">\n<title>{escape(title)}</title>\n'
        f'<defs>{shapes}</defs>\n<rect width="{width}" height="{height}" fill="#ffffff"/>\n'
        f'<g transform="translate({_MARGIN_PT:g} {page.top_pt:g})" fill="none"'
        f' stroke-linejoin="round">{lines}</g>\n' + "\n".join(lettering) + "\n</svg>\n"
    ).encode()


def _unqualified(element: ElementTree.Element) -> ElementTree.Element:
    for each in element.iter():
        each.tag = each.tag.removeprefix(_SVG)
    return element


def _written(vertices: Any, codes: Any) -> str:
    if not len(vertices):
        return ""
    return "".join(
        _LETTERS[code] + " ".join(f"{at:.1f}" for at in points) if code in _LETTERS else "Z"
        for points, code in Path(vertices, codes).iter_segments(simplify=False)
    )


def _read(outline: str) -> Path:
    """Path data as `LayeredRenderer` writes them."""
    vertices: list[Any] = []
    codes = []
    for letter, figures in re.findall("([A-Za-z])([^A-Za-z]*)", outline):
        if letter == "Z":
            points, code = [(0.0, 0.0)], Path.CLOSEPOLY
        elif letter == "h":
            points, code = [(vertices[-1][0] + float(figures), vertices[-1][1])], Path.LINETO
        else:
            points, code = np.array(figures.split(), float).reshape(-1, 2).tolist(), _CODES[letter]
        vertices += points
        codes += [code] * len(points)
    path = Path(vertices, codes)
    path.should_simplify = False
    return path


def _png(page: _Page) -> bytes:
    scale = PNG_DPI / 72
    width, height = round(page.width_pt * scale), round(page.height_pt * scale)
    renderer: Any = RendererAgg(width, height, PNG_DPI)  # type: ignore[no-untyped-call]
    to_pixels = Affine2D().scale(scale, -scale).translate(0, height)
    _draw_lines(renderer, page.lines, Affine2D().translate(_MARGIN_PT, page.top_pt) + to_pixels)

    outlines: dict[str, Any] = {}
    pen = renderer.new_gc()
    pen.set_linewidth(0)
    pen.set_snap(False)
    for label in page.labels:
        size = label.size_pt / _EM
        place = Affine2D().scale(size, -size).translate(label.x_pt, label.y_pt) + to_pixels
        for name, x, y in _glyphs(label.text, label.bold, outlines):
            if len(outlines[name][0]):
                moved = Affine2D().translate(x, y) + place
                renderer.draw_path(pen, Path(*outlines[name]), moved, to_rgba(label.colour))

    drawn = Image.fromarray(np.asarray(renderer.buffer_rgba()))
    paper = Image.alpha_composite(Image.new("RGBA", drawn.size, "white"), drawn)
    file = io.BytesIO()
    paper.convert("RGB").save(file, "PNG", dpi=(PNG_DPI, PNG_DPI))
    return file.getvalue()


def _draw_lines(renderer: Any, lines: ElementTree.Element, to_pixels: Any) -> None:
    boxes = {
        f"url(#{clip.attrib['id']})": Bbox.from_bounds(
            *(float(clip[0].attrib[name]) for name in ("x", "y", "width", "height"))
        )
        for clip in lines.iter(f"{_SVG}clipPath")
    }
    for element in lines.iter(f"{_SVG}path"):
        style, pen = element.attrib, renderer.new_gc()
        pen.set_snap(False)
        pen.set_joinstyle("round")
        pen.set_linewidth(float(style.get("stroke-width", 0)))
        if stroke := _colour(style, "stroke"):
            pen.set_foreground(stroke, isRGBA=True)
            pen.set_capstyle(_CAPS[style["stroke-linecap"]])
        if dashes := style.get("stroke-dasharray"):
            pen.set_dashes(0, [float(length) for length in dashes.split()])
        if clip := style.get("clip-path"):
            corners = to_pixels.transform(boxes[clip].get_points())
            pen.set_clip_rectangle(Bbox(np.sort(corners, axis=0)))
        renderer.draw_path(pen, _read(style["d"]), to_pixels, _colour(style, "fill"))


def _colour(style: dict[str, str], part: str) -> tuple[float, float, float, float] | None:
    return to_rgba(style[part], float(style.get(f"{part}-opacity", 1))) if part in style else None
