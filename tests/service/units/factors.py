"""Units by their definitions: an inch of 25.4 mm, an acre of 43,560 ft², a mile of 5,280 ft."""

import re

import pytest

FOOT = 12 * 0.0254
MILE = 5280 * FOOT / 1000
# Each SI unit, with its US one and how many of the first make one of the second.
US = {
    "m³/s": ("cfs", FOOT**3),
    "hm³": ("acre-ft", 43_560 * FOOT**3 / 1e6),
    "mm/h": ("in/h", 25.4),
    "mm": ("in", 25.4),
    "km/h": ("mph", MILE),
    "km²": ("mi²", MILE**2),
    "km": ("mi", MILE),
    "m²": ("ft²", FOOT**2),
    "ha": ("acres", 43_560 * FOOT**2 / 1e4),
    "m": ("ft", FOOT),
}
FACTORS = dict(US.values())
# Also the spellings of the views, and some units that Crecida could not convert.
SI_UNIT = re.compile(
    r"(?<![\w'’./-])(?:[hkcm]?m[²³23]?(?:/[sh])?|msnm|(?:kilo|milli|centi)?metres?|(?<=[}\d] )ha)"
    r"(?![\w'’])"
)
_NUMBER = r"[−+-]?\d(?:[\d,]*\d)?(?:\.\d+)?"


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


def half_step(text):
    """How far rounding may have moved a printed figure. An estimate keeps three digits or more."""
    whole, _, decimals = text.replace(",", "").lstrip("−+-").partition(".")
    zeros = min(len(whole) - len(whole.rstrip("0")), max(len(whole) - 3, 0))
    return 0.5 * 10.0 ** (-len(decimals) if decimals else zeros)


def same_amount(si_text, us_text, factor):
    slack = half_step(si_text) + 2 * half_step(us_text) * factor  # a remedy is rounded one way
    return number(us_text) * factor == pytest.approx(number(si_text), abs=1.001 * slack)


def compare_texts(si, us):
    """The same words, and numbers that are equal or else converted. Returns how many were."""
    units = "|".join(map(re.escape, sorted([*US, *FACTORS], key=len, reverse=True)))
    unit = rf"\s({units})(?![\w/])"

    def amounts(text):
        text = text.replace("msnm", "m")
        text = re.sub(rf"({_NUMBER}) (?:to|a|y) ({_NUMBER}){unit}", r"\1 \3, \2 \3", text)
        return re.findall(rf"({_NUMBER})(?:{unit})?", text)

    count = 0
    for (before, si_unit), (after, us_unit) in zip(amounts(si), amounts(us), strict=True):
        if (before, si_unit) != (after, us_unit) or si_unit in US:
            assert us_unit == US[si_unit][0] if si_unit else us_unit in FACTORS, (si, us)
            assert same_amount(before, after, FACTORS[us_unit]), (before, after, si, us)
            count += 1
    return count
