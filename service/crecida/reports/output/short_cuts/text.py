"""Text is shaped once in a process. WeasyPrint shapes each line to measure it and again to draw it,
though reports share their headings, scales and standing text."""

import re
import sys
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

# All that weasyprint/text/line_break.py reads from a style.
_OF_TEXT = (
    *("direction", "lang", "letter_spacing", "word_spacing", "line_height", "tab_size"),
    *("font_family", "font_size", "font_stretch", "font_style", "font_weight", "font_kerning"),
    *("font_feature_settings", "font_language_override", "font_variation_settings"),
    *("font_variant_alternates", "font_variant_caps", "font_variant_east_asian"),
    *("font_variant_ligatures", "font_variant_numeric", "font_variant_position"),
    *("hyphens", "hyphenate_character", "hyphenate_limit_chars", "hyphenate_limit_zone"),
    *("overflow_wrap", "text_decoration_line", "white_space", "word_break"),
)
_MOST_KEPT = 20_000  # some 20 MB; a dam's report has about 2,500
_LONGEST_KEPT = 2000
_UNLIKE = count()
_GLYPHS = re.compile(rb"<([0-9a-f]*)>")


class _Drawn(NamedTuple):
    """A line in one font, and the widths of glyphs that its kerning was worked out from."""

    font_key: Any
    size: float
    operator: bytes
    widths: dict[int, int]


def text_style(style: Any) -> str:
    """The same for two styles that set text alike."""
    name: str | None = style.__dict__.get("text_style")
    if name is None:
        name = repr([style[key] for key in _OF_TEXT])
        # A calc() that is still to be worked out prints as <…>, whatever it holds.
        name = style.text_style = f"{next(_UNLIKE)}" if "<" in name else sys.intern(name)
    return name


def _kept(style: Any) -> dict[Any, Any]:
    """It lives and ends with the fonts."""
    kept: dict[Any, Any] = style.font_config.__dict__.setdefault("kept_text", {})
    if len(kept) > _MOST_KEPT:
        kept.clear()
    return kept


def replacements(weasyprint: Any) -> Iterator[tuple[Any, str, Any]]:
    configuration = weasyprint.text.fonts.FontConfiguration
    add_in_full = configuration.add_font_face

    def add_font_face(fonts: Any, *arguments: Any) -> Any:
        fonts.kept_text = {}
        return add_in_full(fonts, *arguments)

    yield configuration, "add_font_face", add_font_face
    measure = _measuring(weasyprint.text.line_break.split_first_line)
    yield weasyprint.layout.inline, "split_first_line", measure
    yield weasyprint.layout.preferred, "split_first_line", measure
    strut_in_full = weasyprint.layout.inline.strut

    def strut(style: Any) -> Any:
        if "strut" not in style.__dict__:
            style.strut = strut_in_full(style)
        return style.strut

    yield weasyprint.layout.inline, "strut", strut
    yield weasyprint.draw, "draw_text", _drawing(weasyprint.draw.draw_text)


def _measuring(in_full: Any) -> Any:
    def split_first_line(text: str, style: Any, context: Any, *room: Any, **how: Any) -> Any:
        if len(text) > _LONGEST_KEPT:
            return in_full(text, style, context, *room, **how)
        kept, key = _kept(style), (text_style(style), text, room, *how.items())
        if (found := kept.get(key)) is None:
            found = kept[key] = in_full(text, style, context, *room, **how)
        layout = object.__new__(type(found[0]))  # drawing changes it
        layout.__dict__.update(found[0].__dict__)
        return layout, *found[1:]

    return split_first_line


def _drawing(in_full: Any) -> Any:
    def draw_text(
        stream: Any, box: Any, offset_x: float, overflow: str, ellipsis: Any = "none"
    ) -> None:
        style, layout = box.style, box.pango_layout
        if (
            (overflow, ellipsis) != ("clip", "none")
            or (style["visibility"], style["text_decoration_line"]) != ("visible", "none")
            or layout.justification_spacing
            or not box.text.strip()
        ):
            in_full(stream, box, offset_x, overflow, ellipsis)
            return
        kept, key = _kept(style), (text_style(style), layout.text)
        drawn: Any = kept.get(key)
        font = drawn and stream._fonts.get(drawn.font_key)
        # A glyph that is new to this PDF must be entered in its font.
        if not font or not drawn.widths.items() <= font.widths.items():
            in_full(stream, box, offset_x, overflow, ellipsis)
            kept[key] = _last_drawn(stream)
            return
        stream.set_color(style["color"])
        stream.begin_text()
        stream.set_text_matrix(1, 0, 0, -1, box.position_x, box.position_y + box.baseline)
        stream.set_font_size(font.hash, drawn.size)
        stream.stream.append(drawn.operator)
        stream.end_text()

    return draw_text


def _last_drawn(stream: Any) -> _Drawn | None:
    """None unless it was one run of plain glyphs, in a font that has them all."""
    last = stream.stream[-4:]
    names = b" ".join(each[-2:] for each in last if isinstance(each, bytes))
    if not names.endswith((b"Tm TJ ET", b"Tm Tf TJ ET")):
        return None
    name, size = stream._old_font
    key, font = next(each for each in stream._fonts.items() if each[1].hash == name)
    if font.missing or font.bitmap or font.svg or font.png or font.colr:
        return None
    digits = b"".join(_GLYPHS.findall(last[-2]))
    glyphs = (int(digits[at : at + 4], 16) for at in range(0, len(digits), 4))
    return _Drawn(key, size, last[-2], {glyph: font.widths[glyph] for glyph in glyphs})
