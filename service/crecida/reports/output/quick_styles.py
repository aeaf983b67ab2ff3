"""A short cut through WeasyPrint's cascade, for the properties that no rule sets.

Nine in ten of the values that a layout asks for are inherited or initial, and WeasyPrint looks for
variables and calc() in each. The PDF keeps every byte, as `test_pdf.py` checks.
"""

from typing import Any

_KNOWN_VERSION = "70."
# Their values depend on other properties, or are kept as they were specified.
_SPECIAL = ("display", "float", "position", "page")


def speed_up_styles(weasyprint: Any) -> None:
    """Another version is left as it is, and is only slower."""
    if not weasyprint.__version__.startswith(_KNOWN_VERSION):
        return
    css = weasyprint.css
    in_full = css.ComputedStyle.__missing__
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
    logical = {
        key: {name(block="ttb", inline=direction) for direction in ("ltr", "rtl")}
        for key, name in css.PHYSICAL_FUNCTIONS.items()
    }

    def missing(style: Any, key: str) -> Any:
        cascaded = style.cascaded
        if key in cascaded or (key in logical and not cascaded.keys().isdisjoint(logical[key])):
            return in_full(style, key)
        if key in initial:
            value = style[key] = initial[key]
        elif key in inherited and style.parent_style is not None:
            value = style[key] = style.parent_style[key]
        else:
            value = in_full(style, key)
        return value

    missing.__wrapped__ = in_full  # type: ignore[attr-defined]
    css.ComputedStyle.__missing__ = missing
