"""Every sentence of the catalogue: no quantity is missed, and none is half converted."""

import re
from itertools import pairwise
from string import Formatter

import pytest

from crecida.reports.translation import Wording, catalogue
from crecida.units.sentences import PLACEHOLDER, Scope, quantities, sentence, with_units
from crecida.units.unstated import REWORDED, SAFE_SIDE, UNKNOWN, UNSTATED
from crecida_analysis.messages import Message
from tests.service.reports.phrases import phrases
from tests.service.units.factors import SI_UNIT, US, compare_texts

PHRASES = phrases()
# These name a unit on purpose: that of a file, of a setting or of a formula.
NAMING_SI = (
    "a storage of {value",
    "give this level in metres or in feet",
    "give both channel_length_m",
    "The spillway would take",
    "The station's floods have a volume over peak",
    "the levels have no unit",
    "the file has no headings",
    "“{unit}” is not a known unit",
    "This channel gives a time of concentration",
    "column “{column}” was read as the volume of each year's flood",
    "column “{column}” was left out, since it seems to hold the runoff",
    "Fitted formulas, with i in mm/h",
)
# Placeholders that are never a length, an area, a flow or a volume.
PURE_NAMES = re.compile(
    r"(.*_)?(p_value|period|years?|tau|theta|ratio|factor|share|probability|percent|upper_tail|k"
    r"|shape|duration|surf|slope|position|centre|discordancy|critical|l_cv|l_skewness|l_kurtosis|longest|shortest"
    r"|curve_number|exponent)"
)
PURE_AFTER = re.compile(r"-year|-day|%|\s(years?|days?|h|hours|s|min|minutes|times)\b")
# In these, a number with no unit has none.
PURE_SENTENCES = (
    "The {family} copula",
    "The pairwise taus",
    "The face is",
    "The family's AICc",
    "It has the least AICc",
    "It lies nearest the sample",
    "dry_probability must",
    "Parameter {name} of",
    "A probability must",
    "Intensity must rise with return period",
    "These curves run from",
    "The {method} table is extrapolated",
    "{value:g} is out of range",  # as typed, like the next three
    "{value:g} was kept as the largest",
    "{value:g} is the largest value",
    "{value:g} comes ",
)
PURE_FIELDS = {
    ("It has the least standard error of fit", "margin"),
    ("The {period}-year level, ", "expected"),
    ("A flow of {peak", "limit"),
}


def fields(template):
    parts = [*Formatter().parse(template), ("", None, None, None)]
    for (_, name, spec, _), (after, *_) in pairwise(parts):
        if name is not None:
            yield name, spec, after


def test_every_decimal_number_has_a_unit_or_is_known_to_need_none():
    faults = [
        f"{place}: {{{name}}} in {template}"
        for template, place in PHRASES.items()
        for name, spec, after in fields(template)
        if spec.endswith(("f", "g", "e"))
        and name not in quantities(template)
        and not (PURE_NAMES.fullmatch(name) or PURE_AFTER.match(after))
        and not template.startswith(PURE_SENTENCES)
        and not any(template.startswith(opening) and name == own for opening, own in PURE_FIELDS)
    ]
    assert not faults, "Put the unit after the placeholder:\n" + "\n".join(faults)


def test_every_unit_follows_a_placeholder_or_stands_in_the_brackets_of_a_title():
    faults = []
    for template, place in PHRASES.items():
        rest = re.sub(rf"\(({'|'.join(US)})\)", "", PLACEHOLDER.sub("{}", template))
        if SI_UNIT.search(rest) and not template.startswith((*NAMING_SI, *REWORDED)):
            faults.append(f"{place}: {template}")
    assert not faults, "\n".join(faults)


def test_no_placeholder_shares_a_unit_unseen():
    shared = re.compile(r"\{(\w+)[^{}]*\}(?:,| and| or| by| against| ×|\s?[–-])\s?\{(\w+)")
    faults = [
        f"{place}: {template}"
        for template, place in PHRASES.items()
        for first, second in shared.findall(template)
        if second in quantities(template) and first not in (*quantities(template), "year")
    ]
    assert not faults, "\n".join(faults)


def test_spanish_gives_each_placeholder_and_each_title_the_same_unit():
    def units(template):
        template = template.replace("msnm", "m")
        after = {(name, unit) for name, _, unit in PLACEHOLDER.findall(template) if unit}
        return after, re.findall(rf"\(({'|'.join(US)})\)", template)

    faults = [text for text, spanish in catalogue("es").items() if units(text) != units(spanish)]
    assert not faults, "\n".join(faults)


def test_every_remedy_is_rounded_to_its_safe_side():
    orders = [t for t in PHRASES if re.match("Raise|Lower|Start|Multiply", t) and quantities(t)]
    assert len(orders) > 3
    assert [order for order in orders if not order.startswith(tuple(SAFE_SIDE))] == []


@pytest.mark.parametrize("table", [UNSTATED, SAFE_SIDE])
def test_no_exception_outlives_its_sentence(table):
    for opening, entry in table.items():
        own = {name for t in PHRASES if t.startswith(opening) for name, _, _ in fields(t)}
        assert own >= entry.keys(), opening


@pytest.mark.parametrize("locale", ["en_US", "es_MX"])
def test_every_quantity_of_every_sentence_is_converted_by_its_factor(locale):
    si, us = Wording(locale), Wording(locale, units="us")
    measured = [t for t in PHRASES if quantities(t) and UNKNOWN not in quantities(t).values()]
    assert len(measured) > 100
    for template in measured:
        values = {name: 7 if spec else "x" for name, spec, _ in fields(template)}
        values |= {name: 123.25 + 100 * at for at, name in enumerate(quantities(template))}
        message = Message(template, **values | {"unit": "hm³", "variable": "peak"})
        shown = us.message(message)
        assert compare_texts(si.message(message), shown), template
        assert template.startswith(NAMING_SI) or not SI_UNIT.search(shown), shown
        assert not any(f"{values[name]:g}"[:4] in shown for name in quantities(template)), shown
        assert compare_texts(str(with_units(message)), sentence(message, Scope.of("us")))
        assert sentence(message, Scope.of("si")) == str(with_units(message))
