"""The cascade, without the values that no rule sets and the style sheet that was just read."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

# Their values depend on other properties, or are kept as they were specified.
_SPECIAL = ("display", "float", "position", "page")
_MAY_HAVE_NOTES = re.compile(r"footnote|note\(|@import|<link", re.IGNORECASE)
# Reading these changes the document or the fonts, or may fail the report.
_HAS_EFFECTS = re.compile(r"@(?!page|media|top-|bottom-)|url\(|\\", re.IGNORECASE)


def replacements(weasyprint: Any, html: str) -> Iterator[tuple[Any, str, Any]]:
    css = weasyprint.css
    yield from _unset_values(css)
    read_in_full = css.CSS

    def read(**how: Any) -> Any:
        if "string" not in how or _HAS_EFFECTS.search(how["string"]):
            return read_in_full(**how)
        return _style_sheet(read_in_full, how["string"])

    yield css, "CSS", read
    if not _MAY_HAVE_NOTES.search(html):
        # Or every element gets five styles, in case it is a footnote.
        matcher = weasyprint.html.UA_STYLESHEET.matcher
        others = [each for each in matcher.other_selectors if "note-" not in (each[3] or "")]
        yield matcher, "other_selectors", others


@lru_cache(maxsize=4)
def _style_sheet(read: Any, source: str) -> Any:
    return read(string=source)


def _unset_values(css: Any) -> Iterator[tuple[Any, str, Any]]:
    """Nine in ten of the values that a layout asks for are inherited or initial, and WeasyPrint
    looks for variables and calc() in each. Here a style gets all its initial values at once."""
    computed_in_full = css.ComputedStyle.__missing__
    anonymous_in_full = css.AnonymousStyle.__missing__
    plain = {
        key
        for key in css.INITIAL_VALUES
        if key not in _SPECIAL and not key.startswith("text_decoration_")
    }
    inherited = plain.intersection(css.INHERITED)
    initial = {
        key: css.INITIAL_VALUES[key] for key in plain - inherited - set(css.INITIAL_NOT_COMPUTED)
    }
    # A rule may set margin-left by the name margin-inline-start.
    physical: dict[str, list[str]] = {}
    for key, name in css.PHYSICAL_FUNCTIONS.items():
        for direction in ("ltr", "rtl"):
            physical.setdefault(name(block="ttb", inline=direction), []).append(key)

    def fill(style: Any, cascaded: Any) -> None:
        values = initial.copy()
        for name in cascaded:
            values.pop(name, None)
            for key in physical.get(name, ()):
                values.pop(key, None)
        values.update(style)
        style.update(values)
        style.is_filled = True

    def computed(style: Any, key: str) -> Any:
        if key in inherited and key not in style.cascaded and style.parent_style is not None:
            value = style[key] = style.parent_style[key]
            return value
        if key in initial and key != "anchor" and "is_filled" not in style.__dict__:
            fill(style, style.cascaded)
            return style[key]
        return computed_in_full(style, key)

    def anonymous(style: Any, key: str) -> Any:
        if key in inherited:
            value = style[key] = style.parent_style[key]
            return value
        if key in initial:
            fill(style, ())
            return style[key]
        return anonymous_in_full(style, key)

    yield css.ComputedStyle, "__missing__", computed
    yield css.AnonymousStyle, "__missing__", anonymous
